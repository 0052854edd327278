"""The forms that are made from the schemas."""

import json
import shutil
import subprocess

import pytest
from playwright.sync_api import expect

from app.analyses.catalog import CATALOG
from app.reports import words
from tests.page.user import PHONE


def test_one_analysis_from_its_form_by_keyboard(user):
    user.open()
    user.follow("All analyses")
    assert user.barriers() == []
    user.follow(CATALOG["validation/turing-test"].title)
    for typed in ("5", "5", "5", "4"):
        user.page.keyboard.press("Tab")
        user.page.keyboard.type(typed)
    user.page.keyboard.press("Enter")
    expect(user.verdict).to_contain_text("10% of the time")  # 26 of the 252 ways to pick
    expect(user.page.locator(".answer h2")).to_be_focused()

    user.page.get_by_text("JSON and curl").click()
    command = user.page.locator("pre", has_text="curl ").inner_text()
    if shutil.which("curl"):
        printed = subprocess.check_output(f"{command} -s --noproxy '*'", shell=True)
        assert json.loads(printed)["result"]["p_value"] == pytest.approx(26 / 252)


@pytest.mark.parametrize("group", sorted({name.split("/")[0] for name in CATALOG}))
def test_every_form_runs_its_example(user, api, group):
    user.page.set_viewport_size(PHONE)
    for name in (each for each in CATALOG if each.startswith(group)):
        user.open(f"analyses/{name}")
        user.press("Try an example")
        direct = api.answer(name, **CATALOG[name].example)
        expect(user.verdict).to_have_text(words.plain(direct["summary"]))
        expect(user.page.locator("figure:not(:has(svg))")).to_have_count(0)
        assert not user.overflows(), name
    user.page.locator("details").evaluate_all("all => all.forEach((each) => each.open = true)")
    assert user.barriers() == []


def test_errors_stand_beside_their_fields(user):
    def error_at(label):
        return user.page.locator("#" + user.field(label).get_attribute("aria-errormessage"))

    user.open("analyses/planning/power")
    user.press("Try an example")
    user.field("Standard deviation").fill("wide")
    user.press("Run")
    expect(error_at("Standard deviation")).to_have_text('"wide" is not a number.')
    expect(user.verdict).to_be_hidden()
    user.field("Standard deviation").fill("-1")
    user.press("Run")
    expect(error_at("Standard deviation")).to_contain_text("0")
    expect(user.field("Standard deviation")).to_be_focused()
    user.forgive(422)


def test_json_fills_the_form(user):
    user.open("analyses/outputs/summary")
    user.page.get_by_text("Edit the request as JSON").click()
    expect(user.field("The request as JSON")).to_have_value("{}")
    user.field("The request as JSON").fill('{"data": [1, 2, 6], "confidence": 0.9}')
    user.press("Run this JSON")
    expect(user.verdict).to_contain_text("replications is 3")
    expect(user.page.get_by_label("Confidence", exact=True)).to_have_value("90")


def test_factors_are_columns_of_the_responses_file(user):
    lines = [
        f"{a},{b},{run},{20 - 3 * a + b + 0.1 * (-1) ** run}"
        for a in (1, 2, 3)
        for b in (1, 2)
        for run in (1, 2)
    ]
    user.open("analyses/comparisons/metamodel")
    user.upload("runs.csv", ["nurses,doctors,run,wait", *lines])
    user.page.get_by_role("checkbox", name="nurses").check()
    user.page.get_by_role("checkbox", name="doctors").check()
    user.page.get_by_label("File", exact=True).last.select_option(index=1)
    user.settle()
    user.press("Run")
    expect(user.page.get_by_role("row", name="nurses")).to_contain_text("-3.00")
