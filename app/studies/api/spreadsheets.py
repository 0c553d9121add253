"""A study's workbook, and imports from spreadsheets."""

from typing import Annotated, Any

from fastapi import Query, Response
from pydantic import Field

from app.document.fields import Count
from app.formats.spreadsheets.writing import XLSX
from app.formats.worksheets.importing import read_worksheets
from app.formats.worksheets.preview import Preview, preview_of
from app.formats.worksheets.reading import Choices
from app.platform.api import BINARY, RawBody, api_router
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


@router.post("/studies/{study_id}/spreadsheets/preview", openapi_extra=_UPLOAD)
def preview_spreadsheet(opened: Editing, body: RawBody, choices: Annotated[Choices, Query()]) -> Preview:
    """What an xlsx, xls, ods or CSV file would change. Nothing is saved."""
    return preview_of(read_worksheets(body, opened.document, choices), opened.record.version)


@router.post("/studies/{study_id}/spreadsheets", openapi_extra=_UPLOAD)
def import_spreadsheet(opened: Editing, body: RawBody, asked: Annotated[Confirmation, Query()]) -> Preview:
    """Make the previewed changes, all or none."""
    found = read_worksheets(body, opened.document, asked)
    save_import(opened, found, previewed=asked.version)
    return preview_of(found, asked.version)
