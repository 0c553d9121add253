"""From a root's decision diagram to the zero-suppressed diagram (ZBDD) of its minimal cut sets.

S. Minato, "Zero-suppressed BDDs for set manipulation in combinatorial problems", Design Automation
Conference, 1993; the minimal solutions follow A. Rauzy, "New algorithms for fault trees analysis", 1993.

A node is a family of sets: those of HIGH, each with the variable added, and those of LOW. Edges are
`2 * node` and never negated, but for the two constants.
"""

import numpy as np

from app.methods.faulttree.branch import Branch
from app.methods.faulttree.compiling import kernel
from app.methods.faulttree.kernels import (
    CONDITION,
    HASH_A,
    HASH_B,
    HIGH,
    LEVEL,
    LOW,
    Integers,
    compact,
    hash_nodes,
    node_hash,
)
from app.methods.faulttree.logic import DiagramTooLargeError

EMPTY_SET = 0  # the family that holds the empty set alone
NO_SETS = 1

_NEXT = CONDITION
# The columns of a call waiting on the stack, and what it waits for.
_KEPT, _BARRED, _STAGE, _HIGH = range(4)
_FIRST_HIGH, _LAST_HIGH, _LOW = range(3)
_WORK_PER_NODE = 32


def minimal_family(branch: Branch, coherent: bool, budget: int) -> tuple[Integers, int]:
    """The nodes and the top edge. A node's CONDITION is a module's family, or `~event`."""
    nodes, top, rows, _, variables = branch
    fixed = int(rows[0])
    at_rest = np.zeros(len(nodes), np.int32)
    wanted = np.zeros(2 * len(nodes), np.int32)
    wanted[top] = 1
    _mark(nodes, fixed, at_rest, wanted)
    edges = np.flatnonzero(wanted[2 * fixed :]).astype(np.int32) + np.int32(2 * fixed)
    minimal = wanted
    minimal[:2] = EMPTY_SET, NO_SETS

    sets = np.array([[len(variables), 0, 0, 0]], np.int32)
    stack = np.empty((len(variables) + 2, 4), np.int32)
    done, room = 0, 256 + len(edges) // 4
    while done < len(edges):
        room = min(4 * room, budget)
        size, held = len(sets), sets
        sets = np.empty((room + 1, 4), np.int32)
        sets[:size] = held
        del held
        buckets = np.zeros(1 << room.bit_length(), np.int32)
        computed = np.zeros((max(256, len(buckets) // 4), 4), np.int32)
        work = _WORK_PER_NODE * room
        done, size = _minimise(
            nodes, at_rest, edges, done, minimal, coherent, sets, size, buckets, computed, stack, work
        )
        sets = sets[:size]
        del buckets, computed
        if done < len(edges) and room == budget:
            raise DiagramTooLargeError(f"the minimal cut sets need more than {budget:,} nodes")

    modules = rows[1:-1] - 1
    tops = minimal[np.append(2 * modules + at_rest[modules], top)]
    sets = sets[: 1 + compact(sets, tops, np.zeros(len(sets), np.int32), 1, CONDITION, 1)].copy()
    meanings = -np.arange(len(nodes), dtype=np.int32)
    meanings[modules] = tops[:-1]
    sets[1:, CONDITION] = meanings[variables[sets[1:, LEVEL]]]
    return sets, int(tops[-1])


@kernel
def _mark(nodes: Integers, fixed: int, at_rest: Integers, wanted: Integers) -> None:
    """Find each node's truth with nothing failed, then the edges whose minimal sets are wanted.

    Of a module, that is the side which is false at rest: the other side needs no failure at all.
    """
    at_rest[0] = 1
    for node in range(fixed, len(nodes)):
        condition = nodes[node, CONDITION]
        child = nodes[node, HIGH if at_rest[condition >> 1] ^ (condition & 1) else LOW]
        at_rest[node] = at_rest[child >> 1] ^ (child & 1)
    for edge in range(len(wanted) - 1, 2 * fixed - 1, -1):
        if wanted[edge]:
            variable = nodes[edge >> 1, CONDITION] >> 1
            wanted[2 * variable + at_rest[variable]] = 1
            wanted[nodes[edge >> 1, HIGH] ^ (edge & 1)] = 1
            wanted[nodes[edge >> 1, LOW] ^ (edge & 1)] = 1


@kernel
def _minimise(
    nodes: Integers,
    at_rest: Integers,
    edges: Integers,
    done: int,
    minimal: Integers,
    coherent: bool,
    sets: Integers,
    size: int,
    buckets: Integers,
    computed: Integers,
    stack: Integers,
    work: int,
) -> tuple[int, int]:
    """Fill in `minimal[edge]` from `edges[done]` on, until the rows of `sets` or the `work` run out.

    The sets with a variable are those of its failed side that contain none of its working side.
    In coherent logic such a set can only be equal to the one it contains, which is quicker to find.
    """
    bucket_mask, computed_mask = len(buckets) - 1, len(computed) - 1
    hash_nodes(sets, 1, size, buckets)

    for index in range(done, len(edges)):
        edge = edges[index]
        condition = nodes[edge >> 1, CONDITION]
        swapped = at_rest[condition >> 1] ^ (condition & 1)
        kept = minimal[nodes[edge >> 1, LOW if swapped else HIGH] ^ (edge & 1)]
        barred = working = minimal[nodes[edge >> 1, HIGH if swapped else LOW] ^ (edge & 1)]
        depth = 0
        while depth >= 0:
            # Answer "kept without barred" at once, or put it on the stack and enter its high side.
            level = sets[kept >> 1, LEVEL]
            while kept != NO_SETS and sets[barred >> 1, LEVEL] < level:
                barred = sets[barred >> 1, LOW]
            if kept in (NO_SETS, barred) or barred == EMPTY_SET:
                result = NO_SETS
            elif barred == NO_SETS:
                result = kept
            else:
                key = kept * HASH_A + barred * HASH_B
                slot = (key ^ (key >> 23)) & computed_mask
                if computed[slot, _KEPT] == kept and computed[slot, _BARRED] == barred:
                    result = computed[slot, 2]
                else:
                    work -= 1
                    if work < 0:
                        return index, size
                    stack[depth, _KEPT], stack[depth, _BARRED], stack[depth, _STAGE] = (
                        kept,
                        barred,
                        _LAST_HIGH,
                    )
                    kept = sets[kept >> 1, HIGH]
                    if sets[barred >> 1, LEVEL] == level:
                        barred = sets[barred >> 1, HIGH]
                        if not coherent:
                            stack[depth, _STAGE] = _FIRST_HIGH
                    elif coherent:
                        barred = NO_SETS
                    depth += 1
                    continue

            # Finish every call that has both its sides. Below them all waits the edge's own node.
            while depth == 0 or (depth > 0 and stack[depth - 1, _STAGE] == _LOW):
                depth -= 1
                if depth < 0:
                    level, high, result = nodes[edge >> 1, LEVEL], result, working
                else:
                    level, high = sets[stack[depth, _KEPT] >> 1, LEVEL], stack[depth, _HIGH]
                if high != NO_SETS:
                    # As in `run_steps`. A shared function, even inlined, costs both a tenth of their speed.
                    bucket = node_hash(level, high, result) & bucket_mask
                    node = 0 if max(high, result) >> 1 == size - 1 else buckets[bucket]
                    while node and (
                        sets[node, LOW] != result or sets[node, HIGH] != high or sets[node, LEVEL] != level
                    ):
                        node = sets[node, _NEXT]
                    if node == 0:
                        if size == len(sets):
                            return index, size
                        node = size
                        size += 1
                        sets[node, LEVEL], sets[node, HIGH], sets[node, LOW] = level, high, result
                        sets[node, _NEXT] = buckets[bucket]
                        buckets[bucket] = node
                    result = 2 * node
                if depth < 0:
                    minimal[edge] = result
                else:
                    kept, barred = stack[depth, _KEPT], stack[depth, _BARRED]
                    key = kept * HASH_A + barred * HASH_B
                    slot = (key ^ (key >> 23)) & computed_mask
                    computed[slot, _KEPT], computed[slot, _BARRED], computed[slot, 2] = kept, barred, result

            if depth > 0:
                frame = depth - 1
                kept, barred = stack[frame, _KEPT], stack[frame, _BARRED]
                if sets[barred >> 1, LEVEL] == sets[kept >> 1, LEVEL]:
                    barred = sets[barred >> 1, LOW]
                kept = result if stack[frame, _STAGE] == _FIRST_HIGH else sets[kept >> 1, LOW]
                stack[frame, _HIGH] = result
                stack[frame, _STAGE] += 1
    return len(edges), size
