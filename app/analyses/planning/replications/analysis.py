"""Plans each measure, and answers with the most demanding one."""

from typing import Any

from app import wording
from app.analyses.analysis import Analysis, Finding
from app.analyses.planning.replications.history import history_of, running_chart
from app.analyses.planning.replications.schemas import (
    LongerRuns,
    MeasurePlan,
    ReplicationsRequest,
    ReplicationsResult,
)
from app.analyses.planning.replications.summary import summary_of
from app.errors import Code, Refusal, pointer_step, quoted
from app.stats.core.samples import Data
from app.stats.planning.replications import ReplicationPlan, first_batch, plan_replications
from app.stats.planning.stopping import Precision


def run(request: ReplicationsRequest) -> Finding[ReplicationsResult]:
    _require_known_names(request)
    plans = {name: _plan(request, data, name) for name, data in (request.measures or {}).items()}
    deciding = max(plans, key=lambda name: plans[name].demand, default=None)
    plan = _plan(request, request.data) if deciding is None else plans[deciding]
    difference, every = plan.difference, [*plans.values()] or [plan]
    counts = _counts(request, plan)
    if plan.total is not None:  # a measure that only awaits confirmation may ask for more
        for field in ("total", "additional", "conservative_total"):
            counts[field] = counts[field] and max(getattr(each, field) or 0 for each in every)
    measures = [MeasurePlan(name=name, **_counts(request, each)) for name, each in plans.items()]
    result = ReplicationsResult(
        **counts,
        history=history_of(difference, request.confidence) if difference else [],
        deciding_measure=deciding,
        measures=None if request.measures is None else measures,
    )
    return Finding(
        result,
        summary_of(plan, result),
        [warning for each in every for warning in each.warnings],
        lambda: [running_chart(result.history, plan, difference)] if difference else [],
    )


def _plan(request: ReplicationsRequest, data: Data | None, name: str = "") -> ReplicationPlan:
    wanted = request.half_width
    half_width = wanted.get(name) if isinstance(wanted, dict) else wanted
    relative = None if half_width else request.relative_precision
    precision = Precision(request.confidence, half_width, relative, request.interval)
    if data is None:
        return first_batch(precision)
    if not half_width and not relative:
        raise Refusal(
            Code.INVALID_REQUEST,
            f"{quoted(name)} has no target. Name it in `half_width`, or add `relative_precision`.",
            "/half_width",
        )
    return plan_replications(data, request.minus, request.design, precision, request.look_ahead)


def _require_known_names(request: ReplicationsRequest) -> None:
    if not request.measures or not isinstance(request.half_width, dict):
        return
    for name in request.half_width:
        if name not in request.measures:
            known = wording.series([quoted(each) for each in request.measures])
            detail = f"No measure is called {quoted(name)}. There are {known}."
            raise Refusal(Code.INVALID_REQUEST, detail, f"/half_width{pointer_step(name)}")


def _counts(request: ReplicationsRequest, plan: ReplicationPlan) -> dict[str, Any]:
    return {
        "verdict": plan.verdict,
        "total": plan.total,
        "additional": plan.additional,
        "conservative_total": plan.conservative_total,
        "mean": plan.mean,
        "target_half_width": plan.target,
        "longer_runs": _longer_runs(request, plan.total / plan.n)
        if plan.total and plan.mean
        else None,
    }


def _longer_runs(request: ReplicationsRequest, factor: float) -> LongerRuns:
    return LongerRuns(
        factor=factor,
        run_length=request.run_length and request.run_length * factor,
        warmup=request.warmup and request.warmup * factor,
    )


ANALYSIS = Analysis(
    name="planning/replications",
    operation_id="plan_replications",
    title="Find how many replications are needed",
    question="How many runs are needed?",
    description="Use it after some pilot replications, to learn how many will give the mean (or, "
    "with `minus`, a difference) the precision that you want. A simulator can call it in a loop, "
    "running `additional` more each time, until the verdict is `enough`.",
    method="The smallest count whose interval (t, robust or exact) meets the target at the "
    "present spread.",
    request=ReplicationsRequest,
    result=ReplicationsResult,
    run=run,
    tones={"enough": "good"},
    pace="instant",
    example={"data": [0.808, 0.875, 0.708, 0.842], "half_width": 0.04},
)
