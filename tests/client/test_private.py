"""The service that `connect()` starts, and the weight of the import."""

import os
import signal
import subprocess
import sys
import tempfile

import psutil
import pytest

import simverdict
from tests.serving import free_port
from tests.support import eventually

PROGRAM = """
import signal, sys, time, simverdict

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.executable = sys.argv[1]
sv = simverdict.connect()
try:
    print("started", flush=True)
    time.sleep(90)
except KeyboardInterrupt:
    time.sleep(0.5)
    print(sv.service.health().status, flush=True)
    time.sleep(90)
"""
SERVICE = """
import http.server, os, pathlib, sys

assert "SIMVERDICT_DATABASE_URL" not in os.environ
pathlib.Path("pid").write_text(str(os.getpid()))
pathlib.Path("health").write_text('{"status": "still there"}')
address = ("127.0.0.1", int(sys.argv[-1]))
http.server.HTTPServer(address, http.server.SimpleHTTPRequestHandler).serve_forever()
"""


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture
def fake_command(monkeypatch, tmp_path):
    """Puts a `simverdict` with the given code on the PATH, and none beside Python."""
    (python := tmp_path / "python").write_text(f'#!/bin/sh\nexec "{sys.executable}" "$@"')
    python.chmod(0o755)
    shebang = f"#!{sys.executable}"
    (tmp_path / "bin").mkdir()
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr(sys, "executable", str(python))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.delenv("SIMVERDICT_URL", raising=False)

    def install(code):
        (command := tmp_path / "bin" / "simverdict").write_text(f"{shebang}\n{code}")
        command.chmod(0o755)

    return install


def test_it_outlives_ctrl_c_but_not_its_caller(script, fake_command, tmp_path):
    fake_command(SERVICE)
    temporary = tmp_path / "temporary"
    environment = {
        "TMPDIR": str(temporary),
        "HTTP_PROXY": f"http://127.0.0.1:{free_port()}",
        "NO_PROXY": "",
        "no_proxy": "",
        "SIMVERDICT_DATABASE_URL": f"sqlite:///{tmp_path}/theirs.db",
    }
    caller = script(PROGRAM, sys.executable, environment=environment, start_new_session=True)
    assert caller.stdout.readline() == "started\n"
    os.killpg(caller.pid, signal.SIGINT)
    assert caller.stdout.readline() == "still there\n"
    family = psutil.Process(caller.pid).children(recursive=True)
    assert len(family) >= 2
    caller.kill()
    eventually(lambda: all(map(has_ended, family)))
    assert not (tmp_path / "pid").exists()
    assert list(temporary.iterdir()) == []


def test_closing_stops_it(fake_command, tmp_path):
    fake_command(SERVICE)
    with simverdict.connect():
        service = psutil.Process(int(next(tmp_path.glob("temporary/*/pid")).read_text()))
    assert has_ended(service)
    assert list((tmp_path / "temporary").iterdir()) == []


def test_it_says_why_there_is_none(fake_command):
    with pytest.raises(simverdict.Unreachable, match="pipx install"):
        simverdict.connect()
    fake_command("raise SystemExit('The disk is full.')")
    with pytest.raises(simverdict.Unreachable, match="The disk is full"):
        simverdict.connect()


def test_importing_loads_no_library(script):
    program = (
        "import sys; old = set(sys.modules); import simverdict; print(*set(sys.modules) - old)"
    )
    loaded = script(program, stderr=subprocess.STDOUT).communicate(timeout=60)[0].split()
    assert {name.partition(".")[0] for name in loaded} - sys.stdlib_module_names == {"simverdict"}
