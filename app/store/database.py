"""Connections and transactions."""

import sqlite3
import threading
import time
import zlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, func, make_url, select
from sqlalchemy.exc import InterfaceError, InternalError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeout
from sqlalchemy.orm import Session

from app import limits
from app.errors import Code, Refusal
from app.store.models import Resource, StudyRecord

_BUSY_SECONDS = 30
_CONNECT_SECONDS = 3

_writers: defaultdict[tuple[str, str], threading.Lock] = defaultdict(threading.Lock)


class Database:
    """Every use is a short transaction: none is held open while an analysis computes.

    Never begin one within another: with every connection taken, they would wait for each other.
    Resources can be reached only through the view of one owner, which `of` gives.
    """

    def __init__(self, url: str, owner: str | None = None) -> None:
        self.url, self.owner = url, owner

    @property
    def engine(self) -> Engine:
        return _shared_engine(self.url)

    def of(self, owner: str) -> "Database":
        return Database(self.url, owner)

    @contextmanager
    def reading(self) -> Iterator[Session]:
        """Sees one moment of the database throughout."""
        engine = self.engine
        if engine.name == "postgresql":
            engine = engine.execution_options(isolation_level="REPEATABLE READ")
        with _available(), self._session(engine) as session:
            yield session

    @contextmanager
    def writing(self) -> Iterator[Session]:
        """Commits, durably, as the block ends.

        An owner's writes take turns, as all do in SQLite.
        """
        engine = self.engine.execution_options(writes=True)
        with self._in_line(), _available(), self._session(engine) as session, session.begin():
            if self.owner is not None:
                take_turn(session.connection(), f"owner {self.owner}")
            yield session

    def check(self) -> None:
        with self.reading() as session:
            session.execute(select(StudyRecord.serial).limit(1))

    @contextmanager
    def _in_line(self) -> Iterator[None]:
        """Waiting here, one owner's writers do not hold the connections that others need."""
        if self.owner is None:
            yield
            return
        line = _writers[self.url, self.owner]
        if not line.acquire(timeout=_BUSY_SECONDS):
            raise _unavailable(f"Earlier writes kept this one waiting for {_BUSY_SECONDS} seconds.")
        try:
            yield
        finally:
            line.release()

    def _session(self, engine: Engine) -> Session:
        info = {} if self.owner is None else {"owner": self.owner}
        return Session(engine, expire_on_commit=False, info=info)


@event.listens_for(Session, "transient_to_pending")
def _give_to_owner(session: Session, record: object) -> None:
    if isinstance(record, Resource):
        record.owner = session.info["owner"]


def take_turn(connection: Connection, subject: str) -> None:
    """Holds a lock until the transaction ends. In SQLite, a writer has the whole file."""
    if connection.dialect.name == "postgresql":
        connection.execute(select(func.pg_advisory_xact_lock(lock_of(subject))))


def lock_of(subject: str) -> int:
    return zlib.crc32(f"simverdict {subject}".encode())


@contextmanager
def _available() -> Iterator[None]:
    try:
        yield
    except (OperationalError, InterfaceError, InternalError) as error:
        cause = "The database cannot be used just now: it may be down, locked or out of space."
        raise _unavailable(cause) from error
    except PoolTimeout as error:
        raise _unavailable(
            f"No connection to the database came free in {_BUSY_SECONDS} seconds "
            "(SIMVERDICT_DATABASE_CONNECTIONS)."
        ) from error


def _unavailable(cause: str) -> Refusal:
    cure = "Try again shortly; an Idempotency-Key makes that safe."
    return Refusal(Code.UNAVAILABLE, f"{cause} {cure}")


def address_of(url: str) -> URL:
    address = make_url(url)
    if address.drivername in ("postgres", "postgresql"):
        return address.set(drivername="postgresql+psycopg")
    return address


def postgres_options(url: str, connections: int) -> dict[str, Any]:
    """For `create_engine`. Whoever finds all the connections taken waits for one."""
    patience = {"connect_timeout": _CONNECT_SECONDS, "tcp_user_timeout": 1_000 * _BUSY_SECONDS}
    given = address_of(url).query
    defaults = {name: value for name, value in patience.items() if name not in given}
    return {
        # Behind PgBouncer, the next transaction may not find the statements that this one prepared.
        "connect_args": defaults | {"prepare_threshold": None},
        "hide_parameters": True,
        "pool_pre_ping": True,
        "pool_size": connections,
        "max_overflow": 0,
        "pool_timeout": _BUSY_SECONDS,
    }


def open_engine(url: str, *, foreign_keys: bool = True, connections: int | None = None) -> Engine:
    address = address_of(url)
    if address.drivername != "sqlite":
        connections = connections or limits.settings().database_connections
        return create_engine(address, **postgres_options(url, connections))
    engine = create_engine(address, hide_parameters=True, max_overflow=-1)  # they are only files

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: Any) -> None:
        connection.isolation_level = None  # we begin transactions ourselves, below
        connection.execute(f"PRAGMA busy_timeout = {_BUSY_SECONDS * 1000}")
        connection.execute("PRAGMA page_size = 16384")  # if new; long columns write twice as fast
        _use_write_ahead_log(connection)
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute(f"PRAGMA foreign_keys = {int(foreign_keys)}")

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        # A read that later turns into a write fails at once if another writer got there first.
        writes = connection.get_execution_options().get("writes")
        connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")

    return engine


_shared_engine = cache(open_engine)


def _use_write_ahead_log(connection: sqlite3.Connection) -> None:
    """Switching a new file's journal ignores the busy timeout, so racing processes must retry."""
    deadline = time.monotonic() + _BUSY_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.02)
