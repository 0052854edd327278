"""A Column looked up in its table: its rows, their groups and their values."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import get_args

import numpy as np

from app import limits
from app.errors import listed, quoted
from app.schemas import derived
from app.schemas.gaps import gaps_between, kept_breaks
from app.schemas.lookup import Lookup, cell_label
from app.schemas.side_columns import check_failed_runs, check_units, check_unserved
from app.stats.core.arrays import Floats, Ints
from app.stats.core.samples import Observations, Offsets, Origin, Rows
from app.stats.logs.averages import means_by
from app.stats.logs.unfinished import check_unfinished
from app.tables.layout.names import METRIC_NAME, SCENARIO_NAME, SEED_NAME, is_called, letters
from app.tables.table import Mask, group_name
from app.tables.text.clocks import utc_note
from app.warnings import Diagnostic, WarningCode

_MOST_MEASURES_COMPARED = 20  # to tell whether whole rows repeat


@dataclass(frozen=True)
class Selection(Lookup):
    """A Column looked up in its table."""

    by: Sequence[str] = ()
    time: str | None = None

    @cached_property
    def rows(self) -> Ints:
        """The rows that pass `where`, in the order of their replications.

        With `between`, they are those of its first event.
        """
        rows = self._passages.starts if self.column.between else self.passing_where()
        if self.replication is None:
            return rows
        cells = self.table.cells(self.replication)
        unlabelled = np.isnan(cells.numbers) if cells.type == "number" else cells.empty
        self.require(
            rows[unlabelled[rows]], self.replication, "replication", "a replication number"
        )
        order = cells.numbers if cells.type == "number" else cells.levels()[0]
        return rows[np.argsort(order[rows], kind="stable")]

    def groups(self, limit: limits.Limit = "systems") -> list[tuple[str, Ints]]:
        levels, labels = [], []
        for name in self._grouping:
            codes, names = self.table.cells(name).levels()
            self.require(self.rows[codes[self.rows] < 0], name, "by", "the name of a group")
            levels.append(codes[self.rows])
            labels.append(names)
        order = np.lexsort(levels[::-1])
        keys = np.array(levels)[:, order]
        starts = np.flatnonzero(np.diff(keys, prepend=-1).any(axis=0))
        limits.enforce(limit, len(starts), "Group by other columns.", f"{self.pointer}/by")
        return [
            (
                group_name(
                    self._grouping,
                    [names[level] for names, level in zip(labels, keys[:, start], strict=True)],
                ),
                rows,
            )
            for start, rows in zip(starts, np.split(self.rows[order], starts[1:]), strict=True)
        ]

    def observations(self, rows: Ints, origin: Origin) -> Observations:
        self.reader.reserve(len(rows), origin)
        if self.column.longest_gap and not self.column.gaps:
            raise self.refusal("longest_gap", "This needs `gaps`. Set that, or leave this out.")
        values, unfinished = self._values(rows)
        if self.column.gaps:
            return self.reader.noted(self._gaps(values, self.source(rows), origin))
        if self.column.counts:
            counts = derived.frequencies(self, self.column.counts, rows, origin)
            each = np.repeat(np.arange(len(rows)), counts)
            rows, values, unfinished = rows[each], values[each], unfinished[each]
        if np.count_nonzero(np.isnan(values) & ~unfinished):
            ended = self.runs_source(rows[~unfinished])
            self.reader.noted(Observations(origin, values[~unfinished], rows=ended))
        if self.column.per_run:
            return self._per_run(rows, values, origin)
        return Observations(origin, values, not self.column.counts, self.source(rows))

    def _values(self, rows: Ints) -> tuple[Floats, Mask]:
        """With the rows whose value is missing because they never ended."""
        if self.column.between:
            values = self._passages.durations[rows]
            return values, np.isnan(values)
        if self.column.minus:
            return derived.differences(self, self.measure, rows)
        return self.numbers(self.measure, rows, "column"), np.zeros(len(rows), dtype=bool)

    def _per_run(self, rows: Ints, values: Floats, origin: Origin) -> Observations:
        if self.replication is None:
            raise self.refusal(
                "per_run",
                "This needs a column that numbers the runs, apart from those in `by`. Name it in "
                "`replication`.",
            )
        levels = self.table.cells(self.replication).levels()[0][rows]
        _, firsts, runs = np.unique(levels, return_index=True, return_inverse=True)
        weights = None if self._is_derived else derived.time_weights(self, rows, runs)
        means = means_by(runs, values, weights)
        return self.reader.noted(Observations(origin, means, rows=self.runs_source(rows[firsts])))

    @cached_property
    def _passages(self) -> derived.Passages:
        return derived.passages(self, self.measure, self.replication)

    @property
    def _is_derived(self) -> bool:
        return bool(self.column.minus or self.column.between or self.column.counts)

    def source(self, rows: Ints) -> Rows:
        is_span = self.column.minus or self.column.between
        return replace(
            self.runs_source(rows),
            lines=self.table.lines[rows],
            measures=partial(self._measures_in, rows) if self.replication else None,
            written_as="number" if is_span else self.table.type_of(self.measure),
            offsets=None if is_span else self._offsets(),
            unread_flags=self._unread_flags(rows),
        )

    def runs_source(self, rows: Ints) -> Rows:
        """For figures of whole runs, given a row of each."""
        replications = None
        if self.replication is not None:
            cells = self.table.cells(self.replication)
            replications = cells.numbers[rows]
            if np.isnan(replications).any():
                replications = np.array([cell_label(cells, row) for row in rows], dtype=object)
        seeds = None if self._seeds is None else self._seeds[rows]
        return Rows(
            self.column.dataset, rows.tobytes(), self.replication, replications, seeds=seeds
        )

    def _offsets(self) -> Offsets | None:
        noted = (o for o in get_args(Offsets) if utc_note(self.measure, o) in self.table.notes)
        return next(noted, None)

    def _unread_flags(self, rows: Ints) -> str | None:
        """To keep only the complete times, with `where`, biases a fit too."""
        picked = {self.exact_name(name, "where") for name in self.column.where or {}}
        for name in self._flag_columns:
            levels = self.table.cells(name).levels()[0]
            if len(np.unique(levels if name in picked else levels[rows])) > 1:
                return name
        return None

    @cached_property
    def _flag_columns(self) -> list[str]:
        """By name too, for a table that was stored before columns said what they hold."""
        named = [name for name in self.table.names if letters(name) in ("censored", "iscensored")]
        return [name for name in self.table.named("censored") or named if name != self.measure]

    def _gaps(self, values: Floats, source: Rows, origin: Origin) -> Observations:
        gaps, times = gaps_between(values, source), Observations(origin, values, rows=source)
        if self.column.longest_gap:
            kept = gaps[~(gaps > self.column.longest_gap)]  # keeps NaN
            return Observations(origin, kept, times=times)
        whole = Observations(origin, gaps, times=times)
        if all(each.code != WarningCode.LONG_GAPS for each in self.reader.warnings):
            self.reader.warnings += kept_breaks(whole)
        return whole

    def times(self, rows: Ints) -> Floats:
        name = self.exact_name(self.time or "", "time")
        times = self.table.cells(name).numbers[rows]
        self.require(rows[np.isnan(times)], name, "time", "a time")
        return times

    def require_one_run(self, rows: Ints, origin: Origin) -> None:
        """Rows of several runs, laid end to end, would pass for one series."""
        for name, levels in self._run_keys.items():
            if 1 < len(np.unique(levels[rows])) < len(rows):
                raise self.refusal(
                    "by",
                    f"{origin} mixes rows with different values of {quoted(name)}. Pick one "
                    f"with `where`{', or add that column to `by`' * (name == self.replication)}.",
                )

    def note_doubts(self, samples: Sequence[tuple[Origin, Ints]]) -> None:
        """Once for the Column, whatever the number of its groups."""
        self._note_mixed_scenarios(samples)
        self.reader.warnings += self._side_doubts()
        if self.column.minus or self.column.between:
            count = int(np.count_nonzero(self._values(self.rows)[1]))
            lack = f"no time in {quoted(self.measure)}"
            if self.column.between:
                lack = "no {1} after their {0}".format(*map(quoted, self.column.between))
            self.reader.warnings += check_unfinished(count, len(self.rows), lack, self.pointer)

    def _side_doubts(self) -> list[Diagnostic]:
        table, pointer, cells = self.table, self.pointer, self.table.cells(self.measure)
        rows = self.rows[(cells.strays | ~np.isnan(cells.numbers))[self.rows]]
        are_measures = any(is_called(name, METRIC_NAME) for name in self._grouping)
        found = [] if are_measures else check_units(table, rows, [self.measure], pointer)
        if not self.column.keep_failed:
            picked = (self.exact_name(name, "where") for name in self.column.where or {})
            cure = (
                "If you cannot, leave them out with `where`; if they are true results of the "
                "model, set `keep_failed`."
            )
            known = [self.measure, *self._grouping, *picked]
            found += check_failed_runs(table, rows, known, pointer, cure)
            found += check_unserved(table, rows, [self.measure], known, pointer)
        return found

    def _note_mixed_scenarios(self, samples: Sequence[tuple[Origin, Ints]]) -> None:
        names = [] if self.column.pool_scenarios else self.table.named("scenario")
        names = [n for n in names if (self.column.dataset, n) not in self.reader.flag_columns]
        levels = {n: self.table.cells(n).levels()[0] for n in names if n != self.measure}
        for origin, rows in samples:
            if mixed := [name for name, codes in levels.items() if np.ptp(codes[rows])]:
                message = (
                    f"The rows of {origin} differ in {listed(mixed)}, and were taken together. "
                    "Pick one scenario with `where`; or, if they belong together, set "
                    "`pool_scenarios` to true."
                )
                warning = Diagnostic(WarningCode.MIXED_SCENARIOS, message, origin.pointer)
                self.reader.warnings.append(warning)
                return

    @cached_property
    def _seeds(self) -> Floats | None:
        names = [name for name in self.table.names if SEED_NAME.fullmatch(letters(name))]
        if len(names) != 1 or self.replication is None:
            return None
        return self.table.cells(names[0]).numbers

    def _measures_in(self, rows: Ints) -> Floats:
        names = [self.measure, *self.table.named("measure")[:_MOST_MEASURES_COMPARED]]
        return np.nan_to_num(np.column_stack([self.table.cells(n).numbers[rows] for n in names]))

    @cached_property
    def _run_keys(self) -> dict[str, Ints]:
        scenarios = [
            name for name in self.table.named("scenario") if SCENARIO_NAME.fullmatch(letters(name))
        ]
        names = [*scenarios, *filter(None, [self.replication])]
        return {
            name: self.table.cells(name).levels()[0] for name in names if name not in self._grouping
        }

    @cached_property
    def _grouping(self) -> list[str]:
        return list(dict.fromkeys(self.exact_name(name, "by") for name in self.by))

    @cached_property
    def measure(self) -> str:
        if self.column.column is not None:
            return self.exact_name(self.column.column, "column")
        if self.column.between and (clock := self.table.named("time")):
            return clock[0]
        taken = [
            *self._grouping,
            *([self.exact_name(self.time, "time")] if self.time else []),
            *([self.exact_name(self.column.counts, "counts")] if self.column.counts else []),
            *(self.exact_name(name, "where") for name in self.column.where or {}),
        ]
        names = self.table.names
        measures = [name for name in self.table.named("measure") if name not in taken]
        times = [name for name in self.table.named("time") if name not in taken]
        others = [name for name in names if name not in (*taken, self.replication)]
        choices = (measures if self.by else measures + times) or times or others or names
        if len(choices) != 1:
            raise self.refusal("column", f"Name the `column` to use: {listed(choices or names)}.")
        return choices[0]

    @cached_property
    def replication(self) -> str | None:
        if self.column.replication is not None:
            return self.exact_name(self.column.replication, "replication")
        guesses = self.table.named("replication")
        return next((name for name in guesses if name not in self._grouping), None)
