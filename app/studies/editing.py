"""The one way in which a stored study changes: lock, draft, check, store, record, recalculate."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sqlalchemy import insert

from app.document.changes.draft import Draft
from app.document.changes.measures import check_statuses
from app.document.element import Element
from app.document.kinds import Kind
from app.document.study import Header, Study
from app.language.messages import Message
from app.platform.database import now
from app.platform.errors import ConflictError, NotFoundError
from app.runs.service import recalculate
from app.studies import storage
from app.studies.access import OpenStudy
from app.studies.models import ChangeRecord


class StaleError(ConflictError):
    """The edit was made on a version that someone has since changed. `current` is what is stored."""

    def __init__(self, subject: Message, current: dict[str, Any]) -> None:
        super().__init__(
            Message("Someone changed this after you opened it. Your change is not saved."), subject
        )
        self.current = current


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

    def current(self, kind: Kind, element_id: str, *, seen: int | None = None) -> Any:
        """The element, provided that it has not changed since version `seen`."""
        element = element_in(self.study, kind, element_id)
        if seen is not None:
            opened = self._opened
            version = storage.versions_of(opened.session, opened.record, kind, [element_id])[element_id]
            if not version <= seen <= opened.record.version:
                raise StaleError(kind.subject(element_id), element.data() | {"version": version})
        return element

    def describe_as_of(self, header: Header, *, seen: int) -> None:
        record = self._opened.record
        if not record.header_version <= seen <= record.version:
            raise StaleError(Message("The study"), header_of(self.study).data() | {"version": record.version})
        self.describe(header)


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
    stamp = {
        "summary": edit.summary.data() if edit.summary else None,
        "study_id": record.id,
        "version": record.version,
        "user_id": opened.user.id,
        "at": record.updated_at,
    }
    session.execute(
        insert(ChangeRecord),
        [
            stamp | {"kind": kind, "before": before and before.data(), "after": after and after.data()}
            for kind, before, after in (*described, *history)
        ],
    )
    recalculate(session, record.id, edit.study)
