"""What a row is. Each reading gives the roles that go with it, or None if it does not fit."""

from typing import Protocol

import numpy as np

from app.tables.layout import ids, names, sweeps
from app.tables.layout.clocks import find_clocks
from app.tables.layout.evidence import as_summary
from app.tables.layout.frequencies import as_frequencies
from app.tables.layout.logs import as_entities, as_events
from app.tables.layout.names import is_called
from app.tables.layout.statuses import statuses
from app.tables.layout.structure import (
    SAMPLED_ROWS,
    Roles,
    Structure,
    correlation,
    given,
    having,
    run_keys,
    sampled,
)
from app.tables.layout.sweeps import SEVERAL_ROWS
from app.tables.table import RowKind
from app.tables.text.flags import as_flags

_FEWEST_UNNAMED_STEPS = 30
_FEWEST_NUMBERED = 6  # fewer whole numbers may rise by one by chance
_SMOOTH = 0.7  # a correlation between neighbouring rows that separate values do not reach


class Reading(Protocol):
    def __call__(self, columns: Structure, roles: Roles, *, sure: bool) -> Roles | None:
        """With `sure`, the kind is known, and only the roles are wanted."""


def _as_numbered_runs(columns: Structure, roles: Roles, *, sure: bool) -> Roles | None:
    """The run's number, with the settings, singles out each row."""
    if not (runs := having(roles, "replication")) and not having(roles, "scenario"):
        return None
    if columns.rows_for_each(*run_keys(roles)) >= SEVERAL_ROWS:
        keys = _step_names(columns, roles) + list(filter(None, [ids.named_entity(columns, roles)]))
        keys += having(roles, "time")
        candidates = sweeps.possible_settings(columns, roles | given("other", keys))
        settings = runs and sweeps.telling_apart(
            columns, [*having(roles, "scenario"), *runs], candidates
        )
        if not settings or any(_is_a_long_count(columns, name) for name in settings):
            return None
    return _as_runs(columns, roles, sure=True)


def _is_a_long_count(columns: Structure, name: str) -> bool:
    """Steps or customers by another name; few sweeps give a setting so many values from 0 or 1."""
    return columns.count(name) >= _FEWEST_UNNAMED_STEPS and columns.is_counter(name)


def _as_runs(columns: Structure, roles: Roles, *, sure: bool) -> Roles | None:
    """There are scenarios, or a column for each of them."""
    roles = roles | given("other", statuses(columns, roles))
    found = roles | given("other", _bare_ids(columns, roles))
    for name in columns.open(found):
        is_last_step = is_called(name, names.STEP_NAME) and columns.count(name) == 1
        is_epoch = is_called(name, names.MOMENT_NAME, names.TIME_NAME) and np.all(
            columns.numbers(name) > 1e9
        )
        if is_last_step or is_epoch or columns.types[name] == "timestamp":
            found[name] = "other" if having(found, "time") else "time"
    factors = sweeps.planned(columns, found)
    factors += [name for name in _texts(columns, found, factors) if name not in factors]
    factors = factors or sweeps.swept_once(columns, found)
    if all(name in factors or columns.is_text(name) for name in columns.open(found)):
        factors = factors if having(found, "measure") else list(filter(columns.is_text, factors))
    found |= sweeps.with_unnamed_replication(columns, found, factors)
    found |= given("other", _row_numbers(columns, found))
    return (
        found
        if sure or run_keys(found) or sweeps.are_rivals(columns, columns.open(found))
        else None
    )


def _row_numbers(columns: Structure, roles: Roles) -> list[str]:
    """A first column of numbers that goes 1, 2, 3 through the named scenarios, or through each."""
    numeric = [name for name in columns.searched(roles) if not columns.is_text(name)]
    if len(numeric) < 2 or not (scenarios := having(roles, "scenario")):
        return []
    first = numeric[0]
    if not columns.is_counter(first) or columns.count(first) < _FEWEST_NUMBERED:
        return []
    counts_on = np.diff(columns.numbers(first)) == 1
    return (
        [first]
        if (counts_on | (np.diff(columns.key(*scenarios)) != 0)).all()
        and (counts_on.all() or columns.count(*scenarios) < columns.rows / 2)
        else []
    )


def _bare_ids(columns: Structure, roles: Roles) -> list[str]:
    """Ids that differ in every row, and a first column that counts the rows."""
    numeric = [name for name in columns.searched(roles) if not columns.is_text(name)]
    if having(roles, "replication") or len(numeric) < 2:
        return []
    if sweeps.swept_once(columns, roles) and columns.rows <= 12:
        return []
    leading = [name for name in numeric[:1] if columns.is_counter(name)]
    found = [*leading, *filter(None, [ids.serial(columns, roles)])]
    return [name for name in found if columns.count(name) == columns.rows > 2]


def _texts(columns: Structure, roles: Roles, factors: list[str]) -> list[str]:
    """Text with few values names scenarios, unless the runs are told apart without it."""
    scenarios = [*having(roles, "scenario"), *factors]
    texts = [
        name
        for name in columns.searched(roles | given("other", statuses(columns, roles)))
        if columns.is_text(name)
        and 1 < len(columns.cells[name].words) <= columns.rows / 2
        and columns.is_full(name)
    ]
    keys = [*scenarios, *having(roles, "replication", "time")]
    if texts and scenarios and columns.count(*keys) == columns.rows:
        return columns.constant_within(columns.key(*scenarios), texts)
    if having(roles, "replication") and columns.count(*keys) == columns.rows:
        return [name for name in texts if not _is_outcome(columns, name)]
    return texts


def _is_outcome(columns: Structure, name: str) -> bool:
    """Unless it follows a plan, a numbered run's true or false is what the run found."""
    return is_called(name, names.OUTCOME_NAME) or as_flags(columns.cells[name]) is not None


def _step_names(columns: Structure, roles: Roles) -> list[str]:
    """Those that count steps, or evenly spaced times; the surest first."""
    numeric = [name for name in columns.searched(roles) if not columns.is_text(name)]
    steps = [name for name in numeric if is_called(name, names.STEP_NAME)]
    times = [name for name in numeric if is_called(name, names.TIME_NAME, names.PERIOD_NAME)]
    times += [name for name in numeric if columns.types[name] == "timestamp"]
    return [name for name in steps if columns.count(name) > 1] + list(
        filter(columns.is_grid, times)
    )


def _as_even_steps(columns: Structure, roles: Roles, *, sure: bool) -> Roles | None:
    """A step, with the run and perhaps an agent, singles out each row."""
    for time in (
        having(roles, "time") or _step_names(columns, roles) or _unnamed_steps(columns, roles)
    ):
        found = roles | given("time", [time])
        found |= given("scenario", sweeps.constant_in_runs(columns, found))
        keys = [*run_keys(found), time]
        if columns.rows_for_each(*keys) >= SEVERAL_ROWS:
            if (agent := ids.named_entity(columns, found)) and _is_panel(columns, found, agent):
                found[agent] = "entity"
                keys.insert(0, agent)
            settings = sweeps.telling_apart(columns, keys, sweeps.possible_settings(columns, found))
            found |= sweeps.as_run_keys(columns, found, settings)
        elif ids.named_entity(columns, found) and not is_called(time, names.STEP_NAME):
            continue
        series = having(found, "scenario", "replication", "entity")
        if time in roles or columns.rows_for_each(*series, time) < 1.1:
            is_daily_sample = is_called(time, names.PERIOD_NAME) and not (
                having(found, "replication") or _is_smooth(columns, found, time)
            )
            if not is_daily_sample or sure:
                return found | _other_clocks(columns, found)
    return None


def _is_panel(columns: Structure, roles: Roles, agent: str) -> bool:
    """Whether agents are written down step after step, as opposed to when something happens."""
    if any(is_called(name, *names.EVENT_NAMES[:2]) for name in columns.open(roles)):
        return False
    keys, (time, *_) = [*run_keys(roles), agent], having(roles, "time")
    steps_each = columns.count(*keys, time) / columns.count(*keys)
    return steps_each >= (SEVERAL_ROWS if is_called(time, names.STEP_NAME) else 10)


def _unnamed_steps(columns: Structure, roles: Roles) -> list[str]:
    """An evenly spaced column, by any name, along which the others move smoothly."""
    if ids.named_entity(columns, roles) or columns.rows < _FEWEST_UNNAMED_STEPS:
        return []
    grids = [
        name
        for name in columns.searched(roles)
        if not columns.is_text(name)
        and not (names.is_id_name(name) or is_called(name, names.SETTING_NAME))
        and columns.is_full(name)
        and np.nanmin(sampled(columns.numbers(name))) <= np.nanstd(sampled(columns.numbers(name)))
        and columns.is_grid(name)
        and columns.count(name) >= _FEWEST_UNNAMED_STEPS
    ]
    if not grids or find_clocks(columns, roles | given("other", grids)):
        return []
    step = max(grids, key=columns.count)
    has_runs = having(roles, "replication") or columns.rows_for_each(step) >= SEVERAL_ROWS
    sizes = columns.sizes(step)
    is_even = has_runs and sizes.min() == sizes.max()
    return [step] if is_even or (sizes.max() == 1 and _is_smooth(columns, roles, step)) else []


def _is_smooth(columns: Structure, roles: Roles, along: str) -> bool:
    """Whether at least half of the measures are close to their values a step before."""
    order = np.lexsort([columns.key(along), columns.key(*run_keys(roles))])[:SAMPLED_ROWS]
    others = [name for name in columns.searched(roles) if name != along]
    series = [columns.numbers(name)[order] for name in others if not columns.is_text(name)]
    smooth = [correlation(each[1:], each[:-1]) > _SMOOTH for each in series]
    return any(smooth) and sum(smooth) >= len(smooth) / 2


def _other_clocks(columns: Structure, roles: Roles) -> Roles:
    clocks = find_clocks(columns, roles)[1:]
    named = [name for name in clocks if is_called(name, names.TIME_NAME, names.MOMENT_NAME)]
    stamps = [name for name in columns.open(roles) if columns.types[name] == "timestamp"]
    return given("other", [*named, *stamps, *_step_names(columns, roles)])


def _as_steps(columns: Structure, roles: Roles, *, sure: bool) -> Roles | None:
    """Uneven times; or no times, but many rows to a run, or an index and a smooth course."""
    found = roles | given("time", find_clocks(columns, roles)[:1])
    found |= given("scenario", sweeps.constant_in_runs(columns, found))
    if having(found, "time"):
        texts = _texts(columns, found, [])
        found |= given("scenario", [*texts, *_blocks(columns, found)])
        return found if sure or columns.open(found) or having(found, "measure") else None
    if having(found, "replication"):
        if not sure and (
            sweeps.passes_of(columns, roles) is not None or _are_copies(columns, roles)
        ):
            return None
        return found | given("scenario", [*_texts(columns, found, []), *_blocks(columns, found)])
    index = [name for name in having(roles, "other") if is_called(name, names.UNNAMED)]
    is_long = columns.rows >= _FEWEST_UNNAMED_STEPS and not having(found, "scenario")
    if index and is_long and _is_smooth(columns, roles, index[0]):
        return None if sweeps.planned(columns, roles) and not sure else found
    return found if sure else None


def _blocks(columns: Structure, roles: Roles) -> list[str]:
    """Settings under which the run numbers, or else the times, start again."""
    if not (keys := having(roles, "replication") or having(roles, "time")):
        return []
    restarts = np.diff(columns.key(keys[0]), prepend=0) < 0
    if not 0 < restarts.sum() < columns.rows / 3:
        return []
    return columns.constant_within(restarts.cumsum(), sweeps.possible_settings(columns, roles))


def _are_copies(columns: Structure, roles: Roles) -> bool:
    """Rows that share a run number or a seed, and agree in every measure, are no series."""
    measures = [name for name in columns.open(roles) if not columns.is_text(name)]
    return columns.constant_within(columns.key(*run_keys(roles)), measures) == measures


def _as_values(columns: Structure, roles: Roles, *, sure: bool) -> Roles:
    found = roles | given("other", _bare_ids(columns, roles))
    return found | given("time", find_clocks(columns, found)[:1])


# From the reading that asks most of a table to the one that fits any.
READINGS: list[tuple[RowKind, Reading]] = [
    ("run", _as_numbered_runs),
    ("frequency", as_frequencies),
    ("step", _as_even_steps),
    ("run", as_summary),
    ("event", as_events),
    ("entity", as_entities),
    ("step", _as_steps),
    ("run", _as_runs),
    ("value", _as_values),
]
