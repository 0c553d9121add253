"""Numbers with their units, brought to a study's: hours, rates per hour, frequencies per year."""

import re
from fractions import Fraction
from functools import cached_property

from app.document.fields import HOURS_IN_A_YEAR, shortened
from app.document.units import NO_UNIT, PERCENT, Dimension, Unit, parse_unit, plain
from app.formats.spreadsheets.number_format import Expected
from app.formats.spreadsheets.table import Row
from app.formats.worksheets.blocks import Block
from app.formats.worksheets.reading import Choices
from app.language.messages import Message

_RATES = ("failure_rate", "repair_rate")
_TIMES = ("test_interval", "repair_time", "mtbf", "weibull_scale", "weibull_shift")
_CHANCES = ("probability", "share", "demand_failure", "error_probability")
_YEARLY = ("frequency", "total_frequency", "operations_per_year", "low", "high")
_VALUES = ("value", "frequency", "probability")
_BESIDE_VALUES = ("low_limit", "high_limit", "site_value")
_DIMENSIONS: dict[str, tuple[Dimension, ...]] = {
    **dict.fromkeys(_RATES, ("rate",)),
    **dict.fromkeys(_TIMES, ("time",)),
    **dict.fromkeys(_CHANCES, ("chance", "")),
    **dict.fromkeys(_YEARLY, ("rate", "")),
    **dict.fromkeys(("value", "p50", *_BESIDE_VALUES), ("rate", "chance", "")),
}
_WITH_UNIT = re.compile(r"(.{0,40}?[\d⁰¹²³⁴⁵⁶⁷⁸⁹]) ?((?:/|[a-df-wyz]).{0,40})", re.IGNORECASE)
_UNIT_IN_A_TITLE = re.compile(
    r"(?:\bper |\bpar |/ ?)(?:10|1e|million|(?:h|hr|hour|heure|day|jour|week|semaine|month|mois)\b)|"
    r"\b(?:10\^?|1e)-\d\b|\b(?:in|en) %|\(%\)"
)


def _expected(name: str, unit: Unit) -> Expected:
    if name in (*_CHANCES, "weibull_shape") or unit.dimension == "chance":
        return "small" if unit.size >= PERCENT.size else ""
    if name in ("test_interval", "mtbf", "weibull_scale"):
        return (
            "large" if unit.size <= 1 else "whole" if unit.size <= 24 else "" if name == "mtbf" else "small"
        )
    return "large" if name in _RATES and unit.size <= Fraction(1, 10**9) else ""


class Quantities:
    def __init__(self, block: Block, choices: Choices) -> None:
        self.block, self.columns = block, block.columns
        self._chosen = dict.fromkeys(_RATES, choices.rate_unit) | dict.fromkeys(_TIMES, choices.time_unit)

    def read(self, row: Row, name: str) -> tuple[float, Dimension] | None:
        if not self.block.text(row, name):
            return None
        digits, own = self._split(row, name)
        if (unit := self._written(row, name)) == NO_UNIT:
            unit = self._unstated(row, name)
        number = self.columns.number(row, name, _expected(name, unit), digits) or 0.0
        if own == "%":
            number = float(Fraction(repr(number)) * 100)
        if unit.dimension not in _DIMENSIONS.get(name, ("",)):
            raise self.columns.refusal(row, Message("Its unit does not suit this kind of number."), name)
        size = unit.size * (HOURS_IN_A_YEAR if unit.dimension == "rate" and name not in _RATES else 1)
        if abs(number) > 1e100:
            raise self.columns.refusal(row, Message("This number is too large. The limit is 1e15."), name)
        return float(Fraction(repr(number)) * size), unit.dimension

    def _written(self, row: Row, name: str) -> Unit:
        """The unit may be in the heading, in the next column or in the cell."""
        heading = self.block.unit(name)
        if self._chosen.get(name) and parse_unit(heading) is None:
            heading = ""
        texts = (
            (self.columns.header, heading),
            (row, self.block.text(row, f"{name} unit")),
            (row, self._split(row, name)[1]),
        )
        units = {self._unit(place, name, text) for place, text in texts if text} - {NO_UNIT}
        if len(units) > 1:
            raise self.columns.refusal(row, Message("It is given two different units."), name)
        unit = units.pop() if units else NO_UNIT
        if unit == PERCENT and name in self._may_be_formatted:
            cause = Message(
                "Here 0.5 could mean 50% or 0.5%. Take the % out of the heading, and give the cells "
                "as fractions."
            )
            raise self.columns.refusal(self.columns.header, cause, name)
        return unit

    def _split(self, row: Row, name: str) -> tuple[str, str]:
        """A cell's number and its own unit. A percent sign stays with the number too."""
        text = self.block.text(row, name)
        if (match := _WITH_UNIT.fullmatch(text)) and parse_unit(match[2]) is not None:
            return match[1], match[2]
        return text, "%" if text.endswith("%") else ""

    @cached_property
    def _may_be_formatted(self) -> set[str]:
        """A cell that shows 50% holds 0.5, and its format is not read."""
        cells = {
            name: [self.columns.cell(row, name) for row in self.columns.rows] for name in self.columns.places
        }
        numbers = {
            name: [cell for cell in column if isinstance(cell, float)] for name, column in cells.items()
        }
        return {name for name, column in numbers.items() if column and max(column) <= 1}

    def _unit(self, row: Row, name: str, text: str) -> Unit:
        if (unit := parse_unit(text)) is None:
            cause = Message(
                "The unit “{unit}” is not understood. Write it like per hour, per 10^6 h, per year "
                "or months.",
                unit=shortened(text.strip("()[]")),
            )
            raise self.columns.refusal(row, cause, name)
        return unit

    def _unstated(self, row: Row, name: str) -> Unit:
        header = self.columns.header
        if name in self._chosen:
            if chosen := self._chosen[name]:
                return self._unit(header, name, chosen)
            example = Message("per hour") if name in _RATES else Message("months")
            cause = Message(
                "It has no unit. Choose one, or put it in the heading, like “({unit})”.", unit=example
            )
            raise self.columns.refusal(header, cause, name)
        if name in _DIMENSIONS and self._title_has_a_unit:
            cause = Message("A unit stands above the table. Put this column's unit in its heading.")
            raise self.columns.refusal(header, cause, name)
        if self._stands_beside_a_unit(row, name):
            cause = Message("The value beside it has a unit, and this has none. Put one in its heading.")
            raise self.columns.refusal(header, cause, name)
        return NO_UNIT

    def _stands_beside_a_unit(self, row: Row, name: str) -> bool:
        if name not in (*_VALUES, *_BESIDE_VALUES):
            return False
        given = {other for other in self.columns.places if other != name and self.block.text(row, other)}
        if name in _BESIDE_VALUES and any(self._is_converted(row, other) for other in given & {*_VALUES}):
            return True
        # One column of units may have been meant for all the numbers before it.
        beside = (other for other in given & {*_BESIDE_VALUES} if self.block.text(row, f"{other} unit"))
        if any(self._is_converted(row, other) for other in beside):
            return True
        # A failure rate that stands alone is an initiating frequency.
        if name in _BESIDE_VALUES and given & {*_RATES, *_TIMES, *_VALUES} == {"mtbf"}:
            return True
        if name in _BESIDE_VALUES and given & {*_RATES, *_TIMES, *_VALUES} == {"failure_rate"}:
            unit = self._written(row, "failure_rate")
            unit = self._unstated(row, "failure_rate") if unit == NO_UNIT else unit
            return unit.size * HOURS_IN_A_YEAR != 1
        return False

    def _is_converted(self, row: Row, name: str) -> bool:
        unit = self._written(row, name)
        is_plain = unit.size * (HOURS_IN_A_YEAR if unit.dimension == "rate" else 1) == 1
        return not is_plain and not self.block.text(row, name).endswith("%")

    @cached_property
    def _title_has_a_unit(self) -> bool:
        return any(
            isinstance(cell, str) and _UNIT_IN_A_TITLE.search(plain(cell))
            for row in self.columns.above
            for cell in row.cells
        )
