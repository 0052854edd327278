"""validation/reasonableness: do the contents of the model's components look sane?"""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from app import wording
from app.analyses.analysis import Analysis, Finding
from app.charts.curves import curves
from app.charts.spec import PALETTE
from app.errors import quoted
from app.schemas.base import Count, Name, Schema, require_distinct
from app.schemas.envelope import Chart
from app.schemas.filling import filled
from app.schemas.results import AcceptableRange
from app.schemas.samples import RawSample
from app.stats.core.arrays import evenly_spaced
from app.stats.validation.reasonableness import ComponentData, Suspicion, check_reasonableness


class Component(Schema):
    """A queue, resource or other part of the model."""

    name: Name
    """The name by which results refer to it."""
    contents: RawSample
    """How many entities it held, sampled at even steps through one run."""
    total_count: Count | None = None
    """How many entities entered it in the whole run."""
    expected: AcceptableRange | None = None
    """The forecast for its average contents, made before the run."""

    def as_data(self) -> ComponentData:
        contents = self.contents.in_order("a check for growth").at_least(1)
        expected = (self.expected.lower, self.expected.upper) if self.expected else None
        return ComponentData(self.name, contents, self.total_count, expected, self.contents.origin)


class ReasonablenessRequest(Schema):
    """What the components of a model held during a run."""

    components: Annotated[list[Component], Field(min_length=1, max_length=10_000, fail_fast=True)]
    """The components."""

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        require_distinct([component.name for component in self.components], "components")
        return self


class ReasonablenessResult(Schema):
    """The outcome of rules of thumb."""

    verdict: Literal["plausible", "suspect"]
    """`plausible` means only that no rule was broken."""
    findings: list[Suspicion]
    """In the order of the components."""


def run(request: ReasonablenessRequest) -> Finding[ReasonablenessResult]:
    components = [component.as_data() for component in request.components]
    found = check_reasonableness(components)
    result, findings = filled(ReasonablenessResult, found), found.findings
    return Finding(
        result, _summary(findings), found.warnings, lambda: [_chart(components, findings)]
    )


def _summary(findings: list[Suspicion]) -> str:
    if not findings:
        return (
            "No component shows steady growth, no entries, a stuck entity or a missed forecast. "
            "That is a first check, and does not show that the model is right."
        )
    if len(findings) == 1:
        return findings[0].message
    names = [quoted(name) for name in dict.fromkeys(finding.name for finding in findings)]
    return (
        f"There are {len(findings):,} findings, in {wording.series(names)}. {findings[0].message}"
    )


def _chart(components: list[ComponentData], findings: list[Suspicion]) -> Chart:
    suspects = {finding.name for finding in findings}
    shown = sorted(components, key=lambda each: each.name not in suspects)[: len(PALETTE)]
    lines = {
        each.name: [
            (i + 1, float(each.contents[i]))
            for i in evenly_spaced(len(each.contents), 250).tolist()
        ]
        for each in shown
    }
    spec = curves(lines, x="Sample", y="Contents", whole_x=True)
    return Chart.of("contents", "What the components held through the run", spec)


ANALYSIS = Analysis(
    name="validation/reasonableness",
    operation_id="verify_reasonableness",
    title="Look for signs of a broken model",
    question="Does the model behave reasonably?",
    description="Use it on a first run of a new model. It flags a component that only fills up, "
    "was never entered, holds one stuck entity, or lies outside what you forecast.",
    method="Rules of thumb on each component's contents and entries; not statistical tests.",
    request=ReasonablenessRequest,
    result=ReasonablenessResult,
    run=run,
    samples="series",
    tones={"plausible": "good", "suspect": "bad"},
    pace="quick",
    example={
        "components": [
            {
                "name": "lathe",
                "contents": [2, 0, 3, 1, 2, 0, 1, 3],
                "expected": {"lower": 0, "upper": 4},
            },
            {"name": "paint", "contents": [3, 8, 11, 17, 20, 26, 29, 35], "total_count": 120},
        ]
    },
)
