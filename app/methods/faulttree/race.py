"""Build one part's diagram, racing variable orders under growing node allowances."""

from collections.abc import Callable, Mapping
from contextlib import suppress

import numpy as np

from app.methods.faulttree.formula import FALSE, TRUE
from app.methods.faulttree.kernels import (
    CONDITION,
    FRAME_WIDTH,
    HIGH,
    LEVEL,
    LOW,
    Integers,
    compact,
    run_steps,
)
from app.methods.faulttree.logic import DiagramTooLargeError
from app.methods.faulttree.modules import Part
from app.methods.faulttree.orders import plain_order, rival_orders
from app.methods.faulttree.program import Program, write_program

# A part that fits in this many nodes, or so many for each step, is done before other orders are written.
_UNRIVALLED_NODES = 1 << 14
_NODES_FOR_A_STEP = 200
# A step can run long and make few nodes, so the calls are rationed as well.
_WORK_PER_NODE = 16
_BUCKETS_PER_RESULT = 8
# Orders behind the leader get a smaller allowance, unless the race is both young and close.
_EQUAL_NODES = 1 << 21
_CLOSE_BEHIND = 0.1
_HANDICAP, _LATE_HANDICAP = 4, 12
# Short turns let the order with the fewest nodes win, which every later analysis gains from.
_GROWTH = 1.4
# Each order may have the whole of a budget this small. Of a larger one only the leader does.
_CHEAP_BUDGET = 1 << 17


class Attempt:
    """A diagram under construction in one order, which can stop and go on with more room."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.restart()

    def restart(self) -> None:
        levels = len(self.program.conditions)
        self._done, self._size = 0, levels
        self._buckets = np.zeros(0, np.int32)
        self._computed = np.zeros((256, 4), np.int32)
        self._registers = np.arange(0, 2 * (levels + len(self.program.steps)), 2, dtype=np.int32)
        self._nodes = np.empty((levels, 4), np.int32)
        self._nodes[:, LEVEL] = np.arange(levels)
        self._nodes[:, HIGH] = TRUE
        self._nodes[:, LOW] = FALSE
        self._nodes[0, LEVEL] = levels  # the constant lies below every variable

    @property
    def progress(self) -> float:
        return self._done / max(1, len(self.program.steps))

    def advance(self, allowance: int) -> bool:
        """Build on with room for `allowance` nodes in all, and say whether the diagram is complete."""
        hashed = size = self._size
        if size > allowance + 1:
            return False
        if allowance >= len(self._nodes) or not len(self._buckets):
            self._grow(1 << (allowance - 1).bit_length())
            hashed = 1
        steps, nodes = self.program.steps, self._nodes[: allowance + 1]
        stack = np.empty((len(self.program.conditions), FRAME_WIDTH), np.int32)
        work = _WORK_PER_NODE * allowance + len(steps)
        self._done, self._size = run_steps(
            steps,
            self._done,
            self._registers,
            nodes,
            size,
            hashed,
            self._buckets,
            self._computed,
            stack,
            work,
        )
        return self._done == len(self.program.steps)

    def _grow(self, room: int) -> None:
        # Rows past the allowance are never touched, so they take no memory.
        self._buckets = np.zeros(room, np.int32)
        nodes = np.empty((room + 1, 4), np.int32)
        nodes[: self._size] = self._nodes[: self._size]
        self._nodes = nodes
        if (copies := room // _BUCKETS_PER_RESULT // len(self._computed)) > 1:
            # Every result is still found in one of the copies, so an interrupted step loses little.
            self._computed = np.tile(self._computed, (copies, 1))

    def finish(self, start: int) -> tuple[Integers, list[int]]:
        """The nodes that the outputs reach, numbered from `start`, and the outputs' edges."""
        del self._buckets, self._computed
        outputs = self.program.outputs
        edges = self._registers[outputs >> 1] ^ (outputs & 1)
        kept = compact(self._nodes[: self._size], edges, np.zeros(self._size, np.int32), 1, CONDITION, start)
        nodes = self._nodes[1 : 1 + kept]
        nodes[:, CONDITION] = self.program.conditions[nodes[:, LEVEL]]
        return nodes.copy(), edges.tolist()


def race(part: Part, solved: Mapping[int, int], budget: int, report: Callable[[float], None]) -> Attempt:
    """The first attempt to complete. Together the attempts never hold more than `budget` nodes."""
    plain = Attempt(write_program(part, plain_order(part), solved))
    allowance = 256 + 4 * (len(plain.program.conditions) + len(plain.program.steps))
    unrivalled = max(_UNRIVALLED_NODES, min(_NODES_FOR_A_STEP * len(plain.program.steps), _CHEAP_BUDGET))
    while True:
        if plain.advance(min(allowance, budget)):
            return plain
        if allowance >= unrivalled:
            break
        allowance = min(4 * allowance, unrivalled)

    attempts = [plain]
    for order in rival_orders(part):
        with suppress(DiagramTooLargeError):
            attempts.append(Attempt(write_program(part, order, solved)))
    given = dict.fromkeys(attempts, 0)
    # Every order gets one turn, however little room there is.
    allowance = max(2, min(allowance, budget // len(attempts)))
    while True:
        attempts.sort(key=lambda attempt: -attempt.progress)
        report(attempts[0].progress)
        close = attempts[0].progress - _CLOSE_BEHIND if allowance <= _EQUAL_NODES else 1.0
        turns = {
            attempt: allowance
            if attempt is attempts[0] or attempt.progress >= close
            else max(
                given[attempt], allowance // (_HANDICAP if allowance <= _EQUAL_NODES else _LATE_HANDICAP)
            )
            for attempt in attempts
        }
        if sum(turns.values()) > budget:
            break
        # The short turns come first: an order that finishes in one has much the smaller diagram.
        for attempt, nodes in sorted(turns.items(), key=lambda turn: turn[1]):
            if nodes > given[attempt] and attempt.advance(nodes):
                return attempt
        given = turns
        allowance = 1 + int(allowance * _GROWTH)

    # There is no more room side by side, so the furthest gets all of it.
    for attempt in attempts[1:]:
        attempt.restart()
    for attempt in attempts if budget <= _CHEAP_BUDGET else attempts[:1]:
        if attempt.advance(budget):
            return attempt
        report(attempt.progress)
        attempt.restart()
    raise DiagramTooLargeError(
        f"no variable order fits {len(part.gates):,} connected gates into the {budget:,} nodes left"
    )
