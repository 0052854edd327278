"""What a table's other columns say against taking its figures as they stand."""

import re
from collections.abc import Container, Sequence

import numpy as np

from app import wording
from app.errors import listed, quoted
from app.schemas.lookup import cell_label
from app.stats.core.arrays import Ints
from app.tables.layout.names import METRIC_NAME, is_called
from app.tables.layout.statuses import failed_rows, may_tell_of_failure
from app.tables.table import Table, combined_levels
from app.tables.text.flags import as_flags
from app.warnings import Diagnostic, WarningCode

_MOST_SEARCHED = 20  # columns
_SERVED = re.compile("(?:is|was)?(?:served|completed?|finished|done|treated|departed)")
_UNIT = re.compile("(?:time)?(?:units?|einheit|unidad|unidade|unite)|uom")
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
            f"By {quoted(name)}, {wording.counted(len(firsts), 'run')} failed or stopped early, "
            f"such as the one with {quoted(cell_label(cells, firsts[0]))} on line "
            f"{table.lines[firsts[0]]}. The figures were counted all the same, though such a run "
            f"is not like the rest: make each again. {cure}"
        )
        return [Diagnostic(WarningCode.FAILED_RUNS, message, pointer)]
    return []


def _runs_of(table: Table) -> Ints:
    if table.row_kind == "run":
        return np.arange(len(table.lines))
    keys = [*table.named("scenario"), *table.named("replication")]
    return combined_levels(list(map(table.cells, keys)))


def check_unserved(
    table: Table, rows: Ints, measures: Sequence[str], pointer: str
) -> list[Diagnostic]:
    """A model often starts each customer's wait at 0, and so leaves it for those who still wait."""
    if table.row_kind != "entity":
        return []
    for name in (name for name in table.names if is_called(name, _SERVED)):
        if (flags := as_flags(table.cells(name))) is None:
            continue
        served, unserved = rows[flags[rows] == 1], rows[flags[rows] == 0]
        for measure in (each for each in measures if each != name and len(unserved)):
            values = table.cells(measure).numbers
            if (values[unserved] == 0).all() and (values[served] > 0).any():
                message = (
                    f"All {len(unserved):,} rows that {quoted(name)} marks as false have 0 in "
                    f"{quoted(measure)}, which lowers its mean. Empty those cells, or better, let "
                    "everyone finish."
                )
                doubt = "those who were not served count as zeros"
                return [Diagnostic(WarningCode.UNFINISHED, message, pointer, doubt)]
    return []


def check_units(table: Table, rows: Ints, groups: Sequence[str], pointer: str) -> list[Diagnostic]:
    """Only units of time, since a hospital's units are its wards. Measures may differ in theirs."""
    if any(is_called(name, METRIC_NAME) for name in groups):
        return []
    for name in (name for name in table.names if is_called(name, _UNIT)):
        cells = table.cells(name)
        words = [cells.words[code] for code in np.unique(cells.codes[rows]) if code >= 0]
        units = [[w for w in words if is_called(w, unit)] for unit in _TIME_UNITS]
        if len(found := [spellings[0] for spellings in units if spellings]) > 1:
            message = (
                f"{quoted(name)} gives some rows in one unit and some in another: {listed(found)}. "
                "Nothing was converted. Put all the figures into one unit, and send them again."
            )
            return [Diagnostic(WarningCode.MIXED_UNITS, message, pointer)]
    return []
