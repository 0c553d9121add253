"""Dependences between events that the logic does not hold, and so leaves out of the figures."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from app.calculation.cases import Cases
from app.calculation.model.lenders import lenders_of
from app.calculation.model.model import Model
from app.document.bora.trees import Event
from app.document.element import Element
from app.document.human.missions import Mission
from app.document.nets.structure import Net
from app.document.sources import FromEvent, FromNet
from app.language.messages import Message

# What two events may have in common: its kind, and its id.
_Cause = tuple[str, str]


@dataclass(frozen=True)
class Dependence:
    events: tuple[str, ...]
    message: Message


class Dependences:
    def __init__(self, model: Model) -> None:
        self._model, study = model, model.study
        sources = {key: study.event[key].source for key in model.sourced}
        self.simulated = {key: source for key, source in sources.items() if isinstance(source, FromNet)}
        # What each event has by way of a mission or a net.
        self._borrowed = {
            key: causes
            for key in (model.sourced if study.missions or study.nets else ())
            if (causes := set(self._through_lenders(study.event[key])))
        }
        self.mask = model.variables_of(self._borrowed)

    def _through_lenders(self, element: Element) -> Iterator[_Cause]:
        for lender in lenders_of(self._model.study, element):
            if isinstance(lender, Mission | Net):
                yield "mission" if isinstance(lender, Mission) else "net", lender.id
            elif isinstance(lender, Event):
                yield from self._own(lender.id)

    def _own(self, event: str) -> Iterator[_Cause]:
        yield "event", event
        if event in self._model.group_of:
            yield "group", self._model.group_of[event]
        if event in self._model.tested:
            yield "tests", ""

    def among(self, events: Iterable[str], *, is_in_logic: bool = True) -> list[Dependence]:
        """The logic holds what its own events have in common directly, but a net does not."""
        holders: defaultdict[_Cause, list[str]] = defaultdict(list)
        for event in events:
            for cause in {*self._own(event), *self._borrowed.get(event, ())}:
                holders[cause].append(event)
        found: dict[tuple[str, ...], Dependence] = {}
        for cause, sharing in sorted(holders.items()):
            is_held = is_in_logic and not any(cause in self._borrowed.get(event, ()) for event in sharing)
            if len(sharing) > 1 and not is_held:
                found.setdefault(tuple(sharing), Dependence(tuple(sharing), _worded(cause, sharing)))
        return list(found.values())

    def within(self, net: Net) -> list[Dependence]:
        """Between the events that it takes, which its histories draw apart."""
        taken = dict.fromkeys(one.value.event for one in net.parameters if isinstance(one.value, FromEvent))
        return self.among(taken, is_in_logic=False)

    def understated(self) -> list[str]:
        """The simulated events whose net leaves out a dependence, or the interval of another net."""
        return self._from_nets(
            lambda net: (
                bool(self.within(net))
                or any(isinstance(one, Net) for one in lenders_of(self._model.study, net))
            )
        )

    def outdated(self, case: Cases) -> list[str]:
        """The simulated events whose net was run with other values than this case's."""
        return self._from_nets(lambda net: self._is_outdated(net, case))

    def _from_nets(self, holds: Callable[[Net], bool]) -> list[str]:
        nets = {
            key for key in {one.net for one in self.simulated.values()} if holds(self._model.study.net[key])
        }
        return [key for key, source in self.simulated.items() if source.net in nets]

    def _is_outdated(self, net: Net, case: Cases) -> bool:
        model = self._model
        lenders = lenders_of(model.study, net)
        held = [one for one in lenders if isinstance(one, Event)]
        if case.is_generic:
            return any(model.events[one.id].generic != model.events[one.id].revised for one in held)
        if case.supposed and (net.parameters or lenders):
            parts = [one for owner in (net, *lenders) for one in (owner, *_parts_of(owner))]
            if {id(part) for part in case.supposed} & {id(part) for part in parts}:
                return True
        return any(one.id in case.events or any(map(one.influence, case.factors)) for one in held)


def _parts_of(owner: Element) -> list[object]:
    terms = (
        [term for story in owner.scenarios for _path, term in story.terms()]
        if isinstance(owner, Mission)
        else []
    )
    return [*getattr(owner, "parameters", ()), *terms]


def _worded(cause: _Cause, events: list[str]) -> Message:
    kind, key = cause
    shared = {
        "mission": Message("mission “{id}”", id=key),
        "net": Message("net “{id}”", id=key),
        "event": Message("event “{id}”", id=key),
        "group": Message("common-cause group “{id}”", id=key),
        "tests": Message("parts that may be tested together"),
    }
    return Message(
        "{events} all rest on {cause}. They are counted as independent, which may give too low a figure.",
        events=", ".join(events[:10]) + ", …" * (len(events) > 10),
        cause=shared[kind],
    )
