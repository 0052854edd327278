"""Tables of other shapes, turned into one with a row a run or a step, and a column a measure."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import product
from typing import Literal

import numpy as np

from app.stats.core.arrays import Floats, Ints
from app.tables.layout.names import (
    METRIC_NAME,
    OUTCOME_NAME,
    UNNAMED,
    is_called,
    is_replication_name,
    letters,
    run_columns,
)
from app.tables.layout.statuses import failed_rows
from app.tables.layout.structure import Structure, given, present
from app.tables.layout.sweeps import are_rivals, passes_of
from app.tables.table import NO_WORD, AnyRole, Cells, Heading, Table, combined_levels
from app.tables.text.flags import as_flags

Reshaping = Literal["slots", "long", "wide", "turned", "rivals", "passes", "agents"]

_UNLIKE = 30  # a ratio of sizes that scenarios seldom give one measure
_KEY_ROLES = ("scenario", "replication", "time")
_MOST_METRICS = 500


def tidied(
    table: Table, corrections: Mapping[str, AnyRole], *, is_kind_given: bool
) -> tuple[Table, Reshaping | None]:
    if not (corrections or is_kind_given) and (found := _turned(table)):
        return _without_constants(found), "turned"
    if table.row_kind in ("entity", "event", "frequency"):
        return table, None
    table = _with_outcomes(table, corrections)
    if found := _from_long(table, corrections):
        return _without_constants(replace(found, row_kind=None)), "long"
    if found := _from_wide(table, corrections):
        return _without_constants(replace(found, row_kind=None)), "wide"
    if found := _from_rivals(table, corrections):
        return found, "rivals"
    if found := _with_passes(table):
        return found, "passes"
    if found := _over_agents(table):
        return found, "agents"
    return table, None


def _with_outcomes(table: Table, corrections: Mapping[str, AnyRole]) -> Table:
    """A run's true or false, or its one of two outcomes, is a measure of 1 or 0."""
    if table.row_kind != "run":
        return table
    headings, columns = [], {}
    for heading in table.headings:
        is_asked = corrections.get(name := heading.name) == "measure"
        is_free = heading.role == "other" and not heading.holds and name not in corrections
        if heading.type == "text" and (is_asked or is_free):
            cells = table.cells(name)
            if is_asked or failed_rows(name, cells) is None:
                title, flags = _outcome(name, cells, is_asked or is_called(name, OUTCOME_NAME))
                if flags is not None and {0, 1} <= set(flags):
                    heading = Heading(title, "number", "measure", heading.missing)
                    columns[title] = _numeric(flags)
        headings.append(heading)
    return replace(table, headings=headings, cells=lambda n: columns.get(n) or table.cells(n))


def _outcome(name: str, cells: Cells, is_sure: bool) -> tuple[str, Floats | None]:
    """Of two words that are not true and false, the rarer is the event."""
    flags = as_flags(cells)
    if flags is not None or not is_sure or len(cells.words) != 2:
        return name, flags
    rarer = int(np.bincount(cells.codes[cells.codes != NO_WORD], minlength=2).argmin())
    return f"{name} = {cells.words[rarer]}", np.where(
        cells.codes == NO_WORD, np.nan, cells.codes == rarer
    )


def _without_constants(table: Table) -> Table:
    """As in any other table, what never changes is no measure."""
    measures = table.named("measure")
    constant = {name for name in measures if np.ptp(table.cells(name).numbers) == 0}
    if len(table.lines) < 3 or len(constant) == len(measures):
        return table
    headings = [h.with_role("other") if h.name in constant else h for h in table.headings]
    return replace(table, headings=headings)


def _turned(table: Table) -> Table | None:
    """A name opens each row, and the columns, which have no names, are more alike than the rows."""
    label, *runs = table.names
    if len(runs) < 3 or not 2 <= len(table.lines) <= _MOST_METRICS:
        return None
    if not all(is_called(name, UNNAMED) or name.isdecimal() for name in runs):
        return None
    if table.type_of(label) != "text" or any(table.type_of(name) != "number" for name in runs):
        return None
    labels = [str(each) for each in table.cells(label).values()]
    values = np.array([table.cells(name).numbers for name in runs])
    sizes = np.ma.masked_invalid(np.arcsinh(values))
    is_named = len({re.sub(r"\d", "", each) for each in labels}) > 1
    if not is_named or not sizes.mean(axis=0).var() > 4 * sizes.mean(axis=1).var():
        return None
    if runs[0].isdecimal() and not _are_unlike(values.T):
        return None  # the numbers may be a setting's values
    columns = {"run": _numeric(np.arange(1.0, len(runs) + 1))}
    for row, name in enumerate(labels):
        while name in columns:
            name += "'"
        columns[name] = Cells.of([table.cells(run).value(row) for run in runs])
    headings = [Heading(name, "number", "measure", 0) for name in columns]
    headings[0] = headings[0].with_role("replication")
    lines = np.full(len(runs), table.lines[0])
    return Table(table.format, headings, lines, columns.__getitem__, table.notes, "run")


def _are_unlike(groups: Iterable[Floats]) -> bool:
    sizes = [np.abs(known).mean() for each in groups if (known := present(each)).any()]
    return bool(sizes) and max(sizes) > _UNLIKE * min(sizes)


def naming_measures(table: Table, corrections: Mapping[str, AnyRole]) -> str | None:
    """The column that says what a row measures: by its name or, if it has none, by its values.

    pandas leaves an index unnamed, and a run's results, joined end to end, have their names there.
    """
    for name in table.named("scenario"):
        if METRIC_NAME.fullmatch(letters(name)):
            return name
        if name in corrections or not is_called(name, UNNAMED) or table.type_of(name) != "text":
            continue
        levels, labels = table.cells(name).levels()
        has_runs = any(map(is_replication_name, table.named("replication")))
        if has_runs and len(labels) > 2 and np.diff(levels).all():
            return name
        for measure in table.named("measure")[:1] if len(labels) <= _MOST_METRICS else []:
            values = table.cells(measure).numbers
            if _are_unlike(values[levels == level] for level in range(len(labels))):
                return name
    return None


def _from_long(table: Table, corrections: Mapping[str, AnyRole]) -> Table | None:
    """One column names the measure, and others hold its values."""
    metric, measures = naming_measures(table, corrections), table.named("measure")
    if not metric or not measures or (len(measures) > 1 and not table.named("replication")):
        return None
    if not (keys := [h for h in table.headings if h.role in _KEY_ROLES and h.name != metric]):
        return None
    levels, names = table.cells(metric).levels()
    runs = combined_levels([table.cells(heading.name) for heading in keys])
    unique = len(np.unique(runs * (len(names) + 1) + levels)) == len(runs)
    clashes = any(heading.name in names for heading in keys)
    if not unique or clashes or levels.min() < 0 or len(names) * len(measures) > _MOST_METRICS:
        return None
    firsts = np.sort(np.unique(runs, return_index=True)[1])
    columns = {heading.name: _taken(table.cells(heading.name), firsts) for heading in keys}
    headings = list(keys)
    for measure, (level, name) in product(measures, enumerate(names)):
        source = np.full(len(firsts), -1)
        source[runs[levels == level]] = np.flatnonzero(levels == level)
        title = name if len(measures) == 1 else f"{name}: {measure}"
        columns[title] = _taken(table.cells(measure), source[runs[firsts]])
        headings.append(Heading(title, "number", "measure", 0))
    return replace(table, headings=headings, lines=table.lines[firsts], cells=columns.__getitem__)


def _from_wide(table: Table, corrections: Mapping[str, AnyRole]) -> Table | None:
    """Each run has a column of its own: Rep 1, Rep 2, …"""
    runs = run_columns(table.names)
    keys = [heading for heading in table.headings if heading.role in ("scenario", "time")]
    if len(runs) < 2 or table.named("replication") or {"run", "value"} & {h.name for h in keys}:
        return None
    labels = [
        h for h in table.headings if h.type == "text" and h.role == "other" and h.name not in runs
    ]
    keys = keys or [replace(heading, role="scenario") for heading in labels[:1]]
    rows = np.tile(np.arange(len(table.lines)), len(runs))
    columns = {heading.name: _taken(table.cells(heading.name), rows) for heading in keys}
    columns["run"] = Cells.of(np.repeat(np.arange(1.0, len(runs) + 1), len(table.lines)).tolist())
    columns["value"] = Cells.of([value for name in runs for value in table.cells(name).values()])
    headings = [
        *keys,
        Heading("run", "number", "replication", 0),
        Heading("value", "number", "measure", 0),
    ]
    stacked = replace(table, headings=headings, lines=table.lines[rows], cells=columns.__getitem__)
    return _from_long(stacked, corrections) or stacked


def _from_rivals(table: Table, corrections: Mapping[str, AnyRole]) -> Table | None:
    """Each scenario has a column of its own: as the user says, or as their names suggest."""
    measures, scenarios = table.named("measure"), table.named("scenario")
    if not measures:
        rivals = [name for name in scenarios if name in corrections]
    elif table.row_kind == "run" and not scenarios and "measure" not in corrections.values():
        rivals = measures if are_rivals(_structure(table, measures), measures) else []
    else:
        return None
    if len(rivals) < 2:
        return None
    count = len(table.lines)
    rows = np.tile(np.arange(count), len(rivals))
    numbers = [table.cells(name) for name in table.named("replication")]
    columns = {
        "scenario": Cells.of([name for name in rivals for _ in range(count)]),
        "run": _taken(numbers[0], rows) if numbers else _numeric(rows + 1),
        "value": Cells.of([value for name in rivals for value in table.cells(name).values()]),
    }
    headings = [
        Heading("scenario", "text", "scenario", 0),
        Heading("run", "number", "replication", 0),
        Heading("value", "number", "measure", 0),
    ]
    return Table(table.format, headings, table.lines[rows], columns.__getitem__, table.notes, "run")


def _with_passes(table: Table) -> Table | None:
    """Run numbers that start again show a factor that the file leaves out."""
    roles = given("scenario", table.named("scenario"))
    roles |= given("replication", table.named("replication"))
    if table.row_kind != "run" or not roles:
        return None
    if (passes := passes_of(_structure(table, list(roles)), roles)) is None:
        return None
    measures = table.named("measure")
    columns = _structure(table, [*roles, *measures])
    if columns.constant_within(columns.key(*roles), measures) == measures:
        return None  # the runs were only saved twice
    name, cells = "pass", _numeric(passes + 1)
    while name in table.names:
        name += "'"
    return replace(
        table,
        headings=[*table.headings, Heading(name, "number", "scenario", 0)],
        cells=lambda wanted: cells if wanted == name else table.cells(wanted),
    )


def _over_agents(table: Table) -> Table | None:
    """A row for each step: the agents' mean, and how far they differ, which a mean would hide."""
    if table.row_kind != "step" or not (table.named("entity") and table.named("time")):
        return None
    headings = [heading for heading in table.headings if heading.role in _KEY_ROLES]
    steps = combined_levels([table.cells(heading.name) for heading in headings])
    firsts = np.unique(steps, return_index=True)[1]
    columns = {heading.name: _taken(table.cells(heading.name), firsts) for heading in headings}

    def mean(values: Floats) -> Floats:
        known = ~np.isnan(values)
        return np.bincount(steps, np.where(known, values, 0)) / np.bincount(steps, known)

    for name in table.named("measure"):
        values = table.cells(name).numbers
        with np.errstate(all="ignore"):
            means = mean(values)
            spread = np.sqrt(mean((values - means[steps]) ** 2))
        figures = {name: means}
        if np.any(spread > 1e-9 * np.abs(means)):  # else it is the model's, repeated for each
            figures[f"{name}, standard deviation among agents"] = spread
            if np.allclose(means, means[0], rtol=1e-9, atol=0):
                del figures[name]  # the agents only pass it around
        columns |= {each: _numeric(numbers) for each, numbers in figures.items()}
        headings += [Heading(each, "number", "measure", 0) for each in figures]
    return replace(table, headings=headings, lines=table.lines[firsts], cells=columns.__getitem__)


def _structure(table: Table, names: list[str]) -> Structure:
    return Structure({name: table.cells(name) for name in names})


def _numeric(numbers: Floats | Ints) -> Cells:
    finite = np.where(np.isfinite(numbers), numbers, np.nan)
    return Cells(finite, np.full(len(numbers), NO_WORD, np.int32), [])


def _taken(cells: Cells, rows: Ints) -> Cells:
    """Row −1 gives an empty cell."""
    return replace(
        cells,
        numbers=np.append(cells.numbers, np.nan)[rows],
        codes=np.append(cells.codes, np.int32(NO_WORD))[rows],
    )
