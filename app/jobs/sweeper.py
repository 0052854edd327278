"""Taking over the jobs of a runner that has died, and clearing away DBOS's old records."""

import threading
import time

from dbos import DBOS

from app import logs
from app.jobs.queue import RETRY_SECONDS, WORKFLOW, Queue
from app.store import jobs
from app.store.database import Database

_SWEEP_SECONDS = 1.0


class Sweeper:
    """Every runner has one, so none need lead."""

    def __init__(self, database: Database, queue: Queue, takeover_seconds: float) -> None:
        self._database, self._queue, self._takeover_seconds = database, queue, takeover_seconds
        self._signs_of_life: dict[str, tuple[object, float]] = {}  # each runner's, and since when

    def run_until(self, stopping: threading.Event) -> None:
        while not stopping.wait(_SWEEP_SECONDS):
            try:
                self._database.check()
                self._take_over()
                self._clear_ended()
            except Exception as failure:
                self._signs_of_life.clear()  # while the database is away, silence proves nothing
                logs.logger.warning("sweep skipped: %s", type(failure).__name__)

    def _take_over(self) -> None:
        """A runner is dead when none of its jobs has beaten for a while, by our own clock."""
        held = _held_jobs()
        now, before = time.monotonic(), self._signs_of_life
        self._signs_of_life = {}
        for runner, analyses in held.items():
            sign = (sorted(analyses), jobs.beats(self._database, analyses))
            last_sign, since = before.get(runner, (None, now))
            if sign != last_sign:
                self._signs_of_life[runner] = sign, now
            elif now - since <= self._takeover_seconds:
                self._signs_of_life[runner] = sign, since
            else:
                DBOS.recover_workflows([runner])
                logs.event("takeover", jobs=len(analyses))

    def _clear_ended(self) -> None:
        """The answer is in the analysis's row, so DBOS's record is needed no longer."""
        ended = DBOS.list_workflows(
            status=["SUCCESS", "ERROR"], name=WORKFLOW, limit=200, load_output=False
        )
        for workflow in ended:
            if workflow.status == "ERROR" and workflow.input:
                with self._database.writing() as session:
                    self._queue.add(session, workflow.input["args"][0], RETRY_SECONDS)
        if ended:
            DBOS.delete_workflows([workflow.workflow_id for workflow in ended])


def _held_jobs() -> dict[str, list[str]]:
    """The analyses that each runner has taken and not finished."""
    held: dict[str, list[str]] = {}
    for workflow in DBOS.list_workflows(status="PENDING", name=WORKFLOW, load_output=False):
        if workflow.executor_id and workflow.input:
            held.setdefault(workflow.executor_id, []).append(workflow.input["args"][0])
    return held
