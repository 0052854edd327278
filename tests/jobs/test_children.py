"""What a child process imports, and what is said when it dies."""

import errno
import os
import signal
import subprocess
import sys
from functools import partial

import pytest

from app.api.context import Call
from app.errors import Refusal
from app.jobs import children, pool
from tests.support import ROOT

PROGRAM = """
import multiprocessing, sys

if __name__ == "__main__":
    sys.path.insert(0, sys.argv[1])
    from app.jobs import children

    children.keep_out_of_working_folder()
    multiprocessing.set_forkserver_preload(["app"])
    child = multiprocessing.get_context(sys.argv[2]).Process(target=print, args=["ran"])
    child.start()
    child.join()
"""


@pytest.mark.parametrize("method", ["forkserver", "spawn"])
def test_a_child_runs_no_file_of_the_working_folder_even_under_pipx(tmp_path, method):
    (program := tmp_path / "program.py").write_text(PROGRAM)
    (theirs := tmp_path / "theirs").mkdir()
    for name in ("app.py", "random.py", "signal.py"):
        (theirs / name).write_text("raise SystemExit('This is a file of the user.')")
    command = [sys.executable, "-E", program, ROOT, method]
    done = subprocess.run(command, cwd=theirs, capture_output=True, text=True, timeout=60)
    assert (done.stdout, done.stderr) == ("ran\n", "")


@pytest.mark.parametrize(
    ("work", "cause", "blames_memory"),
    [
        (partial(os._exit, 3), "exit code 3", False),
        (partial(signal.raise_signal, signal.SIGTERM), "SIGTERM", False),
        (partial(signal.raise_signal, signal.SIGKILL), "SIGKILL", True),
        (partial(bytearray, 2**60), "ran out of memory", True),
    ],
)
def test_a_refusal_names_the_cause_of_death(api, work, cause, blames_memory):
    service = api.http.app.state.service
    with pytest.raises(Refusal, match=cause) as refusal:
        Call(None, service, service.database).heavy(work)
    assert (refusal.value.code, "memory" in refusal.value.detail) == (
        "out_of_resources",
        blames_memory,
    )


def test_a_crash_on_windows_is_named_as_windows_names_it():
    assert "exit code 0xC0000005" in children.cause_of_death(3_221_225_477)


def test_a_process_that_cannot_start_says_why(monkeypatch):
    def refuse():
        raise OSError(errno.EMFILE, "Too many open files")

    monkeypatch.setattr(pool._CONTEXT, "Pipe", refuse)
    with pytest.raises(pool.Crashed, match="could not be started: Too many open files"):
        pool.Pool(1).run(int, 60)
