"""Entries of every kind: adding, changing and deleting them, and recording who took which version."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any
from uuid import UUID

from pydantic import Field
from sqlalchemy import Select, bindparam, select
from sqlalchemy.orm import Session

from app.accounts.models import User
from app.document.changes.draft import Draft
from app.document.element import Element, Namespace
from app.document.fields import LONGEST_LINE, LONGEST_TEXT, FilledLine, Line, Part, Text
from app.document.kinds import KINDS, kind_of
from app.document.study import FORMAT, Study
from app.document.validation import parse_study
from app.language.folding import folded
from app.language.messages import Message, _, current_language
from app.library.models import SHELVES, Copy, Entry
from app.platform.database import now
from app.platform.errors import ConflictError, ForbiddenError, NotFoundError
from app.studies.access import OpenStudy
from app.studies.editing import StaleError
from app.studies.storage import element_keys
from app.studies.storage.tables import elements

_MOST_WORDS = 12


class Label(Part):
    title: FilledLine
    description: Text = Field("", description="When it applies.")
    credit: Line = Field("", description="Where its content and figures come from.")


def entries(search: str = "", shelf: str = "") -> Select[Entry]:
    """Every word of `search` must occur. Of what ships in each language, only the reader's is listed."""
    query = select(Entry).where(Entry.language.is_(None) | (Entry.language == current_language()))
    if shelf in SHELVES:
        query = query.where(Entry.kind.in_(SHELVES[shelf][1]))
    for word in folded(search[:LONGEST_LINE].replace("\0", "")).split()[:_MOST_WORDS]:
        query = query.where(Entry.words.contains(word, autoescape=True))
    return query.order_by(Entry.author_id.is_(None), Entry.kind.desc(), Entry.words, Entry.number)


def replaceable(session: Session, user: User, kind: str) -> Sequence[Entry]:
    mine = Entry.author_id.is_not(None) if user.is_admin else Entry.author_id == user.id
    return session.scalars(entries().where(mine, Entry.kind == kind)).all()


def entry_with(session: Session, entry_id: UUID, *, locked: bool = False) -> Entry:
    entry = session.get(Entry, entry_id, with_for_update=locked or None, populate_existing=locked)
    if entry is None:
        raise NotFoundError(Message("This entry is not in the library."))
    return entry


def entry_as_seen(session: Session, entry_id: UUID, seen: int | None) -> Entry:
    entry = entry_with(session, entry_id, locked=True)
    if seen not in (None, entry.version):
        raise ConflictError(Message("The entry has changed since you opened it. Check its values again."))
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


def fragment_of(title: str, elements: Sequence[Element]) -> Study:
    """Read as a study, it is refused if it names anything outside itself."""
    lists: dict[str, Any] = {}
    for element in elements:
        lists.setdefault(kind_of(element).key, []).append(element.data())
    return parse_study({"format": FORMAT, "title": title} | lists)


def write(
    session: Session,
    entry: Entry,
    label: Label,
    main: Element,
    *others: Element,
    mission_time: float | None = None,
) -> Entry:
    """Fills a new entry, or makes the next version of a stored one if anything differs."""
    fields = {name: getattr(label, name) for name in Label.model_fields}
    names = (text for element in (main, *others) for text in (element.id, element.name))
    entry.words = folded(" ".join([*fields.values(), *names]))
    fragment = fragment_of(label.title, (main, *others)).replacing(mission_time=mission_time).data()
    fields |= {"kind": kind_of(main).key, "element": main.id, "fragment": fragment}
    if any(getattr(entry, name) != value for name, value in fields.items()):
        for name, value in fields.items():
            setattr(entry, name, value)
        entry.version, entry.updated_at = (entry.version or 0) + 1, now()
        session.add(entry)
        session.flush()
    return entry


def offered(entry: Entry) -> Study:
    """The entry's contents as a study takes them: the main element's note says where they come from."""
    origin = _("From the library: “{title}”, version {version}.", title=entry.title, version=entry.version)
    draft, main = Draft(entry.study), entry.main
    draft.alter(main, note=f"{origin} {entry.credit}\n{main.note}".strip()[:LONGEST_TEXT])
    return draft.study


def record_copy(
    opened: OpenStudy,
    entry: Entry,
    ids: Mapping[tuple[Namespace, str], str],
    shared: Collection[tuple[Namespace, str]] = (),
    earlier: Sequence[dict[str, Any]] = (),
) -> None:
    """`ids` leads from the entry's ids to the study's."""
    keys = element_keys(opened.session, opened.record)
    links = [
        {"namespace": space, "id": tag, "key": keys[space, own], "shared": (space, tag) in shared}
        for (space, tag), own in ids.items()
    ]
    space = KINDS[entry.kind].namespace
    taken = {"entry": entry, "version": entry.version, "fragment": offered(entry).data(), "links": links}
    key = keys[space, ids[space, entry.element]]
    opened.session.merge(Copy(element_id=key, earlier=list(earlier), declined=None, taken_at=now(), **taken))
    opened.session.flush()


_ANY_COPY = (
    select(Copy.element_id)
    .join(elements, elements.c.id == Copy.element_id)
    .where(elements.c.study_id == bindparam("study"))
    .limit(1)
)


def has_copies(opened: OpenStudy) -> bool:
    return opened.session.scalar(_ANY_COPY, {"study": opened.record.id}) is not None


def copies_in(opened: OpenStudy) -> list[tuple[Element, Copy]]:
    query = select(elements.c.kind, elements.c.tag, Copy).join(Copy, Copy.element_id == elements.c.id)
    rows = opened.session.execute(
        query.where(elements.c.study_id == opened.record.id).order_by(Copy.taken_at)
    )
    found = [(opened.document.find(KINDS[kind], tag), copy) for kind, tag, copy in rows]
    return [(element, copy) for element, copy in found if element is not None]
