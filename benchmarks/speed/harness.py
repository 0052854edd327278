"""Starting a service, and timing and weighing it."""

import os
import socket
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import httpx2
import psutil

from benchmarks.calibration.study import encode
from benchmarks.publishing import marked

REPEATS = 5
COMMAND = Path(sys.executable).with_name("simverdict")


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    outcome = work()
    return time.perf_counter() - start, outcome


@dataclass(frozen=True)
class Service:
    http: httpx2.Client
    process: subprocess.Popen[bytes]
    environment: dict[str, str]

    def timed(self, route: str, **body: Any) -> tuple[float, Any]:
        return self.timed_bytes(route, encode(body))

    def timed_bytes(self, route: str, content: bytes) -> tuple[float, Any]:
        seconds, response = timed(lambda: self.http.post(f"/v1/{route}", content=content))
        assert response.is_success, response.text
        return seconds, (answer := response.json()).get("result", answer)

    def peak_megabytes(self, work: Callable[[], Any]) -> float:
        """How far the memory of all its processes rises above what it is now."""
        server = psutil.Process(self.process.pid)
        family, done = [server, *server.children(recursive=True)], threading.Event()
        sizes = [sum(each.memory_info().rss for each in family)]

        def watch() -> None:
            while not done.wait(0.002):
                sizes.append(sum(each.memory_info().rss for each in family))

        watcher = threading.Thread(target=watch)
        watcher.start()
        try:
            work()
        finally:
            done.set()
            watcher.join()
        return (max(sizes) - sizes[0]) / 2**20


@contextmanager
def running(command: list[Any], environment: dict[str, str]) -> Iterator[subprocess.Popen[bytes]]:
    with subprocess.Popen(
        command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def fresh_service(
    command: tuple[Any, ...] = (COMMAND, "serve"), **settings: Any
) -> Iterator[Service]:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with ExitStack() as stack:
        settings["database_url"] = (
            f"sqlite:///{stack.enter_context(tempfile.TemporaryDirectory())}/a.db"
        )
        environment = os.environ | {f"SIMVERDICT_{k.upper()}": str(v) for k, v in settings.items()}
        process = stack.enter_context(running([*command, "--port", str(port)], environment))
        http = stack.enter_context(
            httpx2.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False, timeout=600)
        )
        while process.poll() is None:
            with suppress(httpx2.TransportError):
                http.get("/ready")
                break
            time.sleep(0.1)
        yield Service(http, process, environment)


def against(
    work: str, ours: list[float], peer: str = "", theirs: float | None = None, least: float = 0
) -> list[str]:
    """The first of our times is that of the first request after a start."""
    typical = statistics.median(ours[1:])
    row = [work, f"{ours[0]:.3g} s", f"{typical:.3g} s"]
    if theirs is None:
        return [*row, peer and f"{peer}: skipped, not installed", "", "", ""]
    return [
        *row,
        f"{peer}: {theirs:.3g} s",
        marked(f"{theirs / typical:,.1f}×", theirs / typical >= least),
        marked(f"{theirs / ours[0]:,.1f}×", theirs / ours[0] >= least),
        f"{least:g}×",
    ]
