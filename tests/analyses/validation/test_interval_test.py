import numpy as np
import pytest
from hypothesis import given
from pytest import approx
from scipy import stats
from statsmodels.stats.weightstats import ttost_ind

from tests.support import BANK_FIRST, BANK_REVISED, codes, ends, samples, units

ROUTE = "validation/interval-test"

# Sargent, Goldsman and Yaacoub's examples.
FIRST = {
    "model": {"n": 40, "mean": 9.957, "variance": 1.254},
    "system": {"n": 15, "mean": 11.734, "variance": 2.24},
}
SECOND = {
    "model": {"n": 35, "mean": 9.981, "variance": 1.058},
    "system": {"n": 15, "mean": 9.472, "variance": 0.844},
}


def at(result, difference):
    return next(point for point in result["risk_curve"] if point["difference"] == difference)


@pytest.mark.parametrize(
    ("data", "lower", "beta", "region", "verdict"),
    [
        (FIRST, -1, 0.4, [-2.435245650, 2.435245650], "rejected"),
        (FIRST, -2, 0.4, [-5.110633439, 2.435245650], "not_rejected"),
        (SECOND, -1, 0.3, [-2.717814227, 2.717814227], "not_rejected"),
        (SECOND, -1, {"lower": 0.3, "upper": 0.2}, [-2.717814227, 2.393805684], "not_rejected"),
    ],
)
def test_the_published_examples(api, data, lower, beta, region, verdict):
    result = api.result(ROUTE, **data, lower=lower, upper=1, beta=beta)
    assert (ends(result["acceptance_region"]), result["verdict"]) == (approx(region), verdict)


@given(samples(8), samples(8), units)
def test_the_central_form_is_two_one_sided_tests(api, model, system, unit):
    limits = {"lower": -1.5 * unit, "upper": 2 * unit, "beta": 0.1, "method": "central"}
    result = api.result(ROUTE, model=model * unit, system=system * unit, **limits)
    assert (result["verdict"] == "not_rejected") == (ttost_ind(model, system, -1.5, 2)[0] < 0.1)


@pytest.mark.parametrize(
    ("method", "known"), [("central", None), ("central", 1), ("noncentral", 1)]
)
@pytest.mark.parametrize("upper", [0.9, 4])
def test_the_risk_curve_is_what_a_simulation_finds(api, rng, method, known, upper):
    side = {"n": 10, "mean": 0, "variance": 1}
    result = api.result(
        ROUTE,
        model=side,
        system=side,
        lower=-upper,
        upper=upper,
        beta=0.1,
        method=method,
        known_variance=known,
    )
    error = np.sqrt(0.2)
    errors, spreads = rng.normal(0, error, 200_000), np.sqrt(rng.chisquare(18, 200_000) / 18)
    for point in result["risk_curve"][::9]:
        observed = np.abs(point["difference"] + errors)
        if method == "noncentral":
            accepted = observed / (error * spreads) <= stats.nct.ppf(0.1, 18, upper / error)
        else:
            margin = stats.norm.isf(0.1) if known else stats.t.isf(0.1, 18) * spreads
            accepted = observed <= upper - margin * error
        assert point["accept_probability"] == approx(accepted.mean(), abs=0.005)


def test_each_risk_is_given_where_it_applies(api):
    result = api.result(ROUTE, **SECOND, lower=-1, upper=1, beta={"lower": 0.3, "upper": 0.2})
    assert (at(result, -1)["user_risk"], at(result, 1)["builder_risk"]) == approx(
        (0.3, 0.8), abs=1e-6
    )
    assert at(result, 0)["user_risk"] is None
    assert result["risk_curve"][0]["builder_risk"] is None


def test_a_known_variance_sets_the_noncentrality_only(api):
    result = api.result(ROUTE, **SECOND, lower=-1, upper=1, beta=0.3, known_variance=4)
    expected = stats.nct.ppf(0.3, 48, 1 / np.sqrt(4 / 35 + 4 / 15))
    assert (result["acceptance_region"]["upper"], result["t"]) == approx((expected, 1.653002929))


def test_an_empty_region_still_says_that_the_model_is_far_off(api):
    answer = api.answer(
        ROUTE, model=BANK_FIRST, system=BANK_REVISED, lower=-0.1, upper=0.1, beta=0.05
    )
    result = answer["result"]
    assert (result["verdict"], result["acceptance_region"], result["difference_region"]) == (
        "inconclusive",
        None,
        None,
    )
    assert "empty_region" in codes(answer)
    assert "wholly outside" in answer["summary"]


def test_it_warns_where_the_two_forms_disagree(api):
    side = {"n": 10, "mean": 0, "variance": 1}
    assert "forms_disagree" in api.warnings(
        ROUTE, model=side | {"mean": 3.25}, system=side, lower=-4, upper=4, beta=0.1
    )


@pytest.mark.parametrize(("model", "verdict"), [(4.5, "not_rejected"), (7, "rejected")])
def test_constant_data_are_judged_by_their_difference(api, model, verdict):
    result = api.result(ROUTE, model=[model] * 5, system=[4] * 5, lower=-1, upper=1, beta=0.1)
    assert (result["verdict"], result["t"]) == (verdict, None)


def test_a_range_of_a_billion_standard_errors_gets_an_answer(api):
    result = api.result(ROUTE, **SECOND, lower=-3e8, upper=3e8, beta=0.1)
    assert (result["verdict"], at(result, 3e8)["user_risk"]) == ("not_rejected", approx(0.1))


def test_limits_the_wrong_way_round_are_refused(api):
    assert "Swap" in api.refusal(ROUTE, **FIRST, lower=1, upper=-1, beta=0.1, at="/upper")


def test_a_known_variance_that_the_data_contradict_is_flagged(api):
    side = {"n": 30, "mean": 10, "std": 3}
    asked = {
        "model": side | {"mean": 13},
        "system": side,
        "lower": -2.8,
        "upper": 2.8,
        "beta": 0.05,
    }
    answer = api.answer(ROUTE, **asked, known_variance=3)
    assert "variance_mismatch" in codes(answer)
    assert answer["summary"].startswith("Do not rely on this yet: the data contradict")
    assert (answer["trusted"], answer["warnings"][0]["pointer"]) == (False, "/known_variance")
    assert "variance_mismatch" not in api.warnings(ROUTE, **asked, known_variance=9)


def test_a_model_clearly_inside_the_range_is_not_told_to_change(api):
    side = {"n": 5, "mean": 10, "std": 1}
    answer = api.answer(
        ROUTE, model=side | {"mean": 19}, system=side, lower=-12, upper=12, beta=0.05
    )
    assert "use the central form" in answer["summary"]


@pytest.mark.parametrize(
    ("n", "mean", "std", "beta", "accepts"),
    [(50, 0.5, 1, 0.001, False), (3, 0.8, 0.03, 0.01, True)],
)
def test_the_central_form_is_advised_only_where_it_would_accept(api, n, mean, std, beta, accepts):
    sides = {"model": {"n": n, "mean": mean, "std": std}, "system": {"n": n, "mean": 0, "std": std}}
    body = {**sides, "lower": -1, "upper": 1, "beta": beta}
    assert (api.result(ROUTE, **body, method="central")["verdict"] == "not_rejected") == accepts
    assert ("use the central form" in api.answer(ROUTE, **body)["summary"]) == accepts


@pytest.mark.parametrize("paired", [True, False])
def test_pairs_and_a_known_mean_give_two_one_sided_t_tests(api, paired):
    rng = np.random.default_rng(5)
    for gaps in rng.normal(0.6, 1, (20, 9)):
        system = rng.normal(50, 9, 9) if paired else 50
        body = {"model": system + gaps, "system": system, "design": "paired", "beta": 0.1}
        result = api.result(ROUTE, **body, lower=-1, upper=1, method="central")
        sides = ((-1, "greater"), (1, "less"))
        p = max(stats.ttest_1samp(gaps, end, alternative=side).pvalue for end, side in sides)
        assert (result["verdict"] == "not_rejected") == (p <= 0.1)
        assert [result["pooled_variance"], result["df"]] == approx([gaps.var(ddof=1), 8])
    known = api.result(ROUTE, **body, lower=-1, upper=1, method="central", known_variance=1)
    assert known["difference_region"]["upper"] == approx(1 - stats.norm.isf(0.1) / 3)


def test_the_risk_curve_against_a_number_is_what_simulation_gives(api):
    model = {"n": 8, "mean": 0, "std": 1}
    body = {"lower": -1, "upper": 1, "beta": 0.1, "method": "central"}
    curve = api.result(ROUTE, model=model, system=0, **body)["risk_curve"]
    values = np.random.default_rng(6).normal(size=(40_000, 8))
    means, margins = values.mean(axis=1), stats.t.isf(0.1, 7) * stats.sem(values, axis=1)
    for point in curve[::10]:
        accepted = abs(means + point["difference"]) + margins <= 1
        assert point["accept_probability"] == approx(accepted.mean(), abs=0.01)
