"""A sheet of operating experience: its header, what each column holds, and its rows of data."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Literal

from pydantic import Field

from app.document.fields import Part
from app.formats.spreadsheets.arrangement import Arrangement, Guess, check_width, filled, leave_out, shown
from app.formats.spreadsheets.layout import Column, Layout, TableChoices
from app.formats.spreadsheets.number_format import Expected
from app.formats.spreadsheets.table import Cell, Columns, Row, Table, cell_text, heading_key, is_ditto
from app.language.dates import AmbiguousDateError, Order, orders_shown, parse_date
from app.language.errors import FieldError, InputError, refusal
from app.language.messages import Message
from app.language.numbers import format_whole

__all__ = [
    "Choices",
    "Column",
    "Found",
    "Headings",
    "Layout",
    "Role",
    "Sheet",
    "as_date_text",
    "is_date",
    "is_total",
    "mostly",
    "role_of",
]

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

_MOST_SUBTOTALS = 100
_SAMPLE = 60
_DATED = ("start", "end", "changed_on", "date")
_EXPECTED: dict[str | None, Expected] = {
    "demands": "large",
    "errors": "whole",
    "per_day": "",
    "multiplier": "",
}
_COMPACT_DATE = re.compile(r"((?:19|20)[0-9]{2})([01][0-9])([0-3][0-9])")
_TOTAL = re.compile(r"\W*(?:(?:sous|sub|grand)\W?)?(?:total|totals|totaux|somme|sum)\b", re.IGNORECASE)


class Choices(TableChoices, Part):
    """How to read a file. What is left out is worked out from the file, or else asked for."""

    dates: Order | None = None
    replace: bool = Field(False, description="Periods: drop those that the data set has.")
    end_counted: bool = Field(False, description="Periods: the file's end is the last day that counts.")
    skip_outside: bool = Field(False, description="Log: leave out the rows that are in no period.")
    one_each: bool = Field(False, description="Log: each row is one error, and no column counts them.")


def role_of(heading: Cell, headings: Headings) -> Role | None:
    key = heading_key(heading)
    return next((role for role, pattern in headings.items() if re.fullmatch(pattern, key)), None)


def is_total(cell: Cell) -> bool:
    return isinstance(cell, str) and _TOTAL.match(cell) is not None


def is_date(cell: Cell) -> bool:
    try:
        parse_date(cell_text(cell))
    except FieldError as error:
        return isinstance(error, AmbiguousDateError)
    return True


def as_date_text(text: str) -> str:
    """Databases write 20230304, which is a date only in a column that is known to hold them."""
    return "-".join(match.groups()) if (match := _COMPACT_DATE.fullmatch(text)) else text


def _likeness(row: Row, headings: Headings) -> tuple[int, int]:
    """How much a row is like a header: its known headings, then its words."""
    words = [cell for cell in row.cells if isinstance(cell, str) and cell[:1].isalpha()]
    return len({role_of(word, headings) for word in words} - {None}), len(words)


def _has_headings_below(table: Table, depth: int, most: tuple[int, int]) -> bool:
    """With nothing like them above, and words alone just below."""
    below = [cell for row in table.rows[depth + 1 : depth + 2] for cell in row.cells if cell != ""]
    return (
        most[1] < 2 and len(below) > 1 and all(str(cell)[0].isalpha() and not is_date(cell) for cell in below)
    )


def _header_depth(table: Table, headings: Headings) -> int:
    best, most = 0, (0, 0)
    for depth, row in enumerate(table.rows[:100]):
        cells = [cell for cell in row.cells if cell != ""]
        check_width(len(cells))
        if not any(map(is_date, cells)):
            # Over a single column, a title looks like a heading, but stands further from the data.
            if (likeness := _likeness(row, headings)) > most or (
                likeness == most == (0, 1) and len(cells) == 1
            ):
                best, most = depth, likeness
        elif is_date(cells[0]) or (len(cells) > 2 and not _has_headings_below(table, depth, most)):
            # A row of data, unlike “Printed on; 2024-05-01”. The header cannot be below it.
            break
    return best


@dataclass(frozen=True)
class Found:
    """A table, before its columns have roles."""

    table: Table
    depth: int

    @property
    def header(self) -> Row:
        return self.table.rows[self.depth]

    @cached_property
    def rows(self) -> list[Row]:
        return [row for row in self.table.rows[self.depth + 1 :] if row.cells != self.header.cells]

    def texts(self, place: int) -> list[str]:
        """Each different cell of a column, in order."""
        return [shown(cell) for cell in dict.fromkeys(filled(self.rows, place)) if not is_ditto(cell)]


def mostly(texts: Sequence[str], holds: Callable[[str], object]) -> bool:
    """Judged all down the column, so that a total or an odd cell does not decide."""
    sample = texts[:: len(texts) // _SAMPLE + 1]
    return bool(sample) and 2 * sum(bool(holds(text)) for text in sample) >= len(sample)


def _table_to_read(
    arrangement: Arrangement, content: bytes, headings: Headings, fits: Callable[[Found], bool]
) -> Found:
    tables = arrangement.open(content)
    arrangement.check_header_row(tables)
    is_chosen = arrangement.choices.header_row is not None
    depths = (arrangement.chosen_depth(t) if is_chosen else _header_depth(t, headings) for t in tables)
    found = [Found(table, depth) for table, depth in zip(tables, depths, strict=True) if depth is not None]
    fitting = [one for one in found if len(found) > 1 and fits(one)]
    arrangement.ask_which_sheet([one.table.name for one in fitting])
    first, *others = fitting or [
        max(found, key=lambda one: (_likeness(one.header, headings)[0], len(one.rows)))
    ]
    rows = list(first.table.rows)
    for other in others:
        if other.header.headings != first.header.headings:
            cause = Message(
                "The sheets “{first}” and “{second}” have different headings. Choose one.",
                first=first.table.name,
                second=other.table.name,
            )
            raise refusal(cause, "sheet")
        leave_out(other.table, Message("It is above the headings."))
        for row in other.table.rows[other.depth :]:
            row.take_as("headings")
        rows += other.rows
    if len(arrangement.tables) > 1 and not others:
        arrangement.notes.append(Message("Only the sheet “{name}” is read.", name=first.table.name))
    return Found(replace(first.table, rows=rows), first.depth)


@dataclass
class Sheet:
    """Columns are read by their position, as text: headings may repeat."""

    columns: Columns
    layout: Layout
    choices: Choices
    notes: list[Message] = field(default_factory=list)
    _days: dict[str, date] = field(default_factory=dict)

    @classmethod
    def arranged(
        cls,
        arrangement: Arrangement,
        content: bytes,
        choices: Choices,
        headings: Headings,
        guess: Callable[[Found], list[Guess]],
    ) -> "Sheet":
        def fits(found: Found) -> bool:
            return any(one.role in ("date", "start", "demands") for one in guess(found))

        found = _table_to_read(arrangement, content, headings, fits)
        table, header = found.table, found.header
        check_width(len(header.cells))
        roles = [column.role for column in arrangement.assign(table, header, found.rows, guess(found))]
        if any(map(is_date, header.cells)):
            raise table.refusal(header, Message("This row holds a date. Add a row of headings above it."))
        if not found.rows:
            raise table.refusal(header, Message("There are no rows under the headings."))
        arrangement.check_choices_are_used()
        arrangement.ask()
        places = {str(place): place for place, role in enumerate(roles) if role != "ignore"}
        figures = [name for name, place in places.items() if roles[place] in _EXPECTED]
        if found.depth:
            note = Message("What is above the headings in row {row} is not read.", row=header.number)
            arrangement.notes.append(note)
        columns = arrangement.columns(table, found.depth, places, figures)
        return cls(columns, arrangement.layout, choices, arrangement.notes)

    def number(self, row: Row, place: str) -> float | None:
        role = self.layout.columns[int(place)].role
        if role in ("demands", "errors") and int(place) in row.carried:
            cause = Message("This count is merged over several rows. Give each row its own.")
            raise self.columns.refusal(row, cause, place)
        is_share = role == "multiplier" and "%" in self.heading(place)
        return self.columns.number(row, place, "small" if is_share else _EXPECTED[role])

    def having(self, *roles: str) -> list[str]:
        return [str(place) for place, column in enumerate(self.layout.columns) if column.role in roles]

    def heading(self, place: str) -> str:
        return self.layout.columns[int(place)].heading or f"#{int(place) + 1}"

    def check_names(self) -> None:
        """A multiplier or a label is named after its heading."""
        taken = set()
        for place in self.having("multiplier", "label"):
            if (key := (self.layout.columns[int(place)].role, heading := self.heading(place))) in taken:
                cause = Message(
                    "The columns “{first}” and “{second}” mean the same. Leave one out.",
                    first=heading,
                    second=heading,
                )
                raise refusal(cause, "columns", int(place))
            taken.add(key)

    def data_rows(self) -> list[Row]:
        """Without totals and closing remarks, each of which leaves a note."""
        dated, names, last_total = self.having(*_DATED), self.having("name"), 0
        rows: list[Row] = []
        running = {place: [0.0] for place in self.having("demands", "errors")}
        for row in self.columns.rows:
            first = next(cell for cell in row.cells if cell != "")
            named = (self.columns.cell(row, place) for place in names)
            if (
                any(map(is_total, (first, *named)))
                and (rows or self._may_lead(row))
                and not any(is_date(self.columns.cell(row, place)) for place in dated)
            ):
                self.notes.append(Message("Row {row} is a total, and is left out.", row=row.number))
                row.leave_out(Message("It is a total."))
                for place, sums in running.items():
                    self._check_total(row, place, rows[last_total:], sums)
                last_total = len(rows)
            else:
                rows.append(row)
        while rows and len(self.layout.columns) > 1 and _is_remark(rows[-1]):
            rows[-1].leave_out(Message("It is a remark."))
            self.notes.append(Message("Row {row} is a remark, and is left out.", row=rows.pop().number))
        if not rows:
            raise refusal(Message("There are no rows under the headings."))
        return rows

    def _may_lead(self, total: Row) -> bool:
        """A total may stand first, but then it is no less than the rest: “Total shutdown” is a period."""
        with suppress(InputError):
            for place in self.having("demands", "errors"):
                own, *others = (self.number(row, place) or 0 for row in (total, *self.columns.rows))
                if 0 < own < max(others):
                    return False
        return True

    def _check_total(self, total: Row, place: str, fresh: list[Row], sums: list[float]) -> None:
        """It may cover the rows since any earlier total, at each of which `sums` has the running sum."""
        # A cell that is no number is refused where its row is read.
        with suppress(InputError):
            sums.append(sums[-1] + math.fsum(self.number(row, place) or 0 for row in fresh))
            stated = self.number(total, place)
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
                self._days[text] = parse_date(as_date_text(text), self._order)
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
