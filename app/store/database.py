"""Connections and transactions."""

import sqlite3
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, func, make_url, select
from sqlalchemy.exc import InterfaceError, InternalError, OperationalError
from sqlalchemy.orm import Session

from app.errors import Code, Refusal
from app.store.models import Resource, StudyRecord

_BUSY_SECONDS = 30
_CONNECT_SECONDS = 3


class Database:
    """Every use is a short transaction: none is held open while an analysis computes.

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
        with _available(), self._session(engine) as session, session.begin():
            if self.owner is not None:
                take_turn(session.connection(), f"owner {self.owner}")
            yield session

    def check(self) -> None:
        with self.reading() as session:
            session.execute(select(StudyRecord.serial).limit(1))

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
        lock = zlib.crc32(f"simverdict {subject}".encode())
        connection.execute(select(func.pg_advisory_xact_lock(lock)))


@contextmanager
def _available() -> Iterator[None]:
    try:
        yield
    except (OperationalError, InterfaceError, InternalError) as error:
        raise Refusal(
            Code.UNAVAILABLE,
            "The database cannot be used just now: it may be down, locked or out of space. "
            "Try again shortly; an Idempotency-Key makes that safe.",
        ) from error


def address_of(url: str) -> URL:
    address = make_url(url)
    if address.drivername in ("postgres", "postgresql"):
        return address.set(drivername="postgresql+psycopg")
    return address


def open_engine(url: str, *, foreign_keys: bool = True) -> Engine:
    # Requests are bounded by the thread pool, so none need wait for a connection as well.
    address, options = address_of(url), {"hide_parameters": True, "max_overflow": -1}
    if address.drivername != "sqlite":
        patience = {"connect_timeout": _CONNECT_SECONDS, "tcp_user_timeout": 1_000 * _BUSY_SECONDS}
        defaults = {name: value for name, value in patience.items() if name not in address.query}
        return create_engine(address, pool_pre_ping=True, connect_args=defaults, **options)
    engine = create_engine(address, **options)

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: Any) -> None:
        connection.isolation_level = None  # we begin transactions ourselves, below
        connection.execute(f"PRAGMA busy_timeout = {_BUSY_SECONDS * 1000}")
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
