"""Risk influencing factors (RIFs), their scores, and their influence on an event."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag

from app.document.adoption import Adoption
from app.document.element import Element
from app.document.fields import (
    PLAIN,
    Id,
    Lowered,
    Part,
    Positive,
    Probability,
    Raised,
    Text,
    shortened,
)
from app.language.errors import FieldError
from app.language.messages import Message
from app.language.numbers import format_short
from app.methods.bora.revision import LETTERS

WEIGHTS = (10, 8, 6, 4, 2)

Letter = Annotated[Literal["A", "B", "C", "D", "E", "F"], Raised]
Group = Annotated[Literal["personnel", "task", "technical", "administrative", "organisational"], Lowered]


def _summing_to_one(shares: dict[Letter, float]) -> dict[Letter, float]:
    # Thirds written as 0.33 are let through; the calculation scales the shares.
    if abs((total := sum(shares.values())) - 1) > 0.0201:
        raise FieldError(Message("The shares add up to {total}, not 1.", total=format_short(total)))
    return dict(sorted(shares.items()))


def _each_letter_once(shares: dict[object, object]) -> dict[object, object]:
    # “b” and “B” are one letter, and the second would silently replace the first.
    seen = set()
    for letter in (str(key).strip().upper() for key in shares):
        if letter in seen:
            raise FieldError(Message("“{id}” is listed twice.", id=shortened(letter)))
        seen.add(letter)
    return shares


_Panel = Annotated[
    dict[Letter, Probability], BeforeValidator(_each_letter_once), AfterValidator(_summing_to_one)
]
Score = Annotated[
    Annotated[Letter, Tag(PLAIN)] | Annotated[_Panel, Tag("<panel>")],
    Discriminator(lambda value: "<panel>" if isinstance(value, dict) else PLAIN),
]


def shares_of(score: Score) -> tuple[float, ...]:
    shares = {score: 1.0} if isinstance(score, str) else score
    return tuple(shares.get(letter, 0.0) for letter in LETTERS)  # type: ignore[call-overload]


class Factor(Element):
    group: Group | None = None
    score: Score | None = Field(None, description="Study-wide: used where an influence has no score.")
    scale: dict[Letter, Text] = Field({}, description="What each letter means for this factor.")
    adopted: dict[Literal["score"], Adoption] = Field({})


class Influence(Part):
    factor: Id
    weight: Positive = Field(
        description="Usually 10, 8, 6, 4 or 2. An event's weights are scaled to sum to 1."
    )
    score: Score | None = None
    adopted: dict[Literal["score", "weight"], Adoption] = Field({})
