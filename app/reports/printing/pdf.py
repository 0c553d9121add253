"""Typesetting with Typst: the PDF, and the drawings as pictures for Word."""

import json
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import typst

from app.drawing.lettering import clip
from app.drawing.svg import COLOURS
from app.reports.printing import layout
from app.reports.printing.blocks import Block, Cell, Figure, Heading, Paragraph, Report, Table, printable
from app.reports.printing.coverage import FONTS, arabic_fonts, is_bundled

_HERE = Path(__file__).parent
_PIXELS_PER_INCH = 200
# A table of up to this many rows and characters stays on one page.
_SHORT = (10, 1300)


def _typeset(source: str, files: dict[str, str], **options: Any) -> Any:
    with TemporaryDirectory(prefix="parapet-report-") as name:
        folder = Path(name)
        for file, content in (files | {"main.typ": source}).items():
            (folder / file).write_text(content, encoding="utf-8")
        return typst.compile(
            str(folder / "main.typ"),
            root=name,
            font_paths=[str(FONTS)],
            # Looking through the server's fonts takes time, and makes the result depend on them.
            ignore_system_fonts=all(map(is_bundled, files.values())),
            **options,
        )


def write_pictures(figures: Sequence[Figure]) -> list[bytes]:
    """Each as a PNG."""
    if not figures:
        return []
    source = "".join(
        f'#page(width: {one.width}pt, height: {one.height}pt, margin: 0pt, image("{at}.svg", width: 100%))\n'
        for at, one in enumerate(figures)
    )
    files = {f"{at}.svg": one.svg for at, one in enumerate(figures)}
    pages = _typeset(source, files, format="png", ppi=_PIXELS_PER_INCH)
    return pages if isinstance(pages, list) else [pages]


def write_pdf(report: Report) -> bytes:
    files: dict[str, str] = {}

    def data(block: Block, *, is_landscape: bool = False) -> dict[str, Any]:
        match block:
            case Heading():
                return {"kind": "heading", "text": _text(block.text), "level": block.level}
            case Paragraph():
                return {"kind": "paragraph", "text": _text(block.text), "tone": block.tone}
            case Table():
                return _table(block, layout.text_width(is_landscape=is_landscape))
        files[file := f"{len(files)}.svg"] = block.svg
        size = {"width": block.width, "height": block.height}
        return {"kind": "figure", "file": file, "caption": _text(block.caption)} | size

    whole = {
        "title": layout.breakable(printable(report.title), 30),
        "running_title": clip(printable(report.title), 750),
        "kind": report.kind,
        "status": data(report.status),
        "cover": [data(block) for block in report.cover],
        "contents": report.contents,
        "footer": report.footer,
        "language": report.language,
        "colours": COLOURS,
        "lengths": [layout.SIDE_MARGIN, layout.END_MARGIN, layout.CELL_PADDING, layout.TABLE_TEXT],
        "chapters": [
            {
                "title": chapter.title,
                "is_landscape": chapter.is_landscape,
                "starts_page": chapter.starts_page,
                "blocks": [
                    [data(block, is_landscape=chapter.is_landscape), stays]
                    for block, stays in chapter.placed()
                ],
            }
            for chapter in report.chapters
        ],
    }
    files["report.json"] = json.dumps(whole, ensure_ascii=False)
    files["arabic.json"] = json.dumps(arabic_fonts(files["report.json"]))
    return bytes(_typeset((_HERE / "report.typ").read_text(encoding="utf-8"), files))


def _text(text: str) -> str:
    return layout.breakable(printable(text), 65)


def _table(table: Table, room: float) -> dict[str, Any]:
    def words(text: str) -> str:
        return layout.breakable(printable(text)) if table.heads else _text(text)

    def data(cell: Cell, row: int, column: int) -> str | list[str | int]:
        span = 1
        while row + span < len(table.rows) and table.rows[row + span][column] is None:
            span += 1
        if span == 1 and cell.tone == "plain" and not cell.note:
            return words(cell.text)
        return [words(cell.text), words(cell.note), cell.tone, span]

    cells = [(cell, row, at) for row, some in enumerate(table.rows) for at, cell in enumerate(some) if cell]
    said = "".join(cell.text + cell.note for cell, _row, _at in cells)
    return {
        "kind": "table",
        "caption": _text(table.caption),
        "heads": list(table.heads),
        "widths": layout.column_widths(table, room),
        "numeric": [table.is_numeric(column) for column in range(len(table.rows[0]))],
        "row_height": table.row_height,
        "is_short": len(table.rows) <= _SHORT[0] and len(said) + 40 * said.count("\n") <= _SHORT[1],
        "cells": [data(*placed) for placed in cells],
    }
