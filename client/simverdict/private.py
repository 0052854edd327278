"""A service for this program alone, on a free port and a temporary database."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import weakref
from contextlib import suppress
from pathlib import Path

from simverdict.errors import Unreachable

_START_SECONDS = 120
_HOW_TO_INSTALL = (
    "There is no service to connect to. Give connect() its address, or set SIMVERDICT_URL. For a "
    "private one, install the `simverdict` command: run `pipx install .` in Simverdict's "
    "repository."
)


class PrivateService:
    """It ends on `stop`, or with this program, however that ends."""

    def __init__(self) -> None:
        command, port = _command(), _free_port()
        self.url = f"http://127.0.0.1:{port}"
        folder = Path(tempfile.mkdtemp(prefix="simverdict-"))
        settings = {  # all but the limits were meant for some other service
            name: value
            for name, value in os.environ.items()
            if not name.startswith("SIMVERDICT_") or name.startswith("SIMVERDICT_MAX_")
        }
        keeper = [sys.executable, "-I", str(Path(__file__).with_name("keeper.py")), str(folder)]
        with (folder / "log").open("w+", errors="replace") as log:
            self._keeper = subprocess.Popen(
                [*keeper, command, "serve", "--host", "127.0.0.1", "--port", str(port)],
                env=settings | {"SIMVERDICT_LOG_LEVEL": "warning"},
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                start_new_session=True,  # Ctrl-C in the terminal is not for the service
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
            self.stop = weakref.finalize(self, _stop, self._keeper, os.getpid())
            try:
                if not self._comes_up(port):
                    log.seek(0)
                    raise Unreachable(f"`{command} serve` did not start.\n{log.read()[-2_000:]}")
            except BaseException:
                self.stop()
                raise

    def _comes_up(self, port: int) -> bool:
        deadline = time.monotonic() + _START_SECONDS
        while self._keeper.poll() is None and time.monotonic() < deadline:
            with suppress(OSError), socket.create_connection(("127.0.0.1", port), timeout=1):
                return True
            time.sleep(0.05)
        return False


def _command() -> str:
    beside = shutil.which("simverdict", path=Path(sys.executable).parent)
    if not (found := beside or shutil.which("simverdict")):
        raise Unreachable(_HOW_TO_INSTALL)
    return str(Path(found).absolute())


def _free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def _stop(keeper: "subprocess.Popen[bytes]", owner: int) -> None:
    if os.getpid() == owner:  # and not a fork of it
        keeper.communicate(b"\n")
