"""A study's figures for many cases at once: other scores, weights and values, samples, or moments in time."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from app.calculation.events import revise_events
from app.calculation.nets import NO_SIMULATION, Simulator
from app.calculation.result import Case
from app.calculation.revision import Array, Changes
from app.calculation.scenarios import unwanted_total
from app.calculation.solver import Solver
from app.calculation.values import Values
from app.document.sources import Value
from app.document.study import Study
from app.document.trees import Event
from app.methods.common_cause import fractions, representative

# Something that has a figure: its list in the result, and its id.
Target = tuple[Literal["gates", "barriers", "scenarios", "outcomes"], str]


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

    def __init__(self, study: Study, solver: Solver, simulator: Simulator = NO_SIMULATION) -> None:
        self.study = study
        self.solver = solver
        self.values = Values(study, simulator)
        self.events = revise_events(study, self.values)
        self._columns = {event_id: column for column, event_id in enumerate(solver.structure.events)}
        self._points: dict[Case, tuple[dict[str, Value], Array]] = {}

    @cached_property
    def key(self) -> tuple[object, ...]:
        """The same for two trials that give the same figures."""
        return self.study.hash, *(found.key if found.result else None for found in self.values.nets.values())

    def frequencies(self, changes: Changes, given: Values | None = None) -> Array:
        """Per year, as (cases, scenarios)."""
        found = self.evaluate(changes, given=given)
        columns = [found.of(("scenarios", scenario.id)) for scenario in self.study.scenarios]
        return np.column_stack(columns) if columns else np.empty((changes.cases, 0))

    def evaluate(self, changes: Changes, case: Case = "revised", given: Values | None = None) -> Evaluation:
        """`given` is where the changes came from, if they follow a curve or samples."""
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
        self._divide_common_causes(basic, values, given or self.values)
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
            factors = given.shares(group, group.factors)
            by_group[group.id] = fractions(
                group.model, len(group.members), factors, staggered=group.staggered
            )
            for member in group.members:
                basic[:, self._columns[member]] = values[member] * by_group[group.id][1]
        for column, failure in enumerate(self.solver.structure.common, start=len(self._columns)):
            total = representative([values[member] for member in failure.members])
            basic[:, column] = total * by_group[failure.group][len(failure.members)]

    def _value(self, event: Event, changes: Changes, case: Case) -> Array:
        stated = self.events[event.id].generic
        return (
            changes.generic(event, stated)
            if case == "generic"
            else changes.revised(self.study, event, stated)
        )
