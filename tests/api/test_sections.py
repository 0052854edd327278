"""Titles, notes and the order of a report's sections."""

import re


def stocked(api):
    study = api.study()
    ids = [
        api.answer("outputs/summary", f"?study={study}", data=[i, i + 1])["id"] for i in range(3)
    ]
    for id, title in zip(ids, "ABC", strict=True):
        assert api.http.patch(f"/v1/analyses/{id}", json={"title": title}).json()["title"] == title
    return study, ids


def titles(api, study):
    report = api.http.get(f"/v1/studies/{study}/report").text
    return re.findall(r'href="#analysis-\d+">\d+\. ([^<]*)', report)


def test_sections_move_and_new_ones_come_last(api):
    study, (a, b, c) = stocked(api)
    api.http.patch(f"/v1/analyses/{c}", json={"position": 0})
    api.answer("outputs/summary", f"?study={study}", data=[1, 2])
    assert titles(api, study) == ["C", "A", "B", "What is the mean?"]
    api.http.patch(f"/v1/analyses/{a}", json={"position": 99})
    api.http.patch(f"/v1/analyses/{b}", json={"title": " "})
    assert titles(api, study) == ["C", "What is the mean?", "What is the mean?", "A"]


def test_a_change_leaves_the_answer_and_the_other_fields(api):
    _, (id, *_) = stocked(api)
    before = api.http.get(f"/v1/analyses/{id}").json()
    api.http.patch(f"/v1/analyses/{id}", json={"note": "Mine."})
    assert api.http.get(f"/v1/analyses/{id}").json() == before | {"note": "Mine."}


def test_an_export_keeps_them(api):
    study, (*_, last) = stocked(api)
    api.http.patch(f"/v1/analyses/{last}", json={"position": 1, "note": "Mine."})
    export = api.http.get(f"/v1/studies/{study}/export").content
    copy = api.http.post("/v1/studies/import", content=export).json()["id"]
    assert titles(api, copy) == ["A", "C", "B"]
    assert "Mine." in api.http.get(f"/v1/studies/{copy}/report").text


def test_a_job_in_no_study_has_no_position(api):
    job = api.job("outputs/summary", data=[1, 2])
    refused = api.http.patch(f"/v1/analyses/{job}", json={"position": 0})
    assert (refused.status_code, refused.json()["errors"][0]["pointer"]) == (422, "/position")
