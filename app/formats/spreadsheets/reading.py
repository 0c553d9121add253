"""From the bytes of a CSV, xlsx, xls or ods file to its tables. The content tells which it is."""

import csv
import io
import re
import struct
import unicodedata
import zlib
from collections import Counter
from itertools import islice
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from app.formats.spreadsheets.biff import survey_biff
from app.formats.spreadsheets.survey import SheetSurvey, check_size
from app.formats.spreadsheets.table import Cell, Row, Table, Unreadable
from app.formats.spreadsheets.zipped import survey_zipped
from app.formats.text import LARGEST_FILE, decode
from app.language.errors import refusal
from app.language.messages import Message

_SURVEYS = {b"PK\x03\x04": survey_zipped, b"\xd0\xcf\x11\xe0": survey_biff}
_DAMAGE = (CalamineError, BadZipFile, ExpatError, zlib.error, struct.error)
_DECLARED = re.compile(r'"?sep=([,;\t|])"?[,;\t ]*\n', re.IGNORECASE)
# As Excel and LibreOffice write them to CSV, in English and in French.
_ERROR = re.compile(r"#(?:N/A|(?:DIV/0|VALUE|VALEUR|REF|NUM|NOMBRE|NULL?) ?!|(?:NAME|NOM) ?\?)|Err ?:\d{3}")


def read_tables(content: bytes) -> list[Table]:
    """One table for each sheet that is not empty."""
    if len(content) > LARGEST_FILE:
        raise refusal(Message("The file is larger than {limit} MB.", limit=LARGEST_FILE // 2**20))
    tables = _read_workbook(content) if content[:4] in _SURVEYS else [_read_csv(decode(content))]
    if not (tables := [table for table in tables if table.rows]):
        raise refusal(Message("The file is empty."))
    return tables


def _cell(value: object) -> Cell:
    if isinstance(value, str):
        text = unicodedata.normalize("NFC", value.strip())
        return Unreadable() if _ERROR.fullmatch(text) else text
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    # Dates become ISO text, so that none is taken for a number.
    return str(value)


def _rows(grid: list[list[Cell]]) -> list[Row]:
    return [Row(number, cells) for number, cells in enumerate(grid, 1) if cells.count("") < len(cells)]


def _delimiter(text: str) -> str:
    """The one that splits the most rows alike. A tie is not the comma's: it may be a decimal mark."""

    def agreement(delimiter: str) -> tuple[int, int]:
        sample = csv.reader(io.StringIO(text[:100_000]), delimiter=delimiter, skipinitialspace=True)
        rows = [row for row in islice(sample, 200) if len(row) > 1]
        widths = Counter(map(len, rows))
        # Splitting at decimal commas leaves the true delimiter inside most rows.
        rivals = "\t;".partition(delimiter)[0]
        clean = sum(not any(rival in cell for cell in row for rival in rivals) for row in rows)
        return max(widths.values(), default=0) + clean, -len(rivals)

    return max("\t;,", key=agreement)


def _read_csv(text: str) -> Table:
    if declared := _DECLARED.match(text):
        text = text[declared.end() :]
    delimiter = declared[1] if declared else _delimiter(text)
    check_size(0, text.count(delimiter))
    # Strict, or one unclosed quote would swallow every row after it; but spaces may follow a quote.
    text = re.sub(rf'(?<!")" +(?={re.escape(delimiter)}|\n|\Z)', '"', text)
    grid: list[list[Cell]] = []
    try:
        for row in csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True):
            grid.append([_cell(_unguarded(value)) for value in row])
            check_size(len(grid), 0)
    except csv.Error:
        cause = Message("Row {row} has a misplaced quotation mark, or a cell too long.", row=len(grid) + 1)
        raise refusal(cause) from None
    return Table("", _rows(grid), delimiter=delimiter)


def _unguarded(value: str) -> str:
    """Without the apostrophe that keeps a text from being run as a formula."""
    return value[1:] if value.startswith(("'=", "'+", "'-", "'@")) else value


def _read_workbook(content: bytes) -> list[Table]:
    try:
        survey = _SURVEYS[content[:4]](content)
        tables = []
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as workbook:
            for sheet, surveyed in zip(workbook.sheets_metadata, survey.sheets, strict=True):
                if sheet.typ == SheetTypeEnum.WorkSheet and surveyed.height:
                    values = workbook.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                    grid = _completed([list(map(_cell, row)) for row in values], surveyed)
                    tables.append(Table(sheet.name, _rows(grid), sheet.visible != SheetVisibleEnum.Visible))
        return tables
    except BaseException as error:
        # A panic in calamine is no Exception, and its class cannot be imported.
        damaged = isinstance(error, (*_DAMAGE, ValueError, LookupError, RuntimeError, EOFError, OSError))
        if not damaged and type(error).__name__ != "PanicException":
            raise
        cause = Message(
            "The file is damaged, protected by a password, or not a workbook. Save it as xlsx, ods or CSV."
        )
        raise refusal(cause) from None


def _completed(grid: list[list[Cell]], sheet: SheetSurvey) -> list[list[Cell]]:
    grid += [[] for _ in range(sheet.height - len(grid))]
    for cells in grid:
        cells += [""] * (sheet.width - len(cells))
    for row, column in sheet.unreadable:
        grid[row][column] = Unreadable()
    covered = 0
    for (top, column), (bottom, _) in sheet.merged:
        if top < sheet.height and column < sheet.width:
            below = grid[top + 1 : bottom + 1]
            covered += len(below)
            check_size(0, covered)
            for cells in below:
                cells[column] = grid[top][column]
    return grid
