import numpy as np
import pytest
from hypothesis import given
from pytest import approx
from scipy import stats

from tests.support import (
    INSPECTION,
    INSPECTION_INDEPENDENT,
    INSPECTION_PAIRED,
    codes,
    ends,
    samples,
)

ROUTE = "comparisons/two"


def test_banks_table_12_2(api):
    independent = api.result(ROUTE, first=INSPECTION, second=INSPECTION_INDEPENDENT)["difference"]
    assert [*ends(independent), independent["df"]] == approx(
        [-18.18109349, 7.36109349, 16.08262914]
    )
    paired = api.result(ROUTE, first=INSPECTION, second=INSPECTION_PAIRED, design="paired")
    assert ends(paired["difference"]) == approx([-0.5756555156, 1.311655516])
    assert list(paired["crn"].values()) == approx([0.9932210736, 0.007617816666, 1313])


@given(samples(), samples())
def test_swapping_the_systems_mirrors_the_answer(api, first, second):
    one, other = (
        api.result(ROUTE, first=first, second=second),
        api.result(ROUTE, first=second, second=first),
    )
    assert one["difference"]["lower"] == approx(-other["difference"]["upper"])
    assert one["equal_variances"]["p_value"] == approx(other["equal_variances"]["p_value"])
    assert {one["verdict"], other["verdict"]} in (
        {"first_larger", "second_larger"},
        {"no_difference_shown"},
    )


@pytest.mark.parametrize(
    ("size", "verdict"), [(1, "important"), (2.5, "unclear"), (4, "negligible"), (None, None)]
)
def test_practical_significance_is_judged_by_the_whole_interval(api, size, verdict):
    first, second = {"n": 50, "mean": 0, "std": 1}, {"n": 50, "mean": 2.5, "std": 1}
    assert (
        api.result(ROUTE, first=first, second=second, practical_difference=size)["practical"]
        == verdict
    )


@pytest.mark.parametrize(("offset", "verdict"), [(0, "no_difference_shown"), (0.1, "first_larger")])
def test_pairs_that_always_differ_alike_give_a_point(api, offset, verdict):
    answer = api.answer(ROUTE, first=np.add(INSPECTION, offset), second=INSPECTION, design="paired")
    result = answer["result"]
    assert (result["verdict"], result["p_value"], result["difference"]["half_width"]) == (
        verdict,
        None,
        0,
    )
    assert result["crn"]["independent_replications"] is None
    assert codes(answer) == ["zero_variance"]


def test_pairing_that_made_things_worse_is_flagged(api):
    assert "crn_backfired" in api.warnings(
        ROUTE, first=INSPECTION, second=np.negative(INSPECTION_PAIRED), design="paired"
    )


DOUBT = "unreliable_variance_test"


def test_a_variance_test_misled_by_a_long_tail_is_doubted(api):
    first, second = [1.2, 0.1, 0.7, 14, 0.4, 2.1, 0.9, 0.3], [0.8, 1.9, 0.2, 1.1, 0.5, 2.4, 0.6, 1]
    answer = api.answer(ROUTE, first=first, second=second)
    assert answer["result"]["equal_variances"]["p_value"] < 0.001
    (message,) = [each["message"] for each in answer["warnings"] if each["code"] == DOUBT]
    assert f"p = {stats.levene(first, second, center='median').pvalue:.2g}" in message


@pytest.mark.parametrize("design", ["welch", "paired"])
def test_false_differences_of_variance_seldom_pass_undoubted(api, rng, design):
    answers = [
        api.answer(ROUTE, first=first, second=second, design=design)
        for first, second in rng.exponential(size=(300, 2, 20))
    ]
    small = [each for each in answers if each["result"]["equal_variances"]["p_value"] <= 0.05]
    assert len(small) > 0.2 * len(answers)
    assert sum(DOUBT not in codes(each) for each in small) < 0.08 * len(answers)


@pytest.mark.parametrize("design", ["welch", "paired"])
def test_the_variance_test_is_seldom_doubted_on_normal_data(api, rng, design):
    doubted = [
        DOUBT in api.warnings(ROUTE, first=first, second=second, design=design)
        for first, second in rng.normal(size=(300, 2, 15))
    ]
    assert np.mean(doubted) <= 0.01


def test_a_true_difference_of_variance_in_skewed_data_is_not_doubted(api, rng):
    first, second = rng.exponential([[1], [5]], (2, 100))
    assert DOUBT not in api.warnings(ROUTE, first=first, second=second)


def test_pairs_need_equal_lengths(api):
    api.refusal(
        ROUTE, first=[1, 2, 3], second=[1, 2], design="paired", code="unequal_lengths", at="/second"
    )
