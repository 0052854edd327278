"""The commands for access keys."""

from typing import Annotated

import typer

from app.cli.setup import migrated_database, say
from app.store import keys

commands = typer.Typer(help="Manage the access keys. Changes hold at once.", no_args_is_help=True)


@commands.command()
def create(
    name: str,
    shares_with: Annotated[
        str | None, typer.Option(help="Another key, whose studies this one gets too: for rotation.")
    ] = None,
) -> None:
    """Print a new key. It cannot be shown again."""
    with migrated_database(with_queue=False) as database:
        typer.echo(keys.create(database, name, shares_with))


@commands.command("list")
def list_keys() -> None:
    """List the keys by name."""
    with migrated_database(with_queue=False) as database:
        for key in keys.every(database):
            state = f"revoked {key.revoked_at:%Y-%m-%d}" if key.revoked_at else "active"
            say(f"{key.name}\tcreated {key.created_at:%Y-%m-%d}\t{state}")


@commands.command()
def revoke(name: str) -> None:
    """Stop a key from working. Its studies are kept."""
    with migrated_database(with_queue=False) as database:
        keys.revoke(database, name)
