"""The page at `/`: static files on the public API, and the route that lays out its answers."""

import json
import mimetypes
from functools import cache
from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, FastAPI, Query, Response
from fastapi.responses import FileResponse, HTMLResponse
from fastapi.staticfiles import StaticFiles

from app import web
from app.analyses.catalog import CATALOG
from app.api import csv_answers
from app.api.context import Caller
from app.api.requests import Body
from app.errors import Code, Refusal
from app.reports import words
from app.reports.report import render_card
from app.reports.views import columns_in, view_of
from app.schemas.base import Schema
from app.schemas.envelope import KeptEnvelope
from app.schemas.parsing import parse, require_shallow
from app.store import resources
from app.store.models import DatasetRecord
from app.tables.example import EXAMPLE_FILE

router = APIRouter(include_in_schema=False)

_FOLDER = Path(web.__file__).with_name("static")
_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "frame-ancestors 'none'"
)
_MOST_FILES_NAMED = 100


class Card(Schema):
    answer: KeptEnvelope[dict[str, Any]]
    request: dict[str, Any]
    title: str | None = None
    note: str | None = None


def install(app: FastAPI) -> None:
    app.include_router(router)
    # On Windows these come from the registry, where scripts are often text/plain.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")
    mimetypes.add_type("text/html", ".html")
    app.mount("/page", StaticFiles(directory=_FOLDER))


@router.get("/")
async def page() -> Response:
    return FileResponse(_FOLDER / "index.html", headers={"Content-Security-Policy": _POLICY})


@router.post("/page/card")
def card(call: Caller, body: Body, table: Annotated[int | None, Query(ge=0)] = None) -> Response:
    """An answer as the report would lay it out; or one of its tables, as CSV."""
    require_shallow(body)
    sent = parse(Card, body)
    if sent.answer.analysis not in CATALOG:
        raise Refusal(Code.INVALID_REQUEST, "There is no such analysis.", "/answer/analysis")
    ids = list({each["dataset"] for each in columns_in(sent.request)})[:_MOST_FILES_NAMED]
    with call.database.reading() as session:
        files = {id: r for id in ids if (r := resources.find(session, DatasetRecord, id))}
    view = view_of(sent.answer.model_dump(), sent.request, files, sent.title, sent.note)
    if table is None:
        return HTMLResponse(render_card(view), headers={"Content-Security-Policy": "sandbox"})
    if table >= len(view.tables):
        raise Refusal(Code.NOT_FOUND, "This answer has no such table.")
    return csv_answers.response(csv_answers.written(*view.tables[table].flattened()), "table")


@router.get("/page/example.csv")
@router.get("/page/examples/clinic.csv")
async def example() -> Response:
    return FileResponse(EXAMPLE_FILE)


@router.get("/page/vocabulary.js")
async def vocabulary() -> Response:
    tables = {
        "fields": words.FIELDS,
        "choices": words.CHOICES,
        "routes": words.ROUTES,
        "codeName": words.CODE_NAME.pattern,
    }
    return Response(f"export default {json.dumps(tables)};", media_type="text/javascript")


@router.get("/page/vega.js")
def vega() -> Response:
    return Response(
        _vega_bundle(), headers={"Cache-Control": "max-age=86400"}, media_type="text/javascript"
    )


@cache
def _vega_bundle() -> str:
    import vl_convert  # slow to load, and only charts need it

    return vl_convert.javascript_bundle()  # type: ignore[call-arg]
