"""inputs/varta: several series with given marginals, correlated with each other and their pasts."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from app import limits, wording
from app.analyses.analysis import Analysis, Finding
from app.charts.curves import scatter
from app.schemas.base import Items, Matrix, Schema
from app.schemas.envelope import Chart
from app.schemas.models import (
    CorrelationMatrix,
    Marginals,
    VartaModel,
    require_correlations,
    require_square,
)
from app.stats.core.arrays import Floats, evenly_spaced
from app.stats.inputs.norta.base_processes import (
    free_entries,
    varta_base,
)


class VartaRequest(Schema):
    """Marginal distributions, and the correlations wanted at each lag."""

    marginals: Marginals
    correlations: Annotated[Items[CorrelationMatrix], Field(min_length=1)]
    """A matrix for each lag from 0: [h][i][j] is the correlation of Xᵢ(t) with Xⱼ(t − h)."""

    @model_validator(mode="after")
    def _one_matrix_a_lag(self) -> Self:
        size = len(self.marginals)
        limits.enforce("lagged_variables", size * (len(self.correlations) - 1), "Give fewer lags.")
        require_correlations(self.correlations[0], size, "correlations/0")
        for lag, matrix in enumerate(self.correlations):
            require_square(matrix, size, f"correlations/{lag}")
        return self


class VartaResult(Schema):
    """The normal process that gives the wanted one, to 10⁻⁶."""

    base_correlations: list[Matrix]
    """The correlations of the underlying normals, a matrix for each lag from 0."""
    model: VartaModel
    """The finished model, for inputs/generate."""


def run(request: VartaRequest) -> Finding[VartaResult]:
    wanted = np.array(request.correlations)
    base, process = varta_base(request.marginals, wanted)
    free = free_entries(wanted)
    result = VartaResult(
        base_correlations=base.tolist(),
        model=VartaModel(
            marginals=request.marginals,
            coefficients=process.coefficients.tolist(),
            noise_covariance=process.noise_covariance.tolist(),
        ),
    )
    summary = (
        f"This VARTA({len(wanted) - 1}) model gives "
        f"{wording.counted(len(request.marginals), 'input')} the distributions and correlations "
        "that you asked for."
    )
    return Finding(result, summary, charts=lambda: _charts(base[free], wanted[free]))


def _charts(base: Floats, wanted: Floats) -> list[Chart]:
    if not len(base):
        return []
    shown = evenly_spaced(len(base), 1_500)
    points = zip(base[shown].tolist(), wanted[shown].tolist(), strict=True)
    spec = scatter(
        points, x="Base correlation, of the normals", y="Correlation of the inputs", diagonal=True
    )
    return [Chart.of("correlations", "Each correlation against its base correlation", spec)]


ANALYSIS = Analysis(
    name="inputs/varta",
    operation_id="match_lagged_correlations",
    title="Build several series that depend on each other's past",
    question="How do we draw several dependent series?",
    description="Use it for inputs such as the daily demands for related products, where each has "
    "its own distribution and correlates with the others, today and on earlier days.",
    method="Each correlation at each lag is matched as in NORTA, and Yule–Walker's equations "
    "give the base process.",
    request=VartaRequest,
    result=VartaResult,
    run=run,
    example={
        "marginals": [
            {"family": "gamma", "shape": 2, "scale": 5},
            {"family": "poisson", "mean": 3},
        ],
        "correlations": [[[1, 0.4], [0.4, 1]], [[0.5, 0.3], [0.1, 0.3]]],
    },
)
