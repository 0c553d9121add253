"""A run's life in the worker. Each step first checks that the run is still this attempt's to change."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any
from uuid import UUID

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.calculation.result import RULES
from app.calculation.result.parts import totals_of
from app.document.bora.scenarios import Outcome
from app.language.messages import Message
from app.platform import jobs
from app.platform.database import now
from app.platform.web import live
from app.runs.models import NO_OPTIONS, RECHECK, Run
from app.runs.parts import summaries_of
from app.runs.service import runs_of, send_to_worker, study_topic
from app.runs.verdicts import Verdict, verdicts_of, verdicts_of_parts

MOST_ATTEMPTS = 3
# Longer than a free worker takes to pick a run up.
_KEPT_WAITING = timedelta(seconds=1)
_ANALYSES_KEPT = 12


@dataclass(frozen=True)
class Attempt:
    run_id: UUID
    number: int
    study_id: UUID
    document: dict[str, Any]
    options: str
    parts: list[str] | None = None


def begin(session: Session, run_id: UUID) -> Attempt | None:
    run = session.get(Run, run_id, with_for_update=True)
    if run is None or not run.is_active:
        return None
    if run.attempts >= MOST_ATTEMPTS:
        _fail(session, run, Message("The worker stopped {count} times during this run.", count=run.attempts))
        return None
    run.status, run.attempts, run.rules = "running", run.attempts + 1, RULES
    if not run.follows_an_edit:
        live.announce(session, study_topic(run.study_id))
    return Attempt(run.id, run.attempts, run.study_id, run.document, run.options, run.parts)


def _held(session: Session, attempt: Attempt) -> Run | None:
    ours = (Run.id == attempt.run_id, Run.status == "running", Run.attempts == attempt.number)
    return session.scalar(select(Run).where(*ours).with_for_update())


def advance(session: Session, attempt: Attempt, share: float) -> None:
    if run := _held(session, attempt):
        run.progress = share
        live.announce(session, study_topic(run.study_id))


def finish(session: Session, attempt: Attempt, result: dict[str, Any]) -> None:
    if run := _held(session, attempt):
        _end(
            session,
            run,
            result,
            verdicts_of(run.id, attempt.document, result) if run.options == NO_OPTIONS else [],
        )


def finish_from_parts(session: Session, attempt: Attempt) -> None:
    if run := _held(session, attempt):
        summaries = summaries_of(session, run.study_id, attempt.parts or ())
        outcomes = map(Outcome.model_validate, attempt.document["outcomes"])
        result = totals_of(outcomes, summaries, run.document_hash).model_dump(mode="json")
        _end(session, run, result, verdicts_of_parts(run.id, summaries, result))


def _end(session: Session, run: Run, result: dict[str, Any], verdicts: list[Verdict]) -> None:
    run.status, run.progress, run.result, run.finished_at = "done", 1.0, result, now()
    session.add_all(verdicts)
    if run.is_automatic and run.options != RECHECK:
        _drop_earlier(session, run)
    live.announce(session, study_topic(run.study_id))


def _drop_earlier(session: Session, run: Run) -> None:
    """Some stay, for the pages that are being drawn from them right now."""
    alike = Run.options == NO_OPTIONS if run.follows_an_edit else Run.options.not_in((NO_OPTIONS, RECHECK))
    earlier = (Run.study_id == run.study_id, Run.requested_by.is_(None), Run.number < run.number, alike)
    ended = select(Run.id).where(*earlier, Run.finished_at.is_not(None)).order_by(Run.number.desc())
    session.execute(delete(Run).where(Run.id.in_(ended.offset(1 if run.follows_an_edit else _ANALYSES_KEPT))))


def fail(session: Session, attempt: Attempt, why: Message) -> None:
    if run := _held(session, attempt):
        _fail(session, run, why)


def _fail(session: Session, run: Run, why: Message) -> None:
    run.status, run.finished_at = "failed", now()
    run.failure = why.data()
    live.announce(session, study_topic(run.study_id))


def hand_back(session: Session, attempt: Attempt) -> None:
    """The worker is shutting down in good order, so this attempt does not count."""
    if run := _held(session, attempt):
        run.attempts -= 1
        send_to_worker(session, run)


def resend_orphans(session: Session) -> None:
    for run in jobs.orphans(session, Run):
        send_to_worker(session, run)


def is_waited_for(session: Session) -> bool:
    """Whether a recalculation is kept waiting by those of other studies."""
    quick = select(Run.study_id).where(Run.requested_by.is_(None), Run.options == NO_OPTIONS, ~Run.is_slow)
    busy = quick.where(Run.status == "running").correlate(None)
    waiting = quick.where(Run.status == "queued", Run.created_at < now() - _KEPT_WAITING)
    return session.scalar(waiting.where(Run.study_id.not_in(busy)).limit(1)) is not None


def move_to_long_queue(session: Session, attempt: Attempt) -> None:
    if run := _held(session, attempt):
        run.attempts, run.is_slow = run.attempts - 1, True
        # A later edit may have been made while this was still on the quick queue.
        if session.scalar(
            runs_of(run.study_id)
            .where(Run.number > run.number, Run.options == NO_OPTIONS, Run.requested_by.is_(None))
            .limit(1)
        ):
            session.delete(run)
        else:
            send_to_worker(session, run)
