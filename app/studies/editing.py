"""The one way in which a stored study changes: lock, draft, check, store, record, recalculate."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from sqlalchemy import insert, select

from app.document.changes.draft import Draft
from app.document.changes.measures import check_statuses
from app.document.changes.merging import merged
from app.document.changes.reverting import rearranged
from app.document.element import Element
from app.document.kinds import Kind, kind_of
from app.document.parsing import parse
from app.document.study import Header, Study
from app.document.validation import parse_element
from app.language.messages import Message
from app.platform.database import now
from app.platform.errors import ConflictError, NotFoundError
from app.runs.service import recalculate
from app.studies import storage
from app.studies.access import OpenStudy
from app.studies.models import ChangeRecord


class StaleError(ConflictError):
    """The edit was made on a version that someone has since changed.

    `current` is what is stored. `yours`, if known, is what would be if the edit were made again.
    """

    def __init__(
        self, subject: Message, current: dict[str, Any], yours: dict[str, Any] | None = None
    ) -> None:
        super().__init__(
            Message("Someone changed this after you opened it. Your change is not saved."), subject
        )
        self.current = current
        self.yours = yours


def header_of(study: Study) -> Header:
    return Header.model_construct(**{name: getattr(study, name) for name in Header.model_fields})


def element_in(study: Study, kind: Kind, element_id: str) -> Element:
    if (element := study.find(kind, element_id)) is None:
        raise NotFoundError(Message("{subject} is not in this study.", subject=kind.subject(element_id)))
    return element


class Edit(Draft):
    def __init__(self, opened: OpenStudy) -> None:
        super().__init__(opened.document)
        self._opened = opened
        # What the edit was, where its changes alone would not say.
        self.summary: Message | None = None
        self.reverts: int | None = None

    def current(self, kind: Kind, element_id: str, *, seen: int | None = None) -> Any:
        """The element, provided that it has not changed since version `seen`."""
        element = element_in(self.study, kind, element_id)
        if seen is not None and not self._version(kind, element_id) <= seen <= self._opened.record.version:
            raise self._stale(kind, element)
        return element

    def patch(
        self, kind: Kind, element_id: str, fields: Mapping[str, Any], *, seen: int | None = None
    ) -> Any:
        """Set some fields, provided that nobody has set one of them otherwise since version `seen`."""
        old = element_in(self.study, kind, element_id)
        new = parse_element(kind, old.data() | dict(fields))
        if seen is not None:
            then, stored = self.as_of(kind, element_id, seen), element_in(self.original, kind, element_id)
            for field in fields:
                theirs = getattr(stored, field)
                if theirs != getattr(new, field) and (then is None or theirs != getattr(then, field)):
                    raise self._stale(kind, old)
        self.replace(old, new)
        return new

    def merge(self, old: Element, start: Element | None, typed: Element) -> Any:
        """Keep what was changed from `start` to `typed`, and what others have changed since `start`."""
        kind = kind_of(old)
        data, clashes = merged(start, old, typed) if start else (typed.data(), True)
        if clashes:
            raise self._stale(kind, old, data)
        self.replace(old, new := parse_element(kind, data))
        return new

    def as_of(self, kind: Kind, element_id: str, version: int) -> Any:
        """The element as it then stood, under whatever id; None if it was not there."""
        if not 0 < version <= self._opened.record.version:
            return None
        if self._version(kind, element_id) <= version:
            return element_in(self.original, kind, element_id)
        first = next(reversed(self._changes_to(kind, element_id, version)), None)
        return first and self._before_change(kind, first)

    def earlier(self, kind: Kind, element_id: str, most: int = 50) -> Iterator[Any]:
        """The states that the element has had before its present one, the latest first."""
        changes = self._changes_to(kind, element_id, 0)[:most]
        return filter(None, (self._before_change(kind, change) for change in changes))

    def describe_as_of(self, header: Header, *, seen: int) -> None:
        """Keep what `header` changes of the header at version `seen`, and what others have changed since."""
        start = self._header_as_of(seen)
        data, clashes = merged(start, header_of(self.study), header) if start else (header.data(), True)
        if clashes:
            raise self._stale_header(data)
        self.describe(parse(Header, data))

    def patch_header(self, fields: Mapping[str, Any], *, seen: int) -> None:
        stored, then = header_of(self.study), self._header_as_of(seen)
        new = Header(**dict(stored) | dict(fields))
        for field in fields:
            if getattr(stored, field) not in (getattr(new, field), getattr(then, field, ...)):
                raise self._stale_header()
        self.describe(new)

    def _header_as_of(self, version: int) -> Header | None:
        record = self._opened.record
        if not 0 < version <= record.version:
            return None
        if record.header_version <= version:
            return header_of(self.original)
        query = select(ChangeRecord.before).filter_by(study_id=record.id, kind=None)
        before = self._opened.session.scalar(
            query.where(ChangeRecord.version > version).order_by(ChangeRecord.id).limit(1)
        )
        return Header.model_validate(before) if before else None

    def _stale_header(self, yours: dict[str, Any] | None = None) -> StaleError:
        current = header_of(self.study).data() | {"version": self._opened.record.version}
        return StaleError(Message("The study"), current, yours)

    def _version(self, kind: Kind, element_id: str) -> int:
        return storage.versions_of(self._opened.session, self._opened.record, kind, [element_id])[element_id]

    def _stale(self, kind: Kind, element: Element, yours: dict[str, Any] | None = None) -> StaleError:
        current = element.data() | {"version": self._version(kind, element.id)}
        return StaleError(kind.subject(element.id), current, yours)

    def _changes_to(self, kind: Kind, element_id: str, after: int) -> list[int]:
        """The records of the element's changes since a version, the latest first, across renamings."""
        ids = (side["id"].as_string() for side in (ChangeRecord.before, ChangeRecord.after))
        query = select(ChangeRecord.id, ChangeRecord.version, *ids).where(
            ChangeRecord.study_id == self._opened.record.id,
            ChangeRecord.kind == kind.key,
            ChangeRecord.version > after,
        )
        found, last = [], None
        for key, version, old_id, new_id in self._opened.session.execute(
            query.order_by(ChangeRecord.id.desc())
        ):
            if new_id == element_id and version != last:
                found.append(key)
                if old_id is None:
                    break
                element_id, last = old_id, version
        return found

    def _before_change(self, kind: Kind, key: int) -> Element | None:
        before = self._opened.session.scalar(select(ChangeRecord.before).filter_by(id=key))
        return kind.model.model_validate(before) if before else None


@contextmanager
def editing(opened: OpenStudy) -> Iterator[Edit]:
    session, record = opened.session, opened.record
    # One edit at a time, or two that are each valid could together make a cycle.
    session.refresh(record, with_for_update={"key_share": True})
    # It may have been archived while this waited for the lock.
    opened.check_not_archived()
    edit = Edit(opened)
    yield edit
    changes = edit.checked_changes()
    # Going back to an earlier state takes the credit back with it.
    if not edit.is_reordered:
        check_statuses(changes)
    history = [(change.kind.key, change.before, change.after) for change in changes]
    old_header, header = header_of(edit.original), header_of(edit.study)
    if not changes and edit.study.hash == edit.original.hash:
        return
    record.version += 1
    record.updated_at = now()
    record.document_hash = edit.study.hash
    described = []
    if header != old_header or not changes:
        record.take_header(header)
        record.header_version = record.version
        described = [(None, old_header, header)]
    storage.write(session, record, changes, edit.study)
    if edit.is_reordered:
        storage.reorder(session, record, edit.study)
    stamp: dict[str, Any] = {
        "summary": edit.summary.data() if edit.summary else None,
        "study_id": record.id,
        "version": record.version,
        "user_id": opened.user.id,
        "at": record.updated_at,
        "reverts": edit.reverts,
        "orders": None,
    }
    rows = [
        stamp | {"kind": kind, "before": before and before.data(), "after": after and after.data()}
        for kind, before, after in (*described, *history)
    ]
    if edit.is_reordered or any(change.after is None for change in changes):
        rows[0]["orders"] = rearranged(edit.original, edit.study, changes) or None
    session.execute(insert(ChangeRecord), rows)
    recalculate(session, record.id, edit.study)
