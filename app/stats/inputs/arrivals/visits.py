"""A time study watches for a few hours a day, and not always the same ones."""

from collections.abc import Sequence

import numpy as np

from app.stats.core.arrays import Floats
from app.stats.inputs.arrivals.clock import DAY

MOST_VISITS = 20  # days on which an observer came; more are a system's own record
_FEWEST_ARRIVALS = 10  # in a visit, to show when it began and ended
_SAME_HOURS = 0.75  # of all the hours seen, which each visit must cover to be a cycle of them
SLACK = 8  # mean gaps; a Poisson stream pauses longer once in 3,000 gaps


def by_date(stamps: Floats) -> list[Floats]:
    ordered = np.sort(stamps)
    return np.split(ordered, np.flatnonzero(np.diff(ordered // DAY)) + 1)


def are_unlike_visits(days: Sequence[Floats], *, every_one: bool = False) -> bool:
    """Whether one of the days, or else `every_one`, lacks many of the hours that others have."""
    if not 1 < len(days) <= MOST_VISITS or np.median(list(map(len, days))) < _FEWEST_ARRIVALS:
        return False
    firsts, lasts = (np.array([day[end] % DAY for day in days]) for end in (0, -1))
    spans, hours = lasts - firsts, lasts.max() - firsts.min()
    gap = spans.sum() / sum(map(len, days))
    unseen = hours - (spans.max() if every_one else spans.min())
    return bool(unseen > max((1 - _SAME_HOURS) * hours, SLACK * gap) and spans.max() < DAY / 2)
