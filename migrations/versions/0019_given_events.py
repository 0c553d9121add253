"""Given events"""

import sqlalchemy as sa
from alembic import op

revision = "0019"
down_revision = "0018"


def upgrade() -> None:
    op.create_table(
        "scenario_given",
        sa.Column("owner", sa.BigInteger(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("event_id", sa.BigInteger(), nullable=False),
        sa.Column("occurs", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["event_id"],
            ["elements.id"],
            name=op.f("scenario_given_event_id_fkey"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["owner"], ["scenarios.id"], name=op.f("scenario_given_owner_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("owner", "position", name=op.f("scenario_given_pkey")),
    )
    op.create_index(op.f("scenario_given_event_id_idx"), "scenario_given", ["event_id"], unique=False)
