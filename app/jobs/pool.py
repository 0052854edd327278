"""Processes for heavy work.

Unlike a thread, one can be stopped, and leaves the server responsive.
"""

import importlib
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing import forkserver
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from app import limits, logs, progress
from app.errors import Code, Refusal
from app.jobs import children
from app.jobs.messages import Packed, pack, receive, send
from app.settings import Settings

Result = TypeVar("Result")

_DYING_SECONDS = 5  # its pipe closes before its exit code is known
_WATCH_SECONDS = 0.5
_BURST_SECONDS = 0.5  # a burst of brief work clears in this time, and is then not turned away
_REUSED_BYTES = 2**25  # as far as glibc raises the threshold by itself, in time

_PRELOAD = "app.jobs.preload"
_FORKS = "forkserver" in multiprocessing.get_all_start_methods()
_CONTEXT: Any = multiprocessing.get_context("forkserver" if _FORKS else "spawn")


def prepare() -> None:
    """Begins to load the libraries in the background, so that a new process starts at once."""
    children.keep_out_of_working_folder()
    for library in ("OPENBLAS", "OMP", "MKL"):  # each process has a core of its own
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    # glibc would hand back an array's memory when it is freed, and fault it in again for the next.
    os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(_REUSED_BYTES))
    os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(2 * _REUSED_BYTES))
    if _FORKS:
        forkserver.set_forkserver_preload([_PRELOAD])
        forkserver.ensure_running()


class TimedOut(Exception):
    """The work was stopped at its time limit."""


class Crashed(Exception):
    """The process died. The message says how, to follow "its process", and gives the cure."""


class Failed(Exception):
    """The work raised an unexpected error, which its process has logged."""


class _Process:
    def __init__(self) -> None:
        prepare()
        self.pipe, theirs = _CONTEXT.Pipe()
        self.share = _CONTEXT.RawValue("d", 0.0)
        self.process = _CONTEXT.Process(target=_serve, args=(theirs, self.share), daemon=True)
        self.process.start()
        theirs.close()

    def kill(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


class Pool:
    """`size` pieces of work run at once, and `most_waiting` more may wait, if that is given."""

    def __init__(self, size: int, most_waiting: int | None = None) -> None:
        self._turns = threading.Semaphore(size)
        self._places = threading.Semaphore(2**30 if most_waiting is None else size + most_waiting)
        self._idle: list[_Process] = []

    def warm(self) -> None:
        self._idle.append(_Process())

    def close(self) -> None:
        while self._idle:
            self._idle.pop().kill()

    def run(
        self,
        work: Callable[[], Result],
        seconds: float,
        watch: Callable[[float], None] = lambda _: None,
    ) -> Result:
        """`work` must pickle.

        `watch` is told the progress twice a second, and may raise to stop it.
        """
        with self._turn():
            process = self._take()
            try:
                outcome = _await(process, work, time.monotonic() + seconds, watch)
            except BaseException:
                process.kill()
                raise
            self._idle.append(process)
        if isinstance(outcome, Exception):
            raise outcome
        result: Result = outcome
        return result

    @contextmanager
    def _turn(self) -> Iterator[None]:
        if not self._places.acquire(timeout=_BURST_SECONDS):
            raise Refusal(
                Code.TOO_MANY_REQUESTS,
                "As many heavy requests are waiting as are allowed "
                "(SIMVERDICT_MAX_WAITING_REQUESTS). "
                "Try again shortly, or send an analysis with `Prefer: respond-async`.",
            )
        try:
            with self._turns:
                yield
        finally:
            self._places.release()

    def _take(self) -> _Process:
        with suppress(IndexError):
            while not (process := self._idle.pop()).process.is_alive():
                process.kill()
            return process
        try:
            return _Process()
        except (EOFError, OSError) as error:
            raise Crashed(children.cause_of_no_start(error)) from error


def _await(
    process: _Process, work: Callable[[], object], deadline: float, watch: Callable[[float], None]
) -> Any:
    process.share.value = 0.0
    try:
        send(process.pipe, pack((limits.settings(), logs.request_id.get(), work)))
        while not process.pipe.poll(max(min(_WATCH_SECONDS, deadline - time.monotonic()), 0)):
            if time.monotonic() >= deadline:
                raise TimedOut
            watch(process.share.value)
        return receive(process.pipe)
    except (EOFError, OSError):
        process.process.join(_DYING_SECONDS)
        raise Crashed(children.cause_of_death(process.process.exitcode)) from None


def _serve(pipe: Connection, share: Any) -> None:
    """The life of a process. It is its parent's to stop, and ends when that does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_die_with_parent, daemon=True).start()
    if hasattr(os, "nice"):
        os.nice(5)
    logs.configure("warning")
    importlib.import_module(_PRELOAD)  # a forked process has it already
    with (
        progress.listening(lambda done: setattr(share, "value", done)),
        suppress(EOFError, OSError),
    ):
        while True:
            send(pipe, _perform(*receive(pipe)))


def _perform(settings: Settings, request_id: str | None, work: Callable[[], object]) -> Packed:
    limits.apply(settings)
    logs.request_id.set(request_id)
    try:
        return pack(work())
    except Refusal as refusal:
        return pack(refusal)
    except MemoryError:
        return pack(Crashed(f"ran out of memory. {children.MEMORY_CURE}"))
    except Exception:
        logs.logger.exception("work failed")
        return pack(Failed())


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)
