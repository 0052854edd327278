import json
import subprocess

import pytest

from app.store import keys
from app.store.database import Database
from tests.serving import in_process, serving
from tests.support import ASYNC, ROOT

PATHS = json.loads((ROOT / "openapi" / "openapi.json").read_text(encoding="utf-8"))["paths"]
ROUTES = [
    (method, path, operation)
    for path, methods in PATHS.items()
    if path.startswith("/v1/")
    for method, operation in methods.items()
]


def bearer(key):
    return {"Authorization": f"Bearer {key}"}


def test_every_route_is_closed_to_all_but_its_owner(empty_api, database_url):
    api, database = empty_api, Database(database_url)
    ids = {"studies": api.study(), "datasets": api.upload("x\n1\n2")}
    ids["analyses"] = api.job("outputs/summary", f"?study={ids['studies']}", data=[1, 2])
    first, other, revoked = (keys.create(database, name) for name in ("first", "other", "revoked"))
    keys.revoke(database, "revoked")

    for method, path, operation in ROUTES:
        url = path.format(id=ids.get(path.split("/")[2]))
        media = operation.get("requestBody", {}).get("content", {}).get("application/json", {})
        for headers in ({}, bearer("wrong"), bearer(revoked), bearer(keys.digest(first))):
            response = api.http.request(method, url, json=media.get("example"), headers=headers)
            assert (response.status_code, response.headers["www-authenticate"]) == (
                401,
                "Bearer",
            ), path
        takes_study = any(each["name"] == "study" for each in operation.get("parameters", []))
        for extra in ({}, ASYNC) if takes_study or "{id}" in path else ():
            target = url + f"?study={ids['studies']}" * takes_study
            response = api.http.request(
                method, target, json=media.get("example"), headers=bearer(other) | extra
            )
            assert response.status_code == 404, path

    api.http.headers.update(bearer(other))
    assert [
        api.http.get(f"/v1/{kind}").json()["items"] for kind in ("studies", "datasets", "analyses")
    ] == [[]] * 3
    column = {"dataset": ids["datasets"]}
    for route, body in (
        ("summary", {"data": column}),
        ("overview", column),
        ("warmup", {"runs": column}),
    ):
        for extra in ({}, ASYNC):
            assert (
                api.http.post(f"/v1/outputs/{route}", json=body, headers=extra).status_code == 404
            )

    for key in (first, keys.create(database, "successor", shares_with="first")):
        assert all(
            api.http.get(f"/v1/{kind}/{id}", headers=bearer(key)).is_success
            for kind, id in ids.items()
        )


def test_an_idempotency_key_belongs_to_its_owner(empty_api, database_url):
    ids = {
        empty_api.http.post(
            "/v1/studies", json={"name": "a"}, headers={"Idempotency-Key": "k", **bearer(key)}
        ).json()["id"]
        for key in [keys.create(Database(database_url), name) for name in "ab"]
    }
    assert len(ids) == 2


def test_revoking_the_last_key_does_not_open_the_service(empty_api, database_url):
    keys.create(Database(database_url), "only")
    keys.revoke(Database(database_url), "only")
    assert empty_api.http.get("/v1/studies").status_code == 401


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "[::1]:8000", "Origin": "http://[::1]:8000"}, 200),
        ({"Host": "rebound.example"}, 403),
        ({"Host": "127.0.0.1.example"}, 403),
        ({"Origin": "http://localhost:3000"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_without_keys_other_sites_are_kept_out(api, headers, status):
    response = api.http.get("/v1/studies", headers=headers)
    assert (response.status_code, "access-control-allow-origin" in response.headers) == (
        status,
        False,
    )


def test_listed_origins_and_hosts_are_let_in(database_url):
    with in_process(
        database_url, cors_origins=["https://app.example"], allowed_hosts=["box"]
    ) as api:
        response = api.http.get(
            "/v1/studies", headers={"Origin": "https://app.example", "Host": "box:80"}
        )
        assert (response.status_code, response.headers["access-control-allow-origin"]) == (
            200,
            "https://app.example",
        )


def test_the_commands(launch):
    def run(*arguments):
        process = launch(*arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        return "".join(process.communicate(timeout=60))

    assert "keys create" in run("serve", "--host", "0.0.0.0", "--port", "0")
    with serving(launch, job_processes=0) as (_, api):
        key = run("keys", "create", "ann").removesuffix("\n")
        assert [api.http.get("/v1/studies", headers=h).status_code for h in ({}, bearer(key))] == [
            401,
            200,
        ]
        run("keys", "revoke", "ann")
        assert api.http.get("/v1/studies", headers=bearer(key)).status_code == 401
    assert run("keys", "list").split("\t")[::2][0] == "ann"


def test_the_pages_card_needs_a_key_and_names_only_its_owners_files(empty_api, database_url):
    http, database = empty_api.http, Database(database_url)
    dataset = http.post("/v1/datasets?name=secret.csv", content="x\n1\n2").json()["id"]
    request = {"data": {"dataset": dataset}}
    card = {"answer": empty_api.answer("outputs/summary", **request), "request": request}
    owner, other = (bearer(keys.create(database, name)) for name in ("first", "other"))
    assert http.post("/page/card", json=card, headers=bearer("wrong")).status_code == 401
    assert "secret.csv" in http.post("/page/card", json=card, headers=owner).text
    assert "secret.csv" not in http.post("/page/card", json=card, headers=other).text
