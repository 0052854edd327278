"""Are the runs long enough for a confidence interval to hold?"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from app.stats.checks.common import FALSE_ALARM_RATE
from app.stats.core.estimates import Estimate
from app.stats.core.moments import moments_of, skewness
from app.stats.steady_state import across
from app.stats.steady_state.long_run_variance import (
    LongRunVariance,
    joint_skew_adjustment,
    long_run_variance,
)
from app.stats.steady_state.runs import ALL_RUNS, Run, aligned
from app.stats.steady_state.series import Series
from app.warnings import Diagnostic, WarningCode

FEWEST_KEPT = 20  # fewer leave under ten frequencies to judge the memory by
# These keep "reliable, yet wrong" under 5% (calibration: steady-state-misled).
_ACCEPTED_CHANCE_TOO_SHORT = 0.05
_LARGEST_RELIABLE_ADJUSTMENT = 1.0
_LEAST_EFFECTIVE_SIZE_IF_SKEWED = 120
_NOTABLE_SKEWNESS = 0.5
# From here a symmetric interval misses visibly too often (calibration: steady-state-methods).
_NOTABLE_ADJUSTMENT = 0.18
# A start one standard deviation out would shift the mean by this many standard errors; that of a
# queue from empty shifts it by about half as many (calibration: steady-state-short-runs).
_LARGEST_START_EFFECT = 0.7
_LEAST_EFFECTIVE_SIZE_OF_EACH = 5  # if skewed: calm runs of a busy queue show less
# Skewed runs differ up to about twice as much as they predict (calibration: the same).
_PLAINLY_APART = 3


def variances_within(runs: Sequence[Series]) -> list[LongRunVariance]:
    """Of the first runs, as far as they are long enough to show one."""
    sampled = [series.equally_weighted for series in runs[: across.MOST_RUNS]]
    return [long_run_variance(values) for values in sampled if len(values) >= FEWEST_KEPT]


def too_short(reason: str) -> Diagnostic:
    message = f"The confidence interval may not hold: {reason}. Run longer."
    return Diagnostic(WarningCode.RUN_TOO_SHORT, message, ALL_RUNS.pointer, reason)


def check_run_length(
    runs: Sequence[Series], variances: Sequence[LongRunVariance]
) -> list[Diagnostic]:
    if np.mean([each.chance_too_short for each in variances]) > _ACCEPTED_CHANCE_TOO_SHORT:
        return [too_short("the output rises and falls too slowly for a run of this length")]
    if abs(np.mean([each.skew_adjustment for each in variances])) > _LARGEST_RELIABLE_ADJUSTMENT:
        return [too_short("the mean rests on a few rare peaks")]
    # A short run of a busy queue that happens to be calm looks just like a quiet queue.
    effective_n = sum(
        (run.moments.std / error) ** 2
        for run, variance in zip(runs, variances, strict=True)
        if (error := variance.standard_error)
    )
    if 0 < effective_n < _LEAST_EFFECTIVE_SIZE_IF_SKEWED and _is_skewed(runs[0]):
        reason = (
            f"the output is skewed, with an effective sample size of only {effective_n:.0f}, so "
            "it may not have seen its peaks"
        )
        return [too_short(reason)]
    return []


def check_start_forgotten(runs: Sequence[Run], warmup: float) -> list[Diagnostic]:
    """More runs narrow the interval, but leave the bias of the start that they share."""
    if not _start_lingers(runs, warmup):
        return []
    reason = "the runs are too short to forget how they started, which biases them all alike"
    message = (
        f"The confidence interval may not hold: {reason}. More runs will not help: make each "
        "longer, and delete more."
    )
    return [Diagnostic(WarningCode.RUN_TOO_SHORT, message, ALL_RUNS.pointer, reason)]


def _start_lingers(runs: Sequence[Run], warmup: float) -> bool:
    """With a relaxation time τ, d steps deleted and m kept, a start one standard deviation out
    shifts the mean of R runs by √(Rτ/2m)·exp(−d/τ) standard errors, as for an AR(1) process.
    """
    ensemble = aligned(runs)
    memory, n = across.memory_of(ensemble), len(ensemble.clock)
    if memory.outlasts_runs or not memory.steps:
        return memory.outlasts_runs
    if n / (2 * memory.steps + 1) < _LEAST_EFFECTIVE_SIZE_OF_EACH:
        late = ensemble.filled()[:, n // 3 :].ravel()
        if _is_skewed(Series(late)):
            return True
    deleted = ensemble.steps_before(warmup)
    effect = math.sqrt(len(runs) * memory.steps / (2 * max(n - deleted, 1)))
    if effect * math.exp(-deleted / memory.steps) < _LARGEST_START_EFFECT:
        return False
    return across.starts_unusually([run.series for run in runs])


def _is_skewed(series: Series) -> bool:
    values = series.equally_weighted
    return bool(np.ptp(values)) and abs(skewness(values)) > _NOTABLE_SKEWNESS


def check_symmetric_interval(
    variances: Sequence[LongRunVariance], runs: int, cure: str
) -> list[Diagnostic]:
    """A few means of runs or batches seldom show their skew, but the output within them does."""
    if not variances or abs(skew := joint_skew_adjustment(variances, runs)) < _NOTABLE_ADJUSTMENT:
        return []
    message = (
        "The output is so skewed that this symmetric interval may cover less than stated, and miss "
        f"by being too {'low' if skew > 0 else 'high'}. Go by the robust interval. {cure}"
    )
    return [Diagnostic(WarningCode.NOT_NORMAL, message, ALL_RUNS.pointer)]


def _disagree(estimates: Sequence[Estimate], least_ratio: float = 0) -> bool:
    """The F test of the spread between runs against that which each run predicts."""
    k, between = len(estimates), moments_of(np.array([each.value for each in estimates])).std
    predicted = math.hypot(*(each.standard_error for each in estimates)) / math.sqrt(k)
    critical = special.fdtri(k - 1, sum(each.df for each in estimates), 1 - FALSE_ALARM_RATE)
    return between > max(math.sqrt(critical), least_ratio) * predicted


def check_runs_agree(estimates: Sequence[Estimate]) -> list[Diagnostic]:
    if not _disagree(estimates):
        return []
    message = (
        "The runs settle at different levels, so the confidence interval is taken across their "
        "means. Check that they are of one scenario; if so, run longer, or make five runs or more."
    )
    reason = WarningCode.RUNS_DISAGREE.given_when
    return [Diagnostic(WarningCode.RUNS_DISAGREE, message, ALL_RUNS.pointer, reason)]


def check_one_scenario(runs: Sequence[Series]) -> list[Diagnostic]:
    """Only a caution: an interval across the runs holds for the mean of their levels."""
    runs, variances = runs[: across.MOST_RUNS], variances_within(runs)
    if len(variances) < len(runs):
        return []
    estimates = [
        Estimate(run.moments.mean, variance.standard_error, variance.df)
        for run, variance in zip(runs, variances, strict=True)
    ]
    if not _disagree(estimates, _PLAINLY_APART):
        return []
    message = (
        "The runs settle at different levels, far more so than their own fluctuations explain. "
        "Check that they are of one scenario. If so, the interval is for the average of such "
        "levels, and no single run need come near it."
    )
    return [Diagnostic(WarningCode.RUNS_DISAGREE, message, ALL_RUNS.pointer)]
