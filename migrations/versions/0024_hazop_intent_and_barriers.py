"""A HAZOP node's design intent, and a row's barriers"""

import sqlalchemy as sa
from alembic import op

revision = "0024"
down_revision = "0023"


def upgrade() -> None:
    op.add_column("hazop_rows", sa.Column("intent", sa.Text(), nullable=True))
    op.create_table(
        "hazop_barriers",
        sa.Column("owner", sa.BigInteger(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("item_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["item_id"],
            ["barriers.id"],
            name=op.f("hazop_barriers_item_id_fkey"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["owner"], ["hazop_rows.id"], name=op.f("hazop_barriers_owner_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("owner", "position", name=op.f("hazop_barriers_pkey")),
    )
    op.create_index(op.f("hazop_barriers_item_id_idx"), "hazop_barriers", ["item_id"], unique=False)
