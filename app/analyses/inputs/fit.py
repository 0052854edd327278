"""inputs/fit: the distribution that describes a sample."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Annotated, Literal

import numpy as np
from pydantic import Discriminator, Field, Tag

from app import limits, progress
from app.analyses.analysis import Analysis, Finding
from app.analyses.shared.censored_fits import censored_charts, censored_summary
from app.analyses.shared.fit_charts import fit_charts
from app.analyses.shared.fit_wording import fit_summary
from app.errors import Code, Refusal
from app.schemas.base import DEFAULT_SEED, WHOLE, Alpha, Confidence, Schema, Seed, is_number
from app.schemas.censoring import Censoring
from app.schemas.distributions import CATALOGUE, Distribution, FamilyName
from app.schemas.expressions import Expressions, expressions_for
from app.schemas.fit_tests import FitTests
from app.schemas.samples import RawSample
from app.stats.checks.data import check_samples
from app.stats.checks.sensitivity import Conclusion, Replacements
from app.stats.core.arrays import Flags
from app.stats.core.intervals import Interval
from app.stats.inputs.arrivals.changing_rate import check_changing_rate
from app.stats.inputs.censored_fit import check_cut_off, events_of, fit_censored
from app.stats.inputs.fit import AssessedFit, DistributionFit, fit_distribution
from app.stats.inputs.fitting.families import Kind
from app.stats.inputs.resampling import resampled_fits


class FitRequest(Schema):
    """Measured values of one input."""

    data: RawSample
    """Independent observations, best in the order in which they were made."""
    censored: Censoring | None = None
    """True where a time was cut off, so that the real one is at least as long as its value."""
    families: Annotated[list[FamilyName], Field(min_length=1, max_length=50)] | None = None
    """The families to try; by default, all of the data's kind."""
    kind: Literal["auto", "continuous", "discrete"] = "auto"
    """Unless `families` settles it, `auto` takes the values for counts if they are whole, not
    negative, and span at most 30.
    """
    shift: Annotated[
        Annotated[float, Tag("number")] | Annotated[Literal["auto"], Tag("auto")],
        Discriminator(lambda value: "number" if is_number(value) else "auto"),
    ] = "auto"
    """Where positive families start.

    `auto` tries 0, and adds a fitted shift where BIC prefers one. With censored values it is 0.
    """
    resamples: Annotated[int, Field(ge=0, le=1_000), WHOLE] = 0
    """How many times to fit the advised distribution afresh to a resample of the data."""
    alpha: Alpha = 0.05
    confidence: Confidence = 0.95
    seed: Seed = DEFAULT_SEED


class ParameterEstimate(Schema):
    """How well a fitted parameter is known, if the family is the right one."""

    name: str
    """Its name in the distribution."""
    value: Interval
    """Its estimate and confidence interval."""


class FitCandidate(Schema):
    """A family at its maximum likelihood."""

    distribution: Distribution
    """The fitted distribution."""
    mean: float | None
    """Its mean; null if infinite."""
    std: float | None
    """Its standard deviation; null if infinite."""
    parameters: int
    """How many of its parameters were estimated."""
    estimates: list[ParameterEstimate]
    """Those parameters, each with its interval; empty for a mixture."""
    log_likelihood: float
    """The log-likelihood of the data."""
    aic: float
    """Akaike's criterion: lower is better."""
    bic: float
    """Schwarz's criterion, by which candidates are ranked: lower is better."""
    rejected: bool
    """Whether its deciding test rejects it."""
    largest_cdf_error: float
    """The most by which it misjudges the share of values below any point."""
    tests: FitTests
    """Its tests of fit."""
    expressions: Expressions
    """How to sample it."""


class SkippedFamily(Schema):
    """A family that could not be fitted."""

    family: str
    """Its name."""
    reason: str
    """Why not."""


class FitResult(Schema):
    """The fitted distributions, and the one to use."""

    verdict: Literal["fits", "no_fit"]
    """Whether any family passed its test."""
    kind: Kind
    """How the data were treated."""
    n: int
    """The number of values used."""
    resolution: float | None
    """The step to which the values seem rounded; null if no two are equal."""
    best: Distribution
    """The first candidate that is not rejected, or else the data's own distribution.

    One whose mean is over 10% from the data's gives way to another that fits about as well.
    """
    mean: float | None
    """The mean of `best`; null if infinite."""
    std: float | None
    """The standard deviation of `best`; null if infinite."""
    expressions: Expressions
    """How to sample `best`."""
    candidates: list[FitCandidate]
    """The fits, by BIC."""
    mixture: FitCandidate | None
    """For true zeros, or when no family fits. Use it and not `best`, unless it is rejected."""
    skipped: list[SkippedFamily]
    """The families that gave none."""
    resampled: list[Distribution]
    """The advised distribution, fitted to each resample.

    Run the model with each, to see how much the input's uncertainty matters.
    """
    seed: int
    """The seed of the bootstrap."""


def run(request: FitRequest) -> Finding[FitResult]:
    censored = request.censored.of(request.data) if request.censored else None
    if request.censored and censored is not None and censored.any():
        found = _run_censored(request, censored)
        return replace(found, summary=f"{found.summary} {request.censored.reading}")
    fit = fit_distribution(
        request.data,
        CATALOGUE,
        families=request.families or (),
        kind=None if request.kind == "auto" else request.kind,
        shift=request.shift if isinstance(request.shift, float) else None,
        alpha=request.alpha,
        seed=request.seed,
    )
    warnings = check_changing_rate(request.data) + fit.warnings
    if censored is None:
        warnings += check_cut_off(request.data, fit)
    return Finding(_result(request, fit), fit_summary(fit), warnings, lambda: fit_charts(fit))


def _run_censored(request: FitRequest, censored: Flags) -> Finding[FitResult]:
    """Only the complete times get the checks of raw data: a heap at a cut-off is no fault."""
    if request.kind == "discrete":
        detail = "Censored values are fitted as times, which are continuous. Leave `kind` out."
        raise Refusal(Code.INVALID_REQUEST, detail, "/kind")
    fitted = partial(
        fit_censored,
        censored=censored,
        catalogue=CATALOGUE,
        families=request.families or (),
        shift=request.shift if isinstance(request.shift, float) else 0.0,
        alpha=request.alpha,
        seed=request.seed,
    )
    fit, events = fitted(request.data), events_of(request.data, censored)

    def reanalyse(replacements: Replacements) -> Conclusion | None:
        cells = np.where(censored, request.data.cells, replacements.get(events, events).cells)
        with suppress(Refusal, ArithmeticError), progress.part(1, 1):
            other = fitted(replace(request.data, cells=cells)) if replacements else fit
            return Conclusion(censored_summary(other), {"fit": other.verdict})
        return None

    warnings = [*check_samples([events], "measurements", reanalyse), *fit.warnings]
    charts = partial(censored_charts, fit)
    return Finding(_result(request, fit), censored_summary(fit), warnings, charts, checked=fit)


def _result(request: FitRequest, fit: DistributionFit[Distribution]) -> FitResult:
    best = fit.best.frozen()
    tabled = len(getattr(fit.best, "values", ()))  # each resample repeats such a table
    limits.enforce("generated_values", request.resamples * tabled, "Ask for fewer.", "/resamples")
    with progress.part(1, 1):
        resampled = resampled_fits(fit, CATALOGUE, request.resamples, request.seed)
    return FitResult(
        verdict=fit.verdict,
        kind=fit.kind,
        n=request.data.size,
        resolution=fit.table.rounding,
        best=fit.best,
        mean=_if_finite(best.mean),
        std=_if_finite(best.std),
        expressions=expressions_for(fit.best),
        candidates=[_shown(each, request.confidence) for each in fit.candidates],
        mixture=_shown(fit.mixture, request.confidence) if fit.mixture else None,
        skipped=[SkippedFamily(family=name, reason=why) for name, why in fit.skipped.items()],
        resampled=resampled,
        seed=request.seed,
    )


def _if_finite(moment: float) -> float | None:
    return moment if math.isfinite(moment) else None


def _shown(fit: AssessedFit[Distribution], confidence: float) -> FitCandidate:
    frozen = fit.distribution.frozen()
    return FitCandidate(
        distribution=fit.distribution,
        mean=_if_finite(frozen.mean),
        std=_if_finite(frozen.std),
        parameters=fit.candidate.parameters,
        estimates=[
            ParameterEstimate(name=name, value=value)
            for name, value in fit.estimates(confidence).items()
        ],
        log_likelihood=fit.candidate.log_likelihood,
        aic=fit.candidate.aic,
        bic=fit.candidate.bic,
        rejected=fit.rejected,
        largest_cdf_error=fit.tests.largest_cdf_error,
        tests=FitTests.of(fit.tests),
        expressions=expressions_for(fit.distribution),
    )


_SERVICE_TIMES = [
    1.691, 1.437, 8.221, 5.976, 1.116, 4.435, 2.345, 1.782, 3.81, 4.589,
    5.313, 10.9, 2.649, 2.432, 1.581, 2.432, 1.843, 2.466, 2.833, 2.361,
]  # fmt: skip

ANALYSIS = Analysis(
    name="inputs/fit",
    operation_id="fit_distribution",
    title="Find the distribution of an input",
    question="Which distribution fits?",
    description="Use it when you have measured an input, such as service times or demands, and "
    "need a distribution to sample it from. It fits every family, tests each with "
    "p-values that allow for the fitting and for rounding, and gives the line to "
    "type into your simulator. Times that were cut off can be flagged as censored.",
    method="Maximum likelihood, ranked by BIC. The tests' p-values come from a parametric "
    "bootstrap, which allows for the fitting and for rounding.",
    request=FitRequest,
    result=FitResult,
    run=run,
    samples="measurements",
    tones={"fits": "good", "no_fit": "bad"},
    example={"data": _SERVICE_TIMES, "families": ["gamma", "weibull", "lognormal"]},
)
