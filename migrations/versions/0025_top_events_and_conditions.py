"""Top events and conditions"""

import sqlalchemy as sa
from alembic import op

revision = "0025"
down_revision = "0024"


def upgrade() -> None:
    op.add_column("barriers", sa.Column("condition", sa.Boolean(), nullable=True))
    op.create_table(
        "outcome_branches",
        sa.Column("owner", sa.BigInteger(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("route", sa.Text(), nullable=False),
        sa.Column("barrier_id", sa.BigInteger(), nullable=True),
        sa.Column("outcome_id", sa.BigInteger(), nullable=True),
        sa.Column("built_in_outcome", sa.Text(), nullable=True),
        *(
            sa.ForeignKeyConstraint(
                [f"{kind}_id"],
                [f"{kind}s.id"],
                name=op.f(f"outcome_branches_{kind}_id_fkey"),
                initially="DEFERRED",
                deferrable=True,
            )
            for kind in ("barrier", "outcome")
        ),
        sa.ForeignKeyConstraint(
            ["owner"], ["outcomes.id"], name=op.f("outcome_branches_owner_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("owner", "position", name=op.f("outcome_branches_pkey")),
    )
    for column in ("barrier_id", "outcome_id"):
        op.create_index(op.f(f"outcome_branches_{column}_idx"), "outcome_branches", [column], unique=False)
