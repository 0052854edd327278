PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip --disable-pip-version-check
PEERS := .venv-peers
PINS := constraints.txt

.PHONY: serve test test-postgres test-wheel lint format openapi calibration benchmark pins

serve: $(VENV)/.runtime  ## Run the service; pass flags with ARGS="--port 9000"
	$(BIN)/simverdict serve $(ARGS)

test: $(VENV)/.dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal $(ARGS)

test-postgres: $(VENV)/.dev  ## The store and job tests, on a throwaway server
	$(BIN)/pytest --postgres --numprocesses 2 --dist worksteal tests/store \
		tests/jobs/test_durability.py tests/jobs/test_jobs.py::test_a_job_succeeds_fails_or_is_cancelled \
		$(addprefix tests/api/test_,$(addsuffix .py,access datasets exports limits retries sections studies)) $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict app client/simverdict
	$(BIN)/lint-imports

format: $(VENV)/.dev
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .

openapi: $(VENV)/.dev  ## Rewrite the checked-in schema, docs/warnings.md's table and the client's routes
	$(BIN)/python openapi/write.py
	$(BIN)/python openapi/client.py

test-wheel: $(VENV)/.dev  ## Install both wheels outside the checkout, and test that service and client
	set -e; scratch=$$(mktemp -d); trap 'rm -rf "$$scratch"' EXIT; \
	$(PIP) wheel --quiet --no-deps --wheel-dir "$$scratch" . ./client; \
	$(PYTHON) -m venv "$$scratch/venv"; \
	"$$scratch/venv/bin/pip" install --quiet --constraint $(PINS) "$$scratch"/*.whl; \
	$(BIN)/pytest tests/test_service.py -k every_example --command "$$scratch/venv/bin/simverdict"; \
	cd "$$scratch"; venv/bin/python -I "$(CURDIR)/tests/client/installed.py"

calibration: $(PEERS)/.peers  ## Count how often verdicts are right; ARGS="fit-size --trials 200"
	$(PEERS)/bin/python -m benchmarks.calibration $(ARGS)

benchmark: $(PEERS)/.peers  ## Time the service beside its peers
	$(PEERS)/bin/python -m benchmarks.speed $(ARGS)

pins:  ## Pin the newest versions; run it with the oldest supported Python
	set -e; scratch=$$(mktemp -d); trap 'rm -rf "$$scratch"' EXIT; \
	$(PYTHON) -m venv "$$scratch"; \
	"$$scratch/bin/pip" install --quiet ".[dev]" ./client; \
	"$$scratch/bin/pip" freeze --exclude simverdict --exclude simverdict-client > $(PINS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Simverdict needs Python 3.11 or later: try make PYTHON=python3.12"; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/.runtime: pyproject.toml $(PINS) | $(BIN)/python
	$(PIP) install --quiet --constraint $(PINS) --editable .
	touch $@

$(VENV)/.dev: pyproject.toml client/pyproject.toml $(PINS) | $(BIN)/python
	$(PIP) install --quiet --constraint $(PINS) --editable ".[dev]" --editable ./client
	touch $@ $(VENV)/.runtime

# The peers get an environment of their own. One that will not install is reported as skipped.
$(PEERS)/.peers: pyproject.toml client/pyproject.toml $(PINS)
	$(PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/pip install --quiet --constraint $(PINS) --editable . --editable ./client psutil
	for peer in openturns kim-convergence sim-tools; do \
		$(PEERS)/bin/pip install --quiet --constraint $(PINS) $$peer || echo "Skipping $$peer"; done
	touch $@
