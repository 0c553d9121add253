"""Surveys of zipped workbooks. Those of xlsx and ods are streamed from their XML."""

import io
import re
from collections.abc import Callable
from functools import lru_cache
from xml.parsers import expat
from zipfile import ZipFile

from app.formats.spreadsheets.survey import (
    MOST_CELLS,
    Position,
    Survey,
    check_sheets,
    check_size,
    check_unpacked,
)
from app.formats.spreadsheets.xlsb import survey_xlsb
from app.formats.xml import DEEPEST
from app.language.errors import refusal
from app.language.messages import Message

Attributes = dict[str, str]
_REFERENCE = re.compile(r"([A-Za-z]{1,3})([1-9][0-9]*)")


def survey_zipped(content: bytes) -> Survey:
    with ZipFile(io.BytesIO(content)) as archive:
        check_unpacked(sum(member.file_size for member in archive.infolist()))
        survey = Survey()
        if "content.xml" in archive.namelist():
            _Ods(survey).read(archive, "content.xml")
        elif "xl/workbook.bin" in archive.namelist():
            (index := _Index()).read(archive, "xl/_rels/workbook.bin.rels")
            survey_xlsb(archive, index.targets, survey)
        else:
            _survey_xlsx(archive, survey)
        return survey


class _Part:
    """One XML file of the archive; tags come without their prefix."""

    def start(self, tag: str, attributes: Attributes) -> None:
        pass

    def end(self, tag: str) -> None:
        pass

    def text(self, text: str) -> None:
        pass

    def read(self, archive: ZipFile, path: str) -> None:
        def no_entities(*_: object) -> None:
            raise ValueError("a workbook declares no entities")

        depth = 0

        def start(tag: str, attributes: Attributes) -> None:
            nonlocal depth
            if (depth := depth + 1) > DEEPEST:
                raise refusal(Message("XML may be nested {limit} levels deep.", limit=DEEPEST))
            self.start(_local(tag), attributes)

        def end(tag: str) -> None:
            nonlocal depth
            depth -= 1
            self.end(_local(tag))

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.EntityDeclHandler = no_entities
        parser.StartElementHandler = start
        parser.EndElementHandler = end
        parser.CharacterDataHandler = self.text
        members = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
        with archive.open(members[path.lower()]) as file:
            while chunk := file.read(2**20):
                parser.Parse(chunk)
            parser.Parse(b"", True)


_local: Callable[[str], str] = lru_cache(512)(lambda name: name.rpartition(":")[2])


class _Index(_Part):
    def __init__(self) -> None:
        self.sheets: list[str] = []
        self.targets: dict[str, str] = {}
        self.uncalculated = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "sheet":
            self.sheets += [value for key, value in attributes.items() if key.endswith(":id")]
        elif tag == "Relationship":
            target = attributes["Target"].lstrip("/")
            self.targets[attributes["Id"]] = target if target.startswith("xl/") else f"xl/{target}"
        elif tag == "calcPr":
            self.uncalculated = attributes.get("fullCalcOnLoad") in ("1", "true")


class _Strings(_Part):
    def __init__(self) -> None:
        self.lengths: list[int] = []

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "si":
            self.lengths.append(0)
        check_size(0, max(len(self.lengths), int(attributes.get("uniqueCount", 0))))

    def text(self, text: str) -> None:
        if self.lengths:
            self.lengths[-1] += len(text)


def _position(reference: str) -> Position:
    match = _REFERENCE.fullmatch(reference)
    if match is None:
        raise ValueError(reference)
    column = 0
    for letter in match[1].upper():
        column = column * 26 + ord(letter) - 64
    return int(match[2]) - 1, column - 1


class _Worksheet(_Part):
    def __init__(self, survey: Survey, lengths: list[int], uncalculated: bool) -> None:
        self.survey, self.lengths, self.uncalculated = survey, lengths, uncalculated
        self.row = self.column = -1
        self.kind = self.value = ""
        self.formula = self.filled = self.in_value = False

    def start(self, tag: str, attributes: Attributes) -> None:
        self.in_value = tag == "v"
        if tag == "c":
            reference = attributes.get("r")
            self.row, self.column = _position(reference) if reference else (self.row, self.column + 1)
            self.kind, self.value, self.formula, self.filled = attributes.get("t", ""), "", False, False
        elif tag in ("v", "is"):
            self.filled = True
        elif tag == "f":
            self.formula = True
        elif tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 2)) - 1, -1
        elif tag == "mergeCell":
            corners = attributes["ref"].split(":")
            self.survey.merge(_position(corners[0]), _position(corners[-1]))

    def text(self, text: str) -> None:
        if self.in_value:
            self.value += text.strip()

    def end(self, tag: str) -> None:
        self.in_value = False
        if tag != "c" or not (self.filled or self.formula):
            return
        shared = self.lengths[int(self.value)] if self.kind == "s" and self.value else 0
        self.survey.reach(self.row, self.column, shared)
        calculated = self.filled and (self.value or self.kind in ("str", "inlineStr"))
        # Libraries that cannot calculate store 0, and ask for a calculation on opening.
        placeholder = self.uncalculated and self.value == "0"
        if self.kind == "e" or (self.formula and (placeholder or not calculated)):
            self.survey.sheets[-1].unreadable.add((self.row, self.column))


def _survey_xlsx(archive: ZipFile, survey: Survey) -> None:
    index, strings = _Index(), _Strings()
    index.read(archive, "xl/workbook.xml")
    index.read(archive, "xl/_rels/workbook.xml.rels")
    if "xl/sharedstrings.xml" in map(str.lower, archive.namelist()):
        strings.read(archive, "xl/sharedStrings.xml")
    paths = [index.targets[sheet] for sheet in index.sheets]
    check_sheets(len(paths))
    if len(set(paths)) < len(paths):
        raise ValueError("two sheets in one part")
    for path in paths:
        survey.add_sheet()
        _Worksheet(survey, strings.lengths, index.uncalculated).read(archive, path)


class _Ods(_Part):
    def __init__(self, survey: Survey) -> None:
        self.survey = survey
        self.row = self.column = self.copies = 0
        self.rows = 1

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "table":
            self.survey.add_sheet()
            self.row = 0
        elif tag == "table-row":
            self.rows, self.column = _count(attributes, "table:number-rows-repeated"), 0
        elif tag in ("table-cell", "covered-table-cell"):
            self._cell(attributes)
        elif tag == "s":
            self._characters(_count(attributes, "text:c"))

    def _cell(self, attributes: Attributes) -> None:
        columns = _count(attributes, "table:number-columns-repeated")
        row, column, sheet = self.row, self.column, self.survey.sheets[-1]
        self.column += columns
        self.copies = 0
        valued = any(key.startswith("office:") and "value" in key for key in attributes)
        if not valued and "table:formula" not in attributes:
            return
        self.copies = self.rows * columns
        self.survey.reach(row + self.rows - 1, self.column - 1)
        self._characters(len(attributes.get("office:string-value", "")))
        if not valued or attributes.get("calcext:value-type") == "error":
            sheet.unreadable.update((row + r, column + c) for r in range(self.rows) for c in range(columns))
        if (span := _count(attributes, "table:number-rows-spanned")) > 1:
            self.survey.merge((row, column), (row + span - 1, column))

    def _characters(self, count: int) -> None:
        self.survey.characters += count * self.copies
        check_unpacked(self.survey.characters)

    def text(self, text: str) -> None:
        self._characters(len(text))

    def end(self, tag: str) -> None:
        if tag == "table-row":
            self.row += self.rows
        elif tag in ("table-cell", "covered-table-cell"):
            self.copies = 0


def _count(attributes: Attributes, name: str) -> int:
    count = int(attributes.get(name, 1))
    if not 0 < count <= MOST_CELLS:
        raise ValueError(name)
    return count
