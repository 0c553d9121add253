"""The survey of a binary Excel workbook: records ([MS-XLSB]) in a zip archive."""

from collections.abc import Iterator, Mapping
from struct import unpack_from
from zipfile import ZipFile

from app.formats.spreadsheets.survey import Survey, check_sheets, check_size

_ROW, _SHARED, _STRING, _STRINGS, _SHEET, _MERGED = 0, 7, 19, 159, 156, 176
_CELLS, _ERRORS = range(2, 12), (3, 11)
_NO_PART = 0xFFFFFFFF


def _records(data: bytes) -> Iterator[tuple[int, int]]:
    """Each record's kind, and where its fields start. Kinds and lengths take seven bits to a byte."""
    offset = 0

    def number(most_bytes: int) -> int:
        nonlocal offset
        value = 0
        for shift in range(0, 7 * most_bytes, 7):
            byte, offset = data[offset], offset + 1
            value |= (byte & 0x7F) << shift
            if byte < 0x80:
                break
        return value

    while offset < len(data):
        kind, length = number(2), number(4)
        yield kind, offset
        offset += length


def _integer(data: bytes, offset: int) -> int:
    return int(unpack_from("<I", data, offset)[0])


def _string_lengths(data: bytes) -> list[int]:
    lengths = []
    for kind, start in _records(data):
        if kind == _STRINGS:
            check_size(0, _integer(data, start + 4))
        elif kind == _STRING:
            lengths.append(_integer(data, start + 1))
            check_size(0, len(lengths))
    return lengths


def survey_xlsb(archive: ZipFile, targets: Mapping[str, str], survey: Survey) -> None:
    """`targets` has the path of each part that the workbook names."""
    book, paths = archive.read("xl/workbook.bin"), []
    for kind, start in _records(book):
        if kind == _SHEET and (length := _integer(book, start + 8)) != _NO_PART:
            paths.append(targets[book[start + 12 : start + 12 + 2 * length].decode("utf-16-le")])
    check_sheets(len(paths))
    if len(set(paths)) < len(paths):
        raise ValueError("two sheets in one part")
    has_strings = "xl/sharedStrings.bin" in archive.namelist()
    lengths = _string_lengths(archive.read("xl/sharedStrings.bin")) if has_strings else []
    for path in paths:
        survey.add_sheet()
        data, row = archive.read(path), 0
        for kind, start in _records(data):
            if kind == _ROW:
                row = _integer(data, start)
            elif kind in _CELLS:
                column = _integer(data, start)
                survey.reach(row, column, lengths[_integer(data, start + 8)] if kind == _SHARED else 0)
                if kind in _ERRORS:
                    survey.sheets[-1].unreadable.add((row, column))
            elif kind == _MERGED:
                top, bottom, left, right = unpack_from("<4I", data, start)
                survey.merge((top, left), (bottom, right))
