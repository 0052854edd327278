"""Checks of what the methods assume, each giving the warnings that apply.

A check spends `ALARM` over all the samples that it looks at, and stays quiet about a departure too
small to matter, so that warnings are rare on clean data.
"""

from collections.abc import Sequence

import numpy as np

from app.analyses import wording
from app.analyses.shapes.base import Shape
from app.analyses.shapes.envelope import Caveat, Objection
from app.analyses.shapes.observations import Data, Observations
from app.errors import quoted
from app.numerics import diagnostics
from app.numerics.moments import normal_mean_size, skewness

ALARM = 0.01
_FEWEST_TO_CHECK = 5
_NOTABLE_AUTOCORRELATION = 0.05
_GRAVE_AUTOCORRELATION = 0.2  # it turns 95% into about 89%
_NOTABLE_SHARED_CORRELATION = 0.4
_NOTABLE_VARIANCE_RATIO = 1.5
_NOTABLE_SKEWNESS = 0.7
_SKEWNESS_BY_CHANCE = 2.58 * 6**0.5  # over √n, it is exceeded by `ALARM` of normal samples
_MOST_SKEW_FROM_MEMORY = 3  # about that of a busy queue's mean, over independent values'
_WIDE_SPREAD = 0.65
_UNSAFE_POOLING = 1.2  # a variance understated this much turns 95% into about 92.5%


def names(samples: Sequence[Data]) -> str:
    return wording.series([str(sample.origin) for sample in samples])


def _checkable(samples: Sequence[Data]) -> list[Observations]:
    return [
        sample
        for sample in samples
        if isinstance(sample, Observations)
        and len(sample.values) >= _FEWEST_TO_CHECK
        and sample.moments.std > 0
    ]


def replications(samples: Sequence[Data]) -> list[Caveat]:
    """All that a t interval for a mean asks of its samples."""
    return [*variation(samples), *enough(samples), *independence(samples), *normal_means(samples)]


def missing_values(samples: Sequence[Observations]) -> list[Caveat]:
    if not samples:
        return []
    counts = wording.series([f"{sample.missing:,} in {sample.origin}" for sample in samples])
    message = (
        f"Missing values were left out ({counts}); in paired data the whole pair goes. If they "
        "are missing for a reason, such as runs that failed under load, the result is biased."
    )
    return [Caveat(code="missing_values", message=message)]


def swapped_levels(request: Shape) -> list[Caveat]:
    """A risk sent as a confidence, or the reverse."""
    levels = {name: value for name, value in vars(request).items() if isinstance(value, float)}
    return [
        Caveat(
            code="unusual_level",
            message=f"`{name}` is {value:g}, which makes a wrong verdict likely. Did you mean "
            f"{1 - value:.10g}?",
        )
        for name, value in levels.items()
        if (name == "confidence" and value < 0.5) or (name in ("alpha", "beta") and value > 0.5)
    ]


def variation(samples: Sequence[Data], meaning: str | None = None) -> list[Caveat]:
    """`meaning` is what constant data imply, where they are not replications."""
    if not (constant := [sample for sample in samples if sample.moments.std == 0]):
        return []
    message = f"There is no variation in {names(constant)}, so " + (
        f"{meaning}, unless it was recorded too coarsely."
        if meaning
        else "no sampling error is allowed for there. Check that each replication has its own "
        "random numbers; a rare event may not have occurred yet."
    )
    if not meaning and len(constant) == len(samples) and not any(s.moments.mean for s in samples):
        reason = "every value is 0, as when a rare event has not occurred"
        return [Objection(code="zero_variance", message=message, reason=reason)]
    return [Caveat(code="zero_variance", message=message)]


def enough(samples: Sequence[Data]) -> list[Caveat]:
    if not (short := [sample for sample in samples if sample.moments.n < _FEWEST_TO_CHECK]):
        return []
    message = (
        f"With fewer than {_FEWEST_TO_CHECK} values in {names(short)}, the result leans wholly on "
        "the data being normal, which so few cannot show. Aim for 10 or more."
    )
    return [Caveat(code="few_observations", message=message)]


def independence(samples: Sequence[Data]) -> list[Caveat]:
    return [*single_rows(samples), *no_autocorrelation(samples)]


def single_rows(samples: Sequence[Data]) -> list[Caveat]:
    repeated = [
        (sample, sample.rows)
        for sample in samples
        if isinstance(sample, Observations) and sample.rows and sample.rows.repeat_replications
    ]
    if not repeated:
        return []
    message = (
        f"In {names([sample for sample, _ in repeated])}, several rows share a replication "
        f"(column {quoted(str(repeated[0][1].replication_column))}), yet each was counted as an "
        "independent one. Pick one scenario with `where`, or send one value for each run."
    )
    reason = "rows of one replication were counted as independent"
    return [Objection(code="repeated_replications", message=message, reason=reason)]


def _rare_events(sample: Observations) -> bool:
    """All but a few values are equal, so where those few stand proves nothing."""
    values = sample.values[:10_000]
    return bool(np.count_nonzero(values != np.median(values)) < _FEWEST_TO_CHECK - 1)


def autocorrelated(samples: Sequence[Data]) -> list[tuple[Observations, float]]:
    """The samples whose neighbouring values are correlated, each with about how much."""
    ordered = [s for s in _checkable(samples) if s.ordered]
    tests = [(sample, diagnostics.serial_dependence(sample.values)) for sample in ordered]
    return [
        (sample, test.statistic)
        for sample, test in tests
        if test.p_value < ALARM / len(tests)
        and abs(test.statistic) > _NOTABLE_AUTOCORRELATION
        and not _rare_events(sample)
    ]


def _is_sorted(sample: Observations) -> bool:
    steps = np.diff(sample.values)
    return bool(steps.min() >= 0 or steps.max() <= 0)


def _correlated(samples: Sequence[Data], advice: str, if_sorted: str) -> list[Caveat]:
    if not (found := autocorrelated(samples)):
        return []
    who = names([sample for sample, _ in found])
    if all(_is_sorted(sample) for sample, _ in found):
        message = (
            f"The values in {who} only rise, or only fall. If you sorted them, ignore this. "
            f"{if_sorted}"
        )
        return [Caveat(code="autocorrelated", message=message)]
    strongest = max((size for _, size in found), key=abs)
    message = f"Neighbouring values in {who} are correlated (about {strongest:.2f}). {advice}"
    if strongest < _GRAVE_AUTOCORRELATION:
        return [Caveat(code="autocorrelated", message=message)]
    reason = "the values depend on their neighbours, and the method needs independent ones"
    return [Objection(code="autocorrelated", message=message, reason=reason)]


def no_autocorrelation(samples: Sequence[Data]) -> list[Caveat]:
    return _correlated(
        samples,
        "Above 0, that makes intervals too narrow, and verdicts too sure. Send one value for each "
        "independent replication; the observations within a run belong in outputs/steady-state.",
        "If they are running totals or averages, send one value for each replication.",
    )


def independent_inputs(samples: Sequence[Data]) -> list[Caveat]:
    return _correlated(
        samples,
        "The tests assume otherwise, and sampling independently would lose that: see "
        "inputs/diagnose.",
        "If they are arrival times, send the gaps between them: a column does so with `gaps`.",
    )


def not_normal(samples: Sequence[Data], among: int = 1) -> list[Observations]:
    checked = _checkable(samples)
    return [
        s
        for s in checked
        if _crowds_zero(s)
        or diagnostics.normality(s.values).p_value < ALARM / (among * len(checked))
    ]


def _crowds_zero(sample: Observations) -> bool:
    """Normal values this widely spread would cross 0. It shows skew in too few for a test."""
    wide = sample.moments.std > _WIDE_SPREAD * sample.moments.mean
    return wide and sample.values.min() >= 0 and skewness(sample.values) > 0.3


def _too_few_for_normal_mean(samples: Sequence[Data]) -> list[Observations]:
    return [s for s in _checkable(samples) if s.moments.n <= normal_mean_size(s.values)]


def normal_means(samples: Sequence[Data]) -> list[Caveat]:
    if not (skewed := not_normal(_too_few_for_normal_mean(samples))):
        return []
    message = (
        f"The values in {names(skewed)} are not normal, and too few for their mean to be, so the "
        "true confidence may be lower than stated. Look for outliers, and aim for about "
        f"{max(normal_mean_size(s.values) for s in skewed):,} replications."
    )
    return [Caveat(code="not_normal", message=message)]


def skew_within_runs(pooled: Observations, standard_error: float) -> list[Caveat]:
    """A few runs' means seldom show their skew, but the values behind them do.

    These are worth as many independent values as would give their mean this standard error. Peaks
    that last skew the mean more than peaks that come alone, so dependent values need more.
    """
    if not pooled.moments.std:
        return []
    worth = min(pooled.moments.std / standard_error, 1e9) ** 2
    skew = skewness(pooled.values)
    shown = abs(skew) * min(worth, pooled.moments.n) ** 0.5 > _SKEWNESS_BY_CHANCE
    discount = np.clip(worth / pooled.moments.n, _MOST_SKEW_FROM_MEMORY**-2, 1)
    if worth * discount > normal_mean_size(pooled.values) or not (shown or _crowds_zero(pooled)):
        return []
    message = (
        "The values within the runs are skewed enough for their mean to be, so its interval may "
        f"cover less than stated, and miss by being too {'low' if skew > 0 else 'high'}. Add runs."
    )
    return [Caveat(code="not_normal", message=message)]


def uncancelled_skew(samples: Sequence[Data], among: int = 1) -> list[Caveat]:
    """A few differences of pairs seldom show their skew, but the samples that they come from do."""
    spreads = [sample.moments.std for sample in samples]
    if max(spreads) <= _NOTABLE_VARIANCE_RATIO**0.5 * min(spreads):
        return []
    if not (skewed := not_normal(_too_few_for_normal_mean(samples), among)):
        return []
    message = (
        f"The values in {names(skewed)} are not normal, and the spreads differ, so pairing may not "
        "cancel their skew. The true confidence may be lower than stated: aim for about "
        f"{max(normal_mean_size(s.values) for s in skewed):,} pairs."
    )
    return [Caveat(code="not_normal", message=message)]


def symmetry(samples: Sequence[Data]) -> list[Caveat]:
    """A signed-rank interval finds the mean only of a symmetric law."""
    skewed = [s for s in not_normal(samples) if abs(skewness(s.values)) > _NOTABLE_SKEWNESS]
    if not skewed:
        return []
    message = (
        f"The values in {names(skewed)} are skewed, so the rank interval is for their typical "
        "value, which is not their mean. If the mean matters, use `bonferroni` with more data."
    )
    return [Caveat(code="not_normal", message=message)]


def planned_pooling(
    variances: Sequence[tuple[float, float]], sizes: Sequence[tuple[int, int]], cure: str
) -> list[Caveat]:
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
    return [Caveat(code="unequal_variances", message=message)]


def equal_variances(samples: Sequence[Data], cure: str, among: int = 1) -> list[Caveat]:
    """Hartley's comparison of the widest sample with the narrowest, with Bonferroni's allowance."""
    narrow = min(samples, key=lambda sample: sample.moments.std)
    wide = max(samples, key=lambda sample: sample.moments.std)
    test = diagnostics.variance_ratio(narrow.moments, wide.moments)
    pairs = among * len(samples) * (len(samples) - 1) / 2
    if not test or test.p_value >= ALARM / pairs or test.statistic > 1 / _NOTABLE_VARIANCE_RATIO:
        return []
    message = (
        "Pooling assumes equal variances, but the standard deviation is "
        f"{wording.rough(wide.moments.std)} in {wide.origin} and "
        f"{wording.rough(narrow.moments.std)} in {narrow.origin}. {cure}"
    )
    return [Caveat(code="unequal_variances", message=message)]


def unpaired(samples: Sequence[Data], cure: str, among: int = 1) -> list[Caveat]:
    series = [s for s in _checkable(samples) if s.ordered and not s.missing]
    if len(series) < 2 or len({len(sample.values) for sample in series}) > 1:
        return []
    test = diagnostics.shared_randomness([sample.values for sample in series])
    if test.p_value >= ALARM / among or test.statistic < _NOTABLE_SHARED_CORRELATION:
        return []
    message = (
        f"{names(series)} rise and fall together (rank correlation {test.statistic:.2f}), as runs "
        f"that share random numbers do, but were treated as independent. {cure}"
    )
    return [Caveat(code="looks_paired", message=message)]
