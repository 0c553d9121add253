"""The key to a plot's symbols."""

from collections.abc import Iterable

from markupsafe import Markup

from app.drawing.lettering import clip, width_of
from app.drawing.svg import moved, text


def legend(
    entries: Iterable[tuple[Markup, str]], width: float, *, symbol_width: float = 18
) -> tuple[list[Markup], float]:
    """Symbols are centred on the origin. Gives its lower edge too, since it may take several lines."""
    parts = []
    x, y = 0.0, 10
    for symbol, whole_name in entries:
        name = clip(whole_name, width - symbol_width - 8)
        room = symbol_width + 8 + width_of(name)
        if x and x + room > width:
            x, y = 0, y + 26
        parts.append(
            moved(x + symbol_width / 2, y, symbol, text(symbol_width / 2 + 6, 4, name, anchor="start"))
        )
        x += room + 18
    return parts, y + 22 if parts else 0
