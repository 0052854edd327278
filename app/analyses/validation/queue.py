"""validation/queue: does a model, reduced to a textbook queue, give the textbook's answers?"""

import math
from typing import Annotated

from pydantic import Field

from app import wording
from app.analyses.analysis import Analysis, Finding
from app.charts.curves import curves
from app.charts.intervals import Row, forest_panels
from app.schemas.base import WHOLE, Confidence, NonNegative, Positive, Schema
from app.schemas.envelope import Chart
from app.schemas.filling import filled
from app.schemas.samples import Sample
from app.stats.validation.queueing import (
    WAITING,
    ExactQueue,
    Queue,
    QueueCheck,
    Verdict,
    compare_with_theory,
)

Servers = Annotated[int, Field(ge=1, le=1_000_000), WHOLE]


class ObservedQueue(Schema):
    """The model's long-run averages: for each measure, a value from each replication."""

    utilization: Sample | None = None
    """The share of time that a server is busy, from 0 to 1."""
    wait: Sample | None = None
    """The mean time in the queue, before service."""
    time_in_system: Sample | None = None
    """The mean of wait plus service."""
    queue_length: Sample | None = None
    """The time-weighted average of the number waiting."""
    number_in_system: Sample | None = None
    """The time-weighted average of the number waiting or in service."""


class QueueRequest(Schema):
    """A queue with Poisson arrivals, one line and no limit on its length."""

    arrival_rate: Positive
    """Arrivals per unit of time."""
    service_mean: Positive
    """The mean service time, in the same unit."""
    service_variance: NonNegative | None = None
    """The variance of the service time. Without it, service is exponential. With any other
    variance, several servers have an exact `utilization` only.
    """
    servers: Servers = 1
    """The number of identical servers."""
    observed: ObservedQueue | None = None
    """The model's results, to be checked against the exact ones."""
    confidence: Confidence = 0.95

    @property
    def queue(self) -> Queue:
        return Queue(self.arrival_rate, self.service_mean, self.service_variance, self.servers)


class QueueResult(Schema):
    """The exact results, and how the model's compare."""

    verdict: Verdict | None
    """Null when the queue is stable and nothing with an exact value was `observed`."""
    exact: ExactQueue
    """The exact results."""
    checks: list[QueueCheck]
    """One for each observed measure that has an exact value."""


def run(request: QueueRequest) -> Finding[QueueResult]:
    observed = {name: sample for name, sample in request.observed or () if sample is not None}
    found = compare_with_theory(request.queue, observed, request.confidence)
    result, checks, exact = filled(QueueResult, found), found.checks, found.exact
    if found.verdict == "unstable":
        return Finding(result, _unstable_summary(request, exact.utilization))
    return Finding(
        result,
        _summary(request, result),
        found.warnings,
        lambda: [_checks_chart(request, checks) if checks else _load_chart(request.queue, exact)],
    )


def _unstable_summary(request: QueueRequest, utilization: float) -> str:
    needed = math.floor(round(request.queue.load, 12)) + 1
    return (
        f"The queue is unstable: work arrives at {wording.percent(utilization)} of the servers' "
        "capacity, so the line grows without end and has no long-run averages. It takes "
        f"{wording.counted(needed, 'server')}, or an arrival rate below "
        f"{wording.figure(request.servers / request.service_mean)}."
    )


def _spoken(measure: str) -> str:
    return "the " + measure.replace("_in_", "_in_the_").replace("_", " ")


def _summary(request: QueueRequest, result: QueueResult) -> str:
    kind = f"M/M/{request.servers}" if request.queue.is_exponential else f"M/G/{request.servers}"
    level = f"at {wording.level(request.confidence)} overall"
    if result.verdict is None and not request.queue.has_exact_waits:
        return (
            f"In this {kind} queue the utilization is {wording.percent(result.exact.utilization)}, "
            "and no other figure is known exactly. Send your model's utilization "
            "to check it, or run the model with exponential service to check its waits too."
        )
    if result.verdict is None:
        return (
            f"In this {kind} queue the utilization is {wording.percent(result.exact.utilization)} "
            f"and the mean wait {wording.figure(result.exact.wait or 0)}. Send your model's "
            "results to check them."
        )
    if result.verdict == "consistent":
        names = wording.series([_spoken(check.name) for check in result.checks])
        caveat = "An error smaller than the intervals would go unseen."
        if any(c.observed.ends == (0, 0) and c.name in WAITING for c in result.checks):
            caveat = (
                "Nobody waited, as is likely at so light a load; a heavier one would test more."
            )
        if not request.queue.has_exact_waits:
            caveat = "That does not check its waits or its counts, which have no exact values here."
        return f"The model agrees with the exact {kind} results for {names}, {level}. {caveat}"
    faults = wording.series(
        [
            f"{_spoken(check.name)} is {wording.bounds(check.observed)} but should be "
            f"{wording.figure(check.exact)}"
            for check in result.checks
            if check.verdict == "inconsistent"
        ]
    )
    return (
        f"The model disagrees with the exact {kind} results, {level}: {faults}. Check the warm-up "
        "and the units first, then the model's logic."
    )


def _checks_chart(request: QueueRequest, checks: list[QueueCheck]) -> Chart:
    rows = [
        Row(
            check.name,
            check.observed.estimate - check.exact,
            check.observed.ends[0] - check.exact,
            check.observed.ends[1] - check.exact,
            check.verdict == "consistent",
        )
        for check in checks
    ]
    spec = forest_panels(
        [(row, None) for row in rows], axis="Model − exact", legend=("consistent", "inconsistent")
    )
    return Chart.of(
        "checks", f"Against theory, at {wording.level(request.confidence)} overall", spec
    )


def _load_chart(queue: Queue, exact: ExactQueue) -> Chart:
    if not queue.has_exact_waits:
        return _utilization_chart(queue, exact)
    shares = [max(0.95, exact.utilization) * step / 100 for step in range(1, 101)]
    spec = curves(
        {"other arrival rates": [(s, queue.exact_at(s * queue.servers).wait) for s in shares]},
        dots={"this queue": [(exact.utilization, exact.wait)]},
        x="Utilization",
        y="Mean wait",
    )
    return Chart.of("wait", "How the wait grows with the load", spec)


def _utilization_chart(queue: Queue, exact: ExactQueue) -> Chart:
    spec = curves(
        {"other arrival rates": [(0, 0), (queue.servers / queue.service_mean, 1)]},
        dots={"this queue": [(queue.arrival_rate, exact.utilization)]},
        x="Arrival rate",
        y="Utilization",
    )
    return Chart.of("utilization", "How near the queue is to its capacity", spec)


ANALYSIS = Analysis(
    name="validation/queue",
    operation_id="verify_against_queueing_theory",
    title="Check a model against exact queueing results",
    question="Does the model agree with queueing theory?",
    description="Use it to verify a model's logic: simplify it to an M/M/c or M/G/1 queue, run it "
    "past its warm-up, and send its averages. Without them it gives the exact results alone. "
    "For several servers with any other service, only the utilization is checked.",
    method="Erlang's and Pollaczek and Khinchine's formulas, against t intervals that hold all "
    "at once.",
    request=QueueRequest,
    result=QueueResult,
    run=run,
    tones={"consistent": "good", "inconsistent": "bad", "unstable": "bad"},
    pace="quick",
    example={
        "arrival_rate": 0.25,
        "service_mean": 10,
        "servers": 5,
        "observed": {
            "wait": [0.49, 0.58, 0.51, 0.44, 0.55, 0.53],
            "utilization": {"n": 6, "mean": 0.502, "std": 0.006},
        },
    },
)
