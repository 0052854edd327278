"""The one description of an answer, from which the page and the report are both drawn."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from app import wording
from app.analyses.catalog import CATALOG
from app.reports import words
from app.reports.layouts import Layout, Part, layout_of
from app.reports.tables import Record, Table
from app.store.models import DatasetRecord

_GRAVITY = {"doubt": 0, "note": 2}
_MOST_FILES = 3  # in a title


@dataclass(frozen=True)
class Remark:
    """A warning. Those that release 0.1.0 stored have no severity."""

    severity: str
    message: str


@dataclass(frozen=True)
class View:
    title: str
    note: str
    verdict: str
    tone: str
    is_doubted: bool
    summary: str
    warnings: Sequence[Remark]
    layout: Layout
    charts: Sequence[Record]
    method: str

    @cached_property
    def tables(self) -> list[Table]:
        parts = [*self.layout.parts, *self.layout.further]
        return [*(table for part in parts for table in part.tables), *self.layout.details]

    def place_of(self, table: Table) -> int:
        return next(i for i, each in enumerate(self.tables) if each is table)

    def charts_of(self, part: Part) -> list[int]:
        """Their places in `charts`."""
        return [i for i, measure in enumerate(self._measures) if measure == part.measure]

    @cached_property
    def _measures(self) -> list[str | None]:
        """Of each chart. One that is of no part's measure goes with the part that has none."""
        known = {each.measure for each in (*self.layout.parts, *self.layout.further)}
        starts = (chart["name"].rpartition("/")[0] for chart in self.charts)
        return [start if start in known else None for start in starts]


def view_of(
    answer: Record,
    request: Record,
    files: Mapping[str, DatasetRecord],
    title: str | None = None,
    note: str | None = None,
) -> View:
    """`answer` and `request` are as JSON has them, and `files` has the datasets by id."""
    analysis, result = CATALOG[answer["analysis"]], answer["result"]
    verdict, is_doubted = str(result.get("verdict") or ""), answer.get("trusted") is False
    question, data = analysis.question or analysis.title, _data_in(request, files)
    return View(
        title=title or f"{question} {data}".strip(),
        note=note or "",
        verdict=words.choice(verdict),
        tone="open" if is_doubted else analysis.tones.get(verdict, "open"),
        is_doubted=is_doubted,
        summary=words.plain(answer["summary"]),
        warnings=[
            Remark(each.get("severity") or "", words.plain(each["message"]))
            for each in gravest_first(answer["warnings"])
        ],
        layout=layout_of(analysis.name, result),
        charts=answer["charts"] or [],
        method=f"{words.plain(analysis.method)} Computed by Simverdict {answer['version']}.",
    )


def gravest_first(warnings: Sequence[Record]) -> list[Record]:
    """Those without a severity stand with the cautions."""
    return sorted(warnings, key=lambda each: _GRAVITY.get(each.get("severity") or "", 1))


def columns_in(node: Any) -> Iterator[Record]:
    """The parts of a request that name a dataset."""
    if isinstance(node, dict) and isinstance(node.get("dataset"), str):
        yield node
    elif isinstance(node, dict | list):
        for part in node.values() if isinstance(node, dict) else node:
            yield from columns_in(part) if isinstance(part, dict | list) else ()


def _data_in(request: Record, files: Mapping[str, DatasetRecord]) -> str:
    """Such as: wait (nurses = 5), from model.csv; wait, from measured.csv."""
    by_file: dict[str, dict[str, None]] = {}
    for each in columns_in(request):
        file = files.get(each["dataset"])
        names = by_file.setdefault(file.name if file else "the example", {})
        if name := _column(each):
            names[name + " in seconds" * bool(file and _is_in_seconds(each, file))] = None
    by_columns: dict[str, list[str]] = {}
    for file_name, names in by_file.items():
        columns = f"{wording.series(list(names), most=3)}, from " if names else ""
        by_columns.setdefault(columns, []).append(file_name)
    described = [columns + wording.series(each, most=3) for columns, each in by_columns.items()]
    shown = described[:_MOST_FILES] + ["…"] * (len(described) > _MOST_FILES)
    return f"— {'; '.join(shown)}" if shown else ""


def _is_in_seconds(found: Record, file: DatasetRecord) -> bool:
    """The file wrote them as dates or as h:mm:ss, so their unit would not be guessed."""
    column = next((each for each in file.columns if each["name"] == found.get("column")), {})
    if any(map(found.get, ("minus", "gaps", "between"))):
        return column.get("type") in ("timestamp", "duration")
    return column.get("type") == "duration" and column["role"] != "time"


def _column(found: Record) -> str:
    name, minus, between, where = map(found.get, ("column", "minus", "between", "where"))
    if isinstance(between, list):
        name = " to ".join(map(str, between))
    name = f"{name} − {minus}" if name and minus else str(name or "")
    if isinstance(by := found.get("by"), list) and by:
        name += f" by {', '.join(map(str, by))}"
    if isinstance(where, dict) and where:
        values = {k: wording.number_label(v) if type(v) is float else v for k, v in where.items()}
        name += f" ({', '.join(f'{column} = {value}' for column, value in values.items())})"
    return name.strip()
