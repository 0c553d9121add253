"""Outcomes by severity and frequency. The only criterion drawn is each outcome's own tolerable frequency."""

import math
from collections.abc import Iterator
from itertools import pairwise

from markupsafe import Markup

from app.calculation.result import OutcomeResult, Result
from app.document.bora.scenarios import ACCIDENT, Outcome
from app.document.study import Study
from app.document.wording.vocabulary import BUILT_IN_OUTCOMES, SEVERITIES
from app.drawing.cards import NAME_SIZE, incomplete_sign, pair_text, pair_words
from app.drawing.lettering import clip, wrap
from app.drawing.plots.axes import Axis, is_known
from app.drawing.plots.comparison import marker, marker_names
from app.drawing.plots.legend import legend
from app.drawing.svg import LINE_HEIGHT, Link, empty_picture, moved, named, path, plot, tag, text
from app.language.messages import _
from app.language.numbers import format_number, superscript

MOST_OUTCOMES = 40
_MOST_LISTED = 10
_MOST_COLUMNS = 9
_WIDTH = 820
_LEFT, _RIGHT = 124, 560
_ZERO_ROOM = 40
_LANE = 42
_SIGN_ROOM = 96

Placed = tuple[Outcome, OutcomeResult]


def draw_risk_matrix(study: Study, result: Result, *, link: Link) -> Markup:
    title = _("Risk matrix")
    placed, unplaced = _sorted_out(study, result)
    if not placed and not unplaced:
        return empty_picture(title, _("No outcomes yet"))
    parts, y = _matrix(placed, link) if placed else ([], 0.0)
    if len(unplaced) > _MOST_LISTED:
        unplaced[_MOST_LISTED:] = [(_("And {count} more.", count=len(unplaced) - _MOST_LISTED), None)]
    if unplaced:
        y += 24
        parts.append(text(0, y, _("Not placed"), anchor="start", bold=True))
    for words, outcome in unplaced:
        y += LINE_HEIGHT + 2
        href = link(outcome) if outcome else None
        line = text(0, y, clip(words, _WIDTH), anchor="start", fill="accent" if href else "ink")
        parts.append(named(words, href, line))
    return plot(title, _WIDTH, y + 2, *parts)


def _sorted_out(study: Study, result: Result) -> tuple[list[Placed], list[tuple[str, Outcome | None]]]:
    """The outcomes that have a place, gravest and most frequent first; and why each other has none."""
    placed: list[Placed] = []
    unplaced: list[tuple[str, Outcome | None]] = []
    for outcome in study.outcomes:
        found = result.outcomes.get(outcome.id)
        if outcome.severity is None and outcome.then:
            # What follows it has the severity.
            continue
        if outcome.severity is None:
            unplaced.append((_("{name}: no severity", name=outcome.label), outcome))
        elif found is None or not (is_known(found.generic) or is_known(found.revised)):
            unplaced.append((_("{name}: no frequency", name=outcome.label), outcome))
        else:
            placed.append((outcome, found))
    if any(way.outcome == ACCIDENT for scenario in study.scenarios for way in study.paths_of(scenario)):
        unplaced.append((_("{name}: no severity", name=str(BUILT_IN_OUTCOMES[ACCIDENT])), None))
    rank: list[str | None] = list(SEVERITIES)
    placed.sort(key=lambda item: (rank.index(item[0].severity), item[1].revised or 0), reverse=True)
    unplaced += [(_("{name}: no room", name=left.label), left) for left, _found in placed[MOST_OUTCOMES:]]
    return placed[:MOST_OUTCOMES], unplaced


def _marked(outcome: Outcome, found: OutcomeResult) -> dict[str, float]:
    values = {"generic": found.generic, "revised": found.revised, "tolerable": outcome.tolerable_frequency}
    return {kind: value for kind, value in values.items() if is_known(value)}


def _decades(values: list[float]) -> list[int]:
    """At least four columns, so that it reads as a matrix."""
    powers = [min(max(math.log10(value), -250), 250) for value in values if value > 0] or [-3.5]
    low, high = math.floor(min(powers) - 0.02), math.ceil(max(powers) + 0.02)
    low -= max(0, 4 - (high - low)) // 2
    step = math.ceil((high - low) / _MOST_COLUMNS)
    return list(range(low, max(high, low + 4) + step, step))


def _matrix(placed: list[Placed], link: Link) -> tuple[list[Markup], float]:
    marks = [mark for item in placed for mark in _marked(*item).items()]
    powers = _decades([value for _kind, value in marks])
    has_zero = any(value == 0 for _kind, value in marks)
    axis = Axis(tuple(10.0**power for power in powers), True, _LEFT + _ZERO_ROOM * has_zero, _RIGHT)
    kinds = dict(marks)
    parts, y = legend(
        ((marker(kind), name) for kind, name in marker_names().items() if kind in kinds), _WIDTH
    )
    columns = list(pairwise(sorted({_LEFT, *map(axis.at, axis.ticks)})))
    for severity, name in reversed(SEVERITIES.items()):
        members = [item for item in placed if item[0].severity == severity]
        if severity == "none" and not members:
            continue
        height = _LANE * max(1, len(members)) + 8
        parts.append(
            text(_LEFT - 10, y + height / 2 + 4, clip(str(name), _LEFT - 12), anchor="end", bold=True)
        )
        parts += [
            tag("rect", x=left, y=y, width=right - left, height=height, fill="sunken", stroke="line")
            for left, right in columns
        ]
        parts.append(path("M", _RIGHT, y, "H", _WIDTH, "m0", height, "H", _RIGHT, stroke="line", width=1))
        for lane, (outcome, found) in enumerate(members):
            parts.append(moved(0, y + 4 + _LANE * (lane + 0.5), _lane(outcome, found, axis, link(outcome))))
        y += height
    for power in powers:
        label = {0: "1", 1: "10"}.get(power, f"10{superscript(power)}")
        parts.append(text(axis.at(10.0**power), y + 18, label, fill="muted", size=NAME_SIZE))
    if has_zero:
        parts.append(text(_at(0, axis), y + 18, "0", fill="muted", size=NAME_SIZE))
    return [*parts, axis.title(_("Frequency per year"), y + 38)], y + 38


def _at(value: float, axis: Axis) -> float:
    """Zero has no logarithm, so it has a column of its own."""
    return axis.at(value) if value > 0 else _LEFT + _ZERO_ROOM / 2 - 6


def _arrow(start: float, end: float) -> Iterator[Markup]:
    way = math.copysign(1, end - start)
    yield path("M", start, "0H", end, stroke="accent", width=2)
    if abs(end - start) > 18:
        yield path("M", end - 5 * way, "0l", -9 * way, "-5v10z", fill="accent", stroke=None)


def _lane(outcome: Outcome, found: OutcomeResult, axis: Axis, href: str | None) -> Markup:
    places = {kind: _at(value, axis) for kind, value in _marked(outcome, found).items()}
    shapes = (
        list(_arrow(places["generic"], places["revised"])) if {"generic", "revised"} <= set(places) else []
    )
    shapes += [moved(x, 0, marker(kind)) for kind, x in places.items()]
    words = [outcome.label, str(SEVERITIES[outcome.severity or "none"]), pair_words(found, _("per year"))]
    if outcome.tolerable_frequency is not None:
        words.append(f"{_('Tolerable')} {format_number(outcome.tolerable_frequency)}")
    verdict = Markup()
    if found.exceeded.revised:
        words.append(_("Exceeded"))
        verdict = tag("tspan", f"\u2002▲ {_('Exceeded')}", fill="bad")
    left = _RIGHT + 12
    sign = incomplete_sign(found)
    (name,) = wrap(outcome.label, _WIDTH - left - _SIGN_ROOM * bool(sign), NAME_SIZE, most=1)
    area = {"x": _LEFT, "y": -_LANE / 2, "width": _WIDTH - _LEFT + 6, "height": _LANE}
    return named(
        ". ".join(words),
        href,
        tag("rect", fill=None, stroke=None, rx=4, pointer_events="all", css="outline", **area),
        *shapes,
        text(
            left,
            -3,
            f"{name}\u2002" if sign else name,
            sign,
            anchor="start",
            fill="accent" if href else "ink",
            size=NAME_SIZE,
        ),
        text(left, 13, *pair_text(found), verdict, anchor="start"),
    )
