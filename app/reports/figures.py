"""Any value of a result as text, rounded to what it is worth."""

import math
from dataclasses import dataclass
from typing import Any

from app import wording
from app.reports import words

MOST_ITEMS = 12
ROBUST = "; robust: "
_INTERVAL_KEYS = (
    *("estimate", "lower", "upper", "robust"),
    *("half_width", "confidence", "standard_error", "df"),
)
_SHARES = ("confidence", "input_share", "power", "relative_error")
# Other strings are users' names.
_CODED = (
    *("design", "diagnosis", "family", "figure", "kind", "method", "practical"),
    *("row_kind", "rule", "sign", "status", "type", "verdict"),
)


@dataclass(frozen=True)
class Shown:
    """A value that people read in another form, as seconds are read on a clock."""

    text: str
    value: Any


def is_interval(value: Any) -> bool:
    if not (isinstance(value, dict) and value.keys() >= {"estimate", "lower", "upper"}):
        return False
    return _is_number(value["estimate"]) and _has_ends(value)


def _has_ends(value: Any) -> bool:
    ends = (value.get(end, "") for end in ("lower", "upper")) if isinstance(value, dict) else [""]
    return all(end is None or _is_number(end) for end in ends)


def _is_number(value: Any) -> bool:
    """A browser sends 2.0 back as 2, but writes an exponent from 1e21 on."""
    return type(value) is float or (type(value) is int and abs(value) < 1e21)


def with_interval_apart(record: dict[str, Any]) -> dict[str, Any]:
    """Of an interval that also has a name, a threshold or the like."""
    if not is_interval(record):
        return record
    others = {key: value for key, value in record.items() if key not in _INTERVAL_KEYS}
    return others | {"estimate": {key: record.get(key) for key in _INTERVAL_KEYS}}


def cell(value: Any, key: str = "") -> str:
    match value:
        case None:
            return "–"
        case Shown():
            return value.text
        case bool():
            return "yes" if value else "no"
        case _ if key == "p_value" and _is_number(value):
            return "under 0.001" if value < 0.001 else wording.figure(value, digits=2)
        case _ if key in _SHARES and _is_number(value):
            return wording.percent(value)
        case int():
            return str(value) if key == "seed" else f"{value:,}"
        case float():
            return wording.figure(value)
        case str():
            return words.choice(value) if key in _CODED else value
        case list() if len(value) > MOST_ITEMS:
            return f"{len(value):,} items"
        case list():
            nested = any(isinstance(item, list | dict) for item in value)
            return ("; " if nested else ", ").join(map(cell, value)) or "none"
    return _interval(value) if is_interval(value) else _record(value)


def _record(record: dict[str, Any]) -> str:
    match record:
        case {"statistic": _, "p_value": p_value} if _is_number(p_value):
            return f"p {'= ' * (p_value >= 0.001)}{cell(p_value, 'p_value')}"
        case {"lower": lower, "upper": upper} if len(record) == 2 and _has_ends(record):
            return f"{cell(lower)} to {cell(upper)}"
        case {"family": str() as name, **rest} | {"type": str() as name, **rest}:
            given = {key: value for key, value in rest.items() if key != "shift" or value}
            return f"{words.choice(name)} ({_record(given)})"
    symbols = {"alpha": "α", "beta": "β", "n": "n"}
    return ", ".join(
        f"{symbols.get(key) or words.field(key)} {cell(value, key)}"
        for key, value in record.items()
        if value is not None
    )


def _interval(found: dict[str, Any]) -> str:
    """With the robust range too, where that is visibly wider."""
    estimate, ends = found["estimate"], (found["lower"], found["upper"])
    ranges = {"": ends}
    if _has_ends(robust := found.get("robust", {})):
        wider = (robust["lower"], robust["upper"])
        if wording.is_visibly_wider(wider, ends, estimate):
            ranges[ROBUST] = wider
    apart = (end for each in ranges.values() for end in each if end not in (None, estimate))
    if not (margin := min((abs(end - estimate) for end in apart), default=0)):
        return wording.figure(estimate)
    texts = (label + _range(*each, margin) for label, each in ranges.items())
    return f"{_rounded(estimate, margin)} ({''.join(texts)})"


def _range(lower: float | None, upper: float | None, margin: float) -> str:
    low, high = (None if end is None else _rounded(end, margin) for end in (lower, upper))
    if low and high:
        return f"{low} to {high}"
    return f"at least {low}" if low else f"at most {high}" if high else "unbounded"


def _rounded(value: float, margin: float) -> str:
    """To the second digit of the margin."""
    if not 1e-7 < margin < 1e12 or abs(value) > 1e15:
        return wording.figure(value, margin)
    decimals = 1 - math.floor(math.log10(margin))
    return f"{round(value, decimals) + 0.0:,.{max(0, decimals)}f}"
