"""inputs/elicit: a distribution from guesses, for when there are no data."""

from typing import Annotated

from pydantic import Field

from app import wording
from app.analyses.analysis import Analysis, Finding
from app.analyses.shared.distribution_figures import (
    USUAL_QUANTILES,
    Figures,
    implications,
    shape_charts,
)
from app.schemas.base import Fraction, Positive, Schema
from app.schemas.distributions import FAMILIES, Distribution, FamilyName
from app.schemas.envelope import Chart
from app.stats.inputs.elicitation.choice import Candidate, Elicited, elicit, largest_miss
from app.stats.inputs.elicitation.guesses import Figure, Guesses

_CURVES = 3
_SLIGHT_MISS = 0.005  # of a guess's yardstick; the summary's own figures would hardly show it


class GuessedQuantile(Schema):
    """A value, and the share of values thought to lie below it."""

    p: Fraction
    """The share: 0.9 for "nine times in ten it takes less"."""
    value: float
    """The value."""


class ElicitRequest(Schema):
    """What is believed of one input. Send whichever guesses you have."""

    min: float | None = None
    """No value is smaller. If a few are, send it as a quantile."""
    mode: float | None = None
    """The most likely value."""
    max: float | None = None
    """No value is larger. If a few are, send it as a quantile."""
    mean: float | None = None
    """The long-run average."""
    median: float | None = None
    """Half of the values are below it."""
    std: Positive | None = None
    """The standard deviation."""
    quantiles: Annotated[list[GuessedQuantile], Field(max_length=50)] | None = None
    """Values, each with the share of values below it."""
    families: Annotated[list[FamilyName], Field(min_length=1, max_length=50)] | None = None
    """The families to try; by default, every continuous one that the guesses settle."""


class MatchedGuess(Schema):
    """A guess beside the distribution's own figure."""

    figure: Figure
    """What was guessed."""
    p: float | None
    """The share, for a quantile."""
    guessed: float
    """The guess."""
    implied: float
    """The distribution's figure."""


class ElicitCandidate(Figures):
    """The member of a family that comes closest to the guesses."""

    distribution: Distribution
    """The distribution."""
    exact: bool
    """Whether it matches every guess."""
    guesses: list[MatchedGuess]
    """How near it comes to each guess. `min` and `max` are always kept, and are not listed."""


class UnmatchedFamily(Schema):
    """A family that could not be matched to the guesses."""

    family: str
    """Its name."""
    reason: str
    """Why not."""


class ElicitResult(Figures):
    """The distribution to use, with its figures, and the others that suit the guesses."""

    best: Distribution
    """The first candidate."""
    candidates: list[ElicitCandidate]
    """The closest first, but for those with negative values or no finite variance."""
    skipped: list[UnmatchedFamily]
    """The families that gave none."""


def run(request: ElicitRequest) -> Finding[ElicitResult]:
    guesses = Guesses(
        **request.model_dump(exclude={"quantiles", "families"}),
        quantiles=[(each.p, each.value) for each in request.quantiles or []],
    )
    found = elicit(guesses, FAMILIES, request.families or ())
    ps = sorted({*USUAL_QUANTILES, *(p for p, _ in guesses.ordered)})
    candidates = [_shown(each, guesses, ps) for each in found.candidates]
    best = candidates[0].distribution
    result = ElicitResult.of(
        best,
        ps,
        best=best,
        candidates=candidates,
        skipped=[UnmatchedFamily(family=name, reason=why) for name, why in found.skipped.items()],
    )
    summary = _summary(found, guesses, result)
    return Finding(result, summary, found.warnings, lambda: _charts(found, guesses))


def _shown(
    candidate: Candidate[Distribution], guesses: Guesses, ps: list[float]
) -> ElicitCandidate:
    """A parameter that was guessed keeps the guess's own digits."""
    kept = {
        "min": guesses.min,
        "max": guesses.max,
        "mode": guesses.mode if candidate.is_exact else None,
    }
    own = type(candidate.distribution).model_fields
    distribution = candidate.distribution.model_copy(
        update={name: value for name, value in kept.items() if name in own and value is not None}
    )
    pairs = zip(guesses.targets, candidate.match.implied.tolist(), strict=True)
    return ElicitCandidate.of(
        distribution,
        ps,
        distribution=distribution,
        exact=candidate.is_exact,
        guesses=[
            MatchedGuess(figure=target.figure, p=target.p, guessed=target.value, implied=implied)
            for target, implied in pairs
        ],
    )


def _name(candidate: Candidate[Distribution]) -> str:
    match = candidate.match
    return "PERT " * match.is_pert + "shifted " * match.fitted_shift + candidate.distribution.family


def _summary(found: Elicited[Distribution], guesses: Guesses, result: ElicitResult) -> str:
    best = found.candidates[0]
    fit = "which matches what you guessed"
    if best.match.largest_miss > _SLIGHT_MISS:
        fit = f"which cannot match every guess: {largest_miss(best, guesses)}"
    elif not best.is_exact:
        fit = "which very nearly matches what you guessed"
    sentences = [
        f"Use the {'PERT ' * best.match.is_pert}{best.distribution.described()}, {fit}.",
        implications(best.distribution, result),
    ]
    if len(guesses.targets) == 1 and best.distribution.family == "exponential":
        sentences.append(
            "That spread is assumed, not guessed: it suits the gaps between random arrivals, but "
            "most tasks vary less. Add a standard deviation or a quantile to set it."
        )
    elif guesses.max is not None:
        end = wording.figure(guesses.max, digits=12)
        sentences.append(f"No value is above {end}; if a few can be, send it as a quantile.")
    return " ".join([*sentences, _rival(found, result)])


def _rival(found: Elicited[Distribution], result: ElicitResult) -> str:
    """Guesses do not settle the family, so this names the equal match that differs most."""

    def rare(figures: Figures) -> float:
        return next(each.value for each in figures.quantiles if each.p == USUAL_QUANTILES[-1])

    rivals = [
        (_name(candidate), shown.mean, rare(shown))
        for candidate, shown in zip(found.candidates[1:], result.candidates[1:], strict=True)
        if candidate.is_exact
        and not (candidate.has_odd_tail or candidate.is_needle)
        and shown.mean is not None
    ]
    if not rivals:
        return "It rests on guesses, so run the model with others too."
    name, mean, high = max(rivals, key=lambda rival: abs(rival[2] - rare(result)))
    return (
        f"The {name} distribution matches too, with a mean of {wording.figure(mean, result.std)} "
        f"and 99% at most {wording.figure(high, result.std)}. Run the model with both, and collect "
        "data if the choice matters."
    )


def _charts(found: Elicited[Distribution], guesses: Guesses) -> list[Chart]:
    drawn = {_name(each): each.match.frozen for each in found.candidates[:_CURVES]}
    return shape_charts(drawn, [(value, p) for p, value in guesses.ordered])


ANALYSIS = Analysis(
    name="inputs/elicit",
    operation_id="elicit_distribution",
    title="Turn guesses into a distribution",
    question="Which distribution matches the guesses?",
    description="Use it when you have no measurements, but someone can say what is least, most "
    "likely and most, or give a mean or some quantiles. It matches each family to the "
    "guesses, and shows the mean and the tails that follow from them.",
    method="Each family is matched to the guesses exactly where it can be, and else by least "
    "squares.",
    request=ElicitRequest,
    result=ElicitResult,
    run=run,
    example={"min": 5, "mode": 12, "quantiles": [{"p": 0.9, "value": 30}]},
)
