"""comparisons/sequential: which systems should the simulator run next?"""

from collections.abc import Mapping, Sequence
from typing import Literal, Self

from pydantic import model_validator

from app import wording
from app.analyses.analysis import Analysis, Finding
from app.analyses.shared.selection import (
    EXAMPLE_SYSTEMS,
    Batch,
    Goal,
    NextRuns,
    more_runs_sentence,
    require_several,
)
from app.charts.intervals import MOST_ROWS, Row, forest
from app.errors import quoted
from app.schemas.base import Confidence, Count, FieldError, Positive, SampleSize, Schema
from app.schemas.envelope import Chart
from app.schemas.samples import Groups
from app.stats.comparisons.screening import direction
from app.stats.comparisons.sequential import Step, kim_nelson_step, ocba_step
from app.stats.core.intervals import Interval
from app.stats.core.samples import Data


class SequentialRequest(Schema):
    """All the data so far. Start with an empty list for each system, and ask in a loop."""

    systems: Groups
    """Each system's replications, in the order in which they were run, dropped systems too."""
    goal: Goal
    indifference: Positive | None = None
    """The smallest difference worth finding. `kn` and `kn_updating` need it."""
    first_stage: SampleSize = 10
    """The replications of every system before any is judged. Keep it the same through the loop."""
    method: Literal["kn", "ocba", "kn_updating"] = "kn"
    """`kn` guarantees its confidence for normal outputs. `kn_updating` takes fewer runs and allows
    for skew; its guarantee is asymptotic. OCBA spends a budget well, with no guarantee."""
    budget: Count | None = None
    """How many further runs to hand out now, in place of `batch`. With 0, OCBA selects."""
    batch: Batch = 1
    confidence: Confidence = 0.95

    @model_validator(mode="after")
    def _has_zone(self) -> Self:
        if self.method != "ocba" and self.indifference is None:
            message = f"`{self.method}` needs the smallest difference worth finding."
            raise FieldError("indifference", message)
        return self


class SequentialResult(Schema):
    """What to do next."""

    verdict: Literal["selected", "continue"]
    """With `continue`, run `next`, add the results to the data, and ask again."""
    best: str | None
    """The contender with the best mean; null while no system has data."""
    contenders: list[str]
    """The systems that are still in the running."""
    next: list[NextRuns]
    """The systems to run, and how often; empty once one is selected."""


def run(request: SequentialRequest) -> Finding[SequentialResult]:
    systems, goal, first_stage = request.systems, request.goal, request.first_stage
    require_several(list(systems))
    if any(sample.size < first_stage for sample in systems.values()):
        lacking = {name: first_stage - sample.size for name, sample in systems.items()}
        summary = f"First bring every system to {first_stage:,} replications."
        return Finding(_result(request, Step(list(systems), lacking)), summary)
    indifference, confidence, budget = request.indifference or 0, request.confidence, request.budget
    if request.method == "ocba":
        step = ocba_step(systems, goal, indifference, confidence, budget, request.batch)
    else:
        step = kim_nelson_step(
            systems,
            goal,
            first_stage,
            indifference,
            confidence,
            budget,
            request.batch,
            updating=request.method == "kn_updating",
        )
    result = _result(request, step)
    summary = (_ocba_summary if request.method == "ocba" else _kn_summary)(request, result, step)
    return Finding(result, summary, step.warnings, lambda: [_chart(systems, step.contenders, goal)])


def _result(request: SequentialRequest, step: Step) -> SequentialResult:
    systems = request.systems
    means = {name: systems[name].mean for name in step.contenders if systems[name].size}
    return SequentialResult(
        verdict="selected" if step.selected else "continue",
        best=max(means, key=lambda name: direction(request.goal) * means[name], default=None),
        contenders=step.contenders,
        next=[NextRuns(name=name, replications=n) for name, n in step.runs.items() if n > 0],
    )


def _kn_summary(request: SequentialRequest, result: SequentialResult, step: Step) -> str:
    if step.selected:
        caveat = " That guarantee is asymptotic, not exact." * (request.method == "kn_updating")
        return (
            f"Choose {quoted(step.contenders[0])}: if any system leads the rest by "
            f"{wording.figure(request.indifference or 0)} or more, it is this one, at "
            f"{wording.level(request.confidence)}.{caveat}"
        )
    left = (
        f"{len(step.contenders):,} of {len(request.systems):,} systems are still in the running "
        f"after {step.stage:,} replications"
    )
    if not result.next:
        return f"{left}, and the budget is spent, so none can be selected with a guarantee."
    return f"{left}, led by {quoted(result.best or '')}. {more_runs_sentence(result.next)}"


def _ocba_summary(request: SequentialRequest, result: SequentialResult, step: Step) -> str:
    best = quoted(result.best or "")
    outlook = (
        f"a good choice with an estimated chance of {wording.chance(step.chance)}; "
        "OCBA gives no guarantee"
    )
    if step.selected:
        return f"Choose {best}, which has the best mean. It is {outlook}."
    return f"So far {best} leads, and is {outlook}. {more_runs_sentence(result.next)}"


def _chart(systems: Mapping[str, Data], contenders: Sequence[str], goal: Goal) -> Chart:
    """Best first."""
    means = {name: Interval.of_mean(s.moments, 0.95) for name, s in systems.items()}
    order = sorted(means, key=lambda name: -direction(goal) * means[name].estimate)[:MOST_ROWS]
    rows = [
        Row(name, means[name].estimate, *means[name].ends, name in contenders) for name in order
    ]
    spec = forest(
        rows,
        axis="Mean, with its own 95% interval",
        legend=("may be best", "ruled out"),
        zero=False,
    )
    return Chart.of("means", "The systems, best first", spec)


ANALYSIS = Analysis(
    name="comparisons/sequential",
    operation_id="select_sequentially",
    title="Ask which systems to run next",
    question="Which design is best so far?",
    description="Use it in a loop, when a program can start replications. It drops systems as soon "
    "as they fall behind, and so finds the best with far fewer runs than a fixed plan. It keeps no "
    "state: send all the data each time.",
    method="Kim and Nelson's procedure, replayed over the data so far, with the first stage's "
    "variances or with updated ones, whose guarantee is asymptotic; or OCBA, which gives none.",
    request=SequentialRequest,
    result=SequentialResult,
    run=run,
    tones={"selected": "good"},
    pace="quick",
    example={
        "systems": EXAMPLE_SYSTEMS,
        "goal": "min",
        "indifference": 0.5,
        "first_stage": 5,
    },
)
