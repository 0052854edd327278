"""Columns that say how each run or customer ended, as scripts and people write them."""

import re

import numpy as np

from app.tables.layout.names import OUTCOME_NAME, is_called, letters
from app.tables.layout.structure import Roles, Structure, having, present, run_keys
from app.tables.table import Cells, Heading, Mask, marks_missing
from app.tables.text.flags import as_flags

_STATUS = re.compile(
    "(?:run|job|exit|sim(?:ulation)?|trial)?(?:status|state|estado|statut)"
    "|(?:stop|exit|end|termination)reason|notes?|comments?|remarks?"
)
_EXIT_CODE = re.compile("(?:exit|return|error)(?:code|status)|rc")
_ERROR = re.compile("(?:error|exception)(?:message|msg)?|traceback")
_GOOD_FLAG = re.compile("(?:is|run)?(?:completed?|finished|done|valid|ok)")
_BAD_FLAG = re.compile("(?:is|has|run)?(?:timed?out|crashed|aborted|error)|runfailed")
_LENGTH = re.compile(
    "(?:sim(?:ulated|ulation)?|end|final|stop|model)(?:time|length|days|hours|minutes|clock).{0,4}"
    "|(?:time|days|hours|minutes)simulated|runlength"
)
# Not "failure" or "lost", which are as often what the model itself found.
_BROKE = re.compile(
    "error|exception|crash(?:ed)?|abort(?:ed)?|timed?out|killed|interrupted|outofmemory|incomplete"
    "|fehler|abgebrochen"
)
_FAILED = re.compile("fail(?:ed)?|fallid[oa]|falhou|echec|失败")
_IN_A_STATUS = re.compile(
    f"(?<!no)(?<!without)(?:{_BROKE.pattern})|^(?:oom|cancel|pruned|running)"
    "|nodefail|wall(?:clock|time)|stoppedearly|cutshort"
)
_FINISHED = re.compile(
    "ok|done|completed?|finished|succe(?:ss(?:ful)?|eded)|pass(?:ed)?|valid|good|normal"
    "|completad[oa]|conclui?d[oa]|termine|成功"
)
_SERVED = re.compile("(?:is|was)?(?:served|completed?|finished|done|treated|departed)")
_UNSERVED = re.compile(
    "(?:is|has)?(?:reneged?|bau?lk(?:ed)?|abandon(?:ed)?|(?:un|not)(?:served|finished)|waiting|inqueue)"
)
_MOST_WORDS = 1_000
_FULL, _SHORT = 0.99, 0.8  # of the longest run


def may_tell_of_failure(heading: Heading) -> bool:
    """Asked first, it saves fetching the other columns."""
    is_named = is_called(heading.name, _EXIT_CODE, _GOOD_FLAG, _BAD_FLAG, _LENGTH)
    return (is_named or heading.type == "text") and heading.role not in ("scenario", "time")


def failed_rows(name: str, cells: Cells) -> Mask | None:
    """None unless the column marks rows as failed."""
    found = None
    if is_called(name, _GOOD_FLAG, _BAD_FLAG) and (flags := as_flags(cells)) is not None:
        found = flags == is_called(name, _BAD_FLAG)
    elif is_called(name, _EXIT_CODE) and (cells.numbers == 0).any():
        found = (np.nan_to_num(cells.numbers) != 0) | cells.strays
    elif cells.type == "text":
        found = _by_words(name, cells)
    elif is_called(name, _LENGTH):
        found = _cut_short(cells)
    if found is None or not found.any():
        return None
    is_setting = found.all() and is_called(name, _BAD_FLAG, _ERROR)  # such as timeout = true
    return None if is_setting else found


def statuses(columns: Structure, roles: Roles) -> list[str]:
    """Without run numbers, the rows may be calls or jobs, which their endings should group.

    A column under both of whose values every run number stands is a setting.
    """
    keys = run_keys(roles)
    return [
        name
        for name in (columns.searched(roles) if having(roles, "replication") else [])
        if (columns.is_text(name) or is_called(name, _EXIT_CODE))
        and failed_rows(name, columns.cells[name]) is not None
        and not columns.count(*keys, name) == 2 * columns.count(*keys) == columns.rows
    ]


def unserved_rows(name: str, cells: Cells) -> Mask | None:
    """In a log, those that the column marks as having left, or as still waiting."""
    if is_called(name, _SERVED, _UNSERVED) and (flags := as_flags(cells)) is not None:
        return np.asarray(flags == is_called(name, _UNSERVED))
    if len(cells.words) > _MOST_WORDS:
        return None
    return np.array([*(is_called(word, _UNSERVED) for word in cells.words), False])[cells.codes]


def may_tell_of_service(name: str) -> bool:
    return is_called(name, _SERVED, _UNSERVED, _STATUS, OUTCOME_NAME)


def _by_words(name: str, cells: Cells) -> Mask | None:
    """Beside "survived", "failed" is the model's finding; beside "ok", it is the script's."""
    if len(words := cells.words) > _MOST_WORDS or is_called(name, OUTCOME_NAME):
        return None
    is_fine = np.array([marks_missing(word) or is_called(word, _FINISHED) for word in words])
    if is_called(name, _ERROR):
        is_bad = ~is_fine
    elif is_called(name, _STATUS):
        is_bad = np.array([bool(_IN_A_STATUS.search(letters(word))) for word in words])
        if (is_fine | is_bad).any() or cells.empty.any():
            is_bad |= [bool(_FAILED.match(letters(word))) for word in words]
    else:
        is_bad = np.array([is_called(word, _BROKE, _FAILED) for word in words])
        if not (is_bad | is_fine).all():
            return None
    return np.append(is_bad, False)[cells.codes]  # the last is for a cell without a word


def _cut_short(cells: Cells) -> Mask | None:
    """Where most runs reach one length, the few that fall well short of it."""
    lengths = present(cells.numbers)
    if not len(lengths) or np.mean(lengths >= _FULL * lengths.max()) <= 0.5:
        return None
    return np.asarray(cells.numbers < _SHORT * lengths.max())
