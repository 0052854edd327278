"""The stages between a file and a table: rows of text, and then named columns of text."""

from abc import abstractmethod
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass, field, replace
from operator import itemgetter

from app import limits
from app.errors import quoted
from app.tables.options import Decimal, unreadable
from app.tables.table import AnyRole, Cells, RowKind, SeriesKind
from app.tables.text.invisible import as_seen

Row = list[str]
Parse = Callable[[Sequence[str]], Cells]

SPACES = " "  # as a delimiter: any run of spaces and tabs


@dataclass
class Grid:
    """The rows that hold something, each with the line on which it starts."""

    format: str
    rows: list[Row]
    lines: list[int]
    delimiter: str | None = None  # None for a workbook, and for one cell a line
    left: int = 0  # how many of the sheet's columns lie before the first
    is_abridged: bool = False  # if so, it has only the first and the last rows

    def numbered(self) -> Iterator[tuple[int, Row]]:
        return zip(self.lines, self.rows, strict=True)

    def starting_at(self, index: int) -> "Grid":
        return replace(self, rows=self.rows[index:], lines=self.lines[index:])

    def append(self, line: int, row: Row) -> None:
        self.lines.append(line)
        self.rows.append(row)

    def pop(self, index: int = -1) -> tuple[int, Row]:
        return self.lines.pop(index), self.rows.pop(index)

    def drop(self, unwanted: Callable[[Row], bool]) -> list[int]:
        """Gives the lines of the rows that it removed."""
        found = {i: self.lines[i] for i, row in enumerate(self.rows) if unwanted(row)}
        if found:
            self.lines = [line for i, line in enumerate(self.lines) if i not in found]
            self.rows = [row for i, row in enumerate(self.rows) if i not in found]
        return list(found.values())


class LongColumn(Sequence[str]):
    """A column of text that can answer for all its cells at once."""

    @abstractmethod
    def followed_by(self, others: Sequence[Sequence[str]]) -> "LongColumn": ...

    @abstractmethod
    def distinct(self) -> list[str]:
        """In the order in which they first appear."""

    @abstractmethod
    def with_decimal_marks(self) -> Iterator[str]:
        """In order, at least those cells that can tell anything new about the decimal mark."""

    @abstractmethod
    def cells(self, decimal: Decimal, parse: Parse) -> Cells:
        """The same as `parse(self)`, but sooner."""


def end_to_end(columns: Sequence[Sequence[str]]) -> Sequence[str]:
    if isinstance(columns[0], LongColumn):
        return columns[0].followed_by(columns[1:])
    return [text for column in columns for text in column]


@dataclass
class Sheet:
    """Named columns. Roles, kinds and the decimal mark are what the format itself declares."""

    format: str
    columns: dict[str, Sequence[str]]
    lines: Sequence[int]
    roles: dict[str, AnyRole] = field(default_factory=dict)
    delimiter: str | None = None
    row_kind: RowKind | None = None
    series_kinds: dict[str, SeriesKind] = field(default_factory=dict)
    decimal: Decimal | None = None


def extent(row: Sequence[str]) -> int:
    """The number of cells, up to the last that holds something."""
    return next((i for i in range(len(row), 0, -1) if row[i - 1].strip()), 0)


def filled(row: Sequence[str]) -> int:
    """The number of cells that hold something."""
    return sum(bool(cell.strip()) for cell in row)


def leave_out(grid: Grid, what: str, unwanted: Callable[[Row], bool], notes: list[str]) -> None:
    if lines := grid.drop(unwanted):
        notes.append(f"{line_list(lines)}: left out as {what}.")


def leave_out_units(grid: Grid, notes: list[str]) -> None:
    line, row = grid.pop(0)
    notes.append(f"Line {line} gives the units: {quoted(' '.join(row).strip(), 200)}.")


def require_room(rows: int, columns: int) -> None:
    limits.enforce("columns", columns, "Put each replication on a row of its own.")
    require_few_cells(rows * columns)


def require_few_cells(cells: int) -> None:
    limits.enforce("cells", cells, "Leave out the columns or rows that you do not need.")


def columns_of(header: Row, rows: list[Row], notes: list[str]) -> dict[str, Sequence[str]]:
    """Rows must be no wider than the header. An unnamed column that is empty is left out."""
    if not any(map(extent, rows)):
        raise unreadable("The file has a header but no rows. Add the values below it.")
    require_room(len(rows), len(header))
    if min(map(len, rows)) < len(header):
        rows = [row + [""] * (len(header) - len(row)) for row in rows]
    columns: dict[str, Sequence[str]] = {}
    for position, title in enumerate(header):
        texts = list(map(itemgetter(position), rows))
        if title.strip() or any(map(str.strip, texts)):
            columns[unique_name(title, position, columns, notes)] = texts
    return columns


def unique_name(title: str, position: int, taken: Container[str], notes: list[str]) -> str:
    title = " ".join(as_seen(title).split())
    name = title[:450] or unnamed(position)
    while name in taken:
        name = f"{name} ({position + 1})"
    if name != title:
        notes.append(
            f"Column {position + 1} has no name of its own, so it is called {quoted(name)}."
        )
    return name


def unnamed(position: int) -> str:
    return f"column {position + 1}"


def line_list(lines: Sequence[int]) -> str:
    """Line 3; Lines 3, 5 and 8; Lines 1 to 60."""
    if len(lines) == 1:
        return f"Line {lines[0]}"
    if len(lines) > 3 and lines[-1] - lines[0] == len(lines) - 1:
        return f"Lines {lines[0]} to {lines[-1]}"
    last = str(lines[-1]) if len(lines) <= 6 else f"{len(lines) - 5:,} more"
    return f"Lines {', '.join(map(str, lines[:-1][:5]))} and {last}"
