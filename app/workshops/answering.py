"""Giving answers, and what may be known of them before the reveal: one's own, and who has given any."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

from pydantic import Field, JsonValue
from sqlalchemy import (
    ARRAY,
    BigInteger,
    ColumnElement,
    Select,
    any_,
    false,
    func,
    literal,
    or_,
    select,
)
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from app.calculation.memo import Memo
from app.document.fields import Count, Part, Text
from app.language.errors import refusal
from app.language.messages import Message
from app.platform.database import now
from app.platform.errors import ConflictError, ForbiddenError
from app.platform.web import live
from app.workshops import questions
from app.workshops.answer_values import Value, checked_value
from app.workshops.models import Answer, Participant, Workshop
from app.workshops.questions import Asked
from app.workshops.room import progress_topic, share
from app.workshops.service import check_in_round, check_opened

LONGEST_REASON = 2000
REMOVED = Message("The facilitator has removed you from this workshop.")
_TOO_LATE = Message("The round was revealed before this answer arrived. It is not counted.")

# Built once: a room gives a hundred answers a second, and building this costs more than running it.
_GIVEN = insert(Answer)
_STORE = _GIVEN.on_conflict_do_update(
    index_elements=["question_id", "participant_id", "round"],
    set_={name: _GIVEN.excluded[name] for name in ("value", "reason", "at", "device", "tap")},
    where=_GIVEN.excluded.device.is_(None)
    | Answer.device.is_distinct_from(_GIVEN.excluded.device)
    | (Answer.tap <= _GIVEN.excluded.tap),
)


class Reply(Part):
    value: JsonValue = Field(
        None,
        description="A letter, a weight, `{low, high}` or `{p5, p50, p95}`. Null or `?` is “cannot judge”.",
    )
    reason: Text = ""
    round: Count | None = Field(None, description="If given, the answer is refused in any other round.")


def check_taking_answers(workshop: Workshop, meant_for: int | None = None) -> None:
    check_opened(workshop)
    if workshop.state != "open" or meant_for not in (None, workshop.round):
        raise ConflictError(_TOO_LATE)


def check_open(workshop: Workshop, asked: Asked, meant_for: int | None = None) -> None:
    if meant_for is not None and meant_for != asked.open_round:
        raise ConflictError(_TOO_LATE)
    check_in_round(workshop, asked)
    if not asked.open_round:
        cause = Message("Question {number} is revealed, so this answer is not counted.", number=asked.place)
        raise ConflictError(cause)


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
    if share(session, workshop):
        session.refresh(participant)
    row = accepted(session, workshop, participant, number, reply, tap)
    store_rows(session, [row])
    live.announce(session, progress_topic(workshop.id))
    return row["value"]


def accepted(
    session: Session,
    workshop: Workshop,
    participant: Participant,
    number: int,
    reply: Reply,
    tap: tuple[str, int] | None,
) -> dict[str, Any]:
    """The answer's row, while the room is held."""
    if participant.removed_in is not None:
        raise ForbiddenError(REMOVED)
    check_taking_answers(workshop)
    if workshop.is_overdue:
        raise ConflictError(Message("The deadline has passed. This answer is not counted."))
    asked = questions.question(session, workshop, number)
    check_open(workshop, asked, reply.round)
    return _row(participant, asked, checked_value(workshop, asked, reply.value), reply.reason, tap)


def _row(
    participant: Participant, asked: Asked, value: Value, reason: str, tap: tuple[str, int] | None
) -> dict[str, Any]:
    if len(reason) > LONGEST_REASON:
        raise refusal(Message("This text is longer than {limit} characters.", limit=LONGEST_REASON), "reason")
    key = {"question_id": asked.key, "participant_id": participant.id, "round": asked.open_round}
    device, count = tap or (None, None)
    return key | {"value": value, "reason": reason.strip(), "at": now(), "device": device, "tap": count}


def store_rows(session: Session, rows: list[dict[str, Any]]) -> None:
    # In one order, or two web processes could each wait for a row of the other's.
    session.connection().execute(_STORE, sorted(rows, key=itemgetter("question_id", "participant_id")))


def store_answer(
    session: Session,
    workshop: Workshop,
    participant: Participant,
    asked: Asked,
    value: Value,
    reason: str,
    tap: tuple[str, int] | None = None,
) -> None:
    store_rows(session, [_row(participant, asked, value, reason, tap)])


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


def _latest(asked: Sequence[Asked]) -> ColumnElement[bool]:
    """Answers to these questions, each in its latest round."""
    keys: dict[int, list[int]] = {}
    for one in asked:
        keys.setdefault(one.rounds[-1], []).append(one.key)
    return or_(
        false(),
        *(
            (Answer.round == round) & (Answer.question_id == any_(literal(keys[round], ARRAY(BigInteger))))
            for round in keys
        ),
    )


def answers_per_person(
    session: Session, asked: Sequence[Asked], only: Participant | None = None
) -> dict[int, int]:
    query = select(Answer.participant_id, func.count()).where(_latest(asked)).group_by(Answer.participant_id)
    return dict(
        session.connection().execute(query.filter_by(participant_id=only.id) if only else query).all()
    )


def who_has_answered(session: Session, workshop: Workshop) -> tuple[Presence, ...]:
    in_round, current = questions.of_this_round(session, workshop), questions.current(session, workshop)
    given, on_current = (
        answers_per_person(session, in_round),
        answers_per_person(session, [current] if current else []),
    )
    query = select(Participant.id, Participant.name).filter_by(workshop_id=workshop.id, removed_in=None)
    return tuple(
        Presence(key, name, given.get(key, 0), key in on_current)
        for key, name in session.execute(query.order_by(Participant.id))
    )


@dataclass(frozen=True)
class Turnout:
    """How far the room is with some questions."""

    questions: int
    people: int
    done: int
    answers: int


def _is_of_someone_present(workshop: Workshop) -> ColumnElement[bool]:
    # Not a join, for which Postgres, knowing nothing yet of a room that has just filled, takes a slow plan.
    removed = (
        select(Participant.id).filter_by(workshop_id=workshop.id).where(Participant.removed_in.is_not(None))
    )
    return Answer.participant_id.not_in(removed)


_turnout_queries: Memo[Select[int, int, int]] = Memo(64)


def turnout(session: Session, workshop: Workshop, asked: Sequence[Asked]) -> Turnout:
    def build() -> Select[int, int, int]:
        given = select(func.count().label("answered")).where(_latest(asked), _is_of_someone_present(workshop))
        answered = given.group_by(Answer.participant_id).subquery().c.answered
        people = select(func.count(Participant.id)).filter_by(workshop_id=workshop.id, removed_in=None)
        return select(
            people.scalar_subquery(), func.count().filter(answered >= len(asked)), func.sum(answered)
        )

    query = _turnout_queries.get((workshop.stamp, *(one.key for one in asked)), build)
    people, done, answers = session.connection().execute(query).one()
    return Turnout(len(asked), people, done, int(answers or 0))


def roll(workshop: Workshop, asked: Sequence[Asked], *, awaited: bool = False) -> Select[int, str, int]:
    """Each person's id and name, and how many of these questions they have answered."""
    answered = (
        select(func.count()).where(Answer.participant_id == Participant.id, _latest(asked)).scalar_subquery()
    )
    query = select(Participant.id, Participant.name, answered.label("answered")).order_by(Participant.id)
    query = query.where(Participant.workshop_id == workshop.id, Participant.removed_in.is_(None))
    return query.where(answered < len(asked)) if awaited else query


def answers_per_question(session: Session, workshop: Workshop) -> dict[int, int]:
    """How many have answered in this round, by the question's number."""
    in_round = questions.of_this_round(session, workshop)
    query = select(Answer.question_id, func.count()).where(
        _latest(in_round), _is_of_someone_present(workshop)
    )
    counts = dict(session.execute(query.group_by(Answer.question_id)).all())
    return {asked.number: counts[asked.key] for asked in in_round if asked.key in counts}
