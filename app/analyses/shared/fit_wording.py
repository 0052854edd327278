"""Sentences about fitted distributions."""

import math

from app import wording
from app.schemas.distributions import Distribution
from app.stats.core.arrays import rejects
from app.stats.inputs.fit import AssessedFit, DistributionFit, has_two_values
from app.stats.inputs.fitting.statistics import GoodnessOfFit

_CLOSE = 0.02  # a largest CDF error that most simulations would not feel


def percentage_points(cdf_error: float) -> str:
    return f"{wording.figure(100 * cdf_error, digits=2)} percentage points"


def without_chi_square(tests: GoodnessOfFit, alpha: float) -> str:
    """What the other two tests say of a distribution of counts."""
    p_values = {"Anderson–Darling": tests.ad.p_value, "Kolmogorov–Smirnov": tests.ks.p_value}
    shown = {name: f"{name} (p = {wording.figure(p, digits=2)})" for name, p in p_values.items()}
    opening = "The chi-square test needs more values, or more different ones"
    if doubting := [shown[name] for name, p in p_values.items() if rejects(p, alpha)]:
        verb = "doubts" if len(doubting) == 1 else "doubt"
        return f"{opening}; but {wording.series(doubting)} {verb} it, so collect more."
    return f"{opening}; {wording.series(list(shown.values()))} give no reason to reject it."


def fit_summary(fit: DistributionFit[Distribution]) -> str:
    table = fit.table
    if len(table.values) == 1:
        return (
            f"All {table.n:,} values are {wording.figure(table.values.item(), digits=12)}: "
            "model this input as a constant."
        )
    if has_two_values(table) and not fit.candidates and fit.kind == "discrete":
        low, high = (
            f"{wording.figure(value, digits=12)} ({wording.percent(count / table.n, 3)})"
            for value, count in zip(table.values.tolist(), table.counts.tolist(), strict=True)
        )
        return (
            f"The {table.n:,} values are all either {low} or {high}. Use that table, "
            f"{its_mean(fit.best)}. If they are rounded measurements, record them more finely."
        )
    if fit.mixture and fit.mixture is fit.advised:
        return _with_a_mixture(fit, fit.mixture) + _other_kind(fit)
    if fit.chosen:
        return (
            f"Use the {fit.best.described()}, {its_mean(fit.best)}. "
            f"{_evidence(fit, fit.chosen)}{_passed_over(fit)}{_other_kind(fit)}"
        )
    return _without_a_fit(fit) + _other_kind(fit)


def its_mean(distribution: Distribution) -> str:
    frozen = distribution.frozen()
    if math.isinf(frozen.mean):
        return "which has no finite mean"
    return f"whose mean is {wording.figure(frozen.mean, frozen.std)}"


def _passed_over(fit: DistributionFit[Distribution]) -> str:
    if not (first := fit.passed_over):
        return ""
    return (
        f" The {first.distribution.family.replace('_', ' ')} fit, {its_mean(first.distribution)}, "
        "ranks a little higher but is too far from the data's mean."
    )


def _evidence(fit: DistributionFit[Distribution], chosen: AssessedFit[Distribution]) -> str:
    if (p_value := chosen.tests.p_value) is None:
        likeliest = f"It is the most likely for these {fit.table.n:,} values. "
        return likeliest * (not fit.passed_over) + without_chi_square(chosen.tests, fit.alpha)
    return f"The {fit.table.n:,} values {not_rejecting(fit, p_value)}"


def not_rejecting(fit: DistributionFit[Distribution], p_value: float) -> str:
    passed = dict.fromkeys(c.distribution.family for c in fit.candidates if not c.rejected)
    others = [name.replace("_", " ") for name in passed if name != fit.best.family]
    rivals = f" Nor do they rule out {wording.series(others, most=3)}." if others else ""
    return f"give no reason to reject it (p = {wording.figure(p_value, digits=2)}).{rivals}"


def _with_a_mixture(fit: DistributionFit[Distribution], mixture: AssessedFit[Distribution]) -> str:
    n, has_zeros = fit.table.n, "constant" in mixture.candidate.parts
    why = (
        f"{fit.table.counts[0]:,} of the {n:,} values are exactly 0 and need their own share."
        if has_zeros
        else f"No single family fits the {n:,} values."
    )
    several = len(mixture.candidate.parts) - has_zeros > 1
    cause = " If its parts are kinds of job or customer that you can tell apart, model each kind."
    return (
        f"{why} Use a mixture, {its_mean(mixture.distribution)}: draw "
        f"{mixture.distribution.described().removeprefix('mixture of ')}. The data give no reason "
        f"to reject it (p = {wording.figure(mixture.tests.p_value or 0, digits=2)})."
        f"{cause * several}"
    )


def _without_a_fit(fit: DistributionFit[Distribution]) -> str:
    advice = (
        f"Use the {fit.best.family} distribution, {its_mean(fit.best)}. It follows the "
        "data themselves, but never goes beyond their range."
    )
    if not fit.candidates:
        return f"No family could be fitted. {advice}"
    return f"No family fits the {fit.table.n:,} values. {advice} {nearest_family(fit)}"


def nearest_family(fit: DistributionFit[Distribution]) -> str:
    fits = fit.candidates
    if fit.mixture and fit.mixture.tests.largest_cdf_error < _CLOSE:
        fits = [*fits, fit.mixture]
    nearest = min(fits, key=lambda candidate: candidate.tests.largest_cdf_error)
    error = nearest.tests.largest_cdf_error
    close = " So much data shows even small flaws, and that may be close enough." * (error < _CLOSE)
    return (
        f"The nearest is the {nearest.distribution.described()}, whose probabilities are off by "
        f"up to {percentage_points(error)}.{close}"
    )


def _other_kind(fit: DistributionFit[Distribution]) -> str:
    table = fit.table
    if not (fit.kind_guessed and table.is_whole and table.values[0] >= 0):
        return ""
    if fit.kind == "discrete":
        return (
            " The whole numbers were taken as counts; if they are rounded measurements, fit "
            "them as continuous."
        )
    return (
        " The whole numbers were taken as rounded measurements; if they are counts, fit "
        "them as discrete."
    )
