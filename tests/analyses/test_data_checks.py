"""The troubles of real runs, which every analysis of raw data must notice."""

import numpy as np
import pytest
from hypothesis import given

from app.stats.core import extremes, repeats
from benchmarks.calibration.study import ask
from tests.support import codes, groups, seeds, units, waits

SUMMARY, TWO, OVERVIEW = "outputs/summary", "comparisons/two", "outputs/overview"
OTHER = np.random.default_rng(1).normal(10, 1, 40)
BODIES = {
    SUMMARY: lambda data: {"data": data},
    TWO: lambda data: {"first": OTHER, "second": data},
    "outputs/joint": lambda data: {"measures": {"a": OTHER, "b": data}},
    "comparisons/best": lambda data: {"systems": groups(OTHER, data), "goal": "min"},
    "planning/replications": lambda data: {"data": data, "half_width": 1},
    "validation/simultaneous": lambda data: {
        "measures": [{"name": "a", "model": data, "system": 10}]
    },
    "validation/queue": lambda data: {
        "arrival_rate": 0.05,
        "service_mean": 10,
        "observed": {"wait": data},
    },
    "inputs/fit": lambda data: {"data": data, "families": ["normal"]},
    "inputs/diagnose": lambda data: {"data": data},
    "comparisons/metamodel": lambda data: {"factors": groups(OTHER), "response": data},
}


def warning(answer, code):
    return next((each for each in answer["warnings"] if each["code"] == code), None)


@pytest.mark.parametrize("route", BODIES)
def test_every_route_notices_copies_and_codes(api, rng, route):
    copies = api.answer(route, **BODIES[route](np.tile(rng.normal(10, 1, 10), 4)))
    assert warning(copies, "duplicate_replications")["severity"] == "doubt"
    coded = [None, *rng.normal(10, 1, 39)]
    coded[5] = coded[30] = 9999
    found = warning(api.answer(route, **BODIES[route](coded)), "outliers")
    assert (found["severity"], found["positions"]) == ("doubt", [5, 30])


CLEAN = {
    "lognormal": lambda rng, n: rng.lognormal(size=n),
    "rare counts": lambda rng, n: 1.0 * rng.poisson(0.3, n),
    "a price times a count": lambda rng, n: 13.7 * rng.poisson(20, n),
    "a share of 480 minutes": lambda rng, n: (rng.poisson(200, n) / 480).round(4),
    "a share of the customers": lambda rng, n: rng.binomial(m := rng.poisson(50, n), 0.2) / m,
    "often no wait": lambda rng, n: rng.exponential(size=n) * (rng.random(n) < 0.4),
    "to five seconds": lambda rng, n: 5 * rng.gamma(4, size=n).round(),
    "a queue's length": lambda rng, n: np.abs(np.cumsum(rng.choice([-1.0, 1.0], n))),
}


@pytest.mark.parametrize("kind", CLEAN)
def test_ties_and_tails_that_come_by_chance_are_left_alone(rng, kind):
    answers = [ask(SUMMARY, data=CLEAN[kind](rng, n)) for n in (12, 40, 500) for _ in range(50)]
    blamed = [w for each in answers for w in each.warnings if w.code.startswith(("dupl", "outl"))]
    assert len(blamed) <= 3


@given(seeds, units)
def test_copies_and_outliers_are_found_in_any_order_and_units(seed, unit):
    rng = np.random.default_rng(seed)
    runs = rng.normal(10, 1, 30)
    assert repeats.tie_chance(unit * rng.permutation(np.tile(runs[:10], 2))) < 1e-4
    flagged = extremes.far_values(unit * np.r_[runs, 1_000, -900])
    assert np.flatnonzero(flagged).tolist() == [30, 31]


def test_the_same_seeds_in_two_scenarios_are_no_duplicates(api, rng):
    def answer(seed_of):
        rows = [(s, r, seed_of(r), rng.poisson(50)) for s in "ab" for r in range(12)]
        return api.answer(OVERVIEW, dataset=api.upload_rows("scenario,run,seed,served", rows))

    assert "duplicate_replications" not in codes(answer(lambda run: 100 + run))
    assert "duplicate_replications" not in codes(answer(lambda run: 42))
    assert "duplicate_replications" in codes(answer(lambda run: 100 + run % 11))


def test_whole_rows_repeat_though_each_count_could(api, rng):
    counts = rng.poisson(40, (12, 5))[[*range(12), 3, 8]]
    dataset = api.upload_rows("run,a,b,c,d,e", np.c_[np.arange(14), counts])
    assert "duplicate_replications" not in api.warnings(SUMMARY, data=counts[:, 0])
    assert "duplicate_replications" in api.warnings(OVERVIEW, dataset=dataset)


def test_a_repeated_seed_is_not_taken_for_a_series(api, rng):
    rows = list(enumerate(rng.normal(10, 1, 8))) * 3
    answer = api.answer(OVERVIEW, dataset=api.upload_rows("seed,wait", rows))
    assert (answer["result"]["kind"], codes(answer)[0]) == (
        "replications",
        "duplicate_replications",
    )


@pytest.mark.parametrize("route", ["outputs/steady-state", "outputs/warmup", "outputs/across-runs"])
def test_series_that_are_copies_or_hold_codes(api, rng, route):
    runs = [waits(rng, 300) for _ in range(4)]
    assert not {"duplicate_replications", "outliers"} & set(api.warnings(route, runs=runs))
    copied = warning(api.answer(route, runs=[*runs, runs[1][:250]]), "duplicate_replications")
    assert copied["pointer"] == "/runs/4"
    runs[2][70] = -1
    coded = warning(api.answer(route, runs=runs), "outliers")
    assert (coded["pointer"], coded["positions"]) == ("/runs/2", [70])


def test_an_outlier_is_kept_and_is_a_doubt_only_if_it_decides(api):
    def answer(gap):
        return api.answer(TWO, first=[*OTHER[:20], 60], second=OTHER[20:] + gap)

    decisive, harmless = answer(2.5), answer(40)
    without = api.answer(TWO, first=OTHER[:20], second=OTHER[20:] + 2.5)
    assert decisive["result"]["verdict"] != without["result"]["verdict"]
    assert warning(decisive, "outliers")["message"].endswith(without["summary"])
    assert (decisive["trusted"], harmless["trusted"]) == (False, True)
    assert warning(harmless, "outliers")["positions"] == [20]


def test_minus_one_is_a_code_among_times_but_not_among_differences_of_counts(api, rng):
    times = np.where(np.arange(40) % 13 == 5, -1, rng.gamma(4, 2, 40).round())
    assert warning(api.answer(SUMMARY, data=times), "outliers")["positions"] == [5, 18, 31]
    assert "outliers" not in api.warnings(SUMMARY, data=[2, 0, -1, 3, 1, 0, -1, 1, 2, 4, 0, 1])


def failed(api, first, second, lost):
    rows = [("old", r, x) for r, x in enumerate(first, 1)]
    rows += [("new", r, x) for r, x in enumerate(second, 1) if r - 1 not in lost]
    systems = {"dataset": api.upload_rows("scenario,run,wait", rows), "by": ["scenario"]}
    return api.answer("comparisons/many", systems=systems)


@pytest.mark.parametrize("shared", [True, False])
def test_a_winner_by_failed_runs_is_in_doubt(api, shared):
    new = OTHER + OTHER[::-1] / 100 - 0.1 if shared else OTHER[::-1]
    answer = failed(api, OTHER, new, np.argsort(new)[-16:])
    assert answer["result"]["comparisons"][0]["verdict"] == "first_larger"
    assert warning(answer, "missing_replications")["severity"] == "doubt"


@pytest.mark.parametrize("lost", [[3, 11], range(10, 20)])
def test_a_clear_winner_survives_lost_runs_with_a_caution(api, lost):
    answer = failed(api, OTHER[:20], OTHER[20:] - 6, lost)
    found = warning(answer, "missing_replications")
    assert (found["severity"], answer["trusted"]) == ("caution", True)
    assert f'"new" lacks runs {lost[0] + 1}' in found["message"]


def test_runs_numbered_through_all_scenarios_are_missing_only_where_skipped(api):
    def found(skipped):
        rows = [("ab"[r // 10], r, OTHER[r]) for r in range(20) if r != skipped]
        return api.warnings(OVERVIEW, dataset=api.upload_rows("scenario,run,wait", rows))

    assert ("missing_replications" in found(None), "missing_replications" in found(14)) == (
        False,
        True,
    )


def test_pooled_scenarios_are_in_doubt_unless_that_was_meant(api):
    rows = [(("real", "simulated")[r // 20], x) for r, x in enumerate(OTHER)]
    files = [
        ("file", (f"{name}.csv", "wait\n" + "\n".join(map(str, OTHER[part]))))
        for name, part in (("real", slice(20)), ("model", slice(20, 40)))
    ]
    from_files = api.http.post("/v1/datasets", files=files).json()["id"]
    one_file = api.upload_rows("source,wait", rows)

    def is_doubted(**column):
        answer = api.answer("validation/accuracy", model=column, system=10, tolerance=2)
        return bool(warning(answer, "mixed_scenarios")) and not answer["trusted"]

    assert is_doubted(dataset=one_file)
    assert is_doubted(dataset=from_files)
    assert not is_doubted(dataset=one_file, where={"source": "real"})
    assert not is_doubted(dataset=one_file, pool_scenarios=True)


@pytest.mark.parametrize("route", [SUMMARY, TWO, "comparisons/best", "planning/replications"])
def test_many_lost_runs_are_a_doubt_but_a_few_or_padding_are_not(api, rng, route):
    def severity(lost):
        data = [None if i in lost else x for i, x in enumerate(rng.normal(5, 1, 20))]
        return warning(api.answer(route, **BODIES[route](data)), "missing_values")["severity"]

    assert severity(range(1, 20, 4)) == "doubt"
    assert severity([3, 11]) == severity(range(10, 20)) == "caution"


def test_blank_rows_within_runs_are_not_lost_runs(api, rng):
    rows = [(i // 10, "" if i % 3 == 0 else x) for i, x in enumerate(rng.normal(5, 1, 100))]
    data = {"dataset": api.upload_rows("run,wait", rows), "column": "wait", "per_run": True}
    assert warning(api.answer(SUMMARY, data=data), "missing_values")["severity"] == "caution"


@pytest.mark.parametrize("unit", [1, -1, 1e-9])
def test_crashed_runs_that_were_logged_as_zero_are_doubted(api, unit):
    crashed = unit * np.array([6.3, 0, 7.0, 0, 6.8, 7.7, 0, 6.1, 0, 7.2])
    found = warning(api.answer(TWO, first=unit * OTHER, second=crashed), "outliers")
    assert (found["severity"], found["positions"]) == ("doubt", [1, 3, 6, 8])
    often_no_wait = unit * np.array([0.3, 0, 2.0, 0, 1.8, 0.7, 0, 4.1, 0, 1.2])
    assert not warning(api.answer(SUMMARY, data=often_no_wait), "outliers")


@pytest.mark.parametrize("wild", [9_999, 500])
def test_a_wild_value_among_counts_is_not_blamed_on_seeds(api, wild):
    answer = api.answer(SUMMARY, data=[1, 0, 0, 0, 1, 0, wild, 0, 1, 0, 0, 0])
    assert warning(answer, "outliers")["positions"] == [6]
    assert not warning(answer, "duplicate_replications")


def test_an_event_that_never_occurred_is_not_said_to_have_no_error(api):
    answer = api.answer(TWO, first=[1, 0, 0, 1, 0, 1, 0, 0], second=[0] * 8)
    assert "robust interval" in warning(answer, "zero_variance")["message"]
