"""Each family's log-density and log-survival, with the derivatives that Newton's method needs.

They are functions of w = ln x − u and of v, where u places the logarithms and v sharpens them.
"""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from scipy import special

from app.stats.core.arrays import Floats

_STEP = 1e-3  # of the central differences in v, which are then good to 10⁻⁷
_UNDERFLOW = 1e-280
_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2

Curve = tuple[Floats, Floats, Floats]  # a function, and its first two derivatives


class Terms(NamedTuple):
    value: Floats
    by_w: Floats
    by_v: Floats
    by_ww: Floats
    by_wv: Floats
    by_vv: Floats


class CensoredLikelihood(ABC):
    """An event adds ln f(x), and a censored time ln S(x) (Lawless 2003, chapter 2). It holds if
    what cuts a time off has nothing to do with how long it would have lasted.
    """

    tilt = 0.0  # ln(scale) = u + tilt·v
    shape_power = 1.0  # ln(shape) = shape_power·v
    spread_power = 1.0  # the spread of the logarithms is about exp(−v/spread_power)

    @abstractmethod
    def event(self, w: Floats, v: Floats) -> Terms:
        """The log-density of ln x."""

    @abstractmethod
    def survival(self, w: Floats, v: Floats) -> Terms: ...

    @abstractmethod
    def log_survival(self, w: Floats, v: Floats) -> Floats: ...


class _LocationScale(CensoredLikelihood):
    """z = w·eᵛ has a standard distribution."""

    @abstractmethod
    def _density(self, z: Floats) -> Curve: ...

    @abstractmethod
    def _survival(self, z: Floats) -> Curve: ...

    def event(self, w: Floats, v: Floats) -> Terms:
        terms = _chained(self._density(z := w * np.exp(v)), z, np.exp(v))
        return terms._replace(value=terms.value + v, by_v=terms.by_v + 1)

    def survival(self, w: Floats, v: Floats) -> Terms:
        return _chained(self._survival(z := w * np.exp(v)), z, np.exp(v))

    def log_survival(self, w: Floats, v: Floats) -> Floats:
        return self._survival(w * np.exp(v))[0]


def _chained(curve: Curve, z: Floats, k: Floats) -> Terms:
    value, slope, curvature = curve
    mixed = slope + z * curvature
    return Terms(value, k * slope, z * slope, k * k * curvature, k * mixed, z * mixed)


class LogExtremeValue(_LocationScale):
    """The Weibull: ln S = −eᶻ."""

    def _density(self, z: Floats) -> Curve:
        tail = self._survival(z)[0]
        return z + tail, 1 + tail, tail

    def _survival(self, z: Floats) -> Curve:
        tail = -np.exp(np.minimum(z, 300))
        return tail, tail, tail


class LogLogistic(_LocationScale):
    """ln S = −ln(1 + eᶻ)."""

    def _density(self, z: Floats) -> Curve:
        value, slope, curvature = self._survival(z)
        return z + 2 * value, 1 + 2 * slope, 2 * curvature

    def _survival(self, z: Floats) -> Curve:
        value = -np.maximum(z, 0) - np.log1p(np.exp(-np.abs(z)))
        above = np.exp(value)
        return value, above - 1, above * (above - 1)


class LogNormal(_LocationScale):
    """ln S = ln Φ(−z)."""

    shape_power = -1.0

    def _density(self, z: Floats) -> Curve:
        return -z * z / 2 - _LOG_ROOT_TWO_PI, -z, np.full_like(z, -1)

    def _survival(self, z: Floats) -> Curve:
        value = special.log_ndtr(-z)
        hazard = np.exp(-z * z / 2 - _LOG_ROOT_TWO_PI - value)
        return value, -hazard, hazard * (z - hazard)


class LogGamma(CensoredLikelihood):
    """a·eʷ is a standard gamma variate of shape a = eᵛ; with `sign` −1, a·e⁻ʷ is."""

    spread_power = 2.0

    def __init__(self, sign: float) -> None:
        self.sign, self.tilt = sign, -sign

    def event(self, w: Floats, v: Floats) -> Terms:
        a, grown = np.exp(v), np.expm1(np.minimum(self.sign * w, 300))
        gap, by_w = a * (grown - self.sign * w), -self.sign * a * grown
        large = a > 1e3  # there the terms cancel, and Stirling's series is exact
        level = np.where(
            large, v / 2 - _LOG_ROOT_TWO_PI - 1 / (12 * a), a * (v - 1) - special.gammaln(a)
        )
        slope = np.where(large, 0.5 + 1 / (12 * a), a * (v - special.digamma(a)))
        curvature = np.where(large, -1 / (12 * a), slope + a - a * a * special.zeta(2, a))
        return Terms(level - gap, by_w, slope - gap, -a * (grown + 1), by_w, curvature - gap)

    def survival(self, w: Floats, v: Floats) -> Terms:
        below, value, above = (self.log_survival(w, v + step) for step in (-_STEP, 0, _STEP))
        density = self.event(w, v)
        by_w, by_v = -np.exp(density.value - value), (above - below) / (2 * _STEP)
        by_ww, by_wv = by_w * (density.by_w - by_w), by_w * (density.by_v - by_v)
        return Terms(value, by_w, by_v, by_ww, by_wv, (above - 2 * value + below) / _STEP**2)

    def log_survival(self, w: Floats, v: Floats) -> Floats:
        log_x = v + np.minimum(self.sign * w, 300)
        a, x = np.broadcast_arrays(np.exp(v), np.exp(log_x))
        tail = special.gammainc(a, x)
        if self.sign > 0:
            # scipy's upper tail is many times slower, so it is kept for where the digits need it.
            tail = 1 - tail
            small = tail < 1e-3
            tail[small] = special.gammaincc(a[small], x[small])
        found: Floats = np.log(np.maximum(tail, _UNDERFLOW))
        if (far := tail < _UNDERFLOW).any():  # the first term of the continued fraction
            a, x = a[far], x[far]
            found[far] = a * log_x[far] - x - special.gammaln(a) - np.log(np.abs(x - a))
        return found
