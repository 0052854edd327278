"""A marginal as g(Z), a standardised function of a normal, with its Hermite expansion."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np
from scipy import special

from app.stats.core.arrays import Floats, binary_unit
from app.stats.core.quadrature import normal_density, panel_rule
from app.stats.distributions.mixture import MixtureDistribution
from app.stats.distributions.probability import (
    TAIL_SCORE,
    ContinuousDistribution,
    DiscreteDistribution,
    PiecewiseLinearDistribution,
    ProbabilityDistribution,
    Steps,
    TabulatedDistribution,
)

Measure = Literal["pearson", "spearman"]

CELL = 2.0**-12
_FARTHEST_SCORE = 37.0  # the normal tail underflows just past here
_QUADRATURE_TOLERANCE = 1e-10
_WIDEST_PANEL, _NARROWEST_PANEL = 0.5, 2.0**-10
_LARGEST_BASIS = 200_000
_MOST_ATOMS = 10_000  # among continuous values: each takes two panels, and so time


class ConstantMarginal(ValueError):
    """The marginal takes a single value."""


class InfiniteVariance(ValueError):
    """The marginal's tail is too heavy for a Pearson correlation."""


class PrecisionLost(ArithmeticError):
    """The answer cannot be had to the promised accuracy."""


@dataclass(frozen=True, eq=False)
class Expansion:
    """aₖ = E[g(Z)hₖ(Z)] for the orthonormal Hermite polynomials h₁, h₂, …"""

    coefficients: Floats

    @property
    def remainder(self) -> float:
        """The norm of the terms left out, by Parseval's identity."""
        return math.sqrt(max(1 - float(self.coefficients @ self.coefficients), 0.0))


class Transform(ABC):
    """g, with E[g(Z)] = 0 and E[g(Z)²] = 1, taken as 0 beyond ±`reach`."""

    reach: float = TAIL_SCORE
    missing_variance: float = 0.0  # the share that lies beyond the reach
    edges: Floats  # g is smooth between neighbouring edges

    def __init__(self) -> None:
        self._expansions: dict[int, Expansion] = {}

    @abstractmethod
    def at(self, scores: Floats) -> Floats: ...

    @abstractmethod
    def _coefficients(self, terms: int) -> Floats: ...

    def expansion(self, terms: int) -> Expansion:
        if terms not in self._expansions:
            self._expansions[terms] = Expansion(self._coefficients(terms))
        return self._expansions[terms]

    @cached_property
    def cell_means(self) -> Floats:
        """The mean of g over each cell of an even grid from −`reach` to `reach`."""
        grid = _grid(self.reach, CELL)
        pieces = np.union1d(grid, self.edges)
        areas = self.at((pieces[:-1] + pieces[1:]) / 2) * np.diff(pieces)
        return np.add.reduceat(areas, np.searchsorted(pieces, grid[:-1])) / CELL


class StepTransform(Transform):
    """A discrete marginal, whose coefficients are exact sums over its jumps."""

    def __init__(self, steps: Steps) -> None:
        super().__init__()
        if len(steps.values) < 2:
            raise ConstantMarginal
        masses = steps.masses
        values = steps.values / binary_unit(steps.values)
        values -= values[np.argmax(masses)]
        values -= masses @ values
        self.steps = Steps(values / math.sqrt(masses @ values**2), steps.thresholds)
        self.jumps = np.diff(self.steps.values)
        self.reach = max(TAIL_SCORE, float(math.ceil(np.abs(steps.thresholds).max())))
        self.edges = np.union1d(_grid(self.reach, _WIDEST_PANEL), steps.thresholds)

    def at(self, scores: Floats) -> Floats:
        return self.steps.at(scores)

    def _coefficients(self, terms: int) -> Floats:
        """aₖ = Σ jump · φ(t) hₖ₋₁(t)/√k over the thresholds t."""
        thresholds = self.steps.thresholds
        sums = _hermite_sums(thresholds, self.jumps * normal_density(thresholds), terms)
        return sums / np.sqrt(np.arange(1, terms + 1))


class SmoothTransform(Transform):
    """A marginal that is smooth but for its kinks, integrated on panels that are cut at them."""

    _weighted: Floats  # g at the panels' nodes, times their weights

    def __init__(
        self, function: Callable[[Floats], Floats], kinks: Floats, exact_std: float | None = None
    ) -> None:
        super().__init__()
        self._function = function
        self._kinks = kinks[np.abs(kinks) < TAIL_SCORE]
        self._mean, self._std = float(function(np.zeros(1))[0]), 1.0
        if exact_std is not None:
            self.reach = self._reach_of_tails(exact_std)
        self._resolve()
        if exact_std is not None and self.reach == _FARTHEST_SCORE:
            self.missing_variance = max(1 - (self._std / exact_std) ** 2, 0.0)
            self._weighted = self._weighted * (self._std / exact_std)
            self._std = exact_std
        elif exact_std is not None and not abs(self._std / exact_std - 1) < 1e-7:
            raise PrecisionLost  # the panels missed a feature, or the formula has lost its digits

    def at(self, scores: Floats) -> Floats:
        inside = np.abs(scores) <= self.reach
        values = np.zeros_like(scores)
        values[inside] = (self._function(scores[inside]) - self._mean) / self._std
        return values

    def _reach_of_tails(self, std: float) -> float:
        """Where g²φ, having passed its peak, has become negligible."""
        for reach in np.arange(TAIL_SCORE, _FARTHEST_SCORE, 2.0):
            scores = np.array([reach - 1, reach, -reach])
            sizes = np.abs(self._function(scores) - self._mean) / std * np.exp(-(scores**2) / 4)
            if sizes[1] <= sizes[0] and sizes[1:].max() < 1e-7:
                return float(reach)
        return _FARTHEST_SCORE

    def _resolve(self) -> None:
        """Halves the panels until the mean and the standard deviation stop changing."""
        self._width = 2 * _WIDEST_PANEL
        while self._width >= _NARROWEST_PANEL:
            self.edges, scores, weights = self._rule(self._width)
            values = self.at(scores)
            mean = float(weights @ values)
            std = float(np.linalg.norm((values - mean) * np.sqrt(weights)))
            if not 0 < std < math.inf:
                break
            self._mean, self._std = self._mean + mean * self._std, std * self._std
            if self._width <= _WIDEST_PANEL and abs(mean) + abs(std - 1) < _QUADRATURE_TOLERANCE:
                self._weighted = weights * (values - mean) / std
                return
            self._width /= 2
        raise PrecisionLost

    def _coefficients(self, terms: int) -> Floats:
        # hₖ oscillates with frequency √k, and a panel can follow about one period.
        width = min(self._width, 2.0 ** math.floor(math.log2(6 / math.sqrt(terms))))
        if (
            width == self._width
            and not len(self._kinks)
            and terms * len(self._weighted) <= _LARGEST_BASIS
        ):
            return _hermite_basis(self.reach, width, terms + 1)[1:] @ self._weighted
        _, scores, weights = self._rule(width)
        return _hermite_sums(scores, weights * self.at(scores), terms + 1)[1:]

    def _rule(self, width: float) -> tuple[Floats, Floats, Floats]:
        if len(self._kinks):
            return _normal_rule(np.union1d(_grid(self.reach, width), self._kinks))
        return _even_rule(self.reach, width)


def transform_of(distribution: ProbabilityDistribution, measure: Measure) -> Transform:
    """Pearson's correlation is that of the values, Spearman's that of their mid-ranks."""
    if isinstance(distribution, DiscreteDistribution):
        return StepTransform(
            distribution.steps if measure == "pearson" else _mid_rank_steps(distribution.steps)
        )
    if isinstance(distribution, PiecewiseLinearDistribution):
        return _piecewise_transform(distribution, measure)
    if isinstance(distribution, MixtureDistribution):
        return _mixture_transform(distribution, measure)
    assert isinstance(distribution, ContinuousDistribution)
    if measure == "spearman":
        return SmoothTransform(special.ndtr, np.empty(0))
    standard = distribution.standard_form
    if not math.isfinite(std := standard.std):
        raise InfiniteVariance
    return SmoothTransform(standard.from_normal, special.ndtri(np.array(distribution.kinks)), std)


def _mid_rank_steps(steps: Steps) -> Steps:
    cumulative = np.concatenate([[0], special.ndtr(steps.thresholds), [1]])
    return Steps((cumulative[:-1] + cumulative[1:]) / 2, steps.thresholds)


def _piecewise_transform(distribution: PiecewiseLinearDistribution, measure: Measure) -> Transform:
    values = distribution.values / binary_unit(distribution.values)
    values -= values[0]
    if np.ptp(np.interp([1e-18, 1 - 1e-16], distribution.probabilities, values)) == 0:
        raise ConstantMarginal
    if measure == "spearman":
        return _mid_ranks(distribution)
    standard = PiecewiseLinearDistribution(values, distribution.probabilities)
    return SmoothTransform(standard.from_normal, special.ndtri(distribution.probabilities))


def _mixture_transform(mixture: MixtureDistribution, measure: Measure) -> Transform:
    """Panels end at its landmarks, and so narrow where the quantiles leap across a gap."""
    if mixture.std == 0:
        raise ConstantMarginal
    if len(mixture.atoms) > _MOST_ATOMS:
        raise PrecisionLost
    if measure == "spearman":
        return _mid_ranks(mixture)
    if not math.isfinite(mixture.std):
        raise InfiniteVariance
    parts = tuple(_rescaled(each, mixture.mean, mixture.std) for each in mixture.components)
    standard = MixtureDistribution(mixture.weights, parts)
    return SmoothTransform(standard.from_normal, standard.landmarks[1], standard.std)


def _rescaled(part: ProbabilityDistribution, centre: float, unit: float) -> ProbabilityDistribution:
    if isinstance(part, DiscreteDistribution):
        return TabulatedDistribution((part.steps.values - centre) / unit, part.steps.masses)
    if isinstance(part, PiecewiseLinearDistribution):
        return replace(part, values=(part.values - centre) / unit)
    assert isinstance(part, ContinuousDistribution)
    return replace(part, location=(part.location - centre) / unit, scale=part.scale / unit)


def _mid_ranks(distribution: ProbabilityDistribution) -> Transform:
    """The rank is the probability itself, except within an atom, where it is the atom's middle."""
    bounds = np.column_stack([np.nextafter(distribution.atoms, -np.inf), distribution.atoms])
    atoms = np.maximum.accumulate(distribution.cdf(bounds.ravel())).reshape(-1, 2)
    knots = np.concatenate([[0], np.repeat(atoms, 2), [1]])
    middles = atoms.mean(axis=1)
    ranks = np.column_stack([atoms[:, 0], middles, middles, atoms[:, 1]]).ravel()
    mid_ranks = PiecewiseLinearDistribution(np.concatenate([[0], ranks, [1]]), knots)
    return SmoothTransform(mid_ranks.from_normal, special.ndtri(knots))


def _grid(reach: float, step: float) -> Floats:
    return np.linspace(-reach, reach, round(2 * reach / step) + 1)


def _normal_rule(edges: Floats) -> tuple[Floats, Floats, Floats]:
    """The panels' edges, with the nodes and weights for an expectation over a standard normal."""
    scores, weights = panel_rule(edges)
    return edges, scores, weights * normal_density(scores)


@lru_cache(maxsize=16)
def _even_rule(reach: float, width: float) -> tuple[Floats, Floats, Floats]:
    return _normal_rule(_grid(reach, width))


def _hermite_terms(scores: Floats, weights: Floats, count: int) -> Iterator[Floats]:
    """weight · hₖ(score) for k < `count`, by √(k+1) hₖ₊₁ = z hₖ − √k hₖ₋₁."""
    previous, current = np.zeros_like(weights), weights
    for k in range(count):
        yield current
        previous, current = current, (scores * current - math.sqrt(k) * previous) / math.sqrt(k + 1)


def _hermite_sums(scores: Floats, weights: Floats, count: int) -> Floats:
    return np.array([terms.sum() for terms in _hermite_terms(scores, weights, count)])


@lru_cache(maxsize=16)
def _hermite_basis(reach: float, width: float, count: int) -> Floats:
    """The polynomials at the nodes of even panels, which most marginals share."""
    _, scores, _ = _even_rule(reach, width)
    return np.array(list(_hermite_terms(scores, np.ones_like(scores), count)))
