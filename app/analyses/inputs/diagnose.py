"""inputs/diagnose: may these values be treated as independent draws from one distribution?"""

from dataclasses import replace

from app.analyses.analysis import Analysis, Finding
from app.analyses.shared.diagnosis import diagnosis_charts, diagnosis_summary
from app.schemas.base import DEFAULT_SEED, Alpha, Lag, Schema, Seed
from app.schemas.results import Test
from app.schemas.samples import RawGroups, RawSample
from app.stats.inputs.arrivals.changing_rate import check_changing_rate
from app.stats.inputs.diagnosis import Verdict, diagnose_sample

_OR_ARRIVALS = "For gaps between arrivals, an analysis of the arrivals finds the changing rate."


class DiagnoseRequest(Schema):
    """Measured values of one input."""

    data: RawSample | None = None
    """The values, in the order in which they were observed. With `groups` it may be left out,
    and then only the groups are compared.
    """
    groups: RawGroups | None = None
    """The same values split, say, by weekday, to learn whether they may be pooled."""
    max_lag: Lag | None = None
    """The last lag to report and test. By default up to 20 are reported, and up to 10 tested."""
    alpha: Alpha = 0.05
    seed: Seed = DEFAULT_SEED


class DiagnoseResult(Schema):
    """The checks. They share α equally; each is null where the data do not vary."""

    verdict: Verdict
    """The simplest explanation of what the checks found."""
    n: int
    """The number of values used."""
    autocorrelations: list[float]
    """From lag 1. Empty without `data`."""
    independence: Test | None
    """Ljung–Box, on normal scores. Null without `data`."""
    trend: Test | None
    """Mann–Kendall. The statistic is Kendall's τ: positive for a rise. Null without `data`."""
    homogeneity: Test | None
    """Kruskal–Wallis: whether the groups differ in level. Null without groups."""
    equal_spread: Test | None
    """Mood's test: whether the groups differ in spread. Null without groups."""
    same_distribution: Test | None
    """The k-sample Anderson–Darling test: whether the groups differ in any way, shape included.
    Null without groups.
    """
    seed: int
    """The seed of the shuffles behind `independence` and `same_distribution`."""


def run(request: DiagnoseRequest) -> Finding[DiagnoseResult]:
    found = diagnose_sample(
        request.data,
        groups=request.groups,
        max_lag=request.max_lag,
        alpha=request.alpha,
        seed=request.seed,
    )
    result = DiagnoseResult(
        verdict=found.verdict,
        n=len(found.values),
        autocorrelations=found.autocorrelations,
        seed=request.seed,
        **{name: Test.of(test) if test else None for name, test in found.tests.items()},
    )
    summary = diagnosis_summary(found)
    changing = check_changing_rate(request.data) if request.data else []
    if changing:
        gives_cause = found.verdict in ("trend", "heterogeneous")
        summary = f"{summary} {_OR_ARRIVALS}" if gives_cause else changing[0].message
        if found.verdict != "no_problem_found":  # only that verdict advises one distribution
            changing = [replace(changing[0], doubt=None)]
    return Finding(
        result,
        summary,
        changing + found.warnings,
        lambda: diagnosis_charts(found),
        checked=request.data or request.groups,  # together they hold each value twice
        pools_scenarios=bool(request.data and request.groups),
    )


_DAILY_ORDERS = [
    41, 38, 44, 40, 47, 43, 42, 49, 45, 51, 46, 48, 54, 50, 49, 56, 53, 58, 52, 57, 61, 55, 60, 63,
]  # fmt: skip

ANALYSIS = Analysis(
    name="inputs/diagnose",
    operation_id="diagnose_input",
    title="Check that data may be fitted as they are",
    question="May these values be fitted as they are?",
    description="Use it before fitting a distribution. A fit assumes independent values from one "
    "distribution; this looks for dependence, for a trend, and for groups, such as weekdays, that "
    "should not be pooled.",
    method="Rank tests that share the risk: Ljung–Box for dependence, Mann–Kendall for trend, "
    "and Kruskal–Wallis, Mood and Anderson–Darling for groups.",
    request=DiagnoseRequest,
    result=DiagnoseResult,
    run=run,
    samples="measurements",
    tones={"no_problem_found": "good"},
    example={"data": _DAILY_ORDERS},
)
