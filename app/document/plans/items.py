"""An emergency plan in the engineer's words. See docs/engineers/emergency-plans.md.

Each item comes about at most once, and then stays so: a resource is ready, a group has enough members, an
activity is done, a context event has happened. What spans the plan is checked in `checks`.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self, TypeAlias

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    TypeAdapter,
    WithJsonSchema,
    model_validator,
)

from app.document.element import Element, Reference
from app.document.expressions import parse_expression
from app.document.fields import Count, FilledLine, Id, Line, NonNegative, Part, Probability, number_or
from app.document.plans.durations import HOUR, in_hours, parse_time
from app.document.sources import FromEvent
from app.language.errors import FieldError
from app.language.messages import Message
from app.language.numbers import parse_number
from app.methods.expressions import Constant, Expression, Marking, evaluate, is_random, names_of, walk
from app.methods.expressions.syntax import TIME

MOST_ITEMS = 200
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


def _deadline(value: Any) -> float | str:
    expression = parse_time(deadline := _duration(value)).expression
    if names_of(expression) or is_random(expression):
        raise FieldError(Message("A deadline is a fixed time, such as 15 min."))
    return deadline


def _once_each(names: tuple[str, ...]) -> tuple[str, ...]:
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise FieldError(Message("“{id}” is listed twice.", id=twice))
    return names


Chance = Annotated[float | str, PlainValidator(_chance), _NUMBER_OR_TEXT]
Duration = Annotated[float | str, PlainValidator(_duration), _NUMBER_OR_TEXT]
Deadline = Annotated[float | str, PlainValidator(_deadline), _NUMBER_OR_TEXT]
Names = Annotated[
    tuple[Id, ...],
    Field(max_length=MOST_NAMED),
    BeforeValidator(lambda value: [value] if isinstance(value, str | int) else value),
    AfterValidator(_once_each),
]
if TYPE_CHECKING:
    Failure: TypeAlias = float | str | FromEvent
else:
    Failure = number_or(Chance, FromEvent)


class Item(Element):
    noun: ClassVar[Message]
    # The fields that name other items, those that hold a probability, and those that hold a time.
    links: ClassVar[tuple[str, ...]]
    chances: ClassVar[tuple[str, ...]] = ()
    times: ClassVar[tuple[str, ...]] = ()

    @property
    def subject(self) -> Message:
        return Message("{kind} “{id}”", kind=self.noun, id=self.id)

    def named(self) -> Iterator[tuple[str, str]]:
        """Each item that it names, after the field that does."""
        return ((field, name) for field in self.links for name in getattr(self, field))

    @property
    def taken(self) -> FromEvent | None:
        """The study's event that its failure is."""
        return failure if isinstance(failure := getattr(self, "failure", None), FromEvent) else None

    def typed(self) -> list[str]:
        """The fields that hold a number or an expression."""
        return [*(() if self.taken else self.chances), *self.times]

    def expression_of(self, field: str) -> Expression:
        value = getattr(self, field)
        if field in self.times:
            return parse_time(value).expression
        return parse_expression(value) if isinstance(value, str) else Constant(value)


class ContextEvent(Item):
    noun: ClassVar = Message("Context event")
    links: ClassVar = ("after", "unless")
    chances: ClassVar = ("chance",)
    times: ClassVar = ("delay",)

    after: Names = Field((), description="Its delay runs from the last of these, or else from the start.")
    delay: Duration = Field(0.0, description="Hours, or text such as `10 min` or `5 to 10 min`.")
    chance: Chance = 1.0
    unless: Names = Field((), description="Any of these, coming first, prevents it.")
    module: Line = ""


class Resource(Item):
    noun: ClassVar = Message("Resource")
    links: ClassVar = ("called_by",)
    chances: ClassVar = ("failure",)
    times: ClassVar = ("mobilisation",)

    failure: Failure = Field(description="The probability that it fails on demand, or an event of the study.")
    mobilisation: Duration = 0.0
    called_by: Names = Field((), description="The first of these calls it. With none, the start does.")
    module: Line = ""


class Group(Item):
    noun: ClassVar = Message("Group")
    links: ClassVar = ("members",)

    members: Names = ()
    needed: Count | None = Field(None, description="All of them if left out.")
    module: Line = ""

    @model_validator(mode="after")
    def _within_reach(self) -> Self:
        if not self.members:
            raise FieldError(Message("A group needs at least one member."), "members")
        if self.needed is not None and self.needed > len(self.members):
            cause = Message(
                "Group “{id}” needs {needed} members but has only {count}.",
                id=self.id,
                needed=self.needed,
                count=len(self.members),
            )
            raise FieldError(cause, "needed")
        return self


class Activity(Item):
    noun: ClassVar = Message("Activity")
    links: ClassVar = ("needs", "after", "unless")
    chances: ClassVar = ("failure",)
    times: ClassVar = ("duration",)

    needs: Names = ()
    after: Names = ()
    duration: Duration
    failure: Failure = Field(0.0, description="The probability that it fails though it has all it needs.")
    unless: Names = Field((), description="Any of these, coming before its end, stops it for good.")
    module: Line = ""


class PlanIndicator(Item):
    noun: ClassVar = Message("Indicator")
    links: ClassVar = ("needs", "unless")
    times: ClassVar = ("deadline",)

    needs: Names = Field((), description="All of these have come about by the deadline.")
    unless: Names = Field((), description="None of these has by then.")
    deadline: Deadline = Field(description="From the start.")

    @property
    def hours(self) -> float:
        time = parse_time(self.deadline)
        return float(evaluate(in_hours(time.expression, time.seconds or HOUR), {}, 0))

    @model_validator(mode="after")
    def _asks_something(self) -> Self:
        if not (self.needs or self.unless):
            raise FieldError(Message("Choose what must be achieved, or what must not happen."), "needs")
        return self


Section = Literal["context", "resources", "groups", "activities", "indicators"]
SECTIONS: dict[Section, type[Item]] = {
    "context": ContextEvent,
    "resources": Resource,
    "groups": Group,
    "activities": Activity,
    "indicators": PlanIndicator,
}


class Plan(Part):
    context: tuple[ContextEvent, ...] = Field((), max_length=MOST_ITEMS)
    resources: tuple[Resource, ...] = Field((), max_length=MOST_ITEMS)
    groups: tuple[Group, ...] = Field((), max_length=MOST_ITEMS)
    activities: tuple[Activity, ...] = Field((), max_length=MOST_ITEMS)
    indicators: tuple[PlanIndicator, ...] = Field((), max_length=MOST_ITEMS)

    def items(self) -> list[Item]:
        return [item for section in SECTIONS for item in getattr(self, section)]

    def find(self, item_id: str) -> Item | None:
        return next((item for item in self.items() if item.id == item_id), None)

    def references(self) -> Iterator[Reference]:
        for section in SECTIONS:
            for number, item in enumerate(getattr(self, section)):
                if item.taken:
                    yield from item.taken.references("plan", section, number, "failure")

    def users_of(self, item_id: str) -> list[Item]:
        return [item for item in self.items() if any(name == item_id for _field, name in item.named())]


def section_of(item: Item) -> Section:
    return next(section for section, model in SECTIONS.items() if isinstance(item, model))
