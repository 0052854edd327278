"""Numbers and lists as a summary says them. Results themselves are never rounded."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from app.stats.core.intervals import Interval

_VISIBLY = 1.25  # times as far from the estimate
_USUAL_TARGETS = (0.8, 0.9, 0.95, 0.99)


def figure(value: float, margin: float | None = None, digits: int = 4) -> str:
    """`digits` significant digits, or as many more as it takes to show a change of `margin`/10."""
    if value == 0 or not math.isfinite(value):
        return f"{value + 0.0:g}"
    magnitude = math.floor(math.log10(abs(value)))
    if margin and math.isfinite(margin):
        digits = min(15, max(digits, magnitude - math.floor(math.log10(margin)) + 2))
    if not -5 < magnitude < 15:
        return f"{value:.{digits}g}"
    text = f"{value:,.{max(0, digits - 1 - magnitude)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def number_label(number: float) -> str:
    """A number as a name: 2 rather than 2.0."""
    return repr(float(number) + 0.0).removesuffix(".0")


def rough(value: float) -> str:
    return figure(value, digits=3)


def percent(fraction: float, digits: int = 3) -> str:
    """Rounded, but never to 100% when it is less."""
    return f"{figure(100 * fraction, 1000 * abs(1 - fraction), digits)}%"


def level(confidence: float) -> str:
    return f"{percent(confidence, digits=4)} confidence"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def time_of_day(seconds: float) -> str:
    """08:30. The day's end is 24:00."""
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours:02}:{minutes:02}"


def series(items: Sequence[str], most: int = 5) -> str:
    """a, b and c."""
    shown = [*items[:most], f"{len(items) - most:,} more"] if len(items) > most else items
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))


def estimate(interval: "Interval") -> str:
    return figure(interval.estimate, interval.half_width or interval.standard_error, digits=3)


def stated(interval: "Interval") -> str:
    """about 2.1 (between 1.4 and 2.8 at 95% confidence)."""
    if interval.decisive.lower is None and interval.decisive.upper is None:
        return f"{estimate(interval)} so far, but {bounds(interval)}"
    if interval.decisive.lower == interval.decisive.upper:
        return f"{bounds(interval)} in these data"
    return f"about {estimate(interval)} ({confident_bounds(interval)})"


def confident_bounds(interval: "Interval") -> str:
    """between 1.4 and 2.8 at 95% confidence, or 1.4 to 3.3 allowing for skew."""
    robust = f", or {skewed}" if (skewed := allowing_for_skew(interval)) else ""
    return f"{_ends(interval.decisive)} at {level(interval.confidence)}{robust}"


def chance(probability: float, asked: float | None = None) -> str:
    """Never rounded across a usual target, or the one `asked` for: 0.8986 is not 90%."""
    if 0 < probability < 0.001:
        return "under 0.1%"
    if probability > 0.999:
        return "over 99.9%"

    def reached(value: float) -> list[bool]:
        return [round(value / target, 12) >= 1 for target in (*_USUAL_TARGETS, asked or 1)]

    texts = (percent(probability, digits) for digits in range(2, 16))
    faithful = (text for text in texts if reached(float(text[:-1]) / 100) == reached(probability))
    return next(faithful, percent(probability, 15))


def bounds(interval: "Interval") -> str:
    """between 1.4 and 2.8 (1.4 to 3.3 allowing for skew). For 0/1 outputs, the exact bounds."""
    robust = f" ({skewed})" if (skewed := allowing_for_skew(interval)) else ""
    return _ends(interval.decisive) + robust


def allowing_for_skew(interval: "Interval") -> str:
    """Nothing, unless the robust range differs visibly from the t interval."""
    is_wider = is_visibly_wider(interval.robustly.ends, interval.ends, interval.estimate)
    if interval.is_exact or not is_wider:
        return ""
    span = _ends(interval.robustly).removeprefix("between ").replace(" and ", " to ")
    return f"{span} allowing for skew"


def is_visibly_wider(
    robust: Sequence[float | None], plain: Sequence[float | None], estimate: float
) -> bool:
    """At either end. None is no bound."""

    def reach(end: float | None) -> float:
        return math.inf if end is None else abs(end - estimate)

    return any(reach(a) > _VISIBLY * reach(b) for a, b in zip(robust, plain, strict=True))


def _ends(interval: "Interval") -> str:
    margin = interval.half_width or interval.standard_error
    lower, upper = (figure(end, margin, digits=3) for end in interval.ends)
    if interval.lower is None and interval.upper is None:
        return "not yet bounded"
    if interval.lower is None or interval.upper is None:
        return f"at most {upper}" if interval.lower is None else f"at least {lower}"
    return (
        f"exactly {lower}" if interval.lower == interval.upper else f"between {lower} and {upper}"
    )
