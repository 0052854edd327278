"""Clients keep storing and queueing while servers, workers and the database are killed."""

import json
import random
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import httpx2
from pytest import approx

from tests.serving import client_of, free_port, is_ready
from tests.support import ASYNC, encode, eventually, slow_request


def test_nothing_acknowledged_is_lost_and_every_job_ends_once(launch, postgres, tmp_path, request):
    rng, kills = random.Random(1), request.config.getoption("--kills")
    ports = [free_port() for _ in range(2 if postgres else 1)]
    commands = [*(["serve", "--port", str(port)] for port in ports), *[["worker"]] * len(ports)]
    settings = {"takeover_seconds": 3, "job_processes": 1, "processes": 1}
    acknowledged, finished = {}, threading.Event()

    def insist(method, path, **options):
        def once():
            with suppress(httpx2.TransportError):
                response = random.choice(servers).request(method, path, **options)
                assert response.is_success or response.status_code == 503, response.text
                return response.is_success and response.json()

        return eventually(once, seconds=180)

    def keep_posting(client):
        for i in range(100_000):
            slow = client == 0
            route, body = (
                ("inputs/multivariate", slow_request(3))
                if slow
                else ("outputs/summary", {"data": [client, i]})
            )
            headers = {"Idempotency-Key": f"{client}-{i}", **(ASYNC if client < 3 else {})}
            answer = insist(
                "POST", f"/v1/{route}?study={study}", content=encode(body), headers=headers
            )
            acknowledged[answer["id"]] = (client < 3, None if slow else (client + i) / 2)
            if finished.wait(4 if slow else 0.4):
                return

    with ExitStack() as stack:
        log = stack.enter_context((tmp_path / "log").open("a"))
        servers = [stack.enter_context(client_of(port)) for port in ports]
        processes = [launch(*command, settings=settings, stderr=log) for command in commands]
        eventually(lambda: all(map(is_ready, servers)))
        study = insist("POST", "/v1/studies", json={"name": "chaos"})["id"]
        pool = stack.enter_context(ThreadPoolExecutor(6))
        stack.callback(finished.set)
        clients = [pool.submit(keep_posting, client) for client in range(6)]
        for kill in range(kills):
            eventually(lambda: any(map(is_ready, servers)))  # else few kills would land on any work
            time.sleep(rng.uniform(0.5, 4))
            processes[victim := rng.randrange(len(commands))].kill()
            if postgres and kill == kills // 2:
                postgres.crash()
                time.sleep(2)
                postgres.start()
            for i, process in enumerate(processes):
                # One that started without its database has stopped too.
                if i == victim or process.poll() is not None:
                    process.wait()
                    processes[i] = launch(*commands[i], settings=settings, stderr=log)
        finished.set()
        assert [client.exception() for client in clients] == [None] * 6

        def all_ended():
            items = list(every_analysis(insist, study))
            return all(item["status"] not in ("queued", "running") for item in items) and items

        stored = {
            item["id"]: item
            for item in eventually(lambda: time.sleep(1) or all_ended(), seconds=180)
        }

    assert stored.keys() == acknowledged.keys()
    assert {item["status"] for item in stored.values()} == {"succeeded"}
    for id, (_, mean) in acknowledged.items():
        assert mean is None or stored[id]["result"]["mean"]["estimate"] == approx(mean)
    lines = [
        json.loads(line)
        for line in (tmp_path / "log").read_text().splitlines()
        if line.startswith("{")
    ]
    endings = Counter(line["request_id"] for line in lines if line["event"] == "job")
    assert set(endings.values()) == {1}
    jobs = sum(job for job, _ in acknowledged.values())
    takeovers = sum(line["event"] == "takeover" for line in lines)
    print(f"{len(stored)} analyses, {jobs} of them jobs; {kills} kills, {takeovers} takeovers")


def every_analysis(insist, study):
    query = ""
    while query is not None:
        page = insist("GET", f"/v1/studies/{study}/analyses?limit=1000{query}")
        yield from page["items"]
        query = page["next_cursor"] and f"&cursor={page['next_cursor']}"
