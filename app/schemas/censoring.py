"""Censoring: the forms in which clients say which of a sample's values were cut off."""

import re
from dataclasses import dataclass
from typing import Annotated, ClassVar

import numpy as np
from pydantic import BeforeValidator, RootModel, Tag

from app.errors import Code, quoted
from app.schemas.base import Items, is_number
from app.schemas.columns import Column
from app.schemas.samples import form_config, list_or_column
from app.schemas.selection import Selection
from app.schemas.sources import Reader, Source, sent_as
from app.stats.core.arrays import Flags, Floats, Ints
from app.stats.core.samples import Observations, Origin
from app.tables.layout.names import letters
from app.tables.table import marks_missing
from app.tables.text.flags import FLAG_WORDS
from app.warnings import Diagnostic, WarningCode

# These mean the same whatever their column is called.
_OUTCOMES = {
    **dict.fromkeys(("censored", "suspended", "suspension"), 1.0),
    **dict.fromkeys(("uncensored", "failed", "failure", "complete", "completed", "event"), 0.0),
}
_WORDS = _OUTCOMES | FLAG_WORDS
# Survival software marks the times that ended, which is the other way round, under such names.
_NAME_OF_EVENTS = re.compile(
    "(is|has)?(events?|status|observed|uncensored|notcensored|failed|failure|died|dead|death"
    "|complete|done|success|sold|left|broken?|over|ok)(observed|flag)?"
)
# Any other thing that happened, as in "repaired" or "served", most likely ended the time too.
_NAME_OF_CUTS = re.compile(
    "(?<!un)(?<!not)censored|suspended|truncated|capped|interrupted|survived|stopped|flagged"
    "|^(is|was)?(un(?!censored)|not(?!censored)|never)"
)


@dataclass(frozen=True, eq=False)
class CensoringFlags:
    """1 where a value was cut off, 0 where not, and NaN where that is not said."""

    origin: Origin
    cells: Floats
    rows: tuple[str, bytes] | None = None  # a dataset, and which of its rows
    marked: str = "flagged true or 1"

    @property
    def reading(self) -> str:
        return f"Values {self.marked} were taken as cut off."

    def of(self, sample: Observations) -> Flags:
        """A flag for each of the sample's cells."""
        sample.in_order("`censored`")
        if len(self.cells) != len(sample.cells):
            raise self.origin.refusal(
                Code.UNEQUAL_LENGTHS,
                f"There are {len(sample.cells):,} values but {len(self.cells):,} flags. Send one "
                f"for each value{', with the same `where` for both' * bool(self.rows)}.",
            )
        own = sample.rows
        if self.rows and own and self.rows[0] == own.dataset and self.rows[1] != own.selection:
            raise self.origin.refusal(
                Code.INVALID_REQUEST,
                f"The flags come from other rows than {sample.origin}. Give both the same `where` "
                "and `replication`.",
            )
        present = ~np.isnan(sample.cells)
        if len(unsaid := np.flatnonzero(present & np.isnan(self.cells))):
            place = (
                f"The value on line {own.lines[unsaid[0]]}"
                if own and own.lines is not None
                else f"Value number {unsaid[0] + 1:,}"
            )
            raise self.origin.refusal(
                Code.INVALID_REQUEST,
                f"{place} has no flag. Give true if it was cut off, or false if it ran to its end.",
            )
        return np.asarray(present & (self.cells == 1))


def _read_column(column: Column, origin: Origin, reader: Reader) -> CensoringFlags:
    if column.gaps or column.longest_gap:
        raise origin.refusal(Code.INVALID_REQUEST, "Flags have no gaps. Leave that out.")
    selection = Selection(column, origin.pointer, reader)
    for field in ("minus", "between", "counts", "per_run"):
        if getattr(column, field):
            raise selection.refusal(field, "Flags are read as they stand. Leave this out.")
    return read_flags(selection, selection.rows, origin)


def read_flags(selection: Selection, rows: Ints, origin: Origin) -> CensoringFlags:
    name, dataset, reader = selection.measure, selection.column.dataset, selection.reader
    reader.flag_columns.add((dataset, name))
    cells = selection.table.cells(name)
    words = [word.strip().casefold() for word in cells.words]
    meanings = [np.nan if marks_missing(word) else _WORDS.get(word, np.inf) for word in words]
    flags = np.fmax(cells.numbers, np.array([*meanings, np.nan])[cells.codes])[rows]
    if len(strays := rows[~(np.isnan(flags) | np.isin(flags, (0, 1)))]):
        found = cells.value(row := int(strays.min()))
        shown = quoted(found) if isinstance(found, str) else f"{found:g}"
        raise origin.refusal(
            Code.INVALID_REQUEST,
            f"Column {quoted(name)} has {shown} on line {selection.table.lines[row]}. Write 1, "
            "true or yes where a time was cut off, and 0, false or no where it ran to its end.",
        )
    mark = cells.value(int(rows[flags == 1][0])) if (flags == 1).any() else None
    marked = f"with {quoted(mark) if isinstance(mark, str) else 1} in column {quoted(name)}"
    if _names_events(name) and _OUTCOMES.keys().isdisjoint(words):
        message = (
            f"Values {marked} were taken as cut off. If those are the times that ran to their "
            'end, send the opposite flags. If not, call the column "censored".'
        )
        reader.warnings.append(Diagnostic(WarningCode.REVERSED_FLAGS, message, origin.pointer))
    return CensoringFlags(origin, flags, (dataset, rows.tobytes()), marked)


def _names_events(name: str) -> bool:
    text = letters(name)
    happened = re.search("ed(flag|yn)?$", text) and not _NAME_OF_CUTS.search(text)
    return bool(happened or _NAME_OF_EVENTS.fullmatch(text))


def _as_flag(value: object) -> object:
    return bool(value) if is_number(value) and value in (0, 1) else value


class CensoringForm(RootModel[object], Source):
    """A flag for each value, as a list or a dataset's column. 1 and 0 serve for true and false."""

    model_config = form_config("Censoring")
    read_first: ClassVar[bool] = True  # or a column of flags would pass for one of scenarios
    root: Annotated[
        Annotated[Items[Annotated[bool | None, BeforeValidator(_as_flag)]], Tag("list")]
        | Annotated[Column, Tag("column")],
        list_or_column("Send a list with true or false for each value, or {dataset, column}."),
    ]

    def resolve(self, origin: Origin, reader: Reader) -> CensoringFlags:
        if isinstance(self.root, Column):
            return _read_column(self.root, origin, reader)
        return CensoringFlags(origin, np.array(self.root, dtype=float))


Censoring = Annotated[CensoringFlags, sent_as(CensoringForm)]
