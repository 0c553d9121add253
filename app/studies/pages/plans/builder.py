"""The plan builder: a plan's items, the form of one of them, and the indicators' results beside them."""

from typing import Any, cast

from fastapi import Request, Response

from app.document.changes import plan_barriers
from app.document.changes.merging import merged
from app.document.kinds import NETS
from app.document.nets.structure import Net
from app.document.parsing import parse
from app.document.plans import edits
from app.document.plans.edits import plan_of
from app.document.plans.expansion import as_shown
from app.document.plans.items import Item, Section, section_of
from app.document.plans.wording import limits_of, uses_of
from app.language.messages import Message
from app.platform.errors import ConflictError
from app.platform.web.forms import Form, Posted, page_router
from app.platform.web.templating import redirect
from app.studies.access import Editing, OpenStudy, Viewing
from app.studies.editing import StaleError, editing, element_in
from app.studies.pages.element_forms import fingerprint_of
from app.studies.pages.elements import differences
from app.studies.pages.frame import STEPS, addresses, study_page
from app.studies.pages.plans import forms

router = page_router("/studies/{study_id}/nets/plan")


def _net(opened: OpenStudy, net_id: str) -> Net:
    return cast(Net, element_in(opened.document, NETS, net_id))


def _item(net: Net, section: Section | None, item_id: str) -> Item | None:
    item = plan_of(net).find(item_id)
    return item if item and section_of(item) == section else None


def _page(request: Request, opened: OpenStudy, net: Net, form: Form, **shown: Any) -> Response:
    plan = plan_of(net)
    shown = {"open_section": None, "edited": None, "offered": None, "differences": []} | shown
    return study_page(
        request,
        opened,
        "studies/plans/builder.html",
        step=STEPS[NETS.key],
        form=form,
        net=net,
        plan=plan,
        by_id={item.id: item for item in plan.items()},
        barriers={one.id: plan_barriers.barriers_on(opened.document, net, one.id) for one in plan.indicators},
        limits_of=limits_of,
        uses_of=uses_of,
        **shown,
    )


@router.get("")
def plan_page(
    request: Request,
    opened: Viewing,
    id: str,
    section: Section | None = None,
    item: str = "",
    barrier: str = "",
) -> Response:
    net = _net(opened, id)
    if not opened.can_edit:
        return _page(request, opened, net, Form())
    if barrier:
        return _page(request, opened, net, Form(), offered=barrier)
    old = _item(net, section, item)
    form = forms.item_form(old) if old else Form()
    return _page(request, opened, net, form, open_section=None if item and not old else section, edited=old)


@router.post("")
def change_item(
    request: Request, opened: Editing, id: str, section: Section, form: Posted, item: str = ""
) -> Response:
    typed = {}
    with form.catching(opened.session):
        with editing(opened) as edit:
            net = edit.current(NETS, id)
            old = _item(net, section, item)
            if old is None and form["do"] == "delete":
                return redirect(addresses(opened).to("plan", net))
            if item and old is None and not form["gone"]:
                form["gone"] = "1"
                raise ConflictError(
                    Message("Someone has deleted or renamed this. Save again to add it as a new one.")
                )
            new = old if old and form["do"] == "delete" else forms.read_item(form, section, net)
            typed = new.data()
            if old and form["version"] != (version := fingerprint_of(old.data())):
                states = () if new is old else edit.earlier(NETS, id)
                items = (_item(state, section, item) for state in states if state.plan)
                start = next(
                    (one for one in items if one and fingerprint_of(one.data()) == form["version"]), None
                )
                typed, clashes = merged(start, old, new) if start else (typed, True)
                new = parse(type(old), typed)
                if clashes:
                    form.values = forms.item_form(new).values if start else form.values
                    raise StaleError(old.subject, old.data() | {"version": version})
            if new is old:
                edits.remove_item(edit, net, new)
            else:
                edits.put_item(edit, net, old, new)
        # After one is added the form stays open, for the next of its kind.
        url = addresses(opened)
        return redirect(f"{url.to('plan', net)}#{section}" if item else url.to("plan", net, section=section))
    old = _item(net := _net(opened, id), section, item)
    forms.point_at_name(form)
    forms.point_at_uses(form)
    if form["do"] == "delete":
        # The button posts no fields, so the form is filled in afresh.
        error, form = form.error, forms.item_form(old) if old else Form()
        form.error = error
        return _page(request, opened, net, form, open_section=old and section, edited=old)
    return _page(
        request, opened, net, form, open_section=section, edited=old, differences=differences(form, typed)
    )


@router.post("/barrier")
def use_as_barrier(request: Request, opened: Editing, id: str, barrier: str, form: Posted) -> Response:
    with form.catching(opened.session):
        with editing(opened) as edit:
            made = plan_barriers.use_as_barrier(
                edit,
                edit.current(NETS, id),
                barrier,
                form["scenario"] or None,
                form["outcome"] or plan_barriers.SAFE,
            )
        return redirect(addresses(opened).view(edit.study.scenario.get(form["scenario"], made)))
    return _page(request, opened, _net(opened, id), form, offered=barrier)


@router.post("/expand")
def turn_into_net(opened: Editing, id: str) -> Response:
    with editing(opened) as edit:
        net = edit.current(NETS, id)
        edit.replace(net, as_shown(net))
    return redirect(addresses(opened).view(net))
