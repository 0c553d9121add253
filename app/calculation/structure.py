"""A study's fault trees and barrier diagrams as one piece of Boolean logic, free of any number."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from app.calculation.problems import gate_lacks
from app.document.scenarios import Scenario, Side
from app.document.study import Study
from app.document.validation import gates_bottom_up
from app.methods.faulttree.logic import Gate, Logic, Operator


@dataclass(frozen=True)
class Structure:
    """`events` name the first of the logic's events; the rest stand for unfinished gates and barriers.

    The other fields give positions among the logic's roots.
    """

    logic: Logic
    events: tuple[str, ...]
    gates: dict[str, int]
    barriers: dict[tuple[str, Side], int]
    paths: dict[str, list[int]]


def top_gates(study: Study) -> list[str]:
    """The gates that no other gate uses, and those that are a barrier's top."""
    inner = {node for gate in study.gates for node in gate.inputs}
    inner -= {barrier.fails_when for barrier in study.barriers}
    return [gate.id for gate in study.gates if gate.id not in inner]


def build_structure(study: Study, gate_ids: Iterable[str]) -> Structure:
    events = tuple(event.id for event in study.events if not event.is_initiating)
    # Each unfinished part gets an unknown of its own: a shared one could cancel against itself.
    unfinished = [gate.id for gate in study.gates if gate_lacks(gate)]
    treeless = [barrier.id for barrier in study.barriers if barrier.fails_when is None]
    node = {node_id: index for index, node_id in enumerate([*events, *unfinished])}
    unknown = {barrier_id: len(node) + index for index, barrier_id in enumerate(treeless)}
    first_gate = len(node) + len(unknown)
    gates: list[Gate] = []
    roots: list[int] = []

    def add_gate(operator: Operator, inputs: Iterable[int], minimum: int = 0) -> int:
        gates.append(Gate(operator, tuple(inputs), minimum))
        return first_gate + len(gates) - 1

    def add_root(index: int) -> int:
        roots.append(index)
        return len(roots) - 1

    for gate_id in gates_bottom_up(study):
        if gate_id not in node:
            gate = study.gate[gate_id]
            node[gate_id] = add_gate(Operator(gate.type), (node[i] for i in gate.inputs), gate.min or 0)

    turn: dict[tuple[str, Side], int] = {}
    for barrier in study.barriers:
        fails = unknown[barrier.id] if barrier.fails_when is None else node[barrier.fails_when]
        turn[barrier.id, "fails"] = fails
        turn[barrier.id, "works"] = add_gate(Operator.NOT, [fails])

    gate_roots = {gate_id: add_root(node[gate_id]) for gate_id in gate_ids}
    barrier_roots = {key: add_root(index) for key, index in turn.items()}
    path_roots = {
        scenario.id: [
            add_root(add_gate(Operator.AND, (turn[t] for t in path.turns))) for path in scenario.paths()
        ]
        for scenario in study.scenarios
    }
    logic = Logic(first_gate, tuple(gates), tuple(roots))
    return Structure(logic, events, gate_roots, barrier_roots, path_roots)


def shared_events(study: Study, scenario: Scenario) -> dict[str, list[str]]:
    """The events that two or more barriers on one path rest on, each with those barriers."""
    barrier_ids = scenario.barrier_ids()
    resting: defaultdict[str, list[str]] = defaultdict(list)
    for barrier_id in barrier_ids:
        for node in study.nodes_under(study.barrier[barrier_id].fails_when):
            if node in study.event:
                resting[node].append(barrier_id)
    on_a_path = {frozenset(barrier for barrier, _ in path.turns) for path in scenario.paths()}
    return {
        event_id: barriers
        for event_id, barriers in sorted(resting.items())
        if len(barriers) > 1 and any(len(met.intersection(barriers)) > 1 for met in on_a_path)
    }
