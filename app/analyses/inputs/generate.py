"""inputs/generate: values from any input model."""

import secrets
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, SkipValidation, WithJsonSchema, model_validator

from app import limits, wording
from app.analyses.analysis import Analysis, Download, Finding
from app.charts.series import series_plot
from app.schemas.base import FieldError, PositiveCount, Schema, Seed, require_one_of
from app.schemas.envelope import Chart
from app.schemas.models import ArrivalsModel, Model
from app.stats.core.arrays import LARGEST_COUNT, Floats

_NUMBERS = {"type": "array", "items": {"type": "number"}}


def _fresh_seed() -> int:
    return secrets.randbelow(LARGEST_COUNT)


class GenerateRequest(Schema):
    """A model, and how much to draw from it."""

    model: Model
    """Any model from another result, unchanged.

    For a distribution, send {type: iid, distribution}.
    """
    n: PositiveCount | None = None
    """The number of values, or of rows for several variables."""
    cycles: PositiveCount | None = None
    """For an `arrivals` model, in place of `n`: all the arrivals in this many cycles."""
    # Drawn as the request is read, so that a stored request reruns to the same values.
    seed: Annotated[Seed, BeforeValidator(lambda seed: _fresh_seed() if seed is None else seed)] = (
        Field(default_factory=_fresh_seed)
    )
    """Same seed, same values. Without one, a fresh seed is drawn and returned."""

    @model_validator(mode="after")
    def _one_amount(self) -> Self:
        if not isinstance(self.model, ArrivalsModel):
            if self.cycles is not None:
                raise FieldError("cycles", "Only an `arrivals` model has cycles. Send `n`.")
            if self.n is None:
                raise FieldError("n", "Send `n`, the number of values to draw.")
        require_one_of(self, "n", "cycles")
        return self


class GenerateResult(Schema):
    """The values drawn."""

    values: Annotated[
        SkipValidation[list[Any]],
        WithJsonSchema({"anyOf": [_NUMBERS, {"type": "array", "items": _NUMBERS}]}),
    ]
    """Numbers, or for several variables rows of them. Counts are written as whole numbers.

    An `arrivals` model gives the times of arrivals, from 0.
    """
    seed: int
    """The seed that gives these values again."""


def run(request: GenerateRequest) -> Finding[GenerateResult]:
    variables = request.model.variables
    try:
        values = _drawn(request, np.random.default_rng(request.seed))
    except ValueError as error:  # how numpy's generators refuse a parameter that is too large
        raise OverflowError from error
    if not np.isfinite(values).all():
        raise OverflowError("a value is beyond double precision")
    result = GenerateResult(values=_listed(values), seed=request.seed)
    drawn = wording.counted(len(values), "value" if variables is None else "row")
    summary = f"Drew {drawn} from the model. The seed {request.seed} gives the same again."
    return Finding(result, summary, charts=lambda: [_chart(values)] if len(values) else [])


def _drawn(request: GenerateRequest, rng: np.random.Generator) -> Floats:
    model, n = request.model, request.n or 0
    if request.cycles and isinstance(model, ArrivalsModel):
        return model.schedule().within(request.cycles, rng)
    cure = "Ask in parts, each with its own seed."
    limits.enforce("generated_values", n * (model.variables or 1), cure, "/n")
    return model.draw(n, rng)


def _listed(values: Floats) -> list[Any]:
    if values.ndim == 2:
        return list(zip(*map(_listed, values.T), strict=True))
    whole = np.abs(values).max(initial=0) <= LARGEST_COUNT and (values == np.round(values)).all()
    return list((values.astype(np.int64) if whole else values).tolist())


def _as_csv(result: GenerateResult) -> Download:
    first = next(iter(result.values), None)
    if isinstance(first, tuple):
        lines = [
            ",".join(f"x{i}" for i in range(len(first))),
            *(",".join(map(repr, row)) for row in result.values),
        ]
    else:
        lines = ["value", *map(repr, result.values)]
    return Download("\n".join(lines) + "\n", {"Simverdict-Seed": str(result.seed)})


def _chart(values: Floats) -> Chart:
    first = values if values.ndim == 1 else values[:, 0]
    title = "The values, in order" if values.ndim == 1 else "The first variable's values, in order"
    return Chart.of("series", title, series_plot(first, x="Draw", y="Value"))


ANALYSIS = Analysis(
    name="inputs/generate",
    operation_id="generate_values",
    title="Draw values from an input model",
    question="What does the input model give?",
    description="Use it to feed a simulator that cannot sample a model itself, or to see what a "
    "model gives. A series is stationary from its first value. With `Accept: text/csv` the answer "
    "is a CSV file, and its seed is in the header `Simverdict-Seed`.",
    method="Seeded random values, which start in the model's stationary distribution.",
    request=GenerateRequest,
    result=GenerateResult,
    run=run,
    example={"model": {"type": "ear1", "mean": 5.2, "phi": 0.8}, "n": 50, "seed": 1},
    as_csv=_as_csv,
)
