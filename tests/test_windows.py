"""Windows, by imitation."""

import os
import subprocess
import sys

from typer.testing import CliRunner

from app import limits
from app.cli import cli
from app.settings import Settings
from tests.support import ROOT

# There, nothing forks, and Ctrl-C is only noted by another thread: it ends no wait for a lock.
WORKER = """
import _thread, multiprocessing, os, sys, threading

multiprocessing.get_all_start_methods = lambda: ["spawn"]
del os.nice, os.sched_getaffinity

if __name__ == "__main__":
    from app.cli import cli

    def pass_on_ctrl_c():
        sys.stdin.readline()
        _thread.interrupt_main()

    threading.Thread(target=pass_on_ctrl_c, daemon=True).start()
    cli(["worker"])
"""


def test_a_worker_runs_a_job_and_stops_on_ctrl_c(empty_api, database_url, tmp_path):
    (program := tmp_path / "worker.py").write_text(WORKER)
    variables = os.environ | {"PYTHONPATH": str(ROOT), "SIMVERDICT_DATABASE_URL": database_url}
    worker = subprocess.Popen([sys.executable, program], env=variables, stdin=subprocess.PIPE)
    try:
        assert empty_api.wait(empty_api.job("outputs/summary", data=[1, 2, 4]))["result"]["n"] == 3
        worker.communicate(b"\n", timeout=30)
        assert worker.returncode == 0
    finally:
        worker.kill()
        worker.wait()


def test_any_name_prints_in_cp1252(tmp_path, monkeypatch, database_url):
    monkeypatch.setattr(limits, "settings", lambda: Settings(database_url=database_url))
    monkeypatch.chdir(tmp_path)
    rows = "".join(f"{run},{run % 3 - 9}\n" for run in range(1, 11))
    (tmp_path / "runs.csv").write_text(f"run,Łódź\n{rows}", encoding="utf-8")
    console = CliRunner(charset="cp1252")
    assert console.invoke(cli, ["keys", "create", "待ち"]).exit_code == 0
    assert console.invoke(cli, ["keys", "list"]).stdout.startswith(r"\u5f85\u3061")
    shown = console.invoke(cli, ["report", "runs.csv"]).stdout
    assert r"\u0141ód\u017a" in shown
    assert " -8" in shown
    assert "Łódź" in CliRunner().invoke(cli, ["report", "runs.csv"]).stdout
