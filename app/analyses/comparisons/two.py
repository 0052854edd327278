"""comparisons/two: which of two systems has the larger mean, and by how much?"""

from app import wording
from app.analyses.analysis import Analysis, Finding
from app.analyses.shared.differences import Practical, PracticalDifference, Verdict, difference_plot
from app.schemas.base import Confidence, Schema
from app.schemas.envelope import Chart
from app.schemas.results import Test
from app.schemas.samples import Design, Sample
from app.stats.comparisons.two_systems import compare_two
from app.stats.core.intervals import Interval

_NOTABLE_GAIN = 0.8  # a variance ratio


class CompareTwoRequest(Schema):
    """One measure from two systems."""

    first: Sample
    """The first system's replications."""
    second: Sample
    """The second system's replications."""
    design: Design = "welch"
    confidence: Confidence = 0.95
    practical_difference: PracticalDifference = None


class PairingGain(Schema):
    """What common random numbers achieved. A figure is null where the data do not vary."""

    correlation: float | None
    """The correlation of the two systems' results."""
    variance_ratio: float | None
    """The variance of the difference, over what independent runs would give. Below 1 is a gain."""
    independent_replications: int | None
    """How many independent replications of each system would give the same standard error."""


class CompareTwoResult(Schema):
    """The comparison."""

    verdict: Verdict
    difference: Interval
    """First − second."""
    p_value: float | None
    """The two-sided p-value for equal means; null when the data do not vary."""
    practical: Practical
    equal_variances: Test | None
    """The test of the ratio of variances: F, or Pitman–Morgan if paired.

    It holds only for normal data. Null if it is undefined.
    """
    crn: PairingGain | None
    """What pairing saved; null unless the design is `paired`."""


def run(request: CompareTwoRequest) -> Finding[CompareTwoResult]:
    found = compare_two(
        request.first,
        request.second,
        request.design,
        request.confidence,
        request.practical_difference,
    )
    crn = PairingGain(**vars(found.crn)) if found.crn else None
    result = CompareTwoResult(
        verdict=found.comparison.verdict,
        difference=found.comparison.difference,
        p_value=found.equal_means.p_value if found.equal_means else None,
        practical=found.comparison.practical,
        equal_variances=Test.of(found.equal_variances) if found.equal_variances else None,
        crn=crn,
    )
    summary = " ".join(filter(None, [_finding(result), _importance(request, result), _saving(crn)]))
    return Finding(result, summary, found.warnings, lambda: [_chart(request, result)])


def _finding(result: CompareTwoResult) -> str:
    evidence = f"first − second is {wording.stated(result.difference)}"
    if result.verdict != "no_difference_shown":
        return (
            f"The {result.verdict.removesuffix('_larger')} system has the larger mean: {evidence}."
        )
    advice = " They may still differ: more replications would narrow this."
    unsettled = result.practical is None and result.p_value is not None
    return f"Neither mean was shown to be larger: {evidence}.{advice * unsettled}"


def _importance(request: CompareTwoRequest, result: CompareTwoResult) -> str:
    size = wording.figure(request.practical_difference or 0)
    return {
        None: "",
        "important": f"The gap is larger than the {size} that matters.",
        "negligible": (
            f"Any gap is smaller than the {size} that matters, so choose on other grounds."
        ),
        "unclear": (
            f"It is not yet clear whether the gap reaches the {size} that matters: run more "
            "replications."
        ),
    }[result.practical]


def _saving(crn: PairingGain | None) -> str:
    if (
        crn is None
        or crn.independent_replications is None
        or (crn.variance_ratio or 0) > _NOTABLE_GAIN
    ):
        return ""
    return (
        "Without pairing, the same standard error would take about "
        f"{crn.independent_replications:,} replications of each."
    )


def _chart(request: CompareTwoRequest, result: CompareTwoResult) -> Chart:
    spec = difference_plot([("first − second", result.difference)], request.practical_difference)
    return Chart.of("difference", f"The difference, at {wording.level(request.confidence)}", spec)


ANALYSIS = Analysis(
    name="comparisons/two",
    operation_id="compare_two_systems",
    title="Compare two systems",
    question="Which of the two is better?",
    description="Use it to learn which of two designs has the larger mean, by how much, and "
    "whether that is enough to matter. If replication i of both used the same random numbers, set "
    "`design` to `paired`: the answer is usually far sharper.",
    method="The t interval for the difference of means: Welch's, pooled or paired.",
    request=CompareTwoRequest,
    result=CompareTwoResult,
    run=run,
    pace="instant",
    example={
        "first": [21.38, 24.06, 21.39, 21.9, 23.55, 22.36],
        "second": [24.3, 27.13, 23.04, 23.15, 26.75, 25.62],
        "design": "paired",
        "practical_difference": 1,
    },
)
