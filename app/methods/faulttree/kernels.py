"""The compiled loops over a binary decision diagram (BDD) held in a flat array.

R. E. Bryant, "Graph-based algorithms for Boolean function manipulation", IEEE Transactions on
Computers 35(8), 1986; negated edges and the if-then-else operator follow K. S. Brace, R. L. Rudell
and R. E. Bryant, "Efficient implementation of a BDD package", Design Automation Conference, 1990.

Edge 0 is true and edge 1 false. A node comes after the nodes it points to. The kernels check no
bounds, and they allocate nothing and use only scalar indexing, which keeps their compilation short.
"""

import numpy as np
from numpy.typing import NDArray

from app.methods.faulttree.compiling import kernel

Integers = NDArray[np.int32]
Floats = NDArray[np.float64]

# The columns of a node. The last chains the unique table until the node is finished.
LEVEL, HIGH, LOW, CONDITION = range(4)
_NEXT = CONDITION
# The columns of a call waiting on the stack; the first four are also a row of the computed table.
_IF, _THEN, _ELSE, _RESULT, _TOP, _NEGATED = range(6)
FRAME_WIDTH = 6

# Odd multipliers for hashing, small enough that three products fit in 63 bits.
HASH_A, HASH_B, HASH_C = 1_103_515_245, 741_457_247, 1_327_217_885


@kernel
def node_hash(level: int, high: int, low: int) -> int:
    """Near the number of the newer child, so that work on recent nodes stays in the processor's cache."""
    return (max(high, low) >> 1) + ((level * HASH_A + high * HASH_B + low * HASH_C) >> 23 & 4095)


@kernel
def hash_nodes(nodes: Integers, first: int, size: int, buckets: Integers) -> None:
    for node in range(first, size):
        bucket = node_hash(nodes[node, LEVEL], nodes[node, HIGH], nodes[node, LOW]) & (len(buckets) - 1)
        nodes[node, _NEXT] = buckets[bucket]
        buckets[bucket] = node


@kernel
def run_steps(
    steps: Integers,
    done: int,
    registers: Integers,
    nodes: Integers,
    size: int,
    hashed: int,
    buckets: Integers,
    computed: Integers,
    stack: Integers,
    work: int,
) -> tuple[int, int]:
    """Go on from step `done` until the steps, the rows of `nodes` or the allowed `work` run out.

    Returns the steps done and the nodes in use. The hash tables' lengths are powers of two, the
    buckets hold the nodes before `hashed`, and the stack has a row for each level.
    """
    bucket_mask = len(buckets) - 1
    computed_mask = len(computed) - 1
    hash_nodes(nodes, hashed, size, buckets)

    first_result = len(registers) - len(steps)
    for step in range(done, len(steps)):
        f = registers[steps[step, 0] >> 1] ^ (steps[step, 0] & 1)
        g = registers[steps[step, 1] >> 1] ^ (steps[step, 1] & 1)
        h = registers[steps[step, 2] >> 1] ^ (steps[step, 2] & 1)
        depth = 0
        while True:
            # Answer "if f then g else h" at once, or put it on the stack.
            if f & 1:
                f, g, h = f ^ 1, h, g
            if f and g >> 1 == f >> 1:
                g = g & 1
            if f and h >> 1 == f >> 1:
                h = (h & 1) ^ 1
            if f == 0 or g == h:
                result = g
            elif g < 2 and h < 2:
                result = f ^ g
            else:
                # One spelling for equal calls, so that they meet in the computed table.
                if g < 2:
                    f, g, h = f ^ 1, h, g
                negated = h ^ 1 if h < 2 else g & 1
                g, h = g ^ negated, h ^ negated
                if h == 1 and f > g:
                    f, g = g, f
                key = f * HASH_A + g * HASH_B + h * HASH_C
                slot = (key ^ (key >> 23)) & computed_mask
                if computed[slot, _IF] == f and computed[slot, _THEN] == g and computed[slot, _ELSE] == h:
                    result = computed[slot, _RESULT] ^ negated
                else:
                    work -= 1
                    if work < 0:
                        return step, size
                    top = nodes[f >> 1, LEVEL]
                    if nodes[g >> 1, LEVEL] < top:
                        top = nodes[g >> 1, LEVEL]
                    if nodes[h >> 1, LEVEL] < top:
                        top = nodes[h >> 1, LEVEL]
                    stack[depth, _IF], stack[depth, _THEN], stack[depth, _ELSE] = f, g, h
                    stack[depth, _TOP], stack[depth, _NEGATED] = top, negated
                    stack[depth, _RESULT] = result = -1
                    depth += 1

            # Finish every waiting call for which this was the second branch.
            while depth and stack[depth - 1, _RESULT] >= 0:
                depth -= 1
                high, top = stack[depth, _RESULT], stack[depth, _TOP]
                if high != result:
                    # High edges are never negated, so that a function has only one diagram.
                    negated = high & 1
                    high, low = high ^ negated, result ^ negated
                    bucket = node_hash(top, high, low) & bucket_mask
                    # The newest node has no parents yet, which saves the search.
                    node = 0 if max(high, low) >> 1 == size - 1 else buckets[bucket]
                    while node and (
                        nodes[node, LOW] != low or nodes[node, HIGH] != high or nodes[node, LEVEL] != top
                    ):
                        node = nodes[node, _NEXT]
                    if node == 0:
                        if size == len(nodes):
                            return step, size
                        node = size
                        size += 1
                        nodes[node, LEVEL], nodes[node, HIGH], nodes[node, LOW] = top, high, low
                        nodes[node, _NEXT] = buckets[bucket]
                        buckets[bucket] = node
                    result = 2 * node + negated
                f, g, h = stack[depth, _IF], stack[depth, _THEN], stack[depth, _ELSE]
                key = f * HASH_A + g * HASH_B + h * HASH_C
                slot = (key ^ (key >> 23)) & computed_mask
                computed[slot, _IF], computed[slot, _THEN], computed[slot, _ELSE] = f, g, h
                computed[slot, _RESULT] = result
                result ^= stack[depth, _NEGATED]
            if depth == 0:
                break

            # Enter the next branch of the innermost waiting call: first high, then low.
            frame = depth - 1
            branch = HIGH if result < 0 else LOW
            stack[frame, _RESULT] = result
            f, g, h, top = stack[frame, _IF], stack[frame, _THEN], stack[frame, _ELSE], stack[frame, _TOP]
            if nodes[f >> 1, LEVEL] == top:
                f = nodes[f >> 1, branch] ^ (f & 1)
            if nodes[g >> 1, LEVEL] == top:
                g = nodes[g >> 1, branch] ^ (g & 1)
            if nodes[h >> 1, LEVEL] == top:
                h = nodes[h >> 1, branch] ^ (h & 1)
        registers[first_result + step] = result
    return len(steps), size


@kernel
def compact(nodes: Integers, edges: Integers, places: Integers, fixed: int, columns: int, start: int) -> int:
    """Move the nodes that `edges` reach up behind the first `fixed` rows, and return their count.

    They are numbered from `start`, and `edges` and the nodes' columns from HIGH to before `columns`
    are rewritten to match. `places` comes zeroed, with an entry for each node.
    """
    for index in range(len(edges)):
        places[edges[index] >> 1] = 1
    for node in range(len(nodes) - 1, fixed - 1, -1):
        if places[node]:
            for column in range(HIGH, columns):
                places[nodes[node, column] >> 1] = 1

    for node in range(fixed):
        places[node] = node
    kept = 0
    for node in range(fixed, len(nodes)):
        if places[node]:
            places[node] = start + kept
            nodes[fixed + kept, LEVEL] = nodes[node, LEVEL]
            for column in range(HIGH, columns):
                edge = nodes[node, column]
                nodes[fixed + kept, column] = 2 * places[edge >> 1] + (edge & 1)
            kept += 1
    for index in range(len(edges)):
        edges[index] = 2 * places[edges[index] >> 1] + (edges[index] & 1)
    return kept


@kernel
def propagate(nodes: Integers, fixed: int, chances: Floats) -> None:
    """Fill in `chances[edge]` for the nodes after the first `fixed`, by Shannon decomposition.

    An edge and its negation each get a sum of products, so no digits are lost by subtraction.
    """
    for node in range(fixed, len(nodes)):
        condition, high, low = nodes[node, CONDITION], nodes[node, HIGH], nodes[node, LOW]
        yes, no = chances[condition], chances[condition ^ 1]
        chances[2 * node] = yes * chances[high] + no * chances[low]
        chances[2 * node + 1] = yes * chances[high ^ 1] + no * chances[low ^ 1]
