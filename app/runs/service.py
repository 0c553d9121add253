"""Asking for runs, and reading their results."""

from dataclasses import dataclass
from typing import Any
from uuid import UUID

from sqlalchemy import ColumnElement, Select, bindparam, column, func, or_, select, table, update
from sqlalchemy.orm import Session

from app.accounts.models import User
from app.calculation.memo import Memo
from app.calculation.options import Options
from app.calculation.result import RULES, Result
from app.calculation.result.parts import joined
from app.document.parts import is_split
from app.document.study import Study
from app.language.messages import Message
from app.platform import jobs
from app.platform.database import now
from app.platform.errors import ConflictError, TooManyAttemptsError
from app.platform.jobs import UNDER_WAY
from app.platform.web import live
from app.runs.models import NO_OPTIONS, RECHECK, Run
from app.runs.parts import results_of, store_parts

TASK = "calculate"
MOST_WAITING_PER_USER = 100
_MOST_ANALYSES_WAITING = 3

# Studies are a layer above runs, so their model is not imported.
_members = table("memberships", column("study_id"), column("user_id"), column("role"))
_results: Memo[tuple[Result, list[Result]]] = Memo(32)


def study_topic(study_id: UUID) -> str:
    return f"study:{study_id}"


def _as_text(options: Options) -> str:
    return options.model_dump_json(exclude_defaults=True)


def request_run(session: Session, study_id: UUID, study: Study, options: Options, *, by: User) -> Run:
    options.check_against(study)
    waiting = session.scalar(select(func.count()).where(Run.requested_by == by.id, Run.status == "queued"))
    if (waiting or 0) >= MOST_WAITING_PER_USER:
        raise TooManyAttemptsError(Message("You already have {count} runs waiting.", count=waiting))
    return _add_run(session, study_id, study, by.id, _as_text(options))


def recalculate(session: Session, study_id: UUID, study: Study) -> None:
    """After an edit. A burst of edits makes one run, since a waiting one takes the newest document."""
    slow = runs_of(study_id).where(Run.is_slow, Run.status.in_(UNDER_WAY))
    for outdated in session.scalars(slow.with_for_update()).all():
        # The chunks that it has done are kept, so nothing is lost if the net is still the same.
        cancel_run(session, outdated)
        session.delete(outdated)
    waiting = update(Run).where(Run.study_id == study_id, Run.requested_by.is_(None), Run.status == "queued")
    waiting = waiting.where(Run.options == NO_OPTIONS)
    subject = _subject(session, study_id, study, in_parts=True)
    if session.scalar(waiting.values(**subject).returning(Run.id)):
        live.announce(session, study_topic(study_id))
    else:
        _start(session, Run(study_id=study_id, options=NO_OPTIONS, **subject))


def _subject(session: Session, study_id: UUID, study: Study, *, in_parts: bool) -> dict[str, Any]:
    """What a run is to calculate."""
    if not (in_parts and is_split(study)):
        return {"document": study.data(), "parts": None, "document_hash": study.hash}
    session.execute(select(func.pg_advisory_xact_lock(func.hashtext(f"parts:{study_id}"))))
    outcomes = {"outcomes": [outcome.data() for outcome in study.outcomes]}
    return {"document": outcomes, "parts": store_parts(session, study_id, study), "document_hash": study.hash}


def is_up_to_date() -> ColumnElement[bool]:
    """A condition on runs: it follows today's rules of calculation, or will once it is carried out."""
    return or_(Run.rules == RULES, Run.status.in_(UNDER_WAY))


def recalculate_later(session: Session, study_id: UUID, study: Study) -> None:
    """Behind the recalculations that somebody is waiting for."""
    _add_run(session, study_id, study, None, NO_OPTIONS, is_slow=True)


def recheck(session: Session, study_id: UUID, study: Study) -> Run:
    """The run of a frozen document under today's rules. It is started if there is none."""
    same = (
        Run.options == RECHECK,
        Run.document_hash == study.hash,
        Run.status != "cancelled",
        is_up_to_date(),
    )
    if run := session.scalar(query := runs_of(study_id).where(*same).limit(1)):
        return run
    session.execute(select(func.pg_advisory_xact_lock(func.hashtext(study_topic(study_id)))))
    return session.scalar(query) or _add_run(session, study_id, study, None, RECHECK)


def _add_run(
    session: Session,
    study_id: UUID,
    study: Study,
    user_id: int | None,
    options: str,
    *,
    is_slow: bool = False,
) -> Run:
    subject = _subject(session, study_id, study, in_parts=user_id is None and options == NO_OPTIONS)
    return _start(
        session, Run(study_id=study_id, requested_by=user_id, options=options, is_slow=is_slow, **subject)
    )


def _start(session: Session, run: Run) -> Run:
    session.add(run)
    session.flush()
    send_to_worker(session, run)
    return run


def send_to_worker(session: Session, run: Run) -> None:
    run.status, run.progress = "queued", 0.0
    queue, lock = _place_in_line(session, run)
    run.job_id = jobs.send(session, TASK, on=queue, lock=lock, run_id=str(run.id))
    live.announce(session, study_topic(run.study_id))


def _place_in_line(session: Session, run: Run) -> tuple[str, str]:
    """Its queue, and the lock under which it takes turns, so that nobody fills every worker."""
    if run.requested_by:
        return jobs.LONG, f"user:{run.requested_by}"
    if run.follows_an_edit and not run.is_slow:
        return jobs.QUICK, study_topic(run.study_id)
    owners = (_members.c.study_id == run.study_id, _members.c.role == "owner")
    owner = session.scalar(select(func.min(_members.c.user_id)).where(*owners))
    return jobs.AUTOMATIC, f"{'edits' if run.follows_an_edit else 'pages'}:{owner or run.study_id}"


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
    active = runs_of(study_id).where(Run.status.in_(UNDER_WAY))
    for run in session.scalars(active.with_for_update()).all():
        cancel_run(session, run)


def runs_of(study_id: UUID) -> Select[Run]:
    return select(Run).where(Run.study_id == study_id).order_by(Run.number.desc())


def result_of(session: Session, run: Run) -> Result | None:
    if run.status != "done":
        return None
    return _results.get(run.id, lambda: _read_result(session, run))[0]


def _read_result(session: Session, run: Run) -> tuple[Result, list[Result]]:
    """With its parts'. An automatic run may give way between two queries; its result is then empty."""
    stored, keys = session.execute(select(Run.result, Run.parts).where(Run.id == run.id)).first() or (
        None,
        None,
    )
    result = Result.model_validate(stored or {})
    if keys is None:
        return result, []
    parts = results_of(session, run.study_id, keys)
    return (Result(), []) if parts is None else (joined(result, parts), parts)


@dataclass(frozen=True)
class Figures:
    """The result that a study's pages show."""

    result: Result
    is_current: bool
    latest: Run | None


_ALIKE = select(Run).where(
    Run.study_id == bindparam("study"), Run.options == bindparam("options"), is_up_to_date()
)
_LATEST = _ALIKE.order_by(Run.number.desc()).limit(1)
_BEST_DONE = (
    _ALIKE.where(Run.status == "done")
    .order_by((Run.document_hash == bindparam("hash")).desc(), Run.number.desc())
    .limit(1)
)


def figures_for(session: Session, study_id: UUID, document_hash: str, options: str = NO_OPTIONS) -> Figures:
    asked = {"study": study_id, "options": options, "hash": document_hash}
    shown = latest = session.scalar(_LATEST, asked)
    if latest is not None and (latest.status != "done" or latest.document_hash != document_hash):
        shown = session.scalar(_BEST_DONE, asked)
    result = (result_of(session, shown) if shown else None) or Result()
    return Figures(result, result.document_hash == document_hash, latest)


def analysis_for(session: Session, study_id: UUID, study: Study, options: Options) -> Figures:
    """For a page that shows an analysis: it is started if the study as it is now has not had it."""
    options.check_against(study)
    text = _as_text(options)

    def is_wanting(figures: Figures) -> bool:
        is_tried = figures.latest is not None and figures.latest.document_hash == study.hash
        return not (figures.is_current or is_tried)

    if not is_wanting(figures := figures_for(session, study_id, study.hash, text)):
        return figures
    session.execute(select(func.pg_advisory_xact_lock(func.hashtext(study_topic(study_id)))))
    if is_wanting(figures_for(session, study_id, study.hash, text)):
        ours = (
            Run.requested_by.is_(None),
            Run.options.not_in((NO_OPTIONS, RECHECK)),
            Run.status.in_(UNDER_WAY),
        )
        active = session.scalars(runs_of(study_id).where(*ours).with_for_update()).all()
        for place, run in enumerate(active, start=1):
            if run.document_hash != study.hash:
                cancel_run(session, run)
                session.delete(run)
            elif place >= _MOST_ANALYSES_WAITING:
                return Figures(figures.result, False, run)
        _add_run(session, study_id, study, None, text)
    return figures_for(session, study_id, study.hash, text)
