"""From an export, which anyone may have written, to a new study. A refusal undoes the transaction."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from pydantic import BaseModel
from sqlalchemy import delete, insert
from sqlalchemy.orm import Session

from app.accounts.models import User
from app.calculation.result import Result
from app.document.faults import parse
from app.document.kinds import KINDS
from app.document.study import Header
from app.document.validation import parse_element, parse_study
from app.history.models import ReviewStep, Revision
from app.history.revisions import seal
from app.language.errors import Fault, InputError, refusal
from app.language.messages import Message
from app.platform.database import now
from app.studies.access import OpenStudy
from app.studies.comments import Comment, Thread
from app.studies.editing import header_of
from app.studies.models import ChangeRecord, Role, StudyRecord
from app.studies.service import create_study
from app.studies.storage import Keys, element_keys
from app.transfer.contents import ChangeItem, Contents, Data, RevisionItem, ThreadItem
from app.transfer.frozen import is_readable, is_result_of
from app.transfer.packing import unpack
from app.transfer.people import Arriving
from app.transfer.wording import check_message
from app.transfer.workshops import import_workshop
from app.workshops.evidence import WorkshopEvidence

_UNFITTING = Message("It does not fit the rest of the file.")


class _Evidence(BaseModel):
    evidence: list[WorkshopEvidence]


@contextmanager
def _about(subject: Message) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(Fault(error.faults[0].as_message(), subject=subject)) from None


def _refuse_repeats(ids: Sequence[object], where: str) -> None:
    if len(set(ids)) < len(ids):
        raise refusal(Message("One is listed twice."), where)


def import_study(session: Session, content: bytes, *, owner: User, address: str) -> StudyRecord:
    envelope = unpack(content)
    contents = envelope.contents
    study = parse_study(contents.document)
    _refuse_repeats([revision.number for revision in contents.revisions], "revisions")
    _refuse_repeats([workshop.id for workshop in contents.workshops], "workshops")
    record = create_study(session, study, owner=owner)
    record.version, record.created_at = contents.version + 1, contents.created_at
    opened, people = OpenStudy(session, record, Role.OWNER, owner), Arriving(session, contents.people)
    _write_history(opened, contents, people, envelope.sha256)
    for revision in contents.revisions:
        with _about(Message("Revision {number}", number=revision.number)):
            session.add(_revision(revision, record, people))
    keys = element_keys(session, record)
    for number, thread in enumerate(contents.threads, start=1):
        with _about(Message("Thread {number}", number=number)):
            session.add(_thread(thread, opened, keys, people))
    by_place = {place: keys[key] for place, key in enumerate(study.index, start=1)}
    for workshop in contents.workshops:
        with _about(Message("Workshop “{title}”", title=workshop.title)):
            import_workshop(opened, workshop, by_place, people, address=address)
    session.flush()
    return record


def _side(kind: str | None, data: Data | None) -> Data | None:
    if data is None:
        return None
    return (parse_element(KINDS[kind], data) if kind else parse(Header, data)).data()


def _change(change: ChangeItem, people: Arriving) -> Data:
    sides = (change.before is not None) + (change.after is not None)
    is_whole = (change.version == 1 or sides == 2) if change.kind is None else change.kind in KINDS and sides
    if not is_whole:
        raise refusal(_UNFITTING)
    if change.summary is not None:
        check_message(change.summary)
    return change.model_dump(include={"version", "at", "summary", "kind"}) | {
        "user_id": people[change.by].id,
        "before": _side(change.kind, change.before),
        "after": _side(change.kind, change.after),
    }


def _write_history(opened: OpenStudy, contents: Contents, people: Arriving, checksum: str) -> None:
    rows: list[Data] = []
    for change in contents.history:
        with _about(Message("Change {number}", number=change.version)):
            if not (rows[-1]["version"] if rows else 1) <= change.version <= contents.version:
                raise refusal(_UNFITTING)
            rows.append(_change(change, people))
    # The one line that this server vouches for: who brought the rest, and when.
    summary = Message("Imported the study and all earlier changes from a file ({sum})", sum=checksum[:12])
    header = header_of(opened.document).data()
    arrival = {"version": opened.record.version, "at": now(), "summary": summary.data(), "kind": None}
    rows.append(arrival | {"user_id": opened.user.id, "before": header, "after": header})
    opened.session.execute(delete(ChangeRecord).filter_by(study_id=opened.record.id))
    opened.session.execute(insert(ChangeRecord), [row | {"study_id": opened.record.id} for row in rows])


def _revision(item: RevisionItem, record: StudyRecord, people: Arriving) -> Revision:
    # Documents and results are cached by these hashes for every study, so a false one must never get in.
    sealed = None if item.result is None else seal(item.document, item.result, item.evidence)
    study = parse_study(item.document)
    if study.hash != item.document_hash or sealed != item.hash:
        raise refusal(Message("Its contents do not match its hash."))
    is_approved = item.state == "approved"
    if (
        item.version >= record.version
        or (sealed is None and item.state != "draft")
        or is_approved != (item.approved_at is not None)
        or (is_approved and (item.reviewer is None or not item.steps or item.steps[-1].action != "approved"))
    ):
        raise refusal(_UNFITTING)
    if not is_readable(parse(_Evidence, {"evidence": item.evidence}).evidence):
        raise refusal(_UNFITTING)
    if item.result is not None:
        if not is_result_of(result := parse(Result, item.result), study):
            raise refusal(_UNFITTING)
        for problem in result.problems:
            check_message(dict(problem))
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
        raise refusal(_UNFITTING)
    return Thread(
        study_id=opened.record.id,
        element_id=keys[kind.namespace, item.present_tag] if kind and item.present_tag else None,
        resolved_by=None if item.resolver is None else people[item.resolver].id,
        comments=[Comment(author_id=people[one.by].id, text=one.text, at=one.at) for one in item.comments],
        **item.model_dump(include={"kind", "tag", "resolved_at"}),
    )
