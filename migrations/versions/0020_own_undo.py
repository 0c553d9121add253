"""Which edit an undo took back, and where the elements that an edit moved or removed had stood"""

import sqlalchemy as sa
from alembic import op

revision = "0020"
down_revision = "0019"


def upgrade() -> None:
    op.add_column("changes", sa.Column("reverts", sa.BigInteger()))
    op.add_column("changes", sa.Column("orders", sa.JSON()))
