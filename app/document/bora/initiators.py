"""Fault trees that give a frequency: each of their cut sets holds one initiating event."""

from collections.abc import Collection, Iterable, Iterator

from app.document.bora.trees import Event, Gate
from app.language.messages import Message


def frequency_nodes(events: Iterable[Event], gates_bottom_up: Iterable[Gate]) -> dict[str, str]:
    """The initiating events and the gates above them, each with one such event that it rests on."""
    found = {event.id: event.id for event in events if event.is_initiating}
    for gate in gates_bottom_up if found else ():
        if not found.keys().isdisjoint(gate.inputs):
            found[gate.id] = next(found[node] for node in gate.inputs if node in found)
    return found


def misused_frequencies(gate: Gate, frequencies: Collection[str]) -> Iterator[tuple[int, Message]]:
    """What no further input could put right, by the place of the input."""
    own = [(place, node) for place, node in enumerate(gate.inputs) if node in frequencies]
    if gate.type not in ("and", "or"):
        for place, node in own:
            yield place, Message("“{id}” has a frequency, which only an AND or an OR gate can take.", id=node)
    elif gate.type == "and":
        for place, node in own[1:]:
            cause = Message(
                "“{first}” and “{id}” both have a frequency, and two cannot be multiplied. "
                "Give one of them the probability of being down instead.",
                first=own[0][1],
                id=node,
            )
            yield place, cause


def unstarted_inputs(gate: Gate, frequencies: Collection[str]) -> list[str]:
    """Those of a gate with a frequency that would make it occur with no initiating event."""
    is_sum = gate.type == "or" and gate.id in frequencies
    return [node for node in gate.inputs if node not in frequencies] if is_sum else []
