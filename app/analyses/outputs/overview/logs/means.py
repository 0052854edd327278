"""A measure's mean in each scenario: from one figure a run, or else from within the only run."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from app import wording
from app.analyses.outputs.overview.layout import POINTER
from app.analyses.outputs.overview.logs.log import Log, Measure
from app.analyses.outputs.overview.replications import compare_runs
from app.analyses.outputs.overview.scenarios import Compared, ranking_chart, scenario_mean
from app.analyses.outputs.overview.schemas import MeasureFinding, OverviewRequest, ScenarioMean
from app.errors import Code, Refusal
from app.stats.checks.independence import check_independent_inputs, is_sorted
from app.stats.checks.outliers import check_codes, check_outliers
from app.stats.checks.sensitivity import Conclusion, Replacements
from app.stats.core.arrays import Floats
from app.stats.core.estimates import Bounds
from app.stats.core.extremes import far_results, stray_values
from app.stats.core.intervals import Interval
from app.stats.core.samples import Observations, Origin, Rows
from app.stats.inputs.arrivals.clock import DAY
from app.stats.logs.averages import means_by
from app.stats.logs.durations import starts_of
from app.stats.outputs.ratio import ratio_of_totals
from app.stats.steady_state.estimation import estimate_steady_state
from app.stats.steady_state.runs import Run
from app.stats.steady_state.series import Series, TimePersistent
from app.warnings import Diagnostic, WarningCode

_FEWEST_DAYS = 3
_MOVED = 0.1  # of a mean, by its few far values
_NO_INTERVAL = Diagnostic(
    WarningCode.FEW_OBSERVATIONS,
    "Its values depend on their neighbours, and one log of this length cannot show how much the "
    "mean would change in another. So it has no confidence interval: add runs or days.",
    POINTER,
)
_UNTESTED = Diagnostic(
    WarningCode.ONE_RUN_EACH,
    "Each scenario has one run, and some of those are too short to show how much their mean would "
    "change in another. They cannot be told from the rest: make 10 runs of each.",
    POINTER,
)


def find_means(request: OverviewRequest, log: Log, measure: Measure, among: int) -> MeasureFinding:
    """`among` measures share the rate of false alarms. Nothing is deleted as a warm-up."""
    parts = by_scenario(log, measure.complete)
    if not parts:
        raise Refusal(Code.TOO_FEW_OBSERVATIONS, "It has no values.", POINTER)
    raw = [_sample(log, part, name) for name, part in parts.items()]
    checks = _check_values(measure, raw, among)
    if log.has_runs and np.ptp(measure.complete.values):
        samples = {name: _run_means(log, part, name) for name, part in parts.items()}
        found = compare_runs(request, log.layout, measure.name, samples, among, measure.subject)
        return replace(found, warnings=[*checks, *found.warnings])
    within = {name: _within_run(request, log, part, name) for name, part in parts.items()}
    comparable = {name: each.parts for name, each in within.items() if each.parts}
    scenarios = [each.scenario for each in within.values()]
    compared = Compared(request, log.layout, measure.name, scenarios, comparable, measure.subject)
    overview = compared.overview
    is_open = any(each.mean.half_width is None and each.n > 1 for each in scenarios)
    return MeasureFinding(
        overview,
        [*checks, *[_NO_INTERVAL if len(scenarios) == 1 else _UNTESTED] * is_open],
        lambda: [ranking_chart(request, overview)] if len(scenarios) > 1 else [],
    )


def by_scenario(log: Log, measure: Measure) -> dict[str, Measure]:
    """Those that have any rows and, for a level, any time."""
    names, scenarios = list(log.layout.scenarios), log.scenarios[measure.rows]
    starts = starts_of(scenarios)
    places = np.split(np.arange(len(scenarios)), starts[1:])
    parts = {names[scenarios[kept[0]]]: measure.only(kept) for kept in places if len(kept)}
    return {n: part for n, part in parts.items() if part.weights is None or part.weights.any()}


def unbounded(name: str, n: int, mean: float, confidence: float) -> ScenarioMean:
    interval = Interval.within(Bounds(mean, -math.inf, math.inf), confidence)
    return ScenarioMean(name=name, n=n, mean=interval, replications_needed=None)


def _origin(log: Log, measure: Measure, scenario: str) -> Origin:
    return Origin(POINTER, scenario if len(log.layout.scenarios) > 1 else measure.name)


def _sample(log: Log, measure: Measure, scenario: str) -> Observations:
    rows = Rows(POINTER, b"", None, None, lines=log.table.lines[measure.rows])
    return Observations(_origin(log, measure, scenario), measure.values, measure.ordered, rows)


def _check_values(measure: Measure, raw: list[Observations], among: int) -> list[Diagnostic]:
    """A wait may well be long, so its far values are named only if they are a doubt."""
    if len(raw) > 1 or not measure.ordered or measure.nature == "level":
        return check_codes(raw)
    find = stray_values if measure.is_output else far_results
    found = check_outliers(raw, partial(_mean_with, raw[0]), among, find)
    return [each for each in found if each.is_doubt or not measure.is_output]


def _mean_with(sample: Observations, replacements: Replacements) -> Conclusion:
    values = replacements.get(sample, sample).values
    mean, error = float(values.mean()), float(values.std()) / math.sqrt(len(values))
    moved = abs(sample.values.mean() - mean) > max(_MOVED * abs(mean), 2 * error)
    return Conclusion(
        f"The mean is {wording.figure(mean)}.", {"mean": "moved" if moved else "kept"}
    )


def _run_means(log: Log, measure: Measure, scenario: str) -> Observations:
    _, firsts, runs = np.unique(log.runs[measure.rows], return_index=True, return_inverse=True)
    means = means_by(runs, measure.values, measure.weights)
    source = log.layout.selection().runs_source(measure.rows[firsts])
    return Observations(_origin(log, measure, scenario), means, rows=source)


@dataclass(frozen=True)
class _WithinRun:
    scenario: ScenarioMean
    parts: Observations | None = None  # nearly independent, so that scenarios can be compared


def _within_run(request: OverviewRequest, log: Log, measure: Measure, name: str) -> _WithinRun:
    """Outputs depend on their neighbours even where a short log does not prove it."""
    sample = _sample(log, measure, name)
    depends = measure.is_output or (not is_sorted(sample) and check_independent_inputs([sample]))
    if not np.ptp(measure.values) or not depends:
        is_binary = sample.is_binary and measure.nature == "other"
        scenario = scenario_mean(request, name, sample, is_binary=is_binary)
        return _WithinRun(scenario, sample if sample.size > 1 else None)
    series = series_of(measure)
    plain = unbounded(name, sample.size, series.moments.mean, request.confidence)
    if found := _by_batches(request, Run(sample, series)) or _by_days(request, log, measure):
        scenario = plain.model_copy(update={"mean": found[0], "settled": True})
        return _WithinRun(scenario, Observations(sample.origin, found[1]))
    return _WithinRun(plain.model_copy(update={"settled": False}))


def series_of(measure: Measure) -> Series:
    if measure.weights is None:
        return Series(measure.values)
    return TimePersistent(measure.values, np.append(0, np.cumsum(measure.weights)))


def _by_batches(request: OverviewRequest, run: Run) -> tuple[Interval, Floats] | None:
    with suppress(Refusal):
        found = estimate_steady_state([run], request.confidence, warmup=0.0)
        if not any(each.is_doubt for each in found.warnings):
            return found.mean, found.batch_means
    return None


def _by_days(
    request: OverviewRequest, log: Log, measure: Measure
) -> tuple[Interval, Floats] | None:
    """A day's total over its count, where days are independent, as when a queue empties nightly."""
    if not log.in_seconds or measure.weights is not None:
        return None
    days = log.times[measure.rows] // DAY if log.is_dated else log.sessions[measure.rows]
    days = np.unique(days, return_inverse=True)[1]
    if days.max() + 1 < _FEWEST_DAYS or (measure.in_seconds and measure.values.mean() > DAY / 4):
        return None
    origin = Origin(POINTER, measure.name)
    totals, counts = (np.bincount(days, w).astype(float) for w in (measure.values, None))
    means = Observations(origin, totals / counts)
    if check_independent_inputs([means]) or not np.ptp(means.values):
        return None
    ratio = ratio_of_totals(
        Observations(origin, totals), Observations(origin, counts), request.confidence
    )
    says_nothing = ratio.interval.ends[0] < 0 <= measure.values.min()
    return None if says_nothing else (ratio.interval, means.values)
