"""Logs as lines of JSON. They hold no user data: no bodies, queries, keys or exception messages."""

import logging
import sys
import traceback
from contextlib import suppress
from contextvars import ContextVar
from datetime import UTC, datetime

from pydantic_core import to_json

logger = logging.getLogger("simverdict")
request_id: ContextVar[str | None] = ContextVar("request_id", default=None)


class _JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        fields: dict[str, object] = {}
        if record.exc_info and record.exc_info[0]:
            frames = traceback.extract_tb(record.exc_info[2])
            fields["error"] = record.exc_info[0].__name__
            fields["stack"] = [f"{frame.filename}:{frame.lineno} {frame.name}" for frame in frames]
        return _line(
            record.levelname.lower(), record.getMessage().strip().partition("\n")[0], fields
        )


def _line(level: str, event: str, fields: dict[str, object]) -> str:
    head = {
        "time": datetime.now(UTC),
        "level": level,
        "event": event,
        "request_id": request_id.get(),
    }
    return to_json(head | fields, ensure_ascii=True).decode()


def configure(level: str) -> None:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_JsonLines())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    for name in (logger.name, "uvicorn.error"):
        logging.getLogger(name).setLevel(level.upper())


def adopt(name: str) -> None:
    """Sends a library's log through ours, in place of its own handlers."""
    logging.getLogger(name).handlers.clear()
    logging.getLogger(name).propagate = True


def event(name: str, **fields: object) -> None:
    """Written directly: there is one for every request, and `logging` takes five times as long."""
    if logger.isEnabledFor(logging.INFO):
        with suppress(OSError):  # a full disk must not fail the request
            sys.stderr.write(_line("info", name, fields) + "\n")
