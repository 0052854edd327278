"""The three ways to answer an analysis: at once, at once and stored, or as a job."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from fastapi import Response
from fastapi.concurrency import run_in_threadpool
from pydantic_core import from_json, to_json
from sqlalchemy.orm import Session

from app.analyses.analysis import Download
from app.analyses.catalog import CATALOG
from app.api import csv_answers, job_answers
from app.api.context import IDEMPOTENCY_KEY, SMALL_BYTES, Call
from app.api.csv_answers import wants_csv
from app.api.headers import preferences
from app.api.resources import StoredAnalysis
from app.jobs.tasks import Entry, Task
from app.schemas.sources import TooHeavy
from app.store import jobs, resources, studies
from app.store.idempotency import store_once
from app.store.models import AnalysisRecord, StudyRecord

Result = TypeVar("Result")

_PREFER: dict[str, Any] = {
    "name": "Prefer",
    "in": "header",
    "schema": {"type": "string"},
    "description": (
        "`respond-async` makes it a job: the answer is 202, and `Location` has its status. "
        "With `respond-async, wait=10`, a job that ends within 10 seconds is answered at once."
    ),
}
HEADERS = {"parameters": [_PREFER, IDEMPOTENCY_KEY]}
QUEUED = {"model": StoredAnalysis, "description": "The job, whose status is at `Location`."}

_ASYNC_CURE = "Send it again with the header `Prefer: respond-async`, to run it as a job."
_TINY_BYTES, _TINY_VALUES = 1_000, 100
_SMALL_VALUES = 20_000


def wants_job(call: Call) -> bool:
    return preferences(call.request.headers).respond_async


async def answer(
    call: Call, name: str, body: bytes, *, charts: bool, study: str | None
) -> Response:
    """All but the very least work leaves the event loop. For that, leaving would cost it more."""
    task = Task(name, body, call.database)
    if wants_job(call):
        return await submit(call, task, charts, study, partial(_kept, call, charts=charts))
    if (
        CATALOG[name].pace == "instant"
        and len(body) <= _TINY_BYTES
        and not (charts or study is not None or wants_csv(call.request))
    ):
        with suppress(TooHeavy):
            return _respond(
                Task(name, body, None, _TINY_VALUES).answer(charts=False, csv=False), 200, {}
            )
    return await run_in_threadpool(_answer, call, task, charts, study)


async def submit(
    call: Call, task: Task, charts: bool, study: str | None, succeeded: job_answers.Respond
) -> Response:
    store = partial(keep, call, task, charts=charts, study=study)
    queued = partial(stored, charts=charts, status=202)
    return await job_answers.submitted(call, store, queued, succeeded)


def _answer(call: Call, task: Task, charts: bool, study: str | None) -> Response:
    analysis, csv = CATALOG[task.analysis], wants_csv(call.request)
    if study is None:
        content = _perform(
            call, task, partial(Task.answer, charts=charts, csv=csv), quick=analysis.pace != "slow"
        )
        if csv and isinstance(content, bytes):
            return csv_answers.of_answer(from_json(content))
        return _respond(content, 200, {})
    return _kept(call, keep(call, task, charts=charts, study=study), charts)


def _kept(call: Call, record: AnalysisRecord, charts: bool) -> Response:
    analysis, csv = CATALOG[record.analysis], wants_csv(call.request)
    envelope = from_json(record.answer or "")
    if csv and analysis.as_csv:
        return _respond(
            analysis.as_csv(analysis.result.model_validate(envelope["result"])),
            201,
            _location(record),
        )
    if csv:
        response = csv_answers.of_answer(envelope)
        response.status_code, response.headers["Location"] = 201, _location(record)["Location"]
        return response
    envelope |= {"id": record.id, "charts": envelope["charts"] if charts else None}
    return _respond(to_json(envelope), 201, _location(record))


def keep(call: Call, task: Task, *, charts: bool, study: str | None) -> AnalysisRecord:
    as_job = wants_job(call)

    def prepare() -> Entry:
        with call.database.reading() as session:
            if study is not None:
                resources.get(session, StudyRecord, study)
            if as_job:
                jobs.require_room(session)
        work = Task.check if as_job else Task.answer_to_keep
        return _perform(call, task, work, quick=as_job or CATALOG[task.analysis].pace != "slow")

    def insert(session: Session, entry: Entry) -> AnalysisRecord:
        record = AnalysisRecord(
            study_id=study,
            analysis=task.analysis,
            request=entry.request,
            answer=entry.answer,
            charts_requested=charts,
            status="queued" if as_job else "succeeded",
            progress=float(not as_job),
        )
        if as_job:
            jobs.require_room(session)
        studies.keep(session, record, entry.datasets)
        if as_job:
            call.service.queue.add(session, record.id)
        return record

    return store_once(
        call.database, AnalysisRecord, call.retry(task.body, bytes([as_job])), prepare, insert
    )


def stored(record: AnalysisRecord, charts: bool | None, status: int = 200) -> Response:
    headers = {} if status == 200 else _location(record)
    if status == 202:
        headers["Preference-Applied"] = "respond-async"
    return _respond(to_json(StoredAnalysis.of(record, charts)), status, headers)


def _perform(call: Call, task: Task, work: Callable[[Task], Result], *, quick: bool) -> Result:
    """What is sure to be brief is done here, and so never waits behind heavy work."""
    if quick and len(task.body) <= SMALL_BYTES:
        with suppress(TooHeavy):
            return work(replace(task, most_values=_SMALL_VALUES))
    return call.heavy(partial(work, task), _ASYNC_CURE)


def _location(record: AnalysisRecord) -> dict[str, str]:
    return {"Location": f"/v1/analyses/{record.id}"}


def _respond(content: bytes | Download, status: int, headers: dict[str, str]) -> Response:
    if isinstance(content, Download):
        return Response(content.text, status, content.headers | headers, "text/csv")
    return Response(content, status, headers, "application/json")
