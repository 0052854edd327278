"""A log's rows by run, day and entity, and the measures that are drawn from them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Literal, Self

import numpy as np

from app.analyses.outputs.overview.layout import Layout
from app.errors import quoted
from app.stats.core.arrays import Flags, Floats, Ints
from app.stats.inputs.arrivals.clock import DAY
from app.stats.logs.averages import last_times
from app.tables.layout.clocks import clocks_of, day_column, has_dates
from app.tables.layout.structure import present
from app.tables.table import Table, crossed
from app.warnings import Diagnostic

# In the order of their interest. A wait, a total that includes one, and a level are outputs. A
# stay may or may not include a wait.
Nature = Literal["wait", "total", "stay", "service", "level", "other", "gap"]

MOST_TYPES = 30
# An entity that has been there this many times the longest complete time was lost sight of.
LOST = 2


@dataclass(frozen=True, eq=False)
class Measure:
    """A value for each of `rows`, in order of run and time. NaN is missing or unfinished."""

    name: str
    nature: Nature
    rows: Ints
    values: Floats
    meaning: str = ""  # of a name that is not the file's own
    in_seconds: bool = False
    weights: Floats | None = None  # how long each value of a level holds
    at_least: Floats | None = None  # for a time that was cut off; else NaN
    is_flagged: bool = False  # as censored, by the file itself
    is_column: bool = False
    ordered: bool = True
    types: Sequence[str] = ()  # the columns by which it may be split
    warnings: Sequence[Diagnostic] = ()

    def only(self, kept: Flags | Ints) -> Self:
        return replace(
            self,
            rows=self.rows[kept],
            values=self.values[kept],
            weights=None if self.weights is None else self.weights[kept],
            at_least=None if self.at_least is None else self.at_least[kept],
        )

    @property
    def subject(self) -> str:
        """How a sentence names it."""
        return quoted(self.name) + f" ({self.meaning})" * bool(self.meaning)

    @property
    def is_output(self) -> bool:
        return self.ordered and self.nature in ("wait", "total", "level")

    @cached_property
    def complete(self) -> Self:
        return self.only(~np.isnan(self.values))


@dataclass(frozen=True)
class Contents:
    """What a log holds. `arrivals` are the rows at which entities came, in order."""

    measures: list[Measure]
    arrivals: Ints | None = None
    entities: int = 0
    unfinished: int = 0
    warnings: Sequence[Diagnostic] = ()
    skipped: dict[str, str] = field(default_factory=dict)
    headline: str = ""  # in place of the first measures' means
    remark: str = ""


@dataclass(frozen=True)
class Log:
    layout: Layout

    @property
    def table(self) -> Table:
        return self.layout.table

    @cached_property
    def clocks(self) -> list[str]:
        return clocks_of(self.table)

    @property
    def in_seconds(self) -> bool:
        return bool(self.clocks) and self.table.type_of(self.clocks[0]) != "number"

    @cached_property
    def scenarios(self) -> Ints:
        """Each row's, by its place in the layout's."""
        return self._numbered(list(self.layout.scenarios.values()))

    @cached_property
    def runs(self) -> Ints:
        """Each row's, counted through all the scenarios."""
        return self._numbered([rows for runs in self.layout.runs.values() for rows in runs])

    @property
    def has_runs(self) -> bool:
        return any(len(runs) > 1 for runs in self.layout.runs.values())

    def _numbered(self, parts: Sequence[Ints]) -> Ints:
        numbers = np.zeros(len(self.table.lines), dtype=np.intp)
        numbers[np.concatenate(parts)] = np.repeat(np.arange(len(parts)), list(map(len, parts)))
        return numbers

    @cached_property
    def day_column(self) -> str | None:
        return day_column(self.table, self.clocks[0]) if self.clocks else None

    @property
    def is_dated(self) -> bool:
        if self.day_column:
            return has_dates(self.table, self.day_column)
        return bool(self.clocks) and self.table.type_of(self.clocks[0]) == "timestamp"

    @cached_property
    def times(self) -> Floats:
        """The first clock, with the date if that has a column; without a clock, the row."""
        if not self.clocks:
            return np.arange(len(self.runs), dtype=float)
        times = self.table.cells(self.clocks[0]).numbers
        if self.day_column and self.is_dated:
            return times + self.table.cells(self.day_column).numbers
        return times

    @cached_property
    def sessions(self) -> Ints:
        """Each row's run, or its day within that where the clock has only times of day."""
        if self.day_column:
            return self.within(self.runs, self.day_column)
        if (
            self.clocks
            and self.table.type_of(self.clocks[0]) == "duration"
            and not self.is_relative
        ):
            return crossed([self.runs, _restarts(self.times)], len(self.runs))
        return self.runs

    @cached_property
    def days(self) -> Ints:
        """Each row's session, and its date within that."""
        if not self.is_dated:
            return self.sessions
        dates = np.unique(self.times // DAY, return_inverse=True)[1]
        return crossed([self.sessions, dates], len(dates))

    @cached_property
    def is_relative(self) -> bool:
        """Whether each entity's clocks count from its own start: the first bunches, in no order."""
        if len(self.clocks) < 2 or self.is_dated:
            return False
        stays = present(self.reading(self.clocks[-1]) - self.times)
        if not len(stays):
            return False
        steps = np.diff(self.times[self.runs == 0])
        low, high = np.nanquantile(self.times, [0.25, 0.75])
        rises = np.count_nonzero(steps > 0) > 20 * np.count_nonzero(steps < 0)
        return bool(not rises and high - low < np.median(stays) / 2)

    def within(self, keys: Ints, *names: str) -> Ints:
        return crossed([keys, *(self.levels(name)[0] + 1 for name in names)], len(keys))

    @cached_property
    def levels(self) -> Callable[[str], tuple[Ints, list[str]]]:
        return cache(lambda name: self.table.cells(name).levels())

    @cached_property
    def rows(self) -> Ints:
        """In order of run, day and time."""
        return np.lexsort((self.runs,) if self.is_relative else (self.times, self.sessions))

    def reading(self, clock: str) -> Floats:
        """NaN where it is empty, or has the 0 or −1 that some tools write for "not yet"."""
        times, first = (self.table.cells(name).numbers for name in (clock, self.clocks[0]))
        is_code = np.isin(times, (0, -1)) & (times < first) & (not self.in_seconds)
        return np.where(is_code, np.nan, times)

    @cached_property
    def ends(self) -> Floats:
        """For each row, when its run or day was last seen, on the scale of `times`."""
        first, *later = (self.table.cells(name).numbers for name in self.clocks)
        latest = np.fmax.reduce([first, *later]) - first + self.times
        return last_times(self.sessions, latest)

    @cached_property
    def types(self) -> list[str]:
        return [
            name
            for name in self.table.named("group")
            if name != self.day_column and 1 < len(self.levels(name)[1]) <= MOST_TYPES
        ]


def cut_off(values: Floats, so_far: Floats) -> Floats:
    """`so_far` where a value is missing and that is a plausible part of it, else NaN."""
    longest = np.fmax.reduce(values, initial=0.0)
    return np.where(np.isnan(values) & (so_far > 0) & (so_far <= LOST * longest), so_far, np.nan)


def _restarts(times: Floats) -> Ints:
    """Days that follow each other with nothing to mark them but a clock that jumps back."""
    steps = np.diff(times)
    jumps = steps < -(np.fmax.reduce(times) - np.fmin.reduce(times)) / 2
    is_in_order = np.count_nonzero(steps < 0) <= len(steps) / 10
    return np.append(0, np.cumsum(jumps & is_in_order))
