"""Histories that repeat an earlier one, compiled.

With no law in a net, a history is settled by the branches that it draws, and most histories of a plan draw
the same few. So the kernel notes what each new history draws, fires and shows its indicators. A later one
whose draws fall in the same intervals makes the same additions in the same order, and is not simulated.
The sums are therefore the same to the last bit, whichever histories were remembered.

The draws form a tree. One that falls in its node's interval leads to the next node, and any other to `other`.
"""

from typing import Any

import numpy as np

from app.methods.faulttree.compiling import kernel
from app.methods.nets.draws import STEP, mixed, uniform_of
from app.methods.nets.gauges import arrival_bin, clear, observe, read
from app.methods.nets.tables import REACHED, Floats, Memory, Rows, Sums

# A new history costs one credit and a repeat earns these. With none left, the kernel stops looking.
_EARNED = 4


@kernel
def repeat_known(
    memory: Memory, sums: Sums, seed: Any, first: int, end: int, allowed: int
) -> tuple[int, int]:
    """Add up histories until one is new, and get ready to note it. Returns it, and the work still allowed."""
    nodes, fired, seen, book = memory.nodes, memory.fired, memory.seen, memory.book[0]
    gauges, firings, steps, arrivals, kept, failures, _, joint = sums
    history = first
    while history < end and allowed > 0:
        origin, place, shared = mixed(seed + np.uint64(history) * STEP), np.uint32(0), 0
        while not nodes[place].is_end:
            node = nodes[place]
            if node.low <= uniform_of(origin + node.offset) < node.high:
                place, shared = np.uint32(place + 1), shared + 1
            elif node.other:
                place = node.other
            else:
                book.origin, book.fork, book.shared = origin, place, shared
                book.nodes_end, book.fired_end, book.seen_end = book.nodes, book.fired, book.seen
                book.credit -= 1
                return history, allowed
        path = nodes[place]
        for entry in range(path.fired, path.fired_end):
            left, row = fired[entry].left, firings[fired[entry].outcome]
            row.count += 1
            row.left += left
        clear(gauges)
        for entry in range(path.seen, path.seen_end):
            sight = seen[entry]
            number, kind = sight.indicator, sight.kind
            gauge = gauges[number]
            if not sight.is_reading:
                observe(gauge, kind, sight.value, sight.time, gauge.pace, steps, number)
                continue
            side = np.uint32(read(gauge, kind, sight.time, history) != 0)
            if kind == REACHED and side:
                arrivals[number, sight.bin, 0] += 1
                arrivals[number, sight.bin, 1] += gauge.since
            # While the sample has room, it had room for the history that this one repeats.
            if kept[number, side] < failures.shape[2]:
                for word in range(failures.shape[3]):
                    failures[number, side, kept[number, side], word] = failures[
                        number, side, sight.slot, word
                    ]
                kept[number, side] += 1
        joint[path.missed] += 1
        book.credit += _EARNED
        allowed -= 100 + 4 * (shared + int(path.fired_end - path.fired + path.seen_end - path.seen))
        history += 1
    return history, allowed


# Each of these returns False if there is no room, and the history is then not remembered.


@kernel
def note_draw(memory: Memory, state: Any, outcomes: Rows, cells: Floats, first: Any, end: Any) -> bool:
    """Of a branch among the outcomes from `first` to `end`, by a stream that was left in this state."""
    book, u = memory.book[0], uniform_of(state)
    low, high, total = 0.0, 1.0, 0.0
    for branch in range(first, end):
        total += cells[outcomes[branch].chance_cell]
        low, high = (max(low, total), high) if u >= total else (low, min(high, total))
    if low == 0 and high == 1:
        return True
    if book.shared:
        book.shared -= 1
        return True
    if book.nodes_end == len(memory.nodes):
        return False
    node = memory.nodes[book.nodes_end]
    node.low, node.high, node.offset, node.other, node.is_end = low, high, state - book.origin, 0, 0
    book.nodes_end += 1
    return True


@kernel
def note_firing(memory: Memory, outcome: Any, left: float) -> bool:
    book = memory.book[0]
    if book.fired_end == len(memory.fired):
        return False
    firing = memory.fired[book.fired_end]
    firing.outcome, firing.left = outcome, left
    book.fired_end += 1
    return True


@kernel
def note_change(memory: Memory, indicator: Any, kind: Any, value: float, time: float) -> bool:
    book = memory.book[0]
    if book.seen_end == len(memory.seen):
        return False
    sight = memory.seen[book.seen_end]
    sight.indicator, sight.kind, sight.value, sight.time, sight.is_reading = indicator, kind, value, time, 0
    book.seen_end += 1
    return True


@kernel
def note_reading(memory: Memory, indicator: Any, kind: Any, since: float, at: float, slot: Any) -> bool:
    if not note_change(memory, indicator, kind, 0.0, at):
        return False
    sight = memory.seen[np.int64(memory.book[0].seen_end) - 1]
    sight.is_reading, sight.slot, sight.bin = 1, slot, arrival_bin(since, at)
    return True


@kernel
def remember(memory: Memory, ties: Any, missed: Any) -> None:
    """Join the history just noted to the tree, unless it drew among rivals: the tree has no such draws."""
    book = memory.book[0]
    if ties != book.origin or book.nodes_end == len(memory.nodes):
        return
    path = memory.nodes[book.nodes_end]
    path.is_end, path.missed = 1, missed
    path.fired, path.fired_end, path.seen, path.seen_end = (
        book.fired,
        book.fired_end,
        book.seen,
        book.seen_end,
    )
    memory.nodes[book.fork].other = book.nodes
    book.nodes, book.fired, book.seen = book.nodes_end + 1, book.fired_end, book.seen_end
