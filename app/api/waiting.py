"""Waiting for a job to end, with no thread and no connection to the database held meanwhile."""

import asyncio
import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any

from fastapi import Request
from fastapi.concurrency import run_in_threadpool

from app.errors import Refusal
from app.store import jobs
from app.store.database import Database

_LOOK_SECONDS = 0.05


class Watcher:
    """Any process may end a job, so it asks the database: one query for all who wait."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._awaited: dict[asyncio.Future[None], str] = {}
        self._looking: asyncio.Task[None] | None = None
        self._stopping = False

    async def wait(self, request: Request, job: str, seconds: float) -> None:
        """Until the job has ended or is gone, the time is up, or the client has left."""
        ended: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        left = asyncio.create_task(_departure(request))
        self._awaited[ended] = job
        if self._looking is None or self._looking.done():
            self._looking = asyncio.create_task(self._look())
        try:
            await asyncio.wait([ended, left], timeout=seconds, return_when=asyncio.FIRST_COMPLETED)
        finally:
            left.cancel()
            del self._awaited[ended]

    async def _look(self) -> None:
        while awaited := dict(self._awaited):
            unfinished = set() if self._stopping else set(awaited.values())
            with suppress(Refusal):  # the database may be back before the time is up
                if unfinished:
                    unfinished = await run_in_threadpool(
                        jobs.unfinished_among, self._database, unfinished
                    )
            for ended, job in awaited.items():
                if job not in unfinished and not ended.done():
                    ended.set_result(None)
            await asyncio.sleep(_LOOK_SECONDS)

    @contextmanager
    def ended_by_signals(self) -> Iterator[None]:
        """Answers all who wait once the server is told to stop.

        The server tells the application only after its last request, which these would hold up.
        """

        def stop(servers_handler: Any, *arguments: object) -> None:
            self._stopping = True
            servers_handler(*arguments)

        with ExitStack() as stack:
            if threading.current_thread() is threading.main_thread():
                for number in (signal.SIGINT, signal.SIGTERM):
                    if callable(handler := signal.getsignal(number)):
                        signal.signal(number, partial(stop, handler))
                        stack.callback(signal.signal, number, handler)
            yield


async def _departure(request: Request) -> None:
    while (await request.receive())["type"] != "http.disconnect":
        pass
