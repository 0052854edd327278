"""Random logs and sweeps are known for what they are, with rows, columns and names shuffled."""

import itertools

import numpy as np
import pytest
from pytest import approx

from app.analyses.outputs.overview.analysis import ANALYSIS
from app.analyses.outputs.overview.schemas import OverviewRequest
from app.errors import Refusal
from app.schemas.sources import Reader
from app.tables.layout.clocks import clocks_of
from tests.support import read

SEEDS = range(12)


def written(columns):
    rows = zip(*columns.values(), strict=True)
    return "\n".join(",".join(map(str, row)) for row in [columns, *rows])


def disguised(columns, rng, seed):
    """The table, and each column's new name. The seed's lowest bits say what is shuffled."""
    names = {name: name for name in columns}
    if seed & 1:
        names = {name: "".join(rng.choice(list("bfgkqvxz"), 7)) for name in columns}
    rows = np.arange(len(next(iter(columns.values()))))
    if seed & 2:
        rng.shuffle(rows)
    order = rng.permutation(list(columns))
    return read(written({names[n]: np.asarray(columns[n])[rows] for n in order})), names


def roles_in(table, names):
    found = {heading.name: heading.holds or heading.role for heading in table.headings}
    return {name: found[alias] for name, alias in names.items()}


def overview(table, **options):
    request = OverviewRequest.model_validate({"dataset": "file", **options})
    return ANALYSIS.perform(request, Reader(lambda _: table), charts=False)


def means(answer):
    return {m.name: [each.mean.estimate for each in m.scenarios] for m in answer.result.measures}


def severities(answer):
    return {each.code: each.severity for each in answer.warnings}


def queue(rng, n):
    came, service = rng.exponential(1, n).cumsum(), rng.exponential(0.6, n)
    began, free = np.empty(n), 0
    for i in range(n):
        began[i] = max(came[i], free)
        free = began[i] + service[i]
    return came, began, began + service


@pytest.mark.parametrize("seed", SEEDS)
def test_a_log_of_entities(seed):
    rng = np.random.default_rng(seed)
    runs, n = rng.integers(3, 6), rng.integers(60, 200)
    came, began, left = np.hstack([queue(rng, n) for _ in range(runs)])
    columns = {
        "run": np.repeat(np.arange(runs), n),
        "customer": np.tile(np.arange(1, n + 1), runs),
        "type": rng.choice(["car", "van"], runs * n, p=[0.7, 0.3]),
        "arrival": came,
        "start": began,
        "end": left,
        "wait": began - came,
    }
    table, names = disguised(columns, rng, seed)
    assert table.row_kind == "entity"
    expected = ["replication", "entity", "group", "time", "other", "other", "measure"]
    assert list(roles_in(table, names).values()) == expected
    assert clocks_of(table) == [names["arrival"], names["start"], names["end"]]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_log_of_events(seed):
    rng = np.random.default_rng(seed)
    n = rng.integers(60, 300)
    times = np.concatenate(queue(rng, n))
    order = np.argsort(times, kind="stable")[:-5]
    columns = {
        "patient": np.tile(np.arange(n), 3)[order],
        "pathway": np.tile(rng.choice(["minor", "major"], n), 3)[order],
        "event": np.repeat(["kommt", "beginnt", "geht"], n)[order],
        "time": times[order],
    }
    table, names = disguised(columns, rng, seed)
    assert table.row_kind == "event"
    assert list(roles_in(table, names).values()) == ["entity", "group", "event", "time"]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_sweep(seed):
    rng = np.random.default_rng(seed)
    levels, runs = rng.integers(2, 5), rng.integers(4, 9)
    grid = itertools.product(range(1, levels + 1), [0.25, 0.5], range(runs))
    servers, rate, run = np.array(list(grid)).T
    cost = 10 * servers + 40 * rate + rng.normal(size=len(run))
    columns = {"servers": servers, "rate": rate, "rep": run, "days": 0 * run + 30, "cost": cost}
    table, names = disguised(columns, rng, seed)
    expected = ["scenario", "scenario", "replication", "other", "measure"]
    assert (table.row_kind, list(roles_in(table, names).values())) == ("run", expected)
    answer = overview(table)
    assert sorted(means(answer)[names["cost"]]) == approx(sorted(cost.reshape(-1, runs).mean(1)))
    assert "comparisons/metamodel" in answer.summary


@pytest.mark.parametrize("seed", SEEDS)
def test_the_steps_of_a_sweep(seed):
    rng = np.random.default_rng(seed)
    rate, run, step = np.array(list(itertools.product([0.25, 0.5], range(3), range(60)))).T
    level = rate + 0.9**step + rng.normal(0, 0.01, len(step))
    table, names = disguised({"rate": rate, "run": run, "step": step, "level": level}, rng, seed)
    expected = ["scenario", "replication", "time", "measure"]
    assert (table.row_kind, list(roles_in(table, names).values())) == ("step", expected)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_frequency_table(seed):
    rng = np.random.default_rng(seed)
    beds, counts = np.unique(rng.poisson(6, 400), return_counts=True)
    table, names = disguised({"beds": beds, "freq": counts, "pct": counts / 4}, rng, seed)
    assert table.row_kind == "frequency"
    assert list(roles_in(table, names).values()) == ["measure", "count", "other"]


@pytest.mark.parametrize("seed", SEEDS)
def test_measurements_are_no_clocks_ids_or_settings(seed):
    rng = np.random.default_rng(seed)
    n = rng.integers(30, 300)
    wait = rng.exponential(5, n)
    columns = {"wait": wait, "stay": wait + rng.uniform(1, 2, n), "items": rng.poisson(3, n)}
    table, names = disguised(columns, rng, seed)
    assert (table.row_kind, set(roles_in(table, names).values())) == ("value", {"measure"})


def test_mesas_runs_are_numbered_by_their_iteration(rng):
    iteration, rate = np.array(list(itertools.product(range(3), [0.1, 0.2, 0.4]))).T
    columns = {"RunId": range(9), "iteration": iteration, "Step": [40] * 9, "rate": rate}
    table = read(written(columns | {"Peak": rate + rng.normal(0, 0.01, 9)}))
    assert (table.named("replication"), table.named("scenario")) == (["iteration"], ["rate"])


def test_agents_are_averaged_at_each_step(rng):
    step, agent = np.array(list(itertools.product(range(60), range(4)))).T
    columns = {"Step": step, "AgentID": agent, "Wealth": 5 + (-1) ** agent * 2}
    table = read(written(columns | {"Price": 3 + step % 2}))
    answer = overview(table)
    assert (answer.result.row_kind, answer.result.scenarios) == ("step", ["all"])
    expected = {"Wealth, standard deviation among agents": [2], "Price": approx([3.5], abs=0.03)}
    assert means(answer) == expected


def test_a_grid_of_means_is_not_ranked():
    header = "InstanceName,ReplicationsRequired,N_ExperimentControl,Wait_ExperimentResponse"
    answer = overview(read(f"{header}\nLean,20,2,20.5\nUsual,20,3,14\nRich,10,4,9.5"))
    assert severities(answer) == {"one_run_each": "caution"}
    assert answer.result.measures[0].lowest == ["Lean", "Usual", "Rich"]
    assert 'from 9.5 with "Rich" to 20.5 with "Lean"' in answer.summary


def test_a_setting_with_one_row_each_is_not_fitted():
    result = overview(read("servers,wait\n2,19.5\n3,8.1\n4,3.2\n5,1.4\n6,0.9")).result
    assert (result.scenarios, result.fits) == (["2", "3", "4", "5", "6"], [])


def test_a_column_for_each_scenario_and_its_corrections(rng):
    costs = rng.normal([[10], [20]], 1, (2, 12))
    table = read(written(dict(zip(["Current", "Proposed"], costs, strict=True))))
    answer = overview(table)
    assert means(answer) == {"value": approx(costs.mean(1))}
    assert "assumed_layout" in severities(answer)
    assert list(means(overview(table, roles={"Current": "measure"}))) == ["Current", "Proposed"]
    assert len(overview(table, row_kind="value").result.fits) == 2
    table = read(written(dict(zip("pq", costs, strict=True))))
    assert overview(table, roles=dict.fromkeys("pq", "scenario")).result.measures[0].lowest == ["p"]


def test_run_numbers_that_repeat_are_never_silently_a_series(rng):
    waits = rng.normal([[10], [20], [30]], 1, (3, 5))
    passes = read(written({"rep": np.tile(range(5), 3), "wait": waits.ravel()}))
    answer = overview(passes)
    assert means(answer) == {"wait": approx(waits.mean(1))}
    assert severities(answer)["assumed_layout"] == "caution"
    assert overview(passes, row_kind="step").result.kind == "series"
    blocks = read(written({"rep": np.repeat(range(5), 3), "wait": waits.T.ravel()}))
    assert severities(overview(blocks))["assumed_layout"] == "doubt"


def test_long_names_of_scenarios_keep_every_factor(rng):
    first, second, run = np.array(list(itertools.product([2, 3], [5, 7], range(4)))).T
    cost = 10 * first + second + rng.normal(0, 0.01, 16)
    table = read(written({"a" * 70: first, "staff": second, "run": run, "cost": cost}))
    assert f'"{"a" * 70}=2, staff=5"' in overview(table).summary


def test_correcting_the_kind_of_row_finds_the_roles_again(rng):
    kinds = rng.choice(["car", "van"], 80, p=[0.7, 0.3])
    table = read(written({"vehicle": kinds, "minutes": rng.gamma(4, 1, 80)}))
    assert (table.row_kind, table.named("group")) == ("entity", ["vehicle"])
    answer = overview(table, row_kind="run")
    assert answer.result.scenarios == list(dict.fromkeys(kinds))
    assert "Each row was taken as one run." in answer.summary
    with pytest.raises(Refusal, match="role `count`"):
        overview(table, row_kind="frequency")


def test_counts_and_rates_of_arrivals_are_no_clocks(rng):
    rate = np.tile(np.arange(1, 11) / 10, 5)
    came = rng.poisson(10_000 * rate)
    sweep = read(written({"arrival_rate": rate, "arrived": came, "completed": came - 3}))
    assert (sweep.row_kind, sweep.named("measure")) == ("run", ["arrived", "completed"])
    left = np.maximum(0, np.arange(50) - rng.poisson(2, 50))
    series = read(written({"time": rng.exponential(3, 50).cumsum(), "departures": left}))
    assert (series.row_kind, series.named("measure")) == ("step", ["departures"])


@pytest.mark.parametrize(
    "text",
    [
        "model,wait Base,9 Fast,6 Both,3.5",
        "frequency,buses,wait 5,12,2.5 10,6,5.2 15,4,7.7 20,3,10.4 30,2,15.8",
        "density,RunId,iteration,Step,burned 0.1,0,0,30,1.234 0.2,1,0,41,0.987 0.7,2,0,22,5.432",
    ],
)
def test_what_names_a_summarys_rows_is_the_scenario(text):
    table = read(text.replace(" ", "\n"))
    assert (table.row_kind, table.named("scenario")) == ("run", table.names[:1])


def test_a_counter_that_may_be_a_setting_is_pointed_out(rng):
    level, k = np.array(list(itertools.product([10, 20], range(1, 6)))).T
    table = read(written({"level": level, "k": k, "cost": level + rng.normal(size=10)}))
    assert severities(overview(table))["assumed_layout"] == "caution"
    assert len(overview(table, roles={"k": "scenario"}).result.scenarios) == 10


@pytest.mark.parametrize("seed_name", ["qq", "Seed", "semilla"])
@pytest.mark.parametrize("is_repeated", [False, True])
def test_run_numbers_by_any_name_are_found_beside_their_seeds(rng, seed_name, is_repeated):
    seeds = rng.integers(10**6, size=10)
    seeds[6] = seeds[5 if is_repeated else 6]
    columns = {
        "xx": np.repeat(["old", "new"], 10),
        "yy": np.tile(np.arange(1, 11), 2),
        seed_name: np.tile(seeds, 2),
        "zz": rng.normal(np.repeat([7, 4], 10)).round(3),
    }
    roles = [heading.role for heading in read(written(columns)).headings]
    if seed_name == "Seed" and not is_repeated:
        assert roles == ["scenario", "other", "replication", "measure"]
    else:
        assert roles == ["scenario", "replication", "other", "measure"]
