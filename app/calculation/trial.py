"""A study's figures for many cases at once: other scores, weights and values, samples, or moments in time."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from app.calculation.events import revise_events
from app.calculation.result import Case
from app.calculation.scenarios import unwanted_total
from app.calculation.solver import Solver
from app.calculation.values import Values
from app.document.factors import Influence, shares_of
from app.document.sources import Value
from app.document.study import Study
from app.document.trees import Event
from app.methods.bora.revision import DEFAULT_LIMIT_FACTOR, revise_cases
from app.methods.common_cause import fractions, representative

Array = NDArray[np.float64]
Cases = int | slice
EVERY_CASE = slice(None)

# Something that has a figure: its list in the result, and its id.
Target = tuple[Literal["gates", "barriers", "scenarios", "outcomes"], str]


class Changes:
    """What differs from the study in each of a number of cases."""

    def __init__(self, cases: int, values: Values | None = None) -> None:
        self.cases = cases
        self.values = values
        self.events: set[str] = set()
        self.factors: set[str] = set()
        # NaN leaves the study's own value in a case.
        self._changed: dict[Hashable, Array] = {}
        self.varying: dict[str, Array] = {}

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

    @classmethod
    def following(cls, study: Study, values: Values, cases: int) -> "Changes":
        """The generic values that vary over `values`. Their limits and site values move in proportion."""
        changes = cls(cases, values)
        for event in study.events:
            if np.ndim(value := values.generic(event)):
                changes.events.add(event.id)
                changes.varying[event.id] = value
        return changes

    def over(self, key: Hashable, own: ArrayLike, *shape: int) -> Array:
        """For each case, the changed value or else the study's `own`."""
        values = np.broadcast_to(np.asarray(own, float), (self.cases, *shape))
        changed = self._changed.get(key)
        return values if changed is None else np.where(np.isnan(changed), values, changed)

    def _slot(self, key: Hashable, *shape: int) -> Array:
        if key not in self._changed:
            self._changed[key] = np.full((self.cases, *shape), np.nan)
        return self._changed[key]


@dataclass(frozen=True)
class Evaluation:
    """One row for each case. NaN is unknown."""

    trial: "Trial"
    values: dict[str, Value]  # by event
    basic: Array  # the logic's events
    roots: Array

    def initiator(self, scenario_id: str) -> Value:
        return self.values.get(self.trial.study.scenario[scenario_id].initiator or "", np.nan)

    def of(self, target: Target) -> Array:
        study, structure = self.trial.study, self.trial.solver.structure
        part, key = target
        if part in ("gates", "barriers"):
            return self.roots[
                :, structure.gates[key] if part == "gates" else structure.barriers[key, "fails"]
            ]
        total = np.zeros(len(self.roots))
        if part == "scenarios":
            by_path = self.roots[:, structure.paths[key]]
            total += self.initiator(key) * unwanted_total(study, study.scenario[key], by_path)
        for scenario in study.scenarios if part == "outcomes" else ():
            for path, root in zip(scenario.paths(), structure.paths[scenario.id], strict=True):
                if path.outcome in (key, None):
                    total += self.initiator(scenario.id) * self.roots[:, root] if path.outcome else np.nan
        return total


class Trial:
    """A study's logic and numbers, from which to try changes."""

    def __init__(self, study: Study, solver: Solver) -> None:
        self.study = study
        self.solver = solver
        self.values = Values(study)
        self.events = revise_events(study, self.values)
        self._columns = {event_id: column for column, event_id in enumerate(solver.structure.events)}
        self._points: dict[Case, tuple[dict[str, Value], Array]] = {}

    def frequencies(self, changes: Changes) -> Array:
        """Per year, as (cases, scenarios)."""
        found = self.evaluate(changes)
        columns = [found.of(("scenarios", scenario.id)) for scenario in self.study.scenarios]
        return np.column_stack(columns) if columns else np.empty((changes.cases, 0))

    def evaluate(self, changes: Changes, case: Case = "revised") -> Evaluation:
        point, row = self._point(case)
        touched = set(changes.events)
        for factor in changes.factors:
            touched.update(self._influenced.get(factor, ()))
        changed = {event_id: self._value(self.study.event[event_id], changes, case) for event_id in touched}
        values = point | changed
        basic = np.tile(row, (changes.cases, 1))
        for event_id, value in changed.items():
            if event_id in self._columns:
                basic[:, self._columns[event_id]] = value
        self._divide_common_causes(basic, values, changes.values or self.values)
        diagram, roots = self.solver.diagram, len(self.solver.structure.logic.roots)
        found = np.full((changes.cases, roots), np.nan) if diagram is None else diagram.probabilities(basic)
        return Evaluation(self, values, basic, found)

    @cached_property
    def _influenced(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for event in self.study.events:
            for influence in event.influences:
                found.setdefault(influence.factor, []).append(event.id)
        return found

    def _point(self, case: Case) -> tuple[dict[str, Value], Array]:
        if case not in self._points:
            values = {
                key: np.nan if (v := found.of(case)) is None else v for key, found in self.events.items()
            }
            row = np.full(self.solver.structure.logic.events, np.nan)
            row[: len(self._columns)] = [values[event_id] for event_id in self._columns]
            self._points[case] = values, row
        return self._points[case]

    def _divide_common_causes(self, basic: Array, values: dict[str, Value], given: Values) -> None:
        by_group = {}
        for group in self.study.common_causes:
            factors = [given.share(factor) for factor in group.factors]
            by_group[group.id] = fractions(
                group.model, len(group.members), factors, staggered=group.staggered
            )
            for member in group.members:
                basic[:, self._columns[member]] = values[member] * by_group[group.id][1]
        for column, failure in enumerate(self.solver.structure.common, start=len(self._columns)):
            total = representative([values[member] for member in failure.members])
            basic[:, column] = total * by_group[failure.group][len(failure.members)]

    def _value(self, event: Event, changes: Changes, case: Case) -> Value:
        if event.house is not None:
            return float(event.house)
        stated = self.events[event.id].generic
        generic = changes.over(
            ("generic", event.id), changes.varying.get(event.id, np.nan if stated is None else stated)
        )
        if case == "generic":
            return generic
        highest = np.inf if event.is_initiating else 1.0
        scale = generic / stated if stated and event.id in changes.varying else np.ones(changes.cases)
        if event.site_value is not None:
            return np.minimum(event.site_value * scale, highest)
        if not event.influences:
            return generic
        if event.limits and event.limits.factor is None:
            limits = np.outer(scale, np.array([event.limits.low, event.limits.high]))
        else:
            factor = event.limits.factor if event.limits and event.limits.factor else DEFAULT_LIMIT_FACTOR
            limits = np.column_stack([generic / factor, generic * factor])
        low, high = changes.over(("limits", event.id), np.minimum(limits, highest), 2).T
        weights = [changes.over(("weight", event.id, i.factor), i.weight) for i in event.influences]
        shares = [self._shares(event, influence, changes) for influence in event.influences]
        low, high = np.minimum(low, generic), np.maximum(high, generic)
        return revise_cases(low, generic, high, np.stack(weights, axis=1), np.stack(shares, axis=1))

    def _shares(self, event: Event, influence: Influence, changes: Changes) -> Array:
        factor = self.study.factor[influence.factor]
        shares: ArrayLike = shares_of(influence.score or factor.score or "C")
        if influence.score is None:
            shares = changes.over(("study-wide", factor.id), shares, 6)
        return changes.over(("score", event.id, factor.id), shares, 6)
