"""inputs/arta: a series with a given marginal and given autocorrelations."""

from typing import Annotated

import numpy as np
from pydantic import Field

from app import limits
from app.analyses.analysis import Analysis, Finding
from app.charts.curves import curves
from app.schemas.base import Correlation, Items, Schema
from app.schemas.distributions import Distribution
from app.schemas.envelope import Chart
from app.schemas.models import ArtaModel
from app.stats.inputs.norta.base_processes import arta_autocorrelations, arta_base


class ArtaRequest(Schema):
    """A marginal distribution, and the autocorrelations wanted."""

    marginal: Distribution
    """The distribution of every value."""
    autocorrelations: Annotated[Items[Correlation], Field(min_length=1)]
    """The Pearson autocorrelations at lags 1, 2, …"""


class ArtaResult(Schema):
    """The normal process that gives the wanted one, to 10⁻⁶."""

    base_autocorrelations: list[float]
    """The autocorrelations of the underlying normals, from lag 1."""
    model: ArtaModel
    """The finished model, for inputs/generate."""


def run(request: ArtaRequest) -> Finding[ArtaResult]:
    order = len(request.autocorrelations)
    limits.enforce("lagged_variables", order, "Give fewer lags.", "/autocorrelations")
    base, process = arta_base(request.marginal, np.array(request.autocorrelations))
    coefficients = process.coefficients.ravel().tolist()
    result = ArtaResult(
        base_autocorrelations=base.tolist(),
        model=ArtaModel(marginal=request.marginal, coefficients=coefficients),
    )
    summary = (
        f"This ARTA({order}) model gives {request.marginal.family.replace('_', ' ')} values with "
        f"the {'autocorrelations' if order > 1 else 'autocorrelation'} that you asked for."
    )
    return Finding(result, summary, charts=lambda: [_chart(request, result)])


def _chart(request: ArtaRequest, result: ArtaResult) -> Chart:
    lags = min(500, max(10, 3 * len(request.autocorrelations)))
    base = result.model.base()
    spec = curves(
        {
            "the model": enumerate(arta_autocorrelations(request.marginal, base, lags) or [], 1),
            "its normal base": enumerate(base.autocorrelations(lags).tolist(), 1),
        },
        dots={"asked for": enumerate(request.autocorrelations[:lags], 1)},
        x="Lag",
        y="Autocorrelation",
        whole_x=True,
    )
    return Chart.of("autocorrelations", "The autocorrelations, also beyond the lags given", spec)


ANALYSIS = Analysis(
    name="inputs/arta",
    operation_id="match_autocorrelations",
    title="Build a series with any distribution and autocorrelations",
    question="How do we draw an autocorrelated input?",
    description="Use it when you know an input's distribution and how it correlates with its own "
    "past, and need a process that has both. To estimate them from data, use inputs/time-series.",
    method="Each lag is matched as in NORTA, and Yule–Walker's equations give the base process.",
    request=ArtaRequest,
    result=ArtaResult,
    run=run,
    example={"marginal": {"family": "poisson", "mean": 2}, "autocorrelations": [0.5, 0.1]},
)
