"""Runs each page's `curl` commands in order, and compares the JSON shown after them.

A shown answer may leave out fields and the end of a list, and round its numbers.
"""

import json
import re
import shlex
from decimal import Decimal
from itertools import pairwise

import pytest

from app.analyses.catalog import CATALOG
from app.settings import Settings
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TEXT = {page: page.read_text(encoding="utf-8") for page in PAGES}
ADDRESS = "127.0.0.1:8000"
EXAMPLE = re.compile(r"```sh\n(curl .*?)\n```(?:\s*```json\n(.*?)\n```)?", re.DOTALL)


def send(http, command):
    _, *words = shlex.split(command.replace("\\\n", " "))
    url = next(word for word in words if word.startswith(ADDRESS)).removeprefix(ADDRESS)
    options = dict(pairwise(words))
    if "-F" in options:
        path = ROOT / options["-F"].removeprefix("file=@")
        return http.post(url, files={"file": (path.name, path.read_bytes())})
    headers = dict([options["-H"].split(": ")] if "-H" in options else [])
    return (
        http.post(url, content=options["-d"], headers=headers) if "-d" in options else http.get(url)
    )


def assert_shows(shown, actual):
    if isinstance(shown, dict):
        for key, value in shown.items():
            assert_shows(value, actual[key])
    elif isinstance(shown, list):
        assert len(shown) <= len(actual)
        assert bool(shown) == bool(actual)
        for value, found in zip(shown, actual, strict=False):
            assert_shows(value, found)
    elif isinstance(shown, Decimal):
        assert Decimal(actual).quantize(shown) == shown
    elif not (isinstance(shown, str) and shown.startswith("$")):
        assert actual == shown


@pytest.mark.parametrize(
    "page", [p for p in PAGES if EXAMPLE.search(TEXT[p])], ids=lambda p: p.name
)
def test_examples_give_the_answers_shown(api, page):
    ids = {}
    for command, shown in EXAMPLE.findall(TEXT[page]):
        response = send(api.http, re.sub(r"\$[A-Z]+", lambda name: ids[name[0]], command))
        expected = json.loads(shown or "{}", parse_float=Decimal)
        assert response.is_success or expected.get("status") == response.status_code, response.text
        if shown:
            assert_shows(expected, response.json())
        if expected.get("id"):
            ids[expected["id"]] = response.json()["id"]


def test_no_page_gives_an_address_that_waits_on_ipv6():
    assert [page.name for page in PAGES if re.search(r"localhost:\d", TEXT[page])] == []


def test_every_analysis_and_setting_is_documented():
    text = "".join(TEXT.values())
    assert [name for name in CATALOG if f"/v1/{name}" not in text] == [], "add a curl example"
    assert [
        name for name in Settings.model_fields if f"SIMVERDICT_{name.upper()}" not in text
    ] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", TEXT[page])
    assert [target for target in targets if not (page.parent / target).exists()] == []


def anchors(text):
    """As GitHub makes them from headings."""
    headings = re.findall(r"^#+ (.+)$", text, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_to_sections_lead_to_headings(page):
    links = re.findall(r"\]\(([^)#:]*)#([^)]+)\)", TEXT[page])
    assert [
        f"{target}#{anchor}"
        for target, anchor in links
        if anchor not in anchors(TEXT[(page.parent / target).resolve() if target else page])
    ] == []


@pytest.mark.parametrize("name", CATALOG)
def test_each_analysis_has_its_section_on_a_reference_page(name):
    subject, route = name.split("/")
    page = ROOT / "docs" / ("files.md" if route == "overview" else f"{subject}.md")
    (section,) = (part for part in TEXT[page].split("\n## ") if part.startswith(f"`{route}`"))
    parts = ("**When to use it.**", f"/v1/{name} ", "**How to read the answer.**", "(methods.md#")
    assert [part for part in parts if part not in section] == []
