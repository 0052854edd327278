"""The rows of a long, clean table, split by pyarrow. Import this lazily: that is slow to load.

The careful reader reads the file's ends, and so finds the header. pyarrow's rows are used only if
they agree with it there, and if no row between is one that it might have left out or changed.
"""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from app.tables.grid import SPACES, Grid, Row, Sheet, require_room
from app.tables.layout.summary_rows import SUBTOTAL
from app.tables.table import Mask
from app.tables.text.arrays import TextArray, matching
from app.tables.text.delimited import start_of_line
from app.tables.text.numbers import parse_number

_ROWS_SEEN = 20  # more than are searched for a summary
# Not empty, a comment, a rule or a fence.
_OPENS_DATA = r"^(?:[\pL\pN(\[]|[-+.$€£]\d)"


def whole_sheet(text: str, ends: Grid, sheet: Sheet) -> Sheet | None:
    """What `sheet`, read from the `ends` of the text, is with the rows between; None if unsure."""
    start = len(ends.lines) - len(sheet.lines)
    if sheet.format != ends.format or ends.lines[start:] != list(sheet.lines):
        return None
    lines, width = range(sheet.lines[0], sheet.lines[-1] + 1), len(ends.rows[start])
    require_room(len(lines), len(sheet.columns))
    columns = _split(text, start_of_line(text, lines[0]), ends.delimiter, width)
    if not columns or len(columns[0]) != len(lines):
        return None
    if any(text != text.strip() for text in _first_rows(columns)):
        columns = list(map(pc.utf8_trim_whitespace, columns))
    if not _only_data(columns, ends.rows[:start]):
        return None
    while len(columns) > len(sheet.columns) and not _filled(columns[-1]).any():
        columns.pop()  # each line ends in the delimiter
    if len(columns) != len(sheet.columns) or not _agree(columns, sheet, width):
        return None
    named = dict(zip(sheet.columns, map(TextArray, columns), strict=True))
    return replace(sheet, columns=dict(named), lines=lines)


def _first_rows(columns: list[pa.StringArray]) -> list[str]:
    return [text for column in columns for text in column[:_ROWS_SEEN].to_pylist()]


def _filled(column: pa.StringArray) -> Mask:
    return np.asarray(pc.binary_length(column)) > 0


def _split(text: str, start: int, delimiter: str | None, width: int) -> list[pa.StringArray] | None:
    if delimiter is None or delimiter == SPACES:
        return _split_lines(text[start:], delimiter, width)
    if not delimiter.isascii() or ('"' in text and not _is_quoted_plainly(text[start:], delimiter)):
        return None
    names = [str(position) for position in range(width)]
    try:
        table = csv.read_csv(
            pa.py_buffer(text.encode())[len(text[:start].encode()) :],
            csv.ReadOptions(column_names=names, use_threads=False),
            csv.ParseOptions(delimiter=delimiter),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    return [column.combine_chunks() for column in table.columns]


def _split_lines(body: str, delimiter: str | None, width: int) -> list[pa.StringArray] | None:
    if any(mark in body for mark in '"\v\f'):
        return None
    lines = pc.utf8_trim_whitespace(pc.split_pattern(pa.array([body.rstrip()]), "\n").flatten())
    if delimiter is None:
        return [lines]
    rows = pc.ascii_split_whitespace(lines)
    if not pc.all(pc.equal(pc.list_value_length(rows), width)).as_py():
        return None
    return [pc.list_element(rows, position) for position in range(width)]


def _is_quoted_plainly(body: str, delimiter: str) -> bool:
    """Whether quotation marks only enclose whole cells, each on one line. Parsers differ else."""
    mark = rf"\x{ord(delimiter):02x}"
    cell = rf'(?:"(?:[^"\n]|"")*"|[^"\n{mark}]*)'
    return bool(matching(pa.array([body]), rf"^{cell}(?:[\n{mark}]{cell})*$")[0])


def _only_data(columns: list[pa.StringArray], above: list[Row]) -> bool:
    """Whether no row may be a comment, a subtotal, a summary, the header again or cut short,
    and no label may stand for the empty cells below it.
    """
    first, labelled = columns[0], _filled(columns[:2][-1])
    closing = {parse_number(text) is None for text in first[-_ROWS_SEEN:].to_pylist()}
    words = first.filter(pc.invert(pc.ascii_is_decimal(first)))
    headers = [text for row in above for text in (row[0], row[0].strip())]
    may_have_row_names = bool(above) and len(above[-1]) < len(columns)
    return bool(
        len(closing) == 1
        and matching(words, _OPENS_DATA).all()
        and not matching(words, f"(?i)^(?:{SUBTOTAL.pattern})$").any()
        and not pc.any(pc.is_in(first, pa.array(headers, pa.string()))).as_py()
        and not (labelled[0] and labelled.mean() <= 0.5)
        and (not may_have_row_names or _filled(columns[-1]).all())
    )


def _agree(columns: list[pa.StringArray], sheet: Sheet, width: int) -> bool:
    """Columns that are empty at both ends would agree even if they had been mixed up."""
    rows = [line - sheet.lines[0] for line in sheet.lines]
    theirs = [list(map(str.strip, texts)) for texts in sheet.columns.values()]
    ours = [list(map(str.strip, column.take(rows).to_pylist())) for column in columns]
    return ours == theirs and (len(columns) == width or any(ours[-1]))
