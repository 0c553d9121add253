"""A long report cut into parts, since Typst keeps about 15 kB for each cell of what it is setting."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from app.reports.printing import layout
from app.reports.printing.blocks import Block, Cell, Chapter, Figure, Heading, Report, Table

# In cells, or as much in text and drawings.
MOST_AT_ONCE = 25_000
_PART = 8_000
_CHARACTERS_TO_A_CELL = 40
_DRAWN_TO_A_CELL = 150


@dataclass
class Piece:
    """Of a chapter. Only its first has the title. With each block goes whether it stays with the next."""

    chapter: Chapter
    is_first: bool = True
    blocks: list[tuple[Block, bool]] = field(default_factory=list)


def _of_row(row: Sequence[Cell | None]) -> float:
    return len(row) + sum(len(cell.text) + len(cell.note) for cell in row if cell) / _CHARACTERS_TO_A_CELL


def weight_of(block: Block) -> float:
    match block:
        case Table():
            return 10 + sum(map(_of_row, block.rows))
        case Figure():
            return 10 + len(block.svg) / _DRAWN_TO_A_CELL
    return 3 + len(block.text) / _CHARACTERS_TO_A_CELL


def is_long(report: Report) -> bool:
    return sum(weight_of(block) for chapter in report.chapters for block in chapter.blocks) > MOST_AT_ONCE


def _cut(block: Block, room: float) -> Iterator[Block]:
    """A table is cut between rows that share no cell, and keeps its columns' widths."""
    if not isinstance(block, Table) or weight_of(block) <= _PART:
        yield block
        return
    whole, first, weight = replace(block, widths=layout.column_widths(block, room)), 0, 0.0
    for at, row in enumerate(block.rows):
        if weight > _PART and None not in row:
            yield replace(whole, rows=block.rows[first:at])
            whole, first, weight = replace(whole, caption=""), at, 0
        weight += _of_row(row)
    yield replace(whole, rows=block.rows[first:])


def parts_of(report: Report) -> Iterator[list[Piece]]:
    """Each starts a page, and all its pages lie the same way."""
    part: list[Piece] = []
    weight = 0.0
    for chapter in report.chapters:
        if part and (weight > _PART or chapter.is_landscape != part[-1].chapter.is_landscape):
            yield part
            part, weight = [], 0
        part.append(Piece(chapter))
        may_break = False
        for whole, stays in chapter.placed():
            for block in _cut(whole, layout.text_width(is_landscape=chapter.is_landscape)):
                if may_break and weight > _PART:
                    yield part
                    part, weight = [Piece(chapter, is_first=False)], 0
                part[-1].blocks.append((block, stays))
                weight += weight_of(block)
                may_break = not (stays or isinstance(block, Heading))
    yield part
