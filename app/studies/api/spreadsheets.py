"""A study's workbook, and imports from spreadsheets."""

from typing import Annotated, Any

from fastapi import Query, Response
from pydantic import Field

from app.document.fields import Count
from app.formats.spreadsheets.layout import Examined
from app.formats.spreadsheets.writing import XLSX
from app.formats.worksheets.importing import read_worksheets, try_worksheets
from app.formats.worksheets.preview import Preview, preview_of
from app.formats.worksheets.reading import Choices
from app.language.errors import InputError
from app.platform.processes.uploads import Reading, read_here
from app.platform.web.api import BINARY, RawBody, api_router
from app.studies.access import Editing, Viewing
from app.studies.spreadsheets import save_import, workbook_file

router = api_router("Spreadsheets")

_UPLOAD: dict[str, Any] = {"requestBody": {"required": True, "content": {"application/octet-stream": BINARY}}}


class Confirmation(Choices):
    version: Count = Field(description="The preview's. Refused if the study has changed since.")


@router.get(
    "/studies/{study_id}/workbook", response_class=Response, responses={200: {"content": {XLSX: BINARY}}}
)
def read_workbook(opened: Viewing) -> Response:
    """With live formulas for the revision. It has the results once the study is calculated."""
    return workbook_file(opened)


@router.post("/studies/{study_id}/spreadsheets/layout", openapi_extra=_UPLOAD)
def examine_spreadsheet(
    opened: Editing, body: RawBody, choices: Annotated[Choices, Query()], read: Reading = read_here
) -> Examined:
    """The file's sheets and columns, from which to answer what a preview asks. Nothing is saved."""
    attempt = read(try_worksheets, body, opened.document, choices)
    refusal = str(attempt.outcome) if isinstance(attempt.outcome, InputError) else None
    return Examined(layout=attempt.layout, refusal=refusal)


@router.post("/studies/{study_id}/spreadsheets/preview", openapi_extra=_UPLOAD)
def preview_spreadsheet(
    opened: Editing, body: RawBody, choices: Annotated[Choices, Query()], read: Reading = read_here
) -> Preview:
    """What an xlsx, xlsb, xls, ods or CSV file would change. Nothing is saved."""
    return preview_of(read(read_worksheets, body, opened.document, choices), opened.record.version)


@router.post("/studies/{study_id}/spreadsheets", openapi_extra=_UPLOAD)
def import_spreadsheet(
    opened: Editing, body: RawBody, asked: Annotated[Confirmation, Query()], read: Reading = read_here
) -> Preview:
    """Make the previewed changes, all or none."""
    found = read(read_worksheets, body, opened.document, Choices(**asked.model_dump(exclude={"version"})))
    save_import(opened, found, previewed=asked.version)
    return preview_of(found, asked.version)
