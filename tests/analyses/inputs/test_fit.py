import numpy as np
import pytest
import scipy
from hypothesis import given, settings
from pytest import approx
from scipy import stats

from app.analyses.catalog import CATALOG
from app.stats.inputs.fitting import bounded
from benchmarks.calibration.study import ask
from tests.support import codes, groups, seeds, units

ROUTE = "inputs/fit"
SERVICE_TIMES = CATALOG[ROUTE].example["data"]
ACCIDENTS = {"values": [0, 1, 2, 3, 4, 5, 6], "counts": [35, 40, 13, 6, 4, 1, 1]}
QUICK = ["exponential", "gamma", "weibull", "lognormal", "normal", "uniform"]


def only(api, family, data, **options):
    return api.result(ROUTE, data=data, families=[family], **{"shift": 0} | options)["candidates"][
        0
    ]


def test_banks_exercise_9_12(api):
    found = only(api, "gamma", SERVICE_TIMES)
    assert found["distribution"] == {
        "family": "gamma",
        "shape": approx(2.815273598),
        "scale": approx(1.246983598),
        "shift": 0,
    }
    assert [found["tests"][name]["statistic"] for name in ("ks", "ad")] == approx(
        [0.2072921457, 0.7139109765]
    )
    assert found["bic"] == approx(2 * 40.55862981 + 2 * np.log(20))


def test_banks_exercise_9_16(api):
    test = only(api, "poisson", ACCIDENTS)["tests"]["chi_square"]
    assert (test["statistic"], test["df"], test["p_value"]) == approx(
        (3.405916117, 2, 0.1821439339)
    )
    assert [(cell["upper"], cell["observed"]) for cell in test["cells"]] == [
        (0, 35),
        (1, 40),
        (2, 13),
        (None, 12),
    ]


@pytest.mark.parametrize(
    ("family", "frozen", "known"),
    [
        ("lognormal", stats.lognorm, {"loc": 0}),
        ("gamma", stats.gamma, {"loc": 0}),
        ("exponential", stats.expon, {"loc": 0}),
    ],
)
@pytest.mark.parametrize("n", [25, 700])
def test_p_values_agree_with_scipys_bootstrap_at_the_full_size(api, rng, family, frozen, known, n):
    values = frozen.rvs(*[2] * frozen.numargs, size=n, random_state=rng)
    tests = only(api, family, values)["tests"]
    for name in ("ad", "ks"):
        expected = stats.goodness_of_fit(
            frozen,
            values,
            known_params=known,
            statistic=name,
            n_mc_samples=1999 if frozen.numargs else 9999,
            rng=rng,
        )
        assert tests[name]["p_value"] == approx(expected.pvalue, abs=0.05)


@pytest.mark.parametrize(
    ("family", "frozen"),
    [("exponential", stats.expon(scale=3)), ("uniform", stats.uniform(2.2, 7))],
)
def test_rounding_does_not_get_a_true_family_rejected(api, rng, family, frozen):
    rejected = [
        only(api, family, np.round(frozen.rvs(1000, random_state=rng)))["rejected"]
        for _ in range(150)
    ]
    assert 0.01 <= np.mean(rejected) <= 0.1


def test_rounding_does_not_hide_a_wrong_family(api, rng):
    assert only(api, "gamma", np.round(rng.lognormal(2, 0.7, 1000)))["rejected"]


def test_minutes_that_were_timed_in_seconds_still_fit(api, rng):
    minutes = np.round(np.round(rng.gamma(4, 5, 20_000)) / 60, 4)
    assert only(api, "gamma", minutes)["tests"]["ad"]["p_value"] > 0.01


@pytest.mark.parametrize("unit", [1e-9, 1e9, 1e-200])
@pytest.mark.parametrize("decimals", [1, 12])
def test_units_change_nothing_but_the_scale(api, rng, unit, decimals):
    values = np.round(rng.gamma(3, 2, 200), decimals)
    plain, scaled = (api.result(ROUTE, data=values * u)["candidates"] for u in (1, unit))
    assert [c["distribution"]["family"] for c in scaled] == [
        c["distribution"]["family"] for c in plain
    ]
    for ours, theirs in zip(scaled, plain, strict=True):
        assert ours["tests"]["ad"]["p_value"] == approx(theirs["tests"]["ad"]["p_value"], abs=0.01)
        assert ours["log_likelihood"] + 200 * np.log(unit) == approx(theirs["log_likelihood"])


def test_order_and_form_change_nothing(api, rng):
    values = np.round(rng.gamma(3, 2, 200))
    table = dict(zip(("values", "counts"), np.unique(values, return_counts=True), strict=True))
    assert api.result(ROUTE, data=values, families=QUICK) == api.result(
        ROUTE, data=table, families=QUICK
    )


def test_a_real_shift_is_found_and_a_needless_one_is_not(api, rng):
    values = rng.gamma(2, 3, 200)
    assert (
        29
        < api.result(ROUTE, data=30 + values, families=["gamma"])["best"]["shift"]
        < 30 + values.min()
    )
    assert [
        c["parameters"] for c in api.result(ROUTE, data=values, families=["gamma"])["candidates"]
    ] == [2]
    moved = only(api, "gamma", 30 + values, shift=30)["distribution"]
    assert moved == approx(only(api, "gamma", values)["distribution"] | {"shift": 30})


def test_zeros_are_half_the_resolution_and_pin_the_start(api, rng):
    values = np.round(rng.gamma(0.6, 3, 2000), 1)
    answer = api.answer(ROUTE, data=values, families=["exponential", "gamma", "beta"])
    fits = {c["distribution"]["family"]: c["distribution"] for c in answer["result"]["candidates"]}
    assert fits["exponential"]["mean"] == approx(np.maximum(values, 0.05).mean())
    assert (fits["beta"]["min"], answer["result"]["best"]["family"]) == (0, "gamma")
    assert "zeros" in codes(answer)


def test_two_humps_get_the_datas_own_distribution(api, rng):
    values = np.round(rng.normal(rng.choice([5, 11], 3000), 0.7), 1)
    best = api.result(ROUTE, data=values)["best"]
    assert best["family"] == "empirical"
    drawn = api.result(
        "inputs/generate", model={"type": "iid", "distribution": best}, n=50_000, seed=1
    )["values"]
    assert (np.mean(drawn), np.std(drawn)) == approx((values.mean(), values.std()), rel=0.01)


@pytest.mark.parametrize(
    "values",
    [
        [1, 2.5],
        [1.2, 3.4, 2.2, 5.1, 2.9],
        [0, 0, 0, 0, 0.5],
        [-3.2, -1, 0, 2, 4.4, 1],
        [1e9 + x for x in SERVICE_TIMES],
        [1e-300, 1, 2, 3, 4, 1e300],
        [5.5] * 40 + [11.5] * 40,
        [0] * 30 + [1],
        [2.5] * 9,
    ],
    ids=lambda values: str(values)[:20],
)
def test_awkward_data_account_for_every_family(api, values):
    result = api.answer(ROUTE, "?charts=true", data=values)["result"]
    seen = {c["distribution"]["family"] for c in result["candidates"]} | {
        s["family"] for s in result["skipped"]
    }
    assert len(seen) == (11 if result["kind"] == "continuous" else 5)


def test_one_familys_failure_spares_the_others(monkeypatch):
    monkeypatch.setattr(bounded.Beta, "estimate", lambda *_: 1 / 0)
    result = ask(
        ROUTE, data=SERVICE_TIMES, families=["beta", "lognormal"]
    ).result.model_dump()  # in this process, where the patch is
    assert (result["best"]["family"], result["skipped"][0]["family"]) == ("lognormal", "beta")


def test_a_family_that_cannot_apply_says_why(api):
    assert (
        "reach -1"
        in api.result(ROUTE, data=[-1, 2.5, 3, 4], families=["gamma"], shift=0)["skipped"][0][
            "reason"
        ]
    )
    assert (
        "whole"
        in api.result(ROUTE, data=SERVICE_TIMES, families=["poisson"])["skipped"][0]["reason"]
    )
    api.refusal(ROUTE, data=SERVICE_TIMES, families=["poisson"], kind="continuous", at="/families")
    assert "gamma" in api.refusal(ROUTE, data=SERVICE_TIMES, families=["gama"], at="/families/0")


def test_the_kind_is_guessed_unless_the_families_settle_it(api):
    guessed = api.answer(ROUTE, data=ACCIDENTS)
    assert (guessed["result"]["kind"], "as continuous" in guessed["summary"]) == ("discrete", True)
    assert api.result(ROUTE, data=ACCIDENTS, families=["exponential"])["kind"] == "continuous"


def test_too_few_counts_to_test_are_not_rejected_but_flagged(api):
    answer = api.answer(ROUTE, data=[1, 0, 2, 1, 3, 1])
    assert (
        answer["result"]["verdict"],
        answer["result"]["candidates"][0]["tests"]["chi_square"],
    ) == ("fits", None)
    assert "few_observations" in codes(answer)


@pytest.mark.parametrize(("alpha", "doubted"), [(0.001, False), (0.2, True)])
def test_a_fit_without_chi_square_is_doubted_at_the_level_asked_for(api, alpha, doubted):
    answer = api.answer(ROUTE, data=[0, 0, 0, 3, 3, 3], families=["poisson"], alpha=alpha)
    assert 0.001 < answer["result"]["candidates"][0]["tests"]["ad"]["p_value"] < 0.05
    assert ("it, so collect more" in answer["summary"]) == doubted


def test_a_best_fit_that_would_misbehave_is_flagged(api, rng):
    assert "negative_values" in api.warnings(
        ROUTE, data=np.abs(rng.normal(2.2, 1, 40)), families=["normal"]
    )
    assert "heavy_tail" in api.warnings(
        ROUTE, data=stats.fisk.rvs(1.5, size=200, random_state=rng), families=["loglogistic"]
    )


@pytest.mark.parametrize("n", [80, 2000])
def test_a_misfit_is_rejected_at_a_level_finer_than_the_bootstrap(api, rng, n):
    assert only(api, "normal", rng.lognormal(0, 1, n), alpha=1e-5)["rejected"]


def test_coarse_rounding_is_a_warning_that_points_to_the_data(api):
    data = {"values": [9, 10, 11], "counts": [8, 24, 8]}
    answer = api.answer(ROUTE, data=data, families=["normal"])
    assert [(each["code"], each["pointer"]) for each in answer["warnings"]] == [
        ("coarse_rounding", "/data")
    ]


def test_a_fit_without_chi_square_says_what_was_tested(api):
    answer = api.answer(ROUTE, data=[0, 1, 1, 2, 0, 1, 3], families=["poisson"])
    assert "Anderson–Darling (p = " in answer["summary"]
    assert "Kolmogorov–Smirnov (p = " in answer["summary"]
    assert "untested" not in str(answer["warnings"])


def test_each_candidate_has_the_moments_of_its_scipy_expression(api):
    answer = api.answer(ROUTE, data=SERVICE_TIMES)
    for each in [answer["result"], *answer["result"]["candidates"]]:
        law = eval(each["expressions"]["scipy"], {"scipy": scipy})
        expected = [
            approx(m, rel=1e-5) if np.isfinite(m) else None for m in (law.mean(), law.std())
        ]
        assert [each["mean"], each["std"]] == expected
    assert f"whose mean is {answer['result']['mean']:.4g}" in answer["summary"]


def test_an_infinite_mean_is_null(api, rng):
    answer = api.answer(ROUTE, data=1 / rng.gamma(0.6, size=200), families=["pearson5"], alpha=1e-4)
    assert (answer["result"]["mean"], answer["result"]["std"]) == (None, None)
    assert "no finite mean" in answer["summary"]


def with_a_misleading_tail():
    """Lognormal values on which a family with a power tail has the lowest BIC."""
    return np.random.default_rng(51).lognormal(size=40)


@settings(max_examples=4, deadline=None, derandomize=True)
@given(units)
def test_a_family_with_a_far_mean_is_passed_over_in_any_units(unit):
    values = with_a_misleading_tail() * unit
    answer = ask(ROUTE, data=values, families=["lognormal", "loglogistic", "pearson5"], shift=0)
    first = answer.result.candidates[0]
    assert not first.rejected
    assert first.mean > 1.2 * values.mean()
    assert answer.result.best.family == "lognormal"
    assert answer.result.mean / values.mean() == approx(1, abs=0.1)
    assert "too far from the data's mean" in answer.summary


def test_multivariate_passes_over_the_same_family(api, rng):
    values = np.random.default_rng(30).lognormal(size=40)
    alone = api.result(ROUTE, data=values)
    assert alone["best"] != alone["candidates"][0]["distribution"]
    joint = api.result("inputs/multivariate", variables=groups(values, rng.normal(size=40)))
    assert joint["norta"]["marginals"][0] == alone["best"]


def test_a_far_mean_without_a_rival_is_kept_with_a_warning(api):
    answer = api.answer(ROUTE, data=with_a_misleading_tail(), families=["pearson5"], shift=0)
    assert answer["result"]["best"]["family"] == "pearson5"
    assert "mean_mismatch" in codes(answer)


@settings(max_examples=5, deadline=None, derandomize=True)
@given(seeds)
def test_a_mean_near_zero_is_not_held_to_a_tenth_of_itself(seed):
    values = np.random.default_rng(seed).uniform(-1, 1, 200)
    answer = ask(ROUTE, data=values - values.mean(), families=["uniform"])
    assert "mean_mismatch" not in [warning.code for warning in answer.warnings]


@pytest.mark.parametrize("pair", [[0, 5.5], [2.5, 3], [0, 4], [10, 250]])
def test_data_of_two_values_get_their_own_table(api, rng, pair):
    answer = api.answer("inputs/fit", data=rng.permutation(np.repeat(pair, [15, 5])))
    table = {"family": "discrete", "values": pair, "probabilities": [0.75, 0.25]}
    assert answer["result"]["best"] == table
    assert "Use that table" in answer["summary"]
