"""Two systems: the difference of their means, their variances, and what pairing gained."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app import wording
from app.stats.checks.common import names, warn
from app.stats.comparisons.differences import Comparison, Design, difference_of, judged
from app.stats.core import hypothesis_tests, pairing
from app.stats.core.arrays import LARGEST_COUNT, ceiling, rejects
from app.stats.core.estimates import Estimate, Significance, one_sample, two_samples
from app.stats.core.moments import correlation, moments_of
from app.stats.core.samples import Data, Observations
from app.warnings import Diagnostic, WarningCode

_USUAL_LEVEL = 0.05  # at which a reader will take the variances to differ


@dataclass(frozen=True)
class CommonRandomNumbers:
    correlation: float | None
    variance_ratio: float | None
    independent_replications: int | None


@dataclass(frozen=True)
class TwoSystems:
    comparison: Comparison
    equal_means: Significance | None
    equal_variances: Significance | None
    crn: CommonRandomNumbers | None
    warnings: list[Diagnostic]


def compare_two(
    first: Data, second: Data, design: Design, confidence: float, practical: float | None
) -> TwoSystems:
    difference = difference_of(first, second, design)
    sides: Sequence[Data] = difference.sides
    if design == "paired":
        sides = pairs = pairing.matched(sides)
        crn = _pairing_gain(pairs[0], pairs[1], difference.estimate)
        variances = hypothesis_tests.pitman_morgan(
            pairs[0].moments, pairs[1].moments, crn.correlation
        )
    else:
        crn, variances = None, hypothesis_tests.variance_ratio(first.moments, second.moments)
    comparison = judged(difference.interval(confidence), difference.basis, practical)
    return TwoSystems(
        comparison=comparison,
        equal_means=difference.estimate.t_test(),
        equal_variances=variances,
        crn=crn,
        warnings=[
            *difference.warnings(),
            *comparison.warnings,
            *_check_pairing_helped(crn, sides),
            *_check_variance_test(variances, sides, paired=design == "paired"),
        ],
    )


def _pairing_gain(
    first: Observations, second: Observations, paired: Estimate
) -> CommonRandomNumbers:
    """The variance ratio is s²(X − Y)/(s²(X) + s²(Y)); n over it is the equivalent count."""
    independent = two_samples(first.moments, second.moments, pooled=False).estimate.standard_error
    ratio = (paired.standard_error / independent) ** 2 if independent else None
    equivalent = first.moments.n / ratio if ratio else math.inf
    count = ceiling(equivalent) if equivalent < LARGEST_COUNT else None
    return CommonRandomNumbers(correlation(first.values, second.values), ratio, count)


def _check_pairing_helped(
    crn: CommonRandomNumbers | None, samples: Sequence[Data]
) -> list[Diagnostic]:
    if crn is None or round(crn.variance_ratio or 0, 9) <= 1:
        return []
    message = (
        f"Pairing made the variance {wording.percent((crn.variance_ratio or 0) - 1, 2)} larger "
        "than independent runs would. The interval still holds, but check that both systems use "
        "each random stream for the same purpose."
    )
    return warn(WarningCode.CRN_BACKFIRED, samples, message)


def _check_variance_test(
    test: Significance | None, samples: Sequence[Data], *, paired: bool
) -> list[Diagnostic]:
    """F and Pitman–Morgan mistake long tails for unequal variances, at any sample size.

    On normal data the robust test is the weaker, so its dissent counts only on other data.
    """
    raw = [sample for sample in samples if isinstance(sample, Observations)]
    if not (test and rejects(test.p_value, _USUAL_LEVEL) and len(raw) == 2):
        return []
    robust = _brown_forsythe(raw, paired=paired)
    if robust is None or rejects(robust.p_value, _USUAL_LEVEL):
        return []
    if not (not_normal := list(filter(_fails_normality, raw))):
        return []
    message = (
        "Do not conclude from the test of variances that they differ. That test needs normal "
        f"data, which those in {names(not_normal)} are not, and Brown and Forsythe's robust test "
        f"does not bear it out (p = {wording.figure(robust.p_value, digits=2)})."
    )
    return warn(WarningCode.UNRELIABLE_VARIANCE_TEST, not_normal, message)


def _brown_forsythe(samples: Sequence[Observations], *, paired: bool) -> Significance | None:
    """The t test on each value's distance from its sample's median (Brown and Forsythe 1974)."""
    first, second = (np.abs(sample.values - np.median(sample.values)) for sample in samples)
    if paired:
        return one_sample(moments_of(first - second)).estimate.t_test()
    return two_samples(moments_of(first), moments_of(second), pooled=True).estimate.t_test()


def _fails_normality(sample: Observations) -> bool:
    if sample.moments.n < 3 or sample.moments.std == 0:
        return False
    return rejects(hypothesis_tests.shapiro_wilk(sample.values).p_value, _USUAL_LEVEL / 2)
