"""Answers that wait for a job: `?wait=`, and `Prefer: wait`."""

from collections.abc import Callable

from fastapi import Response
from fastapi.concurrency import run_in_threadpool

from app import limits
from app.api import problems
from app.api.context import Call
from app.api.headers import preferences
from app.store import jobs, resources
from app.store.models import AnalysisRecord

Respond = Callable[[AnalysisRecord], Response]


async def followed(call: Call, id: str, wait: float | None, respond: Respond) -> Response:
    """A stored analysis, once it has ended or the wait is over. `?wait=` overrides `Prefer`."""
    preferred = _preferred_wait(call) if wait is None else None
    if seconds := _bounded(wait or preferred or 0):
        record = await _after(call, await run_in_threadpool(read, call, id), seconds)
        response = await run_in_threadpool(respond, record)
    else:
        response = await run_in_threadpool(lambda: respond(read(call, id)))
    response.headers.add_vary_header("Prefer")
    return _applied(response, preferred)


async def submitted(
    call: Call, submit: Callable[[], AnalysisRecord], queued: Respond, succeeded: Respond
) -> Response:
    """A job that ends within the preferred wait is answered as if it had not been one."""
    record = await run_in_threadpool(submit)
    if (seconds := _preferred_wait(call)) is None:
        return await run_in_threadpool(queued, record)
    record = await _after(call, record, seconds)
    if record.error:
        response = problems.of_job(record.error, {"Location": f"/v1/analyses/{record.id}"})
    else:
        respond = succeeded if record.status == "succeeded" else queued
        response = await run_in_threadpool(respond, record)
    return _applied(response, seconds)


async def _after(call: Call, record: AnalysisRecord, seconds: float) -> AnalysisRecord:
    if record.status not in jobs.UNFINISHED or not seconds:
        return record
    await call.service.watcher.wait(call.request, record.id, seconds)
    return await run_in_threadpool(read, call, record.id)


def read(call: Call, id: str) -> AnalysisRecord:
    with call.database.reading() as session:
        return resources.get(session, AnalysisRecord, id)


def _preferred_wait(call: Call) -> int | None:
    wait = preferences(call.request.headers).wait
    return None if wait is None else int(_bounded(wait))


def _bounded(seconds: float) -> float:
    return min(seconds, limits.settings().max_wait_seconds)


def _applied(response: Response, wait: int | None) -> Response:
    if wait is not None:
        others = response.headers.getlist("Preference-Applied")
        response.headers["Preference-Applied"] = ", ".join([*others, f"wait={wait}"])
    return response
