"""Facts about a table's columns, each worked out once, and in about linear time."""

from collections.abc import Iterable, Mapping
from functools import cache

import numpy as np
from numpy.typing import NDArray

from app.tables.table import AnyRole, Cells, combined_levels, crossed

Roles = dict[str, AnyRole]
Levels = NDArray[np.intp]

SAMPLED_ROWS = 5_000  # enough to tell a correlation, or that a column has many values
_MOST_SEARCHED = 100  # ids, clocks and settings are sought among so many columns


def sampled(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """The same rows of every column, from all over the table, and in step with no cycle in it."""
    return values if len(values) <= SAMPLED_ROWS else values[_sampled_rows(len(values))]


@cache
def _sampled_rows(rows: int) -> Levels:
    return np.unique((np.arange(SAMPLED_ROWS) * (5**0.5 - 1) / 2 % 1 * rows).astype(np.intp))


def present(values: NDArray[np.float64]) -> NDArray[np.float64]:
    return values[~np.isnan(values)]


class Structure:
    def __init__(self, columns: Mapping[str, Cells]) -> None:
        self.cells = columns
        self.rows = len(next(iter(columns.values())).numbers)
        self.types = {name: cells.type for name, cells in columns.items()}
        self._keys: dict[frozenset[str], Levels] = {}
        self._counts: dict[frozenset[str], int] = {}
        self._grids: dict[str, bool] = {}

    def open(self, roles: Roles) -> list[str]:
        """The columns that have no role yet."""
        return [name for name in self.cells if name not in roles]

    def searched(self, roles: Roles) -> list[str]:
        return self.open(roles)[:_MOST_SEARCHED]

    def numbers(self, name: str) -> NDArray[np.float64]:
        return self.cells[name].numbers

    def is_text(self, name: str) -> bool:
        return self.types[name] == "text"

    def key(self, *names: str) -> Levels:
        """For each row, a number from 0 that it shares with the rows that agree in the columns."""
        if (known := self._keys.get(frozenset(names))) is not None:
            return known
        if len(names) != 1:
            return crossed(map(self.key, names), self.rows)
        return self._keys.setdefault(frozenset(names), combined_levels([self.cells[names[0]]]))

    def count(self, *names: str) -> int:
        """How many combinations of values the columns have."""
        if (wanted := frozenset(names)) not in self._counts:
            self._counts[wanted] = int(self.key(*names).max()) + 1
        return self._counts[wanted]

    def sizes(self, *names: str) -> Levels:
        return np.bincount(self.key(*names))

    def rows_for_each(self, *names: str) -> float:
        return self.rows / self.count(*names)

    def has_few_values(self, name: str, most: float) -> bool:
        """More than one, and at most so many."""
        return len(np.unique(sampled(self.numbers(name)))) <= most and 1 < self.count(name) <= most

    def is_full(self, name: str) -> bool:
        cells = self.cells[name]
        return not (cells.empty if self.is_text(name) else np.isnan(cells.numbers)).any()

    def is_whole(self, name: str) -> bool:
        numbers = self.numbers(name)
        if self.types[name] != "number" or (sampled(numbers) % 1 > 0).any():
            return False
        return not np.isnan(numbers).all() and not (np.floor(numbers) < numbers).any()

    def is_label(self, name: str) -> bool:
        """Whether its values could be names or ids."""
        return self.is_text(name) or self.is_whole(name)

    def is_counter(self, name: str) -> bool:
        """Whether its values are 0, 1, 2, … or 1, 2, 3, …"""
        if not (self.is_whole(name) and self.is_full(name)):
            return False
        low, high = self.numbers(name).min(), self.numbers(name).max()
        return low in (0, 1) and high < self.rows + 1 and high - low + 1 == self.count(name) > 1

    def is_grid(self, name: str) -> bool:
        """Whether nearly all its distinct values are evenly spaced."""
        if name not in self._grids:
            gaps = np.diff(np.unique(present(self.numbers(name))))
            self._grids[name] = len(gaps) >= 2 and bool(
                np.isclose(gaps, np.median(gaps), rtol=1e-3, atol=0).mean() >= 0.9
            )
        return self._grids[name]

    def is_contiguous(self, name: str) -> bool:
        """Whether the rows of each value stand together."""
        return int(np.count_nonzero(np.diff(self.key(name)))) + 1 == self.count(name)

    def constant_within(self, key: Levels, names: Iterable[str]) -> list[str]:
        witness = np.empty(key.max() + 1, np.intp)
        witness[key] = np.arange(self.rows)
        peers = witness[key]

        def agrees(cells: Cells, rows: slice) -> bool:
            numbers, codes = cells.numbers, cells.codes
            return np.array_equal(
                numbers[rows], numbers[peers[rows]], equal_nan=True
            ) and np.array_equal(codes[rows], codes[peers[rows]])

        return [
            name
            for name in names
            if agrees(self.cells[name], slice(SAMPLED_ROWS))
            and agrees(self.cells[name], slice(SAMPLED_ROWS, None))
        ]


def having(roles: Roles, *wanted: AnyRole) -> list[str]:
    return [name for name, role in roles.items() if role in wanted]


def run_keys(roles: Roles) -> list[str]:
    return having(roles, "scenario", "replication")


def given(role: AnyRole, names: Iterable[str]) -> Roles:
    return dict.fromkeys(names, role)


def correlation(first: NDArray[np.float64], second: NDArray[np.float64]) -> float:
    """Over the rows that have both; 0 if either is constant."""
    both = ~np.isnan(first + second)
    if both.sum() < 3:
        return 0.0
    return float(np.nan_to_num(np.corrcoef(first[both], second[both])[0, 1]))
