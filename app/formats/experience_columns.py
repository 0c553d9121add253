"""A sheet of operating experience: its header, what each column holds, and its rows of data."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Literal

from pydantic import BaseModel, Field

from app.document.fields import Count, Line, Part
from app.formats.spreadsheets.table import Cell, Columns, Row, Table, cell_text, columns_under, heading_key
from app.language.dates import AmbiguousDateError, Order, orders_shown, parse_date
from app.language.errors import FieldError, InputError, refusal
from app.language.messages import Message
from app.language.numbers import format_whole

Role = Literal[
    "name",
    "start",
    "end",
    "changed_on",
    "per_day",
    "multiplier",
    "demands",
    "errors",
    "label",
    "date",
    "ignore",
]
# For each role, a pattern for its headings as `heading_key` gives them. The first that fits wins.
Headings = Mapping[Role, str]

MOST_COLUMNS = 200
_MOST_SUBTOTALS = 100
_DATED = ("start", "end", "changed_on", "date")
_REPEATABLE = ("multiplier", "label", "ignore")
_TOTAL = re.compile(r"\W*(?:(?:sous|sub|grand)\W?)?(?:total|totals|totaux|somme|sum)\b", re.IGNORECASE)


class Choices(Part):
    """How to read a file. What is left out is worked out from the file, or else asked for."""

    sheet: Line | None = None
    header_row: Count | None = None
    columns: tuple[Role | Literal[""], ...] = Field((), description="Each column's role, from the left.")
    dates: Order | None = None
    replace: bool = Field(False, description="Periods: drop those that the data set has.")
    end_counted: bool = Field(False, description="Periods: the file's end is the last day that counts.")
    skip_outside: bool = Field(False, description="Log: leave out the rows that are in no period.")


class Column(BaseModel):
    heading: str
    role: Role | None
    samples: list[str]


class Layout(BaseModel):
    sheets: list[str]
    sheet: str
    header_row: int
    columns: list[Column]


def role_of(heading: Cell, headings: Headings) -> Role | None:
    key = heading_key(heading)
    return next((role for role, pattern in headings.items() if re.fullmatch(pattern, key)), None)


def is_date(cell: Cell) -> bool:
    try:
        parse_date(cell_text(cell))
    except FieldError as error:
        return isinstance(error, AmbiguousDateError)
    return True


def _shown(cell: Cell) -> str:
    return " ".join(cell_text(cell).split())[:100] if isinstance(cell, str | float) else "#"


def _likeness(row: Row, headings: Headings) -> tuple[int, int]:
    """How much a row is like a header: its known headings, then its words."""
    words = [cell for cell in row.cells[:MOST_COLUMNS] if isinstance(cell, str) and cell[:1].isalpha()]
    return len({role_of(word, headings) for word in words} - {None}), len(words)


def _header_depth(table: Table, headings: Headings, number: int | None) -> int:
    if number is not None:
        if (depth := next((d for d, row in enumerate(table.rows) if row.number == number), None)) is None:
            raise refusal(Message("Row {row} is empty.", row=number), "header_row")
        return depth
    best = 0
    for depth, row in enumerate(table.rows[:100]):
        cells = [cell for cell in row.cells[:MOST_COLUMNS] if cell != ""]
        if not any(map(is_date, cells)):
            best = max(best, depth, key=lambda index: _likeness(table.rows[index], headings))
        elif is_date(cells[0]) or len(cells) > 2:
            # A row of data, unlike “Printed on; 2024-05-01”. The header cannot be below it.
            break
    return best


@dataclass
class Sheet:
    """Columns are read by their position, as text: headings may repeat."""

    columns: Columns
    layout: Layout
    choices: Choices
    notes: list[Message] = field(default_factory=list)
    _days: dict[str, date] = field(default_factory=dict)

    @classmethod
    def of(cls, tables: list[Table], headings: Headings, choices: Choices) -> "Sheet":
        def promise(table: Table) -> tuple[bool, int]:
            return not table.hidden, max(_likeness(row, headings)[0] for row in table.rows[:20])

        named = [table for table in tables if choices.sheet in (None, table.name)]
        if not named:
            raise refusal(Message("The file has no sheet “{name}”.", name=choices.sheet), "sheet")
        table = max(named, key=promise)
        depth = _header_depth(table, headings, choices.header_row)
        header = table.rows[depth]
        if (width := len(header.cells)) > MOST_COLUMNS or len(choices.columns) > width:
            cause = Message("It must have a column for each role, and at most {limit}.", limit=MOST_COLUMNS)
            raise table.refusal(header, cause)
        if any(map(is_date, header.cells)):
            raise table.refusal(header, Message("This row holds a date. Add a row of headings above it."))
        columns = columns_under(table, depth, {str(place): place for place in range(width)})
        if not columns.rows:
            raise table.refusal(header, Message("There are no rows under the headings."))
        found = []
        for place, heading in enumerate(header.cells):
            cells = (columns.cell(row, str(place)) for row in columns.rows)
            samples = [_shown(cell) for cell, _ in zip((c for c in cells if c != ""), range(3), strict=False)]
            role = choices.columns[place] if place < len(choices.columns) else ""
            guess = role_of(heading, headings) if samples else "ignore"
            found.append(Column(heading=_shown(heading), role=role or guess, samples=samples))
        names = [table.name for table in tables]
        sheet = cls(
            columns, Layout(sheets=names, sheet=table.name, header_row=header.number, columns=found), choices
        )
        if len(tables) > 1:
            sheet.notes.append(Message("Only the sheet “{name}” is read.", name=table.name))
        if depth:
            sheet.notes.append(
                Message("What is above the headings in row {row} is not read.", row=header.number)
            )
        return sheet

    def having(self, *roles: str) -> list[str]:
        return [str(place) for place, column in enumerate(self.layout.columns) if column.role in roles]

    def heading(self, place: str) -> str:
        return self.layout.columns[int(place)].heading or f"#{int(place) + 1}"

    def check_roles(self, allowed: Mapping[str, Message]) -> None:
        taken: dict[tuple[str, str], str] = {}
        for place, column in enumerate(self.layout.columns):
            heading = self.heading(str(place))
            if column.role is None or column.role not in allowed:
                cause = Message("Say what the column “{heading}” holds, or leave it out.", heading=heading)
                raise refusal(cause, "columns", place)
            key = (column.role, heading if column.role in _REPEATABLE else "")
            if key in taken and column.role != "ignore":
                cause = Message(
                    "The columns “{first}” and “{second}” mean the same. Leave one out.",
                    first=taken[key],
                    second=heading,
                )
                raise refusal(cause, "columns", place)
            taken[key] = heading

    def data_rows(self) -> list[Row]:
        """Without totals and closing remarks, each of which leaves a note."""
        dated, names, last_total = self.having(*_DATED), self.having("name"), 0
        rows: list[Row] = []
        running = {place: [0.0] for place in self.having("demands", "errors")}
        for row in self.columns.rows:
            first = next(cell for cell in row.cells if cell != "")
            named = (self.columns.cell(row, place) for place in names)
            is_total = any(isinstance(cell, str) and _TOTAL.match(cell) for cell in (first, *named))
            if is_total and not any(is_date(self.columns.cell(row, place)) for place in dated):
                self.notes.append(Message("Row {row} is a total, and is left out.", row=row.number))
                for place, sums in running.items():
                    self._check_total(row, place, rows[last_total:], sums)
                last_total = len(rows)
            else:
                rows.append(row)
        while rows and len(self.layout.columns) > 1 and _is_remark(rows[-1]):
            self.notes.append(Message("Row {row} is a remark, and is left out.", row=rows.pop().number))
        if not rows:
            raise refusal(Message("There are no rows under the headings."))
        return rows

    def _check_total(self, total: Row, place: str, fresh: list[Row], sums: list[float]) -> None:
        """It may cover the rows since any earlier total, at each of which `sums` has the running sum."""
        # A cell that is no number is refused where its row is read.
        with suppress(InputError):
            sums.append(sums[-1] + math.fsum(self.columns.number(row, place) or 0 for row in fresh))
            stated = self.columns.number(total, place)
            starts = sums[-_MOST_SUBTOTALS:-1] + sums[:1]
            if (
                stated is None
                or not sums[-1]
                or any(abs(sums[-1] - start - stated) <= 0.5 for start in starts)
            ):
                return
            cause = Message(
                "Row {row} gives {stated} for “{heading}”, but the rows above it add up to {sum}. "
                "Check that none is missing.",
                row=total.number,
                stated=format_whole(stated),
                heading=self.heading(place),
                sum=format_whole(sums[-1]),
            )
            self.notes.append(cause)

    @cached_property
    def _order(self) -> Order | None:
        if self.choices.dates:
            return self.choices.dates
        cells = {self.columns.cell(row, place) for place in self.having(*_DATED) for row in self.columns.rows}
        shown = orders_shown(cell for cell in cells if isinstance(cell, str))
        if len(shown) > 1:
            cause = Message("Some dates have the day first and others the month. Say which is right.")
            raise refusal(cause, "dates")
        return next(iter(shown), None)

    def day(self, row: Row, place: str) -> date | None:
        if not (text := self.columns.text(row, place)):
            return None
        if text not in self._days:
            try:
                self._days[text] = parse_date(text, self._order)
            except AmbiguousDateError:
                cause = Message(
                    "In “{text}”, on row {row}, the day and the month cannot be told apart. "
                    "Say which comes first.",
                    text=text,
                    row=row.number,
                )
                raise refusal(cause, "dates") from None
            except FieldError as error:
                raise self.columns.refusal(row, error.message, place) from None
        return self._days[text]


def _is_remark(row: Row) -> bool:
    first, *others = row.cells
    is_words = isinstance(first, str) and not first[:1].isdigit() and not is_date(first)
    return is_words and all(cell == "" for cell in others)
