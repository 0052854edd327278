"""Runs that a file marks as failed, and that have figures all the same."""

import pytest

from tests.support import codes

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


@pytest.mark.parametrize(
    "column",
    [
        ("status", "ok", "FAILED"),
        ("Run State", "COMPLETE", "Timed out after 600 s"),
        ("exit_code", 0, 137),
        ("error", "", "MemoryError"),
        ("error", "False", "True"),
        ("Ende", "ok", "abgebrochen"),
    ],
)
@pytest.mark.parametrize("steps", [1, 30])
def test_marked_runs_are_a_doubt(api, rng, column, steps):
    dataset = api.upload(runs(rng, *column, steps=steps))
    answer = api.answer(OVERVIEW, dataset=dataset)
    (found,) = [each for each in answer["warnings"] if each["code"] == "failed_runs"]
    assert found["severity"] == "doubt"
    assert f"for 3 runs, first on line {2 + 14 * steps}," in found["message"]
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
    assert "failed_runs" not in api.warnings(OVERVIEW, dataset=dataset, roles={"status": "other"})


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
    [("outcome", "success", "failed"), ("mission", "success", "failure"), ("failed", 0, 1)],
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
