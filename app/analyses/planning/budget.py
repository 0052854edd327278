"""planning/budget: how precise a validation can each budget buy?"""

from itertools import product
from typing import Annotated, Self

from pydantic import Discriminator, Field, Tag, model_validator

from app import limits, wording
from app.analyses.analysis import Analysis, Finding
from app.charts.curves import curves
from app.charts.spec import PALETTE
from app.errors import quoted
from app.schemas.base import (
    FieldError,
    Name,
    NonNegative,
    Positive,
    Schema,
    number_or,
    require_distinct,
)
from app.schemas.confidences import JointConfidence, overall, require_plain
from app.schemas.envelope import Chart
from app.schemas.results import AcceptableRange
from app.stats.planning.budget import Pilot, plan_budgets
from app.stats.planning.costs import BudgetDesign, Prices

_MOST_CHARTS = 6


class Costs(Schema):
    """One way of collecting the data."""

    name: Name | None = None
    """Its name, where several are compared."""
    model_fixed: NonNegative = 0.0
    """The cost of setting up the model's runs."""
    model_each: Positive
    """The cost of one replication."""
    system_fixed: NonNegative = 0.0
    """The cost of setting up the observation of the real system."""
    system_each: Positive
    """The cost of one observation of it."""


class SideBudgets(Schema):
    """For the `separate` design: each side's own money."""

    model: NonNegative
    """For running the model."""
    system: NonNegative
    """For observing the system."""


Budget = Annotated[
    Annotated[NonNegative, Tag("number")] | Annotated[SideBudgets, Tag("sides")],
    Discriminator(number_or("sides")),
]


class PlannedMeasure(Schema):
    """A measure's pilot variances: one for each side, or for `paired` that of the difference."""

    name: Name
    """The name by which results refer to it."""
    model_variance: NonNegative | None = None
    """The variance of one replication of the model."""
    system_variance: NonNegative | None = None
    """The variance of one observation of the system."""
    difference_variance: NonNegative | None = None
    """The variance of one paired difference."""
    acceptable: AcceptableRange | None = None
    """The acceptable values of model − system."""

    @property
    def widest(self) -> float | None:
        """The largest half-width that could fit in the range."""
        return self.acceptable.upper / 2 - self.acceptable.lower / 2 if self.acceptable else None


class BudgetRequest(Schema):
    """Pilot variances, costs, and the budgets and confidences to compare."""

    design: BudgetDesign = "pooled"
    """As in validation/simultaneous. `pooled` splits a budget at best; `paired` buys pairs."""
    measures: Annotated[list[PlannedMeasure], Field(min_length=1, max_length=500)]
    """The measures to be validated together."""
    costs: Annotated[
        Annotated[Costs, Tag("one")]
        | Annotated[list[Costs], Field(min_length=1, max_length=10), Tag("list")],
        Discriminator(lambda value: "list" if isinstance(value, list) else "one"),
    ]
    """The costs, or a list of named ones to compare ways of collecting."""
    budgets: Annotated[list[Budget], Field(min_length=1, max_length=200)]
    """Amounts of money; for `separate`, each is `{model, system}`."""
    confidences: list[JointConfidence] = Field([0.95], min_length=1, max_length=20)
    """Joint confidences; for `separate`, each may be `{model, system}`."""

    @model_validator(mode="after")
    def _fits_design(self) -> Self:
        require_distinct([measure.name for measure in self.measures], "measures")
        require_plain(self.confidences, self.design, "confidences")
        if len(self.ways) > 1 and not all(way.name for way in self.ways):
            raise FieldError("costs", "Give each of the costs a `name`.")
        require_distinct([way.name or "" for way in self.ways], "costs")
        separate = self.design == "separate"
        if any(isinstance(budget, SideBudgets) != separate for budget in self.budgets):
            form = "{model, system}" if separate else "one number"
            raise FieldError("budgets", f"For the `{self.design}` design, send each as {form}.")
        needed = (
            ["difference_variance"]
            if self.design == "paired"
            else ["model_variance", "system_variance"]
        )
        for i, measure in enumerate(self.measures):
            for name in needed:
                if getattr(measure, name) is None:
                    message = f"The `{self.design}` design needs `{name}` for every measure."
                    raise FieldError(f"measures/{i}/{name}", message)
        return self

    @property
    def ways(self) -> list[Costs]:
        return self.costs if isinstance(self.costs, list) else [self.costs]


class BudgetRow(Schema):
    """What one budget buys at one confidence."""

    budget: Budget
    """As given."""
    confidence: JointConfidence
    """As given."""
    costs: str | None
    """The name of the way of collecting."""
    model_n: int
    """Replications of the model."""
    system_n: int
    """Observations of the system."""
    cost: float
    """What they cost in all."""
    model_cost: float
    """The model's part of that."""
    system_cost: float
    """The system's part."""
    half_widths: list[float]
    """The expected half-width for model − system, for each measure."""
    model_half_widths: list[float] | None = None
    """For `separate`, the model's part of each."""
    system_half_widths: list[float] | None = None
    """For `separate`, the system's part."""
    sufficient: bool | None
    """Whether every interval could fit in its acceptable range; null without ranges."""


class BudgetResult(Schema):
    """The trade-off of cost, confidence and precision."""

    schedule: list[BudgetRow]
    """For each budget, each confidence, and for each of those, each of the costs."""


def run(request: BudgetRequest) -> Finding[BudgetResult]:
    cells = len(request.budgets) * len(request.confidences) * len(request.ways)
    limits.enforce("comparisons", cells * len(request.measures), "Send fewer budgets.", "/budgets")
    found = plan_budgets(
        request.design,
        [
            Pilot(m.model_variance, m.system_variance, m.difference_variance, m.widest)
            for m in request.measures
        ],
        [(b.model, b.system) if isinstance(b, SideBudgets) else b for b in request.budgets],
        [overall(confidence) for confidence in request.confidences],
        [Prices(**vars(way)) for way in request.ways],
    )
    asked = product(request.budgets, request.confidences, request.ways)
    schedule = [
        BudgetRow(budget=budget, confidence=confidence, **vars(purchase))
        for (budget, confidence, _), purchase in zip(asked, found.purchases, strict=True)
    ]
    return Finding(
        BudgetResult(schedule=schedule),
        _summary(request, schedule),
        found.warnings,
        lambda: [_chart(request, schedule, i) for i in range(len(request.measures))[:_MOST_CHARTS]],
    )


def _summary(request: BudgetRequest, schedule: list[BudgetRow]) -> str:
    def described(row: BudgetRow) -> str:
        widths = [
            f"±{wording.rough(half_width)} for {quoted(measure.name)}"
            for half_width, measure in zip(row.half_widths, request.measures, strict=True)
        ]
        way = f" with {quoted(row.costs)}" if row.costs else ""
        return (
            f"{wording.figure(row.cost)} buys {row.model_n:,} replications and {row.system_n:,} "
            f"observations of the system{way}, and so {wording.series(widths, most=3)}, "
            f"at {wording.level(overall(row.confidence).joint)} overall"
        )

    if enough := [row for row in schedule if row.sufficient]:
        cheapest = min(enough, key=lambda row: (-overall(row.confidence).joint, row.cost))
        return (
            f"The cheapest plan that is precise enough: {described(cheapest)}. That decides only "
            "if the model's error is near the middle of its range, so leave some room."
        )
    sharpest = described(min(schedule, key=lambda row: row.half_widths))
    if schedule[0].sufficient is None:
        return f"At best, {sharpest}. Give acceptable ranges to learn which plans are enough."
    return f"None of these plans is precise enough. At best, {sharpest}. Try larger budgets."


def _chart(request: BudgetRequest, schedule: list[BudgetRow], index: int) -> Chart:
    measure = request.measures[index]
    lines: dict[str, list[tuple[float, float]]] = {}
    for row in schedule:
        name = ", ".join(filter(None, [row.costs, wording.level(overall(row.confidence).joint)]))
        if name in lines or len(lines) < len(PALETTE) - 1:
            lines.setdefault(name, []).append((row.cost, row.half_widths[index]))
    costs = [row.cost for row in schedule]
    needed = [[(min(costs), measure.widest), (max(costs), measure.widest)]]
    spec = curves(
        lines,
        dots=lines if len(request.budgets) <= 30 else None,
        guides={"widest that could fit": needed} if measure.widest else None,
        x="Cost",
        y="Half-width",
    )
    return Chart.of(f"half_width_{index + 1}", f"Precision against cost: {measure.name}", spec)


ANALYSIS = Analysis(
    name="planning/budget",
    operation_id="plan_budget",
    title="Price the data for a validation",
    question="What would the validation cost?",
    description="Use it after a pilot and before validation/simultaneous. For each budget and "
    "confidence it gives the sample sizes to buy, the half-widths to expect, and whether those "
    "could fit the ranges that you accept.",
    method="The best whole numbers of observations for each budget, with Bonferroni's t intervals.",
    request=BudgetRequest,
    result=BudgetResult,
    run=run,
    example={
        "design": "pooled",
        "measures": [
            {
                "name": "wait",
                "model_variance": 0.093834,
                "system_variance": 0.071064,
                "acceptable": {"lower": -0.15, "upper": 0.15},
            }
        ],
        "costs": {"model_fixed": 150, "model_each": 6, "system_fixed": 250, "system_each": 8},
        "budgets": [550, 710, 900, 1200],
        "confidences": [0.9, 0.95],
    },
)
