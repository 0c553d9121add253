"""A plan's drills: recording them, seeing them against the laws, and updating a law."""

from typing import Any

from fastapi import Request, Response

from app.calculation.plans.drills import WORTH_IN_DRILLS
from app.document.kinds import NETS
from app.document.nets.structure import Net
from app.document.plans import drills
from app.document.plans.edits import plan_of
from app.drawing.plans.drills import draw_drills
from app.language.messages import Message
from app.methods.expressions import names_of
from app.platform.errors import ConflictError
from app.platform.web.forms import Form, Posted, page_router
from app.platform.web.templating import redirect
from app.studies.access import Editing, OpenStudy, Viewing
from app.studies.drills import drills_against_laws, take_proposal
from app.studies.editing import StaleError, editing
from app.studies.pages.element_forms import fingerprint_of
from app.studies.pages.elements import differences
from app.studies.pages.frame import addresses, study_page
from app.studies.pages.plans import forms
from app.studies.token_game import net_in

router = page_router("/studies/{study_id}/nets/drills")


def _page(request: Request, opened: OpenStudy, net: Net, form: Form, drill: str, **shown: Any) -> Response:
    shown.setdefault("differences", [])
    plan, found = plan_of(net), drills_against_laws(opened.document, net)
    rows = [
        (
            one,
            found[one.id],
            draw_drills(one.label, found[one.id]),
            set(names_of(one.expression_of("duration"))),
        )
        for one in plan.activities
        if one.id in found
    ]
    return study_page(
        request,
        opened,
        "studies/plans/drills.html",
        step="nets",
        form=form,
        net=net,
        plan=plan,
        drilled=rows,
        edited=plan.drill(drill),
        worth=WORTH_IN_DRILLS,
        **shown,
    )


@router.get("")
def drills_page(request: Request, opened: Viewing, id: str, drill: str = "") -> Response:
    net = net_in(opened, id)
    old = plan_of(net).drill(drill)
    return _page(request, opened, net, forms.drill_form(old) if old else Form(), drill)


@router.post("")
def change_drill(request: Request, opened: Editing, id: str, form: Posted, drill: str = "") -> Response:
    typed = {}
    with form.catching(opened.session):
        with editing(opened) as edit:
            net = edit.current(NETS, id)
            old = plan_of(net).drill(drill)
            if form["do"] == "delete":
                if old:
                    drills.remove_drill(edit, net, old)
            elif drill and old is None:
                raise ConflictError(
                    Message("Someone has deleted or renamed this. Save again to add it as a new one.")
                )
            else:
                new = forms.read_drill(form, old, net)
                typed = new.data()
                if old and form["version"] != (version := fingerprint_of(old.data())):
                    raise StaleError(old.subject, old.data() | {"version": version})
                drills.put_drill(edit, net, old, new)
        return redirect(addresses(opened).to("drills", net))
    forms.point_at_times(form)
    return _page(request, opened, net_in(opened, id), form, drill, differences=differences(form, typed))


@router.post("/law")
def update_law(request: Request, opened: Editing, id: str, form: Posted) -> Response:
    with form.catching(opened.session):
        with editing(opened) as edit:
            net = edit.current(NETS, id)
            take_proposal(edit, net, form["activity"], form["duration"])
        return redirect(addresses(opened).to("drills", net))
    return _page(request, opened, net_in(opened, id), form, "")
