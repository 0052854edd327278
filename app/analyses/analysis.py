"""What an analysis is, and how one is performed."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic, Literal, TypeVar

import numpy as np
from pydantic import ValidationError, create_model

from app import __version__, progress
from app.analyses.data_checks import check_request
from app.errors import Code, Refusal
from app.logs import logger
from app.schemas.base import Schema
from app.schemas.envelope import AnswerWarning, Chart, Envelope, with_doubt_first
from app.schemas.sources import Reader, resolve
from app.stats.checks.data import SampleKind
from app.stats.checks.replications import check_missing_values
from app.warnings import Diagnostic, WarningCode

Request = TypeVar("Request", bound=Schema)
Result = TypeVar("Result", bound=Schema)

# How long a small request is sure to take: about a millisecond, under a tenth of a second, or any.
Pace = Literal["instant", "quick", "slow"]
# Whether a verdict is good news. The page and the report colour it by this.
Tone = Literal["good", "bad", "open"]


@dataclass(frozen=True)
class Finding(Generic[Result]):
    """What `run` returns. `charts` is called only when they are wanted.

    All the request's data get the checks of raw data, unless `checked` names a part of them.
    """

    result: Result
    summary: str
    warnings: Sequence[Diagnostic] = ()
    charts: Callable[[], list[Chart]] = list
    checked: object = None
    pools_scenarios: bool = False  # on purpose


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
    question: str = ""  # which heads its answers; by default the title does
    pace: Pace = "slow"
    tones: Mapping[str, Tone] = field(default_factory=dict)  # by verdict; the others are "open"
    samples: SampleKind = "replications"  # which decides the checks that its raw data get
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
                finding = self.run(resolved := resolve(request, reader))
                on_the_data = self._check_data(resolved, finding)
                drawn = finding.charts() if charts else None
        except (ArithmeticError, ValidationError) as error:
            logger.warning("beyond precision in %s", self.name, exc_info=error)
            raise Refusal(
                Code.BEYOND_PRECISION,
                "A figure in this analysis is too large or too small for double precision. Change "
                "the units so that values lie nearer 1, or use less extreme parameters.",
            ) from error
        warnings = [
            *_swapped_levels(request),
            *check_missing_values(reader.incomplete, are_runs=self.samples == "replications"),
            *(
                w
                for w in reader.warnings
                if not (finding.pools_scenarios and w.code == WarningCode.MIXED_SCENARIOS)
            ),
            *on_the_data,
            *finding.warnings,
        ]
        warnings.sort(key=lambda each: not each.is_doubt)
        return self.envelope(
            analysis=self.name,
            summary=with_doubt_first(finding.summary, warnings),
            trusted=not any(each.is_doubt for each in warnings),
            result=finding.result,
            warnings=[AnswerWarning.of(each) for each in warnings],
            charts=drawn,
            id=None,
            version=__version__,
        )

    def _check_data(self, request: Request, finding: Finding[Result]) -> list[Diagnostic]:
        def analyse(changed: Request) -> tuple[Result, str]:
            with progress.part(1, 1):
                again = self.run(changed)
            return again.result, again.summary

        checked, answer = finding.checked or request, (finding.result, finding.summary)
        return check_request(request, checked, self.samples, answer, analyse)


def _swapped_levels(request: Schema) -> list[Diagnostic]:
    """A risk sent as a confidence, or the reverse."""
    levels = {name: value for name, value in vars(request).items() if isinstance(value, float)}
    return [
        Diagnostic(
            WarningCode.UNUSUAL_LEVEL,
            f"`{name}` is {value:g}, which makes a wrong verdict likely. Did you mean "
            f"{1 - value:.10g}?",
            f"/{name}",
        )
        for name, value in levels.items()
        if (name == "confidence" and value < 0.5) or (name in ("alpha", "beta") and value > 0.5)
    ]
