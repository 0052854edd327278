"""inputs/describe: the figures of a distribution, its charts, and its line for each simulator."""

from typing import Annotated

import numpy as np
from pydantic import Field

from app import wording
from app.analyses.analysis import Analysis, Finding
from app.analyses.shared.distribution_figures import (
    USUAL_QUANTILES,
    Figures,
    implications,
    shape_charts,
)
from app.schemas.base import Fraction, Schema
from app.schemas.distributions import Distribution
from app.stats.inputs.checks import negative_share


class DescribeRequest(Schema):
    """A distribution, and the figures wanted of it."""

    distribution: Distribution
    """Any distribution."""
    quantiles: Annotated[list[Fraction], Field(max_length=1_000)] | None = None
    """0.9 for the 90th percentile. By default 0.01, 0.1, 0.5, 0.9 and 0.99."""
    thresholds: Annotated[list[float], Field(max_length=1_000)] | None = None
    """Values x for which to give the probability P(X ≤ x)."""


class ExactProbability(Schema):
    """A point of a distribution's CDF."""

    threshold: float
    """The value x."""
    value: float
    """P(X ≤ x)."""


class DescribeResult(Figures):
    """The figures of a distribution."""

    distribution: Distribution
    """The distribution, in its family's own parameters."""
    probabilities: list[ExactProbability]
    """One for each threshold."""


def run(request: DescribeRequest) -> Finding[DescribeResult]:
    distribution, thresholds = request.distribution, request.thresholds or []
    frozen = distribution.frozen()
    shares = frozen.cdf(np.array(thresholds, dtype=float)).tolist()
    result = DescribeResult.of(
        distribution,
        USUAL_QUANTILES if request.quantiles is None else request.quantiles,
        distribution=distribution,
        probabilities=[
            ExactProbability(threshold=x, value=share)
            for x, share in zip(thresholds, shares, strict=True)
        ],
    )
    name = distribution.family.replace("_", " ")
    return Finding(result, _summary(result), charts=lambda: shape_charts({name: frozen}))


def _summary(result: DescribeResult) -> str:
    distribution = result.distribution
    negative = negative_share(distribution.frozen())
    sentences = [
        f"This is the {distribution.described()}.",
        implications(distribution, result),
        *(
            f"The probability of at most {wording.figure(each.threshold, digits=12)} is "
            f"{wording.percent(each.value)}."
            for each in result.probabilities[:2]
        ),
        0 < negative < 0.5 and f"About {wording.percent(negative, 2)} of its values are negative.",
        result.expressions.note,
    ]
    return " ".join(sentence for sentence in sentences if sentence)


ANALYSIS = Analysis(
    name="inputs/describe",
    operation_id="describe_distribution",
    title="See what a distribution gives",
    question="What does this distribution give?",
    description="Use it to check a distribution from a paper or another model before you rely on "
    "it. It gives the mean, the quantiles and the charts, and the line to type into each "
    "simulator.",
    method="The distribution's own formulas, with no sampling.",
    request=DescribeRequest,
    result=DescribeResult,
    run=run,
    example={
        "distribution": {"family": "lognormal", "mean": 32, "std": 6},
        "quantiles": [0.5, 0.95],
        "thresholds": [45],
    },
)
