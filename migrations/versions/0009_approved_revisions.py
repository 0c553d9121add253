"""An approved revision never changes"""

from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.execute("""
        CREATE FUNCTION refuse_change_to_approved() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN
            RAISE EXCEPTION 'An approved revision never changes';
        END $$;

        CREATE TRIGGER approved_stays BEFORE UPDATE OR DELETE ON revisions
        FOR EACH ROW WHEN (OLD.state = 'approved') EXECUTE FUNCTION refuse_change_to_approved();

        CREATE TRIGGER signature_stays BEFORE UPDATE OR DELETE ON review_steps
        FOR EACH ROW EXECUTE FUNCTION refuse_change_to_approved();
    """)
