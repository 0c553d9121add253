"""Reports with addresses"""

import sqlalchemy as sa
from alembic import op

revision = "0018"
down_revision = "0016"


def upgrade() -> None:
    op.add_column(
        "reports", sa.Column("shows_addresses", sa.Boolean(), server_default="true", nullable=False)
    )
    op.execute("UPDATE reports SET shows_addresses = false WHERE revision IS NULL")
