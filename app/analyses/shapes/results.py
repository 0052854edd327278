"""Interval, Range and Test."""

import math
from dataclasses import asdict
from typing import Self

from pydantic import model_validator

from app.analyses.shapes.base import Shape, require_ascending
from app.numerics.estimates import (
    Alternative,
    Bounds,
    Estimate,
    Significance,
    critical_t,
    one_sample,
)
from app.numerics.moments import Moments


class Interval(Shape):
    """An estimate, and the range in which the truth lies with the stated confidence."""

    estimate: float
    """The best single value."""
    lower: float | None
    """The lower bound; null if there is none."""
    upper: float | None
    """The upper bound; null if there is none."""
    half_width: float | None
    """Half the distance between the bounds; null if a side is unbounded."""
    confidence: float
    """The confidence of this interval taken alone."""
    standard_error: float | None = None
    """The estimate's standard error, where the interval rests on Student's t."""
    df: float | None = None
    """The degrees of freedom, where the interval rests on Student's t."""

    @classmethod
    def of(cls, estimate: Estimate, confidence: float, side: Alternative = "two_sided") -> Self:
        """With `side`, the one-sided interval that agrees with the test of that alternative."""
        margin = critical_t(1 - confidence, estimate.df, side) * estimate.standard_error
        return cls(
            estimate=estimate.value,
            lower=None if side == "less" else estimate.value - margin,
            upper=None if side == "greater" else estimate.value + margin,
            half_width=margin if side == "two_sided" else None,
            confidence=confidence,
            standard_error=estimate.standard_error,
            df=estimate.df,
        )

    @classmethod
    def of_mean(cls, sample: Moments, confidence: float) -> Self:
        return cls.of(one_sample(sample).estimate, confidence)

    @classmethod
    def within(cls, bounds: Bounds, confidence: float, basis: Estimate | None = None) -> Self:
        """From bounds of any kind. `basis` gives the standard error and degrees of freedom."""
        value, lower, upper = bounds
        return cls(
            estimate=value,
            lower=None if lower == -math.inf else lower,
            upper=None if upper == math.inf else upper,
            half_width=upper / 2 - lower / 2 if -math.inf < lower <= upper < math.inf else None,
            confidence=confidence,
            standard_error=basis.standard_error if basis else None,
            df=basis.df if basis else None,
        )

    @classmethod
    def around(cls, estimate: Estimate, multiplier: float, confidence: float) -> Self:
        """With another critical value in the place of t."""
        value, margin = estimate.value, multiplier * estimate.standard_error
        return cls.within(Bounds(value, value - margin, value + margin), confidence, estimate)

    @property
    def ends(self) -> tuple[float, float]:
        """The bounds, infinite where there are none."""
        return (
            -math.inf if self.lower is None else self.lower,
            math.inf if self.upper is None else self.upper,
        )

    def holds(self, value: float) -> bool:
        return self.ends[0] <= value <= self.ends[1]

    def lies_within(self, lower: float, upper: float) -> bool:
        return lower <= self.ends[0] and self.ends[1] <= upper

    def lies_outside(self, lower: float, upper: float) -> bool:
        return self.ends[1] < lower or upper < self.ends[0]


class Range(Shape):
    """The values from `lower` to `upper`."""

    lower: float
    """The lower end."""
    upper: float
    """The upper end."""


class AcceptableRange(Range):
    """The values that count as acceptable."""

    @model_validator(mode="after")
    def _ascending(self) -> Self:
        require_ascending(self, "lower", "upper")
        return self


class Test(Shape):
    """The outcome of a hypothesis test."""

    statistic: float
    """The test statistic."""
    p_value: float
    """The chance of a statistic this extreme, were the hypothesis true."""
    df: float | None = None
    """The degrees of freedom, if its law has any; the numerator's, for an F test."""
    denominator_df: float | None = None
    """The denominator's degrees of freedom, for an F test."""

    @classmethod
    def of(cls, outcome: Significance) -> Self:
        return cls(**asdict(outcome))
