"""A plan's drills against its laws, as the study now stands."""

from app.calculation.model.quantities import Values
from app.calculation.plans.drills import drilled
from app.calculation.plans.figures import Drilled
from app.document.changes.draft import Draft
from app.document.fields import shortened
from app.document.nets.structure import Net
from app.document.plans.drills import update_law
from app.document.study import Study
from app.language.errors import refusal
from app.language.messages import Message
from app.platform.errors import ConflictError


def drills_against_laws(study: Study, net: Net) -> dict[str, Drilled]:
    """Nothing is simulated."""
    return drilled(net, Values(study).nets[net.id].parameters) if net.plan and net.plan.drills else {}


def take_proposal(draft: Draft, net: Net, activity_id: str, seen: str | None) -> None:
    """`seen` is the proposed law that was agreed to."""
    found = drills_against_laws(draft.study, net).get(activity_id)
    if found is None or found.proposal is None:
        cause = Message(
            "No law is proposed for “{name}”. That takes a duration with a value, and a new drill.",
            name=shortened(activity_id),
        )
        raise refusal(cause, "activity")
    if seen not in (None, found.proposal.duration):
        raise ConflictError(
            Message("The drills or the law have changed meanwhile. Look at the new proposal.")
        )
    update_law(draft, net, activity_id, found.proposal.duration)
