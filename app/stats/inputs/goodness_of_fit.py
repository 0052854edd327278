"""Testing a sample against a distribution that was chosen beforehand."""

from dataclasses import dataclass, replace

from app.stats.checks.common import warn
from app.stats.checks.independence import check_independent_inputs
from app.stats.checks.variances import check_variation
from app.stats.core.samples import Observations
from app.stats.distributions.probability import DiscreteDistribution, ProbabilityDistribution
from app.stats.inputs.fitting import atom_tests
from app.stats.inputs.fitting.candidates import lift_zeros
from app.stats.inputs.fitting.continuous_tests import fully_specified_tests
from app.stats.inputs.fitting.discrete_tests import discrete_fit_tests
from app.stats.inputs.fitting.frequencies import FrequencyTable
from app.stats.inputs.fitting.statistics import GoodnessOfFit
from app.warnings import Diagnostic, WarningCode


@dataclass(frozen=True)
class DistributionCheck:
    table: FrequencyTable
    tests: GoodnessOfFit
    rejected: bool
    impossible: FrequencyTable  # the values that the distribution could never give
    warnings: list[Diagnostic]


def check_distribution(
    sample: Observations,
    distribution: ProbabilityDistribution,
    *,
    alpha: float = 0.05,
    seed: int = 1,
) -> DistributionCheck:
    """Goodness of fit, for independent values and a distribution that was not fitted to them.

    A single impossible value refutes it, and makes each p-value 0 (calibration: given-size).
    """
    table = FrequencyTable.of(sample.at_least(2))
    if isinstance(distribution, DiscreteDistribution):
        possible = distribution.can_give(table.values, table.values)
        tests = discrete_fit_tests(table, distribution, None, seed)
    elif len(distribution.atoms):
        possible = distribution.can_give(*atom_tests.recorded_within(table, distribution))
        tests = atom_tests.tests_with_atoms(table, distribution, seed)
    else:
        possible = distribution.can_give(
            *(table.cells if table.has_ties else (table.values, table.values))
        )
        at_start = distribution.cdf(table.values[:1]).item() == 0 and possible[0]
        plain = lift_zeros(table, float(table.values[0])) if at_start else table
        tests = fully_specified_tests(table, plain, distribution, seed)
    impossible = FrequencyTable(table.values[~possible], table.counts[~possible])
    warnings = check_variation([sample], "the input is a constant")
    warnings += check_independent_inputs([sample])
    if impossible.n:
        tests = _refuted(tests)
    elif tests.p_value is None:
        message = (
            "There are too few values, or too few different ones, for the chi-square test, which "
            "decides the verdict. Go by the Anderson–Darling test, or collect more."
        )
        warnings += warn(WarningCode.FEW_OBSERVATIONS, [sample], message)
    rejected = impossible.n > 0 or tests.rejects(alpha)
    return DistributionCheck(table, tests, rejected, impossible, warnings)


def _refuted(tests: GoodnessOfFit) -> GoodnessOfFit:
    cells = tests.chi_square
    return replace(
        tests,
        ks=replace(tests.ks, p_value=0.0),
        ad=replace(tests.ad, p_value=0.0),
        chi_square=cells and replace(cells, test=replace(cells.test, p_value=0.0)),
    )
