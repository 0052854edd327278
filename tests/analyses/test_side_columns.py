"""What a file's other columns say of its figures: failures, outcomes, units and reruns."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.support import codes, ends

OVERVIEW = "outputs/overview"
FAILING = {("b", 3), ("b", 6), ("b", 7)}


def runs(rng, name, fine, failed, *, scenarios="ab", steps=1):
    lines = [f"scenario,run,{'step,' * (steps > 1)}{name},wait"]
    for scenario in scenarios:
        for run in range(1, 13):
            mark = failed if (scenario, run) in FAILING else fine
            for step in range(steps):
                keys = [scenario, run, *[step] * (steps > 1)]
                lines.append(",".join(map(str, [*keys, mark, round(rng.normal(9), 3)])))
    return "\n".join(lines)


def means(answer):
    measures = answer["result"]["measures"]
    return {m["name"]: [each["mean"]["estimate"] for each in m["scenarios"]] for m in measures}


@pytest.mark.parametrize(
    "column",
    [
        ("status", "ok", "FAILED"),
        ("Run State", "COMPLETE", "Timed out after 600 s"),
        ("exit_code", 0, 137),
        ("error", "", "MemoryError"),
        ("error", "False", "True"),
        ("Ende", "ok", "abgebrochen"),
        ("completed", True, False),
        ("valid", "Y", "N"),
        ("stop_reason", "end_time", "wall_clock_limit"),
        ("notes", "", "killed by hand"),
    ],
)
@pytest.mark.parametrize("steps", [1, 30])
def test_marked_runs_are_a_doubt(api, rng, column, steps):
    dataset = api.upload(runs(rng, *column, steps=steps))
    answer = api.answer(OVERVIEW, dataset=dataset)
    (found,) = [each for each in answer["warnings"] if each["code"] == "failed_runs"]
    assert found["severity"] == "doubt"
    assert "3 runs that failed" in found["message"]
    assert f"on line {2 + 14 * steps}." in found["message"]
    assert answer["result"]["scenarios"] == ["a", "b"]
    assert [each["name"] for each in answer["result"]["measures"]] == ["wait"]


def test_a_column_is_doubted_until_the_failed_runs_are_left_out(api, rng):
    dataset = api.upload(runs(rng, "status", "ok", "FAILED"))
    systems = {"dataset": dataset, "column": "wait", "by": ["scenario"]}
    assert "failed_runs" in api.warnings("comparisons/many", systems=systems)
    without = api.warnings("comparisons/many", systems=systems | {"where": {"status": "ok"}})
    assert ("failed_runs" in without, "missing_replications" in without) == (False, True)
    sound = {"dataset": dataset, "column": "wait", "where": {"scenario": "a"}}
    assert "failed_runs" not in api.warnings("outputs/summary", data=sound)
    kept = systems | {"keep_failed": True}
    assert "failed_runs" not in api.warnings("comparisons/many", systems=kept)
    as_result = api.answer(OVERVIEW, dataset=dataset, roles={"status": "measure"})
    assert ("failed_runs" in codes(as_result), means(as_result)["status = FAILED"]) == (
        False,
        [0, 0.25],
    )


@pytest.mark.parametrize(
    "column", [("timed_out", 0, 1), ("completed", 1, 0), ("sim_time", 480, 95)]
)
def test_a_number_may_mark_them_too(api, rng, column):
    dataset = api.upload(runs(rng, *column))
    systems = {"dataset": dataset, "column": "wait", "by": ["scenario"]}
    assert "failed_runs" in api.warnings("comparisons/many", systems=systems)
    assert "failed_runs" in api.warnings(OVERVIEW, dataset=dataset)
    assert "failed_runs" not in api.warnings(
        "comparisons/many", systems=systems | {"column": column[0]}
    )


def test_a_status_does_not_pass_for_the_scenario(api, rng):
    text = (
        runs(rng, "status", "ok", "FAILED", scenarios="b")
        .replace("scenario,", "")
        .replace("b,", "")
    )
    answer = api.answer(OVERVIEW, dataset=api.upload(text))
    assert (answer["result"]["scenarios"], "failed_runs" in codes(answer)) == (["all"], True)


@pytest.mark.parametrize(
    "column",
    [
        ("outcome", "success", "failed"),
        ("mission", "success", "failure"),
        ("failed", 0, 1),
        ("status", "survived", "failed"),
        ("notes", "", "slow but no errors"),
    ],
)
def test_what_the_model_found_is_no_fault(api, rng, column):
    assert "failed_runs" not in api.warnings(OVERVIEW, dataset=api.upload(runs(rng, *column)))


def test_nor_are_failed_jobs_within_runs_or_failed_runs_without_figures(api, rng):
    jobs = [
        f"{run},{job},{rng.choice(['done', 'failed'])},{rng.gamma(3):.3f}"
        for run in range(1, 6)
        for job in range(40)
    ]
    empty = [f"{run},ok,{rng.normal(9):.3f}" for run in range(1, 12)] + ["12,failed,"]
    for lines in (["run,job,status,wait", *jobs], ["run,status,wait", *empty]):
        assert "failed_runs" not in api.warnings(OVERVIEW, dataset=api.upload("\n".join(lines)))


@pytest.mark.parametrize(
    ("column", "name", "shares"),
    [
        (("success", True, False), "success", [1, 0.75]),
        (("stockout", "no", "YES"), "stockout", [0, 0.25]),
        (("outcome", "won", "lost"), "outcome = lost", [0, 0.25]),
    ],
)
def test_a_runs_outcome_is_a_measure(api, rng, column, name, shares):
    assert means(api.answer(OVERVIEW, dataset=api.upload(runs(rng, *column))))[name] == shares


def test_true_and_false_give_the_exact_interval(api, rng):
    dataset = api.upload(runs(rng, "success", True, False))
    data = {"dataset": dataset, "column": "success", "where": {"scenario": "b"}}
    exact = stats.binomtest(9, 12).proportion_ci()
    assert ends(api.result("outputs/summary", data=data)["mean"]["robust"]) == approx(list(exact))


@pytest.mark.parametrize(
    ("units", "is_mixed"),
    [(("min", "h"), True), (("min", "minutes"), False), (("ICU", "D"), False)],
)
@pytest.mark.parametrize("name", ["unit", "wait_unit"])
def test_units_of_time_must_agree(api, rng, name, units, is_mixed):
    rows = [
        (s, run, rng.normal(9), unit)
        for s, unit in zip("ab", units, strict=True)
        for run in range(9)
    ]
    dataset = api.upload_rows(f"scenario,run,wait,{name}", rows)
    systems = {"dataset": dataset, "column": "wait", "by": ["scenario"]}
    assert ("mixed_units" in api.warnings("comparisons/many", systems=systems)) == is_mixed
    assert ("mixed_units" in api.warnings(OVERVIEW, dataset=dataset)) == is_mixed


def test_different_measures_may_have_different_units(api, rng):
    metrics = (("wait", "min"), ("stay", "h"))
    rows = [(run, metric, rng.normal(9), unit) for run in range(9) for metric, unit in metrics]
    dataset = api.upload_rows("run,metric,value,unit", rows)
    measures = {"dataset": dataset, "column": "value", "by": ["metric"]}
    assert "mixed_units" not in api.warnings("outputs/joint", measures=measures)
    answer = api.answer(OVERVIEW, dataset=dataset)
    assert ("mixed_units" in codes(answer), list(means(answer))) == (False, ["wait", "stay"])


@pytest.mark.parametrize("left_at_zero", [True, False])
@pytest.mark.parametrize(
    "column", [("served", True, False), ("balked", 0, 1), ("status", "served", "reneged")]
)
def test_the_unserved_must_not_count_as_zeros(api, rng, column, left_at_zero):
    rows = [
        (
            run,
            customer,
            arrival,
            0 if customer > 50 and left_at_zero else rng.gamma(3),
            column[1 + (customer > 50)],
        )
        for run in range(1, 6)
        for customer, arrival in enumerate(rng.exponential(size=60).cumsum())
    ]
    dataset = api.upload_rows(f"run,customer,arrival,wait,{column[0]}", rows)
    data = {"dataset": dataset, "column": "wait", "per_run": True}
    assert ("unfinished" in api.warnings("outputs/summary", data=data)) == left_at_zero
    assert ("unfinished" in api.warnings(OVERVIEW, dataset=dataset)) == left_at_zero


def test_reruns_with_timestamps_are_no_customers(api, rng):
    made = [(scenario, seed) for scenario in "abb" for seed in range(1, 21)]
    stamps = np.datetime64("2026-03-02T09:00:00") + rng.integers(30, 90, 60).cumsum()
    rows = [(stamp, *run, rng.normal(9)) for stamp, run in zip(stamps, made, strict=True)]
    answer = api.answer(OVERVIEW, dataset=api.upload_rows("timestamp,scenario,seed,wait", rows))
    assert "runs were made again" in answer["summary"]


def test_optunas_trials_are_runs(api, rng):
    stamps = np.datetime64("2026-03-02T09:00:00") + rng.integers(30, 90, 61).cumsum()
    states = rng.choice(["COMPLETE", "PRUNED"], 60, p=[0.8, 0.2])
    rows = zip(
        range(60),
        rng.normal(9, 1, 60),
        stamps,
        stamps[1:],
        rng.integers(2, 5, 60),
        states,
        strict=False,
    )
    header = "number,value,datetime_start,datetime_complete,params_servers,state"
    answer = api.answer(OVERVIEW, dataset=api.upload_rows(header, rows))
    assert (answer["result"]["row_kind"], answer["result"]["scenarios"]) == ("run", ["2", "3", "4"])
    assert "failed_runs" in codes(answer)


def test_results_that_repeat_with_their_seeds_are_no_setting(api, rng):
    waits = rng.normal(9, 1, (2, 4))
    rows = [
        ("ab"[s], run, 100 + run % 4, waits[s, run % 4], rng.normal(30))
        for s in (0, 1)
        for run in range(40)
    ]
    answer = api.answer(OVERVIEW, dataset=api.upload_rows("scenario,run,seed,wait,seconds", rows))
    assert answer["result"]["scenarios"] == ["a", "b"]
    assert "duplicate_replications" in codes(answer)


def test_a_few_series_that_break_off_are_no_terminating_study(api, rng):
    lengths = [500, 500, 35, 500, 500, 42, 500, 500]
    rows = [(run, t, rng.normal(20)) for run, n in enumerate(lengths) for t in range(n)]
    answer = api.answer(OVERVIEW, dataset=api.upload_rows("run,time,wip", rows))
    assert (list(means(answer)), answer["trusted"]) == (["wip"], False)
    assert "unequal_lengths" in codes(answer)


@pytest.mark.parametrize(
    ("name", "mark", "is_doubted"),
    [
        ("status", "error", True),
        ("completed", False, True),
        ("timeout", True, False),
        ("rc", 2, False),
    ],
)
def test_when_all_the_runs_are_marked_alike(api, rng, name, mark, is_doubted):
    dataset = api.upload(runs(rng, name, mark, mark))
    assert ("failed_runs" in api.warnings(OVERVIEW, dataset=dataset)) == is_doubted


def test_a_flag_is_a_setting_if_it_follows_a_plan_and_else_a_result(api, rng):
    swept = [(run, flag, rng.normal(9)) for flag in (False, True) for run in range(12)]
    answer = api.answer(OVERVIEW, dataset=api.upload_rows("run,timeout,wait", swept))
    assert (answer["result"]["scenarios"], answer["trusted"]) == (["False", "True"], True)
    flags = rng.random(200) < 0.15
    found = zip(range(200), flags, rng.normal(9, 1, 200), strict=True)
    answer = api.answer(OVERVIEW, dataset=api.upload_rows("run,stockout,cost", found))
    assert means(answer)["stockout"] == approx([flags.mean()])
    assert "taken for a result" in answer["warnings"][0]["message"]


def test_some_series_may_have_names_and_others_numbers(api, rng):
    rows = [(s, run, t, rng.normal(9)) for s in "ab" for run in (1, "x", "y") for t in range(8)]
    result = api.result(OVERVIEW, dataset=api.upload_rows("scenario,run,step,wip", rows))
    assert [each["n"] for each in result["measures"][0]["scenarios"]] == [3, 3]
