"""One net of a PNML file: ISO/IEC 15909-2 place/transition nets, and PIPE's, Storm's, TINA's and WoPeD's."""

import re
from dataclasses import replace
from pathlib import PurePath
from xml.etree.ElementTree import Element

from app.document.fields import LONGEST_ID, shortened
from app.document.nets.rewriting import ARCS
from app.document.nets.structure import Net
from app.formats.nested import read_json
from app.formats.petri.draft import NetDraft, checked, coloured, unsupported
from app.formats.petri.labels import flag, label
from app.formats.petri.skeleton import TOOL, skeleton_of
from app.formats.petri.timing import read_timing
from app.language.errors import FieldError, InputError
from app.language.messages import Message, _

_REFERENCES = {"referencePlace": "place", "referenceTransition": "transition"}
_NODES = ("place", "transition", *_REFERENCES)
_ANYWHERE = {"name", "graphics", "toolspecific"}
_ON_A_PAGE = {"page", "arc", *_NODES, "definition", "token", "tokenclass", "labels", "stategroup"}
# The labels that are read, or that only concern the drawing. Any other is refused.
_KNOWN = {
    "net": {"finalmarkings", *_ON_A_PAGE},
    "page": _ON_A_PAGE,
    "place": {"initialMarking", "capacity", "label", "tagged"},
    "transition": {"rate", "timed", "infiniteServer", "priority", "delay", "orientation", "label", "tagged"},
    "arc": {"inscription", "type", "arctype", "arcpath", "tagged"},
    "referencePlace": set(),
    "referenceTransition": set(),
}
_ATTRIBUTES = ("id", "type", "source", "target", "ref")
_OF_COLOURS = ("declaration", "hlinitialMarking", "hlinscription", "condition", "namedsort")
_COLOURED_TYPE = re.compile("symmetric|highlevel|hlpng|hlcore|colou?red", re.IGNORECASE)
_ARC_TYPES = {"normal": "normal", "inhibitor": "inhibitor", "inhibition": "inhibitor"}
_ARC_TYPES |= {"test": "read", "read": "read", "tapninhibitor": "inhibitor"}
# What these tools add changes nothing in how a net fires.
_HARMLESS = (TOOL, "org.pnml.tool", "PIPE", "WoPeD", "nupn", "ProM")
_STOCK_IDS = ("", "Net-One", "noID")
_OUTER_COMMA = re.compile(r",(?![^(),]*\))")


def read_pnml(draft: NetDraft) -> Net:
    net = draft.element
    with draft.at(net):
        if _COLOURED_TYPE.search(kind := net.get("type", "")):
            raise coloured(kind.rpartition("/")[2])
        name, stated = " ".join((label(net, "name") or "").split()), net.get("id", "").strip()
        if stated in _STOCK_IDS:
            stated = PurePath(draft.source).stem.strip(". ") or "net"
        draft.header = {"id": (name or stated)[:LONGEST_ID]}
    parts = _parts(draft)
    transitions = _read_graph(draft, parts)
    if (own := net.find(f"toolspecific[@tool='{TOOL}']/json")) is not None:
        return _own_net(draft, own)
    read_timing(draft, transitions)
    with draft.at(net):
        if len(draft.formulas.colours) > 1:
            raise coloured(", ".join(sorted(draft.formulas.colours)))
    return draft.net()


def _parts(draft: NetDraft) -> list[tuple[Element, str]]:
    """What stands on all the pages, each with its module: its page, if there are several."""
    parts: list[tuple[Element, str]] = []
    pages = [draft.element]
    for page in pages:
        _check_known(draft, page)
        with draft.at(page):
            module = "" if page is draft.element else label(page, "name") or page.get("id", "")
        for part in page:
            if part.tag == "page":
                pages.append(part)
            elif part.tag in (*_KNOWN, "definition"):
                _check_known(draft, part)
                parts.append((part, module))
    is_flat = len({module for part, module in parts if part.tag in _NODES}) < 2
    return [(part, "" if is_flat else module) for part, module in parts]


def _check_known(draft: NetDraft, element: Element) -> None:
    if element.tag not in _KNOWN:
        return
    with draft.at(element):
        for tag in (part.tag for part in element):
            if tag in _OF_COLOURS or (tag, element.tag) == ("type", "place"):
                raise coloured(tag)
            if tag not in _KNOWN[element.tag] and tag not in _ANYWHERE:
                raise unsupported(tag)
        if flag(element, "tagged"):
            raise unsupported("tagged")
        for name in element.attrib:
            if name not in _ATTRIBUTES and not name.startswith("{"):
                raise unsupported(name)
        for extra in element.findall("toolspecific"):
            _check_tool(draft, extra)


def _check_tool(draft: NetDraft, extra: Element) -> None:
    tool = extra.get("tool", "")
    if tool == "StochasticPetriNet":
        raise unsupported(tool)
    if flag(extra, "subprocess"):
        raise unsupported("subprocess")
    has_time = (label(extra, "time") or "0") != "0" or extra.find("transitionResource") is not None
    if tool == "WoPeD" and (has_time or (label(extra, "probability") or "1.0") not in ("1.0", "0.0")):
        draft.note(_("WoPeD's service times, resources and branch probabilities were not read."))
    if tool not in _HARMLESS:
        draft.note(_("What the file holds for the tool “{tool}” was not read.", tool=shortened(tool)))


def _read_graph(draft: NetDraft, parts: list[tuple[Element, str]]) -> dict[str, Element]:
    definitions = [part for part, _module in parts if part.tag == "definition"]
    with draft.at(draft.element):
        named = {one.get("id") or one.get("name", ""): one.get("expression", "") for one in definitions}
        draft.formulas.define(named, {})
    transitions = {}
    nodes = [
        (part, _node(draft, part, module)) for part, module in parts if part.tag in ("place", "transition")
    ]
    for part, node in nodes:
        if part.tag == "transition":
            transitions[node] = part
            continue
        with draft.at(part):
            tokens, capacity = _count(draft, part, "initialMarking", 0), _count(draft, part, "capacity", 0)
            # No limit is 0 in PIPE, and −1 in Storm.
            draft.places[node] |= {"tokens": tokens, "capacity": None if capacity in (0, -1) else capacity}
    meant = _resolved(draft, [part for part, _module in parts if part.tag in _REFERENCES])
    for arc in (part for part, _module in parts if part.tag == "arc"):
        with draft.at(arc):
            source, target = (arc.get(end, "").strip() for end in ("source", "target"))
            weight = _count(draft, arc, "inscription", 1)
            draft.join(meant.get(source, source), meant.get(target, target), weight, _arc_type(arc))
    return transitions


def _node(draft: NetDraft, element: Element, module: str) -> str:
    with draft.at(element):
        if "type" in element.attrib:
            raise unsupported(element.attrib["type"])
        name = label(element, "label") or label(element, "name") or ""
        return str(draft.add(element, element.get("id"), name=name, module=module)["id"])


def _resolved(draft: NetDraft, references: list[Element]) -> dict[str, str]:
    """The place or transition that each reference node stands for."""
    meant: dict[str, str] = {}
    for element in references:
        node = element.get("id", "").strip()
        with draft.at(element):
            if node in meant or node in draft.places or node in draft.transitions:
                raise FieldError(Message("“{id}” is listed twice.", id=shortened(node)))
        meant[node] = element.get("ref", "").strip()
    for element in references:
        chain, node = set(), element.get("id", "").strip()
        while node in meant and node not in chain:
            chain.add(node)
            node = meant[node]
        with draft.at(element):
            if node not in (draft.places if _REFERENCES[element.tag] == "place" else draft.transitions):
                raise FieldError(Message("It leads to no {tag}.", tag=_REFERENCES[element.tag]))
        meant |= dict.fromkeys(chain, node)
    return meant


def _count(draft: NetDraft, element: Element, tag: str, default: int) -> int:
    """A number, or PIPE's list of colours and numbers: `Default,2,Red,0`."""
    if not (text := label(element, tag)):
        return default
    items = [item.strip() for item in _OUTER_COMMA.split(text)]
    if len(items) % 2 or text[0].isdigit():
        return draft.formulas.whole(text)
    counts = [(colour, draft.formulas.whole(n)) for colour, n in zip(items[::2], items[1::2], strict=True)]
    if tag != "capacity":
        draft.formulas.colours |= {colour for colour, count in counts if count}
    return sum(count for _colour, count in counts)


def _arc_type(arc: Element) -> str:
    stated = {kind for kind in (label(arc, "type"), label(arc, "arctype"), arc.get("type")) if kind}
    kinds = {_ARC_TYPES.get(kind.lower(), "") for kind in stated}
    if "" in kinds or len(kinds) > 1:
        raise unsupported(", ".join(sorted(stated)))
    return kinds.pop() if kinds else "normal"


def _own_net(draft: NetDraft, own: Element) -> Net:
    try:
        net = checked(read_json(own.text or ""))
    except InputError as error:
        raise InputError(replace(error.flaws[0], subject=draft.subject(draft.element))) from None
    # Another tool keeps our element as it was, whatever is done to the places and arcs beside it.
    skeleton = skeleton_of(net, own.get("prefix", ""))
    expected = {node: place.tokens for node, place in skeleton.places.items()} | {
        node: [getattr(move, arcs) for arcs in ARCS] for node, move in skeleton.transitions.items()
    }
    found = {node: None if place["capacity"] else place["tokens"] for node, place in draft.places.items()} | {
        node: None if "guard" in move else [move[arcs] for arcs in ARCS]
        for node, move in draft.transitions.items()
    }
    timed = [one.get("id") for one in draft.element.iter("transition") if {p.tag for p in one} - _ANYWHERE]
    changed = [node for node in found | expected if found.get(node, ()) != expected.get(node, ())]
    with draft.at(draft.element):
        for node in changed + timed:
            cause = Message(
                "“{id}” was changed after Parapet wrote this file, so its delays and guards may no "
                "longer fit. To read the net without them, remove Parapet's “toolspecific” element.",
                id=shortened(node),
            )
            raise FieldError(cause)
    return net
