"""What is learnt of a workbook before it is loaded: its size, and the cells that calamine reads as blank."""

from dataclasses import dataclass, field

from app.language.errors import refusal
from app.language.messages import Message

MOST_ROWS = 250_000
MOST_CELLS = 4_000_000
MOST_SHEETS = 500
MOST_UNPACKED = 150 * 2**20

Position = tuple[int, int]


def check_size(rows: int, cells: int) -> None:
    if rows > MOST_ROWS or cells > MOST_CELLS:
        raise refusal(
            Message(
                "The file spans more than {rows} rows or {cells} million cells. "
                "Split it, or delete any stray cell far from the table.",
                rows=MOST_ROWS,
                cells=MOST_CELLS // 10**6,
            )
        )


def check_unpacked(size: int) -> None:
    if size > MOST_UNPACKED:
        raise refusal(Message("The workbook unpacks to more than {limit} MB.", limit=MOST_UNPACKED // 2**20))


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
        if len(self.sheets) == MOST_SHEETS:
            raise refusal(Message("The workbook has more than {limit} sheets.", limit=MOST_SHEETS))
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
