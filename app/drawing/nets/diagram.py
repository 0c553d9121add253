"""One sheet of a Petri net, with the symbols of IEC 62551."""

import math
import re
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from markupsafe import Markup

from app.document.expressions import parse_delay
from app.document.nets.structure import Place, Transition
from app.drawing.lettering import width_of, wrap
from app.drawing.nets.layout import GUTTER, Cell, lay_out
from app.drawing.nets.sheets import Sheet
from app.drawing.plots.legend import legend
from app.drawing.svg import Link, moved, named, path, picture, tag, text
from app.language.messages import _
from app.language.numbers import format_short
from app.methods.expressions import Call, Constant, is_random

_RADIUS = 17
_SMALL = 11
_LINE = 14
_PLACE_ROOM = 116
_TRANSITION_ROOM = 168
_MOST_DETAILS = 9
# A plan's two minutes are 0.03333333333333333 hours.
_LONG_DECIMAL = re.compile(r"(?<![\w.])\d+\.\d{10,}(?![\w.])")
_MOST_ARCS = 400
# The width and the fill of a transition, by its delay.
_BARS = {"none": (4, "ink"), "fixed": (14, "ink"), "exponential": (14, "surface"), "other": (14, "line")}
_DOTS = {1: [(0, 0)], 2: [(-6, 0), (6, 0)], 3: [(-6, 4), (6, 4), (0, -6)]}


@dataclass(frozen=True)
class _Arc:
    place: str
    transition: str
    role: str
    weight: int
    branch: int = 0


@dataclass(frozen=True)
class _Labels:
    above: list[str]
    below: list[str]

    @property
    def width(self) -> float:
        return max(72, *map(width_of, self.above), *(width_of(line, _SMALL) for line in self.below))

    def cell(self, width: float) -> Cell:
        reach = _RADIUS + 5
        return Cell(width, reach + _LINE * len(self.above), reach + _LINE * len(self.below))

    def drawn(self) -> Iterator[Markup]:
        for at, line in enumerate(reversed(self.above)):
            yield text(0, -_RADIUS - 8 - at * _LINE, line)
        for at, line in enumerate(self.below, 1):
            yield text(0, _RADIUS + 3 + at * _LINE, line, size=_SMALL, fill="muted")


def draw_net(
    sheet: Sheet,
    sheets: Sequence[Sheet],
    *,
    link: Link = lambda _element: None,
    marking: Mapping[str, int] | None = None,
    enabled: Container[str] = (),
    width: float = 1000,
) -> Markup:
    """`sheets` are all the net's, to mark shared places. With no `marking`, it shows the initial one."""
    tokens = {place.id: place.tokens if marking is None else marking[place.id] for place in sheet.places}
    elsewhere = {key: [one for one in sheets if key in one.used and one is not sheet] for key in tokens}
    labels = {("place", one.id): _place_labels(one, elsewhere[one.id]) for one in sheet.places}
    labels |= {("transition", one.id): _transition_labels(one) for one in sheet.transitions}
    # One width for each kind, so that unconnected parts line up.
    widths = {kind: one.width for (kind, _id), one in sorted(labels.items(), key=lambda item: item[1].width)}
    cells = {key: one.cell(widths[key[0]]) for key, one in labels.items()}
    every_arc = [arc for transition in sheet.transitions for arc in _arcs_of(transition)]
    arcs = [arc for arc in every_arc if arc.place in tokens][:_MOST_ARCS]
    ends = [(cells["place", arc.place], cells["transition", arc.transition]) for arc in arcs]
    links = [(b, a) if arc.role == "output" else (a, b) for arc, (a, b) in zip(arcs, ends, strict=True)]
    # The flow starts from the initial marking, so that nothing moves during a game.
    starts = [cells["place", place.id] for place in sheet.places if place.tokens]
    routes, wide, tall = lay_out(list(cells.values()), links, width, starts)

    bars = {one.id: _bar_of(one) for one in sheet.transitions}
    shapes = [
        _arc(arc, route, ports, route[0] is place, _BARS[bars[arc.transition]][0] / 2)
        for arc, route, ports, (place, _bar) in zip(arcs, routes, _ports(routes), ends, strict=True)
    ]
    for place in sheet.places:
        cell, count = cells["place", place.id], tokens[place.id]
        name = _("Place {name}, tokens: {count}", name=place.label, count=count)
        symbol = _circle(_RADIUS, count, is_shared=bool(elsewhere[place.id]), is_failed=place.failed)
        shapes.append(
            named(name, link(place), moved(cell.x, cell.y, *symbol, *labels["place", place.id].drawn()))
        )
    for one in sheet.transitions:
        cell, is_enabled = cells["transition", one.id], one.id in enabled
        name = _("Transition {name}", name=one.label) + (f" ({_('enabled')})" if is_enabled else "")
        symbol = _bar(bars[one.id], _RADIUS, is_enabled=is_enabled)
        drawn = moved(cell.x, cell.y, *symbol, *labels["transition", one.id].drawn())
        shapes.append(named("\n".join([name, *_details(one)]), link(one), drawn))
    entries = list(_key(sheet, set(bars.values()), arcs, any(elsewhere.values()), enabled))
    if left_out := len(every_arc) - len(arcs):
        entries.append((Markup(), _("Arcs not drawn: {count}", count=left_out)))
    wide = max(wide, 520)
    key, depth = legend(entries, min(wide, width), symbol_width=24)
    return picture(sheet.title, wide, tall + 20 + depth, *shapes, moved(0, tall + 24, *key))


def _arcs_of(transition: Transition) -> Iterator[_Arc]:
    for role in ("input", "inhibitor", "output"):
        for place, weight in getattr(transition, f"{role}s").items():
            yield _Arc(place, transition.id, role, weight)
    for number, branch in enumerate(transition.branches, 1):
        for place, weight in branch.outputs.items():
            yield _Arc(place, transition.id, "output", weight, number)


def _place_labels(place: Place, elsewhere: list[Sheet]) -> _Labels:
    below = [] if place.capacity is None else [_("at most {count}", count=place.capacity)]
    if elsewhere:
        more = f" +{len(elsewhere) - 1}" if len(elsewhere) > 1 else ""
        home = next((one for one in elsewhere if one.module == place.module), elsewhere[0])
        below += wrap(f"↔ {home.title}{more}", _PLACE_ROOM, _SMALL, most=2)
    return _Labels(wrap(place.label, _PLACE_ROOM), below)


def _details(transition: Transition) -> Iterator[str]:
    if _bar_of(transition) != "none":
        yield _LONG_DECIMAL.sub(lambda digits: f"{float(digits[0]):.4g}", transition.delay)
    if transition.guard:
        yield f"?? {transition.guard}"
    yield from (f"!! {assignment}" for assignment in transition.assign)
    for number, branch in enumerate(transition.branches, 1):
        chance = _("the rest") if branch.probability is None else branch.probability
        yield f"({number}) {chance if isinstance(chance, str) else format_short(chance)}"
        yield from (f"({number}) !! {assignment}" for assignment in branch.assign)
    if transition.priority:
        yield _("priority {number}", number=transition.priority)
    if transition.weight != 1:
        yield _("weight {number}", number=format_short(transition.weight))
    if transition.servers != 1:
        yield _("servers: {count}", count="∞" if transition.servers == "infinite" else transition.servers)
    if transition.memory == "resume":
        yield _("resumes")


def _transition_labels(transition: Transition) -> _Labels:
    below = [line for detail in _details(transition) for line in wrap(detail, _TRANSITION_ROOM, _SMALL)]
    if len(below) > _MOST_DETAILS:
        below[_MOST_DETAILS - 1 :] = ["…"]
    return _Labels(wrap(transition.label, _TRANSITION_ROOM), below)


def _bar_of(transition: Transition) -> str:
    delay = parse_delay(transition.delay)
    if isinstance(delay, Call) and delay.function == "drc":
        delay = delay.arguments[0]
    if isinstance(delay, Call) and delay.function == "exp_law":
        return "exponential"
    return "none" if delay == Constant(0) else "other" if is_random(delay) else "fixed"


def _bar(kind: str, reach: float, *, is_enabled: bool = False) -> list[Markup]:
    full, fill = _BARS[kind]
    width = full * reach / _RADIUS
    bar = tag(
        "rect", x=-width / 2, y=-reach, width=width, height=2 * reach, fill=fill, stroke="ink", css="outline"
    )
    side, top = width / 2 + 5, reach + 3
    halo = tag(
        "rect",
        x=-side,
        y=-top,
        width=2 * side,
        height=2 * top,
        rx=5,
        fill="good",
        fill_opacity=0.15,
        stroke="good",
        stroke_width=2,
    )
    return [halo, bar] if is_enabled else [bar]


def _circle(
    radius: float, tokens: int = 0, *, is_shared: bool = False, is_failed: bool = False
) -> list[Markup]:
    fill, stroke = ("bad-soft", "bad") if is_failed else ("surface", "ink")
    dashes = "4 3" if is_shared else None
    shapes = [
        tag(
            "circle",
            r=radius,
            fill=fill,
            stroke=stroke,
            stroke_width=1.5,
            stroke_dasharray=dashes,
            css="outline",
        )
    ]
    if is_failed:
        shapes.append(tag("circle", r=radius - 3, stroke=stroke))
    shapes += [tag("circle", cx=x, cy=y, r=4, fill="ink") for x, y in _DOTS.get(tokens, ())]
    if tokens > len(_DOTS):
        shapes.append(text(0, 4, str(tokens), bold=True, size=None if tokens < 1000 else 9))
    return shapes


def _ports(routes: list[list[Cell]]) -> list[list[float]]:
    """How far below the centre each arc meets its two ends, in the order that avoids crossings."""
    sides: dict[tuple[Cell, int], list[tuple[float, int]]] = {}
    for number, route in enumerate(routes):
        sides.setdefault((route[0], 0), []).append((route[1].y, number))
        sides.setdefault((route[-1], 1), []).append((route[-2].y, number))
    ports = [[0.0, 0.0] for _route in routes]
    for (_cell, end), arcs in sides.items():
        step = min(14, 26 / max(len(arcs) - 1, 1))
        for at, (_towards, number) in enumerate(sorted(arcs)):
            ports[number][end] = (at - (len(arcs) - 1) / 2) * step
    return ports


def _arc(arc: _Arc, route: list[Cell], ports: list[float], place_is_left: bool, half_bar: float) -> Markup:
    heights = [route[0].y + ports[0], *(cell.y for cell in route[1:-1]), route[-1].y + ports[1]]
    at_place = 0 if place_is_left else 1
    reaches = [half_bar, half_bar]
    reaches[at_place] = math.sqrt(_RADIUS**2 - ports[at_place] ** 2)
    tips = [(route[0].x + reaches[0], heights[0]), (route[-1].x - reaches[1], heights[-1])]
    steps: list[str | float] = ["M", *tips[0]]
    for (cell, _next), (start, end) in zip(pairwise(route), pairwise(heights), strict=True):
        edge = cell.x + cell.column_width / 2
        steps += ["H", edge, "C", edge + GUTTER / 2, start, edge + GUTTER / 2, end, edge + GUTTER, end]
    shapes = [path(*steps, "H", tips[1][0], dashed=bool(arc.branch))]
    head = at_place if arc.role == "output" else 1 - at_place
    (x, y), back = tips[head], -1 if head else 1
    if arc.role == "inhibitor":
        shapes.append(_ring(x + 5 * back, y))
    else:
        shapes.append(path("M", x, y, "l", 9 * back, -4, "v", 8, "z", fill="line-strong", stroke=None))
    words = [f"({arc.branch})"] * bool(arc.branch) + [str(arc.weight)] * (arc.weight > 1)
    if words:
        x, y = tips[at_place]
        y += 12 if ports[at_place] > 0 else -4
        x += 11 if place_is_left else -11
        shapes.append(text(x, y, " ".join(words), anchor="start" if place_is_left else "end", size=_SMALL))
    return tag("g", *shapes)


def _ring(x: float, y: float) -> Markup:
    return tag("circle", cx=x, cy=y, r=4.5, fill="surface", stroke="ink", stroke_width=1.5)


def _key(
    sheet: Sheet, bars: set[str], arcs: list[_Arc], has_shared: bool, enabled: Container[str]
) -> Iterator[tuple[Markup, str]]:
    names = {
        "none": _("No delay"),
        "fixed": _("Fixed delay, in hours"),
        "exponential": _("Exponential delay, rate per hour"),
        "other": _("Random delay, in hours"),
    }
    yield from ((tag("g", *_bar(kind, 8)), name) for kind, name in names.items() if kind in bars)
    if any(one.id in enabled for one in sheet.transitions):
        yield tag("g", *_bar("none", 7, is_enabled=True)), _("Enabled")
    if any(place.failed for place in sheet.places):
        yield tag("g", *_circle(8, is_failed=True)), _("Failed resource")
    if has_shared:
        yield tag("g", *_circle(8, is_shared=True)), _("Used on another sheet")
    if any(arc.role == "inhibitor" for arc in arcs):
        yield tag("g", path("M", -12, 0, "h", 16), _ring(7, 0)), _("Inhibitor")
    if any(arc.branch for arc in arcs):
        yield path("M", -12, 0, "h", 24, dashed=True), _("Branch")
    if any(one.guard for one in sheet.transitions):
        yield text(0, 4, "??", fill="muted"), _("Guard")
    if any(one.assign or any(branch.assign for branch in one.branches) for one in sheet.transitions):
        yield text(0, 4, "!!", fill="muted"), _("Assignment")
