"""Events and gates: what fault trees are made of."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from app.document.adoption import Adoption
from app.document.bora.factors import Influence
from app.document.element import Element, Namespace, Reference
from app.document.fields import AtLeastOne, Count, Id, Lowered, NonNegative, Part
from app.document.laws import LawText
from app.document.sources import FrequencySource, ProbabilitySource, Source, references_in, stated_value
from app.language.errors import FieldError
from app.language.messages import Message
from app.language.numbers import format_typed

GateType = Annotated[Literal["and", "or", "atleast", "not", "xor"], Lowered]


class Limits(Part):
    """The event's value at score A and at score F: either `factor`, or `low` and `high`."""

    factor: AtLeastOne | None = None
    low: NonNegative | None = None
    high: NonNegative | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if self.factor is not None:
            if (self.low, self.high) != (None, None):
                raise FieldError(Message("Give a factor, or a low and a high limit, but not both."), "factor")
        elif self.low is None or self.high is None:
            missing = "low" if self.low is None else "high"
            raise FieldError(Message("Give a factor, or both a low and a high limit."), missing)
        elif self.low > self.high:
            raise FieldError(Message("The high end is below the low end."), "high")
        return self

    def check_enclosing(self, generic: float) -> None:
        # A value worked out by a formula may miss a limit that it equals by a rounding error.
        if self.low is not None and self.low > generic * (1 + 1e-12):
            side = "low"
        elif self.high is not None and self.high < generic * (1 - 1e-12):
            side = "high"
        else:
            return
        cause = Message(
            "The limits {low} and {high} do not enclose the generic value {value}.",
            low=format_typed(self.low or 0),
            high=format_typed(self.high or 0),
            value=format_typed(float(f"{generic:.12g}")),
        )
        raise FieldError(cause, "limits", side)


class Event(Element):
    frequency: FrequencySource | None = Field(None, description="Per year. Makes this an initiating event.")
    probability: ProbabilitySource | None = None
    initiating: bool = Field(False, description="Marks an initiating event that has no frequency yet.")
    house: bool | None = Field(None, description="Makes this a house event, which is simply true or false.")
    limits: Limits | None = Field(None, description="A factor of 10 if left out.")
    influences: tuple[Influence, ...] = Field((), max_length=50)
    site_value: NonNegative | None = Field(None, description="Replaces the revised value.")
    uncertainty: LawText | None = None
    adopted: dict[Literal["value", "limits"], Adoption] = Field({})

    @property
    def is_initiating(self) -> bool:
        return self.initiating or self.frequency is not None

    @property
    def source(self) -> Source | float | None:
        if self.house is not None:
            return float(self.house)
        return self.frequency if self.is_initiating else self.probability

    def influence(self, factor: str) -> Influence | None:
        return next((influence for influence in self.influences if influence.factor == factor), None)

    def references(self) -> Iterator[Reference]:
        yield from self._factors()
        yield from references_in(self.source, ("frequency" if self.is_initiating else "probability",))

    def _factors(self) -> Iterator[Reference]:
        for position, influence in enumerate(self.influences):
            yield Reference("factor", influence.factor, ("influences", position, "factor"))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.house is not None:
            for field in (
                "frequency",
                "probability",
                "initiating",
                "influences",
                "site_value",
                "uncertainty",
            ):
                if getattr(self, field) != Event.model_fields[field].default:
                    raise FieldError(
                        Message("A house event is true or false, and takes nothing else."), field
                    )
        if self.is_initiating and self.probability is not None:
            raise FieldError(
                Message("An initiating event has a frequency, not a probability."), "probability"
            )
        if not self.is_initiating:
            high = self.limits.high if self.limits else None
            for value, path in ((self.site_value, ("site_value",)), (high, ("limits", "high"))):
                if value is not None and value > 1:
                    raise FieldError(Message("{value} is outside 0 to 1.", value=format_typed(value)), *path)
        if self.limits is not None and (generic := stated_value(self.source)) is not None:
            self.limits.check_enclosing(generic)
        refuse_repeats(self._factors())
        return self


class Gate(Element):
    type: GateType
    min: Count | None = Field(None, description="For `atleast`: how many of the inputs must occur.")
    inputs: tuple[Id, ...] = ()

    def references(self) -> Iterator[Reference]:
        for position, node in enumerate(self.inputs):
            yield Reference("node", node, ("inputs", position))

    def referred_to(self) -> list[tuple[Namespace, str]]:
        return [("node", node) for node in self.inputs]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        count = len(self.inputs)
        if self.min is not None and self.type != "atleast":
            raise FieldError(Message("Only a k of n gate (atleast) has a minimum."), "min")
        if self.min is not None and self.min > count:
            cause = Message("The gate asks for at least {k} inputs but has {n}.", k=self.min, n=count)
            raise FieldError(cause, "min")
        if self.type == "not" and count > 1:
            raise FieldError(Message("A NOT gate takes one input."), "inputs")
        if self.type == "xor" and count > 2:
            cause = Message(
                "An XOR gate takes two inputs: with more, it could mean exactly one or an odd number."
            )
            raise FieldError(cause, "inputs")
        refuse_repeats(self.references())
        return self


def gate_lacks(gate: Gate) -> Message | None:
    if not gate.inputs:
        return Message("This gate has no inputs yet.")
    if gate.type == "xor" and len(gate.inputs) == 1:
        return Message("This XOR gate needs a second input.")
    if gate.type == "atleast" and gate.min is None:
        return Message("This k of n gate has no k yet.")
    return None


def refuse_repeats(references: Iterator[Reference]) -> None:
    seen = set()
    for reference in references:
        if (reference.namespace, reference.id) in seen:
            raise FieldError(Message("“{id}” is listed twice.", id=reference.id), *reference.path)
        seen.add((reference.namespace, reference.id))
