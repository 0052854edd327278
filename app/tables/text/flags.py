"""Columns of true and false, as pandas, R and spreadsheets write them."""

import numpy as np
from numpy.typing import NDArray

from app.tables.table import Cells, marks_missing

FLAG_WORDS = {
    **dict.fromkeys(("true", "t", "yes", "y", "wahr", "verdadero", "vrai"), 1.0),
    **dict.fromkeys(("false", "f", "no", "n", "falsch", "falso", "faux"), 0.0),
}
_MOST_SPELLINGS = 20


def as_flags(cells: Cells) -> NDArray[np.float64] | None:
    """1, 0, or NaN where one is missing. None if any cell is something else."""
    if len(cells.words) > _MOST_SPELLINGS:
        return None
    meanings = [
        np.nan if marks_missing(w) else FLAG_WORDS.get(w.casefold(), -1) for w in cells.words
    ]
    flags = np.where(
        np.isnan(cells.numbers), np.array([*meanings, np.nan])[cells.codes], cells.numbers
    )
    return flags if np.isin(flags[~np.isnan(flags)], (0, 1)).all() else None
