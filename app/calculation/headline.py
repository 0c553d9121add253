"""The generic and the revised figures, as the entries of a result."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from app.calculation.bora.barriers import idle_barriers
from app.calculation.bora.events import revise_event, set_from_net
from app.calculation.bounds import enclose
from app.calculation.cases import Cases
from app.calculation.evaluator import evaluate
from app.calculation.model.model import Model, Term
from app.calculation.model.solver import Progress
from app.calculation.model.structure import shared_events
from app.calculation.result import (
    CASES,
    BarrierResult,
    EventResult,
    OutcomeResult,
    PathResult,
    ScenarioResult,
    known,
)
from app.calculation.result.findings import Analysed, Case, Figure, Pair, SilBands
from app.calculation.result.standing import Standing, both, outcome_of
from app.calculation.verdicts import Assessment
from app.document.bora.scenarios import Outcome, Path, Scenario
from app.methods.bora.courses import combined, in_step


class Headline:
    def __init__(self, model: Model, gates: Sequence[str] = (), progress: Progress | None = None) -> None:
        self.model, cases = model, Cases.headline()
        self.figures = evaluate(model, cases)
        self.ends = enclose(self.figures, progress)
        self.cases: dict[Case, Assessment] = {
            case: Assessment(self.figures, cases, row, self.ends, gates) for row, case in enumerate(CASES)
        }
        self._standings: dict[str, dict[Case, Standing]] = {}
        self._is_simulated = bool(self.cases["revised"].dependences.simulated)

    def event(self, key: str) -> EventResult:
        found = self.model.events[key]
        if (root := self.model.structure.joined.get(key)) is not None:
            generic, revised = map(known, self.figures.roots[:, root])
            found = revise_event(self.model.study, self.model.study.event[key], revised)
            set_from_net(found, generic, revised)
        if self._is_simulated:
            found.interval = both({case: one.interval_of_event(key) for case, one in self.cases.items()})
        return found

    def gate(self, key: str) -> Analysed:
        return Analysed(**self._fields(self.model.terms(("gates", key))))

    def barrier(self, key: str) -> BarrierResult:
        bands = SilBands(**{case: one.band(("barriers", key)) for case, one in self.cases.items()})
        return BarrierResult(
            **self._fields(self.model.terms(("barriers", key))),
            sil=bands,
            sil_from_mission=self.cases["revised"].is_banded_by_mission(("barriers", key)),
        )

    def scenario(self, scenario: Scenario) -> ScenarioResult:
        model, paths = self.model, self.model.study.paths_of(scenario)
        shared = shared_events(model.study, scenario)
        outcomes = dict.fromkeys(key for path in paths for key in path.reached)
        stretches = self._stretches(scenario)
        return ScenarioResult(
            **self._fields(model.terms(("scenarios", scenario.id))),
            independent=Figure(**self._textbook(scenario)),
            risk=Pair(**dict(zip(CASES, map(known, self._values(model.risk_terms(scenario))), strict=True))),
            shared_events=list(shared),
            shared_by=shared,
            tested_together=self._tested_together(scenario),
            idle_barriers=idle_barriers(model, scenario),
            outcomes={key: Figure(**self._fields(model.end_terms(scenario, key))) for key in outcomes},
            paths=stretches.pop(None),
            paths_after=stretches,
            **self._as_given(scenario),
        )

    def _stretches(self, scenario: Scenario) -> dict[Any, list[PathResult]]:
        """The paths of its own diagram, and by top event those after it."""
        sums: defaultdict[str | None, dict[Path, list[Term]]] = defaultdict(dict)
        for path, terms in self.model.path_terms(scenario):
            for after, stretch in path.stretches():
                sums[after].setdefault(stretch, []).extend(terms)
        return {
            after: [
                PathResult(**self._fields(terms), sides=list(path.sides), outcome=path.outcome)
                for path, terms in own.items()
            ]
            for after, own in sums.items()
        }

    def _as_given(self, scenario: Scenario) -> dict[str, Any]:
        model, found = self.model, {}
        if scenario.initiator in model.study.gate:
            roots = [
                start.demand for start in model.structure.starts[scenario.id] if start.demand is not None
            ]
            found["initiator"] = self._fields([Term(root) for root in roots])
        if scenario.given:
            own = {
                key: [Term(model.turns(scenario)[key, "fails"])] for key in model.study.barriers_met(scenario)
            }
            found["barriers_given"] = {
                key: self._fields(terms)
                for key, terms in own.items()
                if model.support(terms) != model.support(model.terms(("barriers", key)))
                or not np.array_equal(
                    self.figures.sum(terms), self.figures.of(("barriers", key)), equal_nan=True
                )
            }
        return found

    def outcome(self, outcome: Outcome) -> OutcomeResult:
        return outcome_of(self.standings(outcome), outcome.tolerable_frequency)

    def standings(self, outcome: Outcome) -> dict[Case, Standing]:
        if outcome.id not in self._standings:
            self._standings[outcome.id] = {case: one.standing(outcome) for case, one in self.cases.items()}
        return self._standings[outcome.id]

    def _values(self, terms: Sequence[Term]) -> list[float]:
        if self.ends is None or not terms:
            return list(self.figures.sum(terms).tolist())
        return [one.figure(terms) for one in self.cases.values()]

    def _fields(self, terms: Sequence[Term]) -> dict[str, Any]:
        values = self._values(terms) if terms else (math.nan, math.nan)
        fields: dict[str, Any] = dict(zip(CASES, map(known, values), strict=True))
        if self.ends is not None:
            fields["bounds"] = both({case: one.bounds(terms) for case, one in self.cases.items()})
        if self._is_simulated:
            fields["interval"] = both({case: one.interval(terms) for case, one in self.cases.items()})
        return fields

    def _textbook(self, scenario: Scenario) -> dict[str, Any]:
        """As if the barriers were independent: each path takes the product of their own figures."""
        model, figures = self.model, self.figures
        total = 0 * (frequency := figures.demands(scenario.id))
        for path in model.study.paths_of(scenario):
            if path.outcome is None or model.study.is_unwanted(path.outcome):
                own = figures.roots[:, [model.turns(scenario)[turn] for turn in path.turns]]
                total = total + frequency * (own.prod(axis=1) if path.outcome else math.nan)
        return dict(zip(CASES, map(known, total), strict=True))

    def _tested_together(self, scenario: Scenario) -> list[str]:
        """The barriers whose tests keep in step with those of another on the same path."""
        model, courses = self.model, self.figures.inputs.courses
        if not courses:
            return []
        own = {}
        for key in model.study.barriers_met(scenario):
            events = model.events_in(model.support([Term(model.turns(scenario)[key, "fails"])]))
            tested = [courses[column] for column in map(model.columns.get, events) if column in courses]
            if tested:
                own[key] = combined(max, *tested)
        found: set[str] = set()
        for met in {
            frozenset(key for key, _side in path.turns if key in own)
            for path in model.study.paths_of(scenario)
        }:
            found.update(key for key, yes in zip(met, in_step([own[key] for key in met]), strict=True) if yes)
        return [key for key in own if key in found]
