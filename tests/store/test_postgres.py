"""What only a database server can get wrong."""

import re
import subprocess
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from app import limits
from app.errors import Refusal
from app.settings import Settings
from app.store import database as connections
from app.store.database import Database
from app.store.migrations import migrate
from tests.serving import serving


@pytest.fixture(autouse=True)
def _only_on_a_server(postgres):
    if not postgres:
        pytest.skip("it needs PostgreSQL: make test-postgres runs this")


@pytest.fixture
def administer(database_url):
    with psycopg.connect(database_url, autocommit=True) as connection:
        yield connection.execute


@pytest.fixture
def role(administer, database_url):
    """One with no rights but to connect."""
    name = f"Role of {database_url.rpartition('/')[2]}"
    administer(f'CREATE ROLE "{name}" LOGIN')
    administer("REVOKE CREATE ON SCHEMA public FROM PUBLIC")  # as from PostgreSQL 15 on
    return name


def as_role(url, role):
    return url.replace("//test@", f"//{role.replace(' ', '%20')}@")


def test_many_writers_and_readers_queue_for_a_few_connections(
    launch, administer, database_url, role
):
    administer(f'ALTER DATABASE {database_url.rpartition("/")[2]} OWNER TO "{role}"')
    administer(f'GRANT CREATE ON SCHEMA public TO "{role}"')
    administer(f'ALTER ROLE "{role}" CONNECTION LIMIT 6')
    settings = {"database_connections": 2, "job_processes": 0}
    with serving(launch, database_url=as_role(database_url, role), **settings) as (_, api):
        study = api.study()

        def write_and_read(i):
            stored = api.post("outputs/summary", f"?study={study}", data=[0, i + 1])
            return stored.status_code, api.http.get(f"/v1/studies/{study}").status_code

        with ThreadPoolExecutor(150) as clients:
            assert set(clients.map(write_and_read, range(300))) == {(201, 200)}


def test_a_wait_for_a_connection_that_never_comes_names_the_setting(database_url, monkeypatch):
    migrate(database_url)
    monkeypatch.setattr(limits, "settings", lambda: Settings(database_connections=1))
    monkeypatch.setattr(connections, "_BUSY_SECONDS", 1)
    database = Database(database_url)
    with database.engine.connect(), pytest.raises(Refusal, match="DATABASE_CONNECTIONS"):
        database.check()
    database.check()


def test_writers_that_wait_their_turn_leave_the_connections_to_others(database_url, monkeypatch):
    migrate(database_url)
    monkeypatch.setattr(limits, "settings", lambda: Settings(database_connections=2))
    monkeypatch.setattr(connections, "_BUSY_SECONDS", 1)
    ann = Database(database_url, "ann")

    def write():
        with ann.writing():
            pass

    with ThreadPoolExecutor(1) as other, ann.writing():
        waiting = other.submit(write)
        while not waiting.done():
            ann.check()
        assert "Earlier writes" in waiting.exception().detail


def test_it_migrates_stores_and_runs_jobs_behind_pgbouncer(
    launch, postgres, database_url, administer, tmp_path
):
    with postgres.pgbouncer(database_url) as url, (tmp_path / "log").open("w") as log:
        together = [launch("migrate", settings={"database_url": url}) for _ in range(3)]
        assert [process.wait(60) for process in together] == [0] * 3
        assert administer("SELECT * FROM pg_locks WHERE locktype = 'advisory'").fetchall() == []
        with serving(launch, database_url=url, log_level="warning", stderr=log) as (_, api):
            study, data = api.study(), {"dataset": api.upload("x\n1\n3")}

            def store_and_run(_):
                api.answer("outputs/summary", f"?study={study}", data=data)
                return api.wait(api.job("outputs/summary", data=data))["status"]

            with ThreadPoolExecutor(4) as clients:
                assert set(clients.map(store_and_run, range(24))) == {"succeeded"}
    assert (tmp_path / "log").read_text() == ""


@pytest.mark.parametrize("may_create_tables", [False, True])
def test_a_role_without_rights_is_told_what_to_ask_for(
    launch, administer, database_url, role, may_create_tables
):
    if may_create_tables:
        administer(f'GRANT CREATE ON SCHEMA public TO "{role}"')
    settings = {"database_url": as_role(database_url, role)}
    refused = launch("serve", "--port", "0", settings=settings, stderr=subprocess.PIPE)
    message = refused.communicate(timeout=60)[1]
    assert (refused.returncode, "Traceback" in message) == (1, False)
    administer(re.search("`(.*)`", message)[1])
    assert launch("migrate", settings=settings).wait(60) == 0
