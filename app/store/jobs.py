"""The life of a job, in its analysis's row. Each change is one conditional update."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

from sqlalchemy import Update, func, select, update
from sqlalchemy.orm import Session

from app import limits
from app.errors import Code, Refusal
from app.store import resources
from app.store.database import Database
from app.store.models import AnalysisRecord as Record

UNFINISHED = ("queued", "running")


@dataclass(frozen=True)
class Job:
    """One attempt. `interruptions` counts the earlier ones that were cut off."""

    id: str
    owner: str
    analysis: str
    request: str
    attempt: int
    interruptions: int


def require_room(session: Session) -> None:
    most = limits.settings().max_queued_jobs
    queued = select(func.count()).where(Record.status == "queued", resources.owned(session, Record))
    if (session.scalar(queued) or 0) >= most:
        raise Refusal(
            Code.TOO_MANY_REQUESTS,
            f"You have {most:,} jobs queued, which is the limit (SIMVERDICT_MAX_QUEUED_JOBS). "
            "Wait for some to finish, or cancel them.",
        )


def claim(database: Database, id: str) -> Job | None:
    """None if the job has ended or is gone. It counts as interrupted until it is released."""
    change = (
        _unfinished(id)
        .values(
            status="running",
            progress=0,
            attempt=Record.attempt + 1,
            interruptions=Record.interruptions + 1,
            beats=Record.beats + 1,
        )
        .returning(
            Record.id,
            Record.owner,
            Record.analysis,
            Record.request,
            Record.attempt,
            Record.interruptions - 1,
        )
    )
    with database.writing() as session:
        row = session.execute(change).first()
    return Job(*row) if row else None


def beat(database: Database, job: Job, progress: float) -> bool:
    """Shows that the attempt is alive. False if it is no longer wanted."""
    with database.writing() as session:
        return _applied(session, _current(job).values(progress=progress, beats=Record.beats + 1))


def beats(database: Database, ids: Collection[str]) -> int:
    with database.reading() as session:
        return session.scalar(select(func.sum(Record.beats)).where(Record.id.in_(ids))) or 0


def finish(database: Database, job: Job, ending: str | Refusal) -> bool:
    if isinstance(ending, Refusal):
        change = _current(job).values(status="failed", error=ending.as_problem())
    else:
        change = _current(job).values(status="succeeded", answer=ending, progress=1)
    with database.writing() as session:
        return _applied(session, change)


def release(
    database: Database, job: Job, requeue: Callable[[Session], None], *, counts: bool
) -> None:
    change = _current(job).values(
        status="queued", progress=0, interruptions=job.interruptions + counts
    )
    with database.writing() as session:
        if _applied(session, change):
            requeue(session)


def cancel(session: Session, id: str) -> Record:
    record = resources.get(session, Record, id)
    _applied(session, _unfinished(id).values(status="cancelled"))
    session.refresh(record)
    if record.status != "cancelled":
        raise Refusal(
            Code.ALREADY_FINISHED, f"The analysis has already {record.status}. DELETE removes it."
        )
    return record


def unfinished_counts(database: Database) -> dict[str, int]:
    query = (
        select(Record.status, func.count())
        .where(Record.status.in_(UNFINISHED))
        .group_by(Record.status)
    )
    with database.reading() as session:
        return dict.fromkeys(UNFINISHED, 0) | dict(session.execute(query).all())


def unfinished_among(database: Database, ids: Collection[str]) -> set[str]:
    query = select(Record.id).where(Record.id.in_(ids), Record.status.in_(UNFINISHED))
    with database.reading() as session:
        return set(session.scalars(query))


def _unfinished(id: str) -> Update:
    return update(Record).where(Record.id == id, Record.status.in_(UNFINISHED))


def _current(job: Job) -> Update:
    return update(Record).where(
        Record.id == job.id, Record.attempt == job.attempt, Record.status == "running"
    )


def _applied(session: Session, change: Update) -> bool:
    return session.execute(change.returning(Record.id)).first() is not None
