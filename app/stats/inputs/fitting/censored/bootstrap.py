"""Tests of a fit against Kaplan and Meier's curve, by a bootstrap that censors too."""

import math

import numpy as np
from scipy import special

from app.stats.core.arrays import Floats
from app.stats.core.estimates import Significance
from app.stats.distributions.probability import ContinuousDistribution
from app.stats.inputs.fitting import unrounding
from app.stats.inputs.fitting.candidates import lift_zeros
from app.stats.inputs.fitting.censored.estimation import CensoredEstimator
from app.stats.inputs.fitting.censored.times import (
    FEWEST_EVENTS,
    CensoredBatch,
    CensoredTimes,
    in_blocks,
)
from app.stats.inputs.fitting.estimator import USUAL_LENGTH
from app.stats.inputs.fitting.frequencies import FrequencyTable
from app.stats.inputs.fitting.statistics import GoodnessOfFit, monte_carlo_p, scaled_kolmogorov

_RESAMPLES = 999
_MOST_STOPS = 40  # of a resample: its null distribution feels no finer censoring than this
_VALUES_AT_ONCE = 20_000  # arrays this small stay in the processor's cache
_SCORES = np.linspace(-7, 7, 561)  # at which a fit's quantiles are tabled, to draw from
_IMPUTATIONS = 3  # by then the lost digits no longer come from a fit that rounding has biased


def lifted(times: CensoredTimes) -> CensoredTimes:
    return CensoredTimes(lift_zeros(times.events), times.stops)


def censored_tests(
    times: CensoredTimes, estimator: CensoredEstimator, point: Floats, seed: int
) -> GoodnessOfFit:
    """Each resample has times from the fit, cut off at times from the censoring's own Kaplan–Meier
    curve, and is fitted afresh (Davison and Hinkley 1997, section 3.5). For independent times
    (calibration: censored-size).

    The statistics are those of the times as recorded; the p-values, those of unrounded ones.
    """
    rng = times.events.generator(seed)
    ks, ad = distances(CensoredBatch.of(lifted(times)), estimator, point[None, :])
    error = _cdf_error(times, estimator.frozen(point))
    exact = times
    if times.events.has_ties or times.events.values[0] == 0:
        for _ in range(_IMPUTATIONS):
            exact = _unrounded(times, estimator.frozen(point), rng)
            point = estimator.estimate(CensoredBatch.of(exact), point)[0][0]
    judged_ks, judged_ad = distances(CensoredBatch.of(exact), estimator, point[None, :])
    length = round(exact.n * min(1, USUAL_LENGTH / exact.events.n))
    refitter = estimator.for_resamples(point, length / exact.n)
    null_ks, null_ad = _simulate(exact, length, refitter, point, rng)
    scaled = scaled_kolmogorov(judged_ks, exact.n).item()
    return GoodnessOfFit(
        Significance(ks.item(), monte_carlo_p(scaled, scaled_kolmogorov(null_ks, length))),
        Significance(ad.item(), monte_carlo_p(judged_ad.item(), null_ad)),
        None,
        error,
    )


def distances(batch: CensoredBatch, estimator: CensoredEstimator, points: Floats) -> Floats:
    """D = sup √Ĝ|F̂ − F| and A² = n∫Ĝ(F̂ − F)²/(F(1 − F)) dF up to the longest time, a row each.

    F̂ is Kaplan and Meier's, and Ĝ the share not yet cut off, which discounts the curve where few
    are left to draw it. With one cut-off time, A² is Pettitt and Stephens's (1976).
    """
    logs, events, at_risk = batch.merged()
    after = np.cumprod(1 - events / np.maximum(at_risk, 1), axis=1)
    before = np.hstack([np.ones((len(logs), 1)), after[:, :-1]])
    watched = at_risk / np.maximum(before, 1e-300)  # nĜ
    log_above = estimator.log_survival(logs, points)
    below = np.maximum(-np.expm1(log_above), 1e-300)
    log_rises = np.diff(np.log(below), prepend=0)
    areas = (1 - before) ** 2 * log_rises - before**2 * np.diff(log_above, prepend=0)
    areas -= np.diff(below, prepend=0)
    gaps = np.maximum(np.abs(1 - before - below), np.abs(1 - after - below))
    largest = (gaps * np.sqrt(watched / at_risk[:, :1])).max(axis=1)
    return np.array([largest, np.vecdot(watched, areas)])


def _cdf_error(times: CensoredTimes, distribution: ContinuousDistribution) -> float:
    """The largest gap from the curve; with ties, only at the bounds of their cells."""
    events = times.events
    lower, upper = events.cells if events.has_ties else (events.values, events.values)
    places = np.minimum(np.concatenate([lower, upper, [times.longest]]), times.longest)
    above = np.concatenate([[1], times.survival[:-1], times.survival, times.survival[-1:]])
    return float(np.abs(distribution.sf(places) - above).max())


def _simulate(
    times: CensoredTimes,
    length: int,
    estimator: CensoredEstimator,
    point: Floats,
    rng: np.random.Generator,
) -> Floats:
    """Only events are drawn one by one, so a great many censored times cost no more than a few."""
    chances = times.chances_of_stops
    stops, shares = in_blocks(np.log(times.stops.values), chances[:-1], _MOST_STOPS)
    shares = np.append(shares, chances[-1])
    ending = np.append(-np.expm1(estimator.log_survival(stops, point[None, :])[0]), 1)
    quantiles = np.log(np.maximum(estimator.frozen(point).from_normal(_SCORES), 1e-300))
    at_once = _VALUES_AT_ONCE // (min(times.events.n, USUAL_LENGTH) + len(stops))
    found = []
    for start in range(0, _RESAMPLES, at_once):
        watched = rng.multinomial(length, shares / shares.sum(), min(at_once, _RESAMPLES - start))
        ended = rng.binomial(watched, ending)
        enough = ended.sum(axis=1) >= FEWEST_EVENTS  # as the sample itself had to have
        if not enough.any():
            continue
        watched, ended = watched[enough], ended[enough]
        filled = np.arange(ended.sum(axis=1).max()) < ended.sum(axis=1, keepdims=True)
        reach = np.repeat(np.tile(ending, len(ended)), ended.ravel())
        events = np.full(filled.shape, point[0])
        events[filled] = np.interp(
            special.ndtri(reach * rng.random(len(reach))), _SCORES, quantiles
        )
        batch = CensoredBatch(events, filled * 1.0, stops, (watched - ended)[:, :-1] * 1.0)
        found.append(distances(batch, estimator, estimator.estimate(batch, point)[0]))
    table = np.hstack(found)
    finite = np.isfinite(table).all(axis=0)
    if finite.mean() < 0.9:
        raise FloatingPointError("the resamples cannot be fitted")
    return table[:, finite]


def _unrounded(
    times: CensoredTimes, distribution: ContinuousDistribution, rng: np.random.Generator
) -> CensoredTimes:
    """Events get their lost digits from the fit, and stops at random.

    Whether a last cut-off came before rounding or after is unknown. Either way, all that reached
    its cell lasted until that cell began, so they are cut off there.
    """
    step = times.events.resolution
    drawn = unrounding.unrounded(times.events, distribution, 0.0, rng)
    events = np.repeat(drawn.values, drawn.counts)
    recorded = np.repeat(times.stops.values, times.stops.counts)
    stops = recorded + np.minimum(step, 2 * recorded) * (0.5 - rng.random(len(recorded)))
    if times.survival[-1] > 0:
        steps = math.floor((times.longest - times.last_event) / step + 0.501) - 0.5
        end = times.last_event + steps * step
        if np.count_nonzero(events < end) >= FEWEST_EVENTS:
            stops = np.minimum(np.append(stops, events[events >= end]), end)
            events = events[events < end]
    return CensoredTimes(
        FrequencyTable.of(events), FrequencyTable(*np.unique(stops, return_counts=True))
    )
