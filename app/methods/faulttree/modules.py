"""Cut a formula into parts that can be solved apart, each in a variable order of its own.

A module is a gate whose descendants are reached through it alone, so the gates above may treat it
as one more basic event. Modules are found in linear time as in Y. Dutuit and A. Rauzy, "A
linear-time algorithm to find modules of fault trees", IEEE Transactions on Reliability 45(3), 1996.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from app.methods.faulttree.formula import Formula
from app.methods.faulttree.logic import Gate, Operator


class Part(NamedTuple):
    """A module, or roots that share gates. Inputs outside `gates` are its independent variables."""

    gates: dict[int, Gate]  # each after its inputs
    tops: list[int]  # the gates that no other gate of the part uses
    outputs: list[int]  # the tops, and the roots below them
    widths: dict[int, int]  # for a variable that stands for several shared inputs, how many


def split(formula: Formula) -> Iterator[Part]:
    """Yield the parts, each after the modules that it uses."""
    gates = formula.gates
    used = {edge >> 1 for gate in gates.values() for edge in gate.inputs}
    # Asking for a gate's probability ties it to nothing, so a root may lie inside a module.
    modules = _find_modules(gates, [node for node in gates if node not in used])
    roots = {edge >> 1 for edge in formula.roots}
    new_nodes = count(max(gates, default=0) + 1)

    for members in _connect(gates, modules):
        own = {node: gates[node] for node in members}
        widths = {}
        stand_ins: dict[int, int] = {}
        for parents, edges in _companions(own).items() if len(own) > 1 else ():
            module = next(new_nodes)
            yield Part({module: Gate(Operator.AND, tuple(edges))}, [module], [module], {})
            stand_ins |= dict.fromkeys(edges, 2 * module)
            if len(parents) > 1:
                widths[module] = len(edges)
        for node, gate in own.items():
            if not stand_ins.keys().isdisjoint(gate.inputs):
                inputs = dict.fromkeys([stand_ins.get(edge, edge) for edge in gate.inputs])
                own[node] = Gate(Operator.AND, tuple(inputs))
        tops = [node for node in members if node in modules or node not in used]
        yield Part(own, tops, [node for node in members if node in modules or node in roots], widths)


def _find_modules(gates: dict[int, Gate], tops: list[int]) -> set[int]:
    """A gate is a module if a depth-first walk meets its descendants only while it is inside it."""
    first: dict[int, int] = {}
    last: dict[int, int] = {}
    left: dict[int, int] = {}
    pending = tops.copy()
    date = 0
    while pending:
        node = pending.pop()
        date += 1
        if node < 0:
            left[~node] = date
            continue
        last[node] = date
        if node not in first:
            first[node] = date
            if node in gates:
                pending.append(~node)
                pending.extend([edge >> 1 for edge in gates[node].inputs])

    modules = set()
    for node, gate in gates.items():
        earliest = min([first[edge >> 1] for edge in gate.inputs])
        latest = max([last[edge >> 1] for edge in gate.inputs])
        if first[node] < earliest and latest < left[node]:
            modules.add(node)
        # From here on a gate's dates cover its descendants too.
        first[node] = min(first[node], earliest)
        last[node] = max(last[node], latest)
    return modules


def _connect(gates: dict[int, Gate], modules: set[int]) -> list[list[int]]:
    """Group each gate with the gates that it uses, unless they are modules.

    Roots that have only events and modules in common have no work to share, and stay apart.
    """
    leaders = {node: node for node in gates}

    def leader(node: int) -> int:
        while leaders[node] != node:
            leaders[node] = leaders[leaders[node]]
            node = leaders[node]
        return node

    for node, gate in gates.items():
        for edge in gate.inputs:
            if edge >> 1 in gates and edge >> 1 not in modules:
                leaders[leader(edge >> 1)] = node
    groups: dict[int, list[int]] = {}
    for node in gates:
        groups.setdefault(leader(node), []).append(node)
    # A group's leader is its last gate, which comes after every module that the group uses.
    return [groups[node] for node in sorted(groups)]


def _companions(gates: dict[int, Gate]) -> dict[tuple[int, ...], list[int]]:
    """The variables that only ever appear together, by the AND gates that use them.

    Each such group can be a new module: one variable in place of many.
    """
    parents = defaultdict(list)
    counted: set[int] = set()
    for node, gate in gates.items():
        if gate.operator is not Operator.AND:
            counted.update(gate.inputs)
        for edge in gate.inputs:
            parents[edge].append(node)
    groups = defaultdict(list)
    for edge, users in parents.items():
        if edge >> 1 not in gates and edge not in counted and edge ^ 1 not in parents:
            groups[tuple(users)].append(edge)
    return {users: edges for users, edges in groups.items() if len(edges) > 1}
