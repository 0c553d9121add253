"""Solve a formula part by part, and join the parts' nodes into one array."""

import math
from collections.abc import Callable

import numpy as np

from app.methods.faulttree.formula import FALSE, TRUE, Formula
from app.methods.faulttree.kernels import Integers, compact
from app.methods.faulttree.logic import DiagramTooLargeError, Gate, Operator
from app.methods.faulttree.modules import Part, split
from app.methods.faulttree.race import race

# Of the budget, for one root of a part that does not fit as a whole.
_SHARE_ALONE = 16
# However much has failed before, a part may take this many nodes.
_LEAST_ALLOWANCE = 1 << 15


def assemble(
    formula: Formula, events: int, budget: int, progress: Callable[[float], None] | None
) -> tuple[Integers, Integers]:
    """The nodes that the roots reach, and the roots' edges."""
    parts = list(split(formula))
    meter = _Meter(sum(len(part.gates) for part in parts), progress)
    assembly = _Assembly(events, budget)
    for part in parts:
        meter.begin(len(part.gates))
        assembly.add(part, meter.report)
    joined = assembly.join(formula.roots)
    if progress:
        progress(1.0)
    return joined


def assemble_what_fits(
    formula: Formula, events: int, budget: int, progress: Callable[[float], None] | None
) -> tuple[Integers, Integers, list[int]]:
    """Also gives the positions of the roots that do not fit. Their edges mean nothing."""
    parts = list(split(formula))
    meter = _Meter(sum(len(part.gates) for part in parts), progress)
    assembly = _Assembly(events, budget)
    # Each failure halves what the next may take, so that they all cost twice the first.
    together, alone = budget, budget // _SHARE_ALONE
    unsolved: set[int] = set()
    for whole in parts:
        meter.begin(len(whole.gates))
        if not (part := _without(whole, unsolved)).outputs or assembly.tries(part, meter.report, together):
            continue
        together //= 2
        for output in part.outputs:
            own = _under(part, output, unsolved) if len(part.outputs) > 1 else None
            if own is None or not assembly.tries(own, meter.report, alone):
                unsolved.add(output)
                alone //= 1 if own is None else 2
    left = [place for place, edge in enumerate(formula.roots) if edge >> 1 in unsolved]
    nodes, edges = assembly.join([TRUE if edge >> 1 in unsolved else edge for edge in formula.roots])
    return nodes, edges, left


def _without(part: Part, unsolved: set[int]) -> Part:
    """Leaves out the gates above those that are unsolved, and adds them to these."""
    if not unsolved:
        return part
    for node, gate in part.gates.items():
        if any(edge >> 1 in unsolved for edge in gate.inputs):
            unsolved.add(node)
    if unsolved.isdisjoint(part.gates):
        return part
    outputs = [node for node in part.outputs if node not in unsolved]
    gates = _cone(part, outputs)
    used = {edge >> 1 for gate in gates.values() for edge in gate.inputs}
    return Part(gates, [node for node in outputs if node not in used], outputs, part.widths)


def _under(part: Part, output: int, unsolved: set[int]) -> Part | None:
    gates = _cone(part, [output])
    return Part(gates, [output], [output], part.widths) if unsolved.isdisjoint(gates) else None


def _cone(part: Part, tops: list[int]) -> dict[int, Gate]:
    found, pending = set(tops), tops.copy()
    while pending:
        below = {edge >> 1 for edge in part.gates[pending.pop()].inputs if edge >> 1 in part.gates} - found
        found |= below
        pending += below
    return {node: part.gates[node] for node in sorted(found)}


class _Meter:
    """Turns progress within a part into a share of all the gates, reported as it rises."""

    def __init__(self, gates: int, progress: Callable[[float], None] | None) -> None:
        self._gates = gates
        self._progress = progress
        self._behind = self._current = 0
        self._reported = 0.0

    def begin(self, gates: int) -> None:
        self._behind += self._current
        self._current = gates
        if self._behind / self._gates >= self._reported + 0.01:
            self.report(0.0)

    def report(self, share: float) -> None:
        self._reported = max(self._reported, (self._behind + share * self._current) / self._gates)
        if self._progress:
            self._progress(self._reported)


class _Assembly:
    def __init__(self, events: int, budget: int) -> None:
        self._fixed = self._size = events + 1
        self._budget = budget
        self._solved = {node: 2 * node for node in range(self._fixed)}
        self._blocks: list[Integers] = [np.zeros((self._fixed, 4), np.int32)]
        self._rows: list[tuple[int, int, int, int]] = []  # nodes that are not yet in a block

    def tries(self, part: Part, report: Callable[[float], None], allowance: int) -> bool:
        try:
            self.add(part, report, max(allowance, _LEAST_ALLOWANCE))
        except DiagramTooLargeError:
            return False
        return True

    def add(self, part: Part, report: Callable[[float], None], allowance: float = math.inf) -> None:
        room = int(min(self._budget - (self._size - self._fixed), allowance))
        top = part.tops[0]
        if len(part.gates) == 1 and self._is_plain_and(part.gates[top]):
            inputs = part.gates[top].inputs
            if len(inputs) > room:
                raise DiagramTooLargeError(f"the diagram needs more than {self._budget:,} nodes")
            self._solved[top] = self._add_and(inputs)
            return
        nodes, edges = race(part, self._solved, room, report).finish(self._size)
        self._close_block()
        self._blocks.append(nodes)
        self._size += len(nodes)
        self._solved.update(zip(part.outputs, edges, strict=True))

    def join(self, roots: list[int]) -> tuple[Integers, Integers]:
        self._close_block()
        nodes = np.concatenate(self._blocks)
        self._blocks.clear()
        edges = np.array([self._edge(root) for root in roots], np.int32)
        # A module is left unreachable when the gates above it turn out not to depend on it.
        kept = compact(nodes, edges, np.zeros(len(nodes), np.int32), self._fixed, 4, self._fixed)
        return nodes[: self._fixed + kept].copy(), edges

    def _is_plain_and(self, gate: Gate) -> bool:
        """Most modules are an AND of distinct variables, whose diagram needs no search."""
        variables = {self._edge(edge) >> 1 for edge in gate.inputs if self._edge(edge) > FALSE}
        return gate.operator is Operator.AND and len(variables) == len(gate.inputs)

    def _add_and(self, inputs: tuple[int, ...]) -> int:
        rest = TRUE
        for level in range(len(inputs), 0, -1):
            self._rows.append((level, rest, FALSE, self._edge(inputs[level - 1])))
            rest = 2 * self._size
            self._size += 1
        return rest

    def _edge(self, edge: int) -> int:
        """The diagram's edge for an edge of the formula."""
        return self._solved[edge >> 1] ^ (edge & 1)

    def _close_block(self) -> None:
        if self._rows:
            self._blocks.append(np.array(self._rows, np.int32))
            self._rows.clear()
