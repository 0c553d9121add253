"""A sheet's cells, and its columns found by their headings."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from app.language.errors import Fault, FieldError, InputError
from app.language.folding import folded
from app.language.messages import Message
from app.language.numbers import parse_number

_DEEPEST_HEADER = 100
_AMBIGUOUS = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_DECIMAL = re.compile(r"[+-]?[0-9., \u00a0\u202f]*([.,])[0-9]+(?:[eE][+-]?[0-9]+)? ?%?")


@dataclass(frozen=True)
class Unreadable:
    """An error value, or a formula that was never calculated: neither blank nor zero."""


Cell = str | float | Unreadable


@dataclass(frozen=True, slots=True)
class Row:
    """`number` is the one a spreadsheet program shows. A blank cell is ""."""

    number: int
    cells: list[Cell]


@dataclass(frozen=True)
class Table:
    """The rows that are not blank. Cells merged down a column repeat their value. CSV has no `name`."""

    name: str
    rows: list[Row]
    hidden: bool = False
    delimiter: str = ""

    def refusal(self, row: Row, cause: Message, heading: str = "") -> InputError:
        place = Message("Row {row}", row=row.number)
        if self.name:
            place = Message("Sheet “{sheet}”, row {row}", sheet=self.name, row=row.number)
        return InputError(Fault(cause, (heading,) if heading else (), place))


def cell_text(cell: Cell) -> str:
    if isinstance(cell, Unreadable):
        raise FieldError(
            Message(
                "The cell holds an error, or a formula that was never calculated. "
                "Correct it in your spreadsheet program and save the file again."
            )
        )
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def heading_key(cell: Cell) -> str:
    """A heading without its case, accents, punctuation and bracketed remarks."""
    text = "" if isinstance(cell, Unreadable) else folded(cell_text(cell)[:200])
    return " ".join(re.findall(r"[^\W_]+|#", re.sub(r"\(.*?\)|\[.*?\]", " ", text)))


@dataclass(frozen=True)
class Columns:
    """The rows under a header, read by the names that `find_columns` was given."""

    table: Table
    header: Row
    places: Mapping[str, int]
    above: list[Row]
    rows: list[Row]

    def refusal(self, row: Row, cause: Message, name: str = "") -> InputError:
        return self.table.refusal(row, cause, self.text(self.header, name))

    def cell(self, row: Row, name: str) -> Cell:
        place = self.places.get(name)
        return row.cells[place] if place is not None and place < len(row.cells) else ""

    def text(self, row: Row, name: str) -> str:
        try:
            return cell_text(self.cell(row, name))
        except FieldError as error:
            raise self.refusal(row, error.message, name) from None

    def number(self, row: Row, name: str) -> float | None:
        """None for a blank. `8,760` is settled by the other numbers of its column, or else of the table."""
        cell = self.cell(row, name)
        if isinstance(cell, float):
            return cell
        text = self.text(row, name)
        if ambiguous := _AMBIGUOUS.fullmatch(text):
            marks = self._decimal_marks[name] or set().union(*self._decimal_marks.values())
            if marks == {ambiguous[1]}:
                text = text.replace(",", ".")
            elif marks == {"."}:
                text = text.replace(",", "")
            elif marks == {","}:
                cause = Message(
                    "“{text}” has a point where the other numbers have a decimal comma. "
                    "Write {thousands} or {decimal}.",
                    text=text,
                    thousands=text.replace(".", ""),
                    decimal=text.replace(".", ","),
                )
                raise self.refusal(row, cause, name)
        try:
            return parse_number(text) if text else None
        except FieldError as error:
            raise self.refusal(row, error.message, name) from None

    @cached_property
    def _decimal_marks(self) -> dict[str, set[str]]:
        return {name: _decimal_marks(self.cell(row, name) for row in self.rows) for name in self.places}


def _decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The marks in the cells that can be read in only one way."""
    marks = set()
    for cell in set(cells):
        if not isinstance(cell, str) or len(cell) > 64 or _AMBIGUOUS.fullmatch(cell):
            continue
        if (match := _DECIMAL.fullmatch(cell)) and cell.count(match[1]) == 1:
            marks.add(match[1])
    return marks


def find_columns(
    table: Table, aliases: Mapping[str, Collection[str]], required: Collection[Collection[str]] = ()
) -> Columns | None:
    """The header is the first row with the most known headings, and one of each `required` group."""
    names = {heading_key(alias): name for name, spellings in aliases.items() for alias in spellings}
    best: list[tuple[str, int]] = []
    depth = 0
    for index, row in enumerate(table.rows[:_DEEPEST_HEADER]):
        found = [(names[key], place) for place, key in enumerate(map(heading_key, row.cells)) if key in names]
        if len(dict(found)) > len(dict(best)) and all(dict(found).keys() & set(group) for group in required):
            best, depth = found, index
    if not best:
        return None
    header, places = table.rows[depth], dict(best)
    for name, place in best:
        if places[name] != place:
            first, second = header.cells[place], header.cells[places[name]]
            cause = Message(
                "The columns “{first}” and “{second}” mean the same. Rename or remove one.",
                first=first,
                second=second,
            )
            raise table.refusal(header, cause)
    return columns_under(table, depth, places)


def columns_under(table: Table, depth: int, places: Mapping[str, int]) -> Columns:
    """With `table.rows[depth]` as the header."""
    header = table.rows[depth]
    # A header may be merged over two rows, or repeated on each printed page.
    rows = [row for row in table.rows[depth + 1 :] if row.cells != header.cells]
    for row in rows if table.delimiter else ():
        # An unquoted `0,5` would otherwise be read as 0, and shift every cell after it.
        if any(cell != "" for cell in row.cells[len(header.cells) :]):
            cause = Message(
                "The row has more cells than the header. Put quotes round any cell that holds “{mark}”.",
                mark=table.delimiter,
            )
            raise table.refusal(row, cause)
    return Columns(table, header, places, table.rows[:depth], rows)
