"""A sheet's cells, and its columns found by their headings."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from app.formats.spreadsheets.number_format import Expected, Style, is_decimal
from app.language.errors import FieldError, Flaw, InputError, refusal
from app.language.folding import folded
from app.language.messages import Message
from app.language.numbers import doubtful_mark, format_typed, parse_number

Fate = Literal["headings", "read", "merged", "left_out"]

_DEEPEST_HEADER = 100
_DITTO = re.compile(
    r"""-? ?(?:["“”„〃»″]|''|""|,,|ditto|idem|(?:same )?as above) ?[-.]?|-do-|(?:do|id)\.""", re.I
)
_NO_TABLE = Message("The sheet has no table that is read.")
_ABOVE = Message("It is above the headings.")


@dataclass(frozen=True)
class Unreadable:
    """An error value, or a formula that was never calculated: neither blank nor zero."""


Cell = str | float | Unreadable


@dataclass(slots=True)
class Row:
    """`number` is the one a spreadsheet program shows. A blank cell is "".

    `carried` has the columns whose cell is merged with the one above. The rest is what became of the row.
    """

    number: int
    cells: list[Cell]
    sheet: str = ""
    carried: tuple[int, ...] = ()
    fate: Fate = "left_out"
    into: int | None = None
    reason: Message | None = _NO_TABLE

    def at(self, place: int) -> Cell:
        return self.cells[place] if place < len(self.cells) else ""

    @property
    def headings(self) -> tuple[Cell, ...]:
        """Its cells, but for the blank ones at the end."""
        cells = list(self.cells)
        while cells and cells[-1] == "":
            cells.pop()
        return tuple(cells)

    def take_as(self, fate: Fate, reason: Message | None = None) -> None:
        self.fate, self.into, self.reason = fate, None, reason

    def leave_out(self, reason: Message) -> None:
        self.take_as("left_out", reason)

    def merge_into(self, other: "Row") -> None:
        elsewhere = Message("That row is on the sheet “{name}”.", name=other.sheet)
        self.take_as("merged", elsewhere if other.sheet != self.sheet else None)
        self.into = other.number


@dataclass(frozen=True)
class Table:
    """The rows that are not blank. Cells merged down a column repeat their value. CSV has no `name`."""

    name: str
    rows: list[Row]
    hidden: bool = False
    delimiter: str = ""
    encoding: str = ""

    def refusal(self, row: Row, cause: Message, heading: str = "") -> InputError:
        place = Message("Row {row}", row=row.number)
        if sheet := row.sheet or self.name:
            place = Message("Sheet “{sheet}”, row {row}", sheet=sheet, row=row.number)
        return InputError(Flaw(cause, (heading,) if heading else (), place))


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
    figures: Collection[str] = ()
    decimal: str = ""
    notes: list[Message] = field(default_factory=list)
    _noted: set[str] = field(default_factory=set, init=False)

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

    def number(self, row: Row, name: str, expected: Expected = "", text: str | None = None) -> float | None:
        """None for a blank. `text` is the part of the cell to read, if a unit follows it."""
        if isinstance(cell := self.cell(row, name), float):
            return cell
        text = self.text(row, name) if text is None else text
        try:
            if mark := doubtful_mark(text):
                return self._settled(row, name, expected, text, mark)
            return parse_number(text) if text else None
        except FieldError as error:
            raise self.refusal(row, error.message, name) from None

    def _settled(self, row: Row, name: str, expected: Expected, text: str, mark: str) -> float:
        style = self._styles[name]
        decimal = is_decimal(
            mark,
            expected,
            column=style,
            table=(self._styles[other] for other in self.figures),
            separator=self.table.delimiter,
            chosen=self.decimal,
        )
        small = parse_number(unicodedata.normalize("NFKC", text).replace(",", "."))
        large = float(round(small * 1000))
        if decimal is None:
            cause = Message(
                "“{text}” could mean {thousands} or {decimal}. Say which mark is the decimal one.",
                text=text,
                thousands=format_typed(large),
                decimal=format_typed(small),
            )
            raise refusal(self.refusal(row, cause, name).flaws[0].as_message(), "decimal")
        if name not in self._noted and not style.marks and not (decimal and mark == "."):
            self._noted.add(name)
            cause = Message(
                "Under “{heading}”, “{text}” is read as {number}.",
                heading=self.text(self.header, name),
                text=text,
                number=format_typed(small if decimal else large),
            )
            self.notes.append(cause)
        return small if decimal else large

    @cached_property
    def _styles(self) -> dict[str, Style]:
        return {name: Style.of(self.cell(row, name) for row in self.rows) for name in self.places}


def find_header(
    table: Table, aliases: Mapping[str, Collection[str]], required: Collection[Collection[str]] = ()
) -> int | None:
    """The depth of the first row with the most known headings, and one of each `required` group."""
    names = names_by_heading(aliases)
    best, most = None, 0
    for depth, row in enumerate(table.rows[:_DEEPEST_HEADER]):
        found = {names[key] for key in map(heading_key, row.cells) if key in names}
        if len(found) > most and all(found & set(group) for group in required):
            best, most = depth, len(found)
    return best


def names_by_heading(aliases: Mapping[str, Collection[str]]) -> dict[str, str]:
    return {heading_key(alias): name for name, spellings in aliases.items() for alias in spellings}


def find_columns(
    table: Table, aliases: Mapping[str, Collection[str]], required: Collection[Collection[str]] = ()
) -> Columns | None:
    """For a table about which nobody can be asked."""
    if (depth := find_header(table, aliases, required)) is None:
        return None
    header, names, places = table.rows[depth], names_by_heading(aliases), dict[str, int]()
    for place, key in enumerate(map(heading_key, header.cells)):
        if key in names and (first := places.setdefault(names[key], place)) != place:
            cause = Message(
                "The columns “{first}” and “{second}” mean the same. Leave one out.",
                first=header.cells[first],
                second=header.cells[place],
            )
            raise table.refusal(header, cause)
    return columns_under(table, depth, places)


def columns_under(table: Table, depth: int, places: Mapping[str, int]) -> Columns:
    """With `table.rows[depth]` as the header."""
    header = table.rows[depth]
    for row in table.rows[:depth]:
        row.leave_out(_ABOVE)
    rows = []
    for row in table.rows[depth:]:
        # A header may be merged over two rows, or repeated on each printed page.
        row.take_as("headings" if row.cells == header.cells else "read")
        if row.fate == "read":
            rows.append(row)
    for row in rows if table.delimiter else ():
        # An unquoted `0,5` would otherwise be read as 0, and shift every cell after it.
        if any(cell != "" for cell in row.cells[len(header.cells) :]):
            cause = Message(
                "The row has more cells than the header. Put quotes round any cell that holds “{mark}”.",
                mark=table.delimiter,
            )
            raise table.refusal(row, cause)
        # Two bare ditto marks are a pair of quotes round the separator between them.
        if len(row.cells) < len(header.cells) and table.delimiter in row.cells:
            row.cells = [one for cell in row.cells for one in ('""' if cell == table.delimiter else [cell])]
    _repeat_dittos(rows, places.values())
    return Columns(table, header, places, table.rows[:depth], rows, figures=places.keys())


def is_ditto(cell: Cell) -> bool:
    return isinstance(cell, str) and len(cell) < 16 and _DITTO.fullmatch(cell) is not None


def _repeat_dittos(rows: list[Row], places: Collection[int]) -> None:
    for place in places:
        above: Cell = ""
        for row in rows:
            if (cell := row.at(place)) != "" and above != "" and is_ditto(cell):
                row.cells[place] = above
            elif cell != "":
                above = cell
