"""Generic against revised values, as dumbbells on a logarithmic axis."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from markupsafe import Markup

from app.calculation.result import Pair
from app.drawing.cards import NAME_SIZE, change_of, incomplete_sign, pair_text, pair_words
from app.drawing.lettering import clip, wrap
from app.drawing.plots.legend import legend
from app.drawing.svg import LINE_HEIGHT, empty_picture, moved, named, path, plot, tag, text
from app.language.messages import _
from app.language.numbers import are_alike, format_number, superscript

_WIDTH = 696
_LABEL_WIDTH = 236
_LEFT = _LABEL_WIDTH + 20
_RIGHT = _WIDTH - 16
_ZERO_ROOM = 44
_TICK_ROOM = 46


@dataclass(frozen=True)
class Row:
    label: str
    values: Pair
    href: str | None = None
    textbook: float | None = None
    tolerable: float | None = None
    band: tuple[float, float] | None = None


@dataclass(frozen=True, slots=True)
class _Axis:
    """From one power of ten to another. Zero has no logarithm, so it stands apart on the left."""

    low: int
    high: int
    has_zero: bool

    @classmethod
    def over(cls, values: list[float]) -> "_Axis":
        powers = [math.log10(value) for value in values if value > 0] or [-0.5]
        # The slack keeps a value such as 1e-4 off the very edge.
        low, high = math.floor(min(powers) - 0.02), math.ceil(max(powers) + 0.02)
        return cls(low, high, any(value <= 0 for value in values))

    def at_power(self, power: float) -> float:
        left = _LEFT + _ZERO_ROOM * self.has_zero
        return left + (_RIGHT - left) * (power - self.low) / (self.high - self.low)

    def at(self, value: float) -> float:
        return self.at_power(math.log10(value)) if value > 0 else _LEFT


def _marked(row: Row) -> dict[str, float]:
    """In the order of drawing, so that a revised dot shows inside a generic ring close by."""
    values = {
        "generic": None if are_alike(row.values.generic, row.values.revised) else row.values.generic,
        "textbook": row.textbook,
        "revised": row.values.revised,
        "tolerable": row.tolerable,
    }
    return {kind: value for kind, value in values.items() if value is not None}


def marker(kind: str) -> Markup:
    return {
        "generic": tag("circle", r=7, fill="surface", stroke="muted", stroke_width=1.8),
        "revised": tag("circle", r=5.2, fill="accent"),
        "textbook": path("M-6.5 -6.5l13 13m0 -13l-13 13", stroke="warn", width=2),
        "tolerable": path("M0 -11v22", stroke="bad", width=2.5),
        "band": _band(-9, 9),
    }[kind]


def _band(left: float, right: float) -> Markup:
    width = max(right - left, 1)
    return tag("rect", x=left, y=-9, width=width, height=18, rx=2, fill="accent-soft", stroke="line-strong")


def marker_names() -> dict[str, str]:
    return {
        "generic": _("Generic"),
        "revised": _("Revised"),
        "textbook": _("Textbook product"),
        "tolerable": _("Tolerable"),
        "band": _("Uncertainty"),
    }


def draw_comparison(rows: Sequence[Row], *, unit: str) -> Markup:
    label = _("Generic and revised values")
    if not rows:
        return empty_picture(label, _("Nothing to compare yet"))
    values = [value for row in rows for value in (*_marked(row).values(), *(row.band or ()))]
    axis = _Axis.over(values)
    used = {kind for row in rows for kind in (*_marked(row), "band" if row.band else "")}
    names = marker_names() | ({} if "generic" in used else {"revised": _("Value")})
    key, top = legend(((marker(kind), name) for kind, name in names.items() if kind in used), _WIDTH)
    parts, y = [], top
    for row in rows:
        lines = wrap(row.label, _LABEL_WIDTH, NAME_SIZE, most=2)
        height = (len(lines) + 1) * LINE_HEIGHT + 18
        parts.append(moved(0, y, _row(row, lines, height, axis, unit)))
        y += height
    scale = _scale(axis, top, y) if values else ()
    caption = _("{unit}, logarithmic scale", unit=unit) if unit else _("Logarithmic scale")
    title = text((_LEFT + _RIGHT) / 2, y + 40, clip(caption, _RIGHT - _LEFT), fill="muted")
    return plot(label, _WIDTH, y + 42, *key, *scale, *parts, path("M0", y, "H", _WIDTH, width=1), title)


def _scale(axis: _Axis, top: float, bottom: float) -> Iterator[Markup]:
    def tick(x: float, label: str) -> Markup:
        line = path("M", x, top, "V", bottom + 5, stroke="line", width=1)
        return line + text(x, bottom + 20, label, fill="muted", size=NAME_SIZE)

    decade = axis.at_power(1) - axis.at_power(0)
    step = math.ceil(_TICK_ROOM / decade)
    for power in range(axis.low, axis.high + 1):
        if power % step == 0:
            yield tick(axis.at_power(power), {0: "1", 1: "10"}.get(power, f"10{superscript(power)}"))
        if step == 1 and power < axis.high:
            for multiple in range(2, 10):
                yield path("M", axis.at_power(power + math.log10(multiple)), bottom, "v3", width=0.8)
    if axis.has_zero:
        yield tick(_LEFT, "0")
        yield path("M", _LEFT + _ZERO_ROOM / 2 - 5, bottom + 5, "l5 -10m0 10l5 -10", width=1)


def _words(row: Row, unit: str) -> str:
    names = marker_names()
    words = [row.label, pair_words(row.values, unit)]
    for kind, value in (("textbook", row.textbook), ("tolerable", row.tolerable)):
        if value is not None:
            words.append(f"{names[kind]} {format_number(value)}")
    if row.band:
        words.append(f"{names['band']} {' – '.join(map(format_number, row.band))}")
    return ". ".join(words)


def _row(row: Row, lines: list[str], height: float, axis: _Axis, unit: str) -> Markup:
    values = row.values
    colour = "ink" if row.href is None else "accent"
    labels = [
        text(0, 5 + number * LINE_HEIGHT, line, anchor="start", fill=colour, size=NAME_SIZE)
        for number, line in enumerate(lines, start=1)
    ]
    change = tag("tspan", f"\u2002{change_of(values)}\u2002", fill="muted") + incomplete_sign(values)
    labels.append(text(0, height - 11, *pair_text(values), change, anchor="start"))

    marks = [_band(*sorted(map(axis.at, row.band)))] if row.band else []
    if values.generic is not None and values.revised is not None:
        start, end = axis.at(values.generic), axis.at(values.revised)
        marks.append(path("M", start, "0H", end, stroke="accent", width=2))
    marks += [moved(axis.at(value), 0, marker(kind)) for kind, value in _marked(row).items()]
    area = tag("rect", x=-6, width=_WIDTH + 12, height=height, rx=4, pointer_events="all", css="outline")
    rule = path("M0 0H", _WIDTH, stroke="line", width=1)
    return rule + named(_words(row, unit), row.href, area, *labels, moved(0, height / 2, *marks))
