"""A throwaway PostgreSQL server and PgBouncer, from Debian's packages or from the PATH."""

import itertools
import os
import shutil
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psycopg
import pytest

from tests.serving import free_port
from tests.support import eventually

# By taking its connections in rotation, it shows at once whatever relies on a session.
_PGBOUNCER = """
[databases]
* = host=127.0.0.1 port={server_port}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = trust
auth_file = users.txt
pool_mode = transaction
default_pool_size = 4
server_round_robin = 1
"""


class Postgres:
    def __enter__(self):
        on_path = shutil.which("initdb")
        found = (
            [Path(on_path)] if on_path else sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
        )
        assert found, "PostgreSQL is not installed: try apt-get install postgresql"
        self._programs, self._port, self._numbers = found[-1].parent, free_port(), itertools.count()
        self._folder = tempfile.mkdtemp()
        self._user = "postgres" if os.geteuid() == 0 else None  # it refuses to run as root
        if self._user:
            shutil.chown(self._folder, self._user)
        self._run("initdb", "--username=test", "--auth=trust", "--encoding=UTF8", "--no-sync")
        self.start()
        return self

    def __exit__(self, *_):
        self.crash()
        shutil.rmtree(self._folder)

    def start(self):
        options = f"-h 127.0.0.1 -p {self._port} -k {self._folder}"
        self._run("pg_ctl", "start", "--wait", "--log=log", f"--options={options}")

    def crash(self):
        self._run("pg_ctl", "stop", "--wait", "--mode=immediate")

    def new_database(self):
        server, name = f"postgresql://test@127.0.0.1:{self._port}", f"test{next(self._numbers)}"
        with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return f"{server}/{name}"

    @contextmanager
    def pgbouncer(self, url):
        """The same database's address through PgBouncer, in transaction mode."""
        if not (program := shutil.which("pgbouncer") or shutil.which("/usr/sbin/pgbouncer")):
            pytest.skip("PgBouncer is not installed: try apt-get install pgbouncer")
        port, folder = free_port(), Path(self._folder)
        (folder / "users.txt").write_text('"test" ""')
        (folder / "pgbouncer.ini").write_text(_PGBOUNCER.format(server_port=self._port, port=port))
        url = url.replace(f":{self._port}/", f":{port}/")

        def opens_every_connection():
            with suppress(psycopg.OperationalError), ExitStack() as stack:
                clients = [stack.enter_context(psycopg.connect(url)) for _ in range(4)]
                return [client.execute("SELECT 1") for client in clients]

        command = [program, "--quiet", "pgbouncer.ini"]
        with subprocess.Popen(command, cwd=folder, user=self._user) as process:
            try:
                eventually(opens_every_connection, seconds=20)
                yield url
            finally:
                process.kill()

    def _run(self, program, *arguments):
        command = [self._programs / program, *arguments, "--pgdata=data"]
        subprocess.run(
            command, cwd=self._folder, user=self._user, check=True, stdout=subprocess.DEVNULL
        )
