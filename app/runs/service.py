"""Asking for runs, and reading their results."""

from dataclasses import dataclass
from uuid import UUID

from sqlalchemy import Select, func, select, update
from sqlalchemy.orm import Session

from app.accounts.models import User
from app.calculation.result import Result
from app.document.study import Study
from app.language.messages import Message
from app.platform import jobs, live
from app.platform.database import now
from app.platform.errors import ConflictError, TooManyAttemptsError
from app.platform.memo import Memo
from app.runs.models import Run

TASK = "calculate"
MOST_WAITING_PER_USER = 100

_results: Memo[Result] = Memo(32)


def study_topic(study_id: UUID) -> str:
    return f"study:{study_id}"


def request_run(session: Session, study_id: UUID, study: Study, *, by: User) -> Run:
    waiting = session.scalar(select(func.count()).where(Run.requested_by == by.id, Run.status == "queued"))
    if (waiting or 0) >= MOST_WAITING_PER_USER:
        raise TooManyAttemptsError(Message("You already have {count} runs waiting.", count=waiting))
    return _add_run(session, study_id, study, by.id)


def recalculate(session: Session, study_id: UUID, study: Study) -> None:
    """After an edit. A burst of edits makes one run, since a waiting one takes the newest document."""
    waiting = update(Run).where(Run.study_id == study_id, Run.requested_by.is_(None), Run.status == "queued")
    if session.scalar(waiting.values(document=study.data(), document_hash=study.hash).returning(Run.id)):
        live.announce(session, study_topic(study_id))
    else:
        _add_run(session, study_id, study, None)


def _add_run(session: Session, study_id: UUID, study: Study, user_id: int | None) -> Run:
    run = Run(study_id=study_id, requested_by=user_id, document=study.data(), document_hash=study.hash)
    session.add(run)
    session.flush()
    send_to_worker(session, run)
    return run


def send_to_worker(session: Session, run: Run) -> None:
    run.status, run.progress = "queued", 0.0
    run.job_id = jobs.send(
        session,
        TASK,
        on=jobs.QUICK if run.is_automatic else jobs.LONG,
        lock=study_topic(run.study_id) if run.is_automatic else None,
        run_id=str(run.id),
    )
    live.announce(session, study_topic(run.study_id))


def cancel_run(session: Session, run: Run) -> None:
    session.refresh(run, with_for_update=True)
    if run.status == "cancelled":
        return
    if not run.is_active:
        raise ConflictError(Message("This run has already ended."))
    run.status, run.finished_at = "cancelled", now()
    if run.job_id is not None:
        jobs.abort(session, run.job_id)
    live.announce(session, study_topic(run.study_id))


def cancel_runs(session: Session, study_id: UUID) -> None:
    active = runs_of(study_id).where(Run.status.in_(("queued", "running")))
    for run in session.scalars(active.with_for_update()).all():
        cancel_run(session, run)


def runs_of(study_id: UUID) -> Select[Run]:
    return select(Run).where(Run.study_id == study_id).order_by(Run.number.desc())


def result_of(session: Session, run: Run) -> Result | None:
    if run.status != "done":
        return None
    # An automatic run may give way to a newer one between two queries; its result is then empty.
    stored = select(Run.result).where(Run.id == run.id)
    return _results.get(run.id, lambda: Result.model_validate(session.scalar(stored) or {}))


@dataclass(frozen=True)
class Figures:
    """The result that a study's pages show."""

    result: Result
    is_current: bool
    latest: Run | None


def figures_for(session: Session, study_id: UUID, document_hash: str) -> Figures:
    latest = session.scalar(runs_of(study_id).limit(1))
    shown = latest
    if latest is not None and (latest.status != "done" or latest.document_hash != document_hash):
        best_first = ((Run.document_hash == document_hash).desc(), Run.number.desc())
        done = runs_of(study_id).where(Run.status == "done").order_by(None).order_by(*best_first)
        shown = session.scalar(done.limit(1))
    result = (result_of(session, shown) if shown else None) or Result()
    return Figures(result, result.document_hash == document_hash, latest)
