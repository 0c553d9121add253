"""Events' revised values for many cases at once: other scores, weights and values, samples, or moments."""

from collections.abc import Callable, Hashable, Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from app.document.factors import Influence, canonical, shares_of
from app.document.study import Study
from app.document.trees import Event
from app.methods.bora.revision import DEFAULT_LIMIT_FACTOR, revise_cases
from app.methods.sampling import choose

Array = NDArray[np.float64]
Cases = int | slice
EVERY_CASE = slice(None)


class Changes:
    """What differs from the study in each of a number of cases."""

    def __init__(self, cases: int) -> None:
        self.cases = cases
        self.events: set[str] = set()
        self.factors: set[str] = set()
        # NaN leaves the study's own value in a case.
        self._changed: dict[Hashable, Array] = {}
        self._varying: dict[str, Array] = {}

    def set_score(self, event: str, factor: str, shares: ArrayLike, cases: Cases = EVERY_CASE) -> None:
        self.events.add(event)
        self._slot(("score", event, factor), 6)[cases] = shares

    def set_study_wide_score(self, factor: str, shares: ArrayLike, cases: Cases = EVERY_CASE) -> None:
        self.factors.add(factor)
        self._slot(("study-wide", factor), 6)[cases] = shares

    def set_weight(self, event: str, factor: str, weight: ArrayLike, cases: Cases = EVERY_CASE) -> None:
        self.events.add(event)
        self._slot(("weight", event, factor))[cases] = weight

    def set_limits(self, event: str, low_and_high: ArrayLike, cases: Cases = EVERY_CASE) -> None:
        self.events.add(event)
        self._slot(("limits", event), 2)[cases] = low_and_high

    def set_generic(self, event: str, value: ArrayLike, cases: Cases = EVERY_CASE) -> None:
        self.events.add(event)
        self._slot(("generic", event))[cases] = value

    def vary(self, event: str, generic: Array) -> None:
        """Along a curve or over samples: the event's stated limits and site value move in proportion."""
        self.events.add(event)
        self._varying[event] = generic

    def draw_letters(self, study: Study, events: Iterable[Event], draw: Callable[[str], Array]) -> None:
        """One judgment gets one draw: a study-wide score, or one question's answer for several events."""
        for event in events:
            for influence in event.influences:
                score = influence.score or study.factor[influence.factor].score
                if not isinstance(score, dict):
                    continue
                judgment = f"{influence.factor}\t{event.id if influence.score else ''}"
                if (
                    influence.score
                    and (source := influence.adopted.get("score"))
                    and source.stands_for(score)
                ):
                    judgment = f"{source.workshop}\t{source.question}\t{canonical(score)}"
                self.set_score(
                    event.id, influence.factor, np.eye(6)[choose(shares_of(score), draw(judgment))]
                )

    def generic(self, event: Event, stated: float | None) -> Array:
        own = self._varying.get(event.id, np.nan if stated is None else stated)
        return self._over(("generic", event.id), own if event.house is None else float(event.house))

    def revised(self, study: Study, event: Event, stated: float | None) -> Array:
        """`stated` is the event's generic value in the study."""
        generic = self.generic(event, stated)
        if event.site_value is None and not event.influences:
            return generic
        highest = np.inf if event.is_initiating else 1.0
        scale = generic / stated if stated and event.id in self._varying else np.ones(self.cases)
        if event.site_value is not None:
            return np.minimum(event.site_value * scale, highest)
        if event.limits and event.limits.factor is None:
            limits = np.outer(scale, np.array([event.limits.low, event.limits.high]))
        else:
            factor = event.limits.factor if event.limits and event.limits.factor else DEFAULT_LIMIT_FACTOR
            limits = np.column_stack([generic / factor, generic * factor])
        low, high = self._over(("limits", event.id), np.minimum(limits, highest), 2).T
        weights = [self._over(("weight", event.id, i.factor), i.weight) for i in event.influences]
        shares = [self._shares(study, event, influence) for influence in event.influences]
        low, high = np.minimum(low, generic), np.maximum(high, generic)
        return revise_cases(low, generic, high, np.stack(weights, axis=1), np.stack(shares, axis=1))

    def _shares(self, study: Study, event: Event, influence: Influence) -> Array:
        factor = study.factor[influence.factor]
        shares: ArrayLike = shares_of(influence.score or factor.score or "C")
        if influence.score is None:
            shares = self._over(("study-wide", factor.id), shares, 6)
        return self._over(("score", event.id, factor.id), shares, 6)

    def _over(self, key: Hashable, own: ArrayLike, *shape: int) -> Array:
        values = np.broadcast_to(np.asarray(own, float), (self.cases, *shape))
        changed = self._changed.get(key)
        return values if changed is None else np.where(np.isnan(changed), values, changed)

    def _slot(self, key: Hashable, *shape: int) -> Array:
        if key not in self._changed:
            self._changed[key] = np.full((self.cases, *shape), np.nan)
        return self._changed[key]
