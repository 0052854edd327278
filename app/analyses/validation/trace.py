"""validation/trace: time-weighted averages from an event trace, and the states that cannot be."""

from typing import Literal

import numpy as np

from app import wording
from app.analyses.analysis import Analysis, Finding
from app.charts.curves import curves
from app.schemas.base import PositiveCount, Schema
from app.schemas.envelope import Chart
from app.schemas.filling import filled
from app.schemas.samples import RawSample
from app.stats.core.arrays import Floats, Ints
from app.stats.validation.trace import Trace, Violation, check_trace, trace_of

_EVENTS_DRAWN = 300


class TraceRequest(Schema):
    """The state of one station just after each event of one run."""

    times: RawSample
    """The clock at each event, in the order in which they were logged."""
    in_system: RawSample
    """The number of customers waiting or in service."""
    busy: RawSample
    """The number of busy servers."""
    servers: PositiveCount = 1
    """The number of servers."""
    end: float | None = None
    """When the run ended. Without it, at the last event."""


class TraceResult(Schema):
    """The averages are null if the trace spans no time, or its clock runs backwards."""

    verdict: Literal["consistent", "inconsistent"]
    """Whether every state is possible."""
    queue_length: float | None
    """The time-weighted average of `in_system` − `busy`."""
    number_in_system: float | None
    """The time-weighted average of `in_system`."""
    utilization: float | None
    """The time-weighted average of `busy`, for each server."""
    violation_count: int
    """How many violations there are."""
    violations: list[Violation]
    """The first 1,000 of them."""


def run(request: TraceRequest) -> Finding[TraceResult]:
    trace = trace_of(request.times, request.in_system, request.busy)
    found = check_trace(trace, request.servers, request.end)
    result = filled(TraceResult, found)
    summary = _summary(result, len(trace.times), impossible=len(np.unique(found.impossible)))
    listed = found.impossible[: len(found.violations)]
    return Finding(result, summary, [], lambda: [_chart(trace, listed)])


def _summary(result: TraceResult, events: int, *, impossible: int) -> str:
    if result.violations:
        return (
            f"The trace has {wording.counted(impossible, 'impossible state')}. "
            f"{result.violations[0].message} Look at the logic of that event first."
        )
    if result.queue_length is None or result.utilization is None:
        return (
            f"All {events:,} events are possible, but they span no time. "
            "Give the time at which the trace ends."
        )
    return (
        f"All {events:,} events are possible. On average {wording.rough(result.queue_length)} "
        f"customers waited, and a server was busy {wording.percent(result.utilization)} "
        "of the time."
    )


def _chart(trace: Trace, impossible: Ints) -> Chart:
    first = max(0, impossible[0] + 1 - _EVENTS_DRAWN // 2) if len(impossible) else 0
    shown = slice(first, first + _EVENTS_DRAWN)

    def steps(counts: Floats) -> list[tuple[float, float]]:
        corners = np.repeat(trace.times[shown], 2)[1:], np.repeat(counts[shown], 2)[:-1]
        return list(zip(corners[0].tolist(), corners[1].tolist(), strict=True))

    marked = [
        (float(trace.times[event]), float(trace.present[event]))
        for event in impossible[impossible < shown.stop][:_EVENTS_DRAWN]
    ]
    spec = curves(
        {"in the system": steps(trace.present), "busy": steps(trace.busy)},
        dots={"impossible": marked} if marked else None,
        x="Time",
        y="Count",
    )
    part = "" if len(trace.times) <= _EVENTS_DRAWN else f", from event {trace.numbers[first]:,.0f}"
    return Chart.of("trace", f"The trace{part}", spec)


ANALYSIS = Analysis(
    name="validation/trace",
    operation_id="verify_trace",
    title="Check an event trace",
    question="Is the trace possible?",
    description="Use it on the log of a short run of one station. It computes the time-weighted "
    "averages, to compare with the model's own report, and names each state that no first-come "
    "queue can be in.",
    method="Time-weighted averages, and a check of each state against a first-come queue's rules.",
    request=TraceRequest,
    result=TraceResult,
    run=run,
    samples="series",
    tones={"consistent": "good", "inconsistent": "bad"},
    pace="instant",
    example={
        "times": [0, 3, 5, 11, 12, 16],
        "in_system": [0, 1, 0, 1, 2, 1],
        "busy": [0, 0, 0, 0, 1, 1],
    },
)
