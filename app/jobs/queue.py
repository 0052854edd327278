"""DBOS's queue, which lives in the same database: setting it up, listening, and adding to it.

Only this module uses DBOS's private names. They are why pyproject.toml bounds its version.
"""

import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager

from dbos import DBOS, DBOSClient, DBOSConfig, EnqueueOptions
from dbos._migration import ensure_dbos_schema, run_dbos_migrations, should_migrate
from sqlalchemy import Engine, text
from sqlalchemy.orm import Session

from app import logs
from app.store.database import Database, address_of, lock_of, postgres_options
from app.store.migrations import migrating

NAME = "simverdict"
QUEUE = "analyses"
WORKFLOW = "run_analysis"
# A job is one step on an id, so any release can run any job. Another version would strand them.
VERSION = "1"
RETRY_SECONDS = 1.0

_SCHEMA = "dbos"
_POLL_SECONDS = 0.1
_CONNECTIONS = 4  # DBOS's own, for a few brief transactions a job


def _dbos_url(url: str) -> str:
    address = address_of(url)
    if address.drivername == "sqlite":
        return f"sqlite:///{address.database}"
    return address.render_as_string(hide_password=False)


def migrate(url: str) -> None:
    """On PostgreSQL, `DBOS.migrate` needs a session of its own, which PgBouncer does not give."""
    with migrating(url) as engine:
        if engine.name == "sqlite":
            DBOS.migrate(_dbos_url(url))
        elif should_migrate(engine, _SCHEMA, use_listen_notify=True):
            with _alone(engine):
                ensure_dbos_schema(engine, _SCHEMA)
                run_dbos_migrations(engine, _SCHEMA, use_listen_notify=True)


@contextmanager
def _alone(engine: Engine) -> Iterator[None]:
    """DBOS builds its indexes concurrently, and so waits for everyone who holds a snapshot.

    A statement that waits for the lock would hold one, and so would a statement with parameters.
    """
    attempt = text(f"SELECT pg_try_advisory_xact_lock({lock_of('queue migration')})")
    while True:
        with engine.execution_options(isolation_level="READ COMMITTED").begin() as connection:
            if connection.scalar(attempt):
                connection.execute(text("SET LOCAL idle_in_transaction_session_timeout = 0"))
                yield
                return
        time.sleep(_POLL_SECONDS)


def listen(url: str, at_once: int) -> None:
    """Once DBOS is launched, this process takes up to `at_once` jobs at a time."""
    config: DBOSConfig = {
        "name": NAME,
        "system_database_url": _dbos_url(url),
        "application_version": VERSION,
        "executor_id": secrets.token_hex(8),
        "run_migrations": False,
        "use_listen_notify": False,  # jobs send no messages, and LISTEN needs a session
        "log_level": "WARNING",
    }
    if address_of(url).drivername != "sqlite":
        config["db_engine_kwargs"] = postgres_options(url, _CONNECTIONS)
    dbos = DBOS(config=config)
    logs.adopt("dbos")
    # `register_queue` would keep the limit in a row that all processes share, and obey that.
    dbos._registry._register_internal_queue(
        QUEUE, worker_concurrency=at_once, polling_interval_sec=_POLL_SECONDS
    )


class Queue:
    def __init__(self, database: Database) -> None:
        self._client = DBOSClient(
            system_database_engine=database.engine,
            application_name=NAME,
            lazy=True,
            retry_connection_errors=False,
        )

    def add(self, session: Session, analysis: str, delay: float = 0) -> None:
        """In the caller's transaction, so that a job is both stored and queued, or neither."""
        options: EnqueueOptions = {
            "workflow_name": WORKFLOW,
            "queue_name": QUEUE,
            "app_version": VERSION,
        }
        if delay:
            options["delay_seconds"] = delay
        self._client.enqueue_in_transaction(session, options, analysis)
