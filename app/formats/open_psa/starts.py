"""Initiating events: which tree each one starts, and how often."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

from app.formats.open_psa.definitions import Definition, Definitions
from app.formats.open_psa.formulas import REFERENCES, Formulas
from app.formats.open_psa.quantities import Quantities, product
from app.language.messages import Message, _
from app.methods.expressions import Expression, Name

Data = dict[str, Any]


class Start(NamedTuple):
    """`names` are its own and its groups'."""

    event: Definition
    tree: Definition | None
    names: frozenset[str]


def starts_in(definitions: Definitions) -> Iterator[Start]:
    groups: defaultdict[Definition, list[Definition]] = defaultdict(list)
    for group in definitions.by_tag["define-initiating-event-group"]:
        for member in group.body:
            if member.tag not in ("initiating-event", "initiating-event-group"):
                raise group.unsupported(member)
            space = "scenario" if member.tag == "initiating-event" else "starts"
            groups[definitions.resolve(space, member, group)].append(group)
    for event in definitions.by_tag["define-initiating-event"]:
        holders, seen = [event], {event}
        for holder in holders:
            holders += [group for group in dict.fromkeys(groups[holder]) if group not in seen]
            seen.update(groups[holder])
        trees = {
            definitions.resolve("tree", holder.element, holder, "event-tree")
            for holder in holders
            if "event-tree" in holder.element.attrib
        }
        if len(trees) > 1:
            raise event.flaw(Message("With its groups it starts several event trees, and it may start one."))
        names = frozenset(holder.element.get("name", "").strip() for holder in holders)
        yield Start(event, next(iter(trees), None), names)


class Initiators:
    def __init__(self, definitions: Definitions, formulas: Formulas, quantities: Quantities) -> None:
        self.events: list[tuple[Definition, Data]] = []
        self._definitions = definitions
        self._formulas = formulas
        self._quantities = quantities
        self._made: dict[tuple[Definition, tuple[Expression, ...]], str] = {}

    def of(self, start: Definition, collected: tuple[Expression, ...]) -> str:
        """The event or gate that starts the scenario. `collected` are the factors before the first fork."""
        if (start, collected) not in self._made:
            self._made[start, collected] = self._new(start, collected)
        return self._made[start, collected]

    def cause_of(self, start: Definition) -> str | None:
        """The event or gate that the initiating event is defined as."""
        is_node = start.tag == "define-initiating-event" and start.body and start.content().tag in REFERENCES
        return self._formulas.node(start.content(), start) if is_node else None

    def _new(self, start: Definition, factors: tuple[Expression, ...]) -> str:
        if cause := self.cause_of(start):
            return self._caused(start, cause, factors)
        if start.tag == "define-initiating-event" and start.body:
            factors += (self._quantities.expression(start.content(), start),)
        match factors:
            case (Name(parameter),) if parameter in self._quantities.frequencies:
                return self._quantities.frequencies[parameter]
            case ():
                note = _(
                    "The file gives no frequency. At 1 per year, each outcome's figure is its probability."
                )
                return self._event(start, start.id, {"frequency": {"assumed": 1}}, note)
        return self._event(start, start.id, self._quantities.frequency(product(factors)))

    def _caused(self, start: Definition, cause: str, factors: tuple[Expression, ...]) -> str:
        if not factors and cause not in self._in_trees and self._quantities.make_initiating(cause):
            return cause
        note = _(
            "The file gives the probability of “{id}”, which is taken as its frequency per year.", id=cause
        )
        fields = self._quantities.frequency(product(factors)) | ({} if factors else {"name": _("One year")})
        year = self._event(start, f"{start.id}-year", fields, note)
        gate = self._formulas.gate("and", (year, cause), None, start)
        self._formulas.names[gate] = start.label
        return gate

    def _event(self, start: Definition, stem: str, fields: Data, remark: str = "") -> str:
        own = start.described() | {"id": self._definitions.spaces["node"].claim(stem)}
        self.events.append((start, own | {"note": f"{own['note']}\n{remark}".strip()} | fields))
        return str(own["id"])

    @cached_property
    def _in_trees(self) -> set[str]:
        """The events that must stay probabilities, since something else may use them."""
        by_tag, nodes = self._definitions.by_tag, self._definitions.spaces["node"]
        used = {node for shape in self._formulas.shapes.values() for node in shape[1]}
        used.update(member.id for members in self._definitions.members.values() for member in members)
        for tag in ("define-event-tree", "define-rule", "define-branch", "define-sequence"):
            for user in by_tag[tag]:
                names = (one.get("name", "").strip() for one in user.element.iter() if one.tag in REFERENCES)
                used.update(found.id for name in names if (found := nodes.find(name, user.scope_for("node"))))
        return used
