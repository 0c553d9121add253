"""From a stored study to the contents of its export."""

from typing import Any

from fastapi import Response
from sqlalchemy import select
from sqlalchemy.orm import undefer

from app.history.models import Revision
from app.history.revisions import revision_in
from app.platform.web.templating import download
from app.studies.access import OpenStudy
from app.studies.comments import Thread
from app.studies.models import ChangeRecord
from app.studies.storage import element_keys
from app.transfer.contents import ChangeItem, CommentItem, Contents, RevisionItem, StepItem, ThreadItem
from app.transfer.packing import EXTENSION, MEDIA_TYPE, pack
from app.transfer.people import Leaving
from app.transfer.workshops import export_workshop
from app.workshops.models import Workshop


def _taken(row: object, *names: str) -> dict[str, Any]:
    return {name: getattr(row, name) for name in names}


def export_study(opened: OpenStudy) -> Contents:
    session, record = opened.session, opened.record
    # Edits wait, so that the history ends where the document stands.
    session.refresh(record, with_for_update={"key_share": True})
    study, people = opened.document, Leaving(session)
    keys = element_keys(session, record)
    places = {keys[key]: place for place, key in enumerate(study.index, start=1)}
    changes = session.scalars(select(ChangeRecord).filter_by(study_id=record.id).order_by(ChangeRecord.id))
    history = [
        ChangeItem(
            by=people.place(row.user_id), **_taken(row, "version", "at", "summary", "kind", "before", "after")
        )
        for row in changes.all()
    ]
    frozen = select(Revision).filter_by(study_id=record.id).order_by(Revision.number).options(undefer("*"))
    revisions = [
        _revision(row if row.hash else revision_in(opened, row.number), people)
        for row in session.scalars(frozen).all()
    ]
    threads = session.scalars(select(Thread).filter_by(study_id=record.id).order_by(Thread.id)).all()
    discussed = [_thread(thread, people) for thread in threads]
    workshops = session.scalars(
        select(Workshop).filter_by(study_id=record.id).order_by(Workshop.number)
    ).all()
    held = [export_workshop(session, workshop, places, people) for workshop in workshops]
    return Contents(
        document=study.data(),
        version=record.version,
        created_at=record.created_at,
        people=people.names,
        history=history,
        revisions=revisions,
        threads=discussed,
        workshops=held,
    )


def _revision(revision: Revision, people: Leaving) -> RevisionItem:
    return RevisionItem(
        by=people.place(revision.author_id),
        reviewer=people.place(revision.reviewer_id) if revision.reviewer_id else None,
        steps=[
            StepItem(by=people.place(step.user_id), **_taken(step, "action", "note", "at"))
            for step in revision.steps
        ],
        **_taken(revision, *RevisionItem.model_fields.keys() - {"by", "reviewer", "steps"}),
    )


def _thread(thread: Thread, people: Leaving) -> ThreadItem:
    return ThreadItem(
        resolver=people.place(thread.resolved_by) if thread.resolved_by else None,
        comments=[
            CommentItem(by=people.place(one.author_id), text=one.text, at=one.at) for one in thread.comments
        ],
        **_taken(thread, "kind", "tag", "present_tag", "resolved_at"),
    )


def export_file(opened: OpenStudy) -> Response:
    return download(pack(export_study(opened)), opened.record.title, EXTENSION, MEDIA_TYPE)
