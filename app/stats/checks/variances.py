"""Do the values vary, and do they vary alike where a method pools them?"""

from collections.abc import Sequence

from app import wording
from app.stats.checks.common import FALSE_ALARM_RATE, names, warn
from app.stats.core import hypothesis_tests
from app.stats.core.samples import Data, Observations
from app.warnings import Diagnostic, WarningCode

NOTABLE_VARIANCE_RATIO = 1.5  # less hardly moves a pooled interval's confidence
_UNSAFE_POOLING = 1.2  # a variance understated this much turns 95% into about 92.5%


def check_variation(samples: Sequence[Data], meaning: str | None = None) -> list[Diagnostic]:
    """`meaning` is what constant data imply, where they are not replications.

    Beside samples that vary, one that stays at 0 or 1 has only met a bound, such as no queue.
    """
    if not (constant := [sample for sample in samples if sample.moments.std == 0]):
        return []
    allowed = "no sampling error is allowed for there"
    if all(isinstance(sample, Observations) and sample.is_binary for sample in samples):
        allowed = "only a robust interval, exact for 0/1 outputs, allows for sampling error there"
    message = f"There is no variation in {names(constant)}, so " + (
        f"{meaning}, unless it was recorded too coarsely."
        if meaning
        else f"{allowed}. Check that each replication has its own random numbers; a rare event "
        "may not have occurred yet."
    )
    if meaning or (
        len(constant) < len(samples) and all(s.moments.mean in (0, 1) for s in constant)
    ):
        return warn(WarningCode.ZERO_VARIANCE, constant, message)
    reason = "the results do not vary, as when every run has the same seed"
    if not any(sample.moments.mean for sample in constant):
        reason = "every value is 0, as when a rare event has not occurred"
    return warn(WarningCode.ZERO_VARIANCE, constant, message, reason)


def check_equal_variances(samples: Sequence[Data], cure: str, among: int = 1) -> list[Diagnostic]:
    """Hartley's comparison of the widest sample with the narrowest, with Bonferroni's allowance."""
    narrow = min(samples, key=lambda sample: sample.moments.std)
    wide = max(samples, key=lambda sample: sample.moments.std)
    test = hypothesis_tests.variance_ratio(narrow.moments, wide.moments)
    level = FALSE_ALARM_RATE / (among * len(samples) * (len(samples) - 1) / 2)
    if not test or test.p_value >= level or test.statistic > 1 / NOTABLE_VARIANCE_RATIO:
        return []
    message = (
        "Pooling assumes equal variances, but the standard deviation is "
        f"{wording.rough(wide.moments.std)} in {wide.origin} and "
        f"{wording.rough(narrow.moments.std)} in {narrow.origin}. {cure}"
    )
    return warn(WarningCode.UNEQUAL_VARIANCES, [wide], message)


def check_planned_pooling(
    variances: Sequence[tuple[float, float]], sizes: Sequence[tuple[int, int]], cure: str
) -> list[Diagnostic]:
    """Compares the variance that pooling would report with the true one, for each plan."""
    ratios = [
        (first / m + second / n) / (pooled * (1 / m + 1 / n))
        for first, second in variances
        for m, n in sizes
        if (pooled := ((m - 1) * first + (n - 1) * second) / (m + n - 2))
    ]
    if not ratios or (max(ratios) < _UNSAFE_POOLING and min(ratios) > _UNSAFE_POOLING**-2):
        return []
    worst = max(ratios) if max(ratios) >= _UNSAFE_POOLING else min(ratios)
    message = (
        "The variances and the planned sizes are both unequal, so pooling is unsafe: the true "
        f"standard error is {wording.rough(worst**0.5)} times the pooled one. {cure}"
    )
    return [Diagnostic(WarningCode.UNEQUAL_VARIANCES, message)]
