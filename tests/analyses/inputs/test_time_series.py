import numpy as np
import pytest
from pytest import approx

from app.analyses.catalog import CATALOG
from tests.support import codes

ROUTE = "inputs/time-series"
FIRST_ORDER = ["ar1", "ear1"]


def ar1(rng, n, phi=0.7, mean=20):
    series = [rng.normal()]
    for shock in rng.normal(0, np.sqrt(1 - phi**2), n - 1):
        series.append(phi * series[-1] + shock)
    return mean + np.array(series)


def ear1(rng, n, phi=0.7):
    series = [rng.exponential(5)]
    for _ in range(n - 1):
        series.append(phi * series[-1] + (rng.exponential(5) if rng.random() > phi else 0))
    return np.array(series)


def test_banks_example_9_21(api):
    data = CATALOG[ROUTE].example["data"]
    phi = approx(0.819461232)
    assert api.result(ROUTE, data=data)["best"] == {
        "type": "ear1",
        "mean": approx(5.194),
        "phi": phi,
    }
    normal = api.answer(ROUTE, data=data, models=["ar1"])
    assert normal["result"]["best"]["noise_variance"] == approx(8.765775043)
    assert "negative_values" in codes(normal)


@pytest.mark.parametrize("process", [ar1, ear1])
def test_the_true_model_is_usually_chosen(api, rng, process):
    results = [api.result(ROUTE, data=process(rng, 200), models=FIRST_ORDER) for _ in range(60)]
    assert np.mean([result["best"]["type"] == process.__name__ for result in results]) >= 0.95
    assert np.mean([result["verdict"] == "fits" for result in results]) >= 0.87


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_units_change_no_test(api, rng, unit):
    series = ear1(rng, 100)
    plain, scaled = (api.result(ROUTE, data=series * u)["candidates"][0] for u in (1, unit))
    assert scaled["marginal_test"] == approx(plain["marginal_test"])
    assert scaled["autocorrelation_test"] == approx(plain["autocorrelation_test"])


def test_it_says_which_part_does_not_suit(api, rng):
    skewed = api.answer(ROUTE, data=np.exp(ar1(rng, 600, mean=0) / 2), models=FIRST_ORDER)
    assert (skewed["result"]["verdict"], "probabilities are off" in skewed["summary"]) == (
        "no_fit",
        True,
    )
    assert "lack_of_fit" in codes(skewed)
    noise = rng.normal(size=603)
    lag_three = api.answer(ROUTE, data=noise[3:] + noise[:-3], models=FIRST_ORDER)
    assert "autocorrelations are off" in lag_three["summary"]


def test_ear1_is_skipped_where_it_cannot_apply(api, rng):
    for data, reason in (
        (ar1(rng, 80, mean=0), "negative values"),
        (ar1(rng, 80, -0.6), "negative auto"),
    ):
        result = api.result(ROUTE, data=data, models=["ear1"])
        assert (result["verdict"], result["best"]) == ("no_fit", None)
        assert reason in result["skipped"][0]["reason"]


def test_what_has_no_autocorrelation_is_refused(api):
    api.refusal(ROUTE, data=[3] * 20, code="zero_variance")
    api.refusal(ROUTE, data=[1, 2], code="too_few_observations")
    assert "beyond 4" in api.refusal(ROUTE, data=[1, 2, 4, 3, 5], max_lag=5, at="/max_lag")


@pytest.mark.parametrize(
    ("marginal", "order"),
    [
        ({"family": "lognormal", "mu": 1, "sigma": 0.7}, [0.5, 0.3]),
        ({"family": "poisson", "mean": 3}, [0.6]),
    ],
)
def test_artas_marginal_and_order_come_from_the_data(api, marginal, order):
    model = {"type": "arta", "marginal": marginal, "coefficients": order}
    result = api.result(
        ROUTE, data=api.result("inputs/generate", model=model, n=5000, seed=2)["values"]
    )
    assert (result["verdict"], result["best"]["marginal"]["family"]) == ("fits", marginal["family"])
    assert result["best"]["coefficients"] == approx(order, abs=0.06)
    assert result["candidates"][0]["autocorrelations"][0] == approx(result["autocorrelations"][0])


def test_a_series_with_two_humps_keeps_its_own_marginal(api, rng):
    scores = ar1(rng, 1500, mean=0)
    assert (
        api.result(ROUTE, data=scores + 5 * (scores > 0))["best"]["marginal"]["family"]
        == "empirical"
    )


def test_independent_values_are_told_so(api, rng):
    answers = [api.answer(ROUTE, data=rng.exponential(size=100)) for _ in range(12)]
    assert (
        sum(
            answer["result"]["verdict"] == "fits"
            and "independent values may do" in answer["summary"]
            for answer in answers
        )
        >= 9
    )
