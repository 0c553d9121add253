"""An event and the RIFs that revise it."""

from dataclasses import dataclass

from markupsafe import Markup

from app.calculation.bora.events import score_in_force
from app.calculation.result import EventResult, Result
from app.document.bora.factors import Factor, Influence, Score
from app.document.bora.trees import Event
from app.document.study import Study
from app.drawing.cards import (
    INITIATING,
    NAME_SIZE,
    SHADED,
    WIDTH,
    Card,
    Look,
    caption_of,
    outline,
    picture_of_cards,
)
from app.drawing.lettering import wrap
from app.drawing.svg import DASHES, LINE_HEIGHT, Link, arrowhead, moved, named, path, tag, text
from app.language.messages import _
from app.language.numbers import format_short

_RIF = Look(radius=22)
_RIF_WIDTH = 310
_TEXT_LEFT = 52
_ROOM = _RIF_WIDTH - _TEXT_LEFT - 12
_GAP = 10
_EVENT_LEFT = _RIF_WIDTH + 130
_ARROW_PITCH = 17
_TONES = {"A": "good", "B": "good", "C": "accent", "D": "warn", "E": "bad", "F": "bad"}


@dataclass(frozen=True, slots=True)
class _Rif:
    factor: Factor
    score: Score | None
    share: float
    details: tuple[str, str]

    def lines(self) -> list[tuple[str, bool]]:
        """Each with whether it is part of the name."""
        name = wrap(self.factor.label, _ROOM, NAME_SIZE, most=2)
        rest = [line for detail in self.details for line in wrap(detail, _ROOM)]
        return [(line, True) for line in name] + [(line, False) for line in rest]

    @property
    def height(self) -> int:
        return len(self.lines()) * LINE_HEIGHT + 14


def draw_influence_diagram(study: Study, result: Result, event: Event, *, link: Link) -> Markup:
    values = result.events.get(event.id, EventResult())
    rifs = [_rif(study, event, influence, values) for influence in event.influences]
    card = _event_card(event, values)
    card_height = max(card.height + 8, (len(rifs) + 1) * _ARROW_PITCH)
    column_height = sum(rif.height + _GAP for rif in rifs) - _GAP if rifs else 56
    height = max(column_height, card_height)

    parts = []
    y = (height - column_height) / 2
    for position, rif in enumerate(rifs):
        arrival = height / 2 + (position - (len(rifs) - 1) / 2) * _ARROW_PITCH
        parts.append(_arrow(y + rif.height / 2, arrival, rif.share, in_force=event.site_value is None))
        words = ". ".join((rif.factor.label, *rif.details))
        parts.append(moved(0, y, named(words, link(rif.factor), *_rif_shapes(rif))))
        y += rif.height + _GAP
    if not rifs:
        blank = outline(_RIF_WIDTH, column_height, _RIF, unfinished=True)
        parts.append(moved(0, y, blank, text(_RIF_WIDTH / 2, 32, _("No RIFs"), fill="muted", size=NAME_SIZE)))
        parts.append(path("M", _RIF_WIDTH, height / 2, "H", _EVENT_LEFT, dashed=True))
    box = named(card.words(), link(event), card.draw(card_height))
    parts.append(moved(_EVENT_LEFT, (height - card_height) / 2, box))
    label = _("Influence diagram of {name}", name=event.label)
    return picture_of_cards(label, _EVENT_LEFT + WIDTH, height, *parts)


def _event_card(event: Event, values: EventResult) -> Card:
    if event.site_value is None:
        note = _("Modifier {modifier}", modifier=format_short(values.modifier))
    else:
        note = _("A site value replaces the revision by RIFs")
    return Card(
        event.label,
        caption_of(event),
        values,
        _("per year") if event.is_initiating else "",
        (note,),
        INITIATING if event.is_initiating else SHADED,
        unfinished=event.source is None,
    )


def _percent(share: float) -> str:
    return _("{percent}%", percent=round(100 * share))


def _score_words(score: Score | None) -> str:
    if score is None:
        return _("not scored")
    if isinstance(score, str):
        return _("Score {letter}", letter=score)
    # A line never breaks between a letter and its share.
    shares = (f"{letter}\u00a0{_percent(share)}" for letter, share in score.items() if share)
    return _("Panel: {shares}", shares=", ".join(shares))


def _rif(study: Study, event: Event, influence: Influence, values: EventResult) -> _Rif:
    # From the document, not the result, so that the shares match the weights while a result is stale.
    share = influence.weight / sum(other.weight for other in event.influences)
    score = score_in_force(study, influence)
    calculated = values.influences.get(influence.factor)
    details = (
        _("Weight {weight} ({share})", weight=format_short(influence.weight), share=_percent(share)),
        f"{_score_words(score)} · Q\u00a0=\u00a0{format_short(calculated.q if calculated else None)}",
    )
    return _Rif(study.factor[influence.factor], score, share, details)


def _rif_shapes(rif: _Rif) -> list[Markup]:
    shapes = [
        outline(_RIF_WIDTH, rif.height, _RIF, unfinished=rif.score is None),
        moved(28, rif.height / 2, _badge(rif.score)),
    ]
    for row, (line, is_name) in enumerate(rif.lines(), start=1):
        colour, size = ("ink", NAME_SIZE) if is_name else ("muted", None)
        shapes.append(text(_TEXT_LEFT, 3.5 + row * LINE_HEIGHT, line, anchor="start", fill=colour, size=size))
    return shapes


def _badge(score: Score | None) -> Markup:
    if score is None:
        ring = tag("circle", r=15, stroke="line-strong", stroke_dasharray=DASHES)
        return ring + text(0, 5.5, "?", fill="muted", size=15)
    if isinstance(score, str):
        tone = _TONES[score]
        disc = tag("circle", r=15, fill=f"{tone}-soft", stroke=tone)
        return disc + text(0, 5.5, score, fill=tone, size=15, bold=True)
    # A panel has no one letter: a bar for each, from A to F.
    shares = {str(letter): share for letter, share in score.items()}
    bars = (
        path(
            "M",
            5.5 * at - 14,
            12,
            "v",
            -1 - 23 * shares.get(letter, 0) / max(shares.values()),
            stroke=tone,
            width=4,
        )
        for at, (letter, tone) in enumerate(_TONES.items())
    )
    return Markup().join(bars)


def _arrow(start: float, end: float, share: float, *, in_force: bool) -> Markup:
    colour = "line-strong" if in_force else "line"
    width = 1 + 5 * share
    head = 7 + 1.4 * width
    neck = _EVENT_LEFT - head
    bend = (_RIF_WIDTH + neck) / 2
    curve = ("M", _RIF_WIDTH, start, "C", bend, start, bend, end, neck - 6, end, "h", 6)
    return path(*curve, stroke=colour, width=width) + arrowhead((_EVENT_LEFT - 1, end), colour, size=head)
