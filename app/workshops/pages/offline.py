"""Score sheets, EXCALIBUR files and the workshop's record."""

from pathlib import PurePath
from typing import Any

from fastapi import Request, Response

from app.document.parsing import parse
from app.formats.nested import read_json
from app.formats.panels.excalibur import read_excalibur
from app.formats.panels.score_sheets.reading import ROLES
from app.formats.spreadsheets.layout import Layout, TableChoices
from app.language.errors import refusal
from app.language.messages import Message
from app.platform.processes.uploads import Reading, read_here
from app.platform.web import client_address
from app.platform.web.forms import Form, Posted, page_router
from app.platform.web.templating import redirect
from app.studies.access import Editing
from app.studies.pages.table_choices import IMPORTING, choices_in, go_on_to
from app.workshops import offline, questions
from app.workshops.access import Facilitating, Host, Observing
from app.workshops.downloads import blank_sheet_file, record_file
from app.workshops.pages.console import list_page
from app.workshops.pages.frame import host_page, path_of

router = page_router()


@router.get("/workshops/{workshop_id}/sheet")
def download_blank_sheet(host: Observing) -> Response:
    return blank_sheet_file(host)


@router.get("/workshops/{workshop_id}/record")
def download_record(host: Observing) -> Response:
    return record_file(host)


def _sheets(
    request: Request,
    host: Host,
    form: Form,
    preview: offline.Sheets | None = None,
    layout: Layout | None = None,
) -> Response:
    agenda = questions.agenda(host.session, host.workshop)
    shown: dict[str, Any] = {"preview": preview, "layout": layout, "agenda": agenda, "roles": ROLES}
    return host_page(request, host, "sheets", tab="sheets", form=form, **shown, **IMPORTING)


@router.get("/workshops/{workshop_id}/sheets")
def sheets_page(request: Request, host: Observing) -> Response:
    return _sheets(request, host, Form())


@router.post("/workshops/{workshop_id}/sheets")
def upload_sheets(request: Request, host: Facilitating, form: Posted, read: Reading = read_here) -> Response:
    preview = layout = None
    with form.catching(host.session):
        if form["do"] == "enter":
            offline.enter_sheets(
                host.session, host.workshop, parse(offline.Sheets, read_json(form["sheets"]))
            )
            return go_on_to(request, path_of(host.workshop))
        found = offline.read_files(
            host.session, host.workshop, form.files, choices_in(form, TableChoices)[0], read, by_place=True
        )
        layout = found.layout
        preview = offline.checked_sheets(host.session, host.workshop, found)
    return _sheets(request, host, form, preview, layout)


@router.post("/studies/{study_id}/workshops/excalibur")
def upload_excalibur(request: Request, opened: Editing, form: Posted, read: Reading = read_here) -> Response:
    with form.catching(opened.session):
        files = {
            PurePath(name).suffix.lower(): (PurePath(name).stem, content) for name, content in form.files
        }
        if ".dtt" not in files or len(form.files) != len(files.keys() & {".dtt", ".rls"}):
            raise refusal(Message("Choose one .dtt file, together with its .rls file if it has one."), "file")
        true_values = files[".rls"][1] if ".rls" in files else None
        title, quantiles = files[".dtt"]
        panel = read(read_excalibur, quantiles, true_values, form["encoding"] or None)
        workshop = offline.import_panel(opened, title, panel, address=client_address(request))
        if panel.warnings:
            return list_page(request, opened, Form(), imported=path_of(workshop), warnings=panel.warnings)
        return redirect(path_of(workshop))
    return list_page(request, opened, form)
