"""Which part of a fault tree is shown, and where each box goes."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from app.document.bora.trees import Event, Gate
from app.document.study import Study
from app.drawing.bora.tree_symbols import GATE_DEPTH, LEAF_DEPTH
from app.drawing.cards import WIDTH

MOST_BOXES = 60
MOST_LEVELS = 12
# How far a reader may expand it. The levels also bound the recursion below.
MOST_EXPANDED_BOXES = 150
MOST_EXPANDED_LEVELS = 30
# The top gate has no other drawing to continue in, so it may show more inputs than the rest.
MOST_INPUTS = 200
# Boxes side by side in a page's column.
LANES = 4

RAIL = 16
DROP = 14
_GAP = 14
_STACK = 3

# "more" stands for the inputs of a gate that are left out.
Role = Literal["event", "gate", "repeated", "continued", "more"]


@dataclass(eq=False)
class Node:
    element: Event | Gate
    role: Role
    inputs: list["Node"] = field(default_factory=list)
    can_fold: bool = False
    left_out: int = 0
    # Set by `arrange`. A column of several inputs hangs from a rail on its left.
    columns: list[list["Node"]] = field(default_factory=list)
    x: float = 0
    y: float = 0

    def walk(self) -> list["Node"]:
        return [self, *(node for child in self.inputs for node in child.walk())]


@dataclass(frozen=True)
class Folding:
    """The gates that the reader has expanded or collapsed."""

    expanded: tuple[str, ...] = ()
    collapsed: tuple[str, ...] = ()


def unfold(study: Study, top: Event | Gate, selected: str | None, folding: Folding) -> Node:
    """What is open at first does not depend on the folding, so that one click changes one gate."""
    root = _unfolded(study, top, selected, lambda _gate: True, MOST_BOXES, MOST_LEVELS)
    at_first = {node.element.id for node in root.walk() if node.role == "gate"}
    wanted = (at_first | set(folding.expanded)) - set(folding.collapsed)
    # The top's own inputs are always drawn, however many.
    most = MOST_EXPANDED_BOXES + len(root.inputs)
    return _unfolded(study, top, selected, wanted.__contains__, most, MOST_EXPANDED_LEVELS)


def _unfolded(
    study: Study,
    top: Event | Gate,
    selected: str | None,
    is_wanted: Callable[[str], bool],
    most_boxes: int,
    most_levels: int,
) -> Node:
    """Breadth first, so that what is left out is the detail furthest from the top."""

    def node_of(element: Event | Gate) -> Node:
        return Node(element, "gate" if isinstance(element, Gate) else "event")

    root = node_of(top)
    pending = deque([(root, 1)])
    opened: set[str] = set()
    closed: list[tuple[Node, Gate, int]] = []
    boxes = 1

    def fits(gate: Gate, level: int) -> bool:
        return boxes + len(gate.inputs) <= most_boxes and level < most_levels

    while pending:
        node, level = pending.popleft()
        if not isinstance(gate := node.element, Gate):
            continue
        if gate.id in opened:
            node.role = "repeated"
        elif gate.inputs and node is not root and not (is_wanted(gate.id) and fits(gate, level)):
            node.role = "continued"
            closed.append((node, gate, level))
        else:
            opened.add(gate.id)
            shown = [key for at, key in enumerate(gate.inputs) if at < MOST_INPUTS or key == selected]
            node.inputs = [node_of(study.node(key)) for key in shown]
            node.can_fold = bool(shown) and node is not root
            pending.extend((child, level + 1) for child in node.inputs)
            boxes += len(shown)
            if len(shown) < len(gate.inputs):
                node.inputs.append(Node(gate, "more", left_out=len(gate.inputs) - len(shown)))
    for node, gate, level in closed:
        node.can_fold = fits(gate, level)
    return root


def _lanes_wanted(node: Node) -> int:
    leaves = sum(not child.inputs for child in node.inputs)
    below = sum(_lanes_wanted(child) for child in node.inputs if child.inputs)
    return max(1, below + (leaves if leaves <= _STACK else math.ceil(leaves / _STACK)))


def _dealt(nodes: list[Node], count: int) -> list[list[Node]]:
    """Into columns of about equal length."""
    columns: list[list[Node]] = [[] for _column in range(count)]
    lengths = [0] * count
    for node in nodes:
        shortest = lengths.index(min(lengths))
        columns[shortest].append(node)
        lengths[shortest] += len(node.walk())
    return columns


def _columns(node: Node, lanes: int) -> list[tuple[list[Node], int]]:
    """The node's inputs as columns, each with the lanes that it may take."""
    leaves = [child for child in node.inputs if not child.inputs]
    wanted = {child: _lanes_wanted(child) for child in node.inputs if child.inputs}
    if len(leaves) <= _STACK and _lanes_wanted(node) <= lanes:
        return [([child], wanted.get(child, 1)) for child in node.inputs]
    if len(wanted) + bool(leaves) > lanes:
        return [(column, 1) for column in _dealt(node.inputs, lanes)]
    stacks = min(math.ceil(len(leaves) / _STACK), max(1, lanes - sum(wanted.values())))
    given = dict.fromkeys(wanted, 1)
    for _spare in range(lanes - stacks - len(wanted) if wanted else 0):
        given[max(wanted, key=lambda child: wanted[child] / given[child])] += 1
    return [(column, 1) for column in _dealt(leaves, stacks)] + [([child], given[child]) for child in wanted]


def rail_of(column: list[Node]) -> float:
    """Where the line from the gate comes down to this column."""
    if len(column) == 1:
        return column[0].x + WIDTH / 2
    return min(node.x for member in column for node in member.walk()) - RAIL + 4


def arrange(
    node: Node, box_height: float, left: float = 0, top: float = 0, lanes: int = LANES
) -> tuple[float, float]:
    """Place the node and all below it in a rectangle of their own. Gives its right and lower edges."""
    node.x, node.y = left, top
    below = top + box_height + (GATE_DEPTH if node.role == "gate" else LEAF_DEPTH)
    if not node.inputs:
        return left + WIDTH, below
    x, bottom = left, below
    for column, share in _columns(node, lanes):
        node.columns.append(column)
        start, y = x + (RAIL if len(column) > 1 else 0), below + 2 * DROP
        for child in column:
            right, end = arrange(child, box_height, start, y, share)
            x, y, bottom = max(x, right + _GAP), end + _GAP, max(bottom, end)
    node.x = (node.columns[0][0].x + node.columns[-1][0].x) / 2
    if len(node.columns) == 1 and len(node.inputs) > 1:
        # Over a single rail the gate stands out to the left, as in an outline.
        node.x = left
    for rail in map(rail_of, node.columns):
        # A line that nearly meets the gate's own would show as a kink.
        if abs(rail - WIDTH / 2 - node.x) < RAIL:
            node.x = rail - WIDTH / 2
    return x - _GAP, bottom
