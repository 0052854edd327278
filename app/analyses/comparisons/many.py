"""comparisons/many: several systems, against a control or each against each."""

from itertools import combinations
from typing import Self

from pydantic import model_validator

from app import limits, wording
from app.analyses.analysis import Analysis, Finding
from app.analyses.shared.differences import (
    Comparison,
    PracticalDifference,
    against_control,
    difference_plot,
)
from app.analyses.shared.selection import require_several
from app.charts.intervals import MOST_ROWS
from app.errors import Code, Refusal, quoted, suggestion
from app.schemas.base import Confidence, FieldError, Fraction, Items, Name, Schema
from app.schemas.envelope import Chart
from app.schemas.samples import Design, Groups
from app.stats.comparisons.many_systems import Method, compare_many


class CompareManyRequest(Schema):
    """One measure from several systems."""

    systems: Groups
    """Each system's replications."""
    control: Name | None = None
    """The name of the system to compare the others with. Without it, all pairs are compared."""
    design: Design = "welch"
    method: Method = "bonferroni"
    """`tukey` (all pairs) and `dunnett` (with a control) are sharper, but need `pooled`."""
    confidence: Confidence = 0.95
    alphas: Items[Fraction] | None = None
    """Each comparison's own risk, in order, in place of equal shares of 1 − `confidence`."""
    practical_difference: PracticalDifference = None

    @model_validator(mode="after")
    def _method_fits(self) -> Self:
        if self.method == "bonferroni":
            return self
        if self.design != "pooled":
            raise FieldError(
                "method",
                f"`{self.method}` holds only for independent systems with one variance. Set "
                "`design` to `pooled` if that is so, or use `bonferroni`.",
            )
        if self.alphas is not None:
            raise FieldError("alphas", "Only `bonferroni` can give each comparison its own risk.")
        if self.method == "dunnett" and self.control is None:
            raise FieldError("control", "`dunnett` needs a `control`. For all pairs, use `tukey`.")
        return self


class CompareManyResult(Schema):
    """Comparisons that hold all at once."""

    confidence: float
    """The confidence that every interval holds."""
    comparisons: list[Comparison]
    """The pairs, in the order of the systems."""


def run(request: CompareManyRequest) -> Finding[CompareManyResult]:
    pairs = _pairs(list(request.systems), request.control)
    found = compare_many(
        request.systems,
        pairs,
        request.design,
        request.confidence,
        request.method,
        request.alphas,
        request.practical_difference,
    )
    comparisons = [
        Comparison(
            first=first,
            second=second,
            difference=each.difference,
            verdict=each.verdict,
            practical=each.practical,
        )
        for (first, second), each in zip(pairs, found.comparisons, strict=True)
    ]
    result = CompareManyResult(confidence=found.confidence, comparisons=comparisons)
    return Finding(
        result, _summary(request, result), found.warnings, lambda: [_chart(request, result)]
    )


def _pairs(names: list[str], control: str | None) -> list[tuple[str, str]]:
    require_several(names)
    if control is None:
        count = len(names) * (len(names) - 1) // 2
        limits.enforce("comparisons", count, "Name a `control`, or send fewer systems.", "/systems")
        return list(combinations(names, 2))
    if control not in names:
        detail = f"No system is called {quoted(control)}. {suggestion(control, names)}"
        raise Refusal(Code.INVALID_REQUEST, detail, "/control")
    return [(name, control) for name in names if name != control]


def _summary(request: CompareManyRequest, result: CompareManyResult) -> str:
    comparisons = result.comparisons
    shown = [each for each in comparisons if each.verdict != "no_difference_shown"]
    level = f"at {wording.level(result.confidence)} overall"
    if request.control is None:
        sentences = [_among_all_pairs(shown, len(comparisons), level)]
    else:
        sentences = [against_control(comparisons, quoted(request.control), level)]
    if request.practical_difference is not None:
        sentences += _importance(comparisons, request.practical_difference)
    elif any(
        each.difference.robustly.half_width
        for each in comparisons
        if each.verdict == "no_difference_shown"
    ):
        sentences.append(
            f"{'The rest' if shown else 'They'} may still differ: more replications would narrow "
            "the intervals."
        )
    return " ".join(sentences)


def _among_all_pairs(shown: list[Comparison], pairs: int, level: str) -> str:
    if not shown:
        return f"No difference was shown between any pair, {level}."
    differ = "differs" if len(shown) == 1 else "differ"
    claims = wording.series([_claim(each) for each in shown], most=4)
    return f"{len(shown):,} of {wording.counted(pairs, 'pair')} {differ}, {level}: {claims}."


def _importance(comparisons: list[Comparison], practical: float) -> list[str]:
    size = wording.figure(practical)
    openings = {
        "important": f"The gap is larger than the {size} that matters for",
        "negligible": f"The gap is under {size}, too small to matter, for",
        "unclear": f"It takes more replications to tell whether the gap reaches {size} for",
    }
    sentences = []
    for verdict, opening in openings.items():
        if pairs := [
            f"{quoted(c.first)} against {quoted(c.second)}"
            for c in comparisons
            if c.practical == verdict
        ]:
            sentences.append(f"{opening} {wording.series(pairs, most=3)}.")
    return sentences


def _claim(comparison: Comparison) -> str:
    side = "above" if comparison.verdict == "first_larger" else "below"
    gap = wording.rough(abs(comparison.difference.estimate))
    return f"{quoted(comparison.first)} is {gap} {side} {quoted(comparison.second)}"


def _chart(request: CompareManyRequest, result: CompareManyResult) -> Chart:
    shown = result.comparisons
    title = f"The differences, at {wording.level(result.confidence)} overall"
    if len(shown) > MOST_ROWS:
        title = f"The {MOST_ROWS} largest of {len(shown):,} differences"
        shown = sorted(shown, key=lambda each: -abs(each.difference.estimate))[:MOST_ROWS]
    rows = [(f"{each.first} − {each.second}", each.difference) for each in shown]
    return Chart.of("forest", title, difference_plot(rows, request.practical_difference))


ANALYSIS = Analysis(
    name="comparisons/many",
    operation_id="compare_many_systems",
    title="Compare several systems",
    question="How do the designs differ?",
    description="Use it for three or more designs. Separate 95% intervals would together be wrong "
    "far more than 5% of the time; these hold all at once. Naming a `control` makes fewer "
    "comparisons, and so sharper ones.",
    method="Intervals that hold all at once, by Bonferroni's, Tukey's or Dunnett's method.",
    request=CompareManyRequest,
    result=CompareManyResult,
    run=run,
    example={
        "systems": [
            {"name": "today", "data": [12.4, 10.9, 13.8, 11.6, 12.9, 14.2]},
            {"name": "extra clerk", "data": [9.1, 8.2, 10.3, 8.4, 9.9, 10.4]},
            {"name": "one queue", "data": [12.1, 11.2, 13.1, 11.0, 13.0, 13.6]},
        ],
        "control": "today",
        "design": "paired",
    },
)
