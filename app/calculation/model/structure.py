"""A study's fault trees and barrier diagrams as one piece of Boolean logic, free of any number."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from itertools import product
from operator import or_

from app.calculation.model.lenders import lenders_of
from app.calculation.model.sequences import Causes, Layers, Start, Turn, Wiring, causes_of, start_of
from app.calculation.nets.joints import Joint
from app.document.bora.scenarios import SIDES, Scenario, Side
from app.document.bora.trees import Event, gate_lacks
from app.document.study import Study, kept_by_shape
from app.document.validation import frequencies_of, gates_bottom_up
from app.methods.bora.common_causes import failing_sets
from app.methods.faulttree.logic import Logic, Operator

_OPERATORS = {operator.value: operator for operator in Operator}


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
    among the logic's roots. For a gate or a scenario that rests on several initiating events, `gates`,
    `paths` and `scenarios` have only the first.
    """

    logic: Logic
    events: tuple[str, ...]
    common: tuple[CommonFailure, ...]
    gates: dict[str, int]
    barriers: dict[tuple[str, Side], int]
    paths: dict[str, list[int]]
    # The root of reaching any unwanted outcome.
    scenarios: dict[str, int]
    starts: dict[str, list[Start]] = field(default_factory=dict)
    # The roots that a frequency multiplies, with its initiating event; and the gates that are sums of them.
    started: dict[int, str | None] = field(default_factory=dict)
    frequency_gates: dict[str, list[int]] = field(default_factory=dict)
    # By scenario, where it gives events: its barriers as they then are.
    barriers_given: dict[str, dict[Turn, int]] = field(default_factory=dict)
    # By net and number: each chance of a table, with its name.
    chances: dict[tuple[str, int], str] = field(default_factory=dict)
    # The roots of the tables' indicators, by net, id and value; and of the events that give way to them.
    indicators: dict[tuple[str, str, bool], int] = field(default_factory=dict)
    joined: dict[str, int] = field(default_factory=dict)
    layers: Layers = field(default_factory=dict)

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
    """The gates that no other gate uses, and those that are a barrier's top or a scenario's initiator."""
    return list(_top_gates(study))


@kept_by_shape
def _top_gates(study: Study) -> list[str]:
    inner = set[str | None]().union(*[gate.inputs for gate in study.gates])
    inner -= {barrier.fails_when for barrier in study.barriers}
    inner -= {scenario.initiator for scenario in study.scenarios}
    return [gate.id for gate in study.gates if gate.id not in inner]


def build_structure(study: Study, gate_ids: Iterable[str], joints: Sequence[Joint] = ()) -> Structure:
    events = tuple(event.id for event in study.events if not event.is_initiating and event.house is None)
    common = tuple(
        CommonFailure(group.id, members)
        for group in study.common_causes
        for members in failing_sets(group.model, group.members)
    )
    node = {event_id: index for index, event_id in enumerate(events)}
    failures = defaultdict(list)
    for index, failure in enumerate(common, start=len(events)):
        for member in failure.members:
            failures[member].append(index)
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
    wiring = Wiring(len(node) + added + len(unknown))
    add_gate, add_root = wiring.gate, wiring.root

    for member, shared in failures.items():
        node[member] = add_gate(Operator.OR, [node[member], *shared])
    for event in study.events:
        if event.house is not None:
            node[event.id] = wiring.constant(event.house)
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
    initiating = [event.id for event in study.events if event.is_initiating]
    frequencies = frequencies_of(study)
    certain = wiring.constant(True)
    causes: dict[str, Causes] = {key: {key: certain} for key in initiating}
    for gate in (study.gate[key] for key in gates_bottom_up(study) if key not in node):
        if gate.id not in frequencies:
            node[gate.id] = add_gate(_OPERATORS[gate.type], [node[i] for i in gate.inputs], gate.min or 0)
        else:
            causes[gate.id] = causes_of(wiring, gate, causes, node)

    turn: dict[Turn, int] = {}
    for barrier in study.barriers:
        fails = unknown[barrier.id] if barrier.fails_when is None else node[barrier.fails_when]
        turn[barrier.id, "fails"] = fails
        turn[barrier.id, "works"] = add_gate(Operator.NOT, [fails])

    gate_roots, frequency_gates = {}, {}
    for key in gate_ids:
        if key in causes:
            frequency_gates[key] = [wiring.frequency_root(top, event) for event, top in causes[key].items()]
        gate_roots[key] = frequency_gates[key][0] if key in causes else add_root(node[key])
    barrier_roots = {key: add_root(index) for key, index in turn.items()}
    starts, barriers_given = {}, {}
    for scenario in study.scenarios:
        fixed, own = {node[key]: occurs for key, occurs in scenario.given.items()}, turn
        if fixed:
            own = {
                one: wiring.given(turn[one], fixed) for one in product(study.barriers_met(scenario), SIDES)
            }
            barriers_given[scenario.id] = {one: add_root(top) for one, top in own.items()}
        demands: Mapping[str | None, int | None] = {scenario.initiator: None}
        if scenario.initiator in study.gate:
            demands = {event: wiring.given(top, fixed) for event, top in causes[scenario.initiator].items()}
        starts[scenario.id] = [start_of(wiring, study, scenario, *demand, own) for demand in demands.items()]
    indicator_roots = {key: add_root(index) for key, index in indicators.items()}
    joined = {key: add_root(node[key]) for joint in joints for key in joint.events}
    return Structure(
        wiring.logic(),
        events,
        common,
        gate_roots,
        barrier_roots,
        {key: found[0].paths for key, found in starts.items()},
        {key: found[0].unwanted for key, found in starts.items()},
        starts,
        wiring.started,
        frequency_gates,
        barriers_given,
        chances,
        indicator_roots,
        joined,
        wiring.layers,
    )


def shared_events(study: Study, scenario: Scenario) -> dict[str, list[str]]:
    """The events that two barriers on one path rest on, or one and the initiator: each with its barriers.

    A barrier rests on every member of a common-cause group that it has one member of, and on the
    events that its nets take.
    """
    fellows = {member: group.members for group in study.common_causes for member in group.members}

    def events_under(top: str | None) -> Iterator[str]:
        nodes = study.nodes_under(top)
        simulated = [study.event[key] for key in nodes if study.nets and key in study.event]
        nodes += [one.id for event in simulated for one in lenders_of(study, event) if isinstance(one, Event)]
        for node in nodes:
            if node in study.event and study.event[node].house is None and node not in scenario.given:
                yield from fellows.get(node, (node,))

    resting: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for barrier_id in study.barriers_met(scenario):
        for event_id in events_under(study.barrier[barrier_id].fails_when):
            resting[event_id][barrier_id] = None
    starting = set(events_under(scenario.initiator)) if scenario.initiator in study.gate else ()
    on_a_path = {frozenset(barrier for barrier, _ in path.turns) for path in study.paths_of(scenario)}
    return {
        event_id: list(barriers)
        for event_id, barriers in sorted(resting.items())
        if event_id in starting
        or (len(barriers) > 1 and any(len(met.intersection(barriers)) > 1 for met in on_a_path))
    }
