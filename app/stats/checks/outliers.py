"""Values far from the rest, and codes for "missing". They are named, and never dropped."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from app import wording
from app.stats.checks.sensitivity import Reanalysis
from app.stats.core import extremes
from app.stats.core.arrays import Flags, Floats
from app.stats.core.samples import Observations
from app.warnings import Diagnostic, WarningCode

Finder = Callable[[Floats, float], Flags]

_MOST_SAMPLES, _MOST_POSITIONS = 10, 1_000
_LOOK_LIKE_CODES = 'some values look like codes for "missing"'
_DECIDE_THE_VERDICT = "the verdict rests on a few values that lie far from the rest"


def check_outliers(
    samples: Sequence[Observations],
    reanalyse: Reanalysis,
    among: int = 1,
    find: Finder = extremes.far_results,
) -> list[Diagnostic]:
    """A warning for each sample, which gives the answer without any of the outliers."""
    share = max(1, among * len(samples) / 2)
    found = {}
    for sample in samples:
        codes, far = _flagged(sample, share, find)
        if far.any():
            found[sample] = codes, far
    if not found:
        return []
    cleaned = {s: replace(s, cells=np.where(far, np.nan, s.cells)) for s, (_, far) in found.items()}
    own, other = reanalyse({}), reanalyse(cleaned)
    without = f" Without them, the answer would be: {other.summary}" if other else ""
    decisive = _DECIDE_THE_VERDICT if own and other and own.differs_from(other) else None
    return [
        _warning(sample, far, without, _LOOK_LIKE_CODES if coded else decisive)
        for sample, (coded, far) in sorted(found.items(), key=lambda item: not item[1][0])
    ][:_MOST_SAMPLES]


def check_codes(samples: Sequence[Observations]) -> list[Diagnostic]:
    """For a series or an experiment, in which a value may well be far from the rest."""
    flagged = [(s, _among_cells(s, extremes.missing_codes(s.values))) for s in samples]
    found = [_warning(s, coded, "", _LOOK_LIKE_CODES) for s, coded in flagged if coded.any()]
    return found[:_MOST_SAMPLES]


def _flagged(sample: Observations, among: float, find: Finder) -> tuple[bool, Flags]:
    """Whether some look like codes, as one far value that recurs does; and which cells are far."""
    far = extremes.missing_codes(sample.values)
    coded, rest = bool(far.any()), sample.values[~far]
    far[~far] = beyond = find(rest, among)
    recurs = np.count_nonzero(beyond) > 1 and not np.ptp(rest[beyond])
    return coded or bool(recurs), _among_cells(sample, far)


def _among_cells(sample: Observations, of_values: Flags) -> Flags:
    flags = np.zeros(len(sample.cells), dtype=bool)
    flags[~np.isnan(sample.cells)] = of_values
    return flags


def _warning(sample: Observations, far: Flags, without: str, doubt: str | None) -> Diagnostic:
    positions, rest = np.flatnonzero(far), sample.cells[~far]
    values = wording.series([wording.figure(x, digits=6) for x in np.unique(sample.cells[far])[:6]])
    where = ""
    if sample.rows and sample.rows.lines is not None:
        lines = wording.series([str(line) for line in sample.rows.lines[positions[:6]]])
        where = f", on line{'s' * (len(positions) > 1)} {lines} of the file"
    cure = (
        'If that means "missing" or "failed", send null or an empty cell there.'
        if doubt == _LOOK_LIKE_CODES
        else "Find out why: a fault should be corrected, but a real extreme belongs in the data."
    )
    message = (
        f"{sample.origin} has {wording.counted(len(positions), 'value')} ({values}{where}) "
        f"apart from the rest, which lie from {wording.figure(np.nanmin(rest))} to "
        f"{wording.figure(np.nanmax(rest))}. {cure}{without}"
    )
    shown = tuple(positions[:_MOST_POSITIONS].tolist()) if sample.ordered else None
    return Diagnostic(WarningCode.OUTLIERS, message, sample.origin.pointer, doubt, shown)
