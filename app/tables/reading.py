"""From one or more files to a table. Each format is recognised by its content."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.errors import Refusal, listed, quoted
from app.tables import omnetpp
from app.tables.cells import parse_columns
from app.tables.decoding import decode
from app.tables.delimited import split
from app.tables.grid import Sheet, require_room
from app.tables.jaamsim import read_jaamsim
from app.tables.netlogo import read_netlogo
from app.tables.options import Overrides, unreadable
from app.tables.plain import read_plain
from app.tables.roles import headings_of
from app.tables.table import Cells, Heading, Role, Table, combined_levels
from app.tables.workbooks import is_workbook, read_workbook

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


def read_files(files: Sequence[File], overrides: Overrides) -> Table:
    notes: list[str] = []
    runs: omnetpp.Runs = {}
    sheets = []
    for file in files:
        try:
            sheets.append(_read(file, overrides, runs, notes))
        except Refusal as refusal:
            if len(files) == 1:
                raise
            raise Refusal(refusal.code, f"In {quoted(file.name)}: {refusal.detail}") from None
    tables = [sheet for sheet in sheets if sheet]
    if tables and len(tables) < len(files):
        raise unreadable(
            "Some of the files are OMNeT++ results and some are not. Upload each kind by itself."
        )
    sheet = _stacked(tables, files, notes) if tables else omnetpp.sheet_of(runs, notes)
    columns = parse_columns(sheet, overrides, notes)
    headings = headings_of(columns, sheet.roles)
    if len(tables) > 1:
        *own, of_files = headings
        role = _role_of_files(columns[of_files.name], own, columns)
        headings = headings_of(columns, sheet.roles | {of_files.name: role})
    lines = np.array(sheet.lines, dtype=np.int32)
    return Table(sheet.format, headings, lines, columns.__getitem__, _abridged(notes))


def _abridged(notes: list[str]) -> list[str]:
    notes = list(dict.fromkeys(notes))
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES:] = [f"There are {len(notes) - _MOST_NOTES:,} more notes like these."]
    return notes


def _read(file: File, overrides: Overrides, runs: omnetpp.Runs, notes: list[str]) -> Sheet | None:
    """None for OMNeT++ results, which go into `runs`, since one run may span several files."""
    if is_workbook(file.content):
        grid = read_workbook(file.content, overrides.sheet, notes)
    else:
        text = decode(file.content, overrides.encoding, notes)
        if omnetpp.is_result_file(text):
            omnetpp.add_result_file(text, runs)
            return None
        grid = split(text, overrides)
    if not grid.rows:
        raise unreadable("The file is empty. Send a header line and at least one row of values.")
    if overrides.header_line is None and not overrides.layout:
        if omnetpp.add_export(grid, runs):
            return None
        if sheet := read_netlogo(grid, notes) or read_jaamsim(grid, notes):
            return sheet
    return read_plain(grid, file.name, overrides, notes)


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
    columns: dict[str, Sequence[str]] = {
        name: [text for sheet in sheets for text in sheet.columns[name]] for name in first.columns
    }
    stems = [_NUMBER_IN_NAME.sub("", name) for name in names]
    roles: dict[str, Role] = {column: "other"}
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
    return Sheet(first.format, columns, lines, first.roles | roles, first.delimiter)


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
