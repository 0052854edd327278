"""Storing something once, however often its request is sent."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import TypeVar

from sqlalchemy import delete
from sqlalchemy.orm import Session

from app.errors import Code, Refusal
from app.store import resources
from app.store.database import Database
from app.store.models import Receipt
from app.store.resources import Kind

Prepared = TypeVar("Prepared")

_KEPT_FOR = timedelta(days=7)


@dataclass(frozen=True)
class Retry:
    """An Idempotency-Key, and a digest of the request that came with it."""

    key: str
    fingerprint: str


def store_once(
    database: Database,
    kind: type[Kind],
    retry: Retry | None,
    prepare: Callable[[], Prepared],
    insert: Callable[[Session, Prepared], Kind],
) -> Kind:
    """`prepare` is the slow part, and runs outside any transaction.

    An owner's writes take turns, so of two requests that race, the later finds the other's receipt.
    """
    if retry:
        with database.reading() as session:
            if earlier := _earlier(session, kind, retry):
                return earlier
    prepared = prepare()
    with database.writing() as session:
        if retry and (earlier := _earlier(session, kind, retry)):
            return earlier
        record = insert(session, prepared)
        session.flush()
        if retry:
            _remember(session, retry, record.id)
        return record


def _remember(session: Session, retry: Retry, resource: str) -> None:
    """Also forgets the owner's old receipts."""
    owner, expired = session.info["owner"], datetime.now(UTC) - _KEPT_FOR
    session.execute(delete(Receipt).where(Receipt.owner == owner, Receipt.created_at < expired))
    receipt = Receipt(owner=owner, key=retry.key, fingerprint=retry.fingerprint, resource=resource)
    session.add(receipt)


def _earlier(session: Session, kind: type[Kind], retry: Retry) -> Kind | None:
    if (receipt := session.get(Receipt, (session.info["owner"], retry.key))) is None:
        return None
    if receipt.fingerprint != retry.fingerprint:
        raise Refusal(
            Code.INVALID_REQUEST,
            "This Idempotency-Key was used for another request. Send a new key with each new "
            "request, and the same one only to retry.",
        )
    if (record := resources.find(session, kind, receipt.resource)) is None:
        raise Refusal(
            Code.NOT_FOUND, "What this Idempotency-Key stored has been deleted. Send a new key."
        )
    return record
