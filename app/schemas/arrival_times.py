"""The forms in which clients send the times of arrivals."""

from dataclasses import replace
from datetime import UTC, datetime
from typing import Annotated

import numpy as np
from pydantic import Discriminator, RootModel, Tag

from app.errors import Code, Refusal, quoted
from app.schemas.base import Items
from app.schemas.columns import Column
from app.schemas.samples import RawSampleForm, form_config, read_list
from app.schemas.selection import Selection
from app.schemas.sources import Reader, Source, sent_as
from app.stats.core.samples import Observations, Offsets, Origin
from app.stats.inputs.arrivals.cycles import ArrivalTimes
from app.tables.layout.clocks import day_column
from app.tables.table import combined_levels


def _form_of_times(value: object) -> str:
    sent = value if isinstance(value, list) else []
    first = next((each for each in sent if each is not None), None)
    return "cycles" if isinstance(first, list) else "stamps" if isinstance(first, str) else "sample"


class Timestamps(RootModel[Items[str | None]]):
    """Dates and times in ISO 8601, such as 2026-03-16T08:03:18+01:00; null is missing."""

    def read(self, origin: Origin, reader: Reader) -> ArrivalTimes:
        moments = [self._moment(i, origin) for i in range(len(self.root))]
        found = {each.utcoffset() for each in moments if each}
        if None in found and len(found) > 1:
            detail = "Only some of the timestamps have an offset from UTC. Give all one, or none."
            raise origin.refusal(Code.INVALID_REQUEST, detail)
        offsets: Offsets = "changing" if len(found) > 1 else "equal" if any(found) else "zero"
        seconds = [m.replace(tzinfo=m.tzinfo or UTC).timestamp() if m else None for m in moments]
        times = read_list(seconds, origin, reader).at_least(2)
        return ArrivalTimes(origin, [times], "dates", offsets=None if None in found else offsets)

    def _moment(self, index: int, origin: Origin) -> datetime | None:
        if (text := self.root[index]) is None:
            return None
        try:
            return datetime.fromisoformat(text.strip())
        except ValueError:
            detail = (
                f"{quoted(text)} is not a date and time such as 2026-03-16T08:03:18. Send numbers "
                "without quotes. For dates in another form, upload them as a file, and send its "
                "column."
            )
            raise Refusal(Code.INVALID_REQUEST, detail, f"{origin.pointer}/{index}") from None


class TimesForm(RootModel[object], Source):
    """A Sample of times, a list of timestamps, or a list for each cycle, each from its own 0."""

    model_config = form_config("ArrivalTimes")
    root: Annotated[
        Annotated[RawSampleForm, Tag("sample")]
        | Annotated[Timestamps, Tag("stamps")]
        | Annotated[Items[Items[float | None]], Tag("cycles")],
        Discriminator(_form_of_times),
    ]

    def resolve(self, origin: Origin, reader: Reader) -> ArrivalTimes:
        if isinstance(self.root, Timestamps):
            return self.root.read(origin, reader)
        if isinstance(self.root, list):
            runs = [
                read_list(times, Origin(f"{origin.pointer}/{i}"), reader).values
                for i, times in enumerate(self.root)
            ]
            return ArrivalTimes(origin, runs, one_cycle_each=True)
        for field in ("gaps", "between", "per_run"):
            if isinstance(self.root.root, Column) and getattr(self.root.root, field):
                detail = f"This analysis needs the times themselves. Leave `{field}` out."
                raise Refusal(Code.INVALID_REQUEST, detail, f"{origin.pointer}/{field}")
        sample = self.root.resolve(origin, reader)
        assert isinstance(sample, Observations)
        times = ArrivalTimes.of(sample)
        if times.clock == "time_of_day" and isinstance(column := self.root.root, Column):
            return _by_day(times, sample, Selection(column, origin.pointer, reader))
        return times


def _by_day(times: ArrivalTimes, sample: Observations, selection: Selection) -> ArrivalTimes:
    """Without the day's column, a day that starts after the last one's end would continue it."""
    table, rows = selection.table, selection.rows
    if selection.column.counts or not (name := day_column(table, selection.measure)):
        return times
    is_timed = ~np.isnan(sample.cells)
    selection.require(rows[table.cells(name).empty[rows] & is_timed], name, "column", "a day")
    keys = [*filter(None, [selection.replication]), name]
    days = combined_levels([table.cells(each) for each in keys])[rows[is_timed]]
    order = np.argsort(days, kind="stable")
    starts = np.flatnonzero(np.diff(days[order])) + 1
    return replace(times, runs=np.split(sample.values[order], starts))


Times = Annotated[ArrivalTimes, sent_as(TimesForm)]
