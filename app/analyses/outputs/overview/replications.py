"""One measure of independent runs, a row each."""

from collections.abc import Mapping, Sequence

from app.analyses.outputs.overview.layout import POINTER, Layout
from app.analyses.outputs.overview.scenarios import Compared, ranking_chart, scenario_mean
from app.analyses.outputs.overview.schemas import MeasureFinding, OverviewRequest
from app.analyses.shared.outputs import replications_chart
from app.schemas.envelope import Chart
from app.stats.checks.data import check_samples
from app.stats.checks.replications import check_missing_values, check_replications
from app.stats.checks.variances import check_variation
from app.stats.comparisons.differences import are_binary
from app.stats.core.samples import Observations
from app.stats.outputs.summary import summarize
from app.tables.layout.structure import present
from app.warnings import Diagnostic, WarningCode

_SINGLE_RUN = Diagnostic(
    WarningCode.FEW_OBSERVATIONS,
    "One run shows nothing of the variation, so its mean has no confidence interval.",
    POINTER,
)


def of_replications(request: OverviewRequest, layout: Layout, measure: str) -> MeasureFinding:
    selection = layout.selection(measure)
    samples = {name: layout.sample(selection, name) for name in layout.scenarios}
    return compare_runs(request, layout, measure, samples, len(layout.table.named("measure")))


def compare_runs(
    request: OverviewRequest,
    layout: Layout,
    measure: str,
    samples: Mapping[str, Observations],
    among: int,
    subject: str = "",
) -> MeasureFinding:
    """A sample has a figure a run. `among` measures share the rate of false alarms."""
    samples = {name: sample for name, sample in samples.items() if sample.size}
    binary = are_binary(list(samples.values()))
    scenarios = [scenario_mean(request, *each, is_binary=binary) for each in samples.items()]
    comparable = {name: sample for name, sample in samples.items() if sample.size > 1}
    compared = Compared(request, layout, measure, scenarios, comparable, subject)
    overview = compared.overview
    checked = list(comparable.values())
    warnings = [
        *check_missing_values(list(samples.values()), are_runs=True),
        *check_samples(list(samples.values()), "replications", compared.conclusion_with, among),
        *(
            check_variation(checked, "it may be a setting rather than a result")
            if _is_setting(layout, checked)
            else check_replications(checked)
        ),
        *compared.ranking.warnings,
        *([_SINGLE_RUN] if len(comparable) < len(samples) and not layout.has_one_run_each else []),
    ]

    def charts() -> list[Chart]:
        if len(scenarios) == 1 and checked:
            return [replications_chart(checked[0], summarize(checked[0], request.confidence))]
        return [ranking_chart(request, overview)]

    return MeasureFinding(overview, warnings, charts)


def _is_setting(layout: Layout, samples: Sequence[Observations]) -> bool:
    """It differs only between scenarios, while other measures show that the seeds do differ."""
    if any(each.moments.std for each in samples) or len({s.moments.mean for s in samples}) < 2:
        return False
    columns = (layout.table.cells(name).numbers for name in layout.table.named("measure"))
    return layout.kind == "replications" and any(
        len(set(present(column[rows]))) > 1
        for column in columns
        for rows in layout.scenarios.values()
    )
