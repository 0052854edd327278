"""What a route works with: the caller's view of the database, and the service's processes."""

import hashlib
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Request

from app import limits, logs
from app.api.access import Gate
from app.api.sub_path import route_path
from app.api.waiting import Watcher
from app.errors import Code, Refusal, quoted, suggestion
from app.jobs.pool import Crashed, Pool, TimedOut
from app.jobs.queue import Queue
from app.store.database import Database
from app.store.idempotency import Retry

Result = TypeVar("Result")

SMALL_BYTES = 32_000  # up to here, work that is linear in its input needs no process

IDEMPOTENCY_KEY: dict[str, Any] = {
    "name": "Idempotency-Key",
    "in": "header",
    "schema": {"type": "string", "pattern": "^[ -~]{1,255}$"},
    "description": "Makes storing safe to retry: for a week, the same key gives the same resource.",
}


@dataclass(frozen=True)
class Service:
    database: Database
    gate: Gate
    pool: Pool
    queue: Queue
    watcher: Watcher


@dataclass(frozen=True)
class Call:
    """One request that has been let in."""

    request: Request
    service: Service
    database: Database

    def heavy(self, work: Callable[[], Result], cure: str = "Send less at a time.") -> Result:
        """Blocks until a process has done the work."""
        seconds = limits.settings().max_direct_seconds
        try:
            return self.service.pool.run(work, seconds)
        except TimedOut:
            detail = (
                f"The work was stopped after {seconds:g} seconds "
                f"(SIMVERDICT_MAX_DIRECT_SECONDS). {cure}"
            )
            raise Refusal(Code.TOO_SLOW, detail) from None
        except Crashed as crash:
            logs.logger.warning("a process %s", crash)
            detail = f"The work was cut off: its process {crash}"
            raise Refusal(Code.OUT_OF_RESOURCES, detail) from None

    def retry(self, *content: bytes) -> Retry | None:
        """`content` is what, beside its address, makes this request the one that it is."""
        if (key := self.request.headers.get("idempotency-key")) is None:
            return None
        if not re.fullmatch(IDEMPOTENCY_KEY["schema"]["pattern"], key):
            raise Refusal(
                Code.INVALID_REQUEST,
                "Send an Idempotency-Key of 1 to 255 plain characters, such as a UUID.",
            )
        address = repr((route_path(self.request), sorted(self.request.query_params.multi_items())))
        digests = b"".join(hashlib.sha256(part).digest() for part in (address.encode(), *content))
        return Retry(key, hashlib.sha256(digests).hexdigest())


async def admit(request: Request) -> Call:
    """Every route under /v1 starts with this, before any body is read."""
    service: Service = request.app.state.service
    owner = await service.gate.owner(request)
    _refuse_unknown_parameters(request)
    return Call(request, service, service.database.of(owner))


def _refuse_unknown_parameters(request: Request) -> None:
    """A misspelt `?study=` must not look like a stored analysis."""
    if not request.scope["query_string"]:
        return
    known: list[str] = []
    for parameter in request.scope["route"].dependant.query_params:
        known += getattr(parameter.field_info.annotation, "model_fields", [parameter.alias])
    for name in request.query_params:
        if name not in known:
            detail = f"There is no query parameter {quoted(name)} here. {suggestion(name, known)}"
            raise Refusal(Code.INVALID_REQUEST, detail, f"?{name}")


Caller = Annotated[Call, Depends(admit)]


async def _database(call: Caller) -> Database:
    return call.database


Store = Annotated[Database, Depends(_database)]
