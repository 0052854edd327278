"""The service, within the test's own process or as real ones."""

import socket
from contextlib import contextmanager, suppress

import httpx2
from fastapi.testclient import TestClient

from app.jobs import queue
from app.main import create_app
from app.settings import Settings
from app.store.migrations import migrate
from tests.support import Api, eventually


def app_on(url, **settings):
    """It queues jobs, but runs none."""
    migrate(url)
    queue.migrate(url)
    return create_app(Settings(database_url=url, job_processes=0, **settings))


@contextmanager
def in_process(url, **settings):
    with TestClient(app_on(url, **settings), base_url="http://localhost") as client:
        yield Api(client)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def client_of(port):
    return httpx2.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False, timeout=90)


def is_ready(http):
    with suppress(httpx2.TransportError):
        return http.get("/ready").is_success


@contextmanager
def serving(launch, *arguments, stderr=None, **settings):
    port = free_port()
    process = launch("serve", "--port", str(port), *arguments, settings=settings, stderr=stderr)
    try:
        with client_of(port) as http:
            eventually(lambda: process.poll() is not None or is_ready(http))
            assert process.poll() is None
            yield process, Api(http)
    finally:
        # Killing is quicker, but would orphan `--workers` and cut the log short.
        process.terminate() if arguments or stderr else process.kill()
        process.wait(60)
