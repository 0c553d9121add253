"""Runs and jobs that failed, and trying them again."""

from collections.abc import Sequence
from datetime import datetime
from typing import Literal
from uuid import UUID

from pydantic import BaseModel, Field
from sqlalchemy import Select, or_, select, text
from sqlalchemy.orm import Session, aliased

from app.accounts.models import User
from app.language.messages import Message
from app.platform.errors import ConflictError, NotFoundError
from app.runs.models import Run
from app.runs.service import send_to_worker

MOST_JOBS_LISTED = 200

# A job that was being cancelled when its worker died also counts as failed, but nobody wants it back.
_FAILED = "FROM procrastinate_jobs AS job WHERE status = 'failed' AND NOT abort_requested"
_FAILED_JOBS = text(f"""
    SELECT id, task_name AS task, queue_name AS queue, attempts, args ->> 'run_id' AS run,
        (SELECT max(at) FROM procrastinate_events WHERE job_id = job.id) AS failed_at
    {_FAILED} ORDER BY id DESC LIMIT {MOST_JOBS_LISTED}
""")


class FailedRun(BaseModel):
    id: UUID
    cause: Literal["edit", "analysis", "request"] = Field(description="Why it was started.")
    requested_by: str | None = Field(description="An email address.")
    error: str | None
    failed_at: datetime | None


class FailedJob(BaseModel):
    id: int
    task: str
    queue: str
    attempts: int
    run: UUID | None
    failed_at: datetime | None


def failed_runs() -> Select[Run]:
    """But for automatic ones that a later run has replaced: their study has moved on."""
    later = aliased(Run)
    replaced = select(later.id).where(
        later.study_id == Run.study_id, later.options == Run.options, later.number > Run.number
    )
    wanted = or_(Run.requested_by.is_not(None), ~replaced.exists())
    return select(Run).where(Run.status == "failed", wanted).order_by(Run.number.desc())


def describe_runs(session: Session, runs: Sequence[Run]) -> list[FailedRun]:
    askers = session.scalars(select(User).where(User.id.in_({run.requested_by for run in runs})))
    emails: dict[int | None, str] = {user.id: user.email for user in askers}
    return [
        FailedRun(
            id=run.id,
            cause="edit" if run.follows_an_edit else "analysis" if run.is_automatic else "request",
            requested_by=emails.get(run.requested_by),
            error=run.error,
            failed_at=run.finished_at,
        )
        for run in runs
    ]


def retry_run(session: Session, run_id: UUID) -> None:
    run = session.get(Run, run_id, with_for_update=True)
    if run is None:
        raise NotFoundError
    if session.scalar(failed_runs().where(Run.id == run_id)) is None:
        raise ConflictError(Message("This run has not failed, or a later one has replaced it."))
    run.attempts, run.failure, run.finished_at = 0, None, None
    send_to_worker(session, run)


def failed_jobs(session: Session) -> list[FailedJob]:
    return [FailedJob.model_validate(row) for row in session.execute(_FAILED_JOBS).mappings()]


def retry_job(session: Session, job_id: int) -> None:
    if session.scalar(text(f"SELECT id {_FAILED} AND id = :id FOR UPDATE"), {"id": job_id}) is None:
        raise ConflictError(Message("This job is not among those that failed."))
    # The queue's own call for this would not join our transaction.
    session.execute(text("SELECT procrastinate_retry_job_v2(:id, now(), NULL, NULL, NULL)"), {"id": job_id})
