"""Who may do what with a study. To an outsider it does not exist."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated
from uuid import UUID

from fastapi import Depends, Request
from sqlalchemy import and_, select
from sqlalchemy.orm import Session

from app.accounts.access import Visitor
from app.accounts.models import User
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


@dataclass
class OpenStudy:
    """A study as one visitor may use it, within one transaction."""

    session: Session
    record: StudyRecord
    role: Role
    visitor: User | None

    @property
    def user(self) -> User:
        if self.visitor is None:
            raise NotSignedInError
        return self.visitor

    @property
    def can_edit(self) -> bool:
        return self.role.includes(Role.EDITOR)

    @property
    def document(self) -> Study:
        return document_of(self.session, self.record)

    @cached_property
    def open_threads(self) -> dict[tuple[str, str], int]:
        return {
            (kind, tag): count
            for kind, tag, count in self.session.execute(open_thread_counts(self.record.id))
        }

    @cached_property
    def figures(self) -> Figures:
        return figures_for(self.session, self.record.id, self.record.document_hash)


def open_study(session: Session, study_id: UUID, visitor: User | None, need: Role = Role.VIEWER) -> OpenStudy:
    member = and_(
        Membership.study_id == StudyRecord.id, Membership.user_id == (visitor.id if visitor else None)
    )
    query = select(StudyRecord, Membership.role).outerjoin(Membership, member)
    row = session.execute(query.where(StudyRecord.id == study_id, StudyRecord.deleted_at.is_(None))).first()
    if row is None or not (row[1] or row[0].example):
        raise NotFoundError if visitor else NotSignedInError
    role = Role(row[1] or Role.VIEWER)
    if not role.includes(need):
        raise ForbiddenError(_NEEDS[need]) if visitor else NotSignedInError
    return OpenStudy(session, row[0], role, visitor)


def _rule(need: Role) -> Callable[..., OpenStudy]:
    @access_rule
    def study_role(request: Request, db: Db, study_id: UUID, visitor: Visitor) -> OpenStudy:
        if visitor is None and is_api(request):
            raise NotSignedInError
        return open_study(db, study_id, visitor, need)

    return study_role


Viewing = Annotated[OpenStudy, Depends(_rule(Role.VIEWER))]
Editing = Annotated[OpenStudy, Depends(_rule(Role.EDITOR))]
Owning = Annotated[OpenStudy, Depends(_rule(Role.OWNER))]
