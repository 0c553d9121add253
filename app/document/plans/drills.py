"""Recording a plan's drills, and taking them into a law."""

from collections.abc import Iterable
from itertools import count

from app.document.changes.draft import Draft, altered
from app.document.nets.structure import Net
from app.document.plans.edits import plan_of
from app.document.plans.expansion import expanded
from app.document.plans.items import Drill
from app.language.errors import FieldError, refusal


def free_drill_id(net: Net) -> str:
    taken = {drill.id for drill in plan_of(net).drills}
    return next(key for number in count(len(taken) + 1) if (key := f"D{number}") not in taken)


def _with_drills(net: Net, drills: Iterable[Drill]) -> Net:
    return altered(net, plan=plan_of(net).data() | {"drills": [drill.data() for drill in drills]})


def put_drill(draft: Draft, net: Net, old: Drill | None, new: Drill) -> None:
    """`new` added, or in the place of `old`. A flaw has its path from the drill."""
    drills = [new if drill is old else drill for drill in plan_of(net).drills] + [new] * (old is None)
    try:
        expanded(changed := _with_drills(net, drills))
    except FieldError as error:
        raise refusal(error.message, *error.path[3:]) from None
    draft.replace(net, changed)


def remove_drill(draft: Draft, net: Net, old: Drill) -> None:
    draft.replace(net, _with_drills(net, (drill for drill in plan_of(net).drills if drill is not old)))


def update_law(draft: Draft, net: Net, activity_id: str, duration: str) -> None:
    """Its drills are marked, so that no later update counts them again."""
    plan = plan_of(net).data()
    for activity in plan["activities"]:
        if activity["id"] == activity_id:
            activity["duration"] = duration
    for time in (time for drill in plan["drills"] for time in drill["times"]):
        if time["activity"] == activity_id:
            time["counted"] = True
    draft.alter(net, plan=plan)
