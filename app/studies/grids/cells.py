"""A cell's text, read by the rules by which a spreadsheet is imported."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import TypeVar

from app.document.fields import shortened
from app.formats.spreadsheets.number_format import Expected
from app.formats.spreadsheets.reading import text_cell
from app.formats.spreadsheets.table import Columns, Row, Table, columns_under
from app.formats.worksheets.blocks import Block
from app.formats.worksheets.factors import read_score
from app.formats.worksheets.quantities import Quantities
from app.formats.worksheets.reading import Choices
from app.language.dates import Order, orders_shown, parse_date
from app.language.errors import InputError, refusal
from app.language.messages import Message
from app.language.numbers import doubtful_mark

T = TypeVar("T")
# As the grids' headings say.
_UNITS = Choices(rate_unit="per hour", time_unit="hours")


class Range:
    """Cells that came together, and so tell each other's decimal mark and order of day and month."""

    def __init__(self, columns: Columns) -> None:
        self.block = Block("events", columns)
        self.quantities = Quantities(self.block, _UNITS)

    @cached_property
    def order(self) -> Order | None:
        texts = {cell for row in self.block.columns.rows for cell in row.cells if isinstance(cell, str)}
        return next(iter(shown)) if len(shown := orders_shown(texts)) == 1 else None


@dataclass(frozen=True)
class Cell:
    range: Range
    row: Row
    column: str
    is_pasted: bool

    @property
    def text(self) -> str:
        return self.range.block.columns.text(self.row, self.column)

    @property
    def is_blank(self) -> bool:
        """A dash in the place of a number says that there is none."""
        return not self.range.block.text(self.row, self.column)

    def line(self) -> str:
        return " ".join(self.text.split())

    def number(self, expected: Expected = "") -> float | None:
        columns = self.range.block.columns
        return None if self.is_blank else self._plain(lambda: columns.number(self.row, self.column, expected))

    def quantity(self) -> float | None:
        """In the study's unit, whichever the cell gives. The column's key says what kind of number it is."""
        found = self._plain(lambda: self.range.quantities.read(self.row, self.column))
        return found[0] if found else None

    def score(self) -> str | dict[str, float] | None:
        return read_score(self.range.block, self.row, self.column)

    def day(self) -> date | None:
        return None if self.is_blank else parse_date(self.text, self.range.order)

    def _plain(self, read: Callable[[], T]) -> T:
        """An import would ask which the decimal mark is. Here the number is typed again."""
        try:
            return read()
        except InputError as error:
            digits = re.search(r"(\d+)[.,](\d{3})", self.text)
            if error.flaws[0].path != ("decimal",) or not digits:
                raise
        cause = Message(
            "“{text}” could mean {thousands} or {decimal}. Write one of those.",
            text=shortened(self.text),
            thousands=digits[1] + digits[2],
            decimal=f"{digits[1]}.{digits[2]}".rstrip("0").rstrip("."),
        )
        raise refusal(cause)


def typed_cell(column: str, text: str) -> Cell:
    """As in a form, a point that is typed is a decimal point."""
    header, row = Row(0, [""]), Row(1, [text.strip()])
    mark = "." if doubtful_mark(text) == "." else ""
    columns = Columns(Table("", [header, row]), header, {column: 0}, [], [row], decimal=mark)
    return Cell(Range(columns), row, column, is_pasted=False)


def pasted_cells(texts: Mapping[str, Mapping[str, str]]) -> dict[tuple[str, str], Cell]:
    """By row and column, as `texts` is."""
    places = {
        key: place for place, key in enumerate(dict.fromkeys(key for row in texts.values() for key in row))
    }
    rows = [
        Row(number, [text_cell(row.get(key, "")) for key in places])
        for number, row in enumerate(texts.values(), 1)
    ]
    cells = Range(columns_under(Table("", [Row(0, [""] * len(places)), *rows]), 0, places))
    return {
        (row_key, key): Cell(cells, row, key, is_pasted=True)
        for (row_key, given), row in zip(texts.items(), rows, strict=True)
        for key in given
    }
