"""Downloading a study's workbook, and importing a spreadsheet after a preview."""

from typing import Any

from fastapi import Request, Response

from app.document.kinds import KINDS
from app.formats.spreadsheets.layout import Layout
from app.formats.worksheets.headings import QUANTITIES
from app.formats.worksheets.importing import try_worksheets
from app.formats.worksheets.preview import Preview, preview_of
from app.formats.worksheets.reading import Choices
from app.formats.worksheets.vocabulary import COLUMN_ROLES
from app.platform.processes.uploads import Reading, read_here
from app.platform.web.forms import Form, Posted, page_router
from app.studies.access import Editing, OpenStudy, Viewing
from app.studies.pages.frame import study_page
from app.studies.pages.table_choices import IMPORTING, choices_in
from app.studies.spreadsheets import save_import, workbook_file

router = page_router("/studies/{study_id}/spreadsheets")


def _page(
    request: Request,
    opened: OpenStudy,
    form: Form,
    preview: Preview | None = None,
    layout: Layout | None = None,
    *,
    is_saved: bool = False,
) -> Response:
    shown: dict[str, Any] = {"preview": preview, "layout": layout, "is_saved": is_saved, "kinds": KINDS}
    shown |= {"roles": COLUMN_ROLES, "quantities": QUANTITIES, **IMPORTING}
    return study_page(request, opened, "studies/spreadsheets.html", step="sharing", form=form, **shown)


@router.get("")
def spreadsheets_page(request: Request, opened: Viewing) -> Response:
    return _page(request, opened, Form())


@router.get("/workbook")
def download_workbook(opened: Viewing) -> Response:
    return workbook_file(opened)


@router.post("")
def import_file(request: Request, opened: Editing, form: Posted, read: Reading = read_here) -> Response:
    preview = layout = None
    with form.catching(opened.session):
        choices, is_shown = choices_in(form, Choices)
        attempt = read(try_worksheets, form.files[0][1], opened.document, choices)
        layout = attempt.layout
        # Another choice may have moved a tag in the list.
        for place, match in enumerate(layout.matches):
            answers = (f"{match.tag}={key}" for key in (match.tag, *match.events))
            form[f"events.{place}"] = next((one for one in answers if one in choices.events), "")
        preview = preview_of(found := attempt.accepted(), opened.record.version)
        if form["do"] == "import" and is_shown:
            save_import(opened, found, previewed=form.whole_number("version"))
            return _page(request, opened, Form(), preview, is_saved=True)
    return _page(request, opened, form, preview, layout)
