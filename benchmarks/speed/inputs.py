"""Fitting and NORTA, beside scipy, fitdistrplus, OpenTURNS and the textbook's search."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import special, stats

from benchmarks.speed.harness import REPEATS, against, fresh_service, timed

THREE = {"gamma": stats.gamma, "weibull": stats.weibull_min, "lognormal": stats.lognorm}
FIVE = {
    "gamma": "gamma",
    "weibull": "weibull",
    "lognormal": "lnorm",
    "normal": "norm",
    "exponential": "exp",
}
_FITDISTRPLUS = """
suppressMessages(library(fitdistrplus))
values <- readBin(commandArgs(TRUE)[1], "double", 1e6)
fit <- function(name) fitdist(values, name)
seconds <- system.time(gofstat(fits <- lapply(commandArgs(TRUE)[-1], fit)))
cat(seconds[["elapsed"]], sprintf("%.6f", sapply(fits, logLik)))
"""


def unseen_gammas(n: int, rng: np.random.Generator) -> np.ndarray:
    """Each from another shape, so that cached null distributions seldom serve the next."""
    return rng.gamma(np.exp(rng.uniform(0, 3)), 2, n)


def fits(
    n: int, rng: np.random.Generator, **options: object
) -> tuple[list[float], np.ndarray, dict]:
    """Our times, and the last sample with its candidates."""
    ours = []
    with fresh_service() as service:
        for _ in range(1 + 2 * REPEATS):
            seconds, result = service.timed(
                "inputs/fit", data=(values := unseen_gammas(n, rng)), **options
            )
            ours.append(seconds)
    return ours, values, {each["distribution"]["family"]: each for each in result["candidates"]}


def three_families(rng: np.random.Generator) -> Iterator[list[str]]:
    ours, values, candidates = fits(1_000, rng, families=list(THREE), shift=0)
    theirs = 0.0
    for name, family in THREE.items():
        seconds, found = timed(
            partial(
                stats.goodness_of_fit,
                family,
                values,
                known_params={"loc": 0},
                n_mc_samples=999,
                rng=rng,
            )
        )
        theirs += seconds
        ad = candidates[name]["tests"]["ad"]
        np.testing.assert_allclose(ad["statistic"], found.statistic, rtol=1e-2)
        np.testing.assert_allclose(ad["p_value"], found.pvalue, atol=0.08)
    yield against(
        "`fit`: gamma, Weibull and lognormal on 1,000 values",
        ours,
        "`scipy.stats.goodness_of_fit`",
        theirs,
        30,
    )


def three_censored_families(rng: np.random.Generator) -> Iterator[list[str]]:
    """scipy has no test of a censored fit, so it is timed on the refits that one would take."""
    ours = []
    with fresh_service() as service:
        for _ in range(1 + REPEATS):
            times, stops = unseen_gammas(2_000, rng).reshape(2, -1) * [[1], [1.5]]
            values, censored = np.minimum(times, stops), times > stops
            seconds, result = service.timed(
                "inputs/fit", data=values, censored=censored, families=list(THREE)
            )
            ours.append(seconds)
    found = {
        each["distribution"]["family"]: each["log_likelihood"] for each in result["candidates"]
    }

    def refit(family: stats.rv_continuous, rows: np.ndarray) -> tuple[float, ...]:
        return family.fit(stats.CensoredData.right_censored(values[rows], censored[rows]), floc=0)

    for name, family in THREE.items():
        frozen = family(*refit(family, np.arange(len(values))))
        likelihood = np.where(censored, frozen.logsf(values), frozen.logpdf(values)).sum()
        np.testing.assert_allclose(found[name], likelihood, atol=1e-3)
    resamples = rng.integers(len(values), size=(10, len(values)))
    seconds, _ = timed(lambda: [refit(f, rows) for f in THREE.values() for rows in resamples])
    yield against(
        "`fit`: the same three on 1,000 censored values",
        ours,
        "scipy's `fit` on 999 resamples",
        seconds / len(resamples) * 999,
        10,
    )


def fitdistrplus(values: np.ndarray) -> tuple[float, list[float]] | None:
    """Timed within R, so that neither its start nor its reading counts."""
    if (
        not shutil.which("Rscript")
        or subprocess.run(
            ["Rscript", "-e", "library(fitdistrplus)"], capture_output=True
        ).returncode
    ):
        return None
    with tempfile.NamedTemporaryFile() as file:
        values.tofile(file.name)
        printed = subprocess.check_output(
            ["Rscript", "-e", _FITDISTRPLUS, file.name, *FIVE.values()],
            text=True,
            stderr=subprocess.DEVNULL,
        )
    seconds, *likelihoods = map(float, printed.split())
    return seconds, likelihoods


def openturns(values: np.ndarray) -> tuple[float, list[float]] | None:
    """Its own estimators, some of which fit a shift, with BIC and the tabled K–S test."""
    try:
        import openturns as ot
    except ImportError:
        return None
    sample = ot.Sample(values[:, None])
    factories = (
        ot.GammaFactory,
        ot.WeibullMinFactory,
        ot.LogNormalFactory,
        ot.NormalFactory,
        ot.ExponentialFactory,
    )

    def fit_and_test() -> list[object]:
        distributions = [factory().build(sample) for factory in factories]
        for frozen in distributions:
            ot.FittingTest.BIC(sample, frozen, frozen.getParameterDimension())
            ot.FittingTest.Kolmogorov(sample, frozen)
        return distributions

    seconds, distributions = timed(fit_and_test)
    return seconds, [
        frozen.computeLogPDF(sample).computeMean()[0] * len(values) for frozen in distributions
    ]


def five_families(rng: np.random.Generator) -> Iterator[list[str]]:
    ours, values, candidates = fits(100_000, rng, families=list(FIVE), shift=0)
    likelihoods = np.array([candidates[name]["log_likelihood"] for name in FIVE])
    work = "`fit`: five families on 100,000 values"
    if theirs := fitdistrplus(values):
        assert (likelihoods >= np.array(theirs[1]) - 1e-3).all()
        np.testing.assert_allclose(likelihoods, theirs[1], rtol=1e-5)
    yield against(work, ours, "R's fitdistrplus", theirs and theirs[0], 10)
    if theirs := openturns(values):
        normal = list(FIVE).index("normal")  # the others may have a shift there
        np.testing.assert_allclose(likelihoods[normal], theirs[1][normal], rtol=1e-6)
    yield against("the same", ours, "OpenTURNS", theirs and theirs[0], 1)


def every_family(rng: np.random.Generator) -> Iterator[list[str]]:
    for n in (1_000, 100_000):
        yield against(f"`fit`: every family on {n:,} values", fits(n, rng)[0])


def mixture(rng: np.random.Generator) -> Iterator[list[str]]:
    """The parts overlap, which slows EM and leaves each family a chance."""
    ours = []
    with fresh_service() as service:
        for _ in range(1 + 2 * REPEATS):
            values = rng.gamma(rng.uniform(4, 12), 1, 1_000) * rng.choice([1, 3.5], 1_000)
            seconds, result = service.timed("inputs/fit", data=values)
            ours.append(seconds)
            assert result["mixture"]
    plain = float(np.median(fits(1_000, rng)[0][1:]))
    yield against("`fit`: a mixture in 1,000 values", ours, "`fit` on one gamma", plain, 0.334)


def bisected(shapes: np.ndarray, target: float, rng: np.random.Generator) -> float:
    """The textbook's search, on one set of 1,000 pairs, to a step of about 10⁻³."""
    first, noise = rng.normal(size=(2, 1_000))
    fixed = special.gammaincinv(shapes[0], special.ndtr(first))
    low, high = -1.0, 1.0
    for _ in range(10):
        rho = (low + high) / 2
        other = special.gammaincinv(
            shapes[1], special.ndtr(rho * first + np.sqrt(1 - rho**2) * noise)
        )
        low, high = (rho, high) if np.corrcoef(fixed, other)[0, 1] < target else (low, rho)
    return (low + high) / 2


def correlation_at(shapes: np.ndarray, rho: float) -> float:
    """Of two gammas, by Gauss–Hermite quadrature in two dimensions."""
    z, weights = np.polynomial.hermite_e.hermegauss(60)
    weights /= weights.sum()
    first, second = (
        (stats.gamma.isf(special.ndtr(-np.clip(scores, -8, 30)), shape) - shape) / shape**0.5
        for shape, scores in zip(
            shapes, (z, rho * z[:, None] + np.sqrt(1 - rho**2) * z), strict=True
        )
    )
    return float((weights * first) @ second @ weights)


def norta_request(size: int, rng: np.random.Generator) -> dict:
    shapes, loadings = rng.uniform(1, 10, size), rng.uniform(0.2, 0.7, size)
    return {
        "marginals": [{"family": "gamma", "shape": shape, "scale": 1} for shape in shapes.tolist()],
        "correlation": np.where(np.eye(size), 1, np.outer(loadings, loadings)),
    }


def norta(size: int, rng: np.random.Generator) -> Iterator[list[str]]:
    ours = []
    with fresh_service() as service:
        for _ in range(1 + REPEATS):
            seconds, result = service.timed("inputs/norta", **(body := norta_request(size, rng)))
            ours.append(seconds)
    shapes, targets = np.array([each["shape"] for each in body["marginals"]]), body["correlation"]
    pairs = [rng.choice(size, 2, replace=False) for _ in range(100)]
    bases = [result["base_correlation"][i][j] for i, j in pairs]
    seconds, found = timed(lambda: [bisected(shapes[[i, j]], targets[i, j], rng) for i, j in pairs])
    np.testing.assert_allclose(found, bases, atol=0.15)
    error = max(
        abs(correlation_at(shapes[[i, j]], rho) - targets[i, j])
        for (i, j), rho in zip(pairs, bases, strict=True)
    )
    assert error < 1e-6
    theirs = seconds / len(pairs) * size * (size - 1) / 2
    yield against(
        f"`norta`: {size} different marginals, to {error:.0e}",
        ours,
        "bisection on 1,000 pairs",
        theirs,
        200,
    )


BENCHMARKS = [
    three_families,
    three_censored_families,
    five_families,
    every_family,
    mixture,
    partial(norta, 100),
    partial(norta, 500),
]
