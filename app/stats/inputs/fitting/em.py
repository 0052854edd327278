"""The EM algorithm for mixtures of parts from one family (Dempster, Laird and Rubin 1977).

A part's log-density is linear in 1 and two statistics of the value. So a mixture is held as
`sums`: for each part, the means of those three over the sample, each value counting by the chance
that it came from that part. Their shape is (samples, parts, 3), and the first is the weight.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy import special, stats

from app.stats.core.arrays import Floats, Ints
from app.stats.distributions.probability import ContinuousDistribution
from app.stats.inputs.fitting.positive import gamma_shape

# A part that shrinks onto one value has an unbounded likelihood, so its spread has a floor.
_LEAST_SPREAD = 1e-4  # as a share of the whole sample's
_LARGEST_SHAPE = 1e6  # a narrower gamma loses its digits


@dataclass(frozen=True)
class Parts(ABC):
    """The family of the parts. None has a standard deviation below `least_std`."""

    least_std: float

    @abstractmethod
    def statistics(self, values: Floats) -> tuple[Floats, Floats]: ...

    @abstractmethod
    def parameters(self, sums: Floats) -> tuple[Floats, Floats]:
        """Each part's two, at their maximum likelihood."""

    @abstractmethod
    def coefficients(self, sums: Floats) -> tuple[Floats, Floats, Floats]:
        """Of 1 and the statistics in each part's log-density."""

    @abstractmethod
    def cdf(self, values: Floats, first: Floats, second: Floats, /) -> Floats: ...

    @abstractmethod
    def frozen(self, first: float, second: float, /) -> ContinuousDistribution: ...

    def terms(self, values: Floats) -> Floats:
        """1 and the statistics, as (samples, 3, values)."""
        return np.stack([np.ones_like(values), *self.statistics(values)], axis=1)

    def probabilities(self, values: Floats, sums: Floats) -> Floats:
        """F(x) for every value, with F the mixture of its own row."""
        first, second = self.parameters(sums)
        each = self.cdf(values[:, None], first[..., None], second[..., None])
        return np.asarray((sums[..., :1] * each).sum(axis=1))


class NormalParts(Parts):
    def statistics(self, values: Floats) -> tuple[Floats, Floats]:
        return values, values**2

    def parameters(self, sums: Floats) -> tuple[Floats, Floats]:
        mean, whole = sums[..., 1] / sums[..., 0], sums.sum(axis=1, keepdims=True)
        least = _LEAST_SPREAD**2 * (whole[..., 2] - whole[..., 1] ** 2)
        variance = np.maximum(sums[..., 2] / sums[..., 0] - mean**2, least)
        return mean, np.maximum(np.sqrt(variance), self._floor(mean))

    def _floor(self, mean: Floats) -> Floats | float:
        return self.least_std

    def coefficients(self, sums: Floats) -> tuple[Floats, Floats, Floats]:
        mean, std = self.parameters(sums)
        return -np.log(std) - (mean / std) ** 2 / 2, mean / std**2, -0.5 / std**2

    def cdf(self, values: Floats, mean: Floats, std: Floats, /) -> Floats:
        return special.ndtr((values - mean) / std)

    def frozen(self, mean: float, std: float, /) -> ContinuousDistribution:
        return ContinuousDistribution(stats.norm, (), mean, std)


class LognormalParts(NormalParts):
    def statistics(self, values: Floats) -> tuple[Floats, Floats]:
        return super().statistics(np.log(values))

    def _floor(self, mean: Floats) -> Floats:
        return np.log1p(self.least_std * np.exp(-mean))

    def cdf(self, values: Floats, mu: Floats, sigma: Floats, /) -> Floats:
        return super().cdf(np.log(values), mu, sigma)

    def frozen(self, mu: float, sigma: float, /) -> ContinuousDistribution:
        return ContinuousDistribution(stats.lognorm, (sigma,), 0.0, math.exp(mu))


class GammaParts(Parts):
    def statistics(self, values: Floats) -> tuple[Floats, Floats]:
        return values, np.log(values)

    def parameters(self, sums: Floats) -> tuple[Floats, Floats]:
        mean = sums[..., 1] / sums[..., 0]
        gap = np.maximum(np.log(mean) - sums[..., 2] / sums[..., 0], 0.5 / _LARGEST_SHAPE)
        shape = 1 / np.maximum(1 / gamma_shape(gap), (self.least_std / mean) ** 2)
        return shape, mean / shape

    def coefficients(self, sums: Floats) -> tuple[Floats, Floats, Floats]:
        shape, scale = self.parameters(sums)
        return -special.gammaln(shape) - shape * np.log(scale), -1 / scale, shape - 1

    def cdf(self, values: Floats, shape: Floats, scale: Floats, /) -> Floats:
        return special.gammainc(shape, values / scale)

    def frozen(self, shape: float, scale: float, /) -> ContinuousDistribution:
        return ContinuousDistribution(stats.gamma, (shape,), 0.0, scale)


PARTS: dict[str, type[Parts]] = {
    "lognormal": LognormalParts,
    "gamma": GammaParts,
    "normal": NormalParts,
}


def climb(
    parts: Parts, values: Floats, shares: Floats, starts: Floats, tolerance: float, cycles: int
) -> tuple[Floats, Floats]:
    """The sums that each start leads to, and their mean log-likelihoods but for a constant.

    `values` has a row for each start, or one for all; `shares` weighs its columns. Each cycle takes
    two steps, and leaps along them where that does better (SQUAREM: Varadhan and Roland 2008).
    """
    terms = parts.terms(values)
    weighted = (terms * shares).transpose(0, 2, 1)

    def step(sums: Floats, rows: Ints) -> tuple[Floats, Floats]:
        own = rows if len(terms) > 1 else slice(None)
        constant, *slopes = parts.coefficients(sums)
        chances = np.stack([constant + np.log(sums[..., 0]), *slopes], axis=-1) @ terms[own]
        chances -= (top := chances.max(axis=1, keepdims=True))
        np.exp(chances, out=chances)
        chances /= (total := chances.sum(axis=1, keepdims=True))
        return chances @ weighted[own], (top + np.log(total))[:, 0] @ shares

    sums, heights, live = starts.copy(), np.full(len(starts), -np.inf), np.arange(len(starts))
    with np.errstate(all="ignore"):  # a part that loses all its weight leaves NaN in its row
        for _ in range(cycles):
            once, _ = step(here := sums[live], live)
            twice, height = step(once, live)
            change, curvature = once - here, twice - 2 * once + here
            ratio = (change**2).sum(axis=(1, 2)) / (curvature**2).sum(axis=(1, 2))
            reach = np.clip(np.sqrt(ratio), 1, 30)[:, None, None]
            leapt, leap_height = step(here + 2 * reach * change + reach**2 * curvature, live)
            better = leap_height > height
            height = np.where(better, leap_height, height)
            rising = height > heights[live] + tolerance
            sums[live], heights[live] = np.where(better[:, None, None], leapt, twice), height
            if not len(live := live[rising]):
                break
    return sums, heights
