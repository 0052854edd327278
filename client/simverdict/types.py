"""What the service takes and gives.

Written by `make openapi` from openapi/openapi.json. Do not edit.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any, Literal, Required, TypeAlias, TypedDict

from simverdict.answers import Answer, Record
from simverdict.encoding import Array, File


class AcceptableRange(TypedDict, total=False):
    """The values that count as acceptable."""

    lower: Required[float]
    """The lower end."""
    upper: Required[float]
    """The upper end."""


class AccuracyAnswer(Answer):
    """The answer of validation/accuracy."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: AccuracyResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class AccuracyResult(Record):
    """The model's error against the tolerance."""

    verdict: Literal["valid", "invalid", "inconclusive"]
    """`valid` if even the worst case is tolerable, `invalid` if not even the best case is."""
    difference: Interval
    """Model − system. With one value a side, it has no bounds."""
    relative_error: float | None
    """The estimated difference over the size of the system's mean; null if that mean is 0."""
    best_case_error: float | None
    """The distance from 0 to the interval; 0 if the interval holds it. Null with one value."""
    worst_case_error: float | None
    """The distance from 0 to the interval's far end. Null with one value."""
    replications_needed: int | None
    """The size of each sample that would decide at this estimate; null if decided or none can."""


class AcrossRunsAnswer(Answer):
    """The answer of outputs/across-runs."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: AcrossRunsResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class AcrossRunsResult(Record):
    """Each interval rests on one figure from each run."""

    quantiles: list[Quantile]
    """One for each quantile asked for."""
    probabilities: list[ProbabilityOfAtMost]
    """One for each threshold."""
    run_means: list[float]
    """Each run's mean; for a level, time-weighted. They are a Sample for any other analysis."""
    run_variances: list[float | None]
    """The variance within each run. It says nothing of the mean's precision."""
    mean: Interval
    """The expected mean of a run."""


class AdvisedMixture(Record):
    """A mixture that passed its test."""

    distribution: Distribution
    """The distribution to use."""
    expressions: Expressions
    """How to sample it."""


class AgainstTheBest(Record):
    """A system's mean less that of the best of the rest. These intervals hold all at once."""

    name: str
    """The system."""
    estimate: float
    """The observed difference."""
    lower: float
    """The lower bound, at most 0."""
    upper: float
    """The upper bound, at least 0."""


class AnalysisPage(Record):
    """A page of stored analyses."""

    items: list[StoredAnalysis]  # type: ignore[assignment]
    """The items, newest first."""
    next_cursor: str | None
    """Send it as `?cursor=` for the next page; null on the last."""


class Ar1Model(Record):
    """Xₜ = mean + φ(Xₜ₋₁ − mean) + normal noise."""

    type: Literal["ar1"]
    mean: float
    """The mean."""
    phi: float
    """The lag-1 autocorrelation, φ."""
    noise_variance: float
    """The variance of the noise: that of X, times 1 − φ²."""


class ArrivalsAnswer(Answer):
    """The answer of inputs/arrivals."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: ArrivalsResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class ArrivalsModel(Record):
    """The times of Poisson arrivals, whose rate follows a pattern that repeats."""

    type: Literal["arrivals"]
    cycle: float
    """The time after which the pattern repeats."""
    starts: list[float]
    """When each rate starts to hold: ascending, from 0."""
    rates: list[float]
    """Arrivals per unit of time, from each start to the next."""
    busyness: float
    """The variance of a gamma factor on all the rates, with mean 1, drawn once a cycle."""


class ArrivalsResult(Record):
    """The rate of arrivals through a cycle, and a model of them."""

    verdict: Literal["constant_rate", "time_varying"]
    """Whether the rate changes while open, within the cycle, between weekdays or more slowly."""
    n: int
    """The number of arrivals."""
    cycles: int
    """The number of cycles observed; of days, if the cycle is a week."""
    unit: Literal["seconds", "minutes", "hours", "days"] | None
    """The unit of all times and rates here; null if it is not known."""
    resolution: float | None
    """The step to which the times seem rounded; null if no two are equal."""
    periods: list[Period]
    """They cover the cycle."""
    open: list[Range]
    """The parts of the cycle that are not closed."""
    day_types: list[DayType]
    """For timestamps: the groups of weekdays that are alike. One in no group had no arrivals."""
    constant_rate: Test | None
    """Quasi-Poisson F, or chi-square for one cycle; null with too few arrivals or periods. It
    is made at several widths of period, and the p-value allows for that.
    """
    weekdays: Test | None
    """Whether the weekdays are alike, in level and shape; null without about two weeks of
    dates.
    """
    poisson: Test | None
    """Kim and Whitt's test that arrivals within periods are Poisson; null for counts."""
    dispersion: Test | None
    """Whether the cycles' totals vary more than Poisson counts; null without two whole cycles."""
    model: ArrivalsModel
    """For inputs/generate."""
    schedules: Schedules
    """What to enter in each simulator."""


class ArtaAnswer(Answer):
    """The answer of inputs/arta."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: ArtaResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class ArtaModel(Record):
    """An autoregressive standard normal process Z, turned into its marginal by F⁻¹(Φ(Z))."""

    type: Literal["arta"]
    marginal: Distribution
    """The distribution of every value."""
    coefficients: list[float]
    """The autoregressive coefficients of Z, from lag 1."""


class ArtaResult(Record):
    """The normal process that gives the wanted one, to 10⁻⁶."""

    base_autocorrelations: list[float]
    """The autocorrelations of the underlying normals, from lag 1."""
    model: ArtaModel
    """The finished model, for inputs/generate."""


class AttainableCorrelations(Record):
    """What each pair of marginals can reach."""

    min: list[list[float]]
    """The lowest correlations."""
    max: list[list[float]]
    """The highest correlations."""


class Batches(Record):
    """Nearly independent pieces of the output: whole runs for `replications`, else batches."""

    count: int
    """How many there are, in all runs."""
    size: float
    """The size of the shortest: a count, or for a level a time."""
    lag1: float | None
    """The lag-1 autocorrelation of their means."""
    von_neumann: float | None
    """Von Neumann's statistic for their means; above 1.645 is evidence of correlation."""
    fine_lag1: float | None
    """The first check of `batch_means` when it chooses the batches: the lag-1 autocorrelation
    of 100 batch means, which must be at most 0.2. Of several runs, that of the first to
    fail.
    """
    confirming_von_neumann: float | None
    """Its second check, if the first is passed: von Neumann's statistic for 30 batch means."""
    means: list[float]
    """Their means: a Sample, ready for validation or comparison."""


class BestAnswer(Answer):
    """The answer of comparisons/best."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: BestResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class BestResult(Record):
    """The systems that may be the best."""

    verdict: Literal["selected", "more_needed"]
    """`selected` if one contender is left, or the data already guarantee the indifference."""
    best: str
    """The system with the best sample mean."""
    contenders: list[str]
    """These hold the true best, with the stated confidence."""
    intervals: list[AgainstTheBest]
    """Hsu's comparisons with the best."""
    rinott: Rinott | None
    """Null without `indifference`."""


class Beta(Record):
    """The beta distribution, stretched from `min` to `max`."""

    min: float
    """The smallest possible value."""
    max: float
    """The largest possible value."""
    family: Literal["beta"]
    alpha: float
    """The first shape: a larger one moves the values up."""
    beta: float
    """The second shape: a larger one moves the values down."""


class Binomial(Record):
    """The number of successes in n trials."""

    family: Literal["binomial"]
    n: int
    """The number of trials."""
    p: float
    """The chance of a success."""


class BoxCox(Record):
    """Likelihood-ratio tests that a sample needs no power transform; null for the others."""

    model: Test | None
    """Of the model's values."""
    system: Test | None
    """Of the system's values."""
    difference: Test | None
    """Of the paired differences."""


class BudgetAnswer(Answer):
    """The answer of planning/budget."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: BudgetResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class BudgetResult(Record):
    """The trade-off of cost, confidence and precision."""

    schedule: list[BudgetRow]
    """For each budget, each confidence, and for each of those, each of the costs."""


class BudgetRow(Record):
    """What one budget buys at one confidence."""

    budget: float | SideBudgets
    """As given."""
    confidence: float | SideConfidences
    """As given."""
    costs: str | None
    """The name of the way of collecting."""
    model_n: int
    """Replications of the model."""
    system_n: int
    """Observations of the system."""
    cost: float
    """What they cost in all."""
    model_cost: float
    """The model's part of that."""
    system_cost: float
    """The system's part."""
    half_widths: list[float]
    """The expected half-width for model − system, for each measure."""
    model_half_widths: list[float] | None
    """For `separate`, the model's part of each."""
    system_half_widths: list[float] | None
    """For `separate`, the system's part."""
    sufficient: bool | None
    """Whether every interval could fit in its acceptable range; null without ranges."""


class Caveat(Record):
    """A reason to doubt the result, or to read it with care."""

    code: (
        Literal[
            "unusual_level",
            "confidence_lowered",
            "missing_values",
            "mixed_scenarios",
            "repeated_replications",
            "duplicate_replications",
            "missing_replications",
            "failed_runs",
            "mixed_units",
            "outliers",
            "paired_by_row_order",
            "assumed_kind",
            "assumed_layout",
            "one_run_each",
            "gaps_taken",
            "long_gaps",
            "unfinished",
            "skipped_measures",
            "few_observations",
            "zero_variance",
            "autocorrelated",
            "not_normal",
            "unequal_variances",
            "identical_systems",
            "looks_paired",
            "zeros",
            "coarse_rounding",
            "negative_values",
            "heavy_tail",
            "mean_mismatch",
            "unseen_tail",
            "looks_censored",
            "reversed_flags",
            "time_varying",
            "overdispersed",
            "not_poisson",
            "time_zone",
            "looks_like_gaps",
            "assumed_exposure",
            "guesses_missed",
            "unguessed_spread",
            "rank_correlation",
            "repaired_correlation",
            "low_power",
            "empty_region",
            "forms_disagree",
            "variance_mismatch",
            "singular_covariance",
            "unchecked_measures",
            "ties",
            "worse_than_chance",
            "mean_near_zero",
            "normal_approximation",
            "warmup_before_start",
            "unequal_lengths",
            "not_settled",
            "run_too_short",
            "correlated_batches",
            "runs_disagree",
            "crn_backfired",
            "unreliable_variance_test",
            "lack_of_fit",
            "unexpected_sign",
            "extrapolation",
            "collinear_factors",
        ]
        | str
    )
    """For programs. Later releases add codes, so go by `severity` for one that you do not
    know.
    """
    message: str
    """For people: what was seen, and what to do about it."""
    severity: Literal["note", "caution", "doubt"] | None
    """`note`: something was assumed or left out. `caution`: the stated confidence may be
    somewhat off. `doubt`: do not act on this answer. Only answers stored by release 0.1.0
    lack it.
    """
    pointer: str | None
    """A JSON pointer to the data concerned in the request; to the first, if there are several."""
    positions: list[int] | None
    """The values concerned, counted from 0 within those data."""


class Cell(Record):
    """The values above `lower`, up to and including `upper`."""

    lower: float | None
    """Null for the first cell."""
    upper: float | None
    """Null for the last cell."""
    observed: int
    """How many values fell in it."""
    expected: float
    """How many the distribution expects."""


class Chart(Record):
    """A picture of the result."""

    name: str
    """Identifies the chart within its analysis."""
    title: str
    """What the chart shows."""
    spec: Any
    """A self-contained Vega-Lite specification."""


class ChiSquareTest(Record):
    """Pearson's test, with its cells."""

    statistic: float
    """The test statistic."""
    p_value: float
    """The chance of a statistic this extreme, were the hypothesis true."""
    df: float | None
    """The degrees of freedom, if it has any; the numerator's, for an F test."""
    denominator_df: float | None
    """The denominator's degrees of freedom, for an F test."""
    cells: list[Cell]
    """Equally likely if continuous; if discrete, merged from the tails until each expects 5."""


class Coefficient(Record):
    """One term of the polynomial."""

    term: str
    """`intercept`, `a`, `a^2` or `a*b`."""
    value: Interval
    """Its coefficient, in the factors' own units."""
    effect: Interval
    """Its coefficient with each factor scaled to run from −1 to 1: comparable between terms."""
    sign: Literal["as_expected", "unexpected", "unclear"] | None
    """Whether `effect` has the expected sign; null if none was given."""


class Column(TypedDict, total=False):
    """Values from a stored dataset, in the order of its replication column if it has one."""

    dataset: Required[DatasetForm]
    """The dataset's id."""
    column: str | None
    """The column's name, matched exactly or else ignoring case. Optional if there is only one."""
    where: Mapping[str, float | str | bool] | None
    """Keeps only the rows that have these values in these columns."""
    gaps: bool
    """Use the differences of the sorted values: arrival times become times between arrivals."""
    longest_gap: float | None
    """With `gaps`: longer ones are breaks, such as nights, and are left out."""
    replication: str | None
    """The column that orders the rows and matches pairs, when the dataset's guess is wrong."""
    pool_scenarios: bool
    """Set it if rows of different scenarios are meant to be taken as one sample."""
    keep_failed: bool
    """Set it if rows that the file marks as failed or unfinished are true results of the
    model.
    """
    minus: str | None
    """A column to subtract, row by row: a departure minus an arrival is a time in the system."""
    between: Sequence[str] | Array | None
    """In a log of events, two of them: each entity's time from the first to the second."""
    entity: str | None
    """With `between`: the column that tells the entities apart, if the guess is wrong."""
    counts: str | None
    """A column of frequencies: each row's value is taken that many times."""
    per_run: bool
    """Use one mean for each replication, in place of its rows."""


class ColumnValues(Record):
    """The different values in a column."""

    items: list[str]  # type: ignore[assignment]
    """At most 1,000. Those of several columns read "nurses=4, doctors=2", as groups are named."""
    count: int
    """How many there are in all."""


class CompareManyAnswer(Answer):
    """The answer of comparisons/many."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: CompareManyResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class CompareManyResult(Record):
    """Comparisons that hold all at once."""

    confidence: float
    """The confidence that every interval holds."""
    comparisons: list[Comparison]
    """The pairs, in the order of the systems."""


class CompareTwoAnswer(Answer):
    """The answer of comparisons/two."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: CompareTwoResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class CompareTwoResult(Record):
    """The comparison."""

    verdict: Literal["first_larger", "second_larger", "no_difference_shown"]
    """Which mean is larger. `no_difference_shown` does not mean that they are equal."""
    difference: Interval
    """First − second."""
    p_value: float | None
    """The two-sided p-value for equal means; null when the data do not vary."""
    practical: Literal["important", "negligible", "unclear"] | None
    """Whether the interval lies wholly beyond ± the practical difference, wholly within it, or
    neither; null if none was given.
    """
    equal_variances: Test | None
    """The test of the ratio of variances: F, or Pitman–Morgan if paired. It holds only for
    normal data. Null if it is undefined.
    """
    crn: PairingGain | None
    """What pairing saved; null unless the design is `paired`."""


class Comparison(Record):
    """One pair of systems."""

    first: str
    """The first system's name."""
    second: str
    """The second system's name: the control, if there is one."""
    difference: Interval
    """First − second."""
    verdict: Literal["first_larger", "second_larger", "no_difference_shown"]
    """Which mean is larger. `no_difference_shown` does not mean that they are equal."""
    practical: Literal["important", "negligible", "unclear"] | None
    """Whether the interval lies wholly beyond ± the practical difference, wholly within it, or
    neither; null if none was given.
    """


class Component(TypedDict, total=False):
    """A queue, resource or other part of the model."""

    name: Required[str]
    """The name by which results refer to it."""
    contents: Required[RawSampleForm]
    """How many entities it held, sampled at even steps through one run."""
    total_count: int | None
    """How many entities entered it in the whole run."""
    expected: AcceptableRange | None
    """The forecast for its average contents, made before the run."""


class Constant(Record):
    """Always the same value. In a mixture, it gives a share of true zeros."""

    family: Literal["constant"]
    value: float
    """The value."""


class Costs(TypedDict, total=False):
    """One way of collecting the data."""

    name: str | None
    """Its name, where several are compared."""
    model_fixed: float
    """The cost of setting up the model's runs."""
    model_each: Required[float]
    """The cost of one replication."""
    system_fixed: float
    """The cost of setting up the observation of the real system."""
    system_each: Required[float]
    """The cost of one observation of it."""


class Dataset(Record):
    """An uploaded table. It never changes."""

    id: str
    """Its id."""
    created_at: str
    """When it was stored, in UTC."""
    name: str
    """The name that it was given, or its file's."""
    format: str
    """The format in which it was read."""
    rows: int
    """The number of rows of values."""
    row_kind: Literal["run", "step", "entity", "event", "frequency", "value"] | None
    """What a row was taken to be; null in a dataset that release 0.1.0 stored."""
    sheets: list[str]
    """The names of a workbook's sheets; empty for any other file."""
    columns: list[DatasetColumn]
    """Its columns, in order."""
    notes: list[str]
    """What was assumed in reading it."""
    preview: list[list[float | str | None]]
    """Its first rows."""


class DatasetColumn(Record):
    """A column of a dataset."""

    name: str
    """Its name."""
    type: Literal["number", "text", "timestamp", "duration"]
    """What most of its cells hold."""
    role: Literal["scenario", "replication", "time", "measure", "other"]
    """What it seems to be for."""
    missing: int
    """How many of its cells are empty, or marked as missing."""
    holds: Literal["entity", "event", "group", "count", "censored"] | None
    """An id, what happened, a type of entity, a frequency or a censoring flag; null if none."""
    series_kind: Literal["level", "observations"] | None
    """Whether each value holds until the next, if the file says so; otherwise null."""


class DatasetPage(Record):
    """A page of datasets."""

    items: list[Dataset]  # type: ignore[assignment]
    """The items, newest first."""
    next_cursor: str | None
    """Send it as `?cursor=` for the next page; null on the last."""


class DayType(Record):
    """Weekdays that share their rates."""

    weekdays: list[str]
    """Their names."""
    days: int
    """How many such days were observed."""
    open: list[Range]
    """Their opening hours, in seconds from midnight."""
    periods: list[Period]
    """Their rates, from all those days together. The model has these."""


class Deletion(Record):
    """What one warm-up would give."""

    warmup: float
    """The warm-up."""
    mean: Interval | None
    """The mean of what is kept; null if that is a single value."""
    bias_test: Test | None
    """Schruben's test on what is kept."""
    cumulative_average: list[float] | None
    """The cumulative average of the ensemble's mean, from the first step that is kept. Null if
    steps times deletions would pass the limit on values; a longer `step` cures that.
    """


class DescribeAnswer(Answer):
    """The answer of inputs/describe."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: DescribeResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class DescribeResult(Record):
    """The figures of a distribution."""

    mean: float | None
    """The distribution's mean; null if infinite."""
    std: float | None
    """Its standard deviation; null if infinite."""
    quantiles: list[ExactQuantile]
    """Its quantiles."""
    expressions: Expressions
    """How to sample it."""
    distribution: Distribution
    """The distribution, in its family's own parameters."""
    probabilities: list[ExactProbability]
    """One for each threshold."""


class DiagnoseAnswer(Answer):
    """The answer of inputs/diagnose."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: DiagnoseResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class DiagnoseResult(Record):
    """The checks. They share α equally; each is null where the data do not vary."""

    verdict: Literal["no_problem_found", "dependent", "trend", "heterogeneous"]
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
    """The k-sample Anderson–Darling test: whether the groups differ in any way, shape
    included. Null without groups.
    """
    seed: int
    """The seed of the shuffles behind `independence` and `same_distribution`."""


class Discrete(Record):
    """A list of values, each with its probability."""

    values: list[float]  # type: ignore[assignment]
    """The possible values."""
    probabilities: list[float]
    """P(X = value) for each; they sum to 1."""
    family: Literal["discrete"]


class DiscreteUniform(Record):
    """Every whole number from `min` to `max` is equally likely."""

    family: Literal["discrete_uniform"]
    min: int
    """The smallest value."""
    max: int
    """The largest value."""


class Ear1Model(Record):
    """Xₜ = φXₜ₋₁, plus with probability 1 − φ an exponential of the same mean as X."""

    type: Literal["ear1"]
    mean: float
    """The mean of the exponential marginal."""
    phi: float
    """The lag-1 autocorrelation, φ."""


class ElicitAnswer(Answer):
    """The answer of inputs/elicit."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: ElicitResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class ElicitCandidate(Record):
    """The member of a family that comes closest to the guesses."""

    mean: float | None
    """The distribution's mean; null if infinite."""
    std: float | None
    """Its standard deviation; null if infinite."""
    quantiles: list[ExactQuantile]
    """Its quantiles."""
    expressions: Expressions
    """How to sample it."""
    distribution: Distribution
    """The distribution."""
    exact: bool
    """Whether it matches every guess."""
    guesses: list[MatchedGuess]
    """How near it comes to each guess. `min` and `max` are always kept, and are not listed."""


class ElicitResult(Record):
    """The distribution to use, with its figures, and the others that suit the guesses."""

    mean: float | None
    """The distribution's mean; null if infinite."""
    std: float | None
    """Its standard deviation; null if infinite."""
    quantiles: list[ExactQuantile]
    """Its quantiles."""
    expressions: Expressions
    """How to sample it."""
    best: Distribution
    """The first candidate."""
    candidates: list[ElicitCandidate]
    """The closest first, but for those with negative values or no finite variance."""
    skipped: list[UnmatchedFamily]
    """The families that gave none."""


class Empirical(Record):
    """A continuous distribution given by points of its CDF, and linear in between."""

    values: list[float]  # type: ignore[assignment]
    """Ascending values."""
    probabilities: list[float]
    """P(X ≤ value) for each, ending at 1. A first one above 0 is the chance of the first
    value.
    """
    family: Literal["empirical"]


class EnsembleAverage(Record):
    """The average over the runs, step by step."""

    times: list[float]
    """Where each step begins: a time, or the number of values before it."""
    mean: list[float]
    """The average."""
    lower: list[float | None]
    """The lower bound of each step's own t interval; null without two runs."""
    upper: list[float | None]
    """The upper bound."""


class Envelope_dict_str__Any__(Answer):
    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool | None
    """False if any warning is a doubt. An unfinished job lacks it, as do answers of 0.1.0."""
    result: Any
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class Erlang(Record):
    """The sum of k exponential phases."""

    family: Literal["erlang"]
    k: int
    """The number of phases."""
    scale: float
    """The mean of one phase."""
    shift: float
    """Added to the variate, after the other parameters."""


class ExactProbability(Record):
    """A point of a distribution's CDF."""

    threshold: float
    """The value x."""
    value: float
    """P(X ≤ x)."""


class ExactQuantile(Record):
    """A quantile of a distribution."""

    p: float
    """The share of values that are at most `value`."""
    value: float
    """The least value with that share at or below it."""


class ExactQueue(Record):
    """The long-run averages. An unstable queue has none but its offered `utilization`, and
    several servers whose service is not exponential have no formula for the others.
    """

    utilization: float
    """The arrival rate times the mean service time, for each server."""
    wait: float | None
    """The mean time in the queue."""
    time_in_system: float | None
    """The mean of wait plus service."""
    queue_length: float | None
    """The mean number waiting."""
    number_in_system: float | None
    """The mean number waiting or in service."""


class Exponential(Record):
    """The time between events that happen at random."""

    family: Literal["exponential"]
    mean: float
    """The mean: 1 over the rate."""
    shift: float
    """Added to the variate, after the other parameters."""


class Export(Record):
    """A study, whole."""

    format: Literal["simverdict-study"]
    """Marks the file."""
    format_version: int
    """Every later release reads every earlier version."""
    exported_by: str
    """The version of Simverdict that wrote it."""
    study: ExportedStudy
    """Its name, description and tags."""
    datasets: list[ExportedDataset]
    """The datasets that its analyses use."""
    analyses: list[ExportedAnalysis]
    """Its analyses, in the order of its report."""


class ExportedAnalysis(Record):
    """A stored analysis."""

    analysis: str
    """Which it is, as in its route."""
    created_at: str
    """When it was first stored."""
    status: Literal["queued", "running", "succeeded", "failed", "cancelled"]
    """A job that had not ended is imported as `cancelled`, and can be run again."""
    request: Any
    """Its request."""
    datasets: list[str]
    """The ids of the datasets that it uses."""
    charts_requested: bool
    """Whether it is shown with its charts by default."""
    answer: Envelope_dict_str__Any__ | None
    """Its answer, with charts, if it succeeded."""
    error: Any | None
    """The problem, if it failed."""
    title: str | None
    """Its title in the report, if it was given one."""
    note: str | None
    """Its note in the report."""


class ExportedColumn(Record):
    """A column with all its cells."""

    name: str
    """Its name."""
    type: Literal["number", "text", "timestamp", "duration"]
    """What most of its cells hold."""
    role: Literal["scenario", "replication", "time", "measure", "other"]
    """What it seems to be for."""
    missing: int
    """How many of its cells are missing."""
    holds: Literal["entity", "event", "group", "count", "censored"] | None
    """What else it is, if its role is `other`."""
    series_kind: Literal["level", "observations"] | None
    """Whether its file declared it a level or observations."""
    cells: list[float | str | None]
    """One for each row."""


class ExportedDataset(Record):
    """A dataset that one of the analyses uses."""

    id: str
    """Its id in the requests of this file. An import gives it a new one."""
    name: str
    """Its name."""
    format: str
    """The format in which it was read."""
    created_at: str
    """When it was first stored."""
    notes: list[str]
    """What was assumed in reading it."""
    row_kind: Literal["run", "step", "entity", "event", "frequency", "value"] | None
    """What a row was taken to be."""
    sheets: list[str]
    """The names of its workbook's sheets."""
    lines: list[int]
    """Each row's line in the original file."""
    columns: list[ExportedColumn]
    """Its columns."""


class ExportedStudy(Record):
    """The study itself."""

    name: str
    """What it is called."""
    description: str
    """What it is about."""
    tags: list[str]
    """Labels to find it by."""
    created_at: str
    """When it was first stored."""


class Expressions(Record):
    """How to sample the distribution in each tool. Where a tool lacks the family, its line is
    an exact formula, or else a short table.
    """

    scipy: str | None
    """A frozen distribution, after `import scipy`; null for an empirical one or a mixture."""
    numpy: str | None
    """One value, after `import numpy as np` and `rng = np.random.default_rng()`."""
    r: str | None
    """One value, in base R."""
    arena: str | None
    """An Arena expression."""
    simio: str | None
    """A Simio expression."""
    anylogic: str
    """An AnyLogic expression, in Java."""
    flexsim: str
    """A FlexScript expression, on the default random stream."""
    jaamsim: str
    """A JaamSim expression without a unit. For minutes, write `1[min] * (…)` around it."""
    netlogo: str
    """A NetLogo reporter."""
    python: str
    """One value, after `import random`."""
    excel: str
    """A cell's formula, with English names and separators."""
    approximate: list[str]
    """The tools whose line is a table that only comes close to the distribution."""
    note: str | None
    """How close those tables come; null if every line is exact."""


class FeasibleAnswer(Answer):
    """The answer of comparisons/feasible."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: FeasibleResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class FeasibleResult(Record):
    """What to do next."""

    verdict: Literal["continue", "selected", "none_feasible", "decided"]
    """With `continue`, run `next`, add the results and ask again. `decided`: all are classed."""
    cheapest: str | None
    """The cheapest system that meets the targets, once it is `selected`."""
    systems: list[SystemStatus]
    """The systems, in order."""
    next: list[NextRuns]
    """The systems to run, and how often; empty unless the verdict is `continue`."""


class FieldProblem(Record):
    """One fault in a request."""

    pointer: str
    """A JSON pointer into the body, or `?name` for a query parameter."""
    message: str
    """What is wrong there, and what to send."""


class FitAnswer(Answer):
    """The answer of inputs/fit."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: FitResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class FitCandidate(Record):
    """A family at its maximum likelihood."""

    distribution: Distribution
    """The fitted distribution."""
    mean: float | None
    """Its mean; null if infinite."""
    std: float | None
    """Its standard deviation; null if infinite."""
    parameters: int
    """How many of its parameters were estimated."""
    estimates: list[ParameterEstimate]
    """Those parameters, each with its interval; empty for a mixture."""
    log_likelihood: float
    """The log-likelihood of the data."""
    aic: float
    """Akaike's criterion: lower is better."""
    bic: float
    """Schwarz's criterion, by which candidates are ranked: lower is better."""
    rejected: bool
    """Whether its deciding test rejects it."""
    largest_cdf_error: float
    """The most by which it misjudges the share of values below any point."""
    tests: FitTests
    """Its tests of fit."""
    expressions: Expressions
    """How to sample it."""


class FitResult(Record):
    """The fitted distributions, and the one to use."""

    verdict: Literal["fits", "no_fit"]
    """Whether any family passed its test."""
    kind: Literal["continuous", "discrete"]
    """How the data were treated."""
    n: int
    """The number of values used."""
    resolution: float | None
    """The step to which the values seem rounded; null if no two are equal."""
    best: Distribution
    """The first candidate that is not rejected, or else the data's own distribution. One whose
    mean is over 10% from the data's gives way to another that fits about as well.
    """
    mean: float | None
    """The mean of `best`; null if infinite."""
    std: float | None
    """The standard deviation of `best`; null if infinite."""
    expressions: Expressions
    """How to sample `best`."""
    candidates: list[FitCandidate]
    """The fits, by BIC."""
    mixture: FitCandidate | None
    """For true zeros, or when no family fits. Use it and not `best`, unless it is rejected."""
    skipped: list[SkippedFamily]
    """The families that gave none."""
    resampled: list[Distribution]
    """The advised distribution, fitted to each resample. Run the model with each, to see how
    much the input's uncertainty matters.
    """
    seed: int
    """The seed of the bootstrap."""


class FitTests(Record):
    """The statistics are the plain ones; the p-values allow for any fitting and rounding."""

    ks: Test
    """Kolmogorov–Smirnov: the largest gap between the CDFs."""
    ad: Test
    """Anderson–Darling, which weighs the tails. It decides for continuous distributions."""
    chi_square: ChiSquareTest | None
    """It decides for discrete distributions. Null if it has no degrees of freedom."""


class Frequencies(TypedDict, total=False):
    """A frequency table: each value, with the number of times that it was seen."""

    values: Required[Sequence[float] | Array]
    """The distinct values."""
    counts: Required[Sequence[int] | Array]
    """How often each was seen."""


class Gamma(Record):
    """The gamma distribution, with mean shape × scale."""

    shape: float
    """The shape parameter."""
    scale: float
    """The scale parameter, in the data's units."""
    shift: float
    """Added to the variate, after the other parameters."""
    family: Literal["gamma"]


class GenerateAnswer(Answer):
    """The answer of inputs/generate."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: GenerateResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class GenerateResult(Record):
    """The values drawn."""

    values: list[float] | list[list[float]]  # type: ignore[assignment]
    """Numbers, or for several variables rows of them. Counts are written as whole numbers. An
    `arrivals` model gives the times of arrivals, from 0.
    """
    seed: int
    """The seed that gives these values again."""


class Geometric(Record):
    """The number of failures before the first success, counted from 0."""

    family: Literal["geometric"]
    p: float
    """The chance of a success."""


class GoodnessOfFitAnswer(Answer):
    """The answer of inputs/goodness-of-fit."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: GoodnessOfFitResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class GoodnessOfFitResult(Record):
    """The tests of the distribution."""

    verdict: Literal["rejected", "not_rejected"]
    """By Anderson–Darling if continuous, by chi-square if discrete."""
    n: int
    """The number of values used."""
    impossible_values: int
    """How many of them the distribution could never give. Any at all make each p-value 0."""
    largest_cdf_error: float
    """The most by which it misjudges the share of values below any point."""
    tests: FitTests
    """The tests."""
    seed: int
    """The seed of the simulations behind the p-values."""


class Group(TypedDict, total=False):
    """A named sample."""

    name: Required[str]
    """The name by which results refer to it."""
    data: Required[SampleForm]
    """Its values."""


class GroupedColumn(TypedDict, total=False):
    """A column of a stored dataset, split into groups by the values of other columns."""

    dataset: Required[DatasetForm]
    """The dataset's id."""
    column: str | None
    """The column's name, matched exactly or else ignoring case. Optional if there is only one."""
    where: Mapping[str, float | str | bool] | None
    """Keeps only the rows that have these values in these columns."""
    gaps: bool
    """Use the differences of the sorted values: arrival times become times between arrivals."""
    longest_gap: float | None
    """With `gaps`: longer ones are breaks, such as nights, and are left out."""
    replication: str | None
    """The column that orders the rows and matches pairs, when the dataset's guess is wrong."""
    pool_scenarios: bool
    """Set it if rows of different scenarios are meant to be taken as one sample."""
    keep_failed: bool
    """Set it if rows that the file marks as failed or unfinished are true results of the
    model.
    """
    minus: str | None
    """A column to subtract, row by row: a departure minus an arrival is a time in the system."""
    between: Sequence[str] | Array | None
    """In a log of events, two of them: each entity's time from the first to the second."""
    entity: str | None
    """With `between`: the column that tells the entities apart, if the guess is wrong."""
    counts: str | None
    """A column of frequencies: each row's value is taken that many times."""
    per_run: bool
    """Use one mean for each replication, in place of its rows."""
    by: Required[Sequence[str] | Array]
    """The columns whose values name the groups. Numbers sort ascending, text as it first
    appears.
    """


class GuessedQuantile(TypedDict, total=False):
    """A value, and the share of values thought to lie below it."""

    p: Required[float]
    """The share: 0.9 for "nine times in ten it takes less"."""
    value: Required[float]
    """The value."""


class Health(Record):
    """A sign of life."""

    status: Literal["ok"]
    """Always `ok`: trouble is an error."""
    version: str
    """The version of Simverdict."""


class IidModel(Record):
    """Independent values from one distribution."""

    type: Literal["iid"]
    distribution: Distribution
    """The distribution of every value."""


class InputShare(Record):
    """One input."""

    name: str
    """Its name."""
    share: float
    """Its share of the input variance that the inputs' means explain."""


class InputUncertaintyAnswer(Answer):
    """The answer of outputs/input-uncertainty."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: InputUncertaintyResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class InputUncertaintyResult(Record):
    """The mean with and without the error of the fitted inputs."""

    verdict: Literal["measure_more", "run_more"]
    """What narrows `mean` most: more measurements of the inputs, or more runs."""
    mean: Interval
    """Where the real system's mean lies, if the model is otherwise right. Go by its `robust`."""
    simulation_only: Interval
    """Where the mean of the model with the fitted inputs lies."""
    input_share: float
    """The share of the variance of `mean` that comes from the inputs."""
    inputs: list[InputShare]
    """The inputs, in order; empty if none were sent."""


class Interval(Record):
    """An estimate, and the range in which the truth lies with the stated confidence."""

    estimate: float
    """The best single value."""
    lower: float | None
    """The lower bound; null if there is none."""
    upper: float | None
    """The upper bound; null if there is none."""
    half_width: float | None
    """Half its length; null if it has no end."""
    confidence: float
    """The confidence of this interval taken alone."""
    standard_error: float | None
    """The standard error, for a t interval."""
    df: float | None
    """The degrees of freedom, for a t interval."""
    robust: RobustRange | None
    """For a mean or a difference of means: the interval that allows for skew, at the same
    confidence. Null without raw data.
    """


class IntervalDesign(Record):
    """The test with one pair of sizes and one risk."""

    model_n: int
    """Replications of the model."""
    system_n: int
    """Observations of the system."""
    beta: float | LimitRisks
    """The user's risk at the limits, as given."""
    pooled_variance: float | None
    """The pilot variances, pooled with these sizes."""
    acceptance_region: Range | None
    """The values of t that would be accepted; null if there are none."""
    centre_builder_risk: float
    """The chance of rejecting a model in the very middle of the range."""
    risk_curve: list[RiskPoint]
    """Both risks, over the true difference."""


class IntervalPlanAnswer(Answer):
    """The answer of planning/interval-test."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: IntervalPlanResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class IntervalPlanResult(Record):
    """The designs side by side."""

    designs: list[IntervalDesign]
    """For each of the sizes, each of the risks."""


class IntervalTestAnswer(Answer):
    """The answer of validation/interval-test."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: IntervalTestResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class IntervalTestResult(Record):
    """The test of lower ≤ model − system ≤ upper."""

    verdict: Literal["rejected", "not_rejected", "inconclusive"]
    """`inconclusive` when there are too few data for any result to be accepted."""
    pooled_variance: float | None
    """The variance of one observation, pooled from both samples. Against a number it is the
    model's, and for `paired` that of the differences.
    """
    t: float | None
    """The difference over its standard error; null when the data do not vary."""
    df: float | None
    """The degrees of freedom; null when the statistic is normal."""
    difference: Interval
    """Model − system, with its 95% confidence interval."""
    acceptance_region: Range | None
    """The values of `t` that are accepted; null if there are none, or no `t`."""
    difference_region: Range | None
    """The observed differences that are accepted; null if there are none."""
    risk_curve: list[RiskPoint]
    """Both risks, over the true difference. The two limits are among the points."""


class JointAnswer(Answer):
    """The answer of outputs/joint."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: JointResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class JointResult(Record):
    """Intervals that hold all at once, however the measures depend on each other."""

    confidence: float
    """The confidence that every interval holds."""
    measures: list[NamedMean]
    """The measures, in order."""


class LimitRisks(Record):
    """The user's risk at each limit of the acceptable range."""

    lower: float
    """The chance of accepting a model whose difference is at the lower limit."""
    upper: float
    """The chance of accepting a model whose difference is at the upper limit."""


class Loglogistic(Record):
    """The log-logistic distribution: P(X > x) = 1/(1 + (x/scale)^shape)."""

    shape: float
    """The shape parameter."""
    scale: float
    """The scale parameter, in the data's units."""
    shift: float
    """Added to the variate, after the other parameters."""
    family: Literal["loglogistic"]


class Lognormal(Record):
    """A variate whose logarithm is normal."""

    family: Literal["lognormal"]
    mu: float
    """The mean of the natural logarithm, not of the variate."""
    sigma: float
    """The standard deviation of the natural logarithm."""
    shift: float
    """Added to the variate, after the other parameters."""


class LongerRuns(Record):
    """The same precision from as many runs as now, each longer. For steady-state studies only."""

    factor: float
    """How many times as long each run must be."""
    run_length: float | None
    """The new run length, if the present one was given."""
    warmup: float | None
    """The new warm-up, if the present one was given."""


class MatchedGuess(Record):
    """A guess beside the distribution's own figure."""

    figure: Literal["mode", "mean", "std", "quantile"]
    """What was guessed."""
    p: float | None
    """The share, for a quantile."""
    guessed: float
    """The guess."""
    implied: float
    """The distribution's figure."""


class Measure(TypedDict, total=False):
    """One measure: `model` and `system`, or their paired `difference`."""

    name: Required[str]
    """The name by which results refer to it."""
    model: SampleForm | None
    """Its value in each independent replication of the model."""
    system: float | SampleForm | None
    """The real system's observations, or its known mean."""
    difference: SampleForm | None
    """Model − system for each pair of a trace-driven run."""
    acceptable: AcceptableRange | None
    """The acceptable values of model − system."""
    alpha: float | None
    """This measure's own risk. Measures without one share what is left of 1 − `confidence`."""


class MeasureAccuracy(Record):
    """One measure's accuracy."""

    name: str
    """The measure."""
    difference: Interval
    """Model − system. With `rank`, the typical shift and not the difference of means."""
    verdict: Literal["valid", "invalid", "inconclusive"] | None
    """Whether the interval lies inside or wholly outside the acceptable range; null without
    one.
    """
    normality: Normality | None
    """Null for summaries, and for samples that are constant or have under three values."""
    box_cox: BoxCox | None
    """Null as `normality` is, and for samples whose values are not all positive."""


class MeasureOverview(Record):
    """One column of results."""

    name: str
    """The column."""
    summary: str
    """What it says."""
    scenarios: list[ScenarioMean]
    """The scenarios that have values for it."""
    lowest: list[str]
    """The scenarios that may have the lowest mean: they hold it with the stated confidence."""
    highest: list[str]
    """The scenarios that may have the highest. The two lists share the risk."""
    design: Literal["welch", "paired"] | None
    """How the scenarios were compared; null if they could not be."""
    comparisons: list[Comparison]
    """Each scenario less the `control`, all at once. The verdicts go by the robust intervals."""
    warmup: float | None
    """For a series: the longest warm-up of its scenarios."""


class MeasurePlan(Record):
    """The plan for one measure, taken alone."""

    verdict: Literal["more_needed", "confirm", "enough"]
    """`confirm`: the target is met, but that may be luck. Run `additional` more until
    `enough`.
    """
    total: int | None
    """The replications needed in all, as far as can be told yet."""
    additional: int | None
    """How many to run before asking again: all that `total` lacks or, with `robust`, a part."""
    conservative_total: int | None
    """A total with room for the spread having been underestimated."""
    mean: Interval | None
    """The mean, or the difference, as it stands. Null until there are two values."""
    target_half_width: float | None
    """The wanted half-width, in the data's units. Null if it is relative and there is no
    `mean`.
    """
    longer_runs: LongerRuns | None
    """The alternative of longer runs."""
    name: str
    """The measure."""


class MeasureTarget(TypedDict, total=False):
    """A limit on one measure's mean."""

    name: Required[str]
    """The measure."""
    systems: Required[RawGroupsForm]
    """Each system's replications, in the order in which they were run."""
    at_most: float | None
    """The largest mean that will do."""
    at_least: float | None
    """The smallest mean that will do."""
    tolerance: Required[float]
    """A mean this near the limit may be classed either way. Halving it takes up to 4× the
    runs.
    """


class MetamodelAnswer(Answer):
    """The answer of comparisons/metamodel."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: MetamodelResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class MetamodelResult(Record):
    """A least-squares polynomial."""

    coefficients: list[Coefficient]
    """The intercept, the factors, their squares, and their products."""
    r_squared: float | None
    """The share of the response's variance that it explains."""
    lack_of_fit: Test | None
    """The F test against pure error. It needs repeated settings, and more of them than terms."""
    lowest: Prediction
    """Where the polynomial is lowest."""
    highest: Prediction
    """Where it is highest."""


class Mixture(Record):
    """Each value comes from one of the components, which is chosen at random by its weight."""

    family: Literal["mixture"]
    weights: list[float]
    """The chance of each component; they sum to 1."""
    components: list[MixtureComponent]
    """The distributions that are mixed."""


class MultivariateAnswer(Answer):
    """The answer of inputs/multivariate."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: MultivariateResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class MultivariateNormalModel(Record):
    """Jointly normal variables."""

    type: Literal["multivariate_normal"]
    means: list[float]
    """Each variable's mean."""
    stds: list[float]
    """Each variable's standard deviation."""
    correlation: list[list[float]]
    """The correlation matrix."""


class MultivariateResult(Record):
    """The inputs' joint behaviour, in the order of the variables."""

    names: list[str]
    """The variables."""
    n: int
    """The number of complete observations."""
    means: list[float]
    """Their means."""
    stds: list[float]
    """Their standard deviations, with divisor n − 1."""
    covariance: list[list[float]]
    """Their covariances, with divisor n − 1."""
    correlation: list[list[float]]
    """Their Pearson correlations."""
    normal: MultivariateNormalModel
    """The multivariate normal with these moments."""
    norta: NortaModel
    """Each variable's best fit, joined so as to have these correlations."""
    best: Model
    """`normal` if every variable is continuous and passes as normal, else `norta`."""
    seed: int
    """The seed of the bootstrap behind the fits."""


class NamedMean(Record):
    """One measure."""

    name: str
    """Its name."""
    mean: Interval
    """Where its true mean lies."""


class NegativeBinomial(Record):
    """The number of failures before the r-th success, counted from 0."""

    family: Literal["negative_binomial"]
    r: float
    """The number of successes; any positive number."""
    p: float
    """The chance of a success."""


class NextRuns(Record):
    """Work for the simulator."""

    name: str
    """The system."""
    replications: int
    """How many more times to run it."""


class Normal(Record):
    """The normal distribution."""

    family: Literal["normal"]
    mean: float
    """The mean."""
    std: float
    """The standard deviation."""


class Normality(Record):
    """Shapiro–Wilk tests of the samples that the interval rests on; null for the others."""

    model: Test | None
    """Of the model's values."""
    system: Test | None
    """Of the system's values."""
    difference: Test | None
    """Of the paired differences."""


class NortaAnswer(Answer):
    """The answer of inputs/norta."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: NortaResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class NortaModel(Record):
    """Correlated standard normals Z, each turned into its marginal by F⁻¹(Φ(Z))."""

    type: Literal["norta"]
    marginals: list[Distribution]
    """Each variable's own distribution."""
    base_correlation: list[list[float]]
    """The correlation matrix of the normals."""


class NortaResult(Record):
    """The normal correlations that give the wanted ones, to 10⁻⁶."""

    base_correlation: list[list[float]]
    """The correlations to give the underlying standard normals."""
    achieved_correlation: list[list[float]]
    """The correlations that result: the targets, unless they were repaired."""
    attainable: AttainableCorrelations
    """The range open to each pair."""
    model: NortaModel
    """The finished model."""


class ObservedQueue(TypedDict, total=False):
    """The model's long-run averages: for each measure, a value from each replication."""

    utilization: SampleForm | None
    """The share of time that a server is busy, from 0 to 1."""
    wait: SampleForm | None
    """The mean time in the queue, before service."""
    time_in_system: SampleForm | None
    """The mean of wait plus service."""
    queue_length: SampleForm | None
    """The time-weighted average of the number waiting."""
    number_in_system: SampleForm | None
    """The time-weighted average of the number waiting or in service."""


class OperatingPoint(Record):
    """A point of the operating characteristic curve."""

    difference: float
    """The true difference."""
    accept_probability: float
    """The chance that the test misses it."""


class OverviewAnswer(Answer):
    """The answer of outputs/overview."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: OverviewResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class OverviewResult(Record):
    """What the file says."""

    kind: Literal["replications", "series", "sample"]
    """What the rows are: a run each, the steps of runs, or measured values."""
    scenarios: list[str]
    """The scenarios' names. A file without any has one, called `all`."""
    measures: list[MeasureOverview]
    """The measures, in the order of the columns; for a log, the main durations first."""
    warmup: float | None
    """For series: one warm-up that suits every measure and scenario that settled."""
    fits: list[SampleFit]
    """For a sample, an input model for each measure; for a log, for each input and type."""
    skipped: list[SkippedMeasure]
    """The measures that were left out."""
    arrivals: ArrivalsResult | None
    """For a log, or a sample with arrival times: what inputs/arrivals gives for the first
    clock. If their rate changes, `fits` has no distribution for their gaps.
    """
    row_kind: Literal["run", "step", "entity", "event", "frequency", "value"]
    """What a row was taken to be."""
    roles: (
        Mapping[
            str,
            Literal[
                "scenario",
                "replication",
                "time",
                "measure",
                "other",
                "entity",
                "event",
                "group",
                "count",
                "censored",
            ],
        ]
        | None
    )
    """The roles as they were worked out again, if the request corrected one or what a row is."""


class PairingGain(Record):
    """What common random numbers achieved. A figure is null where the data do not vary."""

    correlation: float | None
    """The correlation of the two systems' results."""
    variance_ratio: float | None
    """The variance of the difference, over what independent runs would give. Below 1 is a
    gain.
    """
    independent_replications: int | None
    """How many independent replications of each system would give the same standard error."""


class ParameterEstimate(Record):
    """How well a fitted parameter is known, if the family is the right one."""

    name: str
    """Its name in the distribution."""
    value: Interval
    """Its estimate and confidence interval."""


class Pearson5(Record):
    """Pearson's type V, the inverse gamma: scale over a standard gamma variate."""

    shape: float
    """The shape parameter."""
    scale: float
    """The scale parameter, in the data's units."""
    shift: float
    """Added to the variate, after the other parameters."""
    family: Literal["pearson5"]


class Period(Record):
    """A part of the cycle."""

    start: float
    """From the start of the cycle: midnight for a day, and Monday's for a week."""
    end: float
    """Where the next starts."""
    count: int
    """Its arrivals, in all cycles."""
    exposure: float
    """The time for which it was open and observed, in all cycles; 0 if it is closed."""
    rate: Interval
    """`count` over `exposure`. The interval allows for the variation between cycles."""


class PlannedMeasure(TypedDict, total=False):
    """A measure's pilot variances: one for each side, or for `paired` that of the difference."""

    name: Required[str]
    """The name by which results refer to it."""
    model_variance: float | None
    """The variance of one replication of the model."""
    system_variance: float | None
    """The variance of one observation of the system."""
    difference_variance: float | None
    """The variance of one paired difference."""
    acceptable: AcceptableRange | None
    """The acceptable values of model − system."""


class Poisson(Record):
    """The number of random events in a period."""

    family: Literal["poisson"]
    mean: float
    """The mean count."""


class PowerAnswer(Answer):
    """The answer of planning/power."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: PowerResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class PowerResult(Record):
    """A size and its exact power."""

    n: int
    """The size of each sample: as given, or the smallest that reaches the power."""
    power: float
    """The power at that size."""
    curve: list[OperatingPoint]
    """The operating characteristic curve at that size, through the given difference."""
    std: float | None
    """The standard deviation that was assumed: as given, or the pilot's."""


class Prediction(Record):
    """The fitted response at one point."""

    settings: Mapping[str, float]
    """Each factor's setting, within the range that was tried."""
    response: Interval
    """The mean response there. The point was chosen for being extreme, so confirm it with
    runs.
    """


class ProbabilityOfAtMost(Record):
    """P(X ≤ `threshold`)."""

    estimate: float
    """The best single value."""
    lower: float | None
    """The lower bound; null if there is none."""
    upper: float | None
    """The upper bound; null if there is none."""
    half_width: float | None
    """Half its length; null if it has no end."""
    confidence: float
    """The confidence of this interval taken alone."""
    standard_error: float | None
    """The standard error, for a t interval."""
    df: float | None
    """The degrees of freedom, for a t interval."""
    robust: RobustRange | None
    """For a mean or a difference of means: the interval that allows for skew, at the same
    confidence. Null without raw data.
    """
    threshold: float
    """The threshold."""


class Problem(Record):
    """An error, as RFC 9457 describes it."""

    type: str
    """The code, as a URI."""
    title: str
    """The code, in words."""
    status: int
    """The HTTP status."""
    code: (
        Literal[
            "invalid_request",
            "too_few_observations",
            "unequal_lengths",
            "zero_variance",
            "unattainable_correlation",
            "infeasible_correlation",
            "impossible_target",
            "budget_too_small",
            "beyond_precision",
            "unreadable_file",
            "ambiguous_file",
            "not_found",
            "in_use",
            "too_large",
            "unavailable",
            "unauthorized",
            "forbidden",
            "already_finished",
            "too_many_requests",
            "too_slow",
            "out_of_resources",
            "method_not_allowed",
            "bad_request",
            "internal_error",
            "unsupported_encoding",
        ]
        | str
    )
    """For programs. Later releases may add codes."""
    detail: str
    """For people: the cause and the cure."""
    errors: list[FieldProblem] | None
    """The fields at fault, where some are."""


class Quantile(Record):
    """The value below which a share `p` lies."""

    estimate: float
    """The best single value."""
    lower: float | None
    """The lower bound; null if there is none."""
    upper: float | None
    """The upper bound; null if there is none."""
    half_width: float | None
    """Half its length; null if it has no end."""
    confidence: float
    """The confidence of this interval taken alone."""
    standard_error: float | None
    """The standard error, for a t interval."""
    df: float | None
    """The degrees of freedom, for a t interval."""
    robust: RobustRange | None
    """For a mean or a difference of means: the interval that allows for skew, at the same
    confidence. Null without raw data.
    """
    p: float
    """The share."""


class QueueAnswer(Answer):
    """The answer of validation/queue."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: QueueResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class QueueCheck(Record):
    """One observed measure against its exact value."""

    name: str
    """The key of `exact`."""
    exact: float
    """The exact value."""
    observed: Interval
    """The model's mean. These confidence intervals hold all at once."""
    verdict: Literal["consistent", "inconsistent"]
    """Whether the interval holds the exact value."""


class QueueResult(Record):
    """The exact results, and how the model's compare."""

    verdict: Literal["consistent", "inconsistent", "unstable"] | None
    """Null when the queue is stable and nothing with an exact value was `observed`."""
    exact: ExactQueue
    """The exact results."""
    checks: list[QueueCheck]
    """One for each observed measure that has an exact value."""


class Range(Record):
    """The values from `lower` to `upper`."""

    lower: float
    """The lower end."""
    upper: float
    """The upper end."""


class RawGroup(TypedDict, total=False):
    """A named sample of raw values."""

    name: Required[str]
    """The name by which results refer to it."""
    data: Required[RawSampleForm]
    """Its values."""


class ReasonablenessAnswer(Answer):
    """The answer of validation/reasonableness."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: ReasonablenessResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class ReasonablenessResult(Record):
    """The outcome of rules of thumb."""

    verdict: Literal["plausible", "suspect"]
    """`plausible` means only that no rule was broken."""
    findings: list[Suspicion]
    """In the order of the components."""


class ReplicationsAnswer(Answer):
    """The answer of planning/replications."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: ReplicationsResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class ReplicationsResult(Record):
    """How many to run. With `measures`, it is the plan of the most demanding one. Counts are
    for each system, and null if the mean is 0 and the target relative.
    """

    verdict: Literal["more_needed", "confirm", "enough"]
    """`confirm`: the target is met, but that may be luck. Run `additional` more until
    `enough`.
    """
    total: int | None
    """The replications needed in all, as far as can be told yet."""
    additional: int | None
    """How many to run before asking again: all that `total` lacks or, with `robust`, a part."""
    conservative_total: int | None
    """A total with room for the spread having been underestimated."""
    mean: Interval | None
    """The mean, or the difference, as it stands. Null until there are two values."""
    target_half_width: float | None
    """The wanted half-width, in the data's units. Null if it is relative and there is no
    `mean`.
    """
    longer_runs: LongerRuns | None
    """The alternative of longer runs."""
    history: list[RunningInterval]
    """The interval after each replication (at most 2,000 of them); empty without ordered
    values.
    """
    deciding_measure: str | None
    """The most demanding of the `measures`."""
    measures: list[MeasurePlan] | None
    """Each measure's own plan; null with `data`."""


class Rinott(Record):
    """After these totals, the best mean is within the indifference of the true best."""

    h: float
    """Rinott's constant, for the smallest sample."""
    totals: list[SecondStage]
    """Every system, in order."""


class RiskPoint(Record):
    """How the test treats a model with a given true difference."""

    difference: float
    """The true value of model − system."""
    accept_probability: float
    """The chance that the test accepts such a model."""
    builder_risk: float | None
    """The chance of rejecting it though it is acceptable; null outside the range."""
    user_risk: float | None
    """The chance of accepting it though it is not; null strictly inside the range."""


class RobustRange(Record):
    """A confidence interval that allows for skew. It is exact for outputs that are all 0 or 1."""

    lower: float | None
    """The lower bound; null if there is none."""
    upper: float | None
    """The upper bound; null if there is none."""


class RowPage(Record):
    """A page of a dataset's rows."""

    items: list[Mapping[str, float | str | None]]  # type: ignore[assignment]
    """The rows in order, each with its cells by column. Times are in seconds."""
    next_cursor: str | None
    """Send it as `?cursor=` for the next page; null on the last."""


class RunningInterval(Record):
    """The t interval as it stood after n replications."""

    n: int
    """The number of replications."""
    estimate: float
    """Their mean."""
    lower: float
    """The interval's lower bound."""
    upper: float
    """The interval's upper bound."""


class RunsColumn(TypedDict, total=False):
    """A column of a stored dataset, split into runs."""

    dataset: Required[DatasetForm]
    """The dataset's id."""
    column: str | None
    """The column's name, matched exactly or else ignoring case. Optional if there is only one."""
    where: Mapping[str, float | str | bool] | None
    """Keeps only the rows that have these values in these columns."""
    gaps: bool
    """Use the differences of the sorted values: arrival times become times between arrivals."""
    longest_gap: float | None
    """With `gaps`: longer ones are breaks, such as nights, and are left out."""
    replication: str | None
    """The column that orders the rows and matches pairs, when the dataset's guess is wrong."""
    pool_scenarios: bool
    """Set it if rows of different scenarios are meant to be taken as one sample."""
    keep_failed: bool
    """Set it if rows that the file marks as failed or unfinished are true results of the
    model.
    """
    minus: str | None
    """A column to subtract, row by row: a departure minus an arrival is a time in the system."""
    between: Sequence[str] | Array | None
    """In a log of events, two of them: each entity's time from the first to the second."""
    entity: str | None
    """With `between`: the column that tells the entities apart, if the guess is wrong."""
    counts: str | None
    """A column of frequencies: each row's value is taken that many times."""
    per_run: bool
    """Use one mean for each replication, in place of its rows."""
    by: Sequence[str] | Array | None
    """The columns that tell the runs apart. By default, the replication column."""
    time: str | None
    """The column with the clock. Without it, observations count in the order of the file."""
    kind: Literal["level", "observations"] | None
    """`level`: a time-persistent value, which holds until the next time as a queue's length
    does, and is time-weighted. `observations`: each counts once, as waits do. Needed when
    the times are uneven.
    """


class SampleFit(Record):
    """An input model for one column, as inputs/diagnose and inputs/fit give it."""

    name: str
    """The column."""
    diagnosis: Literal["no_problem_found", "dependent", "trend", "heterogeneous"]
    """Whether the values look independent."""
    verdict: Literal["fits", "no_fit"]
    """Whether any family passed its test."""
    best: Distribution
    """The distribution to use, unless there is a `mixture`."""
    expressions: Expressions
    """How to sample it."""
    mixture: AdvisedMixture | None
    """For true zeros, or when no family fits but a mixture does."""
    group: str | None
    """The type of entity, or the scenario, that it is for; null if it is for all."""
    by: str | None
    """The column that has that type."""


class SampleSummary(TypedDict, total=False):
    """A sample's size and mean, with one of `variance`, `std` and `half_width`."""

    n: Required[int]
    """The number of values."""
    mean: Required[float]
    """Their mean."""
    variance: float | None
    """Their variance, with divisor n − 1."""
    std: float | None
    """Their standard deviation, with divisor n − 1."""
    half_width: float | None
    """The half-width of a t interval for the mean, as simulators print it."""
    confidence: float | None
    """The confidence of that interval."""


class ScenarioMean(Record):
    """One measure in one scenario."""

    name: str
    """The scenario."""
    n: int
    """Its runs; in a plain sample, its values."""
    mean: Interval
    """The mean; for a series, the long-run mean. One value gives it no bounds."""
    replications_needed: int | None
    """How many in all give the robust interval the wanted precision; null if none would."""
    warmup: float | None
    """For a series: what was deleted from each run."""
    settled: bool | None
    """For a series or a dependent sample: whether it is long enough to trust the interval."""


class Schedules(Record):
    """What to enter in each simulator. Only Python's has the model's `busyness`."""

    arena: str
    """A Schedule of type Arrival: arrivals per hour, and for how long."""
    simio: str
    """A Rate Table: arrivals per hour, in equal intervals."""
    anylogic: str
    """A Schedule of type Rate: arrivals per hour, from a start to an end."""
    python: str
    """The source of a generator, `arrivals(rng)`, of times in the data's own unit."""


class SecondStage(Record):
    """One system's share of Rinott's procedure."""

    name: str
    """The system."""
    total: int
    """The replications that it needs in all."""
    additional: int
    """How many of those are still to be run."""


class SequentialAnswer(Answer):
    """The answer of comparisons/sequential."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: SequentialResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class SequentialResult(Record):
    """What to do next."""

    verdict: Literal["selected", "continue"]
    """With `continue`, run `next`, add the results to the data, and ask again."""
    best: str | None
    """The contender with the best mean; null while no system has data."""
    contenders: list[str]
    """The systems that are still in the running."""
    next: list[NextRuns]
    """The systems to run, and how often; empty once one is selected."""


class SeriesCandidate(Record):
    """A fitted model, and how well it suits the series."""

    model: Model
    """The model."""
    marginal: Distribution
    """The distribution of its values."""
    suits: bool
    """Whether neither test rejects it, each at α/2."""
    marginal_test: Test | None
    """Anderson–Darling, allowing for dependence and fitting; null for the data's own
    distribution.
    """
    autocorrelation_test: Test
    """Ljung–Box, on the dependence that the model leaves unexplained."""
    largest_cdf_error: float
    """The largest gap between the model's CDF and the data's."""
    largest_autocorrelation_error: float | None
    """The largest gap between the model's autocorrelations and the data's."""
    autocorrelations: list[float] | None
    """The model's autocorrelations, from lag 1; null if its variance is infinite."""


class SideBudgets(Record):
    """For the `separate` design: each side's own money."""

    model: float
    """For running the model."""
    system: float
    """For observing the system."""


class SideConfidences(Record):
    """For the `separate` design: the joint confidence of each side's own intervals."""

    model: float
    """That all of the model's intervals hold."""
    system: float
    """That all of the system's intervals hold."""


class SimultaneousAnswer(Answer):
    """The answer of validation/simultaneous."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: SimultaneousResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class SimultaneousResult(Record):
    """Confidence intervals that hold all at once."""

    verdict: Literal["valid", "invalid", "inconclusive"] | None
    """`valid` if all are inside their ranges, `invalid` if one is wholly outside its own."""
    confidence: float
    """The confidence that every interval holds."""
    measures: list[MeasureAccuracy]
    """The measures, in order."""
    hotelling: Test | None
    """Hotelling's T² test that all means are equal; null without raw rows that line up."""


class Sizes(TypedDict, total=False):
    """How many observations to take."""

    model: Required[int]
    """Replications of the model."""
    system: Required[int]
    """Observations of the real system."""


class SkippedFamily(Record):
    """A family that could not be fitted."""

    family: str
    """Its name."""
    reason: str
    """Why not."""


class SkippedMeasure(Record):
    """A column that could not be analysed."""

    name: str
    """The column."""
    reason: str
    """Why, and the cure."""


class SkippedModel(Record):
    """A model that cannot describe the series."""

    model: str
    """The model's type."""
    reason: str
    """Why not."""


class Smoothing(Record):
    """Welch's moving average with another window."""

    window: int
    """The steps on each side."""
    moving_average: list[float]
    """The averages."""


class SteadyStateAnswer(Answer):
    """The answer of outputs/steady-state."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: SteadyStateResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class SteadyStateResult(Record):
    """The long-run mean, and whether to trust its interval."""

    quantiles: list[Quantile]
    """One for each quantile asked for."""
    probabilities: list[ProbabilityOfAtMost]
    """One for each threshold."""
    verdict: Literal["reliable", "extend_run"]
    """`extend_run` if the interval may not hold, or is wider than was asked for."""
    mean: Interval
    """The long-run mean. With `auto`, the interval is wider on the side of the skew."""
    warmup: float
    """What was deleted from each run."""
    method: Literal[
        "auto",
        "replications",
        "batch_means",
        "autoregressive",
        "spectral",
        "regenerative",
        "standardized",
    ]
    """The method used. `auto` turns to `replications` from five runs."""
    batches: Batches
    """The output in nearly independent pieces."""
    variance_inflation: float | None
    """How many times as variable the mean is as that of as many independent values."""
    effective_n: float | None
    """The effective sample size: how many independent values would give as precise a mean."""
    suggested_length: float | None
    """Where each run should end, warm-up included; null if reliable, with no precision asked."""


class StoredAnalysis(Answer):
    """An analysis's answer, as it was given, with its request. A job has no `result` until it
    succeeds.
    """

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool | None
    """False if any warning is a doubt. An unfinished job lacks it, as do answers of 0.1.0."""
    result: Any | None
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""
    study: str | None
    """The id of its study; a job need not have one."""
    request: Any
    """The request, with its defaults spelt out."""
    created_at: str
    """When it was stored, in UTC."""
    status: Literal["queued", "running", "succeeded", "failed", "cancelled"]
    """How far it has come. One that was answered directly is stored as `succeeded`."""
    progress: float
    """The share of the work that is done, from 0 to 1."""
    error: Any | None
    """The problem, if it failed."""
    title: str | None
    """The title that it was given for the report, if any."""
    note: str | None
    """The note that it was given, if any."""
    position: int | None
    """Its place in the report, once any has been moved. Those without one follow, oldest
    first.
    """


class Study(Record):
    """A named collection of analyses."""

    id: str
    """Its id."""
    created_at: str
    """When it was stored, in UTC."""
    name: str
    """What it is called."""
    description: str
    """What it is about."""
    tags: list[str]
    """Labels to find it by."""


class StudyPage(Record):
    """A page of studies."""

    items: list[Study]  # type: ignore[assignment]
    """The items, newest first."""
    next_cursor: str | None
    """Send it as `?cursor=` for the next page; null on the last."""


class SummaryAnswer(Answer):
    """The answer of outputs/summary."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: SummaryResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class SummaryResult(Record):
    """What the replications say of the measure."""

    quantiles: list[Quantile]
    """One for each quantile asked for."""
    probabilities: list[ProbabilityOfAtMost]
    """One for each threshold."""
    n: int
    """The number of values used."""
    std: float
    """Their standard deviation, with divisor n − 1."""
    variance: float | None
    """Its square; null only if that is beyond double precision."""
    mean: Interval
    """Where the long-run mean lies. More replications narrow it."""
    prediction: Interval
    """Where one more replication will fall, if they are normal. More do not narrow it much."""
    ratio: Interval | None
    """The sum of `data` over the sum of `per`, such as the wait per customer. It needs `per`."""


class Suspicion(Record):
    """Something that a sound model seldom does."""

    name: str
    """The component."""
    rule: Literal[
        "steady_growth", "no_entries", "stuck_entity", "outside_forecast", "negative_contents"
    ]
    """What it does."""
    message: str
    """What was seen, and the usual cause."""


class SystemStatus(Record):
    """One system."""

    name: str
    """Its name."""
    status: Literal["feasible", "infeasible", "undecided"]
    """Whether it meets every target. One that cannot be the cheapest may stay `undecided`."""
    replications: int
    """Its runs so far."""
    missed: list[str]
    """The measures whose targets it misses."""


class TTestAnswer(Answer):
    """The answer of validation/t-test."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: TTestResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class TTestResult(Record):
    """The test of equal means."""

    verdict: Literal["rejected", "not_rejected"]
    """Whether equal means are rejected. `not_rejected` does not show that the model is valid."""
    t: float | None
    """The t statistic; null when the data do not vary."""
    df: float
    """Its degrees of freedom."""
    p_value: float | None
    """The chance of so large a difference, were the means equal; null when the data do not
    vary. For outputs that are all 0 or 1, it is that of the exact interval.
    """
    difference: Interval
    """Model − system, at confidence 1 − α. It is one-sided when the test is."""
    power: float | None
    """The chance of catching the critical difference, taking the observed spread as the true
    one.
    """
    detectable_difference: float | None
    """The size of difference that this test catches 80% of the time."""


class Test(Record):
    """The outcome of a hypothesis test."""

    statistic: float
    """The test statistic."""
    p_value: float
    """The chance of a statistic this extreme, were the hypothesis true."""
    df: float | None
    """The degrees of freedom, if it has any; the numerator's, for an F test."""
    denominator_df: float | None
    """The denominator's degrees of freedom, for an F test."""


class TimeSeriesAnswer(Answer):
    """The answer of inputs/time-series."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: TimeSeriesResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class TimeSeriesResult(Record):
    """The series' dependence, and the models fitted to it."""

    verdict: Literal["fits", "no_fit"]
    """Whether any model suits the series."""
    n: int
    """The number of values used."""
    mean: float
    """Their mean."""
    variance: float | None
    """Their variance, with divisor n − 1."""
    autocorrelations: list[float]
    """Their autocorrelations, from lag 1."""
    best: Model | None
    """The simplest model that suits, else the nearest; null if all were skipped."""
    candidates: list[SeriesCandidate]
    """The fitted models, best first."""
    skipped: list[SkippedModel]
    """The models that could not be fitted."""
    seed: int
    """The seed of the simulations behind the p-values."""


class TimedRun(TypedDict, total=False):
    """A run whose values are stamped with the simulation's clock."""

    times: Required[Sequence[float] | Array]
    """The clock at each value, in order."""
    values: Required[Sequence[float | None] | Array]
    """The values; null is missing."""
    end: float | None
    """When the run ended. It makes the values a level; without it, a level ends at its last
    time.
    """
    kind: Literal["level", "observations"] | None
    """`level`: a time-persistent value, which holds until the next time as a queue's length
    does, and is time-weighted. `observations`: each counts once, as waits do. Needed when
    the times are uneven.
    """


class TraceAnswer(Answer):
    """The answer of validation/trace."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: TraceResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class TraceResult(Record):
    """The averages are null if the trace spans no time, or its clock runs backwards."""

    verdict: Literal["consistent", "inconsistent"]
    """Whether every state is possible."""
    queue_length: float | None
    """The time-weighted average of `in_system` − `busy`."""
    number_in_system: float | None
    """The time-weighted average of `in_system`."""
    utilization: float | None
    """The time-weighted average of `busy`, for each server."""
    violation_count: int
    """How many violations there are."""
    violations: list[Violation]
    """The first 1,000 of them."""


class Triangular(Record):
    """A density that rises in a straight line to its mode, and falls likewise."""

    min: float
    """The smallest possible value."""
    max: float
    """The largest possible value."""
    family: Literal["triangular"]
    mode: float
    """The most likely value."""


class TuringTestAnswer(Answer):
    """The answer of validation/turing-test."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: TuringTestResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class TuringTestResult(Record):
    """Whether the judge did better than guessing."""

    verdict: Literal["distinguishable", "not_distinguishable"]
    """`not_distinguishable` does not show that the model is valid."""
    p_value: float
    """The chance that guessing gets at least as many right (hypergeometric)."""
    expected_correct: float
    """How many a guesser gets right on average."""


class Uniform(Record):
    """Every value between two bounds is equally likely."""

    min: float
    """The smallest possible value."""
    max: float
    """The largest possible value."""
    family: Literal["uniform"]


class UnmatchedFamily(Record):
    """A family that could not be matched to the guesses."""

    family: str
    """Its name."""
    reason: str
    """Why not."""


class VartaAnswer(Answer):
    """The answer of inputs/varta."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: VartaResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class VartaModel(Record):
    """A vector autoregression of standard normals, each turned into its marginal."""

    type: Literal["varta"]
    marginals: list[Distribution]
    """Each variable's own distribution."""
    coefficients: list[list[list[float]]]
    """A matrix for each lag from 1: [h][i][j] is the weight of Zⱼ(t − h − 1) in Zᵢ(t)."""
    noise_covariance: list[list[float]]
    """The covariance matrix of the noise."""


class VartaResult(Record):
    """The normal process that gives the wanted one, to 10⁻⁶."""

    base_correlations: list[list[list[float]]]
    """The correlations of the underlying normals, a matrix for each lag from 0."""
    model: VartaModel
    """The finished model, for inputs/generate."""


class Violation(Record):
    """An impossible state."""

    time: float
    """When it began."""
    event: int
    """Its place in the trace, from 1."""
    rule: Literal[
        "time_backwards", "not_a_count", "too_many_busy", "busy_without_customer", "idle_server"
    ]
    """The rule that it breaks."""
    message: str
    """What was seen."""


class WarmupAnswer(Answer):
    """The answer of outputs/warmup."""

    analysis: str
    """The analysis, as in its route."""
    summary: str
    """What was found and what to do next, in plain words."""
    trusted: bool
    """False if any warning is a doubt: then do not act on the answer, whatever its verdict."""
    result: WarmupResult
    """The figures, unrounded. One that does not exist is null."""
    warnings: list[Caveat]
    """What was assumed, and the assumptions that the data seem to break."""
    charts: list[Chart] | None
    """Null unless asked for with `?charts=true`."""
    id: str | None
    """The stored analysis, when `?study=` was given."""
    version: str
    """The version of Simverdict that computed the answer."""


class WarmupResult(Record):
    """The advised warm-up, and the evidence."""

    verdict: Literal["found", "none_needed", "extend_run"]
    """`extend_run` when the output has not been seen to settle."""
    warmup: float
    """The advised deletion: a time where there are times, else a count. With `extend_run`, the
    least.
    """
    bias: float | None
    """How far the start shifts the mean: that of the whole runs, less that after `warmup`. It
    has sampling error of its own. Null unless the verdict is `found`.
    """
    mser: float
    """What the MSER rule would delete, in the same unit."""
    bias_test: Test | None
    """Schruben's test of the whole ensemble average; null if its second half is constant."""
    ensemble: EnsembleAverage
    """The average over the runs."""
    window: int
    """The window of `moving_average`."""
    moving_average: list[float]
    """Welch's moving average of the ensemble's mean."""
    cumulative_average: list[float]
    """Its average from the start. This lags behind, and so overstates the warm-up."""
    other_windows: list[Smoothing]
    """One for each window asked for."""
    deletions: list[Deletion]
    """One for each deletion asked for."""


class Weibull(Record):
    """The Weibull distribution: P(X > x) = exp(−(x/scale)^shape)."""

    shape: float
    """The shape parameter."""
    scale: float
    """The scale parameter, in the data's units."""
    shift: float
    """Added to the variate, after the other parameters."""
    family: Literal["weibull"]


CensoringForm: TypeAlias = "Sequence[bool | None] | Array | Column | File | Dataset"
DatasetForm: TypeAlias = "str | File | Dataset | Array"
Distribution: TypeAlias = "Exponential | Gamma | Erlang | Weibull | Lognormal | Loglogistic | Pearson5 | Normal | Uniform | Triangular | Beta | Empirical | Constant | Mixture | Poisson | Geometric | Binomial | NegativeBinomial | DiscreteUniform | Discrete"
GroupsForm: TypeAlias = "Sequence[Group] | Array | Mapping[str, SampleForm] | GroupedColumn | File | Dataset | Array | Iterable[tuple[Any, Any]]"
MixtureComponent: TypeAlias = "Exponential | Gamma | Erlang | Weibull | Lognormal | Loglogistic | Pearson5 | Normal | Uniform | Triangular | Beta | Poisson | Geometric | Binomial | NegativeBinomial | DiscreteUniform | Empirical | Discrete | Constant"
Model: TypeAlias = "IidModel | MultivariateNormalModel | NortaModel | Ar1Model | Ear1Model | ArtaModel | VartaModel | ArrivalsModel"
RawGroupsForm: TypeAlias = "Sequence[RawGroup] | Array | Mapping[str, RawSampleForm] | GroupedColumn | File | Dataset | Array | Iterable[tuple[Any, Any]]"
RawSampleForm: TypeAlias = "Sequence[float | None] | Array | Frequencies | Column | File | Dataset"
RunsForm: TypeAlias = (
    "Sequence[Sequence[float | None] | Array | TimedRun] | Array | RunsColumn | File | Dataset"
)
SampleForm: TypeAlias = (
    "Sequence[float | None] | Array | Frequencies | Column | SampleSummary | File | Dataset"
)
TimesForm: TypeAlias = (
    "RawSampleForm | Timestamps | Sequence[Sequence[float | None] | Array] | Array | File | Dataset"
)
Timestamps: TypeAlias = "Sequence[str | None] | Array | Sequence[datetime]"
