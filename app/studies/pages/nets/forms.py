"""What the forms of a net's parts hold, and how they read back."""

import re
from dataclasses import replace
from typing import Any, Literal

from app.document.element import Element
from app.document.nets.edits import MODELS, Listed, check_alone
from app.document.nets.rewriting import ARCS
from app.document.nets.structure import Branch, Indicator, Net, NetParameter, Transition, Variable
from app.document.parsing import parse
from app.language.errors import Flaw, InputError, refusal
from app.language.messages import Message
from app.platform.web.forms import Form
from app.studies.pages.element_forms import Data, fingerprint_of, read_source, show_source

Role = Literal["guard", "delay", "assign", "probability", "expression"]

_CONTEXT = 24


def shown_data(part: Element) -> Data:
    """Without the key, which a workshop's question adds unseen."""
    return {name: value for name, value in part.data().items() if name != "key"}


def fingerprint(part: Element) -> str:
    """Its own version, so that two people can work on different parts of one net."""
    return fingerprint_of(shown_data(part))


def form_of(part: Element) -> Form:
    data = shown_data(part)
    for holder in (data, *data.get("branches", ())):
        for name in holder.keys() & ARCS:
            holder[name] = [{"place": place, "weight": weight} for place, weight in holder[name].items()]
        holder["assign"] = "\n".join(text.replace("\n", " ") for text in holder.get("assign", ()))
    form = Form.of(data | {"version": fingerprint(part)})
    for number in range(len(data.get("branches", ()))):
        form[f"branches.{number}.kept"] = "1"
    if isinstance(part, NetParameter):
        show_source(form, part.value)
    if isinstance(part, Variable):
        form["initial"] = form["initial"].lower() or "false"
    return form


def read_part(field: Listed, form: Form, old: Element | None) -> Element:
    model, nested = MODELS[field], (*ARCS, "assign", "branches", "value", "key", "adopted")
    data = form.data(*(name for name in model.model_fields if name not in nested))
    if field == "parameters":
        unshown = {
            name: value for name, value in (old.data() if old else {}).items() if name in ("key", "adopted")
        }
        data |= unshown | {"value": read_source(form, "value")}
    if field == "transitions":
        data |= {"branches": _read_branches(form), "assign": _lines(form["assign"])}
        data |= {name: _read_arcs(form, name) for name in ARCS}
    return parse(model, data)


def _lines(text: str) -> list[str]:
    return [line.strip() for line in text.split("\n") if line.strip()]


def _read_arcs(form: Form, name: str) -> dict[str, int]:
    form.close_up(name, needing="place")
    arcs: dict[str, int] = {}
    for row in form.rows(name):
        try:
            typed = {form[f"{name}.{row}.place"]: form[f"{name}.{row}.weight"].strip() or 1}
            [(place, weight)] = parse(Branch, {"outputs": typed}).outputs.items()
        except InputError as error:
            raise refusal(error.flaws[0].cause, *name.split("."), row, "weight") from None
        # As in a file: two arcs add up, and of two inhibitors the lighter decides.
        arcs[place] = (
            min(arcs.get(place, weight), weight) if name == "inhibitors" else arcs.get(place, 0) + weight
        )
    return arcs


def _read_branches(form: Form) -> list[Data]:
    def is_filled(row: str) -> bool:
        places = (form[f"{row}.outputs.{arc}.place"] for arc in form.rows(f"{row}.outputs"))
        return any(text.strip() for text in (form[f"{row}.probability"], form[f"{row}.assign"], *places))

    for row in (f"branches.{number}" for number in form.rows("branches")):
        is_kept = (form[f"{row}.kept"] or is_filled(row)) and not form[f"{row}.remove"]
        form[f"{row}.kept"] = "1" if is_kept else ""
    form.close_up("branches", needing="kept")
    return [
        {
            "probability": _chance(form[f"branches.{row}.probability"]),
            "outputs": _read_arcs(form, f"branches.{row}.outputs"),
            "assign": _lines(form[f"branches.{row}.assign"]),
        }
        for row in form.rows("branches")
    ]


def _chance(text: str) -> float | str | None:
    try:
        return float(text) if text.strip()[:1].isdigit() else text.strip() or None
    except ValueError:
        return text.strip()


def on_its_field(flaw: Flaw) -> Flaw:
    """Assignments are the lines of one field."""
    if flaw.path[-2:-1] != ("assign",) or not isinstance(line := flaw.path[-1], int):
        return flaw
    cause = Message("Assignment {number}: {cause}", number=line + 1, cause=flaw.cause)
    return replace(flaw, cause=cause, path=flaw.path[:-1])


def problem_in(net: Net, role: Role, text: str, kind: str) -> dict[str, Any]:
    """What is wrong with a typed expression: the cause, and the text before, at and after the flaw."""
    for line in _lines(text) if role == "assign" else [text.strip()] * bool(text.strip()):
        try:
            check_alone(net, _probe(role, line, kind))
        except InputError as error:
            cause = error.flaws[0].cause
            return {"problem": str(cause), "excerpt": _excerpt(line, cause)}
    return {"problem": "", "excerpt": None}


def _probe(role: Role, text: str, kind: str) -> Transition | Indicator:
    if role == "expression":
        return parse(Indicator, {"id": "probe", "expression": text, "kind": kind or "value"})
    fields = {"branches": [{role: text}, {}]} if role == "probability" else {role: text}
    return parse(Transition, {"id": "probe"} | fields)


def _excerpt(text: str, cause: Message) -> list[str] | None:
    inner = cause.values.get("cause", cause)
    values = inner.values if isinstance(inner, Message) else {}
    word = str(values.get("name") or values.get("text") or "")
    if isinstance(position := cause.values.get("position"), int):
        start = position - 1
    elif word and (found := re.search(rf"(?<!\w){re.escape(word)}(?!\w)", text)):
        start = found.start()
    else:
        return None
    end = start + (len(word) or 1)
    return [text[max(start - _CONTEXT, 0) : start], text[start:end], text[end : end + _CONTEXT]]
