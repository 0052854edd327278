"""inputs/arrivals: the rate of arrivals through a day, a week or any other cycle."""

import zoneinfo
from functools import cache
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from app import limits
from app.analyses.analysis import Analysis, Finding
from app.analyses.shared.arrivals.charts import counts_chart, rate_chart
from app.analyses.shared.arrivals.result import ArrivalsResult, arrivals_result
from app.analyses.shared.arrivals.wording import arrivals_advice, arrivals_finding
from app.errors import Code, Refusal, quoted, suggestion
from app.schemas.arrival_times import Times
from app.schemas.base import (
    DEFAULT_SEED,
    Alpha,
    Confidence,
    Count,
    FieldError,
    Items,
    Name,
    Positive,
    Schema,
    Seed,
    require_one_of,
)
from app.schemas.schedules import Unit
from app.stats.inputs.arrivals.checks import check_arrivals
from app.stats.inputs.arrivals.process import (
    ArrivalProcess,
    fit_arrival_counts,
    fit_arrival_times,
)
from app.warnings import WarningCode

_time_zones = cache(lambda: sorted(zoneinfo.available_timezones()))


class ArrivalsRequest(Schema):
    """The times of arrivals, or their counts."""

    times: Times | None = None
    """Timestamps, or times from 0, in any order. Each run of a column starts its own clock."""
    counts: (
        Annotated[Items[Annotated[Items[Count | None], Field(min_length=1)]], Field(min_length=1)]
        | None
    ) = None
    """A row for each cycle and a column for each period; null for one that was not observed."""
    cycle: Positive | None = None
    """The time after which the pattern repeats. For timestamps it is by default a day, or a week
    if the weekdays differ; for other times, the whole record.
    """
    period: Positive | None = None
    """The length of each period. By default they are as wide as they can be without hiding a peak.
    """
    unit: Unit | None = None
    """The unit of the times, which the simulators' schedules need. Timestamps are in seconds."""
    time_zone: Name | None = None
    """For timestamps in UTC or with offsets: the place whose clock matters, as Europe/Berlin."""
    alpha: Alpha = 0.05
    confidence: Confidence = 0.95
    seed: Seed = DEFAULT_SEED

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        require_one_of(self, "counts", "times")
        for i, row in enumerate(counts := self.counts or []):
            if len(row) != len(counts[0]):
                raise FieldError(
                    f"counts/{i}",
                    f"Send {len(counts[0])} counts, as in the first row, with null for a period "
                    "that was not observed.",
                )
        if self.time_zone and self.time_zone not in _time_zones():
            cure = suggestion(self.time_zone, _time_zones())
            raise FieldError(
                "time_zone", f"No time zone is called {quoted(self.time_zone)}. {cure}"
            )
        return self


def run(request: ArrivalsRequest) -> Finding[ArrivalsResult]:
    found = _fitted(request)
    unit = request.unit if found.clock == "model" else "seconds"
    warnings = check_arrivals(found)
    is_poisson = all(each.code != WarningCode.NOT_POISSON for each in warnings)
    finding = arrivals_finding(found, unit, request.confidence)
    return Finding(
        arrivals_result(found, request.confidence, unit),
        f"{finding} {arrivals_advice(found, unit, is_poisson=is_poisson)}",
        warnings,
        lambda: [rate_chart(found, unit, request.confidence), counts_chart(found)],
        # On one calendar, a column such as the weekday or the kind of customer is no scenario.
        pools_scenarios=found.clock == "dates",
    )


def _fitted(request: ArrivalsRequest) -> ArrivalProcess:
    times, cycle, period = request.times, request.cycle, request.period
    if request.time_zone and not (times and times.clock == "dates"):
        detail = "Only timestamps have a time zone. Leave it out."
        raise Refusal(Code.INVALID_REQUEST, detail, "/time_zone")
    if times is None:
        counts = np.array(request.counts, dtype=float)
        limits.enforce("values", counts.size, "Send fewer cycles, or longer periods.", "/counts")
        return fit_arrival_counts(counts, cycle=cycle, period=period, alpha=request.alpha)
    if times.clock != "model" and request.unit not in (None, "seconds"):
        detail = "These times are in seconds, as `cycle` and `period` must be. Leave `unit` out."
        raise Refusal(Code.INVALID_REQUEST, detail, "/unit")
    if request.time_zone:
        times = times.in_zone(request.time_zone)
    return fit_arrival_times(
        times, cycle=cycle, period=period, alpha=request.alpha, seed=request.seed
    )


_CALLS_IN_TWO_HOURS = [
    [21, 48, 33, 17], [18, 55, 29, 22], [25, 44, 38, 15], [16, 51, 31, 19], [23, 59, 36, 24],
]  # fmt: skip

ANALYSIS = Analysis(
    name="inputs/arrivals",
    operation_id="fit_arrivals",
    title="Model arrivals whose rate follows the clock",
    question="What is the arrival rate?",
    description="Use it when you have the times of arrivals, or their counts by period. It finds "
    "rush hours, opening hours, weekdays that differ, and busy and quiet days, tests whether "
    "arrivals are Poisson, and gives the schedule to enter in your simulator.",
    method="A Poisson process whose rate is steady within periods. The rate is tested against the "
    "variation between cycles, and the Poisson property by Kim and Whitt's test.",
    request=ArrivalsRequest,
    result=ArrivalsResult,
    run=run,
    samples="series",
    tones={"constant_rate": "good"},
    example={"counts": _CALLS_IN_TWO_HOURS, "period": 120, "unit": "minutes"},
)
