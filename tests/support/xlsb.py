"""A small binary workbook ([MS-XLSB]), which no library here writes."""

from datetime import date
from io import BytesIO
from struct import pack
from zipfile import ZipFile

ERROR = object()
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"
_KINDS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_TYPES = (
    f'<Types xmlns="{_PACKAGE}/content-types">'
    '<Default Extension="bin" ContentType="application/vnd.ms-excel.sheet.binary.macroEnabled.main"/></Types>'
)


def _varying(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _varying(number >> 7)


def _record(kind, data=b""):
    return _varying(kind) + _varying(len(data)) + data


def _wide(text):
    return pack("<I", len(text)) + text.encode("utf-16-le")


def _links(*links):
    entries = (f'<Relationship Id="{key}" Type="{_KINDS}/{kind}" Target="{to}"/>' for key, kind, to in links)
    return f'<Relationships xmlns="{_PACKAGE}/relationships">{"".join(entries)}</Relationships>'


def _cell(column, value, strings):
    if value is ERROR:
        return _record(3, pack("<IIB", column, 0, 7))
    if isinstance(value, date):
        return _record(5, pack("<IId", column, 1, (value - date(1899, 12, 30)).days))
    if isinstance(value, str):
        return _record(7, pack("<III", column, 0, strings.setdefault(value, len(strings))))
    return _record(5, pack("<IId", column, 0, value))


def _sheet(rows, merged, strings):
    extent = pack("<4I", 0, len(rows) - 1, 0, max(map(len, rows)) - 1)
    data = _record(129) + _record(148, extent) + _record(145)
    for number, row in enumerate(rows):
        data += _record(0, pack("<IIHHBI", number, 0, 300, 0, 0, 0))
        data += b"".join(_cell(column, value, strings) for column, value in enumerate(row) if value != "")
    return data + _record(146) + b"".join(_record(176, pack("<4I", *one)) for one in merged) + _record(130)


def write_xlsb(sheets, merged=()):
    """Each of `merged` is a top and a bottom row, then a left and a right column."""
    strings, numbers = {}, range(1, len(sheets) + 1)
    named = (pack("<II", 0, n) + _wide(f"r{n}") + _wide(name) for n, name in enumerate(sheets, 1))
    book = _record(131) + _record(143) + b"".join(_record(156, one) for one in named)
    styles = b"".join(_record(47, pack("<HH12x", 0, number_format)) for number_format in (0, 14))
    links = [(f"r{n}", "worksheet", f"worksheets/sheet{n}.bin") for n in numbers]
    links += [("s", "sharedStrings", "sharedStrings.bin"), ("t", "styles", "styles.bin")]
    with ZipFile(file := BytesIO(), "w") as archive:
        archive.writestr("[Content_Types].xml", _TYPES)
        archive.writestr("_rels/.rels", _links(("r", "officeDocument", "xl/workbook.bin")))
        archive.writestr("xl/_rels/workbook.bin.rels", _links(*links))
        archive.writestr("xl/workbook.bin", book + _record(144, b"") + _record(157, bytes(26)) + _record(132))
        archive.writestr("xl/styles.bin", _record(617, pack("<I", 2)) + styles + _record(618))
        for number, rows in enumerate(sheets.values(), 1):
            archive.writestr(f"xl/worksheets/sheet{number}.bin", _sheet(rows, merged, strings))
        shared = b"".join(_record(19, b"\0" + _wide(text)) for text in strings)
        counts = pack("<II", len(strings), len(strings))
        archive.writestr("xl/sharedStrings.bin", _record(159, counts) + shared + _record(160))
    return file.getvalue()
