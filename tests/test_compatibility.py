"""What a release offered and wrote, every later one must offer and open.

Each folder in `released/` was written by `released/write.py`, and is never edited.
"""

import base64
import gzip
import json
import re
import sqlite3
from contextlib import closing

import pytest
from pytest import approx

from tests.released.samples import upload
from tests.serving import in_process, serving
from tests.support import ROOT

RELEASES = sorted(path.parent for path in (ROOT / "tests" / "released").glob("*/export.json.gz"))
CURRENT = json.loads((ROOT / "openapi" / "openapi.json").read_text(encoding="utf-8"))
KEPT = ("analysis", "summary", "trusted", "result", "warnings", "charts", "version")
# Figures that a rerun is meant to give otherwise, by release, as patterns of their paths.
SINCE_0_1_0 = [
    # The overview decides by the robust interval, and shares its risk between its two claims.
    "outputs/overview/measures/./(lowest|highest|scenarios/./replications_needed).*",
    # The data's own distribution has 30 points at most, which moves a model that is built on it.
    "inputs/time-series/candidates/./(model/)?marginal/(values|probabilities)",
    "inputs/time-series/candidates/./(model/coefficients/.|autocorrelations/.)",
    "inputs/time-series/candidates/./largest_autocorrelation_error",
]
CORRECTED = {
    "0.1.0-4e4db9f": SINCE_0_1_0,
    # Written before the release, when the bootstrap drew otherwise.
    "0.1.0": [*SINCE_0_1_0, "inputs/fit/.*/p_value"],
}

every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def unpacked(release, name):
    return gzip.decompress((release / f"{name}.gz").read_bytes()).decode()


def changes(old, new, path=""):
    """The paths at which `new` no longer says what `old` said. It may say more."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in [key for key in old if key != "summary"]:  # sentences may be reworded
            yield from changes(old[key], new.get(key, "gone"), f"{path}/{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for pair in zip(old, new, strict=True):
            yield from changes(*pair, f"{path}/*")
    elif new != (approx(old, rel=1e-6, abs=1e-9) if isinstance(old, float) else old):
        yield path


def stored(api, study):
    page = api.http.get(f"/v1/studies/{study}/analyses?charts=true&limit=1000").json()
    return page["items"][::-1]


def assert_whole(api, study, release):
    export = json.loads(unpacked(release, "export.json"))
    items = stored(api, study)
    assert len(items) == len(export["analyses"]) > 30
    for item, written in zip(items, export["analyses"], strict=True):
        if written["answer"]:
            assert [item.get(key) for key in KEPT] == [written["answer"].get(key) for key in KEPT]
    again = api.http.get(f"/v1/studies/{study}/export").json()
    assert [(each["columns"], each["row_kind"]) for each in again["datasets"]] == [
        (each["columns"], each.get("row_kind")) for each in export["datasets"]
    ]


def assert_same_figures(api, items, release):
    changed = set()
    for item in items:
        rerun = api.answer(f"analyses/{item['id']}/rerun")
        changed.update(changes(item["result"] or {}, rerun["result"], item["analysis"]))
    corrected = "|".join(CORRECTED.get(release.name, []))
    assert [path for path in changed if not re.fullmatch(corrected, path)] == []


def restored(release, folder):
    """The address of its database."""
    with closing(sqlite3.connect(folder / "old.db")) as connection:
        connection.executescript(unpacked(release, "database.sql"))
    return f"sqlite:///{folder}/old.db"


@every_release
def test_its_database_opens(release, tmp_path):
    with in_process(restored(release, tmp_path)) as api:
        assert api.http.get("/v1/studies").status_code == 401
        api.http.headers["Authorization"] = f"Bearer {unpacked(release, 'key.txt')}"
        (study,) = api.http.get("/v1/studies").json()["items"]
        assert_whole(api, study["id"], release)
        assert api.http.get(f"/v1/studies/{study['id']}/report").is_success
        assert_same_figures(api, stored(api, study["id"]), release)


def test_a_job_that_the_first_release_left_queued_is_run(launch, tmp_path):
    release = ROOT / "tests" / "released" / "0.1.0-4e4db9f"
    assert json.loads(unpacked(release, "export.json"))["analyses"][-1]["answer"] is None
    with serving(launch, database_url=restored(release, tmp_path), job_processes=1) as (_, api):
        api.http.headers["Authorization"] = f"Bearer {unpacked(release, 'key.txt')}"
        (last,) = api.http.get("/v1/analyses?limit=1").json()["items"]
        assert api.wait(last["id"])["result"]["mean"]["estimate"] == approx(7 / 3)


@every_release
def test_its_export_imports(release, empty_api):
    """Its inline requests are the database's too, and are rerun there."""
    created = empty_api.http.post("/v1/studies/import", content=unpacked(release, "export.json"))
    study = created.json()["id"]
    assert_whole(empty_api, study, release)
    of_files = [
        each for each in stored(empty_api, study) if '"dataset"' in json.dumps(each["request"])
    ]
    assert of_files
    assert_same_figures(empty_api, of_files, release)


@pytest.mark.parametrize(
    "release",
    [each for each in RELEASES if (each / "uploads.json.gz").exists()],
    ids=lambda path: path.name,
)
def test_its_files_are_read_as_they_were(release, api):
    for kept in json.loads(unpacked(release, "uploads.json")):
        files = {name: base64.b64decode(content) for name, content in kept["files"].items()}
        read = {key: kept["dataset"][key] for key in ("format", "rows", "columns", "preview")}
        assert list(changes(read, upload(api, files))) == [], list(files)


def test_a_changed_figure_would_be_noticed():
    old = {"n": 3, "means": [{"upper": 1.5}], "verdict": "valid"}
    assert list(changes(old, old | {"added": 1})) == []
    new = {"means": [{"upper": 1.5001}], "verdict": "invalid"}
    assert list(changes(old, new)) == ["/n", "/means/*/upper", "/verdict"]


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
        # A new family or type of model asks nothing of those who send the old ones.
        fields = schema.get("properties", {})
        tags = [(name, "is", field["const"]) for name, field in fields.items() if "const" in field]
        owner = (*path, *next(iter(tags), ()))
        demands.update((*owner, name) for name in schema.get("required", []) if "request" in path)
        for name, field in fields.items():
            offers.add((*path, name))
            walk(field, (*path, name))
        for part in [*schema.get("anyOf", []), *schema.get("oneOf", [])]:
            walk(part, path)
        for key in ("items", "additionalProperties"):
            if isinstance(schema.get(key), dict):
                walk(schema[key], (*path, key))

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
    error_code = json.dumps(schemas["Problem"]["properties"]["code"])
    offers |= set(re.findall(r'[`"](\w+)[`"](?=[,.\]])', error_code)) - {"string", "Code"}
    return offers, demands


def lost(old, new):
    (old_offers, old_demands), (offers, demands) = offered(old), offered(new)
    known = {offer[:length] for offer in old_offers for length in range(len(offer) + 1)}
    return (old_offers - offers) | {
        demand for demand in demands - old_demands if demand[:-1] in known
    }


@every_release
def test_its_api_has_lost_nothing(release):
    old = json.loads(unpacked(release, "openapi.json"))
    assert lost(old, CURRENT) == set()
    assert old["components"]["schemas"].keys() <= CURRENT["components"]["schemas"].keys()


@pytest.mark.parametrize(
    "spoil",
    [
        lambda schemas: schemas["Interval"]["properties"].pop("df"),
        lambda schemas: schemas["AccuracyRequest"]["properties"]["design"]["enum"].pop(),
        lambda schemas: schemas["SummaryRequest"]["required"].append("confidence"),
        lambda schemas: schemas["Gamma"]["required"].append("shift"),
    ],
)
def test_a_loss_would_be_noticed(spoil):
    spoilt = json.loads(json.dumps(CURRENT))
    spoil(spoilt["components"]["schemas"])
    assert lost(CURRENT, spoilt)
