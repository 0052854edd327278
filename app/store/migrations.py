"""Bringing a database up to this release's schema."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, Engine
from sqlalchemy.exc import ArgumentError, DBAPIError

from app import __version__
from app.store.database import address_of, open_engine, take_turn
from app.store.models import Base

_PACKAGE = Path(__file__).resolve().parents[1]
_IN_CHECKOUT, _IN_WHEEL = _PACKAGE.parent / "alembic", _PACKAGE / "_migrations"
_INSUFFICIENT_PRIVILEGE = "42501"


class UnusableDatabase(Exception):
    """Its message is for the person who started the service."""


def migrate(url: str) -> None:
    """All or nothing, and safe when several processes start together."""
    if not _is_supported(url):
        raise UnusableDatabase(
            "SIMVERDICT_DATABASE_URL must name a SQLite file or a PostgreSQL database, as "
            "sqlite:///./simverdict.db and postgresql://user:password@host/name do."
        )
    with migrating(url) as engine, engine.execution_options(writes=True).begin() as connection:
        take_turn(connection, "migration")
        config = alembic_config(connection)
        _require_known_schema(connection, config)
        command.upgrade(config, "head")


@contextmanager
def migrating(url: str) -> Iterator[Engine]:
    """An engine for changing the schema. Its errors become advice."""
    # SQLite alters a table by copying and dropping it, which foreign keys would turn into deletes.
    engine = open_engine(url, foreign_keys=False, connections=2)
    try:
        yield engine
    except DBAPIError as error:
        raise UnusableDatabase(_advice(engine, error)) from error
    finally:
        engine.dispose()


def _advice(engine: Engine, error: DBAPIError) -> str:
    database = f"The database at {engine.url.set(query={})}"
    if getattr(error.orig, "sqlstate", None) == _INSUFFICIENT_PRIVILEGE:
        with engine.connect() as connection:
            role, name = connection.exec_driver_sql(
                "SELECT quote_ident(current_user), quote_ident(current_database())"
            ).one()
        return (
            f"{database} does not let the role {role} set it up: "
            f"{str(error.orig).splitlines()[0]}. Simverdict keeps its tables in the schema public, "
            "and its queue in a schema dbos. Have the database's owner run "
            f"`GRANT CREATE ON DATABASE {name} TO {role}; GRANT ALL ON SCHEMA public TO {role};` "
            "or, if another role has set it up already, connect as that one."
        )
    cure = "its folder exists and is writable" if engine.name == "sqlite" else "the server is up"
    return (
        f"{database} cannot be opened: {error.orig}. "
        f"Check that {cure}, or set SIMVERDICT_DATABASE_URL to another."
    )


def _is_supported(url: str) -> bool:
    try:
        address = address_of(url)
    except (ArgumentError, ValueError):
        return False
    if address.drivername == "sqlite":
        return address.database not in (None, "", ":memory:")
    return address.drivername == "postgresql+psycopg"


def is_ours(name: str | None, kind: str, parents: object) -> bool:
    """For Alembic's comparisons: in SQLite, DBOS keeps its own tables beside ours."""
    return kind != "table" or name in Base.metadata.tables


def alembic_config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    folder = _IN_WHEEL if _IN_WHEEL.is_dir() else _IN_CHECKOUT
    config.set_main_option("script_location", str(folder).replace("%", "%%"))
    return config


def _require_known_schema(connection: Connection, config: Config) -> None:
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    for revision in MigrationContext.configure(connection).get_current_heads():
        if revision not in known:
            raise UnusableDatabase(
                f"The database was written by a newer release of Simverdict (schema {revision}), "
                f"and this is {__version__}. It was left untouched. Upgrade Simverdict, or set "
                "SIMVERDICT_DATABASE_URL to another database."
            )
