import numpy as np
import pytest
from hypothesis import given, settings
from pytest import approx
from scipy import integrate, stats

from app.stats.inputs.fitting.censored.estimation import CensoredEstimator
from app.stats.inputs.fitting.censored.times import CensoredBatch, CensoredTimes
from app.stats.inputs.fitting.positive import Erlang
from benchmarks.calibration.study import ask
from tests.support import codes, ends, seeds, units

ROUTE = "inputs/fit"
PEERS = {
    "exponential": stats.expon,
    "gamma": stats.gamma,
    "weibull": stats.weibull_min,
    "lognormal": stats.lognorm,
    "loglogistic": stats.fisk,
    "pearson5": stats.invgamma,
}
ONE = {"families": ["exponential"]}


def cut(times, stops):
    return {"data": np.minimum(times, stops), "censored": times > stops}


def lives(seed=1, n=80):
    rng = np.random.default_rng(seed)
    return cut(10 * rng.weibull(1.5, n), rng.exponential(20, n))


def for_scipy(sample):
    return stats.CensoredData.right_censored(sample["data"], sample["censored"])


def log_likelihood(frozen, sample):
    data = sample["data"]
    return np.where(sample["censored"], frozen.logsf(data), frozen.logpdf(data)).sum()


def first(family, sample, **options):
    return ask(ROUTE, **sample, families=[family], **options).result.candidates[0]


@pytest.mark.parametrize("family", PEERS)
@pytest.mark.parametrize(
    "sample", [lives(), cut(np.random.default_rng(2).gamma(3, size=150), 1.5)], ids=["some", "most"]
)
def test_fits_agree_with_scipy(family, sample):
    theirs = PEERS[family](*PEERS[family].fit(for_scipy(sample), floc=0))
    ours = first(family, sample)
    assert ours.log_likelihood == approx(log_likelihood(theirs, sample), abs=1e-5)
    grid = np.quantile(sample["data"], [0.1, 0.5, 1])
    assert ours.distribution.frozen().cdf(grid) == approx(theirs.cdf(grid), abs=1e-4)


def test_an_erlang_has_the_likeliest_whole_shape():
    sample = lives()
    fits = {k: stats.gamma(*stats.gamma.fit(for_scipy(sample), fa=k, floc=0)) for k in (1, 2, 3)}
    k = max(fits, key=lambda k: log_likelihood(fits[k], sample))
    ours = first("erlang", sample)
    assert (ours.distribution.k, ours.mean) == (k, approx(fits[k].mean(), rel=1e-4))


def test_an_erlangs_shape_is_as_sure_in_a_short_resample_as_in_the_sample(rng):
    erlang, truth, stop = CensoredEstimator(Erlang(), Erlang.censored), np.log([8, 8]), np.log([9])

    def share_right(estimator, n):
        logs = np.log(rng.gamma(8, size=(500, n)))
        ended = 1.0 * (logs < stop)
        batch = CensoredBatch(logs, ended, stop, n - ended.sum(axis=1, keepdims=True))
        return np.isclose(estimator.estimate(batch, truth)[0][:, 1], truth[1]).mean()

    short = share_right(erlang.for_resamples(truth, 0.2), 200)
    assert short == approx(share_right(erlang, 1_000), abs=0.1)
    assert short > share_right(erlang, 200) + 0.2


def test_the_exponential_mean_is_the_total_time_for_each_event():
    sample = lives()
    mean = sample["data"].sum() / np.count_nonzero(~sample["censored"])
    assert first("exponential", sample).mean == approx(mean)
    moved = sample | {"data": sample["data"] + 7}
    assert first("exponential", moved, shift=7).mean == approx(mean + 7)


def test_kaplan_meier_agrees_with_scipy_on_tied_times():
    sample = lives() | {"data": np.ceil(lives()["data"])}
    times = CensoredTimes.of(sample["data"], sample["censored"])
    theirs = stats.ecdf(for_scipy(sample)).sf.evaluate(times.events.values)
    assert times.survival == approx(theirs)


def test_with_one_cut_off_the_statistic_is_anderson_and_darlings_integral_up_to_it():
    sample = cut(np.random.default_rng(3).exponential(size=20), 1.0)
    fit = first("exponential", sample)
    knots = np.r_[0, stats.expon.cdf(np.unique(sample["data"]), scale=fit.mean)]
    areas = [
        integrate.quad(lambda u, i=i: (i / 20 - u) ** 2 / (u * (1 - u)), *knots[i : i + 2])[0]
        for i in range(len(knots) - 1)
    ]
    assert fit.tests.ad.statistic == approx(20 * sum(areas))


def test_a_shapes_bounds_lie_where_the_profile_likelihood_has_fallen_enough():
    sample = lives(n=400)
    fit = first("weibull", sample)
    for shape in fit.estimates[0].value.ends:
        held = stats.weibull_min(*stats.weibull_min.fit(for_scipy(sample), fc=shape, floc=0))
        deviance = 2 * (fit.log_likelihood - log_likelihood(held, sample))
        assert deviance == approx(stats.chi2.ppf(0.95, 1), rel=0.03)


def test_p_values_of_the_true_family_are_uniform_and_a_wrong_one_is_rejected():
    samples = [lives(seed, 40) for seed in range(25)]
    p_values = [first("weibull", sample).tests.ad.p_value for sample in samples]
    assert stats.kstest(p_values, "uniform").pvalue > 0.01
    assert first("exponential", lives(n=300)).rejected


@settings(max_examples=6)
@given(seeds, units)
def test_units_and_order_change_nothing(seed, unit):
    sample = lives(seed, 30)
    changed = {"data": sample["data"][::-1] * unit, "censored": sample["censored"][::-1]}
    plain, scaled = first("weibull", sample), first("weibull", changed)
    assert scaled.mean / unit == approx(plain.mean)
    assert scaled.tests.ad.p_value == approx(plain.tests.ad.p_value, abs=0.01)
    assert scaled.estimates[0].value.ends == approx(plain.estimates[0].value.ends, rel=1e-3)


def test_flags_that_are_all_false_change_nothing(api):
    data = lives()["data"]
    assert api.answer(ROUTE, data=data, censored=[0] * 80, **ONE) == api.answer(
        ROUTE, data=data, **ONE
    )


def test_a_mean_beyond_the_last_event_is_doubted(api, rng):
    times = rng.exponential(10, 200)
    answer = api.answer(ROUTE, **cut(times, 4), **ONE)
    assert not answer["trusted"]
    assert "beyond the last event" in answer["summary"]
    answer = api.answer(ROUTE, **cut(times, 17), **ONE)
    assert (answer["trusted"], codes(answer)) == (True, ["unseen_tail"])
    assert api.warnings(ROUTE, **cut(times, 35), **ONE) == []


def test_without_a_fit_the_advice_follows_kaplan_meier(rng):
    sample = cut(rng.normal(rng.choice([5, 20], 400)), rng.uniform(0, 60, 400))
    result = ask(ROUTE, **sample, families=["weibull"]).result
    grid = np.array([4, 5, 6, 12, 19, 20, 21.0])
    assert result.verdict == "no_fit"
    theirs = stats.ecdf(for_scipy(sample)).cdf.evaluate(grid)
    assert result.best.frozen().cdf(grid) == approx(theirs, abs=0.02)


def test_the_chart_shows_kaplan_meier_and_no_histogram(api):
    charts = api.answer(ROUTE, "?charts=true", **lives(), **ONE)["charts"]
    assert [chart["name"] for chart in charts] == ["survival", "pp"]
    assert "Kaplan–Meier" in str(charts[0]["spec"])


def test_only_real_dependence_is_reported(api, rng):
    times = rng.exponential(size=1_000)
    until_the_end = cut(times, np.linspace(1.5, 0.001, 1_000))
    mixed = cut(times, rng.exponential(size=1_000))
    order = np.argsort(mixed["censored"], kind="stable")
    censored_last = {name: each[order] for name, each in mixed.items()}
    drifting = cut(times * np.geomspace(0.2, 5, 1_000), 5)
    found = [api.warnings(ROUTE, **s, **ONE) for s in (until_the_end, censored_last, drifting)]
    assert ["autocorrelated" in each for each in found] == [False, False, True]


def test_a_code_among_the_complete_times_is_noticed(api):
    sample = {name: np.append(each, 0) for name, each in lives().items()}
    sample["data"][-1] = 9_999
    assert "outliers" in api.warnings(ROUTE, **sample, **ONE)


def as_columns(api, sample, name, marks):
    flags = [marks[int(flag)] for flag in sample["censored"]]
    rows = [f"{time},{flag}" for time, flag in zip(sample["data"], flags, strict=True)]
    dataset = api.upload("\n".join([f"life,{name}", *rows]))
    return {
        "data": {"dataset": dataset, "column": "life"},
        "censored": {"dataset": dataset, "column": name},
    }


@pytest.mark.parametrize(
    ("name", "marks", "doubted"),
    [
        ("censored", "01", False),
        ("censored", ("FALSE", "TRUE"), False),
        ("cut off", ("no", " Yes"), False),
        ("status", ("Failed", "Suspended"), False),
        ("status", "01", True),
        ("repaired", ("no", "yes"), True),
        ("Was served?", "01", True),
        ("unrepaired", ("no", "yes"), False),
        ("right_censored", "01", False),
        ("is_completed", ("False", "True"), True),
    ],
)
def test_a_column_of_flags_gives_what_a_list_does(api, name, marks, doubted):
    sample = lives(n=30)
    answer = api.answer(ROUTE, **as_columns(api, sample, name, marks), **ONE)
    assert answer["result"]["mean"] == approx(api.result(ROUTE, **sample, **ONE)["mean"])
    assert codes(answer) == ["reversed_flags"] * doubted + api.warnings(ROUTE, **sample, **ONE)
    reading = answer["summary"].rpartition("Values with ")[2]
    assert marks[1].strip() in reading
    assert reading.endswith(f'"{name}" were taken as cut off.')


def test_flags_that_were_not_sent_are_a_doubt(api):
    body = as_columns(api, lives(n=30), "censored", "01")
    complete = body["data"] | {"where": {"censored": 0}}
    for data in (body["data"], complete):
        first = api.answer(ROUTE, data=data, **ONE)["warnings"][0]
        assert (first["code"], first["severity"]) == ("looks_censored", "doubt")
        assert "as `censored`" in first["message"]
    none_cut = as_columns(api, lives(n=30), "censored", "00")["data"]
    assert api.answer(ROUTE, data=none_cut, **ONE)["trusted"]


@pytest.mark.parametrize("decimals", [1, 4])
def test_a_heap_at_the_largest_value_hints_at_a_cut_off(api, rng, decimals):
    times = np.round(rng.gamma(2, 2.7, 80), decimals)
    assert "looks_censored" in api.warnings(ROUTE, data=np.minimum(times, 8), **ONE)
    for whole in (times, np.round(rng.uniform(0, 2, 500), decimals)):
        assert "looks_censored" not in api.warnings(ROUTE, data=whole, **ONE)


@pytest.mark.parametrize(
    ("marks", "cause"),
    [("12", "has 2 on line"), (("no", "maybe"), "maybe"), (("0", ""), "no flag")],
)
def test_other_marks_are_refused(api, marks, cause):
    assert cause in api.refusal(ROUTE, **as_columns(api, lives(n=30), "censored", marks))


def test_a_missing_value_needs_no_flag(api):
    result = api.result(ROUTE, data=[1, None, 2, 4, 5], censored=[0, None, 0, 0, 1], **ONE)
    assert (result["n"], result["mean"]) == (4, approx(4))
    assert ends(result["candidates"][0]["estimates"][0]["value"]) < [4]


@pytest.mark.parametrize(
    ("changes", "code", "cause"),
    [
        ({"censored": [1, 1, 1, 1]}, "too_few_observations", "Every value is censored"),
        ({"censored": [1, 1, 1, 0]}, "too_few_observations", "All but 1 of the 4"),
        ({"data": [2, 2, 2, 5]}, "too_few_observations", "all equal"),
        ({"censored": [0, 1]}, "unequal_lengths", "4 values but 2 flags"),
        ({"censored": [0, None, 0, 1]}, "invalid_request", "Value number 2 has no flag"),
        ({"data": [-1, 2, 3, 5]}, "invalid_request", "reaches -1"),
        ({"data": {"values": [1, 2], "counts": [2, 2]}}, "invalid_request", "frequency table"),
        ({"families": ["normal"]}, "invalid_request", "Choose from"),
        ({"kind": "discrete"}, "invalid_request", "continuous"),
    ],
)
def test_bad_input_is_told_its_cause(api, changes, code, cause):
    body = {"data": [1, 2, 3, 5], "censored": [0, 0, 0, 1]} | changes
    assert cause in api.refusal(ROUTE, code=code, **body)
