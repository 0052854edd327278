"""inputs/multivariate: a joint model for inputs that were measured together."""

from itertools import combinations
from typing import Literal

import numpy as np

from app import limits, wording
from app.analyses.analysis import Analysis, Finding
from app.charts.curves import Points, scatter_panels
from app.charts.spec import MOST_POINTS
from app.errors import Code, Refusal, quoted
from app.schemas.base import DEFAULT_SEED, Alpha, Items, Matrix, Schema, Seed
from app.schemas.distributions import CATALOGUE
from app.schemas.envelope import Chart
from app.schemas.models import Model, MultivariateNormalModel, NortaModel
from app.schemas.samples import RawGroups
from app.stats.core.arrays import Floats, evenly_spaced
from app.stats.inputs.multivariate import Normality, fit_joint

_PANELS = 6
_WHY_NOT_NORMAL: dict[Normality, str] = {
    "fails": "the values of {} do not pass as normal",
    "counts": "the values of {} were taken as counts",
    "too_few": "the values of {} are too few to test for normality",
}


class MultivariateRequest(Schema):
    """Several inputs, observed on the same occasions."""

    variables: RawGroups
    """Each input's values, of equal length and in the same order."""
    kinds: Items[Literal["auto", "continuous", "discrete"]] | None = None
    """One for each variable, in their order; by default `auto`, which takes the values for counts
    if they are whole, not negative, and span at most 30.
    """
    alpha: Alpha = 0.05
    seed: Seed = DEFAULT_SEED


class MultivariateResult(Schema):
    """The inputs' joint behaviour, in the order of the variables."""

    names: list[str]
    """The variables."""
    n: int
    """The number of complete observations."""
    means: list[float]
    """Their means."""
    stds: list[float]
    """Their standard deviations, with divisor n − 1."""
    covariance: Matrix
    """Their covariances, with divisor n − 1."""
    correlation: Matrix
    """Their Pearson correlations."""
    normal: MultivariateNormalModel
    """The multivariate normal with these moments."""
    norta: NortaModel
    """Each variable's best fit, joined so as to have these correlations."""
    best: Model
    """`normal` if every variable is continuous and passes as normal, else `norta`."""
    seed: int
    """The seed of the bootstrap behind the fits."""


def run(request: MultivariateRequest) -> Finding[MultivariateResult]:
    if len(request.variables) < 2:
        detail = "Send at least two variables. For a single one, use inputs/fit."
        raise Refusal(Code.INVALID_REQUEST, detail, "/variables")
    limits.enforce(
        "marginals", len(request.variables), "Split them into independent sets.", "/variables"
    )
    variables = list(request.variables.values())
    if request.kinds is not None and len(request.kinds) != len(variables):
        detail = f"Send {len(variables)} kinds: one for each variable."
        raise Refusal(Code.INVALID_REQUEST, detail, "/kinds")
    kinds = [
        None if kind == "auto" else kind for kind in request.kinds or ["auto"] * len(variables)
    ]
    fit = fit_joint(variables, CATALOGUE, kinds=kinds, alpha=request.alpha, seed=request.seed)
    correlation = fit.correlation.tolist()
    normal = MultivariateNormalModel(means=fit.means, stds=fit.stds, correlation=correlation)
    norta = NortaModel(marginals=fit.marginals, base_correlation=fit.base_correlation.tolist())
    result = MultivariateResult(
        names=list(request.variables),
        n=fit.rows.shape[1],
        means=fit.means,
        stds=fit.stds,
        covariance=(fit.correlation * np.outer(fit.stds, fit.stds)).tolist(),
        correlation=correlation,
        normal=normal,
        norta=norta,
        best=normal if fit.is_normal else norta,
        seed=request.seed,
    )
    summary = _summary(result, fit.normality)
    if any(
        found == "counts" and not kind for found, kind in zip(fit.normality, kinds, strict=True)
    ):
        summary += " If the counts are rounded measurements, set their `kinds` to `continuous`."
    return Finding(result, summary, fit.warnings, lambda: [_chart(result, fit.rows)])


def _strongest_pairs(result: MultivariateResult) -> list[tuple[int, int]]:
    return sorted(
        combinations(range(len(result.names)), 2),
        key=lambda pair: -abs(result.correlation[pair[0]][pair[1]]),
    )


def _summary(result: MultivariateResult, normality: list[Normality]) -> str:
    i, j = _strongest_pairs(result)[0]
    between = f"between {quoted(result.names[i])} and {quoted(result.names[j])}"
    is_only = len(result.names) == 2
    subject = f"The correlation {between}" if is_only else f"The strongest correlation, {between},"
    link = f"{subject} is {result.correlation[i][j]:.2f}."
    if result.best is result.normal:
        return f"{link} Each variable passes as normal, so use the multivariate normal model."
    marginals = [
        f"{m.family.replace('_', ' ')} for {quoted(name)}"
        for name, m in zip(result.names, result.norta.marginals, strict=True)
    ]
    found = dict(zip(result.names, normality, strict=True))
    reasons = "; ".join(
        reason.format(wording.series(names))
        for outcome, reason in _WHY_NOT_NORMAL.items()
        if (names := [quoted(name) for name in found if found[name] == outcome])
    )
    return (
        f"{link} {reasons[0].upper()}{reasons[1:]}, so use the NORTA model: "
        f"{wording.series(marginals)}."
    )


def _chart(result: MultivariateResult, rows: Floats) -> Chart:
    pairs = _strongest_pairs(result)[:_PANELS]
    shown = rows[:, evenly_spaced(result.n, MOST_POINTS // len(pairs))].tolist()
    panels: dict[str, Points] = {
        f"{result.names[j]} against {result.names[i]}": zip(shown[i], shown[j], strict=True)
        for i, j in pairs
    }
    return Chart.of(
        "scatter",
        "The most strongly correlated pairs" if len(pairs) > 1 else "The observations",
        scatter_panels(panels, x="", y=""),
    )


ANALYSIS = Analysis(
    name="inputs/multivariate",
    operation_id="fit_joint_model",
    title="Model inputs that were measured together",
    question="How do these inputs vary together?",
    description="Use it when inputs such as lead time and demand were recorded on the same "
    "occasions and may be correlated. It gives their covariances, a multivariate "
    "normal, and a NORTA model that keeps each input's own distribution.",
    method="Sample moments for the normal model; "
    "fitted marginals with matched correlations for NORTA.",
    request=MultivariateRequest,
    result=MultivariateResult,
    run=run,
    samples="measurements",
    example={
        "variables": [
            {"name": "lead time", "data": [6.5, 4.3, 6.9, 6.0, 6.9, 6.9, 5.8, 7.3, 4.5, 6.3]},
            {"name": "demand", "data": [103, 83, 116, 97, 112, 104, 106, 109, 92, 96]},
        ]
    },
)
