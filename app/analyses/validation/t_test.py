"""validation/t-test: does the model's mean differ from the system's?"""

from typing import Annotated

from pydantic import AfterValidator

from app import wording
from app.analyses.analysis import Analysis, Finding
from app.charts.intervals import Row, forest
from app.schemas.base import Alpha, Schema
from app.schemas.envelope import Chart
from app.schemas.filling import filled
from app.schemas.samples import Design, NumberOrSample, Sample
from app.stats.comparisons.differences import difference_of
from app.stats.core.estimates import Alternative
from app.stats.core.intervals import Interval
from app.stats.validation.t_test import Importance, TTest, Verdict, t_test


def _not_zero(difference: float) -> float:
    if difference == 0:
        raise ValueError("Send the size of the smallest difference that matters, above 0.")
    return difference


class TTestRequest(Schema):
    """A model's results, and the real system's."""

    model: Sample
    """The measure from each independent replication of the model."""
    system: NumberOrSample
    """The real system's known mean, or its observations."""
    design: Design = "welch"
    alternative: Alternative = "two_sided"
    """What to look for: any difference, or a model mean `less` or `greater` than the system's."""
    alpha: Alpha = 0.05
    critical_difference: Annotated[float, AfterValidator(_not_zero)] | None = None
    """The smallest difference that matters, for `power`. Its direction is the alternative's."""

    @property
    def critical_size(self) -> float:
        """0 if no critical difference was given."""
        return abs(self.critical_difference or 0)


class TTestResult(Schema):
    """The test of equal means."""

    verdict: Verdict
    """Whether equal means are rejected. `not_rejected` does not show that the model is valid."""
    t: float | None
    """The t statistic; null when the data do not vary."""
    df: float
    """Its degrees of freedom."""
    p_value: float | None
    """The chance of so large a difference, were the means equal; null when the data do not vary.
    For outputs that are all 0 or 1, it is that of the exact interval.
    """
    difference: Interval
    """Model − system, at confidence 1 − α. It is one-sided when the test is."""
    power: float | None
    """The chance of catching the critical difference, taking the observed spread as the true one.
    """
    detectable_difference: float | None
    """The size of difference that this test catches 80% of the time."""


def run(request: TTestRequest) -> Finding[TTestResult]:
    difference = difference_of(request.model, request.system, request.design)
    found = t_test(difference, request.alternative, request.alpha, request.critical_size)
    result = filled(TTestResult, found)
    return Finding(
        result, _summary(request, found), found.warnings, lambda: [_chart(request, result)]
    )


def _summary(request: TTestRequest, result: TTest) -> str:
    evidence = f"model − system is {wording.stated(result.difference)}"
    if result.verdict == "rejected":
        direction = "higher" if result.difference.estimate > 0 else "lower"
        advice = _advice(result.importance, request.critical_size)
        return f"The model's mean is {direction} than the system's: {evidence}. {advice}"
    finding = {
        "two_sided": "No difference between model and system was shown",
        "less": "The model's mean was not shown to be lower than the system's",
        "greater": "The model's mean was not shown to be higher than the system's",
    }[request.alternative]
    if result.points_other_way:
        return (
            f"{finding}, but the data point clearly the other way, where a one-sided test does "
            f"not look: {evidence}."
        )
    return f"{finding}: {evidence}. That does not prove the model valid{_reach(request, result)}."


def _advice(importance: Importance | None, size: float) -> str:
    if importance == "less":
        return f"That is less than the {wording.figure(size)} that matters to you."
    if importance == "more":
        return (
            f"That is more than the {wording.figure(size)} that matters to you: revise the model."
        )
    return "If a gap of that size matters for your purpose, revise the model."


def _reach(request: TTestRequest, result: TTest) -> str:
    if result.difference.is_exact:
        return ""  # the power is the t test's, which overstates the exact test's
    if result.power is not None:
        return (
            f": if the true gap were {wording.figure(request.critical_size)}, this test would "
            f"catch it {wording.chance(result.power)} of the time"
        )
    if gap := result.detectable_difference:
        return f": a gap smaller than {wording.rough(gap)} could well be missed"
    return ""


def _chart(request: TTestRequest, result: TTestResult) -> Chart:
    interval, size = result.difference.decisive, request.critical_size
    rejected = result.verdict == "rejected"
    spec = forest(
        [Row("model − system", interval.estimate, interval.lower, interval.upper, rejected)],
        axis="Difference of means",
        legend=("difference shown", "no difference shown"),
        band=(-size, size, "within the critical difference") if size else None,
    )
    return Chart.of("difference", f"The difference, at {wording.level(interval.confidence)}", spec)


ANALYSIS = Analysis(
    name="validation/t-test",
    operation_id="validate_with_t_test",
    title="Test a model against the real system",
    question="Does the model differ from the real system?",
    description="Use it to look for a difference between the model's mean and the real system's: "
    "a known number, independent observations, or (`paired`) the days whose recorded inputs drove "
    "the model. It can show that a model is off, never that it is valid; give "
    "`critical_difference` to learn how likely it was to notice.",
    method="Student's t test, with exact power from the noncentral t.",
    request=TTestRequest,
    result=TTestResult,
    run=run,
    tones={"rejected": "bad"},
    pace="quick",
    example={
        "model": [5.37, 1.98, 5.29, 3.82, 6.74, 5.49],
        "system": 4.3,
        "critical_difference": 1,
    },
)
