"""A figure for each slot of the day: counts of arrivals, a schedule of rates, or a profile."""

import re
from dataclasses import replace

import numpy as np
from scipy import special, stats

from app import wording
from app.analyses.outputs.overview.layout import POINTER, WHOLE_FILE, Layout
from app.analyses.outputs.overview.logs.means import unbounded
from app.analyses.outputs.overview.schemas import (
    Findings,
    MeasureFinding,
    MeasureOverview,
    OverviewRequest,
)
from app.analyses.shared.arrivals.charts import rate_chart
from app.analyses.shared.arrivals.result import arrivals_result
from app.analyses.shared.arrivals.wording import arrivals_finding, schedule_advice
from app.errors import Refusal, quoted
from app.stats.core.arrays import Floats, Ints
from app.stats.core.samples import Origin
from app.stats.inputs.arrivals.checks import check_arrivals
from app.stats.inputs.arrivals.clock import DAY, WEEK, weekday_of
from app.stats.inputs.arrivals.cycles import ArrivalTimes
from app.stats.inputs.arrivals.process import ArrivalProcess, fit_arrival_counts
from app.stats.inputs.arrivals.tally import Tally
from app.tables.layout.names import letters
from app.tables.layout.roles import SIMULATORS
from app.tables.layout.slots import GRID, Slots, find_slots
from app.warnings import Diagnostic, WarningCode

_ARRIVING = re.compile(
    "arriv|llegad|chegad|ankunft|datang|masuk|calls|llamadas|anrufe|offered|orders|pedidos|requests"
    "|admissions|attendances|visits|entries|demand|lambda|^rate$|^came$"
)
# A count of these may be of those who came, or of those who were there.
_COUNTED = re.compile(
    "customer|client|kunden|patient|pa[cs]ien|visit|pengunjung|pelanggan|passenger|people|person"
    "|vehicle|cars|kendaraan|volume|^counts?$"
)
_NO_COUNT = re.compile(
    "queue|wait|insystem|inservice|present|occup|census|park|antri|cum|time|delay|duration|served"
    "|depart|left|lost|abandon|id$|interarr"
)
_RATE = re.compile("rate|lambda|mean|average|avg|tasa|rata|percent|share|prop|prob|factor")
_MOST_MEASURES = 20
_SHORTEST_OF_OTHERS = 600  # seconds; finer readings of anything but arrivals are a series
_RARELY = 0.01
_UNSURE = Diagnostic(
    WarningCode.ASSUMED_LAYOUT,
    "Nothing says that the figures count those who came in each period. If they count those who "
    "were present, or something else, set `row_kind` to `step`.",
    POINTER,
)


def of_slots(request: OverviewRequest) -> tuple[Layout, Findings] | None:
    """None unless the table has slots of the day, and is not better read as a run's series."""
    table = request.dataset
    is_told = request.row_kind or request.roles or request.series_kind or request.control
    if is_told or table.format.startswith(SIMULATORS) or not (slots := find_slots(table)):
        return None
    name = _leading(slots)
    if name is None and (slots.dates is not None or slots.width < _SHORTEST_OF_OTHERS):
        return None
    names = dict.fromkeys([*filter(None, [name]), *table.named("measure")])
    shown = [n for n in names if n in slots.figures and not np.isnan(slots.figures[n]).all()]
    if not (measures := [_measure(request, slots, each) for each in shown[:_MOST_MEASURES]]):
        return None
    reason = f"Only {_MOST_MEASURES} measures are analysed at once."
    skipped = dict.fromkeys(shown[_MOST_MEASURES:], reason)
    profile = " ".join(each.overview.summary for each in measures[: 1 if name else 2])
    findings = Findings("series", measures, skipped, [], None, profile)
    if name:
        findings = _of_arrivals(request, findings, slots, name)
    plain = replace(table, headings=[h.with_role("other") for h in table.headings], row_kind="step")
    return Layout(plain, "slots"), findings


def _of_arrivals(request: OverviewRequest, profile: Findings, slots: Slots, name: str) -> Findings:
    """Fractions on many dates are estimates of counts, as of passengers from flights."""
    figures = slots.figures[name]
    is_sure = bool(_ARRIVING.search(letters(name)))
    are_estimates = slots.dates is not None and len(figures) > 1 and not slots.is_grid
    if _RATE.search(letters(name)) or ((figures % 1 > 0).any() and not are_estimates):
        kind = "The table is" if is_sure else "If these are rates of arrivals, the table is"
        advice = "a schedule, which a simulator takes as it stands. To test it, send the counts."
        return replace(profile, summary=f"{profile.summary} {kind} {advice}")
    if not is_sure and _is_too_smooth(figures):
        advice = (
            "It changes too smoothly for counts of arrivals, and may count those present. If it "
            "does count arrivals, name the column so, or send it to inputs/arrivals."
        )
        return replace(profile, summary=f"{profile.summary} {advice}")
    try:
        found = _with_arrivals(request, profile, slots, name)
    except Refusal:
        return profile
    return found if is_sure else replace(found, warnings=[_UNSURE, *found.warnings])


def _leading(slots: Slots) -> str | None:
    if slots.is_grid:
        return GRID if not (slots.figures[GRID] < 0).any() else None
    found = [
        name
        for pattern in (_ARRIVING, _COUNTED)
        for name, grid in slots.figures.items()
        if pattern.search(letters(name))
        and not _NO_COUNT.search(letters(name))
        and (grid > 0).any()
        and not (grid < 0).any()
        and (pattern is _ARRIVING or not (grid % 1 > 0).any())
    ]
    return min(found, key=lambda name: "total" not in letters(name), default=None)


def _measure(request: OverviewRequest, slots: Slots, name: str) -> MeasureFinding:
    grid = slots.figures[name]
    seen = ~np.isnan(grid).all(axis=0)
    means, starts = np.nanmean(grid[:, seen], axis=0), slots.starts[seen]

    def told(slot: np.intp) -> str:
        start, end = map(wording.time_of_day, (starts[slot], starts[slot] + slots.width))
        return f"at {wording.rough(means[slot])}, from {start} to {end}"

    mean = float(np.nanmean(grid))
    summary = (
        f"{quoted(name)} averages {wording.rough(mean)} over the periods. It "
        f"{'is highest on average' if len(grid) > 1 else 'peaks'}, {told(means.argmax())}, "
        f"and is lowest, {told(means.argmin())}."
    )
    whole = unbounded(WHOLE_FILE, int((~np.isnan(grid)).sum()), mean, request.confidence)
    overview = MeasureOverview(
        name=name, summary=summary, scenarios=[whole], lowest=[WHOLE_FILE], highest=[WHOLE_FILE]
    )
    return MeasureFinding(overview, [], list)


def _with_arrivals(
    request: OverviewRequest, findings: Findings, slots: Slots, name: str
) -> Findings:
    counts, starts, cycle, noun = slots.figures[name], slots.starts, DAY, "day"
    if slots.dates is not None and _weekdays_differ(counts, weekday_of(slots.dates)):
        weekdays = weekday_of(slots.dates)
        week = np.unique(slots.dates - weekdays, return_inverse=True)[1]
        weeks = np.full((week.max() + 1, 7, len(starts)), np.nan)
        weeks[week, weekdays] = counts
        counts, cycle, noun = weeks.reshape(len(weeks), -1), WEEK, "week"
        starts = np.add.outer(DAY * np.arange(7), starts).ravel()
    seen = ~np.isnan(counts).all(axis=0)
    counted = fit_arrival_counts(counts[:, seen], period=slots.width)
    found = _on_the_clock(counted, starts[seen], slots.width, cycle)
    said = [
        f"The counts{f' in {quoted(name)}' * (not slots.is_grid)} were taken as arrivals.",
        arrivals_finding(found, "seconds", request.confidence, noun),
        schedule_advice(found) if found.verdict == "time_varying" else "",
    ]
    checks = [replace(each, pointer=POINTER) for each in check_arrivals(counted, noun)]
    return replace(
        findings,
        arrivals=arrivals_result(found, request.confidence, "seconds"),
        summary=" ".join(filter(None, said)),
        warnings=checks,
        charts=lambda: [rate_chart(found, "seconds", request.confidence)],
    )


def _weekdays_differ(counts: Floats, weekdays: Ints) -> bool:
    """An analysis of variance of the days' counts, as multiples of the usual for their slots."""
    seen = ~np.isnan(counts)
    usual = seen @ (np.nansum(counts, axis=0) / np.maximum(1, seen.sum(axis=0)))
    kept = usual > 0
    roots = np.sqrt(np.nansum(counts, axis=1)[kept] / usual[kept])
    groups = [roots[weekdays[kept] == day] for day in np.unique(weekdays[kept])]
    if len(groups) < 2 or min(map(len, groups)) < 2 or not np.ptp(roots):
        return False
    return not any(map(np.ptp, groups)) or bool(stats.f_oneway(*groups).pvalue < _RARELY)


def _on_the_clock(
    found: ArrivalProcess, starts: Floats, width: float, cycle: float
) -> ArrivalProcess:
    """The slots were fitted end to end. Here they get their hours, and the rest is closed."""
    (profile,) = found.profiles
    edges = np.unique(np.concatenate([[0, cycle], starts, starts + width]))
    counts, exposure = np.zeros((2, len(profile.numbers), len(edges) - 1))
    places = np.searchsorted(edges, starts)
    counts[:, places], exposure[:, places] = profile.tally.counts, profile.tally.exposure
    turns = np.diff(~exposure.any(axis=0), prepend=False, append=False)
    closed = tuple((float(a), float(b)) for a, b in edges[turns].reshape(-1, 2))
    profile = replace(profile, edges=edges, tally=Tally(counts, exposure), closed=closed)
    clock = ArrivalTimes(Origin(POINTER), [], "time_of_day")
    return replace(found, profiles=[profile], times=clock)


def _is_too_smooth(counts: Floats) -> bool:
    """Twice the root of a Poisson count has variance 1, so its second difference has at least 6.

    Neighbouring differences overlap, which about halves their degrees of freedom.
    """
    curvatures = np.diff(2 * np.sqrt(np.where(counts > 2, counts, np.nan)), n=2)
    curvatures = curvatures[~np.isnan(curvatures)]
    if not len(curvatures) or (ratio := float(np.mean(curvatures**2)) / 6) > 0.7:
        return False
    return bool(special.chdtr(len(curvatures) / 2, ratio * len(curvatures) / 2) < _RARELY)
