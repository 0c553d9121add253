"""What spans a plan: its names, its order and its units. Each flaw names the plan's own item."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

from app.document.fields import shortened, suggestion, unknown
from app.document.plans.durations import HOUR, clock_of, in_hours, parse_time, seconds_in
from app.document.plans.items import Activity, Item, Plan, PlanIndicator, section_of
from app.language.errors import FieldError
from app.language.messages import Message
from app.methods.expressions import Expression, Name, names_of

# The unit of each of the net's parameters.
Units = Mapping[str, str]


def flaw(plan: Plan, item: Item, field: str, cause: Message) -> FieldError:
    """Its path starts from the net."""
    section = section_of(item)
    number = next(number for number, other in enumerate(getattr(plan, section)) if other is item)
    return FieldError(
        Message("{place}: {cause}", place=item.subject, cause=cause), "plan", section, number, field
    )


def check_plan(plan: Plan, units: Units) -> None:
    items: dict[str, Item] = {}
    for item in plan.items():
        if (holder := items.setdefault(item.id, item)) is not item:
            raise flaw(plan, item, "id", Message("{subject} has this name already.", subject=holder.subject))
    for item in items.values():
        for field, name in item.named():
            if name not in items:
                hint = suggestion(name, items)
                raise flaw(
                    plan, item, field, Message("“{name}” is not in the plan.{hint}", name=name, hint=hint)
                )
            if isinstance(items[name], PlanIndicator):
                cause = Message(
                    "“{name}” is an indicator. Gather what it needs in a group instead.", name=name
                )
                raise flaw(plan, item, field, cause)
        for field in item.typed():
            try:
                _check_parameters(item, field, units)
            except FieldError as error:
                raise flaw(plan, item, field, error.message) from None


def check_drills(plan: Plan) -> None:
    activities, seen = {activity.id for activity in plan.activities}, set()
    for number, drill in enumerate(plan.drills):
        if drill.id in seen:
            raise FieldError(Message("“{id}” is listed twice.", id=drill.id), "plan", "drills", number, "id")
        seen.add(drill.id)
        for place, time in enumerate(drill.times):
            if time.activity not in activities:
                cause = Message(
                    "{place}: {cause}",
                    place=drill.subject,
                    cause=unknown(Activity.noun, time.activity, activities),
                )
                raise FieldError(cause, "plan", "drills", number, "times", place, "activity")


def _check_parameters(item: Item, field: str, units: Units) -> None:
    for name in names_of(item.expression_of(field)):
        if name not in units:
            hint = suggestion(name, units)
            raise FieldError(
                Message("“{name}” is not a parameter of the net.{hint}", name=shortened(name), hint=hint)
            )
    if field in item.times:
        hours_of(getattr(item, field), units)


def hours_of(duration: float | str, units: Units) -> Expression:
    """A parameter that stands alone brings its own unit. Units are never mixed."""
    time = parse_time(duration)
    seconds = time.seconds or HOUR
    if isinstance(time.expression, Name) and time.seconds is None and units[time.expression.name].strip():
        name = time.expression.name
        if (own := seconds_in(units[name])) is None:
            raise FieldError(
                Message("“{name}” is in {unit}, which is not a unit of time.", name=name, unit=units[name])
            )
        seconds = own
    for name in names_of(time.expression):
        if clock_of(units[name]) not in (None, seconds):
            cause = Message(
                "“{name}” is in {unit}. End the duration with that unit.", name=name, unit=units[name]
            )
            raise FieldError(cause)
    return in_hours(time.expression, seconds)


def in_order(plan: Plan) -> list[Item]:
    """Each item after all those that it names, without the indicators."""
    items = {item.id: item for item in plan.items() if not isinstance(item, PlanIndicator)}
    graph = {item.id: [name for _field, name in item.named()] for item in items.values()}
    try:
        return [items[name] for name in TopologicalSorter(graph).static_order()]
    except CycleError as error:
        circle = error.args[1][::-1]
        first = items[circle[0]]
        field = next(field for field, name in first.named() if name == circle[1])
        cause = Message("These depend on each other in a circle: {circle}.", circle=" → ".join(circle))
        raise flaw(plan, first, field, cause) from None
