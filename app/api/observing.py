"""A request id, a log line and metrics for every request."""

import os
import re
import secrets
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

from prometheus_client import (
    REGISTRY,
    CollectorRegistry,
    Counter,
    Histogram,
    generate_latest,
    multiprocess,
)
from prometheus_client.core import GaugeMetricFamily
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app import logs
from app.api import problems
from app.errors import Refusal, internal_error
from app.store import jobs
from app.store.database import Database

_REQUESTS = Counter("simverdict_requests", "Requests answered.", ["method", "route", "status"])
_SECONDS = Histogram(
    "simverdict_request_seconds",
    "Time to answer.",
    ["route"],
    buckets=[0.005, 0.025, 0.1, 0.5, 2, 10, 60],
)
_METHODS = ("GET", "POST", "PATCH", "DELETE", "HEAD", "OPTIONS")
_REQUEST_ID = re.compile(rb"[\w.-]{1,64}")


class Observer:
    """Plain ASGI, which costs far less than Starlette's BaseHTTPMiddleware."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        offered = dict(scope["headers"]).get(b"x-request-id", b"")
        request_id = offered if _REQUEST_ID.fullmatch(offered) else secrets.token_hex(8).encode()
        logs.request_id.set(request_id.decode())
        started, status = time.perf_counter(), 0

        async def observed(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [
                    *message["headers"],
                    (b"x-request-id", request_id),
                    (b"x-content-type-options", b"nosniff"),
                ]
            await send(message)

        try:
            await self.app(scope, receive, observed)
        except Exception:
            logs.logger.exception("request failed")
            if not status:
                await problems.response(internal_error())(scope, receive, observed)
        _record(scope, status, time.perf_counter() - started)


def _record(scope: Scope, status: int, seconds: float) -> None:
    """By the route's template, since an address may hold anything."""
    route = getattr(scope.get("route"), "path", "other")
    method = scope["method"] if scope["method"] in _METHODS else "other"
    requests, times = _metrics(method, route, status)
    requests.inc()
    times.observe(seconds)
    logs.event("request", method=method, route=route, status=status, seconds=round(seconds, 4))


@cache
def _metrics(method: str, route: str, status: int) -> tuple[Counter, Histogram]:
    return _REQUESTS.labels(method, route, status), _SECONDS.labels(route)


def exposition(database: Database) -> bytes:
    """The counts of all this server's processes, and the state of the shared queue."""
    counted, state = REGISTRY, CollectorRegistry()
    if "PROMETHEUS_MULTIPROC_DIR" in os.environ:
        multiprocess.MultiProcessCollector(counted := CollectorRegistry())  # type: ignore[no-untyped-call]
    state.register(_QueueState(database))
    return generate_latest(counted) + generate_latest(state)


@dataclass(eq=False)
class _QueueState:
    database: Database

    def collect(self) -> Iterator[GaugeMetricFamily]:
        unfinished = GaugeMetricFamily("simverdict_jobs", "Jobs not yet ended.", labels=["status"])
        with suppress(Refusal):
            for status, count in jobs.unfinished_counts(self.database).items():
                unfinished.add_metric([status], count)
        yield unfinished
        yield GaugeMetricFamily(
            "simverdict_database_up", "1 if it can be read.", bool(unfinished.samples)
        )
