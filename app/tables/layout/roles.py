"""What a row is, and then what each column is for. What a format or a user says is kept."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from app.tables.layout import ids, names, sweeps
from app.tables.layout.evidence import rows_are
from app.tables.layout.row_kinds import READINGS
from app.tables.layout.statuses import statuses
from app.tables.layout.structure import Roles, Structure, given, having
from app.tables.table import AnyRole, Cells, Heading, RowKind, Table, combined_levels

_KIND_OF_ROLE: dict[AnyRole, RowKind] = {
    "count": "frequency",
    "event": "event",
    "entity": "entity",
    "group": "entity",
}
SOLE_ROLES: tuple[AnyRole, ...] = ("replication", "time", "entity", "event", "count", "censored")
SIMULATORS = ("netlogo", "omnetpp", "jaamsim", "arena")  # their formats declare the roles


def interpret(
    cells: Mapping[str, Cells], declared: Mapping[str, AnyRole], row_kind: RowKind | None = None
) -> tuple[RowKind, list[Heading]]:
    columns, roles = Structure(cells), dict(declared)
    with np.errstate(all="ignore"):  # a figure that overflows is NaN, which passes no test
        roles |= _whatever_the_kind(columns, roles, row_kind)
        row_kind, found = _first_fitting(columns, roles, row_kind or _implied_kind(declared))
        roles |= found
        roles |= _leftovers(columns, roles, row_kind)
        roles |= sweeps.by_iteration(columns, roles)
    roles |= declared
    return row_kind, [_heading(columns, name, roles[name]) for name in cells]


def _whatever_the_kind(columns: Structure, roles: Roles, row_kind: RowKind | None) -> Roles:
    found = given("other", ids.indices(columns, roles))
    for name in columns.open(roles):
        if len(columns.cells) > 1 and np.all(columns.cells[name].empty):
            found[name] = "other"
        elif names.is_called(name, names.CENSORED_NAME) and columns.count(name) <= 3:
            found[name] = "censored"
    metrics = [name for name in columns.cells if names.is_called(name, names.METRIC_NAME)]
    units = [name for name in columns.open(roles) if names.is_called(name, names.UNIT_NAME)]
    if metrics and units:
        found |= given("other", columns.constant_within(columns.key(*metrics), units))
    keys = sweeps.named_keys(columns, roles | found)
    return found | (given("other", keys) if row_kind == "value" else keys)


def _implied_kind(roles: Mapping[str, AnyRole]) -> RowKind | None:
    return next((kind for role, kind in _KIND_OF_ROLE.items() if role in roles.values()), None)


def _first_fitting(
    columns: Structure, roles: Roles, wanted: RowKind | None
) -> tuple[RowKind, Roles]:
    for kind, reading in READINGS:
        if wanted not in (None, kind):
            continue
        if (found := reading(columns, roles, sure=wanted is not None)) is not None:
            is_log = kind == "run" and not wanted and rows_are(columns, found) == "entities"
            return "entity" if is_log else kind, found
    return wanted or "value", {}


def _leftovers(columns: Structure, roles: Roles, row_kind: RowKind) -> Roles:
    """What is constant within each scenario is a setting; the other numbers are measures."""
    stamps = [name for name in columns.open(roles) if columns.types[name] == "timestamp"]
    seeds = [name for name in columns.open(roles) if names.is_called(name, names.SEED_NAME)]
    found = given(
        "other", [*stamps, *seeds, *statuses(columns, roles), *ids.named_ids(columns, roles)]
    )
    numeric = [name for name in columns.open(roles | found) if not columns.is_text(name)]
    scenarios = having(roles, "scenario")
    if columns.rows_for_each(*scenarios) < 2:
        scenarios = []  # with a row for each, only what never changes can be told from a measure
    if columns.rows >= 3:
        constant = columns.constant_within(columns.key(*scenarios), numeric)
        if len(constant) < len(numeric) or row_kind in ("entity", "event"):
            for name in constant:
                found[name] = "scenario" if np.ptp(columns.numbers(name)) > 0 else "other"
    return given("measure", columns.open(roles)) | found


def _heading(columns: Structure, name: str, role: AnyRole) -> Heading:
    cells, is_text = columns.cells[name], columns.is_text(name)
    absent = cells.empty if is_text else np.isnan(cells.numbers) & ~cells.strays
    heading = Heading(name, columns.types[name], "other", int(np.count_nonzero(absent)))
    return heading if is_text and role == "measure" else heading.with_role(role)


def corrected(table: Table, roles: Mapping[str, AnyRole], row_kind: RowKind | None) -> Table:
    """The table with these roles. If its rows are then of another kind, the rest are found anew.

    Naming a replication or time column, or the like, takes that role from the column that had it.
    """
    was = row_kind_of(table)
    implied = _implied_kind(roles)
    if implied == "entity" and was in ("step", "event"):
        implied = was  # steps and events have entities too
    if (kind := row_kind or implied or was) != was:
        cells = {name: table.typed_cells(name) for name in table.names}
        _, headings = interpret(cells, _lasting_roles(table, roles, kind) | dict(roles), kind)
        headings = [replace(h, series_kind=table.series_kind(h.name)) for h in headings]
        table = replace(table, headings=headings)
    taken = [role for role in SOLE_ROLES if role in roles.values()]
    changes = given("other", (name for role in taken for name in table.named(role))) | dict(roles)
    headings = [h.with_role(changes[h.name]) if h.name in changes else h for h in table.headings]
    changed = replace(table, headings=headings, row_kind=row_kind or implied or table.row_kind)
    regrouped = any(changed.named(r) != table.named(r) for r in ("scenario", "replication", "time"))
    lost_counts = kind == "frequency" and not changed.named("count")
    if row_kind is None and (lost_counts or (regrouped and kind in ("run", "step", "value"))):
        return replace(changed, row_kind=None)
    return changed


def _lasting_roles(table: Table, roles: Mapping[str, AnyRole], kind: RowKind) -> Roles:
    """What the format and the names of the files said holds for most kinds of row."""
    if kind == "value":
        return {}
    declares = table.format.startswith(SIMULATORS)
    scenarios = [n for n in table.named("scenario") if declares or n.endswith("file name")]
    runs = [] if "replication" in roles.values() else table.named("replication")
    return given("scenario", scenarios) | given("replication", runs)


def row_kind_of(table: Table) -> RowKind:
    """Also for a table that was stored before rows had kinds, going by the roles that it has."""
    if table.row_kind:
        return table.row_kind
    keys = [*table.named("scenario"), *table.named("replication")]
    runs = int(combined_levels(list(map(table.cells, keys))).max()) + 1 if keys else 1
    has_model_time = bool(table.named("measure")) and any(
        heading.role == "time" and heading.type == "number" for heading in table.headings
    )
    if table.named("replication") or has_model_time:
        return "step" if len(table.lines) / runs > sweeps.SEVERAL_ROWS else "run"
    return "run" if runs > 1 else "value"
