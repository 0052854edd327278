"""Serving under a sub-path, whether or not the proxy strips it from each request."""

from urllib.parse import quote

from fastapi import Request
from starlette.datastructures import MutableHeaders
from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send


class SubPath:
    """Routes write `Location` as if there were no sub-path, and it is added here."""

    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self.app, self.prefix = app, prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return

        async def with_prefix(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if headers.get("location", "").startswith("/"):
                    headers["location"] = self.prefix + headers["location"]
            await send(message)

        if scope["path"] == self.prefix:  # the page's relative links need the slash
            await redirect(scope, "/")(scope, receive, with_prefix)
            return
        if not scope["path"].startswith(self.prefix + "/"):
            scope["path"] = self.prefix + scope["path"]
        scope["root_path"] = self.prefix
        await self.app(scope, receive, with_prefix)


def prefix_of(request: Request) -> str:
    """Within a folder of static files, `root_path` includes the folder."""
    return str(request.scope.get("app_root_path", request.scope.get("root_path", "")))


def route_path(request: Request) -> str:
    """The path as routes know it."""
    return str(request.scope["path"]).removeprefix(prefix_of(request))


def redirect(scope: Scope, path: str) -> RedirectResponse:
    """With no scheme or host, which behind a proxy are not those that the client used."""
    query = scope["query_string"].decode("latin-1")
    return RedirectResponse(quote(path) + f"?{query}" * bool(query))
