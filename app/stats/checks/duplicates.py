"""Were runs made twice with the same random numbers, as by workers that share a seed?"""

from collections.abc import Sequence

import numpy as np

from app.stats.checks.common import names, warn
from app.stats.core import repeats
from app.stats.core.arrays import Floats
from app.stats.core.samples import Observations
from app.stats.steady_state.runs import Run
from app.warnings import Diagnostic, WarningCode

_LEVEL = 0.002  # with the other checks of the data, under 2% of clean samples (calibration: checks)
_FEWEST = 4
_TIMERS = 2  # columns in which even copies may differ
_LONGEST_SEARCHED = 20_000  # workers repeat themselves from the start
_CURE = (
    "The copies make the answer look surer than it is. Give every replication a seed of its own, "
    "also across parallel workers, and run again."
)


def check_duplicate_replications(
    samples: Sequence[Observations], among: int = 1
) -> list[Diagnostic]:
    """One seed across several samples is common random numbers, so each is judged alone."""
    level = _LEVEL / (among * len(samples) or 1)
    if seeded := [sample for sample in samples if _repeats_seeds(sample)]:
        message = f"In {names(seeded)}, several replications have the same seed. {_CURE}"
        return warn(WarningCode.DUPLICATE_REPLICATIONS, seeded, message)
    if not (found := [s for s in samples if _has_ties(s) and _chance(s) < level]):
        return []
    values = found[0].values
    message = (
        f"The values in {names(found)} repeat far more than chance would make them: only "
        f"{len(np.unique(values)):,} of {len(values):,} differ. {_CURE}"
    )
    return warn(WarningCode.DUPLICATE_REPLICATIONS, found, message)


def _has_ties(sample: Observations) -> bool:
    values = sample.values[:_LONGEST_SEARCHED]
    return len(values) >= _FEWEST and 1 < len(set(values.tolist())) < len(values)


def _chance(sample: Observations) -> float:
    chances = []
    if sample.rows and sample.rows.measures and not sample.rows.repeat_replications:
        table = sample.rows.measures()
        if _ties_differ_elsewhere(table):
            return 1.0
        chances.append(repeats.row_chance(table))
    values = sample.values[:_LONGEST_SEARCHED]
    chances.append(repeats.tie_chance(values))
    if sample.ordered:
        chances += [repeats.block_chance(values), repeats.multiple_chance(values)]
    return min(chances)


def _ties_differ_elsewhere(table: Floats) -> bool:
    """Copies agree in nearly every measure, not just the first; but the computer's time differs."""
    table = table[np.lexsort(table.T[::-1])]
    others = table[:, np.ptp(table, axis=0) > 0]
    differing = (np.diff(others, axis=0) != 0)[np.diff(table[:, 0]) == 0].sum(axis=1)
    return bool((differing > _TIMERS).all())


def _repeats_seeds(sample: Observations) -> bool:
    """One seed in every row, with results that differ, is the study's seed and not each run's."""
    if not sample.rows or (seeds := sample.rows.seeds) is None or sample.rows.repeat_replications:
        return False
    seeds = seeds[~np.isnan(seeds)]
    distinct = len(np.unique(seeds))
    return distinct < len(seeds) and (distinct > 1 or len(np.unique(sample.values)) == 1)


def check_duplicate_measurements(samples: Sequence[Observations]) -> list[Diagnostic]:
    """Measurements heap at round values, so only a stretch that recurs in order counts."""
    found = [
        sample
        for sample in samples
        if sample.ordered
        and _has_ties(sample)
        and repeats.block_chance(sample.values[:_LONGEST_SEARCHED]) < _LEVEL / len(samples)
    ]
    if not found:
        return []
    message = (
        f"A stretch of the values in {names(found)} occurs twice or more, in the same order, as "
        "when data are pasted twice. The copies make the answer look surer than it is: remove them."
    )
    reason = "a stretch of the data occurs more than once"
    return warn(WarningCode.DUPLICATE_REPLICATIONS, found, message, reason)


def check_duplicate_runs(runs: Sequence[Run]) -> list[Diagnostic]:
    """Series that agree for as long as the shortest lasts."""
    if len(runs) < 2:
        return []
    length = min(len(run.series.values) for run in runs)
    first_with: dict[bytes, Run] = {}
    for run in runs:
        parts = [run.series.values[:length]]
        parts += [] if run.series.times is None else [run.series.times[:length]]
        first = first_with.setdefault(np.concatenate(parts).tobytes(), run)
        if first is not run and _series_chance(run, length) * len(runs) ** 2 / 2 < _LEVEL:
            message = f"{run.origin} is the same as {first.origin}, value for value. {_CURE}"
            return [Diagnostic(WarningCode.DUPLICATE_REPLICATIONS, message, run.origin.pointer)]
    return []


def _series_chance(run: Run, length: int) -> float:
    """That another run takes the same steps. Only those that change the value count."""
    steps = np.diff(run.series.values[: min(length, _LONGEST_SEARCHED)])
    changes = int(np.count_nonzero(steps))
    return repeats.coincidence(steps) ** changes if changes else 1.0
