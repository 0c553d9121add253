"""The page, and fitting tables and drawings on it. Lengths are in points."""

import re
from collections.abc import Sequence

from app.drawing.lettering import width_of
from app.language.messages import _
from app.reports.printing.blocks import Blocks, Figure, Paragraph, Table

PAGE = (595.3, 841.9)
SIDE_MARGIN = 54
END_MARGIN = 64
TABLE_TEXT = 8
CELL_PADDING = 4
FIGURE_HEIGHT = 620

# Points to a drawing's unit: its usual text is then 8 points high, and under 4 it cannot be read.
_USUAL_SCALE = 0.67
_LEAST_SCALE = 0.33
_WIDEST_WORD = 92
_LONGEST_WORD = 16
_SIZE = re.compile(r'viewBox="\S+ \S+ (\S+) (\S+)"')


def text_width(*, is_landscape: bool = False) -> float:
    return PAGE[is_landscape] - 2 * SIDE_MARGIN


def figure(caption: str, drawing: str | None) -> Blocks:
    """A wide drawing is turned on its side if that makes it much easier to read."""
    if drawing is None or (size := _SIZE.search(drawing)) is None:
        return
    svg = str(drawing).replace('font-family="system-ui, sans-serif"', 'font-family="Inter"', 1)
    width, height = float(size[1]), float(size[2])
    scale = min(_USUAL_SCALE, text_width() / width, FIGURE_HEIGHT / height)
    turned = min(_USUAL_SCALE, text_width() / height, FIGURE_HEIGHT / width)
    if scale < 0.42 and turned > 1.15 * scale:
        svg = (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {height} {width}">'
            f'<g transform="translate(0 {width}) rotate(-90)">{svg}</g></svg>'
        )
        width, height, scale = height, width, turned
    if scale < _LEAST_SCALE:
        cause = _("“{name}” is too large to read on a page. Download it from Parapet as SVG.", name=caption)
        yield Paragraph(cause, "muted")
    else:
        yield Figure(caption, svg, width * scale, height * scale)


def breakable(text: str, longest: int = _LONGEST_WORD) -> str:
    """With places to break a word that would run out of its column."""

    def broken(word: re.Match[str]) -> str:
        if width_of(word[0], TABLE_TEXT) <= _WIDEST_WORD:
            return word[0]
        return re.sub(r"([A-Za-z0-9]{8}(?=[A-Za-z0-9])|[_.,]|(?<=.)\()", "\\1\u200b", word[0])

    return re.sub(rf"[^\s/-]{{{longest},}}", broken, text)


def _needs(texts: set[str]) -> tuple[float, float]:
    """The width of the longest word, and of the longest line."""
    words = {word for text in texts for word in re.split("[ \n]", text)}
    word = max(width_of(word, TABLE_TEXT) for word in words)
    line = max(width_of(line[:80], TABLE_TEXT) for text in texts for line in text.split("\n"))
    padding = 2 * CELL_PADDING + 2
    return min(word, _WIDEST_WORD) + padding, line + padding


def column_widths(table: Table, room: float) -> Sequence[float]:
    """No word is broken if that can be helped, and columns that say little are served first."""
    if table.widths:
        return table.widths
    count = len(table.rows[0])
    if not table.heads:
        return [120, room - 120][:count]
    if table.row_height:
        return [room / count] * count
    least, wanted = [], []
    for at, head in enumerate(table.heads):
        cells = [cell for row in table.rows if (cell := row[at])]
        word, line = _needs({cell.text for cell in cells} | {cell.note for cell in cells})
        least.append(max(word, _needs({head})[0] * 1.03))
        wanted.append(max(line, least[-1], min(_needs({head})[1], 58)))
    if sum(wanted) <= room:
        return [width * room / sum(wanted) for width in wanted]
    if sum(least) >= room:
        return [width * room / sum(least) for width in least]
    widths = least
    for level in range(round(max(wanted)) + 1):
        wider = [min(max(low, level), high) for low, high in zip(least, wanted, strict=True)]
        if sum(wider) > room:
            break
        widths = wider
    return [width * room / sum(widths) for width in widths]
