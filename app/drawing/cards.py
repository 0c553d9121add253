"""The box that every diagram is made of: a name, an id, and the generic and revised values."""

from dataclasses import dataclass
from functools import cached_property

from markupsafe import Markup

from app.calculation.result.findings import Pair, caveats
from app.document.element import Element
from app.drawing.lettering import clip, width_of, wrap
from app.drawing.svg import DASHES, LINE_HEIGHT, path, picture, tag, text
from app.language.messages import _
from app.language.numbers import MISSING, are_alike, format_change, format_number

WIDTH = 216
NAME_SIZE = 13
_PADDING = 7
_ROOM = WIDTH - 2 * _PADDING


@dataclass(frozen=True, slots=True)
class Look:
    fill: str = "surface"
    stroke: str = "line-strong"
    radius: int = 4


PLAIN = Look()
SHADED = Look("sunken")
INITIATING = Look("warn-soft", "warn")


def pair_text(values: Pair) -> tuple[str, Markup]:
    """`generic → revised`, or one figure if they are alike, as the content of a text."""
    revised = tag("tspan", format_number(values.revised), font_weight=700)
    return "" if are_alike(values.generic, values.revised) else f"{format_number(values.generic)} → ", revised


def incomplete_sign(values: Pair | None) -> Markup:
    """Part of a text, or nothing."""
    words = caveats(values)
    return tag("tspan", words[0], fill="warn", font_weight=700) if words else Markup()


def pair_words(values: Pair, unit: str) -> str:
    """The same for a tooltip or a screen reader."""
    words = format_number(values.revised)
    if values.revised is None or not are_alike(values.generic, values.revised):
        words = _(
            "Generic {generic}, revised {revised}", generic=format_number(values.generic), revised=words
        )
    words += f" ({unit})" if unit else ""
    return ". ".join([words, *caveats(values)])


def change_of(values: Pair) -> str:
    """The change as a factor, or nothing where the two values already say it."""
    change = format_change(values.generic, values.revised)
    return "" if change in (MISSING, "=") or are_alike(values.generic, values.revised) else change


def caption_of(element: Element) -> str:
    return element.id if element.name else ""


def outline(
    width: float, height: float, look: Look, *, unfinished: bool = False, selected: bool = False
) -> Markup:
    box = tag(
        "rect",
        width=width,
        height=height,
        rx=look.radius,
        fill=look.fill,
        stroke=look.stroke,
        stroke_width=1.2,
        stroke_dasharray=DASHES if unfinished else None,
        css="outline box",
    )
    if not selected:
        return box
    # A second outline, so that the selection does not rest on colour.
    ring = tag(
        "rect",
        x=-4,
        y=-4,
        width=width + 8,
        height=height + 8,
        rx=look.radius + 4,
        fill="accent-soft",
        stroke="accent",
        stroke_width=2.5,
        css="selected",
    )
    return ring + box


@dataclass(frozen=True)
class Card:
    name: str
    caption: str = ""
    values: Pair | None = None
    unit: str = ""
    notes: tuple[str, ...] = ()
    look: Look = PLAIN
    unfinished: bool = False

    @cached_property
    def _name_lines(self) -> list[str]:
        return wrap(self.name, _ROOM, NAME_SIZE)

    @cached_property
    def _footer(self) -> list[tuple[str, ...]]:
        if self.values is None:
            return []
        pair, change = pair_text(self.values), change_of(self.values)
        plain = f"{pair[0]}{format_number(self.values.revised)} {change}"
        lines: list[tuple[str, ...]]
        if self.unit or width_of(plain) > _ROOM - 6:
            unit = clip(self.unit, _ROOM - width_of(f"\u2002{change}"))
            lines = [pair, (_muted("\u2002".join(filter(None, (unit, change)))),)]
        else:
            lines = [(*pair, _muted(f"\u2002{change}")) if change else pair]
        if sign := incomplete_sign(self.values):
            lines.append((sign,))
        return lines + [(line,) for note in self.notes for line in wrap(note, _ROOM)]

    @property
    def _head_height(self) -> int:
        return (len(self._name_lines) + bool(self.caption)) * LINE_HEIGHT

    @property
    def _footer_height(self) -> int:
        return len(self._footer) * LINE_HEIGHT + 8 if self._footer else 0

    @property
    def height(self) -> int:
        """The least that holds it."""
        return self._head_height + 12 + self._footer_height

    def words(self, *more: str) -> str:
        """All that it says, with nothing cut."""
        title = f"{self.name} ({self.caption})" if self.caption else self.name
        values = pair_words(self.values, self.unit) if self.values else ""
        return ". ".join(filter(None, (title, values, *self.notes, *more)))

    def draw(self, height: float, *, selected: bool = False) -> Markup:
        """With its top left corner at the origin."""
        parts = [outline(WIDTH, height, self.look, unfinished=self.unfinished, selected=selected)]
        rule = height - self._footer_height
        y = (rule - self._head_height) / 2 + 12.5
        for line in self._name_lines:
            parts.append(text(WIDTH / 2, y, line, size=NAME_SIZE))
            y += LINE_HEIGHT
        if self.caption:
            parts.append(text(WIDTH / 2, y, clip(self.caption, _ROOM), fill="muted"))
        if self._footer:
            parts.append(path("M", _PADDING, rule, "h", _ROOM, stroke="line", width=1))
            lines = (
                text(WIDTH / 2, rule + row * LINE_HEIGHT, *one) for row, one in enumerate(self._footer, 1)
            )
            parts.append(tag("g", *lines, css="figures"))
        return Markup().join(parts)


def _muted(content: str) -> Markup:
    return tag("tspan", content, fill="muted")


def picture_of_cards(label: str, width: float, height: float, *children: Markup) -> Markup:
    """With a key to the two values if it has any, since a diagram is also read away from its page."""
    if not any(" → <tspan" in child for child in children):
        return picture(label, width, height + 8, *children)
    revised = tag("tspan", _("revised"), font_weight=700)
    key = text(0, height + 24, f"{_('generic')} → ", revised, anchor="start", fill="muted")
    return picture(label, width, height + 26, *children, key)
