"""What an export holds. People are places in `people`; no key of the database is in it."""

from datetime import UTC, datetime
from typing import Annotated, Any, Literal
from uuid import UUID

from pydantic import AfterValidator, AwareDatetime, Field, JsonValue

from app.document.fields import FilledLine, Id, Line, NonNegative, Number, Part, Text
from app.history.models import Action, State
from app.language.errors import FieldError
from app.language.messages import Message
from app.methods.elicitation.classical import Method
from app.workshops.joining import MOST_PARTICIPANTS
from app.workshops.models import Pacing, QuestionKind
from app.workshops.service import MOST_ROUNDS
from app.workshops.subjects import Subject

Data = dict[str, Any]


def _plausible(moment: datetime) -> datetime:
    if not 2000 <= moment.year <= 2200:
        raise FieldError(Message("This date is too far off."))
    return moment.astimezone(UTC)


Moment = Annotated[AwareDatetime, AfterValidator(_plausible)]
Place = Annotated[int, Field(ge=0, le=10**6)]
Ordinal = Annotated[int, Field(ge=1, le=10**9)]
Round = Annotated[int, Field(ge=1, le=MOST_ROUNDS + 1)]


class ChangeItem(Part):
    version: Ordinal
    by: Place
    at: Moment
    summary: Data | None = None
    kind: Line | None = None
    before: Data | None = None
    after: Data | None = None


class StepItem(Part):
    action: Action
    note: Text
    by: Place
    at: Moment


class RevisionItem(Part):
    number: Ordinal
    name: FilledLine
    note: Text
    version: Ordinal
    document: Data
    document_hash: Line
    evidence: list[Any]
    result: Data | None = None
    hash: Line | None = None
    state: State
    by: Place
    reviewer: Place | None = None
    created_at: Moment
    approved_at: Moment | None = None
    steps: list[StepItem] = Field(max_length=1000)


class CommentItem(Part):
    by: Place
    text: Text
    at: Moment


class ThreadItem(Part):
    kind: Line | None = None
    tag: Id | None = None
    present_tag: Id | None = None
    resolver: Place | None = None
    resolved_at: Moment | None = None
    comments: list[CommentItem] = Field(min_length=1, max_length=10_000)


class ParticipantItem(Part):
    name: FilledLine
    weight: NonNegative
    joined_at: Moment
    removed_in: Round | None = None
    counted_up_to: dict[str, Round] | None = Field(
        None,
        description="By a question's number: a later round of it that was revealed before their removal.",
        max_length=10_000,
        exclude_if=lambda rounds: rounds is None,
    )


class AnswerItem(Part):
    participant: Place
    round: Round
    value: JsonValue = None
    reason: Text
    at: Moment


class AdoptionItem(Part):
    round: Round
    value: JsonValue
    pooling: Method | None = None
    reason: Text
    by: Place
    at: Moment


class QuestionItem(Part):
    number: Ordinal
    kind: QuestionKind
    subject: Subject = Field(description="Each `key` is an element's place in the document, from 1.")
    evidence: Text
    true_value: Number | None = None
    rounds: list[Round]
    held: list[str | None]
    is_withdrawn: bool
    answers: list[AnswerItem]
    adoptions: list[AdoptionItem]


class WorkshopItem(Part):
    id: UUID = Field(description="As the study's adoptions and the revisions' evidence name it.")
    title: FilledLine
    revealed: int = Field(ge=0, le=MOST_ROUNDS)
    named: bool
    pacing: Pacing
    pooling: Method
    levels: list[Number] = Field(min_length=1, max_length=20)
    by: Place
    created_at: Moment
    closed_at: Moment | None = None
    numbered_in_order: bool = Field(False, exclude_if=lambda is_so: not is_so)
    participants: list[ParticipantItem] = Field(max_length=MOST_PARTICIPANTS)
    questions: list[QuestionItem] = Field(max_length=10_000)


class Contents(Part):
    document: Data
    version: Ordinal
    created_at: Moment
    people: list[FilledLine] = Field(max_length=5000)
    history: list[ChangeItem] = Field(max_length=500_000)
    revisions: list[RevisionItem] = Field(max_length=1000)
    threads: list[ThreadItem] = Field(max_length=20_000)
    workshops: list[WorkshopItem] = Field(max_length=500)


class Envelope(Part):
    parapet_export: Literal[1]
    program: Line
    exported_at: Moment
    sha256: Line
    contents: Contents
