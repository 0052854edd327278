"""Maximum likelihood for censored times, and intervals from its profile. A fit is a (u, v)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from app.stats.core.arrays import Floats, Ints
from app.stats.distributions.probability import ContinuousDistribution
from app.stats.inputs.fitting.censored.likelihoods import CensoredLikelihood
from app.stats.inputs.fitting.censored.times import CensoredBatch
from app.stats.inputs.fitting.estimator import Estimator
from app.stats.inputs.fitting.intervals import SIDES, Ends, regular_cutoff
from app.stats.inputs.fitting.search import CurvedProfile, climb

_LIMITS = np.array([600.0, 25.0])  # of |u| and |v|: beyond them, doubles overflow or lose digits
# The gain in log-likelihood, per event, at which the search ends: for a user's sample, a resample.
_EXACT, _ROUGH = 1e-15, 1e-5
# Where the profile is traced, in half-widths of Wald's interval. Beyond the last, it has no bound.
_REACHES = np.array([0.3, 0.55, 0.75, 0.9, 1.05, 1.25, 1.5, 2, 3, 5, 10, 25])


@dataclass(frozen=True)
class CensoredEstimator:
    """A family's estimator, with the likelihood that it names for censored times.

    A whole shape is `least_shape` plus a whole number of `step`s.
    """

    family: Estimator
    likelihood: CensoredLikelihood
    least_shape: float = 1.0
    step: float = 1.0

    def estimate(self, batch: CensoredBatch, near: Floats | None = None) -> tuple[Floats, Floats]:
        """Each row's point and log-likelihood of ln x, by Newton's method. Resamples start `near`
        the point that they were drawn from. A whole shape is the free one's likelier neighbour.
        """
        tolerance = _EXACT if near is None else _ROUGH
        points = np.tile(self._start(batch) if near is None else near, (len(batch.events), 1))
        profile, rows = self._profile(batch), np.arange(len(points))

        def best(start: Floats, shape_is_free: bool) -> tuple[Floats, Floats]:
            free = np.tile([True, shape_is_free], (len(rows), 1))
            low, high = np.where(free, -_LIMITS, start), np.where(free, _LIMITS, start)
            return climb(profile, start.copy(), rows, low, high, tolerance)

        points, heights = best(points, self.family.parameters > 1)
        if self.family.whole_shape:
            steps = np.maximum((np.exp(points[:, 1]) - self.least_shape) // self.step, 0)
            (below, lower), (above, higher) = (
                best(np.column_stack([points[:, 0], np.log(k)]), False)
                for k in self.least_shape + self.step * np.array([steps, steps + 1])
            )
            points = np.where((lower >= higher)[:, None], below, above)
            heights = np.maximum(lower, higher)
        return points, heights * batch.event_counts.sum(axis=1)

    def for_resamples(self, point: Floats, share: float) -> "CensoredEstimator":
        """For those with a `share` of the sample's length. The steps around the point's shape
        widen with the standard error, so that a whole shape is as sure as in the full sample.
        """
        if not self.family.whole_shape:
            return self
        k, step = round(math.exp(point[1])), 1 / math.sqrt(share)
        return replace(self, least_shape=k - step * ((k - 0.5) // step), step=step)

    def frozen(self, point: Floats, shift: float = 0.0) -> ContinuousDistribution:
        u, v = point.tolist()
        shape = math.exp(self.likelihood.shape_power * v)
        shapes = (float(round(shape)) if self.family.whole_shape else shape,)
        scale = math.exp(u + self.likelihood.tilt * v)
        return ContinuousDistribution(
            self.family.family, shapes[: self.family.parameters - 1], shift, scale
        )

    def log_survival(self, logs: Floats, points: Floats) -> Floats:
        return self.likelihood.log_survival(logs - points[:, :1], points[:, 1:])

    def intervals(self, batch: CensoredBatch, alpha: float) -> Ends:
        """The values whose profile likelihood is near enough to its peak. With few events these
        hold far better than Wald's (Meeker and Escobar 1998; calibration: censored-intervals).
        """
        relaxed = CensoredEstimator(self.family.relaxed, self.likelihood)
        count, events = self.family.parameters, float(batch.event_counts.sum())
        back = np.array([[1, -self.likelihood.tilt], [0, 1]])  # from (ln scale, v) to (u, v)
        plain = self._profile(batch)

        def profile(points: Floats, rows: Ints) -> tuple[Floats, Floats, Floats]:
            heights, gradients, hessians = plain(points @ back.T, rows)
            return heights, gradients @ back, back.T @ hessians @ back

        peak = np.linalg.solve(back, relaxed.estimate(batch)[0][0])
        top, _, hessian = profile(peak[None, :], np.zeros(1, dtype=np.intp))
        covariance = np.eye(2)
        covariance[:count, :count] = np.linalg.inv(-events * hessian[0, :count, :count])
        root = math.sqrt(regular_cutoff(events, count, alpha))

        def bounds(held: int, reaches: Floats) -> Floats:
            direction = root * covariance[held] / np.sqrt(covariance[held, held])
            starts = np.clip(peak + np.outer(SIDES * reaches, direction), -_LIMITS, _LIMITS)
            free = np.tile((np.arange(2) != held) & (count > 1), (len(starts), 1))
            low, high = np.where(free, -_LIMITS, starts), np.where(free, _LIMITS, starts)
            rows = np.zeros(len(starts), dtype=np.intp)
            heights = climb(profile, starts, rows, low, high, 1e-3 / events)[1].reshape(2, -1)
            roots = np.maximum.accumulate(np.sqrt(np.fmax(2 * events * (top - heights), 0)), axis=1)
            found = [[np.interp(root, each, reaches, right=np.inf)] for each in roots]
            return np.asarray(peak[held] + SIDES * found * direction[held])

        ends = np.zeros((2, 2, 1))
        for held in range(count):
            near = bounds(held, _REACHES[_REACHES <= 2])  # the far points take many more steps
            ends[held] = near if np.isfinite(near).all() else bounds(held, _REACHES)
        shapes = np.sort(np.exp(self.likelihood.shape_power * ends[1]), axis=0)
        return self.family.named(np.exp(ends[0]), shapes)

    def _start(self, batch: CensoredBatch) -> Floats:
        """So wide that no time lies far in a tail, where Newton's steps are short."""
        logs = np.append(batch.events, batch.stops)
        counts = np.append(batch.event_counts, batch.stop_counts)
        if self.family.parameters == 1:  # the total time over the number of events
            mean = np.exp(logs - logs.max()) @ counts / batch.event_counts.sum()
            return np.array([logs.max() + math.log(mean), 0.0])
        centre = np.average(logs, weights=counts)
        spread = math.sqrt(np.average((logs - centre) ** 2, weights=counts))
        spread = max(spread, np.abs(logs - centre).max() / 5)
        return np.array([centre, -self.likelihood.spread_power * math.log(spread)])

    def _profile(self, batch: CensoredBatch) -> CurvedProfile:
        def per_event(points: Floats, rows: Ints) -> tuple[Floats, Floats, Floats]:
            part, u, v = batch.rows(rows), points[:, :1], points[:, 1:]
            events = self.likelihood.event(part.events - u, v)
            stops = self.likelihood.survival(part.stops - u, v)
            sums = [
                np.vecdot(event, part.event_counts) + np.vecdot(stop, part.stop_counts)
                for event, stop in zip(events, stops, strict=True)
            ]
            value, by_w, by_v, by_ww, by_wv, by_vv = sums / part.event_counts.sum(axis=1)
            hessians = np.column_stack([by_ww, -by_wv, -by_wv, by_vv]).reshape(-1, 2, 2)
            return value, np.column_stack([-by_w, by_v]), hessians

        return per_event
