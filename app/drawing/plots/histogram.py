"""The spread of sampled values."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from markupsafe import Markup

from app.drawing.lettering import clip, width_of
from app.drawing.plots.axes import Axis, is_known
from app.drawing.svg import LINE_HEIGHT, empty_picture, named, path, plot, tag, text
from app.language.messages import _
from app.language.numbers import format_number

_WIDTH = 696
_LEFT, _RIGHT = 56, 660
_HEIGHT = 200


def draw_histogram(
    edges: Sequence[float],
    counts: Sequence[int],
    *,
    unit: str,
    marks: Sequence[tuple[str, float]] = (),
    limit: tuple[str, float] | None = None,
) -> Markup:
    """`edges` has one item more than `counts`, evenly or geometrically spaced."""
    title = _("Histogram of the samples")
    if not any(counts):
        return empty_picture(title, _("No samples yet"))
    lines = [(name, value, False) for name, value in marks if is_known(value)]
    values = [*edges, *(value for _name, value, _is_limit in lines)]
    logarithmic = _is_geometric(edges)
    if limit and is_known(limit[1]):
        lines.append((*limit, True))
        values += [limit[1]] if _is_near(limit[1], edges, logarithmic) else []
    across = Axis.over(values, _LEFT, _RIGHT, logarithmic=logarithmic, most=8)

    top = LINE_HEIGHT * len(lines) + 12
    bottom = top + _HEIGHT
    # From five up, the ticks are whole numbers.
    up = Axis.over([0, 5, *counts], bottom, top)
    parts = [
        *up.up_the_side(_LEFT, _RIGHT),
        *across.along_the_bottom(bottom, bottom),
        *_bars(edges, counts, across, up),
    ]
    width = float(_WIDTH)
    # As steps down to the right, so that no line crosses a label.
    for step, (name, value, is_limit) in enumerate(sorted(lines, key=lambda line: line[1])):
        x, y, colour = across.at(value), LINE_HEIGHT * step, "bad" if is_limit else "ink"
        words = _("{name}: {value}", name=clip(name, 160), value=format_number(value))
        if across.at(value) in (_LEFT, _RIGHT) and not min(values) <= value <= max(values):
            off_scale = _("{value}, off the scale", value=words)
            words = f"← {off_scale}" if x == _LEFT else f"{off_scale} →"
        else:
            parts.append(
                path("M", x, y, "V", bottom, stroke=colour, width=2.5 if is_limit else 1, dashed=not is_limit)
            )
        parts.append(text(x + 6, y + 10, words, anchor="start", fill=colour, bold=is_limit))
        width = max(width, x + 6 + width_of(words, bold=is_limit))
    side = tag("g", text(-top - _HEIGHT / 2, 6, _("Samples"), fill="muted"), transform="rotate(-90)")
    base = path("M", _LEFT, bottom, "H", _RIGHT, width=1)
    return plot(title, width, bottom + 40, *parts, base, side, across.title(unit, bottom + 38))


def _is_geometric(edges: Sequence[float]) -> bool:
    return edges[0] > 0 and not math.isclose(edges[1] - edges[0], edges[-1] - edges[-2], rel_tol=1e-6)


def _is_near(limit: float, edges: Sequence[float], logarithmic: bool) -> bool:
    """Whether the axis can reach the limit without squeezing the bars into a sliver."""
    low, high = edges[0], edges[-1]
    if low == high:
        return True
    if logarithmic and limit > 0:
        limit, low, high = math.log(limit), math.log(low), math.log(high)
    return low - 2 * (high - low) <= limit <= high + 2 * (high - low)


def _bars(edges: Sequence[float], counts: Sequence[int], across: Axis, up: Axis) -> Iterator[Markup]:
    total = sum(counts)
    for (low, high), count in zip(pairwise(edges), counts, strict=True):
        if count:
            words = _(
                "{low} to {high}: {count} of {total} samples",
                low=format_number(low),
                high=format_number(high),
                count=count,
                total=total,
            )
            left, right = across.at(low), across.at(high)
            width = right - left if right > left else 8
            x, y, height = (left + right - width) / 2, up.at(count), up.start - up.at(count)
            bar = tag("rect", x=x, y=y, width=width, height=height, fill="accent-soft", stroke="accent")
            yield named(words, None, bar)
