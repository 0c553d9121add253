"""Scenario frequencies under other scores, weights and values, for many cases at once."""

from collections.abc import Hashable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from app.calculation.events import revise_event
from app.calculation.scenarios import unwanted_total
from app.calculation.solver import Solver
from app.document.factors import Influence, shares_of
from app.document.study import Study
from app.document.trees import Event
from app.methods.bora.revision import DEFAULT_LIMIT_FACTOR, revise_cases

Array = NDArray[np.float64]
Cases = int | slice
EVERY_CASE = slice(None)


class Trial:
    """A study's logic and numbers, from which to try changes."""

    def __init__(self, study: Study, solver: Solver) -> None:
        self.study = study
        self.solver = solver
        self.events = {event.id: revise_event(study, event) for event in study.events}

    def frequencies(self, changes: "Changes") -> Array:
        """Per year, as (cases, scenarios); NaN where unknown."""
        study, structure = self.study, self.solver.structure
        values = {event.id: self._revised(event, changes) for event in study.events}
        events = np.full((changes.cases, structure.logic.events), np.nan)
        for column, event_id in enumerate(structure.events):
            events[:, column] = values[event_id]
        frequencies = np.full((changes.cases, len(study.scenarios)), np.nan)
        if self.solver.diagram is None:
            return frequencies
        roots = self.solver.diagram.probabilities(events)
        for column, scenario in enumerate(study.scenarios):
            if scenario.initiator is not None:
                unwanted = unwanted_total(study, scenario, roots[:, structure.paths[scenario.id]])
                frequencies[:, column] = values[scenario.initiator] * unwanted
        return frequencies

    def _revised(self, event: Event, changes: "Changes") -> Array | float:
        found = self.events[event.id]
        if event.site_value is not None or not changes.touch(event):
            return np.nan if found.revised is None else found.revised
        generic = changes.over(("generic", event.id), np.nan if found.generic is None else found.generic)
        if not event.influences:
            return generic
        stated = event.limits
        factor = stated.factor if stated and stated.factor else DEFAULT_LIMIT_FACTOR
        if stated and stated.factor is None:
            limits = np.array([stated.low, stated.high])
        else:
            highest = np.inf if event.is_initiating else 1.0
            limits = np.column_stack([generic / factor, np.minimum(generic * factor, highest)])
        low, high = changes.over(("limits", event.id), limits, 2).T
        weights = [changes.over(("weight", event.id, i.factor), i.weight) for i in event.influences]
        shares = [self._shares(event, influence, changes) for influence in event.influences]
        low, high = np.minimum(low, generic), np.maximum(high, generic)
        return revise_cases(low, generic, high, np.stack(weights, axis=1), np.stack(shares, axis=1))

    def _shares(self, event: Event, influence: Influence, changes: "Changes") -> Array:
        factor = self.study.factor[influence.factor]
        shares: ArrayLike = shares_of(influence.score or factor.score or "C")
        if influence.score is None:
            shares = changes.over(("study-wide", factor.id), shares, 6)
        return changes.over(("score", event.id, factor.id), shares, 6)


class Changes:
    """What differs from the study in each of a number of cases."""

    def __init__(self, cases: int) -> None:
        self.cases = cases
        # NaN leaves the study's own value in a case.
        self._values: dict[Hashable, Array] = {}
        self._events: set[str] = set()
        self._factors: set[str] = set()

    def set_score(self, event: str, factor: str, shares: ArrayLike, cases: Cases = EVERY_CASE) -> None:
        self._events.add(event)
        self._slot(("score", event, factor), 6)[cases] = shares

    def set_study_wide_score(self, factor: str, shares: ArrayLike, cases: Cases = EVERY_CASE) -> None:
        self._factors.add(factor)
        self._slot(("study-wide", factor), 6)[cases] = shares

    def set_weight(self, event: str, factor: str, weight: ArrayLike, cases: Cases = EVERY_CASE) -> None:
        self._events.add(event)
        self._slot(("weight", event, factor))[cases] = weight

    def set_limits(self, event: str, low_and_high: ArrayLike, cases: Cases = EVERY_CASE) -> None:
        self._events.add(event)
        self._slot(("limits", event), 2)[cases] = low_and_high

    def set_generic(self, event: str, value: ArrayLike, cases: Cases = EVERY_CASE) -> None:
        self._events.add(event)
        self._slot(("generic", event))[cases] = value

    def touch(self, event: Event) -> bool:
        return event.id in self._events or any(i.factor in self._factors for i in event.influences)

    def over(self, key: Hashable, own: ArrayLike, *shape: int) -> Array:
        """For each case, the changed value or else the study's `own`."""
        values = np.broadcast_to(np.asarray(own, float), (self.cases, *shape))
        changed = self._values.get(key)
        return values if changed is None else np.where(np.isnan(changed), values, changed)

    def _slot(self, key: Hashable, *shape: int) -> Array:
        if key not in self._values:
            self._values[key] = np.full((self.cases, *shape), np.nan)
        return self._values[key]
