"""outputs/warmup: how much of each run's start should be deleted?"""

from typing import Annotated

import numpy as np
from pydantic import Field

from app import limits, wording
from app.analyses.analysis import Analysis, Finding
from app.analyses.shared import examples
from app.analyses.shared.outputs import welch_plot
from app.errors import Code, Refusal
from app.schemas.base import Confidence, Count, Positive, PositiveCount, Schema
from app.schemas.results import Test
from app.schemas.runs import Runs, Warmup
from app.stats.core.arrays import Floats
from app.stats.core.intervals import Interval
from app.stats.steady_state import warmup as rules
from app.stats.steady_state.ensemble import Ensemble, common_span
from app.stats.steady_state.truncation import (
    StartBias,
    Verdict,
    advise_warmup,
    mean_of_kept,
    start_bias,
)

_MOST_WINDOWS_DRAWN = 4


class WarmupRequest(Schema):
    """Pilot runs, each several times as long as the warm-up that you expect."""

    runs: Runs
    window: Count | None = None
    """The steps on each side in Welch's moving average. By default, a fiftieth of the run."""
    other_windows: Annotated[list[Count], Field(max_length=5)] | None = None
    """More windows, to compare."""
    deletions: Annotated[list[Warmup], Field(max_length=20)] | None = None
    """Warm-ups whose results are to be set side by side."""
    batch_size: PositiveCount = 5
    """The steps in a batch for MSER."""
    step: Positive | None = None
    """The span of the clock that is averaged into one step."""
    confidence: Confidence = 0.95


class EnsembleAverage(Schema):
    """The average over the runs, step by step."""

    times: list[float]
    """Where each step begins: a time, or the number of values before it."""
    mean: list[float]
    """The average."""
    lower: list[float | None]
    """The lower bound of each step's own t interval; null without two runs."""
    upper: list[float | None]
    """The upper bound."""


class Smoothing(Schema):
    """Welch's moving average with another window."""

    window: int
    """The steps on each side."""
    moving_average: list[float]
    """The averages."""


class Deletion(Schema):
    """What one warm-up would give."""

    warmup: float
    """The warm-up."""
    mean: Interval | None
    """The mean of what is kept; null if that is a single value."""
    bias_test: Test | None
    """Schruben's test on what is kept."""
    cumulative_average: list[float] | None
    """The cumulative average of the ensemble's mean, from the first step that is kept.

    Null if steps times deletions would pass the limit on values; a longer `step` cures that.
    """


class WarmupResult(Schema):
    """The advised warm-up, and the evidence."""

    verdict: Verdict
    """`extend_run` when the output has not been seen to settle."""
    warmup: float
    """The advised deletion: a time where there are times, else a count.

    With `extend_run`, the least.
    """
    bias: float | None
    """How far the start shifts the mean: that of the whole runs, less that after `warmup`.

    It has sampling error of its own. Null unless the verdict is `found`.
    """
    mser: float
    """What the MSER rule would delete, in the same unit."""
    bias_test: Test | None
    """Schruben's test of the whole ensemble average; null if its second half is constant."""
    ensemble: EnsembleAverage
    """The average over the runs."""
    window: int
    """The window of `moving_average`."""
    moving_average: list[float]
    """Welch's moving average of the ensemble's mean."""
    cumulative_average: list[float]
    """Its average from the start. This lags behind, and so overstates the warm-up."""
    other_windows: list[Smoothing]
    """One for each window asked for."""
    deletions: list[Deletion]
    """One for each deletion asked for."""


def run(request: WarmupRequest) -> Finding[WarmupResult]:
    if request.step:
        start, stop = common_span([each.series for each in request.runs])
        cells = int(min((stop - start) / request.step, 1e18)) * len(request.runs)
        limits.enforce("values", cells, "Use a longer `step`.", "/step")
    advice = advise_warmup(request.runs, request.step)
    ensemble, mean, others = advice.ensemble, advice.ensemble.mean, request.other_windows or []
    limits.enforce("values", len(mean) * len(others), "Compare fewer windows.", "/other_windows")
    fits = len(mean) * len(request.deletions or ()) <= limits.settings().max_values
    window = ensemble.usual_window if request.window is None else request.window
    smoothed = {window: _smoothed(mean, window, "/window")}
    smoothed |= {each: _smoothed(mean, each, "/other_windows") for each in others}
    warmup = ensemble.warmup_of(advice.steps)
    found = advice.verdict == "found"
    bias = start_bias(request.runs, warmup, request.confidence) if found else None
    result = WarmupResult(
        verdict=advice.verdict,
        warmup=warmup,
        bias=bias.shift if bias else None,
        mser=ensemble.warmup_of(rules.mser(mean, request.batch_size)),
        bias_test=_bias_test(mean),
        ensemble=_average(ensemble, request.confidence),
        window=window,
        moving_average=smoothed[window].tolist(),
        cumulative_average=ensemble.cumulative_average().tolist(),
        other_windows=[Smoothing(window=w, moving_average=smoothed[w].tolist()) for w in others],
        deletions=[_deletion(request, ensemble, each, fits) for each in request.deletions or ()],
    )
    drawn = dict(list(smoothed.items())[:_MOST_WINDOWS_DRAWN])
    return Finding(
        result,
        _summary(request, result, advice.steps / len(mean), bias),
        advice.warnings,
        lambda: [welch_plot(request.runs, advice, drawn, request.confidence)],
    )


def _bias_test(values: Floats) -> Test | None:
    test = rules.bias_test(values)
    return Test.of(test) if test else None


def _average(ensemble: Ensemble, confidence: float) -> EnsembleAverage:
    lower, upper = (
        np.where(np.isnan(side), np.array(None), side).tolist()
        for side in ensemble.band(confidence)
    )
    return EnsembleAverage(
        times=ensemble.clock.tolist(), mean=ensemble.mean.tolist(), lower=lower, upper=upper
    )


def _smoothed(mean: Floats, window: int, pointer: str) -> Floats:
    if window > len(mean) // 2:
        detail = (
            f"A window of {window:,} is too wide for {len(mean):,} steps. Use at most half of "
            "them; a quarter or less is usual."
        )
        raise Refusal(Code.INVALID_REQUEST, detail, pointer)
    return rules.moving_average(mean, window)


def _deletion(
    request: WarmupRequest, ensemble: Ensemble, warmup: float, with_average: bool
) -> Deletion:
    kept = [each.after(warmup, "/deletions") for each in request.runs]
    steps = ensemble.steps_before(warmup)
    return Deletion(
        warmup=warmup,
        mean=mean_of_kept(kept, request.confidence),
        bias_test=_bias_test(ensemble.mean[steps:]),
        cumulative_average=ensemble.cumulative_average(steps).tolist() if with_average else None,
    )


def _summary(
    request: WarmupRequest, result: WarmupResult, deleted_share: float, bias: StartBias | None
) -> str:
    timed, runs = request.runs[0].series.times is not None, len(request.runs)
    if result.verdict == "extend_run":
        return (
            "No warm-up can be advised yet. Make the runs at least four times as long. If the "
            "output keeps drifting, the system may be overloaded and have no steady state."
        )
    more = " Averaging 10 to 25 runs would show the start more clearly." * (runs < 5)
    if result.verdict == "none_needed":
        return (
            "The start is not measurably different from the rest, so nothing need be "
            f"deleted.{more}"
        )
    amount = wording.figure(result.warmup)
    start = result.ensemble.times[0]
    longer = (
        f" Then run to {wording.figure(start + 11 * (result.warmup - start))} or more, so as to "
        "keep ten times as much as you delete."
    ) * (deleted_share > 1 / 11)
    enough = " Past 25 runs, spend any more effort on longer ones." * (runs > 25)
    what = f"everything before time {amount}" if timed else f"the first {amount} values"
    return f"Delete {what} of each run.{_bias_sentence(bias)}{longer}{more}{enough}"


def _bias_sentence(bias: StartBias | None) -> str:
    if bias is None:
        return ""
    shift = (
        f"{'raises' if bias.shift > 0 else 'lowers'} the mean of these data by "
        f"{wording.rough(abs(bias.shift))}"
        if bias.shift
        else "does not move the mean of these data"
    )
    if bias.is_slight:
        return (
            f" The start is unusual but matters little: left in, it {shift}, against a margin of "
            f"error of ±{wording.rough(bias.kept.half_width or 0)}."
        )
    return f" Left in, the start {shift}; without it the mean is {wording.estimate(bias.kept)}."


ANALYSIS = Analysis(
    name="outputs/warmup",
    operation_id="find_warmup",
    title="Find the warm-up",
    question="How long is the warm-up?",
    description="Use it on a few long pilot runs of a steady-state study, to learn how much of "
    "each run's start to delete. It advises one warm-up, and returns Welch's plot, MSER and "
    "Schruben's test so that you can judge for yourself.",
    method="Where the average of the runs first crosses its late mean, confirmed by Schruben's "
    "test or by how rare the runs' first values are later on; "
    "Welch's plot and MSER are given beside it.",
    request=WarmupRequest,
    result=WarmupResult,
    run=run,
    tones={"found": "good", "none_needed": "good"},
    example={"runs": examples.filling_up(3, 60), "window": 2, "deletions": [0, 15]},
)
