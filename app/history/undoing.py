"""Undoing an edit, and walking back and forth through one's own."""

from collections.abc import Collection, Sequence
from typing import Any, Literal

from sqlalchemy import select, tuple_, update

from app.document.changes.reverting import OverwrittenError, fields_taken_back, in_earlier_order
from app.document.element import Element
from app.document.kinds import KINDS
from app.document.parsing import parse
from app.document.study import Header
from app.document.validation import check_study, parse_element
from app.language.errors import InputError
from app.language.messages import Message
from app.library.updates import reverse_updates
from app.platform.errors import ConflictError, NotFoundError
from app.studies.access import OpenStudy
from app.studies.comments import Thread
from app.studies.editing import Edit, editing, header_of
from app.studies.models import ChangeRecord
from app.studies.storage.tables import elements

Direction = Literal["undo", "redo"]

_OVERWRITTEN = Message("It has changed again since. Undo the later change first.")
_NOTHING: dict[Direction, Message] = {
    "undo": Message("You have no change to undo in this study."),
    "redo": Message("You have no change to redo in this study."),
}


class BlockedError(ConflictError):
    """A later edit stands in the way. `current` names the change, so that it can be passed over."""

    def __init__(self, cause: Message, subject: Message | None, version: int) -> None:
        super().__init__(cause, subject)
        self.current = {"version": version}


def undo(opened: OpenStudy, version: int) -> None:
    """Anyone's edit. As a new edit, so that the record keeps both. Later changes to other fields stay."""
    with editing(opened) as edit:
        _take_back(opened, edit, version)
    _follow(opened, version)


def walk(opened: OpenStudy, direction: Direction, passing: Collection[int] = ()) -> None:
    """One step through the visitor's own edits, passing over some."""
    with editing(opened) as edit:
        # Under the study's lock, so that two presses at once take two steps.
        stack = _stacks(opened)[direction]
        if (version := next((one for one in reversed(stack) if one not in passing), None)) is None:
            raise ConflictError(_NOTHING[direction])
        _take_back(opened, edit, version)
        if direction == "redo":
            edit.summary = Message("Redid change {number}", number=stack[version])
    _follow(opened, version)


def _follow(opened: OpenStudy, version: int) -> None:
    """What is kept beside the document."""
    reverse_updates(opened, range(version, version + 1))
    # An element that is back has its comments again.
    orphans = update(Thread).where(Thread.study_id == opened.record.id, Thread.element_id.is_(None))
    deleted = select(ChangeRecord.kind, ChangeRecord.before["id"].as_string()).filter_by(
        study_id=opened.record.id, version=version
    )
    opened.session.execute(
        orphans.where(
            tuple_(Thread.kind, Thread.tag).in_(deleted.where(ChangeRecord.after.is_(None))),
            tuple_(elements.c.study_id, elements.c.kind, elements.c.tag)
            == tuple_(Thread.study_id, Thread.kind, Thread.tag),
        ).values(element_id=elements.c.id),
        execution_options={"synchronize_session": False},
    )


def _stacks(opened: OpenStudy) -> dict[Direction, dict[int, int | None]]:
    """The edits that each direction would take back, oldest first, each with the one that it took back."""
    query = select(ChangeRecord.version, ChangeRecord.reverts).distinct()
    query = query.filter_by(study_id=opened.record.id, user_id=opened.user.id).where(ChangeRecord.version > 1)
    done: dict[int, int | None] = {}
    undone: dict[int, int | None] = {}
    for version, reverts in opened.session.execute(query.order_by(ChangeRecord.version)):
        if reverts in done:
            del done[reverts]
            undone[version] = reverts
            continue
        if reverts in undone:
            del undone[reverts]
        else:
            undone.clear()
        done[version] = reverts
    return {"undo": done, "redo": undone}


def _take_back(opened: OpenStudy, edit: Edit, version: int) -> None:
    query = select(ChangeRecord).filter_by(study_id=opened.record.id, version=version)
    records = opened.session.scalars(query.order_by(ChangeRecord.id)).all()
    if not records or version == 1:
        raise NotFoundError(Message("There is no change {number} to undo.", number=version))
    edit.summary, edit.reverts = Message("Undid change {number}", number=version), version
    try:
        _revert(edit, records)
        check_study(edit.study)
    except BlockedError:
        raise
    except OverwrittenError:
        raise BlockedError(_OVERWRITTEN, Message("The order of the rows"), version) from None
    except InputError as error:
        cause = Message("A later change rests on it. {flaw}", flaw=error.flaws[0].as_message())
        raise BlockedError(cause, None, version) from None
    if edit.study.hash == edit.original.hash:
        raise BlockedError(
            Message("Nothing of change {number} is left to undo.", number=version), None, version
        )


def _revert(edit: Edit, records: Sequence[ChangeRecord]) -> None:
    steps: list[tuple[Element | None, Element | None]] = []
    for record in records:
        if record.kind is None:
            edit.describe(parse(Header, _earlier(record, header_of(edit.study), Message("The study"))))
            continue
        kind = KINDS[record.kind]
        if record.after is None:
            steps.append((parse_element(kind, record.before), None))
            continue
        present = edit.study.find(kind, record.after["id"])
        earlier = _earlier(record, present, kind.subject(record.after["id"]))
        steps.append((earlier and parse_element(kind, earlier), present))
    edit.revert(steps)
    if orders := records[0].orders:
        edit.study = in_earlier_order(edit.study, orders)


def _earlier(record: ChangeRecord, present: Element | Header | None, subject: Message) -> Any:
    """What is there now, less this record's part in it; None if the record added it."""
    if present is not None:
        # Read again, since an earlier release may have written the same thing in another way.
        before, after = (
            side and type(present).model_validate(side).data() for side in (record.before, record.after)
        )
        if present.data() == after:
            return before
        if before and after:
            try:
                return fields_taken_back(before, after, present.data())
            except OverwrittenError:
                pass
    raise BlockedError(_OVERWRITTEN, subject, record.version)
