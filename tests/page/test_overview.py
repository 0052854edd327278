"""The first screen, which takes any file."""

from playwright.sync_api import expect

from app.store import keys
from app.store.database import Database
from tests.support import ROOT


def test_its_controls_change_the_answer_and_outlast_a_reload(user):
    user.open()
    user.upload("clinic.csv", (ROOT / "examples" / "clinic.csv").read_text().splitlines())
    expect(user.verdict).to_contain_text('lowest with "6 nurses"')
    expect(user.page.locator("figure svg").first).to_be_visible()
    assert user.barriers() == []

    user.choose("Role of scenario", "other")
    expect(user.verdict).not_to_contain_text("nurses")
    user.choose("Role of scenario", "scenario")
    user.choose("Baseline", "4 nurses")
    differences = user.page.get_by_role("table", name="Differences").first
    seen = [differences.inner_text()]
    assert 'lower than "4 nurses"' in seen[0]
    user.choose("Pairing", "None: independent runs")
    seen.append(differences.inner_text())
    user.page.get_by_label("Confidence", exact=True).fill("80")
    user.page.keyboard.press("Tab")
    user.settle()
    seen.append(differences.inner_text())
    assert len(set(seen)) == 3

    user.page.reload()
    expect(differences).to_have_text(seen[-1], use_inner_text=True)
    expect(user.field("Baseline")).to_have_value("4 nurses")


def test_the_roles_follow_what_a_row_is(user):
    user.open()
    user.upload("a.csv", ["run,wait", *(f"{i},{i * 7 % 11 + 0.5}" for i in range(1, 31))])
    expect(user.field("Role of run")).to_have_value("replication")
    user.choose("Each row is", "a measurement")
    expect(user.verdict).to_contain_text("distribution")
    expect(user.field("Role of run")).not_to_have_value("replication")


def test_an_ambiguous_file_opens_the_options_that_settle_it(user):
    user.open()
    user.upload("x.txt", ["2,5", "3,5"])
    expect(user.page.get_by_role("alert")).to_contain_text("decimal")
    user.choose("Decimal", "comma")
    user.press("Read again")
    expect(user.verdict).to_contain_text("is about 3")
    user.forgive(422)


def test_it_asks_for_a_key_when_one_is_needed(user, own_address, database_url):
    user.address = own_address
    key = keys.create(Database(database_url), "ann")
    user.page.goto(user.address)
    user.page.get_by_label("Key", exact=True).fill(key)
    user.page.keyboard.press("Enter")
    user.press("Try an example")
    expect(user.verdict).to_contain_text("nurses = 7")
    user.forgive(401)
