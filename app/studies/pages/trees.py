"""The fault tree of a barrier or a gate, and building it in place."""

from fastapi import Request, Response

from app.document import building
from app.document.draft import free_id
from app.document.element import Element
from app.document.kinds import BARRIERS, EVENTS, GATES, Kind
from app.document.scenarios import Barrier
from app.document.trees import Gate
from app.drawing.fault_tree import draw_fault_tree
from app.language.errors import refusal
from app.language.messages import Message
from app.platform.forms import Form, Posted, page_router
from app.platform.templating import redirect
from app.studies.access import Editing, OpenStudy, Viewing
from app.studies.editing import Edit, editing, element_in
from app.studies.pages.element_forms import Data
from app.studies.pages.frame import addresses, study_page

router = page_router("/studies/{study_id}")


def _tree_page(request: Request, opened: OpenStudy, subject: Element, at: str, form: Form) -> Response:
    study, url = opened.document, addresses(opened)
    top = subject.fails_when if isinstance(subject, Barrier) else subject.id
    selected = study.gate.get(at) or study.gate.get(top or "")

    def select(gate: Gate) -> str:
        return url.view(subject, at=gate.id)

    def link(element: Element) -> str:
        return select(element) if opened.can_edit and isinstance(element, Gate) else url.view(element)

    drawing = top and draw_fault_tree(
        study,
        opened.figures.result,
        top,
        link=link,
        selected=selected.id if selected and opened.can_edit else None,
        add_link=(lambda gate: f"{select(gate)}#panel") if opened.can_edit else None,
        drill_link=url.view,
    )
    form.values.setdefault("gate_id", free_id(study, GATES, "G", numbered=True))
    template = "studies/barrier.html" if isinstance(subject, Barrier) else "studies/gate.html"
    shown = {"element": subject, "drawing": drawing, "selected": selected}
    return study_page(request, opened, template, step="barriers", form=form, **shown)


def _new_event(edit: Edit, form: Form) -> Data:
    typed = form.data("id", "name", "probability")
    like = building.copied_from(edit.current(EVENTS, form["like"])) if form["like"] else {}
    # The original's site value would silently take the place of a probability typed here.
    dropped = ("name", "note", "site_value", "uncertainty") if "probability" in typed else ("name",)
    return {field: value for field, value in like.items() if field not in dropped} | typed


def _build(edit: Edit, subject: Element, form: Form) -> str:
    """Carry out the form's action, and say which gate to work on next."""
    if form["do"] == "start" and isinstance(subject, Barrier):
        return (subject if subject.fails_when else building.start_tree(edit, subject)).fails_when or ""
    gate: Gate = edit.current(GATES, form["gate"])
    match form["do"]:
        case "event":
            node = building.create(edit, EVENTS, _new_event(edit, form)).id
        case "gate":
            data = {"id": form["gate_id"], "name": form["gate_name"].strip(), "type": form["type"]}
            node = building.create(edit, GATES, data).id
        case "detach":
            edit.alter(gate, inputs=[node for node in gate.inputs if node != form["node"]])
            return gate.id
        case _:
            if not (node := form["node"]):
                raise refusal(Message("Choose an event or a gate."), "node")
    building.add_input(edit, gate, node)
    return node if form["do"] == "gate" else gate.id


def _add_routes(kind: Kind) -> None:
    @router.get(f"/{kind.key}/view")
    def tree(request: Request, opened: Viewing, id: str, at: str = "") -> Response:
        return _tree_page(request, opened, element_in(opened.document, kind, id), at, Form())

    @router.post(f"/{kind.key}/view")
    def build_tree(request: Request, opened: Editing, id: str, form: Posted, at: str = "") -> Response:
        with form.catching(opened.session):
            with editing(opened) as edit:
                subject = edit.current(kind, id)
                at = _build(edit, subject, form)
            return redirect(addresses(opened).view(subject, at=at))
        return _tree_page(request, opened, element_in(opened.document, kind, id), at, form)


_add_routes(BARRIERS)
_add_routes(GATES)
