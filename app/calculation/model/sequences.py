"""A scenario's paths as logic: for each initiating event, with the events that the scenario gives."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from app.document.bora.scenarios import SAFE, Scenario, Side
from app.document.bora.trees import Gate as StudyGate
from app.document.study import Study
from app.methods.faulttree.logic import Gate, Logic, Operator

Turn = tuple[str, Side]
# By initiating event, the node on which it leads to something. None stands for one that is missing.
Causes = dict[str | None, int]
# By barrier and outcome with a criterion, the paths through it: as they are, if it failed, if it worked.
Layers = dict[tuple[str, str], tuple[list[int], list[int], list[int]]]


class Wiring:
    """A logic under construction."""

    def __init__(self, events: int) -> None:
        self._events = events
        self._gates: list[Gate] = []
        self._roots: list[int] = []
        self._copies: dict[frozenset[tuple[int, bool]], dict[int, int]] = {}
        # For each root that a frequency multiplies, its initiating event.
        self.started: dict[int, str | None] = {}
        self.layers: Layers = {}

    def gate(self, operator: Operator, inputs: Iterable[int], minimum: int = 0) -> int:
        self._gates.append(Gate(operator, tuple(inputs), minimum))
        return self._events + len(self._gates) - 1

    def constant(self, value: bool) -> int:
        return self.gate(Operator.AND if value else Operator.OR, ())

    def root(self, node: int) -> int:
        self._roots.append(node)
        return len(self._roots) - 1

    def frequency_root(self, node: int, event: str | None) -> int:
        self.started[root := self.root(node)] = event
        return root

    def given(self, top: int, fixed: Mapping[int, bool]) -> int:
        """The node as it is once those below it are true or false. What they do not reach is shared."""
        if not fixed:
            return top
        if (key := frozenset(fixed.items())) not in self._copies:
            self._copies[key] = {node: self.constant(value) for node, value in fixed.items()}
        copies, pending = self._copies[key], [top]
        while pending:
            if (node := pending[-1]) in copies or node < self._events:
                copies.setdefault(pending.pop(), node)
                continue
            gate = self._gates[node - self._events]
            if missing := [one for one in gate.inputs if one not in copies]:
                pending += missing
                continue
            inputs = tuple(copies[one] for one in gate.inputs)
            copies[node] = node if inputs == gate.inputs else self.gate(gate.operator, inputs, gate.minimum)
        return copies[top]

    def logic(self) -> Logic:
        return Logic(self._events, tuple(self._gates), tuple(self._roots))


@dataclass(frozen=True, slots=True)
class Start:
    """What one initiating event leads to in a scenario, as positions among the logic's roots."""

    event: str | None
    # That it starts the scenario at all, which takes more than itself if the initiator is a gate.
    demand: int | None
    paths: list[int]
    unwanted: int
    ends: dict[str, int]


def causes_of(
    wiring: Wiring, gate: StudyGate, causes: Mapping[str, Causes], node: Mapping[str, int]
) -> Causes:
    """Of a gate with a frequency. No two initiating events occur at once, so their shares add up."""
    if gate.type == "and":
        (own,) = (causes[key] for key in gate.inputs if key in causes)
        enablers = [node[key] for key in gate.inputs if key not in causes]
        return {event: wiring.gate(Operator.AND, [top, *enablers]) for event, top in own.items()}
    ways: defaultdict[str | None, list[int]] = defaultdict(list)
    for key in gate.inputs:
        for event, top in (causes[key] if key in causes else {None: node[key]}).items():
            ways[event].append(top)
    return {event: wiring.gate(Operator.OR, tops) for event, tops in ways.items()}


def start_of(
    wiring: Wiring,
    study: Study,
    scenario: Scenario,
    event: str | None,
    demand: int | None,
    turn: Mapping[Turn, int],
) -> Start:
    reaching: defaultdict[str | None, list[int]] = defaultdict(list)
    judged: dict[tuple[str, tuple[Turn, ...]], list[int]] = {}
    first, paths = [] if demand is None else [demand], []
    for path in study.paths_of(scenario):
        end = wiring.gate(Operator.AND, [*first, *map(turn.__getitem__, path.turns)])
        paths.append(root := wiring.frequency_root(end, event))
        for place, key in enumerate(path.reached):
            reaching[key].append(end)
            if key in study.outcome and study.outcome[key].tolerable_frequency is not None:
                met = path.turns[: path.passed[place][1]] if place < len(path.passed) else path.turns
                judged.setdefault((key, met), []).append(root)
    for (key, met), roots in judged.items():
        for barrier, side in (one for one in met if not study.barrier[one[0]].condition):
            others = wiring.gate(Operator.AND, [*first, *(turn[one] for one in met if one[0] != barrier)])
            now, failed, working = wiring.layers.setdefault((barrier, key), ([], [], []))
            now += roots
            (failed if side == "fails" else working).append(wiring.frequency_root(others, event))
    # The safe state is only ever summed from its paths, which spares the diagram their union.
    ends = {key: wiring.gate(Operator.OR, tops) for key, tops in reaching.items() if key and key != SAFE}
    end_roots = {key: wiring.frequency_root(end, event) for key, end in ends.items()}
    unwanted = wiring.gate(Operator.OR, [end for key, end in ends.items() if study.counts_in_totals(key)])
    whole = wiring.frequency_root(unwanted, event)
    return Start(
        event, None if demand is None else wiring.frequency_root(demand, event), paths, whole, end_roots
    )
