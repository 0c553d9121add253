"""Between the study document and its tables, in the same way for every kind of element."""

import uuid
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from sqlalchemy import (
    ARRAY,
    BigInteger,
    ColumnElement,
    Insert,
    Table,
    Text,
    any_,
    bindparam,
    delete,
    func,
    insert,
    literal,
    select,
)
from sqlalchemy.dialects.postgresql import insert as upsert
from sqlalchemy.orm import Session

from app.calculation.memo import Memo
from app.document.changes.draft import Change, swapped
from app.document.element import Element
from app.document.kinds import KINDS, Kind, kind_of
from app.document.study import FORMAT, Study
from app.studies.models import ChangeRecord, StudyRecord
from app.studies.search_index import write_passages
from app.studies.storage.rows import Data, flatten, unflatten
from app.studies.storage.tables import BY_KIND, LISTS, elements

Keys = dict[tuple[str, str], int]
_BOOKKEEPING = ("id", "owner", "position")

# By content hash, so an entry is right whichever study or transaction put it there.
documents: Memo[Study] = Memo(64)
_FEW_CHANGES = 200
# By study, the version and the hash that this process last saw.
_latest: dict[uuid.UUID, tuple[int, str]] = {}
_MOST_REMEMBERED = 1000


class _ChangedMeanwhileError(Exception):
    pass


def document_of(session: Session, record: StudyRecord) -> Study:
    """The study as of `record`, which is brought up to date if an edit commits during the reading."""

    def read_whole() -> Study:
        if study := _caught_up(session, record):
            return study
        version = record.version
        data = _read(session, record)
        session.refresh(record)
        if record.version != version:
            raise _ChangedMeanwhileError
        return Study.model_validate(data)

    while True:
        try:
            study = documents.get(record.document_hash, read_whole)
        except _ChangedMeanwhileError:
            continue
        if len(_latest) > _MOST_REMEMBERED:
            _latest.clear()
        _latest[record.id] = record.version, record.document_hash
        return study


def _caught_up(session: Session, record: StudyRecord) -> Study | None:
    """From an earlier document, if another process has since changed a few elements in place."""
    version, known = _latest.get(record.id, (0, ""))
    if (study := documents.held(known)) is None:
        return None
    since = (
        select(ChangeRecord.kind, ChangeRecord.after).filter_by(study_id=record.id).order_by(ChangeRecord.id)
    )
    since = since.where(ChangeRecord.version > version, ChangeRecord.version <= record.version)
    pairs = []
    for key, after in session.execute(since.limit(_FEW_CHANGES)):
        if not (key and after and (old := study.find(KINDS[key], after["id"]))):
            return None
        pairs.append((old, KINDS[key].model.model_validate(after)))
    study = swapped(study, pairs)
    return study if study.hash == record.document_hash else None


def _read(session: Session, record: StudyRecord) -> Data:
    ours = elements.c.study_id == record.id
    heads = session.execute(select(elements).where(ours).order_by(elements.c.position)).all()
    tags = {head.id: head.tag for head in heads}
    found = {head.id: {"id": head.tag, "name": head.name, "note": head.note} for head in heads}
    for key in {head.kind for head in heads}:
        table = BY_KIND[key]
        query = select(table).join(elements, elements.c.id == table.c.id).where(ours)
        for row in session.execute(query).mappings():
            found.get(row["id"], {}).update(_fields(row, tags))
        for field, listed in LISTS.get(key, {}).items():
            query = select(listed).join(elements, elements.c.id == listed.c.owner).where(ours)
            for row in session.execute(query.order_by(listed.c.position)).mappings():
                item = _fields(row, tags)
                found.get(row["owner"], {}).setdefault(field, []).append(item.get("item", item))
    data: Data = {"format": FORMAT, "title": record.title, "description": record.description} | record.details
    for head in heads:
        data.setdefault(head.kind, []).append(unflatten(KINDS[head.kind], found[head.id]))
    return data


def _fields(row: Mapping[Any, Any], tags: dict[int, str]) -> Data:
    return {
        name.removesuffix("_id"): tags.get(value) if name.endswith("_id") else value
        for name, value in row.items()
        if value is not None and name not in _BOOKKEEPING
    }


def _row(table: Table, data: Data, keys: Keys) -> Data:
    row = {}
    for column in table.columns:
        if column.name not in _BOOKKEEPING:
            value = data.get(column.name.removesuffix("_id"))
            namespace = column.info.get("namespace")
            row[column.name] = keys[namespace, value] if namespace and value is not None else value
    return row


def _among(column: ColumnElement[int], keys: list[int]) -> ColumnElement[bool]:
    # One array, since a statement takes a limited number of parameters.
    return column == any_(literal(keys, ARRAY(BigInteger)))


def element_keys(session: Session, record: StudyRecord, only: set[tuple[str, str]] | None = None) -> Keys:
    """Each element's key, which stays the same when it is renamed, by namespace and id."""
    query = select(elements.c.namespace, elements.c.tag, elements.c.id).where(
        elements.c.study_id == record.id
    )
    if only is not None:
        namespaces, tags = (literal(list({key[side] for key in only}), ARRAY(Text)) for side in (0, 1))
        query = query.where(elements.c.namespace == any_(namespaces), elements.c.tag == any_(tags))
    return {(namespace, tag): key for namespace, tag, key in session.execute(query)}


def _named_in(changes: Sequence[Change]) -> set[tuple[str, str]]:
    named: set[tuple[str, str]] = {(one.kind.namespace, one.before.id) for one in changes if one.before}
    return named | {(ref.namespace, ref.id) for one in changes if one.after for ref in one.after.references()}


def versions_of(session: Session, record: StudyRecord, kind: Kind, ids: Sequence[str]) -> dict[str, int]:
    query = select(elements.c.tag, elements.c.version).where(
        elements.c.study_id == record.id, elements.c.namespace == kind.namespace, elements.c.tag.in_(ids)
    )
    found = {tag: version for tag, version in session.execute(query).all()}  # noqa: C416
    # Never newer than the document that the caller holds, or a stale edit would pass as a fresh one.
    return {tag: min(found.get(tag, record.version), record.version) for tag in ids}


def write(session: Session, record: StudyRecord, changes: Sequence[Change], study: Study) -> None:
    """Store `changes`, which lead to `study`, under the record's present version."""
    before = element_keys(session, record, _named_in(changes) if len(changes) <= _FEW_CHANGES else None)
    keys = dict(before)

    def key_before(element: Element) -> int:
        return before[kind_of(element).namespace, element.id]

    if removed := [key_before(change.before) for change in changes if change.before and not change.after]:
        session.execute(delete(elements).where(_among(elements.c.id, removed)))

    def head(element: Element) -> Data:
        return {"tag": element.id, "name": element.name, "note": element.note, "version": record.version}

    if changed := [(change.before, change.after) for change in changes if change.before and change.after]:
        by_key = elements.update().where(elements.c.id == bindparam("key"))
        session.execute(by_key, [head(new) | {"key": key_before(old)} for old, new in changed])
        keys |= {(kind_of(new).namespace, new.id): key_before(old) for old, new in changed}

    if added := [(change.kind, change.after) for change in changes if change.after and not change.before]:
        last = select(elements.c.position).where(elements.c.study_id == record.id)
        start = session.scalar(last.order_by(elements.c.position.desc()).limit(1)) or 0
        rows = [
            head(new)
            | {"study_id": record.id, "kind": kind.key, "namespace": kind.namespace, "position": position}
            for position, (kind, new) in enumerate(added, start + 1)
        ]
        adding = insert(elements).returning(elements.c.namespace, elements.c.tag, elements.c.id)
        keys |= {(namespace, tag): key for namespace, tag, key in session.execute(adding, rows)}

    bodies: defaultdict[Kind, dict[int, Data]] = defaultdict(dict)
    written = {}
    for change in changes:
        if change.after is not None:
            key = keys[change.kind.namespace, change.after.id]
            bodies[change.kind][key] = flatten(change.kind, change.after.data())
            written[key] = change.after
    stored = set(before.values())
    for kind, by_key_data in bodies.items():
        _write_bodies(session, kind, by_key_data, keys, stored)
    write_passages(session, record, written)
    documents.get(study.hash, lambda: study)


def reorder(session: Session, record: StudyRecord, study: Study) -> None:
    keys = element_keys(session, record)
    ordered = literal([keys[key] for key in study.index], ARRAY(BigInteger))
    places = func.unnest(ordered).table_valued("key", with_ordinality="place").render_derived()
    moved = elements.update().where(elements.c.id == places.c.key, elements.c.position != places.c.place)
    session.execute(moved.values(position=places.c.place))


@cache
def _replacing(table: Table) -> Insert:
    statement = upsert(table)
    return statement.on_conflict_do_update(index_elements=["id"], set_=dict(statement.excluded))


def _write_bodies(
    session: Session, kind: Kind, bodies: dict[int, Data], keys: Keys, stored: set[int]
) -> None:
    table, replaced = BY_KIND[kind.key], [key for key in bodies if key in stored]
    rows = [_row(table, data, keys) | {"id": key} for key, data in bodies.items()]
    session.execute(_replacing(table) if replaced else insert(table), rows)
    for field, listed in LISTS.get(kind.key, {}).items():
        if replaced:
            session.execute(delete(listed).where(_among(listed.c.owner, replaced)))
        rows = [
            _row(listed, item if isinstance(item, dict) else {"item": item}, keys)
            | {"owner": key, "position": position}
            for key, data in bodies.items()
            for position, item in enumerate(data.get(field, []))
        ]
        if rows:
            session.execute(insert(listed), rows)
