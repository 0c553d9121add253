"""When a plan's activities start and end, against its deadlines."""

import math
from collections.abc import Iterator

from markupsafe import Markup

from app.calculation.plans.figures import ActivityTimes, Moment, TimeLine
from app.document.plans.items import Plan
from app.document.plans.wording import format_hours
from app.drawing.lettering import clip, width_of, wrap
from app.drawing.plans.scale import TimeScale
from app.drawing.plots.legend import legend
from app.drawing.svg import LINE_HEIGHT, moved, named, path, plot, tag, text
from app.language.messages import _

_ROW = 32
_NAMES = 230
# Below this, there is no room for the names beside the bars, and they go above.
_NARROW = 500


def in_order_of_time(plan: Plan, line: TimeLine) -> list[tuple[str, ActivityTimes]]:
    """Each activity that the time line knows, by its label."""
    rows = [(one.label, line.activities[one.id]) for one in plan.activities if one.id in line.activities]
    return sorted(rows, key=lambda row: [at.p50 if at else math.inf for at in (row[1].start, row[1].end)])


def deadlines_of(plan: Plan, line: TimeLine) -> dict[float, list[str]]:
    """The indicators' labels, by their hour."""
    due: dict[float, list[str]] = {}
    for one in plan.indicators:
        if one.id in line.deadlines:
            due.setdefault(line.deadlines[one.id], []).append(one.label)
    return dict(sorted(due.items()))


def draw_time_line(plan: Plan, line: TimeLine, width: float = 860) -> Markup:
    rows, due = in_order_of_time(plan, line), deadlines_of(plan, line)
    left, above = (0, LINE_HEIGHT) if width < _NARROW else (_NAMES, 0)
    latest = (at.p95 for _label, times in rows for at in (times.start, times.end) if at)
    scale = TimeScale.up_to([*due, *latest], width - left)
    key, top = legend(_key(), width)
    flags, top = _flags(due, scale, top)
    bottom = top + len(rows) * (_ROW + above)
    names: list[Markup] = []
    bars = []
    for number, (label, times) in enumerate(rows):
        y = top + number * (_ROW + above) + above + _ROW / 2
        names += _name(label, y, width if above else None)
        bars.append(moved(0, y, _bar(label, times, scale)))
    lines = (path("M", x, y, "V", bottom, stroke="bad", dashed=True) for x, y, _flag in flags)
    chart = (*scale.axis.along_the_bottom(top, bottom), *lines, *(flag for _x, _y, flag in flags), *bars)
    return plot(
        _("Time line"), width, bottom + 40, *key, moved(left, 0, *chart, scale.title(bottom + 38)), *names
    )


def _name(label: str, y: float, across: float | None) -> Iterator[Markup]:
    if across:
        label = clip(label, across - 12)
        # It lies over the grid and the deadlines.
        yield tag("rect", x=0, y=y - 26, width=width_of(label) * 0.9, height=LINE_HEIGHT, fill="surface")
        yield text(0, y - 14, label, anchor="start")
    else:
        lines = wrap(label, _NAMES - 12, most=2)
        for number, words in enumerate(lines):
            yield text(_NAMES - 6, y + 11 + 14 * number - 7 * len(lines), words, anchor="end")


def _key() -> list[tuple[Markup, str]]:
    return [
        (_start(0), _("Starts")),
        (_end(0), _("Is done")),
        (_whisker(-8, 8, "muted"), _("From 5% to 95%")),
        (path("M", 0, -8, "v", 16, stroke="bad", dashed=True), _("Deadline")),
    ]


def _flags(
    due: dict[float, list[str]], scale: TimeScale, top: float
) -> tuple[list[tuple[float, float, Markup]], float]:
    """Each deadline's label, on the first level that has room for it; and their lower edge."""
    flags, reached = [], [-math.inf]
    for hours, labels in due.items():
        words, x = format_hours(hours), scale.at(hours)
        half = width_of(words, bold=True) / 2
        middle = min(max(x, half), scale.axis.end + 16 - half)
        level = next((n for n, edge in enumerate(reached) if edge < middle - half), len(reached))
        reached[level : level + 1] = [middle + half + 4]
        y = top + 8 + level * LINE_HEIGHT
        said = _("{label}: {names}", label=words, names=", ".join(labels))
        flags.append((x, y + 4, named(said, None, text(middle, y, words, fill="bad", bold=True))))
    return flags, top + len(reached) * LINE_HEIGHT


def _start(x: float) -> Markup:
    return tag("circle", cx=x, cy=0, r=3.5, fill="surface", stroke="muted", stroke_width=1.5)


def _end(x: float) -> Markup:
    return path("M", x - 5, 0, "l", 5, -5, 5, 5, -5, 5, "z", fill="accent", stroke=None)


def _whisker(low: float, high: float, colour: str) -> Markup:
    return path("M", low, -3, "v", 6, "m", 0, -3, "H", high, "m", 0, -3, "v", 6, stroke=colour)


def spread_in_words(at: Moment) -> str:
    low, high = format_hours(at.p5), format_hours(at.p95)
    return "" if low == high else _("{low} to {high}", low=low, high=high)


def _bar(label: str, times: ActivityTimes, scale: TimeScale) -> Markup:
    start, end = times.start, times.end
    if start is None:
        return text(14, 4, _("Never starts"), anchor="start", fill="muted")
    x = scale.at(start.p50)
    shapes = [moved(0, -5, _whisker(scale.at(start.p5), scale.at(start.p95), "muted"), _start(x))]
    if end is None:
        return named(_("{name}: is never done", name=label), None, *shapes)
    last = scale.at(end.p50)
    box = tag("rect", x=x, y=-10, width=max(last - x, 0), height=20, rx=3, fill="accent", fill_opacity=0.16)
    shapes.append(moved(0, 5, _whisker(scale.at(end.p5), scale.at(end.p95), "accent"), _end(last)))
    said = _(
        "{name}: typically from {start} to {end}",
        name=label,
        start=format_hours(start.p50),
        end=format_hours(end.p50),
    )
    return named(said, None, box, *shapes)
