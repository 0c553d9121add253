"""From the bytes of a CSV, xlsx, xlsb, xls or ods file to its tables. The content tells which it is."""

import csv
import io
import re
import struct
import unicodedata
import zlib
from collections import Counter
from functools import lru_cache
from itertools import islice
from typing import Any
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from app.formats.encodings import decode_as
from app.formats.spreadsheets.biff import survey_biff
from app.formats.spreadsheets.survey import MOST_ROWS, SheetSurvey, check_size
from app.formats.spreadsheets.table import Cell, Row, Table, Unreadable
from app.formats.spreadsheets.zipped import survey_zipped
from app.formats.text import check_length
from app.language.errors import refusal
from app.language.messages import Message

_SURVEYS = {b"PK\x03\x04": survey_zipped, b"\xd0\xcf\x11\xe0": survey_biff}
_DAMAGE = (CalamineError, BadZipFile, ExpatError, zlib.error, struct.error)
_DELIMITERS = "\t;,|"
_DECLARED = re.compile(r'"?sep=([,;\t|])"?[,;\t ]*\n', re.IGNORECASE)
# As Excel and LibreOffice write them to CSV, in English and in French.
_ERROR = re.compile(r"#(?:N/A|(?:DIV/0|VALUE|VALEUR|REF|NUM|NOMBRE|NULL?) ?!|(?:NAME|NOM) ?\?)|Err ?:\d{3}")


def read_tables(content: bytes, encoding: str | None = None) -> list[Table]:
    """One table for each sheet that is not empty."""
    check_length(content)
    tables = (
        _read_workbook(content) if content[:4] in _SURVEYS else [_read_csv(*decode_as(content, encoding))]
    )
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


def _rows(grid: list[list[Cell]], sheet: str = "") -> list[Row]:
    return [Row(number, cells, sheet) for number, cells in enumerate(grid, 1) if cells.count("") < len(cells)]


def _delimiter(text: str) -> str:
    """The one that splits the most rows alike. A tie is not the comma's: it may be a decimal mark."""
    split = {delimiter: _split_lines(text, delimiter) for delimiter in _DELIMITERS}

    def is_only_punctuation(delimiter: str) -> bool:
        """Another splits the same lines and more, such as the headings, into one width that is no less."""
        own = split[delimiter]
        has_decimals = any(re.fullmatch(r"[-+0-9. ]+,[0-9]+", cell) for row in own.values() for cell in row)
        for other in split.values():
            widths = {len(other.get(line, ())) for line in own}
            is_wider = len(widths) == 1 and all(
                len(row) + has_decimals <= min(widths) for row in own.values()
            )
            if is_wider and sum(len(row) in widths for row in other.values()) > len(own):
                return True
        return False

    def agreement(delimiter: str) -> tuple[int, int]:
        rows = () if is_only_punctuation(delimiter) else split[delimiter].values()
        # Splitting at decimal commas leaves the true delimiter inside most rows.
        rivals = "\t;".partition(delimiter)[0]
        clean = sum(not any(rival in cell for cell in row for rival in rivals) for row in rows)
        return max(Counter(map(len, rows)).values(), default=0) + clean, -len(rivals)

    return max(_DELIMITERS, key=agreement)


def _split_lines(text: str, delimiter: str) -> dict[int, list[str]]:
    sample = csv.reader(io.StringIO(text[:100_000]), delimiter=delimiter, skipinitialspace=True)
    numbered = ((sample.line_num, row) for row in islice(sample, 200))
    return {line: row for line, row in numbered if len(row) > 1}


def _read_csv(text: str, encoding: str) -> Table:
    if declared := _DECLARED.match(text):
        text = text[declared.end() :]
    delimiter = declared[1] if declared else _delimiter(text)
    check_size(0, text.count(delimiter))
    # Strict, or one unclosed quote would swallow every row after it; but spaces may follow a quote.
    tidy = re.sub(rf'(?<!")" +(?={re.escape(delimiter)}|\n|\Z)', '"', text)
    # A log says the same few things in most of its cells, which can then share their memory.
    cell = lru_cache(2**16)(text_cell)
    grid: list[list[Cell]] = []
    try:
        for row in csv.reader(io.StringIO(tidy), delimiter=delimiter, skipinitialspace=True, strict=True):
            grid.append(list(map(cell, row)))
            check_size(len(grid), 0)
    except csv.Error:
        # Databases export with tabs and no quoting, which shows in lines that are all as wide.
        lines = text.rstrip("\n").split("\n", MOST_ROWS)
        if delimiter != "\t" or len({line.count("\t") for line in lines}) > 1:
            cause = Message(
                "Row {row} has a misplaced quotation mark, or a cell too long.", row=len(grid) + 1
            )
            raise refusal(cause) from None
        grid = [list(map(cell, line.split("\t"))) for line in lines]
    return Table("", _rows(grid), delimiter=delimiter, encoding=encoding)


def text_cell(value: str) -> Cell:
    """A cell of a CSV file, or of the clipboard."""
    return _cell(_unguarded(value))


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
                    grid = workbook.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                    rows = _completed(_as_cells(grid), surveyed, sheet.name)
                    tables.append(Table(sheet.name, rows, sheet.visible != SheetVisibleEnum.Visible))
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


def _as_cells(grid: list[list[Any]]) -> list[list[Cell]]:
    """In place, since a second copy of a large sheet would double its memory."""
    cell = lru_cache(2**16, typed=True)(_cell)
    for values in grid:
        values[:] = map(cell, values)
    return grid


def _completed(grid: list[list[Cell]], sheet: SheetSurvey, name: str) -> list[Row]:
    """A row that only lies under merged cells says nothing of its own, and stays blank."""
    grid += [[] for _ in range(sheet.height - len(grid))]
    for cells in grid:
        cells += [""] * (sheet.width - len(cells))
    for row, column in sheet.unreadable:
        grid[row][column] = Unreadable()
    rows = {row.number - 1: row for row in _rows(grid, name)}
    covered = 0
    for (top, column), (bottom, _) in sheet.merged:
        if top < sheet.height and column < sheet.width:
            below = range(top + 1, min(bottom + 1, sheet.height))
            covered += len(below)
            check_size(0, covered)
            for index in filter(rows.__contains__, below):
                rows[index].cells[column] = grid[top][column]
                rows[index].carried += (column,)
    return list(rows.values())
