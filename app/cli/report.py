"""The command that reports on files."""

import inspect
import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Literal

import typer
from pydantic import ValidationError

from app import loading, progress
from app.cli.setup import checked_settings, say, stop
from app.errors import Refusal
from app.limits import enforce
from app.tables.options import DateOrder, Decimal, Layout, Overrides, ShortTimes
from app.tables.table import RowKind


def report(
    files: Annotated[
        list[Path],
        typer.Argument(exists=True, dir_okay=False, help="The files to read as one table."),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", dir_okay=False, help="Where to write the report.")
    ] = Path("report.html"),
    role: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN=ROLE", help="Corrects a column's role. May be repeated."),
    ] = None,
    row_kind: Annotated[RowKind | None, typer.Option(help="Corrects what a row is.")] = None,
    confidence: float = 0.95,
    relative_precision: float = 0.05,
    series_kind: Literal["level", "observations"] | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: Decimal | None = None,
    date_order: DateOrder | None = None,
    header_line: Annotated[int | None, typer.Option(min=0)] = None,
    sheet: str | None = None,
    layout: Layout | None = None,
    short_times: ShortTimes | None = None,
    cells: Annotated[
        str | None, typer.Option(metavar="B10:U14", help="The range that holds the table.")
    ] = None,
) -> None:
    """Say what the files show, and write it up as one HTML page. Needs no server."""
    with loading.for_good():
        from app.reports.files import report_on
        from app.reports.views import gravest_first
        from app.tables.reading import File

    checked_settings()
    if any(output.resolve() == file.resolve() for file in files):
        stop("The report would overwrite one of the files. Name another with -o.")
    overrides = Overrides(
        encoding, delimiter, decimal, date_order, header_line, sheet, layout, short_times, cells
    )
    try:
        enforce("body_bytes", sum(file.stat().st_size for file in files), "Send less at a time.")
        with _progress_shown():
            answer, notes, page = report_on(
                [File(file.name, file.read_bytes()) for file in files],
                overrides,
                roles=dict(each.rpartition("=")[::2] for each in role or ()),
                row_kind=row_kind,
                series_kind=series_kind,
                confidence=confidence,
                relative_precision=relative_precision,
            )
        output.write_text(page, encoding="utf-8")
    except Refusal as refusal:
        stop(re.sub(r"`(\w+)`", lambda name: _as_flag(name[1]), refusal.detail))
    except ValidationError as error:
        fault = error.errors()[0]
        stop(f"{_as_flag(str(fault['loc'][0]))}: {fault['msg']}.")
    except OSError as error:
        stop(f"{error.filename}: {error.strerror}.")
    warnings = gravest_first([each.model_dump() for each in answer.warnings])
    lines = [
        answer.summary,
        *(measure.summary for measure in answer.result.measures[2:10]),  # it has the first two
        *(f"Warning: ({each['severity']}) {each['message']}" for each in warnings),
        *(f"Note: {note}" for note in notes),
        f"The report is in {output}.",
    ]
    for line in lines:
        say("".join(filter(str.isprintable, line)))  # a name must not steer the terminal


def _as_flag(field: str) -> str:
    options = {"roles": "role"} | {name: name for name in inspect.signature(report).parameters}
    return f"--{options[field].replace('_', '-')}" if field in options else field


@contextmanager
def _progress_shown() -> Iterator[None]:
    """At most once a second, so that quick work stays quiet."""
    shown = time.monotonic()

    def show(share: float) -> None:
        nonlocal shown
        if time.monotonic() > shown + 1:
            shown = time.monotonic()
            ending = "\r" if sys.stderr.isatty() else "\n"
            typer.echo(f"{share:4.0%} done{ending}", err=True, nl=False)

    with progress.listening(show):
        yield
