"""The routes that give a dataset's table back."""

from datetime import datetime, timedelta
from functools import partial
from typing import Annotated

import numpy as np
from fastapi import APIRouter, Query, Response

from app.api import csv_answers
from app.api.context import Caller
from app.api.datasets import DatasetId
from app.api.problems import documented
from app.api.requests import PAGE_SIZE, Cursor
from app.api.resources import ColumnValues, RowPage
from app.errors import Code, Refusal, quoted, suggestion
from app.store import datasets, resources
from app.store.database import Database
from app.store.models import DatasetRecord
from app.tables.table import Cells, crossed, group_name

router = APIRouter(prefix="/v1/datasets", tags=["datasets"], responses=documented(404, 422, 429))

_EPOCH = datetime(1970, 1, 1)
_MOST_VALUES = 1_000
_FEW_CELLS = 20_000  # up to here, writing them needs no process

RowLimit = Annotated[
    int | None,
    Query(ge=1, le=1_000, description=f"The most rows: by default {PAGE_SIZE}, or all for CSV."),
]


@router.get("/{id}/rows", response_model=RowPage, responses={200: csv_answers.DOCUMENTED})
def list_dataset_rows(
    id: DatasetId, call: Caller, cursor: Cursor = None, limit: RowLimit = None
) -> Response:
    """Use it to get the table back as it was read: a page of objects, one a row, or with
    `Accept: text/csv` the whole of it.
    """
    with call.database.reading() as session:
        record = resources.get(session, DatasetRecord, id)
    as_csv = csv_answers.wants_csv(call.request)
    start = 0 if cursor is None else resources.position(cursor)
    rows = range(record.rows)[start:][: limit or (None if as_csv else PAGE_SIZE)]
    if as_csv:
        write = partial(_csv, call.database, id, rows)
    else:
        write = partial(_page, call.database, id, rows, rows.stop < record.rows)
    if len(rows) * len(record.columns) <= _FEW_CELLS:
        content = write()
    else:
        content = call.heavy(write, "Ask for fewer rows at a time, with `limit`.")
    if as_csv:
        return csv_answers.response(content, f"dataset-{id}")
    return Response(content, headers={"Vary": "Accept"}, media_type="application/json")


@router.get("/{id}/values")
def list_column_values(
    id: DatasetId,
    call: Caller,
    column: Annotated[
        list[str] | None,
        Query(max_length=100, description="By default, the first. Repeat it for combinations."),
    ] = None,
) -> ColumnValues:
    """Use it to offer a list: the values to pick with `where`, or the groups that `by` makes."""
    table = datasets.get_table(call.database, id)
    names = list(dict.fromkeys(column or table.names[:1]))
    if unknown := [name for name in names if name not in table.names]:
        detail = f"There is no column {quoted(unknown[0])}. {suggestion(unknown[0], table.names)}"
        raise Refusal(Code.INVALID_REQUEST, detail, "?column")
    codes, labels = zip(*(table.cells(name).levels() for name in names), strict=True)
    filled = np.flatnonzero(np.min(codes, axis=0) >= 0)
    combinations = crossed((each[filled] for each in codes), len(filled)) if len(filled) else filled
    firsts = filled[np.unique(combinations, return_index=True)[1]]
    items = [
        group_name(names, [each[code[row]] for each, code in zip(labels, codes, strict=True)])
        for row in firsts[:_MOST_VALUES]
    ]
    return ColumnValues(items=items, count=len(firsts))


def _page(database: Database, id: str, rows: range, has_more: bool) -> bytes:
    columns = datasets.get_rows(database, id, rows)
    names, values = [heading.name for heading in columns], map(Cells.values, columns.values())
    page = RowPage(
        items=[dict(zip(names, row, strict=True)) for row in zip(*values, strict=True)],
        next_cursor=str(rows.stop) if has_more else None,
    )
    return page.model_dump_json().encode()


def _csv(database: Database, id: str, rows: range) -> bytes:
    columns = datasets.get_rows(database, id, rows)
    values = (
        map(_moment, cells.values()) if heading.type == "timestamp" else cells.values()
        for heading, cells in columns.items()
    )
    return csv_answers.written([heading.name for heading in columns], zip(*values, strict=True))


def _moment(value: float | str | None) -> float | str | None:
    try:
        return str(_EPOCH + timedelta(seconds=value)) if isinstance(value, float) else value
    except OverflowError:
        return value
