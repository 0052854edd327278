"""The format in which a study is exported, with its datasets and its answers."""

import math
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Annotated, Any, Literal, Self

from pydantic import AwareDatetime, Field, field_validator, model_validator

from app.analyses.catalog import CATALOG
from app.api.resources import ONE_LINE, Description, NewStudy, Status, Title
from app.errors import quoted
from app.schemas.base import FieldError, Items, Name, Schema
from app.schemas.envelope import KeptEnvelope
from app.tables.table import ColumnType, Holds, Role, RowKind, SeriesKind

# Version 1 lacks `trusted`, all but the code and message of a warning, an analysis's `title` and
# `note`, and a dataset's `row_kind`, `sheets`, `holds` and `series_kind`.
FORMAT_VERSION = 2

Line = Annotated[str, Field(max_length=500, pattern=ONE_LINE)]
Moment = Annotated[
    AwareDatetime,
    Field(
        strict=False,
        gt=datetime(2000, 1, 1, tzinfo=UTC),
        lt=datetime(9000, 1, 1, tzinfo=UTC),
        description="When it was first stored.",
    ),
]


class ExportedStudy(NewStudy):
    """The study itself."""

    created_at: Moment


class ExportedColumn(Schema):
    """A column with all its cells."""

    name: Name
    """Its name."""
    type: ColumnType
    """What most of its cells hold."""
    role: Role
    """What it seems to be for."""
    missing: Annotated[int, Field(ge=0)]
    """How many of its cells are missing."""
    holds: Holds | None = None
    """What else it is, if its role is `other`."""
    series_kind: SeriesKind | None = None
    """Whether its file declared it a level or observations."""
    cells: Items[float | str | None]
    """One for each row."""


class ExportedDataset(Schema):
    """A dataset that one of the analyses uses."""

    id: Name
    """Its id in the requests of this file. An import gives it a new one."""
    name: Line
    """Its name."""
    format: Line
    """The format in which it was read."""
    created_at: Moment
    notes: Items[str]
    """What was assumed in reading it."""
    row_kind: RowKind | None = None
    """What a row was taken to be."""
    sheets: Items[str] = Field(default_factory=list)
    """The names of its workbook's sheets."""
    lines: Annotated[Items[Annotated[int, Field(ge=0, lt=2**31)]], Field(min_length=1)]
    """Each row's line in the original file."""
    columns: Annotated[Items[ExportedColumn], Field(min_length=1)]
    """Its columns."""

    @model_validator(mode="after")
    def _rectangular(self) -> Self:
        if len({column.name for column in self.columns}) < len(self.columns):
            raise FieldError("columns", "Two columns share a name. Export the study again.")
        if any(len(column.cells) != len(self.lines) for column in self.columns):
            raise FieldError(
                "columns", "A column lacks a cell for some rows. Export the study again."
            )
        return self


class ExportedAnalysis(Schema):
    """A stored analysis."""

    analysis: Name
    """Which it is, as in its route."""
    created_at: Moment
    status: Status
    """A job that had not ended is imported as `cancelled`, and can be run again."""
    request: dict[str, Any]
    """Its request."""
    datasets: Items[Name]
    """The ids of the datasets that it uses."""
    charts_requested: bool
    """Whether it is shown with its charts by default."""
    answer: KeptEnvelope[dict[str, Any]] | None
    """Its answer, with charts, if it succeeded."""
    error: dict[str, Any] | None
    """The problem, if it failed."""
    title: Title | None = None
    """Its title in the report, if it was given one."""
    note: Description | None = None
    """Its note in the report."""

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if self.analysis not in CATALOG:
            raise FieldError(
                "analysis", f"This release has no {quoted(self.analysis)}. Upgrade Simverdict."
            )
        if (self.answer is None) == (self.status == "succeeded"):
            raise FieldError("answer", "An analysis has an answer if, and only if, it succeeded.")
        if not all(
            map(math.isfinite, _numbers(self.model_dump(include={"request", "answer", "error"})))
        ):
            raise FieldError("answer", "NaN and infinity are not JSON. Export the study again.")
        return self


class Export(Schema):
    """A study, whole."""

    format: Literal["simverdict-study"]
    """Marks the file."""
    format_version: int
    """Every later release reads every earlier version."""
    exported_by: str
    """The version of Simverdict that wrote it."""
    study: ExportedStudy
    """Its name, description and tags."""
    datasets: Items[ExportedDataset]
    """The datasets that its analyses use."""
    analyses: Items[ExportedAnalysis]
    """Its analyses, in the order of its report."""

    @field_validator("format_version")
    @classmethod
    def _known(cls, version: int) -> int:
        if not 1 <= version <= FORMAT_VERSION:
            raise ValueError(
                f"This release reads format versions up to {FORMAT_VERSION}. Upgrade Simverdict."
            )
        return version

    @model_validator(mode="after")
    def _complete(self) -> Self:
        ids = {dataset.id for dataset in self.datasets}
        if len(ids) < len(self.datasets) or any(set(each.datasets) - ids for each in self.analyses):
            raise FieldError(
                "datasets", "A dataset is missing or repeated. Export the study again."
            )
        return self


def _numbers(node: object) -> Iterator[float]:
    if isinstance(node, float):
        yield node
    elif isinstance(node, dict | list):
        for item in node.values() if isinstance(node, dict) else node:
            yield from _numbers(item)
