"""A top event between its threats and its consequences. Any other outcome has only the left wing."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from markupsafe import Markup

from app.calculation.result import Pair, Result
from app.document.bora.scenarios import Barrier, Outcome, Scenario, Side
from app.document.element import Element
from app.document.study import Study
from app.document.wording.descriptions import describe_turn
from app.document.wording.vocabulary import FUNCTIONS, MODES, NATURES, SEVERITIES, TOP_EVENT
from app.drawing.bora.barrier_diagram import end_card, end_sign, initiator_card
from app.drawing.bora.bow_tie_lines import (
    Bundle,
    Line,
    bounded,
    consequences_of,
    degradation_factors,
    threats_of,
)
from app.drawing.cards import (
    NAME_SIZE,
    PLAIN,
    WIDTH,
    Card,
    Look,
    incomplete_sign,
    outline,
    pair_text,
    pair_words,
    picture_of_cards,
)
from app.drawing.lettering import clip, wrap
from app.drawing.svg import LINE_HEIGHT, Link, empty_picture, moved, named, path, tag, text
from app.language.messages import _
from app.language.numbers import format_number

_MOST_SLOTS = 5
_MOST_FACTORS = 3
_SLOT = 100
_BOX = _SLOT - 6
_SMALL, _SMALL_LINE = 11, 13
# The room above a line, and from the line down to its barriers' boxes.
_ABOVE, _BELOW = 36, 20
_FAN = 10
_NECK = 22
_RADIUS = 76
_TOP = 24
_DEGRADING = Look("warn-soft", "warn")


class _Shape(NamedTuple):
    drawn: Markup
    # How far it reaches below its line.
    depth: float


@dataclass(frozen=True)
class _Sheet:
    study: Study
    result: Result
    link: Link
    # The barriers drawn so far that have degradation factors.
    degraded: set[str] = field(default_factory=set)


def title_of(outcome: Outcome) -> str:
    if outcome.then:
        return _("Bow-tie of {name}", name=outcome.label)
    return _("What leads to {name}", name=outcome.label)


def draw_bow_tie(study: Study, result: Result, outcome: Outcome, *, link: Link) -> Markup:
    threats, lost_left = bounded(threats_of(study, result, outcome))
    consequences, lost_right = bounded(consequences_of(study, result, outcome))
    if not threats and not outcome.then:
        return empty_picture(title_of(outcome), _("No scenario leads to this outcome yet"))
    sheet = _Sheet(study, result, link)
    wings = [_wing(sheet, threats, -1), _wing(sheet, consequences, 1)]
    above = max(_RADIUS, *(over for _parts, over, _under in wings))
    below = max(_RADIUS, *(under for _parts, _over, under in wings))
    centre = _reach(threats) + _FAN + WIDTH
    width = centre + (_reach(consequences) + _FAN + WIDTH if outcome.then else _RADIUS)
    shapes = [part for own, _over, _under in wings for part in own]
    left = _("Threats and preventive barriers") if outcome.then else _("What leads to it")
    parts = [
        moved(centre, _TOP + above, *shapes, _knot(outcome, result, link(outcome))),
        text(0, 10, left, anchor="start", bold=True),
    ]
    notes = [_("Frequencies are per year. A barrier shows its revised probability of failure.")]
    if outcome.then:
        parts.append(text(width, 10, _("Mitigating barriers and consequences"), anchor="end", bold=True))
        notes.append(_("A consequence shows what comes through this top event. Harmless ends are not drawn."))
    if not threats:
        notes.append(_("No scenario leads to this outcome yet") + ".")
    if sheet.degraded:
        notes.append(_("Beneath a barrier are its degradation factors: its RIFs scored D or worse."))
    if left_out := lost_left + lost_right:
        notes.append(_("Paths not drawn: {count}. The totals include them.", count=left_out))
    y = _TOP + above + below + 8
    for line in wrap(" ".join(notes), width, most=6):
        y += LINE_HEIGHT
        parts.append(text(0, y, line, anchor="start", fill="muted"))
    return picture_of_cards(title_of(outcome), width, y - 6, *parts)


def _reach(bundles: list[Bundle]) -> float:
    """From the middle of the knot to the far end of the barriers. A frequency needs a slot and a half."""
    longest = max((len(line.turns) for bundle in bundles for line in bundle.lines), default=0)
    return _RADIUS + _NECK + _SLOT * min(max(longest, 1.5), _MOST_SLOTS)


def _card(sheet: _Sheet, bundle: Bundle) -> tuple[Card, Element | None]:
    study, result, end = sheet.study, sheet.result, bundle.end
    if isinstance(end, Scenario):
        card, element = initiator_card(study, result, end)
        return replace(card, notes=(_("Scenario {id}", id=end.id), *card.notes)), element
    if isinstance(end, Outcome):
        return end_card(study, end.id, result.outcomes.get(end.id, Pair()))
    card, element = end_card(study, end, bundle.frequency)
    if not isinstance(element, Outcome):
        return card, element
    notes = _criterion(element, result)
    whole = format_number(result.outcomes.get(element.id, Pair()).revised)
    if whole != format_number(bundle.frequency.revised):
        # The verdict is on that figure, and not on this part of it.
        notes.insert(0, _("From all causes: {value}", value=whole))
    return replace(card, notes=tuple(notes)), element


def _wing(sheet: _Sheet, bundles: list[Bundle], side: int) -> tuple[list[Markup], float, float]:
    """Left of the knot at the origin if `side` is -1, right if 1. With its room above and below the knot."""
    if not bundles:
        return [], 0, 0
    near, far = side * (_RADIUS + _NECK), side * _reach(bundles)
    parts, levels, y = [], [], 0.0
    for bundle in bundles:
        card, element = _card(sheet, bundle)
        first, top = y + max(_ABOVE, card.height / 2 + 12), y
        y = first - _ABOVE
        for line in bundle.lines:
            shape = _line(sheet, line, bundle.end, abs(far - near))
            levels.append(level := y + _ABOVE)
            parts.append(path("M", near, level, "H", far + side * _FAN / 2, "V", first, "h", side * _FAN / 2))
            parts.append(moved(min(near, far), level, shape.drawn))
            y = level + shape.depth + 8
        href = sheet.link(element) if element else None
        box = named(card.words(), href, card.draw(card.height), end_sign(card.look))
        parts.append(moved(far + side * _FAN - WIDTH * (side < 0), first - card.height / 2, box))
        y = max(y, top + card.height + 20, first + card.height / 2 + 4)
    middle = (levels[0] + levels[-1]) / 2
    necks = [path("M0 0L", side * _RADIUS * 0.8, 0, "L", near, level - middle) for level in levels]
    return [*necks, moved(0, -middle, *parts)], middle, y - middle


def _line(sheet: _Sheet, line: Line, end: object, width: float) -> _Shape:
    """Its barriers in the order in which they are met, along a line that starts at the origin."""
    turns, barriers = line.turns, sheet.study.barrier
    is_long = len(turns) > _MOST_SLOTS
    shown = (*turns[: _MOST_SLOTS - 2], turns[-1]) if is_long else turns
    slots = [_barrier(sheet, barriers[key], side, end) for key, side in shown]
    if is_long:
        rest = turns[_MOST_SLOTS - 2 : -1]
        words = ", ".join(describe_turn(barriers[key], side) for key, side in rest)
        box = tag("rect", x=-20, y=-11, width=40, height=22, rx=11, fill="surface", stroke="line-strong")
        slots.insert(-1, _Shape(named(words, None, box, text(0, 4, f"+{len(rest)}")), 11))
    parts = [moved(width * (at + 0.5) / len(slots), 0, slot.drawn) for at, slot in enumerate(slots)]
    sign = incomplete_sign(line.frequency)
    frequency = text(width / 2, -21, *pair_text(line.frequency), *((" ", sign) if sign else ()))
    parts.append(named(f"{_('This path')}: {pair_words(line.frequency, _('per year'))}", None, frequency))
    return _Shape(Markup().join(parts), max((slot.depth for slot in slots), default=0))


def _figure(sheet: _Sheet, barrier: Barrier, end: object) -> tuple[Pair, str]:
    """As it is in the line's scenario. A line that several scenarios share can only say that it varies."""
    own, scenarios = sheet.result.barriers.get(barrier.id, Pair()), sheet.result.scenarios
    if isinstance(end, Scenario):
        given = scenarios[end.id].barriers_given.get(barrier.id) if end.id in scenarios else None
        return (given, _("With the given events")) if given else (own, "")
    is_changed = any(barrier.id in found.barriers_given for found in scenarios.values())
    return own, _("Given events change it in some scenarios") if is_changed else ""


def _barrier(sheet: _Sheet, barrier: Barrier, side: Side, end: object) -> _Shape:
    """A bar across the line, or a diamond for a condition, with its record hanging beneath."""
    figure, remark = _figure(sheet, barrier, end)
    colour = "good" if side == "works" else "accent"
    if barrier.condition:
        kinds = [_("Condition")]
        sign = path("M0 -12l12 12l-12 12l-12 -12z", fill="surface", stroke=colour, width=2, css="outline")
    else:
        described = NATURES.get(barrier.nature or ""), MODES.get(barrier.mode or "")
        kinds = [str(one) for one in (*described, FUNCTIONS.get(barrier.function or "")) if one]
        sign = path("M-5 -14h10v28h-10z", fill=colour, stroke=colour, css="outline")
    fate = (
        (_("Here it does not hold") if barrier.condition else _("Here it works")) if side == "works" else ""
    )
    rows = [
        *_small(barrier.label, 3),
        *(row for kind in kinds[:2] for row in _small(kind, 1, "muted")),
        text(0, 0, format_number(figure.revised), bold=True),
        *([text(0, 0, mark, size=_SMALL)] if (mark := incomplete_sign(figure)) else []),
        *_small(remark, 4, "muted"),
        *_small(fate, 2, "good"),
    ]
    box, height = _box(rows, PLAIN, unfinished=barrier.fails_when is None)
    unit = _("probability that it holds") if barrier.condition else _("failure probability")
    words = (describe_turn(barrier, side), barrier.name, *kinds, pair_words(figure, unit), remark)
    stem = path("M0 0V", _BELOW)
    parts = [named(". ".join(filter(None, words)), sheet.link(barrier), stem, sign, moved(0, _BELOW, box))]
    y = _BELOW + height
    for shape in _factors(sheet, barrier):
        parts += [path("M", 0, y, "v", 6, stroke="warn"), moved(0, y + 6, shape.drawn)]
        y += 6 + shape.depth
    return _Shape(Markup().join(parts), y)


def _factors(sheet: _Sheet, barrier: Barrier) -> list[_Shape]:
    found, shapes = degradation_factors(sheet.study, barrier), []
    for factor, letter in found[:_MOST_FACTORS]:
        sheet.degraded.add(barrier.id)
        box, height = _box(_small(f"{clip(factor.label, 190, _SMALL)} ({letter})", 4), _DEGRADING)
        words = _("Degradation factor: {name}, scored {score}", name=factor.label, score=letter)
        shapes.append(_Shape(named(words, sheet.link(factor), box), height))
    if rest := found[_MOST_FACTORS:]:
        box, height = _box(_small(f"+{len(rest)}", 1), _DEGRADING)
        shapes.append(_Shape(named(", ".join(f"{one.label} ({at})" for one, at in rest), None, box), height))
    return shapes


def _small(words: str, most: int, fill: str = "ink") -> list[Markup]:
    lines = wrap(words, _BOX - 6, _SMALL, most=most) if words else []
    return [text(0, 0, line, size=_SMALL, fill=fill) for line in lines]


def _box(rows: list[Markup], look: Look, *, unfinished: bool = False) -> _Shape:
    """Hanging from the origin."""
    height = _SMALL_LINE * len(rows) + 8
    frame = moved(-_BOX / 2, 0, outline(_BOX, height, look, unfinished=unfinished))
    lines = (moved(0, _SMALL_LINE * at + 1, row) for at, row in enumerate(rows, start=1))
    return _Shape(Markup().join([frame, *lines]), height)


def _criterion(outcome: Outcome, result: Result) -> list[str]:
    if outcome.tolerable_frequency is None:
        return []
    found = result.outcomes.get(outcome.id)
    verdict = {True: [f"▲ {_('Exceeded')}"], False: [], None: [_("Not shown")]}
    limit = _("Tolerable: {value}", value=format_number(outcome.tolerable_frequency))
    return [limit, *(verdict[found.exceeded.revised] if found else [])]


def _knot(outcome: Outcome, result: Result, href: str | None) -> Markup:
    found = result.outcomes.get(outcome.id)
    colour = "good" if outcome.severity == "none" and not outcome.then else "bad"
    kind = str(TOP_EVENT if outcome.then else SEVERITIES.get(outcome.severity or "", ""))
    notes = _criterion(outcome, result)
    lines = [text(0, 0, clip(kind, 96), fill="muted")] if kind else []
    names = wrap(outcome.label, 112, NAME_SIZE, most=2 if notes else 3)
    lines += [text(0, 0, line, size=NAME_SIZE, bold=True) for line in names]
    # The circle is too narrow for both figures on one line.
    lines += [text(0, 0, part) for part in pair_text(found or Pair()) if part]
    lines += [text(0, 0, note, size=_SMALL) for note in (incomplete_sign(found), *notes) if note]
    return named(
        Card(outcome.label, kind, found or Pair(), _("per year"), tuple(notes)).words(),
        href,
        tag("circle", r=_RADIUS, fill=f"{colour}-soft", stroke=colour, stroke_width=2.5, css="outline"),
        *(moved(0, 16 * (at - len(lines) / 2) + 12, line) for at, line in enumerate(lines)),
    )
