"""Gives each of a log's measures its mean and, if it is an input, its distribution."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from app import progress
from app.analyses.outputs.overview.layout import POINTER, Layout
from app.analyses.outputs.overview.logs import sentences
from app.analyses.outputs.overview.logs.arrivals import (
    Arrivals,
    are_arrivals,
    find_arrivals,
    gaps_of,
    when_due,
    without_strays,
)
from app.analyses.outputs.overview.logs.contents import contents_of
from app.analyses.outputs.overview.logs.evidence import check_evidence
from app.analyses.outputs.overview.logs.fits import Fitted, fit_measure, is_input
from app.analyses.outputs.overview.logs.log import Contents, Log, Measure
from app.analyses.outputs.overview.logs.means import by_scenario, find_means, unbounded
from app.analyses.outputs.overview.logs.types import Types, types_of
from app.analyses.outputs.overview.schemas import (
    Findings,
    MeasureFinding,
    MeasureOverview,
    OverviewRequest,
)
from app.errors import Code, Refusal, quoted
from app.schemas.envelope import Chart

_MOST_MEASURES, _MOST_FITS = 50, 32
_MOST_TOLD = 3  # measures that the summary gives, and that are split by type
_AN_OUTPUT = "No distribution is advised: a model should work this out, and not be given it."


def of_log(request: OverviewRequest, layout: Layout) -> Findings:
    log = Log(layout)
    contents = contents_of(log, request.series_kind)
    arrivals, gaps = _arrivals(request, log, contents)
    measures = _with_own_names(log, contents.measures + gaps)
    if not measures:
        detail = next(iter(contents.skipped.values()), "") or (
            "The rows give no duration, and no column holds numbers that vary. Say in `roles` "
            "which columns are the time, the entity and the event, or a measure."
        )
        raise Refusal(Code.INVALID_REQUEST, detail, "/roles")
    leading = _leading(measures)
    measures = [*leading, *(each for each in measures if each not in leading)]
    is_steady = arrivals is None or arrivals.result.verdict == "constant_rate"
    study = _Study(request, log, len(measures), is_steady, dict(contents.skipped))
    for measure in progress.tracked(measures):
        study.add(measure, is_leading=measure in leading)
    if not study.found:
        raise Refusal(Code.TOO_FEW_OBSERVATIONS, " ".join(_reasons(study.skipped)), POINTER)
    said = [
        sentences.size_of(log),
        contents.headline or study.headline,
        sentences.unfinished(contents),
        contents.remark,
        arrivals.summary if arrivals else "",
        sentences.advised(study.fits),
    ]
    is_level = all(each.weights is not None for each in leading)
    return Findings(
        kind="replications" if log.has_runs else "series" if is_level else "sample",
        measures=study.found + study.by_type[:_MOST_MEASURES],
        skipped=study.skipped,
        summary=" ".join(filter(None, said)),
        fits=[each.fit for each in study.fits],
        arrivals=arrivals.result if arrivals else None,
        warnings=[
            *check_evidence(request, log),
            *contents.warnings,
            *(arrivals.warnings if arrivals else []),
        ],
        charts=lambda: [arrivals.chart()] if arrivals else [],
    )


def _reasons(skipped: dict[str, str]) -> Iterator[str]:
    return (f"{quoted(name)}: {reason}" for name, reason in list(skipped.items())[:3])


def _arrivals(
    request: OverviewRequest, log: Log, contents: Contents
) -> tuple[Arrivals | None, list[Measure]]:
    """With their gaps, unless the file has those. Of several scenarios, only one's pattern."""
    if contents.arrivals is None or not are_arrivals(log):
        return None, []
    log, rows = when_due(log, contents.arrivals)
    names, (rows, on_strays) = list(log.layout.scenarios), without_strays(log, rows)
    gaps = [] if any(each.nature == "gap" for each in contents.measures) else [gaps_of(log, rows)]
    name = request.control or names[0]
    rows = rows[log.scenarios[rows] == names.index(name)]
    found = find_arrivals(log, rows, request.confidence, has_all=contents.unfinished > 0)
    found = found and replace(found, warnings=[*on_strays, *found.warnings])
    if found and len(names) > 1:
        summary = f"With {log.layout.spoken(name)}, {found.summary[0].lower()}{found.summary[1:]}"
        found = replace(found, summary=summary)
    return found, [each for each in gaps if len(each.rows)]


def _with_own_names(log: Log, measures: Sequence[Measure]) -> list[Measure]:
    """A derived measure gives way to a column of the same name."""
    named, taken = [], set(log.table.named("measure"))
    for measure in measures:
        name = measure.name
        while name in taken and not measure.is_column:
            name += " (derived)"
        taken.add(name)
        named.append(replace(measure, name=name))
    return named


def _leading(measures: Sequence[Measure]) -> list[Measure]:
    """The first wait, whole time and service; or else, as among levels, the first two."""
    filled = [each for each in measures if len(each.complete.rows)]
    firsts = {each.nature: each for each in reversed(filled)}
    wanted = ("wait", "total" if "total" in firsts else "stay", "service")
    times = [each for each in filled if each.nature in wanted and firsts[each.nature] is each]
    if any(each.weights is not None for each in filled[:1]):
        times = []
    rest = [each for each in filled if each not in times and each.nature != "gap"]
    return (times if len(times) > 1 else [*times, *rest][:2] or filled[:1])[:_MOST_TOLD]


@dataclass
class _Study:
    """Gathers the findings measure by measure, while the limits on their number allow."""

    request: OverviewRequest
    log: Log
    among: int
    has_steady_arrivals: bool
    skipped: dict[str, str]
    found: list[MeasureFinding] = field(default_factory=list)
    by_type: list[MeasureFinding] = field(default_factory=list)
    fits: list[Fitted] = field(default_factory=list)
    _first: str = ""
    _others: list[tuple[Measure, MeasureOverview]] = field(default_factory=list)

    @property
    def headline(self) -> str:
        return f"{self._first} {sentences.briefly(self._others)}".strip()

    def add(self, measure: Measure, *, is_leading: bool) -> None:
        if len(self.found) == _MOST_MEASURES:
            self.skipped[measure.name] = f"Only {_MOST_MEASURES} measures are analysed at once."
            return
        types = types_of(self.log, measure)
        try:
            fits, on_fits = self._fit(measure, types, is_leading=is_leading)
            finding = self._means(measure, fits)
        except Refusal as refusal:
            self.skipped[measure.name] = refusal.detail
            return
        mean, spread = finding.overview.summary, sentences.spread_of(self.log, measure)
        by_type = sentences.by_type(self.log, measure, types)
        if not self._first:
            self._first = " ".join(filter(None, [mean, spread, by_type]))
        elif is_leading:
            self._others.append((measure, finding.overview))
        if is_leading:
            self.by_type += self._split(measure, types)
        self.fits += fits
        self.found.append(
            MeasureFinding(
                _saying(finding.overview, mean, spread, by_type, *on_fits),
                [*measure.warnings, *finding.warnings, *(w for f in fits for w in f.warnings)],
                _joined(finding.charts, fits),
            )
        )

    def _means(self, measure: Measure, fits: Sequence[Fitted] = ()) -> MeasureFinding:
        if measure.is_flagged:
            finding = _by_fit(self.request, self.log, measure, fits)
        else:
            finding = find_means(self.request, self.log, measure, self.among)
        summary = sentences.mean_of(measure, finding.overview)
        return replace(finding, overview=_saying(finding.overview, summary))

    def _split(self, measure: Measure, types: Types | None) -> Iterator[MeasureFinding]:
        """A type's cautions would only repeat those of the whole."""
        for label, part in types.parts.items() if types and not measure.is_flagged else ():
            try:
                finding = self._means(replace(part, name=f"{measure.name} ({label})", meaning=""))
            except Refusal:
                continue
            yield replace(finding, warnings=[w for w in finding.warnings if w.is_doubt])

    def _fit(
        self, measure: Measure, types: Types | None, *, is_leading: bool
    ) -> tuple[list[Fitted], list[str]]:
        """With the sentences about them."""
        if (why_not := self._why_no_fit(measure)) is not None:
            return [], [why_not]
        parts = self._parts(measure, types, is_leading=is_leading)
        if len(self.fits) + len(parts) > _MOST_FITS:
            return [], ["There are too many distributions to fit at once: use inputs/fit."]
        fits, said = [], []
        for by, group, part in parts:
            whose = "" if group is None else f"{quoted(group)}: "
            try:
                fits.append(fit_measure(part, by, group))
                said.append(whose + fits[-1].summary)
            except Refusal as refusal:
                said.append(f"{whose}No distribution was fitted. {refusal.detail}")
        return fits, said

    def _why_no_fit(self, measure: Measure) -> str | None:
        """Empty where nobody would look for one."""
        values = measure.complete.values
        if measure.is_flagged or not measure.ordered:
            return None
        if not len(values) or len(self.log.layout.scenarios) > 1:
            return ""
        if not is_input(measure):
            return _AN_OUTPUT * (measure.nature in ("wait", "total"))
        if measure.nature == "gap" and not self.has_steady_arrivals:
            return "One distribution of gaps would hide the peaks: use a schedule."
        return "" if values.min() == values.max() else None

    def _parts(
        self, measure: Measure, types: Types | None, *, is_leading: bool
    ) -> list[tuple[str | None, str | None, Measure]]:
        """Each with its column and its label. Types that look alike are fitted together too."""
        if len(self.log.layout.scenarios) > 1:
            return [(None, *each) for each in by_scenario(self.log, measure).items()]
        parts: list[tuple[str | None, str | None, Measure]] = []
        if measure.is_flagged or not (types and types.differ):
            parts.append((None, None, measure))
        if types and (types.differ or is_leading):
            parts += [(types.column, *each) for each in types.parts.items()]
        return parts


def _by_fit(
    request: OverviewRequest, log: Log, measure: Measure, fits: Sequence[Fitted]
) -> MeasureFinding:
    """The mean of times that were cut off is too low, so their distribution's takes its place."""
    names = list(log.layout.scenarios)
    means = {
        each.fit.group or names[0]: each.advice.frozen().mean
        for each in fits
        if each.fit.group is None or len(names) > 1
    }
    parts = by_scenario(log, measure)
    scenarios = [
        unbounded(name, len(parts[name].rows), mean, request.confidence)
        for name, mean in means.items()
        if math.isfinite(mean)
    ]
    if not scenarios:
        detail = "Too few of its times ran to their end to give a mean. inputs/fit says more."
        raise Refusal(Code.TOO_FEW_OBSERVATIONS, detail, POINTER)
    shown = [each.name for each in scenarios]
    summary = f"{measure.subject} has a fitted mean for each scenario; they were not compared."
    overview = MeasureOverview(
        name=measure.name, summary=summary, scenarios=scenarios, lowest=shown, highest=shown
    )
    return MeasureFinding(overview, [], list)


def _saying(overview: MeasureOverview, *said: str) -> MeasureOverview:
    return overview.model_copy(update={"summary": " ".join(filter(None, said))})


def _joined(first: Callable[[], list[Chart]], fits: Sequence[Fitted]) -> Callable[[], list[Chart]]:
    def charts() -> list[Chart]:
        drawn = first()
        for number, each in enumerate(fits[:4], start=1):
            whose = f" ({each.fit.group[:60]})" if each.fit.group else ""
            drawn += [
                Chart.of(f"{c.name}_{number}" if whose else c.name, c.title + whose, c.spec)
                for c in each.charts()
            ]
        return drawn

    return charts
