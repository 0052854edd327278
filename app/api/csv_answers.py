"""A table as an answer in CSV, safe to open in a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

from fastapi import Request, Response

from app.api.headers import qualities
from app.reports.layouts import main_table
from app.wording import number_label

MEDIA_TYPE = "text/csv"
TRUSTED = "Simverdict-Trusted"
DOCUMENTED: dict[str, Any] = {"content": {MEDIA_TYPE: {"schema": {"type": "string"}}}}

# Where a spreadsheet would see a formula begin. Some split cells at semicolons or tabs, whatever
# the quotation marks. A sign by itself is no formula.
_FORMULA = re.compile(r'(?:^|(?<=[;\t\r\n]))(?=[ "]*+[-+=@－＋＝＠].)', re.DOTALL)


def wants_csv(request: Request) -> bool:
    """Whether `Accept` ranks CSV above JSON or, if they rank alike, names it first."""
    wanted = qualities(request.headers, "accept")
    offered = [kind for kind, q in wanted.items() if q and kind in (MEDIA_TYPE, "application/json")]
    return max(offered, key=wanted.__getitem__, default=None) == MEDIA_TYPE


def written(header: Sequence[str], rows: Iterable[Iterable[object]]) -> bytes:
    """UTF-8, as in RFC 4180. None is an empty cell, and numbers keep every digit."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue().encode()


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return number_label(value)
    return _FORMULA.sub("'", value) if isinstance(value, str) else value


def response(content: bytes, stem: str) -> Response:
    """`stem` names the file, and must not be a user's text."""
    headers = {"Content-Disposition": f'attachment; filename="{stem}.csv"', "Vary": "Accept"}
    return Response(content, headers=headers, media_type=MEDIA_TYPE)


def of_answer(answer: dict[str, Any]) -> Response:
    """Its main table. The rows cannot hold its doubts, so a header says whether there are any."""
    table = main_table(answer["analysis"], answer["result"])
    found = response(written(*table.flattened()), answer["analysis"].replace("/", "-"))
    if answer.get("trusted") is not None:
        found.headers[TRUSTED] = str(answer["trusted"]).lower()
    return found
