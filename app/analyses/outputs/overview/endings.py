"""Which series come to an end, and so have no long run to estimate."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.analyses.outputs.overview.layout import Layout
from app.schemas.levels import evenly_timed
from app.stats.core.arrays import Floats, Ints
from app.tables.layout.names import PERIOD_NAME, STEP_NAME, TIME_NAME, is_called
from app.tables.layout.structure import present

_FEWEST_AT_REST = 5  # steps
_LEAST_REST = 0.05  # of the run; a shorter one is only a lull at the end of a record
_MOST_RUNS = 0.8
_GROWTH = 2  # from a run's first quarter to its last; a straight line from 0 gives 7
_QUEUE = re.compile("queue|wait|backlog|wip|delay|in.?system|buffer|latency|pending", re.IGNORECASE)
_CUMULATIVE = re.compile(r"(?<![a-z])(?:ac)?cum|so.?far|to.?date", re.IGNORECASE)
_TALLY = re.compile("total|served|complet|arriv|depart|finish|exit|process|deaths", re.IGNORECASE)


@dataclass(frozen=True)
class Course:
    """One measure's values in each run, in order of time."""

    name: str
    runs: list[Floats]

    @cached_property
    def only_rises(self) -> bool:
        return self._is_one_way(1)

    @cached_property
    def only_falls(self) -> bool:
        return self._is_one_way(-1)

    def _is_one_way(self, sign: int) -> bool:
        never_back = all((sign * np.diff(run) >= 0).all() for run in self.runs)
        return never_back and any(len(np.unique(run)) > 2 for run in self.runs)

    @cached_property
    def resting(self) -> float:
        """The share of the runs in which it stops changing, for far longer than it ever paused."""
        return sum(map(_rests, self.runs)) / max(len(self.runs), 1)

    @property
    def rests(self) -> bool:
        return self.resting >= _MOST_RUNS

    @property
    def is_running_total(self) -> bool:
        """An overloaded queue may never fall either, so one run alone needs a telling name."""
        is_likely = not _QUEUE.search(self.name) and (
            len(self.runs) > 1 or _TALLY.search(self.name)
        )
        return bool(is_likely or _CUMULATIVE.search(self.name)) and self.only_rises

    @property
    def keeps_growing(self) -> bool:
        """As an overloaded queue does, in some run's every quarter, and with no sign of slowing."""
        growing = sum(_grows(run) for run in self.runs if len(run) >= 4)
        is_suspect = _QUEUE.search(self.name) or growing > len(self.runs) / 2
        return bool(growing and is_suspect) and not (self.is_running_total or self.rests)


def _rests(run: Floats) -> bool:
    changes = np.flatnonzero(np.diff(run))
    if not len(changes):
        return False
    rest = len(run) - 1 - changes[-1]
    is_long = rest >= max(_FEWEST_AT_REST, _LEAST_REST * len(run))
    return bool(is_long and rest > 2 * np.diff(changes).max(initial=0))


def _grows(run: Floats) -> bool:
    means = np.array([part.mean() for part in np.array_split(run, 4)])
    rises = np.diff(means)
    return bool(rises.min() > 0 and rises[-1] > rises.mean() / 2 and means[-1] > _GROWTH * means[0])


@dataclass(frozen=True)
class Endings:
    layout: Layout
    measures: list[str]

    @cached_property
    def courses(self) -> dict[str, Course]:
        runs = [self._in_order(rows) for each in self.layout.runs.values() for rows in each]
        columns = {name: self.layout.table.cells(name).numbers for name in self.measures}
        with np.errstate(all="ignore"):
            return {
                name: Course(name, [run for rows in runs if len(run := present(values[rows]))])
                for name, values in columns.items()
            }

    @cached_property
    def _times(self) -> Floats | None:
        return self.layout.table.cells(self.layout.time).numbers if self.layout.time else None

    def _in_order(self, rows: Ints) -> Ints:
        return rows if self._times is None else rows[np.argsort(self._times[rows], kind="stable")]

    @cached_property
    def have_stopped(self) -> bool:
        """Whether the model ended its runs, after unequal numbers of even steps."""
        time, times = self.layout.time or "", self._times
        if times is None or not is_called(time, STEP_NAME, TIME_NAME, PERIOD_NAME):
            return False
        early, count = self._early_runs, sum(self.layout.run_counts)
        if len(early) < max(2, count / 4):
            return False
        if len(early) < count / 2 and not self._end_alike(early):
            return False
        return all(
            evenly_timed(np.sort(times[rows]))
            for runs in self.layout.runs.values()
            for rows in runs
        )

    @property
    def _early_runs(self) -> list[Ints]:
        return [
            rows
            for runs in self.layout.runs.values()
            for longest in [max(map(len, runs))]
            for rows in runs
            if len(rows) < 0.95 * longest
        ]

    def _end_alike(self, runs: list[Ints]) -> bool:
        """A few runs that stop with nothing in common, such as no wolves, have probably crashed."""
        lasts = [self._in_order(rows)[-1] for rows in runs]
        return any(np.ptp(self.layout.table.cells(n).numbers[lasts]) == 0 for n in self.measures)

    @cached_property
    def are_terminating(self) -> bool:
        """Running totals alone do not show it: a steady-state study keeps them too."""
        courses = list(self.courses.values())
        if max(self.layout.run_counts) > 1:
            ending = [c for c in courses if c.rests or c.only_falls or c.is_running_total]
        else:
            ending = [c for c in courses if c.rests or c.only_falls or c.only_rises]
            if len(ending) < 2:
                return self.have_stopped
        runs_out = any(not c.only_rises for c in ending) or all(c.rests for c in courses)
        return self.have_stopped or (runs_out and len(ending) >= len(courses) / 2)

    def has_ended(self, measure: str) -> bool:
        course = self.courses[measure]
        return course.is_running_total or (self.are_terminating and not course.keeps_growing)
