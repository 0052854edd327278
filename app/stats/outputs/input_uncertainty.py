"""The error that a simulated mean inherits from inputs that were fitted to few measurements."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from app.errors import Code
from app.stats.checks.common import warn
from app.stats.checks.replications import check_replications
from app.stats.comparisons.differences import mean_of
from app.stats.core.arrays import Floats, binary_unit
from app.stats.core.estimates import Estimate, critical_t
from app.stats.core.intervals import Interval, RobustRange
from app.stats.core.moments import skewness, standardized
from app.stats.core.samples import Data, Observations, too_few
from app.warnings import Diagnostic, WarningCode

FEWEST_RESAMPLES = 3
_USUAL_RESAMPLES = 30  # fewer hardly show their skew (calibration: propagate, with 50)
# Resamples keep the family that was chosen, and vary less than new measurements would. Without this
# factor, 30 measurements of a demand cover 90% or less (calibration: propagate).
_UNSEEN_ERROR = 1.1
_MOST_ALLOWANCE = 1.5  # times t; beyond it, the skewness is that of one wild resample
_LEVEL = 0.01  # of the tests that the resamples differ, and that the inputs' means explain it


@dataclass(frozen=True)
class InputUncertainty:
    """`is_shown` if the resamples differ by more than their runs' own noise would make them."""

    mean: Interval
    simulation_only: Interval
    input_share: float
    is_shown: bool
    resample_means: Floats
    warnings: list[Diagnostic]


@dataclass(frozen=True)
class Attribution:
    """`explained` is the regression's adjusted R², and 0 if chance would give as much."""

    shares: dict[str, float]
    explained: float


def input_uncertainty(data: Data, resampled: Sequence[Data], confidence: float) -> InputUncertainty:
    """The direct bootstrap, with its variance split by analysis of variance (Barton 2012).

    The input variance is that of the B resamples' means, less what their own runs' noise adds, and
    at least 0. The mean's variance is that plus s²/n, on Satterthwaite's degrees of freedom.
    """
    own = mean_of(data).interval(confidence)
    means = np.array([sample.mean for sample in resampled])
    unit = binary_unit(np.append(means - own.estimate, data.moments.std))
    between = float(np.var((means - own.estimate) / unit, ddof=1))
    noise, noise_df = _noise_of_a_mean(data, resampled, unit)
    of_inputs, of_runs = max(between - noise, 0.0), ((own.standard_error or 0) / unit) ** 2
    error = math.sqrt(2 * (between**2 / (len(means) - 1) + noise**2 / noise_df))
    share = of_inputs / (of_inputs + of_runs) if of_inputs else 0.0
    df = 1 / (share**2 / (len(means) - 1) + (1 - share) ** 2 / (data.size - 1))
    estimate = Estimate(own.estimate, unit * math.sqrt(of_inputs + of_runs), df)
    robust = _robust_range(own, means, unit * math.sqrt(_expected(between - noise, error)))
    return InputUncertainty(
        replace(Interval.of(estimate, confidence), robust=robust),
        own,
        share,
        is_shown=between > noise * float(special.fdtri(len(means) - 1, noise_df, 1 - _LEVEL)),
        resample_means=means,
        warnings=[*check_replications([data]), *_check_resamples(resampled, means)],
    )


def _noise_of_a_mean(data: Data, resampled: Sequence[Data], unit: float) -> tuple[float, int]:
    """The variance that its runs add to a resample's mean, with its degrees of freedom.

    Resamples that share their seeds move together, which adds nothing between them. So with equal
    counts, it comes from the residuals of a two-way table, which suits both ways of seeding.
    """
    sizes = np.array([sample.size for sample in resampled])
    rows = [s.cells for s in resampled if isinstance(s, Observations) and s.ordered]
    if sizes.min() > 1 and [len(row) for row in rows] == [sizes.min()] * len(sizes):
        table = np.array(rows)
        table = (table - table.mean(axis=1, keepdims=True)) / unit
        df = (len(rows) - 1) * (int(sizes[0]) - 1)
        return float(((table - table.mean(axis=0)) ** 2).sum()) / df / int(sizes[0]), df
    stds = np.array([(sample if sample.size > 1 else data).moments.std for sample in resampled])
    return float(np.mean((stds / unit) ** 2 / sizes)), int((sizes - 1).sum()) or data.size - 1


def _expected(variance: float, error: float) -> float:
    """The mean of a normal truncated at 0: what noise may hide of a variance that looks small."""
    if not error:
        return max(variance, 0.0)
    return variance + error * math.sqrt(2 / math.pi) / special.erfcx(-variance / error / 2**0.5)


def _robust_range(own: Interval, means: Floats, input_std: float) -> RobustRange:
    """The inputs' margin gains 2|g|(2t² + 1)/6 standard errors on the side to which the resamples'
    means are skewed, and the bootstrap's estimate of the bias on the side that corrects it.

    It is added in quadrature to the robust margins of the runs on the fitted inputs.
    """
    t = critical_t(1 - own.confidence, len(means) - 1)
    skew = 2 * (skewness(means) if np.ptp(means) else 0.0) * (2 * t * t + 1) / 6
    correction = own.estimate - float(means.mean())

    def margin(side: int, of_runs: float) -> float:
        errors = _UNSEEN_ERROR * t + min(max(side * skew, 0), _MOST_ALLOWANCE * t)
        return math.hypot(of_runs, errors * input_std + max(side * correction, 0))

    low, high = own.robustly.ends
    return RobustRange(
        own.estimate - margin(-1, own.estimate - low), own.estimate + margin(1, high - own.estimate)
    )


def _check_resamples(resampled: Sequence[Data], means: Floats) -> list[Diagnostic]:
    if not np.ptp(means):
        message = (
            "Every resample gave the same mean. Check that the model draws from the inputs that it "
            "is given, and that each resample has its own."
        )
        doubt = "every resample gave the same mean, as when a model ignores its inputs"
        return warn(WarningCode.ZERO_VARIANCE, resampled, message, doubt)
    if len(means) >= _USUAL_RESAMPLES:
        return []
    message = f"{len(means)} resamples give only a rough input variance. Aim for 50."
    return warn(WarningCode.FEW_OBSERVATIONS, resampled, message)


def attribute(means: Floats, inputs: Mapping[str, Observations]) -> Attribution:
    """Each input's share b²·var(x)/Σb²·var(x), from regressing the resamples' means on the inputs'.

    Inputs are resampled independently, so their terms add (Song and Nelson 2015).
    """
    for sample in inputs.values():
        if len(sample.in_order("matching resamples").cells) != len(means) or sample.missing:
            raise sample.origin.refusal(
                Code.UNEQUAL_LENGTHS,
                f"{sample.origin} has {sample.size:,} values, for {len(means):,} resamples. Send "
                "its mean in each resample, in their order.",
            )
        if sample.size < len(inputs) + 2:
            raise too_few(sample.origin, sample.size, len(inputs) + 2)
    x = np.column_stack([_scores(sample.values) for sample in inputs.values()])
    y = _scores(means)
    slopes = np.linalg.lstsq(x, y)[0]
    if not (total := float(slopes @ slopes)):
        return Attribution(dict.fromkeys(inputs, 0.0), 0.0)
    left = min(float(np.var(y - x @ slopes, ddof=1)), 1.0)
    df = len(y) - len(inputs) - 1
    is_shown = special.betainc(df / 2, len(inputs) / 2, left) < _LEVEL
    explained = 1 - left * (len(y) - 1) / df if is_shown else 0.0
    return Attribution(dict(zip(inputs, (slopes**2 / total).tolist(), strict=True)), explained)


def _scores(values: Floats) -> Floats:
    return standardized(values) if np.ptp(values) else np.zeros_like(values)
