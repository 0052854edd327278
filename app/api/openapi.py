"""The OpenAPI document."""

from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic.json_schema import models_json_schema

from app.analyses.catalog import CATALOG
from app.analyses.shapes.base import Shape
from app.api.export_format import Export
from app.api.problems import Problem
from app.api.resources import NewStudy, StudyChanges

DESCRIPTION = (
    "The statistics of a simulation study. Each analysis answers with a plain `summary`, the "
    "figures in `result`, and `warnings` where the data break an assumption. Add `?charts=true` "
    "for charts, and `?study=ID` to keep the answer."
)
_KEY = {"type": "http", "scheme": "bearer", "description": "Needed once any key exists."}
_TAGS = {
    "inputs": "How do I model these inputs?",
    "validation": "Is my model close enough to the real system?",
    "planning": "How much data do I need?",
    "outputs": "What do my runs say?",
    "comparisons": "Which design is better?",
    "studies": "Keep analyses, read them back and run them again.",
    "datasets": "Upload a file once, and analyse its columns.",
    "service": "Probes for whatever runs the service.",
}


def document(app: FastAPI) -> dict[str, Any]:
    """FastAPI's own, with the schemas of the bodies that routes parse for themselves."""
    if app.openapi_schema is None:
        spec = get_openapi(
            title=app.title,
            version=app.version,
            description=DESCRIPTION,
            routes=app.routes,
            tags=[{"name": name, "description": text} for name, text in _TAGS.items()],
        )
        shapes: list[type[Shape]] = [
            Problem,
            NewStudy,
            StudyChanges,
            Export,
            *(each.request for each in CATALOG.values()),
        ]
        _, ours = models_json_schema(
            [(shape, "validation") for shape in shapes], ref_template="#/components/schemas/{model}"
        )
        spec["components"]["schemas"] = dict(
            sorted((spec["components"]["schemas"] | ours["$defs"]).items())
        )
        spec["components"]["securitySchemes"] = {"key": _KEY}
        for path, operations in spec["paths"].items():
            for operation in operations.values() if path.startswith("/v1/") else ():
                operation["security"] = [{"key": []}, {}]
        app.openapi_schema = spec
    return app.openapi_schema
