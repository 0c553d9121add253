"""From untrusted data to a study whose elements fit together."""

from collections import defaultdict
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from typing import Any

from app.document.bora.factors import Factor
from app.document.bora.initiators import frequency_nodes, misused_frequencies
from app.document.bora.scenarios import Barrier, Outcome, Scenario, check_paths, whole_paths
from app.document.bora.system import HazopRow, Task
from app.document.bora.trees import Event, Gate
from app.document.element import Element, Namespace, Reference
from app.document.fields import shortened, suggestion, unknown
from app.document.human.experience import DataSet
from app.document.human.missions import Mission
from app.document.kinds import KINDS, Kind, kind_of, subject_of
from app.document.measures import Measure
from app.document.nets.checks import check_net
from app.document.nets.structure import Net
from app.document.own_parameters import check_borrowed_times, check_not_hidden
from app.document.parameters import Parameter
from app.document.parsing import parse
from app.document.plans.expansion import expanded
from app.document.sources import FromNet
from app.document.study import MOST_ELEMENTS, Study, Versioned, kept_by_shape
from app.language.errors import FieldError, Flaw, InputError, refusal
from app.language.messages import Message

_NODE = Message("Event or gate")


def parse_study(data: object) -> Study:
    try:
        study = parse(Study, data)
    except InputError as error:
        raise InputError(*(_in_study(flaw, data) for flaw in error.flaws)) from None
    check_study(study)
    return study


def check_format(data: dict[str, Any]) -> None:
    parse(Versioned, {"format": data.get("format")})


def parse_element(kind: Kind, data: object) -> Element:
    try:
        return parse(kind.model, data)
    except InputError as error:
        raise InputError(*(_in_element(flaw, kind, data) for flaw in error.flaws)) from None


def _in_study(flaw: Flaw, data: Any) -> Flaw:
    match flaw.path:
        case (str(key), int(position), *rest) if key in KINDS:
            return _in_element(replace(flaw, path=tuple(rest)), KINDS[key], data[key][position], position)
    return flaw


def _in_element(flaw: Flaw, kind: Kind, data: object, position: int | None = None) -> Flaw:
    if isinstance(data, dict) and isinstance(stated := data.get("id"), str | int) and str(stated).strip():
        return replace(flaw, subject=kind.subject(shortened(stated)), element=shortened(stated))
    if position is None:
        return replace(flaw, subject=kind.noun)
    return replace(flaw, subject=Message("{kind} number {number}", kind=kind.noun, number=position + 1))


def flaw_in(element: Element, cause: Message, *path: str | int) -> InputError:
    return InputError(Flaw(cause, path, subject_of(element), element.id))


def has_same_shape(old: Element | None, new: Element) -> bool:
    """Whether `check_study` would see no difference between them."""

    def shape(element: Element | None) -> object:
        match element:
            case Event(source=source):
                own: object = (
                    element.is_initiating,
                    element.house is None,
                    source is None,
                    isinstance(source, FromNet) and source,
                )
            case Gate():
                own = element.type
            case Parameter():
                own = element.unit, type(element.value)
            case Outcome():
                own = element.then
            case Factor() | Barrier() | DataSet() | HazopRow() | Task():
                own = None
            case _:
                return object()
        return type(element), element.id, own, list(element.references())

    return shape(old) == shape(new)


@kept_by_shape
def check_study(study: Study) -> None:
    """Refuse duplicate ids, unknown ids, events in the wrong role, and cycles."""
    seen: dict[tuple[Namespace, str], Element] = {}
    for element in study.elements():
        key = (kind_of(element).namespace, element.id)
        if key in seen:
            raise duplicate_id(element, seen[key])
        seen[key] = element
    if len(seen) > MOST_ELEMENTS:
        raise refusal(Message("A study may have up to {limit} elements.", limit=MOST_ELEMENTS))
    owners: tuple[Mission | Net, ...] = (*study.missions, *study.nets)
    for owner in owners:
        try:
            check_not_hidden(owner)
        except FieldError as error:
            raise flaw_in(owner, error.message, *error.path) from None
    nodes = study.event.keys() | study.gate.keys()
    for element in study.elements():
        # Most references are gates' inputs, which need only exist.
        if not (isinstance(element, Gate) and nodes.issuperset(element.inputs)):
            for reference in element.references():
                check_reference(study, element, reference)
    _check_frequencies(study)
    _check_top_events(study)
    sources_in_order(study)
    _check_groups(study)
    _check_nets(study)


def _check_top_events(study: Study) -> None:
    tops = {one.id: [path.outcome for path in one.paths()] for one in study.outcomes if one.then}
    try:
        TopologicalSorter(tops).prepare()
    except CycleError as error:
        cause = Message("The top events form a cycle: {cycle}.", cycle=_round(cycle := error.args[1][::-1]))
        raise flaw_in(study.outcome[cycle[0]], cause, "then") from None
    starts: tuple[Outcome | Scenario, ...] = (*study.outcomes, *study.scenarios) if tops else ()
    for element in starts:
        try:
            check_paths(whole_paths(element.paths(), study.outcome))
        except FieldError as error:
            raise flaw_in(
                element, Message("With what follows its top event: {why}", why=error.message)
            ) from None


def _check_nets(study: Study) -> None:
    indicators = {}
    for net in study.nets:
        try:
            check_net(whole := expanded(net))
            check_borrowed_times(study, net)
        except FieldError as error:
            raise flaw_in(net, error.message, *error.path) from None
        except InputError as error:
            raise flaw_in(net, error.flaws[0].as_message()) from None
        indicators[net.id] = [indicator.id for indicator in whole.indicators]
    for event in study.events if indicators else ():
        if isinstance(source := event.source, FromNet) and source.indicator not in indicators[source.net]:
            hint = suggestion(source.indicator, indicators[source.net])
            cause = Message(
                "Net “{net}” has no indicator “{id}”.{hint}", net=source.net, id=source.indicator, hint=hint
            )
            raise flaw_in(event, cause, "probability", "indicator")


def _check_groups(study: Study) -> None:
    group_of: dict[str, str] = {}
    for group in study.common_causes:
        for position, member in enumerate(group.members):
            if member not in study.event or study.event[member].house is not None:
                raise flaw_in(group, Message("“{id}” is not a basic event.", id=member), "members", position)
            if (other := group_of.setdefault(member, group.id)) != group.id:
                cause = Message("“{id}” is already in group “{group}”.", id=member, group=other)
                raise flaw_in(group, cause, "members", position)


def duplicate_id(element: Element, holder: Element) -> InputError:
    return flaw_in(element, Message("This id is already taken by: {other}.", other=subject_of(holder)), "id")


def check_reference(study: Study, element: Element, reference: Reference) -> None:
    target = study.index.get((reference.namespace, reference.id))
    if target is None:
        nouns = [kind.noun for kind in KINDS.values() if kind.namespace == reference.namespace]
        known = [known_id for namespace, known_id in study.index if namespace == reference.namespace]
        noun = _NODE if reference.namespace == "node" else nouns[0]
        raise flaw_in(element, unknown(noun, reference.id, known), *reference.path)
    if isinstance(element, Net) and reference.namespace == "node" and not isinstance(target, Event):
        raise flaw_in(element, Message("“{id}” is not a basic event.", id=target.id), *reference.path)
    if reference.path[:1] == ("plan",) and isinstance(target, Event) and target.is_initiating:
        cause = Message("“{id}” has a frequency, and a failure on demand takes a probability.", id=target.id)
        raise flaw_in(element, cause, *reference.path)
    if reference.namespace != "node" or isinstance(element, Measure | Net | Gate):
        return
    if isinstance(element, Scenario) and reference.is_key:
        if not isinstance(target, Event) or target.is_initiating or target.id == element.initiator:
            cause = Message(
                "“{id}” cannot be given: that takes a basic event or a house event.", id=target.id
            )
            raise flaw_in(element, cause, *reference.path)
    elif isinstance(element, Scenario):
        if not isinstance(target, Event) or target.is_initiating:
            return
        if target.source is not None:
            raise flaw_in(element, _cannot_start(target.id), *reference.path)
        if not all(
            isinstance(user, Measure | Net) or (isinstance(user, Scenario) and target.id not in user.given)
            for user in study.users_of(target)
        ):
            cause = Message("“{id}” is in a fault tree, so it cannot also start a scenario.", id=target.id)
            raise flaw_in(element, cause, *reference.path)
    elif isinstance(target, Event) and target.is_initiating:
        raise flaw_in(element, _not_a_probability(target.id), *reference.path)


def _cannot_start(node: str) -> Message:
    return Message(
        "“{id}” cannot start a scenario: that takes an event with a frequency, or a gate above one.", id=node
    )


def _not_a_probability(event: str) -> Message:
    return Message("“{id}” is an initiating event, and a barrier's fault tree takes probabilities.", id=event)


@kept_by_shape
def frequencies_of(study: Study) -> dict[str, str]:
    """The events and gates whose figure is a frequency, each with an initiating event that it rests on."""
    return frequency_nodes(study.events, [study.gate[key] for key in gates_bottom_up(study)])


def _check_frequencies(study: Study) -> None:
    frequencies = frequencies_of(study)
    for barrier in study.barriers:
        if event := frequencies.get(barrier.fails_when or ""):
            under = (study.gate[key] for key in study.nodes_under(barrier.fails_when) if key in study.gate)
            gate = next(one for one in under if event in one.inputs)
            raise flaw_in(gate, _not_a_probability(event), "inputs", gate.inputs.index(event))
    for gate in (study.gate[key] for key in frequencies if key in study.gate):
        for place, cause in misused_frequencies(gate, frequencies):
            raise flaw_in(gate, cause, "inputs", place)
    for scenario in study.scenarios:
        if scenario.initiator in study.gate and scenario.initiator not in frequencies:
            raise flaw_in(scenario, _cannot_start(scenario.initiator), "initiator")


@kept_by_shape
def gates_bottom_up(study: Study) -> list[str]:
    """The gates' ids, each after its inputs."""
    gates, above = study.gate, defaultdict(list)
    waiting = dict.fromkeys(gates, 0)
    for key, gate in gates.items():
        for node in gate.inputs:
            if node in gates:
                above[node].append(key)
                waiting[key] += 1
    order = [key for key, count in waiting.items() if not count]
    for node in order:
        for key in above.get(node, ()):
            waiting[key] -= 1
            if not waiting[key]:
                order.append(key)
    try:
        if len(order) < len(gates):
            TopologicalSorter(
                {key: [one for one in gate.inputs if one in gates] for key, gate in gates.items()}
            ).prepare()
    except CycleError as error:
        cycle = error.args[1][::-1]
        cause = Message("The gates form a cycle: {cycle}.", cycle=_round(cycle))
        raise flaw_in(study.gate[cycle[0]], cause, "inputs") from None
    return order


def sources_in_order(study: Study) -> list[Element]:
    """The elements that lend their number to others, each after those that it rests on."""
    below: dict[tuple[Namespace, str], list[tuple[Namespace, str]]] = {}
    pending: list[Element] = [*study.nets, *study.missions, *study.parameters, *study.experience]
    while pending:
        element = pending.pop()
        if (key := (kind_of(element).namespace, element.id)) not in below:
            below[key] = [
                (named.namespace, named.id) for named in element.references() if named.namespace != "factor"
            ]
            pending += [study.index[named] for named in below[key]]
    try:
        return [study.index[key] for key in TopologicalSorter(below).static_order()]
    except CycleError as error:
        cycle = error.args[1][::-1]
        cause = Message(
            "Its source is circular: {cycle}.", cycle=_round([element_id for _, element_id in cycle])
        )
        raise flaw_in(study.index[cycle[0]], cause) from None


def _round(cycle: list[str]) -> str:
    return " → ".join(cycle if len(cycle) <= 12 else [*cycle[:6], "…", *cycle[-5:]])
