"""Fault trees cut into sheets that fit a page, joined by transfer symbols. Each gate is opened once."""

from collections import deque
from dataclasses import dataclass
from functools import cache

from markupsafe import Markup

from app.calculation.result import Result
from app.document.bora.trees import Event, Gate
from app.document.study import Study
from app.drawing.bora import tree_symbols as symbols
from app.drawing.bora.fault_tree import card_of, lines_below, places_of, symbol_of
from app.drawing.bora.tree_layout import Node, arrange
from app.drawing.cards import WIDTH, Card, picture_of_cards
from app.drawing.svg import moved, path, text
from app.language.messages import _

_LANES = 3
_WIDEST = 800
_TALLEST = 1000
_MOST_INPUTS = 21
_SMALL_BRANCH = 14
_TRANSFER_OUT = 36


@dataclass(frozen=True)
class TreeSheet:
    number: int
    root: Node
    # The sheet that transfers to it; 0 for the top of a tree.
    comes_from: int


class TreeSheets:
    def __init__(self, study: Study, result: Result, tops: list[str]) -> None:
        self._study = study
        self._groups = {member: group.id for group in study.common_causes for member in group.members}
        self._whole_card = cache(
            lambda key: card_of(result, Node(self._study.node(key), "event"), study.frequency_gates)
        )
        self.sheets: list[TreeSheet] = []
        self.sheet_of: dict[str, int] = {}
        self._tops = set(tops)
        for top in dict.fromkeys(tops):
            pending = [(top, 0, 0)]
            while pending:
                key, first, comes_from = pending.pop()
                if first or key not in self.sheet_of:
                    pending += reversed(self._fill(key, first, comes_from))

    def _closed(self, key: str) -> Node:
        element = self._study.node(key)
        if isinstance(element, Event):
            return Node(element, "event")
        return Node(element, "continued" if element.inputs else "gate")

    def _card(self, node: Node) -> Card:
        if node.role == "more":
            return Card(_("Further inputs: {count}", count=node.left_out), node.element.id)
        return self._whole_card(node.element.id)

    def _arranged(self, root: Node) -> tuple[float, float, float]:
        """The width and height of the sheet, and the height of a box."""
        nodes = root.walk()
        for node in nodes:
            node.columns = []
        box = max(self._card(node).height for node in nodes)
        return *arrange(root, box, lanes=_LANES), box

    def _fits(self, root: Node) -> bool:
        width, height, _box = self._arranged(root)
        return width <= _WIDEST and height <= _TALLEST

    def _fill(self, key: str, first: int, comes_from: int) -> list[tuple[str, int, int]]:
        """A sheet for the gate's inputs from `first` on. Gives what it leaves to other sheets."""
        number, element = len(self.sheets) + 1, self._study.node(key)
        root = Node(element, "gate" if isinstance(element, Gate) else "event")
        self.sheets.append(TreeSheet(number, root, comes_from))
        self.sheet_of.setdefault(key, number)
        rest = element.inputs[first:] if isinstance(element, Gate) else ()
        count = min(len(rest), _MOST_INPUTS)
        while True:
            root.inputs = [self._closed(one) for one in rest[:count]]
            if count < len(rest):
                root.inputs.append(Node(element, "more", left_out=len(rest) - count))
            if count <= 1 or self._fits(root):
                break
            count -= 1
        waiting = deque(root.inputs)
        while waiting:
            if opened := self._open(node := waiting.popleft(), root):
                self.sheet_of |= dict.fromkeys(opened, number)
                waiting += node.inputs
        left = [(node.element.id, 0, number) for node in root.walk() if self._is_free(node)]
        return [(key, first + count, number)] * (count < len(rest)) + left

    def _is_free(self, node: Node) -> bool:
        """A gate that has no sheet yet."""
        key = node.element.id
        return node.role == "continued" and key not in self.sheet_of and key not in self._tops

    def _open(self, node: Node, root: Node) -> set[str]:
        """Gives the gates opened. A small branch is opened whole or not at all, so that it stays together."""
        opened: set[str] = set()
        pending = deque([node])
        while pending and len(node.walk()) <= _SMALL_BRANCH:
            one = pending.popleft()
            if self._is_free(one) and isinstance(gate := one.element, Gate) and gate.id not in opened:
                opened.add(gate.id)
                one.role, one.inputs = "gate", [self._closed(key) for key in gate.inputs[: _MOST_INPUTS + 1]]
                pending += one.inputs
        if not opened:
            return opened
        if pending:
            opened = {node.element.id}
            node.inputs = [self._closed(one.element.id) for one in node.inputs]
        if len(node.inputs) <= _MOST_INPUTS and self._fits(root):
            return opened
        node.role, node.inputs = "continued", []
        return set()

    def draw(self, sheet: TreeSheet) -> Markup:
        width, height, box = self._arranged(sheet.root)
        nodes = sheet.root.walk()
        parts = [lines_below(node, box) for node in nodes if node.inputs]
        for node in nodes:
            card, key = self._card(node), node.element.id
            shapes = [symbol_of(node, card)]
            if node.role in ("continued", "more"):
                goes_to = sheet.number + 1 if node.role == "more" else self.sheet_of[key]
                shapes.append(symbols.transfer_symbol(_("sheet {number}", number=goes_to), is_link=False))
            if node.role != "more" and places_of(self._study, node.element) > 1:
                shapes.append(symbols.shared_sign(beside_gate=node.role == "gate"))
            group = symbols.common_cause_sign(self._groups[key]) if key in self._groups else Markup()
            parts.append(moved(node.x, node.y, moved(WIDTH / 2, box, *shapes), card.draw(box), group))
        if not sheet.comes_from:
            return picture_of_cards(sheet.root.element.label, width, height, *parts)
        transfer_out = moved(
            sheet.root.x + WIDTH / 2,
            0,
            path("M0 0L15 24H-15zM0 24V", _TRANSFER_OUT, stroke="ink"),
            text(-18, 17, _("from sheet {number}", number=sheet.comes_from), anchor="end", fill="muted"),
        )
        below = moved(0, _TRANSFER_OUT, *parts)
        return picture_of_cards(sheet.root.element.label, width, height + _TRANSFER_OUT, transfer_out, below)
