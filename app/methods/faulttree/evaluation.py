"""The probabilities of a diagram's edges, for one case or for many."""

import numpy as np
from numpy.typing import NDArray

from app.methods.faulttree.compiling import kernel
from app.methods.faulttree.formula import FALSE, TRUE
from app.methods.faulttree.kernels import CONDITION, HIGH, LOW, Floats, Integers, propagate

# Cases are evaluated side by side, as many as fit in this space.
_BATCH_BYTES = 64 << 20
_LARGEST_BATCH = 128
_CACHE_LINE = 64


def edge_chances(nodes: Integers, case: Floats) -> Floats:
    """From the events' probabilities to every edge's."""
    fixed = len(case) + 1
    chances = np.empty(2 * len(nodes))
    chances[TRUE], chances[FALSE] = 1.0, 0.0
    chances[2 : 2 * fixed : 2], chances[3 : 2 * fixed : 2] = case, 1.0 - case
    propagate(nodes, fixed, chances)
    return chances


def evaluate_many(nodes: Integers, roots: Integers, cases: Floats) -> Floats:
    """From the events' probabilities (cases, events) to those of the edges `roots` (cases, roots).

    Only the edges that the roots need are worked out, and an edge's row is handed on after its last
    use, which keeps the work in the processor's cache.
    """
    given = 2 * (cases.shape[1] + 1)
    rows = np.full(2 * len(nodes), -1, np.int32)
    rows[:given] = np.arange(given)
    tops = np.unique(roots[roots >= given])
    rows[tops] = given + np.arange(len(tops))
    sums = np.empty((len(rows), 5), np.int32)
    first, used = _schedule(nodes, given, rows, given + len(tops), np.empty_like(rows), sums)

    batch = max(1, min(len(cases), _LARGEST_BATCH, _BATCH_BYTES // (8 * used)))
    chances = _aligned(used, batch)
    chances[TRUE], chances[FALSE] = 1.0, 0.0
    answers = np.empty((len(cases), len(roots)))
    for start in range(0, len(cases), batch):
        events = cases[start : start + batch].T
        # A short last batch leaves the previous cases in the spare columns, where they do no harm.
        width = events.shape[1]
        chances[2:given:2, :width], chances[3:given:2, :width] = events, 1.0 - events
        _add_up(sums[first:], chances)
        answers[start : start + batch] = chances[rows[roots], :width].T
    return answers


def _aligned(rows: int, columns: int) -> Floats:
    """An empty array that starts on a cache line, so that no vector load straddles two."""
    space = np.empty(rows * columns + _CACHE_LINE // 8)
    start = -space.ctypes.data % _CACHE_LINE // 8
    return space[start : start + rows * columns].reshape(rows, columns)


@kernel
def _schedule(
    nodes: Integers, given: int, rows: Integers, used: int, free: Integers, sums: Integers
) -> tuple[int, int]:
    """Write, from the end of `sums` back, each edge's row and the four rows that it is made from.

    Returns where the sums start and how many rows they use. The first `used` rows are never handed on.
    """
    kept, spare, first = used, 0, len(sums)
    for edge in range(len(rows) - 1, given - 1, -1):
        if rows[edge] < 0:
            continue
        first -= 1
        sums[first, 0] = rows[edge]
        for term in range(4):
            if term & 1:
                operand = nodes[edge >> 1, LOW if term >> 1 else HIGH] ^ (edge & 1)
            else:
                operand = nodes[edge >> 1, CONDITION] ^ (term >> 1)
            if rows[operand] < 0 and spare:
                spare -= 1
                rows[operand] = free[spare]
            elif rows[operand] < 0:
                rows[operand] = used
                used += 1
            sums[first, 1 + term] = rows[operand]
        if rows[edge] >= kept:
            free[spare] = rows[edge]
            spare += 1
    return first, used


@kernel
def _add_up(sums: Integers, chances: Floats) -> None:
    for index in range(len(sums)):
        row, yes, high, no, low = (
            sums[index, 0],
            sums[index, 1],
            sums[index, 2],
            sums[index, 3],
            sums[index, 4],
        )
        for case in range(chances.shape[1]):
            chances[row, case] = (
                chances[yes, case] * chances[high, case] + chances[no, case] * chances[low, case]
            )


@kernel
def mark_below(nodes: Integers, fixed: int, used: NDArray[np.bool_]) -> None:
    for node in range(len(nodes) - 1, fixed - 1, -1):
        if used[node]:
            for column in range(HIGH, CONDITION + 1):
                used[nodes[node, column] >> 1] = True
