"""Talking to the service: refusals, retries, pages, uploads and jobs."""

import json
import math
import os
import time
import uuid
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar
from urllib.parse import quote

from simverdict.answers import Answer, Record, in_notebook
from simverdict.encoding import Array, File, Form, encode, is_frame
from simverdict.errors import Refusal, Unreachable, warn

if TYPE_CHECKING:
    import httpx2

A = TypeVar("A", bound=Answer)
Id: TypeAlias = str | Record
Upload: TypeAlias = File | bytes | Array

_LONGEST_PAUSE = 60.0
_WAIT_SECONDS = 5.0  # of each request for a job: far below any proxy's patience
_NOT_PASSING = ("too_slow", "out_of_resources")  # the same work would meet them again


def id_of(resource: Id) -> str:
    return resource if isinstance(resource, str) else str(resource["id"])


def segment(resource: Id) -> str:
    return quote(id_of(resource), safe="")


class Session:
    def __init__(self, http: "httpx2.Client", retries: int) -> None:
        self.http, self._retries = http, retries

    def send(
        self,
        method: str,
        path: str,
        query: Mapping[str, Any] | None = None,
        body: Mapping[str, Any] | None = None,
        *,
        files: Any = None,
        job: bool = False,
    ) -> "httpx2.Response":
        """Every try of a POST has the same idempotency key, so nothing is stored twice."""
        import httpx2

        headers = {"Idempotency-Key": str(uuid.uuid4())} if method == "POST" else {}
        headers |= {"Prefer": "respond-async"} if job else {}
        headers |= {} if body is None else {"Content-Type": "application/json"}
        content = None if body is None else json.dumps(_given(body))
        request = self.http.build_request(
            method, path, params=_given(query or {}), content=content, files=files, headers=headers
        )
        tries = count()
        while True:
            tried = next(tries)
            pause = 0.1 * 2**tried
            try:
                response = self.http.send(request)
            except httpx2.TransportError as error:
                if tried >= self._retries or isinstance(error, httpx2.ReadTimeout):
                    raise Unreachable(f"{self.http.base_url} does not answer: {error}") from error
            else:
                if response.is_success:
                    return response
                refusal = _refusal(response)
                passing = response.status_code in (429, 503) and refusal.code not in _NOT_PASSING
                if tried >= self._retries or not passing:
                    raise refusal
                with suppress(KeyError, ValueError):
                    pause = max(0, int(response.headers["Retry-After"]))
            time.sleep(min(pause, _LONGEST_PAUSE))

    def pages(self, path: str, query: Mapping[str, Any]) -> Iterator[Any]:
        cursor = None
        while True:
            page = self.send("GET", path, {**query, "cursor": cursor}).json()
            yield from page["items"]
            if not (cursor := page["next_cursor"]):
                return

    def upload(self, files: tuple[Upload, ...], query: Mapping[str, Any]) -> Any:
        parts = [("file", _named_content(file)) for file in files]
        return self.send("POST", "/v1/datasets", query, files=parts).json()

    def encoded(self, fields: Mapping[str, Any], forms: Mapping[str, Form]) -> dict[str, Any]:
        """A file that several fields name is uploaded once."""
        ids: dict[object, str] = {}

        def upload(file: Upload) -> str:
            key = Path(file) if isinstance(file, str | os.PathLike) else id(file)
            if key not in ids:
                ids[key] = self.upload((file,), {})["id"]
            return ids[key]

        return {k: encode(v, upload, forms.get(k)) for k, v in _given(fields).items()}

    def analyse(
        self,
        kind: type[A],
        name: str,
        fields: Mapping[str, Any],
        forms: Mapping[str, Form],
        study: Id | None,
        charts: bool | None,
        job: bool,
    ) -> A:
        request = self.encoded(fields, forms)
        answer = kind(self.ask(name, request, study=study, charts=charts, job=job))
        answer._request = request
        if answer.get("trusted") is False:
            warn(answer.summary)
        return answer

    def ask(
        self,
        name: str,
        request: Mapping[str, Any],
        *,
        study: Id | None = None,
        charts: bool | None = False,
        job: bool = False,
    ) -> Any:
        """An analysis's answer as plain JSON. One that is too slow to wait for becomes a job."""
        query = {
            "study": None if study is None else id_of(study),
            "charts": (in_notebook() if charts is None else charts) or None,
        }
        if not job:
            try:
                return self.send("POST", f"/v1/{name}", query, request).json()
            except Refusal as refusal:
                if refusal.code != "too_slow":
                    raise
        queued = self.send("POST", f"/v1/{name}", query, request, job=True).json()
        try:
            return self.wait(queued["id"], charts=bool(query["charts"]))
        except KeyboardInterrupt:
            with suppress(Refusal):
                self.send("POST", f"/v1/analyses/{queued['id']}/cancel")
            raise

    def wait(self, job: Id, *, charts: bool) -> Any:
        seconds = min(_WAIT_SECONDS, (self.http.timeout.read or math.inf) / 2)
        query = {"charts": charts, "wait": seconds}
        while True:
            found = self.send("GET", f"/v1/analyses/{segment(job)}", query).json()
            if found["status"] == "succeeded":
                return found
            if found["status"] not in ("queued", "running"):
                cancelled = {"code": "cancelled", "detail": "The job was cancelled."}
                raise Refusal(Record(found["error"] or cancelled))
            time.sleep(0.1)  # a service that is stopping does not wait


def document(source: Mapping[str, Any] | File) -> Any:
    return source if isinstance(source, Mapping) else json.loads(Path(source).read_bytes())


def _given(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def _named_content(file: Any) -> tuple[str, bytes]:
    if isinstance(file, bytes):
        return "data", file
    if is_frame(file):
        return "data.csv", file.to_csv(index=any(file.index.names)).encode()
    return Path(file).name, Path(file).read_bytes()


def _refusal(response: "httpx2.Response") -> Refusal:
    """A proxy, or some other server, does not answer with problem details."""
    with suppress(ValueError, KeyError, TypeError, AttributeError):
        return Refusal(Record(response.json()))
    detail = f"{response.url} answered {response.status_code} {response.reason_phrase}."
    return Refusal({"status": response.status_code, "code": "http_error", "detail": detail})
