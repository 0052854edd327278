"""From one or more files to a table. Each format is recognised by its content."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from app.errors import listed, quoted
from app.tables.formats.compression import is_gzipped, unpacked
from app.tables.formats.foreign import refuse_foreign
from app.tables.formats.format import Format, Source, each
from app.tables.formats.registry import FORMATS
from app.tables.formats.workbooks import is_workbook
from app.tables.grid import Sheet, end_to_end, require_room
from app.tables.layout.roles import interpret
from app.tables.options import Overrides, unreadable
from app.tables.table import AnyRole, Cells, Heading, Role, Table, combined_levels
from app.tables.text.cells import parse_columns
from app.tables.text.decoding import is_binary

_MOST_NOTES = 50
_NUMBER_IN_NAME = re.compile(
    r"(?:[-_ #]*(?:(?:rep|run|seed)[-_ #]*)?\d+)?(?:\.\w+)?$", re.IGNORECASE
)


@dataclass(frozen=True)
class File:
    name: str
    content: bytes


def name_of(files: Sequence[File]) -> str:
    first = files[0].name.strip() or "dataset"
    return first if len(files) == 1 else f"{first} and {len(files) - 1:,} more"


def may_unpack(file: File) -> bool:
    """Whether it can hold far more than its size suggests."""
    return is_gzipped(file.content) or is_workbook(file.content) or is_binary(file.content)


def read_files(files: Sequence[File], overrides: Overrides) -> Table:
    files = _unpacked(files, overrides)
    sheets, notes, tabs = _sheets_of(_sources_of(files, overrides))
    sheet = _stacked(sheets, files, notes)
    overrides = replace(overrides, decimal=overrides.decimal or sheets[0].decimal)
    columns = parse_columns(sheet, overrides, notes)
    row_kind, headings = interpret(columns, sheet.roles, sheet.row_kind)
    if len(sheets) > 1:
        *own, of_files = headings
        role = _role_of_files(columns[of_files.name], own, columns)
        row_kind, headings = interpret(columns, sheet.roles | {of_files.name: role}, sheet.row_kind)
    headings = [replace(h, series_kind=sheet.series_kinds.get(h.name)) for h in headings]
    lines = _as_array(sheet.lines)
    return Table(
        sheet.format, headings, lines, columns.__getitem__, _abridged(notes), row_kind, tabs
    )


def _as_array(lines: Sequence[int]) -> NDArray[np.int32]:
    if isinstance(lines, range):
        return np.arange(lines.start, lines.stop, lines.step, dtype=np.int32)
    return np.array(lines, dtype=np.int32)


def _abridged(notes: list[str]) -> list[str]:
    notes = list(dict.fromkeys(notes))
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES:] = [f"There are {len(notes) - _MOST_NOTES:,} more notes like these."]
    return notes


def _unpacked(files: Sequence[File], overrides: Overrides) -> list[File]:
    """The limit on size is for all of them together."""
    size = sum(len(file.content) for file in files if not is_gzipped(file.content))

    def unpack(source: Source) -> File:
        nonlocal size
        if not is_gzipped(source.content):
            return File(source.name, source.content)
        content = unpacked(source.content, beside=size)
        size += len(content)
        return File(source.name.removesuffix(".gz"), content)

    return each(unpack, _sources_of(files, overrides))


def _sources_of(files: Sequence[File], overrides: Overrides) -> list[Source]:
    return [Source(file.name, file.content, overrides, len(files) > 1) for file in files]


def _sheets_of(sources: Sequence[Source]) -> tuple[list[Sheet], list[str], list[str]]:
    """Also the notes, and the names of the sheets of any workbooks."""
    formats = each(_format_of, sources)
    sheets = []
    for format, group in groupby(zip(formats, sources, strict=True), itemgetter(0)):
        if format.spans_files and len(set(formats)) > 1:
            raise unreadable(
                f"Some of the files are {format.title} and some are not. "
                "Upload each kind by itself."
            )
        sheets += format.read([source for _, source in group])
    tabs = (name for source in sources if source.workbook for name in source.workbook.sheets)
    return sheets, [note for source in sources for note in source.notes], list(dict.fromkeys(tabs))


def _format_of(source: Source) -> Format:
    refuse_foreign(source)
    return next(format for format in FORMATS if format.recognises(source))


def _stacked(sheets: Sequence[Sheet], files: Sequence[File], notes: list[str]) -> Sheet:
    """The sheets end to end. If there are several, the last column names each row's file."""
    first = sheets[0]
    if len(sheets) == 1:
        return first
    for sheet, file in zip(sheets, files, strict=True):
        if differing := sorted(sheet.columns.keys() ^ first.columns.keys()):
            raise unreadable(
                f"{quoted(files[0].name)} and {quoted(file.name)} do not share the columns "
                f"{listed(differing)}. Give the files the same header, or upload each by itself."
            )
    lines = [line for sheet in sheets for line in sheet.lines]
    require_room(len(lines), len(first.columns))
    names = [file.name for file in files]
    if len(set(names) - {""}) < len(names):
        names = [f"file {i}" for i in range(1, len(files) + 1)]
    column = _unused("file", first)
    columns = {
        name: end_to_end([sheet.columns[name] for sheet in sheets]) for name in first.columns
    }
    stems = [_NUMBER_IN_NAME.sub("", name) for name in names]
    roles: dict[str, AnyRole] = {column: "other"}
    if len(set(stems)) > 1:
        named = _unused(f"{column} name", first)
        roles[named] = "scenario"
        columns[named] = [
            stem for stem, sheet in zip(stems, sheets, strict=True) for _ in sheet.lines
        ]
    columns[column] = [name for name, sheet in zip(names, sheets, strict=True) for _ in sheet.lines]
    notes.append(
        f"The {len(files)} files were laid end to end, "
        f"and {quoted(column)} says which a row is from."
    )
    return Sheet(first.format, columns, lines, first.roles | roles, first.delimiter, first.row_kind)


def _unused(name: str, sheet: Sheet) -> str:
    while name in sheet.columns:
        name = f"source {name}"
    return name


def _role_of_files(files: Cells, headings: Sequence[Heading], columns: dict[str, Cells]) -> Role:
    """Files of one name are its runs, unless they number their own runs alike."""
    numbered = any(heading.role == "replication" for heading in headings)
    keys = [columns[h.name] for h in headings if h.role in ("scenario", "replication")]
    if keys and combined_levels([*keys, files]).max() == combined_levels(keys).max():
        return "other"
    return "scenario" if numbered else "replication"
