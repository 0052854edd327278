"""The difference of two samples under each design, shared by every analysis that takes one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from app.analyses import assumptions, pairing
from app.analyses.shapes.envelope import Caveat
from app.analyses.shapes.observations import Data, Observations, Origin
from app.numerics import moments
from app.numerics.estimates import Contrast, Estimate, one_sample, two_samples

Design = Annotated[
    Literal["welch", "pooled", "paired"],
    Field(
        description="How the samples relate. `welch`: independent. `pooled`: independent, with "
        "equal variances. `paired`: common random numbers, or a trace-driven run."
    ),
]


@dataclass(frozen=True)
class Difference:
    """first − second. `basis` holds the samples whose means must be independent and near normal."""

    contrast: Contrast
    sides: Sequence[Data]
    basis: Sequence[Data]
    design: Design | None  # None against a known number

    @property
    def estimate(self) -> Estimate:
        return self.contrast.estimate

    def caveats(self) -> list[Caveat]:
        return [*assumptions.replications(self.basis), *self.design_caveats()]

    def design_caveats(self, among: int = 1) -> list[Caveat]:
        return design_caveats(self.sides, self.design, among)


def difference_of(first: Data, second: Data | float, design: Design) -> Difference:
    if isinstance(second, float):
        return Difference(one_sample(first.moments, second), [first], [first], None)
    if design == "paired":
        ours, theirs = pairing.matched([first, second])
        origin = Origin(first.origin.pointer, f"{_name(first)} − {_name(second)}")
        gaps = Observations(origin, moments.differences(ours.values, theirs.values))
        return Difference(one_sample(gaps.moments), [first, second], [gaps], design)
    contrast = two_samples(first.moments, second.moments, pooled=design == "pooled")
    return Difference(contrast, [first, second], [first, second], design)


def design_caveats(samples: Sequence[Data], design: Design | None, among: int = 1) -> list[Caveat]:
    """Signs that the samples do not relate as the design says, in one `among` such checks."""
    if design is None:
        return []
    if design == "paired":
        return [
            *assumptions.single_rows(samples),
            *pairing.row_order_caveats(samples),
            *assumptions.uncancelled_skew(samples, among),
        ]
    caveats = assumptions.unpaired(samples, "If they are paired, set `design` to `paired`.", among)
    if design == "pooled":
        caveats += assumptions.equal_variances(samples, "Set `design` to `welch`.", among)
    return caveats


def _name(sample: Data) -> str:
    return sample.origin.name or sample.origin.pointer.rpartition("/")[2]
