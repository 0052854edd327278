"""Series that end: each run gives a few figures, which are compared across the runs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from app import wording
from app.analyses.outputs.overview.endings import Endings
from app.analyses.outputs.overview.replications import compare_runs
from app.analyses.outputs.overview.schemas import MeasureFinding, OverviewRequest
from app.analyses.outputs.overview.series import by_run, course_chart, runs_by_scenario
from app.errors import quoted
from app.stats.checks.data import check_runs
from app.stats.steady_state.runs import Run
from app.warnings import WarningCode

LENGTH = "length of the run"
AT_END, LAST_CHANGE = ", at the end", ", time of its last change"


def of_ended_series(
    request: OverviewRequest, endings: Endings, measure: str
) -> list[MeasureFinding]:
    """The average over the run keeps the column's name. A figure that never varies is only told."""
    runs, warnings = runs_by_scenario(request, endings.layout, measure)
    course, every = endings.courses[measure], [run for each in runs.values() for run in each]
    figures: dict[str, Callable[[Run], float]] = {measure + AT_END: _final}
    if course.resting == 1 and endings.are_terminating:
        figures[measure + LAST_CHANGE] = _last_change
    others = [
        _across(request, endings, name, runs, figure)
        for name, figure in figures.items()
        if len(set(map(figure, every))) > 1 or (len(every) == 1 and figure(every[0]) != 0)
    ]
    subject = f"{quoted(measure)} over the run"
    average = _across(request, endings, measure, runs, _average, subject)
    summary = average.overview.summary
    if len(set(map(_final, every))) == 1:
        always = " in every run" * (len(every) > 1)
        summary += f" It ends at {wording.figure(_final(every[0]))}{always}."
    warnings += [warning for each in runs.values() for warning in check_runs(each)]
    first = MeasureFinding(
        average.overview.model_copy(update={"summary": summary}),
        [*warnings, *average.warnings],
        lambda: [*average.charts(), *course_chart(request, runs)],
    )
    return [first, *others]


def of_lengths(request: OverviewRequest, endings: Endings, measure: str) -> MeasureFinding:
    runs, _ = runs_by_scenario(request, endings.layout, measure)
    return _across(request, endings, LENGTH, runs, lambda run: _time_at(run, -1))


def _across(
    request: OverviewRequest,
    endings: Endings,
    name: str,
    runs: Mapping[str, Sequence[Run]],
    figure: Callable[[Run], float],
    subject: str = "",
) -> MeasureFinding:
    """Runs that differ often end alike, so copies are sought among the whole series instead."""
    layout, selection = endings.layout, endings.layout.selection(endings.measures[0])
    samples = {}
    for scenario, own in runs.items():
        origin = layout.origin(selection, scenario)
        origin = origin if len(layout.scenarios) > 1 else replace(origin, name=name)
        samples[scenario] = by_run(origin, own, list(map(figure, own)))
    found = compare_runs(request, layout, name, samples, 2 * len(endings.measures), subject)
    # Nor is it a fault that all of one scenario's runs end alike, as when none has a survivor.
    return replace(
        found,
        warnings=[
            replace(each, doubt=None)
            if each.code == WarningCode.ZERO_VARIANCE and name not in endings.measures
            else each
            for each in found.warnings
            if each.code != WarningCode.DUPLICATE_REPLICATIONS
        ],
    )


def _average(run: Run) -> float:
    return run.series.moments.mean


def _final(run: Run) -> float:
    return float(run.series.values[-1])


def _last_change(run: Run) -> float:
    return _time_at(run, int(np.flatnonzero(np.diff(run.series.values)).max(initial=-1)) + 1)


def _time_at(run: Run, row: int) -> float:
    """Without a clock, the steps count from 0."""
    times = run.series.times
    return float(row % len(run.series.values) if times is None else times[row])
