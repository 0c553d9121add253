"""What a score sheet asks, and in which columns."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from app.language.messages import Message


@dataclass(frozen=True)
class SheetQuestion:
    number: int
    kind: Literal["score", "weight", "limits", "quantiles", "calibration"]
    title: str
    event: str
    factor: str
    context: str
    scale: Mapping[str, str]
    # The number that people see, if it is not `number`.
    place: int | None = None

    @property
    def seen_as(self) -> int:
        return self.place or self.number


def with_numbering(reference: str, questions: Sequence[SheetQuestion]) -> str:
    """A sheet says what its numbers stand for, since the agenda may change before it comes back."""
    moved = [f"{q.seen_as}={q.number}" for q in questions if q.seen_as != q.number]
    return " ".join([reference, *moved])


def numbered_as(reference: str, questions: Sequence[SheetQuestion]) -> dict[float, SheetQuestion]:
    """By the numbers of the sheet that has this reference."""
    if not reference:
        return {question.seen_as: question for question in questions}
    own: dict[float, SheetQuestion] = {question.number: question for question in questions}
    moved = {int(seen): int(number) for seen, number in re.findall(r" (\d{1,9})=(\d{1,9})", reference)}
    unmoved = {number: question for number, question in own.items() if number not in moved}
    return unmoved | {seen: own[number] for seen, number in moved.items() if number in own}


QUANTILES = ("p5", "p50", "p95")
CELLS = {
    "score": ("answer",),
    "weight": ("answer",),
    "limits": ("low", "high"),
    "quantiles": QUANTILES,
    "calibration": QUANTILES,
}
INPUTS = ("answer", "score", "weight", "low", "high", *QUANTILES)
HEADINGS = {
    "number": (Message("No."), 5),
    "title": (Message("Question"), 36),
    "event": (Message("Event"), 18),
    "factor": (Message("RIF"), 16),
    "answer": (Message("Answer"), 10),
    "low": (Message("Low"), 10),
    "high": (Message("High"), 10),
    "p5": (Message("5%"), 10),
    "p50": (Message("50%"), 10),
    "p95": (Message("95%"), 10),
    "reason": (Message("Reason"), 28),
    "context": (Message("Context"), 70),
}
LABELS = {"expert": Message("Your name"), "reference": Message("Reference")}
