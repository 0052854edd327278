"""comparisons/best: which systems may be the best, and what would it take to pick one?"""

from typing import Literal

import numpy as np

from app import wording
from app.analyses.analysis import Analysis, Finding
from app.analyses.shared.selection import EXAMPLE_SYSTEMS, Goal, require_several
from app.charts.intervals import MOST_ROWS, Row, forest
from app.errors import quoted
from app.schemas.base import Confidence, Positive, Schema
from app.schemas.envelope import Chart
from app.schemas.samples import Design, Groups
from app.stats.comparisons.differences import are_binary
from app.stats.comparisons.screening import direction, rinott_totals, screen


class BestRequest(Schema):
    """One measure from several systems."""

    systems: Groups
    """Each system's replications."""
    goal: Goal
    design: Design = "welch"
    indifference: Positive | None = None
    """The smallest difference worth finding. With it, Rinott's second stage is planned."""
    confidence: Confidence = 0.95


class AgainstTheBest(Schema):
    """A system's mean less that of the best of the rest. These intervals hold all at once."""

    name: str
    """The system."""
    estimate: float
    """The observed difference."""
    lower: float
    """The lower bound, at most 0."""
    upper: float
    """The upper bound, at least 0."""


class SecondStage(Schema):
    """One system's share of Rinott's procedure."""

    name: str
    """The system."""
    total: int
    """The replications that it needs in all."""
    additional: int
    """How many of those are still to be run."""


class Rinott(Schema):
    """After these totals, the best mean is within the indifference of the true best."""

    h: float
    """Rinott's constant, for the smallest sample."""
    totals: list[SecondStage]
    """Every system, in order."""


class BestResult(Schema):
    """The systems that may be the best."""

    verdict: Literal["selected", "more_needed"]
    """`selected` if one contender is left, or the data already guarantee the indifference."""
    best: str
    """The system with the best sample mean."""
    contenders: list[str]
    """These hold the true best, with the stated confidence."""
    intervals: list[AgainstTheBest]
    """Hsu's comparisons with the best."""
    rinott: Rinott | None
    """Null without `indifference`."""


def run(request: BestRequest) -> Finding[BestResult]:
    systems, sign = request.systems, direction(request.goal)
    require_several(list(systems))
    found = screen(systems, request.goal, request.design, request.confidence)
    rinott = totals = None
    if request.indifference:
        h, totals = rinott_totals(systems, request.indifference, request.confidence)
        stages = [
            SecondStage(name=name, total=total, additional=total - systems[name].size)
            for name, total in totals.items()
        ]
        rinott = Rinott(h=h, totals=stages)
    lower, upper = np.sort([sign * found.subset.lower, sign * found.subset.upper], axis=0) + 0.0
    result = BestResult(
        verdict="selected" if found.is_selected(request.indifference, totals) else "more_needed",
        best=found.best,
        contenders=found.contenders,
        intervals=[
            AgainstTheBest(name=name, estimate=sign * lead, lower=low, upper=high)
            for name, lead, low, high in zip(systems, found.subset.leads, lower, upper, strict=True)
        ],
        rinott=rinott,
    )
    return Finding(
        result, _summary(request, result), found.warnings(), lambda: [_chart(request, result)]
    )


def _summary(request: BestRequest, result: BestResult) -> str:
    best, level = quoted(result.best), wording.level(request.confidence)
    word = "largest" if request.goal == "max" else "smallest"
    if len(result.contenders) == 1:
        return f"{best} has the {word} mean, at {level}: every other system is ruled out."
    if result.verdict == "selected":
        return (
            f"Choose {best}: at {level}, no system is better by more than "
            f"{wording.figure(request.indifference or 0)}."
        )
    own = next(each for each in result.intervals if each.name == result.best)
    loss = -own.lower if request.goal == "max" else own.upper
    contenders = wording.series([quoted(name) for name in result.contenders])
    if are_binary(list(request.systems.values())):
        return (
            f"{best} has the {word} share so far, but at {level} the best may be any of "
            f"{contenders}. Outputs that are all 0 or 1 take many more replications."
        )
    if loss == 0:
        return (
            f"{contenders} tie for the {word} mean, and do not vary against each other, so "
            "more runs will not part them."
        )
    advice = "Say what difference is worth finding, to learn how many more runs would settle it."
    if result.rinott:
        more = sum(each.additional for each in result.rinott.totals)
        advice = (
            f"Run {wording.counted(more, 'more replication')}, shared out as in the second stage, "
            "and then choose the best mean; a sequential selection usually needs fewer."
        )
    return (
        f"{best} has the {word} mean so far, but at {level} the best may be any of {contenders}; "
        f"choosing {best} loses at most {wording.rough(loss)}. {advice}"
    )


def _chart(request: BestRequest, result: BestResult) -> Chart:
    shown = sorted(result.intervals, key=lambda each: -direction(request.goal) * each.estimate)
    rows = [
        Row(e.name, e.estimate, e.lower, e.upper, e.name in result.contenders)
        for e in shown[:MOST_ROWS]
    ]
    spec = forest(rows, axis="Mean, less the best of the rest", legend=("may be best", "ruled out"))
    title = f"Against the best, at {wording.level(request.confidence)} overall"
    return Chart.of("against_the_best", title, spec)


ANALYSIS = Analysis(
    name="comparisons/best",
    operation_id="select_best_system",
    title="Find the best of several systems",
    question="Which design is best?",
    description="Use it when only the winner matters. It rules out the systems that are shown to "
    "be worse, bounds how far each lies from the best, and with `indifference` says how many more "
    "replications guarantee a good choice.",
    method="One-sided t tests screen out the worse systems, and give Hsu's comparisons with the "
    "best; the second stage is Rinott's.",
    request=BestRequest,
    result=BestResult,
    run=run,
    tones={"selected": "good"},
    pace="quick",
    example={
        "systems": EXAMPLE_SYSTEMS,
        "goal": "min",
        "indifference": 0.5,
    },
)
