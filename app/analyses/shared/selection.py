"""What the selection procedures share: the goal, and the systems that compete."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from app import wording
from app.errors import Code, Refusal, quoted
from app.schemas.base import WHOLE, Schema
from app.stats.comparisons import screening

Goal = Annotated[
    screening.Goal, Field(description="Whether the smallest or the largest mean is best.")
]
Batch = Annotated[
    int,
    Field(ge=1, le=1_000_000, description="The runs to hand each system that needs more."),
    WHOLE,
]

EXAMPLE_SYSTEMS = [
    {"name": "today", "data": [12.4, 10.9, 13.8, 11.6, 12.9, 14.2]},
    {"name": "extra clerk", "data": [9.1, 8.2, 10.3, 8.4, 9.9, 10.4]},
    {"name": "kiosk", "data": [10.9, 9.4, 8.8, 10.6, 9.2, 10.1]},
]


class NextRuns(Schema):
    """Work for the simulator."""

    name: str
    """The system."""
    replications: int
    """How many more times to run it."""


def more_runs_sentence(runs: Sequence[NextRuns]) -> str:
    names, counts = [quoted(each.name) for each in runs], {each.replications for each in runs}
    each = f": make {min(counts):,}{' of each' * (len(runs) > 1)}, and ask again"
    return f"It takes more runs of {wording.series(names)}{each * (len(counts) == 1)}."


def require_several(names: Sequence[str]) -> None:
    if len(names) < 2:
        detail = f"There is {'only one' if names else 'no'} system. Send at least two to compare."
        raise Refusal(Code.INVALID_REQUEST, detail, "/systems")
