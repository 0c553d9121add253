"""One net of a GreatSPN project."""

import math
from collections.abc import Mapping
from xml.etree.ElementTree import Element

from app.document.fields import shortened
from app.formats.petri.draft import Data, NetDraft, coloured, unsupported
from app.formats.petri.formulas import Template, bare_divisions, has_markings
from app.language.errors import FieldError
from app.language.messages import Message, _
from app.methods.expressions import Call, Constant

_ARCS = {"INPUT": "normal", "OUTPUT": "normal", "INHIBITOR": "inhibitor"}
# Pages that combine or unfold other pages are nets too. Measures and automata only ask about one.
_ASKING = ("measures", "dta", "resource-list")


def _stated(element: Element, name: str, default: str = "") -> str:
    return element.get(name, "").strip() or default


def templates_in(project: Element) -> dict[str, Template]:
    return {
        (name := _stated(one, "name")): Template(
            name, _stated(one, "type").upper() != "REAL", shortened(_stated(one, "last-binding"))
        )
        for one in project.iterfind("gspn/nodes/template")
    }


def read_gspn(draft: NetDraft, settings: Mapping[str, float]) -> None:
    gspn = draft.element
    draft.header = {"id": _stated(gspn, "name", "net")}
    nodes, arcs = gspn.findall("nodes/*"), gspn.findall("edges/*")
    constants: dict[str, str] = {}
    templates: dict[str, float] = {}
    for part in (*gspn, *nodes, *arcs):
        with draft.at(part):
            name = _stated(part, "name")
            if part.tag.startswith("color") or _stated(part, "domain"):
                raise coloured(_stated(part, "domain", part.tag))
            if part.tag in ("place", "transition"):
                draft.add(part, name)
            elif part.tag in ("constant", "template"):
                if name in constants or name in templates:
                    raise FieldError(Message("“{id}” is listed twice.", id=shortened(name)))
                if part.tag == "constant":
                    constants[name] = _stated(part, "value")
                else:
                    templates[name] = settings.get(name, math.nan)
            elif part.tag not in ("nodes", "edges", "arc", "text-box"):
                raise unsupported(part.tag)
    with draft.at(gspn):
        draft.formulas.define(constants, templates)
    for part in (*gspn, *nodes):
        if part.tag == "constant" and _stated(part, "consttype").upper() == "INTEGER":
            with draft.at(part):
                draft.formulas.whole(_stated(part, "value"))
    for part in (*nodes, *arcs):
        with draft.at(part):
            if part.tag == "place":
                if (kind := _stated(part, "type", "DISCRETE")).upper() != "DISCRETE":
                    raise unsupported(kind)
                tokens = draft.formulas.whole(_stated(part, "marking", "0"))
                draft.places[_stated(part, "name")]["tokens"] = tokens
            elif part.tag == "transition":
                draft.transitions[_stated(part, "name")] |= _guard(draft, part) | _timing(draft, part)
            elif part.tag == "arc":
                _arc(draft, part)
    draft.note(_("The file's unit of time is taken as one hour."))
    if others := sorted({page.tag for page in draft.file.root} - {"gspn", *_ASKING}):
        draft.note(
            _("These pages of the project were not read: {pages}.", pages=shortened(", ".join(others)))
        )


def _guard(draft: NetDraft, element: Element) -> Data:
    guard = draft.formulas.parse(_stated(element, "guard", "True"))
    if any(bare_divisions(guard)):
        raise FieldError(
            Message("GreatSPN may round a division in a guard. Multiply it out, or put it in Floor[…].")
        )
    return {} if guard == Constant(1) else {"guard": guard}


def _timing(draft: NetDraft, element: Element) -> Data:
    formulas, kind = draft.formulas, _stated(element, "type", "EXP").upper()
    delay = _stated(element, "delay", "1")
    if kind == "IMM":
        if (priority := formulas.whole(_stated(element, "priority", "1"))) < 1:
            raise FieldError(Message("An immediate transition's priority is 1 or more."))
        return {"priority": priority, "weight": formulas.number(_stated(element, "weight", "1"))}
    if kind == "GEN":
        cause = Message(
            "Of general delays, Parapet reads I[d], Uniform[a, b] and Erlang[rate, stages], not “{text}”.",
            text=shortened(delay),
        )
        if not delay.startswith(("I", "Uniform", "Erlang")):
            raise FieldError(cause)
        law = formulas.parse(delay, is_density=True)
        if not isinstance(law, Call) or law.function not in ("drc", "unif", "gamma") or has_markings(law):
            raise FieldError(cause)
        if law.function == "gamma":
            rate, stages = law.arguments
            scale = (
                Constant(1 / rate.value)
                if isinstance(rate, Constant) and rate.value
                else Call("div", (Constant(1), rate))
            )
            law = Call("gamma", (Constant(formulas.counted(stages)), scale))
        return {"delay": law}
    if kind != "EXP":
        raise unsupported(kind)
    rate, stated = formulas.parse(delay), _stated(element, "nservers", "Infinite")
    servers = "infinite" if stated.lower() == "infinite" else formulas.whole(stated)
    if has_markings(rate) and servers != 1:
        servers = 1
        draft.note(
            _(
                "The rate of “{id}” depends on the marking, so it has one server, as in GreatSPN's solvers.",
                id=_stated(element, "name"),
            )
        )
    elif isinstance(rate, Call) and servers != 1:
        draft.note(
            _(
                "“{id}” has the servers that the file states. GreatSPN's solvers give one server to a "
                "transition whose rate is a formula.",
                id=_stated(element, "name"),
            )
        )
    return {"delay": Call("exp_law", (rate,)), "servers": servers}


def _arc(draft: NetDraft, element: Element) -> None:
    # Early files say `type`.
    kind = _stated(element, "kind", _stated(element, "type")).upper()
    if kind not in _ARCS:
        raise FieldError(
            Message("“{text}” is not one of: {choices}.", text=shortened(kind), choices=", ".join(_ARCS))
        )
    tail, head = _stated(element, "tail"), _stated(element, "head")
    draft.join(tail, head, draft.formulas.whole(_stated(element, "mult", "1")), _ARCS[kind])
    if (kind == "OUTPUT") != (tail in draft.transitions):
        raise FieldError(Message("Its kind, {kind}, contradicts its direction.", kind=kind))
