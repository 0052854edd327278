"""One measure of runs over time: each scenario's warm-up and long-run mean."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from app import progress
from app.analyses.outputs.overview.layout import Layout
from app.analyses.outputs.overview.replications import compare_runs
from app.analyses.outputs.overview.scenarios import Compared, ranking_chart, scenario_mean
from app.analyses.outputs.overview.schemas import MeasureFinding, OverviewRequest
from app.analyses.outputs.overview.warnings import merged
from app.analyses.shared.outputs import welch_plot
from app.errors import Refusal
from app.schemas.envelope import Chart
from app.schemas.levels import evenly_timed, looks_time_persistent
from app.schemas.runs import Kind, run_of
from app.schemas.selection import Selection
from app.stats.checks.data import check_runs
from app.stats.checks.missing_runs import check_missing_runs
from app.stats.core.arrays import Floats
from app.stats.core.samples import Observations, Origin, Rows
from app.stats.steady_state.estimation import estimate_steady_state
from app.stats.steady_state.methods import Method
from app.stats.steady_state.run_length import FEWEST_KEPT
from app.stats.steady_state.runs import Run
from app.stats.steady_state.series import Series, TimePersistent
from app.stats.steady_state.truncation import advise_warmup
from app.stats.steady_state.warmup import moving_average
from app.warnings import Diagnostic, WarningCode
from app.wording import number_label

_READINGS: dict[Kind, str] = {
    "level": "time-persistent: each holds until the next time",
    "observations": "observations that each count once",
}


def of_series(request: OverviewRequest, layout: Layout, measure: str) -> MeasureFinding:
    selection = layout.selection(measure)
    all_runs, warnings = runs_by_scenario(request, layout, measure)
    if layout.has_short_runs:
        samples = {
            name: _run_means(layout.origin(selection, name), runs, [run.series for run in runs])
            for name, runs in all_runs.items()
        }
        whole = compare_runs(request, layout, measure, samples, len(layout.table.named("measure")))
        return replace(whole, warnings=[*warnings, *whole.warnings])
    scenarios, comparable, by_scenario = [], {}, {}
    run_means = []
    for name in progress.tracked(all_runs):
        runs = all_runs[name]
        several_short = len(runs) > 1 and min(len(run.series.values) for run in runs) < FEWEST_KEPT
        method, origin = (
            Method("replications" if several_short else "auto"),
            layout.origin(selection, name),
        )
        found = estimate_steady_state(runs, request.confidence, method=method, origin=origin)
        run_means.append(means := _run_means(origin, runs, found.kept))
        figures = {"mean": found.mean, "warmup": float(found.warmup), "settled": found.long_enough}
        scenarios.append(
            scenario_mean(request, name, means, is_binary=False).model_copy(update=figures)
        )
        by_batches = found.method.name != "replications" and request.design != "paired"
        if found.long_enough and by_batches:
            comparable[name] = Observations(origin, found.batch_means)
        elif len(runs) > 1:
            comparable[name] = means
        by_scenario[layout.spoken(name)] = check_runs(runs) + found.warnings
    compared = Compared(request, layout, measure, scenarios, comparable)
    overview = compared.overview
    warnings += check_missing_runs(run_means, compared.conclusion_with) + compared.ranking.warnings
    warnings += (
        merged(by_scenario, "with") if len(layout.scenarios) > 1 else by_scenario.popitem()[1]
    )

    def charts() -> list[Chart]:
        ranking = [ranking_chart(request, overview)] if len(scenarios) > 1 else []
        return [*ranking, *course_chart(request, all_runs)]

    return MeasureFinding(overview, warnings, charts)


def runs_by_scenario(
    request: OverviewRequest, layout: Layout, measure: str
) -> tuple[dict[str, list[Run]], list[Diagnostic]]:
    """Of the scenarios that have any values, with a warning if their kind had to be guessed."""
    selection = layout.selection(measure)
    kind, warnings = _series_kind(request, layout, selection)
    found = {name: _runs(layout, selection, name, kind) for name in layout.scenarios}
    return {name: runs for name, runs in found.items() if runs}, warnings


def course_chart(request: OverviewRequest, by_scenario: Mapping[str, Sequence[Run]]) -> list[Chart]:
    """Of the first scenario, unless one of its runs is too short to draw."""
    name, runs = next(iter(by_scenario.items()))
    try:
        advice = advise_warmup(runs)
    except Refusal:
        return []
    window = advice.ensemble.usual_window
    smoothed = {window: moving_average(advice.ensemble.mean, window)}
    plot = welch_plot(runs, advice, smoothed, request.confidence)
    return [Chart.of(plot.name, "over time" + f", in {name}" * (len(by_scenario) > 1), plot.spec)]


def _run_means(
    origin: Origin, runs: Sequence[Run], kept: Sequence[Series | TimePersistent]
) -> Observations:
    return by_run(origin, runs, [series.moments.mean for series in kept])


def by_run(origin: Origin, runs: Sequence[Run], figures: Sequence[float]) -> Observations:
    """With the runs' numbers, by which scenarios are paired."""
    sources = [run.sample.rows for run in runs if run.sample.rows]
    numbers = [rows.replications[:1] for rows in sources if rows.replications is not None]
    if not numbers:
        return Observations(origin, np.array(figures))
    if any(each.dtype == object for each in numbers):  # some runs have names
        numbers = [each if each.dtype == object else _as_names(each) for each in numbers]
    rows = Rows(
        sources[0].dataset,
        sources[0].selection,
        sources[0].replication_column,
        np.concatenate(numbers),
    )
    return Observations(origin, np.array(figures), rows=rows)


def _as_names(numbers: Floats) -> NDArray[np.object_]:
    return np.array(list(map(number_label, numbers)), dtype=object)


def _series_kind(
    request: OverviewRequest, layout: Layout, selection: Selection
) -> tuple[Kind, list[Diagnostic]]:
    if request.series_kind or layout.time is None:
        return request.series_kind, []
    if declared := layout.table.series_kind(selection.measure):
        return declared, []
    times = layout.table.cells(layout.time).numbers
    if all(evenly_timed(np.sort(times[rows])) for runs in layout.runs.values() for rows in runs):
        return "observations", []
    kind: Kind = (
        "level"
        if looks_time_persistent(selection.table, selection.measure, selection.rows)
        else "observations"
    )
    message = (
        f"The times are uneven, and the values were taken as {_READINGS[kind]}. "
        "If not, set `series_kind`."
    )
    return kind, [Diagnostic(WarningCode.ASSUMED_KIND, message)]


def _runs(layout: Layout, selection: Selection, scenario: str, kind: Kind) -> list[Run]:
    """An empty cell here only means that the row is about another measure."""
    cells = layout.table.cells(selection.measure)
    present = ~np.isnan(cells.numbers) | cells.strays
    origin = layout.origin(selection, scenario)
    kept = [rows[present[rows]] for rows in layout.runs[scenario]]
    runs = [rows for rows in kept if len(rows)]
    if len(runs) == 1 or layout.replication is None:
        return [run_of(selection, rows, origin, kind) for rows in runs]
    levels, labels = layout.table.cells(layout.replication).levels()
    origins = [replace(origin, name=f"{origin.name}, run {labels[levels[r[0]]]}") for r in runs]
    return [run_of(selection, *run, kind) for run in zip(runs, origins, strict=True)]
