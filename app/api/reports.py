"""The route of a study's report."""

import json
from functools import partial

from fastapi import APIRouter
from fastapi.responses import HTMLResponse

from app.api.context import Caller
from app.api.problems import documented
from app.api.studies import StudyId
from app.reports.report import Contents, render
from app.reports.views import view_of
from app.store import resources, studies
from app.store.database import Database
from app.store.models import StudyRecord

router = APIRouter(prefix="/v1", tags=["studies"])

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; sandbox allow-modals"


@router.get(
    "/studies/{id}/report", response_class=HTMLResponse, responses=documented(404, 422, 429)
)
def get_report(id: StudyId, call: Caller) -> HTMLResponse:
    """Use it to share a study: one HTML file with its verdicts, charts, tables and methods."""
    page = call.heavy(partial(_report, call.database, id), "Split the study, or export it instead.")
    return HTMLResponse(page, headers={"Content-Security-Policy": _POLICY})


def _report(database: Database, id: str) -> str:
    with database.reading() as session:
        study = resources.get(session, StudyRecord, id)
        records = [each for each in studies.analyses_in(session, id) if each.answer]
        datasets = studies.datasets_in(session, id)
    files = {each.id: each for each in datasets}
    views = [
        view_of(
            json.loads(each.answer or ""), json.loads(each.request), files, each.title, each.note
        )
        for each in records
    ]
    notes = [f"{each.name}: {note}" for each in datasets for note in each.notes]
    return render(Contents(study.name, study.description, notes, views))
