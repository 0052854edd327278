import json
import re

import jsonschema
import pytest

from app.api.openapi import EXAMPLE_ANSWERS
from openapi import examples
from tests.support import ROOT

CHECKED_IN = json.loads((ROOT / "openapi/openapi.json").read_text(encoding="utf-8"))
OPERATIONS = {
    operation["operationId"]: (method, path, operation)
    for path, item in CHECKED_IN["paths"].items()
    for method, operation in item.items()
}


@pytest.fixture(scope="module")
def responses():
    return examples.responses()


def validate(instance, schema):
    jsonschema.Draft202012Validator(schema | {"components": CHECKED_IN["components"]}).validate(
        instance
    )


def test_the_checked_in_document_is_the_services(api):
    assert api.http.get("/openapi.json").json() == CHECKED_IN, "run `make openapi`"


def test_every_field_is_described():
    undescribed = [
        f"{name}.{field}"
        for name, schema in CHECKED_IN["components"]["schemas"].items()
        for field, details in schema.get("properties", {}).items()
        if not {"description", "const", "$ref"} & details.keys()
    ]
    assert undescribed == []


def test_bounds_are_written_as_json_schema_knows_them():
    assert not re.search(r'"(gt|ge|lt|le|fail_fast)":', json.dumps(CHECKED_IN))


@pytest.mark.parametrize("name", OPERATIONS)
def test_every_operation_is_documented_and_its_example_runs(responses, name):
    *_, operation = OPERATIONS[name]
    assert re.fullmatch("[a-z]+(_[a-z]+){1,4}", name)
    assert operation["description"].startswith("Use it")
    assert all(parameter["description"] for parameter in operation.get("parameters", []))
    for status, response in operation["responses"].items():
        assert int(status) < 400 or list(response["content"]) == ["application/problem+json"]

    bodies = operation.get("requestBody", {}).get("content", {}).values()
    assert any("example" in media for media in bodies) == ("requestBody" in operation)
    for media in bodies:
        if "example" in media:
            validate(media["example"], media["schema"])
    for media_type, response in responses[name].items():
        assert response.headers.get("content-type", "").startswith(media_type)
        if response.content:
            documented = operation["responses"][str(response.status_code)]["content"][media_type]
            answer = response.json() if "json" in media_type else response.text
            validate(answer, documented["schema"])
            validate(documented["example"], documented["schema"])


def test_the_answers_shown_are_the_services(responses):
    kept, fresh = json.loads(EXAMPLE_ANSWERS.read_bytes()), examples.shown(responses)
    stale = [name for name in kept | fresh if not examples.agree(kept.get(name), fresh.get(name))]
    assert stale == [], "run `make openapi`"


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        ({"p": [0.123456, 1e-17]}, {"p": [0.123457, -3e-16]}, True),
        ("GAMM(2.5000001, 3)", "GAMM(2.4999999, 3)", True),
        ({"p": [0.123]}, {"p": [0.124]}, False),
        ({"p": [0.5]}, {"p": [0.5, 0.5]}, False),
        ({"p": 0.5}, {"p": 0.5, "q": None}, False),
        ("Run 11 more", "Run 12 more", False),
        ("Run 11 more", "Make 11 more", False),
    ],
)
def test_only_last_digits_may_differ_from_the_answers_shown(old, new, same):
    assert examples.agree(old, new) == same


def test_the_docs_page_needs_no_network(api):
    page = api.http.get("/docs").text
    assets = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert len(assets) >= 2
    assert all(url.startswith("/") and api.http.get(url).is_success for url in assets)
    assert '"validatorUrl": null' in page
