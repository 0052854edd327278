"""The decisions that drive a model: selection, feasibility, and the error of fitted inputs."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
from scipy import stats

from app.stats.checks.sequential import check_sequential
from app.stats.comparisons.feasibility import Constraint, check_feasibility
from app.stats.comparisons.kim_nelson import kim_nelson, kim_nelson_updating
from app.stats.core.samples import Observations, Origin
from app.warnings import Diagnostic, WarningCode
from benchmarks.calibration.processes import after_each
from benchmarks.calibration.study import Outcome, Row, Table, Target, ask, at_least, noise

LONGEST = 1_500
TARGETS = {"normal": at_least(0.95), "exponential": Target(0.92), "lognormal": Target()}
Model = Callable[..., np.ndarray]


def outputs(distribution: str, shape: tuple[int, ...], rng: np.random.Generator) -> np.ndarray:
    """With mean 0 and variance 1. The lognormal's logarithm has a standard deviation of 1."""
    if distribution != "lognormal":
        return noise(distribution, shape, rng)
    return (rng.lognormal(size=shape) - np.e**0.5) / (np.e**2 - np.e) ** 0.5


def warned_of_skew(warnings: Sequence[Diagnostic]) -> bool:
    return any(each.code == WarningCode.NOT_NORMAL for each in warnings)


def select_row(label: str, distribution: str, stds: Sequence[float], lead: float) -> Row:
    """The first design is the best. A replay decides as the loop does, whatever its batches."""

    def trial(rng: np.random.Generator) -> dict[str, Outcome]:
        rows = np.c_[stds] * outputs(distribution, (len(stds), LONGEST), rng)
        rows[0] += lead
        alive, stage = kim_nelson_updating(list(rows), 10, lead, 0.95)
        seen = [Observations(Origin(""), row[:stage]) for row in rows[:2]]
        return {
            "`kn_updating`": list(alive) == [0],
            "stages": stage,
            "`not_normal`": warned_of_skew(check_sequential(seen)),
            "`kn`": list(kim_nelson(list(rows), 10, lead, 0.95)[0])[:1] == [0],
        }

    return Row(f"{distribution}, {label}", trial, {"`kn_updating`": TARGETS[distribution]})


def cheapest_row(distribution: str, sides: Sequence[int], tolerance: float) -> Row:
    """From the cheapest on, each mean lies just the tolerance above or below the limit."""
    names = [str(i) for i in range(len(sides))]
    right = next((name for name, side in zip(names, sides, strict=True) if side < 0), None)

    def trial(rng: np.random.Generator) -> dict[str, Outcome]:
        rows = outputs(distribution, (len(sides), LONGEST), rng) + tolerance * np.c_[sides]
        made = dict.fromkeys(names, 0)
        while True:
            systems = {n: Observations(Origin(""), rows[int(n), : made[n]]) for n in names}
            constraint = Constraint(systems, 0, True, tolerance)
            found = check_feasibility([constraint], {n: int(n) for n in names}, 20, 20, 0.95)
            if not found.runs:
                break
            made |= {name: made[name] + runs for name, runs in found.runs.items()}
        return {
            "right": found.cheapest == right,
            "runs": sum(made.values()),
            "`not_normal`": warned_of_skew(found.warnings),
        }

    case = ", ".join("over" if side > 0 else "under" for side in sides)
    return Row(f"{distribution}, {tolerance}σ {case}", trial, {"right": TARGETS[distribution]})


def queue(runs: int, rng: np.random.Generator, gaps: Any, service: Any) -> np.ndarray:
    """The mean wait of the first 200 customers."""
    return after_each(draw(service, (runs, 200), rng) - draw(gaps, (runs, 200), rng)).mean(axis=1)


def stock(runs: int, rng: np.random.Generator, demand: Any) -> np.ndarray:
    """The daily cost over 30 days of stocking 25, at 1 for each unit left and 4 for each short."""
    excess = draw(demand, (runs, 30), rng) - 25
    return np.maximum(4 * excess, -excess).mean(axis=1)


def project(runs: int, rng: np.random.Generator, design: Any, build: Any) -> np.ndarray:
    """The time to finish three parts side by side, each designed once and built twice."""
    parts = draw(design, (runs, 3), rng) + draw(build, (runs, 3, 2), rng).sum(axis=2)
    return parts.max(axis=1)


def draw(distribution: Any, shape: tuple[int, ...], rng: np.random.Generator) -> np.ndarray:
    if isinstance(distribution, stats.distributions.rv_frozen):
        return distribution.rvs(shape, random_state=rng)
    return distribution.sample(math.prod(shape), rng).reshape(shape)


MODELS: Mapping[Model, Mapping[str, Any]] = {
    queue: {"gaps": stats.expon(scale=1), "service": stats.expon(scale=0.8)},
    stock: {"demand": stats.gamma(4, scale=5)},
    project: {"design": stats.lognorm(0.5, scale=10), "build": stats.weibull_min(2, scale=8)},
}


@cache
def real_mean(model: Model) -> float:
    return float(model(50_000, np.random.default_rng(1), **MODELS[model]).mean())


def propagate_row(model: Model, measurements: int) -> Row:
    """As the client does: every family is tried, with 100 runs, and 50 resamples of 10."""

    def trial(rng: np.random.Generator) -> dict[str, Outcome]:
        fits = {
            name: ask("inputs/fit", data=draw(true, (measurements,), rng), resamples=50).result
            for name, true in MODELS[model].items()
        }
        result = ask(
            "outputs/input-uncertainty",
            data=model(100, rng, **{name: fit.best.frozen() for name, fit in fits.items()}),
            resampled=[
                model(10, rng, **{name: fit.resampled[b].frozen() for name, fit in fits.items()})
                for b in range(50)
            ],
        ).result
        return {
            "`robust`": result.mean.robustly.holds(real_mean(model)),
            "t": result.mean.holds(real_mean(model)),
            "the runs alone": result.simulation_only.holds(real_mean(model)),
        }

    target = Target(0.9 if measurements < 100 else 0.93)
    return Row(f"{model.__name__}, {measurements} measurements", trial, {"`robust`": target})


TABLES = [
    Table(
        "select",
        "Outputs",
        [
            select_row(label, distribution, stds, lead)
            for distribution in TARGETS
            for label, stds, lead in (
                ("ten designs", [3] * 10, 1),
                ("two designs", [1, 1], 0.3),
                ("two, the best 3 times as wide", [3, 1], 0.6),
                ("two, the other constant", [1, 0], 0.2),
            )
        ],
        trials=2_000,
        medians=("stages",),
    ),
    Table(
        "cheapest",
        "Means, from the limit",
        [
            cheapest_row(distribution, sides, tolerance)
            for distribution in TARGETS
            for sides, tolerance in (([1], 0.15), ([1], 0.3), ([-1], 0.15), ([1, 1, 1, -1], 0.2))
        ],
        trials=2_000,
        medians=("runs",),
    ),
    Table(
        "propagate",
        "Covers the real mean",
        [propagate_row(model, measurements) for model in MODELS for measurements in (30, 100)],
        trials=400,
    ),
]
