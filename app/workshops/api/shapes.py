"""What the API says of a workshop, its questions and its results."""

from datetime import datetime
from uuid import UUID

from pydantic import BaseModel, ConfigDict, Field, JsonValue

from app.methods.elicitation.classical import Method
from app.workshops.access import Host, Seat
from app.workshops.evidence import Adopted
from app.workshops.models import Answer, Pacing, QuestionKind, State
from app.workshops.pooling import Expert
from app.workshops.previews import OutcomeOutlook, Outlook, Stake
from app.workshops.questions import Asked, current
from app.workshops.tally import Vote


class _Read(BaseModel):
    model_config = ConfigDict(from_attributes=True)


class WorkshopDetail(_Read):
    id: UUID
    title: str
    code: str | None = Field(description="Shown to the study's editors alone.")
    state: State
    round: int
    revealed: int = Field(description="The last round that is revealed for every question; 0 for none.")
    named: bool
    pacing: Pacing
    deadline: datetime | None
    current_question: int | None
    locked: bool
    pooling: Method
    created_at: datetime
    closed_at: datetime | None

    @classmethod
    def of(cls, asking: Host | Seat) -> "WorkshopDetail":
        detail = cls.model_validate(asking.workshop)
        if not (isinstance(asking, Host) and asking.study.can_edit):
            detail.code = None
        on = current(asking.session, asking.workshop) if detail.pacing == "facilitator" else None
        detail.current_question = on.number if on else None
        return detail


class OwnAnswer(_Read):
    value: JsonValue
    reason: str
    round: int
    at: datetime


class QuestionDetail(BaseModel):
    id: int
    kind: QuestionKind
    event: str | None = Field(description="Its id when the question was asked; null for none or several.")
    events: list[str]
    factor: str | None
    target: dict[str, str] | None = Field(description="The parameter or story's term, as it was asked for.")
    title: str
    about: str
    scale: dict[str, str]
    generic: float | None = Field(description="For limits: the value that they must enclose.")
    evidence: str
    rounds: list[int]
    answer: OwnAnswer | None = Field(None, description="For a participant: their own latest answer.")
    place: int | None = Field(None, description="The number that people see: its place on the agenda.")
    open_round: int | None = Field(None, description="The round whose answers are still hidden, if any.")

    @classmethod
    def of(cls, asked: Asked, answer: Answer | None = None) -> "QuestionDetail":
        subject = asked.subject
        events = [event.id for event in subject.events]
        return cls(
            id=asked.number,
            kind=asked.kind,
            event=events[0] if len(events) == 1 else None,
            events=events,
            factor=subject.factor.id if subject.factor else None,
            target=subject.slot.address if subject.slot else None,
            title=asked.title,
            about=asked.about,
            scale=subject.scale,
            generic=subject.generic,
            evidence=asked.evidence,
            rounds=list(asked.rounds),
            answer=OwnAnswer.model_validate(answer) if answer else None,
            place=asked.place,
            open_round=asked.open_round,
        )


class QuestionResult(QuestionDetail):
    round: int
    answers: list[Vote] = Field(description="One from an earlier round was kept without being given again.")
    pooled: JsonValue
    agreed: bool
    true_value: float | None
    adopted: list[Adopted]


class WorkshopResults(BaseModel):
    round: int
    revealed: bool = Field(description="Whether any question is. If not, everything else is empty.")
    pooling: Method
    items: list[QuestionResult] = []
    experts: list[Expert] = Field([], description="Their scores on the calibration questions, if any.")
    pool: Expert | None = None
    cut_off: float | None = None
    problem: str | None = None
    scenarios: list[Outlook] = Field([], description="For the study's members: the frequencies if adopted.")
    outcomes: list[OutcomeOutlook] = Field([], description="Likewise, with the verdicts.")
    nets_held_fixed: list[str] = Field([], description="Those that `scenarios` does not simulate again.")
    debate: list[Stake] = Field(
        [], description="For the study's members: the disagreement that matters most."
    )
