"""The one description of an answer."""

import json
import re

import pytest

from app.analyses.catalog import CATALOG
from app.reports import words
from app.reports.figures import cell
from app.reports.views import view_of
from app.store.models import DatasetRecord


def interval(estimate, lower, upper, /, **robust):
    return {"estimate": estimate, "lower": lower, "upper": upper, "robust": robust or None}


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (interval(12.34567, 11.11111, 13.58023), "12.3 (11.1 to 13.6)"),
        (interval(1234567.8, 1230000.1, 1239135.5), "1,234,600 (1,230,000 to 1,239,100)"),
        (interval(0.5, 0.4991234, 0.5008766), "0.50000 (0.49912 to 0.50088)"),
        (interval(5.0, 4.0, 6.0, lower=4.0, upper=9.0), "5.0 (4.0 to 6.0; robust: 4.0 to 9.0)"),
        (interval(5.0, 4.0, 6.0, lower=3.9, upper=6.1), "5.0 (4.0 to 6.0)"),
        (interval(5.0, None, 6.5), "5.0 (at most 6.5)"),
        (interval(0, 0, 0), "0"),
        ({"statistic": 9.1, "p_value": 1e-9}, "p under 0.001"),
        (
            {"family": "gamma", "shape": 2.00049, "scale": 3.0, "shift": 0},
            "gamma (shape 2, scale 3)",
        ),
    ],
)
def test_figures_are_rounded_to_what_they_are_worth(value, text):
    assert cell(value) == text


def as_a_browser_sends_it(answer):
    def number(digits):
        return int(value) if (value := float(digits)).is_integer() else value

    return json.loads(json.dumps(answer), parse_float=number)


@pytest.mark.parametrize("name", CATALOG)
def test_every_answer_reads_without_code_names(api, name):
    answer = api.answer(name, "?charts=true", **CATALOG[name].example)
    assert "`" not in answer["summary"]
    view = view_of(as_a_browser_sends_it(answer), {}, {})
    sentences = [view.title, view.verdict, view.summary, view.method]
    sentences += [each.message for each in view.warnings]
    sentences += [text for table in view.tables for text in (table.caption, *table.header)]
    assert [each for each in sentences if re.search(r"`|[a-z]_[a-z]|[a-z]s/[a-z]", each)] == []
    cells = [text for table in view.tables for row in table.rows for text in row]
    assert [each for each in cells if re.search(r"\d{7}|estimate ", each)] == []
    parts = [*view.layout.parts, *view.layout.further]
    assert sorted(i for part in parts for i in view.charts_of(part)) == [*range(len(view.charts))]


def test_names_become_labels_but_for_the_users_own():
    said = words.plain('Set `design` to `welch` for "`n` inputs/fit", or try inputs/fit.')
    title = CATALOG["inputs/fit"].title
    assert said == f'Set “pairing” to “independent” for "`n` inputs/fit", or try “{title}”.'


def test_a_title_names_the_question_and_its_data(api):
    name = "validation/accuracy"
    request = {
        "model": {"dataset": "1", "column": "wait", "where": {"nurses": 5.0}},
        "system": {"dataset": "2", "column": "left", "minus": "came"},
    }
    files = {
        "1": DatasetRecord(name="a.csv", columns=[]),
        "2": DatasetRecord(name="b.csv", columns=[{"name": "left", "type": "timestamp"}]),
    }
    view = view_of(api.answer(name, **CATALOG[name].example), request, files)
    assert view.title == (
        "Is the model close enough to the real system? — "
        "wait (nurses = 5), from a.csv; left − came in seconds, from b.csv"
    )


@pytest.mark.parametrize("name", CATALOG)
def test_a_card_is_made_of_any_result(api, name):
    """An imported answer need not have the fields of today's."""
    answer = {"analysis": name, "summary": "s", "warnings": [], "charts": None, "id": None}
    odd = {"candidates": [1, {"a": [[None], 2]}], "periods": {"lower": "<b>"}}
    huge = {"p_value": 10**400, "power": 10**400, "mean": interval(10**400, 0, 1)}
    for result in ({}, odd, huge):
        card = {"answer": answer | {"version": "0", "result": result}, "request": {}}
        response = api.http.post("/page/card", json=card)
        assert (response.status_code, "<b>" in response.text) == (200, False)
