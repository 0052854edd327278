"""The distributions of the three statistics when the family is right, by simulation.

They change slowly with the parameters and the length, so those are rounded, and the distributions
shared.
"""

import math
import zlib
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from app.stats.core.arrays import Floats, Ints
from app.stats.distributions.probability import ContinuousDistribution
from app.stats.inputs.fitting import statistics
from app.stats.inputs.fitting.distances import Distances
from app.stats.inputs.fitting.estimator import (
    USUAL_LENGTH,
    Batch,
    Estimator,
    Fits,
    Shapes,
    on_log_grid,
)
from app.stats.inputs.fitting.statistics import monte_carlo_p

_FEWEST_RESAMPLES, _MOST_RESAMPLES = 999, 9_999
_CLOSE_CALL = (0.003, 0.2)  # p-values that a finer null distribution could move past a usual level
_CLOSE_CALL_RESAMPLES = 4_999
_VALUES_AT_ONCE = 25_000  # arrays this small stay in the processor's cache


class PValues(NamedTuple):
    ks: float
    ad: float
    chi_square: float


@dataclass(frozen=True, eq=False)
class NullDistribution:
    """The statistics of resamples of size n, a column each, and the edges that their fits met."""

    table: Floats
    edges: Ints
    n: int

    def p_values(self, found: Distances, edges: int) -> PValues:
        """Among the resamples whose fits met the same edges, if there are enough."""
        alike = self.edges == edges
        ks, ad, chi_square = (
            self.table[:, alike] if alike.sum() >= _FEWEST_RESAMPLES else self.table
        )
        return PValues(
            monte_carlo_p(found.scaled_ks.item(), ks),
            monte_carlo_p(found.ad.item(), ad),
            self._chi_square_p(found, chi_square),
        )

    def _chi_square_p(self, found: Distances, simulated: Floats) -> float:
        """In a longer sample, with more cells, the fitting takes as many degrees of freedom."""
        if found.n == self.n:
            return monte_carlo_p(found.chi_square.item(), simulated)
        taken = max(0.0, statistics.equiprobable_cells(self.n) - 1 - float(simulated.mean()))
        return float(special.chdtrc(found.cells - 1 - taken, found.chi_square.item()))


def bootstrap_p_values(
    found: Distances, estimator: Estimator, batch: Batch, fits: Fits, seed: int
) -> PValues:
    """Fits with a free end are dear to simulate, so only a close call gets many resamples."""
    distribution, edges = estimator.frozen(fits), estimator.edges_met(batch, fits).item()
    room = _room_below(distribution, batch.floor) if estimator.free_location else math.inf

    def judged_by(longest: int, fewest: int) -> PValues:
        length = min(batch.n, longest)
        null_model, shapes = estimator.null_model(distribution.shapes, batch.n, length)
        resamples = max(fewest, _affordable_resamples(null_model, length))
        return _simulate(null_model, shapes, room, length, resamples, seed).p_values(found, edges)

    first = judged_by(USUAL_LENGTH, _FEWEST_RESAMPLES)
    if estimator.free_location and _CLOSE_CALL[0] < first.ad < _CLOSE_CALL[1]:
        return judged_by(estimator.settled_length, _CLOSE_CALL_RESAMPLES)
    return first


def simulate_ahead(estimator: Estimator, seed: int) -> None:
    """Keeps a pivotal family's null distribution, which serves every long sample of any shape."""
    shapes = (1.0,) * estimator.family.numargs
    model, shapes = estimator.null_model(shapes, USUAL_LENGTH, USUAL_LENGTH)
    resamples = _affordable_resamples(model, USUAL_LENGTH)
    _simulate(model, shapes, math.inf, USUAL_LENGTH, resamples, seed)


def given_ad_p_value(found: Distances, seed: int) -> float:
    """Anderson–Darling's, for a distribution that was not fitted."""
    return monte_carlo_p(found.ad.item(), _simulate_given(min(found.n, USUAL_LENGTH), seed))


def _room_below(distribution: ContinuousDistribution, floor: float) -> float:
    """Roughly how far below the standard distribution's start the floor lies."""
    room = (distribution.location - floor) / distribution.scale
    in_spreads = room / float(
        np.ptp(distribution.standard_form.from_normal(np.array([-0.67, 0.67])))
    )
    return math.inf if in_spreads > 3 else 0.0 if in_spreads < 0.01 else on_log_grid(room, 1.0)


def _affordable_resamples(estimator: Estimator, n: int) -> int:
    """Null distributions that serve many samples, or that cost little, get more resamples."""
    values = 1_000_000 if estimator.pivotal else 100_000 if estimator.free_location else 400_000
    return min(int(round(values / n, -3)) - 1, _MOST_RESAMPLES)


@lru_cache(maxsize=2_048)
def _simulate(
    estimator: Estimator, shapes: Shapes, room: float, n: int, resamples: int, seed: int
) -> NullDistribution:
    key = f"{estimator.name} {np.round(shapes, 6)} {room:.6g}"
    rng = np.random.default_rng([seed, zlib.crc32(key.encode())])
    columns, edges = [], []
    for start in range(0, resamples, at_once := _VALUES_AT_ONCE // n):
        values = estimator.draw(shapes, (min(at_once, resamples - start), n), rng)
        values.sort()
        values[values == 0] = 1e-300  # a very small shape underflows
        batch = Batch(values, np.full(n, 1 / n), n, -room)
        fits = estimator.estimate(batch)
        found = Distances.of_probabilities(estimator.probabilities(batch, fits))
        columns.append([found.scaled_ks, found.ad, found.chi_square])
        edges.append(estimator.edges_met(batch, fits))
    table = np.hstack(columns)
    finite = np.isfinite(table).all(axis=0)
    if finite.mean() < 0.9:
        raise FloatingPointError("the resamples cannot be fitted")
    return NullDistribution(table[:, finite], np.concatenate(edges)[finite], n)


@lru_cache(maxsize=256)
def _simulate_given(n: int, seed: int) -> Floats:
    uniforms = np.sort(np.random.default_rng(seed).random((_MOST_RESAMPLES, n)))
    return statistics.untied_anderson_darling(uniforms)
