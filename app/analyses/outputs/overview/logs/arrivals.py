"""A log's arrivals. Its runs or days are the cycles."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from app import wording
from app.analyses.outputs.overview.layout import POINTER
from app.analyses.outputs.overview.logs.log import Log, Measure
from app.analyses.shared.arrivals.charts import rate_chart
from app.analyses.shared.arrivals.result import ArrivalsResult, arrivals_result
from app.analyses.shared.arrivals.wording import arrivals_finding, schedule_advice
from app.errors import Refusal, quoted
from app.schemas.envelope import Chart
from app.schemas.gaps import longest_plausible
from app.schemas.schedules import Unit
from app.stats.core.arrays import Floats, Ints
from app.stats.core.samples import Observations, Origin
from app.stats.inputs.arrivals.checks import check_arrivals
from app.stats.inputs.arrivals.clock import DAY
from app.stats.inputs.arrivals.cycles import ArrivalTimes
from app.stats.inputs.arrivals.process import fit_arrival_times
from app.stats.inputs.arrivals.strays import strays
from app.stats.inputs.arrivals.visits import MOST_VISITS, SLACK, are_unlike_visits, by_date
from app.stats.logs.durations import difference, starts_of
from app.tables.layout.names import letters
from app.warnings import Diagnostic, WarningCode

GAPS = "time between arrivals"

# A logger that writes a row as each entity leaves has only this clock.
_NO_ARRIVAL = re.compile("simtime|^end|finish|exit|leav|complet")
_SUMO_DELAY = "departDelay"
_FEWEST_ARRIVALS = 10
_CHANGING = (
    "The arrival rate changes with time, so every mean is an average over busy and quiet periods. "
    "To choose the periods, the cycle or the unit, send the first clock to inputs/arrivals."
)
_JOINED = Diagnostic(
    WarningCode.ASSUMED_EXPOSURE,
    "The days were observed at different hours, so they were laid end to end, each from its first "
    "arrival to its last. The times in the arrivals' result count the time observed.",
    POINTER,
)


@dataclass(frozen=True)
class Arrivals:
    result: ArrivalsResult
    summary: str
    warnings: Sequence[Diagnostic]
    chart: Callable[[], Chart]


def are_arrivals(log: Log) -> bool:
    is_only_clock = len(log.clocks) == 1 and log.layout.row_kind == "entity"
    return not (log.is_relative or (is_only_clock and _NO_ARRIVAL.search(letters(log.clocks[0]))))


def when_due(log: Log, rows: Ints) -> tuple[Log, Ints]:
    """SUMO's `depart` is when a vehicle got onto the road, which a jam can put off for long."""
    table = log.table
    if log.clocks[0] != "depart" or _SUMO_DELAY not in table.named("measure"):
        return log, rows
    delays = np.nan_to_num(table.cells(_SUMO_DELAY).numbers)
    due = replace(table.cells("depart"), numbers=np.maximum(0, np.round(log.times - delays, 6)))
    moved = replace(table, cells=lambda name: due if name == "depart" else table.cells(name))
    order = np.lexsort((due.numbers[rows], log.sessions[rows]))
    return Log(replace(log.layout, table=moved)), rows[order]


def without_strays(log: Log, rows: Ints) -> tuple[Ints, list[Diagnostic]]:
    """In a short study, one mistyped hour would add a lull of hours that nobody watched."""
    visits = np.split(rows, starts_of(log.days[rows])[1:])
    if len(visits) > (MOST_VISITS if log.in_seconds else 1):
        return rows, []
    far = np.concatenate([strays(log.times[visit]) for visit in visits])
    kept = np.split(log.times[rows[~far]], starts_of(log.days[rows[~far]])[1:])
    if not far.any() or (log.in_seconds and max(map(np.ptp, kept)) > DAY / 2):
        return rows, []
    lines = list(map(str, np.sort(log.table.lines[rows[far]])))
    message = (
        f"{wording.counted(len(lines), 'arrival')}, on line{'s' * (len(lines) > 1)} "
        f"{wording.series(lines)}, came long before or after the rest. The arrival rate and the "
        f"gaps leave that time out, as not observed. Check {quoted(log.clocks[0])} there."
    )
    return rows[~far], [Diagnostic(WarningCode.OUTLIERS, message, POINTER)]


def gaps_of(log: Log, rows: Ints) -> Measure:
    """Within each run or day, and without breaks such as nights."""
    gaps = difference(log.times[rows[1:]], log.times[rows[:-1]])
    within = np.diff(log.sessions[rows]) == 0
    kept = within & (gaps <= longest_plausible(gaps[within]))
    return Measure(GAPS, "gap", rows[1:][kept], gaps[kept], in_seconds=log.in_seconds)


def find_arrivals(log: Log, rows: Ints, confidence: float, *, has_all: bool) -> Arrivals | None:
    """Of one scenario's `rows`. `has_all` if the log shows that it lists the unfinished too."""
    if len(rows) < _FEWEST_ARRIVALS:
        return None
    try:
        times, notes = _times(log, rows, has_all=has_all)
        found = fit_arrival_times(times)
    except Refusal:
        return None
    unit: Unit | None = "seconds" if log.in_seconds or found.clock != "model" else None
    noun = "log" if notes else "run"
    summary = arrivals_finding(found, unit, confidence, noun if found.clock == "model" else None)
    if notes:
        summary = f"The days were observed at different hours, and are laid end to end. {summary}"
    if found.verdict == "time_varying":
        summary += f" {schedule_advice(found)}"
        notes.append(Diagnostic(WarningCode.TIME_VARYING, _CHANGING, POINTER))
    return Arrivals(
        arrivals_result(found, confidence, unit),
        summary,
        [*notes, *check_arrivals(found)],
        lambda: rate_chart(found, unit, confidence),
    )


def _times(log: Log, rows: Ints, *, has_all: bool) -> tuple[ArrivalTimes, list[Diagnostic]]:
    origin, every = Origin(POINTER, log.clocks[0]), log.times[rows]
    source = log.layout.selection(log.clocks[0]).source(rows)
    times = ArrivalTimes.of(Observations(origin, every, rows=source))
    sessions = np.split(every, starts_of(log.sessions[rows])[1:])
    if times.clock == "model":
        runs = sessions if len(times.runs) > 1 else times.runs
        return replace(times, runs=_while_all_ran(log, rows, runs, has_all=has_all)), []
    if not log.is_dated:
        times = replace(times, runs=sessions)
    elif len(times.runs) == 1:
        times = replace(times, runs=[np.sort(every)], clock="dates")
        sessions = by_date(every)
    else:
        return replace(times, clock="dates"), []
    if are_unlike_visits(sessions):
        gaps = np.concatenate([np.diff(each) for each in sessions])
        return ArrivalTimes(origin, [np.cumsum(gaps)]), [_JOINED]
    return times, []


def _while_all_ran(log: Log, rows: Ints, runs: list[Floats], *, has_all: bool) -> list[Floats]:
    """The rate would seem to fall where some runs are over, or where only the quick are listed."""
    lasts = np.array([run.max() for run in runs])
    gap = sum(float(np.ptp(run)) for run in runs) / len(rows)
    end = lasts.min() if np.ptp(lasts) > SLACK * gap else np.inf
    if len(log.clocks) > 1 and not has_all:
        stays = log.table.cells(log.clocks[-1]).numbers[rows] - log.times[rows]
        if len(stays := stays[~np.isnan(stays)]):
            end = min(end, log.ends[rows].max() - np.quantile(stays, 0.9))
    kept = [run[run <= end] for run in runs]
    is_most = 2 * sum(map(len, kept)) > len(rows) and all(map(len, kept))
    return kept if is_most else runs
