"""The overview's request and result."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field, RootModel

from app.analyses.shared.arrivals.result import ArrivalsResult
from app.analyses.shared.differences import Comparison
from app.schemas.base import Confidence, Fraction, Name, Schema
from app.schemas.distributions import Distribution
from app.schemas.envelope import Chart
from app.schemas.expressions import Expressions
from app.schemas.runs import Kind as SeriesKind
from app.schemas.samples import form_config
from app.schemas.sources import Reader, Source, sent_as
from app.stats.core.intervals import Interval
from app.stats.core.samples import Origin
from app.stats.inputs.diagnosis import Verdict as Diagnosis
from app.tables.table import AnyRole, RowKind, Table
from app.warnings import Diagnostic

Kind = Literal["replications", "series", "sample"]


class DatasetForm(RootModel[Name], Source):
    """A dataset's id."""

    model_config = form_config("DatasetId")

    def resolve(self, origin: Origin, reader: Reader) -> Table:
        return reader.table(self.root, origin.pointer)


class OverviewRequest(Schema):
    """An uploaded file."""

    dataset: Annotated[Table, sent_as(DatasetForm)]
    """The id that POST /v1/datasets gave it, or `example`."""
    roles: Annotated[dict[str, AnyRole], Field(max_length=10_000)] | None = None
    """Corrections to the guessed roles, by column."""
    row_kind: RowKind | None = None
    """What a row is, if the guess is wrong. The roles are then worked out again."""
    series_kind: SeriesKind = None
    design: Literal["auto", "welch", "paired"] = "auto"
    """How scenarios are compared. `auto` pairs their runs where the run numbers match."""
    control: Name | None = None
    """The name of a scenario to compare each of the others with."""
    confidence: Confidence = 0.95
    relative_precision: Fraction = 0.05
    """The half-width, as a share of the mean, that `replications_needed` aims for."""


class ScenarioMean(Schema):
    """One measure in one scenario."""

    name: str
    """The scenario."""
    n: int
    """Its runs; in a plain sample, its values."""
    mean: Interval
    """The mean; for a series, the long-run mean. One value gives it no bounds."""
    replications_needed: int | None
    """How many in all give the robust interval the wanted precision; null if none would."""
    warmup: float | None = None
    """For a series: what was deleted from each run."""
    settled: bool | None = None
    """For a series or a dependent sample: whether it is long enough to trust the interval."""


class MeasureOverview(Schema):
    """One column of results."""

    name: str
    """The column."""
    summary: str
    """What it says."""
    scenarios: list[ScenarioMean]
    """The scenarios that have values for it."""
    lowest: list[str]
    """The scenarios that may have the lowest mean: they hold it with the stated confidence."""
    highest: list[str]
    """The scenarios that may have the highest. The two lists share the risk."""
    design: Literal["welch", "paired"] | None = None
    """How the scenarios were compared; null if they could not be."""
    comparisons: list[Comparison] = Field(default_factory=list)
    """Each scenario less the `control`, all at once. The verdicts go by the robust intervals."""
    warmup: float | None = None
    """For a series: the longest warm-up of its scenarios."""


class AdvisedMixture(Schema):
    """A mixture that passed its test."""

    distribution: Distribution
    """The distribution to use."""
    expressions: Expressions
    """How to sample it."""


class SampleFit(Schema):
    """An input model for one column, as inputs/diagnose and inputs/fit give it."""

    name: str
    """The column."""
    diagnosis: Diagnosis
    """Whether the values look independent."""
    verdict: Literal["fits", "no_fit"]
    """Whether any family passed its test."""
    best: Distribution
    """The distribution to use, unless there is a `mixture`."""
    expressions: Expressions
    """How to sample it."""
    mixture: AdvisedMixture | None = None
    """For true zeros, or when no family fits but a mixture does."""
    group: str | None = None
    """The type of entity, or the scenario, that it is for; null if it is for all."""
    by: str | None = None
    """The column that has that type."""


class SkippedMeasure(Schema):
    """A column that could not be analysed."""

    name: str
    """The column."""
    reason: str
    """Why, and the cure."""


class OverviewResult(Schema):
    """What the file says."""

    kind: Kind
    """What the rows are: a run each, the steps of runs, or measured values."""
    scenarios: list[str]
    """The scenarios' names. A file without any has one, called `all`."""
    measures: list[MeasureOverview]
    """The measures, in the order of the columns; for a log, the main durations first."""
    warmup: float | None
    """For series: one warm-up that suits every measure and scenario that settled."""
    fits: list[SampleFit]
    """For a sample, an input model for each measure; for a log, for each input and type."""
    skipped: list[SkippedMeasure]
    """The measures that were left out."""
    arrivals: ArrivalsResult | None = None
    """For a log, or a sample with arrival times: what inputs/arrivals gives for the first clock.

    If their rate changes, `fits` has no distribution for their gaps.
    """
    row_kind: RowKind
    """What a row was taken to be."""
    roles: dict[str, AnyRole] | None = None
    """The roles as they were worked out again, if the request corrected one or what a row is."""


@dataclass(frozen=True)
class MeasureFinding:
    overview: MeasureOverview
    warnings: Sequence[Diagnostic]
    charts: Callable[[], list[Chart]]
    fit: SampleFit | None = None
    arrivals: ArrivalsResult | None = None


@dataclass(frozen=True)
class Findings:
    """Of the whole file. `warnings` and `charts` are those that belong to no one measure."""

    kind: Kind
    measures: list[MeasureFinding]
    skipped: dict[str, str]
    fits: list[SampleFit]
    arrivals: ArrivalsResult | None
    summary: str = ""  # in place of the usual one
    warnings: Sequence[Diagnostic] = ()
    charts: Callable[[], list[Chart]] = list
