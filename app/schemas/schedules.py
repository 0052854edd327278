"""An arrival model, as each simulator wants it entered."""

import math
import textwrap
from collections.abc import Iterable
from itertools import pairwise
from typing import Literal

import numpy as np

from app.schemas.base import Schema
from app.schemas.models import ArrivalsModel

Unit = Literal["seconds", "minutes", "hours", "days"]

SECONDS: dict[Unit, float] = {"seconds": 1, "minutes": 60, "hours": 3_600, "days": 86_400}
_MOST_INTERVALS = 2_016  # in a Simio table: five minutes each, in a week
_AVERAGED_INTERVALS = 96

_UNKNOWN_UNIT = "This takes your unit of time for an hour. If it is not, give the unit."
_PYTHON = '''\
import random

def arrivals(rng=random):
    """Yields arrival times for ever, in {unit}."""
    cycle, busyness = {cycle!r}, {busyness:.6g}
    starts = [{starts}]
    rates = [{rates}]
    steps = list(zip(starts, starts[1:] + [cycle], rates))
    origin, ahead = 0.0, rng.expovariate(1)
    while True:
        factor = rng.gammavariate(1 / busyness, busyness) if busyness else 1
        for time, end, rate in steps:
            rate *= factor
            while ahead < rate * (end - time):
                time += ahead / rate
                yield origin + time
                ahead = rng.expovariate(1)
            ahead -= rate * (end - time)
        origin += cycle
'''


class Schedules(Schema):
    """What to enter in each simulator. Only Python's has the model's `busyness`."""

    arena: str
    """A Schedule of type Arrival: arrivals per hour, and for how long."""
    simio: str
    """A Rate Table: arrivals per hour, in equal intervals."""
    anylogic: str
    """A Schedule of type Rate: arrivals per hour, from a start to an end."""
    python: str
    """The source of a generator, `arrivals(rng)`, of times in the data's own unit."""


def schedules_for(model: ArrivalsModel, unit: Unit | None) -> Schedules:
    """The three simulators take rates per hour, whatever the unit of the model's clock."""
    seconds = SECONDS[unit or "hours"]
    shown: Unit = "minutes" if unit in ("seconds", "minutes") else "hours"
    edges = [time * (seconds / SECONDS[shown]) for time in [*model.starts, model.cycle]]
    rates = [rate * (SECONDS["hours"] / seconds) for rate in model.rates]
    if not all(map(math.isfinite, edges + rates)):
        raise OverflowError("a schedule is beyond double precision")
    steps = [(a, b, rate) for (a, b), rate in zip(pairwise(edges), rates, strict=True)]
    caveat = [] if unit else [_UNKNOWN_UNIT]
    arena = [
        f"Schedule module: Type Arrival, Time Units {shown.title()}. Create module: Type Schedule.",
        *caveat,
        "Value (arrivals per hour), Duration",
        *(f"{rate:.6g}, {end - start:.8g}" for start, end, rate in steps),
    ]
    anylogic = [
        f"Schedule: Type Rate, Unit per hour, Intervals, Custom (no calendar mapping), repeat "
        f"every {edges[-1]:.8g} {shown}. Source: Arrivals defined by Rate schedule.",
        *caveat,
        f"Start ({shown}), End, Value (arrivals per hour)",
        *(f"{start:.8g}, {end:.8g}, {rate:.6g}" for start, end, rate in steps),
    ]
    python = _PYTHON.format(
        unit=unit or "the unit of the data",
        cycle=model.cycle,
        busyness=model.busyness,
        starts=_wrapped(f"{start:.12g}" for start in model.starts),
        rates=_wrapped(f"{rate:.6g}" for rate in model.rates),
    )
    return Schedules(
        arena="\n".join(arena),
        simio="\n".join(_rate_table(edges, rates, shown, caveat)),
        anylogic="\n".join(anylogic),
        python=python,
    )


def _wrapped(numbers: Iterable[str]) -> str:
    return "\n        ".join(textwrap.wrap(", ".join(numbers), 84, break_on_hyphens=False))


def _rate_table(edges: list[float], rates: list[float], unit: Unit, caveat: list[str]) -> list[str]:
    """Simio's intervals are equal: the widest that meet every edge, or else averages."""
    shares = np.array(edges) / edges[-1]

    def meets_edges(count: int) -> bool:
        return bool(np.abs(shares * count - np.round(shares * count)).max() < 1e-6)

    exact = next(filter(meets_edges, range(1, _MOST_INTERVALS + 1)), None)
    count = exact or max(_AVERAGED_INTERVALS, len(rates))
    cumulative = np.append(0, np.cumsum(np.diff(shares) * rates))
    if exact:
        values = np.repeat(rates, np.diff(np.round(shares * count)).astype(np.intp))
    else:
        values = np.diff(np.interp(np.arange(count + 1) / count, shares, cumulative)) * count
    texts = [f"{value:.6g}" for value in values]
    firsts = [i for i, text in enumerate(texts) if not i or text != texts[i - 1]]
    return [
        f"Rate Table: Interval Size {edges[-1] / count:.8g} {unit}, Number of Intervals {count}. "
        "Source: Arrival Mode Time Varying Arrival Rate."
        + " The rates are averaged over these equal intervals, so are approximate."
        * (not exact),
        *caveat,
        "Intervals, Rate (arrivals per hour)",
        *(
            f"{first + 1}{f' to {last}' * (last > first + 1)}, {texts[first]}"
            for first, last in pairwise([*firsts, count])
        ),
    ]
