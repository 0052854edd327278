"""outputs/input-uncertainty: where is the real system's mean, given that inputs were fitted?"""

import math
from dataclasses import replace
from typing import Annotated, Literal

from pydantic import Field

from app import wording
from app.analyses.analysis import Analysis, Finding
from app.charts.intervals import MOST_ROWS, Row, forest
from app.errors import quoted
from app.schemas.base import Confidence, Items, Schema
from app.schemas.envelope import Chart
from app.schemas.samples import RawGroups, Sample
from app.stats.core.intervals import Interval
from app.stats.core.samples import Observations
from app.stats.outputs.input_uncertainty import (
    FEWEST_RESAMPLES,
    Attribution,
    attribute,
    input_uncertainty,
)

_MOSTLY_EXPLAINED = 0.5


class InputUncertaintyRequest(Schema):
    """Runs on the fitted inputs, and on inputs that were fitted again to resamples of the data."""

    data: Sample
    """The output of each run on the fitted inputs."""
    resampled: Annotated[Items[Sample], Field(min_length=FEWEST_RESAMPLES, max_length=10_000)]
    """For each resample, the runs on its inputs. 50 resamples of 10 runs each are usual."""
    inputs: RawGroups | None = None
    """Each input's mean in each resample, to tell which input matters most."""
    confidence: Confidence = 0.95


class InputShare(Schema):
    """One input."""

    name: str
    """Its name."""
    share: float
    """Its share of the input variance that the inputs' means explain."""


class InputUncertaintyResult(Schema):
    """The mean with and without the error of the fitted inputs."""

    verdict: Literal["measure_more", "run_more"]
    """What narrows `mean` most: more measurements of the inputs, or more runs."""
    mean: Interval
    """Where the real system's mean lies, if the model is otherwise right. Go by its `robust`."""
    simulation_only: Interval
    """Where the mean of the model with the fitted inputs lies."""
    input_share: float
    """The share of the variance of `mean` that comes from the inputs."""
    inputs: list[InputShare]
    """The inputs, in order; empty if none were sent."""


def run(request: InputUncertaintyRequest) -> Finding[InputUncertaintyResult]:
    found = input_uncertainty(request.data, request.resampled, request.confidence)
    blame = attribute(found.resample_means, request.inputs) if request.inputs else None
    result = InputUncertaintyResult(
        verdict="measure_more" if found.is_shown and found.input_share > 0.5 else "run_more",
        mean=found.mean,
        simulation_only=found.simulation_only,
        input_share=found.input_share,
        inputs=[InputShare(name=n, share=s) for n, s in (blame.shares if blame else {}).items()],
    )
    summary = (
        f"Allowing for the error of the fitted inputs, the real system's mean is "
        f"{wording.stated(_as_told(request, found.mean.robustly))}. The runs alone would put it "
        f"{wording.bounds(found.simulation_only.robustly)}. "
        f"{_advice(result, found.is_shown, blame)}"
    )
    return Finding(result, summary, found.warnings, lambda: _charts(result), checked=request.data)


def _as_told(request: InputUncertaintyRequest, mean: Interval) -> Interval:
    """A wide range for waits is said to start at 0, if no run at all gave less."""
    runs = [request.data, *request.resampled]
    if all(isinstance(each, Observations) and each.values.min() >= 0 for each in runs):
        return replace(mean, lower=max(mean.ends[0], 0))
    return mean


def _advice(result: InputUncertaintyResult, is_shown: bool, blame: Attribution | None) -> str:
    share = wording.percent(result.input_share, digits=2)
    if not is_shown:
        return (
            "Run more, on the resamples too: so far the runs' own noise hides whatever error the "
            "inputs add."
        )
    if result.verdict == "run_more":
        return f"Run more: the inputs give only {share} of the variance."
    gain = wording.percent(1 - math.sqrt(result.input_share), digits=2)
    return (
        f"Measure more: the inputs give {share} of the variance, and no number of runs would "
        f"narrow the interval by more than {gain}. {_which(blame)}"
    ).strip()


def _which(blame: Attribution | None) -> str:
    if blame is None or len(blame.shares) < 2:
        return ""
    if not blame.explained:
        return "The inputs' means do not show which input matters most."
    name = max(blame.shares, key=blame.shares.__getitem__)
    share = wording.percent(blame.shares[name], digits=2)
    if blame.explained >= _MOSTLY_EXPLAINED:
        return f"Start with {quoted(name)}, which gives {share} of the inputs' part."
    return (
        f"Of the inputs' means, that of {quoted(name)} matters most ({share}), but together they "
        "explain under half of the differences between resamples."
    )


def _charts(result: InputUncertaintyResult) -> list[Chart]:
    rows = [
        Row(label, each.estimate, *each.robustly.ends, each is result.mean)
        for label, each in (("real system", result.mean), ("runs alone", result.simulation_only))
    ]
    legend = ("with the inputs' error", "without it")
    spec = forest(rows, axis="Mean", legend=legend, zero=False)
    charts = [Chart.of("mean", f"The mean, at {wording.level(result.mean.confidence)}", spec)]
    if len(result.inputs) > 1:
        largest = sorted(result.inputs, key=lambda each: -each.share)[:MOST_ROWS]
        bars = [Row(each.name, 100 * each.share, 0, 100 * each.share) for each in largest]
        spec = forest(bars, axis="Share of the input variance, %")
        charts.append(Chart.of("shares", "Which input to measure more", spec))
    return charts


ANALYSIS = Analysis(
    name="outputs/input-uncertainty",
    operation_id="allow_for_input_uncertainty",
    title="Allow for the error of fitted inputs",
    question="How far may the real system's mean be?",
    description="Use it when the inputs were fitted to a limited number of measurements. More runs "
    "do not shrink that error, so an interval from the runs alone can be far too narrow for the "
    "real system. It says whether to run more or to measure more, and which input.",
    method="The model is run on inputs refitted to resamples of the data. The variance between the "
    "resamples, less their runs' own noise, is added to that of the mean.",
    request=InputUncertaintyRequest,
    result=InputUncertaintyResult,
    run=run,
    pace="quick",
    example={
        "data": [5.1, 4.6, 5.4, 4.9, 5.2, 4.7, 5.0, 5.3],
        "resampled": [
            [4.1, 4.4, 3.9],
            [6.3, 5.9, 6.4],
            [5.0, 5.3, 4.8],
            [3.6, 3.4, 3.9],
            [7.1, 7.5, 6.9],
            [4.7, 4.4, 4.9],
            [5.6, 5.9, 5.4],
            [4.3, 4.0, 4.4],
        ],
        "inputs": {
            "service": [2.81, 3.22, 2.97, 2.74, 3.31, 2.96, 3.06, 2.87],
            "gaps": [4.02, 4.08, 3.91, 4.11, 3.93, 4.05, 3.96, 3.99],
        },
    },
)
