"""What an analysis is, and how one is performed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, Literal, TypeVar

import numpy as np
from pydantic import ValidationError, create_model

from app import __version__
from app.analyses.assumptions import missing_values, swapped_levels
from app.analyses.shapes.base import Shape
from app.analyses.shapes.envelope import Caveat, Chart, Envelope, heeding
from app.analyses.shapes.sources import Reader, resolve
from app.errors import Code, Refusal
from app.logs import logger

Request = TypeVar("Request", bound=Shape)
Result = TypeVar("Result", bound=Shape)

# How long a small request is sure to take: about a millisecond, under a tenth of a second, or any.
Pace = Literal["instant", "quick", "slow"]


@dataclass(frozen=True)
class Finding(Generic[Result]):
    """What `run` returns. `charts` is called only when they are wanted."""

    result: Result
    summary: str
    warnings: Sequence[Caveat] = ()
    charts: Callable[[], list[Chart]] = list


@dataclass(frozen=True)
class Download:
    """A result as CSV, with headers for what the rows cannot hold."""

    text: str
    headers: dict[str, str]


@dataclass(frozen=True)
class Analysis(Generic[Request, Result]):
    """All that routes, reruns and the OpenAPI document need to know of an analysis."""

    name: str
    operation_id: str
    title: str
    description: str
    method: str  # in a sentence or two, for reports
    request: type[Request]
    result: type[Result]
    run: Callable[[Request], Finding[Result]]
    example: dict[str, Any]
    pace: Pace = "slow"
    as_csv: Callable[[Result], Download] | None = None

    @cached_property
    def envelope(self) -> type[Envelope[Result]]:
        return create_model(
            self.result.__name__.removesuffix("Result") + "Answer",
            __base__=Envelope[self.result],  # type: ignore[name-defined]
            __doc__=f"The answer of {self.name}.",
        )

    def perform(self, request: Request, reader: Reader, *, charts: bool) -> Envelope[Result]:
        try:
            # Results admit no NaN or infinity, so what numpy would warn of is caught below.
            with np.errstate(all="ignore"):
                finding = self.run(resolve(request, reader))
                drawn = finding.charts() if charts else None
        except (ArithmeticError, ValidationError) as error:
            logger.warning("beyond precision in %s", self.name, exc_info=error)
            raise Refusal(
                Code.BEYOND_PRECISION,
                "A figure in this analysis is too large or too small for double precision. Change "
                "the units so that values lie nearer 1, or use less extreme parameters.",
            ) from error
        caveats = [
            *swapped_levels(request),
            *missing_values(reader.incomplete),
            *reader.caveats,
            *finding.warnings,
        ]
        return self.envelope(
            analysis=self.name,
            summary=heeding(caveats, finding.summary),
            result=finding.result,
            warnings=caveats,
            charts=drawn,
            id=None,
            version=__version__,
        )
