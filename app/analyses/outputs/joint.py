"""outputs/joint: several measures of one system, with intervals that hold all at once."""

from app import wording
from app.analyses.analysis import Analysis, Finding
from app.charts.intervals import MOST_PANELS, Row, forest_panels
from app.errors import Code, Refusal, quoted
from app.schemas.base import Confidence, Fraction, Items, Schema
from app.schemas.envelope import Chart
from app.schemas.samples import Groups
from app.stats.checks.replications import check_replications
from app.stats.comparisons.differences import mean_of
from app.stats.core.bonferroni import share_risk
from app.stats.core.intervals import Interval


class JointRequest(Schema):
    """Several measures from the same replications."""

    measures: Groups
    """Each measure's value in each replication."""
    confidence: Confidence = 0.95
    alphas: Items[Fraction] | None = None
    """Each measure's own risk, in order, in place of equal shares of 1 − `confidence`."""


class NamedMean(Schema):
    """One measure."""

    name: str
    """Its name."""
    mean: Interval
    """Where its true mean lies."""


class JointResult(Schema):
    """Intervals that hold all at once, however the measures depend on each other."""

    confidence: float
    """The confidence that every interval holds."""
    measures: list[NamedMean]
    """The measures, in order."""


def run(request: JointRequest) -> Finding[JointResult]:
    if not request.measures:
        raise Refusal(Code.INVALID_REQUEST, "Send at least one measure.", "/measures")
    allowance = share_risk(request.confidence, len(request.measures), request.alphas, "/alphas")
    measures = [
        NamedMean(name=name, mean=mean_of(sample).interval(confidence))
        for (name, sample), confidence in zip(request.measures.items(), allowance.each, strict=True)
    ]
    level = wording.level(allowance.joint)
    claims = wording.series([f"{wording.bounds(m.mean)} for {quoted(m.name)}" for m in measures])
    return Finding(
        JointResult(confidence=allowance.joint, measures=measures),
        f"With {level} overall, the true mean is {claims}.",
        [*allowance.warnings, *check_replications(list(request.measures.values()))],
        lambda: [_chart(measures, level)],
    )


def _chart(measures: list[NamedMean], level: str) -> Chart:
    rows = [Row(m.name, m.mean.estimate, *m.mean.decisive.ends) for m in measures[:MOST_PANELS]]
    spec = forest_panels([(row, None) for row in rows], axis="Mean", zero=False)
    return Chart.of("means", f"The means, at {level} overall", spec)


ANALYSIS = Analysis(
    name="outputs/joint",
    operation_id="summarize_several_measures",
    title="Bound several means at once",
    question="What are the means?",
    description="Use it when a decision rests on several measures together. Ten separate 95% "
    "intervals may all hold only half the time; these hold together, by Bonferroni's inequality.",
    method="A t interval for each mean, with the risk shared by Bonferroni's inequality.",
    request=JointRequest,
    result=JointResult,
    run=run,
    pace="instant",
    example={
        "confidence": 0.9,
        "measures": [
            {"name": "delay", "data": [1.53, 1.66, 1.24, 2.34, 2.0, 1.69, 2.69, 2.86, 1.7, 2.6]},
            {"name": "utilization", "data": {"n": 10, "mean": 0.853, "std": 0.062}},
        ],
    },
)
