"""outputs/steady-state: the long-run mean of autocorrelated output, with an interval that holds."""

from typing import Annotated, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from app import limits, wording
from app.analyses.analysis import Analysis, Finding
from app.analyses.shared import examples, tails
from app.analyses.shared.outputs import deletion
from app.charts.curves import correlogram, ribbon
from app.charts.series import series_plot
from app.charts.spec import ORANGE, cut_mark
from app.schemas.base import WHOLE, Confidence, FieldError, Fraction, Positive, Schema
from app.schemas.envelope import Chart
from app.schemas.runs import Runs, Warmup
from app.stats.core.autocorrelation import autocorrelations
from app.stats.core.intervals import Interval
from app.stats.outputs.tails import TailsWanted
from app.stats.planning.sample_size import within
from app.stats.steady_state import classical
from app.stats.steady_state.estimation import SteadyState, estimate_steady_state
from app.stats.steady_state.methods import Method, MethodName
from app.stats.steady_state.series import Series, coarsened
from app.warnings import Diagnostic, WarningCode

_MOST_BATCHES = 100_000


class SteadyStateRequest(Schema):
    """One long run, or several."""

    runs: Runs
    warmup: Annotated[
        Annotated[Literal["auto"], Tag("auto")] | Annotated[Warmup, Tag("number")],
        Discriminator(lambda value: "auto" if isinstance(value, str) else "number"),
    ] = "auto"
    """What to delete from each run: `auto`, or a time where there are times, else a count."""
    method: MethodName = "auto"
    """`auto` misses the true mean least often. The others are the textbooks' methods."""
    batches: Annotated[int, Field(ge=2, le=_MOST_BATCHES), WHOLE] | None = None
    """The number of batches in each run, for `batch_means` and `standardized`."""
    batch_size: Positive | None = None
    """Or their size: a count, or for a level a time."""
    regeneration_value: float | None = None
    """For `regenerative`: the value at which the system starts afresh. By default, the lowest."""
    quantiles: tails.Quantiles = None
    thresholds: tails.Thresholds = None
    half_width: Positive | None = None
    """The wanted half-width, for `suggested_length`."""
    relative_precision: Fraction | None = None
    """Or the wanted half-width as a share of the mean."""
    confidence: Confidence = 0.95

    @model_validator(mode="after")
    def _options_agree(self) -> Self:
        for one, other in (("batches", "batch_size"), ("half_width", "relative_precision")):
            if getattr(self, one) and getattr(self, other):
                raise FieldError(other, f"Send only one of `{one}` and `{other}`.")
        if (self.batches or self.batch_size) and self.method not in (
            "auto",
            "batch_means",
            "standardized",
        ):
            raise FieldError(
                "method", f"`{self.method}` uses no batches. Leave their count and size out."
            )
        if self.regeneration_value is not None and self.method != "regenerative":
            raise FieldError("method", "`regeneration_value` needs the method `regenerative`.")
        return self


class Batches(Schema):
    """Nearly independent pieces of the output: whole runs for `replications`, else batches."""

    count: int
    """How many there are, in all runs."""
    size: float
    """The size of the shortest: a count, or for a level a time."""
    lag1: float | None
    """The lag-1 autocorrelation of their means."""
    von_neumann: float | None
    """Von Neumann's statistic for their means; above 1.645 is evidence of correlation."""
    fine_lag1: float | None
    """The first check of `batch_means` when it chooses the batches: the lag-1 autocorrelation of
    100 batch means, which must be at most 0.2. Of several runs, that of the first to fail."""
    confirming_von_neumann: float | None
    """Its second check, if the first is passed: von Neumann's statistic for 30 batch means."""
    means: list[float]
    """Their means: a Sample, ready for validation or comparison."""


class SteadyStateResult(tails.WithTails):
    """The long-run mean, and whether to trust its interval."""

    verdict: Literal["reliable", "extend_run"]
    """`extend_run` if the interval may not hold, or is wider than was asked for."""
    mean: Interval
    """The long-run mean. With `auto`, the interval is wider on the side of the skew."""
    warmup: float
    """What was deleted from each run."""
    method: MethodName
    """The method used. `auto` turns to `replications` from five runs."""
    batches: Batches
    """The output in nearly independent pieces."""
    variance_inflation: float | None
    """How many times as variable the mean is as that of as many independent values."""
    effective_n: float | None
    """The effective sample size: how many independent values would give as precise a mean."""
    suggested_length: float | None
    """Where each run should end, warm-up included; null if reliable, with no precision asked."""


def run(request: SteadyStateRequest) -> Finding[SteadyStateResult]:
    if request.batch_size:
        batches = min(sum(each.series.length for each in request.runs) / request.batch_size, 1e18)
        limits.enforce("values", int(batches), "Use larger batches.", "/batch_size")
    found = estimate_steady_state(
        request.runs,
        request.confidence,
        warmup=None if request.warmup == "auto" else request.warmup,
        method=Method(
            request.method, request.batches, request.batch_size, request.regeneration_value
        ),
        wanted=TailsWanted(request.quantiles, request.thresholds),
    )
    target = request.half_width or (request.relative_precision or 0) * abs(found.mean.estimate)
    precise = not target or within(found.mean.half_width or 0, target)
    effective_n, kept = found.effective_n, found.kept
    result = SteadyStateResult(
        verdict="reliable" if precise and found.long_enough else "extend_run",
        mean=found.mean,
        warmup=found.warmup,
        method=found.method.name,
        batches=_batches(found),
        variance_inflation=effective_n and sum(len(each.values) for each in kept) / effective_n,
        effective_n=effective_n,
        suggested_length=found.length_for(request.runs, target),
        quantiles=found.tails.quantiles,
        probabilities=found.tails.probabilities,
    )
    return Finding(
        result,
        _summary(request, result, found, target),
        [*found.warnings, *_check_target(request, found.mean)],
        lambda: _charts(request.runs[0].series, kept[0], result, len(kept)),
    )


def _batches(found: SteadyState) -> Batches:
    means = found.batch_means
    check = vars(classical.independence(means))
    return Batches(
        count=len(means),
        size=found.batch_size,
        means=means.tolist(),
        fine_lag1=found.textbook.fine_lag1 if found.textbook else None,
        confirming_von_neumann=found.textbook.von_neumann if found.textbook else None,
        **check,
    )


def _summary(
    request: SteadyStateRequest, result: SteadyStateResult, found: SteadyState, target: float
) -> str:
    deleted = deletion(request.runs, result.warmup)
    length = wording.figure(result.suggested_length or 0)
    end = f"{length} values" if request.runs[0].series.times is None else f"time {length}"
    extend = f"Extend {'each' if len(request.runs) > 1 else 'the'} run to {end}"
    if not found.long_enough:
        doubts = {each.code for each in found.warnings if each.is_doubt}
        advice = (
            f"Check that the runs are of one scenario. If they are, {extend.lower()} and ask again."
            if any(each.code == WarningCode.RUNS_DISAGREE for each in found.warnings)
            and WarningCode.NOT_SETTLED not in doubts
            else f"{extend} and ask again; if it never settles, the system may be overloaded."
        )
        return (
            f"So far the mean is {wording.estimate(result.mean)} ({wording.bounds(result.mean)}), "
            f"{deleted}. {advice}"
        )
    summary = f"The long-run mean is {wording.stated(result.mean)}, {deleted}."
    if result.verdict == "extend_run":
        summary += f" {extend} to narrow it to ±{wording.rough(target)}."
    if any(each.code == WarningCode.RUNS_DISAGREE for each in found.warnings):
        summary += " The runs settle at different levels: check that they are of one scenario."
    return summary + tails.tail_sentences(result)


def _check_target(request: SteadyStateRequest, mean: Interval) -> list[Diagnostic]:
    if not (request.relative_precision and mean.holds(0)):
        return []
    message = "The mean could be 0, and a share of 0 cannot be reached. Ask for a `half_width`."
    return [Diagnostic(WarningCode.MEAN_NEAR_ZERO, message, "/relative_precision")]


def _charts(whole: Series, kept: Series, result: SteadyStateResult, runs: int) -> list[Chart]:
    times = None if whole.times is None else whole.times[: len(whole.values)]
    lower, upper = result.mean.ends
    band = ribbon(
        [(max(result.warmup, whole.start), lower, upper), (whole.stop, lower, upper)], ORANGE, 0.55
    )
    plot = series_plot(
        whole.values,
        times=times,
        x="Observation" if times is None else "Time",
        y="Value (orange: the mean's interval)",
        over=[band, *(cut_mark(whole.start, result.warmup) if result.warmup else [])],
    )
    charts = [Chart.of("series", "The first run" if runs > 1 else "The run", plot)]
    means = coarsened(kept.equally_weighted, 2_000)
    if len(means) >= 8:
        lags = autocorrelations(means, min(len(means) // 4, 100)).tolist()
        batched = f", in {len(means):,} batches" * (len(means) < len(kept.values))
        charts.append(
            Chart.of(
                "autocorrelations",
                f"Autocorrelations after the warm-up{batched}",
                correlogram(lags, {}, len(means)),
            )
        )
    return charts


ANALYSIS = Analysis(
    name="outputs/steady-state",
    operation_id="estimate_steady_state",
    title="Estimate a long-run mean",
    question="What is the long-run mean?",
    description="Use it on the raw series of one long run, or of several, from a system that runs "
    "without end. It deletes the warm-up, allows for autocorrelation and skew, and says whether "
    "the run was long enough to trust the interval.",
    method="By default, the long-run variance comes from the lowest frequencies of a cosine "
    "transform, with a skewness adjustment; the result names the method used.",
    request=SteadyStateRequest,
    result=SteadyStateResult,
    run=run,
    tones={"reliable": "good"},
    example={"runs": examples.filling_up(1, 200), "quantiles": [0.9], "half_width": 0.25},
)
