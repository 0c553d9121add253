"""The parts of a large study, stored by their content, so that only new ones are calculated."""

import hashlib
import uuid
from collections.abc import Sequence
from weakref import WeakValueDictionary

from sqlalchemy import ARRAY, ColumnElement, ForeignKey, Text, any_, delete, insert, literal, select, update
from sqlalchemy.orm import Mapped, Session, mapped_column

from app.calculation.result import RULES, Result
from app.calculation.result.parts import Summary
from app.document.parts import texts_of_parts
from app.document.study import Study
from app.platform.database import Base
from app.runs.models import Run


class RunPart(Base):
    """The rest is JSON text, which Postgres need not read."""

    __tablename__ = "run_parts"

    study_id: Mapped[uuid.UUID] = mapped_column(
        ForeignKey("studies.id", ondelete="CASCADE"), primary_key=True
    )
    # A hash of the document.
    key: Mapped[str] = mapped_column(primary_key=True)
    document: Mapped[str]
    # Null until it is calculated.
    rules: Mapped[int | None]
    result: Mapped[str | None]
    summary: Mapped[str | None]


# Each lasts as long as a whole result that holds it.
_results: WeakValueDictionary[str, Result] = WeakValueDictionary()


def _among(study_id: uuid.UUID, keys: Sequence[str]) -> tuple[ColumnElement[bool], ...]:
    return RunPart.study_id == study_id, RunPart.key == any_(literal(list(keys), ARRAY(Text)))


def store_parts(session: Session, study_id: uuid.UUID, study: Study) -> list[str]:
    """Gives their keys, and drops the parts that no run needs. Callers take turns."""
    texts = {hashlib.sha256(text.encode()).hexdigest(): text for text in texts_of_parts(study)}
    stored = set(session.scalars(select(RunPart.key).filter_by(study_id=study_id)))
    if new := [{"study_id": study_id, "key": key, "document": texts[key]} for key in texts.keys() - stored]:
        session.execute(insert(RunPart), new)
    in_use = session.scalars(select(Run.parts).where(Run.study_id == study_id, Run.parts.is_not(None)))
    if unused := stored.difference(texts, *filter(None, in_use)):
        # A worker may be writing to one for a run that has since given way.
        free = select(RunPart.key).where(*_among(study_id, list(unused))).with_for_update(skip_locked=True)
        session.execute(delete(RunPart).where(RunPart.study_id == study_id, RunPart.key.in_(free)))
    return list(texts)


def to_calculate(session: Session, study_id: uuid.UUID, keys: Sequence[str], most: int) -> dict[str, str]:
    """Their documents, by key."""
    query = select(RunPart.key, RunPart.document).where(
        *_among(study_id, keys), RunPart.rules.is_distinct_from(RULES)
    )
    return {key: document for key, document in session.execute(query.order_by(RunPart.key).limit(most))}  # noqa: C416


def hand_in(session: Session, study_id: uuid.UUID, found: dict[str, tuple[str, str]]) -> None:
    for key, (result, summary) in found.items():
        ours = update(RunPart).filter_by(study_id=study_id, key=key)
        session.execute(ours.values(rules=RULES, result=result, summary=summary))


def summaries_of(session: Session, study_id: uuid.UUID, keys: Sequence[str]) -> list[Summary]:
    query = select(RunPart.key, RunPart.summary).where(*_among(study_id, keys))
    found = {key: Summary.model_validate_json(text or "") for key, text in session.execute(query)}
    return [found[key] for key in keys]


def results_of(session: Session, study_id: uuid.UUID, keys: Sequence[str]) -> list[Result] | None:
    """None if they have given way to newer ones."""
    found = {key: one for key in keys if (one := _results.get(key)) is not None}
    if missing := [key for key in keys if key not in found]:
        query = select(RunPart.key, RunPart.result).where(*_among(study_id, missing), RunPart.rules == RULES)
        for key, text in session.execute(query):
            found[key] = _results[key] = Result.model_validate_json(text or "")
    return [found[key] for key in keys] if len(found) == len(keys) else None
