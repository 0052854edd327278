"""Column: a sample taken from a stored dataset."""

from typing import Annotated, Self

from pydantic import Discriminator, Field, Tag, model_validator

from app.schemas.base import FieldError, Name, Positive, Schema, is_number
from app.schemas.selection import Selection
from app.schemas.sources import Reader
from app.stats.core.samples import Observations, Origin

_EXCLUDES = {"gaps": ("minus", "between", "counts", "per_run"), "between": ("minus", "counts")}


def _kind_of_cell(value: object) -> str | None:
    return "number" if is_number(value) else {str: "text", bool: "flag"}.get(type(value))


CellValue = Annotated[
    Annotated[float, Tag("number")] | Annotated[str, Tag("text")] | Annotated[bool, Tag("flag")],
    Discriminator(
        _kind_of_cell,
        custom_error_type="form",
        custom_error_message="Send the one number or text that the rows must have here.",
    ),
]


class Column(Schema):
    """Values from a stored dataset, in the order of its replication column if it has one."""

    dataset: Name
    """The dataset's id."""
    column: Name | None = None
    """The column's name, matched exactly or else ignoring case. Optional if there is only one."""
    where: Annotated[dict[str, CellValue], Field(max_length=100)] | None = None
    """Keeps only the rows that have these values in these columns."""
    gaps: bool = False
    """Use the differences of the sorted values: arrival times become times between arrivals."""
    longest_gap: Positive | None = None
    """With `gaps`: longer ones are breaks, such as nights, and are left out."""
    replication: Name | None = None
    """The column that orders the rows and matches pairs, when the dataset's guess is wrong."""
    pool_scenarios: bool = False
    """Set it if rows of different scenarios are meant to be taken as one sample."""
    keep_failed: bool = False
    """Set it if rows that the file marks as failed or unfinished are true results of the model."""
    minus: Name | None = None
    """A column to subtract, row by row: a departure minus an arrival is a time in the system."""
    between: Annotated[list[Name], Field(min_length=2, max_length=2)] | None = None
    """In a log of events, two of them: each entity's time from the first to the second."""
    entity: Name | None = None
    """With `between`: the column that tells the entities apart, if the guess is wrong."""
    counts: Name | None = None
    """A column of frequencies: each row's value is taken that many times."""
    per_run: bool = False
    """Use one mean for each replication, in place of its rows."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for field, others in _EXCLUDES.items():
            for other in others:
                if getattr(self, field) and getattr(self, other):
                    raise FieldError(
                        other, f"`{field}` and `{other}` cannot be combined. Send one."
                    )
        if self.entity and not self.between:
            raise FieldError("entity", "This needs `between`. Send that, or leave this out.")
        return self

    def read(self, origin: Origin, reader: Reader) -> Observations:
        selection = Selection(self, origin.pointer, reader)
        sample = selection.observations(selection.rows, origin)
        selection.note_doubts([(origin, selection.rows)])
        return sample


class GroupedColumn(Column):
    """A column of a stored dataset, split into groups by the values of other columns."""

    by: Annotated[list[Name], Field(min_length=1, max_length=100)]
    """The columns whose values name the groups.

    Numbers sort ascending, text as it first appears.
    """

    def read_groups(self, origin: Origin, reader: Reader) -> list[Observations]:
        selection = Selection(self, origin.pointer, reader, self.by)
        groups = [(Origin(origin.pointer, name), rows) for name, rows in selection.groups()]
        selection.note_doubts(groups)
        return [selection.observations(rows, place) for place, rows in groups]
