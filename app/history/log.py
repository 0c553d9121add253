"""The record of a study's edits."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby
from typing import Any

from pydantic import BaseModel
from sqlalchemy import func, or_, select
from sqlalchemy.orm import joinedload

from app.document.changes.differences import Renames, in_words
from app.document.element import Namespace
from app.document.kinds import KINDS, Kind
from app.document.study import Header, Study
from app.language.messages import Message, _
from app.studies.access import OpenStudy
from app.studies.models import ChangeRecord

MOST_PARTS_SHOWN = 30


class Part(BaseModel):
    """What an edit did to one element; with no kind, to the study's title and description."""

    kind: str | None
    id: str | None
    words: list[str]
    before: dict[str, Any] | None
    after: dict[str, Any] | None


class Entry(BaseModel):
    version: int
    by: str
    at: datetime
    summary: str | None
    parts: list[Part]
    more: int = 0


def _read(record: ChangeRecord, data: dict[str, Any] | None) -> Any:
    return (
        None if data is None else (KINDS[record.kind].model if record.kind else Header).model_validate(data)
    )


def words_for(study: Study, before: BaseModel | None, after: BaseModel | None) -> list[str]:
    if before is None or after is None:
        return [_("Added") if before is None else _("Deleted")]
    return in_words(study, before, after)


def _part(study: Study, record: ChangeRecord) -> Part:
    words = words_for(study, _read(record, record.before), _read(record, record.after))
    element_id = (record.after or record.before or {}).get("id")
    return Part(kind=record.kind, id=element_id, words=words, before=record.before, after=record.after)


def entries(
    opened: OpenStudy,
    *,
    before: int | None,
    limit: int,
    element: tuple[Kind, str] | None = None,
    most: int | None = MOST_PARTS_SHOWN,
) -> list[Entry]:
    """Newest first. `element` keeps to one element, under any of the ids that it has had."""
    ours = [ChangeRecord.study_id == opened.record.id]
    if element is not None:
        ids = _ids_of(opened, *element)
        named = (side["id"].as_string().in_(ids) for side in (ChangeRecord.before, ChangeRecord.after))
        ours += [ChangeRecord.kind == element[0].key, or_(*named)]
    versions = select(ChangeRecord.version).where(*ours, ChangeRecord.version < (before or 2**62)).distinct()
    wanted = ChangeRecord.version.in_(versions.order_by(ChangeRecord.version.desc()).limit(limit))
    place = func.row_number().over(partition_by=ChangeRecord.version, order_by=ChangeRecord.id).label("place")
    size = func.count().over(partition_by=ChangeRecord.version).label("size")
    ranked = select(ChangeRecord.id, place, size).where(*ours, wanted).subquery()
    query = (
        select(ChangeRecord, ranked.c.size)
        .join(ranked, ranked.c.id == ChangeRecord.id)
        .where(ranked.c.place <= (most or 2**30))
    )
    rows = opened.session.execute(
        query.options(joinedload(ChangeRecord.user)).order_by(ChangeRecord.version.desc(), ChangeRecord.id)
    )
    found = []
    for version, group in groupby(rows, key=lambda row: row[0].version):
        records, sizes = zip(*group, strict=True)
        first = records[0]
        parts = [
            _part(opened.document, record)
            for record in records
            if version > 1 and record.before != record.after
        ]
        summary = str(Message.from_data(first.summary)) if first.summary else None
        found.append(
            Entry(
                version=version,
                by=opened.named(first.user.name),
                at=first.at,
                summary=summary,
                parts=parts,
                more=sizes[0] - len(records),
            )
        )
    return found


@dataclass(frozen=True)
class _Fate:
    kind: str
    old: str
    new: str | None


def _fates(opened: OpenStudy, after: int, up_to: int) -> Sequence[_Fate]:
    """The renamings and deletions between two versions, in order."""
    old, new = (side["id"].as_string() for side in (ChangeRecord.before, ChangeRecord.after))
    query = select(ChangeRecord.kind, old, new).where(ChangeRecord.study_id == opened.record.id)
    query = query.where(
        ChangeRecord.version > after,
        ChangeRecord.version <= up_to,
        old.is_distinct_from(new),
        old.is_not(None),
    )
    return [_Fate(*row) for row in opened.session.execute(query.order_by(ChangeRecord.id))]


def _ids_of(opened: OpenStudy, kind: Kind, element_id: str) -> list[str]:
    ids = [element_id]
    for fate in reversed(_fates(opened, 0, opened.record.version)):
        if (fate.kind, fate.new) == (kind.key, ids[-1]):
            ids.append(fate.old)
    return ids


def renames_between(opened: OpenStudy, earlier: int, later: int) -> Renames:
    """From the ids at version `earlier` to those at `later`, which may also come before it."""
    first: dict[tuple[Namespace, str], str] = {}
    found: dict[tuple[Namespace, str], str | None] = {}
    for fate in _fates(opened, min(earlier, later), max(earlier, later)):
        namespace = KINDS[fate.kind].namespace
        is_original = (namespace, fate.old) in first or (namespace, fate.old) not in found
        origin = first.pop((namespace, fate.old), fate.old)
        if is_original:
            found[namespace, origin] = fate.new
            if fate.new is not None:
                first[namespace, fate.new] = origin
    if earlier <= later:
        return found
    return {(namespace, new): old for (namespace, old), new in found.items() if new is not None}


def latest(opened: OpenStudy, most: int | None = None) -> Entry:
    return entries(opened, before=opened.record.version + 1, limit=1, most=most)[0]
