"""The sentences and charts of a fit to censored times."""

import numpy as np

from app import wording
from app.analyses.shared.fit_charts import leading_fits, pairs
from app.analyses.shared.fit_wording import its_mean, nearest_family, not_rejecting
from app.charts.curves import curves, scatter
from app.schemas.distributions import Distribution
from app.schemas.envelope import Chart
from app.stats.inputs.censored_fit import CensoredFit
from app.stats.inputs.fitting.frequencies import tail_dense_indices

_POINTS = 250


def censored_summary(fit: CensoredFit[Distribution]) -> str:
    times = fit.times
    data = f"{times.n:,} values, {times.stops.n:,} of them cut off"
    mean = its_mean(fit.best)
    if times.last_event < fit.best.frozen().mean < np.inf:
        mean += f", beyond the last event at {wording.figure(times.last_event)}"
    if fit.chosen:
        evidence = not_rejecting(fit, fit.chosen.tests.ad.p_value)
        return f"Use the {fit.best.described()}, {mean}. The {data}, {evidence}{_passed_over(fit)}"
    advice = (
        f"Use the {fit.best.family} distribution, {mean}. It follows the data's Kaplan–Meier curve"
    )
    if (unended := float(times.survival[-1])) > 0:
        advice += (
            f", and gives the {wording.percent(unended, 2)} of times that outlast "
            f"{wording.figure(times.longest)} an exponential tail, which is a guess"
        )
    if not fit.candidates:
        return f"No family could be fitted. {advice}."
    floor = " If no time can be shorter than some minimum, give that as the shift." * (
        not fit.shift
    )
    return f"No family fits the {data}. {advice}. {nearest_family(fit)}{floor}"


def _passed_over(fit: CensoredFit[Distribution]) -> str:
    if not (first := fit.passed_over):
        return ""
    name = first.distribution.family
    if first.distribution.infinite_moment() == "mean":
        return f" The {name} fit ranks a little higher, but has no finite mean."
    return f" The {name} fit ranks a little higher, but is too far from the data's mean."


def censored_charts(fit: CensoredFit[Distribution]) -> list[Chart]:
    """A histogram would show cut-off times as if they had ended, so there is none."""
    times, distributions = fit.times, leading_fits(fit)
    if not fit.chosen:
        distributions = {fit.best.family: fit.best.frozen()} | distributions
    shown = tail_dense_indices(len(times.events.values), _POINTS)
    events, after = times.events.values[shown], times.survival[shown]
    before = np.append(1.0, times.survival)[shown]
    steps = pairs(np.repeat(events, 2), np.column_stack([before, after]).ravel())
    stops = times.stops.values[tail_dense_indices(len(times.stops.values), _POINTS // 5)]
    grid = np.linspace(0, times.longest, _POINTS)
    survival = curves(
        {"Kaplan–Meier": [(0, 1), *steps, (times.longest, float(after[-1]))]}
        | {name: pairs(grid, each.sf(grid)) for name, each in distributions.items()},
        dots={"Kaplan–Meier": pairs(stops, 1 - times.share_up_to(stops))},
        x="Time (dots: cut off)",
        y="Share that lasts longer",
    )
    name, first = next(iter(distributions.items()))
    pp = scatter(
        pairs(first.cdf(events), 1 - (before + after) / 2),
        x=f"Probability under the {name}",
        y="Share by Kaplan–Meier",
        diagonal=True,
    )
    return [
        Chart.of("survival", "The data's Kaplan–Meier curve, and each distribution's", survival),
        Chart.of("pp", "P–P plot: points off the line show misfit", pp),
    ]
