"""A study as one Open-PSA file."""

import math
from collections import defaultdict
from collections.abc import Iterator
from xml.etree.ElementTree import Comment, Element, indent, tostring

from app.calculation.bora.events import revise_events
from app.calculation.completeness import marked_missions, resting_on
from app.calculation.model.quantities import Values
from app.calculation.nets.joints import joints_of
from app.calculation.result import Case
from app.document.bora.common_causes import CommonCauseGroup
from app.document.bora.scenarios import Barrier, Scenario, Step
from app.document.bora.trees import Event, Gate, gate_lacks
from app.document.element import Element as StudyElement
from app.document.expressions import has_draws, written
from app.document.sources import Assumed, TestedComponent
from app.document.study import FORMAT, Study
from app.document.validation import flaw_in
from app.formats.open_psa import sources
from app.formats.open_psa.conditions import UNFINISHED, Conditions, Node, formula_of
from app.formats.open_psa.definitions import MARK
from app.formats.open_psa.expressions import build, write_expression
from app.formats.open_psa.names import Names, define, heading
from app.formats.open_psa.nets import as_gates
from app.language.errors import FieldError
from app.language.messages import Message
from app.methods.bora.common_causes import divide, failing_sets, fractions
from app.methods.expressions import Constant, Expression

_MODELS = {"beta": "beta-factor", "mgl": "MGL", "alpha": "alpha-factor"}
_MEANS = (
    " Tested parts are given as their means. Other tools multiply these, and so give less than Parapet's"
    " average over time for parts that are tested together. "
)
_TOP_EVENTS = " Each event tree runs on through its top events, which are not sequences of their own. "


def write_open_psa(study: Study, case: Case, values: Values) -> str:
    _refuse_incomplete(study, values)
    _refuse_fully_tested(study)
    root = _Writer(study, case, values).root()
    if any(one.get("name", "").endswith("-curve") for one in root.iter("attribute")):
        root.insert(0, Comment(_MEANS))
    if any(outcome.then for outcome in study.outcomes):
        root.insert(0, Comment(_TOP_EVENTS))
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _refuse_incomplete(study: Study, values: Values) -> None:
    """The format has no way to say that a number is only a part of the sum."""
    missions = marked_missions(study, values)
    for mission in study.missions:
        if missions[mission.id].incomplete and any(
            isinstance(one, Event) for one in resting_on(study, mission)
        ):
            raise flaw_in(mission, UNFINISHED)


def _refuse_fully_tested(study: Study) -> None:
    for event in study.events:
        if isinstance(event.source, TestedComponent) and not event.source.is_simple:
            cause = Message(
                "Open-PSA cannot hold this part's repair time, test coverage or partial tests. Export YAML."
            )
            raise flaw_in(event, cause)


class _Writer:
    def __init__(self, study: Study, case: Case, values: Values) -> None:
        self.study = study
        self.values = values
        results = revise_events(study, self.values)
        self.wanted = {event_id: result.of(case) for event_id, result in results.items()}
        self.exported = {
            event.id: sources.of_event(event, results[event.id].generic, self.wanted[event.id], self.values)
            for event in study.events
        }
        self.case = case
        self.nodes = Names([*study.event, *study.gate])
        self.parameters = Names(study.parameter)
        self.scenarios = Names(study.scenario)
        self.groups = Names(group.id for group in study.common_causes)
        self.sequences = Names()
        self.conditions = Conditions(study, self.nodes)
        # No basic event can hold a frequency above 1.
        self.frequencies = {
            event.id: self.parameters.fresh(event.id)
            for event in study.events
            if (self.wanted[event.id] or 0) > 1
        }

    def root(self) -> Element:
        study = self.study
        marks = {
            f"{MARK}format": str(FORMAT),
            f"{MARK}case": self.case,
            f"{MARK}note": study.description,
            f"{MARK}mission-time": str(study.mission_time or ""),
        }
        members = {member for group in study.common_causes for member in group.members}
        logic = [*self._gates(), *(part for group in study.common_causes for part in self._group(group))]
        for joint in joints_of(study, self.values.nets):
            logic += as_gates(joint, study, self.values.chances_in(joint.net, self.case), self.nodes)
            members.update(joint.events)
            for scenario in study.scenarios:
                for event in filter(scenario.given.__contains__, joint.table.events):
                    cause = Message(
                        "“{id}” is given, and a net shares it. Open-PSA cannot hold that.", id=event
                    )
                    raise flaw_in(scenario, cause)
        trees = [part for scenario in study.scenarios for part in self._scenario(scenario)]
        data = [
            *self._parameters(),
            *(self._event(event) for event in study.events if event.id not in members),
        ]
        return build(
            "opsa-mef",
            *heading(study.title, marks),
            *trees,
            build("define-fault-tree", *logic, *self.conditions.definitions, name="study"),
            build("model-data", *data),
        )

    def _reference(self, node: str) -> Element:
        return build("event", name=self.nodes[node])

    def _expression(self, expression: Expression | None, user: StudyElement) -> Element:
        if expression is None:
            raise flaw_in(user, Message("This has no value yet, and Open-PSA needs one."))
        try:
            return write_expression(expression, self.parameters.__getitem__)
        except FieldError as error:
            raise flaw_in(user, error.message) from None

    def _parameters(self) -> Iterator[Element]:
        for parameter in self.study.parameters:
            exported = sources.of_parameter(parameter, self.values)
            body = self._expression(exported.expression, parameter)
            attributes = exported.attributes | {f"{MARK}unit": parameter.unit}
            yield define("parameter", self.parameters[parameter.id], parameter, body, attributes=attributes)

    def _event(self, event: Event) -> Element:
        if event.house is not None:
            state = build("constant", value=str(event.house).lower())
            return define("house-event", self.nodes[event.id], event, state)
        exported = self.exported[event.id]
        body = [self._expression(exported.expression, event)] if exported.expression else []
        attributes = exported.attributes | {f"{MARK}initiating": event.id if event.is_initiating else ""}
        if isinstance(event.frequency, Assumed) and event.site_value is None:
            attributes[f"{MARK}assumed"] = repr(self.wanted[event.id])
        if name := self.frequencies.get(event.id):
            return define("parameter", name, event, *body, attributes=attributes | {f"{MARK}id": ""})
        return define("basic-event", self.nodes[event.id], event, *body, attributes=attributes)

    def _gates(self) -> Iterator[Element]:
        """Each barrier is a gate that no other uses, so that every tool gives its probability."""
        free = set(self.study.gate).difference(node for gate in self.study.gates for node in gate.inputs)
        tops: defaultdict[str, list[Barrier]] = defaultdict(list)
        for barrier in self.study.barriers:
            if barrier.fails_when is None:
                raise flaw_in(barrier, UNFINISHED)
            tops[barrier.fails_when].append(barrier)
        own = {top: barriers[0] for top, barriers in tops.items() if top in free and len(barriers) == 1}
        for gate in (gate for gate in self.study.gates if gate.id not in self.conditions.frequencies):
            marks = _barrier_marks(own[gate.id]) if gate.id in own else {}
            yield define("gate", self.nodes[gate.id], gate, self._formula(gate), attributes=marks)
        for top, barriers in tops.items():
            for barrier in barriers if top not in own else ():
                described = heading(barrier.name, _barrier_marks(barrier) | {f"{MARK}stand-in": "true"})
                yield build(
                    "define-gate", *described, self._reference(top), name=self.nodes.fresh(barrier.id)
                )

    def _formula(self, gate: Gate) -> Element:
        if gate_lacks(gate):
            raise flaw_in(gate, UNFINISHED)
        return formula_of(gate.type, [self.nodes[node] for node in gate.inputs], gate.min)

    def _group(self, group: CommonCauseGroup) -> Iterator[Element]:
        first, *others = (self.exported[member] for member in group.members)
        in_time = {f"{MARK}curve", f"{MARK}mean"}
        alike = all(
            one.expression == first.expression and in_time.issuperset(one.attributes)
            for one in (first, *others)
        )
        if not alike or group.staggered or first.expression is None or has_draws(written(first.expression)):
            yield from self._spelt_out(group)
            return
        marks: dict[str, str] = {}
        for position, member in enumerate(self.study.event[member] for member in group.members):
            own = {
                "id": member.id * (member.id != self.nodes[member.id]),
                "name": member.name,
                "remark": member.note,
                **{key.removeprefix(MARK): text for key, text in self.exported[member.id].attributes.items()},
            }
            marks |= {f"{MARK}member-{position + 1}-{key}": text for key, text in own.items()}
        lowest = len(group.members) - len(group.factors) + 1
        factors = (
            build("factor", self._expression(sources.of_source(factor, self.values), group), level=str(level))
            for level, factor in enumerate(group.factors, start=lowest)
        )
        definition = define(
            "CCF-group",
            self.groups[group.id],
            group,
            build("members", *(build("basic-event", name=self.nodes[member]) for member in group.members)),
            build("distribution", self._expression(first.expression, group)),
            build("factors", *factors),
            attributes=marks,
        )
        definition.set("model", _MODELS[group.model])
        yield definition

    def _spelt_out(self, group: CommonCauseGroup) -> Iterator[Element]:
        """The format's groups have one distribution. Any other becomes gates over the causes, as numbers."""
        factors = [self.values.share(factor) for factor in group.factors]
        shares = fractions(group.model, len(group.members), factors, staggered=group.staggered)
        causes = defaultdict(list)
        totals = {
            member: math.nan if (total := self.wanted[member]) is None else total for member in group.members
        }
        sets = failing_sets(group.model, group.members)
        alone, common = divide(totals, sets, shares)
        for failing, value in zip(
            [*((one,) for one in totals), *sets], map(float, alone + common), strict=True
        ):
            name = self.nodes.fresh(" ".join((group.id, *failing)))
            yield build(
                "define-basic-event",
                self._expression(Constant(value) if value >= 0 else None, group),
                name=name,
            )
            for member in failing:
                causes[member].append(build("basic-event", name=name))
        for member in group.members:
            yield define("gate", self.nodes[member], self.study.event[member], build("or", *causes[member]))

    def _scenario(self, scenario: Scenario) -> Iterator[Element]:
        """A tree for each initiating event, since the format would take their union and not their sum."""
        if scenario.initiator is None or not all(path.outcome for path in self.study.paths_of(scenario)):
            raise flaw_in(scenario, UNFINISHED)
        starts = list(self.conditions.starts(scenario))
        for event, enabler in starts:
            if self.wanted[event] is None:
                raise flaw_in(scenario, UNFINISHED)
            if len(starts) == 1:
                yield from self._tree(scenario, self.scenarios[scenario.id], event, enabler)
            else:
                name = self.scenarios.fresh(f"{scenario.id} {event}")
                yield from self._tree(scenario.model_copy(update={"id": name}), name, event, enabler)

    def _tree(self, scenario: Scenario, name: str, event: str, enabler: Node) -> Iterator[Element]:
        paths, conditions = self.study.paths_of(scenario), self.conditions
        outcomes = [str(path.outcome) for path in paths]
        is_set = bool(scenario.given) and conditions.can_be_set(scenario)
        tops = {
            key: conditions.given(str(self.study.barrier[key].fails_when), {} if is_set else scenario.given)
            for key in self.study.barriers_met(scenario)
        }
        # Forks must follow the order of the functional events, so a barrier is one for each depth it has.
        places = sorted({(depth, turn[0]) for path in paths for depth, turn in enumerate(path.turns)})
        local = Names()
        functions = {place: local.fresh(place[1]) for place in places}
        # Some tools want the names of sequences to differ across trees.
        ends = {
            outcome: self.sequences.fresh(f"{scenario.id} {outcome}") for outcome in dict.fromkeys(outcomes)
        }

        def branch(step: Step | str | None, depth: int) -> Element:
            if isinstance(step, str) and self.study.is_top_event(step):
                step = self.study.outcome[step].then
            if not isinstance(step, Step):
                return build("sequence", name=ends[str(step)])
            fails = conditions.reference(tops[step.barrier])
            return build(
                "fork",
                build(
                    "path",
                    build("collect-formula", build("not", fails)),
                    branch(step.works, depth + 1),
                    state="works",
                ),
                build("path", build("collect-formula", fails), branch(step.fails, depth + 1), state="fails"),
                functional_event=functions[depth, step.barrier],
            )

        first = [
            build("set-house-event", build("constant", value=str(occurs).lower()), name=self.nodes[key])
            for key, occurs in scenario.given.items()
            if is_set
        ]
        if event in self.frequencies:
            first.append(build("collect-expression", build("parameter", name=self.frequencies[event])))
        else:
            first.append(build("collect-formula", self._reference(event)))
        if enabler is not True:
            first.append(build("collect-formula", conditions.reference(enabler)))
        start = define("initiating-event", name, scenario)
        start.set("event-tree", name)
        yield start
        yield build(
            "define-event-tree",
            *(
                define("functional-event", own, self.study.barrier[place[1]])
                for place, own in functions.items()
            ),
            *(self._sequence(outcome, own) for outcome, own in ends.items()),
            build("initial-state", *first, branch(scenario.tree(), 0)),
            name=name,
        )

    def _sequence(self, outcome_id: str, name: str) -> Element:
        if (outcome := self.study.outcome.get(outcome_id)) is None:
            return define("sequence", name, StudyElement(id=outcome_id))
        marks = {"severity": outcome.severity, "tolerable_frequency": outcome.tolerable_frequency}
        return define(
            "sequence", name, outcome, attributes={MARK + key: str(v or "") for key, v in marks.items()}
        )


def _barrier_marks(barrier: Barrier) -> dict[str, str]:
    return {
        f"{MARK}barrier": barrier.id,
        f"{MARK}barrier-name": barrier.name,
        f"{MARK}barrier-note": barrier.note,
        f"{MARK}barrier-condition": "true" if barrier.condition else "",
    }
