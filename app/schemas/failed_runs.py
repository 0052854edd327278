"""Runs that a table marks as failed, and that have figures all the same."""

from collections.abc import Container

import numpy as np

from app import wording
from app.errors import listed, quoted
from app.schemas.lookup import cell_label
from app.stats.core.arrays import Ints
from app.tables.layout.statuses import failed_rows, may_be_status
from app.tables.table import Table, combined_levels
from app.warnings import Diagnostic, WarningCode

_MOST_SEARCHED = 20  # columns of text


def check_failed_runs(
    table: Table, rows: Ints, known: Container[str], pointer: str, cure: str
) -> list[Diagnostic]:
    """Among these rows. The request names the `known` columns, so their meaning is no news."""
    if not (table.row_kind == "run" or table.named("replication")):
        return []
    headings = [h for h in table.headings if h.name not in known and may_be_status(h)]
    for name in (heading.name for heading in headings[:_MOST_SEARCHED]):
        cells = table.cells(name)
        if (failed := failed_rows(name, cells)) is None or not failed[rows].any():
            continue
        runs = _runs_of(table)
        if np.intersect1d(runs[failed], runs[~failed]).size:
            continue  # what failed is a job or a machine within the run
        counted = rows[failed[rows]]
        firsts = np.sort(counted[np.unique(runs[counted], return_index=True)[1]])
        marks = dict.fromkeys(cell_label(cells, row) for row in firsts[:100])
        message = (
            f"{quoted(name)} says {listed(list(marks))} for {wording.counted(len(firsts), 'run')}, "
            f"first on line {table.lines[firsts[0]]}, whose figures were counted. A run that "
            f"stopped early is not like the rest: make each again. {cure}"
        )
        return [Diagnostic(WarningCode.FAILED_RUNS, message, pointer)]
    return []


def _runs_of(table: Table) -> Ints:
    if table.row_kind == "run":
        return np.arange(len(table.lines))
    keys = [*table.named("scenario"), *table.named("replication")]
    return combined_levels(list(map(table.cells, keys)))
