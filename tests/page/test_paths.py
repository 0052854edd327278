"""The ordinary tasks, each on a file whose truth is known, with no JSON typed."""

import csv
import re
from datetime import datetime, timedelta

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy import stats

from tests.page.user import PHONE


def column(name, values):
    return [name, *map(str, values)]


def designs(rng):
    means = {"today": 10, "kiosk": 7, "sign": 10}
    rows = (f"{n},{run},{rng.normal(m, 0.5)}" for n, m in means.items() for run in range(1, 13))
    return ["design,run,wait", *rows]


def test_an_arena_line_for_service_times(user):
    times = np.random.default_rng(1).exponential(5, 400).round(3)
    user.open()
    user.follow("Model an input")
    user.upload("service.csv", column("minutes", times))
    user.press("Find the distribution")
    expect(user.page.locator(".answer h2")).to_contain_text("minutes, from service.csv")
    user.choose("The line for your simulator", "Arena")
    user.press("Copy")
    expect(user.page.get_by_role("button", name="Copied")).to_be_visible()
    copied = user.page.evaluate("navigator.clipboard.readText()")
    assert float(re.fullmatch(r"EXPO\((.*)\)", copied)[1]) == pytest.approx(times.mean())
    expect(user.page.get_by_role("img", name="Q–Q plot").locator("svg")).to_be_visible()
    expect(user.page.get_by_role("row").nth(1)).to_contain_text("exponential")
    assert user.barriers() == []

    said = user.verdict.inner_text()
    user.page.reload()
    expect(user.verdict).to_have_text(said)
    expect(user.page.get_by_label("Column", exact=True)).to_have_value("minutes")


def test_an_hourly_schedule_from_timestamps(user):
    rng, rates = np.random.default_rng(2), {9: 10, 10: 40, 11: 20}
    stamps = sorted(
        datetime(2026, 3, day, hour) + timedelta(seconds=int(second))
        for day in range(2, 7)
        for hour, rate in rates.items()
        for second in rng.uniform(0, 3600, rng.poisson(rate))
    )
    user.open("ask/fit")
    user.follow("From arrival times")
    user.upload("door.csv", column("came in", stamps))
    user.choose("Period: a rate for", "every hour")
    user.press("Find the schedule")
    rows = {
        int(r["start"]) // 3600: r
        for r in csv.DictReader(user.download("Download CSV").splitlines())
    }
    for hour in rates:
        rate = sum(each.hour == hour for each in stamps) / 5
        assert float(rows[hour]["arrivals_an_hour"]) == pytest.approx(rate)
        expect(user.page.locator("pre[data-tool=arena]")).to_contain_text(f"{rate:g}, 60")
    expect(user.page.get_by_role("row", name="00:00 09:00")).to_be_visible()

    user.upload("clock.csv", column("arrival time", np.cumsum(rng.exponential(2, 50))))
    user.press("Find the schedule")
    expect(user.page.get_by_role("alert")).to_contain_text("Choose their unit")


def test_a_simulated_file_against_a_measured_one(user):
    rng = np.random.default_rng(3)
    lines = designs(rng)
    model = [float(line.split(",")[2]) for line in lines if line.startswith("kiosk")]
    system = rng.normal(7, 0.5, 15)
    user.open()
    user.follow("Validate my model")
    user.upload("model.csv", lines)
    user.choose("equal to", "kiosk")
    user.press("Paste", nth=1)
    user.field("Pasted cells").fill("\n".join(column("wait", system)))
    user.press("Use these")
    user.field("How far off").fill("1,5")
    user.press("Check the model")
    expect(user.page.locator(".badge.good")).to_have_text("valid")
    (found,) = csv.DictReader(user.download("Download CSV").splitlines())
    ends = [float(found[f"difference_{end}"]) for end in ("lower", "upper")]
    welch = stats.ttest_ind(model, system, equal_var=False).confidence_interval()
    assert ends == pytest.approx(list(welch))
    assert user.barriers() == []


def test_a_warm_up(user):
    rng = np.random.default_rng(4)
    rows = (
        f"{run},{step},{10 + 20 * np.exp(-step / 15) + rng.normal()}"
        for run in range(1, 6)
        for step in range(1, 501)
    )
    user.open()
    user.follow("Plan my runs")
    user.upload("stock.csv", ["run,step,stock", *rows])
    user.press("Find the warm-up")
    expect(user.verdict).to_contain_text("Delete")
    assert 45 <= int(re.search(r"\d+", user.verdict.inner_text())[0]) <= 200


def test_scenarios_against_a_baseline_from_an_earlier_upload(user):
    user.open()
    user.upload("designs.csv", designs(np.random.default_rng(5)))
    user.follow("Compare designs")
    user.page.get_by_label("File", exact=True).select_option(index=1)
    user.settle()
    user.choose("Baseline", "today")
    user.press("Compare")
    expect(user.page.get_by_role("row", name="kiosk")).to_contain_text('lower than "today"')
    expect(user.page.get_by_role("row", name="sign")).to_contain_text("no difference shown")
    assert user.barriers() == []


def test_two_files_can_be_the_two_designs(user):
    rng = np.random.default_rng(6)
    user.open("ask/compare")
    user.choose("The designs: given as", "A file for each design")
    for nth, (name, mean) in enumerate({"old.csv": 5, "new.csv": 8}.items()):
        user.upload(name, column("output", rng.normal(mean, 0.5, 12)), nth)
    user.choose("Baseline", "old.csv")
    user.press("Compare")
    expect(user.page.get_by_role("row", name="new.csv")).to_contain_text('higher than "old.csv"')


def test_every_path_has_an_example_that_fits_a_phone(user):
    user.page.set_viewport_size(PHONE)
    steps = ("fit arrivals guesses", "validate", "warmup length runs", "compare best")
    for step in " ".join(steps).split():
        user.open(f"ask/{step}")
        user.press("Try an example")
        expect(user.page.locator(".answer figure svg").first).to_be_visible()
        assert not user.overflows(), step
        heights = user.page.locator("svg .role-axis-label text").evaluate_all(
            "all => all.map((each) => each.getBoundingClientRect().height)"
        )
        assert min(heights) >= 10, step


def test_a_new_column_outdates_the_answer_and_is_taken_on_both_sides(user):
    rng = np.random.default_rng(7)
    user.open("ask/validate")
    for nth, name in enumerate(("model.csv", "real.csv")):
        rows = (f"{rng.normal(5, 0.2)},{rng.normal(200, 3)}" for _ in range(12))
        user.upload(name, ["wait,output", *rows], nth)
    user.field("How far off").fill("10")
    user.press("Check the model")
    user.choose("Column", "output")
    expect(user.page.locator(".answer")).to_contain_text("for the earlier entries")
    user.press("Check the model")
    expect(user.page.locator(".answer h2")).to_contain_text("output, from model.csv and real.csv")
    expect(user.page.locator(".answer")).not_to_contain_text("for the earlier entries")


def test_clock_times_are_not_fitted_as_durations(user):
    rng, start = np.random.default_rng(8), datetime(2026, 3, 2, 9)
    begun = [start + timedelta(seconds=int(each)) for each in np.cumsum(rng.uniform(60, 300, 60))]
    lasted = rng.gamma(9, 5, 60).round()
    rows = (f"{a},{a + timedelta(seconds=b)}" for a, b in zip(begun, lasted, strict=True))
    user.open("ask/fit")
    user.upload("study.csv", ["began,ended", *rows])
    user.press("Find the distribution")
    expect(user.page.get_by_role("alert")).to_contain_text("not durations")
    user.choose("Column", "ended")
    user.choose("Minus", "began")
    user.press("Find the distribution")
    expect(user.page.locator(".answer h2")).to_contain_text("ended − began in seconds")
    expect(user.verdict).to_contain_text(f"mean is {int(lasted.mean())}")
