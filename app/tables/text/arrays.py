"""Long columns of text, kept in Arrow. Import this lazily: pyarrow is slow to load.

Only what is plainly regular is converted here. The other cells go to the careful parser, once for
each distinct text, with enough of the regular ones for it to decide and note what it always would.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from app.tables.grid import LongColumn, Parse
from app.tables.options import Decimal
from app.tables.table import NO_WORD, Cells, ColumnType, Mask, marks_missing
from app.tables.text.clocks import is_clock

_CHUNK = 10_000
_YEAR_1000 = np.datetime64("1000", "us").astype(int)  # an earlier year may stand for a later one
_NUMBER = {
    decimal: rf"^[+-]?\d{{1,40}}(?:[{mark}]\d{{1,40}})?(?:[eE][+-]?\d\d?)?$"
    for decimal, mark in (("point", "."), ("comma", ","))
}
_MAY_HAVE_DECIMALS = r"^[^a-zA-Z:]*[.,][^:]*$"
_EITHER_WAY = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"
_NAME = "^[a-zA-Z](?:[ -~]*[!-~])?$"
_CLOCK = (
    r"^(?P<before>[^:]*):(?P<within>[0-5]\d(?::[0-5]\d)?)(?P<part>(?:\.\d{1,12})?)"
    r"(?P<after>(?:[\p{Zs}Z+-].*)?)$"
)


@dataclass(frozen=True, eq=False)
class TextArray(LongColumn):
    texts: pa.StringArray  # without nulls

    def __len__(self) -> int:
        return len(self.texts)

    def __getitem__(self, index: Any) -> Any:
        found = self.texts[index]
        return found.to_pylist() if isinstance(index, slice) else found.as_py()

    def __iter__(self) -> Iterator[str]:
        for start in range(0, len(self), _CHUNK):
            yield from self[start : start + _CHUNK]

    def followed_by(self, others: Sequence[Sequence[str]]) -> "TextArray":
        parts = [
            each.texts if isinstance(each, TextArray) else pa.array(list(each), pa.string())
            for each in (self, *others)
        ]
        return TextArray(pa.concat_arrays(parts))

    def distinct(self) -> list[str]:
        return list(self.texts.unique().to_pylist())

    def with_decimal_marks(self) -> Iterator[str]:
        characters = np.frombuffer(self.texts.buffers()[-1] or b"", np.uint8)
        if not any((characters == mark).any() for mark in b".,"):
            return
        for start in range(0, len(self), _CHUNK):
            texts = self.texts[start : start + _CHUNK]
            if not pc.match_substring(texts, ":").false_count:
                continue  # all are clock times, which the pattern takes four times as long to tell
            texts = texts.filter(matching(texts, _MAY_HAVE_DECIMALS))
            repeats = matching(texts, _EITHER_WAY)
            repeats[np.flatnonzero(repeats)[:1]] = False
            yield from texts.filter(~repeats).to_pylist()

    def cells(self, decimal: Decimal, parse: Parse) -> Cells:
        return (
            _only_numbers(self.texts, decimal)
            or _only_iso_timestamps(self.texts, parse)
            or _numbers(self.texts, decimal, parse)
            or _clocks(self.texts, parse)
            or _only_names(self.texts)
            or _each_once(self.texts, parse)
        )


@dataclass(frozen=True, eq=False)
class NumberArray(TextArray):
    """Numbers that their file stores as such, so that nothing about them is to be guessed."""

    written_as: ColumnType = "number"

    def followed_by(self, others: Sequence[Sequence[str]]) -> TextArray:
        joined = super().followed_by(others)
        if all(isinstance(each, NumberArray) for each in others):
            return replace(self, texts=joined.texts)
        return joined

    def with_decimal_marks(self) -> Iterator[str]:
        return iter(())

    def cells(self, decimal: Decimal, parse: Parse) -> Cells:
        numbers = np.where(pc.equal(self.texts, ""), np.nan, _floats(self.texts))
        codes = np.where(infinite := np.isinf(numbers), 0, NO_WORD).astype(np.int32)
        words = ["inf"] if infinite.any() else []
        return Cells(np.where(infinite, np.nan, numbers), codes, words, self.written_as)


def matching(texts: pa.StringArray, pattern: str) -> Mask:
    return np.array(pc.match_substring_regex(texts, pattern))


def _floats(texts: pa.StringArray) -> NDArray[np.float64]:
    """An empty text counts as 0."""
    return np.asarray(pc.cast(pc.ascii_lpad(texts, 1, "0"), pa.float64()))


def _each_once(texts: pa.StringArray, parse: Parse, beside: Sequence[str] = ()) -> Cells:
    encoded = texts.dictionary_encode()
    cells, rows = parse([*encoded.dictionary.to_pylist(), *beside]), np.asarray(encoded.indices)
    return replace(cells, numbers=cells.numbers[rows], codes=cells.codes[rows])


def _with_nulls(texts: pa.StringArray) -> pa.StringArray:
    empty = pc.equal(texts, "")
    return pc.if_else(empty, None, texts) if empty.true_count else texts


def _all_as(kind: pa.DataType, texts: pa.StringArray) -> pa.Array | None:
    """With nulls for the empty ones; None if any other text is not of that kind."""
    texts = _with_nulls(texts)
    try:
        texts[:100].cast(kind)  # each failure is slow
        return texts.cast(kind)
    except pa.ArrowInvalid:
        return None


def _without_words(numbers: NDArray[np.float64], written_as: ColumnType = "number") -> Cells:
    return Cells(numbers, np.full(len(numbers), NO_WORD, np.int32), [], written_as)


def _only_numbers(texts: pa.StringArray, decimal: Decimal) -> Cells | None:
    numbers = _all_as(pa.float64(), texts) if decimal == "point" else None
    if numbers is None or pc.is_finite(numbers).false_count:
        return None
    return _without_words(np.asarray(numbers))


def _only_iso_timestamps(texts: pa.StringArray, parse: Parse) -> Cells | None:
    if (moments := _all_as(pa.timestamp("us"), texts)) is None:
        return None
    lengths = np.asarray(pc.binary_length(texts))
    ticks = np.asarray(moments.cast(pa.int64()).fill_null(0))
    if not lengths.any() or (lengths == len("2026-03-01 08")).any() or ticks.min() < _YEAR_1000:
        return None
    seconds, microseconds = np.divmod(ticks, 10**6)
    read = parse([texts[int(lengths.argmax())].as_py()])  # for its note
    numbers = np.where(lengths > 0, seconds + microseconds / 1e6, np.nan)
    return _without_words(numbers, read.written_as)


def _only_names(texts: pa.StringArray) -> Cells | None:
    encoded = _with_nulls(texts).dictionary_encode()
    words = encoded.dictionary.to_pylist()
    if not matching(encoded.dictionary, _NAME).all() or any(map(is_clock, words[:1_000])):
        return None
    return Cells(np.full(len(texts), np.nan), np.array(encoded.indices.fill_null(NO_WORD)), words)


def _numbers(texts: pa.StringArray, decimal: Decimal, parse: Parse) -> Cells | None:
    if not matching(texts[:_CHUNK], _NUMBER[decimal]).any():
        return None
    regular = matching(texts, _NUMBER[decimal])
    figures = texts.filter(regular)
    values = _floats(pc.replace_substring(figures, ",", ".") if decimal == "comma" else figures)
    largest = figures[int(np.abs(values).argmax())].as_py()  # tells whether any is not zero
    others = _each_once(texts.filter(~regular), parse, beside=[largest])
    numbers, codes = np.empty(len(texts)), np.full(len(texts), NO_WORD, np.int32)
    numbers[regular], numbers[~regular], codes[~regular] = values, others.numbers, others.codes
    return replace(others, numbers=numbers, codes=codes)


def _clocks(texts: pa.StringArray, parse: Parse) -> Cells | None:
    """The careful parser reads one time of each hour; the minutes and seconds are added here."""
    if not matching(texts[:_CHUNK], _CLOCK).any():
        return None
    fields = pc.extract_regex(texts, _CLOCK)
    regular = np.array(fields.is_valid())
    others = texts.filter(~regular).dictionary_encode()
    if not all(marks_missing(mark.as_py() or "-") for mark in others.dictionary):
        return None
    before, within, part, after = fields.filter(regular).flatten()
    hour = np.asarray(pc.binary_join_element_wise(before, after, ":").dictionary_encode().indices)
    first = np.flatnonzero(np.diff(np.maximum.accumulate(hour), prepend=-1))
    examples, marks = texts.take(np.flatnonzero(regular)[first]), others.dictionary.to_pylist()
    read = parse([*marks, *examples.to_pylist()])
    if read.written_as == "timestamp":
        is_uniform = not matching(examples, "^[^:]*24:").any()  # there is a 24:00, but no 24:30
    else:
        is_uniform = bool(matching(within, ":").all())  # 12:30 may be minutes and seconds
    if not is_uniform or np.isnan(read.numbers[len(marks) :]).any():
        return None
    minutes, seconds = (_floats(pc.utf8_slice_codeunits(within, i, i + 2)) for i in (0, 3))
    into_hour, fractions = 60 * minutes + seconds, _floats(part)
    starts = np.round(read.numbers[len(marks) :] - into_hour[first] - fractions[first])
    numbers, codes = np.full(len(texts), np.nan), np.full(len(texts), NO_WORD, np.int32)
    numbers[regular] = starts[hour] + into_hour + fractions
    codes[~regular] = read.codes[np.asarray(others.indices)]
    return replace(read, numbers=numbers, codes=codes)
