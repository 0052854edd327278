"""Finding the columns and rows that a Column names, with refusals that point at its fields."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from app.errors import Code, Refusal, listed, quoted, suggestion
from app.schemas.sources import Reader
from app.stats.core.arrays import Floats, Ints
from app.tables.table import NO_WORD, Cells, Mask, Table, marks_missing
from app.tables.text.flags import as_flags
from app.tables.text.invisible import as_seen
from app.tables.text.numbers import parse_number, without_unit
from app.wording import number_label

if TYPE_CHECKING:
    from app.schemas.columns import Column


@dataclass(frozen=True)
class Lookup:
    column: "Column"
    pointer: str
    reader: Reader

    @cached_property
    def table(self) -> Table:
        return self.reader.table(self.column.dataset, f"{self.pointer}/dataset")

    def exact_name(self, name: str, field: str) -> str:
        names = self.table.names
        alike = [known for known in names if known.strip().casefold() == name.strip().casefold()]
        if name in names or len(alike) == 1:
            return name if name in names else alike[0]
        cure = suggestion(name, alike or names)
        raise self.refusal(field, f"The dataset has no column {quoted(name)}. {cure}")

    def numbers(self, name: str, rows: Ints, field: str) -> Floats:
        """NaN where one is missing. True and false are 1 and 0, and other text is refused."""
        cells = self.table.cells(name)
        if self.table.type_of(name) == "text" and (flags := as_flags(cells)) is not None:
            return flags[rows]
        self.require(rows[cells.strays[rows]], name, field, "a number")
        return cells.numbers[rows]

    def passing_where(self) -> Ints:
        keep = np.ones(len(self.table.lines), dtype=bool)
        for name, wanted in (self.column.where or {}).items():
            keep &= self.matching(name, wanted, keep)
        return np.flatnonzero(keep)

    def matching(
        self, column: str, wanted: float | str | bool, among: Mask, field: str = "where"
    ) -> Mask:
        cells = self.table.cells(self.exact_name(column, field))
        text = str(wanted).strip() if isinstance(wanted, str | bool) else number_label(wanted)
        figure, unit = without_unit(text)
        if text not in cells.words and (number := parse_number(figure)) is not None:
            found = cells.numbers == (number / 100 if unit == "%" else number)
        elif text in cells.words:
            found = cells.codes == cells.words.index(text)
        else:
            seen = as_seen(text).casefold()
            alike = [i for i, word in enumerate(cells.words) if as_seen(word).casefold() == seen]
            found = np.isin(cells.codes, alike if text else [NO_WORD]) & np.isnan(cells.numbers)
        if not (found & among).any():
            levels, names = cells.levels()
            present = [names[level] for level in np.unique(levels[among]) if level >= 0]
            raise self.refusal(
                field,
                f"No {'' if among.all() else 'remaining '}row has {quoted(text)} in column "
                f"{quoted(column)}. Its values are {listed(present) or 'all empty'}.",
            )
        return np.asarray(found)

    def require(self, faulty: Ints, column: str, field: str, expected: str) -> None:
        if len(faulty):
            row = int(faulty.min())
            found = cell_label(self.table.cells(column), row)
            is_stray = field in ("column", "minus") and not marks_missing(found)
            raise self.refusal(
                field,
                f"Column {quoted(column)} has {quoted(found) if found else 'an empty cell'} on "
                f"line {self.table.lines[row]}, where {expected} is needed. Correct the "
                f"cell{' or empty it' * is_stray} and upload the file again, or name another "
                "column.",
            )

    def refusal(self, field: str, detail: str) -> Refusal:
        return Refusal(Code.INVALID_REQUEST, detail, f"{self.pointer}/{field}")


def cell_label(cells: Cells, row: int) -> str:
    value = cells.value(row)
    return number_label(value) if isinstance(value, float) else value or ""
