"""Typesetting with Typst: the PDF, and the drawings as pictures for Word."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, cast

import typst

from app.drawing.lettering import clip
from app.drawing.svg import COLOURS
from app.reports.printing import layout
from app.reports.printing.blocks import Block, Cell, Figure, Heading, Paragraph, Report, Table, printable
from app.reports.printing.coverage import FONTS, arabic_fonts, is_bundled
from app.reports.printing.parts import Piece, is_long, parts_of

_LOOK = Path(__file__).with_name("report.typ").read_text(encoding="utf-8")
_WRAPPER = (
    "#for n in range(1, {pages} + 1) "
    '{{ page(paper: "a4", flipped: {flipped}, background: image("set.pdf", page: n, width: 100%))[] }}'
)
_PIXELS_PER_INCH = 200
_FEWER_PIXELS_PER_INCH = 120
_MOST_FINE_PICTURES = 300
_PICTURES_AT_ONCE = 40
# A table of up to this many rows and characters stays on one page.
_SHORT = (10, 1300)


@contextmanager
def _folder() -> Iterator[Path]:
    with TemporaryDirectory(prefix="parapet-report-") as name:
        yield Path(name)


def _compiler(folder: Path, source: str, files: dict[str, str]) -> typst.Compiler:
    for file, content in (files | {"main.typ": source}).items():
        (folder / file).write_text(content, encoding="utf-8")
    return typst.Compiler(
        str(folder / "main.typ"),
        root=str(folder),
        font_paths=[str(FONTS)],
        # Looking through the server's fonts takes time, and makes the result depend on them.
        ignore_system_fonts=all(map(is_bundled, files.values())),
    )


def _typeset(source: str, files: dict[str, str], **options: Any) -> Any:
    with _folder() as folder:
        made = _compiler(folder, source, files).compile(**options)
    _forget()
    return made


def _forget() -> None:
    """Typst keeps all that it has worked out until ten more documents have had no use for it."""
    with _folder() as folder:
        compiler = _compiler(folder, "", {})
        for _ in range(11):
            compiler.compile(format="svg")


def pictures_of(figures: Sequence[Figure]) -> Iterator[bytes]:
    """Each as a PNG. Very many are given fewer dots, or the document could not be opened."""
    fineness = _PIXELS_PER_INCH if len(figures) <= _MOST_FINE_PICTURES else _FEWER_PIXELS_PER_INCH
    for first in range(0, len(figures), _PICTURES_AT_ONCE):
        some = figures[first : first + _PICTURES_AT_ONCE]
        source = "".join(
            f"#page(width: {one.width}pt, height: {one.height}pt, margin: 0pt, "
            f'image("{at}.svg", width: 100%))\n'
            for at, one in enumerate(some)
        )
        files = {f"{at}.svg": one.svg for at, one in enumerate(some)}
        pages = _typeset(source, files, format="png", ppi=fineness)
        yield from pages if isinstance(pages, list) else [pages]


def write_pictures(figures: Sequence[Figure]) -> list[bytes]:
    return list(pictures_of(figures))


def write_pdf(report: Report) -> bytes:
    """A long one is set in parts, whose pages are then bound with a cover, contents and page numbers."""
    if not is_long(report):
        pieces = [Piece(chapter, blocks=list(chapter.placed())) for chapter in report.chapters]
        return bytes(_typeset(_LOOK, _files(report, pieces)))
    with _folder() as folder:
        parts = [_set_part(folder, report, *numbered) for numbered in enumerate(parts_of(report))]
        files = _files(report, [], parts=parts)
        del report
        content = _compiler(folder, _LOOK, files).compile(pdf_tags=False)
    _forget()
    return cast(bytes, content)


def _set_part(folder: Path, report: Report, number: int, pieces: list[Piece]) -> dict[str, Any]:
    """Gives its file, its number of pages, and where its headings stand."""
    compiler = _compiler(folder, _LOOK, _files(report, pieces, is_part=True))
    compiler.compile(output=str(folder / "set.pdf"), pdf_tags=False)
    found: dict[str, Any] = json.loads(compiler.query("<extent>", field="value", one=True))
    file, is_landscape = f"part-{number}.pdf", pieces[0].chapter.is_landscape
    # Typst unpacks each page that it takes in, but not a page that this in turn has taken in.
    wrapper = _WRAPPER.format(pages=found["pages"], flipped=str(is_landscape).lower())
    compiler = _compiler(folder, wrapper, {})
    compiler.compile(output=str(folder / file), pdf_tags=False)
    _forget()
    return found | {"file": file, "is_landscape": is_landscape}


def _files(
    report: Report, pieces: list[Piece], *, is_part: bool = False, parts: Sequence[object] = ()
) -> dict[str, str]:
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
        "is_part": is_part,
        "parts": parts,
        "chapters": [
            {
                "title": piece.chapter.title if piece.is_first else None,
                "is_landscape": piece.chapter.is_landscape,
                "starts_page": piece.chapter.starts_page,
                "blocks": [
                    [data(block, is_landscape=piece.chapter.is_landscape), stays]
                    for block, stays in piece.blocks
                ],
            }
            for piece in pieces
        ],
    }
    files["report.json"] = json.dumps(whole, ensure_ascii=False)
    files["arabic.json"] = json.dumps(arabic_fonts(files["report.json"]))
    return files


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
