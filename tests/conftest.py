"""The service is imported late, which spares the process that only deals out the tests."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

from app import limits, loading
from app.cores import cores

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=30,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    default = shutil.which("simverdict", path=str(Path(sys.executable).parent))
    parser.addoption("--command", default=default, help="the simverdict executable to test")
    parser.addoption("--postgres", action="store_true", help="use a throwaway PostgreSQL server")
    parser.addoption("--kills", type=int, default=3, help="how often to kill a server or a worker")
    parser.addoption("--examples", type=int, default=4, help="Schemathesis's cases for each route")
    parser.addoption("--mutations", type=int, default=40, help="damaged copies of each format")


def pytest_xdist_auto_num_workers():
    """One more than the cores, since many tests wait for a server or a browser."""
    return cores() + 1


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    with loading.for_good():
        return (yield)


@pytest.fixture(scope="session")
def postgres(request):
    """A throwaway server with `--postgres`, else None."""
    if not request.config.getoption("--postgres"):
        yield None
        return
    from tests.postgres import Postgres

    with Postgres() as server:
        yield server


@pytest.fixture
def database_url(postgres, tmp_path):
    return postgres.new_database() if postgres else f"sqlite:///{tmp_path}/simverdict.db"


@pytest.fixture(scope="session")
def api(postgres, tmp_path_factory):
    from tests.serving import in_process

    folder = tmp_path_factory.mktemp("shared")
    with in_process(postgres.new_database() if postgres else f"sqlite:///{folder}/test.db") as api:
        yield api


@pytest.fixture
def empty_api(database_url):
    from tests.serving import in_process

    with in_process(database_url) as api:
        yield api


@pytest.fixture
def rng():
    return np.random.default_rng(2026)


@pytest.fixture
def set_limit():
    before = limits.settings()
    yield lambda name, value: limits.apply(
        limits.settings().model_copy(update={f"max_{name}": value})
    )
    limits.apply(before)


@pytest.fixture
def launch(request, tmp_path, postgres, database_url):
    """Starts the command in an empty folder, with no settings but those given.

    Kills what is left.
    """
    environment = {
        k: v for k, v in os.environ.items() if not k.startswith(("SIMVERDICT_", "PYTHON"))
    }
    started = []

    def start(*arguments, settings=None, **options):
        chosen = ({"database_url": database_url} if postgres else {}) | (settings or {})
        variables = environment | {f"SIMVERDICT_{k.upper()}": str(v) for k, v in chosen.items()}
        command = [request.config.getoption("--command"), *arguments]
        started.append(subprocess.Popen(command, cwd=tmp_path, env=variables, text=True, **options))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()
