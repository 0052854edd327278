"""Running jobs.

DBOS hands a job to one runner at a time, but may hand it out again. The analysis's own row makes
it end once: each attempt has a number, and only the latest may write.
"""

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TypeVar

from dbos import DBOS, error

from app import logs
from app.errors import Code, Refusal, internal_error
from app.jobs import queue
from app.jobs.pool import Crashed, Failed, Pool, TimedOut
from app.jobs.sweeper import Sweeper
from app.jobs.tasks import Task
from app.settings import Settings
from app.store import jobs
from app.store.database import Database

Result = TypeVar("Result")

_CLOSING_SECONDS = 0.02  # for DBOS to record that a job has ended, and so to free its place


class _Superseded(Exception):
    """The job was cancelled, deleted or taken over."""


class _Interrupted(Exception):
    """The attempt lost its process or the database, and another may succeed."""


class _Stopping(Exception):
    """This runner is shutting down."""


def _look_for_more() -> None:
    with suppress(error.DBOSException):  # it may have shut down meanwhile
        DBOS.wake_queue(queue.QUEUE)


class Runner:
    """There can be only one in a process, as with DBOS itself."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._database = Database(settings.database_url)
        self._queue = queue.Queue(self._database)
        self._pool = Pool(settings.job_processes)
        self._stopping = threading.Event()
        self._given_up = (
            f"The job was cut off {settings.max_job_attempts} times (SIMVERDICT_MAX_JOB_ATTEMPTS)."
        )

    def start(self) -> None:
        queue.listen(self._settings.database_url, self._settings.job_processes)

        @DBOS.step(name="attempt")
        def attempt(analysis: str) -> None:
            self._attempt(analysis)

        # The row counts the attempts, and fails the job; DBOS would only drop it silently.
        @DBOS.workflow(name=queue.WORKFLOW, max_recovery_attempts=None)
        def run_analysis(analysis: str) -> None:
            attempt(analysis)
            threading.Timer(_CLOSING_SECONDS, _look_for_more).start()

        self._pool.warm()
        DBOS.launch()
        sweeper = Sweeper(self._database, self._queue, self._settings.takeover_seconds)
        threading.Thread(target=sweeper.run_until, args=[self._stopping], daemon=True).start()

    def stop(self) -> None:
        """Jobs under way go back on the queue."""
        self._stopping.set()
        DBOS.destroy(destroy_registry=True, workflow_completion_timeout_sec=5)
        self._pool.close()

    def _attempt(self, analysis: str) -> None:
        logs.request_id.set(analysis)
        job = self._persistently(partial(jobs.claim, self._database, analysis))
        if job is None:
            return
        try:
            ending = self._compute(job)
        except _Superseded:
            return
        except (_Stopping, _Interrupted) as interruption:
            requeue = partial(self._queue.add, analysis=analysis, delay=queue.RETRY_SECONDS)
            counts = isinstance(interruption, _Interrupted)
            self._persistently(partial(jobs.release, self._database, job, requeue, counts=counts))
            return
        if self._persistently(partial(jobs.finish, self._database, job, ending)):
            status = "failed" if isinstance(ending, Refusal) else "succeeded"
            logs.event("job", analysis=job.analysis, status=status, attempt=job.attempt)

    def _compute(self, job: jobs.Job) -> str | Refusal:
        def watch(progress: float) -> None:
            if self._stopping.is_set():
                raise _Stopping
            with suppress(Refusal):  # the database may be back by the time that the answer is
                if not jobs.beat(self._database, job, progress):
                    raise _Superseded

        if job.interruptions >= self._settings.max_job_attempts:
            return Refusal(
                Code.OUT_OF_RESOURCES,
                f"{self._given_up} The last time, the server or worker that ran it died or lost "
                "the database. See its log, and whether it has enough memory.",
            )
        task = Task(job.analysis, job.request.encode(), self._database.of(job.owner))
        try:
            if self._stopping.is_set():
                raise _Stopping
            kept = self._pool.run(task.answer_to_keep, self._settings.max_job_seconds, watch)
            return kept.answer or ""
        except TimedOut:
            return Refusal(
                Code.TOO_SLOW,
                f"The job was stopped after {self._settings.max_job_seconds:g} seconds "
                "(SIMVERDICT_MAX_JOB_SECONDS). Send less data, or raise the limit.",
            )
        except Crashed as crash:
            logs.logger.warning("a process %s", crash)
            if job.interruptions + 1 < self._settings.max_job_attempts:
                raise _Interrupted from None
            detail = f"{self._given_up} The last time, its process {crash}"
            return Refusal(Code.OUT_OF_RESOURCES, detail)
        except Refusal as refusal:
            if refusal.code is Code.UNAVAILABLE:
                raise _Interrupted from None
            return refusal
        except Failed:
            return internal_error()

    def _persistently(self, write: Callable[[], Result]) -> Result:
        """Outlasts the database's being down. If this runner stops first, another takes over."""
        while True:
            try:
                return write()
            except Refusal:
                if self._stopping.wait(queue.RETRY_SECONDS):
                    raise
