import csv

import pytest
from scipy import stats

from app.analyses.catalog import CATALOG
from tests.support import BANK_FIRST, BANK_REVISED

CSV = {"Accept": "text/csv"}


def rows(response):
    assert response.headers["content-type"].startswith("text/csv"), response.text
    return list(csv.DictReader(response.content.decode("utf-8-sig").splitlines()))


@pytest.mark.parametrize("name", CATALOG)
def test_every_analysis_has_a_table(api, name):
    assert rows(api.http.post(f"/v1/{name}", json=CATALOG[name].example, headers=CSV))


def test_figures_are_unrounded_and_names_stay_text_also_once_stored(api):
    body = {"systems": {"=A1": BANK_FIRST, "-b": BANK_REVISED}, "design": "paired"}
    made = api.http.post(f"/v1/comparisons/many?study={api.study()}", json=body, headers=CSV)
    (row,) = rows(made)
    assert (made.status_code, row["first"], row["second"]) == (201, "'=A1", "'-b")
    expected = stats.ttest_rel(BANK_FIRST, BANK_REVISED).confidence_interval()
    ends = [float(row["difference_lower"]), float(row["difference_upper"])]
    assert ends == pytest.approx(list(expected), rel=1e-9)
    assert rows(api.http.get(made.headers["location"], headers=CSV)) == [row]


@pytest.mark.parametrize(("data", "trusted"), [([0] * 12, "false"), (BANK_FIRST, "true")])
def test_a_header_says_whether_to_trust_it(api, data, trusted):
    body = {"data": data, "half_width": 0.1}
    response = api.http.post("/v1/planning/replications", json=body, headers=CSV)
    assert response.headers["simverdict-trusted"] == trusted


@pytest.mark.parametrize("accept", ["application/json, text/csv", "text/csv;q=0", "*/*"])
def test_json_is_given_unless_csv_is_preferred(api, accept):
    response = api.http.post(
        "/v1/outputs/summary", json={"data": [1, 2]}, headers={"Accept": accept}
    )
    assert response.json()["result"]["n"] == 2
