"""Arena's and JaamSim's reports, and what the simulators' own files say of their values."""

import json

import pytest

from app.errors import Refusal
from tests.support import column, count_read, read, roles


def arena(number, wait, planned=3):
    return f"""
                     ARENA Simulation Results

                   Summary for Replication {number} of {planned}

Base Time Units: Minutes

                        TALLY VARIABLES

Identifier              Average   Half Width  Minimum    Maximum   Observations
_______________________________________________________________________________

Wait at desk 2          {wait}     (Insuf)    .00000     45.018        197
Never seen                  --         --         --         --          0
A name too long to leave room for any figures
                        1.{number}E+05    (Corr)     .00000     1.0000        12

                           COUNTERS

Identifier                Count   Limit
_______________________________________

Balks                        {number}  Infinite

                           OUTPUTS

Identifier               Value
_______________________________________

System.NumberOut        80.000
"""


CLOSING = """
                   Output Summary for 3 Replications

Identifier             Average    Half-width Minimum    Maximum # Replications
______________________________________________________________________________

System.NumberOut        80.000     .00000     80.000     80.000     3
"""
ERROR = """
A runtime error was detected at time 16.5 at the following block:

 *    1 18$             CREATE,1:

Maximum of 150 entities exceeded.
"""
REPORT = arena(1, "22.488") + arena(2, ".50000") + arena(3, "--") + CLOSING
EXPORT = """"Statistic Name","Statistic Type","Database Data Type","Rep 1","Rep 2"
"Part.TotalTime","TALLY AVERAGE","Total Time",5.25,6.5
"Part.NVATime","TALLY AVERAGE","NVA Time",0,0
"""


@pytest.mark.parametrize("mark", ".,")
def test_arena_s_report_has_a_row_a_replication(mark):
    table = read(REPORT.replace(".", mark))
    assert (table.format, table.row_kind) == ("arena", "run")
    assert column(table, "Wait at desk 2") == [22.488, 0.5, None]
    assert column(table, "A name too long to leave room for any figures") == [11e4, 12e4, 13e4]
    assert column(table, "Balks") == [1, 2, 3]
    assert table.named("other") == ["Never seen", f"System{mark}NumberOut"]


@pytest.mark.parametrize("order", [1, -1])
def test_arena_s_report_is_found_beside_a_long_trace(order):
    trace = "Entity 1 sent to next block".ljust(999) + "\n"
    table = read("".join([trace * 3_000, REPORT][::order]))
    assert column(table, "Wait at desk 2") == [22.488, 0.5, None]


def test_a_replication_that_ended_in_an_error_is_missing():
    table = read(arena(1, "1.5000") + arena(2, "2.5000") + ERROR + arena(3, ".10000"))
    assert column(table, "Wait at desk 2") == [1.5, 2.5, None]
    assert "150 entities" in table.notes[0]


def test_the_overview_of_one_replication_gives_its_figures(api):
    answer = api.answer("outputs/overview", dataset=api.upload(arena(1, "22.488", planned=1)))
    assert "22.49 in this run" in answer["summary"]


def test_arena_s_exports_are_scenarios_even_if_one_lacks_a_statistic():
    table = read(EXPORT, EXPORT + '"Oven.Utilization","DSTAT AVERAGE","Usage",0.5,0.75\n')
    assert column(table, "Part.TotalTime") == [5.25, 6.5] * 2
    assert column(table, "Oven.Utilization") == [None, None, 0.5, 0.75]
    assert table.named("scenario") == ["file"]


SETTINGS = "Simulation\tSoftwareName\tJaamSim\t-\nSimulation\tRunDuration\t60.0\tmin\n\n"


def jaamsim(title, idle, more=""):
    return (
        f"##### {title} #####\n\n{SETTINGS}*** Server ***\n\nOven\tStateTimes[Idle]\t{idle}\tmin\n"
        f"{more}Oven\tTotalTime\t60.0\tmin\nQ\tQueueLengthTimes[0]\t{idle}\tmin\n\n"
    )


REP = jaamsim("SCENARIO 1 - REPLICATION 1", 7.5) + jaamsim(
    "SCENARIO 2 - REPLICATION 1", 9.5, "Oven\tStateTimes[Breakdown]\t2.0\tmin\n"
)
LOG = SETTINGS + "".join(
    f"##### RUN {run} #####\n\nthis.SimTime/1[h]\tthis.obj\tthis.obj.TotalTime/1[h]\n"
    f"1.0\tPart_1\t0.5\n2.0\tPart_2\t{run}.5\n\n"
    for run in (1, 2)
)


def test_jaamsim_s_report_has_a_row_a_run():
    table = read(REP)
    assert column(table, "Scenario") == [1, 2]
    assert column(table, "Oven.StateTimes[Idle]") == [7.5, 9.5]
    assert column(table, "Oven.StateTimes[Breakdown]") == [0, 2]
    assert not any("QueueLengthTimes" in name for name in table.names)


def test_jaamsim_s_log_has_a_row_an_entity():
    table = read(LOG)
    assert (table.row_kind, table.named("entity")) == ("entity", ["this.obj"])
    assert column(table, "Replication") == [1, 1, 2, 2]
    assert column(table, "this.obj.TotalTime/1[h]") == [0.5, 1.5, 0.5, 2.5]


def test_jaamsim_s_log_may_be_saved_again_by_a_spreadsheet():
    saved = LOG.replace("\t", ";").replace("\n", ";;\n").replace(".5", ",5")
    assert column(read(saved), "this.obj.TotalTime/1[h]") == [0.5, 1.5, 0.5, 2.5]


@pytest.mark.parametrize("half_width", ["", "\t9.5"])
def test_jaamsim_s_closing_rows_need_no_labels(half_width):
    table = read(f"[Q].Wait\t\n1.5\t\n3.5\t\n2.5{half_width}\n4.0\t\n5.0\t\n4.5{half_width}\n")
    assert column(table, "[Q].Wait") == [1.5, 3.5, 4, 5]
    assert column(table, "Scenario") == [1, 1, 2, 2]


def test_jaamsim_s_first_run_is_no_row_of_units_for_lacking_a_value():
    assert len(read("[Q].Wait\t\nNaN\t\n1.5\t\n2.5\t\n").lines) == 3


def test_a_count_that_is_the_mean_by_chance_is_a_run():
    assert column(read("[Q].Count\t\n2.0\t\n4.0\t\n3.0\t\n"), "[Q].Count") == [2, 4, 3]


def behaviorspace(rows):
    lines = [["[run number]", "policy", "random-seed", "[step]", "cost"]]
    lines += [[run, *row[:2], 9, row[2]] for run, row in enumerate(rows, 1)]
    return "".join(",".join(f'"{cell}"' for cell in line) + "\n" for line in lines)


SEEDED = [(1, 1, 5.5), (1, 2, 7.5), (2, 1, 6.5), (2, 2, 8.5)]


def test_netlogo_s_seed_numbers_the_runs_and_copies_count_once():
    table = read(behaviorspace(SEEDED * 2))
    assert (table.named("replication"), table.row_kind) == (["random-seed"], "run")
    assert column(table, "cost") == [5.5, 7.5, 6.5, 8.5]
    assert "4 of 8 runs" in table.notes[0]


def test_a_seed_that_does_not_fix_the_run_numbers_nothing():
    table = read(behaviorspace([*SEEDED, (1, 1, 9.5)]))
    assert (roles(table)["[run number]"], len(table.lines)) == ("replication", 5)


def test_netlogo_s_error_is_a_missing_value():
    table = read(behaviorspace([*SEEDED, (2, 3, "<RuntimePrimitiveException>")]))
    assert column(table, "cost") == [5.5, 7.5, 6.5, 8.5, None]
    assert "1 of 5 cells" in table.notes[0]


def test_netlogo_s_lines_may_be_quoted_again():
    lines = [line.replace('"', "", 2) for line in behaviorspace(SEEDED).splitlines()]
    table = read("".join('"' + line.replace('"', '""') + '"\n' for line in lines))
    assert column(table, "cost") == [5.5, 7.5, 6.5, 8.5]


RUN = "version 3\nrun G-0\nattr configname G\nattr repetition 0\n"
STAYS = RUN + "scalar A stay 5\nscalar A total 3\nscalar A stay 7\nscalar A stay 5\n"


def test_a_scalar_recorded_many_times_keeps_every_value_once():
    for table in (read(STAYS), read(STAYS, STAYS)):
        assert column(table, "A.stay") == [5, 7, 5]
        assert column(table, "A.total") == [3, None, None]


@pytest.mark.parametrize(
    ("mode", "kind", "values"),
    [
        ("sample-hold", "level", [0.5, 2.5, 1.5]),
        ("backward-sample-hold", "level", [2.5, 1.5, 1.5]),
        ("none", "observations", [0.5, 2.5, 1.5]),
        ("linear", None, [0.5, 2.5, 1.5]),
    ],
)
def test_a_vector_s_interpolation_says_its_kind(mode, kind, values):
    vector = f"vector 0 A v TV\nattr interpolationmode {mode}\n0 0 0.5\n0 1 2.5\n0 9 1.5\n"
    table = read(RUN + vector)
    assert (table.series_kind("A.v"), column(table, "A.v")) == (kind, values)


def test_a_stored_level_is_weighted_by_time(api):
    values = "".join(f"0 {10 * i} 0.5\n0 {10 * i + 9} 10.5\n" for i in range(200))
    content = f"{RUN}vector 0 A power TV\nattr interpolationmode sample-hold\n{values}"
    dataset = api.http.post("/v1/datasets", content=content).json()["id"]
    result = api.http.post("/v1/outputs/overview", json={"dataset": dataset}).json()["result"]
    assert result["measures"][0]["scenarios"][0]["mean"]["estimate"] == pytest.approx(1.5, 0.05)


def omnetpp_json(*delays):
    vector = {"module": "A", "name": "q", "time": [1, 2], "value": [3, 4]}
    runs = {
        f"G-{i}": {
            "attributes": {"configname": "G", "repetition": "0", "iterationvars": f"$0={i}"},
            "itervars": {},
            "scalars": [{"module": "A", "name": "delay", "value": value} for value in values],
            "statistics": [{"module": "A", "name": "size", "count": 4, "mean": 2.5}],
            "vectors": [vector | {"attributes": {"interpolationmode": "sample-hold"}}],
        }
        for i, values in enumerate(delays)
    }
    return json.dumps(runs, indent=4)


def test_omnetpp_s_json_export():
    table = read(omnetpp_json([1.5], [2.5]))
    assert (table.format, column(table, "A.delay")) == ("omnetpp", [1.5, 2.5])
    assert column(table, "A.size:mean") == [2.5, 2.5]
    assert read(omnetpp_json([1.5], [2.5]), sheet="vectors").series_kind("A.q") == "level"
    assert column(read(omnetpp_json([1.5])), "A.q") == [3, 4]


BROKEN = [
    (ERROR + arena(1, "1.5000"), "runtime error at time 16.5.*150 entities"),
    (ERROR, "150 entities"),
    (REPORT[: REPORT.rindex("Balks")], "Replication 3.*cut short"),
    (REPORT + REPORT, "several Arena reports"),
    ("ARENA Simulation Results\n" + CLOSING, "no statistics of single replications"),
    (EXPORT.replace("5.25", "5,25"), "commas may mark decimals"),
    (LOG.rstrip()[:-4], "cut short"),
    ("Scenario\tReplication\t[A].X\t\n1\t1\t[A].X\t\n1\t2\t[A].X\t\n1\t\t0.0\t\n", "no results"),
    (omnetpp_json([1.5, 2.5], [1.5, 2.5]), "all runs under each run"),
    (omnetpp_json([1.5]).replace('"module"', '"m"'), "usual fields"),
]


@pytest.mark.parametrize(("content", "message"), BROKEN, ids=[each[1] for each in BROKEN])
def test_a_report_without_sound_results_says_why(content, message):
    with pytest.raises(Refusal, match=message):
        read(content)


@pytest.mark.parametrize(
    "content",
    [REPORT, EXPORT, REP, LOG, STAYS, behaviorspace(SEEDED), omnetpp_json([1.5])],
    ids=len,
)
def test_mangled_reports_are_read_or_refused(content):
    assert count_read(content.encode(), tries=150) > 0
