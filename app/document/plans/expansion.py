"""The net that a plan stands for: one transition for each item, in layers and modules."""

from collections.abc import Container
from functools import lru_cache
from typing import Any, NamedTuple

from app.document.expressions import quoted, written
from app.document.nets.structure import (
    Indicator,
    IndicatorKind,
    Net,
    NetParameter,
    Place,
    Transition,
    Variable,
)
from app.document.plans.checks import Units, check_drills, check_plan, flaw, hours_of, in_order
from app.document.plans.items import Activity, ContextEvent, Group, Item, Plan, PlanIndicator, Resource
from app.document.plans.naming import WORDS, has_come_about, heading, marked, part_id, title
from app.document.plans.sharing import Sharing
from app.language.messages import Message, current_language, speaking
from app.language.numbers import format_typed
from app.methods.expressions import Call, Constant


class _Parts(NamedTuple):
    """Each beside the item that it comes from."""

    parameters: list[tuple[Item, NetParameter]]
    variables: list[tuple[Item, Variable]]
    places: list[tuple[Item, Place]]
    transitions: list[tuple[Item, Transition]]
    indicators: list[tuple[Item, Indicator]]


def as_shown(net: Net) -> Net:
    """`expanded`, with the generated names and modules in the reader's language."""
    return expanded(net, current_language())


def expanded(net: Net, language: str = "en") -> Net:
    """The net with its plan spelled out. Raises a `FieldError`, with its path from the net."""
    if (plan := net.plan) is None:
        return net
    parts = _generated(plan, tuple((parameter.id, parameter.unit) for parameter in net.parameters), language)
    joined: dict[str, Any] = {"plan": None}
    for field, generated in parts._asdict().items():
        by_hand = getattr(net, field)
        # Parameters and variables share one set of names.
        rivals = (*net.parameters, *net.variables) if field in ("parameters", "variables") else by_hand
        taken = {part.id for part in rivals}
        for item, part in generated:
            if part.id in taken:
                cause = Message("It needs the tag “{id}”, which another part of the net has.", id=part.id)
                raise flaw(plan, plan.find(item.id) or item, "id", cause)
        # Those written by hand come first, so that `#12` keeps its meaning.
        joined[field] = (*by_hand, *(part for _item, part in generated))
    for indicator in plan.indicators:
        if indicator.hours > net.horizon:
            cause = Message(
                "Its time is after the net's horizon of {hours} h.", hours=format_typed(net.horizon)
            )
            raise flaw(plan, indicator, "deadline", cause)
    return net.model_copy(update=joined)


@lru_cache(maxsize=64)
def _generated(plan: Plan, units: tuple[tuple[str, str], ...], language: str) -> _Parts:
    check_plan(plan, dict(units))
    check_drills(plan)
    # At one instant, whatever an item names is settled before it, so that no tie is left to chance.
    priorities = {item.id: rank for rank, item in enumerate(reversed(in_order(plan)), 1)}
    steps = [item for item in plan.items() if item.id in priorities]
    with speaking(language):
        sharing = Sharing(plan, dict(units))
        writer = _Writer(plan, dict(units), sharing.claims)
        return _Parts(
            [(item, _parameter(item)) for item in steps if item.taken],
            sharing.variables,
            [(item, place) for item in steps for place in writer.places(item)] + sharing.places,
            [(item, writer.transition(item, priorities[item.id])) for item in steps] + sharing.transitions,
            [(item, writer.indicator(item)) for item in plan.indicators],
        )


def _parameter(item: Item) -> NetParameter:
    return NetParameter.model_validate({**title(item, "failure"), "value": item.taken})


def _has_two_ends(item: Item) -> bool:
    certain = 1 if isinstance(item, ContextEvent) else 0
    return any(getattr(item, field) != certain for field in item.chances)


class _Writer:
    def __init__(self, plan: Plan, units: Units, taking_turns: Container[str]) -> None:
        self.units, self.taking_turns = units, taking_turns
        self.items = {item.id: item for item in plan.items()}
        self.unwanted = {name for activity in plan.activities for name in activity.unless}
        self.unwanted |= {name for indicator in plan.indicators for name in indicator.unless}

    def places(self, item: Item) -> list[Place]:
        words, is_event = WORDS[type(item)], isinstance(item, ContextEvent)
        places: list[dict[str, Any]] = [
            {**heading(item, "waiting"), "tokens": 1},
            # An event that defeats the plan is counted among the causes of failure.
            {**heading(item, words.success), "failed": is_event and item.id in self.unwanted},
        ]
        if _has_two_ends(item):
            places.append({**heading(item, words.failure), "failed": not is_event})
        return [Place.model_validate(place) for place in places]

    def transition(self, item: Item, priority: int) -> Transition:
        words = WORDS[type(item)]
        delay = hours_of(getattr(item, item.times[0]) if item.times else 0.0, self.units)
        data: dict[str, Any] = {
            **heading(item, words.action),
            "inputs": [part_id(item, "waiting")],
            "guard": self._condition(item),
            "delay": written(Call("drc", (delay,)) if isinstance(delay, Constant) else delay),
            "priority": priority,
        }
        if isinstance(item, Activity) and item.id in self.taking_turns:
            goes_on = (has_come_about(self.items[name], holds=False) for name in item.unless)
            # It may carry on with another stock when one runs out.
            data |= {"guard": " & ".join((marked(item, "running"), *goes_on)), "memory": "resume"}
        if _has_two_ends(item):
            ends = (words.success, words.failure)
            drawn, rest = ends if isinstance(item, ContextEvent) else ends[::-1]
            chance = quoted(part_id(item, "failure")) if item.taken else getattr(item, item.chances[0])
            data["branches"] = [
                {"probability": chance, "outputs": [part_id(item, drawn)]},
                {"outputs": [part_id(item, rest)]},
            ]
        else:
            data["outputs"] = [part_id(item, words.success)]
        return Transition.model_validate(data)

    def indicator(self, item: PlanIndicator) -> Indicator:
        # With no `unless`, what is achieved stays so: “reached” is then the same, and also says when.
        kind: IndicatorKind = "value" if item.unless else "reached"
        return Indicator(
            id=item.id,
            name=item.name,
            note=item.note,
            expression=self._condition(item),
            at=item.hours,
            kind=kind,
        )

    def _condition(self, item: Item) -> str:
        tests = [has_come_about(self.items[name], holds=field != "unless") for field, name in item.named()]
        needed = item.needed if isinstance(item, Group) else 1 if isinstance(item, Resource) else None
        if needed in (None, len(tests)):
            return " & ".join(tests)
        return " | ".join(tests) if needed == 1 else f"@({needed})({', '.join(tests)})"
