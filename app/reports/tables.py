"""Any result as tables, so that a new analysis needs no layout of its own."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from app.reports import figures, words

Record = dict[str, Any]

_MOST_ROWS = 60
_SHORT_ROWS, _SHORT_COLUMNS = 24, 8
_PHONE_CHARACTERS = 42
_UNTABLED = ("expressions", "schedules", "seed")
_DRAWN = ("curve", "history")  # how the names of lists end that a chart shows better


@dataclass(frozen=True)
class Table:
    """Its values are unrounded. One that is `upright` has a single record, with a field a line."""

    caption: str
    records: Sequence[Record]
    upright: bool = False

    @cached_property
    def keys(self) -> list[str]:
        filled = (k for each in self.records for k, value in each.items() if _is_shown(value))
        found = set(filled)
        return [key for key in dict.fromkeys(k for r in self.records for k in r) if key in found]

    @cached_property
    def header(self) -> list[str]:
        return [_label(key) for key in self.keys]

    @cached_property
    def rows(self) -> list[list[str]]:
        shown = self.records[:_MOST_ROWS]
        return [[figures.cell(each.get(key), key) for key in self.keys] for each in shown]

    @property
    def omitted(self) -> int:
        return len(self.records) - len(self.rows)

    @property
    def allows_for_skew(self) -> bool:
        return any(figures.ROBUST in text for row in self.rows for text in row)

    @property
    def is_long(self) -> bool:
        too_wide = not self.upright and len(self.keys) > _SHORT_COLUMNS
        return too_wide or len(self.records) > _SHORT_ROWS

    @property
    def fits_a_phone(self) -> bool:
        words_above = [max(name.split(), key=len, default="") for name in self.header]
        widths = (max(map(len, each)) + 3 for each in zip(words_above, *self.rows, strict=True))
        return self.upright or sum(widths) <= _PHONE_CHARACTERS

    def flattened(self) -> tuple[list[str], list[list[Any]]]:
        """For a spreadsheet: the fields' own names, and each number in a cell of its own."""
        flat = [dict(_flat(each, "")) for each in self.records]
        header = list(dict.fromkeys(key for each in flat for key in each))
        return header, [[each.get(key) for key in header] for each in flat]


def _label(key: str) -> str:
    return words.heading(words.FIELDS.get(key) or ": ".join(map(words.field, key.split("."))))


def _is_shown(value: Any) -> bool:
    return not (value in (None, [], {}) or (isinstance(value, list) and _is_series(value)))


def _is_series(values: list[Any]) -> bool:
    return len(values) > figures.MOST_ITEMS and not isinstance(values[0], str)


def _flat(record: Record, prefix: str) -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        name = prefix + key.replace(".", "_")
        if figures.is_interval(value):
            yield name, value["estimate"]
            ends = {end: value.get(end) for end in ("lower", "upper", "robust")}
            yield from _flat({k: v for k, v in ends.items() if v or k != "robust"}, f"{name}_")
        elif isinstance(value, dict):
            yield from _flat(value, f"{name}_")
        elif isinstance(value, figures.Shown):
            yield name, value.value
        elif not isinstance(value, list):
            yield name, value
        elif not any(isinstance(item, dict | list) for item in value) and not _is_series(value):
            yield name, ", ".join(map(str, value))


def table_of(caption: str, records: Sequence[Record], *keys: str) -> Table:
    """Of those fields, or of all."""
    apart = map(figures.with_interval_apart, records)
    if keys:
        return Table(caption, [{key: each.get(key) for key in keys} for each in apart])
    return Table(caption, [{k: v for k, v in each.items() if k not in _UNTABLED} for each in apart])


def tables_of(result: Record) -> list[Table]:
    """The single figures first, and then a table for each list of records and each matrix."""
    singles: Record = {}
    lists = []
    for key, value in _fields(result, ""):
        if _is_list_of(dict, value) and "family" in value[0]:
            lists.append(Table(_label(key), [{"distribution": each} for each in value]))
        elif _is_list_of(dict, value):
            lists += [] if key.endswith(_DRAWN) else [table_of(_label(key), value)]
        elif _is_list_of(list, value) and not any(_is_list_of(list, row) for row in value):
            lists.append(_matrix(_label(key), value))
        else:
            singles[key] = value
    return [each for each in (Table("Figures", [singles], upright=True), *lists) if each.keys]


def _fields(record: Record, prefix: str) -> Iterator[tuple[str, Any]]:
    """Those of a group too, unless it reads well as one cell."""
    for key, value in record.items():
        if key in _UNTABLED:
            continue
        if _is_group(value) and key != "settings":  # whose keys are users' names
            yield from _fields(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _is_group(value: Any) -> bool:
    if not isinstance(value, dict) or value.keys() & {"family", "statistic"}:
        return False
    return isinstance(value.get("lower", []), list)


def _is_list_of(kind: type, value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(x, kind) for x in value)


def _matrix(caption: str, rows: list[list[Any]]) -> Table:
    numbered = [
        {"row": i, **{str(j): x for j, x in enumerate(r, 1)}} for i, r in enumerate(rows, 1)
    ]
    return Table(caption, numbered)
