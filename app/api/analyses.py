"""A route for each analysis in the catalogue."""

from typing import Annotated, Any

from fastapi import FastAPI, Query, Response

from app.analyses.analysis import Analysis
from app.analyses.catalog import CATALOG
from app.api import answering, csv_answers
from app.api.context import Caller
from app.api.problems import documented
from app.api.requests import Body, json_body

WithCharts = Annotated[bool, Query(description="Also return charts, as Vega-Lite specs.")]
InStudy = Annotated[str | None, Query(description="The id of a study in which to keep the answer.")]


def install(app: FastAPI) -> None:
    """Not through a router of their own, whose routes FastAPI would search twice a request."""
    for analysis in CATALOG.values():
        _add_route(app, analysis)


def _add_route(app: FastAPI, analysis: Analysis[Any, Any]) -> None:
    async def endpoint(
        call: Caller, body: Body, charts: WithCharts = False, study: InStudy = None
    ) -> Response:
        return await answering.answer(call, analysis.name, body, charts=charts, study=study)

    stored = {"model": analysis.envelope, "description": "The answer, kept at `Location`."}
    app.add_api_route(
        f"/v1/{analysis.name}",
        endpoint,
        methods=["POST"],
        operation_id=analysis.operation_id,
        summary=analysis.title,
        description=analysis.description,
        tags=[analysis.name.partition("/")[0]],
        response_model=analysis.envelope,
        response_description="The answer. Nothing was stored.",
        responses={
            **documented(401, 403, 503, 404, 422),
            200: csv_answers.DOCUMENTED,
            201: stored | csv_answers.DOCUMENTED,
            202: answering.QUEUED,
            **documented(413, 429),
        },
        openapi_extra=json_body(analysis.request, analysis.example) | answering.HEADERS,
    )
