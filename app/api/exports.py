"""The routes that export a study to one file, and import it."""

from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

import numpy as np
from fastapi import APIRouter, Response
from pydantic_core import from_json, to_json
from sqlalchemy.orm import Session

from app import __version__
from app.api.context import IDEMPOTENCY_KEY, Caller
from app.api.export_format import FORMAT_VERSION, Export, ExportedDataset, ExportedStudy
from app.api.problems import documented
from app.api.requests import Body, json_body
from app.api.resources import Study
from app.api.studies import StudyId
from app.schemas.parsing import parse, require_shallow
from app.store import datasets, jobs, resources, studies
from app.store.database import Database
from app.store.idempotency import store_once
from app.store.models import AnalysisRecord, DatasetRecord, StudyRecord, new_id
from app.tables.grid import require_room
from app.tables.table import Cells, Heading, Table

router = APIRouter(prefix="/v1/studies", tags=["studies"], responses=documented(422, 429))

_EXAMPLE = {
    "format": "simverdict-study",
    "format_version": 1,
    "exported_by": "0.2.0",
    "study": {"name": "Clinic staffing", "created_at": "2026-12-01T09:00:00Z"},
    "datasets": [],
    "analyses": [],
}


@router.get("/{id}/export", response_model=Export, responses=documented(404))
def export_study(id: StudyId, call: Caller) -> Response:
    """Use it to archive a study or move it: one JSON file with its answers and their datasets."""
    content = call.heavy(partial(_write, call.database, id))
    attachment = {"Content-Disposition": f'attachment; filename="study-{id}.json"'}
    return Response(content, headers=attachment, media_type="application/json")


@router.post(
    "/import",
    status_code=201,
    responses=documented(404, 413),
    openapi_extra=json_body(Export, _EXAMPLE) | {"parameters": [IDEMPOTENCY_KEY]},
)
def import_study(call: Caller, body: Body, response: Response) -> Study:
    """Use it to make a new study from an export.

    If any part of the file is bad, nothing is kept.
    """
    prepare = partial(call.heavy, partial(_read, body))
    record = store_once(call.database, StudyRecord, call.retry(body), prepare, _insert)
    response.headers["Location"] = f"/v1/studies/{record.id}"
    return Study.of(record)


def _write(database: Database, id: str) -> bytes:
    with database.reading() as session:
        study = Study.of(resources.get(session, StudyRecord, id))
        uses = studies.uses_in(session, id)
        analyses = [
            {
                "analysis": record.analysis,
                "created_at": record.created_at,
                "status": record.status,
                "request": from_json(record.request),
                "datasets": uses.get(record.id, []),
                "charts_requested": record.charts_requested,
                "answer": record.answer and from_json(record.answer),
                "error": record.error,
                "title": record.title,
                "note": record.note,
            }
            for record in studies.analyses_in(session, id)
        ]
        used = studies.datasets_in(session, id)
    return to_json(
        {
            "format": "simverdict-study",
            "format_version": FORMAT_VERSION,
            "exported_by": __version__,
            "study": study.model_dump(exclude={"id"}),
            "datasets": [_dataset(database, record) for record in used],
            "analyses": analyses,
        }
    )


def _dataset(database: Database, record: DatasetRecord) -> dict[str, Any]:
    table = datasets.get_table(database, record.id)
    fields = ("id", "name", "format", "created_at", "notes", "row_kind", "sheets")
    return {
        **{name: getattr(record, name) for name in fields},
        "lines": table.lines.tolist(),
        "columns": [
            {key: value for key, value in asdict(h).items() if value is not None}
            | {"cells": table.cells(h.name).values()}
            for h in table.headings
        ],
    }


@dataclass(frozen=True)
class _Import:
    """Under new ids. Each dataset and analysis comes with its record's fields."""

    study: ExportedStudy
    datasets: list[tuple[Table, dict[str, Any]]]
    analyses: list[tuple[list[str], dict[str, Any]]]


def _read(body: bytes) -> _Import:
    require_shallow(body)
    export = parse(Export, body)
    ids = {dataset.id: new_id() for dataset in export.datasets}
    tables = [
        (_table(d), {"id": ids[d.id], "name": d.name, "created_at": d.created_at})
        for d in export.datasets
    ]
    analyses = [
        (
            list({ids[id] for id in each.datasets}),
            each.model_dump(exclude={"request", "answer", "status", "datasets"})
            | {
                "request": to_json(_renamed(each.request, ids)).decode(),
                "answer": each.answer.model_dump_json() if each.answer else None,
                "status": "cancelled" if each.status in jobs.UNFINISHED else each.status,
                "progress": float(each.status == "succeeded"),
            },
        )
        for each in export.analyses
    ]
    return _Import(export.study, tables, analyses)


def _table(dataset: ExportedDataset) -> Table:
    require_room(len(dataset.lines), len(dataset.columns))
    columns = {column.name: Cells.of(column.cells) for column in dataset.columns}
    headings = [Heading(**column.model_dump(exclude={"cells"})) for column in dataset.columns]
    lines = np.array(dataset.lines, dtype=np.int32)
    return Table(
        dataset.format,
        headings,
        lines,
        columns.__getitem__,
        dataset.notes,
        dataset.row_kind,
        dataset.sheets,
    )


def _renamed(node: Any, ids: dict[str, str]) -> Any:
    """A request that refers to its datasets by their new ids."""
    if isinstance(node, list):
        return [_renamed(item, ids) for item in node]
    if not isinstance(node, dict):
        return node
    return {
        key: ids.get(value, value)
        if key == "dataset" and isinstance(value, str)
        else _renamed(value, ids)
        for key, value in node.items()
    }


def _insert(session: Session, found: _Import) -> StudyRecord:
    study = StudyRecord(created_at=found.study.created_at)
    studies.describe(study, **found.study.model_dump(exclude={"created_at"}))
    session.add(study)
    session.flush()
    for table, fields in found.datasets:
        datasets.add(session, table, **fields)
    for used, fields in found.analyses:
        studies.keep(session, AnalysisRecord(study_id=study.id, **fields), used)
    return study
