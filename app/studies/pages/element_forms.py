"""What each kind's form holds, and how it reads back into the element's fields."""

import hashlib
from typing import Any

from app.document import sources
from app.document.adoption import canonical
from app.document.bora.catalogue import scale_of
from app.document.bora.factors import Factor
from app.document.bora.scenarios import Outcome, Step
from app.document.bora.trees import Event
from app.document.element import Element
from app.document.human.experience import DataSet
from app.document.kinds import Kind
from app.document.parameters import Parameter
from app.language.errors import refusal
from app.language.messages import Message
from app.methods.bora.revision import LETTERS
from app.platform.web.forms import Form, flattened

Data = dict[str, Any]

SOURCES: dict[str, type[sources.Source]] = {
    "tested": sources.TestedComponent,
    "exponential": sources.ExponentialComponent,
    "repairable": sources.RepairableComponent,
    "weibull": sources.WeibullComponent,
    "share": sources.ShareOfTotal,
    "operations": sources.ErrorsInOperations,
    "unknown": sources.Assumed,
    "range": sources.Range,
    "estimate": sources.Estimate,
    "shared": sources.FromParameter,
    "human": sources.FromMission,
    "observed": sources.FromExperience,
    "revised": sources.FromEvent,
    "simulated": sources.FromNet,
    "calculated": sources.Calculated,
}
# An unticked box posts nothing, so a yes or no counts as shown, but for these that no form has.
_NOT_BOXES = ("applied",)


def fingerprint_of(data: Data) -> str:
    """A version for one part of an element, so that two people can work on different parts."""
    return hashlib.sha256(canonical(data).encode()).hexdigest()[:16]


def form_for(data: Data, element: Element | None) -> Form:
    # An id may hold dots, so it cannot be part of a field's name.
    given = [{"event": key, "occurs": occurs} for key, occurs in data.get("given", {}).items()]
    form = Form.of(data | {"given": given})
    if isinstance(element, Event | Parameter):
        show_source(form, element.source if isinstance(element, Event) else element.value)
    if isinstance(element, Event):
        form["initiating"] = "1" if element.is_initiating else ""
        form["limited"] = "values" if element.limits and element.limits.factor is None else ""
        if element.house is not None:
            form["source"] = "house"
    if isinstance(element, Outcome):
        _show_chain(form, element.then)
    if isinstance(element, DataSet) and element.prior is None:
        form["prior.take_mean"] = "True"
    if isinstance(data.get("score"), dict):
        form["score"] = "panel"
    return form


def _show_chain(form: Form, step: Step | str | None) -> None:
    """What follows a top event, as rows. A tree that also forks where a barrier works is left out."""
    rows = []
    while isinstance(step, Step):
        if isinstance(step.works, Step):
            return
        rows.append({"barrier": step.barrier, "works": step.works or ""})
        step = step.fails
    form.values |= dict(flattened({"after": rows, "after_all": step or ""}))


def _read_chain(form: Form, start: Data) -> Data | None:
    form.close_up("after", needing="barrier")
    last, rows = form["after_all"] or None, form.rows("after")
    if not rows and last and not start.get("then"):
        raise refusal(Message("Choose at least one barrier or condition ahead of this outcome."), "after_all")
    step: Data | None = None
    for row in reversed(rows):
        works = form[f"after.{row}.works"] or None
        step = {"barrier": form[f"after.{row}.barrier"], "works": works, "fails": step or last}
    return step


def show_source(form: Form, source: sources.Source | float | None) -> None:
    """Each kind of source has fields of its own, named after it, so that one never reads another's."""
    for key, model in SOURCES.items():
        if isinstance(source, model):
            form["source"] = key
            form.values |= dict(flattened(source.data(), key))
            if isinstance(source, sources.FromNet):
                form[f"{key}.choice"] = f"{source.net}\t{source.indicator}"
                form[f"{key}.complement"] = str(source.complement)
            for name, inner in source:
                if isinstance(inner, sources.Borrowed):
                    form[f"{key}.{name}.from"] = f"{inner.namespace}\t{getattr(inner, inner.namespace)}"


def read_source(form: Form, field: str) -> Data | str | None:
    if (key := form["source"]) not in SOURCES:
        return form[field].strip() or None
    if key == "simulated":
        net, _tab, indicator = form[f"{key}.choice"].partition("\t")
        return {"net": net, "indicator": indicator, "complement": form[f"{key}.complement"]} if net else None
    # Where a number has a list beside it, a choice in the list hides the number and takes its place.
    typed = Form(form.values.items())
    for name, value in form.values.items():
        if name.endswith(".from") and value:
            namespace, _tab, element_id = value.partition("\t")
            typed[name.removesuffix(".from")] = typed[name] = ""
            typed[f"{name.removesuffix('.from')}.{namespace}"] = element_id
    data: Data = typed.data(key).get(key) or {}
    model = SOURCES[key]
    # Blanks too, or what is left might read as another kind of source.
    return (
        data and {name: None for name, field in model.model_fields.items() if field.is_required()} | data
    ) or None


def _shown_fields(kind: Kind, form: Form) -> list[str]:
    """Those that the form posted, even blank."""
    posted = {name.partition(".")[0] for name in form.values}
    return [
        name
        for name, field in kind.model.model_fields.items()
        if name in posted or (field.annotation is bool and name not in _NOT_BOXES)
    ]


def read_form(kind: Kind, form: Form, start: Data) -> Data:
    """The element's data: the form's fields, and from `start` those that the form does not hold."""
    owned = _shown_fields(kind, form)
    for listed in ("inputs", "barriers", "members", *(("scale",) if kind.key == "missions" else ())):
        form.close_up(listed)
    data = {name: value for name, value in start.items() if name not in owned} | form.data(*owned)
    match kind.key:
        case "events":
            data |= _read_event(form)
        case "scenarios" if "given" in owned:
            form.close_up("given", needing="event")
            rows = ((form[f"given.{row}.event"], form[f"given.{row}.occurs"]) for row in form.rows("given"))
            data["given"] = {key: occurs for key, occurs in rows if occurs}
        case "outcomes" if "after_all" in form.values:
            data["then"] = _read_chain(form, start)
        case "parameters":
            data["value"] = read_source(form, "value")
        case "gates" if form["type"] != "atleast":
            data.pop("min", None)
        case "factors":
            data |= _read_factor(form, start)
        case "experience" if set(data.get("prior", ())) == {"take_mean"}:
            del data["prior"]
        case "common_causes":
            data |= {"factors": _read_shares(form), "members": data.get("members", [])}
            if "detected_factor" in owned:
                data["detected_factor"] = _read_share(form, "detected_factor") or None
    return {name: value for name, value in data.items() if value is not None}


def _read_share(form: Form, name: str) -> Data | str:
    return form[name].strip() or _filled(form, name, "parameter", "mission", "experience")


def _read_shares(form: Form) -> list[Data | str]:
    typed = [_read_share(form, f"factors.{row}") for row in form.rows("factors")]
    while typed and not typed[-1]:
        typed.pop()
    return [share or "" for share in typed]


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
    source = None if form["source"] == "house" else read_source(form, field)
    limits = _filled(form, "limits", *(("low", "high") if form["limited"] == "values" else ("factor",)))
    return {"frequency": None, "probability": None, field: source} | {
        "house": form["house"] if form["source"] == "house" else None,
        "initiating": bool(form["initiating"]) and not source,
        "limits": limits or None,
    }


def _filled(form: Form, field: str, *names: str) -> Data:
    return {name: value for name in names if (value := form[f"{field}.{name}"].strip())}
