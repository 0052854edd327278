"""Probability distributions, as the methods need them."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from app.stats.core.arrays import Flags, Floats, binary_unit

TAIL_SCORE = 9.0  # normal scores beyond this carry less than 10⁻¹⁸
_LONGEST_TABLE = 36_001


class ProbabilityDistribution(ABC):
    @abstractmethod
    def cdf(self, values: Floats) -> Floats: ...

    @abstractmethod
    def from_normal(self, scores: Floats) -> Floats:
        """F⁻¹(Φ(z)), accurate in both tails."""

    @abstractmethod
    def can_give(self, lower: Floats, upper: Floats) -> Flags:
        """Whether any value from `lower` to `upper` is possible."""

    @property
    @abstractmethod
    def mean(self) -> float:
        """Infinite for a tail too heavy to have one."""

    @property
    @abstractmethod
    def std(self) -> float:
        """Infinite for a tail too heavy to have one."""

    def sf(self, values: Floats) -> Floats:
        return 1 - self.cdf(values)

    def quantiles(self, probabilities: Floats) -> Floats:
        """The least x with F(x) ≥ p, even where rounding puts p just past a step of F."""
        found, before = (
            self.from_normal(special.ndtri(probabilities * share)) for share in (1, 1 - 1e-14)
        )
        leaps = (found - before > 1e-9 * np.abs(found)) & (probabilities < 1 - 1e-9)
        return np.where(leaps, before, found)

    @property
    def atoms(self) -> Floats:
        """The ascending values that have a probability of their own."""
        return np.empty(0)

    def sample(self, n: int, rng: np.random.Generator) -> Floats:
        return self.from_normal(rng.standard_normal(n))


@dataclass(frozen=True)
class ContinuousDistribution(ProbabilityDistribution):
    """A scipy family. `kinks` are the probabilities at which its quantiles are not smooth."""

    family: Any
    shapes: tuple[float, ...] = ()
    location: float = 0.0
    scale: float = 1.0
    kinks: tuple[float, ...] = ()

    def cdf(self, values: Floats) -> Floats:
        return self._standard("cdf", (values - self.location) / self.scale, *self._support)

    def from_normal(self, scores: Floats) -> Floats:
        tails, upper = special.ndtr(-np.abs(scores)), scores > 0
        standard = np.empty_like(scores)
        for side, quantile in ((upper, "isf"), (~upper, "ppf")):
            if side.any():
                standard[side] = self._standard(quantile, tails[side], 0, 1)
        return self.location + self.scale * standard

    def quantiles(self, probabilities: Floats) -> Floats:
        return self.from_normal(special.ndtri(probabilities))

    def can_give(self, lower: Floats, upper: Floats) -> Flags:
        start, end = self.family.support(*self.shapes, self.location, self.scale)
        return np.asarray((upper >= start) & (lower <= end))

    def sf(self, values: Floats) -> Floats:
        return self._standard("sf", (values - self.location) / self.scale, *self._support)

    def sample(self, n: int, rng: np.random.Generator) -> Floats:
        return np.asarray(
            self.family.rvs(*self.shapes, self.location, self.scale, n, random_state=rng)
        )

    @property
    def standard_form(self) -> "ContinuousDistribution":
        return replace(self, location=0.0, scale=1.0)

    @property
    def mean(self) -> float:
        return self.location + self.scale * _moment(self.family.mean(*self.shapes))

    @property
    def std(self) -> float:
        return self.scale * _moment(self.family.std(*self.shapes))

    @cached_property
    def _support(self) -> tuple[float, float]:
        """That of the standard form; NaN if the shapes are impossible."""
        start, end = self.family.support(*self.shapes)
        return float(start), float(end)

    def _standard(self, method: str, points: Floats, low: float, high: float) -> Floats:
        """scipy's `method` of the standard form, whose formula holds between `low` and `high`.

        Sorting out the other points often costs scipy more than the formula. Where there are none,
        this calls the formula itself, by the name under which subclasses are told to define it.
        """
        is_valid = points.size > 0 and not math.isnan(self._support[0])
        if not (is_valid and low < points.min() and points.max() < high):
            return np.asarray(getattr(self.family, method)(points, *self.shapes))
        shapes = np.array(self.shapes, dtype=float)[:, None]
        found = getattr(self.family, f"_{method}")(points.ravel(), *shapes)
        return np.asarray(found).reshape(points.shape)


def _moment(value: float) -> float:
    """scipy gives NaN for some moments that diverge."""
    return math.inf if math.isnan(value) else float(value)


def _moments_of_pieces(starts: Floats, ends: Floats, masses: Floats) -> tuple[float, float]:
    """The mean μ = Σpm and the standard deviation √Σp((m − μ)² + w²/12) of uniform pieces with
    masses p, middles m and widths w, by the law of total variance.
    """
    unit = binary_unit(np.append(starts, ends))  # keeps the squares within range
    starts, ends = starts / unit, ends / unit
    middles = (starts + ends) / 2
    centre = middles[np.argmax(masses)]
    mean = float(centre + masses @ (middles - centre))
    variance = masses @ ((middles - mean) ** 2 + (ends - starts) ** 2 / 12)
    return unit * mean, unit * math.sqrt(variance)


@dataclass(frozen=True, eq=False)
class PiecewiseLinearDistribution(ProbabilityDistribution):
    """A CDF that is linear between knots and runs from 0 to 1. A repeated value is an atom."""

    values: Floats
    probabilities: Floats

    def cdf(self, values: Floats) -> Floats:
        return np.interp(values, self.values, self.probabilities, left=0.0)

    def from_normal(self, scores: Floats) -> Floats:
        return np.interp(special.ndtr(scores), self.probabilities, self.values)

    @property
    def atoms(self) -> Floats:
        jumps = (self.values[1:] == self.values[:-1]) & (np.diff(self.probabilities) > 0)
        return np.unique(self.values[1:][jumps])

    def can_give(self, lower: Floats, upper: Floats) -> Flags:
        rising = np.diff(self.probabilities) > 0
        starts, ends = self.values[:-1][rising], self.values[1:][rising]
        return np.searchsorted(ends, lower) < np.searchsorted(starts, upper, "right")

    @property
    def mean(self) -> float:
        return self._moments[0]

    @property
    def std(self) -> float:
        return self._moments[1]

    @cached_property
    def _moments(self) -> tuple[float, float]:
        return _moments_of_pieces(self.values[:-1], self.values[1:], np.diff(self.probabilities))


@dataclass(frozen=True, eq=False)
class Steps:
    """F⁻¹(Φ(z)) of a discrete distribution: it steps up to values[i + 1] once z passes
    thresholds[i].
    """

    values: Floats
    thresholds: Floats

    def at(self, scores: Floats) -> Floats:
        return self.values[np.searchsorted(self.thresholds, scores)]

    @property
    def masses(self) -> Floats:
        bounds = np.concatenate([[-np.inf], self.thresholds, [np.inf]])
        return np.where(
            bounds[1:] < 0, np.diff(special.ndtr(bounds)), -np.diff(special.ndtr(-bounds))
        )


class DiscreteDistribution(ProbabilityDistribution):
    @property
    @abstractmethod
    def steps(self) -> Steps: ...

    @property
    def atoms(self) -> Floats:
        return self.steps.values


def normal_scores(below: Floats, above: Floats) -> Floats:
    """Φ⁻¹ of a probability given with its complement, from whichever has more digits."""
    return np.where(below < 0.5, special.ndtri(below), -special.ndtri(above))


@dataclass(frozen=True, eq=False)
class TabulatedDistribution(DiscreteDistribution):
    """Ascending values, each with a positive probability."""

    values: Floats
    probabilities: Floats

    def cdf(self, values: Floats) -> Floats:
        cumulative: Floats = np.minimum(np.append(0.0, np.cumsum(self.probabilities)), 1)
        return cumulative[np.searchsorted(self.values, values, side="right")]

    def sf(self, values: Floats) -> Floats:
        beyond: Floats = np.minimum(np.append(np.cumsum(self.probabilities[::-1])[::-1], 0.0), 1)
        return beyond[np.searchsorted(self.values, values, side="right")]

    def from_normal(self, scores: Floats) -> Floats:
        return self.steps.at(scores)

    def can_give(self, lower: Floats, upper: Floats) -> Flags:
        return np.searchsorted(self.values, lower) < np.searchsorted(self.values, upper, "right")

    @property
    def mean(self) -> float:
        return _moments_of_pieces(self.values, self.values, self.probabilities)[0]

    @property
    def std(self) -> float:
        return _moments_of_pieces(self.values, self.values, self.probabilities)[1]

    @cached_property
    def steps(self) -> Steps:
        below, above = np.cumsum(self.probabilities), np.cumsum(self.probabilities[::-1])[::-1]
        return Steps(self.values, normal_scores(below[:-1], above[1:]))


@dataclass(frozen=True)
class CountDistribution(DiscreteDistribution):
    """A scipy family on the whole numbers from `location` up."""

    family: Any
    shapes: tuple[float, ...]
    location: float = 0.0

    def cdf(self, values: Floats) -> Floats:
        return np.asarray(self.family.cdf(np.floor(values), *self.shapes, self.location))

    def sf(self, values: Floats) -> Floats:
        return np.asarray(self.family.sf(np.floor(values), *self.shapes, self.location))

    def from_normal(self, scores: Floats) -> Floats:
        low, high = self._bulk
        if high - low < _LONGEST_TABLE:
            return self.steps.at(scores)
        if scores.size < _LONGEST_TABLE // 10:  # too few to repay making the table
            return self._search(scores, low - 1, high)
        values, near = self.steps.values, np.searchsorted(self.steps.thresholds, scores)
        brackets = np.concatenate([[low - 1], values, [high]])
        return self._search(scores, brackets[near], brackets[near + 2])

    def can_give(self, lower: Floats, upper: Floats) -> Flags:
        return np.asarray((np.ceil(lower) <= upper) & np.isfinite(self.log_mass(np.ceil(lower))))

    @property
    def mean(self) -> float:
        return self.location + float(self.family.mean(*self.shapes))

    @property
    def std(self) -> float:
        return float(self.family.std(*self.shapes))

    def log_mass(self, values: Floats) -> Floats:
        return np.asarray(self.family.logpmf(values, *self.shapes, self.location))

    def sample(self, n: int, rng: np.random.Generator) -> Floats:
        counts = self.family.rvs(*self.shapes, size=n, random_state=rng)
        return np.asarray(self.location + counts, dtype=float)

    @cached_property
    def steps(self) -> Steps:
        """Exact, unless there are too many values to list: then rounded to a fine selection."""
        low, high = self._bulk
        if high - low < _LONGEST_TABLE:
            values = np.arange(low, high + 1)
        else:
            values = np.unique(
                self._search(np.linspace(-TAIL_SCORE, TAIL_SCORE, _LONGEST_TABLE), low - 1, high)
            )
        middles = (values[:-1] + values[1:] - 1) / 2
        return Steps(values, (self._score(np.floor(middles)) + self._score(np.ceil(middles))) / 2)

    @cached_property
    def _bulk(self) -> tuple[float, float]:
        start, span = self.location - 1, 16.0
        while not self._score(np.array([start + span]))[0] >= TAIL_SCORE:
            span *= 16
            if span > 2**53:
                raise OverflowError("the counts are too large to tell apart")
        low, high = self._search(np.array([-TAIL_SCORE, TAIL_SCORE]), start, start + span)
        return float(low), float(high)

    def _score(self, counts: Floats) -> Floats:
        return normal_scores(self.cdf(counts), self.sf(counts))

    def _search(self, scores: Floats, below: Floats | float, enough: Floats | float) -> Floats:
        """Bisects for the first count that reaches each score: scipy's ppf fails in the tails."""
        low, high = np.full_like(scores, below), np.full_like(scores, enough)
        for _ in range(int(np.max(high - low, initial=0)).bit_length()):
            middle = np.ceil((low + high) / 2)
            reached = self._score(middle) >= scores
            low, high = np.where(reached, low, middle), np.where(reached, middle, high)
        return high + 0.0  # the ceiling of −0.5 is −0.0
