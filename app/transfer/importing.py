"""From an export to a new study. A refusal undoes the transaction."""

from sqlalchemy import delete, insert
from sqlalchemy.orm import Session

from app.accounts.models import User
from app.document.kinds import KINDS
from app.history.models import ReviewStep, Revision
from app.language.errors import refusal
from app.language.messages import Message
from app.platform.database import now
from app.platform.processes.uploads import Reader, read_here
from app.studies.access import OpenStudy
from app.studies.comments import Comment, Thread
from app.studies.editing import header_of
from app.studies.models import ChangeRecord, Role, StudyRecord
from app.studies.service import create_study
from app.studies.storage import Keys, element_keys
from app.transfer.checking import UNFITTING, Export, about, read_export
from app.transfer.contents import Data, RevisionItem, ThreadItem
from app.transfer.people import Arriving
from app.transfer.workshops import import_workshop


def import_study(
    session: Session, content: bytes, *, owner: User, address: str, read: Reader = read_here
) -> StudyRecord:
    export = read(read_export, content)
    contents, study = export.contents, export.study
    record = create_study(session, study, owner=owner)
    record.version, record.created_at = contents.version + 1, contents.created_at
    opened, people = OpenStudy(session, record, Role.OWNER, owner), Arriving(session, contents.people)
    _write_history(opened, export, people)
    for revision in contents.revisions:
        with about(Message("Revision {number}", number=revision.number)):
            session.add(_revision(revision, record, people))
    keys = element_keys(session, record)
    for number, thread in enumerate(contents.threads, start=1):
        with about(Message("Thread {number}", number=number)):
            session.add(_thread(thread, opened, keys, people))
    by_place = {place: keys[key] for place, key in enumerate(study.index, start=1)}
    for workshop in contents.workshops:
        with about(Message("Workshop “{title}”", title=workshop.title)):
            import_workshop(opened, workshop, by_place, people, address=address)
    session.flush()
    return record


def _write_history(opened: OpenStudy, export: Export, people: Arriving) -> None:
    rows: list[Data] = []
    for change in export.history:
        with about(Message("Change {number}", number=change.version)):
            row = change.model_dump(include={"version", "at", "summary", "kind", "before", "after"})
            rows.append(row | {"user_id": people[change.by].id})
    # The one line that this server vouches for: who brought the rest, and when.
    summary = Message(
        "Imported the study and all earlier changes from a file ({sum})", sum=export.checksum[:12]
    )
    header = header_of(opened.document).data()
    arrival = {"version": opened.record.version, "at": now(), "summary": summary.data(), "kind": None}
    rows.append(arrival | {"user_id": opened.user.id, "before": header, "after": header})
    opened.session.execute(delete(ChangeRecord).filter_by(study_id=opened.record.id))
    opened.session.execute(insert(ChangeRecord), [row | {"study_id": opened.record.id} for row in rows])


def _revision(item: RevisionItem, record: StudyRecord, people: Arriving) -> Revision:
    return Revision(
        study_id=record.id,
        author=people[item.by],
        reviewer=None if item.reviewer is None else people[item.reviewer],
        steps=[
            ReviewStep(
                user_id=people[step.by].id, signed=people[step.by].name, **step.model_dump(exclude={"by"})
            )
            for step in item.steps
        ],
        **{name: value for name, value in item if name not in ("by", "reviewer", "steps")},
    )


def _thread(item: ThreadItem, opened: OpenStudy, keys: Keys, people: Arriving) -> Thread:
    kind = KINDS.get(item.kind or "")
    is_lost = item.present_tag and not (kind and opened.document.find(kind, item.present_tag))
    if (
        is_lost
        or (item.kind is not None and not kind)
        or (item.resolver is None) != (item.resolved_at is None)
    ):
        raise refusal(UNFITTING)
    return Thread(
        study_id=opened.record.id,
        element_id=keys[kind.namespace, item.present_tag] if kind and item.present_tag else None,
        resolved_by=None if item.resolver is None else people[item.resolver].id,
        comments=[Comment(author_id=people[one.by].id, text=one.text, at=one.at) for one in item.comments],
        **item.model_dump(include={"kind", "tag", "resolved_at"}),
    )
