"""Workshops on their way out and in. Only what has been revealed travels."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise

from sqlalchemy import func, insert, select
from sqlalchemy.orm import Session

from app.document.kinds import KINDS
from app.language.errors import refusal
from app.language.messages import Message
from app.studies.access import OpenStudy
from app.transfer.anonymity import anonymised
from app.transfer.contents import AdoptionItem, AnswerItem, ParticipantItem, QuestionItem, WorkshopItem
from app.transfer.people import Arriving, Leaving
from app.workshops.adoption import adoptions_of
from app.workshops.answer_values import checked_value, quantile_names
from app.workshops.joining import change_code
from app.workshops.models import AdoptionRecord, Answer, Participant, Question, Workshop
from app.workshops.questions import agenda, last_revealed
from app.workshops.subjects import Subject


def _rekeyed(subject: Subject, keys: Mapping[int, int]) -> Subject:
    subject = subject.model_copy(deep=True)
    for target in (*subject.events, subject.factor, subject.slot.element if subject.slot else None):
        if target is not None:
            target.key = keys.get(target.key or 0)
    return subject


def export_workshop(
    session: Session, workshop: Workshop, places: Mapping[int, int], people: Leaving
) -> WorkshopItem:
    revealed = last_revealed(session, workshop)
    present = select(Participant).filter_by(workshop_id=workshop.id).order_by(Participant.id)
    participants = session.scalars(present).all() if revealed else []
    seats = {person.id: seat for seat, person in enumerate(participants)}
    counted = select(Answer, Question.number).join(Question).where(Question.workshop_id == workshop.id)
    counted = counted.where(Answer.round <= func.greatest(Question.revealed, workshop.revealed))
    answers = defaultdict(list)
    for answer, number in session.execute(counted.order_by(Answer.participant_id, Answer.round)):
        seat = seats[answer.participant_id]
        if participants[seat].counts_in(answer.round, number):
            said = {name: getattr(answer, name) for name in ("round", "value", "reason", "at")}
            answers[answer.question_id].append(AnswerItem(participant=seat, **said))
    adopted = adoptions_of(session, workshop)
    questions = []
    for row in session.scalars(
        select(Question).filter_by(workshop_id=workshop.id).order_by(Question.position)
    ):
        shown = [number for number in row.rounds if number <= max(row.revealed, workshop.revealed)]
        is_shown = bool(shown) and not row.is_withdrawn
        questions.append(
            QuestionItem(
                number=row.number,
                kind=row.kind,
                subject=_rekeyed(Subject.model_validate(row.subject), places),
                evidence=row.evidence,
                true_value=row.true_value if is_shown else None,
                rounds=[
                    number for number in (shown if revealed else row.rounds) if number <= max(revealed, 1)
                ],
                held=row.held,
                # Without its true value, a calibration question cannot be asked.
                is_withdrawn=row.is_withdrawn or (row.kind == "calibration" and not is_shown),
                answers=answers[row.id],
                adoptions=[
                    AdoptionItem(
                        by=people.place(record.user_id),
                        **{
                            name: getattr(record, name)
                            for name in ("round", "value", "pooling", "reason", "at")
                        },
                    )
                    for record in adopted.get(row.number, [])
                ],
            )
        )
    kept = ("title", "named", "pacing", "pooling", "levels", "created_at", "closed_at", "numbered_in_order")
    item = WorkshopItem(
        id=workshop.known_as,
        revealed=revealed,
        by=people.place(workshop.created_by),
        participants=[
            ParticipantItem(
                name=person.name,
                weight=person.weight,
                joined_at=person.joined_at,
                removed_in=person.removed_in if (person.removed_in or 0) <= revealed else None,
                counted_up_to=person.counted_up_to,
            )
            for person in participants
        ],
        questions=questions,
        **{name: getattr(workshop, name) for name in kept},
    )
    return item if workshop.named else anonymised(item)


def _is_sound(question: QuestionItem, item: WorkshopItem) -> bool:
    subject, kind, rounds = question.subject, question.kind, question.rounds
    shown = set() if question.is_withdrawn else {number for number in rounds if number <= item.revealed}
    given = [(answer.participant, answer.round) for answer in question.answers]
    truth = question.true_value
    is_about_something = {
        "score": subject.factor is not None and not subject.slot,
        "weight": subject.factor is not None and len(subject.events) == 1 and not subject.slot,
        "limits": len(subject.events) == 1 and subject.generic is not None and not subject.slot,
        "quantiles": bool(subject.prompt or subject.slot or len(subject.events) == 1),
        "calibration": question.is_withdrawn
        or (truth is not None and (truth > 0 or not subject.logarithmic)),
    }[kind]
    return (
        is_about_something
        and (subject.slot is None or subject.slot.kind in KINDS)
        and (kind == "calibration" or truth is None)
        and len(question.held) == (1 if subject.slot else len(subject.events) or int(kind == "score"))
        and all(low < high for low, high in pairwise([*rounds, max(item.revealed, 1) + 1]))
        and len(set(given)) == len(given)
        and all(seat < len(item.participants) and number in shown for seat, number in given)
        and all(adoption.round in shown and adoption.value is not None for adoption in question.adoptions)
    )


def _check(item: WorkshopItem, workshop: Workshop) -> None:
    is_rising = all(low < high for low, high in pairwise([0.0, *item.levels, 1.0]))
    if not is_rising or len(set(quantile_names(workshop))) < len(item.levels):
        raise refusal(Message("The quantiles' levels must rise between 0 and 1."))
    seen = set()
    for question in item.questions:
        if question.number in seen or not _is_sound(question, item):
            raise refusal(Message("Question {number} does not fit its workshop.", number=question.number))
        seen.add(question.number)


def import_workshop(
    opened: OpenStudy, item: WorkshopItem, keys: Mapping[int, int], people: Arriving, *, address: str
) -> None:
    session = opened.session
    workshop = Workshop(
        study_id=opened.record.id,
        origin_id=item.id,
        created_by=people[item.by].id,
        state="closed" if item.closed_at else "revealed" if item.revealed else "preparing",
        round=max(item.revealed, 1),
        **item.model_dump(exclude={"id", "by", "participants", "questions"}),
    )
    _check(item, workshop)
    session.add(workshop)
    session.flush()
    participants = [
        Participant(workshop_id=workshop.id, **person.model_dump()) for person in item.participants
    ]
    for person in participants if workshop.state != "closed" else ():
        # Their seats are gone. One who joined again for a further round would otherwise count twice.
        person.removed_in = person.removed_in or item.revealed + 1
    rows = [
        Question(
            workshop_id=workshop.id,
            position=position,
            subject=_rekeyed(question.subject, keys).model_dump(),
            **question.model_dump(exclude={"subject", "answers", "adoptions"}),
        )
        for position, question in enumerate(item.questions, start=1)
    ]
    session.add_all([*participants, *rows])
    session.flush()
    asked, answers = agenda(session, workshop), []
    for question, row in zip(item.questions, rows, strict=True):
        for answer in question.answers:
            value = checked_value(workshop, asked[row.number], answer.value)
            key = {"question_id": row.id, "participant_id": participants[answer.participant].id}
            answers.append(answer.model_dump(exclude={"participant"}) | key | {"value": value})
        for adoption in question.adoptions:
            value = checked_value(workshop, asked[row.number], adoption.value, is_consensus=True)
            fields = adoption.model_dump(exclude={"by"}) | {"value": value}
            session.add(AdoptionRecord(question_id=row.id, user_id=people[adoption.by].id, **fields))
    if answers:
        session.execute(insert(Answer), answers)
    if workshop.state != "closed":
        change_code(session, workshop, address=address)
