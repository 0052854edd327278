"""The answers that /docs shows: each route's own, to its example, on an empty database."""

import json
import math
import re
import tempfile
from collections.abc import Iterator
from typing import Any

from httpx2 import Client, Response

from app.api.openapi import EXAMPLE_ANSWERS
from tests.serving import in_process

Json = dict[str, Any]

_MOST_VALUES = 120
_MOST_LINES = 12
_ID = re.compile(r"\b[0-9a-f]{24}\b")
_MOMENT = re.compile(r"\d{4}-\d\d-\d\dT[\d:.]+Z")
_NUMBER = re.compile(r"(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)")


def operations(document: Json) -> Iterator[tuple[str, str, Json]]:
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            yield method, path, operation


def responses() -> dict[str, dict[str, Response]]:
    """By operation, and by the media type asked for; that is "" where there is no content."""
    with tempfile.TemporaryDirectory() as folder, in_process(f"sqlite:///{folder}/a.db") as api:
        routes = list(operations(api.http.app.openapi()))
        bodies = {path: _body(each) for method, path, each in routes if method == "post"}
        shared, found = _stock(api.http, bodies), {}
        # Reading comes first, so that what a list shows does not depend on the other routes.
        for method, path, operation in sorted(routes, key=lambda route: route[0] != "get"):
            changes = method != "get" and "{id}" in path
            ids = _stock(api.http, bodies, job=path.endswith("/cancel")) if changes else shared
            url = path.format(id=ids[path.split("/")[2]]) if "{id}" in path else path
            success = operation["responses"][min(operation["responses"])]
            found[operation["operationId"]] = {
                media_type: api.http.request(
                    method, url, headers={"Accept": media_type or "*/*"}, **_body(operation)
                ).raise_for_status()
                for media_type in success.get("content", [""])
            }
        return found


def _body(operation: Json) -> Json:
    for media_type, media in operation.get("requestBody", {}).get("content", {}).items():
        if "example" in media:
            return {"json" if "json" in media_type else "content": media["example"]}
    return {}


def _stock(http: Client, bodies: Json, *, job: bool = False) -> dict[str, str]:
    """The ids of a new study, dataset and analysis, each made from its route's example."""

    def create(path: str, **options: Any) -> str:
        return http.post(path, **bodies[path], **options).raise_for_status().json()["id"]

    study, headers = create("/v1/studies"), {"Prefer": "respond-async"} if job else {}
    analysis = create("/v1/outputs/summary", params={"study": study}, headers=headers)
    return {"studies": study, "datasets": create("/v1/datasets"), "analyses": analysis}


def shown(found: dict[str, dict[str, Response]]) -> Json:
    return {
        name: {kind: _shown(kind, response.text) for kind, response in by_kind.items() if kind}
        for name, by_kind in sorted(found.items())
    }


def _shown(media_type: str, text: str) -> Any:
    """Short, and the same from one run to the next."""
    ids = {id: f"{n:024x}" for n, id in enumerate(dict.fromkeys(_ID.findall(text)), 0xA1)}
    text = _MOMENT.sub("2026-12-01T09:00:00Z", _ID.sub(lambda id: ids[id[0]], text))
    if "json" in media_type:
        answer = json.loads(text, parse_float=lambda digits: float(f"{float(digits):.6g}"))
        cuts = (_cut(answer, most) for most in (_MOST_VALUES, 10, 5, 3))
        return next((cut for cut in cuts if _count(cut) <= _MOST_VALUES), _cut(answer, 2))
    text = re.sub(r"(?s)<(style|svg)\b.*?</\1>", r"<\1>…</\1>", text)
    # The metrics before these count all that this process has ever answered.
    text = text[max(0, text.find("# HELP simverdict_jobs")) :]
    lines = [line for line in text.splitlines() if line.strip()]
    return "\n".join(lines[:_MOST_LINES] + ["…"] * (len(lines) > _MOST_LINES))


def _cut(node: Any, most: int) -> Any:
    if isinstance(node, dict):
        return {key: _cut(value, most) for key, value in node.items()}
    return [_cut(item, most) for item in node[:most]] if isinstance(node, list) else node


def _count(node: Any) -> int:
    if isinstance(node, dict | list):
        return sum(map(_count, node.values() if isinstance(node, dict) else node))
    return 1


def agree(old: Any, new: Any) -> bool:
    """But for the last digits of figures, within text too, which differ between machines."""
    if type(old) is not type(new):
        return False
    if isinstance(old, dict):
        return list(old) == list(new) and all(agree(old[key], new[key]) for key in old)
    if isinstance(old, list):
        return len(old) == len(new) and all(map(agree, old, new))
    if isinstance(old, float):
        return math.isclose(old, new, rel_tol=1e-3, abs_tol=1e-6)
    if isinstance(old, str) and old != new:
        ours, theirs = _NUMBER.split(old), _NUMBER.split(new)
        figures = ([float(each) for each in parts[1::2]] for parts in (ours, theirs))
        return ours[::2] == theirs[::2] and agree(*figures)
    return old == new


def write() -> None:
    """An answer that still agrees is kept, so that another machine changes nothing."""
    old = json.loads(EXAMPLE_ANSWERS.read_bytes())
    answers = {
        name: old[name] if agree(old.get(name), new) else new
        for name, new in shown(responses()).items()
    }
    text = json.dumps(answers, indent=1, ensure_ascii=False)
    EXAMPLE_ANSWERS.write_text(text + "\n", encoding="utf-8")
