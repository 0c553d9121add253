import uuid
from datetime import datetime
from typing import Any, Literal

from sqlalchemy import JSON, ForeignKey, Integer, Text, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.accounts.models import User, UserKey
from app.platform.database import Base, CreatedAt, Serial

State = Literal["draft", "review", "approved"]
Action = Literal["submitted", "returned", "approved"]


class Revision(Base):
    """A study as it was, with its results and its workshops' evidence.

    A trigger in the database refuses any change to an approved one.
    """

    __tablename__ = "revisions"
    __table_args__ = (UniqueConstraint("study_id", "number"),)

    id: Mapped[Serial]
    study_id: Mapped[uuid.UUID] = mapped_column(ForeignKey("studies.id", ondelete="CASCADE"))
    number: Mapped[int] = mapped_column(Integer)
    name: Mapped[str]
    note: Mapped[str]
    # The study's version that it froze.
    version: Mapped[int]
    document: Mapped[dict[str, Any]] = mapped_column(JSON, deferred=True)
    document_hash: Mapped[str]
    evidence: Mapped[list[Any]] = mapped_column(JSON, deferred=True)
    # The result is copied from this run when it ends, and the revision is then sealed with its hash.
    run_id: Mapped[uuid.UUID | None] = mapped_column(ForeignKey("runs.id", ondelete="SET NULL"))
    result: Mapped[dict[str, Any] | None] = mapped_column(JSON(none_as_null=True), deferred=True)
    hash: Mapped[str | None]
    state: Mapped[State] = mapped_column(Text, default="draft")
    author_id: Mapped[UserKey]
    # Who was asked to review it; with nobody, any editor but its author may.
    reviewer_id: Mapped[UserKey | None]
    created_at: Mapped[CreatedAt]
    approved_at: Mapped[datetime | None]

    author: Mapped[User] = relationship(lazy="selectin", foreign_keys="Revision.author_id")
    reviewer: Mapped[User | None] = relationship(lazy="selectin", foreign_keys="Revision.reviewer_id")
    steps: Mapped[list["ReviewStep"]] = relationship(
        lazy="selectin", order_by="ReviewStep.id", passive_deletes="all"
    )

    @property
    def is_imported(self) -> bool:
        """Its figures and its review are then as a file stated them, and not this server's."""
        return self.author.imported_as is not None


class ReviewStep(Base):
    __tablename__ = "review_steps"

    id: Mapped[Serial]
    revision_id: Mapped[int] = mapped_column(ForeignKey("revisions.id", ondelete="CASCADE"), index=True)
    action: Mapped[Action] = mapped_column(Text)
    note: Mapped[str]
    user_id: Mapped[UserKey]
    # As it was then: a signature does not change when its author takes another name.
    signed: Mapped[str]
    at: Mapped[CreatedAt]
