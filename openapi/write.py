"""Writes what is made from the code: the OpenAPI document with its answers, and the docs' table
of warnings.
"""

import json
import re
from pathlib import Path

from app.main import create_app
from app.settings import Settings
from app.warnings import WarningCode
from openapi import examples

WARNINGS_PAGE = Path(__file__).parents[1] / "docs" / "warnings.md"


def warnings_table() -> str:
    rows = [
        f"| `{code}` | {code.given_when} | {code.severity}"
        + (f"; doubt if {code.doubt_when} |" if code.doubt_when else " |")
        for code in sorted(WarningCode, key=str)
    ]
    return "\n".join(["| Code | Given when | Severity |", "|---|---|---|", *rows])


if __name__ == "__main__":
    examples.write()
    text = json.dumps(create_app(Settings()).openapi(), indent=1, ensure_ascii=False)
    Path(__file__).with_name("openapi.json").write_text(text + "\n", encoding="utf-8")
    page = WARNINGS_PAGE.read_text(encoding="utf-8")
    page = re.sub(r"\| Code \|.*(\n\|.*)*", lambda _: warnings_table(), page)
    WARNINGS_PAGE.write_text(page, encoding="utf-8")
