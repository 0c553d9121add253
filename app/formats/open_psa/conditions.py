"""Given events and gates with a frequency, as plain gates that any tool can solve."""

from collections.abc import Iterator, Mapping
from xml.etree.ElementTree import Element

from app.document.bora.initiators import unstarted_inputs
from app.document.bora.scenarios import Scenario
from app.document.bora.trees import Gate, gate_lacks
from app.document.study import Study
from app.document.validation import flaw_in, frequencies_of, gates_bottom_up
from app.formats.open_psa.expressions import build
from app.formats.open_psa.names import Names
from app.language.messages import Message

# A name in the file, or a constant.
Node = str | bool

UNFINISHED = Message("This is unfinished, and Open-PSA holds only finished logic. Finish it, or export YAML.")


def formula_of(kind: str, names: list[str], least: int | None = None) -> Element:
    inputs = [build("event", name=name) for name in names]
    if len(inputs) == 1 and kind != "not":
        return inputs[0]
    if least in (1, len(inputs)):
        return build("or" if least == 1 else "and", *inputs)
    return build(kind, *inputs, **({"min": str(least)} if least else {}))


class Conditions:
    def __init__(self, study: Study, nodes: Names) -> None:
        self.definitions: list[Element] = []
        self.frequencies = frequencies_of(study)
        self._study, self._nodes = study, nodes
        self._order = {key: place for place, key in enumerate(gates_bottom_up(study))}
        self._copies: dict[tuple[str, tuple[Node, ...]], Node] = {}
        self._constants: dict[bool, str] = {}
        started = {node for scenario in study.scenarios for node in study.nodes_under(scenario.initiator)}
        for gate in (study.gate[key] for key in self.frequencies if key in study.gate):
            if gate_lacks(gate) or unstarted_inputs(gate, self.frequencies):
                raise flaw_in(gate, UNFINISHED)
            if gate.id not in started:
                raise flaw_in(
                    gate, Message("Open-PSA can hold a gate's frequency only at the start of a scenario.")
                )

    def starts(self, scenario: Scenario) -> Iterator[tuple[str, Node]]:
        """Each initiating event, with what else it takes for it to start the scenario."""
        top = str(scenario.initiator)
        if top not in self._study.gate:
            yield top, True
            return
        events = [
            key
            for key in self._study.nodes_under(top)
            if key in self.frequencies and key in self._study.event
        ]
        for event in events:
            yield event, self.given(top, {**scenario.given, **{other: other == event for other in events}})

    def can_be_set(self, scenario: Scenario) -> bool:
        """By `set-house-event`, which SCRAM 0.16 cannot carry through a k of n gate."""
        study = self._study
        if scenario.initiator in study.gate or any(study.event[key].house is None for key in scenario.given):
            return False
        tops = (study.barrier[key].fails_when for key in study.barriers_met(scenario))
        gates = (study.gate[key] for top in tops for key in study.nodes_under(top) if key in study.gate)
        return all(gate.min in (None, 1, len(gate.inputs)) for gate in gates)

    def given(self, top: str, fixed: Mapping[str, bool]) -> Node:
        """What those events do not reach keeps its name."""
        found: dict[str, Node] = dict(fixed)
        gates = filter(self._order.__contains__, self._study.nodes_under(top) if fixed else ())
        for key in sorted(gates, key=self._order.__getitem__):
            gate = self._study.gate[key]
            if not found.keys().isdisjoint(gate.inputs):
                inputs = tuple(found[one] if one in found else self._nodes[one] for one in gate.inputs)
                if (key, inputs) not in self._copies:
                    self._copies[key, inputs] = self._folded(gate, inputs)
                found[key] = self._copies[key, inputs]
        return found[top] if top in found else self._nodes[top]

    def reference(self, node: Node) -> Element:
        if isinstance(node, bool) and node not in self._constants:
            self._constants[node] = name = self._nodes.fresh("certain" if node else "impossible")
            self.definitions.append(
                build("define-house-event", build("constant", value=str(node).lower()), name=name)
            )
        return build("event", name=self._constants[node] if isinstance(node, bool) else node)

    def _folded(self, gate: Gate, inputs: tuple[Node, ...]) -> Node:
        names, occurred = [one for one in inputs if isinstance(one, str)], inputs.count(True)
        if gate.type in ("not", "xor"):
            is_inverted = (occurred % 2 == 1) != (gate.type == "not")
            if not names:
                return is_inverted
            formula = formula_of("not" if is_inverted else "xor", names)
        else:
            least = {"and": len(inputs), "or": 1}.get(gate.type, gate.min or 0) - occurred
            if not 0 < least <= len(names):
                return least <= 0
            formula = formula_of("atleast", names, least)
        self.definitions.append(build("define-gate", formula, name=(name := self._nodes.fresh(gate.id))))
        return name
