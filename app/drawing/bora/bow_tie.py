"""An outcome as the knot of a bow-tie.

An outcome ends its event tree, so nothing follows from it. The right wing is where the same scenarios
end instead, and its lines are dashed to say so.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from markupsafe import Markup

from app.calculation.result import Pair, Result
from app.calculation.result.findings import caveats
from app.document.bora.scenarios import Outcome
from app.document.element import Element
from app.document.study import Study
from app.document.wording.vocabulary import FUNCTIONS, SEVERITIES
from app.drawing.bora.barrier_diagram import end_card, end_sign, initiator_card
from app.drawing.bora.bow_tie_wings import Branch, Turn, Way, Wing, wings_of
from app.drawing.cards import NAME_SIZE, WIDTH, Card, incomplete_sign, pair_text, pair_words, picture_of_cards
from app.drawing.lettering import clip, width_of, wrap
from app.drawing.svg import LINE_HEIGHT, Link, empty_picture, moved, named, path, tag, text
from app.language.messages import _
from app.language.numbers import format_number

_MOST_SLOTS = 5
_SLOT = 92
_WAY = 104
_MARKED_WAY = 136
_FAN = 16
_NECK = 48
_RADIUS = 92
_TOP = 30


@dataclass(frozen=True)
class _Sheet:
    study: Study
    result: Result
    link: Link

    @cached_property
    def changed(self) -> set[str]:
        return {key for found in self.result.scenarios.values() for key in found.barriers_given}


def draw_bow_tie(study: Study, result: Result, outcome: Outcome, *, link: Link) -> Markup:
    title = _("Bow-tie of {name}", name=outcome.label)
    causes, others = wings_of(study, result, outcome.id)
    if not causes.branches:
        return empty_picture(title, _("No scenario leads to this outcome yet"))
    sheet = _Sheet(study, result, link)
    left, left_height = _wing(sheet, causes, -1)
    right, right_height = _wing(sheet, others, 1)
    height = max(left_height, right_height, 2 * _RADIUS)
    centre = _reach(causes) + _FAN + WIDTH
    width = centre + (_reach(others) + _FAN + WIDTH if others.branches else _RADIUS)
    parts = [
        moved(centre, _TOP + height / 2, *left, *right, _knot(outcome, result, link(outcome))),
        text(0, 10, _("Initiating events, and the barriers on the way"), anchor="start", bold=True),
    ]
    notes = [_("Frequencies are per year.")]
    if others.branches:
        parts.append(text(width, 10, _("Where the same scenarios end instead"), anchor="end", bold=True))
        notes.append(_("A dashed path starts at the barrier where it turns away from this outcome."))
    if left_out := causes.left_out + others.left_out:
        notes.append(_("Paths not drawn: {count}. The totals include them.", count=left_out))
    y = _TOP + height + 8
    for line in wrap(" ".join(notes), width):
        y += LINE_HEIGHT
        parts.append(text(0, y, line, anchor="start", fill="muted"))
    return picture_of_cards(title, width, y - 6, *parts)


def _reach(wing: Wing) -> float:
    """From the middle of the knot to the far end of the barriers. Two slots hold a path's frequency."""
    longest = max((len(way.turns) for branch in wing.branches for way in branch.ways), default=0)
    return _RADIUS + _NECK + _SLOT * min(max(longest, 1.75), _MOST_SLOTS)


def _card(sheet: _Sheet, branch: Branch, side: int) -> tuple[Card, Element | None]:
    if side < 0:
        card, element = initiator_card(sheet.study, sheet.result, branch.scenario)
    else:
        card, element = end_card(sheet.study, branch.end, branch.frequency)
    return replace(card, notes=(_("Scenario {id}", id=branch.scenario.id), *card.notes)), element


def _wing(sheet: _Sheet, wing: Wing, side: int) -> tuple[list[Markup], float]:
    """Round the knot at the origin: on its left if `side` is -1, on its right if 1. Gives its height too."""
    cards = [_card(sheet, branch, side) for branch in wing.branches]
    is_marked = any(caveats(way.frequency) for branch in wing.branches for way in branch.ways)
    step = _MARKED_WAY if is_marked else _WAY
    heights = [
        max(card.height + 24, step * len(branch.ways))
        for branch, (card, _element) in zip(wing.branches, cards, strict=True)
    ]
    near, far, y = side * (_RADIUS + _NECK), side * _reach(wing), -sum(heights) / 2
    parts = (
        [path("M0 0L", near, y, "H", far, "V", -y, "H", near, "z", fill="sunken", stroke=None)]
        if cards
        else []
    )
    for branch, (card, element), height in zip(wing.branches, cards, heights, strict=True):
        middle = y + height / 2
        for at, way in enumerate(branch.ways):
            level = middle + step * (at - (len(branch.ways) - 1) / 2)
            steps = ("M0 0L", near, level, "H", far + side * _FAN / 2, "V", middle, "h", side * _FAN / 2)
            parts.append(path(*steps, dashed=side > 0))
            parts.append(moved(min(near, far), level, *_way(sheet, way, abs(far - near))))
        box = named(
            card.words(),
            sheet.link(element) if element else None,
            card.draw(card.height),
            end_sign(card.look),
        )
        parts.append(moved(far + side * _FAN - WIDTH * (side < 0), middle - card.height / 2, box))
        y += height
    return parts, sum(heights)


def _way(sheet: _Sheet, way: Way, width: float) -> Iterator[Markup]:
    """Its barriers in the order in which they are met, along a line that starts at the origin."""
    room = width / min(max(len(way.turns), 1), _MOST_SLOTS) - 4
    slots = [_barrier(sheet, turn, room) for turn in way.turns[: _MOST_SLOTS - 2]]
    rest = way.turns[_MOST_SLOTS - 2 :]
    if len(rest) > 2:
        words = ", ".join(_fate(*turn) for turn in rest[:-1])
        box = tag("rect", x=-20, y=-11, width=40, height=22, rx=11, fill="surface", stroke="line-strong")
        slots.append(named(words, None, box, text(0, 4, f"+{len(rest) - 1}")))
        rest = rest[-1:]
    slots += [_barrier(sheet, turn, room) for turn in rest]
    for at, slot in enumerate(slots):
        yield moved(width * (at + 0.5) / len(slots), 0, slot)
    frequency = text(width / 2, -34, *pair_text(way.frequency))
    if sign := incomplete_sign(way.frequency):
        frequency += text(width / 2, -48, sign)
    yield named(f"{_('This path')}: {pair_words(way.frequency, _('per year'))}", None, frequency)


def _fate(barrier: str, side: str) -> str:
    return _("{id} works", id=barrier) if side == "works" else _("{id} fails", id=barrier)


def _barrier(sheet: _Sheet, turn: Turn, room: float) -> Markup:
    """A whole bar where it works, a broken one where it fails."""
    barrier, side = sheet.study.barrier[turn[0]], turn[1]
    if side == "works":
        bar = path("M-6 -12h12v24h-12z", fill="good", stroke="good", css="outline")
    else:
        bar = path("M-6 -12h12v8l-12 -3zM-6 12h12v-5l-12 -3z", fill="bad-soft", stroke="bad", css="outline")
    fate = _fate(clip(barrier.id, room - width_of(_fate("", side))), side)
    lines = wrap(barrier.name, room, 11, most=2) if barrier.name else []
    words = [
        _fate(barrier.id, side),
        barrier.name,
        str(FUNCTIONS[barrier.function]) if barrier.function else "",
        pair_words(sheet.result.barriers.get(barrier.id, Pair()), _("failure probability")),
        _("Given events change it in some scenarios") if barrier.id in sheet.changed else "",
    ]
    return named(
        ". ".join(filter(None, words)),
        sheet.link(barrier),
        bar,
        text(0, -17, fate, fill="good" if side == "works" else "bad"),
        *(text(0, 26 + 13 * at, line, fill="muted", size=11) for at, line in enumerate(lines)),
    )


def _knot(outcome: Outcome, result: Result, href: str | None) -> Markup:
    found = result.outcomes.get(outcome.id)
    colour = "good" if outcome.severity == "none" else "bad"
    severity = str(SEVERITIES[outcome.severity]) if outcome.severity else ""
    notes = []
    if outcome.tolerable_frequency is not None:
        notes.append(f"{_('Tolerable')} {format_number(outcome.tolerable_frequency)}")
    if found and found.exceeded.revised:
        notes.append(f"▲ {_('Exceeded')}")
    lines = [text(0, 0, line, size=NAME_SIZE, bold=True) for line in wrap(outcome.label, 120, NAME_SIZE)]
    lines += [text(0, 0, severity, fill="muted")] if severity else []
    lines.append(text(0, 0, *pair_text(found or Pair())))
    lines += [text(0, 0, note) for note in (incomplete_sign(found), *notes) if note]
    return named(
        Card(outcome.label, severity, found or Pair(), _("per year"), tuple(notes)).words(),
        href,
        tag("circle", r=_RADIUS, fill=f"{colour}-soft", stroke=colour, stroke_width=2.5, css="outline"),
        *(moved(0, 17 * (at - len(lines) / 2) + 13, line) for at, line in enumerate(lines)),
    )
