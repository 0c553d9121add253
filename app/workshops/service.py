"""A workshop's life: preparing it, its rounds, and closing it."""

from collections.abc import Collection
from datetime import UTC, datetime
from typing import Annotated, Any

from pydantic import AfterValidator, Field
from sqlalchemy import Select, exists, select
from sqlalchemy.orm import Session

from app.document.fields import Count, FilledLine, Part
from app.language.errors import FieldError, refusal
from app.language.messages import Message
from app.methods.elicitation.classical import Method
from app.platform.database import now
from app.platform.errors import ConflictError
from app.studies.access import OpenStudy
from app.workshops import questions
from app.workshops.joining import change_code
from app.workshops.models import Answer, Pacing, Question, Workshop
from app.workshops.pooling import results_of
from app.workshops.room import changing
from app.workshops.subjects import NewQuestion

MOST_ROUNDS = 20


def _in_utc(moment: datetime) -> datetime:
    if not 2000 <= moment.year <= 2200:
        raise FieldError(Message("This date is too far off."))
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


Moment = Annotated[datetime, AfterValidator(_in_utc), Field(description="In UTC unless it has an offset.")]


class NewWorkshop(Part):
    title: FilledLine
    questions: tuple[NewQuestion, ...] | None = Field(None, description="Left out: every influence's score.")
    named: bool = Field(True, description="Whether revealed answers and reasons carry their author's name.")
    pacing: Pacing = "self"
    deadline: Moment | None = None
    prepare: bool = Field(False, description="Take no answers until the workshop is opened.")


class WorkshopChange(Part):
    """What is left out stays as it is."""

    title: FilledLine | None = None
    named: bool | None = Field(None, description="Fixed from the first answer on.")
    pacing: Pacing | None = None
    deadline: Moment | None = None
    no_deadline: bool = False
    locked: bool | None = Field(None, description="A locked room lets nobody else join.")
    pooling: Method | None = None
    current_question: Count | None = Field(None, description="Where a paced room is.")
    overview: bool = Field(False, description="Take the projector from one question back to them all.")


def workshops_of(opened: OpenStudy) -> Select[Workshop]:
    return select(Workshop).where(Workshop.study_id == opened.record.id).order_by(Workshop.number.desc())


def create_workshop(opened: OpenStudy, new: NewWorkshop, *, address: str) -> Workshop:
    session = opened.session
    workshop = Workshop(
        study_id=opened.record.id, created_by=opened.user.id, title=new.title, named=new.named
    )
    workshop.pacing, workshop.deadline = new.pacing, _to_come(new.deadline)
    workshop.state = "preparing" if new.prepare else "open"
    session.add(workshop)
    session.flush()
    change_code(session, workshop, address=address)
    wanted = questions.every_score(opened.document) if new.questions is None else new.questions
    questions.add_questions(opened, workshop, wanted)
    return workshop


def _to_come(deadline: datetime | None) -> datetime | None:
    if deadline is not None and deadline <= now():
        raise refusal(Message("This time has already passed."), "deadline")
    return deadline


def change_workshop(session: Session, workshop: Workshop, change: WorkshopChange) -> None:
    with changing(session, workshop):
        given: dict[str, Any] = {
            name: value
            for name, value in change
            if name not in ("no_deadline", "overview") and value not in (None, getattr(workshop, name))
        }
        _to_come(given.get("deadline"))
        answered = exists().where(Question.workshop_id == workshop.id, Answer.question_id == Question.id)
        if "named" in given and session.scalar(select(answered)):
            raise ConflictError(
                Message("People have answered, so whether names are shown can no longer change.")
            )
        if "current_question" in given:
            check_in_round(workshop, questions.question(session, workshop, given["current_question"]))
        for name, value in given.items():
            setattr(workshop, name, value)
        if change.overview or change.current_question is not None:
            workshop.shows_question = not change.overview
        if change.no_deadline:
            workshop.deadline = None


def check_in_round(workshop: Workshop, asked: questions.Asked) -> None:
    if not questions.is_in_round(workshop, asked):
        raise ConflictError(Message("Question {number} is not part of this round.", number=asked.place))


def check_opened(workshop: Workshop) -> None:
    if workshop.state == "preparing":
        raise ConflictError(Message("The workshop is not open yet."))


def open_workshop(session: Session, workshop: Workshop) -> None:
    with changing(session, workshop):
        if workshop.state == "revealed":
            raise ConflictError(Message("This round is revealed. Start a further round to take answers."))
        if not questions.agenda(session, workshop):
            raise ConflictError(Message("Add a question first."))
        workshop.state = "open"


def _reveal_all(session: Session, workshop: Workshop) -> None:
    for asked in questions.still_open(session, workshop):
        if asked.rounds[-1] > workshop.round:
            questions.amend(session, asked, revealed=asked.rounds[-1])
    workshop.state, workshop.revealed, workshop.shows_question = "revealed", workshop.round, False


def reveal(session: Session, workshop: Workshop) -> None:
    with changing(session, workshop):
        check_opened(workshop)
        _reveal_all(session, workshop)


def reveal_question(session: Session, workshop: Workshop, number: int) -> None:
    """The room turns to it. Revealing the last one that is open ends the round."""
    with changing(session, workshop):
        check_opened(workshop)
        asked = questions.question(session, workshop, number)
        check_in_round(workshop, asked)
        if questions.still_open(session, workshop) == [asked]:
            _reveal_all(session, workshop)
        elif asked.open_round:
            questions.amend(session, asked, revealed=asked.open_round)
        workshop.current_question, workshop.shows_question = number, True


def _ask_in(session: Session, asked: questions.Asked, round: int) -> None:
    if round > MOST_ROUNDS:
        raise ConflictError(Message("A workshop may have up to {limit} rounds.", limit=MOST_ROUNDS))
    if asked.kind == "calibration" and asked.rounds:
        raise ConflictError(
            Message("The true value of question {number} has been shown.", number=asked.place)
        )
    questions.amend(session, asked, rounds=[*asked.rounds, round])


def vote_again(session: Session, workshop: Workshop, number: int) -> None:
    """A further round of this question alone. The others stay as they are."""
    with changing(session, workshop):
        check_opened(workshop)
        asked = questions.question(session, workshop, number)
        if asked.open_round:
            raise ConflictError(Message("Reveal this round before starting another."))
        _ask_in(session, asked, questions.coming_round(workshop, asked.revealed))
        workshop.state, workshop.current_question, workshop.shows_question = "open", number, True
        if workshop.is_overdue:
            workshop.deadline = None


def still_to_agree(session: Session, workshop: Workshop) -> list[int]:
    """What a further round asks unless told otherwise."""
    tallies = results_of(session, workshop).tallies
    return [
        number
        for number, asked in questions.agenda(session, workshop).items()
        if not asked.rounds
        or (
            questions.is_in_round(workshop, asked)
            and asked.kind != "calibration"
            and not tallies[number].is_agreed
        )
    ]


def start_round(session: Session, workshop: Workshop, numbers: Collection[int] | None) -> None:
    with changing(session, workshop):
        if workshop.state != "revealed":
            raise ConflictError(Message("Reveal this round before starting another."))
        if (round := questions.last_revealed(session, workshop) + 1) > MOST_ROUNDS:
            raise ConflictError(Message("A workshop may have up to {limit} rounds.", limit=MOST_ROUNDS))
        chosen = still_to_agree(session, workshop) if numbers is None else set(numbers)
        if not chosen:
            raise ConflictError(Message("No question is left for a further round. Choose at least one."))
        for asked in [questions.question(session, workshop, number) for number in chosen]:
            _ask_in(session, asked, round)
        workshop.state, workshop.round = "open", round
        workshop.current_question, workshop.shows_question = None, False
        if workshop.is_overdue:
            workshop.deadline = None


def close(session: Session, workshop: Workshop) -> None:
    """An open round is revealed, so that the record is whole."""
    with changing(session, workshop):
        if workshop.state == "open":
            _reveal_all(session, workshop)
        workshop.state, workshop.code, workshop.closed_at = "closed", None, now()
