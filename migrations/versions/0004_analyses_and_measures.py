"""Analyses and measures"""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "common_causes",
        sa.Column("id", sa.BigInteger(), nullable=False),
        sa.Column("body", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(
            ["id"], ["elements.id"], name=op.f("common_causes_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("common_causes_pkey")),
    )
    op.create_table(
        "measures",
        sa.Column("id", sa.BigInteger(), nullable=False),
        sa.Column("body", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(["id"], ["elements.id"], name=op.f("measures_id_fkey"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name=op.f("measures_pkey")),
    )
    op.create_table(
        "parameters",
        sa.Column("id", sa.BigInteger(), nullable=False),
        sa.Column("body", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(["id"], ["elements.id"], name=op.f("parameters_id_fkey"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name=op.f("parameters_pkey")),
    )
    op.add_column("events", sa.Column("house", sa.Boolean(), nullable=True))
    op.add_column("runs", sa.Column("options", sa.Text(), server_default="{}", nullable=False))
    op.add_column("studies", sa.Column("details", sa.JSON(), server_default="{}", nullable=False))
