"""One question at a time"""

import sqlalchemy as sa
from alembic import op

revision = "0021"
down_revision = "0020"


def upgrade() -> None:
    for name in "shows_question", "numbered_in_order":
        op.add_column("workshops", sa.Column(name, sa.Boolean(), server_default="false", nullable=False))
    op.add_column("questions", sa.Column("revealed", sa.Integer(), server_default="0", nullable=False))
    op.add_column("participants", sa.Column("counted_up_to", sa.JSON(none_as_null=True)))
