"""Comment threads."""

from collections.abc import Callable
from datetime import datetime

from pydantic import BaseModel, Field

from app.document.fields import Id, Line, Part
from app.history import discussing
from app.history.addresses import Number
from app.platform.web.api import Page, Paging, api_router
from app.studies.access import Viewing
from app.studies.comments import Thread

router = api_router("Comments")


class Said(BaseModel):
    by: str
    at: datetime
    text: str


class ThreadDetail(BaseModel):
    id: int
    kind: str | None
    element: str | None = Field(description="Its id now, or its first one if it has been deleted.")
    resolved_by: str | None
    resolved_at: datetime | None
    comments: list[Said]

    @classmethod
    def of(cls, thread: Thread, named: Callable[[str], str] = str) -> "ThreadDetail":
        return cls(
            id=thread.id,
            kind=thread.kind,
            element=thread.present_tag or thread.tag,
            resolved_by=named(thread.resolver.name) if thread.resolver else None,
            resolved_at=thread.resolved_at,
            comments=[Said(by=named(one.author.name), at=one.at, text=one.text) for one in thread.comments],
        )


class Resolution(Part):
    resolved: bool


@router.get("/studies/{study_id}/threads")
def list_threads(
    opened: Viewing, paging: Paging, kind: Line | None = None, element: Id | None = None
) -> Page[ThreadDetail]:
    threads, rest = paging.of_query(opened.session, discussing.threads_of(opened, kind, element), Thread.id)
    return Page(items=[ThreadDetail.of(thread, opened.named) for thread in threads], next=rest)


@router.post("/studies/{study_id}/threads", status_code=201)
def start_thread(opened: Viewing, new: discussing.NewThread) -> ThreadDetail:
    return ThreadDetail.of(discussing.start(opened, new), opened.named)


@router.post("/studies/{study_id}/threads/{thread}/comments", status_code=201)
def add_comment(opened: Viewing, thread: Number, remark: discussing.Remark) -> ThreadDetail:
    return ThreadDetail.of(discussing.reply(opened, thread, remark), opened.named)


@router.patch("/studies/{study_id}/threads/{thread}")
def resolve_thread(opened: Viewing, thread: Number, change: Resolution) -> ThreadDetail:
    return ThreadDetail.of(discussing.resolve(opened, thread, resolved=change.resolved), opened.named)
