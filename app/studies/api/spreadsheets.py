"""A study's workbook, and imports from spreadsheets."""

from typing import Annotated, Any

from fastapi import Query, Response
from pydantic import Field

from app.calculation.options import Options
from app.document.fields import Count
from app.formats.spreadsheets.writing import XLSX
from app.formats.workbook import write_study_workbook
from app.formats.worksheets.importing import Import, read_worksheets
from app.formats.worksheets.preview import Preview, preview_of
from app.formats.worksheets.reading import Choices
from app.language.messages import Message
from app.platform.api import api_router
from app.platform.errors import ConflictError
from app.platform.templating import download
from app.runs.service import figures_for
from app.studies.access import Editing, OpenStudy, Viewing
from app.studies.api.studies import RawBody
from app.studies.editing import editing

router = api_router("Spreadsheets")

_BINARY = {"schema": {"type": "string", "format": "binary"}}
_UPLOAD: dict[str, Any] = {
    "requestBody": {"required": True, "content": {"application/octet-stream": _BINARY}}
}


class Confirmation(Choices):
    version: Count = Field(description="The preview's. Refused if the study has changed since.")


def save_import(opened: OpenStudy, found: Import, *, previewed: int) -> None:
    compared = opened.record.version
    with editing(opened) as edit:
        if not previewed == compared == opened.record.version:
            raise ConflictError(Message("The study has changed since the preview, so nothing was imported."))
        edit.summary = Message("Imported a spreadsheet")
        found.apply_to(edit)


@router.get(
    "/studies/{study_id}/workbook", response_class=Response, responses={200: {"content": {XLSX: _BINARY}}}
)
def read_workbook(opened: Viewing) -> Response:
    """With live formulas for the revision. It has the results once the study is calculated."""
    record, options = opened.record, Options(measures=True).model_dump_json(exclude_defaults=True)
    compared = figures_for(opened.session, record.id, record.document_hash, options)
    result = (compared if compared.is_current else opened.figures).result
    return download(write_study_workbook(opened.document, result), record.title, "xlsx", XLSX)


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
