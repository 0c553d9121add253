"""History"""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.create_table(
        "revisions",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("study_id", sa.Uuid(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("note", sa.Text(), nullable=False),
        sa.Column("version", sa.BigInteger(), nullable=False),
        sa.Column("document", sa.JSON(), nullable=False),
        sa.Column("document_hash", sa.Text(), nullable=False),
        sa.Column("evidence", sa.JSON(), nullable=False),
        sa.Column("run_id", sa.Uuid(), nullable=True),
        sa.Column("result", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("hash", sa.Text(), nullable=True),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("author_id", sa.BigInteger(), nullable=False),
        sa.Column("reviewer_id", sa.BigInteger(), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("approved_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(["author_id"], ["users.id"], name=op.f("revisions_author_id_fkey")),
        sa.ForeignKeyConstraint(["reviewer_id"], ["users.id"], name=op.f("revisions_reviewer_id_fkey")),
        sa.ForeignKeyConstraint(
            ["run_id"], ["runs.id"], name=op.f("revisions_run_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["study_id"], ["studies.id"], name=op.f("revisions_study_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("revisions_pkey")),
        sa.UniqueConstraint("study_id", "number", name=op.f("revisions_study_id_number_key")),
    )
    op.create_index(op.f("revisions_author_id_idx"), "revisions", ["author_id"], unique=False)
    op.create_index(op.f("revisions_reviewer_id_idx"), "revisions", ["reviewer_id"], unique=False)
    op.create_table(
        "threads",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("study_id", sa.Uuid(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=True),
        sa.Column("tag", sa.Text(), nullable=True),
        sa.Column("element_id", sa.BigInteger(), nullable=True),
        sa.Column("resolved_by", sa.BigInteger(), nullable=True),
        sa.Column("resolved_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(
            ["element_id"], ["elements.id"], name=op.f("threads_element_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(["resolved_by"], ["users.id"], name=op.f("threads_resolved_by_fkey")),
        sa.ForeignKeyConstraint(
            ["study_id"], ["studies.id"], name=op.f("threads_study_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("threads_pkey")),
    )
    op.create_index(op.f("threads_element_id_idx"), "threads", ["element_id"], unique=False)
    op.create_index(op.f("threads_resolved_by_idx"), "threads", ["resolved_by"], unique=False)
    op.create_index(op.f("threads_study_id_idx"), "threads", ["study_id"], unique=False)
    op.create_table(
        "comments",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("thread_id", sa.BigInteger(), nullable=False),
        sa.Column("author_id", sa.BigInteger(), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["author_id"], ["users.id"], name=op.f("comments_author_id_fkey")),
        sa.ForeignKeyConstraint(
            ["thread_id"], ["threads.id"], name=op.f("comments_thread_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("comments_pkey")),
    )
    op.create_index(op.f("comments_author_id_idx"), "comments", ["author_id"], unique=False)
    op.create_index(op.f("comments_thread_id_idx"), "comments", ["thread_id"], unique=False)
    op.create_table(
        "review_steps",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("revision_id", sa.BigInteger(), nullable=False),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("note", sa.Text(), nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("signed", sa.Text(), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["revision_id"], ["revisions.id"], name=op.f("review_steps_revision_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name=op.f("review_steps_user_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("review_steps_pkey")),
    )
    op.create_index(op.f("review_steps_revision_id_idx"), "review_steps", ["revision_id"], unique=False)
    op.create_index(op.f("review_steps_user_id_idx"), "review_steps", ["user_id"], unique=False)
    op.add_column("changes", sa.Column("summary", sa.JSON(none_as_null=True), nullable=True))
