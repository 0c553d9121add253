"""The fault tree of a barrier or a gate, and building it in place."""

from dataclasses import replace
from typing import Literal

from fastapi import Request, Response
from markupsafe import Markup

from app.document.bora.scenarios import Barrier
from app.document.bora.trees import Gate
from app.document.changes import building, tree_edits
from app.document.changes.draft import free_id
from app.document.element import Element
from app.document.fields import shortened
from app.document.kinds import BARRIERS, EVENTS, GATES, Kind, kind_of
from app.drawing.bora.fault_tree import draw_fault_tree, places_of
from app.drawing.bora.tree_layout import Folding
from app.drawing.svg import Handle
from app.language.errors import refusal
from app.language.messages import Message
from app.platform.web.forms import Form, Posted, page_router
from app.platform.web.templating import redirect
from app.studies.access import Editing, OpenStudy, Viewing
from app.studies.editing import Edit, editing, element_in
from app.studies.pages.bora import selection
from app.studies.pages.bora.tree_view import MOST_MATCHES, Tree, TreeView, Viewed, matching
from app.studies.pages.element_forms import Data
from app.studies.pages.frame import addresses, study_page

router = page_router("/studies/{study_id}")


# Beyond these, the page offers a search, and a type-ahead in place of a list.
_SEEN_AT_A_GLANCE = 25
_LONGEST_LIST = 200


def _drawing(opened: OpenStudy, subject: Element, view: TreeView, top: str, at: str, of: str) -> Markup:
    url = addresses(opened)

    def select(node: Element, gate: str = "") -> str:
        return url.view(subject, **replace(view, at=node.id, of=gate).query())

    def handle(node: Element, gate: str) -> Handle:
        # No tag holds a tab.
        return selection.handle_of(opened, node, select(node, gate), f"{gate}\t{node.id}", movable=bool(gate))

    return draw_fault_tree(
        opened.document,
        opened.figures.result,
        top,
        link=url.view,
        handle=handle,
        selected=at,
        selected_under=of,
        add_link=(lambda gate: f"{select(gate)}#panel") if opened.can_edit else None,
        drill_link=lambda gate: url.view(subject, under=gate.id),
        folding=Folding(view.expand, view.collapse),
        fold_link=lambda gate, expand: url.view(subject, **view.folded(gate.id, expand=expand).query()),
    )


def _chosen(opened: OpenStudy, view: TreeView, shown: Tree, top: str) -> tuple[str, str]:
    """The selected node and the gate above it. An editor always has one: the top, for want of another."""
    gate = opened.document.gate.get(view.of) if view.of in shown.parents else None
    if gate and view.at in gate.inputs:
        return view.at, gate.id
    if view.at in shown.parents:
        return view.at, shown.parents[view.at] or ""
    # As after an undo of the node's addition.
    if gate:
        return gate.id, shown.parents[gate.id] or ""
    return top if opened.can_edit else "", ""


def _tree_page(request: Request, opened: OpenStudy, subject: Element, view: TreeView, form: Form) -> Response:
    study = opened.document
    root = subject.fails_when if isinstance(subject, Barrier) else subject.id
    tree = Tree(study, root)
    top = view.under if view.under in tree.parents and view.under in study.gate else root
    at, of = _chosen(opened, view, tree if top == root else Tree(study, top), top or "")
    shown = selection.panel_for(opened, study.node(at) if at else None, form)
    offered = free_id(study, GATES, "G", numbered=True)
    shown["form"].values = {"gate_id": offered, "offered": offered} | shown["form"].values
    return study_page(
        request,
        opened,
        "studies/bora/barrier.html" if isinstance(subject, Barrier) else "studies/bora/gate.html",
        step="barriers",
        element=subject,
        drawing=top and _drawing(opened, subject, view, top, at, of),
        above=study.gate.get(of),
        # The gate that takes the next input.
        selected=study.gate.get(at) or study.gate.get(of),
        view=view,
        tree=tree,
        places_of=places_of,
        way=tree.way_to(top) if top else [],
        matches=tree.search(view.find),
        is_searchable=len(tree.parents) > _SEEN_AT_A_GLANCE,
        types_ahead=len(study.events) + len(study.gates) > _LONGEST_LIST,
        **shown,
    )


@router.get("/tree-suggestions")
def suggestions(
    opened: Viewing, gate: str, among: Literal["events", "inputs", "others"], text: str = ""
) -> list[dict[str, str]]:
    """For the type-ahead fields beside a gate."""
    study = opened.document
    inputs = set(study.gate[gate].inputs) if gate in study.gate else set()
    nodes: list[Element] = [event for event in study.events if among != "events" or not event.is_initiating]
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


def _move(edit: Edit, form: Form) -> tuple[str, str]:
    """Onto a gate, it becomes that gate's last input. Onto an event, it takes that event's place."""
    (gate, _tab, node), (above, _tab, target) = (form[name].partition("\t") for name in ("from", "to"))
    onto_gate = target in edit.study.gate
    to = edit.current(GATES, target if onto_gate else above)
    tree_edits.move_branch(edit, edit.current(GATES, gate), node, to, None if onto_gate else target)
    return node, to.id


def _build(edit: Edit, subject: Element, form: Form) -> tuple[str, str]:
    """Carry out the form's action. Gives the node to select next, and the gate above it if that matters."""
    if form["do"] == "start" and isinstance(subject, Barrier):
        return (subject if subject.fails_when else building.start_tree(edit, subject)).fails_when or "", ""
    if form["do"] == "move":
        return _move(edit, form)
    gate: Gate = edit.current(GATES, form["gate"])
    match form["do"]:
        case "event":
            node = building.create(edit, EVENTS, _new_event(edit, form)).id
        case "gate":
            # Someone else may have been offered the same tag, and saved first.
            tag = form["gate_id"]
            if tag == form["offered"] and ("node", tag) in edit.study.index:
                tag = free_id(edit.study, GATES, "G", numbered=True)
            data = {"id": tag, "name": form["gate_name"].strip(), "type": form["type"]}
            node = building.create(edit, GATES, data).id
        case "duplicate":
            return tree_edits.duplicate_branch(edit, gate, form["node"]), gate.id
        case "delete":
            tree_edits.delete_branch(edit, gate, form["node"])
            return gate.id, ""
        case "detach":
            if (node := form["node"].strip()) not in gate.inputs:
                raise refusal(Message("“{id}” is not an input of this gate.", id=shortened(node)), "input")
            edit.alter(gate, inputs=[other for other in gate.inputs if other != node])
            return gate.id, ""
        case _:
            if not (node := form["node"].strip()):
                raise refusal(Message("Choose an event or a gate."), "node")
    building.add_input(edit, gate, node)
    return (node, gate.id) if form["do"] == "gate" else (gate.id, "")


def _change(edit: Edit, subject: Element, view: TreeView, form: Form) -> tuple[Element, TreeView]:
    """Gives the page's subject and the view, which both follow a renaming."""
    if form["do"] not in selection.ACTIONS:
        at, of = _build(edit, subject, form)
        # What has just been added must not be hidden in a collapsed gate.
        gate = of or form["gate"]
        return subject, replace(view.folded(gate, expand=True) if gate else view, at=at, of=of)
    node = selection.change_selected(edit, form)
    view = replace(view, at=node.id, under=node.id if view.under == form["tag"] else view.under)
    is_subject = (kind_of(subject).key, subject.id) == (form["kind"], form["tag"])
    return node if is_subject else subject, view


def _add_routes(kind: Kind) -> None:
    @router.get(f"/{kind.key}/view")
    def tree(request: Request, opened: Viewing, id: str, view: Viewed) -> Response:
        return _tree_page(request, opened, element_in(opened.document, kind, id), view, Form())

    @router.post(f"/{kind.key}/view")
    def build_tree(request: Request, opened: Editing, id: str, form: Posted, view: Viewed) -> Response:
        with form.catching(opened.session):
            with editing(opened) as edit:
                subject, shown = _change(edit, edit.current(kind, id), view, form)
            return redirect(addresses(opened).view(subject, **shown.query()))
        return _tree_page(request, opened, element_in(opened.document, kind, id), view, form)


_add_routes(BARRIERS)
_add_routes(GATES)
