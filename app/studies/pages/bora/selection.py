"""The selected node's own fields and RIFs, in the panel beside any diagram."""

from contextlib import suppress
from typing import Any

from app.document.bora.catalogue import catalogue
from app.document.bora.scenarios import Barrier, Outcome
from app.document.bora.trees import Event, Gate
from app.document.changes import building
from app.document.element import Element
from app.document.kinds import BARRIERS, EVENTS, GATES, OUTCOMES, kind_of
from app.document.sources import Assumed, TestedComponent
from app.document.validation import parse_element
from app.drawing.svg import Handle
from app.language.errors import InputError
from app.platform.errors import NotFoundError
from app.platform.web.forms import Form
from app.studies.access import OpenStudy
from app.studies.editing import Edit, StaleError, element_in
from app.studies.pages.elements import differences
from app.studies.pages.frame import addresses

ACTIONS = ("change", "add-rif", "remove-rif")
# The choice that stands for a panel's shares, which the list of letters cannot give.
_SHARES = "panel"
_KINDS = {kind.key: kind for kind in (EVENTS, GATES, BARRIERS, OUTCOMES)}


class _Bystander(Form):
    """For the page's other forms, which have fields of the same names but are not what was refused."""

    def problem(self, name: str) -> str:
        return ""


def handle_of(opened: OpenStudy, element: Element | None, href: str, place: str, *, movable: bool) -> Handle:
    if element is None:
        return Handle(href, place)
    presence = f"{kind_of(element).key}:{element.id}"
    return Handle(href, place, presence, addresses(opened).view(element), movable and opened.can_edit)


def _value_fields(event: Event) -> list[str]:
    """Those that the panel offers. Any other source is changed in the event's own form."""
    field = "frequency" if event.is_initiating else "probability"
    if isinstance(source := event.source, TestedComponent):
        parts = ("failure_rate", "test_interval")
        return [f"{field}.{part}" for part in parts if isinstance(getattr(source, part), float)]
    return [field] if event.house is None and isinstance(source, float | Assumed | None) else []


def _shown(element: Element) -> dict[str, str]:
    stored, names = Form.of(element.data()), ["id", "name"]
    match element:
        case Gate():
            names += ["type", "min"]
        case Outcome():
            names += ["severity", "tolerable_frequency"]
        case Event():
            names += _value_fields(element)
            for row, influence in enumerate(element.influences):
                names += [f"influences.{row}.weight", f"influences.{row}.score"]
                if isinstance(influence.score, dict):
                    stored[f"influences.{row}.score"] = _SHARES
    return {name: stored[name] for name in names}


def _typed(start: Element, form: Form) -> Element:
    data = start.data()
    for name, shown in _shown(start).items():
        if name in form.values and form[name].strip() != shown:
            *steps, field = name.split(".")
            holder: Any = data
            for step in steps:
                holder = holder[int(step) if step.isdecimal() else step]
            holder[field] = form[name].strip() or ("" if field in ("id", "name") else None)
    if isinstance(start, Gate) and data["type"] != "atleast":
        data.pop("min", None)
    if isinstance(start, Event) and start.is_initiating and (start.source is None or not data["frequency"]):
        data["initiating"] = not data.get("frequency")
    return parse_element(kind_of(start), data)


def change_selected(edit: Edit, form: Form) -> Element:
    """Carry out one of `ACTIONS`, and give the element as it then is."""
    if (kind := _KINDS.get(form["kind"])) is None:
        raise NotFoundError
    if form["do"] == "change":
        old = element_in(edit.study, kind, form["tag"])
        start = edit.as_of(kind, old.id, form.whole_number("version"))
        changed: Element = edit.merge(old, start, _typed(start or old, form))
        return changed
    event = edit.current(EVENTS, form["tag"])
    if form["do"] == "add-rif":
        building.add_influence(edit, event, form.data("factor", "weight", "score"))
    else:
        building.remove_influence(edit, event, form["factor"])
    return edit.study.event[event.id]


def panel_for(opened: OpenStudy, element: Element | None, form: Form) -> dict[str, Any]:
    """What `studies/bora/selection.html` needs, with the page's own `form`."""
    study, own, changed = opened.document, Form(), []
    if element is not None:
        own.values = _shown(element) | {"version": str(opened.record.version)}
    if form["do"] in ACTIONS:
        if element is not None and form["tag"] == element.id:
            own.error = form.error
            own.values |= form.values
            if isinstance(form.error, StaleError):
                changed = differences(own, {})
                with suppress(InputError):
                    # Its rows are those of the stored element, which saving again starts from.
                    yours = _shown(parse_element(kind_of(element), form.error.yours))
                    own.values |= {name: value for name, value in yours.items() if name in _shown(element)}
        refusal, form = form.error, _Bystander()
        form.error = refusal
    shown: dict[str, Any] = {"form": form, "node": element, "node_form": own, "differences": changed}
    if isinstance(element, Event):
        shown["value_fields"] = _value_fields(element)
        shown["own"] = [factor for factor in study.factors if not element.influence(factor.id)]
        shown["offered"] = [factor for factor in catalogue().values() if factor.id not in study.factor]
    elif isinstance(element, Barrier):
        shown["parts"] = [
            study.event[key] for key in study.nodes_under(element.fails_when) if key in study.event
        ]
    return shown
