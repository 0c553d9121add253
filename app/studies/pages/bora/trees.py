"""The fault tree of a barrier or a gate, and building it in place."""

from dataclasses import replace
from typing import Literal

from fastapi import Request, Response
from markupsafe import Markup

from app.document.bora.scenarios import Barrier
from app.document.bora.trees import Gate
from app.document.changes import building
from app.document.changes.draft import free_id
from app.document.element import Element
from app.document.fields import shortened
from app.document.kinds import BARRIERS, EVENTS, GATES, Kind
from app.drawing.bora.fault_tree import draw_fault_tree, places_of
from app.drawing.bora.tree_layout import Folding
from app.language.errors import refusal
from app.language.messages import Message
from app.platform.web.forms import Form, Posted, page_router
from app.platform.web.templating import redirect
from app.studies.access import Editing, OpenStudy, Viewing
from app.studies.editing import Edit, editing, element_in
from app.studies.pages.bora.tree_view import MOST_MATCHES, Tree, TreeView, Viewed, matching
from app.studies.pages.element_forms import Data
from app.studies.pages.frame import addresses, study_page

router = page_router("/studies/{study_id}")


# Beyond these, the page offers a search, and a type-ahead in place of a list.
_SEEN_AT_A_GLANCE = 25
_LONGEST_LIST = 200


def _drawing(opened: OpenStudy, subject: Element, view: TreeView, top: str, marked: str | None) -> Markup:
    url = addresses(opened)

    def select(gate: Gate) -> str:
        return url.view(subject, **replace(view, at=gate.id).query())

    def drill(gate: Gate) -> str:
        return url.view(subject, under=gate.id)

    def link(element: Element) -> str:
        if isinstance(element, Gate) and opened.can_edit:
            return select(element)
        return drill(element) if isinstance(element, Gate) and element.id != top else url.view(element)

    return draw_fault_tree(
        opened.document,
        opened.figures.result,
        top,
        link=link,
        selected=marked,
        add_link=(lambda gate: f"{select(gate)}#panel") if opened.can_edit else None,
        drill_link=drill,
        folding=Folding(view.expand, view.collapse),
        fold_link=lambda gate, expand: url.view(subject, **view.folded(gate.id, expand=expand).query()),
    )


def _tree_page(request: Request, opened: OpenStudy, subject: Element, view: TreeView, form: Form) -> Response:
    study = opened.document
    root = subject.fails_when if isinstance(subject, Barrier) else subject.id
    tree = Tree(study, root)
    top = view.under if view.under in tree.parents and view.under in study.gate else root
    selected = study.gate.get(view.at) or study.gate.get(top or "")
    marked = view.at if view.at in tree.parents else selected.id if selected and opened.can_edit else None
    form.values.setdefault("gate_id", free_id(study, GATES, "G", numbered=True))
    return study_page(
        request,
        opened,
        "studies/bora/barrier.html" if isinstance(subject, Barrier) else "studies/bora/gate.html",
        step="barriers",
        form=form,
        element=subject,
        drawing=top and _drawing(opened, subject, view, top, marked),
        selected=selected,
        view=view,
        tree=tree,
        places_of=places_of,
        way=tree.way_to(top) if top else [],
        matches=tree.search(view.find),
        is_searchable=len(tree.parents) > _SEEN_AT_A_GLANCE,
        types_ahead=len(study.events) + len(study.gates) > _LONGEST_LIST,
    )


@router.get("/tree-suggestions")
def suggestions(
    opened: Viewing, gate: str, among: Literal["events", "inputs", "others"], text: str = ""
) -> list[dict[str, str]]:
    """For the type-ahead fields beside a gate."""
    study = opened.document
    inputs = set(study.gate[gate].inputs) if gate in study.gate else set()
    nodes: list[Element] = [event for event in study.events if not event.is_initiating]
    if among != "events":
        nodes = [
            node
            for node in (*nodes, *study.gates)
            if node.id != gate and (node.id in inputs) == (among == "inputs")
        ]
    return [{"id": node.id, "name": node.name} for node in matching(nodes, text)[:MOST_MATCHES]]


def _new_event(edit: Edit, form: Form) -> Data:
    typed = form.data("id", "name", "probability")
    if (original := form["like"].strip()) and original not in edit.study.event:
        raise refusal(Message("No event has the tag “{id}”.", id=shortened(original)), "like")
    like = building.copied_from(edit.current(EVENTS, original)) if original else {}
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
            if (node := form["node"].strip()) not in gate.inputs:
                raise refusal(Message("“{id}” is not an input of this gate.", id=shortened(node)), "input")
            edit.alter(gate, inputs=[other for other in gate.inputs if other != node])
            return gate.id
        case _:
            if not (node := form["node"].strip()):
                raise refusal(Message("Choose an event or a gate."), "node")
    building.add_input(edit, gate, node)
    return node if form["do"] == "gate" else gate.id


def _add_routes(kind: Kind) -> None:
    @router.get(f"/{kind.key}/view")
    def tree(request: Request, opened: Viewing, id: str, view: Viewed) -> Response:
        return _tree_page(request, opened, element_in(opened.document, kind, id), view, Form())

    @router.post(f"/{kind.key}/view")
    def build_tree(request: Request, opened: Editing, id: str, form: Posted, view: Viewed) -> Response:
        with form.catching(opened.session):
            with editing(opened) as edit:
                subject = edit.current(kind, id)
                at = _build(edit, subject, form)
            # What has just been added must not be hidden in a collapsed gate.
            shown = view.folded(form["gate"], expand=True) if form["gate"] else view
            return redirect(addresses(opened).view(subject, **replace(shown, at=at).query()))
        return _tree_page(request, opened, element_in(opened.document, kind, id), view, form)


_add_routes(BARRIERS)
_add_routes(GATES)
