"""The schemas of what is stored: studies, analyses and datasets."""

from datetime import datetime
from typing import Annotated, Any, Generic, Literal, Self, TypeVar, cast

from pydantic import ConfigDict, Field
from pydantic_core import from_json

from app import __version__
from app.schemas.base import Schema
from app.schemas.envelope import KeptEnvelope
from app.store.models import AnalysisRecord
from app.tables.table import ColumnType, Holds, Role, RowKind, SeriesKind

Item = TypeVar("Item")

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]

NO_NUL = r"^[^\x00]*$"
ONE_LINE = r"^[^\x00-\x1f]*[^\x00-\x20][^\x00-\x1f]*$"

StudyName = Annotated[str, Field(max_length=200, pattern=ONE_LINE)]
Description = Annotated[str, Field(max_length=10_000, pattern=NO_NUL)]
Tag = Annotated[str, Field(max_length=100, pattern=ONE_LINE)]
Tags = Annotated[list[Tag], Field(max_length=50)]


class NewStudy(Schema):
    """A study to create."""

    name: StudyName
    """What it is called."""
    description: Description = ""
    """What it is about."""
    tags: Tags = Field(default_factory=list)
    """Labels to find it by."""


class StudyChanges(Schema):
    """The fields to change. One that is left out, or null, stays as it is."""

    name: StudyName | None = None
    """The new name."""
    description: Description | None = None
    """The new description."""
    tags: Tags | None = None
    """The tags that replace the present ones."""


Title = Annotated[str, Field(max_length=300, pattern=r"^[^\x00-\x1f]*$")]


class AnalysisChanges(Schema):
    """How a study's report shows an analysis. A field that is left out, or null, stays as it is."""

    title: Title | None = None
    """Its section's title. An empty one gives back the usual: its question and its data."""
    note: Description | None = None
    """Your own words, which stand under its verdict."""
    position: Annotated[int, Field(ge=0, le=10**9)] | None = None
    """Its place in the report, from 0. The others make room."""


class Stored(Schema):
    id: str
    """Its id."""
    created_at: datetime
    """When it was stored, in UTC."""

    @classmethod
    def of(cls, record: object) -> Self:
        return cls.model_validate(record, from_attributes=True)


class Study(Stored):
    """A named collection of analyses."""

    name: str
    """What it is called."""
    description: str
    """What it is about."""
    tags: list[str]
    """Labels to find it by."""


class StoredAnalysis(KeptEnvelope[dict[str, Any] | None]):
    """An analysis's answer, as it was given, with its request.

    A job has no `result` until it succeeds.
    """

    model_config = ConfigDict(use_attribute_docstrings=True)

    study: str | None
    """The id of its study; a job need not have one."""
    request: dict[str, Any]
    """The request, with its defaults spelt out."""
    created_at: datetime
    """When it was stored, in UTC."""
    status: Status
    """How far it has come. One that was answered directly is stored as `succeeded`."""
    progress: float
    """The share of the work that is done, from 0 to 1."""
    error: dict[str, Any] | None
    """The problem, if it failed."""
    title: str | None = None
    """The title that it was given for the report, if any."""
    note: str | None = None
    """The note that it was given, if any."""
    position: int | None = None
    """Its place in the report, once any has been moved. Those without one follow, oldest first."""

    @classmethod
    def of(cls, record: AnalysisRecord, charts: bool | None) -> Self:
        answer = (from_json(record.answer) if record.answer else _no_answer(record)) | {
            "id": record.id
        }
        if not (record.charts_requested if charts is None else charts):
            answer["charts"] = None
        return cls(
            **answer,
            study=record.study_id,
            request=from_json(record.request),
            created_at=record.created_at,
            status=cast(Status, record.status),
            progress=record.progress,
            error=record.error,
            title=record.title,
            note=record.note,
            position=record.position,
        )


def _no_answer(record: AnalysisRecord) -> dict[str, Any]:
    state = {"cancelled": "was cancelled", "failed": "failed: see `error`"}.get(
        record.status, f"is {record.status}. Ask again shortly"
    )
    return {
        "analysis": record.analysis,
        "summary": f"The analysis {state}.",
        "result": None,
        "warnings": [],
        "charts": None,
        "version": __version__,
    }


class DatasetColumn(Schema):
    """A column of a dataset."""

    name: str
    """Its name."""
    type: ColumnType
    """What most of its cells hold."""
    role: Role
    """What it seems to be for."""
    missing: int
    """How many of its cells are empty, or marked as missing."""
    holds: Holds | None = None
    """An id, what happened, a type of entity, a frequency or a censoring flag; null if none."""
    series_kind: SeriesKind | None = None
    """Whether each value holds until the next, if the file says so; otherwise null."""


class Dataset(Stored):
    """An uploaded table. It never changes."""

    name: str
    """The name that it was given, or its file's."""
    format: str
    """The format in which it was read."""
    rows: int
    """The number of rows of values."""
    row_kind: RowKind | None
    """What a row was taken to be; null in a dataset that release 0.1.0 stored."""
    sheets: list[str]
    """The names of a workbook's sheets; empty for any other file."""
    columns: list[DatasetColumn]
    """Its columns, in order."""
    notes: list[str]
    """What was assumed in reading it."""
    preview: list[list[float | str | None]]
    """Its first rows."""


class Page(Schema, Generic[Item]):
    items: list[Item]
    """The items, newest first."""
    next_cursor: str | None
    """Send it as `?cursor=` for the next page; null on the last."""


Page.model_config["use_attribute_docstrings"] = False  # as for Envelope


class StudyPage(Page[Study]):
    """A page of studies."""


class AnalysisPage(Page[StoredAnalysis]):
    """A page of stored analyses."""


class DatasetPage(Page[Dataset]):
    """A page of datasets."""


class ColumnValues(Schema):
    """The different values in a column."""

    items: list[str]
    """At most 1,000. Those of several columns read "nurses=4, doctors=2", as groups are named."""
    count: int
    """How many there are in all."""


class RowPage(Schema):
    """A page of a dataset's rows."""

    items: list[dict[str, float | str | None]]
    """The rows in order, each with its cells by column. Times are in seconds."""
    next_cursor: str | None
    """Send it as `?cursor=` for the next page; null on the last."""
