"""Locks and notifications. Answers share the room; whatever else changes it has it alone."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import BigInteger, bindparam, func, select
from sqlalchemy.orm import Session

from app.language.messages import Message
from app.platform.errors import ConflictError
from app.platform.web import live
from app.studies.models import StudyRecord
from app.workshops.models import Workshop

CLOSED = Message("This workshop is closed, and its record cannot change.")
_ARCHIVED = Message("This workshop's study is archived.")
_LOCKS = 0x726F6F6D << 32
# Unlike row locks these queue fairly, so a stream of answers cannot hold off the reveal.
_LOCK = select(func.pg_advisory_xact_lock(bindparam("key", type_=BigInteger)))
_SHARE = select(func.pg_advisory_xact_lock_shared(bindparam("key", type_=BigInteger)))
_STANDING = (
    select(Workshop.stamp, StudyRecord.archived_at).join(StudyRecord).where(Workshop.id == bindparam("id"))
)


def room_topic(workshop_id: uuid.UUID) -> str:
    return f"room:{workshop_id}"


def progress_topic(workshop_id: uuid.UUID) -> str:
    """Arrivals and answers, which wake the projector but not every phone."""
    return f"progress:{workshop_id}"


def hold(session: Session, workshop: Workshop, *, shared: bool = False) -> None:
    session.execute(_SHARE if shared else _LOCK, {"key": _LOCKS + workshop.number})
    session.refresh(workshop)
    if workshop.state == "closed":
        raise ConflictError(CLOSED)


def share(session: Session, workshop: Workshop) -> bool:
    """Holds it for an answer, and says whether it has changed since it was read."""
    connection = session.connection()
    connection.execute(_SHARE, {"key": _LOCKS + workshop.number})
    stamp, archived_at = connection.execute(_STANDING, {"id": workshop.id}).one()
    if has_changed := stamp != workshop.stamp:
        session.refresh(workshop)
    if workshop.state == "closed":
        raise ConflictError(CLOSED)
    if archived_at:
        raise ConflictError(_ARCHIVED)
    return bool(has_changed)


def check_not_archived(session: Session, workshop: Workshop) -> None:
    """For participants, who have no role in the study. Its facilitators could no longer lock the room."""
    if session.scalar(select(StudyRecord.archived_at).where(StudyRecord.id == workshop.study_id)):
        raise ConflictError(_ARCHIVED)


@contextmanager
def changing(session: Session, workshop: Workshop) -> Iterator[None]:
    hold(session, workshop)
    yield
    workshop.stamp = uuid.uuid4()
    session.flush()
    live.announce(session, room_topic(workshop.id))
