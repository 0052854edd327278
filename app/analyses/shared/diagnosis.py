"""A sample's diagnosis, in words and charts."""

import numpy as np

from app import wording
from app.charts.curves import Points, correlogram, scatter, scatter_panels
from app.charts.series import series_plot
from app.charts.spec import MOST_POINTS
from app.errors import quoted
from app.schemas.envelope import Chart
from app.stats.core.arrays import Floats, evenly_spaced
from app.stats.inputs.diagnosis import Diagnosis

_PANELS = 12  # a year's months


def diagnosis_summary(found: Diagnosis) -> str:
    medians = {name: float(np.median(values)) for name, values in found.groups.items()}
    if found.verdict == "trend" and (trend := found.tests["trend"]):
        return (
            f"The values {'rise' if trend.statistic > 0 else 'fall'} over time, so no "
            "single distribution describes them. Split them into periods and fit each, or model "
            "the trend."
        )
    if found.verdict == "dependent":
        lag = int(np.argmax(np.abs(found.autocorrelations)))
        return (
            "The values depend on those before them (correlation "
            f"{found.autocorrelations[lag]:.2f} at lag {lag + 1}), and sampling them "
            "independently would misstate queues. Model them as a time series."
        )
    if found.verdict == "heterogeneous":
        if "homogeneity" not in found.failed:
            if "equal_spread" not in found.failed:
                how = "the shape of their distributions, though not clearly in level or spread"
            else:
                how = "spread or shape" if "same_distribution" in found.failed else "spread"
            return f"The groups differ in {how}, so do not pool them. Fit each group by itself."
        extremes = min(medians, key=medians.__getitem__), max(medians, key=medians.__getitem__)
        low, high = (f"{wording.figure(medians[name])} for {quoted(name)}" for name in extremes)
        return (
            f"The groups differ, with medians from {low} to {high}, so do not pool them. Fit "
            "each group by itself."
        )
    if not found.ordered:
        return (
            f"The {len(found.values):,} values show no sign of a difference between the groups, so "
            "they may be pooled. To check for dependence and a trend too, send them as one "
            "sample, in the order observed."
        )
    checked = (
        "dependence, a trend or a difference between the groups"
        if medians
        else "dependence or a trend"
    )
    return (
        f"The {len(found.values):,} values show no sign of {checked}. Go on to fit one "
        "distribution."
    )


def _groups_chart(groups: dict[str, Floats]) -> Chart:
    shown = list(groups.items())[:_PANELS]
    panels: dict[str, Points] = {}
    for name, values in shown:
        steps = evenly_spaced(len(values), MOST_POINTS // len(shown))
        shares = (steps + 1) / len(values)
        panels[name] = zip(np.sort(values)[steps].tolist(), shares.tolist(), strict=True)
    which = "each group" if len(shown) == len(groups) else f"the first {_PANELS} groups"
    plot = scatter_panels(panels, x="Value", y="Share at or below")
    return Chart.of("groups", f"The distribution of {which}", plot)


def diagnosis_charts(found: Diagnosis) -> list[Chart]:
    """The values in order come first, if they have one."""
    if not found.ordered:
        return [_groups_chart(found.groups)]
    values = found.values
    plot = series_plot(values, x="Observation", y="Value")
    series = Chart.of("series", "The values, in order", plot)
    if not found.autocorrelations:
        return [series]
    bars = correlogram(found.autocorrelations, {}, len(found.values))
    steps = evenly_spaced(len(values) - 1, 1_500)
    pairs = zip(values[steps].tolist(), values[steps + 1].tolist(), strict=True)
    cloud = scatter(pairs, x="Value", y="Next value")
    return [
        series,
        Chart.of("autocorrelations", "Autocorrelations", bars),
        Chart.of("lag_scatter", "Each value against the one before", cloud),
    ]
