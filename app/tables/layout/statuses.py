"""Columns that say how each run ended, as batch scripts and schedulers write them."""

import re

import numpy as np

from app.tables.layout.names import is_called
from app.tables.layout.structure import Roles, Structure, having
from app.tables.table import Cells, Heading, Mask, marks_missing

_STATUS = re.compile("(?:run|job|exit|sim(?:ulation)?|trial)?(?:status|state|estado|statut)")
_EXIT_CODE = re.compile("(?:exit|return|error)(?:code|status)|rc")
_ERROR = re.compile("(?:error|exception)(?:message|msg)?|traceback")
# Not "failure", "lost" or "cancelled", which are as often what the model itself found.
_FAILED = re.compile(
    "(?:fail(?:ed)?|error|exception|crash(?:ed)?|abort(?:ed)?|timed?out|killed|interrupted|oom"
    "|outofmemory|incomplete|fehler|abgebrochen|fallid[oa]|falhou|echec)"
)
_FAILED_STATUS = re.compile(f"(?:{_FAILED.pattern}|fail|cancel|pruned|running).*")
_FINISHED = re.compile("ok|done|completed?|finished|succe(?:ss(?:ful)?|eded)")
_NO = re.compile("no|false")
_OUTCOME = re.compile(".*(?:outcome|result)")
_MOST_WORDS = 1_000


def failed_rows(name: str, cells: Cells) -> Mask | None:
    """None unless the column marks some rows as failed, and others not."""
    if cells.type == "text":
        found = _by_words(name, cells)
    else:
        found = np.nan_to_num(cells.numbers) != 0 if is_called(name, _EXIT_CODE) else None
    return found if found is not None and 0 < found.sum() < len(found) else None


def may_be_status(heading: Heading) -> bool:
    """Asked first, it saves fetching the other columns."""
    is_label = heading.type == "text" or is_called(heading.name, _EXIT_CODE)
    return is_label and heading.role != "scenario"


def statuses(columns: Structure, roles: Roles) -> list[str]:
    """Without run numbers, the rows may be calls or jobs, which their endings should group."""
    names = columns.searched(roles) if having(roles, "replication") else []
    return [name for name in names if failed_rows(name, columns.cells[name]) is not None]


def _by_words(name: str, cells: Cells) -> Mask | None:
    if len(words := cells.words) > _MOST_WORDS or is_called(name, _OUTCOME):
        return None
    is_fine = [marks_missing(word) or is_called(word, _FINISHED) for word in words]
    if is_called(name, _STATUS):
        is_bad = [is_called(word, _FAILED_STATUS) for word in words]
    elif is_called(name, _ERROR):
        is_bad = [not (fine or is_called(w, _NO)) for w, fine in zip(words, is_fine, strict=True)]
    else:
        is_bad = [is_called(word, _FAILED) for word in words]
        if not np.logical_or(is_bad, is_fine).all():
            return None
    return np.array([*is_bad, False])[cells.codes]  # the last is for a cell without a word
