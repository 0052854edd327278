"""The columns that tell when something happened, as opposed to how long it took."""

import re
from collections.abc import Sequence

import numpy as np

from app.tables.layout import names, sweeps
from app.tables.layout.names import is_called
from app.tables.layout.stages import Stage, find_stages
from app.tables.layout.structure import (
    SAMPLED_ROWS,
    Roles,
    Structure,
    correlation,
    having,
    present,
    run_keys,
    sampled,
)
from app.tables.table import Table

_MOSTLY = 0.8  # logs have slips of the pen, and zeros for those who never got that far
_FEWEST_UNNAMED = 20  # rows; fewer may rise, or be evenly spread, by chance
_FLAT_KURTOSIS = 2.4  # between the uniform's 1.8 and the normal's 3
_GROWS_WITH = 0.8  # a correlation
_DAY = 86_400
_DAY_NAME = re.compile(
    "(?:week|obs(?:ervation)?)?(?:day|date|session)(?:no|nr|number|id)?|tag|datum|jour|d[ií]a"
    "|fecha|hari|tanggal"
)


def clocks_of(table: Table) -> list[str]:
    """The `time` column, then the later clocks in the order in which an entity passes them."""
    if not (times := table.named("time")):
        return []
    others = [h.name for h in table.headings if h.role == "other" and h.holds is None]
    kind = next(h.type for h in table.headings if h.name == times[0])
    alike = [h.name for h in table.headings if h.name in others and h.type == kind]
    columns = Structure({name: table.typed_cells(name) for name in [times[0], *alike]})
    with np.errstate(all="ignore"):
        staged = _clocks_of_stages(columns, list(columns.cells))
        later = [name for name in alike if name in staged or _follows(columns, name, times[0])]
        return [times[0], *_in_order(columns, later, times[0])]


def day_column(table: Table, clock: str) -> str | None:
    """The one that says on which day this clock's times of day fell."""
    if table.type_of(clock) != "duration":
        return None
    dates = [name for name in table.names if has_dates(table, name)]
    named = [name for name in table.names if _DAY_NAME.fullmatch(names.letters(name))]
    return next(iter(dates + named), None)


def has_dates(table: Table, name: str) -> bool:
    return table.type_of(name) == "timestamp" and not (table.cells(name).numbers % _DAY).any()


def keep_time(table: Table, clocks: Sequence[str]) -> bool:
    """Whether a table's clocks behave as clocks, whatever they are called."""
    roles: Roles = {h.name: h.holds or h.role for h in table.headings}
    keys = having(roles, "scenario", "replication", "entity")
    columns = Structure({name: table.typed_cells(name) for name in [*clocks, *keys]})
    with np.errstate(all="ignore"):
        return any(runs_as_a_clock(columns, roles, name, clocks) for name in clocks) or (
            _is_spread_evenly(columns, clocks[0]) and len(clocks) == 1
        )


def stages_among(table: Table, clocks: Sequence[str]) -> list[Stage]:
    return find_stages(Structure({name: table.typed_cells(name) for name in clocks}), clocks)


def find_clocks(columns: Structure, roles: Roles) -> list[str]:
    """The first clock, then the later ones."""
    paced, declared = _keeping_pace(columns, roles), having(roles, "time")
    staged = _clocks_of_stages(columns, [*declared, *columns.searched(roles)])
    if not staged or (declared and not set(staged) & set(paced)):
        return paced
    if not set(staged) & set(paced):
        paced = []  # the stages are timed from each entity's own start
    rest = [name for name in dict.fromkeys([*paced, *staged]) if name not in declared]
    return [*declared, *_in_order(columns, rest, rest[0])]


def _clocks_of_stages(columns: Structure, among: Sequence[str]) -> list[str]:
    return [clock for stage in find_stages(columns, among) for clock in (stage.start, stage.end)]


def _keeping_pace(columns: Structure, roles: Roles) -> list[str]:
    """One sure clock is found, and leads to the others."""
    candidates = [name for name in columns.searched(roles) if _may_be_clock(columns, name)]
    if declared := having(roles, "time"):
        first = declared[0]
    else:
        sure = [name for name in candidates if _is_clock(columns, roles, name, candidates)]
        if not sure:
            return []
        anchor = max(sure, key=lambda name: _preference(columns, name))
        earlier = [
            name
            for name in candidates
            if _follows(columns, anchor, name)
            and (
                name in sure
                or _is_moment_name(name)
                or (_is_close(columns, anchor, name) and not columns.is_grid(name))
            )
        ]
        first = _in_order(columns, [anchor, *earlier], anchor)[0]
    later = [name for name in candidates if _follows(columns, name, first)]
    return [first, *_in_order(columns, later, first)]


def _may_be_clock(columns: Structure, name: str) -> bool:
    if columns.types[name] == "timestamp":
        return True
    if columns.is_text(name) or names.is_id_name(name):
        return False
    if is_called(name, names.DURATION_NAME, names.ENTITY_NAME, names.SETTING_NAME):
        return False
    if is_called(name, names.TALLY_NAME) and columns.is_whole(name):
        return False
    return len(np.unique(present(sampled(columns.numbers(name))))) > 1


def _is_moment_name(name: str) -> bool:
    return is_called(name, names.MOMENT_NAME, names.TIME_NAME)


def _is_clock(columns: Structure, roles: Roles, name: str, others: Sequence[str]) -> bool:
    """A column called time may be a duration, and one with any name may be a clock."""
    if columns.types[name] == "timestamp":
        return True
    if columns.types[name] == "number" and _answers_a_setting(columns, roles, name):
        return False
    if _is_moment_name(name) and _rises(columns, roles, name):
        return True
    if any(_are_named_pair(columns, other, name) for other in others):
        return runs_as_a_clock(columns, roles, name, others)
    if columns.rows < _FEWEST_UNNAMED or columns.is_grid(name):
        return False
    is_time_of_day = columns.types[name] == "duration" and np.nanmin(columns.numbers(name)) > 3_600
    if not (is_time_of_day or _is_spread_evenly(columns, name)):
        return False
    if len(columns.cells) > 1 and _rises(columns, roles, name):
        return True
    # The rows are in no order, so it takes a second column that keeps pace with this one.
    return any(
        _follows(columns, other, name)
        and (_is_moment_name(name) or _is_close(columns, other, name))
        and not columns.is_counter(other)
        for other in others
    ) and bool(is_time_of_day or runs_as_a_clock(columns, roles, name, others))


def runs_as_a_clock(columns: Structure, roles: Roles, name: str, others: Sequence[str]) -> bool:
    """It rises, through the file or with an id; or another clock stays a short way behind it.

    Of two figures that merely grow together, the difference grows with them.
    """
    serials = [n for n in columns.searched(roles) if n != name and _numbers_rows(columns, n)]
    if any(_rises(columns, roles, name, by) for by in [None, *having(roles, "entity"), *serials]):
        return True
    times = sampled(columns.numbers(name))
    return any(
        _follows(columns, other, name)
        and _is_close(columns, other, name)
        and correlation(sampled(columns.numbers(other)) - times, times) < _GROWS_WITH
        for other in others
    )


def _numbers_rows(columns: Structure, name: str) -> bool:
    return (names.is_id_name(name) or is_called(name, names.ENTITY_NAME)) and columns.is_whole(name)


def _are_named_pair(columns: Structure, later: str, earlier: str) -> bool:
    """Whole numbers under such names may be each run's counts of arrivals and departures."""
    return (
        all(is_called(name, names.MOMENT_NAME) for name in (later, earlier))
        and not columns.is_whole(earlier)
        and _follows(columns, later, earlier)
        and _is_close(columns, later, earlier)
    )


def _answers_a_setting(columns: Structure, roles: Roles, name: str) -> bool:
    """In a sweep, a measure rises with the setting. A clock rises with nothing but the day."""
    if columns.rows > SAMPLED_ROWS or is_called(name, names.TIME_NAME):
        return False
    return any(
        correlation(columns.numbers(name), columns.numbers(setting)) > 0.95
        and sweeps.is_regular(columns, setting)
        and (is_called(setting, names.SETTING_NAME) or not columns.is_whole(setting))
        for setting in sweeps.possible_settings(columns, roles | {name: "time"})
    )


def keeps_time_of_events(columns: Structure, name: str) -> bool:
    """A weaker test, for a table whose ids and events show that it must have a clock."""
    return _may_be_clock(columns, name) and (
        is_called(name, names.TIME_NAME)
        or (not columns.is_grid(name) and _is_spread_evenly(columns, name))
    )


def _preference(columns: Structure, name: str) -> tuple[bool, bool, float]:
    """Bare dates come last, since the time of day is then in another column."""
    times = present(sampled(columns.numbers(name)))
    return bool((times % _DAY).any()), _is_moment_name(name), len(times)


def _rises(columns: Structure, roles: Roles, name: str, by: str | None = None) -> bool:
    """Whether it mostly rises within a run: from row to row, or in the order of another column."""
    run = columns.key(*run_keys(roles))[:SAMPLED_ROWS]
    order = np.lexsort([columns.key(by)[:SAMPLED_ROWS], run] if by else [run])
    steps = present(np.diff(columns.numbers(name)[order])[np.diff(run[order]) == 0])
    if len(moves := steps[steps != 0]) == 0 or len(steps) < 3:
        return False
    return bool((moves > 0).mean() >= (_MOSTLY if len(moves) > 30 else 1))


def _is_spread_evenly(columns: Structure, name: str) -> bool:
    """Moments fill a run from its start to its end, while durations bunch and have a tail."""
    times = present(sampled(columns.numbers(name)))
    if len(np.unique(times)) < _FEWEST_UNNAMED / 2:
        return False
    return bool(np.mean(((times - times.mean()) / times.std()) ** 4) < _FLAT_KURTOSIS)


def _follows(columns: Structure, later: str, earlier: str) -> bool:
    """Whether in most rows the one comes after the other, and keeps pace with it."""
    if later == earlier or columns.types[later] != columns.types[earlier]:
        return False
    start, end = sampled(columns.numbers(earlier)), sampled(columns.numbers(later))
    after = end >= start
    if not after.any() or after.sum() < _MOSTLY * np.count_nonzero(~np.isnan(end - start)):
        return False
    if columns.types[later] == "timestamp":
        return bool(np.ptp(end[after]) > 0)
    if not _may_be_clock(columns, later):
        return False
    if is_called(later, names.MOMENT_NAME):
        return correlation(start[after], end[after]) > 0.5
    keeps_pace = correlation(start[after], end[after]) > 0.9
    return keeps_pace and end[after].std() < 3 * start[after].std() and not columns.is_grid(later)


def _is_close(columns: Structure, later: str, earlier: str) -> bool:
    """Whether the time between them is short beside the length of the run."""
    start = sampled(columns.numbers(earlier))
    return bool(np.nanstd(sampled(columns.numbers(later)) - start) < 0.25 * np.nanstd(start))


def _in_order(columns: Structure, clocks: Sequence[str], origin: str) -> list[str]:
    """By how many of the others each comes after, in the rows that have both."""
    times = {name: sampled(columns.numbers(name)) for name in [origin, *clocks]}

    def passed(name: str) -> int:
        own = times[name]
        return sum(int((own > other).sum() > (own < other).sum()) for other in times.values())

    return sorted(clocks, key=passed)
