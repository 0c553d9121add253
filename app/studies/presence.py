"""Who has a study open, and where in it. It is kept in a table, so that any web process can answer."""

import uuid
from datetime import datetime, timedelta

from pydantic import BaseModel, Field
from sqlalchemy import ForeignKey, func, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Mapped, mapped_column

from app.accounts.models import User, UserKey
from app.accounts.naming import without_address
from app.document.kinds import KINDS
from app.platform.database import Base
from app.studies.access import OpenStudy

# A page that is in view reports three times as often.
GONE_AFTER = timedelta(seconds=30)
MOST_SHOWN = 100


class Presence(Base):
    """One row for each person and study, however many tabs they have."""

    __tablename__ = "presences"
    # Worth nothing after a crash, so a report waits for no disk.
    __table_args__ = ({"prefixes": ["UNLOGGED"]},)

    study_id: Mapped[uuid.UUID] = mapped_column(
        ForeignKey("studies.id", ondelete="CASCADE"), primary_key=True
    )
    user_id: Mapped[UserKey] = mapped_column(primary_key=True)
    page: Mapped[str]
    at: Mapped[str]
    seen_at: Mapped[datetime]


class Colleague(BaseModel):
    name: str
    page: str = Field(description="The path of the page that they have open.")
    kind: str | None = Field(description="The list of the row or node that they are on, such as `events`.")
    element: str | None


def _takes_part(opened: OpenStudy) -> bool:
    """A guest is not shown who works on a study, and an example's readers are strangers to each other."""
    return opened.visitor is not None and not (opened.is_guest or opened.record.example)


def report(opened: OpenStudy, page: str, at: str, *, has_focus: bool) -> None:
    """`at` is `kind:id`, or nothing. A window without the focus only says that its owner is still here."""
    if _takes_part(opened):
        place, seen = {"page": page, "at": at}, {"seen_at": func.now()}
        row = insert(Presence).values(study_id=opened.record.id, user_id=opened.user.id, **place, **seen)
        changed = {**place, **seen} if has_focus else seen
        opened.session.execute(
            row.on_conflict_do_update(index_elements=["study_id", "user_id"], set_=changed)
        )


def colleagues(opened: OpenStudy) -> list[Colleague]:
    if not _takes_part(opened):
        return []
    query = select(User.name, Presence.page, Presence.at).join(User)
    query = query.where(
        Presence.study_id == opened.record.id,
        Presence.user_id != opened.user.id,
        Presence.seen_at > func.now() - GONE_AFTER,
    )
    found = []
    for name, page, at in opened.session.execute(query.order_by(User.name, User.id).limit(MOST_SHOWN)):
        kind, _colon, element = at.partition(":")
        on = (kind, element) if kind in KINDS and element else (None, None)
        found.append(Colleague(name=without_address(name), page=page, kind=on[0], element=on[1]))
    return found
