"""A study's fault trees and barrier diagrams as one piece of Boolean logic, free of any number."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from operator import or_

from app.calculation.model.lenders import lenders_of
from app.calculation.nets.joints import Joint
from app.document.bora.scenarios import SAFE, Scenario, Side
from app.document.bora.trees import Event, gate_lacks
from app.document.study import Study
from app.document.validation import gates_bottom_up
from app.methods.bora.common_causes import failing_sets
from app.methods.faulttree.logic import Gate, Logic, Operator


@dataclass(frozen=True, slots=True)
class CommonFailure:
    """One cause that fails these members of a group."""

    group: str
    members: tuple[str, ...]

    @property
    def id(self) -> str:
        return f"{self.group}[{', '.join(self.members)}]"


@dataclass(frozen=True)
class Structure:
    """The logic's events are `events`, `common`, `chances`, then one for each unfinished gate and barrier.

    For a member of a common-cause group, its event is its failure alone. The other fields give positions
    among the logic's roots; a scenario's is that of reaching any unwanted outcome, and in `ends` each one.
    """

    logic: Logic
    events: tuple[str, ...]
    common: tuple[CommonFailure, ...]
    gates: dict[str, int]
    barriers: dict[tuple[str, Side], int]
    paths: dict[str, list[int]]
    scenarios: dict[str, int]
    ends: dict[str, dict[str, int]]
    # By net and number: each chance of a table, with its name.
    chances: dict[tuple[str, int], str] = field(default_factory=dict)
    # The roots of the tables' indicators, by net, id and value; and of the events that give way to them.
    indicators: dict[tuple[str, str, bool], int] = field(default_factory=dict)
    joined: dict[str, int] = field(default_factory=dict)

    @cached_property
    def supports(self) -> list[int]:
        """For each root, the logic's events under it, as the bits of a number."""
        below = [1 << event for event in range(self.logic.events)]
        # An event that has given way still counts as being there.
        own = {self.logic.roots[root]: 1 << self.events.index(key) for key, root in self.joined.items()}
        for gate in self.logic.gates:
            below.append(reduce(or_, (below[node] for node in gate.inputs), own.get(len(below), 0)))
        return [below[root] for root in self.logic.roots]

    @property
    def names(self) -> list[str]:
        return [*self.events, *(failure.id for failure in self.common), *self.chances.values()]


def top_gates(study: Study) -> list[str]:
    """The gates that no other gate uses, and those that are a barrier's top."""
    inner = {node for gate in study.gates for node in gate.inputs}
    inner -= {barrier.fails_when for barrier in study.barriers}
    return [gate.id for gate in study.gates if gate.id not in inner]


def build_structure(study: Study, gate_ids: Iterable[str], joints: Sequence[Joint] = ()) -> Structure:
    events = tuple(event.id for event in study.events if not event.is_initiating and event.house is None)
    common = tuple(
        CommonFailure(group.id, members)
        for group in study.common_causes
        for members in failing_sets(group.model, group.members)
    )
    node = {event_id: index for index, event_id in enumerate(events)}
    causes = defaultdict(list)
    for index, failure in enumerate(common, start=len(events)):
        for member in failure.members:
            causes[member].append(index)
    # Each unfinished part gets an unknown of its own: a shared one could cancel against itself.
    unfinished = [gate.id for gate in study.gates if gate_lacks(gate)]
    treeless = [barrier.id for barrier in study.barriers if barrier.fails_when is None]
    chances = {
        (joint.net, number): joint.table.name_of(number)
        for joint in joints
        for number in range(len(joint.table.chances))
    }
    added = len(common) + len(chances)
    node |= {gate_id: index for index, gate_id in enumerate(unfinished, start=len(events) + added)}
    unknown = {barrier_id: index for index, barrier_id in enumerate(treeless, start=len(node) + added)}
    first_gate = len(node) + added + len(unknown)
    gates: list[Gate] = []
    roots: list[int] = []

    def add_gate(operator: Operator, inputs: Iterable[int], minimum: int = 0) -> int:
        gates.append(Gate(operator, tuple(inputs), minimum))
        return first_gate + len(gates) - 1

    def add_root(index: int) -> int:
        roots.append(index)
        return len(roots) - 1

    for member, shared in causes.items():
        node[member] = add_gate(Operator.OR, [node[member], *shared])
    for event in study.events:
        if event.house is not None:
            node[event.id] = add_gate(Operator.AND if event.house else Operator.OR, ())
    first_chance, indicators = len(events) + len(common), {}
    for joint in joints:
        for key, missed in joint.misses(node, first_chance, add_gate).items():
            indicators[joint.net, key, joint.table.missed_when[key]] = missed
            indicators[joint.net, key, not joint.table.missed_when[key]] = add_gate(Operator.NOT, [missed])
        for key, source in joint.events.items():
            node[key] = add_gate(
                Operator.OR, [indicators[joint.net, source.indicator, not source.complement]]
            )
        first_chance += len(joint.table.chances)
    for gate_id in gates_bottom_up(study):
        if gate_id not in node:
            gate = study.gate[gate_id]
            node[gate_id] = add_gate(Operator(gate.type), [node[i] for i in gate.inputs], gate.min or 0)

    turn: dict[tuple[str, Side], int] = {}
    for barrier in study.barriers:
        fails = unknown[barrier.id] if barrier.fails_when is None else node[barrier.fails_when]
        turn[barrier.id, "fails"] = fails
        turn[barrier.id, "works"] = add_gate(Operator.NOT, [fails])

    gate_roots = {gate_id: add_root(node[gate_id]) for gate_id in gate_ids}
    barrier_roots = {key: add_root(index) for key, index in turn.items()}
    path_roots: dict[str, list[int]] = {}
    scenario_roots, end_roots = {}, {}
    for scenario in study.scenarios:
        reaching: defaultdict[str | None, list[int]] = defaultdict(list)
        path_roots[scenario.id] = []
        for path in scenario.paths():
            reaching[path.outcome].append(end := add_gate(Operator.AND, (turn[t] for t in path.turns)))
            path_roots[scenario.id].append(add_root(end))
        # The safe state is only ever summed from its paths, which spares the diagram their union.
        named = [outcome for outcome in reaching if outcome and outcome != SAFE]
        ends = {outcome: add_gate(Operator.OR, reaching[outcome]) for outcome in named}
        end_roots[scenario.id] = {outcome: add_root(end) for outcome, end in ends.items()}
        unwanted = [end for outcome, end in ends.items() if study.is_unwanted(outcome)]
        scenario_roots[scenario.id] = add_root(add_gate(Operator.OR, unwanted))
    indicator_roots = {key: add_root(index) for key, index in indicators.items()}
    joined = {key: add_root(node[key]) for joint in joints for key in joint.events}
    logic = Logic(first_gate, tuple(gates), tuple(roots))
    found = (gate_roots, barrier_roots, path_roots, scenario_roots, end_roots)
    return Structure(logic, events, common, *found, chances, indicator_roots, joined)


def shared_events(study: Study, scenario: Scenario) -> dict[str, list[str]]:
    """The events that two or more barriers on one path rest on, each with those barriers.

    A barrier rests on every member of a common-cause group that it has one member of, and on the
    events that its nets take.
    """
    fellows = {member: group.members for group in study.common_causes for member in group.members}
    resting: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for barrier_id in scenario.barrier_ids():
        nodes = study.nodes_under(study.barrier[barrier_id].fails_when)
        simulated = [study.event[key] for key in nodes if study.nets and key in study.event]
        nodes += [one.id for event in simulated for one in lenders_of(study, event) if isinstance(one, Event)]
        for node in nodes:
            if node in study.event and study.event[node].house is None:
                for event_id in fellows.get(node, (node,)):
                    resting[event_id][barrier_id] = None
    on_a_path = {frozenset(barrier for barrier, _ in path.turns) for path in scenario.paths()}
    return {
        event_id: list(barriers)
        for event_id, barriers in sorted(resting.items())
        if len(barriers) > 1 and any(len(met.intersection(barriers)) > 1 for met in on_a_path)
    }
