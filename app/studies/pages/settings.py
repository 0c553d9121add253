"""A study as a whole: its description, its members, its file, a copy of it, archiving and deleting it."""

from typing import get_args

from fastapi import Request, Response

from app.accounts.access import SignedIn
from app.calculation.result.findings import Case
from app.document.changes.building import add_model
from app.document.parsing import parse
from app.document.study import Header
from app.formats.models import Format, media_type, write_model
from app.platform.processes.uploads import Reading, read_here
from app.platform.web.forms import Form, Posted, page_router
from app.platform.web.templating import download, redirect
from app.studies import service
from app.studies.access import Editing, OpenStudy, Owning, Restoring, Viewing
from app.studies.editing import StaleError, editing, header_of
from app.studies.models import Role
from app.studies.pages.elements import differences
from app.studies.pages.frame import Addresses, addresses, study_page
from app.studies.pages.uploads import uploaded_model
from app.studies.previews import simulator_of

router = page_router("/studies/{study_id}")


@router.get("/describe")
def description_page(request: Request, opened: Editing) -> Response:
    form = Form.of(header_of(opened.document).data() | {"version": opened.record.version})
    form["tags"] = ", ".join(opened.document.tags)
    return study_page(request, opened, "studies/forms/header.html", step="system", form=form, differences=[])


@router.post("/describe")
def describe(request: Request, opened: Editing, form: Posted) -> Response:
    typed = form.data(*Header.model_fields)
    with form.catching(opened.session):
        with editing(opened) as edit:
            edit.describe_as_of(parse(Header, typed), seen=form.whole_number("version"))
        return redirect(addresses(opened).page("system"))
    if isinstance(form.error, StaleError):
        for side in (form.error.current, yours := form.error.yours or {}):
            # As the form has them.
            side["tags"] = ", ".join(side.get("tags", ())) or None
        form.values = Form.of(yours).values
    shown = differences(form, typed)
    return study_page(
        request, opened, "studies/forms/header.html", step="system", form=form, differences=shown
    )


def _sharing(request: Request, opened: OpenStudy, form: Form) -> Response:
    members = service.members_of(opened)
    return study_page(request, opened, "studies/sharing.html", step="sharing", form=form, members=members)


@router.get("/sharing")
def sharing_page(request: Request, opened: Viewing) -> Response:
    return _sharing(request, opened, Form())


@router.post("/sharing")
def share(request: Request, opened: Owning, form: Posted) -> Response:
    with form.catching(opened.session):
        role = next((role for role in Role if role == form["role"]), None)
        service.set_role(opened, email=form["email"], role=role)
        left = role is None and form["email"] == opened.user.email
        return redirect("/" if left else addresses(opened).page("sharing"))
    return _sharing(request, opened, form)


@router.get("/download")
def download_study(
    opened: Viewing, format: Format = "yaml", case: Case = "revised", net: str | None = None
) -> Response:
    content = write_model(opened.document, format, case=case, net=net, simulator=simulator_of(opened))
    return download(content, net or opened.record.title, format, media_type(format))


@router.post("/import")
def add_from_files(request: Request, opened: Editing, form: Posted, read: Reading = read_here) -> Response:
    with form.catching(opened.session):
        model = uploaded_model(form, read)
        with editing(opened) as edit:
            add_model(edit, model)
        return redirect(addresses(opened).page())
    return _sharing(request, opened, form)


@router.post("/everyone")
def share_with_everyone(opened: Owning, form: Posted) -> Response:
    role = next((role for role in get_args(service.OpenRole) if role == form["role"]), None)
    service.share_with_everyone(opened, role)
    return redirect(addresses(opened).page("sharing"))


@router.post("/template")
def mark_as_template(opened: Owning, form: Posted) -> Response:
    service.set_template(opened, form["do"] != "undo")
    return redirect(addresses(opened).page("sharing"))


@router.post("/archive")
def archive(opened: Owning, form: Posted) -> Response:
    service.set_archived(opened, form["do"] != "undo")
    return redirect(addresses(opened).page("sharing"))


def _copying(request: Request, opened: OpenStudy, form: Form) -> Response:
    return study_page(request, opened, "studies/repository/copy.html", step="sharing", form=form)


@router.get("/copy")
def copy_page(request: Request, opened: Viewing, _user: SignedIn, as_template: str = "") -> Response:
    return _copying(request, opened, Form.of({"as_template": "true" if as_template else "false"}))


@router.post("/copy")
def copy(request: Request, opened: Viewing, form: Posted) -> Response:
    with form.catching(opened.session):
        how = parse(service.Copying, form.data(*service.Copying.model_fields))
        return redirect(Addresses(service.copy_study(opened, how).id).page())
    return _copying(request, opened, form)


@router.post("/delete")
def delete(opened: Owning) -> Response:
    service.delete_study(opened)
    return redirect("/?shelf=deleted")


@router.post("/restore")
def restore(opened: Restoring) -> Response:
    service.restore_study(opened)
    return redirect(addresses(opened).page())
