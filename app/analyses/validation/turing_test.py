"""validation/turing-test: can an expert tell the model's reports from the system's?"""

from typing import Annotated, Self

from pydantic import Field, model_validator

from app import wording
from app.analyses.analysis import Analysis, Finding
from app.charts.curves import curves
from app.schemas.base import WHOLE, Alpha, Count, FieldError, Schema
from app.schemas.envelope import Chart
from app.schemas.filling import filled
from app.stats.core.arrays import evenly_spaced
from app.stats.validation.turing_test import Pile, TuringTest, Verdict, turing_test

Reports = Annotated[int, Field(ge=1, le=100_000), WHOLE]


class TuringTestRequest(Schema):
    """How a judge sorted a shuffled pile of real and simulated reports."""

    real_reports: Reports
    """How many came from the real system."""
    simulated_reports: Reports
    """How many came from the model."""
    picked: Count
    """How many the judge called simulated."""
    correct: Count
    """How many of those were."""
    alpha: Alpha = 0.05

    @model_validator(mode="after")
    def _possible(self) -> Self:
        pile = self.pile
        if self.picked > pile.total:
            raise FieldError("picked", f"There are only {pile.total} reports. Check the count.")
        if not pile.fewest <= self.correct <= pile.most:
            raise FieldError(
                "correct",
                f"Of {self.picked} picked from this pile, from {pile.fewest} to {pile.most} can be "
                "simulated. Count only the picked reports that came from the model.",
            )
        return self

    @property
    def pile(self) -> Pile:
        return Pile(self.real_reports, self.simulated_reports, self.picked)


class TuringTestResult(Schema):
    """Whether the judge did better than guessing."""

    verdict: Verdict
    """`not_distinguishable` does not show that the model is valid."""
    p_value: float
    """The chance that guessing gets at least as many right (hypergeometric)."""
    expected_correct: float
    """How many a guesser gets right on average."""


def run(request: TuringTestRequest) -> Finding[TuringTestResult]:
    found = turing_test(request.pile, request.correct, request.alpha)
    result = filled(TuringTestResult, found)
    return Finding(
        result, _summary(request, found), found.warnings, lambda: [_chart(request, result)]
    )


def _summary(request: TuringTestRequest, result: TuringTest) -> str:
    score = (
        f"{request.correct:,} of {wording.counted(request.picked, 'pick')} were right, and "
        f"guessing does as well {wording.chance(result.p_value)} of the time"
    )
    if result.worse_than_chance:
        return (
            "The judge does see a difference, but takes the real reports for the simulated ones: "
            f"only {request.correct:,} of {request.picked:,} picks were right. Ask what it is."
        )
    if result.verdict == "distinguishable":
        return (
            f"The judge can tell the model from the system: {score}. Ask what gave it away, and "
            "revise the model."
        )
    return (
        f"The judge did no better than chance allows: {score}. That does not prove the model valid."
    )


def _chart(request: TuringTestRequest, result: TuringTestResult) -> Chart:
    pile = request.pile
    scores = pile.fewest + evenly_spaced(pile.most - pile.fewest + 1, 100)
    chances = pile.chance_of_at_least(scores)
    spec = curves(
        {"guessing": zip(scores.tolist(), chances.tolist(), strict=True)},
        dots={"this judge": [(request.correct, result.p_value)]},
        guides={"α": [[(pile.fewest, request.alpha), (pile.most, request.alpha)]]},
        x="Correct picks",
        y="Chance of at least as many",
        whole_x=True,
    )
    return Chart.of("guessing", "The judge's score against guessing", spec)


ANALYSIS = Analysis(
    name="validation/turing-test",
    operation_id="validate_with_turing_test",
    title="Score a Turing test",
    question="Can an expert tell the model from the real system?",
    description="Use it after someone who knows the real system has picked, from a shuffled pile "
    "of reports in one format, those that look simulated. It says whether they did better than "
    "chance.",
    method="The exact hypergeometric chance of guessing as well.",
    request=TuringTestRequest,
    result=TuringTestResult,
    run=run,
    tones={"distinguishable": "bad"},
    example={"real_reports": 5, "simulated_reports": 5, "picked": 5, "correct": 4},
)
