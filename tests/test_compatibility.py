"""What a release offered and wrote, every later one must offer and open.

Each folder in `released/` was written by `released/write.py`, and is never edited.
"""

import gzip
import json
import re
import sqlite3
from contextlib import closing

import pytest

from app.analyses.catalog import CATALOG
from tests.serving import in_process
from tests.support import ROOT

RELEASES = sorted(path.parent for path in (ROOT / "tests" / "released").glob("*/export.json.gz"))
CURRENT = json.loads((ROOT / "openapi" / "openapi.json").read_text(encoding="utf-8"))
KEPT = ("analysis", "summary", "result", "warnings", "charts", "version")

every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def unpacked(release, name):
    return gzip.decompress((release / f"{name}.gz").read_bytes()).decode()


def assert_whole(api, study, release):
    export = json.loads(unpacked(release, "export.json"))
    items = api.http.get(f"/v1/studies/{study}/analyses?charts=true&limit=1000").json()["items"][
        ::-1
    ]
    assert len(items) == len(export["analyses"]) > 30
    for item, written in zip(items, export["analyses"], strict=True):
        if written["answer"]:
            assert [item[key] for key in KEPT] == [written["answer"][key] for key in KEPT]
        assert api.answer(f"analyses/{item['id']}/rerun")["analysis"] in CATALOG
    again = api.http.get(f"/v1/studies/{study}/export").json()
    assert [each["columns"] for each in again["datasets"]] == [
        each["columns"] for each in export["datasets"]
    ]
    assert api.http.get(f"/v1/studies/{study}/report").is_success


@every_release
def test_its_database_opens(release, tmp_path):
    with closing(sqlite3.connect(tmp_path / "old.db")) as connection:
        connection.executescript(unpacked(release, "database.sql"))
    with in_process(f"sqlite:///{tmp_path}/old.db") as api:
        assert api.http.get("/v1/studies").status_code == 401
        api.http.headers["Authorization"] = f"Bearer {unpacked(release, 'key.txt')}"
        (study,) = api.http.get("/v1/studies").json()["items"]
        assert_whole(api, study["id"], release)


@every_release
def test_its_export_imports(release, empty_api):
    created = empty_api.http.post("/v1/studies/import", content=unpacked(release, "export.json"))
    assert_whole(empty_api, created.json()["id"], release)


def offered(document):
    """Each route, parameter, status, field, type and choice, as a path; and the required ones."""
    schemas, offers, demands = document["components"]["schemas"], set(), set()

    def walk(schema, path):
        if "$ref" in schema:
            schema = schemas[schema["$ref"].rpartition("/")[2]]
        offers.update(
            (*path, "is", str(each))
            for each in [
                *schema.get("enum", []),
                *filter(None, [schema.get("const"), schema.get("type")]),
            ]
        )
        demands.update((*path, name) for name in schema.get("required", []) if "request" in path)
        for name, field in schema.get("properties", {}).items():
            offers.add((*path, name))
            walk(field, (*path, name))
        for part in [*schema.get("anyOf", []), *schema.get("oneOf", [])]:
            walk(part, path)
        for key in ("items", "additionalProperties"):
            if isinstance(schema.get(key), dict):
                walk(schema[key], (*path, "*"))

    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            route = (method, path, operation["operationId"])
            for parameter in operation.get("parameters", []):
                walk(
                    {
                        "properties": {parameter["name"]: parameter["schema"]},
                        "required": [parameter["name"]] * parameter.get("required", False),
                    },
                    (*route, "request"),
                )
            for place, message in {
                "request": operation.get("requestBody", {}),
                **operation["responses"],
            }.items():
                offers.add((*route, place))
                for media_type, media in message.get("content", {}).items():
                    walk(media.get("schema", {}), (*route, place, media_type))
    offers |= set(re.findall(r"`(\w+)`", schemas["Problem"]["properties"]["code"]["description"]))
    return offers, demands


def lost(old, new):
    (old_offers, old_demands), (offers, demands) = offered(old), offered(new)
    known = {offer[:length] for offer in old_offers for length in range(len(offer) + 1)}
    return (old_offers - offers) | {
        demand for demand in demands - old_demands if demand[:-1] in known
    }


@every_release
def test_its_api_has_lost_nothing(release):
    assert lost(json.loads(unpacked(release, "openapi.json")), CURRENT) == set()


@pytest.mark.parametrize(
    "spoil",
    [
        lambda schemas: schemas["Interval"]["properties"].pop("df"),
        lambda schemas: schemas["AccuracyRequest"]["properties"]["design"]["enum"].pop(),
        lambda schemas: schemas["SummaryRequest"]["required"].append("confidence"),
    ],
)
def test_a_loss_would_be_noticed(spoil):
    spoilt = json.loads(json.dumps(CURRENT))
    spoil(spoilt["components"]["schemas"])
    assert lost(CURRENT, spoilt)
