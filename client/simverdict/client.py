"""Connecting."""

import os
from typing import TYPE_CHECKING, Self
from urllib.parse import urlsplit

from simverdict.driving.drivers import Drivers
from simverdict.private import PrivateService
from simverdict.routes import Routes
from simverdict.session import Session

if TYPE_CHECKING:
    import httpx2


class Client(Routes, Drivers):
    """Every route, as `sv.<group>.<name>(**fields)`, and the four drivers.

    `connect` makes one. For a transport or certificates of your own, give it an `httpx2.Client`.
    """

    def __init__(self, http: "httpx2.Client", *, retries: int = 5) -> None:
        super().__init__(Session(http, retries))
        self.url = str(http.base_url).rstrip("/")
        self._private: PrivateService | None = None

    def close(self) -> None:
        """Also stops a private service, and deletes what it has stored."""
        self._session.http.close()
        if self._private:
            self._private.stop()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<simverdict.Client of {self.url}>"


def connect(
    url: str | None = None, *, key: str | None = None, timeout: float = 300, retries: int = 5
) -> Client:
    """A client of the service at `url`, else at SIMVERDICT_URL, else of a private one.

    `key` is an API key, by default SIMVERDICT_KEY. `timeout` is in seconds, for each request.
    """
    import httpx2

    private = None
    if not (url := url or os.environ.get("SIMVERDICT_URL")):
        private = PrivateService()
        url = private.url
    url = url if "://" in url else f"http://{url}"
    key = key or os.environ.get("SIMVERDICT_KEY")
    headers = {"Authorization": f"Bearer {key.strip()}"} if key else {}
    if is_local := urlsplit(url).hostname in ("127.0.0.1", "localhost", "::1"):
        headers["Accept-Encoding"] = "identity"  # with no network between, gzip only costs time
    http = httpx2.Client(
        base_url=url,
        headers=headers,
        timeout=httpx2.Timeout(timeout, connect=10),
        trust_env=not is_local,  # proxies
    )
    client = Client(http, retries=retries)
    client._private = private
    return client
