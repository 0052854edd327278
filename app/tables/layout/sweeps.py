"""The columns that tell runs apart: a sweep's settings, and the numbers of its replications."""

import re
from collections.abc import Sequence

import numpy as np
from scipy import special

from app.tables.layout import names
from app.tables.layout.names import is_called
from app.tables.layout.statuses import statuses
from app.tables.layout.structure import (
    Levels,
    Roles,
    Structure,
    given,
    having,
    present,
    run_keys,
    sampled,
)

MOST_LEVELS = 200
SEVERAL_ROWS = 1.5  # a run; fewer are runs of which some were saved twice
_MOST = 0.6  # of a grid's cells; the other runs may have failed
_MOST_NAMED = 15  # more rows with a name each are likelier to be people or things
_RARE = 0.025  # a balance that chance gives less often than this was planned
_NO_EFFECT = 0.001  # the p-value above which a counter is taken to change nothing
_MOST_PASSES = 50  # more passes through the run numbers are steps, written a step at a time
_SPREAD_OF_MEANS = 0.3  # runs' means vary by less than this share; single durations by more


def named_keys(columns: Structure, roles: Roles) -> Roles:
    """The scenario and the replication, where their names say so."""
    found: Roles = {}
    if any(name.endswith(names.SIMIO_RESPONSE) for name in columns.cells):
        for name in columns.open(roles):
            is_control = name.endswith(names.SIMIO_CONTROL) or is_called(name, names.SCENARIO_NAME)
            is_response = name.endswith(names.SIMIO_RESPONSE)
            found[name] = "scenario" if is_control else "measure" if is_response else "other"
        return found
    for name in columns.open(roles):
        is_factor = is_called(name, names.FACTOR_NAME) and columns.is_text(name)
        if is_called(name, names.SCENARIO_NAME) or (is_factor and columns.is_full(name)):
            found[name] = "scenario"
    marked = list(filter(names.MARKED_SETTING.fullmatch, columns.open(roles | found)))
    named = having(roles | found, "scenario")
    tell_more = marked and columns.count(*named, *marked) > columns.count(*named)
    for name in marked:
        is_setting = tell_more and columns.count(name) > 1 and not _is_seed(name)
        found[name] = "scenario" if is_setting else "other"
    if (
        marked
        and {"number", "state"} <= set(columns.open(roles))
        and not having(roles, "replication")
    ):
        return found | {"number": "replication"}  # Optuna's trials
    numbers = [
        name
        for pattern in names.REPLICATION_NAMES
        for name in columns.open(roles)
        if is_called(name, pattern)
        and (columns.is_whole(name) or (columns.is_text(name) and columns.is_full(name)))
    ]
    # One seed throughout is the study's, and numbers no runs.
    usable = [name for name in numbers if not _is_seed(name) or columns.count(name) > 1]
    if usable and all(map(_is_seed, usable)):
        usable = _numbering_seeds(columns, roles | found, usable[0]) or usable
    first = [] if having(roles, "replication") else sorted(usable, key=columns.is_text)[:1]
    return found | given("other", numbers) | given("replication", first)


def _is_seed(name: str) -> bool:
    return is_called(re.split("[./]", name)[-1], names.SEED_NAME)


def _numbering_seeds(columns: Structure, roles: Roles, seed: str) -> list[str]:
    """Run numbers by any name, of which a few were given the same seed by mistake."""
    return [
        name
        for name in columns.searched(roles)
        if columns.count(seed) < columns.count(name) < columns.rows
        and columns.is_counter(name)
        and _goes_with(columns, seed, name)
    ]


def _goes_with(columns: Structure, seed: str, run: str) -> bool:
    """Whether each run number has one value of it, and most have their own, as with a seed."""
    runs = columns.count(run)
    return columns.is_whole(seed) and columns.count(run, seed) == runs < 2 * columns.count(seed)


def possible_settings(columns: Structure, roles: Roles) -> list[str]:
    most = min(MOST_LEVELS, columns.rows // 2)
    return [
        name
        for name in columns.searched(roles)
        if columns.types[name] != "timestamp"
        and columns.has_few_values(name, most)
        and columns.is_full(name)
    ]


def telling_apart(columns: Structure, keys: Sequence[str], candidates: Sequence[str]) -> list[str]:
    """The settings under which the keys repeat, and with which they single out every row.

    A measure with few values may do that too, by luck. But each value of a setting meets most
    values of the keys, and the most evenly shared columns are tried first.
    """
    if columns.count(*keys) == columns.rows:
        return []
    chosen: list[str] = []
    for name in sorted(candidates, key=lambda name: _unevenness(columns, name)):
        pairs = columns.count(name) * columns.count(keys[-1])
        meets_most = columns.count(name, keys[-1]) >= _MOST * pairs
        if meets_most and columns.count(*keys, *chosen, name) > columns.count(*keys, *chosen):
            chosen.append(name)
            if columns.count(*keys, *chosen) == columns.rows:
                break
    repeats = columns.count(*keys, *chosen) < columns.rows
    sparse = columns.rows < _MOST * columns.count(*keys[:-1], *chosen) * columns.count(keys[-1])
    return [] if repeats or sparse else chosen


def _unevenness(columns: Structure, name: str) -> float:
    sizes = columns.sizes(name)
    return float(sizes.std() / sizes.mean())


def constant_in_runs(columns: Structure, roles: Roles) -> list[str]:
    """Where a run has many rows: what is constant within each run, and shared by several."""
    keys = run_keys(roles)
    if not having(roles, "replication") or columns.rows_for_each(*keys) < SEVERAL_ROWS:
        return []
    settings = possible_settings(columns, roles | given("other", statuses(columns, roles)))
    constant = columns.constant_within(columns.key(*keys), settings)
    return [
        name
        for name in constant
        if columns.count(name) <= columns.count(*keys) / 2
        or columns.is_grid(name)
        or (_is_one_iteration(columns, roles) and _is_round(columns, name))
    ]


def _is_one_iteration(columns: Structure, roles: Roles) -> bool:
    """Then every run is of another scenario."""
    return (iteration := _iteration(columns, roles)) is not None and columns.count(iteration) == 1


def _is_round(columns: Structure, name: str) -> bool:
    """Whether a person may have typed its values."""
    values = np.unique(present(sampled(columns.numbers(name))))
    return all(np.isclose(float(f"{value:.3g}"), value, rtol=1e-9, atol=0) for value in values)


def as_run_keys(columns: Structure, roles: Roles, keys: Sequence[str]) -> Roles:
    """Of the columns under which ids or steps start again, the longest counter numbers the runs.

    In a design of several factors, one with fewer values than another factor is a factor too.
    """
    counters = [
        name
        for name in keys
        if columns.is_counter(name)
        and not is_called(name, names.SETTING_NAME)
        and (len(keys) < 3 or all(columns.count(name) >= columns.count(key) for key in keys))
    ]
    longest = [] if having(roles, "replication") else sorted(counters, key=columns.count)[-1:]
    return given("scenario", keys) | given("replication", longest)


def _iteration(columns: Structure, roles: Roles) -> str | None:
    """Mesa counts `RunId` through the whole sweep, and `iteration` within each scenario."""
    named = [name for name in having(roles, "other") if names.letters(name) == "iteration"]
    if not named or not (runs := having(roles, "replication")):
        return None
    return named[0] if columns.count(*runs, *named) == columns.count(*runs) else None


def planned(columns: Structure, roles: Roles) -> list[str]:
    """Where a row is a run: the settings, which are more regular than chance would make them."""
    candidates, scenarios = possible_settings(columns, roles), having(roles, "scenario")
    for run in filter(None, [_iteration(columns, roles), *having(roles, "replication")]):
        if found := telling_apart(columns, [*scenarios, run], candidates):
            return found
    copied = _copied_with_seeds(columns, scenarios, candidates)
    candidates = [name for name in candidates if name not in copied]
    if scenarios and columns.rows < 12:
        return []  # within one named scenario, a short run of equal counts may be chance
    factorial: list[str] = []
    for name in candidates:
        sizes = columns.sizes(*scenarios, *factorial, name)
        cells = columns.count(*scenarios, *factorial)
        if cells == columns.rows and _unevenness(columns, name):
            continue  # where each row is a cell already, any column would seem to fit the design
        if sizes.min() == sizes.max() and len(sizes) in (cells, cells * columns.count(name)):
            factorial.append(name)
    if factorial and _chance_of_balance(columns, factorial) > _RARE:
        factorial = []
    return [name for name in candidates if name in factorial or is_regular(columns, name)]


def _copied_with_seeds(
    columns: Structure, scenarios: Sequence[str], candidates: Sequence[str]
) -> list[str]:
    """Results that repeat because the seeds do, and so look as planned as a setting."""
    seeds = [name for name in columns.cells if _is_seed(name) and columns.count(name) > 1][:1]
    if not seeds or columns.count(*scenarios, *seeds) == columns.rows:
        return []
    copied = columns.constant_within(columns.key(*scenarios, *seeds), candidates)
    return [name for name in copied if not _is_round(columns, name)]


def _chance_of_balance(columns: Structure, factors: Sequence[str]) -> float:
    """That n rows, thrown at random into k cells, fill them equally: n! / ((n/k)!^k k^n)."""
    n, k = columns.rows, columns.count(*factors)
    return float(np.exp(special.gammaln(n + 1) - k * special.gammaln(n / k + 1) - n * np.log(k)))


def is_regular(columns: Structure, name: str) -> bool:
    """Whether the values come in blocks of one length, in a cycle, or all but equally often."""
    levels, period, rows = columns.key(name), columns.count(name), columns.rows
    lengths = np.diff(np.flatnonzero(np.diff(levels)) + 1, prepend=0, append=rows)
    if rows >= 6 and lengths.min() == lengths.max() > 1:
        return True
    if rows >= max(3 * period, 12) and np.array_equal(levels[period:], levels[:-period]):
        return True
    if len(lengths) == period and lengths.min() >= max(5, lengths.max() / 2):
        return True  # blocks from which some runs are missing
    chi_square = rows * _unevenness(columns, name) ** 2
    return (
        period > 2
        and rows >= 5 * period
        and float(special.chdtr(period - 1, chi_square)) < _RARE / 25
    )


def with_unnamed_replication(columns: Structure, roles: Roles, factors: Sequence[str]) -> Roles:
    """In a grid with a row for each cell, a counter that moves no measure numbers the runs."""
    found = given("scenario", factors)
    keys = [*having(roles, "scenario"), *factors]
    if having(roles, "replication") or len(keys) < 2 or columns.count(*keys) < columns.rows:
        return found
    measures = [name for name in columns.searched(roles | found) if not columns.is_text(name)]
    idle, seeds = {}, {}
    for name in filter(columns.is_counter, factors):
        if columns.count(name) <= 2 or is_called(name, names.SETTING_NAME):
            continue
        seeds[name] = [
            s for s in (*factors, *measures) if s != name and _goes_with(columns, s, name)
        ]
        others = [key for key in keys if key not in (name, *seeds[name])]
        if others and columns.count(*others) < columns.rows:
            moved = [each for each in measures if each not in seeds[name]]
            idle[name] = min((_p_of_no_effect(columns, name, others, m) for m in moved), default=0)
    if idle and max(idle.values()) > _NO_EFFECT / len(measures or [0]):
        run = max(idle, key=idle.__getitem__)
        found |= given("other", seeds[run]) | {run: "replication"}
    return found


def _p_of_no_effect(columns: Structure, factor: str, others: Sequence[str], measure: str) -> float:
    """The F test of the factor, with the cells of the other keys as blocks."""
    values, levels = np.nan_to_num(columns.numbers(measure)), columns.key(factor)
    blocks = columns.key(*others)
    left = values - (np.bincount(blocks, values) / np.bincount(blocks))[blocks]
    effect = (np.bincount(levels, left) / np.bincount(levels))[levels]
    between = columns.count(factor) - 1
    within = columns.rows - blocks.max() - 1 - between
    ratio = (effect**2).sum() / between / (((left - effect) ** 2).sum() / within)
    return float(np.nan_to_num(special.fdtrc(between, within, ratio), nan=1))


def swept_once(columns: Structure, roles: Roles) -> list[str]:
    """What names or sets each scenario, where each has a single row."""
    is_sweep = _is_one_iteration(columns, roles)
    if (run_keys(roles) and not is_sweep) or not 2 <= columns.rows <= MOST_LEVELS:
        return []
    distinct = [
        name
        for name in columns.searched(roles)
        if columns.count(name) == columns.rows
        and columns.is_full(name)
        and not is_called(name, names.STEP_NAME, names.TIME_NAME, names.PERIOD_NAME)
        and not names.is_id_name(name)
    ]
    numeric = [name for name in columns.searched(roles) if not columns.is_text(name)]
    if (
        numeric
        and columns.rows <= _MOST_NAMED
        and (texts := list(filter(columns.is_text, distinct)))
    ):
        return texts[:1]
    for name in (name for name in distinct if name in numeric):
        is_named = is_called(name, names.SETTING_NAME)
        if not (columns.is_grid(name) or ((is_sweep or is_named) and _is_round(columns, name))):
            continue
        ranks = [columns.key(other) for other in numeric if other != name]
        is_followed = any(abs(np.corrcoef(columns.key(name), each)[0, 1]) > 0.9 for each in ranks)
        is_plain = columns.rows >= 4 and (is_named or columns.rows <= 2 * _MOST_NAMED)
        if is_sweep or (is_plain and (is_followed or (is_named and columns.is_grid(name)))):
            return [name]
    return []


def by_iteration(columns: Structure, roles: Roles) -> Roles:
    """Numbers that start again in each scenario let runs be paired, so they are preferred."""
    if (iteration := _iteration(columns, roles)) is None:
        return {}
    if columns.count(*having(roles, "scenario"), iteration) != columns.count(*run_keys(roles)):
        return {}
    return given("other", having(roles, "replication")) | {iteration: "replication"}


def are_rivals(columns: Structure, measures: list[str]) -> bool:
    """Whether the columns hold one measure, each for another scenario."""
    if len(measures) < 2 or any(map(columns.is_text, measures)):
        return False
    if names.name_rivals(measures):
        return True
    if not names.are_numbered_alike(measures):
        return False
    samples = [present(sampled(columns.numbers(name))) for name in measures]
    return all(len(each) and each.std() < _SPREAD_OF_MEANS * abs(each.mean()) for each in samples)


def passes_of(columns: Structure, roles: Roles) -> Levels | None:
    """For each row, which pass through its scenario's run numbers it is in, counted from 0.

    None unless the numbers go round a few times, as they do when a factor is left out of the file.
    """
    if not (runs := having(roles, "replication")) or columns.count(*runs) < 2:
        return None
    key, scenario = columns.key(*run_keys(roles)), columns.key(*having(roles, "scenario"))
    sizes = np.bincount(key)
    if sizes.mean() < SEVERAL_ROWS or sizes.max() > _MOST_PASSES:
        return None
    passes = np.empty(columns.rows, np.intp)
    passes[np.argsort(key, kind="stable")] = np.arange(columns.rows) - np.repeat(
        sizes.cumsum() - sizes, sizes
    )
    order = np.argsort(scenario, kind="stable")
    goes_back = (np.diff(passes[order]) < 0) & (np.diff(scenario[order]) == 0)
    return None if goes_back.any() else passes
