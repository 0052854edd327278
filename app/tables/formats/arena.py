"""Arena's results: the SIMAN summary report (`.out`), and the export of summary statistics.

Both become a row a replication and a column a statistic, holding its average or its value.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from app.errors import listed, quoted
from app.tables.formats.format import Format, Source, each
from app.tables.formats.records import Record, as_reports, columns_of_records, unused_name
from app.tables.grid import Grid, Row, Sheet, extent, leave_out, line_list, require_few_cells
from app.tables.options import ambiguous, unreadable

REPLICATION = "Replication"

_SEARCHED = 2**20  # characters at each end of a file
_MARK = re.compile(
    r"^ *(?:ARENA Simulation Results|SIMAN Run Controller|Summary for Replication +\d+ of +\d+"
    r"|A runtime error was detected at time)",
    re.MULTILINE,
)
_OPENING = re.compile(r" *Summary for Replication +(\d{1,9}) of +(\d{1,9})")
_CLOSING = re.compile(r" *Output Summary for +\d+ Replications")
_ERROR = re.compile(r"A runtime error was detected at time +(\S+)")
_UNIT = re.compile(r"^Base Time Units: *(\w+)", re.MULTILINE)
_FIGURE = re.compile(r"-?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[Ee][-+]?\d+)?|--|\(\w+\)?|Infinite")
# By the title of a table's first column of figures: how many figures follow each name.
_FIGURES = {"Average": 5, "Count": 2, "Value": 1}
_REP = re.compile(r"Rep (\d{1,9})", re.IGNORECASE)


@dataclass
class _Replication:
    number: int
    planned: int
    line: int
    error: str | None
    statistics: Record = field(default_factory=dict)


def _read_report(source: Source) -> Sheet:
    notes = source.notes
    replications = _replications(source.text, notes)
    if not any(run.statistics for run in replications):
        raise unreadable(
            "This Arena report has no statistics of single replications. The run may have been "
            "stopped early; if not, choose the SIMAN Summary Report under Run, Setup, Reports."
        )
    _require_whole(replications)
    for failed in (run for run in replications if run.error):
        notes.append(
            f"Replication {failed.number} stopped on {failed.error} "
            "Its figures cover only part of the run, and count as missing."
        )
    if (last := replications[-1]).number < last.planned:
        notes.append(f"The report ends after replication {last.number} of {last.planned}.")
    if unit := _UNIT.search(source.text):
        notes.append(f"Times are in {quoted(unit[1].lower())}.")
    records = [
        {REPLICATION: str(run.number), **({} if run.error else run.statistics)}
        for run in replications
    ]
    lines = [run.line for run in replications]
    return Sheet("arena", columns_of_records(records, notes), lines, {REPLICATION: "replication"})


def _replications(text: str, notes: list[str]) -> list[_Replication]:
    """An error is printed before the report of the replication that it ended."""
    require_few_cells(text.count("\n"))
    lines = text.replace("\xa0", " ").split("\n")
    found: list[_Replication] = []
    error, in_replication = None, False
    for index, line in enumerate(lines):
        if opening := _OPENING.match(line):
            found.append(_Replication(int(opening[1]), int(opening[2]), index + 1, error))
            error, in_replication = None, True
        elif _CLOSING.match(line):
            in_replication = False
        elif stop := _ERROR.match(line):
            error = f"a runtime error at time {stop[1][:20]}{_cause(lines[index : index + 30])}."
        elif in_replication and line.startswith("Identifier "):
            _add_table(lines, index, found[-1].statistics, notes)
    if error and not found:
        raise unreadable(f"This Arena run stopped on {error} Mend the model, and run it again.")
    if error:
        notes.append(f"After replication {found[-1].number}, the run stopped on {error}")
    return found


def _cause(lines: list[str]) -> str:
    """The message's paragraphs give the time, the model's block, and then the cause."""
    paragraphs = re.split(r"\n[ \t]*\n", "\n".join(lines))
    cause = paragraphs[2].strip().partition("\n")[0].strip(" .-") if len(paragraphs) > 2 else ""
    return f" ({quoted(cause, 120)})" if cause else ""


def _add_table(lines: list[str], header: int, statistics: Record, notes: list[str]) -> None:
    count = _FIGURES.get("".join(lines[header].split()[1:2]))
    if count is None:
        notes.append("The report's tables of frequencies were left out.")
        return
    started, carried = False, ""
    unread: list[int] = []
    for index in range(header + 1, len(lines)):
        line = lines[index].strip()
        if line.startswith("Identifier ") or (started and not line):
            break
        if not line.strip("_"):
            continue
        started = True
        # A long name may have a line to itself.
        name, *figures = (line if len(line.split()) > count else f"{carried} {line}").rsplit(
            None, count
        )
        if len(figures) == count and all(map(_FIGURE.fullmatch, figures)):
            value = "" if figures[0] == "--" else figures[0]
            statistics[unused_name(name.strip(), statistics)] = value
            if carried and name.strip() == carried:
                unread.pop()
            carried = ""
        else:
            carried = line
            unread.append(index + 1)
    if unread:
        notes.append(f"{line_list(unread)}: left out, since no statistic could be read there.")


def _require_whole(replications: list[_Replication]) -> None:
    first, last = replications[0], replications[-1]
    if all(run.error for run in replications):
        raise unreadable(
            f"In this Arena report, replication {first.number} stopped on {first.error} Its "
            "figures cover only part of the run. Mend the model, and run it again."
        )
    if len({run.number for run in replications}) < len(replications):
        raise ambiguous(
            "This file holds several Arena reports, which number their replications alike. "
            "Send each as a file of its own, named for its scenario."
        )
    if not last.error and len(last.statistics) < len(first.statistics):
        lacking = [name for name in first.statistics if name not in last.statistics]
        raise unreadable(
            f"Replication {last.number}, from line {last.line}, lacks {listed(lacking, 3)}. "
            "The file may be cut short: delete that replication, or run again."
        )


def _header_of_export(grid: Grid) -> int | None:
    for index, row in enumerate(grid.rows[:10]):
        if [cell.strip().lower() for cell in row[:2]] == ["statistic name", "statistic type"]:
            return index if any(_REP.fullmatch(cell.strip()) for cell in row) else None
    return None


def _lacks_name_or_type(row: Row) -> bool:
    return len(row) < 2 or not (row[0].strip() and row[1].strip())


def _read_export(source: Source) -> Sheet:
    start = _header_of_export(source.grid) or 0
    header, body = source.grid.rows[start], source.grid.starting_at(start + 1)
    body.drop(header.__eq__)
    leave_out(body, "no statistic", _lacks_name_or_type, source.notes)
    records = {
        position: {REPLICATION: match[1]}
        for position, title in enumerate(header)
        if (match := _REP.fullmatch(title.strip()))
    }
    if not body.rows:
        raise unreadable("These summary statistics of Arena are empty. Export them again.")
    require_few_cells(len(body.rows) * len(records))
    for line, row in body.numbered():
        if len(row) <= max(records) or extent(row) > len(header):
            raise unreadable(
                f"Line {line} has {len(row)} cells but the header has {extent(header)}. The file "
                "may be cut short, or its commas may mark decimals too: export it with points."
            )
        name, kind, taken = row[0].strip(), row[1].strip().lower(), records[max(records)]
        name = unused_name(f"{name} ({kind})" if name in taken else name, taken)
        for position, record in records.items():
            record[name] = row[position].strip()
    columns = columns_of_records(list(records.values()), source.notes)
    lines = [source.grid.lines[start]] * len(records)
    return Sheet("arena", columns, lines, {REPLICATION: "replication"}, source.grid.delimiter)


def _is_report(source: Source) -> bool:
    text = source.text
    if len(text) > 2 * _SEARCHED:  # a long trace may stand before the report
        text = text[:_SEARCHED] + text[-_SEARCHED:]
    may_be = any(word in text for word in ("ARENA", "SIMAN", "Summary for Rep", "A runtime error"))
    return may_be and bool(_MARK.search(text)) and not source.overrides.as_plain_table


def _is_export(source: Source) -> bool:
    return not source.overrides.as_plain_table and _header_of_export(source.ends) is not None


def _read_reports(sources: Sequence[Source]) -> list[Sheet]:
    return as_reports(each(_read_report, sources), sources[-1].notes)


def _read_exports(sources: Sequence[Source]) -> list[Sheet]:
    return as_reports(each(_read_export, sources), sources[-1].notes)


REPORT = Format("Arena reports", _is_report, _read_reports)
EXPORT = Format("Arena's summary statistics", _is_export, _read_exports)
