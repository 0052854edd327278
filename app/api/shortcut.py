"""The short way to an analysis, for the simulator that calls one in a loop."""

from fastapi import Request
from fastapi.routing import APIRoute
from starlette.types import ASGIApp, Receive, Scope, Send

from app.api import analyses, problems
from app.errors import Refusal

_ROUTES = {route.path: route for route in analyses.router.routes if isinstance(route, APIRoute)}


class Shortcut:
    """Hands a POST with no query straight to its endpoint, which then needs nothing of FastAPI.

    Matching the route and solving its parameters would take longer than a small analysis does.
    """

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        route = _ROUTES.get(scope["path"]) if scope.get("method") == "POST" else None
        if route is None or scope["query_string"]:
            await self.app(scope, receive, send)
            return
        scope["route"] = route
        try:
            response = await route.endpoint(Request(scope, receive))
        except Refusal as refusal:
            response = problems.response(refusal)
        await response(scope, receive, send)
