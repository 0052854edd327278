"""validation/accuracy: is the model's error, at best and at worst, within a tolerance?"""

from app import wording
from app.analyses.analysis import Analysis, Finding
from app.charts.intervals import Row, forest
from app.schemas.base import Confidence, Positive, Schema
from app.schemas.envelope import Chart
from app.schemas.filling import filled
from app.schemas.samples import Design, NumberOrSample, Sample
from app.stats.core.estimates import Bounds
from app.stats.core.intervals import Interval
from app.stats.validation.accuracy import Validity, assess_accuracy, validity


class AccuracyRequest(Schema):
    """A model's results, the real system's, and how far apart their means may be."""

    model: Sample
    """The measure from each independent replication of the model."""
    system: NumberOrSample
    """The real system's known mean, or its observations."""
    design: Design = "welch"
    tolerance: Positive
    """The largest acceptable error in either direction, in the data's units."""
    confidence: Confidence = 0.95


class AccuracyResult(Schema):
    """The model's error against the tolerance."""

    verdict: Validity
    """`valid` if even the worst case is tolerable, `invalid` if not even the best case is."""
    difference: Interval
    """Model − system. With one value a side, it has no bounds."""
    relative_error: float | None
    """The estimated difference over the size of the system's mean; null if that mean is 0."""
    best_case_error: float | None
    """The distance from 0 to the interval; 0 if the interval holds it. Null with one value."""
    worst_case_error: float | None
    """The distance from 0 to the interval's far end. Null with one value."""
    replications_needed: int | None
    """The size of each sample that would decide at this estimate; null if decided or none can."""


def run(request: AccuracyRequest) -> Finding[AccuracyResult]:
    found = assess_accuracy(
        request.model,
        request.system,
        request.design,
        tolerance=request.tolerance,
        confidence=request.confidence,
    )
    result = filled(AccuracyResult, found)
    return Finding(
        result, _summary(request, result), found.warnings, lambda: [_chart(request, result)]
    )


def _summary(request: AccuracyRequest, result: AccuracyResult) -> str:
    if result.best_case_error is None or result.worst_case_error is None:
        return _one_value_summary(request, result)
    tolerance = wording.figure(request.tolerance)
    best, worst = (
        wording.figure(error, abs(error - request.tolerance), digits=3)
        for error in (result.best_case_error, result.worst_case_error)
    )
    level = wording.level(request.confidence)
    if result.verdict == "valid":
        return (
            f"The model is accurate enough on this measure: its mean is off by at most {worst}, "
            f"within the tolerance of {tolerance}, at {level}."
        )
    if result.verdict == "invalid":
        side = "high" if result.difference.estimate > 0 else "low"
        return (
            f"The model is not accurate enough: its mean is too {side} by at least {best}, beyond "
            f"the tolerance of {tolerance}, at {level}. Revise the model."
        )
    opening = (
        f"It is too early to say: the model's mean is off by between {best} and {worst} at "
        f"{level}, against a tolerance of {tolerance}."
    )
    if result.replications_needed is None:
        return f"{opening} The estimate lies on the tolerance itself, so no count can be promised."
    known = isinstance(request.system, float)
    kind = "replications" if known else "observations each of model and system"
    seen = result.difference.estimate
    point = Interval.within(Bounds(seen, seen, seen), request.confidence)
    leaning = validity(point, -request.tolerance, request.tolerance)
    return (
        f"{opening} If the estimate holds, {result.replications_needed:,} {kind} in all would show "
        f"it {leaning}."
    )


def _one_value_summary(request: AccuracyRequest, result: AccuracyResult) -> str:
    error, relative = result.difference.estimate, result.relative_error
    share = f" ({wording.rough(100 * abs(relative))}%)" if relative else ""
    size = wording.figure(abs(error), abs(abs(error) - request.tolerance))
    seen = f"is {size}{share} too {'high' if error > 0 else 'low'}" if error else "shows no error"
    cure = (
        "Send several independent replications"
        if isinstance(request.system, float)
        else "Run the model on several recorded periods and compare the two sides in pairs"
    )
    return (
        f"It is too early to say: this one run {seen}, against a tolerance of "
        f"{wording.figure(request.tolerance)}, but one value cannot tell the model's error from "
        f"chance. {cure}; aim for 10."
    )


def _chart(request: AccuracyRequest, result: AccuracyResult) -> Chart:
    interval, decided = result.difference.decisive, result.verdict != "inconclusive"
    seen, title = interval.estimate, f"The error, at {wording.level(request.confidence)}"
    lower, upper = interval.ends
    if interval.half_width is None:
        lower, upper, title = seen, seen, "The error in one run"
    spec = forest(
        [Row("model − system", seen, lower, upper, decided)],
        axis="Difference of means",
        legend=("decided", "undecided"),
        band=(-request.tolerance, request.tolerance, "tolerable"),
    )
    return Chart.of("difference", title, spec)


ANALYSIS = Analysis(
    name="validation/accuracy",
    operation_id="validate_accuracy",
    title="Check a model's error against a tolerance",
    question="Is the model close enough to the real system?",
    description="Use it when you can say how far the model's mean may be from the system's. Unlike "
    "a t test it can show that a model is close enough, and when the data cannot decide it says "
    "how many replications would.",
    method="The ends of the confidence interval for model − system, against the tolerance.",
    request=AccuracyRequest,
    result=AccuracyResult,
    run=run,
    tones={"valid": "good", "invalid": "bad"},
    pace="instant",
    example={"model": [5.37, 1.98, 5.29, 3.82, 6.74, 5.49], "system": 4.3, "tolerance": 1},
)
