"""Reading an export, which anyone may have written: all that can be checked without the database."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from pydantic import BaseModel

from app.calculation.result import Result
from app.document.kinds import KINDS
from app.document.parsing import parse
from app.document.study import Header, Study
from app.document.validation import parse_element, parse_study
from app.history.revisions import seal
from app.language.errors import Flaw, InputError, refusal
from app.language.messages import Message
from app.transfer.contents import ChangeItem, Contents, Data, RevisionItem
from app.transfer.frozen import is_readable, is_result_of
from app.transfer.packing import unpack
from app.transfer.wording import check_message
from app.workshops.evidence import WorkshopEvidence

UNFITTING = Message("It does not fit the rest of the file.")


@dataclass(frozen=True)
class Export:
    contents: Contents
    checksum: str
    study: Study
    # The contents' history, with each element as we would store it.
    history: list[ChangeItem]


class _Evidence(BaseModel):
    evidence: list[WorkshopEvidence]


@contextmanager
def about(subject: Message) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(Flaw(error.flaws[0].as_message(), subject=subject)) from None


def read_export(content: bytes) -> Export:
    envelope = unpack(content)
    contents = envelope.contents
    study = parse_study(contents.document)
    _refuse_repeats([revision.number for revision in contents.revisions], "revisions")
    _refuse_repeats([workshop.id for workshop in contents.workshops], "workshops")
    history: list[ChangeItem] = []
    for change in contents.history:
        with about(Message("Change {number}", number=change.version)):
            if not (history[-1].version if history else 1) <= change.version <= contents.version:
                raise refusal(UNFITTING)
            history.append(_change(change))
    for revision in contents.revisions:
        with about(Message("Revision {number}", number=revision.number)):
            _check_revision(revision, contents.version)
    return Export(contents, envelope.sha256, study, history)


def _refuse_repeats(ids: Sequence[object], where: str) -> None:
    if len(set(ids)) < len(ids):
        raise refusal(Message("One is listed twice."), where)


def _side(kind: str | None, data: Data | None) -> Data | None:
    if data is None:
        return None
    return (parse_element(KINDS[kind], data) if kind else parse(Header, data)).data()


def _change(change: ChangeItem) -> ChangeItem:
    sides = (change.before is not None) + (change.after is not None)
    is_whole = (change.version == 1 or sides == 2) if change.kind is None else change.kind in KINDS and sides
    if not is_whole:
        raise refusal(UNFITTING)
    if change.summary is not None:
        check_message(change.summary)
    return change.model_copy(
        update={"before": _side(change.kind, change.before), "after": _side(change.kind, change.after)}
    )


def _check_revision(item: RevisionItem, last_version: int) -> None:
    # Documents and results are cached by these hashes for every study, so a false one must never get in.
    sealed = None if item.result is None else seal(item.document, item.result, item.evidence)
    study = parse_study(item.document)
    if study.hash != item.document_hash or sealed != item.hash:
        raise refusal(Message("Its contents do not match its hash."))
    is_approved = item.state == "approved"
    if (
        item.version > last_version
        or (sealed is None and item.state != "draft")
        or is_approved != (item.approved_at is not None)
        or (is_approved and (item.reviewer is None or not item.steps or item.steps[-1].action != "approved"))
    ):
        raise refusal(UNFITTING)
    if not is_readable(parse(_Evidence, {"evidence": item.evidence}).evidence):
        raise refusal(UNFITTING)
    if item.result is not None:
        if not is_result_of(result := parse(Result, item.result), study):
            raise refusal(UNFITTING)
        for problem in result.problems:
            check_message(dict(problem))
