"""What is learnt of a workbook before it is loaded: its size, and the cells that calamine reads as blank."""

import math
from dataclasses import dataclass, field

from app.language.errors import refusal
from app.language.messages import Message
from app.language.numbers import format_whole

MOST_ROWS = 250_000
MOST_CELLS = 10_000_000
MOST_SHEETS = 500
MOST_UNPACKED = 150 * 2**20

Position = tuple[int, int]


def check_size(rows: int, cells: int) -> None:
    """Counting stops at the limit, so the file's figure is the least that it can be."""
    if rows > MOST_ROWS:
        cause = Message(
            "The file spans more than {limit} rows: at least {count}. "
            "Split it, or delete any stray cell far from the table.",
            count=format_whole(rows),
            limit=format_whole(MOST_ROWS),
        )
        raise refusal(cause)
    if cells > MOST_CELLS:
        cause = Message(
            "The file spans more than {limit} cells: at least {count}. "
            "Split it, or delete any stray cell far from the table.",
            count=format_whole(cells),
            limit=format_whole(MOST_CELLS),
        )
        raise refusal(cause)


def check_unpacked(size: int) -> None:
    if size > MOST_UNPACKED:
        cause = Message(
            "The workbook unpacks to more than {limit} MB: at least {size} MB.",
            size=math.ceil(size / 2**20),
            limit=MOST_UNPACKED // 2**20,
        )
        raise refusal(cause)


def check_sheets(count: int) -> None:
    if count > MOST_SHEETS:
        cause = Message(
            "The workbook has more than {limit} sheets: at least {count}.",
            count=count,
            limit=MOST_SHEETS,
        )
        raise refusal(cause)


@dataclass
class SheetSurvey:
    height: int = 0
    width: int = 0
    unreadable: set[Position] = field(default_factory=set)
    merged: list[tuple[Position, Position]] = field(default_factory=list)


@dataclass
class Survey:
    """The sheets in the workbook's order. A sheet costs its whole rectangle, however few cells are filled."""

    sheets: list[SheetSurvey] = field(default_factory=list)
    cells: int = 0
    characters: int = 0
    merges: int = 0

    def add_sheet(self) -> None:
        check_sheets(len(self.sheets) + 1)
        self.sheets.append(SheetSurvey())

    def merge(self, first: Position, last: Position) -> None:
        self.merges += 1
        check_size(self.merges, 0)
        self.sheets[-1].merged.append((first, last))

    def reach(self, row: int, column: int, characters: int = 0) -> None:
        sheet = self.sheets[-1]
        if row >= sheet.height or column >= sheet.width:
            self.cells -= sheet.height * sheet.width
            sheet.height, sheet.width = max(sheet.height, row + 1), max(sheet.width, column + 1)
            self.cells += sheet.height * sheet.width
            check_size(sheet.height, self.cells)
        # A text stored once is copied into each cell that shows it.
        self.characters += characters
        check_unpacked(self.characters)
