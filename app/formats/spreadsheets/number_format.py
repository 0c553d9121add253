"""Whether `8.760` is eight or eight thousand."""

from collections.abc import Iterable
from typing import Literal

from app.language.numbers import decimal_mark_shown

# What a column's numbers are like: under a thousand; whole; or whole and often in the thousands.
Expected = Literal["small", "whole", "large", ""]

_MARK_OF_SEPARATOR = {",": ".", ";": ","}


def marks_shown(cells: Iterable[object]) -> set[str]:
    """The decimal marks of the cells that can be read in only one way."""
    return {decimal_mark_shown(cell) for cell in set(cells) if isinstance(cell, str)} - {""}


def is_decimal(
    mark: str, expected: Expected, *, column: set[str], table: set[str], separator: str, chosen: str
) -> bool | None:
    """None if both readings remain. The column's own marks are proof; the rest must suit the quantity."""
    if column == {mark} or (len(column) == 1 and expected != "small"):
        return mark in column
    if chosen:
        return mark == chosen
    if column:
        return None
    if expected == "small":
        return True
    hints = table or {_MARK_OF_SEPARATOR.get(separator, "")} - {""}
    if len(hints) != 1:
        return None
    if mark in hints:
        return None if expected else True
    # A decimal point is often pasted among decimal commas, and the reverse is rare.
    is_thousands = expected == "large" or (table and (expected == "whole" or mark == ","))
    return False if is_thousands else None
