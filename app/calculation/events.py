"""Each event's generic value, revised by its RIFs."""

import math

from app.calculation.result import EventResult, InfluenceResult, known
from app.calculation.values import Values
from app.document.factors import Influence, Score, shares_of
from app.document.study import Study
from app.document.trees import Event
from app.methods.bora.revision import DEFAULT_LIMIT_FACTOR, Ladder


def score_in_force(study: Study, influence: Influence) -> Score | None:
    return influence.score or study.factor[influence.factor].score


def ladder_of(event: Event, generic: float) -> Ladder:
    limits = event.limits
    if limits is not None and limits.low is not None and limits.high is not None:
        return Ladder(min(limits.low, generic), generic, max(limits.high, generic))
    factor = limits.factor if limits is not None and limits.factor else DEFAULT_LIMIT_FACTOR
    return Ladder.from_factor(generic, factor, ceiling=math.inf if event.is_initiating else 1.0)


def _ratio(value: float | None, generic: float | None) -> float | None:
    if value is None or not generic:
        return None
    return ratio if math.isfinite(ratio := value / generic) else None


def revise_events(study: Study, values: Values) -> dict[str, EventResult]:
    return {event.id: revise_event(study, event, known(values.generic(event))) for event in study.events}


def revise_event(study: Study, event: Event, generic: float | None) -> EventResult:
    ladder = None if generic is None else ladder_of(event, generic)
    weights = [influence.weight for influence in event.influences]
    scores = [shares_of(score_in_force(study, influence) or "C") for influence in event.influences]
    revised = event.site_value
    if revised is None and ladder is not None:
        revised = ladder.revise(weights, scores)
    return EventResult(
        generic=generic,
        revised=revised,
        modifier=_ratio(revised, generic),
        low=ladder.low if ladder else None,
        high=ladder.high if ladder else None,
        influences={
            influence.factor: InfluenceResult(
                share=influence.weight / sum(weights),
                q=_ratio(ladder.value(shares) if ladder else None, generic),
            )
            for influence, shares in zip(event.influences, scores, strict=True)
        },
    )
