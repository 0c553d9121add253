"""A stored study's workbook, and saving what a spreadsheet brings."""

from fastapi import Response

from app.calculation.options import Options
from app.formats.spreadsheets.writing import XLSX
from app.formats.workbook import write_study_workbook
from app.formats.worksheets.importing import Import
from app.language.messages import Message
from app.platform.errors import ConflictError
from app.platform.web.templating import download
from app.runs.service import figures_for
from app.studies.access import OpenStudy
from app.studies.editing import editing


def workbook_file(opened: OpenStudy) -> Response:
    record, options = opened.record, Options(measures=True).model_dump_json(exclude_defaults=True)
    compared = figures_for(opened.session, record.id, record.document_hash, options)
    result = (compared if compared.is_current else opened.figures).result
    return download(write_study_workbook(opened.document, result), record.title, "xlsx", XLSX)


def save_import(opened: OpenStudy, found: Import, *, previewed: int) -> None:
    compared = opened.record.version
    with editing(opened) as edit:
        if not previewed == compared == opened.record.version:
            raise ConflictError(Message("The study has changed since the preview, so nothing was imported."))
        edit.summary = Message("Imported a spreadsheet")
        found.apply_to(edit)
