"""An event's generic quantity, revised by its RIFs, in each of a batch of cases."""

import math
from typing import cast

import numpy as np

from app.calculation.cases import Cases
from app.document.bora.factors import Influence, Score, shares_of
from app.document.bora.trees import Event
from app.document.sources import Quantity, Value
from app.document.study import Study
from app.methods.bora.courses import Course, mean_of
from app.methods.bora.revision import DEFAULT_LIMIT_FACTOR, Ladder, Shares, greater, lesser

AS_IT_IS = Cases(1)


def highest_of(event: Event) -> float:
    return math.inf if event.is_initiating else 1.0


def score_in_force(study: Study, influence: Influence) -> Score | None:
    return influence.score or study.factor[influence.factor].score


def shares_in_force(study: Study, event: Event, influence: Influence, cases: Cases = AS_IT_IS) -> Shares:
    shares: Shares = shares_of(score_in_force(study, influence) or "C")
    if influence.score is None:
        shares = cases.over(shares, "study-wide", influence.factor)
    return cast(Shares, cases.over(shares, "score", event.id, influence.factor))


def ladder_of(event: Event, generic: Value, cases: Cases = AS_IT_IS, scale: Value = 1.0) -> Ladder:
    limits = event.limits
    if limits is not None and limits.low is not None and limits.high is not None:
        low, high = limits.low * scale, limits.high * scale
    else:
        factor = limits.factor if limits is not None and limits.factor else DEFAULT_LIMIT_FACTOR
        low, high = generic / factor, generic * factor
    low, high = cases.over((low, lesser(high, highest_of(event))), "limits", event.id)
    return Ladder(lesser(generic, low), generic, greater(generic, high))


def revised_value(
    study: Study, event: Event, generic: Value, cases: Cases = AS_IT_IS, scale: Value = 1.0
) -> Value:
    """`scale` is how far a site value, and limits given as two values, move with the generic value."""
    if event.site_value is not None:
        return lesser(event.site_value * scale, highest_of(event))
    if not event.influences:
        return generic
    weights = [cases.over(one.weight, "weight", event.id, one.factor) for one in event.influences]
    scores = [shares_in_force(study, event, one, cases) for one in event.influences]
    return ladder_of(event, generic, cases, scale).revise(weights, scores)


def quantity_in(cases: Cases, study: Study, event: Event, own: Quantity, stated: float) -> Quantity:
    """`own` is what the event's source gives in these cases, and `stated` its generic value in the study."""
    mean = mean_of(own)
    level = generic = cases.over(mean, "generic", event.id)
    if cases.is_generic is not True:
        # A value that a workshop supposes would be adopted with the limits as they stand.
        moves = stated > 0 and np.ndim(mean) and cases.moves_sources and not cases.supposed
        level = revised_value(study, event, generic, cases, mean / stated if moves else 1.0)
        if cases.is_generic is not False and level is not generic:
            level = np.where(cases.is_generic, generic, level)
    if not isinstance(own, Course):
        return level
    return (
        own if level is mean else own.with_mean(level, highest_of(event), cases.is_set("generic", event.id))
    )
