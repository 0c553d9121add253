"""A blank score sheet."""

import io
from collections.abc import Sequence
from typing import Any

from xlsxwriter import Workbook

from app.document.bora.factors import WEIGHTS
from app.formats.panels.score_sheets.layout import (
    CELLS,
    HEADINGS,
    INPUTS,
    LABELS,
    SheetQuestion,
    with_numbering,
)
from app.formats.spreadsheets.writing import HEADING, WRAPPED, lines_of, sheet_name, write_cell
from app.language.messages import _
from app.methods.bora.revision import LETTERS

_CHOICES: dict[str, list[object]] = {
    "score": [*LETTERS, "?"],
    "weight": [*WEIGHTS, "?"],
}


def write_score_sheet(title: str, reference: str, questions: Sequence[SheetQuestion]) -> bytes:
    """`reference` comes back with the answers, to tell which workshop and round they belong to."""
    file, reference = io.BytesIO(), with_numbering(reference, questions)
    with Workbook(file, {"in_memory": True}) as workbook:
        sheet = workbook.add_worksheet(sheet_name(_("Score sheet")))
        ruled = {**WRAPPED, "border": 1, "border_color": "#C5CCD6"}
        plain, heading = workbook.add_format({**ruled, "align": "left"}), workbook.add_format(HEADING)
        entry = workbook.add_format({**ruled, "bg_color": "#FFF8DC", "align": "left"})
        unused = workbook.add_format({**ruled, "bg_color": "#E4E7EB"})
        write_cell(sheet, 0, 0, title, workbook.add_format({"bold": True, "font_size": 15}))
        write_cell(sheet, 1, 1, _("Fill in the yellow cells. Write ? where you cannot judge."))
        write_cell(sheet, 2, 1, _("A question left blank counts as not answered. A reason is optional."))
        label = workbook.add_format({"bold": True, "align": "right", "valign": "top", "indent": 1})
        for row, name, value, style in ((3, "expert", "", entry), (4, "reference", reference, plain)):
            write_cell(sheet, row, 1, str(LABELS[name]), label)
            sheet.set_row(row, 20)
            sheet.merge_range(row, 2, row, 3, "", style)
            write_cell(sheet, row, 2, value, style)

        asked = {name for question in questions for name in CELLS[question.kind]}
        names = [name for name in HEADINGS if name in asked or name not in INPUTS]
        top = 6
        for column, name in enumerate(names):
            sheet.set_column(column, column, HEADINGS[name][1])
            write_cell(sheet, top, column, str(HEADINGS[name][0]), heading)
        for row, question in enumerate(questions, top + 1):
            texts = _texts(question)
            for column, name in enumerate(names):
                blank = entry if name in (*CELLS[question.kind], "reason") else unused
                write_cell(sheet, row, column, texts.get(name), plain if name in texts else blank)
            if question.kind in _CHOICES:
                _offer(sheet, row, names.index("answer"), _CHOICES[question.kind])
            lines = max(lines_of(str(text), HEADINGS[name][1]) for name, text in texts.items())
            sheet.set_row(row, min(15 * lines + 6, 409))
        sheet.freeze_panes(top + 1, 2)
        sheet.set_selection(3, 2, 3, 2)
        sheet.hide_gridlines(2)
        sheet.set_row(2, 26, workbook.add_format({"valign": "top"}))
        sheet.set_landscape()
        sheet.set_paper(9)
        sheet.set_margins(0.4, 0.4, 0.5, 0.5)
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(top)
    return file.getvalue()


def _texts(question: SheetQuestion) -> dict[str, str | int]:
    scale = [f"{grade} – {description}" for grade, description in question.scale.items() if description]
    return {
        "number": question.seen_as,
        "title": question.title,
        "event": question.event,
        "factor": question.factor,
        "context": "\n".join([question.context, *scale]).strip(),
    }


def _offer(sheet: Any, row: int, column: int, choices: Sequence[object]) -> None:
    message = _("Choose one of {choices}.", choices=" ".join(map(str, choices)))
    rule = {"validate": "list", "source": list(choices), "error_message": message}
    sheet.data_validation(row, column, row, column, rule)
