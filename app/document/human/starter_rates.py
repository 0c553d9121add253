"""Error rates per demand to start from, by analogy, where there are no records yet."""

from dataclasses import dataclass
from typing import Literal

from app.language.messages import Message

Extent = Literal["limited", "permanent"]
Habit = Literal["ingrained", "temporary"]

EXTENTS = {"limited": Message("A change for a limited time"), "permanent": Message("A permanent change")}
HABITS = {"ingrained": Message("An ingrained habit"), "temporary": Message("A temporary habit")}
CREDIT = Message(
    "From a presentation to the IMdR on driving errors in the metro, quantified from operating experience."
)
# Parapet's own allowance for an analogy: the source gives no spread.
ERROR_FACTOR = 10.0


@dataclass(frozen=True)
class StarterRate:
    name: Message
    rate: float
    change: Extent | None = None
    habit: Habit | None = None
    lasts: Message | None = None


STARTER_RATES = {
    "closed-station": StarterRate(Message("Stopping at a station closed for works"), 1.06e-4, "limited"),
    "reopened-station": StarterRate(Message("Passing a station reopened after works"), 2.30e-5, "limited"),
    "speed-after-closure": StarterRate(Message("Speeding after a closed station"), 3.24e-4, "limited"),
    "worksite-limit": StarterRate(Message("Exceeding a worksite speed limit"), 5.69e-5, "limited"),
    "changed-limit": StarterRate(Message("Exceeding a changed speed limit"), 3.32e-5, "permanent"),
    "new-limit": StarterRate(Message("Exceeding a new speed limit"), 7.95e-6, "permanent"),
    "doors-open": StarterRate(Message("Leaving with the doors open"), 1.31e-6),
    "speeding": StarterRate(Message("Speeding in normal running"), 2.58e-5),
    "ingrained-limited": StarterRate(
        Message("An ingrained habit against a limited change"),
        1e-4,
        "limited",
        "ingrained",
        Message("For as long as the change lasts"),
    ),
    "temporary-limited": StarterRate(
        Message("A temporary habit left over from a limited change"),
        1e-5,
        "limited",
        "temporary",
        Message("For 40 days or more"),
    ),
    "ingrained-permanent": StarterRate(
        Message("An ingrained habit against a permanent change"),
        1e-5,
        "permanent",
        "ingrained",
        Message("At most this rate, for 179 days or more"),
    ),
}
