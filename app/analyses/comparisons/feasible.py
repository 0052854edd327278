"""comparisons/feasible: which systems meet their targets, and which of those is the cheapest?"""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from app import wording
from app.analyses.analysis import Analysis, Finding
from app.analyses.shared.selection import EXAMPLE_SYSTEMS, Batch, NextRuns, more_runs_sentence
from app.charts.intervals import MOST_PANELS, MOST_ROWS, Row, forest
from app.errors import Code, Refusal, quoted, suggestion
from app.schemas.base import (
    Confidence,
    Name,
    Positive,
    SampleSize,
    Schema,
    require_distinct,
    require_one_of,
)
from app.schemas.envelope import Chart
from app.schemas.samples import RawGroups
from app.stats.comparisons.differences import mean_of
from app.stats.comparisons.feasibility import Constraint, Feasibility, Status, check_feasibility


class MeasureTarget(Schema):
    """A limit on one measure's mean."""

    name: Name
    """The measure."""
    systems: RawGroups
    """Each system's replications, in the order in which they were run."""
    at_most: float | None = None
    """The largest mean that will do."""
    at_least: float | None = None
    """The smallest mean that will do."""
    tolerance: Positive
    """A mean this near the limit may be classed either way. Halving it takes up to 4× the runs."""

    @model_validator(mode="after")
    def _has_one_limit(self) -> Self:
        require_one_of(self, "at_most", "at_least")
        return self

    @property
    def limit(self) -> float:
        return next(each for each in (self.at_most, self.at_least) if each is not None)

    @property
    def bound(self) -> str:
        side = "at least" if self.at_most is None else "at most"
        return f"{side} {wording.figure(self.limit, digits=12)}"


class FeasibleRequest(Schema):
    """All the data so far. Start with an empty list for each system, and ask in a loop."""

    measures: Annotated[list[MeasureTarget], Field(min_length=1, max_length=100)]
    """The targets that a system must all meet."""
    costs: dict[Name, float] | None = None
    """Each system's cost. With them, only the cheapest system that could still do is run."""
    first_stage: SampleSize = 20
    """The replications of a system before it is judged. Keep it the same through the loop."""
    batch: Batch = 1
    confidence: Confidence = 0.95

    @model_validator(mode="after")
    def _has_distinct_names(self) -> Self:
        require_distinct([each.name for each in self.measures], "measures")
        return self


class SystemStatus(Schema):
    """One system."""

    name: str
    """Its name."""
    status: Status
    """Whether it meets every target. One that cannot be the cheapest may stay `undecided`."""
    replications: int
    """Its runs so far."""
    missed: list[str]
    """The measures whose targets it misses."""


class FeasibleResult(Schema):
    """What to do next."""

    verdict: Literal["continue", "selected", "none_feasible", "decided"]
    """With `continue`, run `next`, add the results and ask again. `decided`: all are classed."""
    cheapest: str | None
    """The cheapest system that meets the targets, once it is `selected`."""
    systems: list[SystemStatus]
    """The systems, in order."""
    next: list[NextRuns]
    """The systems to run, and how often; empty unless the verdict is `continue`."""


def run(request: FeasibleRequest) -> Finding[FeasibleResult]:
    _require_the_same_systems(request)
    constraints = [
        Constraint(each.systems, each.limit, each.at_most is not None, each.tolerance)
        for each in request.measures
    ]
    found = check_feasibility(
        constraints, request.costs, request.first_stage, request.batch, request.confidence
    )
    result = FeasibleResult(
        verdict=found.verdict,
        cheapest=found.cheapest,
        systems=[_system(request, found, name) for name in found.statuses],
        next=[NextRuns(name=name, replications=n) for name, n in found.runs.items()],
    )
    summary = _summary(request, result)
    return Finding(result, summary, found.warnings, lambda: _charts(request, found))


def _require_the_same_systems(request: FeasibleRequest) -> None:
    if not (names := list(request.measures[0].systems)):
        raise Refusal(Code.INVALID_REQUEST, "Send at least one system.", "/measures/0/systems")
    others = {f"/measures/{i}/systems": list(m.systems) for i, m in enumerate(request.measures)}
    if request.costs is not None:
        others["/costs"] = list(request.costs)
    for pointer, given in others.items():
        if unknown := [name for name in given if name not in names]:
            cure = suggestion(unknown[0], names)
            detail = f"The first measure has no system called {quoted(unknown[0])}. {cure}"
            raise Refusal(Code.INVALID_REQUEST, detail, pointer)
        if lacking := [name for name in names if name not in given]:
            detail = f"`{pointer[1:]}` lacks {quoted(lacking[0])}. Name every system there."
            raise Refusal(Code.INVALID_REQUEST, detail, pointer)


def _system(request: FeasibleRequest, found: Feasibility, name: str) -> SystemStatus:
    statuses = zip(request.measures, found.by_constraint[name], strict=True)
    return SystemStatus(
        name=name,
        status=found.statuses[name],
        replications=max(each.systems[name].size for each in request.measures),
        missed=[each.name for each, status in statuses if status == "infeasible"],
    )


def _summary(request: FeasibleRequest, result: FeasibleResult) -> str:
    def having(status: Status) -> list[str]:
        return [quoted(each.name) for each in result.systems if each.status == status]

    if result.verdict == "continue":
        return (
            f"Not decided yet: {len(having('infeasible')):,} of "
            f"{wording.counted(len(result.systems), 'system')} ruled out so far. "
            f"{more_runs_sentence(result.next)}"
        )
    targets = wording.series([f"{quoted(each.name)} {each.bound}" for each in request.measures])
    zones = [wording.figure(each.tolerance) for each in request.measures]
    zone = f"{zones[0]} of the limit" if len(zones) == 1 else "its tolerance of a limit"
    claim = (
        f"the mean of {targets}, at about {wording.level(request.confidence)}. "
        f"A mean within {zone} may count either way."
    )
    if result.cheapest:
        return f"Choose {quoted(result.cheapest)}: it is the cheapest system that keeps {claim}"
    if not (feasible := having("feasible")):
        return f"No system keeps {claim}"
    only = "Only " * (len(feasible) < len(result.systems))
    return f"{only}{wording.series(feasible)} keep{'s' * (len(feasible) == 1)} {claim}"


def _charts(request: FeasibleRequest, found: Feasibility) -> list[Chart]:
    charts = []
    for i, measure in enumerate(request.measures[:MOST_PANELS]):
        means = {n: mean_of(s).interval(0.95) for n, s in measure.systems.items() if s.size > 1}
        rows = [
            Row(
                name, mean.estimate, *mean.robustly.ends, found.by_constraint[name][i] == "feasible"
            )
            for name, mean in list(means.items())[:MOST_ROWS]
        ]
        if rows:
            spec = forest(
                rows,
                axis="Mean, with its own 95% interval",
                legend=("meets the target", "misses it, or undecided"),
                band=(
                    measure.limit - measure.tolerance,
                    measure.limit + measure.tolerance,
                    "limit",
                ),
                zero=False,
            )
            charts.append(
                Chart.of(f"{measure.name}/means", f"{measure.name}: {measure.bound}", spec)
            )
    return charts


ANALYSIS = Analysis(
    name="comparisons/feasible",
    operation_id="find_feasible_systems",
    title="Find the cheapest system that meets its targets",
    question="Which designs meet the targets?",
    description="Use it in a loop, for questions such as the cheapest staffing that keeps the wait "
    "under five minutes. It runs each system only until it is plain whether it meets the targets. "
    "It keeps no state: send all the data each time.",
    method="Andradóttir and Kim's sequential check, replayed over the data so far, with variances "
    "that are updated and an allowance for skew.",
    request=FeasibleRequest,
    result=FeasibleResult,
    run=run,
    tones={"selected": "good", "none_feasible": "bad"},
    pace="quick",
    example={
        "measures": [
            {"name": "wait", "systems": EXAMPLE_SYSTEMS, "at_most": 11, "tolerance": 1},
        ],
        "costs": {"today": 0, "extra clerk": 40, "kiosk": 25},
        "first_stage": 6,
    },
)
