"""Turns and report jobs"""

import sqlalchemy as sa
from alembic import op

revision = "0015"
down_revision = "0014"


def upgrade() -> None:
    op.add_column("reports", sa.Column("job_id", sa.BigInteger(), nullable=True))
    # The job queue wakes its workers for a new job, but not for one whose turn has come.
    op.execute("""
        CREATE FUNCTION wake_next_in_line() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN
            PERFORM pg_notify(
                'procrastinate_queue_v1#' || OLD.queue_name,
                json_build_object('type', 'job_inserted', 'job_id', OLD.id)::text
            );
            RETURN NULL;
        END $$
    """)
    op.execute("""
        CREATE TRIGGER wake_next_in_line AFTER DELETE OR UPDATE OF status ON procrastinate_jobs
        FOR EACH ROW WHEN (OLD.status = 'doing') EXECUTE FUNCTION wake_next_in_line()
    """)
