"""The survey of an Excel 97-2003 workbook: records ([MS-XLS]) in a compound file ([MS-CFB])."""

from collections.abc import Iterator, Sequence
from itertools import dropwhile, takewhile
from struct import iter_unpack, unpack_from

from app.formats.spreadsheets.survey import Survey

_END_OF_CHAIN = 0xFFFFFFFA
_FORMULA, _END, _SHEET, _NUMBERS, _MERGED, _BOOLEAN_OR_ERROR = 0x06, 0x0A, 0x85, 0xBD, 0xE5, 0x205
_CONTINUE, _STRINGS, _SHARED = 0x3C, 0xFC, 0xFD
_CELLS = {_FORMULA, _BOOLEAN_OR_ERROR, _SHARED, 0xD6, 0x203, 0x204, 0x27E}


def _integers(data: bytes) -> list[int]:
    return [number for (number,) in iter_unpack("<I", data)]


def _chain(data: bytes, size: int, links: Sequence[int], sector: int) -> bytes:
    parts: list[bytes] = []
    while sector < _END_OF_CHAIN:
        if len(parts) * size > len(data):
            raise ValueError("a chain of sectors loops")
        parts.append(data[sector * size : (sector + 1) * size])
        sector = links[sector]
    return b"".join(parts)


def _workbook_stream(content: bytes) -> bytes:
    size = {9: 512, 12: 4096}[unpack_from("<H", content, 30)[0]]
    count, first, _, smallest, small_links, _, more, _ = unpack_from("<8I", content, 44)
    body = content[size:]
    if count * size > len(body):
        raise ValueError("more sectors than the file holds")
    index = _integers(content[76:512])
    while len(index) < count:
        *sectors, more = _integers(body[more * size : (more + 1) * size])
        index += sectors
    links = _integers(b"".join(body[sector * size : (sector + 1) * size] for sector in index[:count]))
    directory = _chain(body, size, links, first)
    streams = {
        name.decode("utf-16-le", "replace").partition("\0")[0].lower(): (start, length)
        for name, start, length in reversed(list(iter_unpack("<64s52xII4x", directory)))
    }
    start, length = streams.get("workbook") or streams["book"]
    if length >= smallest:
        return _chain(body, size, links, start)
    small = _chain(body, size, links, unpack_from("<I", directory, 116)[0])
    return _chain(small, 64, _integers(_chain(body, size, links, small_links)), start)


def _records(stream: bytes, offset: int) -> Iterator[tuple[int, bytes]]:
    while True:
        kind, length = unpack_from("<HH", stream, offset)
        if kind == _END:
            return
        yield kind, stream[offset + 4 : offset + 4 + length]
        offset += 4 + length


def _string_lengths(stream: bytes) -> list[int]:
    """Of the shared strings, which run on from record to record and may change encoding there."""
    records = dropwhile(lambda record: record[0] != _STRINGS, _records(stream, 0))
    parts = (data for _, data in takewhile(lambda record: record[0] in (_STRINGS, _CONTINUE), records))
    lengths: list[int] = []
    data, offset = next(parts, b""), 8
    while True:
        while offset >= len(data):
            offset -= len(data)
            if not (data := next(parts, b"")):
                return lengths
        left, flags = unpack_from("<HB", data, offset)
        lengths.append(left)
        offset, trailer = offset + 3, 0
        if flags & 8:
            offset, trailer = offset + 2, 4 * unpack_from("<H", data, offset)[0]
        if flags & 4:
            offset, trailer = offset + 4, trailer + unpack_from("<I", data, offset)[0]
        while (room := (len(data) - offset) >> (flags & 1)) < left:
            data, offset, left = next(parts, b""), 1, left - room
            flags = data[0]
        offset += (left << (flags & 1)) + trailer


def survey_biff(content: bytes) -> Survey:
    stream, survey = _workbook_stream(content), Survey()
    lengths = _string_lengths(stream)
    for start in [unpack_from("<I", data)[0] for kind, data in _records(stream, 0) if kind == _SHEET]:
        survey.add_sheet()
        sheet = survey.sheets[-1]
        for kind, data in _records(stream, start):
            if kind == _MERGED:
                sheet.merged += [((r, c), (r2, c2)) for r, r2, c, c2 in iter_unpack("<4H", data[2:])]
            elif kind == _NUMBERS:
                survey.reach(unpack_from("<H", data)[0], unpack_from("<H", data, len(data) - 2)[0])
            elif kind in _CELLS:
                row, column = unpack_from("<HH", data)
                survey.reach(row, column, lengths[unpack_from("<I", data, 6)[0]] if kind == _SHARED else 0)
                failed = kind == _FORMULA and data[6] == 2 and data[12:14] == b"\xff\xff"
                if failed or (kind == _BOOLEAN_OR_ERROR and data[7]):
                    sheet.unreadable.add((row, column))
    return survey
