import uuid
from datetime import datetime
from typing import Annotated, Any, Literal

from sqlalchemy import ARRAY, JSON, Double, ForeignKey, Identity, Index, Integer, Text, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.accounts.models import User, UserKey
from app.methods.elicitation.classical import Method
from app.platform.database import Base, CreatedAt, Serial, now

State = Literal["preparing", "open", "revealed", "closed"]
Pacing = Literal["self", "facilitator"]
QuestionKind = Literal["score", "weight", "limits", "quantiles", "calibration"]

WorkshopKey = Annotated[uuid.UUID, mapped_column(ForeignKey("workshops.id", ondelete="CASCADE"))]
QuestionKey = Annotated[int, mapped_column(ForeignKey("questions.id", ondelete="CASCADE"))]


class Workshop(Base):
    __tablename__ = "workshops"

    id: Mapped[uuid.UUID] = mapped_column(primary_key=True, default=uuid.uuid4)
    number: Mapped[int] = mapped_column(Identity(), unique=True)
    study_id: Mapped[uuid.UUID] = mapped_column(ForeignKey("studies.id", ondelete="CASCADE"), index=True)
    # For an imported workshop: the id that it had where it was held.
    origin_id: Mapped[uuid.UUID | None]
    title: Mapped[str]
    code: Mapped[str | None] = mapped_column(unique=True)
    state: Mapped[State] = mapped_column(Text, default="preparing")
    round: Mapped[int] = mapped_column(Integer, default=1)
    # Rounds up to this one are revealed for every question. One question may be further on.
    revealed: Mapped[int] = mapped_column(Integer, default=0)
    named: Mapped[bool]
    pacing: Mapped[Pacing] = mapped_column(Text)
    deadline: Mapped[datetime | None]
    current_question: Mapped[int | None] = mapped_column(Integer)
    # The projector is on the current question, and not on the overview of them all.
    shows_question: Mapped[bool] = mapped_column(default=False, server_default="false")
    # If not, people see each question under its own number, as they did in release 0.1.0.
    numbered_in_order: Mapped[bool] = mapped_column(default=True, server_default="false")
    locked: Mapped[bool] = mapped_column(default=False)
    pooling: Mapped[Method] = mapped_column(Text, default="equal")
    levels: Mapped[list[float]] = mapped_column(ARRAY(Double), default=lambda: [0.05, 0.5, 0.95])
    # New after every change but an answer or an arrival: the key of what is drawn once and shared.
    stamp: Mapped[uuid.UUID] = mapped_column(default=uuid.uuid4)
    created_by: Mapped[UserKey]
    created_at: Mapped[CreatedAt]
    closed_at: Mapped[datetime | None]

    @property
    def known_as(self) -> uuid.UUID:
        """Its id in the study's adoptions and in frozen evidence, which an import must not change."""
        return self.origin_id or self.id

    @property
    def is_overdue(self) -> bool:
        return self.pacing == "self" and self.deadline is not None and self.deadline <= now()


class Question(Base):
    """It keeps its own copy of what it is about, so that it outlasts any change to the study."""

    __tablename__ = "questions"
    __table_args__ = (UniqueConstraint("workshop_id", "number"),)

    id: Mapped[Serial]
    workshop_id: Mapped[WorkshopKey]
    number: Mapped[int] = mapped_column(Integer)
    position: Mapped[int] = mapped_column(Integer)
    kind: Mapped[QuestionKind] = mapped_column(Text)
    subject: Mapped[dict[str, Any]] = mapped_column(JSON)
    evidence: Mapped[str]
    true_value: Mapped[float | None]
    rounds: Mapped[list[int]] = mapped_column(ARRAY(Integer))
    # Nobody but its author may read an answer of a round past both this and the workshop's `revealed`.
    revealed: Mapped[int] = mapped_column(Integer, default=0, server_default="0")
    # What the study held for each target when this was asked or last adopted.
    held: Mapped[list[str | None]] = mapped_column(JSON)
    # Withdrawn questions stay, so that a number is never given twice.
    is_withdrawn: Mapped[bool] = mapped_column(default=False)


class Participant(Base):
    __tablename__ = "participants"
    __table_args__ = (Index(None, "workshop_id"),)

    id: Mapped[Serial]
    workshop_id: Mapped[WorkshopKey]
    name: Mapped[str]
    # None for someone whose answers came in a file.
    digest: Mapped[str | None] = mapped_column(unique=True)
    weight: Mapped[float] = mapped_column(default=1.0)
    joined_at: Mapped[CreatedAt]
    # The first round that does not count their answers. Revealed rounds never change.
    removed_in: Mapped[int | None] = mapped_column(Integer)
    # For the questions that were further on when they were removed: the last round that counts, by number.
    counted_up_to: Mapped[dict[str, int] | None] = mapped_column(JSON(none_as_null=True))

    def counts_in(self, round: int, question: int) -> bool:
        return (
            self.removed_in is None
            or round < self.removed_in
            or round <= (self.counted_up_to or {}).get(str(question), 0)
        )


class Answer(Base):
    __tablename__ = "answers"

    question_id: Mapped[QuestionKey] = mapped_column(primary_key=True)
    participant_id: Mapped[int] = mapped_column(
        ForeignKey("participants.id", ondelete="CASCADE"), primary_key=True, index=True
    )
    round: Mapped[int] = mapped_column(Integer, primary_key=True)
    # None is “cannot judge”.
    value: Mapped[Any | None] = mapped_column(JSON(none_as_null=True))
    reason: Mapped[str]
    at: Mapped[CreatedAt]
    # A browser counts its taps, so that a delayed request cannot undo a later one.
    device: Mapped[str | None]
    tap: Mapped[int | None]


class AdoptionRecord(Base):
    __tablename__ = "adoptions"

    id: Mapped[Serial]
    question_id: Mapped[QuestionKey] = mapped_column(index=True)
    round: Mapped[int] = mapped_column(Integer)
    value: Mapped[Any] = mapped_column(JSON)
    # None for a consensus.
    pooling: Mapped[Method | None] = mapped_column(Text)
    reason: Mapped[str]
    user_id: Mapped[UserKey]
    at: Mapped[CreatedAt]

    user: Mapped[User] = relationship(lazy="joined")


class KnownAddress(Base):
    """The digest of an address that has shown that it knows the workshop's present code."""

    __tablename__ = "workshop_addresses"

    workshop_id: Mapped[WorkshopKey] = mapped_column(primary_key=True)
    digest: Mapped[str] = mapped_column(primary_key=True)
