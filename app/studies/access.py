"""Who may do what with a study. To an outsider it does not exist."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated
from uuid import UUID

from fastapi import Depends, Request
from sqlalchemy import ColumnElement, and_, bindparam, or_, select
from sqlalchemy.orm import Session

from app.accounts.access import Visitor
from app.accounts.models import User
from app.accounts.naming import without_address
from app.document.study import Study
from app.language.messages import Message
from app.platform.errors import ForbiddenError, NotFoundError, NotSignedInError
from app.platform.web import Db, access_rule, is_api
from app.runs.service import Figures, figures_for
from app.studies.comments import open_thread_counts
from app.studies.models import Membership, Role, StudyRecord
from app.studies.storage import document_of

_NEEDS = {
    Role.EDITOR: Message("Only the study's editors and owners can do this."),
    Role.OWNER: Message("Only the study's owners can do this."),
}
_OPEN_THREADS = open_thread_counts(bindparam("study"))
_STUDY_AND_ROLE = (
    select(StudyRecord, Membership.role)
    .outerjoin(
        Membership, and_(Membership.study_id == StudyRecord.id, Membership.user_id == bindparam("user"))
    )
    .where(StudyRecord.id == bindparam("study"))
)


@dataclass
class OpenStudy:
    """A study as one visitor may use it, within one transaction."""

    session: Session
    record: StudyRecord
    role: Role
    visitor: User | None
    # Reads it only as everyone may, and so is not shown who works on it.
    is_guest: bool = False

    @property
    def user(self) -> User:
        if self.visitor is None:
            raise NotSignedInError
        return self.visitor

    @property
    def can_edit(self) -> bool:
        return self.role.includes(Role.EDITOR) and self.record.archived_at is None

    def named(self, name: str) -> str:
        """A person's name or signature, as this visitor may see it."""
        return without_address(name) if self.is_guest else name

    def check_not_guest(self) -> None:
        if self.is_guest:
            raise ForbiddenError(Message("Only the study's members can see this. Ask one of its owners."))

    def check_not_archived(self) -> None:
        if self.record.archived_at is not None:
            raise ForbiddenError(Message("This study is archived. An owner can take it out of the archive."))

    @property
    def document(self) -> Study:
        return document_of(self.session, self.record)

    @cached_property
    def open_threads(self) -> dict[tuple[str, str], int]:
        counts = self.session.execute(_OPEN_THREADS, {"study": self.record.id})
        return {(kind, tag): count for kind, tag, count in counts}

    @cached_property
    def figures(self) -> Figures:
        return figures_for(self.session, self.record.id, self.record.document_hash)


def has_role(user: User, need: Role) -> ColumnElement[bool]:
    """A condition on studies, by the same rule as `open_study`."""
    enough = [role for role in Role if role.includes(need)]
    joined = select(Membership.study_id).where(Membership.user_id == user.id, Membership.role.in_(enough))
    return or_(StudyRecord.everyone.in_(enough), StudyRecord.id.in_(joined.correlate(None)))


def readable_by(user: User) -> ColumnElement[bool]:
    return and_(StudyRecord.deleted_at.is_(None), has_role(user, Role.VIEWER))


def open_study(
    session: Session, study_id: UUID, visitor: User | None, need: Role = Role.VIEWER, *, deleted: bool = False
) -> OpenStudy:
    """With `deleted`, its owners find it even then."""
    asked = {"study": study_id, "user": visitor.id if visitor else None}
    record, own = session.execute(_STUDY_AND_ROLE, asked).first() or (None, None)
    if record is None or (record.deleted_at and not (deleted and own == Role.OWNER)):
        raise NotFoundError if visitor else NotSignedInError
    granted = (own, record.everyone if visitor else None, Role.VIEWER if record.example else None)
    if (role := next((role for role in reversed(Role) if role in granted), None)) is None:
        raise NotFoundError if visitor else NotSignedInError
    if not role.includes(need):
        raise ForbiddenError(_NEEDS[need]) if visitor else NotSignedInError
    is_guest = own is None and role is Role.VIEWER and not record.example
    opened = OpenStudy(session, record, role, visitor, is_guest)
    # Its owners still share, delete and bring back an archived study.
    if need is Role.EDITOR:
        opened.check_not_archived()
    return opened


def _rule(need: Role, *, deleted: bool = False) -> Callable[..., OpenStudy]:
    @access_rule
    def study_role(request: Request, db: Db, study_id: UUID, visitor: Visitor) -> OpenStudy:
        if visitor is None and is_api(request):
            raise NotSignedInError
        return open_study(db, study_id, visitor, need, deleted=deleted)

    return study_role


Viewing = Annotated[OpenStudy, Depends(_rule(Role.VIEWER))]
Editing = Annotated[OpenStudy, Depends(_rule(Role.EDITOR))]
Owning = Annotated[OpenStudy, Depends(_rule(Role.OWNER))]
Restoring = Annotated[OpenStudy, Depends(_rule(Role.OWNER, deleted=True))]
