"""Library updates and imported studies"""

import sqlalchemy as sa
from alembic import op

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    op.create_table(
        "reports",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("study_id", sa.Uuid(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("requested_by", sa.BigInteger(), nullable=True),
        sa.Column("revision", sa.Integer(), nullable=True),
        sa.Column("state", sa.Text(), nullable=True),
        sa.Column("document_hash", sa.Text(), nullable=False),
        sa.Column("format", sa.Text(), nullable=False),
        sa.Column("language", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("attempts", sa.BigInteger(), nullable=False),
        sa.Column("order", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("content", sa.LargeBinary(), nullable=True),
        sa.Column("size", sa.BigInteger(), nullable=True),
        sa.Column("failure", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["requested_by"], ["users.id"], name=op.f("reports_requested_by_fkey")),
        sa.ForeignKeyConstraint(
            ["study_id"], ["studies.id"], name=op.f("reports_study_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("reports_pkey")),
        sa.UniqueConstraint("study_id", "key", name=op.f("reports_study_id_key_key")),
    )
    op.create_index(op.f("reports_created_at_idx"), "reports", ["created_at"], unique=False)
    op.create_index(op.f("reports_requested_by_idx"), "reports", ["requested_by"], unique=False)
    op.add_column("library_copies", sa.Column("fragment", sa.JSON(), nullable=False))
    op.add_column("library_copies", sa.Column("links", sa.JSON(), nullable=False))
    op.add_column("library_copies", sa.Column("declined", sa.BigInteger(), nullable=True))
    op.add_column("library_entries", sa.Column("words", sa.Text(), server_default="", nullable=False))
    op.add_column("library_entries", sa.Column("language", sa.Text(), nullable=True))
    op.add_column("users", sa.Column("imported_as", sa.Text(), nullable=True))
    op.add_column("workshops", sa.Column("origin_id", sa.Uuid(), nullable=True))
