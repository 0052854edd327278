"""The routes of stored analyses and jobs."""

from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Path, Query, Response
from fastapi.concurrency import run_in_threadpool
from pydantic_core import from_json

from app.api import answering, csv_answers, job_answers
from app.api.context import Caller, Store
from app.api.problems import documented
from app.api.requests import PAGE_SIZE, Body, Cursor, Limit, json_body
from app.api.resources import AnalysisChanges, AnalysisPage, Status, StoredAnalysis
from app.api.studies import StudyId
from app.errors import Code, Refusal
from app.jobs.tasks import Task
from app.schemas.parsing import parse
from app.store import jobs, resources, studies
from app.store.models import AnalysisRecord, StudyRecord

router = APIRouter(prefix="/v1", tags=["studies"], responses=documented(404, 422))

AnalysisId = Annotated[str, Path(description="The stored analysis's id.")]
StoredCharts = Annotated[
    bool | None, Query(description="Whether to return charts; by default, as first asked.")
]
Statuses = Annotated[
    list[Status] | None,
    Query(description="Only analyses with this status. Repeat it to allow several."),
]
Wait = Annotated[
    float | None,
    Query(
        ge=0,
        allow_inf_nan=False,
        description="Seconds to wait for a job to end; by default, the service waits 60 at most.",
    ),
]


@router.get("/studies/{id}/analyses", response_model=AnalysisPage)
def list_analyses(
    id: StudyId,
    database: Store,
    charts: StoredCharts = None,
    status: Statuses = None,
    cursor: Cursor = None,
    limit: Limit = PAGE_SIZE,
) -> Response:
    """Use it to see all that a study holds, newest first."""
    with database.reading() as session:
        resources.get(session, StudyRecord, id)
    return _page(database, charts, status, cursor, limit, AnalysisRecord.study_id == id)


@router.get("/analyses", response_model=AnalysisPage)
def list_all_analyses(
    database: Store,
    charts: StoredCharts = None,
    status: Statuses = None,
    cursor: Cursor = None,
    limit: Limit = PAGE_SIZE,
) -> Response:
    """Use it to find a job that has no study: it lists all stored analyses, newest first."""
    return _page(database, charts, status, cursor, limit)


def _page(
    database: Store,
    charts: bool | None,
    status: Statuses,
    cursor: str | None,
    limit: int,
    *conditions: Any,
) -> Response:
    if status:
        conditions += (AnalysisRecord.status.in_(set(status)),)
    with database.reading() as session:
        page = resources.page(session, AnalysisRecord, *conditions, cursor=cursor, limit=limit)
    items = [StoredAnalysis.of(record, charts) for record in page.items]
    content = AnalysisPage(items=items, next_cursor=page.next_cursor).model_dump_json()
    return Response(content, media_type="application/json")


@router.get(
    "/analyses/{id}", response_model=StoredAnalysis, responses={200: csv_answers.DOCUMENTED}
)
async def get_analysis(
    id: AnalysisId, call: Caller, charts: StoredCharts = None, wait: Wait = None
) -> Response:
    """Use it to read a stored answer, exactly as it was given, or to follow a job."""

    def respond(record: AnalysisRecord) -> Response:
        if record.answer and csv_answers.wants_csv(call.request):
            return csv_answers.of_answer(from_json(record.answer))
        return answering.stored(record, charts)

    return await job_answers.followed(call, id, wait, respond)


@router.patch(
    "/analyses/{id}",
    response_model=StoredAnalysis,
    responses=documented(413),
    openapi_extra=json_body(AnalysisChanges, {"title": "Five nurses or six?", "position": 0}),
)
def update_analysis(id: AnalysisId, database: Store, body: Body) -> Response:
    """Use it to retitle, annotate or move an analysis in its study's report. The answer stays."""
    changes = parse(AnalysisChanges, body)
    with database.writing() as session:
        record = resources.get(session, AnalysisRecord, id)
        if changes.position is not None:
            if record.study_id is None:
                detail = "This job is in no study, and so in no report. Leave `position` out."
                raise Refusal(Code.INVALID_REQUEST, detail, "/position")
            studies.move(session, record, changes.position)
        if changes.title is not None:
            record.title = changes.title.strip() or None
        if changes.note is not None:
            record.note = changes.note.strip() or None
    return answering.stored(record, charts=False)


@router.delete("/analyses/{id}", status_code=204)
def delete_analysis(id: AnalysisId, database: Store) -> None:
    """Use it to remove one analysis from its study, for good. A job under way is stopped."""
    with database.writing() as session:
        session.delete(resources.get(session, AnalysisRecord, id))


@router.post(
    "/analyses/{id}/rerun",
    status_code=201,
    response_model=StoredAnalysis,
    responses={202: answering.QUEUED, **documented(413, 429)},
    openapi_extra=answering.HEADERS,
)
async def rerun_analysis(id: AnalysisId, call: Caller, charts: StoredCharts = None) -> Response:
    """Use it to answer a stored request afresh, say after an upgrade. The old answer stays."""
    old = await run_in_threadpool(job_answers.read, call, id)
    charts = old.charts_requested if charts is None else charts
    task = Task(old.analysis, old.request.encode(), call.database)
    created = partial(answering.stored, charts=charts, status=201)
    if answering.wants_job(call):
        return await answering.submit(call, task, charts, old.study_id, created)
    keep = partial(answering.keep, call, task, charts=charts, study=old.study_id)
    return await run_in_threadpool(lambda: created(keep()))


@router.post(
    "/analyses/{id}/cancel",
    response_model=StoredAnalysis,
    responses=documented(409),
)
def cancel_analysis(id: AnalysisId, database: Store) -> Response:
    """Use it to stop a job that is queued or running. Its computation ends within a second."""
    with database.writing() as session:
        record = jobs.cancel(session, id)
    return answering.stored(record, charts=False)
