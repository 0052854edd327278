"""The report on files, with no server and no database."""

from collections.abc import Sequence

from app import progress
from app.analyses.outputs.overview.analysis import ANALYSIS
from app.analyses.outputs.overview.schemas import OverviewRequest, OverviewResult
from app.reports.report import Contents, render
from app.reports.views import view_of
from app.schemas.envelope import Envelope
from app.schemas.sources import Reader
from app.tables.options import Overrides
from app.tables.reading import File, name_of, read_files


def report_on(
    files: Sequence[File], overrides: Overrides, **options: object
) -> tuple[Envelope[OverviewResult], Sequence[str], str]:
    """The overview, the notes on reading the files, and the page."""
    request = OverviewRequest.model_validate({"dataset": "files", **options})
    with progress.part(0, 0.3):
        table = read_files(files, overrides)
    with progress.part(0.3, 0.9):
        answer = ANALYSIS.perform(request, Reader(lambda _: table), charts=True)
    description = f"{len(table.lines):,} rows, read as {table.format.replace('_', ' ')}."
    view = view_of(answer.model_dump(mode="json"), {}, {})
    contents = Contents(name_of(files), description, table.notes, [view])
    with progress.part(0.9, 1):
        return answer, table.notes, render(contents)
