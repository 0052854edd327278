"""The methods that an address takes: those of its routes, HEAD beside GET, and OPTIONS."""

from fastapi import FastAPI
from fastapi.routing import iter_route_contexts
from starlette.types import ASGIApp, Receive, Scope, Send


class HeadAsGet:
    """The server leaves out the body, since its own scope still says HEAD."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") != "HEAD":
            await self.app(scope, receive, send)
            return
        as_get = {**scope, "method": "GET"}
        try:
            await self.app(as_get, receive, send)
        finally:
            scope["route"] = as_get.get("route")  # for the log and the metrics


def allowed(app: FastAPI, path: str) -> list[str]:
    """Empty if no route has this path. As in OpenAPI, /studies/import is not a /studies/{id}."""
    routes = [each for each in iter_route_contexts(app.routes) if each.path_regex.match(path)]
    if not routes:
        return []
    exact = [each for each in routes if not each.param_convertors]
    # A folder of static files names no methods.
    methods = {method for each in exact or routes for method in each.methods or ["GET"]}
    return sorted(methods | {"OPTIONS"} | ({"HEAD"} if "GET" in methods else set()))
