"""Every warning that an answer can carry. OpenAPI and docs/warnings.md are made from this table."""

from dataclasses import dataclass
from enum import Enum
from typing import Literal

Severity = Literal["note", "caution", "doubt"]


class WarningCode(Enum):
    """A code's usual severity, when it is given, and when it rises to a doubt if it can.

    Where the severity is `doubt`, the second item is the reason with which the summary opens.
    """

    def __init__(self, severity: Severity, given_when: str, doubt_when: str = "") -> None:
        self.severity, self.given_when, self.doubt_when = severity, given_when, doubt_when

    def __str__(self) -> str:
        return self.name.lower()

    # The request, and how the data were taken
    UNUSUAL_LEVEL = "caution", "`confidence` is below 0.5, or `alpha` or `beta` above it"
    CONFIDENCE_LOWERED = "caution", "the `alphas` leave less than the `confidence` asked for"
    MISSING_VALUES = (
        "caution",
        "missing values were left out",
        "they are a quarter or more of the runs",
    )
    MIXED_SCENARIOS = "doubt", "rows of different scenarios were taken as one sample"
    REPEATED_REPLICATIONS = "doubt", "rows of one replication were counted as independent"
    DUPLICATE_REPLICATIONS = "doubt", "some runs are copies of others, as when workers share a seed"
    MISSING_REPLICATIONS = (
        "caution",
        "a scenario lacks run numbers, as when runs have failed",
        "the runs in common give another verdict, or the lost ones could",
    )
    FAILED_RUNS = "doubt", "runs that failed or stopped early were counted"
    MIXED_UNITS = "doubt", "figures in different units were taken together"
    OUTLIERS = (
        "caution",
        "a few values lie far from the rest",
        'they look like codes for "missing", or change the verdict',
    )
    PAIRED_BY_ROW_ORDER = "note", "rows were paired with no replication column to go by"
    ASSUMED_KIND = (
        "note",
        "uneven times left it open whether values are time-persistent",
        "a count, such as a queue's length, was not time-weighted",
    )
    ASSUMED_LAYOUT = (
        "caution",
        "the file's structure left it open what a row is",
        "run numbers repeat a few times, with no column to tell the rows apart",
    )
    ONE_RUN_EACH = "caution", "scenarios have one figure each, so differences cannot be tested"
    GAPS_TAKEN = "note", "the overview analysed the gaps between moments in time"
    LONG_GAPS = "doubt", "the gaps seem to include breaks, such as nights"
    UNFINISHED = (
        "caution",
        "some entities had not left when the log ended",
        "their times were written as 0",
    )
    SKIPPED_MEASURES = "note", "the overview left out some columns"

    # What most methods assume
    FEW_OBSERVATIONS = "caution", "there are too few values to trust or check the method"
    ZERO_VARIANCE = (
        "caution",
        "values do not vary",
        "an interval or a verdict on a mean rests on that",
    )
    AUTOCORRELATED = (
        "caution",
        "neighbouring values are correlated",
        "the correlation is strong and beyond doubt",
    )
    NOT_NORMAL = (
        "caution",
        "values are not normal, and that matters to the method",
        "the t interval supports a verdict that the robust one does not",
    )
    UNEQUAL_VARIANCES = "caution", "a method that needs one variance meets several"
    IDENTICAL_SYSTEMS = (
        "caution",
        "in a selection, some systems gave the same values run for run",
        "all of them did, as when the model ignores its parameters",
    )
    LOOKS_PAIRED = "caution", "samples that were treated as independent rise and fall together"

    # Inputs
    ZEROS = "note", "zeros among positive times were taken as real, or as rounded down"
    COARSE_ROUNDING = "caution", "values are rounded coarsely for their spread"
    NEGATIVE_VALUES = (
        "caution",
        "the model can give negative values, though the data have none",
        "every guess is positive, and over 1% of the values are not",
    )
    HEAVY_TAIL = "caution", "the fitted distribution has no finite mean or variance"
    MEAN_MISMATCH = "caution", "the advised distribution's mean is over 10% from the data's"
    UNSEEN_TAIL = (
        "caution",
        "over 10% of a censored fit's mean comes from beyond the longest complete time",
        "the mean itself lies beyond that time",
    )
    LOOKS_CENSORED = (
        "caution",
        "values that seem to have been cut off were fitted as complete",
        "the dataset has a column of censoring flags, which was not sent",
    )
    REVERSED_FLAGS = (
        "doubt",
        "the censoring column's name suggests that it marks the complete times",
    )
    TIME_VARYING = (
        "caution",
        "the rate of arrivals depends on the time of day or week",
        "one model is advised for all the gaps, or the `cycle` cannot show the change",
    )
    OVERDISPERSED = "caution", "arrivals vary more between days than Poisson arrivals do"
    NOT_POISSON = "caution", "arrivals are more bunched, or more regular, than Poisson arrivals"
    TIME_ZONE = (
        "caution",
        "the hours of timestamps may not be those of the local clock",
        "they span a change of daylight saving, and no `time_zone` is given",
    )
    LOOKS_LIKE_GAPS = "doubt", "the times of arrivals look like the gaps between them"
    ASSUMED_EXPOSURE = "note", "arrival times were sorted, or some time was taken as not observed"
    GUESSES_MISSED = (
        "caution",
        "the advised distribution is far from one of the guesses",
        "it misses by over a fifth",
    )
    UNGUESSED_SPREAD = "doubt", "the guesses of the centre leave the values almost no spread"
    RANK_CORRELATION = "note", "rank correlations were matched, since Pearson's could not be"
    REPAIRED_CORRELATION = "caution", "correlations that are impossible together were moved"

    # Validation and planning
    LOW_POWER = "caution", "the test would probably miss a difference that matters"
    EMPTY_REGION = "caution", "the interval test could accept no model with so few data"
    FORMS_DISAGREE = "caution", "the two forms of the interval test give different verdicts"
    VARIANCE_MISMATCH = "doubt", "the data contradict the variance that was given as known"
    SINGULAR_COVARIANCE = "note", "Hotelling's test could not be made"
    UNCHECKED_MEASURES = "note", "queueing theory has no exact value for some observed measures"
    TIES = "caution", "most values are equal, so a rank interval has no width"
    WORSE_THAN_CHANCE = "caution", "the judge of a Turing test was wrong too often for chance"
    MEAN_NEAR_ZERO = (
        "caution",
        "a relative precision or a ratio rests on a mean that could be 0",
        "the count of replications, or the ratio, is then unreliable",
    )

    # Outputs
    NORMAL_APPROXIMATION = (
        "caution",
        "quantiles, probabilities or a robust plan came from a summary",
    )
    WARMUP_BEFORE_START = "caution", "the warm-up ends before the runs begin, so deletes nothing"
    UNEQUAL_LENGTHS = (
        "caution",
        "runs differ much in length",
        "one is far shorter than the rest, yet weighs as much in the mean",
    )
    NOT_SETTLED = "doubt", "the output has not been seen to settle"
    RUN_TOO_SHORT = "doubt", "the run is too short for a confidence interval to hold"
    CORRELATED_BATCHES = "doubt", "the batch means were not shown to be independent"
    RUNS_DISAGREE = (
        "caution",
        "the runs differ more than their own fluctuations explain",
        "the method takes its error from within the runs",
    )

    # Comparisons
    CRN_BACKFIRED = "note", "common random numbers made the variance larger"
    UNRELIABLE_VARIANCE_TEST = "caution", "`equal_variances` rejects, but the data are not normal"
    LACK_OF_FIT = (
        "caution",
        "the model that is given does not suit the data",
        "it is a metamodel's polynomial",
    )
    UNEXPECTED_SIGN = "caution", "a factor moves the response the other way than expected"
    EXTRAPOLATION = "caution", "a metamodel's lowest or highest point is far from every run"
    COLLINEAR_FACTORS = "caution", "factors change almost together"


@dataclass(frozen=True)
class Diagnostic:
    """A warning about these data. `doubt` makes it a doubt, and opens the summary."""

    code: WarningCode
    message: str
    pointer: str | None = None
    doubt: str | None = None
    positions: tuple[int, ...] | None = None

    @property
    def severity(self) -> Severity:
        return "doubt" if self.doubt else self.code.severity

    @property
    def reason(self) -> str:
        return self.doubt or self.code.given_when

    @property
    def is_doubt(self) -> bool:
        return self.severity == "doubt"
