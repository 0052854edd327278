"""Samples as an analysis sees them, whatever form they came in."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from app.errors import Code, Refusal, quoted
from app.stats.core.arrays import Flags, Floats
from app.stats.core.moments import Moments, moments_of, skewness
from app.wording import number_label

Offsets = Literal["zero", "equal", "changing"]


@dataclass(frozen=True)
class Origin:
    """Where in the request a sample stands, and the name of its group if it has one."""

    pointer: str
    name: str | None = None

    def __str__(self) -> str:
        return f"`{self.pointer.lstrip('/')}`" if self.name is None else quoted(self.name)

    def refusal(self, code: Code, detail: str) -> Refusal:
        return Refusal(code, detail, self.pointer)


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows of a dataset that a sample came from. Equal `selection`s are the same rows."""

    dataset: str
    selection: bytes
    replication_column: str | None
    replications: NDArray[Any] | None  # numbers or names, one a row
    lines: NDArray[Any] | None = None
    seeds: Floats | None = None
    measures: Callable[[], Floats] | None = None  # a row for each, with all the table's measures
    written_as: str = "number"  # or "timestamp" or "duration", which were read as seconds
    offsets: Offsets | None = None  # from UTC, which the timestamps had
    unread_flags: str | None = None  # a column that says which of these times were cut off

    @cached_property
    def repeat_replications(self) -> bool:
        keys = self.replications
        return keys is not None and len(np.unique(keys)) < len(keys)

    @cached_property
    def run_labels(self) -> list[str]:
        """Empty unless each row is a run with a number or a name."""
        if self.replications is None or self.repeat_replications:
            return []
        return [k if isinstance(k, str) else number_label(k) for k in self.replications.tolist()]

    def only(self, kept: Flags) -> "Rows":
        replications = None if self.replications is None else self.replications[kept]
        selection = self.selection + kept.tobytes()
        return Rows(self.dataset, selection, self.replication_column, replications)


@dataclass(frozen=True, eq=False)
class Observations:
    """Raw values. `cells` keeps a NaN for each missing one, so that pairs stay aligned."""

    origin: Origin
    cells: Floats
    ordered: bool = True  # a frequency table has no order
    rows: Rows | None = None
    times: "Observations | None" = None  # of which these are the gaps

    @cached_property
    def values(self) -> Floats:
        absent = np.isnan(self.cells)
        return self.cells[~absent] if np.count_nonzero(absent) else self.cells

    @property
    def size(self) -> int:
        return len(self.values)

    @property
    def missing(self) -> int:
        return len(self.cells) - len(self.values)

    @cached_property
    def moments(self) -> Moments:
        return moments_of(self.at_least(2))

    @property
    def mean(self) -> float:
        """Unlike `moments`, it makes do with one value."""
        return self.moments.mean if self.size > 1 else float(self.at_least(1)[0])

    @cached_property
    def skewness(self) -> float:
        return skewness(self.values) if self.moments.std > 0 else 0.0

    @cached_property
    def is_binary(self) -> bool:
        """Whether every value is 0 or 1, as when each run says whether an event occurred."""
        values = self.values
        return values[0] in (0, 1) and bool(((values == 0) | (values == 1)).all())

    def at_least(self, count: int) -> Floats:
        if len(self.values) < count:
            raise too_few(self.origin, len(self.values), count, self.missing)
        return self.values

    def in_order(self, purpose: str) -> "Observations":
        if not self.ordered:
            raise self.origin.refusal(
                Code.INVALID_REQUEST,
                f"{self.origin} is a frequency table, which has lost the order that {purpose} "
                "needs. Send the values as a list, or as a dataset's column.",
            )
        return self


@dataclass(frozen=True)
class Summarized:
    """A sample known only by its size, mean and spread."""

    origin: Origin
    moments: Moments

    @property
    def size(self) -> int:
        return self.moments.n

    @property
    def mean(self) -> float:
        return self.moments.mean


Data: TypeAlias = Observations | Summarized


def too_few(origin: Origin, have: int, need: int, missing: int = 0) -> Refusal:
    besides = f" (and {missing:,} missing)" if missing else ""
    return origin.refusal(
        Code.TOO_FEW_OBSERVATIONS,
        f"{origin} has {have} value{'s' * (have != 1)}{besides}, and this needs at least {need}. "
        "Collect more, and send them all.",
    )
