"""The value types that a study is made of, each refusing bad input in plain words."""

import difflib
import math
import operator
import re
import unicodedata
from collections.abc import Callable, Iterable
from datetime import date, datetime
from functools import cache, lru_cache, reduce
from itertools import islice
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    model_validator,
)

from app.language.dates import parse_date
from app.language.errors import FieldError
from app.language.messages import Message
from app.language.numbers import format_typed, parse_number

HOURS_IN_A_YEAR = 8760
LONGEST_ID = 120
LONGEST_LINE = 500
LONGEST_TEXT = 20_000
# Far above any frequency or duration, and low enough that no product of them overflows.
LARGEST_NUMBER = 1e15

_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


def suggestion(word: str, known: Iterable[str]) -> Message | str:
    """A sentence to append, naming the nearest known word if one is near."""
    by_lower = {candidate.lower(): candidate for candidate in known}
    nearest = difflib.get_close_matches(word[:LONGEST_ID].lower(), by_lower, n=1)
    return Message(" Did you mean “{word}”?", word=by_lower[nearest[0]]) if nearest else ""


def unknown(noun: Message, element_id: str, known: Iterable[str] = ()) -> Message:
    hint = suggestion(element_id, known)
    return Message("{kind} “{id}” does not exist.{hint}", kind=noun, id=element_id, hint=hint)


def shortened(value: object) -> str:
    text = _UNSTORABLE.sub("\ufffd", str(value))
    return text if len(text) <= 60 else f"{text[:60]}…"


def _number(value: Any) -> float:
    if isinstance(value, str):
        value = parse_number(_UNSTORABLE.sub("\ufffd", value))
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise FieldError(Message("A number is needed here."))
    if isinstance(value, float) and math.isnan(value):
        raise FieldError(Message("NaN is not a number that can be calculated with."))
    if abs(value) > LARGEST_NUMBER:
        raise FieldError(Message("This number is too large. The limit is 1e15."))
    return value + 0.0


def _whole_number(value: Any) -> int:
    number = _number(value)
    if not number.is_integer():
        raise FieldError(Message("{value} is not a whole number.", value=format_typed(number)))
    return int(number)


def _requiring(holds: Callable[[float], bool], otherwise: Message) -> AfterValidator:
    def check(value: float) -> float:
        if not holds(value):
            raise FieldError(Message(otherwise.template, value=format_typed(value)))
        return value

    return AfterValidator(check)


Number = Annotated[float, BeforeValidator(_number)]
Probability = Annotated[
    Number,
    _requiring(lambda p: 0 <= p <= 1, Message("{value} is outside 0 to 1.")),
    Field(json_schema_extra={"minimum": 0, "maximum": 1}),
]
NonNegative = Annotated[
    Number,
    _requiring(lambda x: x >= 0, Message("{value} is negative.")),
    Field(json_schema_extra={"minimum": 0}),
]
Positive = Annotated[
    Number,
    _requiring(lambda x: x > 0, Message("{value} must be above zero.")),
    Field(json_schema_extra={"exclusiveMinimum": 0}),
]
_AT_LEAST_ONE = _requiring(lambda x: x >= 1, Message("{value} must be 1 or more."))
AtLeastOne = Annotated[Number, _AT_LEAST_ONE, Field(json_schema_extra={"minimum": 1})]
WholeNumber = Annotated[int, BeforeValidator(_whole_number)]
Tally = Annotated[WholeNumber, _requiring(lambda n: n >= 0, Message("{value} is negative."))]
Count = Annotated[int, BeforeValidator(_whole_number), _AT_LEAST_ONE, Field(json_schema_extra={"minimum": 1})]


def _text(longest: int) -> BeforeValidator:
    def check(value: Any) -> str:
        if isinstance(value, int) and not isinstance(value, bool):
            value = str(value)
        if not isinstance(value, str):
            raise FieldError(Message("Text is needed here."))
        if len(value) > longest:
            raise FieldError(Message("This text is longer than {limit} characters.", limit=longest))
        if _UNSTORABLE.search(value):
            raise FieldError(Message("This text holds a null or broken character. Type it again."))
        return value

    return BeforeValidator(check)


def _filled(value: str) -> str:
    if not value.strip():
        raise FieldError(Message("This is required."))
    return value


def _identifier(value: str) -> str:
    # Ids that look the same are the same: one form of accents, one kind of space.
    value = _filled(" ".join(unicodedata.normalize("NFC", value).split()))
    if not value.isprintable() or not value.strip("."):
        raise FieldError(Message("An id needs visible characters, and not dots alone."))
    return value


Line = Annotated[str, _text(LONGEST_LINE)]
FilledLine = Annotated[Line, AfterValidator(_filled)]
Text = Annotated[str, _text(LONGEST_TEXT)]
FilledText = Annotated[Text, AfterValidator(_filled)]
Id = Annotated[str, _text(LONGEST_ID), AfterValidator(_identifier)]


def _day(value: Any) -> date:
    # As text, or pydantic would take a number for a Unix time.
    return parse_date(shortened(value.date() if isinstance(value, datetime) else value))


Day = Annotated[date, BeforeValidator(_day)]

# Choices are read without regard to case or stray spaces.
Lowered = BeforeValidator(lambda value: value.strip().lower() if isinstance(value, str) else value)
Raised = BeforeValidator(lambda value: value.strip().upper() if isinstance(value, str) else value)


class Part(BaseModel):
    """A piece of a study: immutable, and strict about its keys."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        known = _keys(cls)
        for key in data:
            if key not in known:
                raise FieldError(_unknown_key(str(key), known))
        return {key: value for key, value in data.items() if value is not None}

    def data(self) -> dict[str, Any]:
        """As plain JSON values, without what is left at its default."""
        return self.model_dump(mode="json", exclude_defaults=True)


@cache
def _keys(part: type[Part]) -> tuple[str, ...]:
    return tuple(part.model_fields)


def _unknown_key(key: str, known: tuple[str, ...]) -> Message:
    hint = suggestion(key, known) or Message(" The keys here are: {keys}.", keys=", ".join(known))
    if key[:1].isdigit():
        hint = Message(" Inside braces a comma separates keys: put a number with a decimal comma in quotes.")
    return Message("“{key}” is not a known key.{hint}", key=shortened(key), hint=hint)


PLAIN = "<plain>"


def _tag_of(part: type[Part]) -> str:
    return f"<{part.__name__}>"


def _by_keys(*parts: type[Part]) -> Discriminator:
    """Choose among `parts` by a mapping's keys, so that an error speaks of the one that was meant."""

    def likeness(keys: tuple[str, ...], part: type[Part]) -> int:
        known = _keys(part)
        return sum(2 if key in known else bool(suggestion(key, known)) for key in keys)

    # Looking for near misses is slow, and a study has only a few sets of keys.
    @lru_cache(maxsize=256)
    def likeliest(keys: tuple[str, ...]) -> str:
        return _tag_of(max(parts, key=lambda part: likeness(keys, part)))

    def choose(value: Any) -> str:
        if isinstance(value, Part):
            return _tag_of(type(value))
        if isinstance(value, dict):
            return likeliest(tuple(str(key)[:LONGEST_ID] for key in islice(value, 8)))
        return PLAIN

    return Discriminator(choose)


def number_or(number: Any, *parts: type[Part]) -> Any:
    """The type of a field that holds a plain number, or any of `parts`."""
    tagged = [Annotated[number, Tag(PLAIN)], *(Annotated[part, Tag(_tag_of(part))] for part in parts)]
    return Annotated[reduce(operator.or_, tagged), _by_keys(*parts)]
