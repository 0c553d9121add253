"""A fault tree, from the top down."""

from collections.abc import Callable, Container

from markupsafe import Markup

from app.calculation.result import Pair, Result
from app.document.bora.scenarios import Barrier, Scenario
from app.document.bora.trees import Event, Gate
from app.document.element import Element
from app.document.study import Study
from app.drawing.bora import tree_symbols as symbols
from app.drawing.bora.tree_layout import DROP, Folding, Node, arrange, rail_of, unfold
from app.drawing.cards import SHADED, WIDTH, Card, caption_of, picture_of_cards
from app.drawing.svg import Handle, Link, moved, named, path, picture, selectable
from app.language.messages import _

GateLink = Callable[[Gate], str]
_MOST_INPUTS = {"not": 1, "xor": 2}


def draw_fault_tree(
    study: Study,
    result: Result,
    top: str,
    *,
    link: Link,
    selected: str | None = None,
    add_link: GateLink | None = None,
    drill_link: GateLink | None = None,
    folding: Folding | None = None,
    fold_link: Callable[[Gate, bool], str] | None = None,
    handle: Callable[[Element, str], Handle] | None = None,
    selected_under: str | None = None,
) -> Markup:
    """`top` is a gate or an event. Gates that are not open link to `drill_link`.

    `fold_link` gives the address at which a gate is expanded (true) or collapsed (false).
    `handle`, given a node and the gate above it, takes the place of `link`. With `selected_under`, a shared
    node is marked as selected under that gate alone.
    """
    element = study.gate.get(top) or study.event.get(top)
    if element is None:
        card = Card(_("No fault tree yet"), unfinished=True)
        return picture(card.name, WIDTH, 60, card.draw(60))

    root = unfold(study, element, selected, folding or Folding())
    groups = {member: group.id for group in study.common_causes for member in group.members}
    cards = {node: card_of(result, node, study.frequency_gates) for node in root.walk()}
    height = max(card.height for card in cards.values())
    size = arrange(root, height)

    above = {child: node for node in cards for child in node.inputs}
    gates = {node: above[node].element.id if node in above else "" for node in cards}
    handles = {node: handle(node.element, gates[node]) for node in cards if handle and node.role != "more"}
    parts = [lines_below(node, height) for node in cards if node.inputs]
    for node, card in cards.items():
        is_selected = (
            node.element.id == selected and node.role != "more" and selected_under in (None, gates[node])
        )
        shared = node.role != "more" and places_of(study, node.element) > 1
        shapes = [symbol_of(node, card)]
        if shared:
            shapes.append(symbols.shared_sign(beside_gate=node.role == "gate"))
        group = groups.get(node.element.id)
        common_cause = _("In the common-cause group {id}", id=group) if group else ""
        words = card.words(_logic(node), _sharing(study, node) if shared else "", common_cause)
        content = (
            moved(WIDTH / 2, height, *shapes),
            card.draw(height, selected=is_selected),
            symbols.common_cause_sign(group) if group else Markup(),
        )
        if node in handles:
            parent = handles[above[node]] if node in above else None
            box = selectable(words, handles[node], parent, *content, current=is_selected)
        else:
            box = named(words, link(node.element), *content, current=is_selected)
        actions = _action(node, add_link, drill_link)
        if fold_link and node.can_fold and isinstance(gate := node.element, Gate):
            actions += symbols.fold_button(gate, fold_link(gate, not node.inputs), is_open=bool(node.inputs))
        parts.append(moved(node.x, node.y, box, moved(WIDTH / 2, height, actions)))
    return picture_of_cards(_("Fault tree of {name}", name=element.label), *size, *parts)


def places_of(study: Study, node: Element) -> int:
    """How often the logic uses it. A common-cause group or a measure only names it."""
    return sum(
        user.initiator == node.id if isinstance(user, Scenario) else isinstance(user, Gate | Barrier)
        for user in study.users_of(node)
    )


def card_of(result: Result, node: Node, per_year: Container[str] = ()) -> Card:
    """`per_year` are the gates that give a frequency."""
    element = node.element
    if isinstance(element, Event) and element.house is not None:
        return Card(element.label, caption_of(element))
    if isinstance(element, Event):
        return Card(
            element.label,
            caption_of(element),
            result.events.get(element.id, Pair()),
            _("per year") if element.is_initiating else "",
            unfinished=element.source is None,
        )
    if node.role == "more":
        return Card(_("Inputs not drawn: {count}", count=node.left_out), element.id)
    # The inner gates of a large tree are not calculated, which is not the same as a value that is missing.
    found = result.gates.get(element.id)
    values = found or (None if result.gates else Pair())
    notes = (_("Too large to solve: bounds only"),) if found and found.is_only_bounded else ()
    unfinished = symbols.is_unfinished(element)
    unit = _("per year") if element.id in per_year else ""
    return Card(element.label, caption_of(element), values, unit, notes, SHADED, unfinished)


def _logic(node: Node) -> str:
    if isinstance(node.element, Event) and node.element.house is not None:
        return _("House event, true") if node.element.house else _("House event, false")
    if isinstance(node.element, Event) or node.role == "more":
        return ""
    return _("{type} gate", type=symbols.gate_word(node.element))


def _sharing(study: Study, node: Node) -> str:
    return _("Shared: used in {count} places", count=places_of(study, node.element))


def symbol_of(node: Node, card: Card) -> Markup:
    if isinstance(node.element, Event):
        if node.element.house is not None:
            return symbols.house_symbol(is_true=node.element.house)
        return symbols.event_symbol(unfinished=card.unfinished)
    return symbols.gate_symbol(node.element) if node.role == "gate" else Markup()


def _action(node: Node, add_link: GateLink | None, drill_link: GateLink | None) -> Markup:
    """What links elsewhere than the box does: a transfer triangle or a plus."""
    gate = node.element
    if isinstance(gate, Event) or node.role == "more":
        return Markup()
    if node.role != "gate":
        word = _("repeated") if node.role == "repeated" else _("continued")
        triangle = symbols.transfer_symbol(word, is_link=drill_link is not None)
        href = drill_link(gate) if drill_link else None
        return named(_("Transfer to the tree of {id}", id=gate.id), href, triangle)
    if add_link is None or len(gate.inputs) == _MOST_INPUTS.get(gate.type):
        return Markup()
    return symbols.add_button(gate, add_link(gate))


def lines_below(node: Node, height: float) -> Markup:
    """From a gate's symbol to its inputs: along a bar, then down to each column."""
    foot = node.y + height + symbols.GATE_DEPTH
    steps: list[str | float] = []
    for column in node.columns:
        rail = rail_of(column)
        steps += ["M", node.x + WIDTH / 2, foot, "v", DROP, "H", rail]
        if len(column) == 1:
            steps += ["V", column[0].y]
        else:
            for child in column:
                steps += ["V", child.y + height / 2, "H", child.x, "H", rail]
    return path(*steps)
