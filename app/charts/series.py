"""A series in order, however long."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from app.charts.spec import BLUE, Spec, frame, layer, number

_STRETCHES = 600


def series_plot(
    values: NDArray[np.float64],
    *,
    x: str,
    y: str,
    times: NDArray[np.float64] | None = None,
    over: Sequence[Spec] = (),
) -> Spec:
    """A long series is drawn by the two extremes of each stretch, so that no peak is lost."""
    kept = np.arange(len(values))
    if len(values) > 2 * _STRETCHES:
        starts = np.linspace(0, len(values), _STRETCHES, endpoint=False).astype(np.intp)
        parts = zip(starts, np.split(values, starts[1:]), strict=True)
        kept = np.unique([(start + part.argmin(), start + part.argmax()) for start, part in parts])
    places = kept + 1 if times is None else times[kept]
    rows = [
        {"x": at, "y": value}
        for at, value in zip(places.tolist(), values[kept].tolist(), strict=True)
    ]
    line = {"type": "line", "color": BLUE, "strokeWidth": 1.5 if len(rows) < 200 else 0.7}
    return frame(
        [layer(rows, line, x=number("x", x, whole=times is None), y=number("y", y)), *over]
    )
