"""The exact probabilities of fault trees, read from a binary decision diagram.

A. Rauzy, "New algorithms for fault trees analysis", Reliability Engineering and System Safety
40(3), 1993. The diagram depends on the logic alone: build it once and evaluate it often.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.methods.faulttree.assembly import assemble, assemble_what_fits
from app.methods.faulttree.evaluation import edge_chances, evaluate_many, mark_below
from app.methods.faulttree.formula import narrowed, rewritten, simplify
from app.methods.faulttree.kernels import HIGH, Integers
from app.methods.faulttree.logic import Logic, Operator

# A node and its share of the hash tables take about 28 bytes.
NODE_BUDGET = 48_000_000
# Edges are 32-bit integers.
_LARGEST_BUDGET = 1_000_000_000
# More cases than this repay the planning of their evaluation.
_FEW_CASES = 2


@dataclass(frozen=True, slots=True, eq=False)
class Diagram:
    """Nodes that read "if CONDITION then HIGH else LOW", each after the three nodes that it names.

    All three are edges: `2 * node`, plus one when negated. Row 0 stands for true and rows 1 to
    `events` for the basic events. A condition is an event or the top of an independent module.
    LEVEL is its place in the order of the node's own module, and rises along HIGH and LOW.

    A diagram never changes, so threads may share it.
    """

    events: int
    nodes: Integers
    roots: Integers  # edges
    coherent: tuple[bool, ...]  # for each root, whether it is free of NOT and XOR
    # The roots that were too large, and so are always unknown.
    unsolved: frozenset[int] = frozenset()
    # Those that were solved with some events taken as true or false, and so do not follow these.
    folded: frozenset[int] = frozenset()

    @property
    def size(self) -> int:
        """The number of decision nodes."""
        return len(self.nodes) - self.events - 1

    def probabilities(self, events: NDArray[np.float64]) -> NDArray[np.float64]:
        """From the probabilities of independent events (cases, events) to the roots' (cases, roots).

        NaN means unknown, and gives NaN for just those roots whose truth the event can change:
        `a or (a and b)` is known without `b`.
        """
        events = checked_cases(events, self.events)
        if len(events) > _FEW_CASES:
            answers = evaluate_many(self.nodes, self.roots, events)
        else:
            answers = np.empty((len(events), len(self.roots)))
            for answer, case in zip(answers, events, strict=True):
                answer[:] = edge_chances(self.nodes, case)[self.roots]
        answers[:, list(self.unsolved)] = np.nan
        # Rounding can carry a sum just past 1.
        return np.minimum(answers, 1.0, out=answers)

    def part(self, roots: Sequence[int]) -> tuple["Diagram", NDArray[np.intp]]:
        """The diagram of some roots alone, and the events that it has kept: those that they depend on."""
        fixed, edges = self.events + 1, self.roots[list(roots)]
        used = np.zeros(len(self.nodes), np.bool_)
        used[0] = used[edges >> 1] = True
        mark_below(self.nodes, fixed, used)
        numbers = (np.cumsum(used) - 1).astype(np.int32)
        nodes, events = self.nodes[used], np.flatnonzero(used[1:fixed])
        for links in (nodes[len(events) + 1 :, HIGH:], edges):
            links[:] = 2 * numbers[links >> 1] + (links & 1)
        nodes.flags.writeable = edges.flags.writeable = False
        marks = (
            frozenset(place for place, root in enumerate(roots) if root in marked)
            for marked in (self.unsolved, self.folded)
        )
        return Diagram(
            len(events), nodes, edges, tuple(self.coherent[root] for root in roots), *marks
        ), events


def build_diagram(
    logic: Logic, *, node_budget: int = NODE_BUDGET, progress: Callable[[float], None] | None = None
) -> Diagram:
    """Build the diagram of all the roots, or raise DiagramTooLargeError.

    `node_budget` bounds the nodes held at any one time, intermediate ones included. `progress` gets
    rough shares that never fall and end at 1; an exception from it abandons the work.
    """
    check_budget(node_budget)
    nodes, roots = assemble(simplify(logic), logic.events, node_budget, progress)
    nodes.flags.writeable = roots.flags.writeable = False
    return Diagram(logic.events, nodes, roots, coherent_roots(logic))


class Stage(NamedTuple):
    """An attempt at those of these roots that no earlier one has solved."""

    roots: Sequence[int]
    node_budget: int
    is_folded: bool = False


def build_in_stages(
    logic: Logic,
    stages: Sequence[Stage],
    constants: Mapping[int, bool],
    progress: Callable[[float], None] | None = None,
) -> Diagram:
    """The diagram of every root that fits. A folded stage takes the `constants` as true or false."""
    formulas = cache(lambda is_folded: rewritten(logic, constants if is_folded else None))
    fixed, size = logic.events + 1, logic.events + 1
    blocks = [np.zeros((fixed, 4), np.int32)]
    edges = np.zeros(len(logic.roots), np.int32)
    unsolved, folded = set(range(len(logic.roots))), set[int]()
    for number, stage in enumerate(stages):
        check_budget(stage.node_budget)
        if not (roots := [root for root in stage.roots if root in unsolved]):
            continue
        report = partial(_report_stage, progress, number, len(stages)) if progress else None
        formula = narrowed(formulas(stage.is_folded), roots)
        nodes, found, left = assemble_what_fits(formula, logic.events, stage.node_budget, report)
        for links in (nodes[fixed:, HIGH:], found) if size > fixed else ():
            links[links >= 2 * fixed] += 2 * (size - fixed)
        blocks.append(nodes[fixed:])
        size += len(nodes) - fixed
        edges[roots] = found
        solved = set(roots).difference(roots[place] for place in left)
        unsolved -= solved
        folded |= solved if stage.is_folded else set()
    nodes = np.concatenate(blocks)
    nodes.flags.writeable = edges.flags.writeable = False
    return Diagram(logic.events, nodes, edges, coherent_roots(logic), frozenset(unsolved), frozenset(folded))


def _report_stage(progress: Callable[[float], None], number: int, stages: int, share: float) -> None:
    progress((number + share) / stages)


def check_budget(node_budget: int) -> None:
    if not 0 <= node_budget <= _LARGEST_BUDGET:
        raise ValueError(f"the node budget must lie between 0 and {_LARGEST_BUDGET:,}")


def checked_cases(probabilities: NDArray[np.float64], events: int) -> NDArray[np.float64]:
    cases = np.asarray(probabilities, np.float64)
    if cases.ndim != 2 or cases.shape[1] != events:
        raise ValueError(f"expected the shape (cases, {events}), not {cases.shape}")
    if ((cases < 0) | (cases > 1)).any():
        raise ValueError("a probability must lie between 0 and 1")
    return cases


def coherent_roots(logic: Logic) -> tuple[bool, ...]:
    negating: set[int] = set()
    for node, gate in enumerate(logic.gates, logic.events):
        if gate.operator in (Operator.NOT, Operator.XOR) or not negating.isdisjoint(gate.inputs):
            negating.add(node)
    return tuple(root not in negating for root in logic.roots)
