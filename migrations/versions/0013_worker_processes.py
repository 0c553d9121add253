"""Worker processes"""

from alembic import op

revision = "0013"
down_revision = "0012"


def upgrade() -> None:
    # The job queue records no more of a worker than its heartbeat. This says where it runs.
    op.execute(
        "ALTER TABLE procrastinate_workers "
        "ADD COLUMN process text NOT NULL DEFAULT current_setting('application_name')"
    )
