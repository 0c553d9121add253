"""Accounts and studies"""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "failed_attempts",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("failed_attempts_pkey")),
    )
    op.create_index(op.f("failed_attempts_key_idx"), "failed_attempts", ["key"], unique=False)
    op.create_table(
        "studies",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("number", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("title", sa.Text(), nullable=False),
        sa.Column("description", sa.Text(), nullable=False),
        sa.Column("version", sa.BigInteger(), nullable=False),
        sa.Column("header_version", sa.BigInteger(), nullable=False),
        sa.Column("document_hash", sa.Text(), nullable=False),
        sa.Column("example", sa.Text(), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("updated_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("deleted_at", sa.DateTime(timezone=True), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("studies_pkey")),
        sa.UniqueConstraint("example", name=op.f("studies_example_key")),
        sa.UniqueConstraint("number", name=op.f("studies_number_key")),
    )
    op.create_table(
        "users",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("email", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("password_hash", sa.Text(), nullable=True),
        sa.Column("is_admin", sa.Boolean(), nullable=False),
        sa.Column("is_active", sa.Boolean(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("users_pkey")),
        sa.UniqueConstraint("email", name=op.f("users_email_key")),
    )
    op.create_table(
        "api_tokens",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name=op.f("api_tokens_user_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("api_tokens_pkey")),
        sa.UniqueConstraint("digest", name=op.f("api_tokens_digest_key")),
    )
    op.create_index(op.f("api_tokens_user_id_idx"), "api_tokens", ["user_id"], unique=False)
    op.create_table(
        "browser_sessions",
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name=op.f("browser_sessions_user_id_fkey")),
        sa.PrimaryKeyConstraint("digest", name=op.f("browser_sessions_pkey")),
    )
    op.create_index(op.f("browser_sessions_user_id_idx"), "browser_sessions", ["user_id"], unique=False)
    op.create_table(
        "changes",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("study_id", sa.Uuid(), nullable=False),
        sa.Column("version", sa.BigInteger(), nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("kind", sa.Text(), nullable=True),
        sa.Column("before", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("after", sa.JSON(none_as_null=True), nullable=True),
        sa.ForeignKeyConstraint(
            ["study_id"], ["studies.id"], name=op.f("changes_study_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name=op.f("changes_user_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("changes_pkey")),
    )
    op.create_index(op.f("changes_study_id_version_idx"), "changes", ["study_id", "version"], unique=False)
    op.create_index(op.f("changes_user_id_idx"), "changes", ["user_id"], unique=False)
    op.create_table(
        "elements",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("study_id", sa.Uuid(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("namespace", sa.Text(), nullable=False),
        sa.Column("tag", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("version", sa.BigInteger(), nullable=False),
        sa.Column("name", sa.Text(), nullable=True),
        sa.Column("note", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(
            ["study_id"], ["studies.id"], name=op.f("elements_study_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("elements_pkey")),
        sa.UniqueConstraint(
            "study_id",
            "namespace",
            "tag",
            deferrable=True,
            initially="DEFERRED",
            name=op.f("elements_study_id_namespace_tag_key"),
        ),
    )
    op.create_table(
        "memberships",
        sa.Column("study_id", sa.Uuid(), nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.CheckConstraint("role IN ('viewer', 'editor', 'owner')", name=op.f("memberships_role_check")),
        sa.ForeignKeyConstraint(
            ["study_id"], ["studies.id"], name=op.f("memberships_study_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name=op.f("memberships_user_id_fkey")),
        sa.PrimaryKeyConstraint("study_id", "user_id", name=op.f("memberships_pkey")),
    )
    op.create_index(op.f("memberships_user_id_idx"), "memberships", ["user_id"], unique=False)
    op.create_table(
        "password_links",
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=True),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name=op.f("password_links_user_id_fkey")),
        sa.PrimaryKeyConstraint("digest", name=op.f("password_links_pkey")),
    )
    op.create_index(op.f("password_links_user_id_idx"), "password_links", ["user_id"], unique=False)
    op.create_table(
        "runs",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("number", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("study_id", sa.Uuid(), nullable=False),
        sa.Column("requested_by", sa.BigInteger(), nullable=True),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("progress", sa.Double(), nullable=False),
        sa.Column("attempts", sa.BigInteger(), nullable=False),
        sa.Column("job_id", sa.BigInteger(), nullable=True),
        sa.Column("document_hash", sa.Text(), nullable=False),
        sa.Column("document", sa.JSON(), nullable=False),
        sa.Column("result", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("failure", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("finished_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(["requested_by"], ["users.id"], name=op.f("runs_requested_by_fkey")),
        sa.ForeignKeyConstraint(
            ["study_id"], ["studies.id"], name=op.f("runs_study_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("runs_pkey")),
    )
    op.create_index(op.f("runs_requested_by_idx"), "runs", ["requested_by"], unique=False)
    op.create_index(op.f("runs_study_id_number_idx"), "runs", ["study_id", "number"], unique=False)
    op.create_table(
        "barriers",
        sa.Column("id", sa.BigInteger(), nullable=False),
        sa.Column("fails_when_id", sa.BigInteger(), nullable=True),
        sa.Column("function", sa.Text(), nullable=True),
        sa.Column("action", sa.Text(), nullable=True),
        sa.Column("mode", sa.Text(), nullable=True),
        sa.Column("nature", sa.Text(), nullable=True),
        sa.Column("trigger", sa.Text(), nullable=True),
        sa.Column("effectiveness", sa.Text(), nullable=True),
        sa.Column("response_time", sa.Text(), nullable=True),
        sa.Column("robustness", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(
            ["fails_when_id"],
            ["elements.id"],
            name=op.f("barriers_fails_when_id_fkey"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(["id"], ["elements.id"], name=op.f("barriers_id_fkey"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name=op.f("barriers_pkey")),
    )
    op.create_index(op.f("barriers_fails_when_id_idx"), "barriers", ["fails_when_id"], unique=False)
    op.create_table(
        "events",
        sa.Column("id", sa.BigInteger(), nullable=False),
        sa.Column("frequency", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("probability", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("limits", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("adopted", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("initiating", sa.Boolean(), nullable=True),
        sa.Column("site_value", sa.Double(), nullable=True),
        sa.Column("uncertainty", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["id"], ["elements.id"], name=op.f("events_id_fkey"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name=op.f("events_pkey")),
    )
    op.create_table(
        "factors",
        sa.Column("id", sa.BigInteger(), nullable=False),
        sa.Column("group", sa.Text(), nullable=True),
        sa.Column("score", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("scale", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("adopted", sa.JSON(none_as_null=True), nullable=True),
        sa.ForeignKeyConstraint(["id"], ["elements.id"], name=op.f("factors_id_fkey"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name=op.f("factors_pkey")),
    )
    op.create_table(
        "gates",
        sa.Column("id", sa.BigInteger(), nullable=False),
        sa.Column("type", sa.Text(), nullable=False),
        sa.Column("min", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(["id"], ["elements.id"], name=op.f("gates_id_fkey"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name=op.f("gates_pkey")),
    )
    op.create_table(
        "outcomes",
        sa.Column("id", sa.BigInteger(), nullable=False),
        sa.Column("severity", sa.Text(), nullable=True),
        sa.Column("tolerable_frequency", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(["id"], ["elements.id"], name=op.f("outcomes_id_fkey"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name=op.f("outcomes_pkey")),
    )
    op.create_table(
        "tasks",
        sa.Column("id", sa.BigInteger(), nullable=False),
        sa.Column("inputs", sa.Text(), nullable=True),
        sa.Column("outputs", sa.Text(), nullable=True),
        sa.Column("controls", sa.Text(), nullable=True),
        sa.Column("means", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["id"], ["elements.id"], name=op.f("tasks_id_fkey"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name=op.f("tasks_pkey")),
    )
    op.create_table(
        "gate_inputs",
        sa.Column("owner", sa.BigInteger(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("item_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["item_id"],
            ["elements.id"],
            name=op.f("gate_inputs_item_id_fkey"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["owner"], ["gates.id"], name=op.f("gate_inputs_owner_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("owner", "position", name=op.f("gate_inputs_pkey")),
    )
    op.create_index(op.f("gate_inputs_item_id_idx"), "gate_inputs", ["item_id"], unique=False)
    op.create_table(
        "influences",
        sa.Column("owner", sa.BigInteger(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("factor_id", sa.BigInteger(), nullable=False),
        sa.Column("weight", sa.Double(), nullable=False),
        sa.Column("score", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("adopted", sa.JSON(none_as_null=True), nullable=True),
        sa.ForeignKeyConstraint(
            ["factor_id"],
            ["factors.id"],
            name=op.f("influences_factor_id_fkey"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["owner"], ["events.id"], name=op.f("influences_owner_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("owner", "position", name=op.f("influences_pkey")),
    )
    op.create_index(op.f("influences_factor_id_idx"), "influences", ["factor_id"], unique=False)
    op.create_table(
        "scenarios",
        sa.Column("id", sa.BigInteger(), nullable=False),
        sa.Column("initiator_id", sa.BigInteger(), nullable=True),
        sa.Column("outcome_id", sa.BigInteger(), nullable=True),
        sa.Column("built_in_outcome", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["id"], ["elements.id"], name=op.f("scenarios_id_fkey"), ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["initiator_id"],
            ["elements.id"],
            name=op.f("scenarios_initiator_id_fkey"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["outcome_id"],
            ["outcomes.id"],
            name=op.f("scenarios_outcome_id_fkey"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("scenarios_pkey")),
    )
    op.create_index(op.f("scenarios_initiator_id_idx"), "scenarios", ["initiator_id"], unique=False)
    op.create_index(op.f("scenarios_outcome_id_idx"), "scenarios", ["outcome_id"], unique=False)
    op.create_table(
        "hazop_rows",
        sa.Column("id", sa.BigInteger(), nullable=False),
        sa.Column("node", sa.Text(), nullable=True),
        sa.Column("parameter", sa.Text(), nullable=True),
        sa.Column("guide_word", sa.Text(), nullable=True),
        sa.Column("deviation", sa.Text(), nullable=True),
        sa.Column("causes", sa.Text(), nullable=True),
        sa.Column("consequences", sa.Text(), nullable=True),
        sa.Column("safeguards", sa.Text(), nullable=True),
        sa.Column("recommendation", sa.Text(), nullable=True),
        sa.Column("scenario_id", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(["id"], ["elements.id"], name=op.f("hazop_rows_id_fkey"), ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["scenario_id"],
            ["scenarios.id"],
            name=op.f("hazop_rows_scenario_id_fkey"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("hazop_rows_pkey")),
    )
    op.create_index(op.f("hazop_rows_scenario_id_idx"), "hazop_rows", ["scenario_id"], unique=False)
    op.create_table(
        "scenario_barriers",
        sa.Column("owner", sa.BigInteger(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("item_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["item_id"],
            ["barriers.id"],
            name=op.f("scenario_barriers_item_id_fkey"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["owner"], ["scenarios.id"], name=op.f("scenario_barriers_owner_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("owner", "position", name=op.f("scenario_barriers_pkey")),
    )
    op.create_index(op.f("scenario_barriers_item_id_idx"), "scenario_barriers", ["item_id"], unique=False)
    op.create_table(
        "scenario_branches",
        sa.Column("owner", sa.BigInteger(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("route", sa.Text(), nullable=False),
        sa.Column("barrier_id", sa.BigInteger(), nullable=True),
        sa.Column("outcome_id", sa.BigInteger(), nullable=True),
        sa.Column("built_in_outcome", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(
            ["barrier_id"],
            ["barriers.id"],
            name=op.f("scenario_branches_barrier_id_fkey"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["outcome_id"],
            ["outcomes.id"],
            name=op.f("scenario_branches_outcome_id_fkey"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(
            ["owner"], ["scenarios.id"], name=op.f("scenario_branches_owner_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("owner", "position", name=op.f("scenario_branches_pkey")),
    )
    op.create_index(
        op.f("scenario_branches_barrier_id_idx"), "scenario_branches", ["barrier_id"], unique=False
    )
    op.create_index(
        op.f("scenario_branches_outcome_id_idx"), "scenario_branches", ["outcome_id"], unique=False
    )
