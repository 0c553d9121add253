"""Fitting text into a width. SVG does not wrap, and the reader's font is unknown, so widths are estimated."""

import re
import unicodedata
from functools import lru_cache

from app.drawing.svg import FONT_SIZE

# In ems, after the widest of the usual system fonts.
_WIDTHS = (
    ("ijlI.,:;'’|·  /", 0.32),
    ("frt()[]-!", 0.40),
    ("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", 0.44),
    ("cszkvxy", 0.56),
    ("w×÷=→+<>&#", 0.84),
    ("mMW%@—…œæ", 1.0),
)
_BOLD = 1.12


@lru_cache(maxsize=4096)
def _ems(character: str) -> float:
    if unicodedata.category(character) in ("Mn", "Me", "Cf", "Cc"):
        return 0
    for characters, width in _WIDTHS:
        if character in characters:
            return width
    if unicodedata.east_asian_width(character) in "WF":
        return 1.25 if unicodedata.category(character) == "So" else 1.0
    if ord(character) > 0x24F:
        return 0.88 if character.isupper() else 0.72
    return 0.73 if character.isupper() else 0.63


def width_of(content: str, size: int = FONT_SIZE, *, bold: bool = False) -> float:
    return sum(map(_ems, content)) * size * (_BOLD if bold else 1)


def _fitting(content: str, width: float, size: int) -> int:
    """How many of the first characters fit."""
    for count, character in enumerate(content):
        if (width := width - _ems(character) * size) < 0:
            return count
    return len(content)


def clip(content: str, width: float, size: int = FONT_SIZE) -> str:
    if _fitting(content, width, size) == len(content):
        return content
    return content[: _fitting(content, width - size, size)].rstrip() + "…"


def wrap(content: str, width: float, size: int = FONT_SIZE, *, most: int = 3) -> list[str]:
    """Up to `most` lines. Breaks after a space or a tag's hyphen, or inside a word that fills a line."""
    rest = re.sub(r"[ \t\r\n]+", " ", content).strip()
    # French puts a space before these, and no line may start with one.
    rest = re.sub(" (?=[:;»]|[?!](?: |$))", "\xa0", rest)
    lines: list[str] = []
    while len(lines) < most - 1 and (room := max(1, _fitting(rest, width, size))) < len(rest):
        head = rest[: room + 1]
        end = head.rfind(" ") + 1 or max(head.rfind(mark, 0, room) for mark in "-_/") + 1 or room
        lines.append(rest[:end].rstrip())
        rest = rest[end:]
    return [*lines, clip(rest, width, size)]
