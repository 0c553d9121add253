"""Tables as xlsx. A user's text stays text: it never becomes a formula, a link or a number."""

import io
import math
import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from xlsxwriter import Workbook

Value = str | float | int | None

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
HEADING = {"bold": True, "bg_color": "#1F3A5F", "font_color": "#FFFFFF", "text_wrap": True, "valign": "top"}
WRAPPED = {"text_wrap": True, "valign": "top"}
_LONGEST_TEXT = 32_767
_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    return _CONTROLS.sub(" ", text.replace("\r\n", "\n"))


def sheet_name(wanted: str, taken: Iterable[str] = ()) -> str:
    """Within Excel's rules: 31 characters, none of `[]:*?/\\`, unlike any other."""
    name = stem = " ".join(re.sub(r"[\[\]:*?/\\]", " ", printable(wanted)).split())[:31].strip("' ") or "_"
    used, copy = {other.lower() for other in taken}, 1
    while name.lower() in used:
        copy += 1
        name = f"{stem[:25]} ({copy})"
    return name


def lines_of(text: str, width: float) -> int:
    """How many lines a wrapped text takes in a column, near enough to set its row's height."""
    return sum(len(textwrap.wrap(line, max(1, int(width)))) or 1 for line in text[:2000].split("\n"))


def write_cell(sheet: Any, row: int, column: int, value: Value, style: Any = None) -> None:
    if value is None or value == "" or (isinstance(value, float) and math.isnan(value)):
        sheet.write_blank(row, column, None, style)
    elif isinstance(value, str) or math.isinf(value):
        text = printable(str(value))
        if len(text) > _LONGEST_TEXT:
            text = text[: _LONGEST_TEXT - 1] + "…"
        if text.startswith("<r>") and text.endswith("</r>"):
            # xlsxwriter would copy this into the file as markup.
            sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], *([style] if style else []))
        else:
            sheet.write_string(row, column, text, style)
    else:
        sheet.write_number(row, column, value, style)


def write_workbook(sheets: Mapping[str, Sequence[Sequence[Value]]]) -> bytes:
    """The first row of each sheet is its header."""
    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as workbook:
        heading, body = workbook.add_format(HEADING), workbook.add_format(WRAPPED)
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(sheet_name(name, workbook.sheetnames))
            widths: dict[int, int] = {}
            for row, values in enumerate(rows):
                for column, value in enumerate(values):
                    write_cell(sheet, row, column, value, body if row else heading)
                    widths[column] = max(widths.get(column, 0), len(value) if isinstance(value, str) else 10)
            for column, width in widths.items():
                sheet.set_column(column, column, min(width + 4, 60))
            if widths:
                sheet.freeze_panes(1, 0)
                sheet.autofilter(0, 0, len(rows) - 1, max(widths))
    return file.getvalue()
