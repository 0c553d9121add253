"""Values over time: an unavailability's saw-tooth, or a net's indicators."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from markupsafe import Markup

from app.drawing.lettering import clip, wrap
from app.drawing.plots.axes import Axis, is_known
from app.drawing.plots.legend import legend
from app.drawing.svg import Point, empty_picture, named, path, plot, tag, text
from app.language.messages import _
from app.language.numbers import format_number

# A colour and a dash for each curve.
_STROKES = (
    ("accent", None),
    ("warn", "8 4"),
    ("good", "2 3"),
    ("bad", "10 3 2 3"),
    ("ink", "16 4"),
    ("muted", "4 4"),
    ("accent", "10 3 2 3 2 3"),
    ("warn", "2 7"),
)
_WIDTH = 760
_LEFT = 76
_LEVEL_ROOM = 130
_HEIGHT = 240
_LINE = 14


@dataclass(frozen=True)
class Curve:
    """Two values at one time make a jump. `band` is the lower and the upper values at the same times."""

    label: str
    times: Sequence[float]
    values: Sequence[float | None]
    band: tuple[Sequence[float | None], Sequence[float | None]] | None = None


def draw_curves(
    curves: Sequence[Curve],
    *,
    title: str,
    unit: str,
    levels: Sequence[tuple[str, float]] = (),
    time_unit: str = "",
) -> Markup:
    styled = list(zip(curves, _STROKES, strict=False))
    series = [values for curve, _stroke in styled for values in (curve.values, *(curve.band or ()))]
    known = [value for values in series for value in values if is_known(value)]
    if not known:
        return empty_picture(title, _("Nothing to plot yet"))
    levels = [level for level in levels if is_known(level[1])]
    entries = [(_line("M-17 0h34", *stroke), curve.label) for curve, stroke in styled]
    if left_out := len(curves) - len(styled):
        entries.append((Markup(), _("Curves not drawn: {count}", count=left_out)))
    key, top = legend(entries, _WIDTH, symbol_width=34)
    bottom, right = top + _HEIGHT, _WIDTH - (_LEVEL_ROOM if levels else 24)
    across = Axis.over((time for curve, _stroke in styled for time in curve.times), _LEFT, right, most=10)
    up = Axis.over([0, *known, *(value for _name, value in levels)], bottom, top)

    side = text(-top - _HEIGHT / 2, 4, clip(unit, _HEIGHT + 20), fill="muted")
    return plot(
        title,
        _WIDTH,
        bottom + 40,
        *key,
        *up.up_the_side(_LEFT, right),
        *across.along_the_bottom(top, bottom),
        *(band for curve, stroke in styled for band in _band(curve, stroke[0], across, up)),
        *(_curve(curve, stroke, across, up) for curve, stroke in styled),
        *_levels(levels, right, up),
        tag("g", side, transform="rotate(-90)"),
        across.title(_("Time, {unit}", unit=time_unit) if time_unit else _("Time"), bottom + 38),
    )


def _line(steps: str, colour: str, dashes: str | None) -> Markup:
    return tag("path", d=steps, stroke=colour, stroke_width=1.8, stroke_dasharray=dashes)


def _through(points: Sequence[Point]) -> str:
    return "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in points)


def _stretches(times: Sequence[float], *series: Sequence[float | None]) -> Iterator[list[tuple[float, ...]]]:
    """The runs of times at which every series has a value: a gap is not bridged."""
    for is_whole, rows in groupby(zip(times, *series, strict=True), lambda row: all(map(is_known, row))):
        if is_whole:
            yield list(rows)


def _band(curve: Curve, colour: str, across: Axis, up: Axis) -> Iterator[Markup]:
    for rows in _stretches(curve.times, *curve.band) if curve.band else ():
        lower, upper = ([(across.at(row[0]), up.at(row[side])) for row in rows] for side in (1, 2))
        yield tag("path", d=f"{_through(lower + upper[::-1])}z", fill=colour, fill_opacity=0.2)


def _curve(curve: Curve, stroke: tuple[str, str | None], across: Axis, up: Axis) -> Markup:
    shapes = []
    for rows in _stretches(curve.times, curve.values):
        points = [(across.at(time), up.at(value)) for time, value in rows]
        if len(set(points)) == 1:
            shapes.append(tag("circle", cx=points[0][0], cy=points[0][1], r=3.5, fill=stroke[0]))
        else:
            shapes.append(_line(_through(points), *stroke))
    known = [value for value in curve.values if is_known(value)]
    low, high = format_number(min(known, default=None)), format_number(max(known, default=None))
    return named(_("{name}: between {low} and {high}", name=curve.label, low=low, high=high), None, *shapes)


def _levels(levels: Sequence[tuple[str, float]], right: float, up: Axis) -> Iterator[Markup]:
    """Labelled in the margin from the lowest up, each moved clear of the one below."""
    floor = up.start + _LINE
    for name, value in sorted(levels, key=lambda level: level[1]):
        lines = [*wrap(name, _LEVEL_ROOM - 16, most=2), format_number(value)]
        half = len(lines) * _LINE / 2
        middle = min(up.at(value), floor - half)
        floor = middle - half - 4
        yield path("M", _LEFT, up.at(value), "H", right, "L", right + 12, middle, stroke="ink", width=1)
        for at, line in enumerate(lines, start=1):
            yield text(
                right + 16, middle - half + at * _LINE - 3, line, anchor="start", bold=at == len(lines)
            )
