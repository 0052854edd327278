"""The client's drivers: their runs beside sim-tools', and what a second worker gains."""

import random
import statistics
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any
from warnings import catch_warnings

import numpy as np

import simverdict
from benchmarks.calibration.processes import after_each
from benchmarks.publishing import marked
from benchmarks.speed.harness import fresh_service, timed
from simverdict.driving.seeds import seed_of

SELECTION_HEADER = ["Designs", "Method", "Runs", "Correct", "`select` takes", "Target"]
WORKERS_HEADER = ["Driver", "Runs", "Bare loop", "Two workers", "As fast", "Target"]
TRIALS, QUEUE_TRIALS, ROUNDS = 1_000, 100, 3
MOST_RUNS, LEAST_SPEED = 1.05, 1.7
NORMAL = {str(i): {"design": i} for i in range(10)}
BEST = 6

Trial = tuple[int, bool]  # the runs, and whether the choice was right


def normal(seed: int, design: int) -> float:
    """The means are well above 0, which sim-tools' running variance needs."""
    return random.Random(f"{seed} {design}").gauss(100 + (design == BEST), 3)


def queue(seed: int, rate: float, *, common: bool) -> float:
    """The mean wait, by Lindley's recursion."""
    rng = np.random.default_rng(seed if common else [seed, round(100 * rate)])
    return float(after_each(rng.exponential(1 / rate, 200) - rng.exponential(1, 200)).mean())


class Observed:
    """The normal designs, as sim-tools wants a model."""

    def __init__(self, study_seed: int) -> None:
        self.study_seed, self.runs = study_seed, [0] * len(NORMAL)

    def register_observer(self, observer: Any) -> None:
        self.observer = observer

    def simulate(self, design: int) -> None:
        self.runs[design] += 1
        value = normal(seed_of(self.study_seed, self.runs[design]), int(design))
        self.observer.feedback(self, design, value)


@contextmanager
def connected() -> Iterator[simverdict.Client]:
    with fresh_service() as service, catch_warnings(action="ignore"):
        yield simverdict.Client(service.http)


def ours(select: Callable[..., Any], best: str, seeds: list[int]) -> list[Trial]:
    answers = (select(seed=seed, max_runs=None, progress=False) for seed in seeds)
    return [(len(each.runs) + 1, each.result.best == best) for each in answers]


def theirs(procedure: Any, seed: int) -> Trial:
    model = Observed(seed)
    chosen = procedure(model, len(NORMAL), delta=1, alpha=0.05, n_0=10).solve()
    return sum(model.runs), list(chosen) == [BEST]


def mean_runs(trials: list[Trial]) -> float:
    return statistics.mean(runs for runs, _ in trials)


def figures(trials: list[Trial]) -> list[str]:
    correct = statistics.mean(right for _, right in trials)
    return [f"{mean_runs(trials):,.0f}", f"{correct:.1%} of {len(trials):,}"]


def normal_designs(rng: np.random.Generator) -> Iterator[list[str]]:
    seeds = rng.integers(2**31, size=TRIALS).tolist()
    with connected() as sv:
        select = partial(sv.select, normal, NORMAL, goal="max", indifference=1, first_stage=10)
        own = ours(select, str(BEST), seeds)
    yield ["Ten normal", "`select`", *figures(own), "", ""]
    try:
        from sim_tools.ovs.indifference_zone import KN, KNPlusPlus
    except ImportError:
        yield ["", "sim-tools: skipped, not installed", "", "", "", ""]
        return
    for procedure in (KNPlusPlus, KN):
        peer = [theirs(procedure, seed) for seed in seeds]
        ratio = mean_runs(own) / mean_runs(peer)
        cells = [*figures(peer), marked(f"{ratio:.2f}×", ratio <= MOST_RUNS), f"{MOST_RUNS}×"]
        yield ["", f"sim-tools' `{procedure.__name__}`", *cells]


def queues(rng: np.random.Generator) -> Iterator[list[str]]:
    seeds = rng.integers(2**31, size=QUEUE_TRIALS).tolist()
    designs = {str(rate): {"rate": rate} for rate in (1.3, 1.35, 1.4, 1.45, 1.5)}
    with connected() as sv:
        select = partial(sv.select, designs=designs, goal="min", indifference=0.15)
        shared, apart = (
            ours(partial(select, partial(queue, common=common)), "1.5", seeds)
            for common in (True, False)
        )
    yield ["Five queues", "`select`, with common random numbers", *figures(shared), "", ""]
    yield ["", "without them", *figures(apart), f"{mean_runs(shared) / mean_runs(apart):.2f}×", ""]


def two_workers(rng: np.random.Generator) -> Iterator[list[str]]:
    def model(seed: int, design: int) -> float:
        """Local, so that it travels whole, as a notebook's does, and workers import nothing."""
        end = time.process_time() + 0.05
        while time.process_time() < end:
            pass
        return random.Random(f"{seed} {design}").gauss(100 + (design == 6), 3)

    def bare(runs: list[Mapping[str, Any]]) -> list[float]:
        return [model(run["seed"], 0) for run in runs]

    with connected() as sv:
        drivers = {
            "select": partial(sv.select, model, NORMAL, goal="max", indifference=1),
            "replicate": partial(sv.replicate, model, {"design": 0}, half_width=0.3),
        }
        for name, drive in drivers.items():
            runs, alone, together = 0, 0.0, 0.0
            for seed in rng.integers(2**31, size=ROUNDS).tolist():
                seconds, answer = timed(partial(drive, seed=seed, workers=2, progress=False))
                runs, together = runs + len(answer.runs), together + seconds
                alone += timed(partial(bare, answer.runs))[0]
            yield [
                f"`{name}`",
                f"{runs / ROUNDS:,.0f}",
                *(f"{seconds / ROUNDS:.3g} s" for seconds in (alone, together)),
                marked(f"{alone / together:.2f}×", alone / together >= LEAST_SPEED),
                f"{LEAST_SPEED}×",
            ]
