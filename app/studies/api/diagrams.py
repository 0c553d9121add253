"""What can be done on a diagram, each as one edit. A new name or gate type is a PATCH of the element."""

from typing import Annotated

from pydantic import BaseModel, Field

from app.document.bora.scenarios import MOST_BARRIERS_IN_A_ROW, Barrier
from app.document.bora.trees import Event, Gate
from app.document.changes import barrier_edits, building, tree_edits
from app.document.changes.barrier_edits import place_of, sides_of
from app.document.fields import Count, Id, Part
from app.document.kinds import GATES, SCENARIOS
from app.language.errors import refusal
from app.language.messages import Message
from app.platform.web.api import api_router
from app.studies.access import Editing
from app.studies.editing import editing

router = api_router("Diagrams")

Place = Annotated[
    str,
    Field(
        pattern="^s[wf]*$",
        max_length=MOST_BARRIERS_IN_A_ROW + 1,
        description="`s` for the first place, then `w` (works) or `f` (fails) for each turn: `sff`.",
    ),
]


class NewInput(Part):
    """One of a new event, a new gate, and the tag of one that the study has."""

    event: Event | None = None
    gate: Gate | None = None
    node: Id | None = None


class OfInput(Part):
    node: Id = Field(description="One of the gate's inputs.")


class InputMove(OfInput):
    to: Id = Field(description="A gate, which may be the same one.")
    place_of: Id | None = Field(None, description="The input of `to` whose place it takes. Left out: last.")


class AtPlace(Part):
    at: Place
    version: Count = Field(description="The scenario's, as you read it, since a change moves its places.")


class NewStep(AtPlace):
    barrier: Id | Barrier = Field(description="The tag of a barrier, or a new one.")


class StepMove(AtPlace):
    to: Place


class Done(BaseModel):
    at: str = Field(description="The node's tag in a tree, or the barrier's place in a scenario, afterwards.")
    version: int = Field(description="The study's.")


_GATE = "/studies/{study_id}/gates/{element_id:path}"
_SCENARIO = "/studies/{study_id}/scenarios/{element_id:path}"


@router.post(f"{_GATE}/add")
def add_input(opened: Editing, element_id: Id, new: NewInput) -> Done:
    given = [one for one in (new.event, new.gate, new.node) if one is not None]
    if len(given) != 1:
        raise refusal(Message("Choose an event or a gate."), "node")
    with editing(opened) as edit:
        if not isinstance(node := given[0], str):
            edit.add(node)
            node = node.id
        building.add_input(edit, edit.current(GATES, element_id), node)
    return Done(at=node, version=opened.record.version)


@router.post(f"{_GATE}/move")
def move_input(opened: Editing, element_id: Id, move: InputMove) -> Done:
    with editing(opened) as edit:
        gate, to = edit.current(GATES, element_id), edit.current(GATES, move.to)
        tree_edits.move_branch(edit, gate, move.node, to, move.place_of)
    return Done(at=move.node, version=opened.record.version)


@router.post(f"{_GATE}/duplicate")
def duplicate_input(opened: Editing, element_id: Id, which: OfInput) -> Done:
    """Adds new components like those of the branch. What it shares with other logic stays shared."""
    with editing(opened) as edit:
        copy = tree_edits.duplicate_branch(edit, edit.current(GATES, element_id), which.node)
    return Done(at=copy, version=opened.record.version)


@router.post(f"{_GATE}/remove")
def remove_input(opened: Editing, element_id: Id, which: OfInput) -> Done:
    """Takes the branch off the gate, and deletes whatever in it nothing else uses."""
    with editing(opened) as edit:
        tree_edits.delete_branch(edit, edit.current(GATES, element_id), which.node)
    return Done(at=element_id, version=opened.record.version)


@router.post(f"{_SCENARIO}/add")
def add_step(opened: Editing, element_id: Id, new: NewStep) -> Done:
    """What stood at the place then follows the barrier's failure. A new barrier is given a top gate."""
    with editing(opened) as edit:
        scenario = edit.current(SCENARIOS, element_id, seen=new.version)
        if not isinstance(barrier := new.barrier, str):
            edit.add(barrier)
            barrier = (barrier if barrier.fails_when else building.start_tree(edit, barrier)).id
        building.insert_barrier(edit, scenario, sides_of(new.at), barrier)
    return Done(at=new.at, version=opened.record.version)


@router.post(f"{_SCENARIO}/move")
def move_step(opened: Editing, element_id: Id, move: StepMove) -> Done:
    """The barrier takes along what follows its success."""
    with editing(opened) as edit:
        scenario = edit.current(SCENARIOS, element_id, seen=move.version)
        sides = barrier_edits.move_barrier(edit, scenario, sides_of(move.at), sides_of(move.to))
    return Done(at=place_of(sides), version=opened.record.version)


@router.post(f"{_SCENARIO}/duplicate")
def duplicate_step(opened: Editing, element_id: Id, which: AtPlace) -> Done:
    """Adds a barrier like it, with a fault tree of its own, to follow its failure."""
    with editing(opened) as edit:
        scenario = edit.current(SCENARIOS, element_id, seen=which.version)
        sides = barrier_edits.duplicate_barrier(edit, scenario, sides_of(which.at))
    return Done(at=place_of(sides), version=opened.record.version)


@router.post(f"{_SCENARIO}/remove")
def remove_step(opened: Editing, element_id: Id, which: AtPlace) -> Done:
    """What follows the barrier's failure takes its place. The barrier stays in the study."""
    with editing(opened) as edit:
        scenario = edit.current(SCENARIOS, element_id, seen=which.version)
        barrier_edits.take_barrier_out(edit, scenario, sides_of(which.at))
    return Done(at=which.at, version=opened.record.version)
