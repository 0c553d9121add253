"""The study document: the file format, the API's shape and the only input of a calculation."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, wraps
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BeforeValidator, Field, model_validator

from app.document.bora.common_causes import CommonCauseGroup
from app.document.bora.factors import Factor
from app.document.bora.scenarios import SAFE, Barrier, Outcome, Path, Scenario, whole_paths
from app.document.bora.system import HazopRow, Task
from app.document.bora.trees import Event, Gate
from app.document.canonical import Written, canonical
from app.document.element import Element, Namespace
from app.document.fields import FilledLine, Line, Part, Positive, Text, shortened
from app.document.human.experience import DataSet
from app.document.human.missions import Mission
from app.document.kinds import KINDS, Kind, kind_of
from app.document.measures import Measure
from app.document.nets.structure import Net
from app.document.parameters import Parameter
from app.language.errors import FieldError
from app.language.folding import folded
from app.language.messages import Message

FORMAT = 1
MOST_ELEMENTS = 50_000
MOST_TAGS = 30

E = TypeVar("E", bound=Element)
T = TypeVar("T")


def kept_by_shape(find: Callable[["Study"], T]) -> Callable[["Study"], T]:
    """For what follows from the ids and their links, and so outlasts a change of numbers or words."""

    @wraps(find)
    def kept(study: "Study") -> T:
        if find.__qualname__ not in study.shape:
            study.shape[find.__qualname__] = find(study)
        found: T = study.shape[find.__qualname__]
        return found

    return kept


@kept_by_shape
def _users(study: "Study") -> dict[Namespace, dict[str, list[tuple[Namespace, str]]]]:
    users: dict[Namespace, Any] = {kind.namespace: defaultdict(list) for kind in KINDS.values()}
    nodes = users["node"]
    for user, element in study.index.items():
        if type(element) is Gate:
            # Most references are these, and this way is several times quicker.
            for node in element.inputs:
                nodes[node].append(user)
        else:
            for namespace, key in element.referred_to():
                users[namespace][key].append(user)
    return users


def _by_id(elements: Iterable[E]) -> dict[str, E]:
    return {element.id: element for element in elements}


def split_tags(typed: Any) -> Any:
    """From a list, or a text with commas. Of those that differ only in case or accents, the first stays."""
    listed = [typed] if isinstance(typed, str | int) else typed
    if not isinstance(listed, list | tuple) or not all(type(item) in (str, int) for item in listed):
        return typed
    tags: dict[str, str] = {}
    for tag in re.split("[,;\n]", ",".join(map(str, listed))):
        if tag.strip():
            tags.setdefault(folded(tag), " ".join(tag.split()))
    if len(tags) > MOST_TAGS:
        raise FieldError(Message("A study may have up to {limit} keywords.", limit=MOST_TAGS))
    return list(tags.values())


Tags = Annotated[tuple[Line, ...], BeforeValidator(split_tags)]


class Header(Part):
    """What a study says of itself."""

    title: FilledLine
    description: Text = ""
    site: Line = Field("", description="The plant, line or vessel.")
    tags: Tags = Field((), description="Keywords by which to find the study.")
    mission_time: Positive | None = Field(None, description="In hours; 8760 if left out.")


class Versioned(Part):
    format: Annotated[Literal[1], BeforeValidator(lambda _: FORMAT)]

    @model_validator(mode="wrap")
    @classmethod
    def _readable(cls, data: Any, validate: Any) -> Any:
        # First of all, since a newer format's other keys would only mislead.
        if isinstance(data, dict):
            _check_format(data.get("format"))
            _check_lists(data)
        return validate(data)


def _check_format(stated: object) -> None:
    if stated is None:
        raise FieldError(Message("This is required. A study file starts with “format: 1”."), "format")
    if str(stated).strip().removesuffix(".0") != str(FORMAT):
        cause = Message(
            "This Parapet reads format {known}, not “{stated}”. A newer format needs a newer Parapet.",
            known=FORMAT,
            stated=shortened(stated),
        )
        raise FieldError(cause, "format")


def _check_lists(data: dict[str, Any]) -> None:
    if sum(len(data[key]) for key in KINDS if isinstance(data.get(key), list | tuple)) > MOST_ELEMENTS:
        raise FieldError(Message("A study may have up to {limit} elements.", limit=MOST_ELEMENTS))


class Study(Header, Versioned):
    """Frequencies are per year, times in hours, rates per hour."""

    tasks: tuple[Task, ...] = ()
    hazop: tuple[HazopRow, ...] = ()
    factors: tuple[Factor, ...] = ()
    parameters: tuple[Parameter, ...] = ()
    experience: tuple[DataSet, ...] = ()
    missions: tuple[Mission, ...] = ()
    nets: tuple[Net, ...] = ()
    events: tuple[Event, ...] = ()
    common_causes: tuple[CommonCauseGroup, ...] = ()
    gates: tuple[Gate, ...] = ()
    barriers: tuple[Barrier, ...] = ()
    outcomes: tuple[Outcome, ...] = ()
    scenarios: tuple[Scenario, ...] = ()
    measures: tuple[Measure, ...] = ()

    def replacing(self, **fields: Any) -> "Study":
        # Not `model_copy`, which would carry the cached look-ups over.
        new = self.model_construct(**{name: getattr(self, name) for name in type(self).model_fields} | fields)
        if written := vars(self).get("written") or vars(self).get("_written_earlier"):
            vars(new)["_written_earlier"] = written
        return new

    def swapping(self, pairs: Iterable[tuple[Element, Element]], *, keeps_shape: bool = False) -> "Study":
        """Each new element in the place of an old one."""
        lists: defaultdict[str, dict[str, Element]] = defaultdict(dict)
        for old, element in pairs:
            lists[kind_of(old).key][old.id] = element
        new = self.replacing(
            **{key: tuple([own.get(one.id, one) for one in getattr(self, key)]) for key, own in lists.items()}
        )
        if keeps_shape:
            swapped = {
                (KINDS[key].namespace, tag): one for key, own in lists.items() for tag, one in own.items()
            }
            vars(new).update(shape=self.shape, index=self.index | swapped)
        return new

    @cached_property
    def shape(self) -> dict[str, Any]:
        """What `kept_by_shape` has found."""
        return {}

    def of_kind(self, kind: Kind) -> tuple[Element, ...]:
        elements: tuple[Element, ...] = getattr(self, kind.key)
        return elements

    def elements(self) -> Iterator[Element]:
        for kind in KINDS.values():
            yield from self.of_kind(kind)

    @cached_property
    def index(self) -> dict[tuple[Namespace, str], Element]:
        return {(kind.namespace, item.id): item for kind in KINDS.values() for item in self.of_kind(kind)}

    def find(self, kind: Kind, element_id: str) -> Element | None:
        element = self.index.get((kind.namespace, element_id))
        return element if isinstance(element, kind.model) else None

    @cached_property
    def factor(self) -> dict[str, Factor]:
        return _by_id(self.factors)

    @cached_property
    def event(self) -> dict[str, Event]:
        return _by_id(self.events)

    @cached_property
    def gate(self) -> dict[str, Gate]:
        return _by_id(self.gates)

    @cached_property
    def barrier(self) -> dict[str, Barrier]:
        return _by_id(self.barriers)

    @cached_property
    def outcome(self) -> dict[str, Outcome]:
        return _by_id(self.outcomes)

    @cached_property
    def scenario(self) -> dict[str, Scenario]:
        return _by_id(self.scenarios)

    @cached_property
    def parameter(self) -> dict[str, Parameter]:
        return _by_id(self.parameters)

    @cached_property
    def data_set(self) -> dict[str, DataSet]:
        return _by_id(self.experience)

    @cached_property
    def mission(self) -> dict[str, Mission]:
        return _by_id(self.missions)

    @cached_property
    def net(self) -> dict[str, Net]:
        return _by_id(self.nets)

    @cached_property
    def measure(self) -> dict[str, Measure]:
        return _by_id(self.measures)

    def users_of(self, element: Element) -> list[Element]:
        """The elements that name this one."""
        return [self.index[key] for key in _users(self)[kind_of(element).namespace].get(element.id, ())]

    def node(self, key: str) -> Event | Gate:
        return self.gate.get(key) or self.event[key]

    def free_gates(self) -> list[Gate]:
        """The tops of trees that are no barrier's."""
        return [
            gate for gate in self.gates if not any(isinstance(u, Gate | Barrier) for u in self.users_of(gate))
        ]

    @cached_property
    def frequency_gates(self) -> frozenset[str]:
        """Those above an initiating event, whose figure is per year."""
        initiating = {event.id for event in self.events if event.is_initiating}
        if all(initiating.isdisjoint(gate.inputs) for gate in self.gates):
            return frozenset()
        return frozenset(self._nodes_above(initiating) - initiating)

    def _nodes_above(self, nodes: Iterable[str]) -> set[str]:
        """With themselves."""
        found = set(pending := list(nodes))
        for node in pending:
            above = {user.id for user in self.users_of(self.node(node)) if isinstance(user, Gate)} - found
            found |= above
            pending += above
        return found

    def events_in(self, scenario: Scenario) -> list[Event]:
        """The basic and house events of its barriers' and its initiator's trees."""
        tops = (scenario.initiator, *(self.barrier[key].fails_when for key in self.barriers_met(scenario)))
        nodes = dict.fromkeys(node for top in tops for node in self.nodes_under(top))
        events = (self.event[node] for node in nodes if node in self.event and node != scenario.initiator)
        return [event for event in events if not event.is_initiating]

    def scenarios_started_by(self, node: str) -> list[Scenario]:
        """By itself, or through a gate."""
        above = self._nodes_above([node])
        return [scenario for scenario in self.scenarios if scenario.initiator in above]

    def free_barriers(self) -> list[Barrier]:
        """Those that nothing but the HAZOP names."""
        return [one for one in self.barriers if all(isinstance(u, HazopRow) for u in self.users_of(one))]

    def nodes_under(self, top: str | None) -> list[str]:
        """`top` and every gate and event below it, once each, depth first."""
        seen: dict[str, None] = {}
        pending = [] if top is None else [top]
        while pending:
            if (node := pending.pop()) not in seen:
                seen[node] = None
                if node in self.gate:
                    pending.extend(reversed(self.gate[node].inputs))
        return list(seen)

    def paths_of(self, scenario: Scenario) -> list[Path]:
        """To their ends, through any top events."""
        return list(whole_paths(scenario.paths(), self.outcome))

    def barriers_met(self, scenario: Scenario) -> list[str]:
        return list(dict.fromkeys(barrier for path in self.paths_of(scenario) for barrier, _ in path.turns))

    def scenarios_through(self, element: Barrier | Outcome) -> list[Scenario]:
        """Those that meet it, in their own diagram or after a top event."""
        found: dict[str, Scenario] = {}
        tops, seen = [element], set()
        for top in tops:
            for user in self.users_of(top):
                if isinstance(user, Scenario):
                    found[user.id] = user
                elif isinstance(user, Outcome) and user.id not in seen:
                    seen.add(user.id)
                    tops.append(user)
        return list(found.values())

    def is_top_event(self, outcome_id: str) -> bool:
        return outcome_id in self.outcome and self.outcome[outcome_id].then is not None

    def counts_in_totals(self, outcome_id: str) -> bool:
        """A top event does not, since what follows it does."""
        return self.is_unwanted(outcome_id) and not self.is_top_event(outcome_id)

    def is_unwanted(self, outcome_id: str) -> bool:
        declared = self.outcome.get(outcome_id)
        return declared.severity != "none" if declared else outcome_id != SAFE

    @cached_property
    def written(self) -> dict[str, Written]:
        if earlier := vars(self).pop("_written_earlier", None):
            return {key: earlier[key].after(getattr(self, key)) for key in KINDS}
        data = self.data()
        return {key: Written.of(getattr(self, key), data.get(key, ())) for key in KINDS}

    @cached_property
    def hash(self) -> str:
        if vars(self).keys() & {"written", "_written_earlier"}:
            header = self.model_dump(mode="json", exclude_defaults=True, exclude=set(KINDS))
            text = canonical(header, {key: own.texts for key, own in self.written.items()})
        else:
            text = canonical(self.data(), {})
        return hashlib.sha256(text.encode()).hexdigest()
