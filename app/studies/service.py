"""Whole studies: making, listing, sharing and deleting them."""

import uuid
from collections.abc import Sequence

from sqlalchemy import Select, delete, func, select
from sqlalchemy.orm import Session, contains_eager

from app import __version__
from app.accounts.models import User
from app.accounts.service import find_user
from app.document.draft import Change
from app.document.fields import LONGEST_LINE, shortened
from app.document.kinds import kind_of
from app.document.study import Study
from app.examples import EXAMPLES
from app.formats.study_file import read_study
from app.language.errors import refusal
from app.language.messages import Message, _
from app.platform import live
from app.platform.database import now
from app.platform.errors import ConflictError
from app.runs.service import cancel_runs, figures_for, recalculate
from app.studies import storage
from app.studies.access import OpenStudy
from app.studies.models import ChangeRecord, Membership, Role, StudyRecord

_EXAMPLES_LOCK = 0x6578616D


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


def copy_study(opened: OpenStudy) -> StudyRecord:
    title = _("Copy of {title}", title=opened.record.title)[:LONGEST_LINE]
    return create_study(opened.session, opened.document.replacing(title=title), owner=opened.user)


def delete_study(opened: OpenStudy) -> None:
    opened.record.deleted_at = now()
    cancel_runs(opened.session, opened.record.id)
    live.announce(opened.session, live.ACCESS)


def studies_of(user: User) -> Select[StudyRecord]:
    query = select(StudyRecord).join(Membership).where(Membership.user_id == user.id)
    return query.where(StudyRecord.deleted_at.is_(None))


def examples(session: Session) -> Sequence[StudyRecord]:
    return session.scalars(
        select(StudyRecord).where(StudyRecord.example.is_not(None)).order_by("title")
    ).all()


def example_id(name: str) -> uuid.UUID:
    """The same on every server, so that a link to an example outlasts an upgrade."""
    return uuid.uuid5(uuid.NAMESPACE_OID, f"parapet example {name}")


def install_examples(session: Session) -> None:
    session.execute(select(func.pg_advisory_xact_lock(_EXAMPLES_LOCK)))
    for name, path in EXAMPLES.items():
        study = read_study(path.read_bytes())
        record = session.get(StudyRecord, example_id(name))
        if record is None or record.document_hash != study.hash:
            session.execute(delete(StudyRecord).where(StudyRecord.example == name))
            _store(session, StudyRecord(id=example_id(name), example=name), study)
        elif figures_for(session, record.id, study.hash).result.version != __version__:
            recalculate(session, record.id, study)


def members_of(opened: OpenStudy) -> Sequence[Membership]:
    query = select(Membership).join(User).options(contains_eager(Membership.user))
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
    live.announce(session, live.ACCESS)
