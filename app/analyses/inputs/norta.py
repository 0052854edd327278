"""inputs/norta: correlated inputs with any marginals."""

from typing import Annotated, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from app import wording
from app.analyses.analysis import Analysis, Finding
from app.charts.curves import Points, curves
from app.schemas.base import Correlation, FieldError, Matrix, Schema, number_or
from app.schemas.envelope import Chart
from app.schemas.models import CorrelationMatrix, Marginals, NortaModel, require_correlations
from app.stats.core.correlation_matrices import (
    symmetric,
)
from app.stats.inputs.norta.base_processes import NortaBase, norta_base, pair_name
from app.stats.inputs.norta.transforms import Measure

_CHART_PAIRS = 6


class NortaRequest(Schema):
    """Marginal distributions, and the correlations wanted between them."""

    marginals: Annotated[Marginals, Field(min_length=2)]
    correlation: Annotated[
        Annotated[Correlation, Tag("number")] | Annotated[CorrelationMatrix, Tag("matrix")],
        Discriminator(number_or("matrix")),
    ]
    """The wanted correlation: a number for two marginals, or the full matrix."""
    measure: Measure = "pearson"
    """`pearson` correlates the values, `spearman` their mid-ranks."""
    repair: bool = False
    """If the targets are impossible together, use the nearest that are possible."""

    @model_validator(mode="after")
    def _one_target_a_pair(self) -> Self:
        size = len(self.marginals)
        if isinstance(self.correlation, list):
            require_correlations(self.correlation, size, "correlation")
        elif size != 2:
            raise FieldError("correlation", f"Send a {size} × {size} matrix for {size} marginals.")
        return self


class AttainableCorrelations(Schema):
    """What each pair of marginals can reach."""

    min: Matrix
    """The lowest correlations."""
    max: Matrix
    """The highest correlations."""


class NortaResult(Schema):
    """The normal correlations that give the wanted ones, to 10⁻⁶."""

    base_correlation: Matrix
    """The correlations to give the underlying standard normals."""
    achieved_correlation: Matrix
    """The correlations that result: the targets, unless they were repaired."""
    attainable: AttainableCorrelations
    """The range open to each pair."""
    model: NortaModel
    """The finished model."""


def run(request: NortaRequest) -> Finding[NortaResult]:
    found = norta_base(
        request.marginals, request.correlation, measure=request.measure, repair=request.repair
    )
    size, base = len(request.marginals), found.base.tolist()
    lowest, highest = (symmetric(ends, size).tolist() for ends in found.pairs.attainable)
    result = NortaResult(
        base_correlation=base,
        achieved_correlation=symmetric(found.achieved, size).tolist(),
        attainable=AttainableCorrelations(min=lowest, max=highest),
        model=NortaModel(marginals=request.marginals, base_correlation=base),
    )
    summary = _summary(request, result, found.repair)
    return Finding(result, summary, found.warnings, lambda: [_chart(request, found)])


def _summary(request: NortaRequest, result: NortaResult, change: float | None) -> str:
    recipe = "then turn each normal Z into its input by F⁻¹(Φ(Z))"
    kind = "rank correlation" if request.measure == "spearman" else "correlation"
    if len(request.marginals) == 2:
        lowest, highest = (
            wording.rough(m[0][1]) for m in (result.attainable.min, result.attainable.max)
        )
        return (
            f"For a {kind} of {wording.figure(result.achieved_correlation[0][1], digits=8)}, draw "
            "two standard normals with correlation "
            f"{wording.figure(result.base_correlation[0][1], digits=6)}, {recipe}. These two "
            f"distributions allow {lowest} to {highest}."
        )
    outcome = (
        f"The {len(request.marginals):,} inputs can have all the {kind}s that you asked for."
        if change is None
        else f"The {kind}s were impossible together; the nearest that work differ by up to "
        f"{wording.rough(change)}."
    )
    return f"{outcome} Draw standard normals with the base correlations, {recipe}."


def _chart(request: NortaRequest, found: NortaBase) -> Chart:
    pairs, achieved = found.pairs, found.achieved
    base = found.base[pairs.first, pairs.second]
    grid = np.concatenate([[-1], np.linspace(-0.95, 0.95, 39), [1]])
    lines: dict[str, Points] = {}
    dots: dict[str, Points] = {}
    for pair in np.sort(np.argsort(-np.abs(base - achieved), kind="stable")[:_CHART_PAIRS]):
        name = pair_name(request.marginals, pairs, pair)
        lines[name] = zip(grid.tolist(), pairs.curve(pair, grid).tolist(), strict=True)
        dots[name] = [(float(base[pair]), float(achieved[pair]))]
    spec = curves(
        lines,
        dots=dots,
        guides={"no distortion": [[(-1, -1), (1, 1)]]},
        x="Base correlation, of the normals",
        y="Correlation of the inputs",
    )
    selection = f", for the {_CHART_PAIRS} pairs that differ most" * (len(base) > _CHART_PAIRS)
    return Chart.of("correlation_curve", f"Correlation against base correlation{selection}", spec)


ANALYSIS = Analysis(
    name="inputs/norta",
    operation_id="match_correlations",
    title="Correlate inputs with any distributions",
    question="How do we draw correlated inputs?",
    description="Use it when inputs such as lead time and demand are correlated but not normal. "
    "Transforming correlated normals changes their correlation; this finds the correlation to "
    "start from, so that the inputs end up with the one that you want.",
    method="Each base correlation solves the Hermite series of its two marginals, or the "
    "bivariate normal integral itself.",
    request=NortaRequest,
    result=NortaResult,
    run=run,
    example={
        "marginals": [
            {"family": "exponential", "mean": 1},
            {"family": "beta", "alpha": 1, "beta": 0.5},
        ],
        "correlation": 0.45,
    },
)
