"""One question's revealed answers: their pool, their spread, and whether they agree."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from app.document.bora.factors import WEIGHTS
from app.language.messages import _
from app.methods.bora.revision import LETTERS
from app.workshops.answer_values import Value
from app.workshops.questions import Asked

# Letters and weights agree if this share is on one and the rest are next to it; numbers, within a factor.
AGREEING_SHARE = 0.8
AGREEING_FACTOR = 2


@dataclass(frozen=True)
class Vote:
    """In an anonymous workshop it has no name and no time, so that no view can let them slip."""

    name: str | None
    at: datetime | None
    round: int
    value: Value
    reason: str
    weight: float

    def kept_words(self, round: int) -> str:
        """Nothing, if it was given in that round."""
        return _("Kept from round {number}", number=self.round) if self.round < round else ""


@dataclass(frozen=True)
class Tally:
    asked: Asked
    round: int
    votes: Sequence[Vote]
    pooled: Value

    @cached_property
    def judged(self) -> list[Vote]:
        return [vote for vote in self.votes if vote.value is not None]

    @cached_property
    def counts(self) -> dict[str | float, int]:
        """How many chose each letter or weight."""
        counted = Counter(vote.value for vote in self.judged)
        choices = LETTERS if self.asked.kind == "score" else sorted({*WEIGHTS, *counted}, reverse=True)
        return {choice: counted[choice] for choice in choices}

    @cached_property
    def is_agreed(self) -> bool:
        values = [vote.value for vote in self.judged]
        if len(values) < 2:
            return False
        if self.asked.kind in ("score", "weight"):
            steps = [LETTERS.index(value) if isinstance(value, str) else value / 2 for value in values]
            usual, count = Counter(steps).most_common(1)[0]
            return count >= AGREEING_SHARE * len(steps) and all(abs(step - usual) <= 1 for step in steps)
        columns = ([value[name] for value in values] for name in values[0])
        return all(min(col) == max(col) or 0 < max(col) <= AGREEING_FACTOR * min(col) for col in columns)

    def voices(self, most: int | None = None) -> list[Vote]:
        """The votes that have a name or a reason. Of too many: both extremes, then reasons from all sides."""
        votes = [vote for vote in self.votes if vote.name or vote.reason]
        if most is None or len(votes) <= most:
            return votes
        judging = [place for place, vote in enumerate(votes) if vote.value is not None]
        chosen = {*judging[:1], *judging[-1:]}
        for needs_reason in True, False:
            rest = [
                n for n, vote in enumerate(votes) if n not in chosen and bool(vote.reason) == needs_reason
            ]
            room = min(most - len(chosen), len(rest))
            chosen |= {rest[(2 * step + 1) * len(rest) // (2 * room)] for step in range(room)}
        return [votes[place] for place in sorted(chosen)]


def order_of(value: Value) -> tuple[bool, list[float | str]]:
    """Votes are listed by value, which tells nothing of who gave them."""
    if isinstance(value, dict):
        return False, [value.get("p50", 0), *value.values()]
    return value is None, [] if value is None else [value]


def pool_directly(asked: Asked, votes: Sequence[Vote]) -> Value:
    """Shares for letters, the mean for weights, the geometric mean for limits. None if nobody counts."""
    counted = [vote for vote in votes if vote.value is not None and vote.weight > 0]
    if not counted:
        return None
    if all(vote.value == counted[0].value for vote in counted):
        return counted[0].value
    total = math.fsum(vote.weight for vote in counted)

    def mean(values: Sequence[float]) -> float:
        mixed = math.fsum(value * vote.weight for value, vote in zip(values, counted, strict=True)) / total
        return min(max(mixed, min(values)), max(values))

    def limit(values: Sequence[float]) -> float:
        # One zero would make the geometric mean zero, whatever the others said.
        if min(values) == 0:
            return mean(values)
        return min(max(math.exp(mean([math.log(value) for value in values])), min(values)), max(values))

    if asked.kind == "score":
        shares = {letter: mean([float(vote.value == letter) for vote in counted]) for letter in LETTERS}
        return {letter: share for letter, share in shares.items() if share}
    if asked.kind == "weight":
        return mean([vote.value for vote in counted])
    return {side: limit([vote.value[side] for vote in counted]) for side in ("low", "high")}
