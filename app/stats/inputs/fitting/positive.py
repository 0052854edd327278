"""Families on (0, ∞), and the same moved along by a fitted shift."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special, stats

from app.stats.core.arrays import Floats, Ints
from app.stats.inputs.fitting.censored import likelihoods
from app.stats.inputs.fitting.estimator import Batch, Estimator, Fits, Shapes, Units, on_log_grid
from app.stats.inputs.fitting.intervals import (
    REGION_POINTS,
    SIDES,
    Ends,
    Region,
    Risk,
    chi_square_ratios,
    end_cutoff,
    farthest_end,
    location_and_spread,
    spread_ratios,
)
from app.stats.inputs.fitting.search import maximize
from app.stats.inputs.fitting.unbounded import Normal, normal_fits

_MOST_STEPS = 100
_SETTLED = 1e-6  # Newton's next step would be about the square of this
_FARTHEST_SHIFT = 30  # in spans of the sample; by then every family has reached its limiting form


def _at_zero(scale: Floats, shapes: tuple[Floats, ...], log_likelihood: Floats) -> Fits:
    return Fits(np.zeros_like(scale), scale, shapes, log_likelihood)


@dataclass(frozen=True)
class Exponential(Estimator):
    """By maximum likelihood, the mean is x̄. For independent positive values, as are all the
    estimators here (Law and Kelton, Simulation Modeling and Analysis, chapter 6).
    """

    name = "exponential"
    family = stats.expon
    parameters = 1
    pivotal = True
    censored = likelihoods.LogExtremeValue()

    def estimate(self, batch: Batch) -> Fits:
        mean = batch.values @ batch.weights
        return _at_zero(mean, (), -np.log(mean) - 1)

    def named(self, scale: Floats, shape: Floats) -> Ends:
        return {"mean": scale}

    def pivots(self, fits: Fits, n: int, alpha: Risk) -> Ends:
        """2n·x̄/mean is χ² with 2n degrees of freedom."""
        return {"mean": fits.scale / chi_square_ratios(2 * n, alpha)[::-1]}


@dataclass(frozen=True)
class Gamma(Estimator):
    """The shape k solves ln k − ψ(k) = ln x̄ − mean(ln x), and the scale is x̄/k (Choi and Wette
    1969).
    """

    name = "gamma"
    family = stats.gamma
    parameters = 2
    censored = likelihoods.LogGamma(1)

    def estimate(self, batch: Batch) -> Fits:
        mean = batch.values @ batch.weights
        ratios = batch.values / mean[:, None]
        gap = (ratios - 1 - np.log(ratios)) @ batch.weights  # log of the mean − mean of the logs
        shape = self._shape(gap)
        return _at_zero(mean / shape, (shape,), _gamma_profile(shape, gap) + gap - np.log(mean))

    def pivots(self, fits: Fits, n: int, alpha: Risk) -> Ends:
        of_shape, of_scale = _gamma_ratios(fits.shapes[0], n, alpha)
        return self.named(fits.scale / of_scale[::-1], fits.shapes[0] * of_shape)

    def standard_cdf(self, values: Floats, *shapes: Floats) -> Floats:
        return gamma_cdf(values, shapes[0])

    def null_model(self, shapes: Shapes, n: int, length: int) -> tuple[Estimator, Shapes]:
        """Past a shape of 8 the null distribution is the normal family's, or very near it."""
        return super().null_model((min(shapes[0], 8),), n, length)

    def _shape(self, gap: Floats) -> Floats:
        return gamma_shape(gap)


def gamma_shape(gap: Floats) -> Floats:
    """Solves log k − ψ(k) = gap by Minka's (2002) iteration, from a start within 1.5%."""
    start = (3 - gap + np.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)
    shape = start
    for _ in range(3):
        excess = np.log(shape) - special.digamma(shape) - gap
        shape = 1 / (1 / shape + excess / (shape - shape**2 * special.zeta(2, shape)))
    return np.where(gap < 1e-4, start, shape)  # there the start is exact, and the terms cancel


def _gamma_ratios(shape: Floats, n: int, alpha: Risk) -> tuple[Floats, Floats]:
    """Bounds on k/k̂ and on the scale's estimate over its truth, which behave as variances do.

    n Var ln k̂ = 1/(k(kψ′ − 1)), and that of the scale is ψ′/(kψ′ − 1).
    """
    k = np.minimum(shape, 1e6)  # both have reached their limits, and the terms would cancel
    trigamma = special.zeta(2, k)
    excess = 2 * (k * trigamma - 1)
    return spread_ratios(n, k * excess, alpha), spread_ratios(n, excess / trigamma, alpha)


def gamma_cdf(values: Floats, shapes: Floats) -> Floats:
    """With a column of shapes, one a row. To 10⁻¹², and up to three times faster than scipy's.

    Forty terms of xᵃe⁻ˣ Σ xᵏ/Γ(a + k + 1) serve up to 10; scipy takes the few values beyond.
    """
    near, total = np.minimum(values, 10), np.zeros_like(values)
    for coefficient in np.cumprod(1 / (shapes + np.arange(1, 41)), axis=1).T[::-1, :, None]:
        total += coefficient
        total *= near
    found: Floats = (1 + total) * np.exp(shapes * np.log(near) - near - special.gammaln(shapes + 1))
    rows, columns = np.nonzero(values > 10)
    found[rows, columns] = special.gammainc(shapes[rows, 0], values[rows, columns])
    return found


def _gamma_profile(shape: Floats, gap: Floats) -> Floats:
    """The part of the log-likelihood that depends on the shape, by Stirling's series when large."""
    direct = shape * np.log(shape) - shape - special.gammaln(shape)
    stirling = np.log(shape / (2 * math.pi)) / 2 - 1 / (12 * shape)
    return np.asarray(np.where(shape < 1e3, direct, stirling) - shape * gap)


@dataclass(frozen=True)
class Erlang(Gamma):
    """The likelihood has one peak in k, so k is the likelier neighbour of the gamma's shape.

    A gamma whose shape is `anchor` plus a whole number of `step`s.
    """

    name = "erlang"
    whole_shape = True
    anchor: float = 1.0
    step: float = 1.0

    @property
    def relaxed(self) -> Estimator:
        return Gamma()

    def named(self, scale: Floats, shape: Floats) -> Ends:
        return {"k": shape, "scale": scale}

    def _shape(self, gap: Floats) -> Floats:
        below = self.anchor + self.step * np.floor((super()._shape(gap) - self.anchor) / self.step)
        above = below + self.step
        keep = (below > 0.5) & (_gamma_profile(below, gap) >= _gamma_profile(above, gap))
        return np.where(keep, below, above)

    def null_model(self, shapes: Shapes, n: int, length: int) -> tuple[Estimator, Shapes]:
        """The steps widen with the standard error, so that k is as sure as in the full sample."""
        k = float(round(on_log_grid(min(shapes[0], 1e4), 0.2)))
        return replace(self, anchor=k, step=on_log_grid(math.sqrt(n / length), 0.2)), (k,)


@dataclass(frozen=True)
class Pearson5(Estimator):
    """The shape is that of a gamma fitted to 1/x, and the scale is 1 over its scale (Law and
    Kelton, Simulation Modeling and Analysis, chapter 6).

    The reciprocals are gamma.
    """

    name = "pearson5"
    family = stats.invgamma
    parameters = 2
    censored = likelihoods.LogGamma(-1)

    def estimate(self, batch: Batch) -> Fits:
        fits = Gamma().estimate(replace(batch, values=1 / batch.values))
        jacobian = -2 * np.log(batch.values) @ batch.weights
        return _at_zero(1 / fits.scale, fits.shapes, fits.log_likelihood + jacobian)

    def pivots(self, fits: Fits, n: int, alpha: Risk) -> Ends:
        of_shape, of_scale = _gamma_ratios(fits.shapes[0], n, alpha)
        return self.named(fits.scale * of_scale, fits.shapes[0] * of_shape)

    def draw(self, shapes: Shapes, size: tuple[int, int], rng: np.random.Generator) -> Floats:
        return 1 / rng.gamma(shapes[0], size=size)  # scipy inverts the CDF, at 30 times the cost

    def null_model(self, shapes: Shapes, n: int, length: int) -> tuple[Estimator, Shapes]:
        return Gamma().null_model(shapes, n, length)


@dataclass(frozen=True)
class Lognormal(Estimator):
    """μ and σ are the mean and standard deviation of ln x, with divisor n (Law and Kelton,
    Simulation Modeling and Analysis, chapter 6).
    """

    name = "lognormal"
    family = stats.lognorm
    parameters = 2
    censored = likelihoods.LogNormal()
    pivotal = True

    def estimate(self, batch: Batch) -> Fits:
        logs = normal_fits(np.log(batch.values), batch.weights)
        return _at_zero(np.exp(logs.location), (logs.scale,), logs.log_likelihood - logs.location)

    def named(self, scale: Floats, shape: Floats) -> Ends:
        return {"mu": np.log(scale), "sigma": shape}

    def pivots(self, fits: Fits, n: int, alpha: Risk) -> Ends:
        mu, sigma = location_and_spread(np.log(fits.scale), fits.shapes[0], n, alpha)
        return {"mu": mu, "sigma": sigma}

    def null_model(self, shapes: Shapes, n: int, length: int) -> tuple[Estimator, Shapes]:
        return Normal(), ()


def _pivots_of_logs(fits: Fits, n: int, alpha: Risk, variances: tuple[float, float]) -> Ends:
    """The logarithms have location ln(scale) and spread 1/shape."""
    logs, spread = location_and_spread(np.log(fits.scale), 1 / fits.shapes[0], n, alpha, variances)
    return {"shape": 1 / spread[::-1], "scale": np.exp(logs)}


def _standard_logs(batch: Batch) -> tuple[Floats, Floats, Floats]:
    """The logarithms standardised, with their mean and standard deviation."""
    logs = np.log(batch.values)
    moments = normal_fits(logs, batch.weights)
    logs -= moments.location[:, None]
    logs /= moments.scale[:, None]
    return logs, moments.location, moments.scale


@dataclass(frozen=True)
class Weibull(Estimator):
    """The shape k solves Σxᵏ ln x/Σxᵏ − 1/k = mean(ln x), and scaleᵏ = mean(xᵏ) (Thoman, Bain and
    Antle 1969).
    """

    name = "weibull"
    family = stats.weibull_min
    parameters = 2
    censored = likelihoods.LogExtremeValue()
    pivotal = True

    def estimate(self, batch: Batch) -> Fits:
        """Solves E[y·eᵏʸ]/E[eᵏʸ] = 1/k for the standardised logarithms y, by Newton's method."""
        logs, mean, std = _standard_logs(batch)
        top, weights = logs[:, -1].copy(), batch.weights
        logs -= top[:, None]  # so that no exponential overflows
        k = np.full(len(logs), math.pi / math.sqrt(6))
        for _ in range(_MOST_STEPS):
            tilted = np.exp(k[:, None] * logs)
            total = tilted @ weights
            tilted *= logs
            first = tilted @ weights / total
            second = (tilted * logs) @ weights / total
            step = (1 / k - first - top) / (k * (second - first**2) + 1 / k)
            k *= np.exp(np.clip(step, -0.5, 0.5))
            if not (np.abs(step) > _SETTLED).any():
                break
        level = top + np.log(np.exp(k[:, None] * logs) @ weights) / k
        return _at_zero(
            np.exp(mean + std * level), (k / std,), np.log(k / std) - k * level - 1 - mean
        )

    def pivots(self, fits: Fits, n: int, alpha: Risk) -> Ends:
        of_spread = 6 / math.pi**2
        return _pivots_of_logs(
            fits, n, alpha, (1 + of_spread * (1 - np.euler_gamma) ** 2, of_spread)
        )

    def draw(self, shapes: Shapes, size: tuple[int, int], rng: np.random.Generator) -> Floats:
        return np.asarray(rng.standard_exponential(size) ** (1 / shapes[0]))

    def standard_cdf(self, values: Floats, *shapes: Floats) -> Floats:
        return -np.expm1(-(values ** shapes[0]))


@dataclass(frozen=True)
class Loglogistic(Estimator):
    """ln x is logistic, with location ln(scale) and scale 1/shape; both are found by maximum
    likelihood (Law and Kelton, Simulation Modeling and Analysis, chapter 6).
    """

    name = "loglogistic"
    family = stats.fisk
    parameters = 2
    censored = likelihoods.LogLogistic()
    pivotal = True

    def estimate(self, batch: Batch) -> Fits:
        """Newton's method, which is safe: for logistic k·y − c the likelihood is concave."""
        logs, mean, std = _standard_logs(batch)
        weights = batch.weights
        c, k = np.zeros(len(logs)), np.full(len(logs), math.pi / math.sqrt(3))
        for _ in range(_MOST_STEPS):
            slope = np.tanh((k[:, None] * logs - c[:, None]) / 2)
            curvature = (1 - slope * slope) / 2
            by_c, by_k = slope @ weights, 1 / k - (slope * logs) @ weights
            cc = curvature @ weights
            curvature *= logs
            ck, kk = -(curvature @ weights), (curvature * logs) @ weights + 1 / k**2
            determinant = cc * kk - ck**2
            step_c = (kk * by_c - ck * by_k) / determinant
            step_k = (cc * by_k - ck * by_c) / determinant
            size = np.maximum(2 * np.abs(step_k) / k, np.abs(step_c) / (1 + np.abs(c)))
            c, k = c + step_c / np.maximum(size, 1), k + step_k / np.maximum(size, 1)
            if not (size > _SETTLED).any():
                break
        distance = np.abs(k[:, None] * logs - c[:, None])
        log_density = -(distance + 2 * np.log1p(np.exp(-distance))) @ weights
        return _at_zero(
            np.exp(mean + std * c / k), (k / std,), np.log(k / std) + log_density - mean
        )

    def pivots(self, fits: Fits, n: int, alpha: Risk) -> Ends:
        return _pivots_of_logs(fits, n, alpha, (3, 9 / (3 + math.pi**2)))


def _shift_margins(batch: Batch) -> tuple[Floats, Floats]:
    """The nearest and the farthest that a shift may lie below the lowest value."""
    farthest = np.minimum(batch.room_below, _FARTHEST_SHIFT * batch.span)
    return np.minimum(batch.least_margin(0), farthest), farthest


def _shifted_exponential_intervals(batch: Batch, units: Units, alpha: float) -> Ends:
    """Exact: 2n(x̄ − min x)/mean is χ² with 2n − 2 degrees of freedom (Lawless 2003, 4.5)."""
    n, lowest = batch.n, batch.values[:, 0]
    excess = (batch.values - lowest[:, None]) @ batch.weights
    excesses = np.maximum(excess * units.unit + SIDES * units.step / 2, 0)
    shifts = np.array([lowest - excess * farthest_end(n, alpha), lowest])
    return {
        "mean": excesses * n / (n - 1) / chi_square_ratios(2 * n - 2, alpha)[::-1],
        "shift": units.of_end(shifts, batch.floor),
    }


class Shifted(Estimator):
    """A positive family whose start is fitted too, by maximising the profile likelihood."""

    free_location = True

    def __init__(self, base: Estimator) -> None:
        self.base = base
        self.name, self.family, self.parameters = base.name, base.family, base.parameters + 1

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Shifted) and other.base == self.base

    def __hash__(self) -> int:
        return hash((Shifted, self.base))

    def estimate(self, batch: Batch) -> Fits:
        condensed = batch.condensed()
        nearest, farthest = _shift_margins(batch)

        def profile(log_margins: Floats, rows: Ints) -> Floats:
            return self._with_margin(condensed.rows(rows), np.exp(log_margins)).log_likelihood

        margins = np.exp(maximize(profile, np.log(nearest), np.log(farthest)))
        return self._with_margin(batch, np.clip(margins, nearest, farthest))

    def intervals(self, batch: Batch, fits: Fits, units: Units, alpha: float) -> Ends:
        """From the profile likelihood of the shift. Its upper bound may be the lowest value."""
        if isinstance(self.base, Exponential):
            return _shifted_exponential_intervals(batch, units, alpha)
        nearest, farthest = _shift_margins(batch)
        condensed, relaxed = batch.condensed(REGION_POINTS), Shifted(self.base.relaxed)

        def fitted(points: Floats) -> Fits:
            rows = condensed.rows(np.zeros(len(points), dtype=np.intp))
            return relaxed._with_margin(rows, np.exp(points[:, 0]))

        region = Region.of(
            lambda points: batch.n * fitted(points).log_likelihood,
            np.log(nearest),
            np.log(farthest),
            end_cutoff(batch.n, self.parameters, alpha),
        )
        found = fitted(region.points)
        highest = np.where(region.at_low[:, 0], batch.values[0, 0], found.location)
        ends = self.base.pivots(units.restored(found), batch.n, region.alpha)
        ends["shift"] = units.of_end(np.array([found.location, highest]), batch.floor)
        return region.hull(ends, region.at_high[:, 0] & (farthest < batch.room_below))

    def draw(self, shapes: Shapes, size: tuple[int, int], rng: np.random.Generator) -> Floats:
        return self.base.draw(shapes, size, rng)

    def standard_cdf(self, values: Floats, *shapes: Floats) -> Floats:
        return self.base.standard_cdf(values, *shapes)

    def _with_margin(self, batch: Batch, margins: Floats) -> Fits:
        lowest = batch.values[:, 0]
        moved = replace(batch, values=batch.values - lowest[:, None] + margins[:, None])
        return replace(self.base.estimate(moved), location=lowest - margins)

    def null_model(self, shapes: Shapes, n: int, length: int) -> tuple[Estimator, Shapes]:
        if self.base.whole_shape:
            base, shapes = self.base.null_model(shapes, n, length)
            return Shifted(base), shapes
        return super().null_model(shapes, n, length)
