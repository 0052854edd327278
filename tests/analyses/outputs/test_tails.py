"""Quantiles, probabilities and several means, from replications and across runs."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from benchmarks.calibration.study import ask
from tests.support import BANK_REVISED, DOUBT, codes, ends, groups, samples, waits

LEVELS = [
    {"times": [0, 3, 5, 11, 12], "values": [0, 1, 0, 1, 2], "end": 16},
    {"times": [0, 1, 9], "values": [1, 3, 0], "end": 16},
    {"times": [0, 6], "values": [0, 2], "end": 16},
]


def test_banks_ranks(api, rng):
    (quantile,) = api.result("outputs/summary", data=rng.permutation(500) + 1, quantiles=[0.8])[
        "quantiles"
    ]
    assert [quantile["lower"], quantile["estimate"], quantile["upper"]] == [382, 400, 418]


@given(samples(5, 200), st.floats(0.01, 0.99))
def test_quantiles_and_probabilities_agree_with_scipy(api, values, p):
    result = api.result("outputs/summary", data=values, quantiles=[p], thresholds=[0])
    expected = stats.quantile_test(values, q=0, p=p).confidence_interval()
    assert ends(result["quantiles"][0]) == [None if np.isnan(end) else end for end in expected]
    wilson = stats.binomtest(int((values <= 0).sum()), len(values)).proportion_ci(method="wilson")
    assert ends(result["probabilities"][0]) == approx(wilson)


def test_a_rank_is_not_pushed_up_by_floating_point(api):
    assert (
        api.result("outputs/summary", data=np.arange(1, 101), quantiles=[0.07])["quantiles"][0][
            "estimate"
        ]
        == 7
    )


def test_a_summary_uses_the_normal_law_and_says_so(api):
    data = {"n": 25, "mean": 218, "half_width": 32, "confidence": 0.9}
    answer = api.answer("outputs/summary", data=data, quantiles=[0.85], thresholds=[350])
    found = [answer["result"][key][0]["estimate"] for key in ("quantiles", "probabilities")]
    assert (found, codes(answer)) == (
        approx([314.926, 0.92095], abs=1e-3),
        ["normal_approximation"],
    )


def test_joint_intervals_share_the_risk(api):
    result = api.result("outputs/joint", measures=groups(BANK_REVISED, [1, 2, 4]), confidence=0.9)
    assert ends(result["measures"][0]["mean"]) == approx(
        stats.ttest_1samp(BANK_REVISED, 0).confidence_interval(0.95)
    )


def test_levels_are_weighted_by_time(api):
    result = api.result(
        "outputs/across-runs", runs=LEVELS, warmup=4, thresholds=[0], quantiles=[0.5]
    )
    assert result["run_means"] == approx([10 / 12, 15 / 12, 20 / 12])
    assert result["run_variances"][2] == approx(4 * 10 / 12 - (20 / 12) ** 2)
    assert result["probabilities"][0]["estimate"] == approx((6 + 7 + 2) / 36)
    assert result["quantiles"][0]["estimate"] == approx((0 + 0 + 2) / 3)


def test_runs_weigh_the_same_whatever_their_length(api):
    assert (
        api.result("outputs/across-runs", runs=[[9, 1], [9, 3, 3, 3, 3]], warmup=1)["mean"][
            "estimate"
        ]
        == 2
    )


@pytest.mark.parametrize(
    ("run", "cause"),
    [
        ({"times": [0, 2, 1], "values": [1, 2, 3], "kind": "level"}, "time 1 follows time 2"),
        ({"times": [0, 1, 5], "values": [1, 2, 3]}, "`kind`"),
        ({"times": [0, 1], "values": [1, 2], "end": 0.5}, "after its `end`"),
        ([1, 2], "different kinds"),
        (1.5, "holds one list"),
    ],
)
def test_a_bad_run_is_refused_with_its_cause(api, run, cause):
    assert cause in api.refusal("outputs/across-runs", runs=[LEVELS[0], run])


def test_skew_within_the_runs_is_flagged_until_the_mean_outgrows_it(api, rng):
    skewed = stats.expon.ppf((np.arange(60) + 0.5) / 60)
    runs = skewed + stats.norm.ppf((rng.permutation(8)[:, None] + 0.5) / 8)
    runs[:, -1] += 8  # the means are as normal as can be
    for sign, side in ((1, "low"), (-1, "high")):
        (warning,) = api.answer("outputs/across-runs", runs=sign * runs)["warnings"]
        assert (warning["code"], f"too {side}" in warning["message"]) == ("not_normal", True)
    assert api.warnings("outputs/across-runs", runs=rng.exponential(size=(8, 500))) == []


def test_a_few_runs_of_a_busy_queue_seldom_miss_without_a_warning(rng):
    days = ([waits(rng, 800, 0.8) for _ in range(6)] for _ in range(300))
    answers = [ask("outputs/across-runs", runs=runs, warmup=600) for runs in days]
    missed = [each for each in answers if not each.result.mean.holds(4)]
    assert len(missed) > 20
    assert sum(not each.warnings for each in missed) <= 15


def test_a_warmup_that_leaves_nothing_names_the_run(api):
    assert "`runs/1`" in api.refusal(
        "outputs/across-runs", runs=[[1, 2, 3], [1]], warmup=2, code="too_few_observations"
    )


def test_runs_from_a_dataset(api):
    rows = [f"{s},{r},{t},{r * t + s}" for t in (0, 1, 3, 4) for s in (0, 5) for r in (1, 2)]
    runs = {
        "dataset": api.upload("\n".join(["scenario,run,time,queue", *rows])),
        "time": "time",
        "kind": "level",
    }
    result = api.result("outputs/across-runs", runs=runs | {"where": {"scenario": 0}})
    assert result["run_means"] == approx([5 / 4, 10 / 4])
    assert "scenario" in api.refusal("outputs/across-runs", runs=runs, at="/runs/by")


def test_a_datasets_clock_and_scenarios_are_not_overlooked(api):
    rows = ["a,1,0,0", "a,1,9,10", "a,1,10,0", "b,2,0,0", "b,2,8,10", "b,2,10,0"]
    runs = {"dataset": api.upload("\n".join(["scenario,run,time,queue", *rows]))}
    assert api.result("outputs/across-runs", runs=runs | {"kind": "level"})["run_means"] == approx(
        [1, 2]
    )
    assert {"assumed_kind", "mixed_scenarios"} <= set(
        api.warnings("outputs/across-runs", runs=runs)
    )


@pytest.mark.parametrize(("name", "unit"), [("queue_length", 3), ("x", 1), ("wait", 0.7)])
def test_a_level_counted_by_its_rows_is_not_to_be_relied_on(api, rng, name, unit):
    times, values = np.cumsum(rng.exponential(size=400)), unit * np.resize([0, 1, 2, 1], 400)
    rows = [f"{i // 200},{times[i]},{values[i] + (i > 300) * 2}" for i in range(400)]
    runs = {"dataset": api.upload("\n".join([f"run,time,{name}", *rows]))}
    assert (DOUBT in api.answer("outputs/across-runs", runs=runs)["summary"]) == (name != "wait")
    assert DOUBT not in api.answer("outputs/across-runs", runs=runs | {"kind": "level"})["summary"]


def test_a_warmup_before_the_start_is_flagged(api):
    runs = [{"times": [1000, 1005], "values": [first, 1], "end": 1010} for first in (90, 100)]
    assert "warmup_before_start" in api.warnings("outputs/across-runs", runs=runs, warmup=5)


@pytest.mark.parametrize(("beyond", "warns"), [(0, False), (1, True), (3, True), (4, False)])
def test_wilsons_interval_is_doubted_when_a_side_is_rare(api, rng, beyond, warns):
    values = rng.normal(size=40)
    threshold = np.sort(values)[-1 - beyond]
    found = api.warnings("outputs/summary", data=values, thresholds=[threshold])
    assert ("few_observations" in found) == warns


def test_an_average_of_quantiles_is_flagged_where_it_misses_the_pooled_one(api, rng):
    short, long = rng.exponential(size=(400, 60)), rng.exponential(size=(10, 5_000))
    answer = api.answer("outputs/across-runs", runs=short, quantiles=[0.9])
    assert answer["result"]["quantiles"][0]["upper"] < np.log(10)
    assert "few_observations" in codes(answer)
    assert api.warnings("outputs/across-runs", runs=long, quantiles=[0.9]) == []
