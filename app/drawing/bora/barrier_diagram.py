"""A scenario's barrier block diagram: right where a barrier works, down where it fails."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from markupsafe import Markup

from app.calculation.result import Pair, Result
from app.document.bora.scenarios import Scenario, Side, Step
from app.document.bora.trees import Event
from app.document.element import Element
from app.document.study import Study
from app.document.wording.descriptions import describe_given
from app.document.wording.vocabulary import BUILT_IN_OUTCOMES, SEVERITIES, TOP_EVENT
from app.drawing.cards import INITIATING, WIDTH, Card, Look, caption_of, picture_of_cards
from app.drawing.lettering import width_of
from app.drawing.svg import Handle, Link, Point, arrowhead, moved, named, path, selectable, tag, text
from app.language.messages import _

Sides = tuple[Side, ...]

_BARRIER = Look("accent-soft", "accent")
_SAFE = Look("good-soft", "good", radius=24)
_UNWANTED = Look("bad-soft", "bad", radius=0)
_MOST_GIVEN = 2
_HEADING = 20
_LEAD_IN = 44
_ROW_GAP = 42


@dataclass(frozen=True, slots=True)
class _Place:
    sides: Sides
    branch: Step | str | None
    row: int
    after: str  # the barrier before it

    @property
    def column(self) -> int:
        return self.sides.count("works")


def _places(branch: Step | str | None, sides: Sides = (), row: int = 0, after: str = "") -> list[_Place]:
    """Each path has a row. All that follows "works" lies right of the "fails" arrow, so nothing crosses."""
    places = [_Place(sides, branch, row, after)]
    if isinstance(branch, Step):
        places += _places(branch.works, (*sides, "works"), row, branch.barrier)
        places += _places(branch.fails, (*sides, "fails"), places[-1].row + 1, branch.barrier)
    return places


def draw_barrier_diagram(
    study: Study,
    result: Result,
    scenario: Scenario,
    *,
    link: Link,
    branch_link: Callable[[Sides], str] | None = None,
    selected: Sides | None = None,
    handle: Callable[[Sides | None, Element | None], Handle] | None = None,
    is_start_selected: bool = False,
) -> Markup:
    """A place in the diagram is named by the sides that lead to it.

    `handle`, given a place (None for the initiating event) and what stands there, takes the links' place.
    """
    calculated = result.scenarios.get(scenario.id)
    frequencies = {tuple(way.sides): way for way in calculated.paths} if calculated else {}
    places = _places(scenario.tree())
    given = calculated.barriers_given if calculated else {}
    contents = [
        _content(study, result, place.branch, frequencies.get(place.sides), given) for place in places
    ]
    start, initiator = initiator_card(study, result, scenario)

    height = max(start.height, *(card.height for card, _element in contents))
    gap = max(68, width_of(_("works")) + 26)
    corners: dict[Sides, Point] = {
        place.sides: (
            WIDTH + _LEAD_IN + place.column * (WIDTH + gap),
            _HEADING + place.row * (height + _ROW_GAP),
        )
        for place in places
    }
    first = handle(None, initiator) if handle else None
    shape = start.draw(height, selected=is_start_selected)
    parts = [
        *_arrows(corners, height),
        text(0, _HEADING - 8, _("Initiating event"), anchor="start", fill="muted"),
        moved(
            0,
            _HEADING,
            selectable(start.words(), first, None, shape, current=is_start_selected)
            if first
            else named(start.words(), link(initiator) if initiator else None, shape),
        ),
    ]
    handles: dict[Sides, Handle] = {}
    for place, (card, element) in zip(places, contents, strict=True):
        is_selected = place.sides == selected
        words, shapes = (
            card.words(_route(place)),
            (card.draw(height, selected=is_selected), end_sign(card.look)),
        )
        if handle:
            handles[place.sides] = handle(place.sides, element)
            above = handles[place.sides[:-1]] if place.sides else first
            box = selectable(words, handles[place.sides], above, *shapes, current=is_selected)
        else:
            href = branch_link(place.sides) if branch_link else link(element) if element else None
            box = named(words, href, *shapes, current=is_selected)
        parts.append(moved(*corners[place.sides], box))
    return picture_of_cards(
        _("Barrier block diagram of {name}", name=scenario.label),
        max(x for x, _y in corners.values()) + WIDTH,
        max(y for _x, y in corners.values()) + height,
        *parts,
    )


def initiator_card(study: Study, result: Result, scenario: Scenario) -> tuple[Card, Element | None]:
    if scenario.initiator is None:
        return Card(_("No initiating event yet"), unfinished=True), None
    node, found = study.node(scenario.initiator), result.scenarios.get(scenario.id)
    if isinstance(node, Event):
        values, unfinished = result.events.get(node.id, Pair()), node.source is None
    else:
        # The gate's own figure takes no account of the given events.
        values, unfinished = (found and found.initiator) or Pair(), False
    notes = (describe_given(scenario, _MOST_GIVEN),) if scenario.given else ()
    return Card(node.label, caption_of(node), values, _("per year"), notes, INITIATING, unfinished), node


def _content(
    study: Study, result: Result, branch: Step | str | None, frequency: Pair | None, given: Mapping[str, Pair]
) -> tuple[Card, Element | None]:
    if isinstance(branch, Step):
        barrier = study.barrier[branch.barrier]
        return Card(
            barrier.label,
            caption_of(barrier),
            given.get(barrier.id) or result.barriers.get(barrier.id, Pair()),
            _("probability that it holds") if barrier.condition else _("failure probability"),
            (_("With the given events"),) if barrier.id in given else (),
            look=_BARRIER,
            unfinished=barrier.fails_when is None,
        ), barrier
    return end_card(study, branch, frequency or Pair())


def end_card(study: Study, end: str | None, frequency: Pair) -> tuple[Card, Element | None]:
    if end is None:
        return Card(_("No outcome yet"), "", frequency, _("per year"), unfinished=True), None
    outcome = study.outcome.get(end)
    name = outcome.label if outcome else str(BUILT_IN_OUTCOMES[end])
    severity = str(SEVERITIES[outcome.severity]) if outcome and outcome.severity else ""
    look = _UNWANTED if study.is_unwanted(end) else _SAFE
    if study.is_top_event(end):
        severity, look = " · ".join(filter(None, (str(TOP_EVENT), severity))), _UNWANTED
    return Card(name, severity, frequency, _("per year"), look=look), outcome


def _route(place: _Place) -> str:
    """The last turn before a place, which tells one safe end from another to a listener."""
    if not place.sides:
        return ""
    if place.sides[-1] == "works":
        return _("Reached when {id} works", id=place.after)
    return _("Reached when {id} fails", id=place.after)


def end_sign(look: Look) -> Markup:
    """A tick or a warning triangle, on the upper edge of an end."""
    if look is _SAFE:
        disc = tag("circle", r=10, fill="good")
        return moved(26, -2, disc, path("M-5 0l3.5 4l6.5 -8", stroke="surface", width=2))
    if look is _UNWANTED:
        triangle = path("M0 -11L11 8H-11z", fill="bad", stroke="bad", width=2)
        return moved(26, -3, triangle, path("M0 -5v7m0 2v2.2", stroke="surface", width=2))
    return Markup()


def _arrows(corners: dict[Sides, Point], height: float) -> Iterator[Markup]:
    for sides, (x, y) in corners.items():
        middle = y + height / 2
        if not sides:
            yield path("M", WIDTH, middle, "H", x - 8) + arrowhead((x - 1, middle), "line-strong")
            continue
        from_x, from_y = corners[sides[:-1]]
        if sides[-1] == "works":
            yield path("M", from_x + WIDTH, middle, "H", x - 8, stroke="good")
            yield arrowhead((x - 1, middle), "good")
            yield text((from_x + WIDTH + x) / 2 - 3, middle - 8, _("works"), fill="good")
        else:
            centre = x + WIDTH / 2
            yield path("M", centre, from_y + height, "V", y - 8, stroke="bad")
            yield arrowhead((centre, y - 1), "bad", down=True)
            yield text(centre + 9, from_y + height + 22, _("fails"), anchor="start", fill="bad")
