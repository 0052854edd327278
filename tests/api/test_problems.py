import pytest

SUMMARY = "outputs/summary"


@pytest.mark.parametrize(
    ("body", "pointer", "says"),
    [
        ('{"data": [1, NaN, 3]}', "/data/1", "null"),
        ('{"data": [1, 1e999]}', "/data/1", "not numbers"),
        ('{"data": [1, 1' + "0" * 400 + "]}", "/data/1", "number"),
        ('{"data": [1, true]}', "/data/1", "not true"),
        ('{"data": [1, "1.5"]}', "/data/1", 'not the text "1.5"'),
        ('{"data": [1, 2], "confidence": 95}', "/confidence", "For 95%, send 0.95"),
        ('{"data": [1, 2], "confidence": 1}', "/confidence", "below 1"),
        ('{"data": [1, 2], "confidance": 0.9}', "/confidance", 'Did you mean "confidence"?'),
        ('{"dta": [1, 2]}', "/dta", 'Did you mean "data"?'),
        ('{"data": [1, 2], "a/b": 1}', "/a~1b", '"data", "confidence"'),
        ('{"data": {"n": 5, "mean": 1, "stdev": 1}}', "/data/stdev", '"std"'),
        ("{}", "/data", "each independent replication"),
        ("[1, 2]", "", "an object"),
        ('{"data": [1, 2', "", "not JSON"),
        ("", "", "not JSON"),
        ('{"data": "\\ud800"}', "", "not JSON"),
        (b"\xff\xfe", "", "UTF-8"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_bad_body_is_pointed_at_with_its_cure(api, body, pointer, says):
    response = api.http.post(f"/v1/{SUMMARY}", content=body)
    problem = response.json()
    assert (response.status_code, problem["code"]) == (422, "invalid_request")
    assert response.headers["content-type"] == "application/problem+json"
    assert problem["errors"][0]["pointer"] == pointer
    assert says in problem["detail"]


def test_many_bad_values_are_one_error(api):
    assert len(api.post(SUMMARY, data=["1"] * 10_000).json()["errors"]) == 1


def test_a_misspelt_query_parameter_is_not_ignored(api):
    assert '"study"' in api.refusal(SUMMARY, "?studdy=1", data=[1, 2], at="?studdy")
    assert "true or false" in api.refusal(SUMMARY, "?charts=please", data=[1, 2], at="?charts")


def test_a_wrong_route_or_method_is_a_problem_too(api):
    assert "/v1/outputs/summary" in api.refusal("output/sumary", code="not_found")
    response = api.http.get(f"/v1/{SUMMARY}")
    assert response.json()["code"] == "method_not_allowed"
    assert "It takes OPTIONS, POST" in response.json()["detail"]


@pytest.mark.parametrize("chunked", [False, True])
def test_a_body_past_the_limit_is_refused(api, set_limit, chunked):
    set_limit("body_bytes", 100)
    body = b'{"data": [1, 2]}'.ljust(101)
    response = api.http.post(f"/v1/{SUMMARY}", content=iter([body]) if chunked else body)
    assert (response.status_code, response.json()["code"]) == (413, "too_large")
    assert api.http.post(f"/v1/{SUMMARY}", content=body[:100]).status_code == 200


def test_values_are_counted_over_the_whole_request(api, set_limit):
    set_limit("values", 5)
    detail = api.refusal("comparisons/two", first=[1, 2, 3], second=[1, 2, 3], code="too_large")
    assert "SIMVERDICT_MAX_VALUES" in detail


@pytest.mark.parametrize("body", [{"data": [1, 2, 4]}, {"data": [1]}, {"dta": []}])
def test_a_default_in_the_query_changes_nothing(api, body):
    short, long = (api.post(SUMMARY, query, **body) for query in ("", "?charts=false"))
    assert (short.status_code, short.content) == (long.status_code, long.content)
    assert short.headers.keys() == long.headers.keys()


def test_a_distribution_in_another_form_is_shown_the_right_one(api):
    assert '{"family": ' in api.refusal("inputs/describe", distribution="TRIA(5,10,30)")
    candidate = {"distribution": {"family": "exponential", "mean": 2}, "rejected": False}
    model = {"type": "iid", "distribution": candidate}
    detail = api.refusal("inputs/generate", at="/model/distribution", model=model, n=1)
    assert 'only the "distribution"' in detail
