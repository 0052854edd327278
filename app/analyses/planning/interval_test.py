"""planning/interval-test: what do larger samples buy in the interval test's two risks?"""

from itertools import cycle
from typing import Annotated

from pydantic import Field

from app import wording
from app.analyses.analysis import Analysis, Finding
from app.charts.curves import curves
from app.charts.spec import PALETTE, shaded_range
from app.schemas.base import Positive, SampleSize, Schema
from app.schemas.envelope import Chart
from app.schemas.filling import filled
from app.schemas.results import Range
from app.schemas.risks import AcceptableDifference, Method, UserRisk, beta_of
from app.stats.core.arrays import evenly_spaced
from app.stats.planning.interval_test import PlannedTest, plan_interval_test
from app.stats.validation.risk_curves import Region, RiskPoint


class Sizes(Schema):
    """How many observations to take."""

    model: SampleSize
    """Replications of the model."""
    system: SampleSize
    """Observations of the real system."""


class IntervalPlanRequest(AcceptableDifference):
    """Pilot variances, the acceptable range, and the sizes and risks to compare."""

    model_variance: Positive
    """The variance of one replication of the model, from a pilot."""
    system_variance: Positive
    """The variance of one observation of the system, from a pilot."""
    betas: Annotated[list[UserRisk], Field(min_length=1, max_length=10)]
    """The user's risks to compare: each one number, or one a limit."""
    sizes: Annotated[list[Sizes], Field(min_length=1, max_length=50)]
    """The sample sizes to compare."""
    method: Method = "noncentral"


class IntervalDesign(Schema):
    """The test with one pair of sizes and one risk."""

    model_n: int
    """Replications of the model."""
    system_n: int
    """Observations of the system."""
    beta: UserRisk
    """The user's risk at the limits, as given."""
    pooled_variance: float | None
    """The pilot variances, pooled with these sizes."""
    acceptance_region: Range | None
    """The values of t that would be accepted; null if there are none."""
    centre_builder_risk: float
    """The chance of rejecting a model in the very middle of the range."""
    risk_curve: list[RiskPoint]
    """Both risks, over the true difference."""


class IntervalPlanResult(Schema):
    """The designs side by side."""

    designs: list[IntervalDesign]
    """For each of the sizes, each of the risks."""


def run(request: IntervalPlanRequest) -> Finding[IntervalPlanResult]:
    plan = plan_interval_test(
        (request.model_variance, request.system_variance),
        [(each.model, each.system) for each in request.sizes],
        Region(request.lower, request.upper),
        [beta_of(risk) for risk in request.betas],
        request.method,
    )
    designs, as_given = plan.designs, cycle(request.betas)
    result = IntervalPlanResult(
        designs=[filled(IntervalDesign, vars(each) | {"beta": next(as_given)}) for each in designs]
    )
    return Finding(result, _summary(designs), plan.warnings, lambda: [_chart(request, designs)])


def _summary(designs: list[PlannedTest]) -> str:
    if not any(design.acceptance_region for design in designs):
        return (
            "None of these designs could accept any model. Plan larger samples, or a larger risk."
        )
    by_risk = sorted(designs, key=lambda design: design.centre_builder_risk)
    ends = [by_risk[-1], by_risk[0]][: len(designs)]
    risks = wording.series(
        [f"{wording.chance(d.centre_builder_risk)} of the time with {d}" for d in ends]
    )
    return (
        f"A model in the very middle of the range would be rejected {risks} (model + system "
        "observations). Larger samples lower that risk; so does a larger β, at the user's cost."
    )


def _chart(request: IntervalPlanRequest, designs: list[PlannedTest]) -> Chart:
    shown = [designs[i] for i in evenly_spaced(len(designs), len(PALETTE))]
    spec = curves(
        {str(d): [(p.difference, p.builder_risk) for p in d.risk_curve] for d in shown},
        guides={str(d): [[(p.difference, p.user_risk) for p in d.risk_curve]] for d in shown},
        x="True difference, model − system",
        y="Chance of the wrong verdict",
        behind=shaded_range(request.lower, request.upper, "acceptable"),
    )
    return Chart.of("risk_curves", "The builder's risk (solid) and the user's (dashed)", spec)


ANALYSIS = Analysis(
    name="planning/interval-test",
    operation_id="plan_interval_test",
    title="Choose sample sizes and risks for the interval test",
    question="How much data does the validation need?",
    description="Use it after a pilot and before validation/interval-test, to agree with the "
    "model's user on how much data to collect. It shows both risks for each pair of sizes and each "
    "`beta`.",
    method="The interval test's risk curves, with the pilot variances pooled by the planned sizes.",
    request=IntervalPlanRequest,
    result=IntervalPlanResult,
    run=run,
    example={
        "model_variance": 1.015,
        "system_variance": 1.386,
        "lower": -1,
        "upper": 1,
        "betas": [0.4],
        "sizes": [{"model": 15, "system": 10}, {"model": 40, "system": 15}],
    },
)
