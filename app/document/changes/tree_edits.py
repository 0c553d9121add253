"""Moving, duplicating and deleting a branch of a fault tree."""

from app.document.bora.scenarios import Barrier, Scenario
from app.document.bora.trees import Event, Gate
from app.document.changes.building import copied_from
from app.document.changes.draft import Draft, free_id
from app.document.fields import shortened
from app.document.kinds import EVENTS, GATES, kind_of
from app.document.study import Study
from app.document.validation import gates_bottom_up, parse_element
from app.language.errors import refusal
from app.language.messages import Message


def _place_of(gate: Gate, node: str, field: str = "node") -> int:
    if node not in gate.inputs:
        cause = Message("“{id}” is not an input of gate “{gate}”.", id=shortened(node), gate=gate.id)
        raise refusal(cause, field)
    return gate.inputs.index(node)


def move_branch(draft: Draft, gate: Gate, node: str, to: Gate, place_of: str | None = None) -> None:
    """To the end of the inputs of `to`, or to the place that the input `place_of` has there."""
    _place_of(gate, node)
    if to.id in draft.study.nodes_under(node):
        raise refusal(Message("“{id}” cannot be moved into its own branch.", id=node), "to")
    if to.id != gate.id and node in to.inputs:
        raise refusal(Message("“{id}” is already an input of gate “{gate}”.", id=node, gate=to.id), "to")
    inputs = [other for other in to.inputs if other != node]
    inputs.insert(len(inputs) if place_of is None else _place_of(to, place_of, "place_of"), node)
    if to.id != gate.id:
        draft.alter(gate, inputs=[other for other in gate.inputs if other != node])
    draft.alter(to, inputs=inputs)


def _top_down(study: Study, top: str) -> list[Event | Gate]:
    """The branch's nodes, each after all the gates that use it."""
    under = study.nodes_under(top)
    rank = {key: place for place, key in enumerate(reversed(gates_bottom_up(study)))}
    return [study.node(key) for key in sorted(under, key=lambda key: rank.get(key, len(rank)))]


def copy_branch(draft: Draft, top: str) -> str:
    """New components like the branch's own. What it shares with other logic stays shared by the copy too."""
    study = draft.study
    own: dict[str, Event | Gate] = {}
    for node in _top_down(study, top):
        users = [user for user in study.users_of(node) if isinstance(user, Gate | Barrier | Scenario)]
        # A house event is a state of the plant, and not a part of which there could be two.
        is_part = isinstance(node, Gate) or node.house is None
        if node.id == top or (is_part and all(isinstance(user, Gate) and user.id in own for user in users)):
            own[node.id] = node
    ids: dict[str, str] = {}
    taken: set[str] = set()
    for key in own:
        ids[key] = free_id(study, GATES, key, taken=taken)
        taken.add(ids[key])

    def data_of(node: Event | Gate) -> dict[str, object]:
        if isinstance(node, Event):
            return copied_from(node)
        return node.data() | {"inputs": [ids.get(key, key) for key in node.inputs]}

    draft.add(*(parse_element(kind_of(node), data_of(node) | {"id": ids[key]}) for key, node in own.items()))
    return ids[top]


def duplicate_branch(draft: Draft, gate: Gate, node: str) -> str:
    place = _place_of(gate, node) + 1
    copy = copy_branch(draft, node)
    draft.alter(gate, inputs=[*gate.inputs[:place], copy, *gate.inputs[place:]])
    return copy


def delete_branch(draft: Draft, gate: Gate, node: str) -> None:
    """Takes it off the gate, and out of the study whatever in it nothing else uses."""
    _place_of(gate, node)
    draft.alter(gate, inputs=[other for other in gate.inputs if other != node])
    study = draft.study
    unused: dict[str, Event | Gate] = {}
    for below in _top_down(study, node):
        if all(isinstance(user, Gate) and user.id in unused for user in study.users_of(below)):
            unused[below.id] = below
    for kind in (GATES, EVENTS):
        draft.remove_all(kind, [one for one in unused.values() if kind_of(one) is kind])
