"""Cutting a net into sheets that can be read: a module to a sheet, and a large module over several."""

from collections.abc import Iterator
from dataclasses import dataclass

from app.document.nets.checks import place_names, uses_in
from app.document.nets.structure import Net, Place, Transition
from app.language.messages import _
from app.methods.expressions import Marking, walk

MOST_TRANSITIONS = 24
MOST_PLACES = 80


@dataclass(frozen=True)
class Sheet:
    module: str
    number: int  # within its module, or 0 if it is the only one
    transitions: tuple[Transition, ...]
    places: tuple[Place, ...]
    used: frozenset[str]  # its places, and those whose tokens its expressions count

    @property
    def title(self) -> str:
        name = self.module or _("No module")
        return _("{module}, sheet {number}", module=name, number=self.number) if self.number else name


def places_of(transition: Transition) -> list[str]:
    branches = (place for branch in transition.branches for place in branch.outputs)
    return list(dict.fromkeys([*transition.inputs, *transition.outputs, *branches, *transition.inhibitors]))


def sheets_of(net: Net) -> list[Sheet]:
    """Every transition is on one sheet, with its places. A place is also on a sheet of its own module."""
    place = {one.id: one for one in net.places}
    transitions: dict[str, list[Transition]] = {}
    for transition in net.transitions:
        transitions.setdefault(transition.module, []).append(transition)
    joined = {(one.module, key) for one in net.transitions for key in places_of(one)}
    joined |= {("", key) for _module, key in joined}
    loose: dict[str, list[str]] = {}
    for one in net.places:
        if (one.module, one.id) not in joined:
            loose.setdefault(one.module, []).append(one.id)
    sheets, names = [], place_names(net)
    for module in transitions | loose:
        cuts = list(_cut(transitions.get(module, []), loose.get(module, [])))
        for number, (drawn, keys) in enumerate(cuts, 1):
            places = tuple(place[key] for key in keys)
            terms = (term for one in drawn for use in uses_in(one) for term in walk(use.expression))
            used = frozenset([*keys, *(names[term.place] for term in terms if isinstance(term, Marking))])
            sheets.append(Sheet(module, number if len(cuts) > 1 else 0, tuple(drawn), places, used))
    return sheets


def _connected(transitions: list[Transition]) -> Iterator[list[Transition]]:
    """Those joined by arcs, with neighbours kept together."""
    touching: dict[str, list[Transition]] = {}
    for transition in transitions:
        for key in places_of(transition):
            touching.setdefault(key, []).append(transition)
    seen: set[str] = set()
    for first in transitions:
        group, pending = [], [first]
        while pending:
            if (transition := pending.pop()).id not in seen:
                seen.add(transition.id)
                group.append(transition)
                pending += [other for key in places_of(transition) for other in touching.pop(key, [])[::-1]]
        if group:
            yield group


def _cut(transitions: list[Transition], loose: list[str]) -> Iterator[tuple[list[Transition], list[str]]]:
    drawn: list[Transition] = []
    places: dict[str, None] = {}
    for group in _connected(transitions):
        for at, transition in enumerate(group):
            own = dict.fromkeys(places_of(transition)[:MOST_PLACES])
            coming = len(group) if at == 0 else 1
            if drawn and (len(drawn) + coming > MOST_TRANSITIONS or len(places | own) > MOST_PLACES):
                yield drawn, list(places)
                drawn, places = [], {}
            drawn.append(transition)
            places |= own
    for key in loose:
        if len(places) == MOST_PLACES:
            yield drawn, list(places)
            drawn, places = [], {}
        places[key] = None
    yield drawn, list(places)
