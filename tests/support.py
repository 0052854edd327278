"""A client that says what tests mean, and data that several of them use."""

import contextlib
import json
import random
import time
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

from app.errors import Refusal
from app.tables.options import Overrides
from app.tables.reading import File, read_files

ROOT = Path(__file__).resolve().parents[1]

# Banks, Carson, Nelson and Nicol, Discrete-Event System Simulation, chapters 10 and 12.
BANK_FIRST = [2.79, 1.12, 2.24, 3.45, 3.13, 2.38]
BANK_REVISED = [5.37, 1.98, 5.29, 3.82, 6.74, 5.49]
INSPECTION = [29.59, 23.49, 25.68, 41.09, 33.84, 39.57, 37.04, 40.2, 61.82, 44.0]
INSPECTION_INDEPENDENT = [51.62, 51.91, 45.27, 30.85, 56.15, 28.82, 41.3, 73.06, 23.0, 28.44]
INSPECTION_PAIRED = [29.55, 24.26, 26.03, 42.64, 32.45, 37.91, 36.48, 41.24, 60.59, 41.49]

ASYNC = {"Prefer": "respond-async"}
DOUBT = "Do not rely on this yet"

seeds = st.integers(0, 2**32)
units = st.sampled_from([1e-140, 1e-9, 1e-3, 60.0, 1e9, 1e140])


def samples(least=3, most=40):
    def draw(seed, n):
        rng = np.random.default_rng(seed)
        return rng.normal(rng.uniform(-2, 2), rng.uniform(0.5, 2), n)

    return st.builds(draw, seeds, st.integers(least, most))


def waits(rng, n, rho=0.5):
    """Of an M/M/1 queue, whose mean wait is ρ/(1 − ρ)."""
    walk = np.cumsum(rng.exponential(size=n) - rng.exponential(1 / rho, n))
    return walk - np.minimum.accumulate(np.minimum(walk, 0))


def codes(answer):
    return [warning["code"] for warning in answer["warnings"]]


def assert_trust_is_told(answer):
    """To programs and to people alike."""
    doubted = any(warning["severity"] == "doubt" for warning in answer["warnings"])
    assert (not answer["trusted"]) == doubted == answer["summary"].startswith(DOUBT), answer


def ends(interval):
    return [interval["lower"], interval["upper"]]


def groups(*data):
    return [{"name": f"s{i}", "data": values} for i, values in enumerate(data)]


def encode(body):
    return json.dumps(body, default=lambda value: value.tolist())


def strict_json(response):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads(response.text, parse_constant=refuse)


def eventually(find, seconds=90):
    """What `find` gives, once that is something."""
    deadline = time.monotonic() + seconds
    while not (found := find()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return found


def slow_request(variables=400):
    """For inputs/multivariate. The default outlasts any test that means to cut it off."""
    return {"variables": groups(*np.random.default_rng(1).gamma(3, size=(variables, 150)))}


class Api:
    def __init__(self, http):
        self.http = http

    def post(self, route, query="", /, **body):
        return self.http.post(f"/v1/{route}{query}", content=encode(body))

    def answer(self, route, query="", /, **body):
        response = self.post(route, query, **body)
        assert response.status_code in (200, 201), response.text
        answer = strict_json(response)
        if "warnings" in answer:
            assert_trust_is_told(answer)
        return answer

    def result(self, route, /, **body):
        return self.answer(route, **body)["result"]

    def warnings(self, route, /, **body):
        return codes(self.answer(route, **body))

    def refusal(self, route, query="", /, *, code="invalid_request", at=None, **body):
        """The detail of the expected refusal."""
        response = self.post(route, query, **body)
        assert response.headers["content-type"] == "application/problem+json", response.text
        problem = response.json()
        assert (problem["code"], problem["status"]) == (code, response.status_code), problem
        if at is not None:
            assert problem["errors"][0]["pointer"] == at
        return problem["detail"]

    def job(self, route, query="", /, **body):
        response = self.http.post(f"/v1/{route}{query}", content=encode(body), headers=ASYNC)
        assert response.status_code == 202, response.text
        return response.json()["id"]

    def wait(self, job, until=lambda found: found["status"] not in ("queued", "running")):
        return eventually(
            lambda: until(found := self.http.get(f"/v1/analyses/{job}").json()) and found
        )

    def upload(self, text):
        response = self.http.post("/v1/datasets", content=text)
        assert response.status_code == 201, response.text
        return response.json()["id"]

    def upload_rows(self, header, rows):
        return self.upload("\n".join([header, *(",".join(map(str, row)) for row in rows)]))

    def study(self, name="study", **fields):
        return self.answer("studies", name=name, **fields)["id"]


def read(*contents, name="", **overrides):
    files = [
        File(name or f"{i}.csv", each if isinstance(each, bytes) else each.encode())
        for i, each in enumerate(contents)
    ]
    return read_files(files, Overrides(**overrides))


def column(table, name):
    return [table.cells(name).value(row) for row in range(len(table.lines))]


def roles(table):
    return {heading.name: heading.role for heading in table.headings}


def count_read(content, tries=600):
    """How many mangled copies can still be read. Any exception but a refusal fails the test."""
    rng, count = random.Random(1), 0
    for _ in range(tries):
        mangled = bytearray(content)
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(mangled) + 1)
            mangled[at : at + rng.choice([0, 1, 5, 500])] = bytes(
                rng.choices(b',;\t "\n#.:-019e[]', k=rng.randint(0, 3))
            )
        with contextlib.suppress(Refusal):
            count += bool(read(bytes(mangled)).names)
    return count
