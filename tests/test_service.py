"""The installed command, as real processes. `make test-wheel` points these at a built wheel."""

import subprocess

from app.analyses.catalog import CATALOG
from app.store.database import open_engine
from tests.serving import serving


def test_serve_creates_its_database_and_answers_every_example(launch, tmp_path, postgres):
    for name in ("app.py", "random.py"):
        (tmp_path / name).write_text("raise SystemExit('This is a file of the user.')")
    with serving(launch) as (_, api):
        study = api.study()
        for name, analysis in CATALOG.items():
            assert api.answer(name, f"?study={study}&charts=true", **analysis.example)["id"]
        assert api.result("outputs/summary", data={"dataset": api.upload("x\n1\n3")})["n"] == 2
        assert all(
            api.http.get(path).is_success
            for path in ("/docs", "/", "/page/main.js", f"/v1/studies/{study}/report")
        )
    assert (tmp_path / "simverdict.db").exists() != bool(postgres)


def test_processes_migrate_together_and_refuse_a_newer_database(launch, database_url):
    assert [process.wait(60) for process in [launch("migrate") for _ in range(4)]] == [0] * 4
    with open_engine(database_url).begin() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    process = launch("serve", "--port", "0", stderr=subprocess.PIPE)
    message = process.communicate(timeout=60)[1]
    assert process.returncode == 1
    assert "newer release" in message
    assert "Traceback" not in message
