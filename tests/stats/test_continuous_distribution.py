"""The short way to scipy's formulas must give what its public methods give."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

from app.stats.distributions.probability import ContinuousDistribution

FAMILIES = [
    (stats.expon, ()),
    (stats.norm, ()),
    (stats.uniform, ()),
    (stats.gamma, (3,)),
    (stats.gamma, (0.05,)),
    (stats.gamma, (-1.0,)),
    (stats.weibull_min, (0.7,)),
    (stats.lognorm, (1.5,)),
    (stats.fisk, (3.0,)),
    (stats.invgamma, (4.0,)),
    (stats.triang, (0.0,)),
    (stats.triang, (0.3,)),
    (stats.triang, (1.0,)),
    (stats.beta, (0.5, 2.0)),
]
each_family = pytest.mark.parametrize(
    ("family", "shapes"), FAMILIES, ids=[f"{family.name}{shapes}" for family, shapes in FAMILIES]
)


@each_family
@pytest.mark.parametrize(
    "values", [[2.5], [[2.1, 3], [4, 4.9]], [-np.inf, 1, 2, 3, 5, 9, np.inf], [3, np.nan], []]
)
def test_probabilities_are_scipys(family, shapes, values):
    ours, theirs = ContinuousDistribution(family, shapes, 2, 3), family(*shapes, 2, 3)
    assert_allclose(ours.cdf(np.array(values)), theirs.cdf(values), rtol=1e-14, strict=True)
    assert_allclose(ours.sf(np.array(values)), theirs.sf(values), rtol=1e-14, strict=True)


@each_family
@pytest.mark.parametrize("scores", [[0.0], [[-4, -1], [0.5, 4]], [-np.inf, -1, 1, np.inf], []])
def test_quantiles_are_scipys(family, shapes, scores):
    scores, theirs = np.array(scores), family(*shapes)
    tails = special.ndtr(-np.abs(scores))
    expected = np.where(scores > 0, theirs.isf(tails), theirs.ppf(tails))
    found = ContinuousDistribution(family, shapes).from_normal(scores)
    assert_allclose(found, expected, rtol=1e-14, strict=True)
