"""What every analysis answers with."""

from collections.abc import Sequence
from typing import Any, Generic, TypeVar

from pydantic import Field

from app.analyses.shapes.base import Shape

Result = TypeVar("Result")

_DOUBT = "Do not rely on this yet"


class Caveat(Shape):
    """A reason to doubt the result, or to read it with care."""

    code: str
    """For programs: `autocorrelated`, `not_normal`, `few_observations`, `zero_variance`…"""
    message: str
    """For people: what was seen, and what to do about it."""


class Objection(Caveat):
    """A caveat so grave that the summary opens with it."""

    reason: str = Field(exclude=True)


def is_doubted(summary: str) -> bool:
    return summary.startswith(_DOUBT)


def doubted(reason: str, summary: str) -> str:
    return summary if is_doubted(summary) else f"{_DOUBT}: {reason}. {summary}"


def heeding(caveats: Sequence[Caveat], summary: str) -> str:
    """Many readers, and programs that print, stop at the summary."""
    reasons = [each.reason for each in caveats if isinstance(each, Objection)]
    return doubted(reasons[0], summary) if reasons else summary


class Chart(Shape):
    """A picture of the result."""

    name: str
    """Identifies the chart within its analysis."""
    title: str
    """What the chart shows."""
    spec: dict[str, Any]
    """A self-contained Vega-Lite specification."""

    @classmethod
    def of(cls, name: str, title: str, spec: dict[str, Any]) -> "Chart":
        return cls(name=name, title=title, spec=spec | {"title": title})


class Envelope(Shape, Generic[Result]):
    """An analysis's answer."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    result: Result
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """Assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


# Its fields now have their descriptions. For each subclass made at run time, pydantic would search
# the whole stack for source code, which adds seconds to every start.
Envelope.model_config["use_attribute_docstrings"] = False
