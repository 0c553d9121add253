"""Whole studies: making, listing, sharing, archiving and deleting them."""

import uuid
from collections.abc import Sequence
from typing import Literal

from pydantic import Field
from sqlalchemy import Select, and_, delete, func, select
from sqlalchemy.orm import Session, contains_eager

from app.accounts.models import User
from app.accounts.service import find_user
from app.document.changes.draft import Change
from app.document.fields import LONGEST_LINE, FilledLine, Line, Part, shortened
from app.document.kinds import kind_of
from app.document.study import Study
from app.examples import EXAMPLES
from app.formats.study_file import read_study
from app.language.errors import refusal
from app.language.messages import Message, _
from app.platform import audit
from app.platform.database import now
from app.platform.errors import ConflictError
from app.platform.web import live
from app.runs.models import NO_OPTIONS, Run
from app.runs.service import cancel_runs, is_up_to_date, recalculate, recalculate_later, study_topic
from app.studies import storage
from app.studies.access import OpenStudy, has_role
from app.studies.models import ChangeRecord, Membership, Role, StudyRecord
from app.studies.templates import started_from

_EXAMPLES_LOCK = 0x6578616D

Shelf = Literal["current", "templates", "archived", "deleted"]
OpenRole = Literal["viewer", "editor"]


class Copying(Part):
    title: FilledLine | None = None
    site: Line | None = None
    as_template: bool = Field(
        False, description="Leave out the site, its scores and values, the measures and links to workshops."
    )


def _store(session: Session, record: StudyRecord, study: Study) -> StudyRecord:
    record.take_header(study)
    record.document_hash = study.hash
    session.add(record)
    session.flush()
    storage.write(session, record, [Change(kind_of(new), None, new) for new in study.elements()], study)
    recalculate(session, record.id, study)
    return record


def create_study(session: Session, study: Study, *, owner: User) -> StudyRecord:
    record = _store(session, StudyRecord(), study)
    session.add(Membership(study_id=record.id, user_id=owner.id, role=Role.OWNER))
    session.add(
        ChangeRecord(
            study_id=record.id, version=1, user_id=owner.id, summary=Message("Created the study").data()
        )
    )
    session.flush()
    return record


def copy_study(opened: OpenStudy, how: Copying) -> StudyRecord:
    """The copy is its maker's alone, and has no history, comments or workshops."""
    owner = opened.user
    study = started_from(opened.document) if how.as_template else opened.document
    title = how.title or _("Copy of {title}", title=study.title)[:LONGEST_LINE]
    site = study.site if how.site is None else how.site
    return create_study(opened.session, study.replacing(title=title, site=site), owner=owner)


def _audit(event: str, opened: OpenStudy, **facts: object) -> None:
    audit.done(event, study=opened.record.id, by=opened.user.id, **facts)


def delete_study(opened: OpenStudy) -> None:
    _audit("study deleted", opened)
    opened.record.deleted_at = now()
    cancel_runs(opened.session, opened.record.id)
    live.announce(opened.session, live.ACCESS)


def restore_study(opened: OpenStudy) -> None:
    """As it was, with its members, history and workshops."""
    session, record = opened.session, opened.record
    session.refresh(record, with_for_update={"key_share": True})
    if record.deleted_at is not None:
        _audit("study restored", opened)
        record.deleted_at = None
        session.flush()
        # Deleting it cancelled its runs.
        if not opened.figures.is_current:
            recalculate(session, record.id, opened.document)


def set_archived(opened: OpenStudy, archived: bool) -> None:
    _audit("archiving changed", opened, is_archived=archived)
    opened.record.archived_at = (opened.record.archived_at or now()) if archived else None
    live.announce(opened.session, study_topic(opened.record.id))


def set_template(opened: OpenStudy, is_template: bool) -> None:
    opened.record.is_template = is_template


def share_with_everyone(opened: OpenStudy, role: OpenRole | None) -> None:
    _audit("role changed", opened, user="everyone", role=role)
    opened.record.everyone = role
    live.announce(opened.session, live.ACCESS)


def studies_of(user: User, shelf: Shelf = "current") -> Select[StudyRecord]:
    """Joined to the user's membership, if they have one."""
    member = and_(Membership.study_id == StudyRecord.id, Membership.user_id == user.id)
    query = select(StudyRecord).outerjoin(Membership, member)
    if shelf == "deleted":
        return query.where(StudyRecord.deleted_at.is_not(None), has_role(user, Role.OWNER))
    query = query.where(StudyRecord.deleted_at.is_(None), has_role(user, Role.VIEWER))
    if shelf == "archived":
        return query.where(StudyRecord.archived_at.is_not(None))
    query = query.where(StudyRecord.archived_at.is_(None))
    return query.where(StudyRecord.is_template) if shelf == "templates" else query


def examples(session: Session) -> Sequence[StudyRecord]:
    return session.scalars(
        select(StudyRecord).where(StudyRecord.example.is_not(None)).order_by("title")
    ).all()


def example_id(name: str) -> uuid.UUID:
    """The same on every server, so that a link to an example outlasts an upgrade."""
    return uuid.uuid5(uuid.NAMESPACE_OID, f"parapet example {name}")


def install_examples(session: Session) -> None:
    """At each start. Their figures, like every study's, are then brought up to date."""
    session.execute(select(func.pg_advisory_xact_lock(_EXAMPLES_LOCK)))
    for name, path in EXAMPLES.items():
        study = read_study(path.read_bytes())
        record = session.get(StudyRecord, example_id(name))
        if record is None or record.document_hash != study.hash:
            session.execute(delete(StudyRecord).where(StudyRecord.example == name))
            _store(session, StudyRecord(id=example_id(name), example=name), study)
    recalculate_outdated(session)


def recalculate_outdated(session: Session) -> None:
    """After an upgrade that corrects the calculation: every study whose figures follow earlier rules."""
    own = select(Run.id).where(Run.study_id == StudyRecord.id, Run.options == NO_OPTIONS, is_up_to_date())
    for record in session.scalars(
        select(StudyRecord).where(StudyRecord.deleted_at.is_(None), ~own.exists())
    ).all():
        recalculate_later(session, record.id, storage.document_of(session, record))


def members_of(opened: OpenStudy) -> Sequence[Membership]:
    """A guest is told only of the owners, whom they may ask for more."""
    query = select(Membership).join(User).options(contains_eager(Membership.user))
    if opened.is_guest:
        query = query.where(Membership.role == Role.OWNER)
    return opened.session.scalars(
        query.where(Membership.study_id == opened.record.id).order_by(User.email)
    ).all()


def set_role(opened: OpenStudy, *, email: str, role: Role | None) -> None:
    """Share the study with someone, change their role, or with no role take them off it."""
    session = opened.session
    # Under the study's lock, two owners cannot each remove the other.
    session.refresh(opened.record, with_for_update={"key_share": True})
    if (user := find_user(session, email=email)) is None:
        cause = Message(
            "Nobody has the address {email}. An administrator can invite them.", email=shortened(email)
        )
        raise refusal(cause, "email")
    others = [member for member in members_of(opened) if member.user_id != user.id]
    if role != Role.OWNER and not any(member.role == Role.OWNER for member in others):
        raise ConflictError(Message("A study needs an owner. Make someone else an owner first."))
    if role is None:
        session.execute(delete(Membership).filter_by(study_id=opened.record.id, user_id=user.id))
    else:
        session.merge(Membership(study_id=opened.record.id, user_id=user.id, role=role))
    session.flush()
    _audit("role changed", opened, user=user.id, role=role)
    live.announce(session, live.ACCESS)
