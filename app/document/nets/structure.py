"""A stochastic Petri net with predicates and assertions. See docs/reviewers/petri-nets.md.

Each field is checked alone here. What spans the net is in `checks`.
"""

import operator
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeAlias

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, TypeAdapter, WithJsonSchema

from app.document.element import Element, Reference
from app.document.expressions import parse_assignment, parse_delay, parse_expression
from app.document.fields import (
    Count,
    FilledText,
    Id,
    Line,
    Lowered,
    NonNegative,
    Number,
    Part,
    Positive,
    Probability,
    Tally,
    Text,
    WholeNumber,
    number_or,
)
from app.document.parameters import OwnParameter
from app.document.plans.items import Plan
from app.document.sources import (
    Calculated,
    Estimate,
    FromEvent,
    FromExperience,
    FromMission,
    FromParameter,
    Source,
    references_in,
)
from app.language.errors import FieldError
from app.language.messages import Message
from app.methods.nets.limits import MOST_HISTORIES, MOST_SERVERS, MOST_TOKENS

_ID: TypeAdapter[str] = TypeAdapter(Id)
_TEXT: TypeAdapter[str] = TypeAdapter(FilledText)
_COUNT: TypeAdapter[int] = TypeAdapter(Count)
_NUMBER: TypeAdapter[float] = TypeAdapter(Number)
_PROBABILITY: TypeAdapter[float] = TypeAdapter(Probability)


def _as_text(value: Any) -> Any:
    return repr(value).lower() if isinstance(value, bool | float) else value


def _read_by(parse: Callable[[str], object]) -> AfterValidator:
    def check(text: str) -> str:
        if not text.strip():
            return ""
        parse(text)
        return text

    return AfterValidator(check)


def _chance(value: Any) -> float | str:
    if not isinstance(value, str):
        return _PROBABILITY.validate_python(value)
    try:
        parse_expression(_TEXT.validate_python(value))
    except FieldError as error:
        # A number as people type it, such as 0,5, is no expression.
        try:
            return _PROBABILITY.validate_python(value)
        except ValueError:
            raise error from None
    return value


def _initial(value: Any) -> bool | float:
    if isinstance(value, str) and (word := value.strip().lower()) in ("true", "vrai", "false", "faux"):
        return word in ("true", "vrai")
    return value if isinstance(value, bool) else _NUMBER.validate_python(value)


def _servers(value: Any) -> int | str:
    if isinstance(value, str) and value.strip().lower() == "infinite":
        return "infinite"
    if (count := _COUNT.validate_python(value)) > MOST_SERVERS:
        raise FieldError(Message("The limit is {limit}.", limit=MOST_SERVERS))
    return count


def _joined_by(join: Callable[[int, int], int]) -> BeforeValidator:
    """Arcs may also be a list of places. `join` gives the weight of two arcs with the same place."""

    def read(arcs: Any) -> Any:
        if not isinstance(arcs, dict | list | tuple):
            return arcs
        weights: dict[str, int] = {}
        for key, value in arcs.items() if isinstance(arcs, dict) else ((key, 1) for key in arcs):
            place = _ID.validate_python(key)
            try:
                weight = _COUNT.validate_python(value)
            except ValueError:
                raise FieldError(Message("An arc's weight is a whole number, 1 or more."), place) from None
            weights[place] = join(weights[place], weight) if place in weights else weight
        return weights

    return BeforeValidator(read)


Condition = Annotated[Text, BeforeValidator(_as_text), _read_by(parse_expression)]
Delay = Annotated[FilledText, BeforeValidator(_as_text), _read_by(parse_delay)]
Assignments = Annotated[
    tuple[Annotated[FilledText, _read_by(parse_assignment)], ...],
    Field(max_length=200),
    BeforeValidator(lambda value: [value] if isinstance(value, str) else value),
]
Tokens = Annotated[Count, Field(le=MOST_TOKENS)]
Arcs = Annotated[dict[str, Tokens], _joined_by(operator.add)]
# Either of two inhibitors is enough, so the lighter one decides.
Inhibitors = Annotated[dict[str, Tokens], _joined_by(min)]
Chance = Annotated[
    float | str, PlainValidator(_chance), WithJsonSchema({"anyOf": [{"type": "number"}, {"type": "string"}]})
]
Initial = Annotated[
    bool | float,
    PlainValidator(_initial),
    WithJsonSchema({"anyOf": [{"type": "boolean"}, {"type": "number"}]}),
]
Servers = Annotated[
    int | Literal["infinite"],
    PlainValidator(_servers),
    WithJsonSchema({"anyOf": [{"type": "integer", "minimum": 1}, {"const": "infinite"}]}),
]
Memory = Annotated[Literal["restart", "resume"], Lowered]
IndicatorKind = Annotated[Literal["value", "reached", "average"], Lowered]

if TYPE_CHECKING:
    NetParameterSource: TypeAlias = float | Source
else:
    NetParameterSource = number_or(
        Number, Estimate, FromParameter, FromMission, FromExperience, FromEvent, Calculated
    )


class NetParameter(OwnParameter):
    value: NetParameterSource | None = None


class Variable(Element):
    initial: Initial = False


class Place(Element):
    tokens: Annotated[Tally, Field(le=MOST_TOKENS)] = 0
    capacity: Tokens | None = None
    module: Line = ""
    failed: bool = Field(False, description="A token here means that a resource has failed.")


class Branch(Part):
    probability: Chance | None = Field(None, description="Left out, the branch takes the rest.")
    outputs: Arcs = Field({})
    assign: Assignments = ()


class Transition(Element):
    inputs: Arcs = Field({})
    outputs: Arcs = Field({})
    inhibitors: Inhibitors = Field({})
    guard: Condition = ""
    delay: Delay = Field("drc(0)", description="A law or an expression, in hours.")
    assign: Assignments = ()
    branches: tuple[Branch, ...] = Field((), max_length=100, description="Exactly one is drawn.")
    priority: WholeNumber = Field(0, description="Of those due at the same time, the highest fires first.")
    weight: Positive = Field(1, description="Among equal priorities, one is drawn by weight.")
    memory: Memory = Field("restart", description="`resume` keeps the time spent before it was disabled.")
    servers: Servers = 1
    module: Line = ""


class Indicator(Element):
    expression: Annotated[FilledText, BeforeValidator(_as_text), _read_by(parse_expression)]
    at: NonNegative | None = Field(None, description="In hours. The net's horizon by default.")
    kind: IndicatorKind = "value"


class Net(Element):
    horizon: Positive = Field(1, description="The hours that a history lasts.")
    histories: Annotated[Count, Field(le=MOST_HISTORIES)] = 100_000
    seed: Tally = 1
    precision: Positive | None = Field(
        None, description="Stop once each 90% half-width is within this; `histories` is then the most."
    )
    parameters: tuple[NetParameter, ...] = ()
    variables: tuple[Variable, ...] = ()
    places: tuple[Place, ...] = ()
    transitions: tuple[Transition, ...] = ()
    indicators: tuple[Indicator, ...] = ()
    plan: Plan | None = Field(None, description="Generates further places, transitions and indicators.")

    def time_of(self, indicator: Indicator) -> float:
        return self.horizon if indicator.at is None else indicator.at

    def references(self) -> Iterator[Reference]:
        for place, parameter in enumerate(self.parameters):
            yield from references_in(parameter.value, ("parameters", place, "value"))
        if self.plan:
            yield from self.plan.references()
