"""Spell a part out, in one variable order, as the if-then-else steps that build its diagram."""

from array import array
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from app.methods.faulttree.formula import FALSE, TRUE
from app.methods.faulttree.kernels import Integers
from app.methods.faulttree.logic import DiagramTooLargeError, Gate, Operator
from app.methods.faulttree.modules import Part
from app.methods.faulttree.orders import Order, Walk

# Steps are written by Python, so these bound the wait before the node budget can take effect.
_MOST_VOTING_STEPS = 4_000_000
_MOST_REPEATED_NODES = 500_000


class Program(NamedTuple):
    """Register 0 holds true, then comes one for each level, then one for each step's result.

    An operand is `2 * register`, plus one when it is negated.
    """

    conditions: Integers  # for each level, the edge of the event or module that it tests
    steps: Integers  # rows of three operands: if, then, else
    outputs: Integers  # an operand for each of the part's outputs


def write_program(part: Part, order: Order, solved: Mapping[int, int]) -> Program:
    """`solved` gives the finished diagram's edge for each of the part's variables."""
    walks = _take_walks(order)
    conditions = [TRUE]
    writer = _Writer(1 + sum(len(walk.variables) for walk in walks))
    operands: dict[int, int] = {}
    levels: dict[int, int] = {}
    for walk in walks:
        for node in walk.variables:
            levels[node] = len(conditions)
            # A module that turned out constant must not leave the diagram depending on anything.
            operands[node] = solved[node] if solved[node] <= FALSE else 2 * len(conditions)
            conditions.append(solved[node])
        for node in walk.gates:
            gate = part.gates[node]
            # Lowest first: a step that adds variables on top copies nothing below them.
            inputs = sorted(gate.inputs, key=lambda edge: levels[edge >> 1], reverse=True)
            levels[node] = levels[inputs[-1] >> 1]
            operands[node] = writer.gate(gate, [operands[edge >> 1] ^ (edge & 1) for edge in inputs])
    return Program(
        np.array(conditions, np.int32),
        np.array(writer.steps, np.int32).reshape(-1, 3),
        np.array([operands[node] for node in part.outputs], np.int32),
    )


def _take_walks(order: Order) -> list[Walk]:
    walks: list[Walk] = []
    repeated = 0
    for walk in order:
        if walks:
            repeated += len(walk.variables) + len(walk.gates)
        if repeated > _MOST_REPEATED_NODES:
            raise DiagramTooLargeError("the roots share too many gates to be solved apart")
        walks.append(walk)
    return walks


class _Writer:
    def __init__(self, registers: int) -> None:
        self.steps = array("i")
        self._registers = registers
        self._voting_steps = 0

    def gate(self, gate: Gate, inputs: list[int]) -> int:
        if gate.operator is Operator.XOR:
            return self._step(inputs[1], inputs[0] ^ 1, inputs[0])
        if gate.operator is Operator.ATLEAST:
            return self._atleast(inputs, gate.minimum)
        return self._and(inputs)

    def _and(self, inputs: list[int]) -> int:
        # In pairs, so that a wide gate's growing result is not copied once for each input.
        steps, edge = self.steps, 2 * self._registers
        self._registers += len(inputs) - 1
        while len(inputs) > 1:
            pairs = len(inputs) // 2
            for first in range(0, 2 * pairs, 2):
                steps.extend((inputs[first], inputs[first + 1], FALSE))
            inputs = [*range(edge, edge := edge + 2 * pairs, 2), *inputs[2 * pairs :]]
        return inputs[0]

    def _atleast(self, inputs: list[int], minimum: int) -> int:
        self._voting_steps += minimum * (len(inputs) - minimum + 1)
        if self._voting_steps > _MOST_VOTING_STEPS:
            raise DiagramTooLargeError(f"a vote of {minimum} out of {len(inputs)} is too large")
        reached = [TRUE] + [FALSE] * minimum  # at least this many of the inputs so far
        for taken, vote in enumerate(inputs, 1):
            # Lower counts can no longer reach the minimum.
            lowest = max(1, minimum - (len(inputs) - taken))
            for votes in range(min(taken, minimum), lowest - 1, -1):
                reached[votes] = self._step(vote, reached[votes - 1], reached[votes])
        return reached[minimum]

    def _step(self, condition: int, then: int, otherwise: int) -> int:
        self.steps.extend((condition, then, otherwise))
        self._registers += 1
        return 2 * (self._registers - 1)
