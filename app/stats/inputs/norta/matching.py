"""From base correlations to correlations and back, for many pairs of marginals at once.

By Mehler's formula a pair's correlation is the series Σ aₖbₖρᵏ. By Cauchy–Schwarz the terms after
the K-th sum to at most |ρ|ᴷ⁺¹ times the two remainders, so every answer comes with a bound. Pairs
whose bound is too loose get a longer series, and after that the integral itself.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial

import numpy as np
from scipy import optimize

from app import progress
from app.stats.core.arrays import Flags, Floats, Ints
from app.stats.core.roots import solve_each
from app.stats.inputs.norta import integrals
from app.stats.inputs.norta.transforms import PrecisionLost, Transform

_SERIES_LENGTHS = (96, 2048)
_TOLERANCE = 1e-7
_ROUNDING = 1e-13
_NEGLIGIBLE = 1e-17  # beside ρ: terms that sum to less are lost in rounding
_MOST_INTEGRATED_PAIRS = 200


class Unattainable(ValueError):
    """A pair's target lies outside what its marginals can reach."""

    def __init__(self, pair: int, lowest: float, highest: float) -> None:
        super().__init__(pair, lowest, highest)
        self.pair, self.lowest, self.highest = pair, lowest, highest


class _Series:
    """The truncated series of some pairs, which its methods address by position."""

    def __init__(self, pairs: "Pairs", chosen: Ints, terms: int) -> None:
        members = np.concatenate([pairs.first[chosen], pairs.second[chosen]])
        used, positions = np.unique(members, return_inverse=True)
        expansions = [pairs.transforms[index].expansion(terms) for index in used]
        self._first, self._second = np.split(positions, 2)
        self._rows = np.column_stack([expansion.coefficients for expansion in expansions])
        # No pair's terms from the k-th on sum to more than this, times |ρ|ᵏ.
        self._tails = np.cumsum((self._rows**2).max(axis=1)[::-1])[::-1]
        remainders: Floats = np.array([expansion.remainder for expansion in expansions])
        self._remainders = remainders[self._first] * remainders[self._second]
        self.every = np.arange(len(chosen))

    def value(self, rho: Floats, which: Ints) -> Floats:
        first, second = self._first[which], self._second[which]
        total = np.zeros_like(rho)
        powers = np.abs(rho).max(initial=0) ** np.arange(len(self._rows))
        for row in self._rows[~(self._tails * powers < _NEGLIGIBLE)][::-1]:
            total += row[first] * row[second]
            total *= rho
        return total

    def error_bound(self, rho: Floats) -> Floats:
        return np.asarray(np.abs(rho) ** (len(self._rows) + 1) * self._remainders)

    def solve(self, targets: Floats) -> tuple[Floats, Flags]:
        """The roots, and whether each is certain to the tolerance."""
        roots = solve_each(
            lambda rho, which: self.value(rho, which) - targets[which],
            np.where(targets < 0, -1.0, 0.0),
            np.where(targets < 0, 0.0, 1.0),
        )
        moved = np.abs(self.value(roots - np.sign(roots) * _TOLERANCE, self.every) - targets)
        return roots, self.error_bound(roots) <= np.clip(moved, _ROUNDING, _TOLERANCE)


@dataclass(frozen=True, eq=False)
class Pairs:
    """Pair i joins transforms[first[i]] with transforms[second[i]]."""

    transforms: Sequence[Transform]
    first: Ints
    second: Ints

    @classmethod
    def of_lags(cls, transform: Transform, count: int) -> "Pairs":
        """One marginal, paired with itself at each of `count` lags."""
        same = np.zeros(count, dtype=np.intp)
        return cls([transform], same, same)

    @cached_property
    def attainable(self) -> tuple[Floats, Floats]:
        """Each pair's correlation at ρ = −1 and at ρ = 1."""
        ends = np.ones(len(self.first))
        return self.correlations(-ends), self.correlations(ends)

    def correlations(self, base: Floats) -> Floats:
        series = _Series(self, np.arange(len(base)), _SERIES_LENGTHS[0])
        found = series.value(base, series.every)
        integrated = cache(integrals.correlation)
        loose = np.flatnonzero(series.error_bound(base) > _TOLERANCE / 10)
        inner = loose[np.abs(base[loose]) < 1]
        if len(inner):
            longer = _Series(self, inner, _SERIES_LENGTHS[-1])
            found[inner] = longer.value(base[inner], longer.every)
            loose = np.setdiff1d(loose, inner[longer.error_bound(base[inner]) <= _TOLERANCE])
        for pair in progress.tracked(loose.tolist(), 0, 0.8):
            found[pair] = integrated(*self._members(pair), float(base[pair]))
        identities = np.array([id(transform) for transform in self.transforms])
        alike = identities[self.first] == identities[self.second]
        return np.where(alike & (base == 1), 1.0, np.clip(found, -1, 1))

    def curve(self, pair: int, base: Floats) -> Floats:
        """One pair's correlation at each of several base correlations."""
        copies = np.full(len(base), pair)
        return Pairs(self.transforms, self.first[copies], self.second[copies]).correlations(base)

    def base_correlations(self, targets: Floats) -> Floats:
        lowest, highest = self.attainable
        ends = np.abs(np.where(targets < 0, lowest, highest))
        if len(beyond := np.flatnonzero(np.abs(targets) > ends * (1 + _TOLERANCE))):
            pair = int(beyond[0])
            raise Unattainable(pair, float(lowest[pair]), float(highest[pair]))
        base = np.sign(targets)
        pending = np.flatnonzero((targets != 0) & (np.abs(targets) < ends * (1 - _ROUNDING)))
        for terms in _SERIES_LENGTHS:
            if len(pending):
                base[pending], certain = _Series(self, pending, terms).solve(targets[pending])
                pending = pending[~certain]
        problems = [(*self._members(pair), float(targets[pair])) for pair in pending.tolist()]
        if len(set(problems)) > _MOST_INTEGRATED_PAIRS:
            raise PrecisionLost
        solve: Callable[[Transform, Transform, float], float] = cache(_solve_by_integration)
        base[pending] = [solve(*problem) for problem in progress.tracked(problems, 0.8, 1)]
        return base

    def _members(self, pair: int) -> tuple[Transform, Transform]:
        return self.transforms[self.first[pair]], self.transforms[self.second[pair]]


def _solve_by_integration(first: Transform, second: Transform, target: float) -> float:
    """Searches over the angle arccos|ρ|, in which even a pair of jumps is smooth up to |ρ| = 1."""
    sign = math.copysign(1, target)
    correlation = partial(integrals.correlation, first, second)

    def excess(angle: float) -> float:
        return sign * (correlation(sign * math.cos(angle), check=False) - target)

    if excess(0) <= 0:
        return sign
    if excess(1) > 0:
        raise PrecisionLost
    rho = sign * math.cos(optimize.brentq(excess, 0, 1, xtol=1e-10))
    if abs(correlation(rho) - target) > integrals.TOLERANCE:
        raise PrecisionLost
    return rho
