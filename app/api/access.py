"""Who is asking: the owner of a key or, while there are no keys, someone on this machine."""

import asyncio
import ipaddress
import time
from contextlib import suppress
from functools import lru_cache

from fastapi import Request

from app.errors import Code, Refusal
from app.settings import Settings
from app.store import keys
from app.store.database import Database
from app.store.models import FIRST_OWNER


@lru_cache(maxsize=64)
def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")


class Gate:
    """Keeps a fresh copy of the keys, so that checking one seldom costs a query."""

    def __init__(self, database: Database, settings: Settings) -> None:
        self._database, self._settings = database, settings
        self._owners: dict[str, str | None] | None = None  # by digest; a revoked key has none
        self._read_at = -float("inf")
        self._reading: asyncio.Future[None] | None = None

    async def keep_fresh(self) -> None:
        while True:
            with suppress(Refusal):
                await self._refresh()
            await asyncio.sleep(keys.FRESH_SECONDS / 2)

    async def owner(self, request: Request) -> str:
        offered = request.headers.get("authorization")
        try:
            for _ in range(2):  # the first may have begun too long ago
                if time.monotonic() - self._read_at >= keys.FRESH_SECONDS:
                    await self._refresh()
        except Refusal:
            if offered or self._owners != {}:
                raise  # a key that cannot be checked is never let in
        if not self._owners:
            self._require_own_page(request)
            return FIRST_OWNER
        scheme, _, key = (offered or "").partition(" ")
        owner = self._owners.get(keys.digest(key.strip())) if scheme.lower() == "bearer" else None
        if owner is None:
            raise Refusal(
                Code.UNAUTHORIZED,
                "This service needs a valid key, sent as `Authorization: Bearer KEY`. Whoever runs "
                "it can make one with `simverdict keys create`.",
            )
        return owner

    async def _refresh(self) -> None:
        """All who wait share one query."""
        if self._reading is None or self._reading.done():
            self._reading = asyncio.ensure_future(asyncio.to_thread(self._read))
        await asyncio.shield(self._reading)

    def _read(self) -> None:
        started = time.monotonic()
        self._owners = {
            key.digest: None if key.revoked_at else key.owner for key in keys.every(self._database)
        }
        self._read_at = started

    def _require_own_page(self, request: Request) -> None:
        """Any web page can make a browser send requests to localhost, or rebind its name to it."""
        settings, host = self._settings, request.headers.get("host", "").lower()
        name = host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]
        if not (settings.behind_proxy or is_loopback(name) or name in settings.allowed_hosts):
            raise Refusal(
                Code.FORBIDDEN,
                "Without keys, the service answers only to 127.0.0.1 and localhost. Use one of "
                "those, create a key, or list this name in SIMVERDICT_ALLOWED_HOSTS.",
            )
        origin = request.headers.get("origin")
        if origin is None or {origin, "*"} & set(settings.cors_origins):
            return
        ours = {
            host,
            *(request.headers.getlist("x-forwarded-host") if settings.behind_proxy else ()),
        }
        if origin.lower().partition("://")[2] not in ours:
            raise Refusal(
                Code.FORBIDDEN,
                "A page from another origin may not use this service. If it is yours, list it in "
                "SIMVERDICT_CORS_ORIGINS.",
            )
