"""outputs/summary: one measure over independent replications."""

from app import wording
from app.analyses.analysis import Analysis, Finding
from app.analyses.shared import tails
from app.analyses.shared.outputs import replications_chart
from app.schemas.base import Confidence, Schema
from app.schemas.samples import Sample
from app.stats.core.intervals import Interval
from app.stats.outputs.ratio import ratio_of_totals
from app.stats.outputs.summary import summarize
from app.stats.outputs.tails import TailsWanted


class SummaryRequest(Schema):
    """One measure's results."""

    data: Sample
    """One value for each independent replication."""
    confidence: Confidence = 0.95
    quantiles: tails.Quantiles = None
    thresholds: tails.Thresholds = None
    per: Sample | None = None
    """What `data` is a total of in each replication, such as its customers. It asks for `ratio`."""


class SummaryResult(tails.WithTails):
    """What the replications say of the measure."""

    n: int
    """The number of values used."""
    std: float
    """Their standard deviation, with divisor n − 1."""
    variance: float | None
    """Its square; null only if that is beyond double precision."""
    mean: Interval
    """Where the long-run mean lies. More replications narrow it."""
    prediction: Interval
    """Where one more replication will fall, if they are normal. More do not narrow it much."""
    ratio: Interval | None
    """The sum of `data` over the sum of `per`, such as the wait per customer. It needs `per`."""


def run(request: SummaryRequest) -> Finding[SummaryResult]:
    data = request.data
    found = summarize(data, request.confidence, TailsWanted(request.quantiles, request.thresholds))
    ratio = ratio_of_totals(data, request.per, request.confidence) if request.per else None
    result = SummaryResult(
        n=data.moments.n,
        std=data.moments.std,
        variance=data.moments.variance,
        mean=found.mean,
        prediction=found.prediction,
        ratio=ratio.interval if ratio else None,
        quantiles=found.tails.quantiles,
        probabilities=found.tails.probabilities,
    )
    summary = _summary(result, normal=found.looks_normal) + tails.tail_sentences(result)
    if result.ratio:
        summary = f"The ratio of the totals is {wording.stated(result.ratio)}. {summary}"
    warnings = [*(ratio.warnings if ratio else []), *found.warnings]
    return Finding(result, summary, warnings, lambda: [replications_chart(data, found)])


def _summary(result: SummaryResult, *, normal: bool) -> str:
    if result.std == 0:
        same = wording.figure(result.mean.estimate, digits=12)
        chance = (
            f" If 1 stands for an event, its probability is {wording.stated(result.mean)}."
        ) * result.mean.is_exact
        return f"All {result.n:,} replications gave {same}.{chance}"
    further = f" Expect a single further replication to fall {wording.bounds(result.prediction)}."
    return (
        f"The mean of {result.n:,} replications is {wording.estimate(result.mean)}, and the true "
        f"mean is {wording.confident_bounds(result.mean)}."
        f"{further * normal}"
    )


ANALYSIS = Analysis(
    name="outputs/summary",
    operation_id="summarize_output",
    title="Summarize one measure",
    question="What is the mean?",
    description="Use it when you have one value from each independent replication, and want to "
    "know the true mean and how far a single replication may stray from it. The observations "
    "within one run are not independent, and do not belong here.",
    method="Student's t for the mean and the next value, order statistics for quantiles, and "
    "Wilson's interval for probabilities.",
    request=SummaryRequest,
    result=SummaryResult,
    run=run,
    pace="instant",
    example={
        "data": [4.21, 3.87, 4.65, 4.02, 3.74, 4.48, 4.11, 3.95, 4.39, 4.27],
        "thresholds": [4.25],
    },
)
