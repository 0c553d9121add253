"""Single sign on and expiry"""

import sqlalchemy as sa
from alembic import op

revision = "0014"
down_revision = "0013"


def upgrade() -> None:
    op.create_table(
        "identities",
        sa.Column("issuer", sa.Text(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name=op.f("identities_user_id_fkey")),
        sa.PrimaryKeyConstraint("issuer", "subject", name=op.f("identities_pkey")),
        sa.UniqueConstraint("user_id", "issuer", name=op.f("identities_user_id_issuer_key")),
    )
    op.create_index(op.f("identities_user_id_idx"), "identities", ["user_id"], unique=False)
    op.create_table(
        "known_browsers",
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("user_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["user_id"], ["users.id"], name=op.f("known_browsers_user_id_fkey")),
        sa.PrimaryKeyConstraint("digest", "user_id", name=op.f("known_browsers_pkey")),
    )
    op.create_index(op.f("known_browsers_user_id_idx"), "known_browsers", ["user_id"], unique=False)
    op.add_column(
        "api_tokens",
        sa.Column(
            "expires_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("(now() + '365 days'::interval)"),
            nullable=False,
        ),
    )
    op.add_column(
        "browser_sessions",
        sa.Column("used_at", sa.DateTime(timezone=True), server_default=sa.text("now()"), nullable=False),
    )
    op.add_column("browser_sessions", sa.Column("address", sa.Text(), server_default="", nullable=False))
