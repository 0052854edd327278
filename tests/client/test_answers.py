import io
import json
import sys
from types import SimpleNamespace

import pytest

import simverdict

NAME = "<img src=x onerror=alert(1)>"


def test_an_answer_prints_as_its_summary_and_warnings(sv):
    answer = sv.outputs.summary(data=[4.1, None, 5.6, 4.8])
    assert str(answer).splitlines()[0] == answer.summary
    assert answer.warnings[0].message in str(answer)
    assert answer.charts is None
    assert json.loads(json.dumps(answer.to_dict()))["result"]["n"] == answer["result"].n == 3


def test_a_doubt_is_hard_to_miss_and_names_stay_text(sv):
    with pytest.warns(simverdict.SimverdictWarning, match="Do not rely") as caught:
        answer = sv.comparisons.many(systems={NAME: [1] * 5, "b": [2] * 5, "c": [3] * 5})
    assert caught[0].filename == __file__
    assert str(answer).startswith("*** NOT TRUSTED")
    assert NAME in str(answer)
    assert "NOT TRUSTED" in answer._repr_html_()
    assert "<img" not in answer._repr_html_()


def test_an_answer_prints_on_a_cp1252_console(sv, monkeypatch):
    answer = sv.comparisons.best(
        systems={"Łódź": [1, 2, 1.5], "b": [7, 9, 8]}, goal="min", indifference=1
    )
    monkeypatch.setattr(sys, "stdout", console := io.TextIOWrapper(io.BytesIO(), "cp1252"))
    print(answer, answer.result, simverdict.Record({"gap": "−2 ± 1"}), flush=True)
    shown = console.buffer.getvalue().decode("cp1252")
    assert r'"\u0141ód\u017a"' in shown
    assert "-2 ± 1" in shown


def test_a_notebook_gets_the_charts(sv, monkeypatch):
    shown = []
    notebook = SimpleNamespace(display=lambda bundle, raw: shown.append(bundle))
    monkeypatch.setitem(sys.modules, "ipykernel", notebook)
    monkeypatch.setitem(sys.modules, "IPython.display", notebook)
    sv.outputs.summary(data=[4.1, 3.2, 5.6, 4.8])._ipython_display_()
    text, chart, *_ = json.loads(json.dumps(shown))
    assert "text/html" in text
    assert "vega-lite" in chart["application/vnd.vegalite.v5+json"]["$schema"]


def test_a_field_comes_before_a_method_of_the_same_name():
    assert simverdict.Record({"values": [1, 2]}).values == [1, 2]
