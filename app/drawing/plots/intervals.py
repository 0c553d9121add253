"""Values with their intervals, one under the other: a forest plot."""

from collections.abc import Sequence
from dataclasses import dataclass

from markupsafe import Markup

from app.drawing.lettering import clip
from app.drawing.plots.axes import Axis
from app.drawing.svg import moved, named, path, plot, tag, text
from app.language.numbers import format_number

_ROW = 24


@dataclass(frozen=True)
class Interval:
    label: str
    low: float
    middle: float | None
    high: float
    is_summary: bool = False


def draw_intervals(
    rows: Sequence[Interval],
    *,
    title: str,
    unit: str = "",
    logarithmic: bool = True,
    reference: tuple[str, float] | None = None,
    width: int = 640,
) -> Markup:
    label_width = 0.3 * width
    values = [end for row in rows for end in (row.low, row.high)] + ([reference[1]] if reference else [])
    if logarithmic and 0 in values and any(values):
        # Zero has no place on this scale: such an interval runs off its left edge.
        values = [*filter(None, values), min(filter(None, values)) / 5]
    axis = Axis.over(values, label_width + 24, width - 24, logarithmic=logarithmic, most=width // 100)
    top = 18 if reference else 0
    bottom = top + _ROW * len(rows)
    parts = list(axis.along_the_bottom(top, bottom))
    if reference:
        x = axis.at(reference[1])
        parts.append(path("M", x, top - 2, "V", bottom, stroke="warn", dashed=True))
        words = f"{reference[0]} {format_number(reference[1])}"
        parts.append(text(x, 10, words, fill="warn", anchor="end" if x > width - 130 else "middle"))
    parts += [moved(0, top + _ROW * (number + 0.5), _row(row, axis)) for number, row in enumerate(rows)]
    if unit:
        parts.append(text((axis.start + axis.end) / 2, bottom + 36, clip(unit, 380), fill="muted"))
    return plot(title, width, bottom + (38 if unit else 20), *parts)


def _row(row: Interval, axis: Axis) -> Markup:
    colour = "accent" if row.is_summary else "muted"
    left, right = axis.at(row.low), axis.at(row.high)
    is_open = axis.logarithmic and row.low == 0
    cap = "m6 -4l-6 4l6 4m-6 -4H" if is_open else "m0 -4v8m0 -4H"
    shapes = [
        text(0, 4, clip(row.label, axis.start - 24), anchor="start", bold=row.is_summary),
        path("M", left, 0, cap, right, "m0 -4v8", stroke=colour, width=2.5 if row.is_summary else 1.5),
    ]
    if row.middle is not None and (row.middle or not is_open):
        shapes.append(tag("circle", cx=axis.at(row.middle), r=5.5 if row.is_summary else 4, fill=colour))
    figures = (format_number(value) for value in (row.low, row.middle, row.high) if value is not None)
    return named(f"{row.label}: {' · '.join(figures)}", None, *shapes)
