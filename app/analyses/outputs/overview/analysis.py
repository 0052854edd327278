"""Gives each measure the statistics that suit it, and gathers what they found."""

from collections.abc import Sequence

from app import progress, wording
from app.analyses.analysis import Analysis, Finding
from app.analyses.outputs.overview.endings import Endings
from app.analyses.outputs.overview.layout import Layout
from app.analyses.outputs.overview.leading import leading
from app.analyses.outputs.overview.logs.contents import is_log
from app.analyses.outputs.overview.logs.findings import of_log
from app.analyses.outputs.overview.reading import (
    advice_on_factors,
    advice_on_run_numbers,
    advice_on_sheets,
    layout_warnings,
    row_sentence,
)
from app.analyses.outputs.overview.replications import of_replications
from app.analyses.outputs.overview.samples import of_sample
from app.analyses.outputs.overview.schemas import (
    Findings,
    MeasureFinding,
    MeasureOverview,
    OverviewRequest,
    OverviewResult,
    SkippedMeasure,
)
from app.analyses.outputs.overview.series import of_series
from app.analyses.outputs.overview.slots import of_slots
from app.analyses.outputs.overview.terminating import (
    LENGTH,
    of_ended_series,
    of_lengths,
)
from app.analyses.outputs.overview.warnings import merged
from app.errors import Code, Refusal, quoted, suggestion
from app.schemas.envelope import Chart, with_doubt_first
from app.tables.example import EXAMPLE_ID
from app.tables.layout.roles import SIMULATORS, corrected
from app.tables.table import AnyRole
from app.warnings import Diagnostic, WarningCode

_METHODS = {"replications": of_replications, "series": of_series, "sample": of_sample}
_MOST_MEASURES = {"replications": 500, "series": 50, "sample": 20}
_MOST_CHARTED = 24
_FEWEST_TRUSTED = 10


def run(request: OverviewRequest) -> Finding[OverviewResult]:
    layout, findings = of_slots(request) or (Layout.of(request), None)
    if request.control is not None and request.control not in layout.scenarios:
        cure = suggestion(request.control, layout.scenarios)
        detail = f"No scenario is called {quoted(request.control)}. {cure}"
        raise Refusal(Code.INVALID_REQUEST, detail, "/control")
    findings = findings or (of_log if is_log(layout) else _of_columns)(request, layout)
    found, reasons = findings.measures, findings.skipped
    measures = [
        each.overview.model_copy(
            update={"summary": with_doubt_first(each.overview.summary, each.warnings)}
        )
        for each in found
    ]
    result = OverviewResult(
        kind=findings.kind,
        row_kind=layout.row_kind,
        roles=_roles(request),
        scenarios=list(layout.scenarios),
        measures=measures,
        warmup=_common_warmup(measures),
        fits=findings.fits,
        skipped=[SkippedMeasure(name=name, reason=reason) for name, reason in reasons.items()],
        arrivals=findings.arrivals,
    )
    warnings = [
        *layout_warnings(request, layout),
        *findings.warnings,
        *merged({quoted(each.overview.name): each.warnings for each in found}),
        *merged(
            {
                quoted(name): [Diagnostic(WarningCode.SKIPPED_MEASURES, f"Left out. {reason}")]
                for name, reason in reasons.items()
            }
        ),
    ]
    said = [
        row_sentence(layout),
        findings.summary or _summary(request, layout, result, found),
        advice_on_factors(layout),
        advice_on_run_numbers(request, layout),
        advice_on_sheets(layout) if any(each.is_doubt for each in warnings) else "",
    ]
    summary = " ".join(filter(None, said))
    return Finding(result, summary, warnings, lambda: [*_charts(found), *findings.charts()])


def _of_columns(request: OverviewRequest, layout: Layout) -> Findings:
    names = layout.table.named("measure")
    if layout.kind == "sample":
        names = [h.name for h in layout.table.headings if h.role in ("measure", "time")]
    if not names:
        detail = "No column holds numbers that vary. If one is a measure, say so in `roles`."
        if layout.time:
            detail += (
                f" If {quoted(layout.time)} has times of arrivals, send it to inputs/arrivals."
            )
        raise Refusal(Code.INVALID_REQUEST, detail, "/roles")
    found: list[MeasureFinding] = []
    refusals = {}
    most = min(_MOST_MEASURES[layout.kind], max(1, 20_000 // len(layout.scenarios)))
    endings = Endings(layout, names[:most])
    may_end = layout.kind == "series" and not layout.has_short_runs
    for name in progress.tracked(names[:most]):
        try:
            if may_end and endings.has_ended(name):
                found += of_ended_series(request, endings, name)
            else:
                found.append(_METHODS[layout.kind](request, layout, name))
        except Refusal as refusal:
            refusals[name] = refusal
    if not found:
        raise refusals[names[0]]
    if may_end and endings.have_stopped and LENGTH not in names:
        found.append(of_lengths(request, endings, found[0].overview.name))
    reasons = {name: refusal.detail for name, refusal in refusals.items()}
    for name in layout.constants:
        reasons[name] = f"It is always {wording.figure(layout.table.cells(name).numbers[0])}."
    reasons |= dict.fromkeys(
        names[most:], f"Only {most} measures are analysed at once. Make some `other` in `roles`."
    )
    fits = [each.fit for each in found if each.fit]
    arrivals = next((each.arrivals for each in found if each.arrivals), None)
    return Findings(layout.kind, found, reasons, fits, arrivals)


def _roles(request: OverviewRequest) -> dict[str, AnyRole] | None:
    if not (request.roles or request.row_kind):
        return None
    table = corrected(request.dataset, request.roles or {}, request.row_kind)
    return {each.name: each.holds or each.role for each in table.headings}


def _common_warmup(measures: Sequence[MeasureOverview]) -> float | None:
    """The longest of the series that settled; if none did, of them all."""
    settled = [s.warmup or 0 for measure in measures for s in measure.scenarios if s.settled]
    every = [measure.warmup for measure in measures if measure.warmup is not None]
    return max(settled or every, default=None)


def _summary(
    request: OverviewRequest,
    layout: Layout,
    result: OverviewResult,
    found: Sequence[MeasureFinding],
) -> str:
    findings = " ".join(each.overview.summary for each in leading(layout, found))
    if len(result.measures) > 2:
        findings += f" See also the {wording.counted(len(result.measures) - 2, 'other measure')}."
    if (
        len(result.scenarios) == 1 < len(result.measures)
        and result.kind != "series"
        and layout.time is None
        and not layout.table.format.startswith(SIMULATORS)
        and layout.reshaped is None
        and len(layout.table.lines) > 1
    ):
        findings += " If the columns are rival designs, give each the role of a scenario."
    if result.kind == "sample":
        return findings
    if layout.has_one_run_each:
        return (
            f"The file has {len(result.scenarios):,} scenarios. {findings} "
            "To tell which differences are more than chance, send a row for each replication."
        )
    fewest, most = min(layout.run_counts), max(layout.run_counts)
    runs = wording.counted(most, "run") if fewest == most else f"{fewest:,} to {most:,} runs"
    if len(result.scenarios) > 1:
        runs += f" each of {len(result.scenarios):,} scenarios"
    if layout.has_short_runs:
        runs += ", too short for a long-run mean, so each gives its mean from start to end"
    elif result.kind == "series" and all(
        each.settled is None for measure in result.measures for each in measure.scenarios
    ):
        runs += ", whose series end or only add up, so no warm-up was deleted"
    elif result.kind == "series":
        return f"The file has {runs}, over time. {findings} {_advice_on_length(layout, result)}"
    doubts = {warning.code for each in found for warning in each.warnings if warning.is_doubt}
    advice = _advice_on_runs(request, result, fewest)
    if layout.replication is None and WarningCode.AUTOCORRELATED in doubts:
        advice = "If the rows are observations within runs, add a column that numbers the runs."
    return f"The file has {runs}. {findings} {advice}"


def _advice_on_length(layout: Layout, result: OverviewResult) -> str:
    every = [each.settled for measure in result.measures for each in measure.scenarios]
    settled = [each for each in every if each is not None]
    advice = []
    if any(settled):
        advice.append(
            f"A warm-up of {wording.figure(result.warmup or 0)} "
            f"{'rows' if layout.time is None else f'(in units of {quoted(layout.time)})'} "
            f"suits {'every series' if all(settled) else 'those that settled'}."
        )
    if not all(settled):
        advice.append(
            "Run longer if you need every long-run mean; one that never settles may mean overload."
        )
    return " ".join(advice)


def _advice_on_runs(request: OverviewRequest, result: OverviewResult, fewest: int) -> str:
    if fewest == 1:
        return f"One run shows nothing of the variation: make {_FEWEST_TRUSTED} of each scenario."
    precision = f"±{wording.percent(request.relative_precision)}"
    if needs := {each.name: runs for each in result.measures if (runs := _runs_wanted(each))}:
        worst, others = max(needs, key=needs.__getitem__), len(needs) - 1
        several = len(result.scenarios) > 1
        advice = (
            f"To know {quoted(worst)} within {precision} "
            f"takes {'up to ' * several}{needs[worst]:,} runs{' a scenario' * several}."
        )
        if others:
            verb = "falls" if others == 1 else "fall"
            advice += f" {wording.counted(others, 'other measure')} also {verb} short."
        return advice
    for measure in result.measures:
        if any(each.replications_needed is None for each in measure.scenarios):
            return (
                f"{quoted(measure.name)} is not known within {precision}: "
                "a mean of it is too near 0, or rests on one value."
            )
    if fewest < _FEWEST_TRUSTED:
        return (
            f"The means look known within {precision}, "
            f"but make {_FEWEST_TRUSTED} runs before you trust that."
        )
    return f"That is enough to know the means within {precision}."


def _runs_wanted(measure: MeasureOverview) -> int:
    """The most that a scenario with too few needs; 0 if none has too few."""
    needs = [(each.replications_needed or 0, each.n) for each in measure.scenarios]
    return max((needed for needed, made in needs if needed > made), default=0)


def _charts(found: Sequence[MeasureFinding]) -> list[Chart]:
    """A chart's name starts with its measure's, so that a page can put the two together."""
    charts = []
    for each in found[:_MOST_CHARTED]:
        for chart in each.charts():
            title = f"{each.overview.name[:60]}: {chart.title[0].lower()}{chart.title[1:]}"
            charts.append(Chart.of(f"{each.overview.name}/{chart.name}", title, chart.spec))
    return charts


ANALYSIS = Analysis(
    name="outputs/overview",
    operation_id="overview_dataset",
    title="See what a file says",
    question="What do the data say?",
    description="Use it first, on any uploaded file. It works out whether the rows are "
    "replications, series or measured values, and runs the analyses that suit them: intervals and "
    "the best scenarios, the warm-up and long-run means, or a fitted distribution.",
    method="A confidence interval for each scenario's mean; a scenario is ruled out when another "
    "beats it, allowing for skew and for their number. Series lose their warm-up first, and "
    "plain samples are fitted by maximum likelihood.",
    request=OverviewRequest,
    result=OverviewResult,
    run=run,
    example={"dataset": EXAMPLE_ID},
)
