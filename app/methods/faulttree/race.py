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

# A part that fits in this many nodes is done sooner than a second order could be written.
_UNRIVALLED_NODES = 1 << 14
# A step can run long and make few nodes, so the calls are rationed as well.
_WORK_PER_NODE = 16
_BUCKETS_PER_RESULT = 8
# Up to here the orders race as equals. Beyond, those behind get a smaller allowance than the leader.
_EQUAL_NODES = 1 << 21
_HANDICAP = 4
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
        self._done = 0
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
        size = len(self._nodes)
        if size > allowance + 1:
            return False
        nodes = np.empty((allowance + 1, 4), np.int32)
        nodes[:size] = self._nodes
        self._nodes = nodes
        buckets = np.zeros(1 << (allowance - 1).bit_length(), np.int32)
        if (copies := len(buckets) // _BUCKETS_PER_RESULT // len(self._computed)) > 1:
            # Every result is still found in one of the copies, so an interrupted step loses little.
            self._computed = np.tile(self._computed, (copies, 1))
        computed = self._computed
        stack = np.empty((len(self.program.conditions), FRAME_WIDTH), np.int32)
        work = _WORK_PER_NODE * allowance + len(self.program.steps)
        self._done, size = run_steps(
            self.program.steps, self._done, self._registers, nodes, size, buckets, computed, stack, work
        )
        self._nodes = nodes[:size]
        return self._done == len(self.program.steps)

    def finish(self, start: int) -> tuple[Integers, list[int]]:
        """The nodes that the outputs reach, numbered from `start`, and the outputs' edges."""
        del self._computed
        outputs = self.program.outputs
        edges = self._registers[outputs >> 1] ^ (outputs & 1)
        kept = compact(self._nodes, edges, np.zeros(len(self._nodes), np.int32), 1, CONDITION, start)
        nodes = self._nodes[1 : 1 + kept]
        nodes[:, CONDITION] = self.program.conditions[nodes[:, LEVEL]]
        return nodes.copy(), edges.tolist()


def race(part: Part, solved: Mapping[int, int], budget: int, report: Callable[[float], None]) -> Attempt:
    """The first attempt to complete. Together the attempts never hold more than `budget` nodes."""
    plain = Attempt(write_program(part, plain_order(part), solved))
    allowance = 256 + 4 * (len(plain.program.conditions) + len(plain.program.steps))
    while True:
        if plain.advance(min(allowance, budget)):
            return plain
        if allowance >= _UNRIVALLED_NODES:
            break
        allowance *= 4

    attempts = [plain]
    for order in rival_orders(part):
        with suppress(DiagramTooLargeError):
            attempts.append(Attempt(write_program(part, order, solved)))
    given = dict.fromkeys(attempts, 0)
    while True:
        attempts.sort(key=lambda attempt: -attempt.progress)
        report(attempts[0].progress)
        behind = max(min(allowance, _EQUAL_NODES), allowance // _HANDICAP)
        turns = {attempt: max(given[attempt], behind) for attempt in attempts} | {attempts[0]: allowance}
        if sum(turns.values()) > budget:
            break
        for attempt, nodes in turns.items():
            if nodes > given[attempt] and attempt.advance(nodes):
                return attempt
        given = turns
        allowance = int(allowance * _GROWTH)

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
