"""Downloading a study's workbook, and importing a spreadsheet after a preview."""

import hashlib

from fastapi import Request, Response

from app.document.faults import parse
from app.document.kinds import KINDS
from app.formats.worksheets.importing import read_worksheets
from app.formats.worksheets.preview import Preview, preview_of
from app.formats.worksheets.reading import Choices
from app.language.errors import refusal
from app.language.messages import Message
from app.platform.forms import Form, Posted, page_router
from app.studies.access import Editing, OpenStudy, Viewing
from app.studies.pages.frame import study_page
from app.studies.spreadsheets import save_import, workbook_file

router = page_router("/studies/{study_id}/spreadsheets")


def _page(
    request: Request, opened: OpenStudy, form: Form, preview: Preview | None = None, *, is_saved: bool = False
) -> Response:
    template = "studies/spreadsheets.html"
    return study_page(
        request, opened, template, step="sharing", form=form, preview=preview, is_saved=is_saved, kinds=KINDS
    )


@router.get("")
def spreadsheets_page(request: Request, opened: Viewing) -> Response:
    return _page(request, opened, Form())


@router.get("/workbook")
def download_workbook(opened: Viewing) -> Response:
    return workbook_file(opened)


@router.post("")
def import_file(request: Request, opened: Editing, form: Posted) -> Response:
    """The file stays in the browser's field and comes again to be confirmed, so nothing is kept between."""
    preview = None
    with form.catching(opened.session):
        if not form.files:
            raise refusal(Message("Choose a file."), "file")
        content, shown = form.files[0][1], form["shown"]
        file = hashlib.sha256(content).hexdigest()
        if form["file_shown"] != file:
            # Choices made for one file mean nothing for another.
            form.values = {"file_shown": file}
        choices = parse(Choices, form.data(*Choices.model_fields))
        form["shown"] = choices.model_dump_json()
        found = read_worksheets(content, opened.document, choices)
        preview = preview_of(found, opened.record.version)
        if form["do"] == "import" and shown == form["shown"]:
            save_import(opened, found, previewed=form.whole_number("version"))
            return _page(request, opened, Form(), preview, is_saved=True)
    return _page(request, opened, form, preview)
