"""validation/simultaneous: the model's range of accuracy over several measures at once."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from app import wording
from app.analyses.analysis import Analysis, Finding
from app.charts.intervals import MOST_PANELS, Band, Row, forest_panels
from app.errors import quoted
from app.schemas.base import FieldError, Fraction, Name, Schema, require_distinct
from app.schemas.confidences import JointConfidence, overall, require_plain
from app.schemas.envelope import Chart
from app.schemas.filling import filled
from app.schemas.results import AcceptableRange, Test
from app.schemas.samples import NumberOrSample, Sample, SampleForm
from app.stats.core.intervals import Interval
from app.stats.validation.accuracy import Validity
from app.stats.validation.joint_intervals import JointDesign, JointMethod
from app.stats.validation.simultaneous import MeasureData, range_of_accuracy


class Measure(Schema):
    """One measure: `model` and `system`, or their paired `difference`."""

    name: Name
    """The name by which results refer to it."""
    model: Sample | None = None
    """Its value in each independent replication of the model."""
    system: NumberOrSample | None = None
    """The real system's observations, or its known mean."""
    difference: Sample | None = None
    """Model − system for each pair of a trace-driven run."""
    acceptable: AcceptableRange | None = None
    """The acceptable values of model − system."""
    alpha: Fraction | None = None
    """This measure's own risk. Measures without one share what is left of 1 − `confidence`."""

    @model_validator(mode="after")
    def _sides_or_difference(self) -> Self:
        for side in ("model", "system"):
            if (getattr(self, side) is None) == (self.difference is None):
                raise FieldError(side, "Send both `model` and `system`, or only `difference`.")
        return self

    def as_data(self) -> MeasureData:
        sample = self.difference or self.model
        assert sample is not None
        acceptable = (self.acceptable.lower, self.acceptable.upper) if self.acceptable else None
        return MeasureData(self.name, sample, self.system, acceptable, self.alpha)


class SimultaneousRequest(Schema):
    """Several measures of a model and of the real system."""

    measures: Annotated[list[Measure], Field(min_length=1, max_length=500, fail_fast=True)]
    """The measures, each with its replications in the same order."""
    design: JointDesign = "welch"
    """As elsewhere; `separate` bounds model and system each alone, and needs no independence."""
    method: JointMethod = "bonferroni"
    """`roy_bose` is wider and covers every combination of measures; `rank` suits outliers."""
    confidence: JointConfidence = 0.95
    """That all intervals hold at once. For `separate`, it may be given for each side."""

    @model_validator(mode="after")
    def _options_agree(self) -> Self:
        require_distinct([measure.name for measure in self.measures], "measures")
        require_plain([self.confidence], self.design, "confidence")
        if self.method != "roy_bose":
            return self
        if any(measure.alpha is not None for measure in self.measures):
            raise FieldError(
                "method", "`roy_bose` cannot give a measure its own `alpha`. Use `bonferroni`."
            )
        if self.design == "welch" and any(isinstance(m.system, SampleForm) for m in self.measures):
            raise FieldError(
                "method",
                "`roy_bose` has no `welch` form. Use `bonferroni`, or set `design` to `pooled`, "
                "`paired` or `separate`.",
            )
        return self


class Normality(Schema):
    """Shapiro–Wilk tests of the samples that the interval rests on; null for the others."""

    model: Test | None = None
    """Of the model's values."""
    system: Test | None = None
    """Of the system's values."""
    difference: Test | None = None
    """Of the paired differences."""


class BoxCox(Normality):
    """Likelihood-ratio tests that a sample needs no power transform; null for the others."""


class MeasureAccuracy(Schema):
    """One measure's accuracy."""

    name: str
    """The measure."""
    difference: Interval
    """Model − system. With `rank`, the typical shift and not the difference of means."""
    verdict: Validity | None
    """Whether the interval lies inside or wholly outside the acceptable range; null without one."""
    normality: Normality | None
    """Null for summaries, and for samples that are constant or have under three values."""
    box_cox: BoxCox | None
    """Null as `normality` is, and for samples whose values are not all positive."""


class SimultaneousResult(Schema):
    """Confidence intervals that hold all at once."""

    verdict: Validity | None
    """`valid` if all are inside their ranges, `invalid` if one is wholly outside its own."""
    confidence: float
    """The confidence that every interval holds."""
    measures: list[MeasureAccuracy]
    """The measures, in order."""
    hotelling: Test | None
    """Hotelling's T² test that all means are equal; null without raw rows that line up."""


def run(request: SimultaneousRequest) -> Finding[SimultaneousResult]:
    measures = [measure.as_data() for measure in request.measures]
    found = range_of_accuracy(measures, request.design, request.method, overall(request.confidence))
    result = filled(SimultaneousResult, found)
    return Finding(
        result, _summary(request, result), found.warnings, lambda: [_chart(request, result)]
    )


def _summary(request: SimultaneousRequest, result: SimultaneousResult) -> str:
    level = f"at {wording.level(result.confidence)} overall"

    def described(verdict: Validity | None) -> str:
        chosen = [measure for measure in result.measures if measure.verdict == verdict]
        return wording.series(
            [f"{wording.bounds(m.difference)} for {quoted(m.name)}" for m in chosen], most=4
        )

    subject = (
        "the typical shift from system to model" if request.method == "rank" else "model − system"
    )
    if result.verdict is None:
        return (
            f"With {wording.level(result.confidence)} overall, {subject} is {described(None)}. "
            "Give each measure an acceptable range for a verdict."
        )
    if result.verdict == "invalid":
        return (
            f"The model is not accurate enough, {level}: {subject} is {described('invalid')}, "
            "wholly outside what is acceptable. Revise the model."
        )
    if result.verdict == "inconclusive":
        return (
            f"It is too early to say, {level}: {subject} is {described('inconclusive')}, partly "
            "outside what is acceptable. Collect more data."
        )
    which = "every measure"
    if any(measure.verdict is None for measure in result.measures):
        which += " that has an acceptable range"
    if request.method == "rank":
        which += " in its typical value, which need not be its mean"
    return f"The model is accurate enough on {which}, {level}: {subject} is {described('valid')}."


def _chart(request: SimultaneousRequest, result: SimultaneousResult) -> Chart:
    pairs = list(zip(request.measures, result.measures, strict=True))
    if len(pairs) > MOST_PANELS:
        pairs = sorted(pairs, key=lambda pair: pair[1].verdict in ("valid", None))[:MOST_PANELS]
    panels = [_panel(sent, found) for sent, found in pairs]
    spec = forest_panels(
        panels, axis="Model − system", legend=("shown acceptable", "not shown acceptable")
    )
    title = f"The range of accuracy, at {wording.level(result.confidence)} overall"
    return Chart.of("range_of_accuracy", title, spec)


def _panel(sent: Measure, found: MeasureAccuracy) -> tuple[Row, Band | None]:
    gap, acceptable = found.difference.decisive, sent.acceptable
    row = Row(found.name, gap.estimate, gap.lower, gap.upper, found.verdict == "valid")
    return row, (acceptable.lower, acceptable.upper, "acceptable") if acceptable else None


ANALYSIS = Analysis(
    name="validation/simultaneous",
    operation_id="validate_several_measures",
    title="Check several measures at once",
    question="Is the model close enough on every measure?",
    description="Use it when the model must be right on more than one measure. It bounds model − "
    "system for each, so that all bounds hold together, and compares them with the ranges that you "
    "accept.",
    method="Balci and Sargent's simultaneous intervals: Bonferroni's t, Roy and Bose's, or "
    "Hodges and Lehmann's.",
    request=SimultaneousRequest,
    result=SimultaneousResult,
    run=run,
    tones={"valid": "good", "invalid": "bad"},
    pace="quick",
    example={
        "measures": [
            {
                "name": "utilization",
                "model": [0.762, 0.748, 0.781, 0.755, 0.769, 0.741, 0.774, 0.758],
                "system": [0.751, 0.766, 0.738, 0.759, 0.744, 0.757],
                "acceptable": {"lower": -0.035, "upper": 0.035},
            },
            {
                "name": "wait",
                "model": [3.21, 2.94, 3.48, 3.16, 3.05, 2.88, 3.39, 3.27],
                "system": [3.02, 3.31, 2.79, 2.96, 3.11, 3.18],
                "acceptable": {"lower": -0.35, "upper": 0.35},
            },
        ]
    },
)
