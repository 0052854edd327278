"""The one way in which any layer says no."""

import difflib
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from enum import StrEnum, auto
from typing import Any


class Code(StrEnum):
    INVALID_REQUEST = auto()
    TOO_FEW_OBSERVATIONS = auto()
    UNEQUAL_LENGTHS = auto()
    ZERO_VARIANCE = auto()
    UNATTAINABLE_CORRELATION = auto()
    INFEASIBLE_CORRELATION = auto()
    IMPOSSIBLE_TARGET = auto()
    BUDGET_TOO_SMALL = auto()
    BEYOND_PRECISION = auto()
    UNREADABLE_FILE = auto()
    AMBIGUOUS_FILE = auto()
    NOT_FOUND = auto()
    IN_USE = auto()
    TOO_LARGE = auto()
    UNAVAILABLE = auto()
    UNAUTHORIZED = auto()
    FORBIDDEN = auto()
    ALREADY_FINISHED = auto()
    TOO_MANY_REQUESTS = auto()
    TOO_SLOW = auto()
    OUT_OF_RESOURCES = auto()
    METHOD_NOT_ALLOWED = auto()
    BAD_REQUEST = auto()
    INTERNAL_ERROR = auto()
    UNSUPPORTED_ENCODING = auto()


_STATUSES = {
    Code.BAD_REQUEST: 400,
    Code.UNAUTHORIZED: 401,
    Code.FORBIDDEN: 403,
    Code.NOT_FOUND: 404,
    Code.METHOD_NOT_ALLOWED: 405,
    Code.IN_USE: 409,
    Code.ALREADY_FINISHED: 409,
    Code.TOO_LARGE: 413,
    Code.UNSUPPORTED_ENCODING: 415,
    Code.TOO_MANY_REQUESTS: 429,
    Code.INTERNAL_ERROR: 500,
    Code.UNAVAILABLE: 503,
    Code.TOO_SLOW: 503,
    Code.OUT_OF_RESOURCES: 503,
}


@dataclass(frozen=True)
class Fault:
    pointer: str
    message: str


class Refusal(Exception):
    """`detail` names the cause and the cure; `pointer` leads to the field at fault."""

    def __init__(
        self, code: Code, detail: str, pointer: str | None = None, faults: Sequence[Fault] = ()
    ) -> None:
        super().__init__(code, detail, pointer, faults)
        self.code = code
        self.detail = detail
        self.faults = faults if pointer is None else [Fault(pointer, detail)]

    @property
    def status(self) -> int:
        return _STATUSES.get(self.code, 422)

    def as_problem(self) -> dict[str, Any]:
        """As RFC 9457 describes it."""
        problem = {
            "type": f"urn:simverdict:problem:{self.code}",
            "title": self.code.replace("_", " ").capitalize(),
            "status": self.status,
            "code": str(self.code),
            "detail": self.detail,
        }
        return problem | ({"errors": list(map(asdict, self.faults))} if self.faults else {})


def internal_error() -> Refusal:
    detail = "Simverdict failed, through a fault of its own. Its log has the details to report."
    return Refusal(Code.INTERNAL_ERROR, detail)


def pointer_step(key: str | int) -> str:
    """One step of a JSON pointer (RFC 6901)."""
    return "/" + str(key)[:200].replace("~", "~0").replace("/", "~1")


def quoted(text: str, longest: int = 60) -> str:
    """A user's text, set off from ours and cut to a readable length."""
    return f'"{text}"' if len(text) <= longest else f'"{text[:longest]}…"'


def listed(names: Sequence[str], most: int = 12) -> str:
    shown = ", ".join(map(quoted, names[:most]))
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def suggestion(wrong: str, known: Iterable[str]) -> str:
    """The sentence that cures a misspelling: the nearest known name, or else the choices."""
    names = list(known)
    by_folded = {name[:100].casefold(): name for name in reversed(names[:10_000])}
    if nearest := difflib.get_close_matches(wrong[:100].casefold(), by_folded, n=1):
        return f"Did you mean {quoted(by_folded[nearest[0]])}?"
    return f"Choose from {listed(names, most=20)}." if names else "Leave it out."
