"""The runs of a study, and putting them on one clock."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app import wording
from app.errors import Code, Refusal
from app.stats.core.samples import Observations, Origin
from app.stats.steady_state.ensemble import Ensemble, common_span, ensemble_of
from app.stats.steady_state.series import Series
from app.warnings import Diagnostic, WarningCode

ALL_RUNS = Origin("/runs")

_UNEQUAL_LENGTHS = 1.25  # beyond it, a fifth of the longest run goes unseen
_ABORTED_SHARE = 1 / 5  # of the median length: such a run's mean has five times the variance


@dataclass(frozen=True)
class Run:
    sample: Observations  # as it was sent, with any missing values
    series: Series

    @property
    def origin(self) -> Origin:
        return self.sample.origin

    def after(self, warmup: float, pointer: str = "/warmup") -> Series:
        if self.series.times is None and not float(warmup).is_integer():
            detail = f"These runs have no times, so the warm-up is a count. Round {warmup:g} up."
            raise Refusal(Code.INVALID_REQUEST, detail, pointer)
        kept = self.series.after(warmup) if warmup else self.series
        if kept.is_empty:
            raise self.origin.refusal(
                Code.TOO_FEW_OBSERVATIONS,
                f"{self.origin} ends at {self.series.stop:,.10g}, so a warm-up of {warmup:,.10g} "
                "leaves nothing. Run longer, or delete less.",
            )
        return kept


def aligned(runs: Sequence[Run], step: float | None = None) -> Ensemble:
    series = [run.series for run in runs]
    start, stop = common_span(series)
    ensemble = ensemble_of(series, step) if start + (step or 0) < stop else None
    if ensemble is None or len(ensemble.clock) < 2 or not ensemble.counts.any():
        raise ALL_RUNS.refusal(
            Code.TOO_FEW_OBSERVATIONS,
            "The runs have fewer than two steps in common. This needs values recorded through each "
            "run, not one result a run. Send longer runs, each with a clock "
            f"that starts afresh{', or use a shorter `step`' if step else ''}.",
        )
    return ensemble


def check_equal_lengths(runs: Sequence[Run]) -> list[Diagnostic]:
    start, stop = common_span([run.series for run in runs])
    longest = max(run.series.stop for run in runs)
    if longest - start <= _UNEQUAL_LENGTHS * (stop - start):
        return []
    message = (
        f"The runs end between {wording.figure(stop)} and {wording.figure(longest)}. The warm-up "
        "was judged only as far as the shortest goes: leave out any that stopped early."
    )
    return [Diagnostic(WarningCode.UNEQUAL_LENGTHS, message, ALL_RUNS.pointer)]


def check_aborted_run(runs: Sequence[Run], kept: Sequence[Series]) -> list[Diagnostic]:
    lengths = [series.length for series in kept]
    if min(lengths) >= np.median(lengths) * _ABORTED_SHARE:
        return []
    shortest = runs[int(np.argmin(lengths))].origin
    reason = f"{shortest} is far shorter than the rest, yet weighs as much"
    message = f"After the warm-up, {reason}. Find out why it stopped early, and run it again."
    return [Diagnostic(WarningCode.UNEQUAL_LENGTHS, message, shortest.pointer, reason)]


def check_warmup_deletes(runs: Sequence[Run], warmup: float) -> list[Diagnostic]:
    if not 0 < warmup < (start := min(run.series.start for run in runs)):
        return []
    message = (
        f"The runs start at time {wording.figure(start)}, so nothing was deleted. `warmup` is a "
        "time on their clock, not a length."
    )
    return [Diagnostic(WarningCode.WARMUP_BEFORE_START, message, "/warmup")]
