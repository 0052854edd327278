import json

import pytest

from tests.support import ROOT

PATHS = json.loads((ROOT / "openapi" / "openapi.json").read_bytes())["paths"]
PAGES = ["/", "/docs", "/openapi.json", "/page/main.js", "/static-offline-docs/swagger-ui.css"]


def test_head_is_get_without_the_body(api):
    study = api.study()
    ids = {
        "studies": study,
        "datasets": api.upload("x\n1"),
        "analyses": api.job("outputs/summary", f"?study={study}", data=[1, 2]),
    }
    routes = [path for path in PATHS if "get" in PATHS[path] and path != "/metrics"]
    for path in [*PAGES, *routes]:
        url = path.format(id=ids[path.split("/")[2]]) if "{id}" in path else path
        head, get = (
            api.http.request(method, url, headers={"X-Request-ID": "a"})
            for method in ("HEAD", "GET")
        )
        assert (head.status_code, head.headers) == (200, get.headers), path
    assert 'method="HEAD",route="/v1/studies/{id}",status="200"' in api.http.get("/metrics").text


def test_head_is_guarded_as_get_is(api):
    assert api.http.head("/v1/studies", headers={"Host": "other.example"}).status_code == 403
    assert api.http.head("/v1/outputs/summary").status_code == 405


def test_allow_lists_every_method_of_an_address(api):
    for path, operations in (PATHS | {page: ["get"] for page in PAGES}).items():
        methods = {"OPTIONS", *map(str.upper, operations), *["HEAD"] * ("get" in operations)}
        for method, status in (("PUT", 405), ("OPTIONS", 204)):
            response = api.http.request(method, path.format(id="1"))
            allowed = set(response.headers["allow"].split(", "))
            assert (response.status_code, allowed) == (status, methods), path
    assert api.http.options("/v1/nothing").status_code == 404


@pytest.mark.parametrize(
    ("path", "status", "location"),
    [
        ("/v1/studies/?q=a%20b", 307, "/v1/studies?q=a%20b"),
        ("/v1/studies/a%3Fb//", 307, "/v1/studies/a%3Fb"),
        ("/v1/nothing/", 404, None),
        ("/page/", 404, None),
        ("/page/nothing.js/", 404, None),
    ],
)
def test_a_trailing_slash_is_redirected_without_naming_a_host(api, path, status, location):
    response = api.http.get(path, follow_redirects=False)
    assert (response.status_code, response.headers.get("location")) == (status, location)
