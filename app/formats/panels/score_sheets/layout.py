"""What a score sheet asks, and in which columns."""

from collections.abc import Mapping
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
