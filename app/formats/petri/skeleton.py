"""A net as plain places, transitions and arcs, which is all that ISO's place/transition nets have."""

from dataclasses import dataclass, field

from app.document.nets.structure import Branch, Net, Transition
from app.formats.open_psa.names import Names

TOOL = "Parapet"


@dataclass
class PlainPlace:
    name: str
    tokens: int


@dataclass
class PlainTransition:
    name: str
    inputs: dict[str, int] = field(default_factory=dict)
    outputs: dict[str, int] = field(default_factory=dict)
    inhibitors: dict[str, int] = field(default_factory=dict)


@dataclass
class Skeleton:
    """By XML id. A capacity is a second place that holds the room left; a branch is a transition."""

    places: dict[str, PlainPlace] = field(default_factory=dict)
    transitions: dict[str, PlainTransition] = field(default_factory=dict)


def skeleton_of(net: Net, prefix: str) -> Skeleton:
    skeleton = Skeleton()
    names = Names(place.id for place in net.places)
    ids = {place.id: prefix + names[place.id] for place in net.places}
    rooms: dict[str, tuple[str, int]] = {}
    for place in net.places:
        skeleton.places[ids[place.id]] = PlainPlace(place.label, place.tokens)
        if place.capacity is not None:
            rooms[place.id] = room, _ = prefix + names.fresh(f"{place.id}-room"), place.capacity
            skeleton.places[room] = PlainPlace(f"{place.label} (room)", place.capacity - place.tokens)
    for transition in net.transitions:
        for number, branch in enumerate(transition.branches or (Branch(),), 1):
            name = f"{transition.label} ({number})" if transition.branches else transition.label
            # No place or arc can stand for a guard, so it is shown where it will be seen.
            plain = PlainTransition(f"{name} [{transition.guard}]" if transition.guard else name)
            _join(plain, transition, branch, ids, rooms)
            wish = f"{transition.id}-{number}" if transition.branches else transition.id
            skeleton.transitions[prefix + names.fresh(wish)] = plain
    return skeleton


def _join(
    plain: PlainTransition,
    transition: Transition,
    branch: Branch,
    ids: dict[str, str],
    rooms: dict[str, tuple[str, int]],
) -> None:
    branched = (place for one in transition.branches for place in one.outputs)
    for place in dict.fromkeys((*transition.inputs, *transition.outputs, *transition.inhibitors, *branched)):
        taken, common = transition.inputs.get(place, 0), transition.outputs.get(place, 0)
        given, inhibitor = common + branch.outputs.get(place, 0), transition.inhibitors.get(place, 0)
        arcs = [(plain.inputs, ids[place], taken), (plain.outputs, ids[place], given)]
        if place in rooms:
            room, capacity = rooms[place]
            # There must be room for any branch, and an inhibitor asks for enough room too.
            most = common + max((one.outputs.get(place, 0) for one in transition.branches), default=0)
            needed = max(0, most - taken, capacity - inhibitor + 1 if inhibitor else 0)
            arcs += [(plain.inputs, room, needed), (plain.outputs, room, needed + taken - given)]
        else:
            arcs.append((plain.inhibitors, ids[place], inhibitor))
        for weights, node, weight in arcs:
            if weight:
                weights[node] = weight
