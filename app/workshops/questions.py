"""A workshop's agenda."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from sqlalchemy import exists, func, select, update
from sqlalchemy.orm import Session

from app.calculation.memo import Memo
from app.document.fields import Part, Text
from app.document.study import Study
from app.language.errors import InputError, refusal
from app.language.messages import Message, _
from app.platform.errors import ConflictError, NotFoundError
from app.studies.access import OpenStudy
from app.studies.editing import editing
from app.workshops.models import AdoptionRecord, Answer, Question, QuestionKind, Workshop
from app.workshops.room import changing
from app.workshops.slots import give_key, slot_at
from app.workshops.subjects import Finder, NewQuestion, Subject

MOST_QUESTIONS = 3000


@dataclass(frozen=True)
class Asked:
    """A question as plain values, which requests can share."""

    key: int
    number: int
    kind: QuestionKind
    subject: Subject
    evidence: str
    true_value: float | None
    rounds: tuple[int, ...]
    held: list[str | None]
    # Its rounds up to this one are revealed.
    revealed: int = 0
    # The number that people see. It follows the agenda, while `number` never changes.
    place: int = 0

    @property
    def open_round(self) -> int | None:
        """The round whose answers are still hidden."""
        return self.rounds[-1] if self.rounds and self.rounds[-1] > self.revealed else None

    @property
    def shown_round(self) -> int | None:
        return self.latest_round(self.revealed)

    @property
    def takes_quantiles(self) -> bool:
        return self.kind in ("quantiles", "calibration")

    @property
    def title(self) -> str:
        subject = self.subject
        factor = subject.factor and (subject.factor.name or subject.factor.id)
        if self.kind == "score":
            return factor or ""
        if self.kind == "weight":
            return _("Weight of {factor}", factor=factor)
        if self.kind == "limits":
            return _("Low and high limits")
        if slot := subject.slot:
            return f"{slot.title} ({slot.unit})" if slot.unit else slot.title
        return subject.prompt or (_("Frequency, per year") if subject.is_frequency else _("Probability"))

    @property
    def about(self) -> str:
        if slot := self.subject.slot:
            return " · ".join(filter(None, (slot.element.label, slot.story)))
        events = self.subject.events
        if len(events) == 1:
            return events[0].label
        if events:
            return ", ".join(event.id for event in events[:8]) + "…" * (len(events) > 8)
        return {"score": _("Study-wide"), "calibration": _("Calibration question")}.get(self.kind, "")

    def latest_round(self, up_to: int) -> int | None:
        return max((number for number in self.rounds if number <= up_to), default=None)


_agendas: Memo[dict[int, Asked]] = Memo(64)


def agenda(session: Session, workshop: Workshop) -> dict[int, Asked]:
    """By number, in the order of asking."""

    def read() -> dict[int, Asked]:
        return {
            row.number: Asked(
                row.id,
                row.number,
                row.kind,
                Subject.model_validate(row.subject),
                row.evidence,
                row.true_value,
                tuple(row.rounds),
                row.held,
                max(row.revealed, workshop.revealed),
                place if workshop.numbered_in_order else row.number,
            )
            for place, row in enumerate(rows_of(session, workshop), start=1)
        }

    return _agendas.get(workshop.stamp, read)


def rows_of(session: Session, workshop: Workshop) -> Sequence[Question]:
    query = select(Question).where(Question.workshop_id == workshop.id, ~Question.is_withdrawn)
    return session.scalars(query.order_by(Question.position).execution_options(populate_existing=True)).all()


def question(session: Session, workshop: Workshop, number: int) -> Asked:
    if (asked := agenda(session, workshop).get(number)) is None:
        raise NotFoundError(Message("This workshop has no question {number}.", number=number))
    return asked


def is_in_round(workshop: Workshop, asked: Asked) -> bool:
    """A new vote on one question takes it past the workshop's round."""
    return bool(asked.rounds) and asked.rounds[-1] >= workshop.round


def of_this_round(session: Session, workshop: Workshop) -> list[Asked]:
    return [asked for asked in agenda(session, workshop).values() if is_in_round(workshop, asked)]


def still_open(session: Session, workshop: Workshop) -> list[Asked]:
    return [asked for asked in agenda(session, workshop).values() if asked.open_round]


def last_revealed(session: Session, workshop: Workshop) -> int:
    """The highest round that is revealed for any question; 0 for none."""
    return max((asked.revealed for asked in agenda(session, workshop).values()), default=workshop.revealed)


def coming_round(workshop: Workshop, revealed: int) -> int:
    """The round in which to ask a question that is revealed so far."""
    return max(workshop.round, revealed + 1)


def every_score(study: Study) -> list[NewQuestion]:
    return [
        NewQuestion(event=event.id, factor=influence.factor)
        for event in study.events
        for influence in event.influences
    ]


def _scores(kind: QuestionKind, subject: Subject) -> dict[object, str]:
    """The events' scores that it asks for. Of two answers for one, only one could be adopted."""
    factor = subject.factor.key if subject.factor else None
    return {(event.key, factor): event.id for event in subject.events} if kind == "score" else {}


def add_questions(opened: OpenStudy, workshop: Workshop, wanted: Sequence[NewQuestion]) -> list[int]:
    """Their numbers. One that is on the agenda already is not asked twice. After a reveal, they wait."""
    session = opened.session
    with changing(session, workshop):
        present = agenda(session, workshop).values()
        known = {(q.kind, q.subject.identity): q.number for q in present}
        scored = {pair: q.number for q in present for pair in _scores(q.kind, q.subject)}
        if len(known) + len(wanted) > MOST_QUESTIONS:
            raise refusal(Message("A workshop may have up to {limit} questions.", limit=MOST_QUESTIONS))
        last = session.scalar(select(func.max(Question.number)).filter_by(workshop_id=workshop.id)) or 0
        places = {q.number: q.place for q in present}
        _give_keys(opened, wanted)
        finder = Finder(opened)
        numbers, first_round = [], coming_round(workshop, workshop.revealed)
        for position, new in enumerate(wanted):
            subject = _subject(finder, new, position if len(wanted) > 1 else None)
            if (new.kind, subject.identity) not in known:
                known[new.kind, subject.identity] = last = last + 1
                places[last] = len(places) + 1 if workshop.numbered_in_order else last
                for pair, event in _scores(new.kind, subject).items():
                    if (other := scored.setdefault(pair, last)) != last:
                        cause = Message(
                            "Question {number} already asks for this score on “{id}”. "
                            "Remove it, or leave that event out.",
                            number=places[other],
                            id=event,
                        )
                        raise ConflictError(cause)
                row = Question(workshop_id=workshop.id, number=last, position=last, kind=new.kind)
                row.subject, row.held = subject.model_dump(), finder.targets(subject).held(new.kind)
                row.evidence, row.true_value = new.evidence, new.true_value
                row.rounds = [] if workshop.state == "revealed" else [first_round]
                session.add(row)
            elif new.evidence or new.prompt:
                place = places[known[new.kind, subject.identity]]
                raise ConflictError(Message("This is already question {number}.", number=place))
            numbers.append(known[new.kind, subject.identity])
    return numbers


def _give_keys(opened: OpenStudy, wanted: Sequence[NewQuestion]) -> None:
    if addresses := [new.address for new in wanted if new.address]:
        with editing(opened) as edit:
            for address in addresses:
                if slot := slot_at(edit.study, address):
                    give_key(edit, slot)


def _subject(finder: Finder, new: NewQuestion, position: int | None) -> Subject:
    try:
        return finder.subject(new)
    except InputError as error:
        if position is None:
            raise
        flaw = error.flaws[0]
        raise InputError(replace(flaw, path=("questions", position, *flaw.path))) from None


def amend(session: Session, asked: Asked, **values: Any) -> None:
    """Within `changing`."""
    session.execute(update(Question).where(Question.id == asked.key).values(**values))


class Evidence(Part):
    evidence: Text


def set_evidence(session: Session, workshop: Workshop, number: int, evidence: str) -> None:
    with changing(session, workshop):
        amend(session, question(session, workshop, number), evidence=evidence)


def withdraw(session: Session, workshop: Workshop, number: int) -> None:
    with changing(session, workshop):
        asked = question(session, workshop, number)
        if session.scalar(select(exists().where(Answer.question_id == asked.key))):
            raise ConflictError(Message("This question has answers, so it stays on the record."))
        if session.scalar(select(exists().where(AdoptionRecord.question_id == asked.key))):
            raise ConflictError(Message("This question was adopted, so it stays on the record."))
        amend(session, asked, is_withdrawn=True)
        workshop.numbered_in_order = True


def reorder(session: Session, workshop: Workshop, first: Sequence[int]) -> None:
    """These questions come first, in this order; the rest follow as they were."""
    with changing(session, workshop):
        rank = {question(session, workshop, number).number: place for place, number in enumerate(first)}
        rows = sorted(rows_of(session, workshop), key=lambda row: rank.get(row.number, len(first)))
        for position, row in enumerate(rows, start=1):
            row.position = position
        workshop.numbered_in_order = True


def current(session: Session, workshop: Workshop) -> Asked | None:
    """The question that the room is on."""
    asked = of_this_round(session, workshop)
    return next((q for q in asked if q.number == workshop.current_question), asked[0] if asked else None)


def on_screen(session: Session, workshop: Workshop) -> Asked | None:
    """The question that has the projector to itself."""
    is_paced = workshop.pacing == "facilitator" and workshop.state == "open"
    is_shown = is_paced or (workshop.shows_question and workshop.state != "preparing")
    return current(session, workshop) if is_shown else None
