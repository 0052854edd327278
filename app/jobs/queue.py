"""Putting a stored analysis on DBOS's queue, which lives in the same database."""

from dbos import DBOS, DBOSClient, EnqueueOptions
from sqlalchemy.orm import Session

from app.store.database import Database, address_of

NAME = "simverdict"
QUEUE = "analyses"
WORKFLOW = "run_analysis"
# A job is one step on an id, so any release can run any job. Another version would strand them.
VERSION = "1"
RETRY_SECONDS = 1.0


def dbos_url(url: str) -> str:
    address = address_of(url)
    if address.drivername == "sqlite":
        return f"sqlite:///{address.database}"
    return address.render_as_string(hide_password=False)


def migrate(url: str) -> None:
    DBOS.migrate(dbos_url(url))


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
