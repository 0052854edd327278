"""The tables. Changing one takes a migration in alembic/versions."""

import secrets
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import (
    JSON,
    BigInteger,
    DateTime,
    Dialect,
    ForeignKey,
    Integer,
    MetaData,
    String,
    Text,
    TypeDecorator,
)
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column, relationship

# SQLite numbers rows by itself only in a column of exactly the type INTEGER.
Serial = BigInteger().with_variant(Integer, "sqlite")
Id = String(32)

FIRST_OWNER = "first"  # of what is stored without a key, and so of what the first key stores


def new_id() -> str:
    return secrets.token_hex(12)


def _now() -> datetime:
    return datetime.now(UTC)


class UtcTime(TypeDecorator[datetime]):
    """SQLite forgets time zones."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


class Base(DeclarativeBase):
    # SQLite's batch migrations can alter only constraints that have names.
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_name)s",
            "ix": "ix_%(table_name)s_%(column_0_name)s",
            "ck": "ck_%(table_name)s_%(constraint_name)s",
        }
    )


class Resource(Base):
    """What clients address by an unguessable `id`; `serial` orders the pages of a list."""

    __abstract__ = True

    serial: Mapped[int] = mapped_column(Serial, primary_key=True, sort_order=-1)
    id: Mapped[str] = mapped_column(Id, unique=True, default=new_id, sort_order=-1)
    created_at: Mapped[datetime] = mapped_column(UtcTime, default=_now, sort_order=-1)
    owner: Mapped[str] = mapped_column(Id, server_default=FIRST_OWNER, index=True)


class StudyTag(Base):
    __tablename__ = "study_tags"

    study_id: Mapped[str] = mapped_column(
        Id, ForeignKey("studies.id", ondelete="CASCADE"), primary_key=True
    )
    position: Mapped[int] = mapped_column(primary_key=True)
    tag: Mapped[str] = mapped_column(Text, index=True)


class StudyRecord(Resource):
    __tablename__ = "studies"

    name: Mapped[str] = mapped_column(Text)
    description: Mapped[str] = mapped_column(Text)
    search_text: Mapped[str] = mapped_column(Text)  # folded here, since SQLite folds only ASCII
    tag_rows: Mapped[list[StudyTag]] = relationship(
        order_by=StudyTag.position, lazy="selectin", cascade="all, delete-orphan"
    )

    @property
    def tags(self) -> list[str]:
        return [row.tag for row in self.tag_rows]


class AnalysisRecord(Resource):
    """The documents are JSON text, kept as written: JSONB reorders keys and refuses NUL."""

    __tablename__ = "analyses"

    study_id: Mapped[str | None] = mapped_column(
        Id, ForeignKey("studies.id", ondelete="CASCADE"), index=True
    )
    analysis: Mapped[str] = mapped_column(Text)
    request: Mapped[str] = mapped_column(Text)
    answer: Mapped[str | None] = mapped_column(Text)  # the envelope, always with its charts
    charts_requested: Mapped[bool]
    status: Mapped[str] = mapped_column(Text, server_default="succeeded", index=True)
    progress: Mapped[float] = mapped_column(server_default="1")
    error: Mapped[dict[str, Any] | None] = mapped_column(JSON(none_as_null=True))
    attempt: Mapped[int] = mapped_column(server_default="0")
    interruptions: Mapped[int] = mapped_column(server_default="0")
    beats: Mapped[int] = mapped_column(server_default="0")  # grows while a runner works on it
    title: Mapped[str | None] = mapped_column(Text)
    note: Mapped[str | None] = mapped_column(Text)
    position: Mapped[int | None]  # in its study's report; those without one follow, oldest first


class DatasetRecord(Resource):
    __tablename__ = "datasets"

    name: Mapped[str] = mapped_column(Text)
    format: Mapped[str] = mapped_column(Text)
    rows: Mapped[int]
    columns: Mapped[list[dict[str, Any]]] = mapped_column(JSON)
    notes: Mapped[list[str]] = mapped_column(JSON)
    preview: Mapped[list[list[Any]]] = mapped_column(JSON)
    lines: Mapped[bytes] = mapped_column(deferred=True)  # little-endian int32, one a row
    row_kind: Mapped[str | None] = mapped_column(Text)  # null if stored before rows had kinds
    sheets: Mapped[list[str]] = mapped_column(JSON, server_default="[]")


class ColumnRecord(Base):
    """A dataset's column, parsed once, so that an analysis reads only the columns that it uses."""

    __tablename__ = "dataset_columns"

    dataset_id: Mapped[str] = mapped_column(
        Id, ForeignKey("datasets.id", ondelete="CASCADE"), primary_key=True
    )
    position: Mapped[int] = mapped_column(primary_key=True)
    numbers: Mapped[bytes]  # little-endian float64, one a row; NaN where there is no number
    codes: Mapped[bytes | None]  # little-endian int32 indices into `words`; null if there are none
    words: Mapped[list[str]] = mapped_column(JSON)


class DatasetUse(Base):
    """Keeps a dataset for as long as a stored analysis may be run again on it."""

    __tablename__ = "dataset_uses"

    analysis_id: Mapped[str] = mapped_column(
        Id, ForeignKey("analyses.id", ondelete="CASCADE"), primary_key=True
    )
    dataset_id: Mapped[str] = mapped_column(
        Id, ForeignKey("datasets.id"), primary_key=True, index=True
    )


class KeyRecord(Base):
    """Keys with the same `owner` share their resources."""

    __tablename__ = "keys"

    serial: Mapped[int] = mapped_column(Serial, primary_key=True)
    name: Mapped[str] = mapped_column(Text)
    digest: Mapped[str] = mapped_column(Text, unique=True)
    owner: Mapped[str] = mapped_column(Id)
    created_at: Mapped[datetime] = mapped_column(UtcTime, default=_now)
    revoked_at: Mapped[datetime | None] = mapped_column(UtcTime)


class Receipt(Base):
    """What a request with an Idempotency-Key stored."""

    __tablename__ = "receipts"

    owner: Mapped[str] = mapped_column(Id, primary_key=True)
    key: Mapped[str] = mapped_column(Text, primary_key=True)
    fingerprint: Mapped[str] = mapped_column(Text)
    resource: Mapped[str] = mapped_column(Id)
    created_at: Mapped[datetime] = mapped_column(UtcTime, default=_now, index=True)
