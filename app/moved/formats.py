"""The spreadsheets' inner functions of version 0.1.0, by way of today's."""

from collections.abc import Callable, Mapping
from typing import Any

from app.calculation.result import EventResult
from app.document.bora.trees import Event
from app.document.human.experience import DataSet
from app.formats.experience import columns, log, log_columns, periods
from app.formats.experience.columns import Found, Headings, role_of
from app.formats.spreadsheets.arrangement import EMPTY, IGNORE, Arrangement, Guess
from app.formats.spreadsheets.table import Table
from app.formats.workbook import sources
from app.formats.workbook.sheet import Content
from app.formats.worksheets.blocks import REPEATABLE, Block, blocks_in
from app.formats.worksheets.reading import Choices
from app.formats.worksheets.vocabulary import COLUMN_ROLES
from app.language.errors import refusal
from app.language.messages import Message


def blocks_of(table: Table) -> list[Block]:
    arrangement = Arrangement(Choices(), COLUMN_ROLES["events"] | COLUMN_ROLES["hazop"], REPEATABLE)
    return blocks_in([table], arrangement, None)


class _AlreadyRead(Arrangement):
    """Its questions wait until the roles are checked, since a script may answer them before that."""

    def __init__(self, choices: columns.Choices, tables: list[Table]) -> None:
        super().__init__(choices, {**periods.ROLES, **log.ROLES}, ("multiplier", "label"))
        self._read = tables

    def open(self, content: bytes, file: str = "") -> list[Table]:
        return self.among(self._read)

    def ask(self) -> None:
        self.ask_now = super().ask


class Sheet(columns.Sheet):
    _tables: list[Table]
    _headings: Headings
    _guess: Callable[[Found], list[Guess]]
    _guessed: list[str | None]

    @classmethod
    def of(cls, tables: list[Table], headings: Headings, choices: columns.Choices) -> "Sheet":
        def by_heading(found: Found) -> list[Guess]:
            cells = enumerate(found.header.cells)
            return [Guess(role_of(cell, headings)) if found.texts(place) else EMPTY for place, cell in cells]

        sheet = cls.__new__(cls)
        sheet._tables, sheet._headings = tables, headings
        sheet._arrange(choices, by_heading)
        return sheet

    def _arrange(self, choices: columns.Choices, guess: Callable[[Found], list[Guess]]) -> _AlreadyRead:
        arrangement = _AlreadyRead(choices, self._tables)
        vars(self).update(vars(columns.Sheet.arranged(arrangement, b"", choices, self._headings, guess)))
        self._guess, self._guessed = guess, [column.role for column in self.layout.columns]
        return arrangement

    def guess_by(self, guess: Callable[[Found], list[Guess]]) -> _AlreadyRead:
        """A role that the script has set meanwhile counts as chosen."""
        chosen = ["" if "=" in one else one for one in self.choices.columns] + [""] * len(self._guessed)
        roles = [
            chosen[place] if column.role == self._guessed[place] else column.role or ""
            for place, column in enumerate(self.layout.columns)
        ]
        roles += [one for one in self.choices.columns if "=" in one]
        return self._arrange(self.choices.model_copy(update={"columns": tuple(roles)}), guess)

    def check_roles(self, allowed: Mapping[str, Message]) -> None:
        self.guess_by(self._guess).ask_now()
        for place, column in enumerate(self.layout.columns):
            if column.role not in {*allowed, *IGNORE}:
                cause = Message(
                    "Say what the column “{heading}” holds, or leave it out.",
                    heading=self.heading(str(place)),
                )
                raise refusal(cause, "columns", place)
        self.check_names()


def guess_log(sheet: Sheet, data: DataSet) -> None:
    sheet.guess_by(lambda found: log_columns.guess_log(found, data, sheet.choices))


def guess_periods(sheet: Sheet, _data: DataSet) -> None:
    sheet.guess_by(lambda found: periods.guess_periods(found, _data, sheet.choices))


def count_log(sheet: Sheet, data: DataSet) -> dict[str, Any]:
    sheet.check_roles(log.ROLES)
    return log.count_log(sheet, data)


def read_periods(sheet: Sheet, data: DataSet) -> dict[str, Any]:
    sheet.check_roles(periods.ROLES)
    return periods.read_periods(sheet, data)


class FailureData(sources.FailureData):
    def add(self, event: Event, generic: Any, worksheet_cell: str) -> Content:
        found = generic if isinstance(generic, EventResult) else EventResult(generic=generic)
        return super().add(event, found, worksheet_cell)
