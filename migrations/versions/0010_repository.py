"""Repository"""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    op.create_table(
        "passages",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("study_id", sa.Uuid(), nullable=False),
        sa.Column("element_id", sa.BigInteger(), nullable=True),
        sa.Column("kind", sa.Text(), nullable=True),
        sa.Column("tag", sa.Text(), nullable=True),
        sa.Column("letters", sa.Text(), nullable=False),
        sa.Column("texts", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(
            ["element_id"], ["elements.id"], name=op.f("passages_element_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["study_id"], ["studies.id"], name=op.f("passages_study_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("passages_pkey")),
        sa.UniqueConstraint("element_id", name=op.f("passages_element_id_key")),
    )
    op.create_index(op.f("passages_study_id_idx"), "passages", ["study_id"], unique=False)
    op.create_table(
        "verdicts",
        sa.Column("run_id", sa.Uuid(), nullable=False),
        sa.Column("outcome", sa.Text(), nullable=False),
        sa.Column("revised", sa.Double(), nullable=True),
        sa.Column("exceeded", sa.Boolean(), nullable=True),
        sa.Column("incomplete", sa.Boolean(), nullable=False),
        sa.Column("scenarios", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(
            ["run_id"], ["runs.id"], name=op.f("verdicts_run_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("run_id", "outcome", name=op.f("verdicts_pkey")),
    )
    op.add_column("studies", sa.Column("archived_at", sa.DateTime(timezone=True), nullable=True))
    op.add_column("studies", sa.Column("is_template", sa.Boolean(), server_default="false", nullable=False))
    op.add_column("studies", sa.Column("everyone", sa.Text(), nullable=True))
    op.create_check_constraint(op.f("studies_everyone_check"), "studies", "everyone IN ('viewer', 'editor')")
