"""Score sheets, EXCALIBUR files and the workshop's record."""

from typing import Annotated, Any

from fastapi import Form, Query, Request, Response, UploadFile
from pydantic import Field

from app.document.fields import Line
from app.formats.encodings import Encoding
from app.formats.panels.excalibur import read_excalibur
from app.formats.spreadsheets.layout import Examined, TableChoices
from app.formats.spreadsheets.writing import XLSX
from app.platform.processes.uploads import Reading, read_here
from app.platform.web import client_address
from app.platform.web.api import BINARY, RawBody, api_router
from app.studies.access import Editing
from app.workshops import offline
from app.workshops.access import Facilitating, Host, Observing
from app.workshops.api.hosting import created
from app.workshops.api.shapes import WorkshopDetail
from app.workshops.downloads import blank_sheet_file, record_file

router = api_router("Workshops")

_WORKBOOK: dict[str, Any] = {"response_class": Response, "responses": {200: {"content": {XLSX: BINARY}}}}
_UPLOAD: dict[str, Any] = {"requestBody": {"required": True, "content": {XLSX: BINARY, "text/csv": BINARY}}}


class Entering(TableChoices):
    preview: bool = False
    name: Line = ""


class ImportedPanel(WorkshopDetail):
    warnings: list[str] = Field([], description="The answers that were left out, and why.")


@router.get("/workshops/{workshop_id}/sheet", **_WORKBOOK)
def read_blank_sheet(host: Observing) -> Response:
    """This round's questions, to fill in off line."""
    return blank_sheet_file(host)


@router.post("/workshops/{workshop_id}/sheets", name="enter_sheet", openapi_extra=_UPLOAD)
def enter_filled_sheet(
    host: Facilitating, body: RawBody, asked: Annotated[Entering, Query()], read: Reading = read_here
) -> offline.Sheets:
    """Enter a filled sheet, whole or not at all. `name` stands in if the file names no expert."""
    choices = TableChoices(**asked.model_dump(exclude={"preview", "name"}))
    sheets = offline.read_sheets(host.session, host.workshop, [(asked.name, body)], choices, read)
    if not asked.preview:
        offline.enter_sheets(host.session, host.workshop, sheets)
    return sheets


@router.post("/workshops/{workshop_id}/sheets/layout", openapi_extra=_UPLOAD)
def examine_sheet(
    host: Facilitating, body: RawBody, choices: Annotated[TableChoices, Query()], read: Reading = read_here
) -> Examined:
    """The file's sheets and columns, from which to answer what entering it asks. Nothing is saved."""
    found = offline.read_files(host.session, host.workshop, [("", body)], choices, read)
    return Examined(layout=found.layout, refusal=str(found.refusal) if found.refusal else None)


@router.get("/workshops/{workshop_id}/record", **_WORKBOOK)
def read_record(host: Observing) -> Response:
    """Every revealed answer, pool and adoption."""
    return record_file(host)


@router.post("/studies/{study_id}/workshops/excalibur", status_code=201)
def import_excalibur(
    request: Request,
    response: Response,
    opened: Editing,
    dtt: UploadFile,
    rls: UploadFile | None = None,
    title: Annotated[Line, Form()] = "EXCALIBUR",
    encoding: Annotated[Encoding | None, Form()] = None,
    read: Reading = read_here,
) -> ImportedPanel:
    """A panel's quantiles and the true values, as a workshop whose one round is revealed."""
    panel = read(read_excalibur, dtt.file.read(), rls.file.read() if rls else None, encoding)
    workshop = offline.import_panel(opened, title, panel, address=client_address(request))
    detail = created(response, Host(opened.session, workshop, opened))
    return ImportedPanel(**dict(detail), warnings=list(map(str, panel.warnings)))
