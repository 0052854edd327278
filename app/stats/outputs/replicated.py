"""Independent runs or batches, each reduced to one figure, with a t interval across them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from app import wording
from app.stats.checks.normality import check_skew_within_runs
from app.stats.checks.replications import check_replications
from app.stats.comparisons.differences import mean_of
from app.stats.core.intervals import Interval
from app.stats.core.moments import moments_of
from app.stats.core.samples import Observations, Origin
from app.stats.outputs.tails import Quantile, Tails, TailsWanted, tails_of
from app.stats.steady_state.runs import ALL_RUNS
from app.stats.steady_state.series import Series
from app.warnings import Diagnostic, WarningCode

_FEWEST_BEYOND = 5  # values past a quantile; with fewer, an order statistic is visibly biased
_MOST_PARTS_FOR_SKEW = 1_000
_ABOUT_MEANS = {
    WarningCode.ZERO_VARIANCE: "All {means} are equal, so they show no sampling error. Check that "
    "each run has a seed of its own; a rare event may also not have occurred yet.",
    WarningCode.FEW_OBSERVATIONS: "With so few runs, the result rests wholly on {means} being "
    "normal, which so few cannot show. Aim for 10 runs or more.",
    WarningCode.AUTOCORRELATED: "From one run to the next, {means} follow a pattern, as those of "
    "independent runs would not. If you sorted the runs, ignore this. Otherwise check that they "
    "are of one scenario, and that each starts afresh with a seed of its own.",
    WarningCode.NOT_NORMAL: "The t interval may cover less than stated, since {means} are few and "
    "not normal. Go by the robust interval, or add runs.",
}
_DOUBTS_ABOUT_MEANS = {
    WarningCode.AUTOCORRELATED: "each run's mean depends on that of the run before",
}


@dataclass(frozen=True)
class Replicated:
    parts: Sequence[Series]
    confidence: float
    origin: Origin = ALL_RUNS

    @cached_property
    def means(self) -> Observations:
        return Observations(self.origin, np.array([part.moments.mean for part in self.parts]))

    @cached_property
    def mean(self) -> Interval:
        return mean_of(self.means).interval(self.confidence)

    @property
    def warnings(self) -> list[Diagnostic]:
        """On the mean of a terminating study."""
        warnings, error = self.check_means(), self.mean.standard_error
        if not error or any(each.code == WarningCode.NOT_NORMAL for each in warnings):
            return warnings
        values = np.concatenate([s.equally_weighted for s in self.parts[:_MOST_PARTS_FOR_SKEW]])
        return warnings + check_skew_within_runs(Observations(self.origin, values), error)

    def check_means(self) -> list[Diagnostic]:
        """The checks of replications, in words that are not taken to be about the runs' values."""
        means = "the runs' means" + (f" in {self.origin}" if self.origin != ALL_RUNS else "")
        return [
            replace(
                each,
                message=_ABOUT_MEANS[each.code].format(means=means),
                doubt=each.doubt and _DOUBTS_ABOUT_MEANS.get(each.code, each.doubt),
            )
            if each.code in _ABOUT_MEANS
            else each
            for each in check_replications([self.means])
        ]

    def tails(self, wanted: TailsWanted, noun: str) -> Tails:
        """An average of quantiles keeps their bias, however many there are."""
        tails = tails_of(wanted, self._quantile, self._share_at_most)
        if not (biased := [wording.percent(q.p) for q in tails.quantiles if self._is_biased(q)]):
            return tails
        message = (
            f"The interval for the {wording.series(biased)} quantile is for that of a single "
            f"{noun}, which is too short to show the quantile of all the values together. If you "
            f"want that one, make each {noun} longer."
        )
        bias = Diagnostic(WarningCode.FEW_OBSERVATIONS, message, "/quantiles")
        return replace(tails, warnings=[bias, *tails.warnings])

    def _is_biased(self, quantile: Quantile) -> bool:
        """Whether a part has hardly a tail, or the pooled quantile is a standard error away."""
        p, error = quantile.p, quantile.standard_error
        if min(len(part.values) for part in self.parts) * min(p, 1 - p) < _FEWEST_BEYOND:
            return True
        if not error:
            return False
        below, above = (self._share_at_most(quantile.estimate + side * error) for side in (-1, 1))
        return not below.estimate < p <= above.estimate + 1e-12

    def _quantile(self, p: float) -> Interval:
        return self._across([part.quantile(p) for part in self.parts])

    def _share_at_most(self, threshold: float) -> Interval:
        return self._across([part.at_most(threshold).moments.mean for part in self.parts])

    def _across(self, figures: Sequence[float]) -> Interval:
        return Interval.of_mean(moments_of(np.array(figures)), self.confidence)
