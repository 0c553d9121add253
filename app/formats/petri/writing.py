"""A study's nets as one PNML file."""

import json
import math
from collections.abc import Iterator
from itertools import count
from xml.etree.ElementTree import Comment, Element, SubElement, indent, tostring

from app.calculation.model.quantities import Values
from app.document.expressions import parse_expression
from app.document.fields import LONGEST_TEXT, shortened, suggestion
from app.document.nets.rewriting import ARCS
from app.document.nets.structure import Net, NetParameter
from app.document.plans.expansion import expanded
from app.document.sources import Calculated
from app.document.study import FORMAT, Study
from app.formats.petri.skeleton import TOOL, Skeleton, skeleton_of
from app.formats.xml import NOT_IN_XML
from app.language.errors import refusal
from app.language.messages import Message, _
from app.methods.expressions import walk
from app.methods.expressions.syntax import TIME

_STANDARD = "http://www.pnml.org/version-2009"
_WARNING = (
    " Delays, priorities, firing weights, probabilities, guards and assignments are in the toolspecific"
    " element only. A tool that skips it sees an untimed net, which may allow more than this one does. "
)
_INHIBITORS = (
    " Inhibitor arcs are marked by arctype, as in PNML's inhibitorptnet extension."
    " Check that your tool knows it: one that does not would take them for input arcs. "
)
_SPACING = 120


def write_pnml(study: Study, only: str | None, values: Values) -> str:
    nets = [net for net in study.nets if only in (None, net.id)]
    if only is not None and not nets:
        hint = suggestion(only, (net.id for net in study.nets))
        raise refusal(Message("The study has no net “{id}”.{hint}", id=shortened(only), hint=hint))
    if not nets:
        raise refusal(Message("PNML holds Petri nets, and this study has none."))
    root = Element("pnml", xmlns=f"{_STANDARD}/grammar/pnml")
    root.append(Comment(_WARNING))
    root.extend(_net(net, number) for number, net in enumerate(_standing_alone(nets, values), 1))
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _standing_alone(nets: list[Net], values: Values) -> Iterator[Net]:
    simulated = values.nets
    for net in (expanded(simulated[one.id].net) for one in nets):
        parameters = (_valued(one, simulated[net.id].parameters[one.id]) for one in net.parameters)
        yield net.model_copy(update={"parameters": tuple(parameters)})


def _valued(parameter: NetParameter, value: float) -> NetParameter:
    """The file has no study, so a parameter that rests on an element or the mission time takes its value."""
    lenders = [reference.id for reference in parameter.references()]
    if isinstance(source := parameter.value, Calculated) and TIME in walk(
        parse_expression(source.expression)
    ):
        lenders.append("time()")
    if not lenders:
        return parameter
    said = _("In the study, its value and uncertainty came from “{ids}”.", ids=", ".join(lenders))
    note = f"{said}\n{parameter.note}".strip()[:LONGEST_TEXT]
    return parameter.model_copy(update={"value": value if math.isfinite(value) else None, "note": note})


def _label(holder: Element, tag: str, text: object) -> None:
    SubElement(SubElement(holder, tag), "text").text = NOT_IN_XML.sub(" ", str(text))


def _net(net: Net, number: int) -> Element:
    # Ids are unique in the whole file. Those made from ours have no dot.
    prefix = f"net{number}." if number > 1 else ""
    skeleton = skeleton_of(net, prefix)
    # Under the plain type, a tool that knows no inhibitor would take one for an input arc.
    inhibits = any(transition.inhibitors for transition in skeleton.transitions.values())
    kind = "extensions/inhibitorptnet" if inhibits else "grammar/ptnet"
    element = Element("net", id=f"net.{number}", type=f"{_STANDARD}/{kind}")
    if inhibits:
        element.append(Comment(_INHIBITORS))
    _label(element, "name", net.label)
    page = SubElement(element, "page", id=f"page.{number}")
    _add_nodes(page, skeleton)
    _add_arcs(page, skeleton, (f"arc.{number}.{arc}" for arc in count(1)))
    own = SubElement(element, "toolspecific", tool=TOOL, version=str(FORMAT))
    SubElement(own, "json", prefix=prefix).text = json.dumps(net.data(), indent=1)
    return element


def _add_nodes(page: Element, skeleton: Skeleton) -> None:
    columns = math.isqrt(len(skeleton.places) + len(skeleton.transitions)) + 1

    def add(tag: str, node: str, name: str, position: int, shift: int) -> Element:
        element = SubElement(page, tag, id=node)
        _label(element, "name", name)
        # Some editors need a position for each node. Rows of places and of transitions alternate.
        row, column = divmod(position, columns)
        x, y = (column + 1) * _SPACING, (2 * row + shift) * _SPACING
        SubElement(SubElement(element, "graphics"), "position", x=str(x), y=str(y))
        return element

    for position, (node, place) in enumerate(skeleton.places.items()):
        element = add("place", node, place.name, position, 1)
        if place.tokens:
            _label(element, "initialMarking", place.tokens)
    for position, (node, transition) in enumerate(skeleton.transitions.items()):
        add("transition", node, transition.name, position, 2)


def _add_arcs(page: Element, skeleton: Skeleton, ids: Iterator[str]) -> None:
    for node, transition in skeleton.transitions.items():
        for kind in ARCS:
            for place, weight in getattr(transition, kind).items():
                source, target = (node, place) if kind == "outputs" else (place, node)
                arc = SubElement(page, "arc", id=next(ids), source=source, target=target)
                if weight != 1:
                    _label(arc, "inscription", weight)
                if kind == "inhibitors":
                    _label(arc, "arctype", "inhibitor")
