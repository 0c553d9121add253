import uuid
from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import JSON, CheckConstraint, ForeignKey, Identity, Index, Text
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.accounts.models import User, UserKey
from app.document.study import Header
from app.platform.database import Base, CreatedAt, Serial

_DETAILS = Header.model_fields.keys() - {"title", "description"}


class Role(StrEnum):
    VIEWER = "viewer"
    EDITOR = "editor"
    OWNER = "owner"

    def includes(self, other: "Role") -> bool:
        order = list(Role)
        return order.index(self) >= order.index(other)


class StudyRecord(Base):
    """A stored study. Its elements are in the tables of `app.studies.storage.tables`."""

    __tablename__ = "studies"
    __table_args__ = (CheckConstraint("everyone IN ('viewer', 'editor')", "everyone"),)

    id: Mapped[uuid.UUID] = mapped_column(primary_key=True, default=uuid.uuid4)
    number: Mapped[int] = mapped_column(Identity(), unique=True)
    title: Mapped[str]
    description: Mapped[str]
    # The rest of the document's header.
    details: Mapped[dict[str, Any]] = mapped_column(JSON, server_default="{}")
    # Counts the study's edits. An element's version is this count at its own last change.
    version: Mapped[int] = mapped_column(default=1)
    header_version: Mapped[int] = mapped_column(default=1)
    document_hash: Mapped[str]
    example: Mapped[str | None] = mapped_column(unique=True)
    created_at: Mapped[CreatedAt]
    updated_at: Mapped[CreatedAt]
    deleted_at: Mapped[datetime | None]
    archived_at: Mapped[datetime | None]
    is_template: Mapped[bool] = mapped_column(default=False, server_default="false")
    # The role of everyone who is signed in.
    everyone: Mapped[str | None]

    @property
    def site(self) -> str:
        return str(self.details.get("site", ""))

    @property
    def tags(self) -> list[str]:
        return list(self.details.get("tags", ()))

    def take_header(self, header: Header) -> None:
        self.title, self.description = header.title, header.description
        self.details = header.model_dump(mode="json", include=_DETAILS, exclude_defaults=True)


class Membership(Base):
    __tablename__ = "memberships"
    __table_args__ = (CheckConstraint("role IN ('viewer', 'editor', 'owner')", "role"),)

    study_id: Mapped[uuid.UUID] = mapped_column(
        ForeignKey("studies.id", ondelete="CASCADE"), primary_key=True
    )
    user_id: Mapped[UserKey] = mapped_column(primary_key=True)
    role: Mapped[str] = mapped_column(Text)

    user: Mapped[User] = relationship()


class ChangeRecord(Base):
    """One element's part in an edit. With no kind, it is the study's title and description."""

    __tablename__ = "changes"
    __table_args__ = (Index(None, "study_id", "version"),)

    id: Mapped[Serial]
    study_id: Mapped[uuid.UUID] = mapped_column(ForeignKey("studies.id", ondelete="CASCADE"))
    version: Mapped[int]
    user_id: Mapped[UserKey]
    at: Mapped[CreatedAt]
    summary: Mapped[dict[str, Any] | None] = mapped_column(JSON(none_as_null=True))
    kind: Mapped[str | None]
    before: Mapped[dict[str, Any] | None] = mapped_column(JSON(none_as_null=True))
    after: Mapped[dict[str, Any] | None] = mapped_column(JSON(none_as_null=True))
    # The version that an undo or a redo took back.
    reverts: Mapped[int | None]
    # On an edit's first record alone. See `app.document.changes.reverting.Orders`.
    orders: Mapped[dict[str, Any] | None] = mapped_column(JSON(none_as_null=True))

    user: Mapped[User] = relationship()
