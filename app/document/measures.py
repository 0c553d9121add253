"""Measures: named sets of changes to a study, to compare before any is made."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from app.document.bora.factors import Letter
from app.document.bora.trees import GateType
from app.document.element import Element, Namespace, Reference
from app.document.fields import Count, Id, Line, Lowered, NonNegative, Number, Part, Positive, Probability
from app.language.errors import FieldError
from app.language.messages import Message

Status = Annotated[Literal["proposed", "planned", "done", "rejected"], Lowered]


class Alteration(Part):
    # The fields that hold ids, and of what.
    names: ClassVar[dict[str, Namespace]]

    def references(self, *path: str | int) -> Iterator[Reference]:
        for field, namespace in self.names.items():
            if isinstance(named := getattr(self, field), tuple):
                yield from (
                    Reference(namespace, one, (*path, field, place)) for place, one in enumerate(named)
                )
            elif named is not None:
                yield Reference(namespace, named, (*path, field))


class ScoreChange(Alteration):
    names: ClassVar = {"factor": "factor", "events": "node"}

    change: Literal["score"]
    factor: Id
    score: Letter
    events: tuple[Id, ...] = Field((), description="With none, every event that has this RIF.")
    keep_better: bool = Field(False, description="A score that is better already stays.")


class ValueChange(Alteration):
    """Limits that are given as two values move in proportion."""

    names: ClassVar = {"event": "node"}

    change: Literal["value"]
    event: Id
    value: NonNegative | None = Field(
        None, description="A generic probability or frequency; 0 or 1 for a house event."
    )
    test_interval: Positive | None = None

    @model_validator(mode="after")
    def _one_of_them(self) -> Self:
        if (self.value is None) == (self.test_interval is None):
            raise FieldError(Message("Give a value or a test interval: one of the two."), "value")
        return self


class ParameterChange(Alteration):
    names: ClassVar = {"parameter": "parameter"}

    change: Literal["parameter"]
    parameter: Id
    value: Number


class GateChange(Alteration):
    names: ClassVar = {"gate": "node", "add": "node", "remove": "node"}

    change: Literal["gate"]
    gate: Id
    type: GateType | None = None
    min: Count | None = None
    add: tuple[Id, ...] = ()
    remove: tuple[Id, ...] = ()


class Redundancy(Alteration):
    """One more component, with the value, RIFs and common causes of `like`, voting with its twins."""

    names: ClassVar = {"like": "node", "twins": "node", "gates": "node"}

    change: Literal["redundancy"]
    like: Id
    twins: tuple[Id, ...] = Field((), description="Others that already do the same job.")
    id: Id = Field(description="The new event's.")
    name: Line = ""
    needed: Count = Field(1, description="How many of them all must work: 2 for two-out-of-three voting.")
    gates: tuple[Id, ...] = Field((), description="Where to vote; with none, wherever they are all inputs.")
    beta: Probability | None = Field(
        None, description="If `like` is in no group: the share of failures that they all have in common."
    )


class TreeChange(Alteration):
    names: ClassVar = {"barrier": "barrier", "fails_when": "node"}

    change: Literal["tree"]
    barrier: Id
    fails_when: Id


class NewBarrier(Alteration):
    """It acts last, when every other barrier has failed."""

    names: ClassVar = {"scenario": "scenario", "barrier": "barrier"}

    change: Literal["barrier"]
    scenario: Id
    barrier: Id


class NetChange(Alteration):
    """Another value for one of its parameters, or all the contents of another net."""

    names: ClassVar = {"net": "net", "like": "net"}

    change: Literal["net"]
    net: Id
    parameter: Id | None = None
    value: Number | None = None
    like: Id | None = None

    @model_validator(mode="after")
    def _one_of_them(self) -> Self:
        if (self.parameter is None, self.value is None) != (self.like is not None,) * 2:
            raise FieldError(
                Message("Give a parameter and its value, or another net: one of the two."), "value"
            )
        return self


AnyAlteration = Annotated[
    ScoreChange
    | ValueChange
    | ParameterChange
    | GateChange
    | Redundancy
    | TreeChange
    | NewBarrier
    | NetChange,
    Field(discriminator="change"),
]


class Measure(Element):
    cost: NonNegative | None = Field(None, description="In one currency for the whole study.")
    owner: Line = ""
    status: Status = "proposed"
    changes: tuple[AnyAlteration, ...] = Field((), max_length=500)
    applied: bool = Field(False, description="Its changes are in the study, and are kept here as a record.")

    def references(self) -> Iterator[Reference]:
        for position, change in enumerate(() if self.applied else self.changes):
            yield from change.references("changes", position)
