"""Moving, duplicating and taking out a barrier of a scenario."""

from app.document.bora.scenarios import Scenario, Side, Step
from app.document.changes.building import branch_at, create, insert_barrier, set_branch
from app.document.changes.draft import Draft, free_id
from app.document.changes.tree_edits import copy_branch
from app.document.kinds import BARRIERS
from app.language.errors import refusal
from app.language.messages import Message

Sides = tuple[Side, ...]


def sides_of(place: str) -> Sides:
    """A place in the diagram is written `s` for the start, then `w` or `f` for each turn."""
    return tuple("works" if turn == "w" else "fails" for turn in place[1:])


def place_of(sides: Sides) -> str:
    return "s" + "".join(side[0] for side in sides)


def _step_at(scenario: Scenario, sides: Sides) -> Step:
    if not isinstance(step := branch_at(scenario, sides), Step):
        raise refusal(Message("There is no barrier at this place in the diagram."), "at")
    return step


def take_barrier_out(draft: Draft, scenario: Scenario, sides: Sides) -> None:
    """What follows its failure takes its place. The barrier stays in the study."""
    set_branch(draft, scenario, sides, _step_at(scenario, sides).fails)


def move_barrier(draft: Draft, scenario: Scenario, sides: Sides, to: Sides) -> Sides:
    """With what follows its success. It takes the place of what is at `to`. Gives where it then stands."""
    step, target = _step_at(scenario, sides), branch_at(scenario, to)
    if to == sides:
        return sides
    if to[: len(sides)] == sides:
        below = to[len(sides) :]
        if below[0] == "works":
            raise refusal(Message("“{id}” cannot be moved into its own branch.", id=step.barrier), "to")
        # All below it moves up a place, so down a chain it lands behind the barrier that it was dropped on.
        if not isinstance(target, Step) or "works" in below:
            to = sides + below[1:]
    take_barrier_out(draft, scenario, sides)
    insert_barrier(draft, draft.study.scenario[scenario.id], to, step.barrier, step.works)
    return to


def duplicate_barrier(draft: Draft, scenario: Scenario, sides: Sides) -> Sides:
    """A second one like it, with a fault tree of its own, which is called on when the first fails."""
    step = _step_at(scenario, sides)
    barrier = draft.study.barrier[step.barrier]
    top = barrier.fails_when and copy_branch(draft, barrier.fails_when)
    new = {"id": free_id(draft.study, BARRIERS, barrier.id), "fails_when": top}
    behind: Sides = (*sides, "fails")
    insert_barrier(draft, scenario, behind, create(draft, BARRIERS, barrier.data() | new).id, step.works)
    return behind
