"""Solve a formula part by part, and join the parts' nodes into one array."""

from collections.abc import Callable

import numpy as np

from app.methods.faulttree.formula import FALSE, TRUE, Formula
from app.methods.faulttree.kernels import Integers, compact
from app.methods.faulttree.logic import DiagramTooLargeError, Gate, Operator
from app.methods.faulttree.modules import Part, split
from app.methods.faulttree.race import race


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

    def add(self, part: Part, report: Callable[[float], None]) -> None:
        room = self._budget - (self._size - self._fixed)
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
