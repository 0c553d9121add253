"""Version 0.1.0's ways to try changes on a study. They make cases for the one evaluator."""

import copy
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self, cast

import numpy as np

from app.calculation.bora.revision import revised_value, score_in_force
from app.calculation.cases import Array, Cases
from app.calculation.evaluator import Figures, evaluate
from app.calculation.inputs import inputs_of
from app.calculation.model import quantities
from app.calculation.model.draws import judgment_of
from app.calculation.model.model import Model, Target
from app.calculation.model.solver import Solver
from app.calculation.nets.simulator import NO_SIMULATION, Simulator
from app.calculation.result.findings import Case
from app.document.bora.factors import shares_of
from app.document.bora.trees import Event
from app.document.fields import Part
from app.document.sources import Quantity, Value
from app.document.study import Study
from app.methods.bora.courses import from_new, mean_of, value_at
from app.methods.sampling import Draws, choose

if TYPE_CHECKING:
    from app.studies.access import OpenStudy


class Changes(Cases):
    def __init__(self, cases: int) -> None:
        super().__init__(cases)
        self.cases = cases
        # Generic values, by event: those that a script gave, and those that its moments or draws give.
        self.varied: dict[str, Array] = {}
        self.followed: dict[str, Array] = {}

    @property
    def moves_sources(self) -> bool:
        return bool(self.varied) or super().moves_sources

    def vary(self, event: str, generic: Array) -> None:
        self.events.add(event)
        self.varied[event] = np.asarray(generic, float)

    def draw_letters(self, study: Study, events: Iterable[Event], draw: Callable[[str], Array]) -> None:
        for event in events:
            for influence in event.influences:
                if isinstance(score := score_in_force(study, influence), dict):
                    letters = choose(shares_of(score), draw(judgment_of(event, influence)))
                    self.set_score(event.id, influence.factor, np.eye(6)[letters])

    def generic(self, event: Event, stated: float | None) -> Array:
        own = (self.followed | self.varied).get(event.id, math.nan if stated is None else stated)
        own = own if event.house is None else float(event.house)
        return np.broadcast_to(self.over(own, "generic", event.id), self.count)

    def revised(self, study: Study, event: Event, stated: float | None) -> Array:
        generic = self.generic(event, stated)
        scale = generic / stated if stated and event.id in self.followed | self.varied else 1.0
        return np.broadcast_to(revised_value(study, event, generic, self, scale), self.count)


class Values(quantities.Values):
    varied: dict[str, Array] | None = None

    def at(self, moments: Array) -> Self:
        cases = self._cases_for(len(moments))
        cases.moments, cases.from_new = moments, True
        return cast(Self, self.under(cases))

    def sampled(self, draws: Draws) -> Self:
        cases = self._cases_for(draws.count)
        cases.draws = draws
        self.streams.draw_letters(cases)
        return cast(Self, self.under(cases))

    def changes(self) -> Changes:
        changes = self._cases_for(self.cases.count)
        generic = {event.id: self.generic(event) for event in self.study.events}
        changes.followed = {key: np.asarray(value) for key, value in generic.items() if np.ndim(value)}
        changes.events.update(changes.followed)
        return changes

    def generic(self, event: Event) -> Value:
        if not self.cases.from_new:
            return super().generic(event)
        return value_at(self.of_event(event), from_new(self.time))

    def of_event(self, event: Event) -> Quantity:
        return self.varied[event.id] if self.varied and event.id in self.varied else super().of_event(event)

    def _cases_for(self, count: int) -> Changes:
        cases = Changes(count)
        if self.cases.moves_sources:
            vars(cases).update({name: copy.copy(value) for name, value in vars(self.cases).items()})
            cases._changed = {key: values.copy() for key, values in cases._changed.items()}
            cases.count = cases.cases = count
        return cases


class Supposing(Values):
    def __init__(self, point: quantities.Values, supposed: Iterable[tuple[Part, Array]]) -> None:
        parts = list(supposed)
        cases = Cases(max((len(values) for _part, values in parts), default=1))
        for part, values in parts:
            cases.suppose(part, values)
        vars(self).update(vars(point.under(cases)))


@dataclass(frozen=True)
class Evaluation:
    trial: Model
    values: dict[str, Value]
    basic: Array
    roots: Array
    found: Figures | None = field(default=None, repr=False)

    def initiator(self, scenario_id: str) -> Value:
        return self.values.get(self.trial.study.scenario[scenario_id].initiator or "", math.nan)

    def of(self, target: Target) -> Array:
        return self.figures.of(target)

    @cached_property
    def figures(self) -> Figures:
        inputs = self.found.inputs if self.found else inputs_of(self.trial, Cases(len(self.roots)))
        means = inputs.means.copy()
        means[:, : self.basic.shape[1]] = self.basic
        for event in (one for one in self.trial.study.events if one.is_initiating):
            means[:, self.trial.columns[event.id]] = self.values.get(event.id, math.nan)
        return Figures(self.trial, replace(inputs, means=means), self.roots)


class Trial(Model):
    def __init__(self, study: Study, solver: Solver, simulator: Simulator = NO_SIMULATION) -> None:
        super().__init__(study, solver, Values(study, simulator))

    def evaluate(
        self, changes: Cases, case: Case = "revised", given: quantities.Values | None = None
    ) -> Evaluation:
        cases = copy.copy(changes)
        cases.is_generic = case == "generic"
        if isinstance(changes, Changes) and changes.varied:
            source, given = given or self.values.under(cases), Values.__new__(Values)
            vars(given).update(vars(source), varied=changes.varied)
        found = evaluate(self, cases, given=given)
        inputs = found.inputs
        values = {key: math.nan if (own := one.of(case)) is None else own for key, one in self.events.items()}
        moved = {key: mean_of(quantity) for key, quantity in inputs.moved.items()}
        return Evaluation(
            self, values | moved, inputs.means[:, : self.structure.logic.events], found.roots, found
        )

    def frequencies(self, changes: Cases, given: quantities.Values | None = None) -> Array:
        return self.evaluate(changes, given=given).figures.frequencies()


def trial_of(opened: "OpenStudy") -> Trial:
    from app.studies import previews

    model = previews.model_of(opened)
    return Trial(model.study, model.solver, model.values.simulator)
