import uuid
from typing import Any

from sqlalchemy import JSON, ForeignKey, Identity
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.accounts.models import User, UserKey
from app.document.element import Element
from app.document.kinds import KINDS
from app.document.study import Study
from app.language.messages import Message
from app.platform.database import Base, CreatedAt

# How entries are browsed, by their main element's list.
SHELVES = {
    "factors": (Message("RIFs"), ("factors",)),
    "data": (Message("Failure data"), ("events", "parameters", "experience")),
    "barriers": (Message("Barriers"), ("barriers",)),
    "missions": (Message("Missions"), ("missions",)),
}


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
    # Its texts, tags and names, folded for searching.
    words: Mapped[str] = mapped_column(server_default="")
    # Set for an entry that ships in each language.
    language: Mapped[str | None]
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

    @property
    def shelf(self) -> str:
        return next(key for key, (_name, kinds) in SHELVES.items() if self.kind in kinds)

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
    # That version's contents, from which to tell the library's changes from the study's.
    fragment: Mapped[dict[str, Any]] = mapped_column(JSON, deferred=True)
    # For each of its elements: `namespace`, `id`, the `key` of the study's, and whether that was `shared`.
    links: Mapped[list[dict[str, Any]]] = mapped_column(JSON)
    # For each update or reversal, oldest first: the study's `edit`, and the three fields above before it.
    earlier: Mapped[list[dict[str, Any]]] = mapped_column(JSON, deferred=True, server_default="[]")
    # A later version that the study chose not to take.
    declined: Mapped[int | None]
    taken_at: Mapped[CreatedAt]

    entry: Mapped[Entry] = relationship(lazy="selectin")

    @property
    def is_outdated(self) -> bool:
        return self.entry.version not in (self.version, self.declined)
