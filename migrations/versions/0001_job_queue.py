"""The job queue."""

from pathlib import Path

from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    schema = Path(__file__).parent.parent / "vendor" / "procrastinate-3.10.0.sql"
    # Straight to the driver: SQLAlchemy would read its colons and percent signs as parameters.
    op.get_bind().connection.cursor().execute(schema.read_text(encoding="utf-8"))
