"""How far each RIF can move a value: a tornado chart."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from markupsafe import Markup

from app.drawing.cards import NAME_SIZE
from app.drawing.lettering import wrap
from app.drawing.plots.axes import Axis, is_known
from app.drawing.svg import empty_picture, moved, named, path, plot, tag, text
from app.language.messages import _
from app.language.numbers import format_number

MOST_BARS = 20
_WIDTH = 760
_LABEL_WIDTH = 196
_LEFT, _RIGHT = 224, 570
_COLUMNS = (_WIDTH - 84, _WIDTH)
_TOP = 22
_ROW = 36


@dataclass(frozen=True)
class Bar:
    """The value with a RIF at A everywhere, and at F. Under a NOT gate, `best` may be the higher."""

    label: str
    best: float
    worst: float
    href: str | None = None


def draw_tornado(bars: Sequence[Bar], *, base: float, unit: str) -> Markup:
    title = _("The value with each RIF at A and at F")
    if not bars or not is_known(base):
        return empty_picture(title, _("Nothing to compare yet"))
    axis = Axis.over(
        [base, *(end for bar in bars for end in _ends(bar).values())], _LEFT, _RIGHT, logarithmic=True
    )

    def width(bar: Bar) -> float:
        places = [axis.at(value) for value in (base, *_ends(bar).values())]
        return max(places) - min(places)

    shown = sorted(bars, key=width, reverse=True)[:MOST_BARS]
    bottom = _TOP + _ROW * len(shown)
    parts = [
        *axis.along_the_bottom(_TOP, bottom),
        *(moved(0, _TOP + _ROW * (at + 0.5), _row(bar, base, axis, unit)) for at, bar in enumerate(shown)),
        path("M", axis.at(base), _TOP - 6, "V", bottom, stroke="ink"),
        text(axis.at(base), 10, _("Now {value}", value=format_number(base)), bold=True),
        text(_COLUMNS[0], 10, _("At A"), anchor="end", fill="muted"),
        text(_COLUMNS[1], 10, _("At F"), anchor="end", fill="muted"),
        axis.title(unit, bottom + 38),
    ]
    if left_out := len(bars) - len(shown):
        note = _("Narrower bars not drawn: {count}", count=left_out)
        parts.append(text(0, bottom + 38, note, anchor="start", fill="muted"))
    return plot(title, _WIDTH, bottom + 40, *parts)


def _ends(bar: Bar) -> dict[str, float]:
    return {score: value for score, value in (("A", bar.best), ("F", bar.worst)) if is_known(value)}


def _halves(bar: Bar, base: float, axis: Axis) -> Iterator[Markup]:
    """Each end bears its score. Two that lie on one side share the row's height."""
    ends, centre = _ends(bar), axis.at(base)
    is_one_sided = len(ends) == 2 and (min(ends.values()) > base or max(ends.values()) < base)
    for score, value in ends.items():
        x = axis.at(value)
        top, height = ((-12 if score == "A" else 1), 11) if is_one_sided else (-9, 18)
        colour = "good" if value < base else "bad"
        left, width = min(x, centre), abs(x - centre)
        yield tag("rect", x=left, y=top, width=width, height=height, fill=f"{colour}-soft", stroke=colour)
        # An end that has not moved takes the side that the other leaves free.
        other = ends.get("F" if score == "A" else "A", base)
        is_left = value < base if value != base else other > base or (other == base and score == "A")
        yield text(x + (-9 if is_left else 9), top + height / 2 + 4, score, bold=True)


def _row(bar: Bar, base: float, axis: Axis, unit: str) -> Markup:
    lines = wrap(bar.label, _LABEL_WIDTH, NAME_SIZE, most=2)
    colour = "ink" if bar.href is None else "accent"
    best, worst = format_number(bar.best), format_number(bar.worst)
    words = _("{name}: {best} at A, {worst} at F", name=bar.label, best=best, worst=worst)
    return named(
        f"{words} ({unit})" if unit else words,
        bar.href,
        tag(
            "rect",
            x=-6,
            y=-_ROW / 2,
            width=_WIDTH + 12,
            height=_ROW,
            rx=4,
            pointer_events="all",
            css="outline",
        ),
        *(
            text(0, 12 + 15 * at - 7.5 * len(lines), line, anchor="start", fill=colour, size=NAME_SIZE)
            for at, line in enumerate(lines)
        ),
        *_halves(bar, base, axis),
        text(_COLUMNS[0], 4, best, anchor="end"),
        text(_COLUMNS[1], 4, worst, anchor="end"),
    )
