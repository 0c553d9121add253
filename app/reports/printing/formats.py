"""The kinds of file that a report can be."""

from typing import Literal

from app.formats.spreadsheets.writing import XLSX
from app.language.messages import Message
from app.reports.printing.subject import Subject

Format = Literal["pdf", "docx", "xlsx"]

FORMATS: dict[Format, Message] = {
    "pdf": Message("PDF"),
    "docx": Message("Word"),
    "xlsx": Message("Excel workbook"),
}
MEDIA_TYPES: dict[Format, str] = {
    "pdf": "application/pdf",
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "xlsx": XLSX,
}


def write_report(subject: Subject, kind: Format) -> bytes:
    """In the current language. The writers are loaded here, so that the web server never loads them."""
    if kind == "xlsx":
        from app.formats.workbook import write_study_workbook

        return write_study_workbook(subject.study, subject.result)

    from app.reports.printing.composing import compose
    from app.reports.printing.pdf import write_pdf
    from app.reports.printing.word import write_word

    # A large study's memory is needed for the typesetting, and then its report's for the binding.
    reports = [compose(subject)]
    del subject
    return (write_pdf if kind == "pdf" else write_word)(reports.pop())
