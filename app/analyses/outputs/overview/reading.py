"""Says what a row was taken to be, and warns where another reading is as plausible."""

import re
import unicodedata
from itertools import permutations

import numpy as np

from app import wording
from app.analyses.outputs.overview.layout import POINTER, Layout
from app.analyses.outputs.overview.reshaping import naming_measures
from app.analyses.outputs.overview.schemas import OverviewRequest
from app.errors import listed, quoted
from app.schemas.side_columns import check_failed_runs, check_units, check_unserved
from app.tables.layout.evidence import rows_are
from app.tables.layout.names import (
    METRIC_NAME,
    PERIOD_NAME,
    SEED_NAME,
    STEP_NAME,
    TIME_NAME,
    are_numbered_alike,
    is_called,
    is_replication_name,
)
from app.tables.layout.roles import SIMULATORS
from app.tables.layout.statuses import may_tell_of_failure
from app.tables.layout.structure import Structure, given
from app.tables.table import AnyRole
from app.warnings import Diagnostic, WarningCode

_FEWEST_STEPS = 10  # a run; fewer rows are as likely to be results of scenarios with no name
_MOST_RERUNS = 3  # rows a run
_MOST_NAMED = 60  # rows; more names are those of people or things
_MOST_STATISTICS = 8  # rows
_ROUNDING = 0.002  # of a sum of shares
_SERIAL = re.compile(r"\D*\d+")

_RESHAPED = {
    "turned": "Each row was taken as one measure, and each column as a run.",
    "long": "Each row was taken as one measure's value.",
    "wide": "Each numbered column was taken as one run.",
    "rivals": "Each row was taken as one run, and each column as a scenario.",
    "passes": "Each row was taken as one run, and each pass through the run numbers as a scenario.",
    "slots": "Each figure was taken as that of one period of the day.",
    "agents": "Each row was taken as one agent at one step, and each step's agents were averaged.",
}


def row_sentence(layout: Layout) -> str:
    def column(role: AnyRole, words: str) -> str:
        return "".join(words.format(quoted(name)) for name in layout.table.named(role)[:1])

    if layout.reshaped:
        return _RESHAPED[layout.reshaped]
    match layout.row_kind:
        case "run" if layout.has_one_run_each:
            row = "the result of one scenario"
        case "run":
            row = "one run" + column("replication", ", numbered by {}")
        case "step":
            row = "a step of a run" + (column("time", ", timed by {}") or ", in the file's order")
        case "entity":
            row = "one entity, such as a customer" + column("entity", ", named by {}")
        case "event":
            row = "an event" + column("event", ", named by {}") + column("entity", ", of one {}")
        case "frequency":
            row = "a value" + column("count", ", seen as often as {} says")
        case "value":
            row = "one observation"
    return f"Each row was taken as {row}."


def layout_warnings(request: OverviewRequest, layout: Layout) -> list[Diagnostic]:
    found = []
    if layout.has_one_run_each:
        message = (
            "Each scenario has one figure for each measure, so nothing shows whether a difference "
            "is more than chance. Send a row for each replication."
        )
        found.append(Diagnostic(WarningCode.ONE_RUN_EACH, message, POINTER))
    if request.row_kind is None and (unsure := _other_reading(request, layout)):
        found.append(unsure)
    found += _side_doubts(request, layout)
    if twins := _spelt_alike(layout):
        message = f"{listed(twins)} were taken as two scenarios. If they are one, spell them alike."
        doubt = "one scenario seems to be spelt in two ways"
        found.append(Diagnostic(WarningCode.ASSUMED_LAYOUT, message, POINTER, doubt))
    return found


def _side_doubts(request: OverviewRequest, layout: Layout) -> list[Diagnostic]:
    """In the table as it was stored, since reshaping drops such columns."""
    table, known = request.dataset, request.roles or {}
    headings = [each for each in table.headings if each.role == "measure"][:_MOST_NAMED]
    measures = [each.name for each in headings]
    measured = np.zeros(len(table.lines), dtype=bool)
    for heading in headings:
        if not may_tell_of_failure(heading):
            measured |= ~np.isnan(table.cells(heading.name).numbers)
    rows = np.flatnonzero(measured)
    has_metrics = any(is_called(name, METRIC_NAME) for name in table.names)
    cure = (
        "If they are true results of the model, give that column a role: `measure`, or `other` to "
        "ignore it."
    )
    return [
        *check_failed_runs(table, rows, known, POINTER, cure),
        *check_unserved(table, rows, measures, known, POINTER),
        *([] if has_metrics else check_units(table, rows, measures, POINTER)),
    ]


def _spelt_alike(layout: Layout) -> list[str]:
    """Two names that differ only in case, width or a closing stop; but A and a may be meant."""
    seen: dict[str, str] = {}
    for name in layout.scenarios:
        key = unicodedata.normalize("NFKC", name).casefold().rstrip(". ")
        if len(key) > 2 and seen.setdefault(key, name) != name:
            return [seen[key], name]
    return []


def _other_reading(request: OverviewRequest, layout: Layout) -> Diagnostic | None:
    table, runs, doubt = layout.table, quoted(layout.replication or ""), None
    if layout.reshaped == "passes":
        message = (
            f"The numbers in {runs} start again, and no column says what changed. Add the missing "
            "factor as a column; or, if the rows are steps of runs, set `row_kind` to `step`."
        )
    elif layout.reshaped == "rivals" and not request.roles:
        message = (
            "The columns look like one measure under several scenarios. If they are different "
            "measures, give one the role `measure`; if observations, set `row_kind` to `value`."
        )
    elif layout.reshaped == "turned":
        message = (
            "The columns have no names, and each row's values are alike, so they were taken as "
            "runs of one measure. If the columns are the measures, set `row_kind` to `value`."
        )
    elif not request.roles and (metric := _mixing_measures(layout)):
        doubt = "the rows seem to be different measures, which cannot be compared"
        message = (
            f"{quoted(metric)} seems to name measures, not scenarios. Send a row for each run and "
            "a column for each measure; or, if they are scenarios, say so in `roles`."
        )
    elif layout.row_kind in ("run", "value") and _has_bounds_for_rows(layout):
        doubt = "the rows seem to be a mean and its bounds, not data"
        message = (
            "In every column, one row lies midway between two others, as a mean does between the "
            "ends of its interval. Send the runs that they summarize."
        )
    elif layout.row_kind in ("run", "value") and (shares := _holding_shares(layout)):
        doubt = "the rows seem to be the shares of a distribution, not data"
        message = (
            f"The values of {quoted(shares)} add up to 1. Send the values that were counted, or "
            "their counts in a column called frequency."
        )
    elif not request.roles and (label := _naming_rows(layout)):
        doubt = "each row has a name of its own, so they may not be observations of one thing"
        message = (
            f"{quoted(label)} names each row. If the rows are things to compare, give it the role "
            "`scenario`; if periods with counts of arrivals, use inputs/arrivals; if observations, "
            "set `row_kind` to `value`."
        )
    elif _may_be_reruns(layout):
        doubt = "run numbers repeat, as when runs were made again and added to the file"
        message = (
            f"Some numbers in {runs} stand twice or more. If those rows are reruns, keep one row "
            "for each run; if they are its customers or steps, set `row_kind`."
        )
    elif layout.row_kind == "run" and _rows_are(layout) != "runs":
        doubt = "nothing shows that the rows are runs"
        message = (
            "No column numbers the runs, and the scenarios have unequal numbers of rows. If each "
            "row is a run, set `row_kind` to `run`; if a customer or the like, to `entity`. If "
            "another column tells the rows apart, give it the role `scenario`."
        )
    elif layout.row_kind == "step" and layout.replication and not (layout.time or layout.reshaped):
        message = (
            f"The numbers in {runs} repeat, and no column gives a time or tells the rows apart. "
            "They were taken as each run's observations, in order. If they are results of "
            "different scenarios, add a column that names those."
        )
        if layout.rows_per_run < _FEWEST_STEPS:
            doubt = "run numbers repeat, and nothing says whether as steps or as scenarios"
    elif layout.row_kind == "entity" and not (table.named("entity") or layout.time):
        if (groups := table.named("group")) and not request.roles:
            message = (
                f"The values of {quoted(groups[0])} were taken as types of entity. If they are "
                "scenarios, and each row is a run, set `row_kind` to `run`."
            )
        elif _lacks_run_numbers(layout):
            doubt = "nothing says which rows come from which run"
            message = (
                "Each scenario has many rows and no run numbers, so they were taken as the "
                "entities of one run. If they come from several, add a column that numbers the "
                "runs; if each is a run, set `row_kind` to `run`."
            )
        else:
            return None
    elif flag := _flag_taken_as_result(request, layout):
        message = (
            f"{quoted(flag)} follows no plan, so it was taken for a result of each run. If it is a "
            "setting, give it the role `scenario`."
        )
    elif role := _found_without_a_name(request, layout):
        message = (
            f"{quoted(table.named(role)[0])} was taken for the {role}, by its values alone. If it "
            "is a setting, give it the role `scenario`."
        )
    else:
        return None
    return Diagnostic(WarningCode.ASSUMED_LAYOUT, message, POINTER, doubt)


def _mixing_measures(layout: Layout) -> str | None:
    """P1, P2 and P3 are one measure, whatever their column is called."""
    metric = naming_measures(layout.table, {}) if len(layout.scenarios) > 1 else None
    return None if metric and are_numbered_alike(layout.table.cells(metric).words) else metric


def _may_be_reruns(layout: Layout) -> bool:
    """A batch script stamps each row with the time at which it was written."""
    is_stamped = layout.time and layout.table.type_of(layout.time) == "timestamp"
    is_numbered = layout.replication and layout.row_kind != "event"
    return bool(is_stamped and is_numbered) and 1 < layout.rows_per_run <= _MOST_RERUNS


def _lacks_run_numbers(layout: Layout) -> bool:
    table = layout.table
    is_bare = not (table.named("entity") or table.named("group") or layout.time)
    return layout.row_kind == "entity" and is_bare and _rows_are(layout) == "entities"


def _rows_are(layout: Layout) -> str:
    table = layout.table
    if table.format.startswith(SIMULATORS) or layout.replication:
        return "runs"
    seeds = [name for name in table.names if is_called(name, SEED_NAME)]
    scenarios = table.named("scenario")
    columns = Structure({name: table.cells(name) for name in [table.names[0], *scenarios, *seeds]})
    return rows_are(columns, given("scenario", scenarios))


def _has_bounds_for_rows(layout: Layout) -> bool:
    """Round numbers lie midway by chance, so only columns of long ones count."""
    table = layout.table
    if len(table.lines) > _MOST_STATISTICS or layout.replication or len(layout.scenarios) > 1:
        return False
    columns = [table.cells(name).numbers for name in table.named("measure")]
    with np.errstate(all="ignore"):
        long = [
            each for each in columns if np.isfinite(each).all() and (each != each.round(3)).any()
        ]
        return len(long) > 1 and any(
            np.allclose(mean - low, high - mean, rtol=1e-3, atol=0) and (low < high).any()
            for low, mean, high in permutations(np.transpose(long), 3)
        )


def _holding_shares(layout: Layout) -> str | None:
    """Runs may add up to 1 by chance, but they differ less than a distribution's shares do."""
    groups = layout.scenarios.values()
    are_runs = is_replication_name(layout.replication or "")
    if are_runs or not all(3 < len(rows) <= _MOST_NAMED for rows in groups):
        return None
    for name in layout.table.named("measure"):
        parts = [np.nan_to_num(layout.table.cells(name).numbers[rows]) for rows in groups]
        if all(
            0 <= each.min() <= each.max() < 1
            and abs(each.sum() - 1) < _ROUNDING
            and each.std() > each.mean() / 2
            for each in parts
        ):
            return name
    return None


def _naming_rows(layout: Layout) -> str | None:
    """A first column with a name for each row, such as a resource's or a period's; not an id."""
    first, rows = layout.table.headings[0], len(layout.table.lines)
    are_pooled = layout.row_kind in ("run", "value") and len(layout.scenarios) < rows <= _MOST_NAMED
    if not are_pooled or layout.replication or (first.type, first.role) != ("text", "other"):
        return None
    words = layout.table.cells(first.name).words
    return first.name if len(words) == rows and not all(map(_SERIAL.fullmatch, words)) else None


def _flag_taken_as_result(request: OverviewRequest, layout: Layout) -> str | None:
    """Where no other column tells scenarios apart, it may be the one that does."""
    if request.roles or len(layout.scenarios) > 1 or layout.reshaped:
        return None
    others = request.dataset.named("other")
    return next((name for name in layout.table.named("measure") if name in others), None)


def _found_without_a_name(request: OverviewRequest, layout: Layout) -> AnyRole | None:
    """Run numbers and steps look just like a setting that goes 1, 2, 3."""
    table, run, time = layout.table, layout.replication, layout.time
    if request.roles or table.row_kind is None or table.format.startswith(SIMULATORS):
        return None
    if run and table.type_of(run) == "number" and not is_replication_name(run):
        return "replication"
    if time and table.row_kind == "step" and table.type_of(time) == "number":
        return None if is_called(time, STEP_NAME, TIME_NAME, PERIOD_NAME) else "time"
    return None


def advice_on_run_numbers(request: OverviewRequest, layout: Layout) -> str:
    if request.row_kind or not _lacks_run_numbers(layout):
        return ""
    return "If the rows come from several runs, add a column that numbers the runs."


def advice_on_sheets(layout: Layout) -> str:
    if len(sheets := layout.table.sheets) < 2:
        return ""
    return f"The workbook has {len(sheets):,} sheets: to read another, choose that sheet."


def advice_on_factors(layout: Layout) -> str:
    if len(layout.factors) < 2 or len(layout.scenarios) < 4:
        return ""
    factors = wording.series(list(map(quoted, layout.factors)), most=4)
    return f"The scenarios differ in {factors}: comparisons/metamodel says how much each matters."
