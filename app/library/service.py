"""Entries of every kind: adding, changing and deleting them, and recording who took which version."""

from typing import Any
from uuid import UUID

from pydantic import Field
from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from app.accounts.models import User
from app.document.element import Element
from app.document.fields import FilledLine, Line, Part, Text
from app.document.kinds import KINDS, kind_of
from app.document.study import FORMAT
from app.document.validation import parse_study
from app.language.messages import Message
from app.library.models import Copy, Entry
from app.platform.database import now
from app.platform.errors import ForbiddenError, NotFoundError
from app.studies.access import OpenStudy
from app.studies.editing import StaleError
from app.studies.storage import element_keys
from app.studies.tables import elements


class Label(Part):
    title: FilledLine
    description: Text = Field("", description="When it applies.")
    credit: Line = Field("", description="Where its content and figures come from.")


def entries() -> Select[Entry]:
    return select(Entry).order_by(Entry.title, Entry.number)


def entry_with(session: Session, entry_id: UUID, *, locked: bool = False) -> Entry:
    entry = session.get(Entry, entry_id, with_for_update=locked or None, populate_existing=locked)
    if entry is None:
        raise NotFoundError(Message("This entry is not in the library."))
    return entry


def entry_to_change(session: Session, entry_id: UUID, user: User, *, seen: int | None = None) -> Entry:
    entry = entry_with(session, entry_id, locked=True)
    if entry.author_id is None:
        raise ForbiddenError(Message("This entry ships with Parapet. Save a copy of your own to change it."))
    if not entry.may_be_changed_by(user):
        raise ForbiddenError(Message("Only its author or an administrator can change this entry."))
    if seen not in (None, entry.version):
        subject = Message("Entry “{title}”", title=entry.title)
        raise StaleError(subject, label_of(entry).data() | {"version": entry.version})
    return entry


def label_of(entry: Entry) -> Label:
    return Label(title=entry.title, description=entry.description, credit=entry.credit)


def write(session: Session, entry: Entry, label: Label, main: Element, *others: Element) -> Entry:
    """Fills a new entry, or makes the next version of a stored one if anything differs."""
    lists: dict[str, Any] = {}
    for element in (main, *others):
        lists.setdefault(kind_of(element).key, []).append(element.data())
    # Read as a study, it is refused if it names anything outside itself.
    fragment = parse_study({"format": FORMAT, "title": label.title} | lists).data()
    fields = {name: getattr(label, name) for name in Label.model_fields}
    fields |= {"kind": kind_of(main).key, "element": main.id, "fragment": fragment}
    if any(getattr(entry, name) != value for name, value in fields.items()):
        for name, value in fields.items():
            setattr(entry, name, value)
        entry.version, entry.updated_at = (entry.version or 0) + 1, now()
        session.add(entry)
        session.flush()
    return entry


def record_copy(opened: OpenStudy, entry: Entry, element: Element) -> None:
    key = element_keys(opened.session, opened.record)[kind_of(element).namespace, element.id]
    opened.session.add(Copy(element_id=key, entry_id=entry.id, version=entry.version))
    opened.session.flush()


def copies_in(opened: OpenStudy) -> list[tuple[Element, Copy]]:
    query = select(elements.c.kind, elements.c.tag, Copy).join(Copy, Copy.element_id == elements.c.id)
    rows = opened.session.execute(
        query.where(elements.c.study_id == opened.record.id).order_by(Copy.taken_at)
    )
    found = [(opened.document.find(KINDS[kind], tag), copy) for kind, tag, copy in rows]
    return [(element, copy) for element, copy in found if element is not None]
