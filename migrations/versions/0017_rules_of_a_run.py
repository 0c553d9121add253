"""The rules of calculation that a run follows"""

import sqlalchemy as sa
from alembic import op

revision = "0017"
down_revision = "0016"


def upgrade() -> None:
    op.add_column("runs", sa.Column("rules", sa.BigInteger(), server_default="1", nullable=False))
