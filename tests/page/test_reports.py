"""Making a report on the page."""

import csv

from playwright.sync_api import expect

from tests.page.user import PHONE

HOSTILE = "=1+1<img src=x onerror=alert(1)>"


def test_a_titled_report_of_the_tasks(user):
    for step in ("fit", "arrivals", "validate", "warmup", "compare"):
        user.open(f"ask/{step}")
        user.press("Try an example")
        user.add_to("Draft")
    user.open("analyses/planning/power")
    user.press("Try an example")
    user.add_to("Draft")
    user.follow("Reports")
    user.follow("Draft")

    user.field("The report's title").fill("Staffing the clinic")
    user.page.get_by_text("Retitle or add a note").nth(4).click()
    user.page.get_by_label("Title", exact=True).nth(4).fill("Five nurses or more")
    user.field("Your note").fill("Five is what we can afford.")
    user.press("Move up", nth=4)
    user.page.once("dialog", lambda dialog: dialog.accept())
    user.press("Remove", nth=1)
    expect(user.page.locator("article")).to_have_count(5)
    assert user.barriers() == []

    user.page.set_content(user.download("Download the report"))
    expect(user.page.locator("h1")).to_have_text("Staffing the clinic")
    expect(user.page.locator(".first h3 a")).to_have_text(
        [
            "1. Which distribution fits? — minutes, from example-service-times.csv",
            "2. Is the model close enough to the real system? — mean wait, "
            "from example-model-runs.csv and example-measured-days.csv",
            "3. Five nurses or more",
            "4. How long is the warm-up? — wait, from example-waits.csv",
            "5. Would the test catch a difference that matters?",
        ]
    )
    expect(user.page.locator(".first .finding").nth(2)).to_contain_text("what we can afford")
    assert user.barriers() == []


def test_hostile_names_stay_text(user):
    def check():
        expect(user.page.locator("figure svg").first).to_contain_text("=1+1<img")
        assert user.page.locator("img").count() == 0
        assert not user.overflows()

    user.page.set_viewport_size(PHONE)
    rows = [f"{name},{run},{run**2 + len(name)}" for name in (HOSTILE, "b") for run in (1, 2, 3)]
    user.open()
    user.upload(f"{HOSTILE}.csv", [f"scenario,run,{HOSTILE}", *rows])
    check()
    table = list(csv.reader(user.download("Download CSV").splitlines()))
    assert table[1][0] == f"'{HOSTILE}"
    user.add_to(HOSTILE)
    user.follow(HOSTILE)
    user.page.get_by_text("Retitle or add a note").click()
    user.field("Your note").fill(HOSTILE)
    user.page.keyboard.press("Tab")
    expect(user.page.locator(".remark")).to_have_text(HOSTILE)
    check()
    user.page.set_content(user.download("Download the report"))
    expect(user.page.locator("h1")).to_have_text(HOSTILE)
    check()


def test_a_doubted_verdict_is_marked_and_never_green(user):
    def check():
        expect(user.page.locator(".untrusted .badge")).to_have_text(["enough", "not trusted"])
        expect(user.page.locator(".warning").first).to_contain_text("doubt:")
        assert user.page.locator(".good").count() == 0

    post = user.page.request.post
    study = post(f"{user.address}/v1/studies", data={"name": "Losses"}).json()["id"]
    route = f"{user.address}/v1/planning/replications?study={study}"
    assert post(route, data={"data": [0] * 12, "half_width": 1}).ok
    user.open(f"studies/{study}")
    check()
    user.page.set_content(user.download("Download the report"))
    check()
