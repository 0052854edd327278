"""An analysis's title, note and place in its study's report."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("analyses", sa.Column("title", sa.Text(), nullable=True))
    op.add_column("analyses", sa.Column("note", sa.Text(), nullable=True))
    op.add_column("analyses", sa.Column("position", sa.Integer(), nullable=True))
