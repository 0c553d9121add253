"""Threads of comments on a study's elements, or on the study itself."""

import uuid
from datetime import datetime

from sqlalchemy import BindParameter, ForeignKey, Select, func, select
from sqlalchemy.orm import Mapped, column_property, mapped_column, relationship

from app.accounts.models import User, UserKey
from app.platform.database import Base, CreatedAt, Serial
from app.studies.storage.tables import elements


class Thread(Base):
    __tablename__ = "threads"

    id: Mapped[Serial]
    study_id: Mapped[uuid.UUID] = mapped_column(ForeignKey("studies.id", ondelete="CASCADE"), index=True)
    # With no kind, it is about the study. `tag` is the element's id when the thread began.
    kind: Mapped[str | None]
    tag: Mapped[str | None]
    element_id: Mapped[int | None] = mapped_column(ForeignKey("elements.id", ondelete="SET NULL"), index=True)
    resolved_by: Mapped[UserKey | None]
    resolved_at: Mapped[datetime | None]

    # The element's id now; None once it is deleted.
    present_tag: Mapped[str | None] = column_property(
        select(elements.c.tag).where(elements.c.id == element_id).correlate_except(elements).scalar_subquery()
    )
    resolver: Mapped[User | None] = relationship(lazy="joined")
    comments: Mapped[list["Comment"]] = relationship(lazy="selectin", order_by="Comment.id")


class Comment(Base):
    __tablename__ = "comments"

    id: Mapped[Serial]
    thread_id: Mapped[int] = mapped_column(ForeignKey("threads.id", ondelete="CASCADE"), index=True)
    author_id: Mapped[UserKey]
    text: Mapped[str]
    at: Mapped[CreatedAt]

    author: Mapped[User] = relationship(lazy="joined")


def open_thread_counts(study_id: uuid.UUID | BindParameter[uuid.UUID]) -> Select[str, str, int]:
    """By each element's kind and id."""
    query = select(elements.c.kind, elements.c.tag, func.count()).join(
        Thread, Thread.element_id == elements.c.id
    )
    unresolved = query.where(Thread.study_id == study_id, Thread.resolved_at.is_(None))
    return unresolved.group_by(elements.c.kind, elements.c.tag)
