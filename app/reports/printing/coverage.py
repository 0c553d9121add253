"""Which characters the bundled fonts have, from each font's own table of them."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from struct import iter_unpack, unpack_from

FONTS = Path(__file__).parent / "fonts"
_ARABIC = re.compile("[\u0600-\u06ff\u0750-\u077f\u08a0-\u08ff]")
_ARABIC_FONTS = (
    "Noto Naskh Arabic",
    "Noto Sans Arabic",
    "Scheherazade New",
    "Scheherazade",
    "Geeza Pro",
    "Segoe UI",
)


def _characters(font: bytes) -> Iterator[int]:
    """From OpenType's `cmap` subtables of format 12, which are ranges. Each of our fonts has one."""
    (tables,) = unpack_from(">H", font, 4)
    cmap = dict(iter_unpack(">4s4xI4x", font[12 : 12 + 16 * tables]))[b"cmap"]
    (subtables,) = unpack_from(">H", font, cmap + 2)
    for (offset,) in iter_unpack(">4xI", font[cmap + 4 : cmap + 4 + 8 * subtables]):
        start = cmap + offset
        if unpack_from(">H", font, start) == (12,):
            (ranges,) = unpack_from(">I", font, start + 12)
            for first, last in iter_unpack(">II4x", font[start + 16 : start + 16 + 12 * ranges]):
                yield from range(first, last + 1)


@cache
def _bundled() -> frozenset[str]:
    return frozenset(chr(code) for path in FONTS.glob("*.?tf") for code in _characters(path.read_bytes()))


def is_bundled(text: str) -> bool:
    return not any(character.isprintable() for character in set(text) - _bundled())


def arabic_fonts(text: str) -> tuple[str, ...]:
    """To try before ours, which lack some letters of Urdu: a word in two fonts would not join up."""
    return () if is_bundled("".join(_ARABIC.findall(text))) else _ARABIC_FONTS
