"""Starting, answering and resolving threads. Anyone who may read a study may take part."""

from pydantic import Field
from sqlalchemy import Select, select

from app.document.fields import FilledText, Id, Line, Part
from app.document.kinds import KINDS
from app.language.errors import refusal
from app.language.messages import Message
from app.platform.database import now
from app.platform.errors import ForbiddenError, NotFoundError
from app.platform.web import live
from app.runs.service import study_topic
from app.studies.access import OpenStudy
from app.studies.comments import Comment, Thread
from app.studies.editing import element_in
from app.studies.storage import element_keys


class Remark(Part):
    text: FilledText


class NewThread(Remark):
    kind: Line | None = Field(None, description="The element's list, such as `events`. Left out: the study.")
    element: Id | None = None


def threads_of(opened: OpenStudy, kind: str | None = None, element_id: str | None = None) -> Select[Thread]:
    query = select(Thread).where(Thread.study_id == opened.record.id)
    if kind and element_id:
        query = query.where(Thread.kind == kind, Thread.present_tag == element_id)
    return query.order_by(Thread.resolved_at.is_not(None), Thread.id.desc())


def _thread(opened: OpenStudy, thread_id: int) -> Thread:
    thread = opened.session.scalar(threads_of(opened).where(Thread.id == min(thread_id, 2**62)))
    if thread is None:
        raise NotFoundError
    return thread


def _say(opened: OpenStudy, thread: Thread, text: str) -> Thread:
    if opened.record.example:
        raise ForbiddenError(Message("An example takes no comments. Copy it first."))
    thread.comments.append(Comment(author=opened.user, text=text.strip()))
    opened.session.add(thread)
    return _saved(opened, thread)


def _saved(opened: OpenStudy, thread: Thread) -> Thread:
    opened.check_not_archived()
    opened.session.flush()
    live.announce(opened.session, study_topic(opened.record.id))
    return thread


def start(opened: OpenStudy, new: NewThread) -> Thread:
    thread = Thread(study_id=opened.record.id, kind=new.kind, tag=new.element)
    if new.kind is not None or new.element is not None:
        if new.kind not in KINDS or new.element is None:
            raise refusal(
                Message("Name an element and its list, which is one of: {lists}.", lists=", ".join(KINDS)),
                "kind",
            )
        kind = KINDS[new.kind]
        element = element_in(opened.document, kind, new.element)
        thread.element_id = element_keys(opened.session, opened.record).get((kind.namespace, element.id))
    return _say(opened, thread, new.text)


def reply(opened: OpenStudy, thread_id: int, remark: Remark) -> Thread:
    """It opens a resolved thread again."""
    thread = _thread(opened, thread_id)
    thread.resolver = thread.resolved_at = None
    return _say(opened, thread, remark.text)


def may_resolve(opened: OpenStudy, thread: Thread) -> bool:
    return opened.can_edit or (
        opened.visitor is not None and thread.comments[0].author_id == opened.visitor.id
    )


def resolve(opened: OpenStudy, thread_id: int, *, resolved: bool) -> Thread:
    thread = _thread(opened, thread_id)
    if not may_resolve(opened, thread):
        raise ForbiddenError(Message("Only an editor, or whoever started the thread, can resolve it."))
    thread.resolver, thread.resolved_at = (opened.user, now()) if resolved else (None, None)
    return _saved(opened, thread)
