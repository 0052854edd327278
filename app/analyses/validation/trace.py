"""validation/trace: time averages from an event trace, and the states that cannot be."""

from typing import Literal

import numpy as np

from app.analyses import pairing, wording
from app.analyses.analysis import Analysis, Finding
from app.analyses.shapes.base import PositiveCount, Shape
from app.analyses.shapes.envelope import Chart
from app.analyses.shapes.samples import RawSample
from app.charts.curves import curves
from app.errors import Code, Refusal
from app.numerics.arrays import Flags, Floats

Rule = Literal[
    "time_backwards", "not_a_count", "too_many_busy", "busy_without_customer", "idle_server"
]

_MOST_LISTED = 1_000
_EVENTS_DRAWN = 300
_MESSAGES: dict[Rule, str] = {
    "time_backwards": "the clock runs backwards, from {before}",
    "not_a_count": "{present} in the system and {busy} busy are not both whole numbers from 0",
    "too_many_busy": "{busy} servers are busy, of only {servers}",
    "busy_without_customer": "more servers are busy ({busy}) than there are customers ({present})",
    "idle_server": "a server is idle while a customer waits ({present} in the system, {busy} busy)",
}


class TraceRequest(Shape):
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


class Violation(Shape):
    """An impossible state."""

    time: float
    """When it began."""
    event: int
    """Its place in the trace, from 1."""
    rule: Rule
    """The rule that it breaks."""
    message: str
    """What was seen."""


class TraceResult(Shape):
    """The averages are null if the trace spans no time, or its clock runs backwards."""

    verdict: Literal["consistent", "inconsistent"]
    """Whether every state is possible."""
    queue_length: float | None
    """The time average of `in_system` − `busy`."""
    number_in_system: float | None
    """The time average of `in_system`."""
    utilization: float | None
    """The time average of `busy`, for each server."""
    violation_count: int
    """How many violations there are."""
    violations: list[Violation]
    """The first 1,000 of them."""


def run(request: TraceRequest) -> Finding[TraceResult]:
    if len({len(sample.cells) for sample in (request.times, request.in_system, request.busy)}) > 1:
        detail = "Send `times`, `in_system` and `busy` with one value each for every event."
        raise Refusal(Code.UNEQUAL_LENGTHS, detail, "/times")
    times, present, busy = (
        sample.values
        for sample in pairing.matched([request.times, request.in_system, request.busy])
    )
    if request.end is not None and request.end < times[-1]:
        detail = f"`end` is before the last event, at {times[-1]:g}. Raise it, or leave it out."
        raise Refusal(Code.INVALID_REQUEST, detail, "/end")
    durations = np.diff(times, append=times[-1] if request.end is None else request.end)
    broken = _broken_rules(durations, present, busy, request.servers)
    events, rules = np.nonzero(np.column_stack(list(broken.values())))
    violations = [
        _violation(list(broken)[rule], event, times, present[event], busy[event], request.servers)
        for event, rule in zip(events[:_MOST_LISTED].tolist(), rules.tolist(), strict=False)
    ]
    weights = durations / durations.sum() if durations.min() >= 0 < durations.max() else None

    def average(levels: Floats) -> float | None:
        return None if weights is None else float(weights @ levels)

    result = TraceResult(
        verdict="inconsistent" if violations else "consistent",
        queue_length=average(present - busy),
        number_in_system=average(present),
        utilization=average(busy / request.servers),
        violation_count=len(events),
        violations=violations,
    )
    return Finding(
        result, _summary(result, len(times)), [], lambda: [_chart(times, present, busy, violations)]
    )


def _broken_rules(
    durations: Floats, present: Floats, busy: Floats, servers: int
) -> dict[Rule, Flags]:
    # An arrival and its start of service may be two lines at one instant; only the last must agree.
    settled = np.append(durations[:-1] != 0, True)
    counts = np.array([present, busy])
    countable = ((counts >= 0) & (counts == np.round(counts))).all(axis=0)
    return {
        "time_backwards": np.append(False, durations[:-1] < 0),
        "not_a_count": ~countable,
        "too_many_busy": busy > servers,
        "busy_without_customer": countable & settled & (busy > present),
        "idle_server": countable & settled & (busy < np.minimum(present, servers)),
    }


def _violation(
    rule: Rule, event: int, times: Floats, present: float, busy: float, servers: int
) -> Violation:
    before, now = (wording.figure(times[i], digits=12) for i in (event - 1, event))
    seen = _MESSAGES[rule].format(
        before=before, present=f"{present:g}", busy=f"{busy:g}", servers=servers
    )
    return Violation(
        time=float(times[event]), event=event + 1, rule=rule, message=f"At time {now}, {seen}."
    )


def _summary(result: TraceResult, events: int) -> str:
    if result.violations:
        return (
            f"The trace has {wording.counted(result.violation_count, 'impossible state')}. "
            f"{result.violations[0].message} Look at the logic of that event first."
        )
    if result.queue_length is None or result.utilization is None:
        return f"All {events:,} events are possible, but they span no time. Give an `end`."
    return (
        f"All {events:,} events are possible. On average {wording.rough(result.queue_length)} "
        f"customers waited, and a server was busy {wording.percent(result.utilization)} of the "
        "time."
    )


def _chart(times: Floats, present: Floats, busy: Floats, violations: list[Violation]) -> Chart:
    first = max(0, violations[0].event - _EVENTS_DRAWN // 2) if violations else 0
    shown = slice(first, first + _EVENTS_DRAWN)

    def steps(levels: Floats) -> list[tuple[float, float]]:
        corners = np.repeat(times[shown], 2)[1:], np.repeat(levels[shown], 2)[:-1]
        return list(zip(corners[0].tolist(), corners[1].tolist(), strict=True))

    marked = [(v.time, float(present[v.event - 1])) for v in violations if v.event <= shown.stop]
    spec = curves(
        {"in the system": steps(present), "busy": steps(busy)},
        dots={"impossible": marked[:_EVENTS_DRAWN]} if marked else None,
        x="Time",
        y="Count",
    )
    part = "" if len(times) <= _EVENTS_DRAWN else f", from event {first + 1:,}"
    return Chart.of("trace", f"The trace{part}", spec)


ANALYSIS = Analysis(
    name="validation/trace",
    operation_id="verify_trace",
    title="Check an event trace",
    description="Use it on the log of a short run of one station. It computes the time averages, "
    "to compare with the model's own report, and names each state that no first-come queue can be "
    "in.",
    method="Time averages, and a check of each state against the rules of a first-come queue.",
    request=TraceRequest,
    result=TraceResult,
    run=run,
    pace="instant",
    example={
        "times": [0, 3, 5, 11, 12, 16],
        "in_system": [0, 1, 0, 1, 2, 1],
        "busy": [0, 0, 0, 0, 1, 1],
    },
)
