"""Long series, many small requests, batches of jobs, and answering while both cores are full."""

import asyncio
import json
import os
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from unittest import mock

import numpy as np

from benchmarks.calibration.processes import mm1_waits
from benchmarks.calibration.study import ask, encode
from benchmarks.publishing import marked
from benchmarks.speed.harness import (
    COMMAND,
    REPEATS,
    Service,
    against,
    fresh_service,
    running,
    timed,
)
from benchmarks.speed.inputs import unseen_gammas

HEAVY = "inputs/multivariate"


def series_body(rng: np.random.Generator) -> bytes:
    return encode({"runs": [mm1_waits(0.8).run(1_000_000, rng)]})


def long_series(rng: np.random.Generator) -> Iterator[list[str]]:
    ours, theirs = [], []
    with fresh_service() as service:
        for _ in range(1 + REPEATS):
            seconds, result = service.timed_bytes("outputs/steady-state", body := series_body(rng))
            ours.append(seconds)
            seconds, parsed = timed(lambda body=body: json.loads(body))
            theirs.append(seconds)
            np.testing.assert_allclose(
                result["mean"]["estimate"], np.mean(parsed["runs"][0][int(result["warmup"]) :])
            )
    yield against(
        "`steady-state` on a million values",
        ours,
        "`json.loads` of the body",
        statistics.median(theirs),
        1,
    )


def series_memory(rng: np.random.Generator) -> Iterator[list[str]]:
    body = series_body(rng)
    with fresh_service() as service:
        peak = service.peak_megabytes(lambda: service.timed_bytes("outputs/steady-state", body))
    yield [
        "memory above idle, for `steady-state` on a million values",
        marked(f"{peak:.0f} MB", peak <= 400),
        "",
        "",
        "400 MB",
    ]


def requests_a_second(service: Service, bodies: list[bytes], seconds: float = 3) -> float:
    """Eight connections, written by hand so that the client costs little."""
    head = (
        b"POST /v1/outputs/summary HTTP/1.1\r\nHost: localhost\r\n"
        b"Content-Type: application/json\r\nContent-Length: %d\r\n\r\n%b"
    )

    async def connection(deadline: float) -> int:
        reader, writer = await asyncio.open_connection("127.0.0.1", service.http.base_url.port)
        count = 0
        while time.perf_counter() < deadline:
            body = bodies[count % len(bodies)]
            writer.write(head % (len(body), body))
            headers = await reader.readuntil(b"\r\n\r\n")
            assert headers.startswith(b"HTTP/1.1 200")
            await reader.readexactly(int(headers.partition(b"content-length: ")[2].split()[0]))
            count += 1
        writer.close()
        return count

    async def everyone() -> list[int]:
        deadline = time.perf_counter() + seconds
        return await asyncio.gather(*(connection(deadline) for _ in range(8)))

    return sum(asyncio.run(everyone())) / seconds


def small_requests(rng: np.random.Generator) -> Iterator[list[str]]:
    """Each server logs a line for each request, as it does by default."""
    bodies = [encode({"data": rng.normal(10, 1, 10).round(3)}) for _ in range(2_000)]
    with (
        fresh_service() as ours,
        fresh_service((sys.executable, "-m", "uvicorn", "benchmarks.speed.echo:app")) as echo,
    ):
        rates = np.median(
            [[requests_a_second(each, bodies) for each in (ours, echo)] for _ in range(3)], axis=0
        )
    share = rates[0] / rates[1]
    yield [
        "`outputs/summary` on ten values",
        f"{rates[0]:,.0f} a second",
        f"a bare FastAPI echo: {rates[1]:,.0f}",
        marked(f"{share:.0%}", share >= 0.4),
        "40%",
    ]


def heavy_body(variables: int, rng: np.random.Generator) -> dict:
    return {
        "variables": [{"name": str(i), "data": unseen_gammas(150, rng)} for i in range(variables)]
    }


def bare(body: dict) -> list[float]:
    return ask(HEAVY, **body).result.means


def batch_seconds(rng: np.random.Generator) -> tuple[float, float]:
    """Of one batch as jobs, and in bare processes."""
    warming, batch = ([heavy_body(40, rng) for _ in range(count)] for count in (4, 20))
    with (
        mock.patch.dict(os.environ, OPENBLAS_NUM_THREADS="1"),
        ProcessPoolExecutor(2, get_context("spawn")) as pool,
    ):
        list(pool.map(bare, warming))
        theirs, expected = timed(lambda: list(pool.map(bare, batch)))

    def as_jobs(bodies: list[dict]) -> list[list[float]]:
        sent = [
            service.http.post(
                f"/v1/{HEAVY}", content=encode(body), headers={"Prefer": "respond-async"}
            )
            for body in bodies
        ]
        found = []
        for response in sent:
            while (job := service.http.get(response.headers["location"]).json())[
                "status"
            ] != "succeeded":
                assert job["status"] != "failed"
                time.sleep(0.1)
            found.append(job["result"]["means"])
        return found

    with fresh_service(job_processes=0) as service:
        single = service.environment | {"SIMVERDICT_JOB_PROCESSES": "1"}
        with running([COMMAND, "worker"], single), running([COMMAND, "worker"], single):
            as_jobs(warming)
            ours, found = timed(lambda: as_jobs(batch))
    assert found == expected
    return ours, theirs


def job_batch(rng: np.random.Generator) -> Iterator[list[str]]:
    """The middle one of three rounds, since a machine's speed drifts between the two timings."""
    rounds = [batch_seconds(rng) for _ in range(3)]
    _, (ours, theirs), _ = sorted(rounds, key=lambda times: times[1] / times[0])
    yield [
        "20 jobs, each fitting 40 variables, on two workers",
        f"{ours:.1f} s",
        f"two bare processes: {theirs:.1f} s",
        marked(f"{theirs / ours:.1%}", theirs / ours >= 0.85),
        "85%",
    ]


def while_busy(rng: np.random.Generator) -> Iterator[list[str]]:
    def slowest(done: Callable[[list[float]], bool]) -> float:
        times = []
        while not times or not done(times):
            times += [
                timed(lambda: service.http.get("/health"))[0],
                service.timed("outputs/summary", data=rng.normal(size=10))[0],
            ]
            time.sleep(0.02)
        return 1_000 * max(times)

    with fresh_service() as service, ThreadPoolExecutor(6) as pool:
        idle = slowest(lambda times: len(times) > 100)
        bodies = [(HEAVY, encode(heavy_body(10, rng))), ("outputs/steady-state", series_body(rng))]
        heavy = [pool.submit(service.timed_bytes, *each) for each in bodies * 4]
        busy = slowest(lambda _: all(each.done() for each in heavy))
        assert all(each.result() for each in heavy)
    yield [
        "the slowest `/health` or small request, with both cores full",
        marked(f"{busy:.0f} ms", busy < 300),
        f"when idle: {idle:.0f} ms",
        "",
        "300 ms",
    ]


BENCHMARKS = [series_memory, small_requests, job_batch, while_busy]
