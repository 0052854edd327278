import csv
import io

import pytest

CSV = {"Accept": "text/csv"}
LOG = (
    "id,type,arrival,wait\r\n"
    "1,Zoë,2026-03-01 08:00:00,0.30000000000000004\r\n"
    '2,"a, b",2026-03-01 08:00:01.250000,\r\n'
    "3,Zoë,,-1e-07\r\n"
)


def test_the_pages_hold_every_row_once(api):
    url = f"/v1/datasets/{api.upload(LOG)}/rows"
    first = api.http.get(url, params={"limit": 2}).json()
    last = api.http.get(url, params={"limit": 1, "cursor": first["next_cursor"]}).json()
    assert first["items"][1] == {"id": 2, "type": "a, b", "arrival": 1772352001.25, "wait": None}
    assert api.http.get(url).json() == {
        "items": first["items"] + last["items"],
        "next_cursor": None,
    }
    assert last["next_cursor"] is None
    assert api.http.get(url, params={"cursor": 10**17}).json()["items"] == []
    assert api.http.get(url, params={"cursor": "-1"}).status_code == 422


@pytest.mark.parametrize("text", [LOG, "\r\n".join(["x", *map(str, range(25_000)), ""])], ids=len)
def test_the_csv_is_the_whole_table(api, text):
    response = api.http.get(f"/v1/datasets/{api.upload(text)}/rows", headers=CSV)
    assert (response.headers["content-type"], response.text) == ("text/csv; charset=utf-8", text)


def test_text_stays_text_in_a_spreadsheet(api):
    texts = ["=1+1", "+a", "-a", "@SUM(A1)", "a;=1+1", "-", "a-b"]
    dataset = api.upload("\n".join(["x,=name", *(f"-2,{text}" for text in texts)]))
    answer = api.http.get(f"/v1/datasets/{dataset}/rows", headers=CSV).text
    numbers, cells = zip(*csv.reader(io.StringIO(answer)), strict=True)
    assert cells == ("'=name", "'=1+1", "'+a", "'-a", "'@SUM(A1)", "a;'=1+1", "-", "a-b")
    assert set(numbers) == {"x", "-2"}


@pytest.mark.parametrize(
    ("accept", "given"),
    [
        ("*/*", "application/json"),
        ("text/csv;q=0", "application/json"),
        ("application/json, text/csv;q=0.5", "application/json"),
        ("application/json;q=0.5, Text/CSV", "text/csv"),
    ],
)
def test_the_preferred_type_is_given(api, accept, given):
    response = api.http.get(f"/v1/datasets/{api.upload(LOG)}/rows", headers={"Accept": accept})
    assert response.headers["content-type"].startswith(given)


def test_each_listed_value_works_as_a_filter(api):
    settings = ["10", "0.1", "1e-7", "2", "off"]
    lines = [f"{each},{10 * i + run}" for i, each in enumerate(settings) for run in (0, 2)]
    dataset = api.upload("\n".join(["rate,wait", *lines]))
    values = api.http.get(f"/v1/datasets/{dataset}/values?column=rate").json()
    assert values["count"] == 5
    picked = ({"dataset": dataset, "column": "wait", "where": {"rate": v}} for v in values["items"])
    means = [api.result("outputs/summary", data=each)["mean"]["estimate"] for each in picked]
    assert means == [21, 11, 31, 1, 41]
    assert '"rate"' in api.http.get(f"/v1/datasets/{dataset}/values?column=rat").json()["detail"]


def test_the_combinations_are_the_groups_that_exist(api):
    rows = [f"{a},{b},{x}" for a, b in ((2, "x"), (1, "y"), (2, "z")) for x in (1, 2, 4)]
    dataset = api.upload("\n".join(["a,b,wait", *rows]))
    items = api.http.get(f"/v1/datasets/{dataset}/values?column=a&column=b").json()["items"]
    assert items == ["a=1, b=y", "a=2, b=x", "a=2, b=z"]
    systems = {"dataset": dataset, "column": "wait", "by": ["a", "b"]}
    assert api.post("comparisons/many", systems=systems, control=items[2]).is_success


def test_rows_with_an_empty_cell_make_no_combination(api):
    dataset = api.upload("a,b,c\n,1,\nx,2,\ny,,\n")
    url = f"/v1/datasets/{dataset}/values?column=a&column=b"
    assert api.http.get(url).json() == {"items": ["a=x, b=2"], "count": 1}
    assert api.http.get(f"{url}&column=c").json() == {"items": [], "count": 0}
