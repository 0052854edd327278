"""Access keys. A key is 256 random bits, so a plain hash is as safe as a slow one."""

import hashlib
import secrets
import time
from collections.abc import Sequence
from datetime import UTC, datetime

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.errors import Code, Refusal, quoted, suggestion
from app.store.database import Database
from app.store.models import FIRST_OWNER, KeyRecord, new_id

# No server trusts an older copy of the keys, so after this long a change holds everywhere.
FRESH_SECONDS = 0.5


def digest(key: str) -> str:
    return hashlib.sha256(key.encode()).hexdigest()


def every(database: Database) -> Sequence[KeyRecord]:
    """Revoked keys too: the service stays closed when its last key is revoked."""
    with database.reading() as session:
        return _all(session)


def create(database: Database, name: str, shares_with: str | None = None) -> str:
    """The first key owns what was stored before there was any."""
    if not (name.strip() and name.isprintable() and len(name) <= 100):
        raise Refusal(Code.INVALID_REQUEST, "Give the key a name of 1 to 100 printable characters.")
    key = f"sv_{secrets.token_urlsafe(32)}"
    with database.of(FIRST_OWNER).writing() as session:
        known = _all(session)
        if any(each.name == name and each.revoked_at is None for each in known):
            raise Refusal(
                Code.IN_USE, f"There is already a key called {quoted(name)}. Choose another name."
            )
        if shares_with:
            owner = _named(known, shares_with).owner
        else:
            owner = new_id() if known else FIRST_OWNER
        session.add(KeyRecord(name=name, digest=digest(key), owner=owner))
    time.sleep(FRESH_SECONDS)
    return key


def revoke(database: Database, name: str) -> None:
    with database.of(FIRST_OWNER).writing() as session:
        record = _named(_all(session), name)
        record.revoked_at = record.revoked_at or datetime.now(UTC)
    time.sleep(FRESH_SECONDS)


def _all(session: Session) -> Sequence[KeyRecord]:
    return session.scalars(select(KeyRecord).order_by(KeyRecord.serial)).all()


def _named(known: Sequence[KeyRecord], name: str) -> KeyRecord:
    """The latest, since a revoked key's name may be used again."""
    by_name = {each.name: each for each in known}
    if name not in by_name:
        cure = suggestion(name, by_name) if by_name else "There are none yet."
        raise Refusal(Code.NOT_FOUND, f"There is no key called {quoted(name)}. {cure}")
    return by_name[name]
