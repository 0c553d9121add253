"""Freezing a study as a revision, reviewing it, and going back to one."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import BaseModel, Field
from sqlalchemy import Select, and_, func, or_, select

from app.accounts.models import User
from app.accounts.naming import without_address
from app.calculation.analyses.corrections import Correction, corrections_of
from app.calculation.memo import Memo
from app.calculation.options import THOROUGH
from app.calculation.result import RULES, Result
from app.document.fields import LONGEST_LINE, FilledLine, Line, Part, Text
from app.document.study import Study
from app.history.log import renames_between
from app.history.models import Action, ReviewStep, Revision
from app.language.errors import refusal
from app.language.messages import Message, _
from app.library.updates import reverse_updates
from app.platform.database import now
from app.platform.errors import ConflictError, ForbiddenError, NotFoundError
from app.platform.web import live
from app.runs.models import Run
from app.runs.service import recheck, request_run, result_of, study_topic
from app.studies.access import OpenStudy, has_role, readable_by
from app.studies.editing import editing
from app.studies.models import Role, StudyRecord
from app.studies.service import members_of
from app.studies.storage import documents
from app.workshops.evidence import EVIDENCE, WorkshopEvidence, evidence_of

_results: Memo[Result] = Memo(16)


class NewRevision(Part):
    name: FilledLine
    note: Text = ""


class Review(Part):
    note: Text = ""


class Submission(Review):
    reviewer: Line = Field(
        "", description="A member's email address. With none, any other editor may review."
    )


@dataclass(frozen=True)
class Snapshot:
    """A revision's contents, or with no revision the study's as it is now."""

    study: Study
    result: Result
    evidence: list[WorkshopEvidence]
    version: int
    revision: Revision | None


def revisions_of(opened: OpenStudy) -> Select[Revision]:
    return select(Revision).where(Revision.study_id == opened.record.id).order_by(Revision.number.desc())


def revision_in(opened: OpenStudy, number: int, *, locked: bool = False) -> Revision:
    query = revisions_of(opened).where(Revision.number == min(number, 2**31 - 1))
    if locked:
        query = query.with_for_update().execution_options(populate_existing=True)
    if (revision := opened.session.scalar(query)) is None:
        raise NotFoundError(Message("This study has no revision {number}.", number=number))
    if revision.hash is None and (run := run_of(opened, revision)) and run.status == "done":
        if not locked:
            return revision_in(opened, number, locked=True)
        revision.result = run.result
        revision.hash = seal(revision.document, revision.result, revision.evidence)
        opened.session.flush()
    return revision


def run_of(opened: OpenStudy, revision: Revision) -> Run | None:
    return opened.session.get(Run, revision.run_id) if revision.run_id else None


def seal(document: dict[str, Any], result: dict[str, Any] | None, evidence: list[Any]) -> str:
    whole = {"document": document, "result": result, "evidence": evidence}
    return hashlib.sha256(json.dumps(whole, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def snapshot(opened: OpenStudy, number: int | None) -> Snapshot:
    """A result that is not ready, or not the present study's, is left empty."""
    if not number:
        result = opened.figures.result if opened.figures.is_current else Result()
        evidence = evidence_of(opened.session, opened.record.id)
        return Snapshot(opened.document, result, evidence, opened.record.version, None)
    revision = revision_in(opened, number)
    study = documents.get(revision.document_hash, lambda: Study.model_validate(revision.document))
    result = (
        _results.get(revision.hash, lambda: Result.model_validate(revision.result))
        if revision.hash
        else Result()
    )
    evidence = EVIDENCE.validate_python(revision.evidence)
    # The stored names are under the revision's hash, so they are changed only here.
    for adopted in (one for held in evidence for asked in held.questions for one in asked.adopted):
        adopted.by = without_address(adopted.by)
        if revision.is_imported:
            adopted.by = _("{name} (imported)", name=adopted.by)
    return Snapshot(study, result, evidence, revision.version, revision)


class Recheck(BaseModel):
    """A revision that was calculated under earlier rules, against today's. Its own figures never change."""

    status: Literal["calculating", "done", "failed"]
    corrections: list[Correction] = Field([], description="The verdicts and SIL bands that differ.")


def recheck_of(opened: OpenStudy, shown: Snapshot) -> Recheck | None:
    if not shown.result.version or shown.result.rules >= RULES:
        return None
    run = recheck(opened.session, opened.record.id, shown.study)
    if today := result_of(opened.session, run):
        return Recheck(status="done", corrections=corrections_of(shown.result, today))
    return Recheck(status="calculating" if run.is_active else "failed")


def freeze(opened: OpenStudy, new: NewRevision) -> Revision:
    session, record = opened.session, opened.record
    session.refresh(record, with_for_update={"key_share": True})
    last = session.scalar(select(func.max(Revision.number)).where(Revision.study_id == record.id)) or 0
    study = opened.document
    revision = Revision(
        study_id=record.id,
        number=last + 1,
        name=new.name,
        note=new.note,
        version=record.version,
        document=study.data(),
        document_hash=study.hash,
        evidence=EVIDENCE.dump_python(evidence_of(session, record.id), mode="json"),
        run_id=request_run(session, record.id, study, THOROUGH, by=opened.user).id,
        author_id=opened.user.id,
    )
    session.add(revision)
    session.flush()
    return revision


def calculate_again(opened: OpenStudy, number: int) -> Revision:
    """For a revision whose run failed or was cancelled."""
    revision = revision_in(opened, number, locked=True)
    if revision.hash is None and not ((run := run_of(opened, revision)) and run.is_active):
        study = Study.model_validate(revision.document)
        revision.run_id = request_run(opened.session, opened.record.id, study, THOROUGH, by=opened.user).id
    return revision


def _to_review(opened: OpenStudy, number: int) -> Revision:
    revision = revision_in(opened, number, locked=True)
    if revision.is_imported:
        raise ConflictError(Message("An imported revision cannot be reviewed here. Freeze a new one."))
    return revision


def submit(opened: OpenStudy, number: int, submission: Submission) -> Revision:
    revision = _to_review(opened, number)
    if revision.state != "draft":
        raise ConflictError(Message("Only a draft can be sent for review."))
    if revision.hash is None:
        raise ConflictError(Message("Its results are not calculated yet."))
    email = submission.reviewer.strip().lower()
    reviewer = next((member.user for member in members_of(opened) if member.user.email == email), None)
    if email and (reviewer is None or reviewer.id == revision.author_id):
        raise refusal(
            Message("Choose one of the study's members other than the revision's author."), "reviewer"
        )
    revision.state, revision.reviewer = "review", reviewer
    return _record(opened, revision, "submitted", submission.note)


def may_review(opened: OpenStudy, revision: Revision) -> bool:
    user = opened.visitor
    if user is None or user.id == revision.author_id or opened.record.archived_at:
        return False
    return user.id == revision.reviewer_id if revision.reviewer_id else opened.can_edit


def waiting_for(user: User) -> Select[Revision, str]:
    """Those that the user may review, the oldest first, each with its study's title."""
    open_to_editors = and_(Revision.reviewer_id.is_(None), has_role(user, Role.EDITOR))
    return (
        select(Revision, StudyRecord.title)
        .join(StudyRecord, StudyRecord.id == Revision.study_id)
        .where(Revision.state == "review", Revision.author_id != user.id)
        .where(readable_by(user), StudyRecord.archived_at.is_(None))
        .where(or_(Revision.reviewer_id == user.id, open_to_editors))
        .order_by(Revision.id)
    )


def _under_review(opened: OpenStudy, number: int) -> Revision:
    opened.check_not_archived()
    revision = _to_review(opened, number)
    if revision.state != "review":
        raise ConflictError(Message("This revision is not under review."))
    return revision


def approve(opened: OpenStudy, number: int, review: Review) -> Revision:
    revision = _under_review(opened, number)
    if not may_review(opened, revision):
        raise ForbiddenError(Message("Only its reviewer can approve a revision, and never its author."))
    revision.state, revision.approved_at, revision.reviewer = "approved", now(), opened.user
    return _record(opened, revision, "approved", review.note)


def send_back(opened: OpenStudy, number: int, review: Review) -> Revision:
    """By its reviewer, or by an editor who withdraws it."""
    revision = _under_review(opened, number)
    if not (may_review(opened, revision) or opened.can_edit):
        raise ForbiddenError
    if not review.note.strip():
        raise refusal(Message("Say why it goes back."), "note")
    revision.state, revision.reviewer = "draft", None
    return _record(opened, revision, "returned", review.note)


def _record(opened: OpenStudy, revision: Revision, action: Action, note: str) -> Revision:
    user = opened.user
    signed = user.name if user.name == user.email else f"{user.name} ({user.email})"
    revision.steps.append(ReviewStep(action=action, note=note, user_id=user.id, signed=signed))
    opened.session.flush()
    live.announce(opened.session, study_topic(opened.record.id))
    return revision


def restore(opened: OpenStudy, number: int) -> Revision:
    """The study becomes as it was then, by one more edit, and is frozen as a new draft."""
    old = snapshot(opened, number)
    assert old.revision is not None
    with editing(opened) as edit:
        edit.summary = Message("Restored revision {number}", number=number)
        edit.become(old.study, renames_between(opened, opened.record.version, old.version))
    reverse_updates(opened, range(old.version + 1, opened.record.version))
    name = _("{name}, restored", name=old.revision.name)[:LONGEST_LINE]
    return freeze(opened, NewRevision(name=name, note=_("The contents of revision {number}.", number=number)))
