"""What the plan builder does beyond changing a net. A plan's items are written with the whole net."""

from pydantic import BaseModel, Field

from app.calculation.plans.figures import Drilled
from app.document.changes.plan_barriers import SAFE, use_as_barrier
from app.document.fields import Day, Id, Line, Part, Text
from app.document.kinds import NETS
from app.document.nets.structure import Net
from app.document.parsing import parse
from app.document.plans import drills, edits
from app.document.plans.expansion import expanded
from app.document.plans.items import MOST_ITEMS, Drill, DrillTime
from app.language.errors import refusal
from app.language.messages import Message
from app.platform.web.api import api_router
from app.studies.access import Editing, Viewing
from app.studies.drills import drills_against_laws, take_proposal
from app.studies.editing import editing
from app.studies.token_game import net_in

router = api_router("Emergency plans")

_NET = "/studies/{study_id}/nets/{element_id:path}"


class BarrierRequest(Part):
    indicator: Id = Field(description="One that tells of success: the barrier fails when it is missed.")
    scenario: Id | None = Field(None, description="The barrier acts last in it.")
    outcome: Id = Field(SAFE, description="Where the scenario ends if the plan succeeds.")


class PlanBarrier(BaseModel):
    barrier: str
    event: str | None


class Renaming(Part):
    item: Id
    to: Id


class DrillRequest(Part):
    id: Id | None = Field(None, description="The next of D1, D2… if left out.")
    name: Line = ""
    note: Text = ""
    date: Day
    times: tuple[DrillTime, ...] = Field(max_length=MOST_ITEMS)


class LawUpdate(Part):
    activity: Id
    duration: Line | None = Field(None, description="The proposal that you saw. Refused if it has changed.")


@router.post(f"{_NET}/plan/drills", status_code=201, response_model_exclude_defaults=True)
def record_drill(opened: Editing, element_id: Id, wanted: DrillRequest) -> Drill:
    with editing(opened) as edit:
        net = edit.current(NETS, element_id)
        drill = parse(Drill, {"id": drills.free_drill_id(net)} | wanted.data())
        drills.put_drill(edit, net, None, drill)
    return drill


@router.get("/studies/{study_id}/net-drills/{element_id:path}")
def compare_drills_with_laws(opened: Viewing, element_id: Id) -> dict[str, Drilled]:
    """By activity: its law, where each drill falls in it, and the law that would take them in."""
    return drills_against_laws(opened.document, net_in(opened, element_id))


@router.post(f"{_NET}/plan/update-law", response_model_exclude_defaults=True)
def update_law_from_drills(opened: Editing, element_id: Id, wanted: LawUpdate) -> Net:
    with editing(opened) as edit:
        take_proposal(edit, edit.current(NETS, element_id), wanted.activity, wanted.duration)
    return edit.study.net[element_id]


@router.post(f"{_NET}/barriers", status_code=201)
def use_indicator_as_barrier(opened: Editing, element_id: Id, wanted: BarrierRequest) -> PlanBarrier:
    with editing(opened) as edit:
        barrier = use_as_barrier(
            edit, edit.current(NETS, element_id), wanted.indicator, wanted.scenario, wanted.outcome
        )
    return PlanBarrier(barrier=barrier.id, event=barrier.fails_when)


@router.post(f"{_NET}/plan/rename", response_model_exclude_defaults=True)
def rename_plan_item(opened: Editing, element_id: Id, renaming: Renaming) -> Net:
    """Whatever names the item follows."""
    with editing(opened) as edit:
        net = edit.current(NETS, element_id)
        if (old := edits.plan_of(net).find(renaming.item)) is None:
            raise refusal(Message("“{name}” is not in the plan.{hint}", name=renaming.item, hint=""), "item")
        edits.put_item(edit, net, old, old.model_copy(update={"id": renaming.to}))
    return edit.study.net[element_id]


@router.post(f"{_NET}/plan/expand", response_model_exclude_defaults=True)
def turn_plan_into_net(opened: Editing, element_id: Id) -> Net:
    """The plan gives way to the places, transitions and indicators that it stood for."""
    with editing(opened) as edit:
        net = edit.current(NETS, element_id)
        edit.replace(net, expanded(net))
    return edit.study.net[element_id]
