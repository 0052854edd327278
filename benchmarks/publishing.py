"""Putting a table of figures in its place on a page of the docs."""

import re
from collections.abc import Sequence
from pathlib import Path

DOCS = Path(__file__).resolve().parents[1] / "docs"


def markdown(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def marked(figure: str, met: bool) -> str:
    return figure if met else f"**{figure} ✗**"


def publish(page: str, name: str, table: str) -> None:
    """Replaces what stands between `<!-- name -->` and the next `<!-- end -->`."""
    path = DOCS / page
    text, count = re.subn(
        f"(<!-- {name} -->\n).*?(<!-- end -->)",
        lambda match: f"{match[1]}{table}\n{match[2]}",
        path.read_text(encoding="utf-8"),
        flags=re.DOTALL,
    )
    if count != 1:
        raise LookupError(f"{path} needs one place marked <!-- {name} --> … <!-- end -->")
    path.write_text(text, encoding="utf-8")
