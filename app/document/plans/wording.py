"""A plan in its own words, for wherever its results are shown."""

from dataclasses import dataclass

from app.document.nets.structure import Net
from app.document.plans.durations import HOUR, parse_time
from app.document.plans.items import Activity, Plan, Resource
from app.language.messages import _
from app.language.numbers import format_short, format_typed
from app.methods.expressions import Constant, names_of

LONGEST_IN_MINUTES = 3


@dataclass(frozen=True)
class Goal:
    """What an indicator asks: “Foam laid within 15 min”, and the items that this stands for."""

    title: str
    terms: str


def format_hours(hours: float) -> str:
    if 0 < hours * 60 < 1:
        return _("{number} s", number=format_short(hours * HOUR))
    if hours < LONGEST_IN_MINUTES:
        return _("{number} min", number=format_short(hours * 60))
    return _("{number} h", number=format_short(hours))


def lacks_unit(text: str) -> bool:
    time = parse_time(text)
    return time.seconds is None and time.expression != Constant(0) and not names_of(time.expression)


def time_typed(value: float | str) -> str:
    """A duration with its unit. A study file may leave out hours; a form may not."""
    if not isinstance(value, str):
        return f"{format_typed(value)} h"
    return f"{value} h" if lacks_unit(value) else value


def rate_typed(value: float | str) -> str:
    return value if isinstance(value, str) else f"{format_typed(value)}/h"


def goals_of(net: Net) -> dict[str, Goal]:
    """By indicator. Those that were written by hand have none."""
    plan, goals = net.plan or Plan(), {}
    labels = {item.id: item.label for item in plan.items()}
    for one in plan.indicators:
        time = time_typed(one.deadline) if isinstance(one.deadline, str) else format_hours(one.deadline)
        terms = (
            _("{label}: {names}", label=label, names=", ".join(labels[name] for name in names))
            for label, names in ((_("Must be achieved"), one.needs), (_("Must not happen"), one.unless))
            if names
        )
        # Its name may give the deadline already.
        is_said = f" {time} " in f" {one.label} "
        title = one.label if is_said else _("{goal} within {time}", goal=one.label, time=time)
        goals[one.id] = Goal(title, " · ".join(terms))
    return goals


def limits_of(resource: Resource) -> list[tuple[str, str]]:
    """Its units and its stock, each after a label."""
    facts = [(_("Units"), str(resource.units))] if resource.units else []
    if resource.stock is not None and resource.rate is not None:
        stock = resource.stock if isinstance(resource.stock, str) else format_typed(resource.stock)
        facts += [(_("Stock"), stock), (_("Rate of use"), rate_typed(resource.rate))]
    return facts


def uses_of(activity: Activity, plan: Plan) -> list[tuple[str, str]]:
    """Where it departs from the usual, each after a label."""
    facts = []
    for use in activity.uses:
        name = (plan.find(use.resource) or activity).label
        if use.units is not None:
            facts.append((_("Holds"), f"{use.units} × {name}"))
        if use.rate is not None:
            facts.append((_("Draws"), _("{rate} of {resource}", rate=rate_typed(use.rate), resource=name)))
    return facts + [(_("Priority"), str(activity.priority))] * bool(activity.priority)
