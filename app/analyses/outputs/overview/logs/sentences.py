"""What the overview says of a log."""

from collections.abc import Sequence

import numpy as np

from app import wording
from app.analyses.outputs.overview.logs.fits import Fitted
from app.analyses.outputs.overview.logs.log import Contents, Log, Measure
from app.analyses.outputs.overview.logs.means import series_of
from app.analyses.outputs.overview.logs.types import Types
from app.analyses.outputs.overview.schemas import MeasureOverview
from app.errors import quoted

_LONGER_UNITS = (("days", 86_400), ("hours", 3_600), ("minutes", 60))
_MOST_TYPES_TOLD = 4
_GROWTH = 3  # from the first quarter of a log to the last, which a stable queue seldom shows


def size_of(log: Log) -> str:
    counts = [len(runs) for runs in log.layout.runs.values()]
    fewest, most = min(counts), max(counts)
    runs = wording.counted(most, "run") if fewest == most else f"{fewest:,} to {most:,} runs"
    if len(counts) > 1:
        runs += f" each of {len(counts):,} scenarios"
    elif most == 1:
        return ""
    return f"The file has {runs}{', which give one mean each' * (most > 1)}."


def mean_of(measure: Measure, overview: MeasureOverview) -> str:
    if len(overview.scenarios) > 1:
        return overview.summary + " Its unit is seconds." * measure.in_seconds
    subject, mean, values = measure.subject, overview.scenarios[0].mean, measure.complete.values
    if not (measure.is_flagged or np.ptp(values)):
        return f"{subject} is always {_amount(measure, mean.estimate)}."
    if mean.half_width is None:
        source = "by the fitted distribution" if measure.is_flagged else "in this log"
        return f"The mean of {subject} is {_amount(measure, mean.estimate)} {source}."
    if mean.half_width == 0:
        return f"The mean of {subject} is {_amount(measure, mean.estimate)} in every run."
    unit, longer = " seconds" * measure.in_seconds, _in_longer_unit(measure, mean.estimate)
    return (
        f"The mean of {subject} is about {wording.estimate(mean)}{unit} "
        f"({wording.confident_bounds(mean)}){f', or {longer}' * bool(longer)}."
    )


def briefly(others: Sequence[tuple[Measure, MeasureOverview]]) -> str:
    """Of several scenarios only the first of them, since that takes a long sentence."""
    if not others or len(others[0][1].scenarios) > 1:
        return "".join(mean_of(*each) for each in others[:1])
    means = [f"{quoted(m.name)} is {_amount(m, o.scenarios[0].mean.estimate)}" for m, o in others]
    return f"On average, {wording.series(means)}."


def spread_of(log: Log, measure: Measure) -> str:
    known = measure.complete
    if len(log.layout.scenarios) > 1 or measure.is_flagged or len(np.unique(known.values)) < 3:
        return ""
    median, upper = (wording.rough(series_of(known).quantile(p)) for p in (0.5, 0.9))
    spread = f"Its median is {median}, and its 90th percentile {upper}."
    if median == upper:
        spread = f"Its median and its 90th percentile are both {upper}."
    quarter = len(known.values) // 4
    if measure.nature in ("wait", "total") and not log.has_runs and quarter >= 10:
        means = [float(part.mean()) for part in np.array_split(known.values, 4)]
        if means == sorted(means) and means[-1] > _GROWTH * means[0] > 0:
            early, late = wording.rough(means[0]), wording.rough(means[-1])
            spread += (
                f" It keeps growing, from {early} in the first quarter of the log to {late} in "
                "the last, as under overload."
            )
    return spread


def by_type(log: Log, measure: Measure, types: Types | None) -> str:
    if not (types and types.differ) or len(log.layout.scenarios) > 1 or measure.is_flagged:
        return ""
    means = {label: float(part.complete.values.mean()) for label, part in types.parts.items()}
    told = [
        f"{wording.rough(means[label])} for {quoted(label)}"
        for label in sorted(means, key=means.__getitem__)
    ]
    if len(told) > _MOST_TYPES_TOLD:
        return f"By {quoted(types.column)}, it ranges from {told[0]} to {told[-1]}."
    return f"By {quoted(types.column)}, it averages {wording.series(told)}."


def unfinished(contents: Contents) -> str:
    if not contents.unfinished:
        return ""
    return (
        f"{contents.unfinished:,} of the {contents.entities:,} had not finished, so the times of "
        "the rest look too good."
    )


def advised(fits: Sequence[Fitted]) -> str:
    """The first measure's distribution, or its types' if they are few; then the others."""
    if not fits:
        return ""
    name = fits[0].fit.name
    own = [each for each in fits if each.fit.name == name]
    own = own[:1] if own[0].fit.group is None else own
    if len(own) > 2:
        kind = quoted(by) if (by := own[0].fit.by) else "scenario"
        first = f"{quoted(name)} has a distribution for each {kind}."
    else:
        first = f"To model {quoted(name)}, use {', and '.join(map(_advice, own))}."
    others = list(dict.fromkeys(quoted(each.fit.name) for each in fits if each.fit.name != name))
    rest = others[0] if len(others) == 1 else f"{len(others)} other measures"
    return f"{first} See also the fit{'s' * (len(others) > 1)} of {rest}." if others else first


def _advice(fitted: Fitted) -> str:
    fit = fitted.fit
    passed = fit.verdict == "fits" or fit.mixture
    what = f"the {fitted.advice.described()}" if passed else "the data's own distribution"
    return what if fit.group is None else f"{what} for {quoted(fit.group)}"


def _amount(measure: Measure, value: float) -> str:
    longer = _in_longer_unit(measure, value)
    return wording.rough(value) + " seconds" * measure.in_seconds + f" ({longer})" * bool(longer)


def _in_longer_unit(measure: Measure, seconds: float) -> str:
    fitting = (
        f"{wording.rough(seconds / s)} {unit}" for unit, s in _LONGER_UNITS if seconds > 3 * s
    )
    return next(fitting, "") if measure.in_seconds else ""
