"""One measure of independent runs, a row each."""

from app.analyses import assumptions
from app.analyses.outputs import summary
from app.analyses.overview.layout import Layout
from app.analyses.overview.scenarios import compared, ranking_chart, scenario_mean
from app.analyses.overview.shapes import MeasureFinding, OverviewRequest
from app.analyses.shapes.envelope import Chart, heeding


def of_replications(request: OverviewRequest, layout: Layout, measure: str) -> MeasureFinding:
    selection = layout.selection(measure)
    samples = {name: layout.sample(selection, name) for name in layout.scenarios}
    samples = {name: sample for name, sample in samples.items() if len(sample.values)}
    scenarios = [scenario_mean(request, name, sample) for name, sample in samples.items()]
    comparable = {name: sample for name, sample in samples.items() if len(sample.values) > 1}
    overview = compared(request, layout, measure, scenarios, comparable)
    checked = list(comparable.values())
    dependence = assumptions.independence(checked)
    if layout.replication is None:  # then nothing says that each row is a run
        overview = overview.model_copy(update={"summary": heeding(dependence, overview.summary)})
    caveats = [
        *assumptions.missing_values([s for s in selection.reader.incomplete if len(s.values)]),
        *assumptions.variation(checked),
        *dependence,
        *assumptions.normal_means(checked),
    ]

    def charts() -> list[Chart]:
        if len(scenarios) == 1 and checked:
            alone = summary.SummaryRequest.model_construct(
                data=checked[0], confidence=request.confidence
            )
            return summary.run(alone).charts()
        return [ranking_chart(request, overview)]

    return MeasureFinding(overview, caveats, charts)
