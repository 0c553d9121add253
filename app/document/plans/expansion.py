"""The net that a plan stands for: one transition for each item, in layers and modules."""

import hashlib
from functools import lru_cache
from typing import Any, NamedTuple

from app.document.expressions import quoted, written
from app.document.fields import LONGEST_LINE
from app.document.nets.structure import Indicator, IndicatorKind, Net, NetParameter, Place, Transition
from app.document.plans.checks import Units, check_plan, flaw, hours_of, in_order
from app.document.plans.items import Activity, ContextEvent, Group, Item, Plan, PlanIndicator, Resource
from app.language.messages import Message, current_language, speaking
from app.language.numbers import format_typed
from app.methods.expressions import Call, Constant

_LONGEST_STEM = 56


class _Words(NamedTuple):
    """The last three end the ids of an item's transition and places, after an underscore."""

    layer: Message
    action: str
    success: str
    failure: str


_WORDS: dict[type[Item], _Words] = {
    ContextEvent: _Words(Message("Context"), "happens", "happened", "absent"),
    Resource: _Words(Message("Structure"), "responds", "ready", "failed"),
    Group: _Words(Message("Structure"), "forms", "ready", ""),
    Activity: _Words(Message("Operation"), "ends", "done", "failed"),
}
_NAMES = {
    "waiting": Message("{name}: waiting"),
    "happens": Message("{name}: happens"),
    "happened": Message("{name}: happened"),
    "absent": Message("{name}: absent"),
    "responds": Message("{name}: responds"),
    "ready": Message("{name}: ready"),
    "failed": Message("{name}: failed"),
    "forms": Message("{name}: forms"),
    "ends": Message("{name}: ends"),
    "done": Message("{name}: done"),
    "failure": Message("{name}: chance of failing"),
}


class _Parts(NamedTuple):
    """Each beside the item that it comes from."""

    parameters: list[tuple[Item, NetParameter]]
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
        taken = {part.id for part in by_hand}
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
    writer = _Writer(plan, dict(units))
    # At one instant, whatever an item names is settled before it, so that no tie is left to chance.
    priorities = {item.id: rank for rank, item in enumerate(reversed(in_order(plan)), 1)}
    steps = [item for item in plan.items() if item.id in priorities]
    with speaking(language):
        return _Parts(
            [(item, _parameter(item)) for item in steps if item.taken],
            [(item, place) for item in steps for place in writer.places(item)],
            [(item, writer.transition(item, priorities[item.id])) for item in steps],
            [(item, writer.indicator(item)) for item in plan.indicators],
        )


def _id(item: Item, word: str) -> str:
    if len(stem := item.id) > _LONGEST_STEM:
        stem = f"{stem[:_LONGEST_STEM]}~{hashlib.sha256(stem.encode()).hexdigest()[:8]}"
    return f"{stem}_{word}"


def _heading(item: Item, word: str) -> dict[str, str]:
    module = " · ".join(filter(None, (str(_WORDS[type(item)].layer), getattr(item, "module", ""))))
    name = str(Message(_NAMES[word].template, name=item.label[: LONGEST_LINE - 20]))
    return {"id": _id(item, word), "name": name, "module": module[:LONGEST_LINE]}


def _parameter(item: Item) -> NetParameter:
    return NetParameter(id=_id(item, "failure"), name=_heading(item, "failure")["name"], value=item.taken)


def _has_two_ends(item: Item) -> bool:
    certain = 1 if isinstance(item, ContextEvent) else 0
    return any(getattr(item, field) != certain for field in item.chances)


class _Writer:
    def __init__(self, plan: Plan, units: Units) -> None:
        self.units = units
        self.items = {item.id: item for item in plan.items()}
        self.unwanted = {name for activity in plan.activities for name in activity.unless}
        self.unwanted |= {name for indicator in plan.indicators for name in indicator.unless}

    def places(self, item: Item) -> list[Place]:
        words, is_event = _WORDS[type(item)], isinstance(item, ContextEvent)
        places: list[dict[str, Any]] = [
            {**_heading(item, "waiting"), "tokens": 1},
            # An event that defeats the plan is counted among the causes of failure.
            {**_heading(item, words.success), "failed": is_event and item.id in self.unwanted},
        ]
        if _has_two_ends(item):
            places.append({**_heading(item, words.failure), "failed": not is_event})
        return [Place.model_validate(place) for place in places]

    def transition(self, item: Item, priority: int) -> Transition:
        words = _WORDS[type(item)]
        delay = hours_of(getattr(item, item.times[0]) if item.times else 0.0, self.units)
        data: dict[str, Any] = {
            **_heading(item, words.action),
            "inputs": [_id(item, "waiting")],
            "guard": self._condition(item),
            "delay": written(Call("drc", (delay,)) if isinstance(delay, Constant) else delay),
            "priority": priority,
        }
        if _has_two_ends(item):
            ends = (words.success, words.failure)
            drawn, rest = ends if isinstance(item, ContextEvent) else ends[::-1]
            chance = quoted(_id(item, "failure")) if item.taken else getattr(item, item.chances[0])
            data["branches"] = [
                {"probability": chance, "outputs": [_id(item, drawn)]},
                {"outputs": [_id(item, rest)]},
            ]
        else:
            data["outputs"] = [_id(item, words.success)]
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
        tests = [self._test(name, holds=field != "unless") for field, name in item.named()]
        needed = item.needed if isinstance(item, Group) else 1 if isinstance(item, Resource) else None
        if needed in (None, len(tests)):
            return " & ".join(tests)
        return " | ".join(tests) if needed == 1 else f"@({needed})({', '.join(tests)})"

    def _test(self, name: str, *, holds: bool) -> str:
        item = self.items[name]
        return f"#{quoted(_id(item, _WORDS[type(item)].success))} == {int(holds)}"
