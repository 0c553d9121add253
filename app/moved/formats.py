"""The spreadsheet reader's inner functions of version 0.1.0, by way of today's."""

from app.formats.spreadsheets.arrangement import Arrangement
from app.formats.spreadsheets.table import Table
from app.formats.worksheets.blocks import REPEATABLE, Block, blocks_in
from app.formats.worksheets.reading import Choices
from app.formats.worksheets.vocabulary import COLUMN_ROLES


def blocks_of(table: Table) -> list[Block]:
    arrangement = Arrangement(Choices(), COLUMN_ROLES["events"] | COLUMN_ROLES["hazop"], REPEATABLE)
    return blocks_in([table], arrangement, None)
