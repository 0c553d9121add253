"""Across the studies that someone may see: what is not shown to be tolerable, and the open measures."""

from typing import Any, Literal
from uuid import UUID

from pydantic import BaseModel, Field
from sqlalchemy import (
    Boolean,
    ColumnElement,
    Double,
    Select,
    Text,
    and_,
    case,
    column,
    distinct,
    func,
    select,
    true,
)
from sqlalchemy.dialects.postgresql import distinct_on
from sqlalchemy.orm import Session

from app.accounts.models import User
from app.calculation.result import RULES
from app.runs.models import NO_OPTIONS, Run
from app.runs.verdicts import Contribution, Verdict
from app.studies.access import readable_by
from app.studies.models import StudyRecord
from app.studies.storage.tables import BY_KIND, elements

_outcomes, _measures = BY_KIND["outcomes"], BY_KIND["measures"]
_OF_STUDY = (
    StudyRecord.id.label("study"),
    StudyRecord.title,
    func.coalesce(StudyRecord.details["site"].as_string(), "").label("site"),
    elements.c.tag.label("id"),
    func.coalesce(elements.c.name, "").label("name"),
)
_state = case(
    (Verdict.run_id.is_(None), "out_of_date"),
    (Verdict.exceeded.is_(None), "unknown"),
    (Verdict.exceeded.is_(True), "exceeded"),
    else_="tolerable",
)


class InStudy(BaseModel):
    study: UUID
    title: str
    site: str
    id: str
    name: str


class Concern(InStudy):
    """An outcome that is above its tolerable frequency, or may be."""

    severity: str | None
    tolerable_frequency: float
    state: Literal["exceeded", "unknown", "out_of_date"] = Field(
        description="`unknown`: not shown either way. `out_of_date`: the study as it is now has no result."
    )
    revised: float | None = Field(description="Per year. Never from an earlier state of the study.")
    incomplete: bool
    scenarios: list[Contribution]

    @property
    def assumed(self) -> bool:
        return any(scenario.assumed for scenario in self.scenarios)


class OpenMeasure(InStudy):
    status: Literal["proposed", "planned"]
    owner: str
    cost: float | None


class Totals(BaseModel):
    studies: int
    without_criterion: int = Field(description="Studies in which no outcome has a tolerable frequency.")
    exceeded: int = Field(description="Outcomes, as are the next three.")
    unknown: int
    out_of_date: int
    tolerable: int
    open_measures: int


def _watched(user: User) -> ColumnElement[bool]:
    """A template describes no plant."""
    return and_(readable_by(user), StudyRecord.archived_at.is_(None), ~StudyRecord.is_template)


def _judged(user: User, *columns: Any) -> Select[Any]:
    """The outcomes that have a criterion now, with the verdict of the run that their study's pages show."""
    current = (
        select(Run.study_id, Run.document_hash, Run.id)
        .where(Run.status == "done", Run.options == NO_OPTIONS, Run.rules == RULES)
        .ext(distinct_on(Run.study_id, Run.document_hash))
        .order_by(Run.study_id, Run.document_hash, Run.number.desc())
        .subquery()
    )
    is_current = and_(
        current.c.study_id == StudyRecord.id, current.c.document_hash == StudyRecord.document_hash
    )
    return (
        select(*columns)
        .select_from(_outcomes)
        .join(elements, elements.c.id == _outcomes.c.id)
        .join(StudyRecord, StudyRecord.id == elements.c.study_id)
        .outerjoin(current, is_current)
        .outerjoin(Verdict, and_(Verdict.run_id == current.c.id, Verdict.outcome == elements.c.tag))
        .where(_watched(user), _outcomes.c.tolerable_frequency.is_not(None))
    )


def concerns(session: Session, user: User, start: int, count: int) -> list[Concern]:
    """The exceeded first, by how many times."""
    tolerable = _outcomes.c.tolerable_frequency
    query = _judged(
        user,
        *_OF_STUDY,
        _outcomes.c.severity,
        tolerable,
        _state.label("state"),
        Verdict.revised,
        func.coalesce(Verdict.incomplete, False).label("incomplete"),
        Verdict.scenarios,
    ).where(Verdict.exceeded.is_not(False))
    # By logarithms, since Postgres refuses a quotient that overflows.
    excess = func.ln(func.nullif(Verdict.revised, 0.0)) - func.ln(tolerable)
    query = query.order_by(Verdict.exceeded.is_not(True), excess.desc(), StudyRecord.number, elements.c.id)
    rows = session.execute(query.offset(start).limit(count)).mappings()
    return [Concern.model_validate({**row, "scenarios": row["scenarios"] or []}) for row in rows]


# One reading of each measure's body for all four fields.
_BODY = (
    func.json_to_record(_measures.c.body)
    .table_valued(
        column("status", Text), column("applied", Boolean), column("owner", Text), column("cost", Double)
    )
    .render_derived(with_types=True)
)
_STATUS = func.coalesce(_BODY.c.status, "proposed")


def _open(user: User, *columns: Any) -> Select[Any]:
    return (
        select(*columns)
        .select_from(_measures)
        .join(_BODY, true())
        .join(elements, elements.c.id == _measures.c.id)
        .join(StudyRecord, StudyRecord.id == elements.c.study_id)
        .where(_watched(user), _STATUS.in_(("proposed", "planned")))
        .where(_BODY.c.applied.is_not(True))
    )


def open_measures(session: Session, user: User, start: int, count: int) -> list[OpenMeasure]:
    query = _open(
        user,
        *_OF_STUDY,
        _STATUS.label("status"),
        func.coalesce(_BODY.c.owner, "").label("owner"),
        _BODY.c.cost,
    ).order_by(StudyRecord.updated_at.desc(), StudyRecord.number, elements.c.position)
    rows = session.execute(query.offset(start).limit(count)).mappings()
    return [OpenMeasure.model_validate(dict(row)) for row in rows]


def totals(session: Session, user: User) -> Totals:
    states = ("exceeded", "unknown", "out_of_date", "tolerable")
    counts = (func.count().filter(_state == state) for state in states)
    query = _judged(user, func.count(distinct(StudyRecord.number)), *counts)
    found: list[int] = list(session.execute(query).one())
    judged, *by_state = found
    studies = session.scalar(select(func.count()).select_from(StudyRecord).where(_watched(user))) or 0
    return Totals(
        studies=studies,
        without_criterion=max(studies - judged, 0),
        open_measures=session.scalar(_open(user, func.count())) or 0,
        **dict(zip(states, by_state, strict=True)),
    )
