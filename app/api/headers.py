"""Headers that hold lists: the `Accept` family (RFC 9110) and `Prefer` (RFC 7240)."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from starlette.datastructures import Headers

# A quoted string may hold separators. One that is never closed runs to the end of its line.
_QUOTED = r'"(?:[^"\\]|\\.?)*+"?'
_ELEMENT = re.compile(rf'(?:[^,"]|{_QUOTED})++')
_PART = re.compile(rf'(?:^|;)((?:[^;"]|{_QUOTED})*+)')
_QUALITY = re.compile(r"[01](\.[0-9]*)?")
_SECONDS = re.compile("[0-9]+")


@dataclass(frozen=True)
class Preferences:
    """Those that the service knows. A preference is only a hint, so a malformed one is ignored."""

    respond_async: bool
    wait: float | None


def preferences(headers: Headers) -> Preferences:
    stated: dict[str, str] = {}
    for (name, value), *_ in _elements(headers, "prefer"):
        stated.setdefault(name, value)
    wait = stated.get("wait", "")
    return Preferences(
        respond_async=stated.get("respond-async") == "",
        wait=float(wait) if _SECONDS.fullmatch(wait) else None,
    )


def qualities(headers: Headers, header: str) -> dict[str, float]:
    """How much each listed choice is wanted, from 0 for not at all to 1."""
    found = {}
    for (name, _), *parameters in _elements(headers, header):
        quality = dict(parameters).get("q", "")
        found[name] = float(quality) if _QUALITY.fullmatch(quality) else 1
    return found


def _elements(headers: Headers, header: str) -> Iterator[list[tuple[str, str]]]:
    """Each element of the list, over all its lines: its name and value, then its parameters'."""
    for line in headers.getlist(header):
        for element in _ELEMENT.findall(line):
            yield [_name_and_value(part) for part in _PART.findall(element)]


def _name_and_value(part: str) -> tuple[str, str]:
    name, _, value = (each.strip() for each in part.partition("="))
    if len(value) > 1 and value[0] == value[-1] == '"':
        value = re.sub(r"\\(.)", r"\1", value[1:-1])
    return name.lower(), value
