"""Every error as RFC 9457 problem details."""

from collections.abc import Mapping
from typing import Annotated, Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic_core import to_json
from starlette.exceptions import HTTPException

from app.api import methods, sub_path
from app.errors import Code, Refusal, suggestion
from app.schemas import faults
from app.schemas.base import Schema
from app.schemas.envelope import open_enum

MEDIA_TYPE = "application/problem+json"

_MEANINGS = {
    400: "The body was cut off, or its gzip is damaged.",
    401: "The service has keys, and no valid one was sent.",
    403: "The service has no keys, and the request came by another name or from another site.",
    404: "There is no such study, analysis or dataset.",
    409: "A stored analysis still needs it, or the job has already ended.",
    413: "The request is past a limit, which the answer names.",
    415: "The body has a `Content-Encoding` other than gzip.",
    422: "The request cannot be answered as it stands; `detail` says what to send.",
    429: "Too much is waiting already. Try again after `Retry-After` seconds.",
    503: "The database cannot be used just now, or the work ran out of time or memory.",
}
_HEADERS = {
    Code.UNAUTHORIZED: {"WWW-Authenticate": "Bearer"},
    Code.UNSUPPORTED_ENCODING: {"Accept-Encoding": "gzip"},
    Code.TOO_MANY_REQUESTS: {"Retry-After": "5"},
    Code.UNAVAILABLE: {"Retry-After": "5"},
}


class FieldProblem(Schema):
    """One fault in a request."""

    pointer: str
    """A JSON pointer into the body, or `?name` for a query parameter."""
    message: str
    """What is wrong there, and what to send."""


class Problem(Schema):
    """An error, as RFC 9457 describes it."""

    type: str
    """The code, as a URI."""
    title: str
    """The code, in words."""
    status: int
    """The HTTP status."""
    code: Annotated[str, open_enum(Code)]
    """For programs. Later releases may add codes."""
    detail: str
    """For people: the cause and the cure."""
    errors: list[FieldProblem] | None = None
    """The fields at fault, where some are."""


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {status: {"description": _MEANINGS[status], "content": content} for status in statuses}


def response(refusal: Refusal, headers: Mapping[str, str] | None = None) -> Response:
    headers = {**_HEADERS.get(refusal.code, {}), **(headers or {})}
    return Response(to_json(refusal.as_problem()), refusal.status, headers, MEDIA_TYPE)


def of_job(problem: Mapping[str, Any], headers: Mapping[str, str]) -> Response:
    """The problem that a failed job has stored."""
    return Response(to_json(problem), problem["status"], headers, MEDIA_TYPE)


def install(app: FastAPI) -> None:
    @app.exception_handler(Refusal)
    async def refused(request: Request, refusal: Refusal) -> Response:
        return response(refusal)

    @app.exception_handler(RequestValidationError)
    async def bad_parameter(request: Request, error: RequestValidationError) -> Response:
        return response(faults.of_parameters(error.errors()))

    @app.exception_handler(HTTPException)
    async def no_such_route(request: Request, error: HTTPException) -> Response:
        if error.status_code == 404:
            return _no_such_path(request)
        if error.status_code == 405:
            return _no_such_method(request)
        return response(Refusal(Code.BAD_REQUEST, str(error.detail)), error.headers)


def _no_such_path(request: Request) -> Response:
    path, prefix = sub_path.route_path(request), sub_path.prefix_of(request)
    is_file = request.scope.get("root_path", "") != prefix
    if not is_file and (bare := path.rstrip("/")) != path and methods.allowed(request.app, bare):
        return sub_path.redirect(request.scope, bare)
    nearest = suggestion(path, request.app.openapi()["paths"]).replace('"/', f'"{prefix}/')
    return response(Refusal(Code.NOT_FOUND, f"There is no such route. {nearest}"))


def _no_such_method(request: Request) -> Response:
    allowed = ", ".join(methods.allowed(request.app, sub_path.route_path(request)))
    if request.method == "OPTIONS":
        return Response(status_code=204, headers={"Allow": allowed})
    detail = (
        f"This route does not take {request.method}. It takes {allowed}: "
        f"see {sub_path.prefix_of(request)}/docs."
    )
    return response(Refusal(Code.METHOD_NOT_ALLOWED, detail), {"Allow": allowed})
