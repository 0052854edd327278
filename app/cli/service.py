"""The commands that run the service."""

import os
import signal
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from importlib import import_module
from typing import Annotated

import typer

from app import loading, logs
from app.cli.setup import checked_settings, migrated_database, stop
from app.jobs import children, pool
from app.settings import Settings
from app.store import keys

_GRACE_SECONDS = 20
_LOOK_SECONDS = 0.1


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65_535, help="The port to listen on.")] = 8000,
    workers: Annotated[int, typer.Option(min=1, help="The number of server processes.")] = 1,
) -> None:
    """Bring the database up to date, then serve the API and run jobs.

    SIMVERDICT_DATABASE_URL sets the database. By default it is sqlite:///./simverdict.db.
    """
    from app.api.access import is_loopback

    settings = checked_settings()
    with migrated_database() as database:
        if not (is_loopback(host) or settings.behind_proxy or keys.every(database)):
            stop(
                f"Without a key, anyone who can reach {host} could use the service. "
                "Run `simverdict keys create NAME` first, "
                "or set SIMVERDICT_BEHIND_PROXY=true if a proxy guards it."
            )
    children.keep_out_of_working_folder()
    with loading.for_good():
        import uvicorn

        if workers == 1:
            pool.prepare()
            import_module("app.main")
    logs.configure(settings.log_level)
    with _shared_among(workers, settings) if workers > 1 else nullcontext():
        uvicorn.run(
            "app.main:from_environment",
            factory=True,
            host=host,
            port=port,
            workers=workers,
            log_config=None,
            access_log=False,  # it would log addresses and queries
            timeout_graceful_shutdown=_GRACE_SECONDS,
            timeout_worker_healthcheck=60,
        )


@contextmanager
def _shared_among(workers: int, settings: Settings) -> Iterator[None]:
    """The server processes inherit a part each of the default cores, and one folder for metrics."""
    for name in {"processes", "job_processes"} - settings.model_fields_set:
        os.environ[f"SIMVERDICT_{name.upper()}"] = str(max(1, getattr(settings, name) // workers))
    with tempfile.TemporaryDirectory() as folder:
        os.environ["PROMETHEUS_MULTIPROC_DIR"] = folder
        yield


def worker() -> None:
    """Run jobs, and nothing else. Start one on any machine that reaches the database."""
    pool.prepare()
    with loading.for_good():
        from app.jobs.runner import Runner

    settings = checked_settings()
    if not settings.job_processes:
        stop("SIMVERDICT_JOB_PROCESSES is 0, so this worker would do nothing. Unset it.")
    with migrated_database():
        logs.configure(settings.log_level)
    received: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, _: received.append(number))
    runner = Runner(settings)
    runner.start()
    logs.event("worker started", processes=settings.job_processes)
    while not received:  # on Windows, Ctrl-C cannot interrupt a wait for an event
        time.sleep(_LOOK_SECONDS)
    runner.stop()


def migrate() -> None:
    """Bring the database up to date, creating it if there is none."""
    with migrated_database():
        typer.echo("The database is up to date.")
