"""Arrivals with a known rate, sent as people have them."""

import random
import re
from datetime import datetime, timedelta
from itertools import takewhile
from zoneinfo import ZoneInfo

import numpy as np
import pytest
import vl_convert
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from tests.support import codes, ends, seeds

ROUTE, GENERATE, OVERVIEW = "inputs/arrivals", "inputs/generate", "outputs/overview"
RUSH = np.array([0.5, 0.2, 1.4, 0.7])  # a minute, for two hours each
STEADY = np.full(4, 0.3)
MONDAY = datetime(2025, 3, 17, 9)  # Berlin's clocks went forward on the 30th
SHOP = {"type": "arrivals", "cycle": 24, "starts": [0, 9, 12, 17], "rates": [0, 10, 30, 0]}


def day(rng, rates=RUSH):
    """Minutes from opening."""
    parts = [rng.uniform(120 * i, 120 * (i + 1), rng.poisson(120 * r)) for i, r in enumerate(rates)]
    return np.sort(np.concatenate(parts))


def days(rng, count, rates=RUSH):
    return [day(rng, rates) for _ in range(count)]


def stamps(each_day, zone=None):
    return [
        (MONDAY + timedelta(days=i, minutes=t)).replace(tzinfo=zone).isoformat(timespec="seconds")
        for i, times in enumerate(each_day)
        for t in times
    ]


def column(api, texts):
    return {"dataset": api.upload("\n".join(["arrival", *texts])), "column": "arrival"}


def hours(ranges):
    return [end / 3_600 for each in ranges for end in ends(each)]


def rate_at(model, time):
    return model["rates"][np.searchsorted(model["starts"], time, side="right") - 1]


def message(answer, code):
    return answer["warnings"][codes(answer).index(code)]["message"]


def test_a_rate_is_its_count_over_its_exposure_from_times_or_from_counts(api, rng):
    times = days(rng, 5)
    counts = np.array([np.histogram(each, np.arange(0, 481, 120))[0] for each in times])
    for body in ({"times": times, "cycle": 480}, {"counts": counts}):
        result = api.result(ROUTE, period=120, **body)
        assert result["verdict"] == "time_varying"
        assert [each["count"] for each in result["periods"]] == counts.sum(axis=0).tolist()
        assert result["model"]["rates"] == approx(counts.sum(axis=0) / 600)


def test_one_cycle_has_the_exact_poisson_interval(api):
    periods = api.result(ROUTE, counts=[[10, 40]], period=2)["periods"]
    assert ends(periods[0]["rate"]) == approx([4.795 / 2, 18.39 / 2], rel=1e-3)  # Garwood's table
    assert ends(periods[1]["rate"]) == approx(stats.chi2.ppf([0.025, 0.975], [80, 82]) / 4)


def test_busy_and_quiet_days_are_measured_and_widen_the_intervals(api, rng):
    counts = rng.poisson(rng.gamma(10, 0.1, (30, 1)) * [60, 140, 90])
    answer, totals = api.answer(ROUTE, counts=counts), counts.sum(axis=1)
    result = answer["result"]
    assert "overdispersed" in codes(answer)
    assert result["dispersion"]["p_value"] == approx(stats.chisquare(totals).pvalue)
    assert result["model"]["busyness"] == approx(
        (totals.var(ddof=1) - totals.mean()) / totals.mean() ** 2
    )
    of_days = stats.t.ppf(0.975, 29) * stats.sem(counts[:, 1])
    assert result["periods"][1]["rate"]["half_width"] == approx(of_days, rel=0.15)


def test_growth_is_not_passed_off_as_busy_and_quiet_days(api, rng):
    counts = rng.poisson(np.linspace(1, 2, 12)[:, None] * [100, 200])
    assert "totals rise" in message(api.answer(ROUTE, counts=counts), "overdispersed")
    mixed = counts[[5, 11, 0, 7, 2, 9, 4, 10, 1, 8, 3, 6]]
    assert "totals rise" not in message(api.answer(ROUTE, counts=mixed), "overdispersed")


def test_timestamps_give_the_opening_hours_and_the_peak_by_the_clock(api, rng):
    answer = api.answer(ROUTE, times=column(api, stamps(days(rng, 8))))
    result = answer["result"]
    assert (hours(result["open"]), result["unit"], codes(answer)) == ([9, 17], "seconds", [])
    found = [60 * rate_at(result["model"], 3_600 * hour) for hour in (3, 10, 12, 14, 16)]
    assert found == approx([0, *RUSH], rel=0.15)
    assert "from 13:00 to 15:00" in answer["summary"]


def test_times_of_day_start_a_new_day_each_time_they_fall(api, rng):
    result = api.result(ROUTE, times=column(api, [each[11:] for each in stamps(days(rng, 4))]))
    assert (result["cycles"], hours(result["open"]), result["unit"]) == (4, [9, 17], "seconds")


def test_closed_hours_are_no_change_of_rate(api, rng):
    answer = api.answer(ROUTE, times=column(api, stamps(days(rng, 8, STEADY))))
    assert answer["result"]["verdict"] == "constant_rate"
    mean_gap = re.search(r"exponential gaps with a mean of ([\d.]+) seconds", answer["summary"])
    assert float(mean_gap[1]) == approx(200, rel=0.1)


def test_partial_days_and_days_without_a_record_are_not_exposure(api, rng):
    times = days(rng, 6, 4 * STEADY)
    times[0], times[3], times[5] = times[0][times[0] > 300], [], times[5][times[5] < 100]
    answer = api.answer(ROUTE, times=column(api, stamps(times)))
    assert answer["result"]["verdict"] == "constant_rate"
    exposure = sum(each["exposure"] for each in answer["result"]["periods"])
    assert exposure / 60 == approx(3 * 480 + 180 + 100, abs=6)
    assert "2 days" in message(answer, "assumed_exposure")
    assert "no arrivals on Thursday" in answer["summary"]


def test_weekdays_are_told_apart_only_where_they_differ(api, rng):
    alike = api.result(ROUTE, times=column(api, stamps(days(rng, 21, RUSH / 3))))
    assert (alike["model"]["cycle"], len(alike["day_types"])) == (86_400, 1)

    week = [RUSH] * 5 + [RUSH[::-1], 0 * RUSH]  # Saturday has as many, at other hours
    times = column(api, stamps([day(rng, rates / 2) for rates in week * 3]))
    answer = api.answer(ROUTE, "?charts=true", times=times)
    model, types = answer["result"]["model"], answer["result"]["day_types"]
    assert [len(each["weekdays"]) for each in types] == [5, 1]
    at_noon = [60 * rate_at(model, 86_400 * weekday + 43_200) for weekday in (2, 5, 6)]
    assert at_noon == approx([0.1, 0.7, 0], rel=0.2)
    assert "no arrivals on Sunday" in answer["summary"]
    for chart in answer["charts"]:
        assert "Saturday" in vl_convert.vegalite_to_svg(chart["spec"], allowed_base_urls=[])
    assert "time_varying" in api.warnings(ROUTE, times=times, cycle=86_400)


def test_groups_and_appointments_are_not_poisson(api, rng):
    pairs = [np.repeat(each, 2) for each in days(rng, 5, STEADY)]
    assert "bunch" in message(api.answer(ROUTE, times=pairs, cycle=480), "not_poisson")
    booked = np.arange(10, 480, 15) + rng.normal(0, 2, (8, 32))
    assert "appointments" in message(api.answer(ROUTE, times=booked, cycle=480), "not_poisson")


def test_the_order_of_timestamps_changes_nothing_and_copies_are_named(api, rng):
    texts = stamps(days(rng, 3))
    answer = api.answer(ROUTE, times=column(api, rng.permutation(texts)))
    assert answer["result"] == api.result(ROUTE, times=column(api, texts))
    assert "sorted" in message(answer, "assumed_exposure")
    assert "copied" in message(api.answer(ROUTE, times=column(api, texts * 2)), "not_poisson")


@given(seeds, st.sampled_from([1 / 60, 60, 1e6]))
def test_the_unit_scales_the_rates_and_changes_no_test(api, seed, unit):
    times = days(np.random.default_rng(seed), 3, RUSH / 4)
    plain, scaled = (
        api.result(ROUTE, times=[t * k for t in times], cycle=480 * k, period=120 * k)
        for k in (1, unit)
    )
    assert np.multiply(scaled["model"]["rates"], unit) == approx(plain["model"]["rates"])
    for test in ("constant_rate", "poisson", "dispersion"):
        assert scaled[test]["p_value"] == approx(plain[test]["p_value"], rel=1e-4)


def test_daylight_saving_is_a_doubt_until_the_zone_is_given(api, rng):
    times = days(rng, 20, RUSH / 3)
    local = column(api, stamps(times))
    offsets = column(api, stamps(times, ZoneInfo("Europe/Berlin")))
    in_utc = api.answer(ROUTE, times=offsets)
    assert not in_utc["trusted"]
    assert "daylight saving" in in_utc["summary"]
    placed = api.answer(ROUTE, times=offsets, time_zone="Europe/Berlin")
    assert placed == api.answer(ROUTE, times=local)
    twice = api.answer(ROUTE, times=local, time_zone="Europe/Berlin")
    assert "local time already" in message(twice, "time_zone")


def test_one_day_and_uneven_periods_get_a_result_and_a_word(api, rng):
    answer = api.answer(ROUTE, times=day(rng), cycle=480, period=100)
    assert [each["exposure"] for each in answer["result"]["periods"]] == [100] * 4 + [80]
    assert "do not divide" in message(answer, "assumed_exposure")
    assert "One cycle" in message(answer, "few_observations")


def test_a_mistyped_date_is_doubted_and_named(api, rng):
    answer = api.answer(ROUTE, times=column(api, [*stamps(days(rng, 6)), "2052-03-18T10:00:00"]))
    assert not answer["trusted"]
    assert "2052-03-18" in message(answer, "outliers")


def test_gaps_sent_for_times_are_doubted(api, rng):
    assert not api.answer(ROUTE, times=rng.exponential(size=200))["trusted"]
    assert api.answer(ROUTE, times=rng.permutation(day(rng)))["trusted"]


@pytest.mark.parametrize(
    ("body", "code", "words"),
    [
        ({"times": [3]}, "too_few_observations", "at least 2"),
        ({"times": [[], [3]]}, "too_few_observations", "at least 2"),
        ({"times": [3, 3, 3]}, "zero_variance", "the same"),
        ({"times": [-1, 3, 5]}, "invalid_request", "count from 0"),
        ({"times": [1.7e12, 1.7e12 + 9e6]}, "invalid_request", "milliseconds"),
        ({"times": [[1, 9]], "cycle": 5}, "invalid_request", "after the end"),
        ({"times": [1, 2], "cycle": 5, "period": 6}, "invalid_request", "longer than the cycle"),
        ({"times": [1, 2], "cycle": 5, "period": 1e-9}, "too_large", "periods"),
        ({"times": [1, 2], "time_zone": "Europe/Berln"}, "invalid_request", "Europe/Berlin"),
        ({"times": [1, 2], "time_zone": "Europe/Berlin"}, "invalid_request", "Only timestamps"),
        ({"times": ["16/03/2026 08:00"]}, "invalid_request", "upload them as a file"),
        ({"times": ["2026-03-16T08:00Z", "2026-03-16T09:00"]}, "invalid_request", "Only some"),
        ({"times": [None, "2026-03-16T09:00"]}, "too_few_observations", "at least 2"),
        ({"counts": [[1, 2], [3]]}, "invalid_request", "as in the first row"),
        ({"counts": [[0, 0], [0, 1]]}, "too_few_observations", "fewer than 2"),
        ({"counts": [[4, None], [3, None]]}, "invalid_request", "null in every row"),
        ({"counts": [[4, 5]], "cycle": 9, "period": 3}, "invalid_request", "holds 3"),
    ],
)
def test_what_cannot_be_modelled_is_refused_with_its_cause(api, body, code, words):
    assert words in api.refusal(ROUTE, code=code, **body)


def rows_of(schedule):
    return [line.split(", ") for line in schedule.splitlines() if line[0].isdigit()]


def test_the_simulators_schedules_are_in_arrivals_an_hour(api):
    counts = [[30, 30, 90, 0, 15]]
    found = api.result(ROUTE, counts=counts, period=1_800, unit="seconds")["schedules"]
    per_hour = [60, 60, 180, 0, 30]
    assert np.array(rows_of(found["arena"]), float).tolist() == [[r, 30] for r in per_hour]
    assert np.array(rows_of(found["anylogic"]), float).tolist() == [
        [30 * i, 30 * i + 30, r] for i, r in enumerate(per_hour)
    ]
    assert "Interval Size 30 minutes, Number of Intervals 5" in found["simio"]
    assert rows_of(found["simio"]) == [["1 to 2", "60"], ["3", "180"], ["4", "0"], ["5", "30"]]
    assert "give the unit" in api.result(ROUTE, counts=counts)["schedules"]["arena"]


def assert_follows(times, model, cycles):
    """The counts of each period, and the variance of a cycle's total."""
    edges = np.array([*model["starts"], model["cycle"]])
    expected = np.diff(edges) * model["rates"]
    assert np.histogram(times % edges[-1], edges)[0] / cycles == approx(expected, rel=0.05)
    mean, totals = expected.sum(), np.bincount((times // edges[-1]).astype(int))
    assert totals.var() == approx(mean + model["busyness"] * mean**2, rel=0.2)


def test_the_python_schedule_runs_and_follows_the_model(api):
    result = api.result(ROUTE, counts=[[8, 0, 30], [16, 0, 55], [11, 0, 36]], period=2)
    assert result["model"]["busyness"] > 0.05
    names = {}
    exec(result["schedules"]["python"], names)
    times = takewhile(lambda time: time < 6 * 800, names["arrivals"](random.Random(1)))
    assert_follows(np.array(list(times)), result["model"], 800)


@pytest.mark.parametrize("busyness", [0, 0.1])
def test_generated_arrivals_follow_the_model(api, busyness):
    model = SHOP | {"busyness": busyness}
    times = np.array(api.result(GENERATE, model=model, cycles=500, seed=3)["values"])
    assert_follows(times, model, 500)
    assert (np.diff(times) > 0).all()
    assert api.result(GENERATE, model=model, n=300, seed=3)["values"] == approx(times[:300])


def test_scenarios_with_one_seed_share_their_random_numbers(api):
    steady = {"type": "arrivals", "cycle": 10, "starts": [0]}
    slow, fast = (
        api.result(GENERATE, model=steady | {"rates": [rate]}, n=50, seed=1)["values"]
        for rate in (1, 4)
    )
    assert slow == approx(np.multiply(fast, 4))


@pytest.mark.parametrize(
    ("changes", "at"),
    [
        ({"rates": [0, 1]}, "rates"),
        ({"rates": [0] * 4}, "rates"),
        ({"starts": [1, 9, 12, 17]}, "starts/0"),
        ({"cycle": 17}, "starts/3"),
    ],
)
def test_an_impossible_model_is_refused(api, changes, at):
    api.refusal(GENERATE, model=SHOP | changes, n=5, at=f"/model/{at}")


@pytest.mark.parametrize(
    "changes",
    [
        {"rates": [0, 1e-300, 0, 0]},
        {"rates": [0, 1e308, 1e308, 0]},
        {"busyness": 1e300},
        {"busyness": 1e-300},
        {"cycle": 1e308},
    ],
)
@pytest.mark.parametrize("amount", [{"n": 9}, {"cycles": 9}, {"cycles": 10**12}])
def test_no_extreme_model_breaks_generate(api, changes, amount):
    response = api.post(GENERATE, "?charts=true", model=SHOP | changes, **amount)
    assert response.status_code in (200, 413, 422)


@pytest.mark.parametrize("route", ["inputs/fit", "inputs/diagnose", "inputs/time-series"])
def test_routes_for_gaps_notice_a_changing_rate(api, rng, route):
    options = {"families": ["exponential"]} if route == "inputs/fit" else {}
    changing = api.answer(route, data=np.diff(day(rng, RUSH**2)), **options)
    assert "inputs/arrivals" in message(changing, "time_varying")
    assert route == "inputs/diagnose" or not changing["trusted"]
    assert "time_varying" not in api.warnings(route, data=rng.exponential(size=300), **options)


def test_the_overview_gives_a_schedule_and_no_distribution_for_a_changing_rate(api, rng):
    times = column(api, stamps(days(rng, 4)))
    result = api.result(OVERVIEW, dataset=times["dataset"])
    assert (result["arrivals"], result["fits"]) == (api.result(ROUTE, times=times), [])
    gaps = times | {"gaps": True, "longest_gap": 20_000}
    assert "time_varying" in api.warnings("inputs/fit", data=gaps, families=["exponential"])

    steady = api.result(OVERVIEW, dataset=column(api, stamps(days(rng, 3, STEADY)))["dataset"])
    assert steady["arrivals"]["verdict"] == "constant_rate"
    assert steady["fits"][0]["best"]["family"] == "exponential"


@pytest.mark.parametrize("first", [0, 5], ids=["ends on one", "starts on one"])
def test_a_half_day_saturday_is_seen_in_three_weeks(api, rng, first):
    half = np.array([0, 0, 0.1, 0.1] if first else [0.1, 0.1, 0, 0])
    by_weekday = [*[RUSH / 4] * 5, half, 0 * half]
    times = [day(rng, by_weekday[i % 7] * (i >= first)) for i in range(20 + first)]
    times[11] = []  # a holiday
    answer = api.answer(ROUTE, times=stamps(times))
    week, saturday = answer["result"]["day_types"]
    assert (len(week["weekdays"]), saturday["weekdays"]) == (5, ["Saturday"])
    assert hours(saturday["open"]) == ([13, 17] if first else [9, 13])
    assert "overdispersed" not in codes(answer)


def test_a_weekly_cycle_keeps_a_closed_sunday(api, rng):
    times = stamps([day(rng, STEADY * (i % 7 < 6)) for i in range(20)])
    assert api.result(ROUTE, times=times)["model"]["cycle"] == 86_400
    week = api.result(ROUTE, times=times, cycle=604_800)["model"]
    assert [rate_at(week, (24 * i + 12) * 3_600) > 0 for i in range(7)] == [True] * 6 + [False]


def test_times_in_utc_are_said_to_be_so_and_need_no_second_warning(api, rng):
    times = days(rng, 20, RUSH / 3)
    moments = [datetime.fromisoformat(t) for t in stamps(times, ZoneInfo("Europe/Berlin"))]
    zulu = [f"{each.astimezone(ZoneInfo('UTC')):%Y-%m-%dT%H:%M:%SZ}" for each in moments]
    local = api.answer(ROUTE, times=column(api, stamps(times)))
    for sent in (column(api, zulu), zulu, [each.timestamp() for each in moments]):
        in_utc = api.answer(ROUTE, times=sent)
        assert not in_utc["trusted"]
        assert "`time_zone`" in message(in_utc, "time_zone")
        assert api.answer(ROUTE, times=sent, time_zone="Europe/Berlin") == local
    one_week = api.answer(ROUTE, times=zulu[: sum(map(len, times[:7]))])
    assert one_week["trusted"]
    assert "Hours and days are in UTC" in one_week["summary"]


@pytest.mark.parametrize("zone", [None, ZoneInfo("Europe/Berlin")])
def test_a_list_of_timestamps_gives_what_their_column_does(api, rng, zone):
    texts = stamps(days(rng, 16, RUSH / 5), zone)
    assert api.answer(ROUTE, times=texts) == api.answer(ROUTE, times=column(api, texts))


@pytest.mark.parametrize("cycle", [24, 1_440, 3_600, 10_080, 28 * 86_400])
def test_a_cycle_that_hides_the_daily_rush_is_doubted(api, rng, cycle):
    by_hour = np.tile([0.1, 0.1, 0.2, 0.1], 3) * np.repeat([1, 3, 1], 4)
    times = [t + 1_440 * i for i in range(56) for t in day(rng, by_hour / 4)]
    answer = api.answer(ROUTE, times=stamps([times]), cycle=cycle)
    assert answer["result"]["verdict"] == "time_varying"
    assert "86400" in message(answer, "time_varying")
    assert not answer["trusted"]


def test_a_short_cycle_on_timestamps_is_trusted_only_if_the_rate_follows_it(api, rng):
    steady = np.sort(rng.uniform(0, 3 * 1_440, 3_000))
    assert "24 seconds" in api.answer(ROUTE, times=stamps([steady]), cycle=24)["summary"]
    by_a_signal = api.answer(ROUTE, times=stamps([steady[steady % 2 < 1]]), cycle=120)
    assert by_a_signal["trusted"]
    assert api.answer(ROUTE, times=stamps([steady]), cycle=8 * 3_600)["trusted"]


def test_a_model_clock_is_doubted_when_its_rate_outlasts_the_cycle(api, rng):
    def answer(rates):
        times = np.concatenate([day(rng, rates) + 480 * i for i in range(10)])
        return api.answer(ROUTE, times=times, cycle=24)

    assert "longer time than the cycle" in answer(RUSH)["summary"]
    assert answer(STEADY)["trusted"]


def visits(rng, hours):
    """An hour's arrivals on each day, at 60 an hour, as (date, time of day)."""
    return [
        (f"2026-03-{day:02}", f"{hour:02}:{second // 60:02}:{second % 60:02}")
        for day, hour in enumerate(hours, 2)
        for second in np.sort(rng.integers(0, 3600, rng.poisson(60)))
    ]


@pytest.mark.parametrize("separator", [",", " "])
@pytest.mark.parametrize(("hours", "trusted"), [([9, 9, 9], True), ([9, 16, 9], False)])
def test_days_that_were_watched_at_different_hours_are_doubted(api, rng, separator, hours, trusted):
    header = "day,arrived" if separator == "," else "arrived"
    dataset = api.upload("\n".join([header, *map(separator.join, visits(rng, hours))]))
    answer = api.answer(ROUTE, times={"dataset": dataset, "column": "arrived"})
    assert (answer["trusted"], "in 3 days" in answer["summary"]) == (trusted, True)
