"""The test of equal variances in `comparisons/two`, and when it is not to be believed."""

from collections.abc import Sequence

import numpy as np

from app.analyses import wording
from app.analyses.shapes.envelope import Caveat
from app.analyses.shapes.observations import Data, Observations
from app.numerics import diagnostics
from app.numerics.arrays import rejects
from app.numerics.estimates import Significance, one_sample, two_samples
from app.numerics.moments import correlation, moments_of

_ALPHA = 0.05


def variance_test(
    samples: Sequence[Data], *, paired: bool
) -> tuple[Significance | None, list[Caveat]]:
    """F, or Pitman and Morgan's test if the two samples are matched in pairs."""
    first, second = (sample.moments for sample in samples)
    raw = [sample for sample in samples if isinstance(sample, Observations)]
    if paired:
        r = correlation(raw[0].values, raw[1].values)
        test = diagnostics.paired_variance_ratio(first, second, r)
    else:
        test = diagnostics.variance_ratio(first, second)
    if test and rejects(test.p_value, _ALPHA) and len(raw) == 2:
        return test, _doubts(raw, paired=paired)
    return test, []


def _doubts(samples: Sequence[Observations], *, paired: bool) -> list[Caveat]:
    """Both tests mistake long tails for unequal variances, at any sample size.

    On normal data the robust test is the weaker, so its dissent counts only on other data.
    """
    robust = _brown_forsythe(samples, paired=paired)
    if robust is None or rejects(robust.p_value, _ALPHA):
        return []
    if not (not_normal := [str(each.origin) for each in samples if _fails_normality(each)]):
        return []
    message = (
        "The small p-value of `equal_variances` cannot be trusted: that test needs normal data, "
        f"which those in {wording.series(not_normal)} are not, and Brown and Forsythe's robust "
        f"test does not bear it out (p = {wording.figure(robust.p_value, digits=2)}). Do not "
        "conclude from it that the variances differ."
    )
    return [Caveat(code="unreliable_variance_test", message=message)]


def _brown_forsythe(samples: Sequence[Observations], *, paired: bool) -> Significance | None:
    """The t test on each value's distance from its sample's median."""
    first, second = (np.abs(sample.values - np.median(sample.values)) for sample in samples)
    if paired:
        contrast = one_sample(moments_of(first - second))
    else:
        contrast = two_samples(moments_of(first), moments_of(second), pooled=True)
    return contrast.estimate.t_test()


def _fails_normality(sample: Observations) -> bool:
    if sample.moments.n < 3 or sample.moments.std == 0:
        return False
    return rejects(diagnostics.normality(sample.values).p_value, _ALPHA / 2)
