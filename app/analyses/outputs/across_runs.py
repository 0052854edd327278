"""outputs/across-runs: from the series within each run to intervals across the runs."""

import numpy as np

from app import wording
from app.analyses.analysis import Analysis, Finding
from app.analyses.shared import examples, tails
from app.analyses.shared.outputs import deletion
from app.charts.histogram import histogram_with_intervals
from app.errors import Code, Refusal
from app.schemas.base import Confidence, Schema
from app.schemas.envelope import Chart
from app.schemas.runs import Runs, Warmup
from app.stats.core.intervals import Interval
from app.stats.outputs.replicated import Replicated
from app.stats.outputs.tails import TailsWanted
from app.stats.steady_state.runs import check_warmup_deletes
from app.stats.steady_state.series import TimePersistent


class AcrossRunsRequest(Schema):
    """The output of several independent runs."""

    runs: Runs
    warmup: Warmup = 0.0
    confidence: Confidence = 0.95
    quantiles: tails.Quantiles = None
    thresholds: tails.Thresholds = None


class AcrossRunsResult(tails.WithTails):
    """Each interval rests on one figure from each run."""

    run_means: list[float]
    """Each run's mean; for a level, time-weighted. They are a Sample for any other analysis."""
    run_variances: list[float | None]
    """The variance within each run. It says nothing of the mean's precision."""
    mean: Interval
    """The expected mean of a run."""


def run(request: AcrossRunsRequest) -> Finding[AcrossRunsResult]:
    if len(request.runs) < 2:
        detail = "One run shows no variation between runs. Send more, or use outputs/steady-state."
        raise Refusal(Code.TOO_FEW_OBSERVATIONS, detail, "/runs")
    kept = Replicated([each.after(request.warmup) for each in request.runs], request.confidence)
    found = kept.tails(TailsWanted(request.quantiles, request.thresholds), "run")
    result = AcrossRunsResult(
        run_means=kept.means.values.tolist(),
        run_variances=[
            series.moments.variance
            if isinstance(series, TimePersistent) or len(series.values) > 1
            else None
            for series in kept.parts
        ],
        mean=kept.mean,
        quantiles=found.quantiles,
        probabilities=found.probabilities,
    )
    deleted = f", {deletion(request.runs, request.warmup)}" if request.warmup else ""
    return Finding(
        result,
        f"Over {len(request.runs):,} runs{deleted}, the mean is {wording.stated(result.mean)}."
        + tails.tail_sentences(result),
        [*kept.warnings, *check_warmup_deletes(request.runs, request.warmup), *found.warnings],
        lambda: [_chart(result)],
    )


def _chart(result: AcrossRunsResult) -> Chart:
    mean, (lower, upper) = result.mean, result.mean.decisive.ends
    spec = histogram_with_intervals(
        np.array(result.run_means),
        {f"true mean ({wording.percent(mean.confidence)})": (lower, mean.estimate, upper)},
        axis="Mean of a run",
    )
    return Chart.of("run_means", "The runs' means", spec)


ANALYSIS = Analysis(
    name="outputs/across-runs",
    operation_id="summarize_across_runs",
    title="Summarize the series of several runs",
    question="What is the mean over a run?",
    description="Use it for a terminating study in which each run logged many values: every "
    "customer's wait, or a queue's length over time. It reduces each run to one figure, since only "
    "the runs are independent.",
    method="One figure from each run, and a t interval across the runs.",
    request=AcrossRunsRequest,
    result=AcrossRunsResult,
    run=run,
    pace="quick",
    example={"runs": examples.QUEUE_LENGTHS, "warmup": 4, "thresholds": [0]},
)
