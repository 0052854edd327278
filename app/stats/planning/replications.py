"""How many replications a precision needs, and how many of them to run next."""

import math
from dataclasses import dataclass
from typing import Literal

from app import wording
from app.errors import Code, Refusal
from app.stats.checks.common import names, warn
from app.stats.checks.independence import check_independence
from app.stats.checks.normality import check_normal_means
from app.stats.checks.skew import SKEW_UNDOES_VERDICT
from app.stats.checks.variances import check_variation
from app.stats.comparisons.differences import Design, Difference, difference_of
from app.stats.core.arrays import ceiling
from app.stats.core.intervals import Interval
from app.stats.core.samples import Data, Observations
from app.stats.planning.sample_size import (
    conservative_replications_for,
    replications_for,
    robust_replications_for,
)
from app.stats.planning.stopping import (
    FEWEST,
    Precision,
    may_stop_by_t,
    runs_to_confirm,
    shows_skew,
)
from app.warnings import Diagnostic, WarningCode

Verdict = Literal["more_needed", "confirm", "enough"]

# The robust half-width over the target, when the t interval says `enough`. The first is where
# summaries begin to quote it; at the second, over twice the runs are needed. Normal loops seldom
# reach either (calibration: replications).
_VISIBLY_WIDER = 1.125
_FAR_WIDER = 1.5
_URGENCY: tuple[Verdict, ...] = ("enough", "confirm", "more_needed")


@dataclass(frozen=True)
class ReplicationPlan:
    """The counts are None if the mean is 0 and the precision relative.

    Until there are two values, there is no `difference` and no `mean`.
    """

    precision: Precision
    n: int
    verdict: Verdict
    total: int | None
    additional: int | None
    conservative_total: int | None = None
    difference: Difference | None = None
    mean: Interval | None = None

    @property
    def warnings(self) -> list[Diagnostic]:
        difference, mean, precision = self.difference, self.mean, self.precision
        if difference is None or mean is None:
            return []
        stops = self.verdict == "enough"
        skew = _check_stop(difference, mean, precision) if stops else []
        zero = _check_zero(difference) if _near_zero(mean, precision) else []
        return _check(difference, precision, skew) + zero

    @property
    def target(self) -> float | None:
        return self.precision.target(self.mean.estimate) if self.mean else self.precision.half_width

    @property
    def judged(self) -> Interval | None:
        return self.mean and _judged(self.mean, self.precision)

    @property
    def demand(self) -> tuple[int, float, float]:
        """Orders plans. Among equal counts, the least precise for its target comes last."""
        width = self.judged.half_width if self.judged else None
        used = width / self.target if width and self.target else 0
        return _URGENCY.index(self.verdict), self.total or math.inf, used


def first_batch(precision: Precision, n: int = 0) -> ReplicationPlan:
    """No plan stops with fewer, so none of these runs is wasted."""
    return ReplicationPlan(precision, n, "more_needed", FEWEST, FEWEST - n)


def plan_replications(
    data: Data, minus: Data | None, design: Design, precision: Precision, look_ahead: int
) -> ReplicationPlan:
    if (fewest := min(data.size, (minus or data).size)) < 2:
        return first_batch(precision, fewest)
    difference = difference_of(data, minus or 0.0, design)
    n, mean = difference.contrast.n, difference.interval(precision.confidence)
    judged = _judged(mean, precision)
    by_t = judged is mean
    total = _needed(difference, precision, by_t=by_t)
    if total is None and not _near_zero(mean, precision):
        raise _out_of_reach(data, judged, precision)
    verdict: Verdict = "more_needed"
    if total == n:
        if by_t:
            more = int(not may_stop_by_t(difference, precision, look_ahead))
        else:
            more = runs_to_confirm(difference, precision, look_ahead)
        total = max(FEWEST, n + more)
        verdict = "enough" if total == n else "confirm"
    additional = total and total - n
    if additional and verdict == "more_needed" and precision.interval == "robust":
        additional = _next_batch(n, additional)
    conservative = total and max(total, _conservative(difference, mean, precision))
    return ReplicationPlan(precision, n, verdict, total, additional, conservative, difference, mean)


def _judged(mean: Interval, precision: Precision) -> Interval:
    """The interval that must meet the target."""
    return mean.robustly if precision.interval == "robust" else mean.decisive


def _near_zero(mean: Interval, precision: Precision) -> bool:
    return precision.relative is not None and _judged(mean, precision).holds(0)


def _needed(difference: Difference, precision: Precision, *, by_t: bool) -> int | None:
    target = precision.target(difference.contrast.value)
    if by_t:
        return replications_for(difference.contrast, target, precision.confidence)
    return robust_replications_for(difference, target, precision.confidence)


def _next_batch(n: int, lacking: int) -> int:
    """Half of what seems to be lacking, and no more than there are.

    An early spread or skew that came out high is then corrected before it is paid for
    (calibration: replications-robust).
    """
    return min(lacking, max(FEWEST - n, min(n, math.ceil(lacking / 2))))


def _conservative(difference: Difference, mean: Interval, precision: Precision) -> int:
    """Keeps today's allowance for skew, as well as today's t."""
    target = precision.target(mean.estimate)
    count = conservative_replications_for(difference.contrast, target, precision.confidence)
    if not mean.half_width or (judged := _judged(mean, precision)) is mean:
        return count
    return ceiling(count * ((judged.half_width or 0) / mean.half_width) ** 2)


def _out_of_reach(data: Data, judged: Interval, precision: Precision) -> Refusal:
    whose = "" if data.origin.name is None else f" for {data.origin}"
    return Refusal(
        Code.IMPOSSIBLE_TARGET,
        f"A half-width of {wording.rough(precision.target(judged.estimate))}{whose} would take "
        f"over 10¹⁵ replications; it is {wording.rough(judged.half_width or 0)} now. Ask for less "
        "precision.",
        "/half_width" if precision.half_width else "/relative_precision",
    )


def _check(
    difference: Difference, precision: Precision, skew: list[Diagnostic]
) -> list[Diagnostic]:
    basis = difference.basis
    warnings = [
        *check_variation(basis),
        *check_independence(basis),
        *(skew or check_normal_means(basis)),
        *difference.design_warnings(),
    ]
    if (n := difference.contrast.n) < FEWEST:
        whose = "" if basis[0].origin.name is None else f" of {names(basis)}"
        message = f"{n} replications{whose} give a rough variance; ask again after {FEWEST}."
        warnings += warn(WarningCode.FEW_OBSERVATIONS, basis, message)
    summaries = [sample for sample in basis if not isinstance(sample, Observations)]
    if summaries and precision.interval == "robust":
        message = (
            f"A summary shows no skew, so for {names(summaries)} the plan goes by the t interval. "
            "Send the values to plan by the robust one."
        )
        warnings += warn(WarningCode.NORMAL_APPROXIMATION, summaries, message)
    return warnings


def _check_stop(difference: Difference, mean: Interval, precision: Precision) -> list[Diagnostic]:
    """Has the t interval met a target that the robust one is far from?"""
    width, basis = mean.robustly.half_width or 0, difference.basis
    if (excess := width / precision.target(mean.estimate)) <= _VISIBLY_WIDER:
        return []
    message = (
        f"Allowing for the skew of {names(basis)}, the half-width is {wording.rough(width)}, which "
        f"is {wording.figure(excess, digits=2)} times the target. Set `interval` to `robust` to "
        "run on until that meets it."
    )
    far = excess > _FAR_WIDER and any(isinstance(s, Observations) and shows_skew(s) for s in basis)
    return warn(WarningCode.NOT_NORMAL, basis, message, SKEW_UNDOES_VERDICT if far else None)


def _check_zero(difference: Difference) -> list[Diagnostic]:
    name = difference.sides[0].origin.name
    value = "true value" if name is None else f"true value of {difference.sides[0].origin}"
    message = (
        f"The {value} could be 0, and a share of 0 cannot be reached, so any count is "
        "unreliable. Ask for an absolute `half_width` instead."
    )
    reason = f"the {value} could be 0, and a share of 0 cannot be reached"
    return warn(WarningCode.MEAN_NEAR_ZERO, difference.basis, message, reason)
