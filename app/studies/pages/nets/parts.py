"""Adding, changing and deleting one part of a net by its form."""

from typing import Any

from fastapi import Request, Response
from fastapi.responses import JSONResponse

from app.document.changes.merging import merged
from app.document.element import part_in
from app.document.kinds import NETS
from app.document.nets.edits import Listed, change_part, remove_part
from app.document.nets.structure import Net
from app.document.parsing import parse
from app.language.errors import InputError
from app.language.messages import Message
from app.platform.errors import ConflictError, NotFoundError
from app.platform.web.forms import Form, Posted, page_router
from app.platform.web.templating import local_path, redirect
from app.studies.access import Editing
from app.studies.editing import Edit, StaleError, editing
from app.studies.pages.elements import differences, part_as_seen
from app.studies.pages.frame import addresses
from app.studies.pages.nets import forms
from app.studies.pages.nets.views import net_page
from app.studies.token_game import net_in

router = page_router("/studies/{study_id}/nets")


@router.post("/check")
def check_expression(opened: Editing, id: str, role: forms.Role, form: Posted) -> Response:
    return JSONResponse(forms.problem_in(net_in(opened, id), role, form["text"], form["kind"]))


@router.get("/parts/{field}")
def part_page(
    request: Request, opened: Editing, field: Listed, id: str, part: str = "", module: str = ""
) -> Response:
    net = net_in(opened, id)
    if (old := part_in(net, field, part)) is None and part:
        raise NotFoundError
    form = forms.form_of(old) if old else Form.of({"module": module})
    return net_page(request, opened, f"edit_{field}", net, form=form, field=field, part=old, differences=[])


def _save(edit: Edit, net: Net, field: Listed, part: str, form: Form, typed: dict[str, Any]) -> None:
    old = part_in(net, field, part)
    if old is None and form["do"] == "delete":
        return
    if part and old is None and not form["gone"]:
        form["gone"] = "1"
        raise ConflictError(
            Message("Someone has deleted or renamed this. Save again to add it as a new one.")
        )
    new = old if form["do"] == "delete" else forms.read_part(field, form, old)
    if old and form["version"] != (version := forms.fingerprint(old)):
        start = part_as_seen(edit, net, field, part, form, forms.fingerprint)
        data, clashes = merged(start, old, forms.read_part(field, form, start)) if start else ({}, True)
        new = parse(type(old), data) if start else new
        if clashes:
            typed |= forms.shown_data(new)
            form.values = forms.form_of(new).values if start else form.values
            raise StaleError(NETS.subject(net.id), forms.shown_data(old) | {"version": version})
    if new is old:
        remove_part(edit, net, field, old)
    else:
        change_part(edit, net, field, old, new)


@router.post("/parts/{field}")
def save_part(
    request: Request, opened: Editing, field: Listed, id: str, form: Posted, part: str = "", back: str = ""
) -> Response:
    typed: dict[str, Any] = {}
    with form.catching(opened.session):
        with editing(opened) as edit:
            if (net := edit.study.net.get(id)) is None:
                raise ConflictError(Message("Someone has deleted or renamed this net. Nothing is saved."))
            _save(edit, net, field, part, form, typed)
        return redirect(local_path(back, addresses(opened).to("parts", net, of=field)))
    net = opened.document.net.get(id) or Net.model_construct(id=id)
    old, changed = part_in(net, field, part), differences(form, typed)
    if type(form.error) is InputError:
        form.error = InputError(*map(forms.on_its_field, form.error.flaws))
    if form["do"] == "delete" and old:
        # The button posts no fields, so the form is filled in afresh.
        form.values, changed = forms.form_of(old).values, []
    return net_page(
        request, opened, f"edit_{field}", net, form=form, field=field, part=old, differences=changed
    )
