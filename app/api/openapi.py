"""The OpenAPI document."""

import json
import re
from pathlib import Path
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic.json_schema import models_json_schema

from app.analyses.catalog import CATALOG
from app.api.export_format import Export
from app.api.problems import Problem, documented
from app.api.resources import AnalysisChanges, NewStudy, StudyChanges
from app.schemas.base import Schema

DESCRIPTION = (
    "The statistics of a simulation study. Each analysis answers with a plain `summary`, the "
    "figures in `result`, and `warnings` where the data break an assumption; `trusted` is false "
    "if one of them undoes the answer. Add `?charts=true` for charts, and `?study=ID` to keep the "
    "answer. Later releases add fields and codes to answers. Each route's first answer here "
    "is the real one to its example, with figures rounded and long lists cut short."
)
EXAMPLE_ANSWERS = Path(__file__).with_name("example_answers.json")  # `make openapi` computes them
# Generated clients call their types by these names, whatever the classes are called now.
_RELEASED_NAMES = {
    "AnswerWarning": "Caveat",
    "KeptEnvelope_dict_str__Any__": "Envelope_dict_str__Any__",
}
_REFERENCE = re.compile(r"#/components/schemas/([\w-]+)")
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
        models: list[type[Schema]] = [
            Problem,
            NewStudy,
            StudyChanges,
            AnalysisChanges,
            Export,
            *(each.request for each in CATALOG.values()),
        ]
        _, ours = models_json_schema(
            [(model, "validation") for model in models], ref_template="#/components/schemas/{model}"
        )
        spec["components"]["schemas"] = dict(
            sorted((spec["components"]["schemas"] | ours["$defs"]).items())
        )
        _open_answers(spec)
        spec["components"]["securitySchemes"] = {"key": _KEY}
        for path, operations in spec["paths"].items():
            for operation in operations.values() if path.startswith("/v1/") else ():
                operation["security"] = [{"key": []}, {}]
                if "requestBody" in operation:
                    unreadable = {str(k): v for k, v in documented(400, 415).items()}
                    operation["responses"] |= unreadable
        _show_answers(spec)
        app.openapi_schema = _with_released_names(spec)
    return app.openapi_schema


def _open_answers(spec: dict[str, Any]) -> None:
    """Answers gain fields in later releases, so a client must not refuse one that is new to it."""
    schemas = spec["components"]["schemas"]
    responses = [each["responses"] for path in spec["paths"].values() for each in path.values()]
    pending, seen = set(_REFERENCE.findall(json.dumps(responses))), set()
    while pending:
        seen.add(name := pending.pop())
        schemas[name].pop("additionalProperties", None)
        pending |= set(_REFERENCE.findall(json.dumps(schemas[name]))) - seen


def _show_answers(spec: dict[str, Any]) -> None:
    answers = json.loads(EXAMPLE_ANSWERS.read_bytes())
    for operation in (each for path in spec["paths"].values() for each in path.values()):
        content = operation["responses"][min(operation["responses"])].get("content", {})
        for media_type, answer in answers.get(operation["operationId"], {}).items():
            if media_type in content:
                content[media_type]["example"] = answer


def _with_released_names(spec: dict[str, Any]) -> dict[str, Any]:
    text = json.dumps(spec)
    for name, released in _RELEASED_NAMES.items():
        text = re.sub(rf"\b{name}\b", released, text)
    return dict(json.loads(text))
