"""Decision diagrams that leave out their least likely paths, erring always to one chosen side.

The AND of two diagrams is expanded level by level, so the whole probability of reaching a pair of
nodes is known before it is decided whether the pair is worth expanding. Breadth-first expansion is
from H. Ochi, K. Yasuoka and S. Yajima, "Breadth-first manipulation of very large binary-decision
diagrams", International Conference on Computer-Aided Design, 1993.
"""

import numpy as np

from app.methods.faulttree.compiling import kernel
from app.methods.faulttree.formula import FALSE, TRUE
from app.methods.faulttree.kernels import (
    CONDITION,
    HASH_A,
    HASH_B,
    HIGH,
    LEVEL,
    LOW,
    Floats,
    Integers,
    compact,
    node_hash,
    propagate,
)
from app.methods.faulttree.logic import DiagramTooLargeError

# Two edges: where a gate is surely true, and where it may be.
Enclosure = tuple[int, int]

_NEXT = CONDITION
# The columns of a pair. Its sides are edges, or `~pair` while they wait for another pair.
_F, _G, _HIGH, _LOW, _SAME_BUCKET, _SAME_LEVEL, _EARLIER, _RESULT = range(8)


class Truncation:
    """Variable `i` lies at level `i` and has the edge `2 * i`. Its chances only guide what is cut."""

    def __init__(self, guide: Floats, tolerance: float, room: int, work: int) -> None:
        """`guide` has a probability for each edge of the constant and the variables."""
        self.work = work  # pairs that may still be expanded
        self._tolerance = tolerance
        self._fixed = self._size = fixed = len(guide) // 2
        self._nodes = np.empty((fixed + room, 4), np.int32)
        self._nodes[:fixed] = 0, TRUE, FALSE, 0
        self._nodes[:fixed, LEVEL] = fixed, *range(1, fixed)
        self._chances = np.empty(2 * len(self._nodes))
        self._chances[: 2 * fixed] = guide
        self._buckets = np.zeros(1 << (room // 2).bit_length(), np.int32)
        self._pairs = np.empty((2 + room // 4, 8), np.int32)
        self._reach = np.empty(len(self._pairs))
        self._pair_buckets = np.zeros(1 << (room // 16).bit_length(), np.int32)
        self._waiting = np.zeros(fixed, np.int32)

    @property
    def size(self) -> int:
        return self._size - self._fixed

    def both(self, left: Enclosure, right: Enclosure) -> Enclosure:
        surely, exact = self._and(left[0], right[0], False)
        if exact and left[0] == left[1] and right[0] == right[1]:
            return surely, surely
        return surely, self._and(left[1], right[1], True)[0]

    def finish(self, edges: list[int], variables: Floats) -> Floats:
        """From the variables' probabilities (edges, cases) to those of `edges`. Ends the building."""
        del self._chances, self._buckets, self._pairs, self._reach, self._pair_buckets
        nodes, fixed = self._nodes[: self._size], self._fixed
        moved = np.array(edges, np.int32)
        nodes = nodes[
            : fixed + compact(nodes, moved, np.zeros(len(nodes), np.int32), fixed, CONDITION, fixed)
        ]
        nodes[:, CONDITION] = 2 * nodes[:, LEVEL]
        answers = np.empty((len(edges), variables.shape[1]))
        chances = np.empty(2 * len(nodes))
        for case in range(variables.shape[1]):
            chances[: 2 * fixed] = variables[:, case]
            propagate(nodes, fixed, chances)
            answers[:, case] = chances[moved]
        return answers

    def _and(self, f: int, g: int, upward: bool) -> tuple[int, bool]:
        if f == g ^ 1 or FALSE in (f, g):
            return FALSE, True
        if f == g or TRUE in (f, g):
            return max(f, g), True
        tables = self._nodes, self._chances, self._pairs
        last, count, exact = _expand(
            *tables, self._reach, self._pair_buckets, self._waiting, f, g, self._tolerance, upward
        )
        self.work -= count
        if last == 0 or self.work < 0 or self._size + count > len(self._nodes):
            raise DiagramTooLargeError("the truncated diagram is past its allowance")
        self._size = _reduce(*tables, self._buckets, self._pair_buckets, self._size, last)
        return int(self._pairs[1, _RESULT]), exact


@kernel
def _expand(
    nodes: Integers,
    chances: Floats,
    pairs: Integers,
    reach: Floats,
    buckets: Integers,
    waiting: Integers,
    first: int,
    second: int,
    tolerance: float,
    upward: bool,
) -> tuple[int, int, bool]:
    """Returns the last pair visited (0 if the rows ran out), their count, and whether none was cut."""
    mask = len(buckets) - 1
    level = min(nodes[first >> 1, LEVEL], nodes[second >> 1, LEVEL])
    pairs[1, _F], pairs[1, _G], pairs[1, _SAME_LEVEL], reach[1], waiting[level] = first, second, 0, 1.0, 1
    count, visited, last, exact = 1, 0, 0, True
    while visited < count:
        while waiting[level] == 0:
            level += 1
        pair = waiting[level]
        waiting[level] = pairs[pair, _SAME_LEVEL]
        pairs[pair, _EARLIER], last = last, pair
        visited += 1

        # "f and g" lies between false and the rarer of the two.
        rarer, other = pairs[pair, _F], pairs[pair, _G]
        if chances[rarer] * chances[other ^ 1] > chances[other] * chances[rarer ^ 1]:
            rarer, other = other, rarer
        error = min(chances[rarer], chances[other ^ 1]) if upward else chances[rarer]
        if reach[pair] * error < tolerance:
            pairs[pair, _HIGH] = pairs[pair, _LOW] = rarer if upward else FALSE
            exact = False
            continue

        for side in range(2):
            f, g = rarer, other
            if nodes[f >> 1, LEVEL] == level:
                f = nodes[f >> 1, HIGH + side] ^ (f & 1)
            if nodes[g >> 1, LEVEL] == level:
                g = nodes[g >> 1, HIGH + side] ^ (g & 1)
            if f > g:
                f, g = g, f
            if f in (FALSE, g ^ 1):
                pairs[pair, _HIGH + side] = FALSE
            elif f in (TRUE, g):
                pairs[pair, _HIGH + side] = g
            else:
                key = f * HASH_A + g * HASH_B
                bucket = (key ^ (key >> 23)) & mask
                child = buckets[bucket]
                while child and (pairs[child, _F] != f or pairs[child, _G] != g):
                    child = pairs[child, _SAME_BUCKET]
                if child == 0:
                    child = count = count + 1
                    if child == len(pairs):
                        return 0, count, False
                    below = min(nodes[f >> 1, LEVEL], nodes[g >> 1, LEVEL])
                    pairs[child, _F], pairs[child, _G], reach[child] = f, g, 0.0
                    pairs[child, _SAME_BUCKET], buckets[bucket] = buckets[bucket], child
                    pairs[child, _SAME_LEVEL], waiting[below] = waiting[below], child
                reach[child] += reach[pair] * chances[2 * level + side]
                pairs[pair, _HIGH + side] = ~child
        pairs[pair, _RESULT] = level  # until the result takes its place
    return last, count, exact


@kernel
def _reduce(
    nodes: Integers,
    chances: Floats,
    pairs: Integers,
    buckets: Integers,
    pair_buckets: Integers,
    size: int,
    pair: int,
) -> int:
    """Turn the pairs into nodes from the last one back, empty their table, and return the nodes in use."""
    while pair:
        key = pairs[pair, _F] * HASH_A + pairs[pair, _G] * HASH_B
        pair_buckets[(key ^ (key >> 23)) & (len(pair_buckets) - 1)] = 0
        level, high, low = pairs[pair, _RESULT], pairs[pair, _HIGH], pairs[pair, _LOW]
        high = pairs[~high, _RESULT] if high < 0 else high
        low = pairs[~low, _RESULT] if low < 0 else low
        if high == low:
            pairs[pair, _RESULT] = high
        elif high <= FALSE and low <= FALSE:
            pairs[pair, _RESULT] = 2 * level + high
        else:
            negated = high & 1
            high, low = high ^ negated, low ^ negated
            bucket = node_hash(level, high, low) & (len(buckets) - 1)
            node = buckets[bucket]
            while node and (
                nodes[node, LOW] != low or nodes[node, HIGH] != high or nodes[node, LEVEL] != level
            ):
                node = nodes[node, _NEXT]
            if node == 0:
                node = size
                size += 1
                nodes[node, LEVEL], nodes[node, HIGH], nodes[node, LOW] = level, high, low
                nodes[node, _NEXT], buckets[bucket] = buckets[bucket], node
                yes, no = chances[2 * level], chances[2 * level + 1]
                chances[2 * node] = yes * chances[high] + no * chances[low]
                chances[2 * node + 1] = yes * chances[high ^ 1] + no * chances[low ^ 1]
            pairs[pair, _RESULT] = 2 * node + negated
        pair = pairs[pair, _EARLIER]
    return size
