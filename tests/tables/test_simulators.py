import csv
import io
import time

import pytest

from app.errors import Refusal
from tests.support import column, count_read, read, roles

BANNER = """"BehaviorSpace results (NetLogo 6.4.0)"
"ants.nlogo"
"crowding"
"01/02/2026 10:00:00:000 +0000"
"min-pxcor","max-pxcor","min-pycor","max-pycor"
"-5","5","-5","5"
"""
TABLE = (
    BANNER
    + """"[run number]","wind?","rate","[step]","food"
"1","true","0.5","0","9.5"
"1","true","0.5","1","7.5"
"2","true","1.5","0","8.5"
"""
)
STEPS_BEFORE_6_4 = (
    BANNER
    + """"[run number]","1","2"
"wind?","true","true"
"rate","0.5","1.5"
"[reporter]","food","food"
"[final]","7.5","8.5"
"[steps]","1","0"

"[all run data]","food","food"
,"9.5","8.5"
,"7.5",
"""
)
STEPS = (
    BANNER
    + """"[run number]","1","1","2","2"
"wind?","true",,"true",
"rate","0.5",,"1.5",
"[total steps]","1","1","0","0"

"[all run data]","[step]","food","[step]","food"
,"0","9.5","0","8.5"
,"1","7.5",,
"""
)
FINAL = (
    BANNER
    + """"[run number]","1","1","2","2"
"rate","0.5",,"1.5",
"[steps]","40","40","55","55"

"[initial & final values]","food","ants","food","ants"
,"7.5","3","8.5","4"
"""
)
JAAMSIM = (
    "Scenario\tReplication\t[Queue].AverageQueueTime\t\t[Server].Utilisation\t\n"
    + "1\t1\t2.0[h]\t\t0.5\t\n1\t2\t4.0[h]\t\t0.7\t\n1\t\t3.0\t12.7\t0.6\t1.3\n"
)
OLD_JAAMSIM = (
    "[Simulation].RunIndex(1)\t[Simulation].RunIndex(2)\t[Queue].AverageQueueTime\n-\t-\tmin\n"
    + "".join(f"{s}.0\t{r}.0\t{s + r}.5\n" for s in (1, 2) for r in (1, 2, 3))
)
SCA = """version 3
run Net-{run}-20260102-10:00:00-7
attr configname Net
attr repetition {repetition}
itervar load {load}
config **.rate 5

par Net.sink typename "\\"Sink\\""
scalar Net.sink "end to end:mean" {value}
attr unit s
statistic Net.queue wait:stats
field count 10
field mean 0.25
"""
RECORDS = """run,type,module,name,attrname,attrvalue,value,vectime,vecvalue
a,runattr,,,repetition,0,,,
a,itervar,,,load,0.5,,,
a,scalar,Net.sink,delay:mean,,,1.5,,
b,runattr,,,repetition,1,,,
b,itervar,,,load,0.5,,,
b,scalar,Net.sink,delay:mean,,,2.5,,
"""


def resaved(text, delimiter):
    """As a spreadsheet saves it: padded, unquoted, and in its own spelling."""
    rows = list(csv.reader(io.StringIO(text)))
    width, file = max(map(len, rows)), io.StringIO()
    respelt = [
        [
            cell.replace("true", "TRUE").replace(".", "," if delimiter == ";" else ".")
            for cell in row
        ]
        for row in rows
    ]
    csv.writer(file, delimiter=delimiter).writerows(
        row + [""] * (width - len(row)) for row in respelt
    )
    return file.getvalue()


@pytest.mark.parametrize("text", [TABLE, STEPS, STEPS_BEFORE_6_4])
@pytest.mark.parametrize("delimiter", [None, ",", ";"])
def test_netlogo_results_at_every_step(text, delimiter):
    table = read(resaved(text, delimiter) if delimiter else text)
    assert [column(table, name) for name in table.names] == [
        [1, 1, 2],
        ["true"] * 3,
        [0.5, 0.5, 1.5],
        [0, 1, 0],
        [9.5, 7.5, 8.5],
    ]
    assert list(roles(table).values()) == ["replication", "scenario", "scenario", "time", "measure"]


def test_netlogo_final_values_and_a_step_that_is_an_outcome():
    table = read(FINAL)
    assert (column(table, "ants"), column(table, "[step]")) == ([3, 4], [40, 55])
    assert roles(table)["[step]"] == "measure"


def test_a_netlogo_spreadsheet_is_limited_by_its_own_size(set_limit):
    set_limit("columns", 10)
    assert column(read(FINAL), "ants") == [3, 4]
    set_limit("cells", 22)
    with pytest.raises(Refusal, match="MAX_CELLS"):
        read(FINAL)


@pytest.mark.parametrize(
    "text",
    [
        TABLE[:-12],
        FINAL[:-12],
        FINAL[:-25],
        BANNER,
        JAAMSIM.partition("\t\t0.7")[0][:-3],
        SCA.partition(" {value}")[0],
    ],
)
def test_a_file_that_was_cut_short_is_refused(text):
    with pytest.raises(Refusal, match=r"cut short|interrupted"):
        read(text)


def test_jaamsim_loses_its_summary_rows_and_units():
    table = read(JAAMSIM)
    assert [column(table, name) for name in table.names] == [[1, 1], [1, 2], [2, 4], [0.5, 0.7]]
    assert list(roles(read(OLD_JAAMSIM)).values()) == ["scenario", "replication", "measure"]


def test_a_long_cell_is_read_in_little_time():
    started = time.process_time()
    read(f"[Queue].Length\tnote\n1\t{'e' * 30_000}!")
    assert time.process_time() - started < 2


def test_omnetpp_scalar_files_become_a_row_a_run():
    files = [SCA.format(run=i, repetition=i % 2, load=i // 2, value=i + 0.5) for i in range(4)]
    table = read(*files)
    assert column(table, "Net.sink.end to end:mean") == [0.5, 1.5, 2.5, 3.5]
    assert [roles(table)[name] for name in ("load", "repetition", "Net.queue.wait:stats:mean")] == [
        "scenario",
        "replication",
        "measure",
    ]
    with pytest.raises(Refusal, match="same repetition"):
        read(files[0], files[0].replace("-7\n", "-8\n"))


@pytest.mark.parametrize(
    "text",
    [
        RECORDS,
        "run,load,repetition,Module,Name,Value\na,0.5,0,Net.sink,delay:mean,1.5\nb,0.5,1,Net.sink,delay:mean,2.5",
        "run,load,repetition,Module,delay:mean\na,0.5,0,Net.sink,1.5\nb,0.5,1,Net.sink,2.5",
    ],
)
def test_omnetpp_exports(text):
    table = read(text)
    assert [column(table, name) for name in ("load", "repetition", "Net.sink.delay:mean")] == [
        [0.5, 0.5],
        [0, 1],
        [1.5, 2.5],
    ]


@pytest.mark.parametrize(
    "text",
    [
        "run,type,module,name,attrname,attrvalue,vectime,vecvalue\n"
        "a,vector,Net.q,len:vector,,,0 2.5,1 3",
        "version 3\nrun a\nattr repetition 0\n"
        "vector 0 Net.q len:vector ETV\n0\t1\t0\t1\n0\t9\t2.5\t3\n",
        "len:vector Net.q (#0),\n0,1\n2.5,3",
    ],
)
def test_omnetpp_vectors(text):
    table = read(text)
    assert [column(table, "time"), column(table, "Net.q.len:vector")] == [[0, 2.5], [1, 3]]


@pytest.mark.parametrize("name", ["time", "run"])
def test_an_omnetpp_variable_is_not_lost_to_a_column_of_its_name(name):
    text = "run r{0}\nitervar {1} {0}\nvector 0 Net.q len:vector ETV\n0\t1\t0.5\t1\n"
    table = read(text.format(10, name), text.format(20, name))
    assert (column(table, f"${name}"), roles(table)[f"${name}"]) == ([10, 20], "scenario")
    assert (column(table, "run"), column(table, "time")) == (["r10", "r20"], [0.5, 0.5])


@pytest.mark.parametrize(
    "text", [TABLE, STEPS, FINAL, JAAMSIM, OLD_JAAMSIM, SCA, RECORDS], ids=range(7)
)
def test_mangled_results_are_read_or_refused(text):
    assert count_read(text.encode()) > 20
