"""One measure over independent replications: its mean, its next value and its tails."""

from dataclasses import dataclass, replace

import numpy as np

from app import wording
from app.stats.checks.common import warn
from app.stats.checks.independence import check_independence
from app.stats.checks.normality import not_normal
from app.stats.checks.replications import check_size
from app.stats.checks.variances import check_variation
from app.stats.comparisons.differences import are_binary, mean_of
from app.stats.core import quantiles
from app.stats.core.estimates import next_observation
from app.stats.core.intervals import Interval
from app.stats.core.moments import Moments, normal_mean_size
from app.stats.core.samples import Data, Observations
from app.stats.outputs.tails import NO_TAILS, Tails, TailsWanted, tails_of
from app.warnings import Diagnostic, WarningCode

# At such counts Wilson's 95% interval covers as little as 84% (Brown, Cai and DasGupta 2001).
_MOST_FOR_RARE_SIDE = 3


@dataclass(frozen=True)
class Summary:
    mean: Interval
    prediction: Interval
    looks_normal: bool
    tails: Tails
    warnings: list[Diagnostic]


def summarize(data: Data, confidence: float, wanted: TailsWanted = NO_TAILS) -> Summary:
    mean, not_normal = mean_of(data).interval(confidence), _check_normal(data)
    if isinstance(data, Observations):
        tails = _tails_of_values(data, confidence, wanted)
    else:
        tails = _normal_tails(data.moments, confidence, wanted)
    checks = [*check_variation([data]), *check_size([data]), *check_independence([data])]
    return Summary(
        mean=mean,
        prediction=Interval.of(next_observation(data.moments), confidence),
        looks_normal=not (not_normal or mean.is_exact),
        tails=tails,
        warnings=[*checks, *not_normal, *tails.warnings],
    )


def _check_normal(data: Data) -> list[Diagnostic]:
    if are_binary([data]) or not (found := not_normal([data])):
        return []
    needed = normal_mean_size(found[0].values)
    of_the_mean = (
        "There are enough for the mean's interval to hold."
        if data.moments.n > needed
        else f"The mean's t interval may also cover less than stated: go by its robust interval, "
        f"or aim for about {needed:,} replications."
    )
    message = f"The values are not normal, so the prediction interval is off. {of_the_mean}"
    return warn(WarningCode.NOT_NORMAL, found, message)


def _tails_of_values(data: Observations, confidence: float, wanted: TailsWanted) -> Tails:
    values = np.sort(data.values) if wanted.quantiles else data.values
    tails = tails_of(
        wanted,
        lambda p: Interval.within(quantiles.order_statistics(values, p, confidence), confidence),
        lambda x: Interval.within(quantiles.wilson(values, x, confidence), confidence),
    )
    thresholds = [
        wording.figure(each.threshold)
        for each in tails.probabilities
        if 1 <= round(len(values) * min(each.estimate, 1 - each.estimate)) <= _MOST_FOR_RARE_SIDE
    ]
    if not thresholds:
        return tails
    message = (
        f"At most {_MOST_FOR_RARE_SIDE} values lie on one side of {wording.series(thresholds)}, so "
        "that side may be rarer than its interval allows. Run more replications."
    )
    rare = Diagnostic(WarningCode.FEW_OBSERVATIONS, message, "/thresholds")
    return replace(tails, warnings=[*tails.warnings, rare])


def _normal_tails(sample: Moments, confidence: float, wanted: TailsWanted) -> Tails:
    tails = tails_of(
        wanted,
        lambda p: Interval.within(quantiles.normal_quantile(sample, p, confidence), confidence),
        lambda x: Interval.within(quantiles.normal_probability(sample, x, confidence), confidence),
    )
    if not (tails.quantiles or tails.probabilities):
        return tails
    message = (
        "From a summary, quantiles and probabilities assume normal values, and can be far off if "
        "they are skewed. Send the values themselves if you have them."
    )
    return replace(tails, warnings=[Diagnostic(WarningCode.NORMAL_APPROXIMATION, message, "/data")])
