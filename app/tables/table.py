"""A table of cells, each a number, a word or empty."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, TypeAlias, TypeGuard, cast, get_args

import numpy as np
from numpy.typing import NDArray

from app.wording import number_label

ColumnType = Literal["number", "text", "timestamp", "duration"]
Role = Literal["scenario", "replication", "time", "measure", "other"]
Holds = Literal["entity", "event", "group", "count", "censored"]
AnyRole = Literal[Role, Holds]
RowKind = Literal["run", "step", "entity", "event", "frequency", "value"]
SeriesKind = Literal["level", "observations"]
Mask: TypeAlias = NDArray[np.bool_]

NO_WORD = -1
_MISSING_MARKS = frozenset({"na", "n/a", "#n/a", "<na>", "nan", "-nan", "null", "none", "-", "."})


def marks_missing(word: str) -> bool:
    return word.casefold() in _MISSING_MARKS


@dataclass(frozen=True, eq=False)
class Cells:
    """One column. `numbers` is NaN where a cell is no number; `codes` index `words`.

    A word such as NA stays a word, since it may name a scenario. It is missing only as a number.
    """

    numbers: NDArray[np.float64]
    codes: NDArray[np.int32]
    words: Sequence[str]
    written_as: ColumnType = "number"

    @classmethod
    def of(cls, values: Sequence[float | str | None]) -> "Cells":
        words = {
            word: code
            for code, word in enumerate(dict.fromkeys(v for v in values if isinstance(v, str)))
        }
        numbers = np.array(
            [None if isinstance(value, str) else value for value in values], dtype=float
        )
        codes = [words[value] if isinstance(value, str) else NO_WORD for value in values]
        return cls(numbers, np.array(codes, dtype=np.int32), list(words))

    def values(self) -> list[float | str | None]:
        others = np.array([*self.words, None], dtype=object)[self.codes]
        values: list[float | str | None] = np.where(
            np.isnan(self.numbers), others, self.numbers
        ).tolist()
        return values

    @property
    def empty(self) -> Mask:
        return np.asarray(np.isnan(self.numbers) & (self.codes == NO_WORD))

    @property
    def strays(self) -> Mask:
        """The cells that are neither a number nor missing."""
        return self._is_stray[self.codes]

    @cached_property
    def _is_stray(self) -> Mask:
        """For each word, and last for NO_WORD."""
        lengths = np.fromiter(map(len, self.words), np.intp, len(self.words))
        found = np.append(lengths > max(map(len, _MISSING_MARKS)), False)
        short = np.flatnonzero(~found[:-1])  # a log may have a million names, all longer
        found[short] = [not marks_missing(self.words[i]) for i in short.tolist()]
        return found

    @cached_property
    def type(self) -> ColumnType:
        numbers = np.count_nonzero(~np.isnan(self.numbers))
        return self.written_as if numbers >= np.count_nonzero(self.strays) else "text"

    def value(self, row: int) -> float | str | None:
        if self.codes[row] != NO_WORD:
            return self.words[int(self.codes[row])]
        return None if np.isnan(self.numbers[row]) else float(self.numbers[row])

    def levels(self) -> tuple[NDArray[np.intp], list[str]]:
        """Each row's level (−1 if empty), and the levels' names: numbers ascending, then words."""
        is_number = ~np.isnan(self.numbers)
        distinct, positions = np.unique(self.numbers[is_number], return_inverse=True)
        levels = np.where(self.codes == NO_WORD, -1, self.codes + len(distinct)).astype(np.intp)
        levels[is_number] = positions
        return levels, [*map(number_label, distinct.tolist()), *self.words]


def group_name(columns: Sequence[str], labels: Sequence[str]) -> str:
    if len(columns) == 1:
        return labels[0]
    return ", ".join(f"{name}={label}" for name, label in zip(columns, labels, strict=True))


def combined_levels(columns: Sequence[Cells]) -> NDArray[np.intp]:
    """For each row, a number from 0 that it shares with the rows that agree in all the columns."""
    parts = [_ranks(cells.numbers) for cells in columns]
    parts += [cells.codes - np.intp(NO_WORD) for cells in columns if cells.words]
    return crossed(parts, len(columns[0].numbers))


def crossed(levels: Iterable[NDArray[np.intp]], rows: int) -> NDArray[np.intp]:
    """The same for columns that are levels already, each from 0 to at most `rows`."""
    key = np.zeros(rows, dtype=np.intp)
    for each in levels:
        key *= each.max(initial=0) + 1
        key += each
        key = _ranks_of_whole(key)
    return key


def _ranks(numbers: NDArray[np.float64]) -> NDArray[np.intp]:
    """Each number's place among the distinct ones. NaN comes last."""
    missing = np.isnan(numbers)
    if missing.all():
        return np.zeros(len(numbers), dtype=np.intp)
    low, high = np.nanmin(numbers), np.nanmax(numbers)
    if -(2**52) < low <= high < 2**52 and not (np.floor(numbers) < numbers).any():
        return _ranks_of_whole((np.where(missing, high + 1, numbers) - low).astype(np.intp))
    return np.unique(numbers, return_inverse=True)[1]


def _ranks_of_whole(numbers: NDArray[np.intp]) -> NDArray[np.intp]:
    """Small numbers are ticked off in a list, which saves sorting them."""
    if (highest := numbers.max(initial=0)) > 8 * len(numbers):
        return np.unique(numbers, return_inverse=True)[1]
    seen = np.zeros(highest + 1, dtype=bool)
    seen[numbers] = True
    distinct = np.flatnonzero(seen)
    if len(distinct) == len(seen):
        return numbers
    ranks = np.empty(len(seen), dtype=np.intp)
    ranks[distinct] = np.arange(len(distinct))
    return ranks[numbers]


@dataclass(frozen=True)
class Heading:
    """A column that `holds` something has the role `other`.

    `series_kind` is there only if the file itself says it.
    """

    name: str
    type: ColumnType
    role: Role
    missing: int
    holds: Holds | None = None
    series_kind: SeriesKind | None = None

    def with_role(self, role: AnyRole) -> "Heading":
        if _is_held(role):
            return replace(self, role="other", holds=role)
        return replace(self, role=cast(Role, role), holds=None)


def _is_held(role: AnyRole) -> TypeGuard[Holds]:
    return role in get_args(Holds)


@dataclass(frozen=True, eq=False)
class Table:
    """`cells` fetches a column by its exact name; `lines` gives each row's line in the file.

    `row_kind` is None in a table that was stored before rows had kinds.
    """

    format: str
    headings: Sequence[Heading]
    lines: NDArray[np.int32]
    cells: Callable[[str], Cells]
    notes: Sequence[str] = ()
    row_kind: RowKind | None = None
    sheets: Sequence[str] = ()  # the names of a workbook's

    @property
    def names(self) -> list[str]:
        return [heading.name for heading in self.headings]

    def type_of(self, name: str) -> ColumnType:
        """Stored cells do not keep how they were written, but their heading does."""
        return next(heading.type for heading in self.headings if heading.name == name)

    def series_kind(self, name: str) -> SeriesKind | None:
        return next((each.series_kind for each in self.headings if each.name == name), None)

    def typed_cells(self, name: str) -> Cells:
        cells, written_as = self.cells(name), self.type_of(name)
        return cells if written_as == "text" else replace(cells, written_as=written_as)

    def named(self, role: AnyRole) -> list[str]:
        return [each.name for each in self.headings if role in (each.role, each.holds)]
