"""What the commands share: the settings, a migrated database, printing and stopping."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

import typer
from pydantic import ValidationError

from app import limits
from app.errors import Refusal
from app.settings import Settings
from app.store import migrations
from app.store.database import Database


def say(line: str) -> None:
    """Output on Windows is often in cp1252, which lacks most names and even the minus sign."""
    encoding = sys.stdout.encoding or "utf-8"
    if not "−".encode(encoding, "ignore"):
        line = line.replace("−", "-")
    typer.echo(line.encode(encoding, "backslashreplace").decode(encoding))


def stop(message: str) -> NoReturn:
    typer.echo(message, err=True)
    raise typer.Exit(1)


def checked_settings() -> Settings:
    try:
        return limits.settings()
    except ValidationError as error:
        fault = error.errors()[0]
        stop(f"SIMVERDICT_{str(fault['loc'][0]).upper()}: {fault['msg']}.")


@contextmanager
def migrated_database(*, with_queue: bool = True) -> Iterator[Database]:
    url = checked_settings().database_url
    try:
        migrations.migrate(url)
        if with_queue:
            from app.jobs import queue

            queue.migrate(url)
        yield Database(url)
    except migrations.UnusableDatabase as error:
        stop(str(error))
    except Refusal as refusal:
        stop(refusal.detail)
