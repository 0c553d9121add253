"""What a report is made of, whatever its format."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

Tone = Literal["plain", "strong", "muted", "good", "warn", "bad"]

_LINE_BREAKS = re.compile("\r\n?|[\x0b\x0c\x85\u2028\u2029]")
_CONTROLS = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Without the control characters that text pasted from Word carries."""
    return _CONTROLS.sub("", _LINE_BREAKS.sub("\n", text)).replace("\t", " ").strip()


@dataclass(frozen=True, slots=True)
class Cell:
    text: str
    note: str = ""
    tone: Tone = "plain"
    is_number: bool = False


# None continues the cell above.
Row = Sequence[Cell | str | None]


@dataclass(frozen=True)
class Heading:
    text: str
    level: Literal[2, 3] = 2


@dataclass(frozen=True)
class Paragraph:
    """With a tone of good, warn or bad, it stands in a box."""

    text: str
    tone: Tone = "plain"


@dataclass(frozen=True)
class Table:
    """With no heads, it is a list of facts: a label and a value on each row."""

    caption: str
    heads: Sequence[str]
    rows: Sequence[Sequence[Cell | None]]
    row_height: float = 0
    # If they are settled already.
    widths: Sequence[float] = ()

    def is_numeric(self, column: int) -> bool:
        return any(cell and cell.is_number for cell in (row[column] for row in self.rows))


@dataclass(frozen=True)
class Figure:
    """Its size on the page is in points."""

    caption: str
    svg: str
    width: float
    height: float


Block = Heading | Paragraph | Table | Figure
Blocks = Iterator[Block]


@dataclass(frozen=True)
class Chapter:
    title: str
    blocks: Sequence[Block]
    is_landscape: bool = False
    starts_page: bool = False

    def placed(self) -> Iterator[tuple[Block, bool]]:
        """Each block, and whether it stays on the page of the next: words that introduce a drawing do."""
        for block, after in zip(self.blocks, [*self.blocks[1:], None], strict=True):
            introduces = isinstance(block, Paragraph) or (isinstance(block, Table) and not block.heads)
            yield block, introduces and isinstance(after, Figure)


@dataclass(frozen=True)
class Report:
    title: str
    kind: str
    status: Paragraph
    cover: Sequence[Block]
    contents: str
    footer: str
    language: str
    chapters: Sequence[Chapter]


def table(caption: str, heads: Sequence[str], rows: Sequence[Row], *, row_height: float = 0) -> Blocks:
    """Nothing if there are no rows. An empty column is left out, unless it is to be filled in by hand."""
    cells = [[Cell(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]
    if cells:
        kept = [
            at
            for at, column in enumerate(zip(*cells, strict=True))
            if at == 0 or row_height or any(cell and (cell.text or cell.note) for cell in column)
        ]
        heads = [heads[at] for at in kept] if heads else []
        yield Table(caption, heads, [[row[at] for at in kept] for row in cells], row_height)


def facts(*items: tuple[str, Cell | str]) -> Blocks:
    return table("", [], [[Cell(label, tone="muted"), value] for label, value in items if value])


def prose(text: str, tone: Tone = "plain") -> Blocks:
    for part in re.split(r"\n\s*\n", printable(text)):
        if part:
            yield Paragraph(part, tone)


def section(title: str, *parts: Blocks, level: Literal[2, 3] = 2) -> Blocks:
    """A heading only if something follows it."""
    if blocks := [block for part in parts for block in part]:
        yield Heading(title, level)
        yield from blocks
