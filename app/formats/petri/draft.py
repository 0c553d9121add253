"""A net as it is gathered from a file. A refusal names the file, the line and the element."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import Element

from app.document.expressions import quoted
from app.document.fields import LONGEST_LINE, LONGEST_TEXT, shortened
from app.document.nets.checks import check_net
from app.document.nets.structure import Net
from app.document.parsing import parse
from app.formats.petri.formulas import Formulas
from app.formats.xml import XmlFile
from app.language.errors import FieldError, Flaw, InputError, refusal
from app.language.messages import Message, _
from app.language.numbers import format_typed
from app.methods.expressions import Expression

Data = dict[str, Any]


def coloured(sign: str) -> FieldError:
    return FieldError(
        Message(
            "This is a coloured net (“{sign}”), which Parapet does not read. Unfold it in its own tool.",
            sign=shortened(sign),
        )
    )


def unsupported(construct: str) -> FieldError:
    return FieldError(
        Message(
            "Parapet has no equivalent of “{name}”, and will not leave it out.", name=shortened(construct)
        )
    )


def checked(data: object) -> Net:
    net = parse(Net, data)
    try:
        check_net(net)
    except FieldError as error:
        raise refusal(error.message, *error.path) from None
    return net


class NetDraft:
    def __init__(self, source: str, file: XmlFile, element: Element) -> None:
        self.source = source
        self.file = file
        self.element = element
        self.header: Data = {}
        self.places: dict[str, Data] = {}
        self.transitions: dict[str, Data] = {}
        self.formulas = Formulas(self.places)
        self.notes: dict[str, None] = {}
        self._elements: dict[str, Element] = {}

    def subject(self, element: Element) -> Message:
        name = element.get("id") or element.get("name")
        ends = [element.get(end) for end in ("source", "tail", "target", "head") if element.get(end)]
        return Message(
            "{file}, line {line}, {tag} “{name}”",
            file=self.source,
            line=self.file.line_of(element),
            tag=shortened(element.tag),
            name=shortened(" → ".join(map(str, ends)) or name or ""),
        )

    @contextmanager
    def at(self, element: Element) -> Iterator[None]:
        try:
            yield
        except FieldError as error:
            raise InputError(Flaw(error.message, subject=self.subject(element))) from None

    def note(self, text: str) -> None:
        self.notes[text] = None

    def add(self, element: Element, node: str | None, *, name: str = "", module: str = "") -> Data:
        """A place or a transition, by the element's tag."""
        if not (node := (node or "").strip()):
            raise FieldError(Message("It has no id."))
        if node in self._elements:
            raise FieldError(Message("“{id}” is listed twice.", id=shortened(node)))
        self._elements[node] = element
        name = "" if name == node else " ".join(name.split())[:LONGEST_LINE]
        fields: Data = {"id": node, "name": name, "module": module[:LONGEST_LINE]}
        if element.tag == "place":
            return self.places.setdefault(node, fields)
        arcs: Data = {"inputs": {}, "outputs": {}, "inhibitors": {}}
        return self.transitions.setdefault(node, fields | arcs)

    def join(self, source: str, target: str, weight: int, kind: str) -> None:
        """`kind` is `normal`, `inhibitor` or `read`."""
        for end in (source, target):
            if end not in self._elements:
                raise FieldError(Message("“{name}” is not a place or a transition.", name=shortened(end)))
        if source in self.transitions and target in self.transitions:
            raise FieldError(Message("It joins two transitions. TINA's priorities, drawn so, are not read."))
        if source in self.places and target in self.places:
            raise FieldError(Message("It joins two places."))
        if kind != "normal" and source in self.transitions:
            raise FieldError(Message("An inhibitor or a read arc goes from a place to a transition."))
        if weight < 0 or (weight == 0 and kind == "inhibitor"):
            raise FieldError(Message("An arc's weight is a whole number, 1 or more."))
        if weight == 0:
            return
        place, node = (source, target) if source in self.places else (target, source)
        transition = self.transitions[node]
        if kind == "read":
            needed = f"#{quoted(place)} >= {weight}"
            transition["guard"] = f"{transition['guard']} & {needed}" if "guard" in transition else needed
        elif kind == "inhibitor":
            transition["inhibitors"][place] = min(weight, transition["inhibitors"].get(place, weight))
        else:
            arcs = transition["inputs" if place == source else "outputs"]
            arcs[place] = arcs.get(place, 0) + weight

    def net(self) -> Net:
        formulas = self.formulas
        with self.at(self.element):
            if not self._elements:
                raise FieldError(Message("It has no place and no transition."))
        if fixed := [f"{name} = {format_typed(formulas.values[name])}" for name in sorted(formulas.fixed)]:
            self.note(_("Read with {values}. To change that, read the file again.", values=", ".join(fixed)))
        fields = {
            "note": "\n".join(self.notes)[:LONGEST_TEXT],
            "parameters": formulas.parameters(),
            "places": list(self.places.values()),
            "transitions": list(map(self._finished, self.transitions.values())),
        }
        try:
            return checked(self.header | fields)
        except InputError as error:
            raise self._placed(error.flaws[0]) from None

    def _finished(self, transition: Data) -> Data:
        # With no input to count its enablings by, it has one.
        servers = {} if transition["inputs"] else {"servers": 1}
        return {
            key: self.formulas.text(value) if isinstance(value, Expression) else value
            for key, value in (transition | servers).items()
        }

    def _placed(self, flaw: Flaw) -> InputError:
        match flaw.path:
            case ("places" | "transitions" as key, int(number), *rest):
                element = self._elements[list(getattr(self, key))[number]]
                return InputError(replace(flaw, path=tuple(rest), subject=self.subject(element)))
        return InputError(replace(flaw, subject=self.subject(self.element)))
