"""Whether `8.760` is eight or eight thousand."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from app.language.numbers import decimal_mark_shown, doubtful_mark

# What a column's numbers are like: under a thousand; whole; or whole and often in the thousands.
Expected = Literal["small", "whole", "large", ""]

_MARK_OF_SEPARATOR = {",": ".", ";": ","}


@dataclass(frozen=True)
class Style:
    """The decimal marks of a column's cells that read in one way only, and whether any other ends in 0."""

    marks: frozenset[str]
    is_padded: bool

    @classmethod
    def of(cls, cells: Iterable[object]) -> "Style":
        texts = [cell for cell in set(cells) if isinstance(cell, str)]
        padded = (text for text in texts if re.search(r"[.,][0-9]{2}0", text))
        return cls(frozenset(map(decimal_mark_shown, texts)) - {""}, any(map(doubtful_mark, padded)))


def is_decimal(
    mark: str, expected: Expected, *, column: Style, table: Iterable[Style], separator: str, chosen: str
) -> bool | None:
    """None if both readings remain. The column's own marks are proof; the rest must suit the quantity."""
    if column.marks == {mark} or (len(column.marks) == 1 and expected != "small"):
        return mark in column.marks
    if chosen:
        return mark == chosen
    if column.marks:
        return None
    if expected == "small":
        return True
    beside = {one for style in table for one in style.marks}
    hints = beside or {_MARK_OF_SEPARATOR.get(separator, "")} - {""}
    if len(hints) != 1:
        return None
    if mark in hints:
        # Few write 1.500 for one and a half, so the separator alone does not settle it.
        return None if expected or (column.is_padded and not beside) else True
    # A decimal point is often pasted among decimal commas, and the reverse is rare.
    is_thousands = expected == "large" or (beside and (expected == "whole" or mark == ","))
    return False if is_thousands else None
