"""validation/interval-test: is the model's error within a stated range?"""

from typing import Literal

from app import wording
from app.analyses.analysis import Analysis, Finding
from app.charts.curves import curves
from app.charts.spec import shaded_range
from app.schemas.base import Positive, Schema
from app.schemas.envelope import Chart
from app.schemas.filling import filled
from app.schemas.results import Range
from app.schemas.risks import AcceptableDifference, Method, UserRisk, beta_of
from app.schemas.samples import NumberOrSample, Sample
from app.stats.comparisons.differences import difference_of
from app.stats.core.intervals import Interval
from app.stats.validation.interval_test import IntervalTestOutcome, Verdict, interval_test
from app.stats.validation.risk_curves import Region, RiskPoint
from app.warnings import WarningCode


class IntervalTestRequest(AcceptableDifference):
    """A model's results, the real system's, and the accuracy that is needed."""

    model: Sample
    """The measure from each independent replication of the model."""
    system: NumberOrSample
    """The real system's known mean, or its observations."""
    design: Literal["pooled", "paired"] = "pooled"
    """`pooled`: independent samples with equal variances. `paired`: a trace-driven run."""
    beta: UserRisk
    """The user's risk: the chance of accepting a model at a limit. One number, or one a limit."""
    known_variance: Positive | None = None
    """The variance of one observation (`paired`: of one difference), if it is known. It makes
    the stated risks exact.
    """
    method: Method = "noncentral"


class IntervalTestResult(Schema):
    """The test of lower ≤ model − system ≤ upper."""

    verdict: Verdict
    """`inconclusive` when there are too few data for any result to be accepted."""
    pooled_variance: float | None
    """The variance of one observation, pooled from both samples. Against a number it is the
    model's, and for `paired` that of the differences.
    """
    t: float | None
    """The difference over its standard error; null when the data do not vary."""
    df: float | None
    """The degrees of freedom; null when the statistic is normal."""
    difference: Interval
    """Model − system, with its 95% confidence interval."""
    acceptance_region: Range | None
    """The values of `t` that are accepted; null if there are none, or no `t`."""
    difference_region: Range | None
    """The observed differences that are accepted; null if there are none."""
    risk_curve: list[RiskPoint]
    """Both risks, over the true difference. The two limits are among the points."""


def run(request: IntervalTestRequest) -> Finding[IntervalTestResult]:
    acceptable, beta = Region(request.lower, request.upper), beta_of(request.beta)
    difference = difference_of(request.model, request.system, request.design)
    found = interval_test(difference, acceptable, beta, request.method, request.known_variance)
    result = filled(IntervalTestResult, found)
    return Finding(
        result, _summary(request, found), found.warnings, lambda: [_chart(request, result)]
    )


def _summary(request: IntervalTestRequest, result: IntervalTestOutcome) -> str:
    lower, upper, interval = request.lower, request.upper, result.difference
    acceptable = f"the acceptable range of {_span(lower, upper)}"
    observed = f"model − system is {wording.estimate(interval)}"
    spread = wording.confident_bounds(interval)
    if result.too_strict:
        return (
            f"This form of the test does not accept the model, yet {observed} ({spread}), wholly "
            f"inside {acceptable}. The form is too strict for so few data: use the central "
            "form."
        )
    if (accepted := result.difference_region) is None:
        opening = "There are too few data for this test to accept any model at the risk you set."
        if interval.decisive.lies_outside(lower, upper):
            return (
                f"{opening} Even so, {observed} ({spread}), wholly outside {acceptable}: revise "
                "the model."
            )
        return f"{opening} So far {observed} ({spread}), against {acceptable}. Collect more data."
    passing = f"the test accepts {_span(accepted.lower, accepted.upper)}"
    if any(each.code is WarningCode.VARIANCE_MISMATCH for each in result.warnings):
        outcome = "fails" if result.verdict == "rejected" else "passes"
        return (
            f"With that variance the model {outcome} the test for {acceptable}: {observed}, and "
            f"{passing}. Ask again without a known variance."
        )
    if result.verdict == "rejected":
        advice = (
            "Revise the model."
            if interval.robustly.lies_outside(lower, upper)
            else f"The true difference ({spread}) may yet be acceptable: collect more data, or "
            "revise the model."
        )
        return f"The model fails the test for {acceptable}: {observed}, and {passing}. {advice}"
    passes = f"The model passes the test for {acceptable}: {observed}, and {passing}."
    if result.t is None and not interval.is_exact:
        return passes
    about = "at most about" if interval.is_exact else "about"
    risk = wording.percent(max(point.user_risk or 0 for point in result.risk_curve), 2)
    return f"{passes} A model at the edge of that range would pass {about} {risk} of the time."


def _span(lower: float, upper: float) -> str:
    return " to ".join(wording.figure(end, upper - lower, digits=3) for end in (lower, upper))


def _chart(request: IntervalTestRequest, result: IntervalTestResult) -> Chart:
    curve = result.risk_curve
    spec = curves(
        {
            "builder's risk (a good model rejected)": [
                (p.difference, p.builder_risk) for p in curve
            ],
            "user's risk (a bad model accepted)": [(p.difference, p.user_risk) for p in curve],
        },
        x="True difference, model − system",
        y="Chance of the wrong verdict",
        behind=shaded_range(request.lower, request.upper, "acceptable"),
    )
    return Chart.of("risk_curves", "The builder's and the user's risk", spec)


ANALYSIS = Analysis(
    name="validation/interval-test",
    operation_id="validate_with_interval_test",
    title="Test whether a model is within a range of accuracy",
    question="Is the model within its range of accuracy?",
    description="Use it when you can say how large an error is acceptable, and have independent "
    "samples of model and system with about equal variances, pairs, or the system's known mean. "
    "It shows both risks: of rejecting a "
    "good model (the builder's) and of accepting a bad one (the user's).",
    method="Sargent, Goldsman and Yaacoub's interval test, or in its central form two one-sided "
    "t tests.",
    request=IntervalTestRequest,
    result=IntervalTestResult,
    run=run,
    tones={"rejected": "bad"},
    pace="quick",
    example={
        "model": {"n": 35, "mean": 9.981, "variance": 1.058},
        "system": {"n": 15, "mean": 9.472, "variance": 0.844},
        "lower": -1,
        "upper": 1,
        "beta": 0.3,
    },
)
