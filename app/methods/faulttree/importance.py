"""A root's probability given that each event fails or works, from which every importance measure follows.

Y. Dutuit and A. Rauzy, "Efficient algorithms to assess component and gate importance in fault tree
analysis", Reliability Engineering and System Safety 72(2), 2001.
"""

from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import NDArray

from app.methods.faulttree.branch import branch_of
from app.methods.faulttree.compiling import kernel
from app.methods.faulttree.diagram import Diagram, checked_cases
from app.methods.faulttree.formula import FALSE, TRUE
from app.methods.faulttree.kernels import CONDITION, HIGH, LEVEL, LOW, Floats, Integers, propagate


@dataclass(frozen=True, slots=True, eq=False)
class Conditionals:
    """The arrays run beside `events`, which lists in rising order those that the root depends on."""

    probability: float
    events: NDArray[np.intp]
    birnbaum: Floats  # negative where a failure makes the root less likely
    if_failed: Floats
    if_working: Floats
    # The root's probability less that with the event working, which needs no subtraction.
    owed: Floats = field(default_factory=partial(np.empty, 0))
    # The probability of the event and the root together.
    together: Floats = field(default_factory=partial(np.empty, 0))

    def rows(self) -> tuple[Floats, ...]:
        return self.birnbaum, self.if_failed, self.if_working, self.owed, self.together

    def renumbered(self, events: NDArray[np.intp]) -> "Conditionals":
        return Conditionals(self.probability, events[self.events], *self.rows())


def conditionals(diagram: Diagram, root: int, probabilities: Floats) -> Conditionals:
    """`root` is a position among the roots. Events that it does not depend on may be NaN."""
    return weighed_conditionals(diagram, root, np.asarray(probabilities)[None], np.ones(1))


def weighed_conditionals(diagram: Diagram, root: int, cases: Floats, weights: Floats) -> Conditionals:
    """Summed over cases (cases, events), such as the moments of a test cycle."""
    cases = np.ascontiguousarray(checked_cases(cases, diagram.events))
    if diagram.roots[root] <= FALSE:
        certain = float(diagram.roots[root] == TRUE) * float(weights.sum())
        return Conditionals(certain, np.empty(0, np.intp), *np.empty((5, 0)))

    nodes, top, rows, levels, variables = branch_of(diagram, root)
    events = np.sort(variables[(variables > 0) & (variables <= diagram.events)])
    sums, space = np.zeros((5, len(events))), np.empty((5, 2 * max(len(nodes), len(variables))))
    weights = np.ascontiguousarray(weights)
    total = _add_cases(nodes, top, rows, levels, variables, events, cases, weights, sums, *space)
    return Conditionals(total, events.astype(np.intp) - 1, *sums)


@kernel
def _add_cases(
    nodes: Integers,
    top: int,
    rows: Integers,
    levels: Integers,
    variables: Integers,
    events: Integers,
    cases: Floats,
    weights: Floats,
    sums: Floats,
    chances: Floats,
    reach: Floats,
    skipped: Floats,
    given: Floats,
    slopes: Floats,
) -> float:
    total, fixed = 0.0, cases.shape[1] + 1
    chances[TRUE], chances[FALSE] = 1.0, 0.0
    for case in range(len(cases)):
        for event in range(1, fixed):
            chances[2 * event], chances[2 * event + 1] = cases[case, event - 1], 1.0 - cases[case, event - 1]
        propagate(nodes, fixed, chances)
        for place in range(len(reach)):
            reach[place] = skipped[place] = given[place] = slopes[place] = 0.0
        given[top], slopes[top >> 1] = 1.0, -1.0 if top & 1 else 1.0
        _descend(nodes, rows, levels, variables, chances, reach, skipped, given, slopes)
        weight = weights[case]
        total += weight * min(chances[top], 1.0)
        for place in range(len(events)):
            event = events[place]
            own, failed = chances[2 * event], min(given[2 * event], 1.0)
            sums[0, place] += weight * slopes[event]
            sums[1, place] += weight * failed
            sums[2, place] += weight * min(given[2 * event + 1], 1.0)
            sums[3, place] += weight * own * slopes[event]
            sums[4, place] += weight * own * failed
    return total


@kernel
def _descend(
    nodes: Integers,
    rows: Integers,
    levels: Integers,
    variables: Integers,
    chances: Floats,
    reach: Floats,
    skipped: Floats,
    given: Floats,
    slopes: Floats,
) -> None:
    """Fill in, for each event and module, `given[edge]` = P(root | edge) and its Birnbaum slope.

    A path either tests a variable or skips its level. Both kinds are added up, the second in a
    segment tree over the levels, because taking one kind from the total would cancel.
    """
    leaves = len(variables)
    for module in range(len(rows) - 2, -1, -1):
        top = rows[module + 1] - 1
        if_true, if_false, slope = given[2 * top], given[2 * top + 1], slopes[top]
        reach[2 * top] = 1.0
        for edge in range(2 * top + 1, 2 * rows[module] - 1, -1):
            if reach[edge] == 0:
                continue
            node = edge >> 1
            condition = nodes[node, CONDITION]
            high, low = nodes[node, HIGH] ^ (edge & 1), nodes[node, LOW] ^ (edge & 1)
            # The smaller pair has more digits left after the subtraction.
            if chances[high] + chances[low] < 1:
                rise = chances[high] - chances[low]
            else:
                rise = chances[low ^ 1] - chances[high ^ 1]
            slopes[condition >> 1] += slope * reach[edge] * (-rise if condition & 1 else rise)

            for side in range(2):
                child, taken = low if side else high, condition ^ side
                share = reach[edge] * (if_true * chances[child] + if_false * chances[child ^ 1])
                given[taken] += share
                reach[child] += reach[edge] * chances[taken]
                share *= chances[taken]
                first = leaves + nodes[node, LEVEL] + 1
                end = leaves + (nodes[child >> 1, LEVEL] if child > 1 else levels[module + 1])
                while first < end:
                    if first & 1:
                        skipped[first] += share
                    if end & 1:
                        skipped[end - 1] += share
                    first, end = (first + 1) >> 1, end >> 1

        for level in range(levels[module], levels[module + 1]):
            span = leaves + level
            while span and variables[level]:
                given[2 * variables[level]] += skipped[span]
                given[2 * variables[level] + 1] += skipped[span]
                span >>= 1
