"""comparisons/metamodel: how does the response depend on the factors?"""

from typing import Annotated, Literal

from pydantic import Field

from app import limits, wording
from app.analyses.analysis import Analysis, Finding
from app.charts.curves import scatter
from app.charts.intervals import MOST_ROWS, Row, forest
from app.errors import Code, Refusal, quoted, suggestion
from app.schemas.base import WHOLE, Confidence, Schema
from app.schemas.envelope import Chart
from app.schemas.results import Test
from app.schemas.samples import RawGroups, RawSample
from app.stats.comparisons.metamodel import Metamodel, fit_metamodel, misfit_advice
from app.stats.comparisons.regression import Extreme, Regression, terms_of
from app.stats.core.arrays import evenly_spaced
from app.stats.core.intervals import Interval
from app.warnings import Diagnostic, WarningCode

SignVerdict = Literal["as_expected", "unexpected", "unclear"]

Sign = Literal["positive", "negative", "+", "-", 1, -1]

_MOST_FACTORS = 30
_CLOSE_FIT = 0.8  # R²


class MetamodelRequest(Schema):
    """An experiment: each run's settings and its response."""

    factors: RawGroups
    """Each factor's setting in each run."""
    response: RawSample
    """The measure from each run. Runs must be independent."""
    order: Annotated[int, Field(ge=1, le=2), WHOLE] = 1
    """2 adds each factor's square."""
    interactions: bool = False
    """Adds the product of each two factors."""
    expected_signs: dict[str, Sign] | None = None
    """By term: which way an expert expects it to move the response."""
    confidence: Confidence = 0.95


class Coefficient(Schema):
    """One term of the polynomial."""

    term: str
    """`intercept`, `a`, `a^2` or `a*b`."""
    value: Interval
    """Its coefficient, in the factors' own units."""
    effect: Interval
    """Its coefficient with each factor scaled to run from −1 to 1: comparable between terms."""
    sign: SignVerdict | None
    """Whether `effect` has the expected sign; null if none was given."""


class Prediction(Schema):
    """The fitted response at one point."""

    settings: dict[str, float]
    """Each factor's setting, within the range that was tried."""
    response: Interval
    """The mean response there. The point was chosen for being extreme, so confirm it with runs."""


class MetamodelResult(Schema):
    """A least-squares polynomial."""

    coefficients: list[Coefficient]
    """The intercept, the factors, their squares, and their products."""
    r_squared: float | None
    """The share of the response's variance that it explains."""
    lack_of_fit: Test | None
    """The F test against pure error. It needs repeated settings, and more of them than terms."""
    lowest: Prediction
    """Where the polynomial is lowest."""
    highest: Prediction
    """Where it is highest."""


def run(request: MetamodelRequest) -> Finding[MetamodelResult]:
    if not 1 <= (count := len(request.factors)) <= _MOST_FACTORS:
        raise Refusal(Code.INVALID_REQUEST, f"Send from 1 to {_MOST_FACTORS} factors.", "/factors")
    terms = terms_of(count, squares=request.order == 2, interactions=request.interactions)
    cells = request.response.size * len(terms)
    limits.enforce("values", cells // 10, "Fit fewer terms, or to means.", "/factors")
    found = fit_metamodel(request.factors, request.response, terms, request.confidence)
    result = MetamodelResult(
        coefficients=_coefficients(request, found),
        r_squared=found.regression.r_squared,
        lack_of_fit=Test.of(found.lack_of_fit) if found.lack_of_fit else None,
        lowest=_prediction(request, found.lowest),
        highest=_prediction(request, found.highest),
    )
    return Finding(
        result,
        _summary(request, result, found),
        [*found.warnings, *_check_signs(result)],
        lambda: _charts(found.regression, result),
        checked=request.response,
        pools_scenarios=True,
    )


def _coefficients(request: MetamodelRequest, found: Metamodel) -> list[Coefficient]:
    labels, surface = found.labels, found.regression
    signs = request.expected_signs or {}
    if unknown := [name for name in signs if name not in labels]:
        detail = f"There is no term {quoted(unknown[0])}. {suggestion(unknown[0], labels)}"
        raise Refusal(Code.INVALID_REQUEST, detail, "/expected_signs")
    values = [Interval.of(each, request.confidence) for each in surface.coefficients()]
    effects = [Interval.of(each, request.confidence) for each in surface.coded_coefficients()]
    return [
        Coefficient(term=label, value=value, effect=effect, sign=_sign(effect, signs.get(label)))
        for label, value, effect in zip(labels, values, effects, strict=True)
    ]


def _sign(effect: Interval, expected: Sign | None) -> SignVerdict | None:
    if expected is None:
        return None
    if effect.holds(0):
        return "unclear"
    expected_to_rise = expected in ("positive", "+", 1)
    return "as_expected" if (effect.estimate > 0) == expected_to_rise else "unexpected"


def _prediction(request: MetamodelRequest, extreme: Extreme) -> Prediction:
    return Prediction(
        settings=dict(zip(request.factors, extreme.settings.tolist(), strict=True)),
        response=Interval.of(extreme.response, request.confidence),
    )


def _largest_first(result: MetamodelResult) -> list[Coefficient]:
    """The terms other than the intercept."""
    return sorted(result.coefficients[1:], key=lambda term: -abs(term.effect.estimate))


def _summary(request: MetamodelRequest, result: MetamodelResult, found: Metamodel) -> str:
    if result.r_squared is None:
        return "The response is the same in every run, so no factor moves it."
    shown = [term for term in _largest_first(result) if not term.effect.holds(0)]
    if not shown and not found.fits:
        return (
            "The response does change with the settings, but not as this polynomial does. "
            f"{misfit_advice(found.regression)}"
        )
    if not shown and result.r_squared > _CLOSE_FIT:
        return (
            f"The fit explains {wording.percent(result.r_squared)} of the response's variance, "
            "but these runs cannot tell which factor does it. Add runs that vary each factor alone."
        )
    if not shown:
        return (
            "No factor was shown to move the response, at "
            f"{wording.level(request.confidence)}. More runs, or wider ranges, might show one."
        )

    def place(prediction: Prediction) -> str:
        settings = [
            f"{name} = {wording.figure(value)}" for name, value in prediction.settings.items()
        ]
        return f"{wording.estimate(prediction.response)} at {wording.series(settings, most=6)}"

    terms = wording.series([quoted(each.term) for each in shown])
    summary = (
        f"The response depends on {terms}{', in that order' * (len(shown) > 1)}; the fit "
        f"explains {wording.percent(result.r_squared)} of its variance."
    )
    if not found.fits:
        return f"{summary} {misfit_advice(found.regression)}"
    return f"{summary} It predicts from {place(result.lowest)}, to {place(result.highest)}."


def _check_signs(result: MetamodelResult) -> list[Diagnostic]:
    if not (terms := [quoted(c.term) for c in result.coefficients if c.sign == "unexpected"]):
        return []
    message = (
        f"The response moves the other way than expected with {wording.series(terms)}. Check the "
        "model's logic, and then the expectation."
    )
    return [Diagnostic(WarningCode.UNEXPECTED_SIGN, message, "/expected_signs")]


def _charts(surface: Regression, result: MetamodelResult) -> list[Chart]:
    terms = _largest_first(result)[:MOST_ROWS]
    rows = [Row(c.term, c.effect.estimate, *c.effect.ends, not c.effect.holds(0)) for c in terms]
    effects = forest(
        rows,
        axis="Change in the response, from the centre to the high setting",
        legend=("effect shown", "no effect shown"),
    )
    shown = evenly_spaced(len(surface.response), 1_000)
    points = zip(surface.fitted[shown].tolist(), surface.response[shown].tolist(), strict=True)
    fit = scatter(points, x="Fitted", y="Observed", diagonal=True)
    return [
        Chart.of("effects", "The effects, largest first", effects),
        Chart.of("fit", "Observed against fitted", fit),
    ]


ANALYSIS = Analysis(
    name="comparisons/metamodel",
    operation_id="fit_metamodel",
    title="Fit a response surface to an experiment",
    question="How much does each setting matter?",
    description="Use it when systems differ in numeric settings, to learn which factors matter, "
    "how much, and where the response is best. With `expected_signs` it checks that the model "
    "moves the way that experts say it should.",
    method="A least-squares polynomial, with lack of fit tested against pure error.",
    request=MetamodelRequest,
    result=MetamodelResult,
    run=run,
    samples="experiment",
    example={
        "factors": [
            {"name": "servers", "data": [1, 1, 2, 2, 3, 3, 1, 1, 2, 2, 3, 3]},
            {"name": "buffer", "data": [10, 10, 10, 10, 10, 10, 20, 20, 20, 20, 20, 20]},
        ],
        "response": [28.2, 27.6, 24.1, 24.7, 20.3, 19.8, 29.3, 28.6, 25.4, 24.8, 21.2, 21.7],
        "expected_signs": {"servers": "negative"},
    },
)
