"""What a study's workshops revealed, as plain data that a revision can freeze and a report can print."""

from datetime import datetime
from uuid import UUID

from pydantic import BaseModel, Field, JsonValue, TypeAdapter
from sqlalchemy import exists, select
from sqlalchemy.orm import Session

from app.accounts.naming import without_address
from app.methods.elicitation.classical import Method
from app.workshops.adoption import adoptions_of
from app.workshops.models import AdoptionRecord, Question, QuestionKind, Workshop
from app.workshops.pooling import results_of
from app.workshops.tally import Vote


class Adopted(BaseModel):
    round: int
    value: JsonValue
    pooling: Method | None = Field(description="Null for a consensus.")
    reason: str
    by: str
    at: datetime

    @classmethod
    def of(cls, record: AdoptionRecord) -> "Adopted":
        fields = {name: getattr(record, name) for name in ("round", "value", "pooling", "reason", "at")}
        return cls(**fields, by=without_address(record.user.name))


class RoundEvidence(BaseModel):
    round: int
    answers: list[Vote]
    pooled: JsonValue


class QuestionEvidence(BaseModel):
    number: int
    kind: QuestionKind
    title: str
    about: str
    evidence: str
    true_value: float | None
    rounds: list[RoundEvidence]
    adopted: list[Adopted]
    place: int | None = Field(
        None, description="The number that people see, if it differs.", exclude_if=lambda place: place is None
    )


class WorkshopEvidence(BaseModel):
    id: UUID
    title: str
    named: bool
    pooling: Method
    created_at: datetime
    closed_at: datetime | None
    questions: list[QuestionEvidence]


EVIDENCE = TypeAdapter(list[WorkshopEvidence])


def evidence_of(session: Session, study_id: UUID) -> list[WorkshopEvidence]:
    in_part = exists().where(Question.workshop_id == Workshop.id, Question.revealed > 0)
    revealed = select(Workshop).where(Workshop.study_id == study_id, (Workshop.revealed > 0) | in_part)
    return [
        _of_workshop(session, workshop) for workshop in session.scalars(revealed.order_by(Workshop.number))
    ]


def _of_workshop(session: Session, workshop: Workshop) -> WorkshopEvidence:
    adopted = adoptions_of(session, workshop)
    questions = []
    for number, latest in results_of(session, workshop).tallies.items():
        asked = latest.asked
        earlier = [
            results_of(session, workshop, one).tallies[number] for one in asked.rounds if one < latest.round
        ]
        questions.append(
            QuestionEvidence(
                number=number,
                kind=asked.kind,
                title=asked.title,
                about=asked.about,
                evidence=asked.evidence,
                true_value=asked.true_value,
                rounds=[
                    RoundEvidence(round=t.round, answers=list(t.votes), pooled=t.pooled)
                    for t in (*earlier, latest)
                ],
                adopted=[Adopted.of(record) for record in adopted.get(number, [])],
                place=None if asked.place == number else asked.place,
            )
        )
    fields = {name: getattr(workshop, name) for name in WorkshopEvidence.model_fields if name != "questions"}
    return WorkshopEvidence(**fields | {"id": workshop.known_as}, questions=questions)
