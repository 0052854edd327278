"""What a table's other columns say against taking its figures as they stand."""

import re
from collections.abc import Container, Sequence

import numpy as np

from app import wording
from app.errors import listed, quoted
from app.schemas.lookup import cell_label
from app.stats.core.arrays import Ints
from app.tables.layout.names import UNIT_NAME, is_called, letters
from app.tables.layout.statuses import (
    failed_rows,
    may_tell_of_failure,
    may_tell_of_service,
    unserved_rows,
)
from app.tables.table import Table, combined_levels
from app.warnings import Diagnostic, WarningCode

_MOST_SEARCHED = 20  # columns
_TIME_UNITS = [
    re.compile(spellings)
    for spellings in (
        "ms|msecs?|milliseconds?",
        "s|secs?|seconds?|sek",
        "m|mins?|minutes?",
        "h|hrs?|hours?|std",
        "d|days?",
    )
]


def check_failed_runs(
    table: Table, rows: Ints, known: Container[str], pointer: str, cure: str
) -> list[Diagnostic]:
    """Among these rows. The request names the `known` columns, so their meaning is no news."""
    if not (table.row_kind == "run" or table.named("replication")):
        return []
    names = [h.name for h in table.headings if h.name not in known and may_tell_of_failure(h)]
    for name in names[:_MOST_SEARCHED]:
        cells = table.cells(name)
        if (failed := failed_rows(name, cells)) is None or not failed[rows].any():
            continue
        runs = _runs_of(table)
        if np.intersect1d(runs[failed], runs[~failed]).size:
            continue  # what failed is a job or a machine within the run
        counted = rows[failed[rows]]
        firsts = np.sort(counted[np.unique(runs[counted], return_index=True)[1]])
        message = (
            f"Column {quoted(name)} shows {wording.counted(len(firsts), 'run')} that failed or "
            f"stopped early: see {quoted(cell_label(cells, firsts[0]))} on line "
            f"{table.lines[firsts[0]]}. Such figures are not like the rest, yet they were counted. "
            f"Make those runs again. {cure}"
        )
        return [Diagnostic(WarningCode.FAILED_RUNS, message, pointer)]
    return []


def _runs_of(table: Table) -> Ints:
    if table.row_kind == "run":
        return np.arange(len(table.lines))
    keys = [*table.named("scenario"), *table.named("replication")]
    return combined_levels(list(map(table.cells, keys)))


def check_unserved(
    table: Table, rows: Ints, measures: Sequence[str], known: Container[str], pointer: str
) -> list[Diagnostic]:
    """A model often starts each customer's wait at 0, and so leaves it for those who go away."""
    if table.row_kind != "entity":
        return []
    for name in (n for n in table.names if n not in known and may_tell_of_service(n)):
        if (marks := unserved_rows(name, table.cells(name))) is None or not marks[rows].any():
            continue
        served, unserved = rows[~marks[rows]], rows[marks[rows]]
        for measure in measures:
            values = table.cells(measure).numbers
            if measure != name and (values[unserved] == 0).all() and (values[served] > 0).any():
                message = (
                    f"By column {quoted(name)}, {len(unserved):,} were not served. All have 0 in "
                    f"{quoted(measure)}, which lowers its mean. For the mean of those who were "
                    "served, empty those cells."
                )
                doubt = "those who were not served count as zeros"
                return [Diagnostic(WarningCode.UNFINISHED, message, pointer, doubt)]
    return []


def check_units(
    table: Table, rows: Ints, measures: Sequence[str], pointer: str
) -> list[Diagnostic]:
    """Only units of time, since a hospital's units are its wards."""
    for name in table.names:
        if not (match := UNIT_NAME.fullmatch(letters(name))):
            continue
        if match["of"] not in ("", "time") and not any(match["of"] in letters(m) for m in measures):
            continue
        cells = table.cells(name)
        words = [cells.words[code] for code in np.unique(cells.codes[rows]) if code >= 0]
        units = [[w for w in words if is_called(w, unit)] for unit in _TIME_UNITS]
        if len(found := [spellings[0] for spellings in units if spellings]) > 1:
            message = (
                f"Column {quoted(name)} gives some rows in one unit and some in another: "
                f"{listed(found)}. Nothing was converted. Put all the figures into one unit."
            )
            return [Diagnostic(WarningCode.MIXED_UNITS, message, pointer)]
    return []
