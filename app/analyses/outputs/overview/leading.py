"""Which of many measures to speak of first."""

import re
from collections.abc import Sequence

from app.analyses.outputs.overview.layout import Layout
from app.analyses.outputs.overview.schemas import MeasureFinding
from app.analyses.outputs.overview.terminating import AT_END, LAST_CHANGE, LENGTH
from app.tables.layout.names import CENTRE, statistics_in

_TELLING = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        "wait|queue(?:ing)?.?time|delay(?!s)",
        "total.?time|life.?time|in.?system|response.?time|sojourn",
        "utili[sz]|busy",
    )
]
_EXTREME = re.compile(":(?:max|min|count|stddev|sum)$")


def dullness(name: str, means: Sequence[float]) -> tuple[bool, bool, int]:
    """A key that sorts waits first, and extremes and measures that are always 0 last."""
    kinds = (i for i, pattern in enumerate(_TELLING) if pattern.search(name))
    return not any(means), bool(_EXTREME.search(name)), next(kinds, len(_TELLING))


def leading(layout: Layout, found: Sequence[MeasureFinding]) -> Sequence[MeasureFinding]:
    """The first two that tell most; a simulator's report lists all that it has, in its order."""
    if not layout.table.format.startswith(("arena", "omnetpp")):
        return _most_telling(layout, found)

    def rank(each: MeasureFinding) -> tuple[bool, bool, int]:
        return dullness(each.overview.name, [s.mean.estimate for s in each.overview.scenarios])

    first, *others = sorted(found, key=rank)
    others.sort(key=lambda each: (*rank(each)[:2], rank(each)[2] == rank(first)[2]))
    return [first, *others[:1]]


def _most_telling(layout: Layout, found: Sequence[MeasureFinding]) -> list[MeasureFinding]:
    """Of runs that end, when and how they did; of a summary, its means before their spreads."""
    by_name = {each.overview.name: each for each in found}
    if layout.has_one_run_each:
        return sorted(found, key=lambda each: _distance_from_a_mean(each.overview.name))[:2]
    first = found[0].overview.name
    when = [name for name in (LENGTH, first + LAST_CHANGE) if name in by_name][:1]
    columns = [name for name in layout.table.named("measure") if name in by_name]
    how = [name + AT_END * (name + AT_END in by_name) for name in columns]
    return [by_name[name] for name in [*when, *how] or by_name][:2]


def _distance_from_a_mean(name: str) -> tuple[bool, bool]:
    words = statistics_in(name)
    return not all(map(CENTRE.fullmatch, words)), not words
