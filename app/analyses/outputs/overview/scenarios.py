"""One measure's mean in each scenario, and which scenarios may be the lowest or the highest."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from app import wording
from app.analyses.outputs.overview.layout import POINTER, Layout
from app.analyses.outputs.overview.schemas import MeasureOverview, OverviewRequest, ScenarioMean
from app.analyses.shared.differences import Comparison, against_control
from app.charts.intervals import Row, ranked
from app.errors import Code, Refusal, quoted
from app.schemas.envelope import Chart
from app.stats.checks.sensitivity import Conclusion, Replacements
from app.stats.comparisons.differences import mean_of, verdict_of
from app.stats.comparisons.ranking import Ranking, rank_scenarios
from app.stats.core.estimates import Bounds
from app.stats.core.intervals import Interval
from app.stats.core.samples import Observations
from app.stats.planning.sample_size import robust_replications_for

_LONGEST_LIST = 100  # characters


def scenario_mean(
    request: OverviewRequest, name: str, sample: Observations, *, is_binary: bool
) -> ScenarioMean:
    """`is_binary` is of the whole measure: a scenario in which nobody waits is no yes or no."""
    if sample.size == 1:
        unbounded = Bounds(float(sample.values[0]), -math.inf, math.inf)
        mean = Interval.within(unbounded, request.confidence)
        return ScenarioMean(name=name, n=1, mean=mean, replications_needed=None)
    found = replace(mean_of(sample), is_binary=is_binary)
    mean = found.interval(request.confidence)
    target, varies = request.relative_precision * abs(mean.estimate), mean.robustly.half_width
    needed = robust_replications_for(found, target, request.confidence) if varies else sample.size
    return ScenarioMean(name=name, n=sample.size, mean=mean, replications_needed=needed)


@dataclass(frozen=True)
class Compared:
    """One measure's scenarios. `comparable` has the independent values of those with several.

    `subject` is how sentences name the measure, if not by its name alone.
    """

    request: OverviewRequest
    layout: Layout
    measure: str
    scenarios: list[ScenarioMean]
    comparable: Mapping[str, Observations]
    subject: str = ""

    @cached_property
    def ranking(self) -> Ranking:
        if not self.scenarios:
            detail = f"{quoted(self.measure)} has no values."
            raise Refusal(Code.TOO_FEW_OBSERVATIONS, detail, POINTER)
        request, names = self.request, [each.name for each in self.scenarios]
        design = None if request.design == "auto" else request.design
        return rank_scenarios(names, self.comparable, request.confidence, design, request.control)

    @cached_property
    def overview(self) -> MeasureOverview:
        ranking, control = self.ranking, self.request.control or ""
        subject = self.subject or quoted(self.measure)
        summary = _sentence(self.layout, subject, self.scenarios, ranking.lowest, ranking.highest)
        comparisons = [
            Comparison(
                first=name,
                second=control,
                difference=gap,
                verdict=verdict_of(gap.robustly),
                practical=None,
            )
            for name, gap in ranking.against_control.items()
        ]
        if comparisons:
            level = f"at {wording.level(self.request.confidence)} overall"
            summary += f" {against_control(comparisons, self.layout.spoken(control), level)}"
        return MeasureOverview(
            name=self.measure,
            summary=summary,
            scenarios=self.scenarios,
            lowest=ranking.lowest,
            highest=ranking.highest,
            design=ranking.design,
            comparisons=comparisons,
            warmup=max((s.warmup for s in self.scenarios if s.warmup is not None), default=None),
        )

    def conclusion_with(self, replacements: Replacements) -> Conclusion | None:
        changed = {n: replacements[s] for n, s in self.comparable.items() if s in replacements}
        if any(sample.size < 2 for sample in changed.values()):
            return None
        scenarios = [
            scenario_mean(self.request, s.name, changed[s.name], is_binary=s.mean.is_exact)
            if s.name in changed
            else s
            for s in self.scenarios
        ]
        other = replace(self, scenarios=scenarios, comparable={**self.comparable, **changed})
        try:
            return Conclusion(other.overview.summary, other.ranking.verdicts)
        except Refusal:
            return None


def _sentence(
    layout: Layout,
    subject: str,
    scenarios: list[ScenarioMean],
    lowest: list[str],
    highest: list[str],
) -> str:
    unsettled = sum(each.settled is False for each in scenarios)
    if len(scenarios) == 1:
        if unsettled:
            return (
                f"{subject} needs longer runs for a long-run mean; "
                f"so far, late in the run, it averages {wording.estimate(scenarios[0].mean)}."
            )
        only = scenarios[0]
        if only.n == 1 and only.settled is None:
            return f"{subject} is {wording.figure(only.mean.estimate)} in this run."
        if only.warmup and only.mean.half_width == 0:
            return (
                f"{subject} varies only at first: from {wording.figure(only.warmup)} on it "
                f"stays at {wording.figure(only.mean.estimate)}, as when the work has run out."
            )
        return f"The mean of {subject} is {wording.stated(only.mean)}."
    short = wording.counted(unsettled, "scenario")
    doubt = f" The runs of {short} are too short for a long-run mean." if unsettled else ""
    if all(each.mean.half_width is None for each in scenarios):
        return _untested(layout, subject, scenarios)
    if len(lowest) == len(highest) == len(scenarios):
        return f"{subject} shows no difference between the scenarios yet.{doubt}"
    means = {each.name: wording.estimate(each.mean) for each in scenarios}

    ordered = [each.name for each in sorted(scenarios, key=lambda each: each.mean.estimate)]

    def among(names: list[str], leader: str) -> str:
        if len(names) == 1:
            return f"{layout.spoken(names[0])} ({means[names[0]]})"
        if len(spoken := wording.series(list(map(layout.spoken, names)), most=4)) <= _LONGEST_LIST:
            return f"one of {spoken}"
        return f"one of {len(names):,} scenarios, led by {among([leader], leader)}"

    low = min(lowest, key=ordered.index, default="")
    high = max(highest, key=ordered.index, default="")
    places = f"lowest with {among(lowest, low)}, and highest with {among(highest, high)}"
    return f"{subject} is {places}.{doubt}"


def _untested(layout: Layout, subject: str, scenarios: list[ScenarioMean]) -> str:
    low, high = (end(scenarios, key=lambda each: each.mean.estimate) for end in (min, max))
    if low.mean.estimate == high.mean.estimate:
        return f"{subject} is {wording.figure(low.mean.estimate)} in every scenario."

    def at(end: ScenarioMean) -> str:
        tied = [layout.spoken(s.name) for s in scenarios if s.mean.estimate == end.mean.estimate]
        return f"{wording.figure(end.mean.estimate)} with {wording.series(tied, most=2)}"

    return f"{subject} ranges from {at(low)} to {at(high)}, by one untested figure each."


def ranking_chart(request: OverviewRequest, overview: MeasureOverview) -> Chart:
    labels = {
        (True, False): "may be lowest",
        (False, True): "may be highest",
        (True, True): "may be either",
        (False, False): "neither",
    }
    rows = [
        (
            Row(each.name, each.mean.estimate, each.mean.robustly.lower, each.mean.robustly.upper),
            labels[each.name in overview.lowest, each.name in overview.highest],
        )
        for each in overview.scenarios
    ]
    axis = f"Mean, with its {wording.percent(request.confidence)} interval"
    return Chart.of("scenarios", "by scenario", ranked(rows, list(labels.values()), axis=axis))
