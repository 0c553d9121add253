"""Boolean formulas as gates. A formula inside another becomes a gate of its own."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from typing import Any
from xml.etree.ElementTree import Element

from app.document.fields import shortened
from app.document.study import MOST_ELEMENTS
from app.formats.open_psa.definitions import Definition, Definitions
from app.language.messages import Message

# A gate's type, inputs and minimum.
Shape = tuple[str, tuple[str, ...], int | None]

REFERENCES = frozenset(("event", "gate", "basic-event", "house-event"))
_DEFINED_BY = {tag: f"define-{tag}" for tag in ("gate", "basic-event", "house-event")}
_CONSTANTS = ("constant", "true", "false")
_COUNTS = {"not": 1, "imply": 2, "iff": 2}
_CONNECTIVES = frozenset(("and", "or", "xor", "nand", "nor", "atleast", "cardinality", *_COUNTS))


class Formulas:
    def __init__(self, definitions: Definitions) -> None:
        self.shapes: dict[str, Shape] = {}
        self.constants: dict[bool, str] = {}
        # Of the gates that the files do not define.
        self.names: dict[str, str] = {}
        self._definitions = definitions
        self._nodes = definitions.spaces["node"]
        # Equal formulas are one gate: that is how a fork's sides are seen to be each other's negation.
        self._unnamed: dict[tuple[Any, ...], str] = {}

    def define(self, gate: Definition) -> None:
        formula = gate.content()
        if formula.tag in _CONNECTIVES:
            paths, public, prefix, inputs = self._nodes.paths, self._nodes.public, f"{gate.scope}.", []
            for part in formula:
                # Most of a large model is plain references, which are spared the general way.
                name = part.get("name", "")
                target = paths.get(prefix + name) or public.get(name)
                is_plain = target and target.tag == _DEFINED_BY.get(part.tag) and not len(part)
                inputs.append(target.id if target and is_plain else self.node(part, gate))
            self.shapes[gate.id] = self._shape(formula, inputs, gate)
        else:
            self.shapes[gate.id] = ("or", (self.node(formula, gate),), None)

    def node(self, formula: Element, user: Definition) -> str:
        """The id of the event or gate that is true when the formula is."""
        if formula.tag not in _CONNECTIVES:
            return self._leaf(formula, user)
        stack: list[tuple[Element, Iterator[Element], list[str]]] = [(formula, iter(formula), [])]
        while True:
            element, parts, inputs = stack[-1]
            for part in parts:
                if part.tag in _CONNECTIVES:
                    stack.append((part, iter(part), []))
                    break
                inputs.append(self._leaf(part, user))
            else:
                stack.pop()
                node = self._gate(self._shape(element, inputs, user), user)
                if not stack:
                    return node
                stack[-1][2].append(node)

    def negation(self, node: str, user: Definition) -> str:
        return self._gate(("not", (node,), None), user)

    def gate(self, kind: str, inputs: tuple[str, ...], minimum: int | None, user: Definition) -> str:
        """One that the files do not define, named after `user`."""
        counts = kind in ("xor", "atleast")
        return self._gate(
            (kind, self._apart([*inputs], user) if counts else tuple(dict.fromkeys(inputs)), minimum), user
        )

    def house(self, reference: Element, user: Definition) -> str:
        return self._named(reference, "house-event", user)

    def under(self, top: str) -> set[str]:
        found, pending = {top}, [top]
        while pending:
            fresh = set(shape[1] if (shape := self.shapes.get(pending.pop())) else ()) - found
            found |= fresh
            pending += fresh
        return found

    def literal(self, node: str) -> tuple[str, bool]:
        """What lies under any NOT gates and one-input gates, and whether `node` is true when that is."""
        positive = True
        seen = set()
        while node not in seen and (shape := self.shapes.get(node)) and len(shape[1]) == 1:
            seen.add(node)
            node, positive = shape[1][0], positive != (shape[0] == "not")
        return node, positive

    def drop_unused(self, tops: set[str]) -> None:
        """A fork collects a formula and its negation, and its barrier needs only one of them."""
        unnamed = [node for node in self.shapes if self._nodes.taken[node] is None]
        used = tops.union(*(shape[1] for node, shape in self.shapes.items() if self._nodes.taken[node]))
        # Each was made after its inputs.
        for node in reversed(unnamed):
            if node in used:
                used.update(self.shapes[node][1])
            else:
                del self.shapes[node]

    def has_cycle(self) -> bool:
        try:
            TopologicalSorter({node: shape[1] for node, shape in self.shapes.items()}).prepare()
        except CycleError:
            return True
        return False

    def _leaf(self, element: Element, user: Definition) -> str:
        tag = element.tag
        if tag not in REFERENCES and tag not in _CONSTANTS:
            raise user.unsupported(element)
        if len(element):
            raise user.unsupported(element[0])
        if tag in _CONSTANTS:
            return self.constant(user.truth(element))
        return self._named(element, element.get("type", "").strip() if tag == "event" else tag, user)

    def _named(self, element: Element, kind: str, user: Definition) -> str:
        name = element.get("name", "").strip()
        if (target := self._nodes.find(name, user.scope_for("node"))) is None:
            if name in self._nodes.outside:
                return name
            target = self._definitions.resolve("node", element, user)
        if not target.tag.endswith(kind):
            cause = Message(
                "“{id}” is used as “{used}” but defined by “{defined}”.",
                id=shortened(name),
                used=shortened(kind),
                defined=target.tag,
            )
            raise user.flaw(cause, element)
        return target.id

    def constant(self, value: bool) -> str:
        if value not in self.constants:
            self.constants[value] = self._nodes.claim("true" if value else "false")
        return self.constants[value]

    def _gate(self, shape: Shape, user: Definition) -> str:
        kind, inputs, minimum = shape
        if (key := (kind, frozenset(inputs), minimum)) not in self._unnamed:
            if len(self.shapes) > MOST_ELEMENTS:
                raise user.flaw(Message("A study may have up to {limit} elements.", limit=MOST_ELEMENTS))
            self._unnamed[key] = self._nodes.claim(f"not-{inputs[0]}" if kind == "not" else user.id)
            self.shapes[self._unnamed[key]] = shape
        return self._unnamed[key]

    def _shape(self, element: Element, inputs: list[str], user: Definition) -> Shape:
        tag = element.tag
        if not inputs or len(inputs) != _COUNTS.get(tag, len(inputs)):
            raise user.miscounted(element)
        if tag in ("and", "or", "not"):
            return tag, tuple(inputs if len(set(inputs)) == len(inputs) else dict.fromkeys(inputs)), None
        if tag == "imply":
            return "or", tuple(dict.fromkeys((self.negation(inputs[0], user), inputs[1]))), None
        if tag in ("nand", "nor"):
            return "not", (self._gate((tag[1:], tuple(dict.fromkeys(inputs)), None), user),), None
        if tag in ("xor", "iff"):
            odd: Shape = ("or", (inputs[0],), None)
            for position, node in enumerate(inputs[1:]):
                odd = (
                    "xor",
                    self._apart([self._gate(odd, user) if position else inputs[0], node], user),
                    None,
                )
            return odd if tag == "xor" else ("not", (self._gate(odd, user),), None)
        return self._counting(element, self._apart(inputs, user), user)

    def _counting(self, element: Element, inputs: tuple[str, ...], user: Definition) -> Shape:
        least = user.whole_number(element, "min")
        most = user.whole_number(element, "max") if element.tag == "cardinality" else len(inputs)
        if least > len(inputs):
            cause = Message("The gate asks for at least {k} inputs but has {n}.", k=least, n=len(inputs))
            raise user.flaw(cause, element)
        if least > most:
            raise user.flaw(Message("The high end is below the low end."), element)
        if most >= len(inputs):
            return ("atleast", inputs, least) if least else ("or", (*inputs, *self._always(inputs)), None)
        too_many = self._gate(("atleast", inputs, most + 1), user)
        if not least:
            return "not", (too_many,), None
        return "and", (self._gate(("atleast", inputs, least), user), self.negation(too_many, user)), None

    def _always(self, inputs: tuple[str, ...]) -> set[str]:
        return {self.constant(True)}.difference(inputs)

    def _apart(self, inputs: list[str], user: Definition) -> tuple[str, ...]:
        """An input that is listed again counts again, through a gate that passes it on."""
        apart: dict[str, None] = {}
        for node in inputs:
            if node in apart:
                again = self._nodes.claim(user.id)
                self.shapes[again] = ("or", (node,), None)
                node = again
            apart[node] = None
        return tuple(apart)
