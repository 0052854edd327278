"""Choosing the distribution that describes a sample."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Generic, Literal

import numpy as np

from app import progress, wording
from app.errors import Code, Refusal
from app.stats.checks.common import FEWEST_TO_CHECK, warn
from app.stats.checks.independence import check_independent_inputs
from app.stats.checks.variances import check_variation
from app.stats.core.intervals import Interval
from app.stats.core.samples import Observations
from app.stats.distributions.probability import ProbabilityDistribution
from app.stats.inputs.checks import check_heavy_tail, check_mean, check_negative_values, keeps_mean
from app.stats.inputs.fitting.candidates import (
    CLOSE_BIC,
    NUMERICAL_FAILURE,
    Candidate,
    Ranking,
    rank,
)
from app.stats.inputs.fitting.families import Catalogue, Kind, M, kind_of
from app.stats.inputs.fitting.frequencies import FrequencyTable
from app.stats.inputs.fitting.intervals import interval_of
from app.stats.inputs.fitting.mixture_search import Estimators, MixtureSearch
from app.stats.inputs.fitting.statistics import GoodnessOfFit
from app.warnings import Diagnostic, WarningCode

_FEWEST_TO_DISCRIMINATE = 20  # with fewer, most wrong families pass (calibration: fit-power)
# In standard deviations. Up to here the tests keep their size (calibration: fit-size-rounded).
_COARSEST_ROUNDING = 0.5


@dataclass(frozen=True)
class AssessedFit(Generic[M]):
    candidate: Candidate
    distribution: M
    tests: GoodnessOfFit
    rejected: bool

    def estimates(self, confidence: float) -> dict[str, Interval]:
        """An interval for each parameter that was fitted, if the family is the right one."""
        ends = self.candidate.intervals(1 - confidence)
        return {
            name: interval_of(value, ends[name], confidence)
            for name, value in vars(self.distribution).items()
            if name in ends
        }


@dataclass(frozen=True)
class DistributionFit(Generic[M]):
    """`best` is the distribution of `chosen`, or the data's own if every candidate is rejected."""

    table: FrequencyTable
    kind: Kind
    kind_guessed: bool
    alpha: float
    best: M
    chosen: AssessedFit[M] | None
    candidates: list[AssessedFit[M]]
    skipped: dict[str, str]
    warnings: list[Diagnostic]
    mixture: AssessedFit[M] | None = field(default=None, kw_only=True)

    @property
    def advised(self) -> AssessedFit[M] | None:
        """None if the advice is the data's own distribution."""
        return self.mixture if self.mixture and not self.mixture.rejected else self.chosen

    @property
    def advice(self) -> M:
        return self.advised.distribution if self.advised else self.best

    @property
    def passed_over(self) -> AssessedFit[M] | None:
        """The fit that would have been chosen, but for its mean."""
        first = next((each for each in self.candidates if not each.rejected), None)
        return None if first is self.chosen else first

    @property
    def verdict(self) -> Literal["fits", "no_fit"]:
        return "fits" if self.chosen else "no_fit"


def fit_distribution(
    sample: Observations,
    catalogue: Catalogue[M],
    *,
    families: Sequence[str] = (),
    kind: Kind | None = None,
    shift: float | None = None,
    alpha: float = 0.05,
    seed: int = 1,
    tests_all: bool = True,
) -> DistributionFit[M]:
    """The family with the lowest BIC among those that their goodness-of-fit test does not reject.

    BIC = k ln n − 2 ln L, for k parameters at their maximum likelihood L (Schwarz 1978). It holds
    for independent values from one distribution (calibration: fit-verdict). If that family's mean
    is far from the data's, the next that fits about as well and keeps the mean is chosen instead.
    Without `tests_all` the choice is the same, but `candidates` may stop at it.
    """
    table = FrequencyTable.of(sample.at_least(2))
    named = {catalogue.families[name].kind for name in families}
    if kind and named and kind not in named:
        detail = f"None of these families is {kind}. Change them, or leave `kind` out."
        raise Refusal(Code.INVALID_REQUEST, detail, "/families")
    if not (kind or families) and has_two_values(table):
        return _own_table(sample, table, catalogue, alpha)
    guessed = not kind and len(named) != 1
    kind = kind or (kind_of(table) if guessed else named.pop())
    usable = catalogue.estimators(kind)
    asked = {name: usable[name] for name in families or usable if name in usable}
    ranking = rank(table, asked, shift=shift, seed=seed)
    if not tests_all and (first := _first_passing(table, ranking.candidates, catalogue, alpha)):
        needed = [each for each in ranking.candidates if each.bic <= first.candidate.bic]
        ranking = replace(ranking, candidates=needed)
    fits, skipped = assess_all(ranking, catalogue, alpha)
    skipped |= {name: _left_out(catalogue, name, kind) for name in families if name not in usable}
    chosen = choose(fits, partial(keeps_mean, table))
    best = chosen.distribution if chosen else catalogue.empirical(table, kind)
    fit = DistributionFit(table, kind, guessed, alpha, best, chosen, fits, skipped, [])
    fit = _with_mixture(fit, catalogue, asked, shift, seed)
    warnings = [
        *check_variation([sample], "the input is a constant"),
        *check_independent_inputs([sample]),
        *(_check_true_zeros(sample, fit) or check_zeros(sample, table, fits)),
        *(check_chosen(sample, table, fit.advised) if fit.advised else []),
        *check_mean(sample, table, fit.advice.frozen(), "the advised distribution"),
    ]
    return replace(fit, warnings=warnings)


def has_two_values(table: FrequencyTable) -> bool:
    """Other than neighbouring counts, such as 0 and 1, which a family can give."""
    are_neighbours = table.is_whole and np.ptp(table.values) == 1
    return len(table.values) == 2 and table.n >= FEWEST_TO_CHECK and not are_neighbours


def _own_table(
    sample: Observations, table: FrequencyTable, catalogue: Catalogue[M], alpha: float
) -> DistributionFit[M]:
    """The tests would take the gap for rounding, and pass a family that fills it."""
    reason = "The data have only two values, and it would give others."
    skipped = dict.fromkeys(catalogue.estimators("discrete"), reason)
    best, warnings = catalogue.empirical(table, "discrete"), check_independent_inputs([sample])
    return DistributionFit(table, "discrete", False, alpha, best, None, [], skipped, warnings)


def _with_mixture(
    fit: DistributionFit[M],
    catalogue: Catalogue[M],
    asked: Estimators,
    shift: float | None,
    seed: int,
) -> DistributionFit[M]:
    def pick(table: FrequencyTable, candidates: Sequence[Candidate]) -> Candidate | None:
        chosen = _first_passing(table, candidates, catalogue, fit.alpha)
        return chosen.candidate if chosen else None

    search = MixtureSearch(asked, catalogue.estimators(fit.kind), shift, seed, pick)
    singles = [each.candidate for each in fit.candidates]
    find = search.continuous if fit.kind == "continuous" else search.discrete
    with progress.part(1, 1):
        found = find(fit.table, singles, fit.chosen.candidate if fit.chosen else None)
    return replace(fit, mixture=_assessed(found, catalogue, fit.alpha)) if found else fit


def advised(
    table: FrequencyTable, candidates: Iterable[Candidate], catalogue: Catalogue[M], alpha: float
) -> M | None:
    """The family that `fit_distribution` would choose, without the cost of testing the rest."""
    chosen = _first_passing(table, candidates, catalogue, alpha)
    return chosen.distribution if chosen else None


def _first_passing(
    table: FrequencyTable, candidates: Iterable[Candidate], catalogue: Catalogue[M], alpha: float
) -> AssessedFit[M] | None:
    fits = (_assessed(candidate, catalogue, alpha) for candidate in candidates)
    return choose(filter(None, fits), partial(keeps_mean, table))


def assess_all(
    ranking: Ranking, catalogue: Catalogue[M], alpha: float
) -> tuple[list[AssessedFit[M]], dict[str, str]]:
    """The tested candidates, and the reason for each family that gave none."""
    fits, skipped = [], dict(ranking.skipped)
    for candidate in progress.tracked(ranking.candidates, 0.4, 1):
        if assessed := _assessed(candidate, catalogue, alpha):
            fits.append(assessed)
        else:
            skipped[candidate.family] = NUMERICAL_FAILURE
    return fits, skipped


def choose(
    fits: Iterable[AssessedFit[M]], has_right_mean: Callable[[ProbabilityDistribution], bool]
) -> AssessedFit[M] | None:
    """`fits` come in order of BIC, and no more of them are drawn than it takes to decide."""
    first = None
    for fit in fits:
        if first and fit.candidate.bic > first.candidate.bic + CLOSE_BIC:
            break
        if not fit.rejected:
            if has_right_mean(fit.candidate.frozen):
                return fit
            first = first or fit
    return first


def _assessed(candidate: Candidate, catalogue: Catalogue[M], alpha: float) -> AssessedFit[M] | None:
    """None if a figure is beyond double precision."""
    try:
        distribution = catalogue.fitted(candidate)
        tests = candidate.tests()
    except (ArithmeticError, ValueError):
        return None
    figures = [tests.ks.p_value, tests.ad.p_value, tests.ad.statistic, tests.largest_cdf_error]
    if cells := tests.chi_square:
        figures += [cells.test.statistic, cells.test.p_value, *cells.cuts]
    if not np.isfinite(figures).all():
        return None
    return AssessedFit(candidate, distribution, tests, tests.rejects(alpha))


def _left_out(catalogue: Catalogue[M], family: str, kind: Kind) -> str:
    if not catalogue.families[family].estimator:
        return (
            "It has nothing to fit or test. "
            "The data's own distribution is `best` when no family fits."
        )
    return f"The data were treated as {kind}, and likelihoods of the two kinds cannot be compared."


def _check_true_zeros(sample: Observations, fit: DistributionFit[M]) -> list[Diagnostic]:
    if fit.kind == "discrete" or not (fit.advised and "constant" in fit.advised.candidate.parts):
        return []
    message = (
        f"The {fit.table.counts[0]:,} values of exactly 0 were taken as real, as when a customer "
        "does not wait at all, and have their own share in the mixture. If 0 means "
        '"missing", send null or an empty cell there.'
    )
    return warn(WarningCode.ZEROS, [sample], message)


def check_zeros(
    sample: Observations, table: FrequencyTable, fits: list[AssessedFit[M]]
) -> list[Diagnostic]:
    if not any(each.candidate.lifted_zeros for each in fits):
        return []
    count, lowest, half = int(table.counts[0]), float(table.values[0]), table.resolution / 2
    message = (
        f"The data have {wording.counted(count, 'value')} of exactly "
        f"{wording.figure(lowest, half)}, but families such as the gamma give only values above "
        f"that. To fit those families, {'each' if count > 1 else 'it'} was taken for a value that "
        f"had been rounded down, and replaced by {wording.figure(lowest + half, half)}. If such "
        "values are real, as when a customer does not wait at all, give them their own "
        "probability in the model and fit the rest."
    )
    return warn(WarningCode.ZEROS, [sample], message)


def check_chosen(
    sample: Observations, table: FrequencyTable, chosen: AssessedFit[M], noun: str = "values"
) -> list[Diagnostic]:
    warnings = []
    lacks_chi_square = chosen.tests.p_value is None
    if lacks_chi_square or table.n < _FEWEST_TO_DISCRIMINATE:
        message = (
            "There are too few values, or too few different ones, for the chi-square test, by "
            "which a fit to counts is rejected. Go by the Anderson–Darling and "
            "Kolmogorov–Smirnov p-values."
            if lacks_chi_square
            else f"With only {table.n} {noun} almost any family passes, "
            "and the parameters are rough."
        )
        warnings += warn(
            WarningCode.FEW_OBSERVATIONS, [sample], f"{message} Collect more if you can."
        )
    coarse = (table.rounding or 0) > _COARSEST_ROUNDING * sample.moments.std
    if coarse and not chosen.tests.discrete:
        message = (
            f"The values are rounded to {wording.rough(table.resolution)}, which is coarse for "
            "their spread. That biases the parameters and weakens the tests. Record them more "
            "finely, or set `kind` to `discrete`."
        )
        warnings += warn(WarningCode.COARSE_ROUNDING, [sample], message)
    warnings += check_negative_values(sample, chosen.candidate.frozen, "the best fit")
    return warnings + check_heavy_tail(sample, chosen.distribution)
