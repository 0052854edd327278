"""Sizes where the bootstrap is hardest. Each is measured to about half a point."""

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

from app.stats.inputs.fitting import bounded, null_distributions, positive, statistics
from app.stats.inputs.fitting.distances import Distances
from app.stats.inputs.fitting.estimator import Batch, Fits
from app.stats.inputs.fitting.null_distributions import bootstrap_p_values, simulate_ahead

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def p_values(estimator, samples, seed):
    """The samples are fitted together, which is many times faster."""
    n = samples.shape[1]
    batch = Batch(np.sort(samples), np.full(n, 1 / n), n, -np.inf)
    fits = estimator.estimate(batch)
    for row, probabilities in enumerate(estimator.probabilities(batch, fits)):
        shapes = tuple(shape[[row]] for shape in fits.shapes)
        own = Fits(fits.location[[row]], fits.scale[[row]], shapes, fits.log_likelihood[[row]])
        found = Distances.of_probabilities(probabilities)
        yield bootstrap_p_values(found, estimator, batch.rows([row]), own, seed).ad


@pytest.mark.parametrize(
    ("estimator", "distribution", "n"),
    [(bounded.Beta(), stats.beta(2.5, 2.5), 100), (bounded.Triangular(), stats.triang(0.5), 1000)],
    ids=["beta", "triangular"],
)
def test_families_with_two_ends_keep_their_size(rng, estimator, distribution, n):
    found = np.array(
        list(p_values(estimator, distribution.rvs((3000, n), random_state=rng), seed=1))
    )
    assert np.mean(found <= 0.05) == approx(0.05, abs=0.013)


@pytest.mark.parametrize("estimator", [positive.Weibull(), positive.Lognormal()], ids=repr)
def test_simulating_ahead_saves_the_work_and_changes_no_p_value(rng, estimator):
    sample, simulations = rng.gamma(3, size=(1, 250)), null_distributions._simulate
    simulate_ahead(estimator, seed=7)
    misses = simulations.cache_info().misses
    ready = list(p_values(estimator, sample, seed=7))
    assert simulations.cache_info().misses == misses
    simulations.cache_clear()
    assert list(p_values(estimator, sample, seed=7)) == ready


@pytest.mark.parametrize("shape", [0.02, 1, 7, 300])
def test_the_gamma_cdf_is_scipys(rng, shape):
    shapes = shape * rng.uniform(0.5, 2, (20, 1))
    values = np.hstack([rng.gamma(shapes, size=(20, 200)), np.tile([0, 10, 10.1, 1e6], (20, 1))])
    assert positive.gamma_cdf(values, shapes) == approx(special.gammainc(shapes, values), abs=1e-12)


def test_anderson_darling_needs_only_the_probabilities_without_ties(rng):
    below = np.sort(rng.random((5, 30)))
    assert statistics.untied_anderson_darling(below) == approx(
        statistics.anderson_darling(below, 1 - below, np.arange(31.0))
    )
