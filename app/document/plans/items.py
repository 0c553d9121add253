"""An emergency plan in the engineer's words. See docs/engineers/emergency-plans.md.

Each item comes about at most once, and then stays so: a resource is ready, a group has enough members, an
activity is done, a context event has happened. What spans the plan is checked in `checks`.
"""

from collections.abc import Iterator
from typing import ClassVar, Literal, Self

from pydantic import (
    Field,
    field_validator,
    model_validator,
)

from app.document.element import Element, Reference
from app.document.expressions import parse_expression
from app.document.fields import (
    Count,
    Day,
    Id,
    Line,
    Part,
    Tally,
    WholeNumber,
)
from app.document.plans.amounts import parse_stock
from app.document.plans.durations import parse_time
from app.document.plans.fields import (
    MOST_NAMED,
    Amount,
    Chance,
    Deadline,
    Duration,
    Failure,
    Flow,
    Names,
    TimeTaken,
    hours_in,
    once_each,
)
from app.document.sources import FromEvent
from app.language.errors import FieldError
from app.language.messages import Message
from app.methods.expressions import Constant, Expression

MOST_ITEMS = 200
MOST_DRILLS = 200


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
    units: Count | None = Field(
        None, description="An activity holds one while it runs. Left out, it serves any number at once."
    )
    stock: Amount | None = Field(
        None, description="Such as `3000 L`, or a parameter. Left out, it has no end."
    )
    rate: Flow | None = Field(
        None, description="At which each activity uses the stock: per hour, or such as `400 L/min`."
    )
    module: Line = ""

    @property
    def is_limited(self) -> bool:
        return self.units is not None or self.stock is not None

    def typed(self) -> list[str]:
        return super().typed() + ["stock"] * (self.stock is not None)

    def expression_of(self, field: str) -> Expression:
        return parse_stock(self.stock or 0.0).amount if field == "stock" else super().expression_of(field)

    @model_validator(mode="after")
    def _has_stock_and_rate(self) -> Self:
        if self.stock is not None and self.rate is None:
            cause = Message(
                "Say how fast an activity uses the stock of “{id}”, such as 400 L/min.", id=self.id
            )
            raise FieldError(cause, "rate")
        if self.stock is None and self.rate is not None:
            raise FieldError(Message("“{id}” has a rate, so it needs a stock.", id=self.id), "stock")
        return self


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


class Use(Part):
    """Where an activity takes other than one unit, or than the resource's own rate."""

    resource: Id
    units: Tally | None = None
    rate: Flow | None = None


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
    uses: tuple[Use, ...] = Field((), max_length=MOST_NAMED)
    priority: WholeNumber = Field(
        0, description="Of those that wait for a unit, the highest gets it; among equals, the first listed."
    )
    module: Line = ""

    @field_validator("uses")
    @classmethod
    def _each_resource_once(cls, uses: tuple[Use, ...]) -> tuple[Use, ...]:
        once_each(tuple(use.resource for use in uses))
        return uses


class PlanIndicator(Item):
    noun: ClassVar = Message("Indicator")
    links: ClassVar = ("needs", "unless")
    times: ClassVar = ("deadline",)

    needs: Names = Field((), description="All of these have come about by the deadline.")
    unless: Names = Field((), description="None of these has by then.")
    deadline: Deadline = Field(description="From the start.")

    @property
    def hours(self) -> float:
        return hours_in(self.deadline)

    @model_validator(mode="after")
    def _asks_something(self) -> Self:
        if not (self.needs or self.unless):
            raise FieldError(Message("Choose what must be achieved, or what must not happen."), "needs")
        return self


class DrillTime(Part):
    activity: Id
    duration: TimeTaken = Field(description="From its own start to its end: hours, or such as `12 min`.")
    counted: bool = Field(False, description="The activity's law was updated with it already.")

    @property
    def hours(self) -> float:
        return hours_in(self.duration)


class Drill(Element):
    """A record of an exercise. The simulation does not read it."""

    date: Day
    times: tuple[DrillTime, ...] = Field((), max_length=MOST_ITEMS)

    @property
    def subject(self) -> Message:
        return Message("{kind} “{id}”", kind=Message("Drill"), id=self.id)

    def time_of(self, activity_id: str) -> DrillTime | None:
        return next((time for time in self.times if time.activity == activity_id), None)

    @field_validator("times")
    @classmethod
    def _each_activity_once(cls, times: tuple[DrillTime, ...]) -> tuple[DrillTime, ...]:
        once_each(tuple(time.activity for time in times))
        return times

    @model_validator(mode="after")
    def _has_a_time(self) -> Self:
        if not self.times:
            raise FieldError(Message("Give the time of at least one activity."), "times")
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
    drills: tuple[Drill, ...] = Field((), max_length=MOST_DRILLS)

    def items(self) -> list[Item]:
        return [item for section in SECTIONS for item in getattr(self, section)]

    def find(self, item_id: str) -> Item | None:
        return next((item for item in self.items() if item.id == item_id), None)

    def drill(self, drill_id: str) -> Drill | None:
        return next((drill for drill in self.drills if drill.id == drill_id), None)

    def references(self) -> Iterator[Reference]:
        for section in SECTIONS:
            for number, item in enumerate(getattr(self, section)):
                if item.taken:
                    yield from item.taken.references("plan", section, number, "failure")

    def resources_under(self, *names: str) -> list[str]:
        """The resources among these, and in their groups at any depth."""
        members = {group.id: group.members for group in self.groups}
        found, pending = set(), list(names)
        while pending:
            found.add(name := pending.pop())
            pending += members.pop(name, ())
        return [resource.id for resource in self.resources if resource.id in found]

    def users_of(self, item_id: str) -> list[Item]:
        return [item for item in self.items() if any(name == item_id for _field, name in item.named())]


def section_of(item: Item) -> Section:
    return next(section for section, model in SECTIONS.items() if isinstance(item, model))
