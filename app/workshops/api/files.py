"""Score sheets, EXCALIBUR files and the workshop's record."""

from typing import Annotated, Any

from fastapi import Form, Request, Response, UploadFile

from app.document.fields import Line
from app.formats.spreadsheets.writing import XLSX
from app.platform.api import BINARY, RawBody, api_router
from app.platform.web import client_address
from app.studies.access import Editing
from app.workshops import offline
from app.workshops.access import Facilitating, Host, Observing
from app.workshops.api.hosting import created
from app.workshops.api.shapes import WorkshopDetail
from app.workshops.downloads import blank_sheet_file, record_file

router = api_router("Workshops")

_WORKBOOK: dict[str, Any] = {"response_class": Response, "responses": {200: {"content": {XLSX: BINARY}}}}


@router.get("/workshops/{workshop_id}/sheet", **_WORKBOOK)
def read_blank_sheet(host: Observing) -> Response:
    """This round's questions, to fill in off line."""
    return blank_sheet_file(host)


@router.post(
    "/workshops/{workshop_id}/sheets",
    openapi_extra={"requestBody": {"required": True, "content": {XLSX: BINARY, "text/csv": BINARY}}},
)
def enter_sheet(host: Facilitating, body: RawBody, preview: bool = False, name: Line = "") -> offline.Sheets:
    """Enter a filled sheet, whole or not at all. `name` stands in if the file names no expert."""
    read = offline.read_sheets(host.session, host.workshop, [(name, body)])
    if not preview:
        offline.enter_sheets(host.session, host.workshop, read)
    return read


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
) -> WorkshopDetail:
    """A panel's quantiles and the true values, as a workshop whose one round is revealed."""
    files = dtt.file.read(), rls.file.read() if rls else None
    workshop = offline.import_excalibur(opened, title, *files, address=client_address(request))
    return created(response, Host(opened.session, workshop, opened))
