"""Rewrite logic as a smaller formula of AND, XOR and ATLEAST gates with negated inputs.

Here and in the diagram an *edge* is `2 * node`, plus one when it is negated. Node 0 is the constant
true, nodes 1 to `events` are the basic events, and every other node comes after its inputs.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from app.methods.faulttree.logic import Gate, Logic, Operator

TRUE = 0
FALSE = 1
_AND, _OR = Operator.AND, Operator.OR


class Formula(NamedTuple):
    gates: dict[int, Gate]  # by node, in rising order; their inputs are edges
    roots: list[int]  # edges


def simplify(logic: Logic, constants: Mapping[int, bool] | None = None) -> Formula:
    """Fold constants, share equal gates, merge nested ones and drop those that no root needs.

    `constants` are events to take as true or false.
    """
    return narrowed(rewritten(logic, constants), range(len(logic.roots)))


def rewritten(logic: Logic, constants: Mapping[int, bool] | None = None) -> Formula:
    """Not yet merged, so that it can be narrowed to any of its roots."""
    rewriter = _Rewriter(logic.events)
    edges = list(range(2, 2 * logic.events + 2, 2))
    for event, value in (constants or {}).items():
        edges[event] = TRUE if value else FALSE
    for gate in logic.gates:
        edges.append(rewriter.rewrite(gate, [edges[node] for node in gate.inputs]))
    return Formula(rewriter.gates, [edges[node] for node in logic.roots])


def narrowed(formula: Formula, roots: Iterable[int]) -> Formula:
    edges = [formula.roots[root] for root in roots]
    return Formula(_merge(formula.gates, edges), edges)


class _Rewriter:
    def __init__(self, events: int) -> None:
        self.gates: dict[int, Gate] = {}
        self._first_node = events + 1
        self._nodes: dict[tuple[Operator, int, tuple[int, ...]], int] = {}

    def rewrite(self, gate: Gate, inputs: list[int]) -> int:
        if (operator := gate.operator) is _OR:
            return self._or(inputs)
        if operator is _AND:
            return self._and(inputs)
        if operator is Operator.ATLEAST:
            return self._atleast(inputs, gate.minimum)
        return inputs[0] ^ 1 if operator is Operator.NOT else self._xor(*inputs)

    def _and(self, inputs: Iterable[int]) -> int:
        edges = dict.fromkeys(inputs)
        if FALSE in edges:
            return FALSE
        edges.pop(TRUE, None)
        distinct = tuple(edges)
        if len(distinct) < 2:
            return distinct[0] if distinct else TRUE
        return self._share(_AND, distinct)

    def _or(self, inputs: Iterable[int]) -> int:
        return self._and([edge ^ 1 for edge in inputs]) ^ 1

    def _atleast(self, inputs: list[int], minimum: int) -> int:
        minimum -= inputs.count(TRUE)
        votes = tuple(edge for edge in inputs if edge > FALSE)
        if minimum <= 0:
            return TRUE
        if minimum > len(votes):
            return FALSE
        if minimum == 1:
            return self._or(votes)
        if minimum == len(votes):
            return self._and(votes)
        return self._share(Operator.ATLEAST, votes, minimum)

    def _xor(self, left: int, right: int) -> int:
        if left <= FALSE or right <= FALSE or left >> 1 == right >> 1:
            return left ^ right ^ 1
        return self._share(Operator.XOR, (left, right))

    def _share(self, operator: Operator, inputs: tuple[int, ...], minimum: int = 0) -> int:
        key = (operator, minimum, tuple(sorted(inputs)))
        node = self._nodes.setdefault(key, self._first_node + len(self.gates))
        if node not in self.gates:
            # The inputs stay as the author listed them, which is often a good variable order.
            self.gates[node] = Gate(operator, inputs, minimum)
        return 2 * node


def _merge(gates: dict[int, Gate], roots: list[int]) -> dict[int, Gate]:
    """Keep what the roots need, and let an AND absorb each AND that it alone uses."""
    uses = Counter(edge >> 1 for edge in roots)
    for node in reversed(gates):
        if node in uses:
            for edge in gates[node].inputs:
                uses[edge >> 1] += 1

    merged: dict[int, Gate] = {}
    # From the top down, so that a long chain is copied once and not once for each link.
    for node in reversed(gates):
        if node not in uses:
            continue
        gate = gates[node]
        if gate.operator is Operator.AND:
            inputs: dict[int, None] = {}
            pending = list(reversed(gate.inputs))
            while pending:
                edge = pending.pop()
                child = None if edge & 1 else gates.get(edge >> 1)
                if child and child.operator is Operator.AND and uses[edge >> 1] == 1:
                    del uses[edge >> 1]
                    pending.extend(reversed(child.inputs))
                else:
                    inputs[edge] = None
            gate = Gate(Operator.AND, tuple(inputs))
        merged[node] = gate
    return dict(reversed(merged.items()))
