"""What each kind's form holds, and how it reads back into the element's fields."""

from typing import Any

from app.document.catalogue import scale_of
from app.document.element import Element
from app.document.factors import Factor
from app.document.kinds import Kind
from app.document.sources import ErrorsInOperations, Estimate, Formula, Range, ShareOfTotal, TestedComponent
from app.document.trees import Event
from app.methods.bora.revision import LETTERS
from app.platform.forms import Form

Data = dict[str, Any]

FORMULAS: dict[str, type[Formula]] = {
    "tested": TestedComponent,
    "share": ShareOfTotal,
    "operations": ErrorsInOperations,
    "range": Range,
    "estimate": Estimate,
}
# Fields that are changed elsewhere than in the kind's form.
_ELSEWHERE = ("adopted", "influences", "diagram")


def form_for(data: Data, element: Element | None) -> Form:
    form = Form.of(data)
    if isinstance(element, Event):
        form["source"] = next(
            (key for key, model in FORMULAS.items() if isinstance(element.source, model)), ""
        )
        form["initiating"] = "1" if element.is_initiating else ""
        form["limited"] = "values" if element.limits and element.limits.factor is None else ""
    if isinstance(data.get("score"), dict):
        form["score"] = "panel"
    return form


def read_form(kind: Kind, form: Form, start: Data) -> Data:
    """The element's data: the form's fields, and from `start` those that the form does not hold."""
    for listed in ("inputs", "barriers"):
        form.close_up(listed)
    owned = [name for name in kind.model.model_fields if name not in _ELSEWHERE]
    data = {name: value for name, value in start.items() if name not in owned} | form.data(*owned)
    match kind.key:
        case "events":
            data |= _read_event(form)
        case "gates" if form["type"] != "atleast":
            data.pop("min", None)
        case "factors":
            data |= _read_factor(form, start)
    return {name: value for name, value in data.items() if value is not None}


def _read_factor(form: Form, start: Data) -> Data:
    scale = _filled(form, "scale", *LETTERS)
    if form["id"] == start.get("id"):
        # The form shows the general descriptions too. Left as they are, they stay general, and translated.
        old = Factor.model_validate(start)
        general = {letter: text for letter, text in scale_of(old).items() if letter not in old.scale}
        scale = {letter: text for letter, text in scale.items() if (letter, text) not in general.items()}
    return {"scale": scale} | ({"score": start.get("score")} if form["score"] == "panel" else {})


def _read_event(form: Form) -> Data:
    field = "frequency" if form["initiating"] else "probability"
    source: Data | str | None = form[field].strip()
    if formula := FORMULAS.get(form["source"]):
        source = _filled(form, field, *formula.model_fields)
    limits = _filled(form, "limits", *(("low", "high") if form["limited"] == "values" else ("factor",)))
    return {"frequency": None, "probability": None, field: source or None} | {
        "initiating": bool(form["initiating"]) and not source,
        "limits": limits or None,
    }


def _filled(form: Form, field: str, *names: str) -> Data:
    return {name: value for name in names if (value := form[f"{field}.{name}"].strip())}
