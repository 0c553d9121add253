import uuid
from typing import Any

from sqlalchemy import JSON, ForeignKey, Identity
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.accounts.models import User, UserKey
from app.document.element import Element
from app.document.kinds import KINDS
from app.document.study import Study
from app.platform.database import Base, CreatedAt


class Entry(Base):
    """One element, with everything that it rests on, as a small study document."""

    __tablename__ = "library_entries"

    id: Mapped[uuid.UUID] = mapped_column(primary_key=True, default=uuid.uuid4)
    number: Mapped[int] = mapped_column(Identity(), unique=True)
    # The main element's list in the fragment, and its id there.
    kind: Mapped[str]
    element: Mapped[str]
    fragment: Mapped[dict[str, Any]] = mapped_column(JSON)
    title: Mapped[str]
    description: Mapped[str]
    credit: Mapped[str]
    version: Mapped[int] = mapped_column(default=1)
    # None for an entry that ships with Parapet.
    author_id: Mapped[UserKey | None]
    updated_at: Mapped[CreatedAt]

    author: Mapped[User | None] = relationship(lazy="selectin")

    @property
    def study(self) -> Study:
        return Study.model_validate(self.fragment)

    @property
    def main(self) -> Element:
        return self.study.index[KINDS[self.kind].namespace, self.element]

    def may_be_changed_by(self, user: User) -> bool:
        return self.author_id is not None and (user.is_admin or user.id == self.author_id)


class Copy(Base):
    """A study's element that was taken from an entry. It is the study's own from then on."""

    __tablename__ = "library_copies"

    element_id: Mapped[int] = mapped_column(ForeignKey("elements.id", ondelete="CASCADE"), primary_key=True)
    entry_id: Mapped[uuid.UUID] = mapped_column(
        ForeignKey("library_entries.id", ondelete="CASCADE"), index=True
    )
    version: Mapped[int]
    taken_at: Mapped[CreatedAt]

    entry: Mapped[Entry] = relationship(lazy="selectin")
