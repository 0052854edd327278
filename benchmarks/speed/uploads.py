"""Uploading a million rows, storing included, beside pandas reading the same bytes."""

import io
import statistics
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.publishing import marked
from benchmarks.speed.harness import fresh_service, timed

HEADER = [
    "A million rows",
    "Size",
    "First upload",
    "Later",
    "pandas",
    "Times as long",
    "At first",
    "Target",
]
ROWS, ROUNDS, MOST = 1_000_000, 3, 10


def customers(rows: int, rng: np.random.Generator) -> pd.DataFrame:
    milliseconds = rng.exponential(20_000, rows).cumsum().astype("timedelta64[ms]")
    return pd.DataFrame(
        {
            "customer": np.arange(1, rows + 1),
            "type": rng.choice(["walk-in", "booked", "urgent"], rows),
            "arrival": np.datetime64("2026-01-05") + milliseconds,
            "wait": rng.exponential(4, rows).round(4),
            "service": rng.gamma(3, size=rows).round(4),
        }
    )


def events(rows: int, rng: np.random.Generator) -> pd.DataFrame:
    patients = np.arange(rows) // 4
    times = rng.exponential(size=rows).cumsum()
    return pd.DataFrame(
        {
            "run": patients * 40 // rows + 1,
            "patient": [f"patient {number}" for number in patients],
            "event": np.resize(["arrival", "triage", "treatment", "departure"], rows),
            "time": times,
        }
    )


def runs(rows: int, rng: np.random.Generator) -> pd.DataFrame:
    steps = np.arange(rows)
    return pd.DataFrame(
        {"run": steps // 10_000, "step": steps % 10_000, "queue": rng.gamma(3, size=rows)}
    )


FILES: dict[str, Callable[[int, np.random.Generator], pd.DataFrame]] = {
    "customers: an id, a type, a timestamp and two durations": customers,
    "events: a run, 250,000 names, an event and a time": events,
    "steps: three columns of numbers": runs,
}


def uploads(rng: np.random.Generator) -> Iterator[list[str]]:
    for title, frame in FILES.items():
        content = frame(ROWS, rng).to_csv(index=False).encode()
        ours, theirs = [], []
        with fresh_service() as service:
            for _ in range(1 + ROUNDS):
                seconds, dataset = service.timed_bytes("datasets", content)
                ours.append(seconds)
                seconds, read = timed(partial(pd.read_csv, io.BytesIO(content)))
                theirs.append(seconds)
            column = {"dataset": dataset["id"], "column": read.columns[-1], "pool_scenarios": True}
            summary = service.timed("outputs/summary", data=column)[1]
        np.testing.assert_allclose(summary["mean"]["estimate"], read.iloc[:, -1].mean())
        later, peer = statistics.median(ours[1:]), statistics.median(theirs[1:])
        yield [
            title,
            f"{len(content) / 2**20:.0f} MB",
            *(f"{seconds:.3g} s" for seconds in (ours[0], later, peer)),
            *(marked(f"{ratio:.1f}×", ratio <= MOST) for ratio in (later / peer, ours[0] / peer)),
            f"{MOST}×",
        ]


BENCHMARKS = [uploads]
