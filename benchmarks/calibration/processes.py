"""Simulation output whose long-run mean, and the asymptotic variance of its average, are known."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import signal


@dataclass(frozen=True)
class Process:
    """`variance` is the limit of n times the variance of the mean of n values."""

    name: str
    run: Callable[[int, np.random.Generator], Any]
    mean: float
    variance: float


def reflected(steps: np.ndarray, start: float) -> np.ndarray:
    """Lindley's recursion, xₜ₊₁ = max(0, xₜ + stepₜ), from x₀ = `start`."""
    return after_each(np.append(start, steps[:-1]))


def after_each(steps: np.ndarray) -> np.ndarray:
    """The same from 0, along the last axis: x₁, x₂, …"""
    walk = np.cumsum(steps, axis=-1)
    return walk - np.minimum.accumulate(np.minimum(walk, 0), axis=-1)


def mm1_waits(rho: float, crowd: int = 0) -> Process:
    def run(n: int, rng: np.random.Generator) -> np.ndarray:
        start = rng.exponential(size=crowd).sum()
        return reflected(rng.exponential(size=n) - rng.exponential(1 / rho, n), start)

    variance = rho * (2 + 5 * rho - 4 * rho**2 + rho**3) / (1 - rho) ** 4 if rho < 1 else np.inf
    start = f"{crowd} waiting" if crowd else "empty"
    mean = rho / (1 - rho) if rho < 1 else np.inf
    return Process(f"M/M/1 waits, ρ = {rho}, {start}", run, mean, variance)


def ar1(phi: float) -> Process:
    """With unit variance, from ten standard deviations out."""

    def run(n: int, rng: np.random.Generator) -> np.ndarray:
        shocks = rng.normal(0, (1 - phi**2) ** 0.5, n)
        return signal.lfilter([1], [1, -phi], shocks, zi=[10.0])[0]

    return Process(f"AR(1), φ = {phi}, far start", run, 0, (1 + phi) / (1 - phi))


def mm1_level(rho: float) -> Process:
    """The number in the system over time, for about n arrivals."""

    def run(n: int, rng: np.random.Generator) -> dict[str, Any]:
        events = rng.poisson(n / rho * (1 + rho))  # with departures that find nobody there
        times = np.append(0, np.sort(rng.uniform(0, n / rho, events - 1)))
        levels = reflected(np.where(rng.random(events) < rho / (1 + rho), 1.0, -1.0), 0)
        return {"times": times, "values": levels, "end": n / rho}

    variance = 2 * rho * (1 + rho) / (1 - rho) ** 4 * rho
    return Process(f"M/M/1 number over time, ρ = {rho}", run, rho / (1 - rho), variance)


def breakdowns() -> Process:
    """Noisy output of a machine that is down a tenth of the time, for 30 steps on average."""
    fail, repair = 1 / 270, 1 / 30

    def run(n: int, rng: np.random.Generator) -> np.ndarray:
        spells = rng.geometric([fail, repair], (n // 100 + 20, 2)).ravel()
        return np.repeat(np.resize([1.0, 0.0], len(spells)), spells)[:n] + rng.normal(0, 0.5, n)

    return Process("a machine that breaks down", run, 0.9, 0.09 * (2 / (fail + repair) - 1) + 0.25)


def fading_start() -> Process:
    """A daily cycle and a transient, each hidden in noise as large as itself."""

    def run(n: int, rng: np.random.Generator) -> np.ndarray:
        steps = np.arange(n)
        level = 2 * np.exp(-steps / 200) + np.sin(2 * np.pi * steps / 24)
        return level + signal.lfilter([1], [1, -0.5], rng.normal(size=n))

    return Process("a cycle, with a start that fades", run, 0, 4)


def bursty_service() -> Process:
    """M/H₂/1 at ρ = 0.7, whose service times have a variance of 4. Its variance is simulated."""
    rho, share = 0.7, (1 + 0.6**0.5) / 2

    def run(n: int, rng: np.random.Generator) -> np.ndarray:
        means = np.where(rng.random(n) < share, 0.5 / share, 0.5 / (1 - share))
        return reflected(rng.exponential(means) - rng.exponential(1 / rho, n), 0)

    averages = run(8_000_000, np.random.default_rng(1)).reshape(800, -1).mean(axis=1)
    return Process("M/H₂/1 waits, ρ = 0.7", run, rho * 5 / (2 * (1 - rho)), averages.var() * 10_000)


RANDOM_WALK = Process("a random walk", lambda n, rng: np.cumsum(rng.normal(size=n)), 0, np.inf)

STATIONARY = [
    *(mm1_waits(rho, crowd) for rho in (0.5, 0.8, 0.9) for crowd in (0, 100)),
    ar1(0.9),
    ar1(0.99),
    mm1_level(0.8),
    breakdowns(),
    fading_start(),
    bursty_service(),
]
