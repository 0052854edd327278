import numpy as np
import pytest
from pytest import approx
from scipy import stats

from benchmarks.calibration import troubles
from tests.support import DOUBT, codes, ends, waits

ROUTE = "outputs/overview"


def upload(api, header, rows):
    return api.upload("\n".join([header, *(",".join(map(str, row)) for row in rows)]))


def test_replications_agree_with_the_analyses_that_they_compose(api, rng):
    waits = rng.normal([[10], [10.2], [15]], 1, (3, 8))
    dataset = upload(
        api,
        "servers,shift,run,wait",
        [(3 - s, 8, r, waits[s, r]) for s in range(3) for r in range(8)],
    )
    result = api.result(ROUTE, dataset=dataset, relative_precision=0.02)
    (measure,) = result["measures"]
    assert (result["kind"], result["scenarios"]) == ("replications", ["1", "2", "3"])
    assert (measure["lowest"], measure["highest"]) == (["2", "3"], ["1"])
    assert ends(measure["scenarios"][0]["mean"]) == approx(
        stats.ttest_1samp(waits[2], 0).confidence_interval()
    )
    plan = api.result(
        "planning/replications", data=waits[2], relative_precision=0.02, interval="robust"
    )
    assert measure["scenarios"][0]["replications_needed"] == plan["total"]


def test_common_random_numbers_are_put_to_use(api, rng):
    luck = rng.normal(50, 10, 10)
    rows = [
        (name, r, luck[r] + gap + rng.normal(0, 0.1))
        for name, gap in (("a", 0), ("b", 1))
        for r in range(10)
    ]
    result = api.result(ROUTE, dataset=upload(api, "scenario,run,cost", rows))
    assert result["measures"][0]["lowest"] == ["a"]


@pytest.mark.parametrize("gains", [[1, -1, 3, -3, 2, -2, 4, -4, 5, -5], [7] + [""] * 9])
def test_a_precision_that_cannot_be_told_is_not_claimed(api, gains):
    dataset = upload(api, "run,gain", enumerate(gains))
    assert '"gain" is not known within ±5%' in api.answer(ROUTE, dataset=dataset)["summary"]


def test_a_single_run_cannot_be_ruled_out(api):
    rows = [
        ("a", 1, 1),
        ("a", 2, 1.1),
        ("a", 3, 0.9),
        ("b", 1, 5),
        ("b", 2, 5.2),
        ("b", 3, 4.7),
        ("c", 1, 90),
    ]
    answer = api.answer(ROUTE, "?charts=true", dataset=upload(api, "scenario,run,cost", rows))
    assert answer["result"]["measures"][0]["lowest"] == ["a", "c"]


def test_series_get_a_warmup_and_long_run_means(api, rng):
    rows = [
        (level, run, t, level + 9 * 0.9**t + rng.normal(0, 0.3), t + rng.normal())
        for level in (1, 2)
        for run in range(3)
        for t in range(400)
    ]
    result = api.result(ROUTE, dataset=upload(api, "scenario,run,step,settles,climbs", rows))
    settles, climbs = result["measures"]
    assert (result["kind"], settles["lowest"]) == ("series", ["1"])
    assert 25 < result["warmup"] < 120
    assert [each["mean"]["estimate"] for each in settles["scenarios"]] == approx([1, 2], abs=0.04)
    assert [each["settled"] for each in climbs["scenarios"]] == [False, False]


def test_a_sample_is_fitted_and_arrival_times_by_their_gaps(api, rng):
    rows = zip(np.cumsum(rng.exponential(2, 300)), rng.normal(50, 5, 300), strict=True)
    answer = api.answer(ROUTE, dataset=upload(api, "arrival,weight", rows))
    assert answer["result"]["fits"][0]["best"]["family"] == "exponential"
    assert (answer["result"]["kind"], codes(answer)) == ("sample", ["gaps_taken"])


def test_roles_can_be_corrected_and_a_stray_word_costs_only_its_measure(api):
    rows = [
        (k, k + x, "oops" if (k, x) == (2, 0.3) else x) for x in (0.1, 0.5, 0.3) for k in (1, 2)
    ]
    dataset = upload(api, "k,cost,wait", rows)
    result = api.result(ROUTE, dataset=dataset, roles={"k": "scenario"})
    assert result["scenarios"] == ["1", "2"]
    assert "line 7" in result["skipped"][0]["reason"]
    assert '"cost"' in api.refusal(ROUTE, dataset=dataset, roles={"cots": "measure"})


def means(result):
    return {
        m["name"]: [each["mean"]["estimate"] for each in m["scenarios"]] for m in result["measures"]
    }


def test_a_long_table_has_a_measure_for_each_metric(api):
    rows = [
        (s, r, metric, scale * (r + len(s)))
        for s in ("a", "bb")
        for r in (1, 2, 3)
        for metric, scale in (("cost", 100), ("wait", 1))
    ]
    assert means(api.result(ROUTE, dataset=upload(api, "scenario,rep,metric,value", rows))) == {
        "cost": [300, 400],
        "wait": [3, 4],
    }


def test_a_wide_table_has_a_run_in_each_column(api):
    dataset = upload(api, "Scenario,Rep 1,Rep 2,Rep 3", [("a", 1, 2, 3), ("b", 7, 8, 12)])
    assert means(api.result(ROUTE, dataset=dataset)) == {"value": [2, 9]}


def test_the_names_of_files_tell_scenarios_from_runs(api):
    files = [
        ("file", (f"{name}_rep{r}.csv", f"wait\n{len(name) + r}"))
        for name in ("base", "new")
        for r in (1, 2, 3)
    ]
    result = api.result(ROUTE, dataset=api.http.post("/v1/datasets", files=files).json()["id"])
    assert (result["scenarios"], means(result)) == (["base", "new"], {"wait": [6, 5]})


def test_gaps_leave_out_the_nights(api, rng):
    days = np.cumsum(rng.exponential(5, (3, 60)), axis=1)
    for times in (days, days + 1_440 * np.c_[:3]):
        result = api.result(ROUTE, dataset=upload(api, "arrival", times.reshape(-1, 1)))
        assert means(result) == {"arrival": [approx(np.diff(days).mean())]}


def test_one_runs_waits_get_an_interval_that_holds(api, rng):
    def mean(run, name="wait"):
        result = api.result(ROUTE, dataset=upload(api, f"customer,{name}", enumerate(run, 1)))
        return result["measures"][0]["scenarios"][0]["mean"]

    run = waits(rng, 3_000)
    steady = api.result("outputs/steady-state", runs=[run], warmup=0)["mean"]
    found = mean(run)
    assert found.pop("robust") == approx(steady.pop("robust"))
    assert found == approx(steady)
    assert steady["half_width"] > 2 * stats.sem(run) * 1.96
    assert mean(np.sort(run))["half_width"] is None  # sorting has hidden the waits' dependence
    measured = mean(np.sort(run), "service")
    assert measured["half_width"] == approx(stats.sem(run) * 1.96, rel=0.001)


@pytest.mark.parametrize("n", [12, 200])
def test_a_drifting_sample_is_not_to_be_relied_on(api, rng, n):
    values = np.arange(n) + np.resize([0, 0, 1.5, 0], n) + rng.uniform(5, 5.1, n)
    assert api.answer(ROUTE, dataset=upload(api, "wait", np.c_[values]))["summary"].startswith(
        DOUBT
    )


def test_raw_waits_by_scenario_are_not_taken_for_enough_runs(api, rng):
    rows = [(name, wait) for name in "ab" for wait in waits(rng, 2_000)]
    summary = api.answer(ROUTE, dataset=upload(api, "scenario,wait", rows))["summary"]
    assert DOUBT in summary
    assert summary.endswith("add a column that numbers the runs.")


def test_equal_scenarios_seldom_have_a_winner(rng):
    answers = [troubles.overview(*rng.normal(10, 1, (2, 30))) for _ in range(400)]
    assert np.mean(list(map(troubles.names_a_winner, answers))) < 0.06


def test_a_control_and_a_design_give_what_comparisons_many_gives(api, rng):
    costs = rng.normal([[10], [10], [14]], 1, (3, 9)) + rng.normal(0, 5, 9)
    rows = [("abc"[s], r, costs[s, r]) for s in range(3) for r in range(9)]
    dataset = upload(api, "scenario,run,cost", rows)
    for asked, used, verdict in (
        ("auto", "paired", "first_larger"),
        ("welch", "welch", "no_difference_shown"),
    ):
        (measure,) = api.result(ROUTE, dataset=dataset, control="a", design=asked)["measures"]
        systems = {"dataset": dataset, "by": ["scenario"]}
        many = api.result("comparisons/many", systems=systems, control="a", design=used)
        assert (measure["design"], measure["comparisons"][1]["verdict"]) == (used, verdict)
        assert [c["difference"] for c in measure["comparisons"]] == [
            c["difference"] for c in many["comparisons"]
        ]
    assert '"a"' in api.refusal(ROUTE, dataset=dataset, control="A", at="/control")


def test_a_scenario_without_waits_is_no_yes_or_no_outcome(api):
    rows = [(s, r, s * (2 + r * 3 % 7) / 100) for s in (0, 1) for r in range(10)]
    answer = api.answer(ROUTE, dataset=upload(api, "scenario,run,wait", rows))
    (measure,) = answer["result"]["measures"]
    assert (measure["lowest"], ends(measure["scenarios"][0]["mean"]["robust"])) == (["0"], [0, 0])


@pytest.mark.parametrize(("spread", "trusted"), [(1, True), (0, False)])
def test_a_capacity_among_the_measures_is_no_sign_of_one_seed(api, rng, spread, trusted):
    rows = [
        f"{name},{run},{rng.normal(9 - capacity, spread)},{capacity}"
        for name, capacity in (("a", 1), ("b", 2))
        for run in range(1, 21)
    ]
    dataset = api.upload("\n".join(["scenario,run,wait,scheduled", *rows]))
    roles = {"wait": "measure", "scheduled": "measure"}
    assert api.answer("outputs/overview", dataset=dataset, roles=roles)["trusted"] == trusted
