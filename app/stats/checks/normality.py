"""Are the values, or at least their mean, near enough to normal?"""

from collections.abc import Sequence

import numpy as np

from app.stats.checks.common import FALSE_ALARM_RATE, checkable, names, warn
from app.stats.checks.variances import NOTABLE_VARIANCE_RATIO
from app.stats.core import hypothesis_tests
from app.stats.core.moments import normal_mean_size, skewness
from app.stats.core.samples import Data, Observations
from app.warnings import Diagnostic, WarningCode

_NOTABLE_SKEWNESS = 0.7  # it parts the mean from the median by about a tenth of the spread
_SKEWNESS_BY_CHANCE = 2.58 * 6**0.5  # over √n, it is exceeded by 1% of normal samples
_MOST_SKEW_FROM_MEMORY = 3  # about that of a busy queue's mean, over independent values'
_WIDE_SPREAD = 0.65  # of the mean: 6% of such normal values would be negative
_SLIGHT_SKEWNESS = 0.3  # keeps uniform and other symmetric values from counting as skewed


def not_normal(samples: Sequence[Data], among: int = 1) -> list[Observations]:
    checked = checkable(samples)
    return [
        sample
        for sample in checked
        if _crowds_zero(sample)
        or hypothesis_tests.shapiro_wilk(sample.values).p_value
        < FALSE_ALARM_RATE / (among * len(checked))
    ]


def _crowds_zero(sample: Observations) -> bool:
    """Normal values this widely spread would cross 0. It shows skew in too few for a test."""
    wide = sample.moments.std > _WIDE_SPREAD * sample.moments.mean
    return wide and sample.values.min() >= 0 and skewness(sample.values) > _SLIGHT_SKEWNESS


def skewed_means(samples: Sequence[Data], among: int = 1) -> list[Observations]:
    short = [
        s
        for s in checkable(samples)
        if not s.is_binary and s.moments.n <= normal_mean_size(s.values)
    ]
    return not_normal(short, among)


def check_normal_means(samples: Sequence[Data]) -> list[Diagnostic]:
    if not (skewed := skewed_means(samples)):
        return []
    message = (
        f"The values in {names(skewed)} are not normal, and with so few of them the t interval "
        "may cover less than stated. Go by the robust interval where there is one, or aim for "
        "about "
        f"{max(normal_mean_size(s.values) for s in skewed):,} replications."
    )
    return warn(WarningCode.NOT_NORMAL, skewed, message)


def check_skew_within_runs(pooled: Observations, standard_error: float) -> list[Diagnostic]:
    """A few runs' means seldom show their skew, but the values behind them do.

    Their effective sample size is that which would give their mean this standard error. Peaks that
    last skew the mean more than peaks that come alone, so dependent values need more.
    """
    if not pooled.moments.std:
        return []
    effective_n = min(pooled.moments.std / standard_error, 1e9) ** 2
    skew, n = skewness(pooled.values), pooled.moments.n
    shown = abs(skew) * min(effective_n, n) ** 0.5 > _SKEWNESS_BY_CHANCE or _crowds_zero(pooled)
    discount = np.clip(effective_n / n, _MOST_SKEW_FROM_MEMORY**-2, 1)
    if not shown or effective_n * discount > normal_mean_size(pooled.values):
        return []
    message = (
        "The values within the runs are so skewed that the mean's confidence interval may "
        f"cover less than stated, and miss by being too {'low' if skew > 0 else 'high'}. Add runs."
    )
    return warn(WarningCode.NOT_NORMAL, [pooled], message)


def check_paired_skew(samples: Sequence[Data], among: int = 1) -> list[Diagnostic]:
    """A few differences of pairs seldom show their skew, but the samples that they come from do."""
    spreads = [sample.moments.std for sample in samples]
    if max(spreads) <= NOTABLE_VARIANCE_RATIO**0.5 * min(spreads):
        return []
    if not (skewed := skewed_means(samples, among)):
        return []
    message = (
        f"The values in {names(skewed)} are not normal, and the spreads differ, so pairing may not "
        "cancel their skew. The true confidence may be lower than stated: aim for about "
        f"{max(normal_mean_size(s.values) for s in skewed):,} pairs."
    )
    return warn(WarningCode.NOT_NORMAL, skewed, message)


def check_symmetry(samples: Sequence[Data]) -> list[Diagnostic]:
    """A signed-rank interval finds the mean only of a symmetric distribution."""
    skewed = [s for s in not_normal(samples) if abs(skewness(s.values)) > _NOTABLE_SKEWNESS]
    if not skewed:
        return []
    message = (
        f"The values in {names(skewed)} are skewed, so the rank interval is for their typical "
        "value, which is not their mean. If the mean matters, use `bonferroni` with more data."
    )
    return warn(WarningCode.NOT_NORMAL, skewed, message)
