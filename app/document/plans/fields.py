"""The fields of a plan's items, as people type them: chances, times, amounts and lists of names."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    TypeAdapter,
    WithJsonSchema,
)

from app.document.expressions import parse_expression
from app.document.fields import (
    FilledLine,
    Id,
    NonNegative,
    Probability,
    number_or,
    shortened,
)
from app.document.plans.amounts import parse_rate, parse_stock
from app.document.plans.durations import HOUR, in_hours, parse_time
from app.document.sources import FromEvent
from app.language.errors import FieldError
from app.language.messages import Message
from app.language.numbers import parse_number
from app.methods.expressions import Expression, Marking, evaluate, is_random, names_of, walk
from app.methods.expressions.syntax import TIME

MOST_NAMED = 50

_LINE: TypeAdapter[str] = TypeAdapter(FilledLine)
_HOURS: TypeAdapter[float] = TypeAdapter(NonNegative)
_PROBABILITY: TypeAdapter[float] = TypeAdapter(Probability)
_NUMBER_OR_TEXT = WithJsonSchema({"anyOf": [{"type": "number"}, {"type": "string"}]})


def _stated(expression: Expression) -> float | None:
    """The value, or a law's mean, unless it rests on parameters."""
    if any(isinstance(part, Marking) or part == TIME for part in walk(expression)):
        raise FieldError(Message("Only numbers, laws and the net's parameters can be used here."))
    if names_of(expression):
        return None
    if not math.isfinite(value := float(evaluate(expression, {}, 0))):
        raise FieldError(
            Message("This has no value: it divides by zero, or a function or law is outside its range.")
        )
    return value


def _chance(value: Any) -> float | str:
    if not isinstance(value, str):
        return _PROBABILITY.validate_python(value)
    text = _LINE.validate_python(value).strip()
    try:
        number = parse_number(text)
    except FieldError as not_a_number:
        try:
            expression = parse_expression(text)
        except FieldError:
            if "(" in text:
                raise
            raise not_a_number from None
        _PROBABILITY.validate_python(_stated(expression) or 0)
        return text
    return _PROBABILITY.validate_python(number)


def _duration(value: Any) -> float | str:
    with suppress(FieldError):
        value = parse_number(value) if isinstance(value, str) else value
    if not isinstance(value, str):
        return _HOURS.validate_python(value)
    _HOURS.validate_python(_stated(parse_time(_LINE.validate_python(value)).expression) or 0)
    return value.strip()


def _is_fixed(duration: float | str) -> bool:
    expression = parse_time(duration).expression
    return not (names_of(expression) or is_random(expression))


def hours_in(fixed: float | str) -> float:
    time = parse_time(fixed)
    return float(evaluate(in_hours(time.expression, time.seconds or HOUR), {}, 0))


def _deadline(value: Any) -> float | str:
    if not _is_fixed(deadline := _duration(value)):
        raise FieldError(Message("A deadline is a fixed time, such as 15 min."))
    return deadline


def _time_taken(value: Any) -> float | str:
    with suppress(FieldError):
        if _is_fixed(taken := _duration(value)) and hours_in(taken) > 0:
            return taken
    cause = Message(
        "“{text}” is not a time that was taken. Write one time above zero, like 12 min or 1.5 h.",
        text=shortened(value),
    )
    raise FieldError(cause)


def _number_or_text(parse: Callable[[str], object]) -> PlainValidator:
    def check(value: Any) -> float | str:
        with suppress(FieldError):
            value = parse_number(value) if isinstance(value, str) else value
        if not isinstance(value, str):
            return _HOURS.validate_python(value)
        parse(_LINE.validate_python(value))
        return value.strip()

    return PlainValidator(check)


def once_each(names: tuple[str, ...]) -> tuple[str, ...]:
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise FieldError(Message("“{id}” is listed twice.", id=twice))
    return names


Chance = Annotated[float | str, PlainValidator(_chance), _NUMBER_OR_TEXT]
Duration = Annotated[float | str, PlainValidator(_duration), _NUMBER_OR_TEXT]
Deadline = Annotated[float | str, PlainValidator(_deadline), _NUMBER_OR_TEXT]
TimeTaken = Annotated[float | str, PlainValidator(_time_taken), _NUMBER_OR_TEXT]
Amount = Annotated[float | str, _number_or_text(parse_stock), _NUMBER_OR_TEXT]
Flow = Annotated[float | str, _number_or_text(parse_rate), _NUMBER_OR_TEXT]
Names = Annotated[
    tuple[Id, ...],
    Field(max_length=MOST_NAMED),
    BeforeValidator(lambda value: [value] if isinstance(value, str | int) else value),
    AfterValidator(once_each),
]
if TYPE_CHECKING:
    Failure: TypeAlias = float | str | FromEvent
else:
    Failure = number_or(Chance, FromEvent)
