"""Earlier library copies"""

import sqlalchemy as sa
from alembic import op

revision = "0016"
down_revision = "0015"


def upgrade() -> None:
    op.add_column("library_copies", sa.Column("earlier", sa.JSON(), server_default="[]", nullable=False))
