"""What the plan builder does beyond changing a net. A plan's items are written with the whole net."""

from pydantic import BaseModel, Field

from app.document.changes.plan_barriers import SAFE, use_as_barrier
from app.document.fields import Id, Part
from app.document.kinds import NETS
from app.document.nets.structure import Net
from app.document.plans import edits
from app.document.plans.expansion import expanded
from app.language.errors import refusal
from app.language.messages import Message
from app.platform.web.api import api_router
from app.studies.access import Editing
from app.studies.editing import editing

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
