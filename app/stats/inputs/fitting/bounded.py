"""Families with two ends, which are fitted as margins beyond the sample's extremes."""

import math
from abc import abstractmethod
from dataclasses import dataclass, replace

import numpy as np
from scipy import special, stats

from app.stats.core.arrays import Floats, Ints
from app.stats.distributions.probability import ContinuousDistribution
from app.stats.inputs.fitting.estimator import Batch, Estimator, Fits, Shapes, Units
from app.stats.inputs.fitting.intervals import (
    REGION_POINTS,
    SIDES,
    Ends,
    Region,
    end_cutoff,
    farthest_end,
)
from app.stats.inputs.fitting.search import maximize_pair

_LEAST = 1e-300  # as a guess at a margin, it is clipped to the least allowed
_WIDEST_MARGIN = 10  # in spans of the sample; beyond it a beta is a gamma or a normal


@dataclass(frozen=True)
class Uniform(Estimator):
    """The ends lie span/(n − 1) beyond the extremes, which makes them unbiased."""

    name = "uniform"
    family = stats.uniform
    parameters = 2
    free_location = True

    def estimate(self, batch: Batch) -> Fits:
        margin = batch.span / (batch.n - 1)
        low = np.maximum(batch.values[:, 0] - margin, batch.floor)
        width = batch.values[:, -1] + margin - low
        return Fits(low, width, (), -np.log(width))

    def intervals(self, batch: Batch, fits: Fits, units: Units, alpha: float) -> Ends:
        """Exact: each end lies between its extreme value and a multiple of the span beyond."""
        lowest, highest = batch.values[:, 0], batch.values[:, -1]
        margin = batch.span * farthest_end(batch.n, alpha)
        return {
            "min": units.of_end(np.array([lowest - margin, lowest]), batch.floor),
            "max": units.of_end(np.array([highest, highest + margin])),
        }


@dataclass(frozen=True, eq=False)
class _Profile:
    """The best shapes for given margins, with the likelihood's derivatives in the two margins."""

    shapes: tuple[Floats, ...]
    log_likelihood: Floats
    gradient: Floats
    hessian: Floats


class _TwoEnded(Estimator):
    free_location = True

    @abstractmethod
    def _profile(self, above_low: Floats, below_high: Floats, weights: Floats) -> _Profile:
        """The arguments are each value's distance from the two ends."""

    @abstractmethod
    def _usual_margins(self, n: int) -> tuple[float, ...]:
        """In spans of the sample: where the search for the ends starts."""

    @abstractmethod
    def _shape_intervals(self, batch: Batch, region: Region, units: Units) -> Ends:
        """At each pair of margins in the region. The batch has a row for each."""

    def _deviance_df(self, fits: Fits) -> int:
        return 2

    def estimate(self, batch: Batch) -> Fits:
        condensed = batch.condensed()
        low, high = _margin_limits(batch)

        def in_logs(points: Floats, rows: Ints) -> tuple[Floats, Floats, Floats]:
            margins = np.exp(points)
            found = self._with_margins(condensed.rows(rows), margins)
            gradient = found.gradient * margins
            hessian = found.hessian * margins[:, :, None] * margins[:, None, :]
            return found.log_likelihood, gradient, hessian + gradient[:, :, None] * np.eye(2)

        guesses = np.log(np.outer(self._usual_margins(batch.n), batch.span))
        best = maximize_pair(in_logs, np.log(low), np.log(high), guesses)
        margins = np.clip(np.exp(best), low, high)
        found = self._with_margins(batch, margins)
        start, width = batch.values[:, 0] - margins[:, 0], batch.span + margins.sum(axis=1)
        return Fits(start, width, found.shapes, found.log_likelihood)

    def intervals(self, batch: Batch, fits: Fits, units: Units, alpha: float) -> Ends:
        """From the profile likelihood of the two ends."""
        condensed, (low, high) = batch.condensed(REGION_POINTS), _margin_limits(batch)

        def rows_for(points: Floats) -> Batch:
            return condensed.rows(np.zeros(len(points), dtype=np.intp))

        def log_likelihood(points: Floats) -> Floats:
            return batch.n * self._with_margins(rows_for(points), np.exp(points)).log_likelihood

        cutoff = end_cutoff(batch.n, self.parameters, alpha, self._deviance_df(fits))
        region = Region.of(log_likelihood, np.log(low[0]), np.log(high[0]), cutoff)
        outer = np.exp(region.points)
        inner = np.where(region.at_low, 0, outer)
        starts = batch.values[0, 0] - np.array([outer[:, 0], inner[:, 0]])
        stops = batch.values[0, -1] + np.array([inner[:, 1], outer[:, 1]])
        ends = self._shape_intervals(rows_for(outer), region, units)
        open_low = region.at_high[:, 0] & (high[0, 0] < batch.room_below)
        return (
            region.hull(ends, open_low | region.at_high[:, 1])
            | region.hull(
                {"min": units.of_end(starts, batch.floor)}, open_low & ~region.at_low[:, 0]
            )
            | region.hull({"max": units.of_end(stops)}, region.at_high[:, 1])
        )

    def _with_margins(self, batch: Batch, margins: Floats) -> _Profile:
        return self._profile(*_from_ends(batch, margins), batch.weights)


def _margin_limits(batch: Batch) -> tuple[Floats, Floats]:
    widest = _WIDEST_MARGIN * batch.span
    high = np.column_stack([np.minimum(widest, batch.room_below), widest])
    return np.minimum(np.column_stack([batch.least_margin(0), batch.least_margin(-1)]), high), high


def _from_ends(batch: Batch, margins: Floats) -> tuple[Floats, Floats]:
    above_low = batch.values - batch.values[:, :1] + margins[:, :1]
    return above_low, batch.values[:, -1:] - batch.values + margins[:, 1:]


def _heights_by_mode(above_low: Floats, below_high: Floats, weights: Floats) -> Floats:
    """A triangular's log-likelihood with each value as its mode, less ln(2/width)."""
    rising, falling = np.log(above_low), np.log(below_high)
    left, right = np.cumsum(weights), np.cumsum(weights[::-1])[::-1]
    heights: Floats = np.cumsum(rising * weights, axis=1) - left * rising
    heights += np.cumsum((falling * weights)[:, ::-1], axis=1)[:, ::-1] - right * falling
    return heights


@dataclass(frozen=True)
class Triangular(_TwoEnded):
    """Maximum likelihood, profiled over the ends; the mode is one of the values (Oliver 1972)."""

    name = "triangular"
    family = stats.triang
    parameters = 3
    settled_length = (
        1_000  # its ends converge at the rate √(n log n), and so its null distribution slowly
    )

    def _usual_margins(self, n: int) -> tuple[float, ...]:
        return _LEAST, 0.5 / math.sqrt(n)

    def _profile(self, above_low: Floats, below_high: Floats, weights: Floats) -> _Profile:
        """The best mode is one of the values (Oliver 1972), so each is tried, by running sums."""
        rows, width = np.arange(len(above_low)), above_low[:, 0] + below_high[:, 0]
        heights = _heights_by_mode(above_low, below_high, weights)
        mode = np.argmax(heights, axis=1)
        before = np.arange(len(weights)) < mode[:, None]
        slopes, curvatures = [], []
        for distances, side in ((above_low, before), (below_high, ~before)):
            inverse, share, at_mode = side / distances, side @ weights, distances[rows, mode]
            slopes.append(inverse @ weights - share / at_mode - 1 / width)
            curvatures.append(share / at_mode**2 - inverse**2 @ weights)
        return _Profile(
            shapes=(np.minimum(above_low[rows, mode] / width, 1),),
            log_likelihood=heights[rows, mode] + np.log(2 / width),
            gradient=np.column_stack(slopes),
            hessian=np.column_stack(curvatures)[:, :, None] * np.eye(2)
            + 1 / width[:, None, None] ** 2,
        )

    def _shape_intervals(self, batch: Batch, region: Region, units: Units) -> Ends:
        """The mode's reaches out to the first values, or ends, that are too unlikely."""
        margins, values = np.exp(region.points), batch.values
        heights = 2 * batch.n * _heights_by_mode(*_from_ends(batch, margins), batch.weights)
        likely = heights >= (heights.max(axis=1) - region.spare)[:, None]
        places = np.hstack(
            [values[:, :1] - margins[:, :1], values, values[:, -1:] + margins[:, 1:]]
        )
        outside = np.array([likely.argmax(axis=1), -1 - likely[:, ::-1].argmax(axis=1)])
        return {"mode": units.of_end(places[np.arange(len(places)), outside], batch.floor)}

    def frozen(self, fits: Fits) -> ContinuousDistribution:
        distribution = super().frozen(fits)
        return replace(distribution, kinks=distribution.shapes)

    def edges_met(self, batch: Batch, fits: Fits) -> Ints:
        """Whether the mode is an extreme value."""
        modes = fits.location + fits.scale * fits.shapes[0]
        nearest = np.abs(batch.values - modes[:, None]).argmin(axis=1)
        return np.isin(nearest, (0, len(batch.weights) - 1)).astype(np.intp)

    def nudged(self, shapes: Shapes, offsets: Floats) -> Shapes:
        return (float(np.clip(shapes[0] + offsets[0], 0, 1)),)

    def null_model(self, shapes: Shapes, n: int, length: int) -> tuple[Estimator, Shapes]:
        """A small sample's mode strays toward the ends, so it is drawn back.

        The grid of modes is finer near the ends, where the null distribution changes faster.
        """
        mode = shapes[0] + (0.5 - shapes[0]) * min(1, 3 / n)
        angle = round(math.asin(math.sqrt(mode)) / math.pi * 32) * math.pi / 32
        return self, (math.sin(angle) ** 2,)


@dataclass(frozen=True)
class Beta(_TwoEnded):
    """Maximum likelihood, profiled over the ends. For y scaled to (0, 1), ψ(α) − ψ(α + β) = mean(ln
    y), and likewise β with 1 − y (Beckman and Tietjen 1978).
    """

    name = "beta"
    family = stats.beta
    parameters = 4

    def _usual_margins(self, n: int) -> tuple[float, ...]:
        return _LEAST, 0.15, 2

    def _profile(self, above_low: Floats, below_high: Floats, weights: Floats) -> _Profile:
        width = above_low[:, :1] + below_high[:, :1]
        inverses = 1 / above_low, 1 / below_high
        mean_logs = np.column_stack([np.log(above_low) @ weights, np.log(below_high) @ weights])
        mean_logs -= np.log(width)
        firsts = np.column_stack([inverse @ weights for inverse in inverses])
        seconds = np.column_stack([inverse**2 @ weights for inverse in inverses])
        shapes, covariance = _beta_shapes(mean_logs)
        exponent = shapes.sum(axis=1, keepdims=True) - 1
        # The profile's curvature is the margins' own, less what refitting the shapes takes back.
        own = (exponent / width**2)[:, :, None] - ((shapes - 1) * seconds)[:, :, None] * np.eye(2)
        mixed = firsts[:, :, None] * np.eye(2) - 1 / width[:, :, None]
        return _Profile(
            shapes=(shapes[:, 0], shapes[:, 1]),
            log_likelihood=np.vecdot(shapes - 1, mean_logs)
            - special.betaln(*shapes.T)
            - np.log(width[:, 0]),
            gradient=(shapes - 1) * firsts - exponent / width,
            hessian=own + mixed @ covariance @ mixed,
        )

    def _deviance_df(self, fits: Fits) -> int:
        """Below a shape of 2 the likelihood is not regular (Smith 1985), and may have a false peak
        with both ends close to the data. χ²₂ then covers only 91% from 50 values.
        """
        return 3 if np.min(fits.shapes) < 2 else 2

    def _shape_intervals(self, batch: Batch, region: Region, units: Units) -> Ends:
        """With the ends held, the shapes are regular, and their logarithms near normal."""
        distances = _from_ends(batch, np.exp(region.points))
        width = distances[0][:, :1] + distances[1][:, :1]
        mean_logs = np.column_stack([np.log(each / width) @ batch.weights for each in distances])
        shapes, covariance = _beta_shapes(mean_logs)
        variances = covariance[:, (0, 1), (0, 1)] / shapes**2 / batch.n
        reach = np.sqrt(region.spare[:, None] * variances)
        return {
            name: shapes[:, i] * np.exp(SIDES * reach[:, i])
            for i, name in enumerate(("alpha", "beta"))
        }

    def edges_met(self, batch: Batch, fits: Fits) -> Ints:
        """Which ends lie as near the data as they may. Such fits are the worse ones."""
        below = batch.values[:, 0] - fits.location
        above = fits.location + fits.scale - batch.values[:, -1]
        low, high = below < 1.01 * batch.least_margin(0), above < 1.01 * batch.least_margin(-1)
        return np.asarray(low + 2 * high, dtype=np.intp)

    def null_model(self, shapes: Shapes, n: int, length: int) -> tuple[Estimator, Shapes]:
        """With free ends, shapes above 1 come out too low, so they are raised.

        In simulations, the true shape is about the median estimate to the power 1 + 35/n.
        """
        raised = tuple(shape * min(max(shape, 1), 4) ** min(1, 35 / n) for shape in shapes)
        return super().null_model(raised, n, length)


def _beta_shapes(mean_logs: Floats) -> tuple[Floats, Floats]:
    """Solves ψ(shape) − ψ(α + β) = mean log by Newton's method; also the inverse information."""
    geometric = np.exp(mean_logs)
    shapes = 0.5 + geometric / (2 * np.maximum(1 - geometric.sum(axis=1, keepdims=True), 1e-12))
    for _ in range(50):
        total = shapes.sum(axis=1, keepdims=True)
        own, shared = _trigamma(shapes), _trigamma(total)
        determinant = own.prod(axis=1, keepdims=True) - shared * own.sum(axis=1, keepdims=True)
        covariance = (
            (own[:, ::-1] - 2 * shared)[:, :, None] * np.eye(2) + shared[:, :, None]
        ) / determinant[:, :, None]
        score = mean_logs - special.digamma(shapes) + special.digamma(total)
        step = np.matvec(covariance, score) / shapes
        shapes = shapes * (1 + np.abs(step)) ** np.sign(step)  # stays above 0
        if not (np.abs(step) > 1e-6).any():
            break
    return shapes, covariance


def _trigamma(x: Floats) -> Floats:
    """To 10⁻⁸, which is ample for a Newton step, and many times faster than scipy's."""
    y = 1 / (x + 4)
    series = y * (1 + y * (1 / 2 + y * (1 / 6 - y * y * (1 / 30 - y * y * (1 / 42 - y * y / 30)))))
    return series + 1 / x**2 + 1 / (x + 1) ** 2 + 1 / (x + 2) ** 2 + 1 / (x + 3) ** 2
