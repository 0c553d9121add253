"""The parts of a plan's net that share out units and use up stocks.

An activity that takes either starts and lets go by two transitions of its own. Its end, which draws its
failure, stays one transition from a place that nothing refills.
"""

from collections.abc import Iterator
from typing import Any

from app.document.expressions import quoted, written
from app.document.fields import LONGEST_LINE, LONGEST_TEXT
from app.document.nets.structure import Place, Transition, Variable
from app.document.plans.amounts import parse_stock
from app.document.plans.checks import Units, flaw
from app.document.plans.claims import Claim, claims_in
from app.document.plans.items import Activity, Group, Item, Plan, Resource
from app.document.plans.naming import has_come_about, heading, marked, part_id, title
from app.language.errors import FieldError
from app.language.messages import Message, _
from app.methods.expressions import Constant

# Below every item's own. So a stock that is just enough is enough, and all that is due at an instant
# has joined the queue before a unit is given out.
_RELEASE, _ADJUST, _EMPTY, _FIRST_START = -1, -2, -3, -4
_MOST_TERMS = 150


def _variable(item: Item, word: str) -> str:
    return quoted(part_id(item, word))


def _number(value: float) -> str:
    return written(Constant(float(value)))


class Sharing:
    def __init__(self, plan: Plan, units: Units) -> None:
        self._plan, self._items = plan, {item.id: item for item in plan.items()}
        self.claims = claims_in(plan, units)
        self.places: list[tuple[Item, Place]] = []
        self.variables: list[tuple[Item, Variable]] = []
        self.transitions: list[tuple[Item, Transition]] = []
        for resource in plan.resources:
            claims = [own[resource.id] for own in self.claims.values() if resource.id in own]
            if any(claim.units for claim in claims):
                self._add_variable(resource, title(resource, "free"), resource.units or 0)
            if rates := [claim.rate for claim in claims if claim.rate]:
                self._add_stock(resource, min(rates))
        queue = sorted((one for one in plan.activities if one.id in self.claims), key=lambda a: -a.priority)
        for rank, activity in enumerate(queue):
            self._add_turn(activity, _FIRST_START - rank)

    def _add_variable(self, item: Item, named: dict[str, str], initial: float = 0) -> None:
        self.variables.append((item, Variable.model_validate(named | {"initial": float(initial)})))

    def _add_transition(self, item: Item, word: str, **fields: Any) -> None:
        if any(len(text) > LONGEST_TEXT for text in (fields["guard"], *fields.get("assign", ()))):
            raise self._too_many(item)
        self.transitions.append((item, Transition.model_validate(heading(item, word) | fields)))

    def _too_many(self, item: Item) -> FieldError:
        cause = Message("It chooses among too many resources with units or a stock. Use smaller groups.")
        return flaw(self._plan, item, "needs", cause)

    def _add_stock(self, resource: Resource, slowest: float) -> None:
        words = ("demand", "flow", "used", "since", "lasts")
        for word in words:
            self._add_variable(resource, title(resource, word))
        demand, flow, used, since, lasts = (_variable(resource, word) for word in words)
        stock, empty = written(parse_stock(resource.stock or 0.0).amount), part_id(resource, "empty")
        self.places.append((resource, Place.model_validate(heading(resource, "empty") | {"failed": True})))
        reckoning = [
            f"{used} = {used} + {flow} * (time() - {since})",
            f"{since} = time()",
            f"{flow} = {demand}",
            f"{lasts} = max(0, {stock} - {used}) / max({flow}, {_number(slowest)})",
        ]
        self._add_transition(
            resource, "adjusts", guard=f"{flow} != {demand}", assign=reckoning, priority=_ADJUST
        )
        # A change of demand disables it for an instant, so its delay is read again. Rates that were added
        # and taken away may not cancel exactly, hence no comparison with zero.
        self._add_transition(
            resource,
            "empties",
            guard=f"{flow} == {demand} & {flow} > {_number(slowest / 2)}",
            inhibitors=[empty],
            outputs=[empty],
            delay=lasts,
            priority=_EMPTY,
        )

    def _add_turn(self, activity: Activity, priority: int) -> None:
        claims, running = self.claims[activity.id], part_id(activity, "running")
        self.places.append((activity, Place.model_validate(heading(activity, "running"))))
        ways: dict[str, list[str]] = {}
        for count, (name, way) in enumerate(self._ways(activity, activity.needs, None, ())):
            if count > _MOST_TERMS:
                raise self._too_many(activity)
            ways.setdefault(name, []).append(way)
        choosing, taking, giving = [], [], []
        over = [marked(activity, "waiting", holds=False)]
        over += [has_come_about(self._items[name]) for name in activity.unless]
        for number, claim in enumerate(claims.values(), 1):
            resource, if_held, times_held = claim.resource, "", ""
            if all(ways[resource.id]):
                name = _("{name}: holds {resource}", name=activity.label, resource=resource.label)
                key = part_id(activity, f"holds{number}")
                self._add_variable(activity, {"id": key, "name": name[:LONGEST_LINE]})
                choosing.append(f"{quoted(key)} = {' | '.join(ways[resource.id])}")
                if_held, times_held = f" & {quoted(key)}", f" * {quoted(key)}"
            for word, change in (("free", -claim.units), ("demand", claim.rate)):
                if change:
                    variable, amount = _variable(resource, word), _number(abs(change)) + times_held
                    taking.append(f"{variable} = {variable} {'+' if change > 0 else '-'} {amount}")
                    giving.append(f"{variable} = {variable} {'-' if change > 0 else '+'} {amount}")
            if claim.rate:
                over.append(marked(resource, "empty") + if_held)
        if len(choosing + taking) > _MOST_TERMS:
            raise self._too_many(activity)
        ready = [marked(activity, "waiting"), *(self._can_serve(activity, name) for name in activity.needs)]
        ready += [has_come_about(self._items[name]) for name in activity.after]
        ready += [has_come_about(self._items[name], holds=False) for name in activity.unless]
        self._add_transition(
            activity,
            "starts",
            guard=" & ".join(ready),
            inhibitors=[running],
            outputs=[running],
            assign=choosing + taking,
            priority=priority,
        )
        self._add_transition(
            activity, "releases", guard=" | ".join(over), inputs=[running], assign=giving, priority=_RELEASE
        )

    def _ways(
        self, activity: Activity, names: tuple[str, ...], needed: int | None, given: tuple[str, ...]
    ) -> Iterator[tuple[str, str]]:
        """Each item under these, with the condition on which it is chosen that way; blank if always."""
        # What it holds in any case comes first, so that it takes no more than it must.
        ordered = sorted(names, key=lambda name: name not in activity.needs)
        for place, name in enumerate(ordered):
            if not self._is_shared(activity, name):
                continue
            way = given
            if needed is not None and needed < len(names):
                way += (self._can_serve(activity, name),)
                if place >= needed:
                    earlier = ", ".join(self._can_serve(activity, one) for one in ordered[:place])
                    way += (f"!@({needed})({earlier})",)
            yield name, " & ".join(way)
            if isinstance(item := self._items[name], Group):
                yield from self._ways(activity, item.members, item.needed, way)

    def _is_shared(self, activity: Activity, name: str) -> bool:
        return not self.claims[activity.id].keys().isdisjoint(self._plan.resources_under(name))

    def _can_serve(self, activity: Activity, name: str) -> str:
        item = self._items[name]
        if not self._is_shared(activity, name):
            return has_come_about(item)
        if not isinstance(item, Group):
            return _is_available(self.claims[activity.id][name])
        tests = ", ".join(self._can_serve(activity, member) for member in item.members)
        # Groups that hold each other many times over would grow without bound.
        if len(tests) > LONGEST_TEXT:
            raise self._too_many(activity)
        return f"@({item.needed or len(item.members)})({tests})"


def _is_available(claim: Claim) -> str:
    tests = [has_come_about(claim.resource)]
    tests += [f"{_variable(claim.resource, 'free')} >= {claim.units}"] * bool(claim.units)
    tests += [marked(claim.resource, "empty", holds=False)] * bool(claim.rate)
    return " & ".join(tests)
