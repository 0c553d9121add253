"""Giving answers, and what may be known of them before the reveal: one's own, and who has given any."""

from dataclasses import dataclass

from pydantic import Field, JsonValue
from sqlalchemy import and_, func, or_, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from app.document.fields import Count, Part, Text
from app.language.errors import refusal
from app.language.messages import Message
from app.platform.database import now
from app.platform.errors import ConflictError, ForbiddenError
from app.platform.web import live
from app.workshops import questions
from app.workshops.answer_values import Value, checked_value
from app.workshops.models import Answer, Participant, Question, Workshop
from app.workshops.questions import Asked
from app.workshops.room import check_not_archived, hold, progress_topic
from app.workshops.service import check_in_round

LONGEST_REASON = 2000
REMOVED = Message("The facilitator has removed you from this workshop.")


class Reply(Part):
    value: JsonValue = Field(
        None,
        description="A letter, a weight, `{low, high}` or `{p5, p50, p95}`. Null or `?` is “cannot judge”.",
    )
    reason: Text = ""
    round: Count | None = Field(None, description="If given, the answer is refused in any other round.")


def check_taking_answers(workshop: Workshop, meant_for: int | None = None) -> None:
    if workshop.state == "preparing":
        raise ConflictError(Message("The workshop is not open yet."))
    if workshop.state != "open" or meant_for not in (None, workshop.round):
        raise ConflictError(Message("The round was revealed before this answer arrived. It is not counted."))


def give_answer(
    session: Session,
    workshop: Workshop,
    participant: Participant,
    number: int,
    reply: Reply,
    *,
    tap: tuple[str, int] | None = None,
) -> Value:
    """The reveal waits for this lock, so an answer that races it is either counted or refused."""
    stamp = workshop.stamp
    hold(session, workshop, shared=True)
    check_not_archived(session, workshop)
    if workshop.stamp != stamp:
        session.refresh(participant)
    if participant.removed_in is not None:
        raise ForbiddenError(REMOVED)
    check_taking_answers(workshop, reply.round)
    if workshop.is_overdue:
        raise ConflictError(Message("The deadline has passed. This answer is not counted."))
    asked = questions.question(session, workshop, number)
    check_in_round(workshop, asked)
    value = checked_value(workshop, asked, reply.value)
    store_answer(session, workshop, participant, asked, value, reply.reason, tap)
    live.announce(session, progress_topic(workshop.id))
    return value


def store_answer(
    session: Session,
    workshop: Workshop,
    participant: Participant,
    asked: Asked,
    value: Value,
    reason: str,
    tap: tuple[str, int] | None = None,
) -> None:
    if len(reason) > LONGEST_REASON:
        raise refusal(Message("This text is longer than {limit} characters.", limit=LONGEST_REASON), "reason")
    key = {"question_id": asked.key, "participant_id": participant.id, "round": workshop.round}
    device, count = tap or (None, None)
    body = {"value": value, "reason": reason.strip(), "at": now(), "device": device, "tap": count}
    is_later = or_(Answer.device.is_distinct_from(device), Answer.tap <= count) if tap else None
    session.execute(
        insert(Answer).values(key | body).on_conflict_do_update(index_elements=key, set_=body, where=is_later)
    )


def own_answers(session: Session, participant: Participant) -> dict[int, Answer]:
    """The participant's latest answer to each question, by the question's key."""
    query = select(Answer).where(Answer.participant_id == participant.id).order_by(Answer.round)
    return {answer.question_id: answer for answer in session.scalars(query)}


@dataclass(frozen=True)
class Presence:
    id: int
    name: str
    answered: int
    has_answered_current: bool


def who_has_answered(session: Session, workshop: Workshop) -> tuple[Presence, ...]:
    current = questions.current(session, workshop)
    in_round = and_(Answer.participant_id == Participant.id, Answer.round == workshop.round)
    on_current = func.count().filter(Answer.question_id == (current.key if current else 0)) > 0
    query = (
        select(Participant.id, Participant.name, func.count(Answer.round), on_current)
        .outerjoin(Answer, in_round)
        .where(Participant.workshop_id == workshop.id, Participant.removed_in.is_(None))
        .group_by(Participant.id)
        .order_by(Participant.id)
    )
    return tuple(Presence(*row) for row in session.execute(query))


def answers_per_question(session: Session, workshop: Workshop) -> dict[int, int]:
    """How many have answered in this round, by the question's number."""
    query = (
        select(Question.number, func.count())
        .join(Answer, Answer.question_id == Question.id)
        .join(Participant, Participant.id == Answer.participant_id)
        .where(Question.workshop_id == workshop.id, Answer.round == workshop.round)
        .where(Participant.removed_in.is_(None))
    )
    return dict(session.execute(query.group_by(Question.number)).all())
