"""Dates in the ledger, and budgets that renew. No existing value changes."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    # A charge locks accounts before totals. So does this, or it could deadlock with a replica.
    for column in (
        sa.Column("monthly", sa.Boolean, nullable=False, server_default=sa.false()),
        sa.Column("month", sa.BigInteger, nullable=False, server_default="0"),
        sa.Column("spent_before", sa.Text, nullable=False, server_default="0"),
    ):
        op.add_column("accounts", column)
    op.create_table(
        "readings",
        sa.Column("line", sa.BigInteger, sa.ForeignKey("totals.number"), primary_key=True),
        sa.Column("hour", sa.BigInteger, primary_key=True),
        sa.Column("level", sa.Integer, nullable=False),
        sa.Column("cost", sa.Text, nullable=False),
        sa.Column("queries", sa.BigInteger, nullable=False),
        sa.Column("elements", sa.Text, nullable=False),
        sa.Column("requests", sa.BigInteger, nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_index("ix_readings_level", "readings", ["line", "level", "hour"])
