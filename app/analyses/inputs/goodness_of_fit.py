"""inputs/goodness-of-fit: do the data agree with a distribution chosen beforehand?"""

from typing import Literal

from app import wording
from app.analyses.analysis import Analysis, Finding
from app.analyses.shared.fit_charts import distribution_charts
from app.analyses.shared.fit_wording import percentage_points, without_chi_square
from app.schemas.base import DEFAULT_SEED, Alpha, Schema, Seed
from app.schemas.distributions import Distribution
from app.schemas.fit_tests import FitTests
from app.schemas.samples import RawSample
from app.stats.inputs.goodness_of_fit import DistributionCheck, check_distribution


class GoodnessOfFitRequest(Schema):
    """Measured values, and the distribution that they should follow."""

    data: RawSample
    """Independent observations."""
    distribution: Distribution
    """Chosen without looking at these data. For one fitted to them, use inputs/fit."""
    alpha: Alpha = 0.05
    seed: Seed = DEFAULT_SEED


class GoodnessOfFitResult(Schema):
    """The tests of the distribution."""

    verdict: Literal["rejected", "not_rejected"]
    """By Anderson–Darling if continuous, by chi-square if discrete."""
    n: int
    """The number of values used."""
    impossible_values: int
    """How many of them the distribution could never give. Any at all make each p-value 0."""
    largest_cdf_error: float
    """The most by which it misjudges the share of values below any point."""
    tests: FitTests
    """The tests."""
    seed: int
    """The seed of the simulations behind the p-values."""


def run(request: GoodnessOfFitRequest) -> Finding[GoodnessOfFitResult]:
    frozen = request.distribution.frozen()
    found = check_distribution(request.data, frozen, alpha=request.alpha, seed=request.seed)
    result = GoodnessOfFitResult(
        verdict="rejected" if found.rejected else "not_rejected",
        n=found.table.n,
        impossible_values=found.impossible.n,
        largest_cdf_error=found.tests.largest_cdf_error,
        tests=FitTests.of(found.tests),
        seed=request.seed,
    )
    named = {request.distribution.family.replace("_", " "): frozen}
    summary = _summary(f"the {request.distribution.described()}", result, found, request.alpha)
    return Finding(result, summary, found.warnings, lambda: distribution_charts(found.table, named))


def _summary(
    subject: str, result: GoodnessOfFitResult, found: DistributionCheck, alpha: float
) -> str:
    error, p_value = percentage_points(result.largest_cdf_error), found.tests.p_value
    if result.impossible_values:
        return (
            f"The data do not come from {subject}: it could never give "
            f"{result.impossible_values:,} of the values, such as "
            f"{wording.figure(float(found.impossible.values[0]), digits=8)}. "
            "Correct them, or fit another distribution."
        )
    if result.verdict == "rejected":
        return (
            f"The {result.n:,} values do not come from {subject}: its probabilities are off by up "
            f"to {error}. If that matters, fit another distribution."
        )
    if p_value is None:
        return (
            f"The probabilities of {subject} differ from those of the {result.n:,} values by up "
            f"to {error}. {without_chi_square(found.tests, alpha)}"
        )
    return (
        f"The {result.n:,} values give no reason to reject {subject} (p = "
        f"{wording.figure(p_value, digits=2)}). That does not prove it right: its probabilities "
        f"differ from theirs by up to {error}."
    )


ANALYSIS = Analysis(
    name="inputs/goodness-of-fit",
    operation_id="check_distribution",
    title="Test data against a given distribution",
    question="Does this distribution fit?",
    description="Use it to check new measurements, or a generator's output, against a "
    "distribution that you already have. Do not use it on the data that the "
    "distribution was fitted to: it would pass almost anything.",
    method="Anderson–Darling, Kolmogorov–Smirnov and chi-square tests "
    "of a fully given distribution.",
    request=GoodnessOfFitRequest,
    result=GoodnessOfFitResult,
    run=run,
    samples="measurements",
    tones={"rejected": "bad"},
    example={
        "data": {"values": [0, 1, 2, 3, 4, 5, 6], "counts": [35, 40, 13, 6, 4, 1, 1]},
        "distribution": {"family": "poisson", "mean": 1},
    },
)
