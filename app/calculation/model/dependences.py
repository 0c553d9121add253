"""Dependences between events that the logic does not hold, and so leaves out of the figures."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from app.calculation.cases import Cases
from app.calculation.model.lenders import lenders_of
from app.calculation.model.model import Model
from app.calculation.nets.simulated import Simulated
from app.document.bora.scenarios import Scenario
from app.document.bora.trees import Event
from app.document.element import Element
from app.document.human.missions import Mission
from app.document.nets.structure import Net, NetParameter
from app.document.sources import FromEvent, FromNet
from app.language.messages import Message

# What two events may have in common: its kind, and its id.
_Cause = tuple[str, str]

_DRAWN_APART = Message(
    "Event “{id}” gives the chance of more than one draw in a history. "
    "These are counted as independent, which may give too low a figure. Give each part an event of its own."
)


@dataclass(frozen=True)
class Dependence:
    events: tuple[str, ...]
    message: Message


class Dependences:
    def __init__(self, model: Model) -> None:
        self._model, study = model, model.study
        sources = {key: study.event[key].source for key in model.sourced}
        self.simulated = {key: source for key, source in sources.items() if isinstance(source, FromNet)}
        # What each event has by way of a mission or a net, and not through the logic.
        self._borrowed = {
            key: causes
            for key in (model.sourced if study.missions or study.nets else ())
            if (causes := set(self._causes(self._lenders(key))))
        }
        # By scenario.
        self.of_given = {one.id: list(self._of_given(one)) for one in study.scenarios if one.given}
        tied = (event for ties in self.of_given.values() for found in ties for event in found.events)
        self.mask = model.variables_of({*self._borrowed, *tied})

    def _of_given(self, scenario: Scenario) -> Iterator[Dependence]:
        """Giving an event sets that event alone, though it may tell of others."""
        model = self._model
        terms = [term for _path, own in model.path_terms(scenario) for term in own]
        causes = {key: self._all_causes(key) for key in model.events_in(model.support(terms))}
        for given, occurs in scenario.given.items():
            # That a part works says next to nothing of its fellows.
            telling = self._all_causes(given) - {("tests", "")} if occurs else {("event", given)}
            if tied := [key for key, own in causes.items() if key != given and own & telling]:
                message = Message(
                    "“{id}” is given, and shares a cause with {events}. These keep their usual values, "
                    "which may give too low a figure.",
                    id=given,
                    events=_listed(tied),
                )
                yield Dependence(tuple(tied), message)

    def _all_causes(self, event: str) -> set[_Cause]:
        return {*self._own(event), *self._borrowed.get(event, ())}

    def _net_of(self, event: str) -> Simulated:
        return self._model.values.nets[self.simulated[event].net]

    def _lenders(self, event: str) -> list[Element]:
        study = self._model.study
        if event not in self._model.structure.joined:
            return lenders_of(study, study.event[event])
        found = self._net_of(event)
        return [
            found.net,
            *(one for own in _unshared(found, is_joined=True) for one in lenders_of(study, own)),
        ]

    def _causes(self, lenders: Iterable[Element]) -> Iterator[_Cause]:
        for lender in lenders:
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

    def among(self, events: Iterable[str], *, outside: Iterable[str] = ()) -> list[Dependence]:
        """The logic holds what its own events have in common directly, but not with those `outside` it."""
        holders: defaultdict[_Cause, list[str]] = defaultdict(list)
        for event in events:
            for cause in self._all_causes(event):
                holders[cause].append(event)
        found: dict[tuple[str, ...], Dependence] = {}
        for cause, sharing in sorted(holders.items()):
            if len(sharing) > 1 and not (set(outside).isdisjoint(sharing) and self._is_held(cause, sharing)):
                found.setdefault(tuple(sharing), Dependence(tuple(sharing), _worded(cause, sharing)))
        return list(found.values())

    def _is_held(self, cause: _Cause, events: list[str]) -> bool:
        if cause[0] != "net":
            return not any(cause in self._borrowed.get(event, ()) for event in events)
        if not all(
            one in self._model.structure.joined and self.simulated[one].net == cause[1] for one in events
        ):
            return False
        indicators, table = (
            {self.simulated[event].indicator for event in events},
            self._net_of(events[0]).table,
        )
        return len(indicators) == 1 or (table is not None and indicators <= set(table.joint))

    def within(self, found: Simulated, *, is_joined: bool) -> list[Dependence]:
        """Between the events that a net takes, where its histories draw them apart."""
        taken = found.taken
        outside = [taken[one.id] for one in _unshared(found, is_joined=is_joined) if one.id in taken]
        repeated = [
            Dependence((event,), Message(_DRAWN_APART.template, id=event)) for event in found.drawn_apart
        ]
        return [*self.among(dict.fromkeys(taken.values()), outside=outside), *repeated]

    def understated(self) -> list[str]:
        """The simulated events whose net leaves out a dependence, or the interval of another net."""
        joined = self._model.structure.joined
        return [
            key
            for key in self.simulated
            if self.within(self._net_of(key), is_joined=key in joined)
            or sum(isinstance(one, Net) for one in self._lenders(key)) > 1
        ]

    def outdated(self, case: Cases) -> list[str]:
        """The simulated events whose net was run with other values than this case's."""
        return [key for key in self.simulated if self._is_outdated(key, case)]

    def held_fixed(self) -> list[str]:
        """The nets that would have to be simulated again to follow a score."""
        fixed = (
            key for key in self.simulated if any(getattr(one, "influences", ()) for one in self._fixed(key))
        )
        return list(dict.fromkeys(self.simulated[key].net for key in fixed))

    def _fixed(self, event: str) -> list[Element]:
        """All whose values went into its simulation, or into that of a net behind it."""
        found, fixed = self._net_of(event), []
        for parameter in found.net.parameters:
            lenders = lenders_of(self._model.study, parameter)
            if parameter.id in found.fixed_for(self.simulated[event].indicator):
                fixed += [parameter, *lenders]
            elif isinstance(source := parameter.value, FromEvent) and source.event in self.simulated:
                fixed += self._fixed(source.event)
        return fixed

    def _is_outdated(self, event: str, case: Cases) -> bool:
        fixed = self._fixed(event)
        parts = {id(one) for owner in fixed for one in (owner, *_parts_of(owner))}
        if any(id(part) in parts for part in case.supposed):
            return True
        held = [] if case.is_generic else [one for one in fixed if isinstance(one, Event)]
        return any(one.id in case.events or any(map(one.influence, case.factors)) for one in held)


def _unshared(found: Simulated, *, is_joined: bool) -> list[NetParameter]:
    """A joined net's shared draws are in the logic. Its other parameters are only numbers to it."""
    shared = found.shared_only if is_joined else frozenset()
    return [one for one in found.net.parameters if one.id not in shared]


def _parts_of(owner: Element) -> list[object]:
    terms = (
        [term for story in owner.scenarios for _path, term in story.terms()]
        if isinstance(owner, Mission)
        else []
    )
    return [*getattr(owner, "parameters", ()), *terms]


def _listed(events: list[str]) -> str:
    return ", ".join(events[:10]) + ", …" * (len(events) > 10)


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
        events=_listed(events),
        cause=shared[kind],
    )
