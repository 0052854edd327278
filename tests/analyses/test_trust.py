"""Each warning code, what its severity does to the answer, and what the overview passes on."""

import json

import numpy as np
import pytest

from app.analyses.catalog import CATALOG
from app.warnings import WarningCode
from openapi.write import WARNINGS_PAGE, warnings_table
from tests.support import DOUBT, INSPECTION, INSPECTION_PAIRED, ROOT, groups, waits

rng = np.random.default_rng(7)
NOISE = rng.normal(10, 1, (4, 60))
SKEWED = rng.lognormal(size=(2, 40))
QUEUE = waits(rng, 400, 0.8)
RISING = np.arange(600.0) / 50 + rng.normal(size=600)
LEVELS = np.repeat([1, 2, 3, 4], 6)
EXPONENTIAL = {"family": "exponential", "mean": 1}
SUMMARY, STEADY, TWO = "outputs/summary", "outputs/steady-state", "comparisons/two"
FIT, METAMODEL, OVERVIEW = "inputs/fit", "comparisons/metamodel", "outputs/overview"


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def column(text, **fields):
    """Its `dataset` is the file's text until `uploaded` replaces that by an id."""
    return {"dataset": text, **fields}


def uploaded(api, node):
    if not isinstance(node, dict):
        return node
    return {k: api.upload(v) if k == "dataset" else uploaded(api, v) for k, v in node.items()}


def example(route, **changes):
    return route, CATALOG[route].example | changes


TWO_SCENARIOS = table("scenario,run,wait", [(s, r, NOISE[s, r]) for s in (0, 1) for r in range(30)])
TWO_SERIES = table("scenario,wait", [("ab"[s], x) for s in (0, 1) for x in NOISE[s]])
UNNUMBERED = table("scenario,wait", [("ab"[s], x) for s in (0, 1) for x in NOISE[s, :8]])
UNEVEN = table("time,queue", zip(np.cumsum(SKEWED[0]), np.arange(40) % 3, strict=True))
ARRIVALS = table("arrival", np.c_[np.cumsum(np.r_[SKEWED[0], 5_000, SKEWED[1]])])
COLLINEAR = groups(np.arange(12), np.arange(12) + rng.normal(0, 0.05, 12))
RUSH_GAPS = np.random.default_rng(1).exponential(np.repeat([1, 5, 1], 80))
FIT_ARRIVALS = "inputs/arrivals"
INTERVAL_TEST = "validation/interval-test"
RAISED_BY = {
    "unusual_level": example(SUMMARY, confidence=0.05),
    "confidence_lowered": example("outputs/joint", alphas=[0.2, 0.2]),
    "missing_values": (SUMMARY, {"data": [*NOISE[0], None]}),
    "mixed_scenarios": (STEADY, {"runs": column(TWO_SERIES, by=["scenario"])}),
    "repeated_replications": (SUMMARY, {"data": column(TWO_SCENARIOS)}),
    "duplicate_replications": (SUMMARY, {"data": np.tile(NOISE[0, :5], 3)}),
    "missing_replications": (OVERVIEW, {"dataset": TWO_SCENARIOS.replace("\n1,7,", "\n1,31,")}),
    "failed_runs": (SUMMARY, {"data": column("run,status,wait\n1,ok,3\n2,failed,5\n3,ok,4")}),
    "mixed_units": (SUMMARY, {"data": column("run,unit,wait\n1,s,90\n2,min,2\n3,s,70")}),
    "outliers": (SUMMARY, {"data": [*NOISE[0], 100]}),
    "paired_by_row_order": (
        "comparisons/many",
        {"systems": column(UNNUMBERED, by=["scenario"]), "design": "paired"},
    ),
    "assumed_kind": (STEADY, {"runs": column(UNEVEN, column="queue")}),
    "assumed_layout": (OVERVIEW, {"dataset": "run,wait\n1,3\n2,5\n3,4\n1,8\n2,7\n3,9.5"}),
    "one_run_each": (OVERVIEW, {"dataset": "scenario,wait\na,3\nb,5\nc,4"}),
    "gaps_taken": (OVERVIEW, {"dataset": ARRIVALS}),
    "long_gaps": (SUMMARY, {"data": column(ARRIVALS, gaps=True)}),
    "unfinished": (
        SUMMARY,
        {"data": column("came,left\n1,3\n2,5\n4,8\n6,", column="left", minus="came")},
    ),
    "skipped_measures": (OVERVIEW, {"dataset": "run,a,b\n1,2,3\n2,5,x\n3,4,4\n4,1,2"}),
    "few_observations": (SUMMARY, {"data": [1, 2, 4]}),
    "zero_variance": (SUMMARY, {"data": [0] * 10}),
    "autocorrelated": (SUMMARY, {"data": QUEUE}),
    "not_normal": (SUMMARY, {"data": SKEWED[0]}),
    "unequal_variances": (TWO, {"first": NOISE[0], "second": 4 * NOISE[1], "design": "pooled"}),
    "looks_paired": (TWO, {"first": INSPECTION, "second": INSPECTION_PAIRED}),
    "zeros": (FIT, {"data": np.round(rng.exponential(size=200), 1), "families": ["gamma"]}),
    "coarse_rounding": (FIT, {"data": np.round(NOISE[0]), "families": ["normal"]}),
    "negative_values": (FIT, {"data": NOISE[0] - NOISE[0].min() + 0.1, "families": ["normal"]}),
    "heavy_tail": (FIT, {"data": 1 / rng.gamma(1.2, size=200), "families": ["pearson5"]}),
    "mean_mismatch": (FIT, {"data": [1.0] * 9 + [2.0, 50.0], "families": ["lognormal"]}),
    "unseen_tail": (FIT, {"data": np.minimum(SKEWED[0], 1), "censored": SKEWED[0] > 1}),
    "looks_censored": (FIT, {"data": np.minimum(SKEWED[0], 1), "families": ["gamma"]}),
    "unguessed_spread": ("inputs/elicit", {"mean": 10, "median": 10}),
    "reversed_flags": (
        FIT,
        {"data": SKEWED[0], "censored": column(table("event", np.c_[np.arange(40) % 2]))},
    ),
    "time_varying": ("inputs/diagnose", {"data": RUSH_GAPS}),
    "overdispersed": (FIT_ARRIVALS, {"counts": [[20, 30], [90, 110], [45, 50]]}),
    "not_poisson": (FIT_ARRIVALS, {"times": np.arange(1, 200)}),
    "time_zone": (FIT_ARRIVALS, {"times": 1.7e9 + np.arange(9)}),
    "looks_like_gaps": (FIT_ARRIVALS, {"times": RUSH_GAPS}),
    "assumed_exposure": (FIT_ARRIVALS, {"counts": [[20, 30], [0, 0], [25, 28]]}),
    "guesses_missed": ("inputs/elicit", {"mean": 10, "std": 30, "families": ["exponential"]}),
    "rank_correlation": (
        "inputs/multivariate",
        {"variables": groups(1 / rng.gamma(1.2, size=200), rng.normal(size=200))},
    ),
    "repaired_correlation": (
        "inputs/norta",
        {"marginals": [EXPONENTIAL] * 3, "correlation": 1.6 * np.eye(3) - 0.6, "repair": True},
    ),
    "low_power": example("validation/t-test"),
    "empty_region": example(INTERVAL_TEST, lower=-0.01, upper=0.01),
    "forms_disagree": (
        INTERVAL_TEST,
        {
            "model": {"n": 4, "mean": 4.4, "std": 1},
            "system": {"n": 4, "mean": 0, "std": 1},
            "lower": -6,
            "upper": 6,
            "beta": 0.05,
        },
    ),
    "variance_mismatch": example(INTERVAL_TEST, known_variance=30),
    "unchecked_measures": example("validation/queue", service_variance=1),
    "singular_covariance": (
        "validation/simultaneous",
        {"measures": [{"name": name, "model": NOISE[0], "system": NOISE[1]} for name in "ab"]},
    ),
    "ties": (
        "validation/simultaneous",
        {"measures": [{"name": "a", "difference": [0] * 30 + [9]}], "method": "rank"},
    ),
    "worse_than_chance": example("validation/turing-test", correct=0),
    "mean_near_zero": ("planning/replications", {"data": NOISE[0] - 10, "relative_precision": 0.1}),
    "normal_approximation": example(SUMMARY, data={"n": 9, "mean": 4, "std": 1}),
    "warmup_before_start": (
        STEADY,
        {"runs": [{"times": np.arange(60) + 50, "values": NOISE[0]}], "warmup": 5},
    ),
    "unequal_lengths": (STEADY, {"runs": [*NOISE[:3], NOISE[3, :10]]}),
    "not_settled": ("outputs/warmup", {"runs": [RISING]}),
    "run_too_short": (STEADY, {"runs": [QUEUE]}),
    "correlated_batches": (STEADY, {"runs": [QUEUE], "method": "batch_means"}),
    "runs_disagree": (STEADY, {"runs": rng.normal([[0], [1], [2]], size=(3, 500))}),
    "crn_backfired": (TWO, {"first": NOISE[0], "second": NOISE[1] - NOISE[0], "design": "paired"}),
    "identical_systems": example("comparisons/sequential", systems=groups(NOISE[0], NOISE[0])),
    "unreliable_variance_test": (TWO, {"first": [*NOISE[0], 30], "second": NOISE[1]}),
    "lack_of_fit": (METAMODEL, {"factors": groups(LEVELS), "response": LEVELS**3 + NOISE[0, :24]}),
    "unexpected_sign": example(METAMODEL, expected_signs={"servers": "+"}),
    "extrapolation": (
        METAMODEL,
        {"factors": COLLINEAR, "response": np.subtract(*(g["data"] for g in COLLINEAR))},
    ),
    "collinear_factors": (METAMODEL, {"factors": COLLINEAR, "response": NOISE[0, :12]}),
}


def doubts(answer):
    return {each["code"] for each in answer["warnings"] if each["severity"] == "doubt"}


@pytest.mark.parametrize("code", WarningCode, ids=str)
def test_every_code_is_raised_with_a_severity_that_its_entry_allows(api, code):
    route, body = RAISED_BY[str(code)]
    answer = api.answer(route, **(body := uploaded(api, body)))
    warning = next(each for each in answer["warnings"] if each["code"] == str(code))
    assert warning["severity"] in (code.severity, code.doubt_when and "doubt")
    assert warning.get("pointer", "/").split("/")[1] in ("", *CATALOG[route].request.model_fields)
    assert answer["summary"].count(DOUBT) == bool(doubts(answer))


def test_a_warning_points_at_the_sample_concerned(api):
    answer = api.answer("comparisons/many", systems=groups(NOISE[0], QUEUE, NOISE[1]))
    (doubt,) = [each for each in answer["warnings"] if each["severity"] == "doubt"]
    assert (doubt["code"], doubt["pointer"]) == ("autocorrelated", "/systems/1/data")


@pytest.mark.parametrize(
    "runs",
    [
        [QUEUE],
        [RISING, RISING[::-1] - 9],
        RAISED_BY["runs_disagree"][1]["runs"],
        [*rng.normal(size=(3, 300)), rng.normal(size=40)],
    ],
)
def test_the_overview_doubts_what_steady_state_doubts(api, runs):
    rows = [(r, step, x) for r, run in enumerate(runs) for step, x in enumerate(run)]
    dataset = api.upload(table("run,step,wait", rows))
    inner = doubts(api.answer(STEADY, runs={"dataset": dataset, "time": "step"}))
    assert inner
    assert inner <= doubts(api.answer(OVERVIEW, dataset=dataset))


def test_the_overview_doubts_what_a_comparison_or_a_fit_doubts(api):
    rows = [(s, r, x, NOISE[0, r % 60] + r % 7) for s in "ab" for r, x in enumerate(QUEUE)]
    dataset = api.upload(table("scenario,run,wait,cost", rows))
    systems = {"dataset": dataset, "column": "wait", "by": ["scenario"]}
    overview = api.answer(OVERVIEW, dataset=dataset)
    assert (
        set()
        < doubts(api.answer("comparisons/best", systems=systems, goal="min"))
        <= doubts(overview)
    )
    assert overview["summary"].startswith(f'{DOUBT}: for "wait", ')

    dataset = api.upload(table("wait", np.c_[waits(rng, 4_000)]))
    inner = doubts(api.answer(FIT, data={"dataset": dataset}))
    assert set() < inner <= doubts(api.answer(OVERVIEW, dataset=dataset))


def test_the_docs_and_openapi_list_the_codes():
    assert warnings_table() in WARNINGS_PAGE.read_text(encoding="utf-8"), "run `make openapi`"
    document = json.loads((ROOT / "openapi/openapi.json").read_text(encoding="utf-8"))
    schemas = document["components"]["schemas"]
    known, later = schemas["Caveat"]["properties"]["code"]["anyOf"]
    assert (set(known["enum"]), later) == (set(RAISED_BY), {"type": "string"})
    closed = {
        name for name, schema in schemas.items() if schema.get("additionalProperties") is False
    }
    assert "SummaryRequest" in closed
    assert not closed & {"SummaryAnswer", "SummaryResult", "Caveat", "Gamma", "Problem", "Dataset"}
