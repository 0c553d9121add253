"""The minimal cut sets of a root: counted exactly and searched, but never all listed.

For non-coherent logic they are the smallest sets of events whose failure, while all the others
work, makes the root true.
"""

import heapq
import math
from dataclasses import dataclass, field
from itertools import count as numbered

import numpy as np

from app.methods.faulttree.branch import branch_of
from app.methods.faulttree.compiling import kernel
from app.methods.faulttree.diagram import Diagram, check_budget
from app.methods.faulttree.families import EMPTY_SET, NO_SETS, minimal_family
from app.methods.faulttree.formula import FALSE, TRUE
from app.methods.faulttree.kernels import CONDITION, HIGH, LOW, Floats, Integers
from app.methods.faulttree.logic import DiagramTooLargeError

CUT_SET_BUDGET = 24_000_000
# What counting may hold, and its share for each node beside the digits.
_COUNTING_BYTES = 600 << 20
_BYTES_PER_COUNT = 100
# Stands for the logarithm of zero, which could not be subtracted again.
_IMPOSSIBLE = -1e5

# A list that shares its tail with others: None, or the first item and the rest.
_Chain = tuple[int, "_Chain"] | None


@dataclass(frozen=True, slots=True, eq=False)
class CutSets:
    """A root that is true with nothing failed has one cut set, the empty one."""

    count: int
    by_order: dict[int, int]  # in rising order, without zeros
    singles: tuple[int, ...]  # the events that are a cut set on their own
    _sets: Integers = field(repr=False)
    _top: int = field(repr=False)

    def most_probable(self, probabilities: Floats, n: int) -> list[tuple[tuple[int, ...], float]]:
        """Up to `n` sets, each with the product of its events' probabilities, the largest first."""
        probabilities = np.asarray(probabilities, np.float64)
        conditions = self._sets[1:, CONDITION]
        used = probabilities[~conditions[conditions < 0]]
        if not ((used >= 0) & (used <= 1)).all():
            raise ValueError("a probability must lie between 0 and 1")
        logarithms = np.log(
            probabilities, out=np.full(len(probabilities), _IMPOSSIBLE), where=probabilities > 0
        )
        best, with_variable = np.zeros(len(self._sets)), np.zeros(len(self._sets))
        _weigh(self._sets, logarithms, best, with_variable)

        # Each entry stands for the sets that begin in one way, and is keyed by the best of them.
        ticket = numbered(1)
        heap: list[tuple[float, int, _Chain, _Chain]] = [(0.0, 0, (self._top, None), None)]
        found = []
        for _ in range(min(n, self.count)):
            loss, _ticket, pending, chosen = heapq.heappop(heap)
            while pending:
                edge, pending = pending
                if edge == EMPTY_SET:
                    continue
                _level, high, low, condition = self._sets[edge >> 1].tolist()
                taken: tuple[_Chain, _Chain] = (
                    ((high, pending), (~condition, chosen))
                    if condition < 0
                    else ((condition, (high, pending)), chosen)
                )
                if low != NO_SETS:
                    other: tuple[_Chain, _Chain] = ((low, pending), chosen)
                    lead = float(with_variable[edge >> 1] - best[low >> 1])
                    if lead < 0:
                        taken, other = other, taken
                    heapq.heappush(heap, (loss + abs(lead), next(ticket), *other))
                pending, chosen = taken
            events = _sorted(chosen)
            found.append((events, math.prod(sorted(probabilities[list(events)].tolist()), start=1.0)))
        return sorted(found, key=lambda item: (-item[1], len(item[0]), item[0]))


def minimal_cut_sets(diagram: Diagram, root: int, *, node_budget: int = CUT_SET_BUDGET) -> CutSets:
    """`root` is a position among the roots. Raises DiagramTooLargeError past the budget."""
    check_budget(node_budget)
    if diagram.roots[root] <= FALSE:
        sets, top = np.zeros((1, 4), np.int32), EMPTY_SET if diagram.roots[root] == TRUE else NO_SETS
    else:
        sets, top = minimal_family(branch_of(diagram, root), diagram.coherent[root], node_budget)
    by_order = _count_by_order(sets, top)
    return CutSets(sum(by_order.values()), by_order, _singles(sets, top), sets, top)


def _count_by_order(sets: Integers, top: int) -> dict[int, int]:
    """A family's counts, from its lowest order up, are the digits of one integer in a large base.

    Joining two families then adds their integers, and putting in a module multiplies them.
    """
    if top <= NO_SETS:
        return {0: 1} if top == EMPTY_SET else {}
    magnitudes = np.zeros(len(sets))
    lowest, highest = np.zeros(len(sets), np.int32), np.zeros(len(sets), np.int32)
    _measure(sets, magnitudes, lowest, highest)
    digit = int(magnitudes[top >> 1]) // 8 + 2  # bytes
    if digit * int((highest - lowest + 1).sum()) + _BYTES_PER_COUNT * len(sets) > _COUNTING_BYTES:
        raise DiagramTooLargeError("the minimal cut sets are too varied to count by order")

    _, high, low, condition = sets[1:].T
    added = np.where(condition < 0, 1, lowest[np.maximum(condition, 0) >> 1])
    high_shift = 8 * digit * (lowest[high >> 1] + added - lowest[1:]).astype(np.int64)
    low_shift = 8 * digit * np.maximum(lowest[low >> 1] - lowest[1:], 0).astype(np.int64)
    columns = (high, low, np.where(condition < 0, EMPTY_SET, condition), high_shift, low_shift)
    packed = [1, 0]  # by edge
    for row in zip(*(np.ascontiguousarray(column).data for column in columns), strict=True):
        packed += ((packed[row[0]] * packed[row[2]] << row[3]) + (packed[row[1]] << row[4]), 0)

    orders = range(lowest[top >> 1], highest[top >> 1] + 1)
    digits = packed[top].to_bytes(digit * len(orders), "little")
    counts = (int.from_bytes(digits[at : at + digit], "little") for at in range(0, len(digits), digit))
    return {order: count for order, count in zip(orders, counts, strict=True) if count}


def _singles(sets: Integers, top: int) -> tuple[int, ...]:
    singles = []
    pending = [top]
    while pending:
        if (edge := pending.pop()) > NO_SETS:
            _, high, low, condition = sets[edge >> 1].tolist()
            pending.append(low)
            if high == EMPTY_SET and condition < 0:
                singles.append(~condition)
            elif high == EMPTY_SET:
                pending.append(condition)
    return tuple(sorted(singles))


def _sorted(chain: _Chain) -> tuple[int, ...]:
    items = []
    while chain:
        item, chain = chain
        items.append(item)
    return tuple(sorted(items))


@kernel
def _measure(sets: Integers, magnitudes: Floats, lowest: Integers, highest: Integers) -> None:
    """For each family, the binary logarithm of its size, and its lowest and highest order."""
    for node in range(1, len(sets)):
        high, low, module = sets[node, HIGH] >> 1, sets[node, LOW] >> 1, sets[node, CONDITION] >> 1
        magnitudes[node] = magnitudes[high] + (magnitudes[module] if module >= 0 else 0.0)
        lowest[node] = lowest[high] + (lowest[module] if module >= 0 else 1)
        highest[node] = highest[high] + (highest[module] if module >= 0 else 1)
        if sets[node, LOW] != NO_SETS:
            magnitudes[node] = np.logaddexp2(magnitudes[node], magnitudes[low])
            lowest[node] = min(lowest[node], lowest[low])
            highest[node] = max(highest[node], highest[low])


@kernel
def _weigh(sets: Integers, logarithms: Floats, best: Floats, with_variable: Floats) -> None:
    """The log probability of each family's best set, and of its best set that has the top variable."""
    for node in range(1, len(sets)):
        condition, low = sets[node, CONDITION], sets[node, LOW]
        own = logarithms[~condition] if condition < 0 else best[condition >> 1]
        best[node] = with_variable[node] = own + best[sets[node, HIGH] >> 1]
        if low != NO_SETS and best[low >> 1] > best[node]:
            best[node] = best[low >> 1]
