"""Each event's generic and revised value, with the workings between them."""

import math

from app.calculation.bora.revision import ladder_of, revised_value, score_in_force, shares_in_force
from app.calculation.model.quantities import Values
from app.calculation.result import EventResult, InfluenceResult, known
from app.document.bora.trees import Event
from app.document.sources import FromNet, Quantity
from app.document.study import Study
from app.methods.bora.courses import mean_of

__all__ = ["ladder_of", "revise_event", "revise_events", "score_in_force"]


def _ratio(value: float | None, generic: float | None) -> float | None:
    if value is None or not generic:
        return None
    return ratio if math.isfinite(ratio := value / generic) else None


def revise_events(study: Study, values: Values) -> dict[str, EventResult]:
    return {event.id: event_result(event, values, values.of_event(event)) for event in study.events}


def event_result(event: Event, values: Values, own: Quantity) -> EventResult:
    """`own` is what its source gives. That of a net already holds the RIFs of the net's events."""
    found = revise_event(values.study, event, known(mean_of(own)))
    if isinstance(event.source, FromNet):
        set_from_net(found, known(values.generic(event)), found.generic)
    return found


def set_from_net(found: EventResult, generic: float | None, revised: float | None) -> None:
    """What its net gives with the generic and with the revised values of its events."""
    found.generic, found.from_net = generic, None if revised == generic else revised


def revise_event(study: Study, event: Event, generic: float | None) -> EventResult:
    ladder = None if generic is None else ladder_of(event, generic)
    revised = known(revised_value(study, event, math.nan if generic is None else generic))
    weights = sum(influence.weight for influence in event.influences)
    return EventResult(
        incomplete=[],  # Quicker than pydantic's copy of the default.
        generic=generic,
        revised=revised,
        modifier=_ratio(revised, generic),
        low=ladder.low if ladder else None,
        high=ladder.high if ladder else None,
        influences={
            influence.factor: InfluenceResult(
                share=influence.weight / weights,
                q=_ratio(ladder.value(shares_in_force(study, event, influence)) if ladder else None, generic),
            )
            for influence in event.influences
        },
    )
