"""What a simulator that calls the planner in a loop relies on."""

from itertools import count

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from app.stats.planning.stopping import Precision
from benchmarks.calibration.planning import follow_planner, robust_loop
from tests.support import codes, ends

ROUTE = "planning/replications"


def robust_half_width(values, n=None):
    n, g = n or len(values), abs(stats.skew(values))
    t, gamma = stats.t.isf(0.025, n - 1), 2 * g + 8 * np.clip(g - 0.4, 0, 0.4) * min(1, 12 / n) ** 2
    return (t + gamma * (2 * t * t + 1) / (12 * n**0.5)) * values.std(ddof=1) / n**0.5


def exact_half_width(events, n):
    low, high = stats.binomtest(events, n).proportion_ci()
    return (high - low) / 2


@pytest.mark.parametrize(
    ("body", "additional"),
    [
        ({"data": []}, 10),
        ({"data": [3.2]}, 9),
        ({"data": [1, 2, 3], "minus": [], "design": "paired"}, 10),
        ({"measures": []}, 10),
        ({"measures": {"wait": [], "busy": []}}, 10),
    ],
)
def test_a_start_from_no_data(api, body, additional):
    result = api.result(f"{ROUTE}?charts=true", **body, relative_precision=0.05)
    assert (result["verdict"], result["additional"]) == ("more_needed", additional)
    assert (result["mean"], result["target_half_width"], result["history"]) == (None, None, [])


def test_a_robust_total_is_approached_in_steps(api, rng):
    values = rng.exponential(size=12)
    answer = api.answer(ROUTE, data=values, half_width=0.1, interval="robust")
    total = next(n for n in count(12) if robust_half_width(values, n) <= 0.1)
    assert (answer["result"]["total"], answer["result"]["additional"]) == (total, 12)
    assert f"(24 in all) and ask again: it may take about {total}" in answer["summary"]


@pytest.mark.parametrize("seed", range(5))
def test_a_robust_loop_stops_when_five_sizes_running_have_met_the_target(seed):
    values = np.random.default_rng(seed).exponential(size=400)
    plan = robust_loop(values, half_width=0.3)
    assert plan.verdict == "enough"
    assert all(robust_half_width(values[: plan.n - back]) <= 0.3 for back in range(5))


def test_a_wild_early_run_costs_few_more(rng):
    values = np.r_[9, rng.normal(size=3_000)]
    first = next(n for n in count(10) if robust_half_width(values[:n]) <= 0.2)
    assert robust_loop(values, half_width=0.2).n < 1.3 * first


def test_normal_loops_are_neither_held_nor_doubted(rng):
    plans = [follow_planner(rng.normal(10, 1, 400), Precision(0.95, 0.35)) for _ in range(60)]
    assert np.median([plan.n for plan in plans]) < 50
    assert not any(warning.is_doubt for plan in plans for warning in plan.warnings)


@pytest.mark.parametrize(("sigma", "severity"), [(1, "caution"), (3, "doubt")])
def test_enough_by_t_tells_of_a_wider_robust_interval(api, sigma, severity):
    values = np.random.default_rng(1).permutation(stats.lognorm(sigma).ppf(np.arange(0.5, 80) / 80))
    target = 1.001 * stats.t.isf(0.025, 79) * stats.sem(values)
    answer = api.answer(ROUTE, data=values, half_width=target, look_ahead=1)
    assert answer["result"]["verdict"] == "enough"
    assert [w["severity"] for w in answer["warnings"] if w["code"] == "not_normal"] == [severity]
    assert "allowing for skew" in answer["summary"]


def test_a_summary_is_planned_by_t_and_says_so(api):
    body = {"data": {"n": 10, "mean": 8.43, "variance": 25.3}, "half_width": 2}
    answer = api.answer(ROUTE, **body, interval="robust")
    assert answer["result"]["total"] == api.result(ROUTE, **body)["total"]
    assert list(codes(answer)) == ["normal_approximation"]


@pytest.mark.parametrize("interval", ["t", "robust"])
def test_events_go_by_the_exact_interval(api, interval):
    total = next(n for n in count(11) if 1 - 0.025 ** (1 / n) <= 0.02)
    for n, verdict in ((11, "more_needed"), (total, "confirm"), (total + 4, "enough")):
        result = api.result(ROUTE, data=[0] * n, half_width=0.01, interval=interval)
        assert (result["verdict"], result["total"]) == (verdict, total + 4 * (n > 11))
    answer = api.answer(
        ROUTE, data=[0] * 6 + [1] + [0] * 5, relative_precision=0.5, interval=interval
    )
    total = answer["result"]["total"]
    assert exact_half_width(round(total / 12), total) == approx(0.5 / 12, rel=0.03)
    assert "0.0833 (between 0.00211 and 0.385)" in answer["summary"]


def test_no_event_yet_has_no_relative_count(api):
    answer = api.answer(ROUTE, data=[0] * 20, relative_precision=0.1)
    assert (answer["result"]["additional"], answer["trusted"]) == (None, False)
    assert "the event has not occurred yet" in answer["summary"]


def test_the_most_demanding_measure_decides(api, rng):
    measures = {"busy": rng.normal(0.8, 0.01, 20), "wait": rng.exponential(size=20)}
    options = {"relative_precision": 0.05, "interval": "robust"}
    answer = api.answer(ROUTE, measures=measures, **options)
    result, alone = (
        answer["result"],
        [api.result(ROUTE, data=v, **options) for v in measures.values()],
    )
    for key in ("verdict", "total", "additional", "mean"):
        assert [each[key] for each in result["measures"]] == [each[key] for each in alone]
        assert result[key] == alone[1][key]
    assert (result["deciding_measure"], alone[0]["verdict"]) == ("wait", "enough")
    assert 'the mean of "wait"' in answer["summary"]
    assert ends(result["mean"]) == approx(
        stats.ttest_1samp(measures["wait"], 0).confidence_interval()
    )


def test_half_widths_by_name(api):
    measures = {"a": [1, 2, 4], "b": [10, 20, 30]}
    result = api.result(ROUTE, measures=measures, half_width={"a": 0.5}, relative_precision=0.1)
    assert [each["target_half_width"] for each in result["measures"]] == [0.5, 2]
    assert "no target" in api.refusal(
        ROUTE, measures=measures, half_width={"a": 1}, at="/half_width"
    )
    api.refusal(ROUTE, measures=measures, half_width={"c": 1}, at="/half_width/c")
    api.refusal(ROUTE, measures=measures, half_width={"a": -1}, at="/half_width/a")
    api.refusal(ROUTE, data=[1, 2], half_width={"a": 1}, at="/half_width")
    api.refusal(ROUTE, data=[1, 2], half_width=-1, at="/half_width")
    api.refusal(ROUTE, measures=measures, minus=[1, 2], half_width=1, at="/minus")
    api.refusal(ROUTE, measures=measures, data=[1, 2], half_width=1, at="/measures")


@pytest.mark.parametrize("data", [[0, 1, 0, 0], [1, 1, 1], [2.5, 3, 9]])
@pytest.mark.parametrize("half_width", [1e-12, 1e-300])
def test_a_robust_target_out_of_reach_is_refused(api, data, half_width):
    body = {"data": data, "half_width": half_width, "interval": "robust"}
    if data == [1, 1, 1] and half_width == 1e-12:  # its width falls as 1/n
        assert api.result(ROUTE, **body)["total"] == approx(np.log(40) / 2e-12, rel=1e-3)
    else:
        api.refusal(ROUTE, **body, code="impossible_target")


def test_a_lopsided_interval_says_how_far_it_reaches(api):
    rare = api.answer(ROUTE, data=[1] + [0] * 149, half_width=0.02)
    reach = stats.binomtest(1, 150).proportion_ci().high - 1 / 150
    assert rare["result"]["verdict"] == "enough"
    assert f"the truth may lie {reach:.3g} above the estimate" in rare["summary"]
    even = api.answer(ROUTE, data=[1, 1, 0, 0, 1, 0, 0, 1] * 20, half_width=0.09)
    assert (even["result"]["verdict"], "lopsided" in even["summary"]) == ("enough", False)
