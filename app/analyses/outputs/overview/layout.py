"""How a table's rows fall into scenarios and runs, once its roles are settled."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app import limits
from app.analyses.outputs.overview.reshaping import Reshaping, tidied
from app.analyses.outputs.overview.schemas import Kind, OverviewRequest
from app.errors import Code, Refusal, listed, quoted, suggestion
from app.schemas.columns import Column
from app.schemas.selection import Selection
from app.schemas.sources import Reader
from app.stats.core.arrays import Ints
from app.stats.core.samples import Observations, Origin
from app.tables.layout.names import ENTITY_NAME, SCENARIO_NAME, letters
from app.tables.layout.roles import SOLE_ROLES, corrected
from app.tables.table import RowKind, Table, combined_levels
from app.tables.text.numbers import parse_number

_ID = "dataset"
POINTER = "/dataset"
WHOLE_FILE = "all"
_FEWEST_LONG_RUN = 20  # rows
_ROW_KINDS: dict[Kind, RowKind] = {"replications": "run", "series": "step", "sample": "value"}


@dataclass(frozen=True)
class Layout:
    table: Table
    reshaped: Reshaping | None = None

    @classmethod
    def of(cls, request: OverviewRequest) -> "Layout":
        table, roles = request.dataset, request.roles or {}
        if unknown := [name for name in roles if name not in table.names]:
            cure = suggestion(unknown[0], table.names)
            detail = f"The dataset has no column {quoted(unknown[0])}. {cure}"
            raise Refusal(Code.INVALID_REQUEST, detail, "/roles")
        for role in SOLE_ROLES:
            if len(named := [name for name in roles if roles[name] == role]) > 1:
                detail = (
                    f"Only one column can have the role `{role}`, not {listed(named)}. "
                    "Make the others `other`."
                )
                raise Refusal(Code.INVALID_REQUEST, detail, "/roles")
        table = corrected(table, roles, request.row_kind)
        if table.row_kind == "frequency" and not table.named("count"):
            detail = "No column holds frequencies. Give the one that does the role `count`."
            raise Refusal(Code.INVALID_REQUEST, detail, "/roles")
        return cls(*tidied(table, roles, is_kind_given=request.row_kind is not None))

    @property
    def row_kind(self) -> RowKind:
        return self.table.row_kind or _ROW_KINDS[self.kind]

    @property
    def time(self) -> str | None:
        return next(iter(self.table.named("time")), None)

    @property
    def replication(self) -> str | None:
        return next(iter(self.table.named("replication")), None)

    def _count(self, names: list[str]) -> int:
        if not names:
            return 1
        return int(combined_levels([self.table.cells(name) for name in names]).max()) + 1

    @cached_property
    def _varying(self) -> list[str]:
        return [name for name in self.table.named("scenario") if self._count([name]) > 1]

    @property
    def factors(self) -> list[str]:
        """The settings that were varied, without a column that only names their combinations."""
        return [name for name in self._varying if not SCENARIO_NAME.fullmatch(letters(name))]

    @cached_property
    def _naming(self) -> list[str]:
        """Columns that never change are left out, and one called scenario names them alone."""
        varying = self._varying
        called = [
            name
            for name in self.table.named("scenario")
            if SCENARIO_NAME.fullmatch(letters(name)) and name != "config"
        ]
        return called[:1] if called and self._count(called[:1]) == self._count(varying) else varying

    def selection(self, measure: str | None = None) -> Selection:
        """Each has a reader of its own, so the limit on values holds for one measure at a time."""
        return Selection(
            Column(dataset=_ID, column=measure),
            POINTER,
            Reader(lambda _: self.table),
            self._naming,
            self.time,
        )

    @cached_property
    def scenarios(self) -> dict[str, Ints]:
        if self._naming:
            finest = max(self._naming, key=lambda name: self._count([name]))
            cure = (
                f"The scenarios are told apart by {listed(self._naming)}. If {quoted(finest)} is "
                "no setting, make it the `time`, the `replication` or `other` in `roles`."
            )
            limits.enforce("systems", self._count(self._naming), cure, "/roles")
        selection = self.selection()
        return dict(selection.groups()) if self._naming else {WHOLE_FILE: selection.rows}

    @cached_property
    def runs(self) -> dict[str, list[Ints]]:
        """Each scenario's rows, which stand in the order of their replications, cut into runs."""
        if self.replication is None:
            return {name: [rows] for name, rows in self.scenarios.items()}
        levels = self.table.cells(self.replication).levels()[0]
        return {
            name: np.split(rows, np.flatnonzero(np.diff(levels[rows])) + 1)
            for name, rows in self.scenarios.items()
        }

    @cached_property
    def kind(self) -> Kind:
        if self.table.row_kind == "run":
            return "replications"
        if self.table.row_kind == "step" and self.rows_per_run > 1.5:
            return "series"
        if self.table.row_kind in ("entity", "value") and not (self.replication or self._naming):
            return "sample"
        clocked = self.replication or (
            self.time and self.table.named("measure") and not self._is_event_log
        )
        logs_entities = self._naming and any(
            ENTITY_NAME.fullmatch(letters(name)) for name in self.table.named("other")
        )
        if (clocked or logs_entities) and self.rows_per_run > 1.5 and not self._rows_are_copies:
            return "series"
        return "replications" if self.replication or self._naming else "sample"

    @property
    def constants(self) -> list[str]:
        """The measures that reshaping brought to light, and that never change."""
        return self.table.named("other") if self.reshaped in ("turned", "long", "wide") else []

    @property
    def has_one_run_each(self) -> bool:
        return self.row_kind == "run" and 1 < len(self.scenarios) == len(self.table.lines)

    @cached_property
    def has_short_runs(self) -> bool:
        """Several runs of a few steps each are a terminating study: none could show a long run."""
        return self.kind == "series" and all(
            len(runs) > 1 and max(map(len, runs)) < _FEWEST_LONG_RUN for runs in self.runs.values()
        )

    @property
    def rows_per_run(self) -> float:
        return len(self.table.lines) / sum(map(len, self.runs.values()))

    @property
    def _rows_are_copies(self) -> bool:
        """Rows that share a run number or a seed, and agree in every measure, are no series."""
        if self.time or not (measures := self.table.named("measure")):
            return False
        columns = [self.table.cells(name).numbers for name in measures]
        runs = [rows for scenario in self.runs.values() for rows in scenario]
        return all(np.ptp(column[rows]) == 0 for column in columns for rows in runs)

    @property
    def run_counts(self) -> list[int]:
        """For each scenario. Where nothing groups the rows into runs, each row is one."""
        runs = self.runs if self.replication or self.kind == "series" else self.scenarios
        return list(map(len, runs.values()))

    @property
    def _is_event_log(self) -> bool:
        """Dates and times of day come from the real system, not from a simulation's clock."""
        return any(
            h.role == "time" and h.type in ("timestamp", "duration") for h in self.table.headings
        )

    def sample(self, selection: Selection, scenario: str) -> Observations:
        return selection.observations(self.scenarios[scenario], self.origin(selection, scenario))

    def origin(self, selection: Selection, scenario: str) -> Origin:
        """Messages name the scenario or, if it is the only one, the measure."""
        label = scenario if len(self.scenarios) > 1 else str(selection.column.column)
        return Origin(POINTER, label)

    def spoken(self, scenario: str) -> str:
        """A bare number means little in a sentence without its column's name."""
        if len(self._naming) == 1 and parse_number(scenario) is not None:
            return f"{self._naming[0][:60]} = {scenario}"
        return quoted(scenario, self._longest_spoken)

    @cached_property
    def _longest_spoken(self) -> int:
        """Names are cut only where that loses no factor, and leaves no two of them alike."""
        is_distinct = len({name[:60] for name in self.scenarios}) == len(self.scenarios)
        return 60 if is_distinct and len(self._naming) < 2 else max(map(len, self.scenarios))
