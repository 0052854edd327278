"""inputs/time-series: a model for an input whose values depend on those before."""

from typing import Annotated, Literal

from pydantic import Field, TypeAdapter

from app import wording
from app.analyses.analysis import Analysis, Finding
from app.analyses.shared.fit_wording import percentage_points
from app.charts.curves import correlogram
from app.schemas.base import DEFAULT_SEED, Alpha, Lag, Schema, Seed
from app.schemas.distributions import CATALOGUE, Distribution
from app.schemas.envelope import Chart
from app.schemas.models import Model
from app.schemas.results import Test
from app.schemas.samples import RawSample
from app.stats.inputs.arrivals.changing_rate import check_changing_rate
from app.stats.inputs.time_series import AssessedModel, ModelName, TimeSeriesFit, fit_time_series

_MODEL: TypeAdapter[Model] = TypeAdapter(Model)


class TimeSeriesRequest(Schema):
    """A series of observed inputs."""

    data: RawSample
    """The values, in the order in which they occurred."""
    models: Annotated[list[ModelName], Field(min_length=1, max_length=10)] | None = None
    """The models to try; all of them by default."""
    max_lag: Lag | None = None
    """The last lag to report (by default up to 20), and ARTA's highest order (by default 12)."""
    alpha: Alpha = 0.05
    seed: Seed = DEFAULT_SEED


class SeriesCandidate(Schema):
    """A fitted model, and how well it suits the series."""

    model: Model
    """The model."""
    marginal: Distribution
    """The distribution of its values."""
    suits: bool
    """Whether neither test rejects it, each at α/2."""
    marginal_test: Test | None
    """Anderson–Darling, allowing for dependence and fitting; null for the data's own distribution.
    """
    autocorrelation_test: Test
    """Ljung–Box, on the dependence that the model leaves unexplained."""
    largest_cdf_error: float
    """The largest gap between the model's CDF and the data's."""
    largest_autocorrelation_error: float | None
    """The largest gap between the model's autocorrelations and the data's."""
    autocorrelations: list[float] | None
    """The model's autocorrelations, from lag 1; null if its variance is infinite."""


class SkippedModel(Schema):
    """A model that cannot describe the series."""

    model: str
    """The model's type."""
    reason: str
    """Why not."""


class TimeSeriesResult(Schema):
    """The series' dependence, and the models fitted to it."""

    verdict: Literal["fits", "no_fit"]
    """Whether any model suits the series."""
    n: int
    """The number of values used."""
    mean: float
    """Their mean."""
    variance: float | None
    """Their variance, with divisor n − 1."""
    autocorrelations: list[float]
    """Their autocorrelations, from lag 1."""
    best: Model | None
    """The simplest model that suits, else the nearest; null if all were skipped."""
    candidates: list[SeriesCandidate]
    """The fitted models, best first."""
    skipped: list[SkippedModel]
    """The models that could not be fitted."""
    seed: int
    """The seed of the simulations behind the p-values."""


def run(request: TimeSeriesRequest) -> Finding[TimeSeriesResult]:
    found = fit_time_series(
        request.data,
        CATALOGUE,
        models=request.models or (),
        max_lag=request.max_lag,
        alpha=request.alpha,
        seed=request.seed,
    )
    candidates, moments = [_shown(each) for each in found.candidates], request.data.moments
    result = TimeSeriesResult(
        verdict=found.verdict,
        n=moments.n,
        mean=moments.mean,
        variance=moments.variance,
        autocorrelations=found.autocorrelations,
        best=candidates[0].model if candidates else None,
        candidates=candidates,
        skipped=[SkippedModel(model=name, reason=why) for name, why in found.skipped.items()],
        seed=request.seed,
    )
    summary = f"{_dependence(found)} {_advice(found)}"
    warnings = check_changing_rate(request.data) + found.warnings
    return Finding(result, summary, warnings, lambda: [_chart(found, moments.n)])


def _shown(candidate: AssessedModel[Distribution]) -> SeriesCandidate:
    fit = candidate.fit
    return SeriesCandidate(
        model=_MODEL.validate_python({"type": candidate.name, **fit.parameters}),
        marginal=fit.marginal,
        suits=candidate.suits,
        marginal_test=Test.of(fit.marginal_test) if fit.marginal_test else None,
        autocorrelation_test=Test.of(fit.dependence_test),
        largest_cdf_error=candidate.cdf_error,
        largest_autocorrelation_error=candidate.autocorrelation_error,
        autocorrelations=fit.autocorrelations,
    )


def _dependence(found: TimeSeriesFit[Distribution]) -> str:
    shown = wording.figure(found.phi, 10 * (1 - found.phi), digits=2)
    chance = ", no more than chance would give: independent values may do"
    return (
        f"Each value is correlated {shown} with the one before{chance * found.looks_independent}."
    )


def _advice(found: TimeSeriesFit[Distribution]) -> str:
    if not found.candidates:
        return (
            f"No model could be fitted: {next(iter(found.skipped.values()))} Try the other models."
        )
    best = found.candidates[0]
    if best.suits:
        return (
            f"Use the {best.fit.title} model. Its values follow the "
            f"{best.fit.marginal.described()}, and the data reject neither that nor its dependence."
        )
    faults = []
    if best.marginal_rejected:
        faults.append(f"its probabilities are off by up to {percentage_points(best.cdf_error)}")
    if best.dependence_rejected:
        error = best.autocorrelation_error
        faults.append("its autocorrelations are off" + (f" by up to {error:.2g}" if error else ""))
    return (
        f"None of the models tried suits the data. The nearest is {best.fit.title}, "
        f"but {wording.series(faults)}: use it only if that is close enough for your purpose."
    )


def _chart(found: TimeSeriesFit[Distribution], n: int) -> Chart:
    sharing: dict[tuple[float, ...], list[str]] = {}  # the first-order models have the same line
    for each in (candidate.fit for candidate in found.candidates):
        if each.autocorrelations:
            sharing.setdefault(tuple(each.autocorrelations), []).append(each.title)
    fitted = {wording.series(titles): line for line, titles in sharing.items()}
    spec = correlogram(found.autocorrelations, fitted, n)
    return Chart.of("autocorrelations", "Autocorrelations, observed and fitted", spec)


_BURSTY_GAPS = [
    1.95, 1.75, 1.58, 1.42, 1.28, 1.15, 1.04, 0.93, 0.84, 0.75,
    0.68, 0.61, 11.98, 10.79, 9.71, 14.02, 12.62, 11.36, 10.22, 9.2,
]  # fmt: skip

ANALYSIS = Analysis(
    name="inputs/time-series",
    operation_id="fit_time_series",
    title="Model an input that depends on its past",
    question="How does this input depend on its past?",
    description="Use it when successive values of an input are correlated, as with bursts of "
    "arrivals or weekly demand. Sampling such an input independently usually understates queues. "
    "It fits EAR(1), whose values are exponential, AR(1), whose values are normal, and ARTA, whose "
    "distribution and order come from the data, and names the simplest that suits.",
    method="AR(1), EAR(1) and ARTA models, each judged by its marginal and its autocorrelations.",
    request=TimeSeriesRequest,
    result=TimeSeriesResult,
    run=run,
    samples="measurements",
    tones={"fits": "good", "no_fit": "bad"},
    example={"data": _BURSTY_GAPS},
)
