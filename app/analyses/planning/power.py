"""planning/power: how likely is a t test to catch a difference, and how many runs does it take?"""

from dataclasses import replace
from typing import Self

from pydantic import model_validator

from app import wording
from app.analyses.analysis import Analysis, Finding
from app.charts.curves import curves
from app.schemas.base import Alpha, Fraction, Positive, SampleSize, Schema, require_one_of
from app.schemas.envelope import Chart
from app.schemas.samples import Sample
from app.stats.core.estimates import Alternative
from app.stats.planning.operating_characteristic import (
    OperatingPoint,
    PlannedTTest,
    PowerDesign,
    plan_power,
)
from app.stats.planning.pilot import pilot_of
from app.stats.planning.power import ADEQUATE_POWER


class PowerRequest(Schema):
    """The difference that matters, one of `std` and `data`, and one of `n` and `power`."""

    difference: float
    """The true difference to be caught: model − system, or first − second."""
    std: Positive | None = None
    """The standard deviation of one observation; for `paired`, of one difference."""
    data: Sample | None = None
    """In place of `std`: a pilot sample; for `paired`, of the differences."""
    n: SampleSize | None = None
    """The size of each sample, to find the power."""
    power: Fraction | None = None
    """The wanted chance of catching the difference, to find the size."""
    design: PowerDesign = "one_sample"
    """Against a known mean, in pairs, or two independent samples of equal size and spread."""
    alternative: Alternative = "two_sided"
    """What the test will look for."""
    alpha: Alpha = 0.05

    @model_validator(mode="after")
    def _one_unknown(self) -> Self:
        require_one_of(self, "std", "data")
        require_one_of(self, "n", "power")
        return self


class PowerResult(Schema):
    """A size and its exact power."""

    n: int
    """The size of each sample: as given, or the smallest that reaches the power."""
    power: float
    """The power at that size."""
    curve: list[OperatingPoint]
    """The operating characteristic curve at that size, through the given difference."""
    std: float | None = None
    """The standard deviation that was assumed: as given, or the pilot's."""


def run(request: PowerRequest) -> Finding[PowerResult]:
    pilot = pilot_of(request.data) if request.data else None
    std = pilot.std if pilot else request.std or 0
    test = PlannedTTest(request.difference, std, request.design, request.alternative, request.alpha)
    found = plan_power(test, request.n, request.power)
    result = PowerResult(n=found.n, power=found.power, curve=found.curve, std=std)
    summary, warnings = _summary(request, result), found.warnings
    if pilot:
        lower = replace(test, std=pilot.upper_std).power_at(test.difference, found.n).item()
        summary += (
            f" The pilot's standard deviation is {wording.rough(std)}, but the true one could well "
            f"be {wording.rough(pilot.upper_std)}, which would make that chance "
            f"{wording.chance(lower, request.power)}."
        )
        warnings = [*warnings, *pilot.warnings]
    return Finding(result, summary, warnings, lambda: [_chart(request, result)])


def _summary(request: PowerRequest, result: PowerResult) -> str:
    unit = {"one_sample": "replications", "paired": "pairs", "pooled": "observations on each side"}
    size = f"{result.n:,} {unit[request.design]}"
    catches = (
        f"a true difference of {wording.figure(request.difference)} is caught "
        f"{wording.chance(result.power, request.power)} of the time"
    )
    if request.n is None:
        advice = " If the standard deviation is from a small pilot, allow some more." * (
            request.data is None
        )
        return f"Use {size}: then {catches}.{advice}"
    advice = " Ask for a power instead, to find a size that does better."
    return f"With {size}, {catches}.{advice * (result.power < ADEQUATE_POWER)}"


def _chart(request: PowerRequest, result: PowerResult) -> Chart:
    spec = curves(
        {f"n = {result.n:,}": [(p.difference, p.accept_probability) for p in result.curve]},
        dots={"the difference that matters": [(request.difference, 1 - result.power)]},
        x="True difference",
        y="Chance that the test misses it",
    )
    return Chart.of("operating_characteristic", "The operating characteristic curve", spec)


ANALYSIS = Analysis(
    name="planning/power",
    operation_id="plan_power",
    title="Find a t test's power, or the size for a power",
    question="Would the test catch a difference that matters?",
    description="Use it before a t test. Give `n` to learn how likely the test is to catch the "
    "difference that matters, or `power` to learn how many observations that takes.",
    method="Exact power from the noncentral t.",
    request=PowerRequest,
    result=PowerResult,
    run=run,
    pace="quick",
    example={"difference": 1, "std": 1.66, "power": 0.9},
)
