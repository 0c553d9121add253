"""How far a figure is established, and so what may be said of it: a verdict, and a SIL band."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from app.calculation.assumptions import assumed_elements
from app.calculation.cases import Array, Cases
from app.calculation.completeness import incomplete_elements
from app.calculation.evaluator import Figures, evaluate
from app.calculation.model.dependences import Dependences
from app.calculation.model.model import Target, Term, bits_of
from app.calculation.nets.intervals import Intervals
from app.calculation.result.findings import Doubt
from app.calculation.result.standing import Standing, Verdict, figure_of
from app.calculation.timeline import Timelines
from app.document.bora.scenarios import Outcome
from app.methods.bora.components import sil_band

# Each doubles the cases that bound a dependence.
_MOST_DEPENDENT = 12
# Decision nodes × moments, for a mission's average that a verdict or a band needs.
MOST_WORK = 5e9


class Assessment:
    """Of one of the cases that gave these figures. `ends` are their bounds, if some were too costly."""

    def __init__(
        self,
        figures: Figures,
        cases: Cases,
        row: int,
        ends: tuple[Figures, Figures] | None = None,
        gates: Sequence[str] = (),
    ) -> None:
        self._model, self._figures, self._row, self._ends, self._gates = (
            figures.model,
            figures,
            row,
            ends,
            gates,
        )
        self._case = cases.repeated(row, 1)
        self.dependences = Dependences(self._model)

    def value(self, terms: Sequence[Term]) -> float:
        return float(self._figures.sum(terms)[self._row]) if terms else math.nan

    def figure(self, terms: Sequence[Term]) -> float:
        return figure_of(self.value(terms), self.bounds(terms))

    def bounds(self, terms: Sequence[Term]) -> tuple[float, float] | None:
        """Only for a figure that is too costly to calculate."""
        if self._ends is None or not terms or not math.isnan(self.value(terms)):
            return None
        low, high = (float(end.sum(terms)[self._row]) for end in self._ends)
        return None if math.isnan(low + high) else (low, high)

    def interval(self, terms: Sequence[Term]) -> tuple[float, float] | None:
        """Only for a figure that rests on a simulation."""
        if not self._simulated or not self._simulated & self._model.support(terms):
            return None
        return self._intervals.of(terms)

    def interval_of_event(self, event: str) -> tuple[float, float] | None:
        if event in self._model.structure.joined:
            return self.interval([Term(self._model.structure.joined[event])])
        return self._intervals.of_event(event) if event in self.dependences.simulated else None

    def verdict(self, outcome: Outcome) -> Verdict:
        return self.standing(outcome).verdict(outcome.tolerable_frequency)

    def standing(self, outcome: Outcome) -> Standing:
        target: Target = ("outcomes", outcome.id)
        terms = self._model.terms(target)
        found = Standing(value=self.value(terms), bounds=self.bounds(terms), interval=self.interval(terms))
        found.is_assumed = target in self._assumed
        if outcome.tolerable_frequency is None or found.is_assumed:
            return found
        found.floor, found.ceilings = self._floor(outcome), self._ceilings(target)
        if target in self._incomplete:
            found.ceilings.append(("incomplete", math.nan))
        if "instant" in self._model.timing(terms).manners:
            is_needed = found.verdict(outcome.tolerable_frequency).exceeded is False
            # A figure taken just after a test says little of the time before the next.
            average = self._mission_average(target) if is_needed else math.nan
            found.ceilings.append(("instant", average + found.ceilings[-1][1] - found.value))
        return found

    def band(self, target: Target) -> int | None:
        """None unless all that the figure could be lies in that band or a better one."""
        if target[0] == "barriers" and self._model.study.barrier[target[1]].condition:
            return None
        terms = self._model.terms(target)
        value = (self.bounds(terms) or (self.value(terms),))[0]
        excess = max((ceiling for _doubt, ceiling in self._ceilings(target)), key=_nan_last) - value
        if self.is_banded_by_mission(target):
            value = self._mission_average(target)
        if math.isnan(value + excess) or sil_band(value + excess) != sil_band(value):
            return None
        return sil_band(value)

    def is_banded_by_mission(self, target: Target) -> bool:
        timing = self.timelines.timings.get(target)
        return bool(timing and timing.manners & {"ages", "instant"})

    @cached_property
    def timelines(self) -> Timelines:
        return Timelines(
            self._model, self._case, self._model.targets(self._gates) if self._model.timings else ()
        )

    def _mission_average(self, target: Target) -> float:
        if self.timelines.work(target) > MOST_WORK:
            return math.nan
        average = self.timelines.average(target)
        if any(self.timelines.left_out(target)):
            # The mission ends before some part has run through its tests.
            average = max(average, self.timelines.average(target, from_new=False), key=_nan_last)
        return average

    def _floor(self, outcome: Outcome) -> float:
        """What is still missing can only add to it."""

        def lowest(terms: list[Term]) -> float:
            if not self._simulated or not self._simulated & (support := self._model.support(terms)):
                return (self.bounds(terms) or (self.value(terms),))[0]
            return math.nan if self._outdated & support else (self.interval(terms) or (math.nan,))[0]

        if not math.isnan(whole := lowest(self._model.terms(("outcomes", outcome.id)))):
            return whole
        known = (
            lowest([term])
            for scenario in self._model.study.scenarios
            for path, terms in self._model.path_terms(scenario)
            if outcome.id in path.reached
            for term in terms
        )
        return math.fsum(value for value in known if not math.isnan(value))

    def _ceilings(self, target: Target) -> list[tuple[Doubt, float]]:
        """What the figure could be at most, allowing for one more doubt each time."""
        terms = self._model.terms(target)
        bounds = self.bounds(terms)
        found: list[tuple[Doubt, float]] = [
            ("bounds", bounds[1]) if bounds else ("missing", self.value(terms))
        ]
        if not self.dependences.mask or not self.dependences.mask & self._model.support(terms):
            return found
        is_outdated = self._outdated & self._model.support(terms)
        if self._simulated & self._model.support(terms) and not math.isnan(self.value(terms)):
            found = [
                ("outdated" if is_outdated else "simulation", (self.interval(terms) or (0, math.nan))[1])
            ]
        elif self._simulated & self._model.support(terms):
            found.append(("simulation", math.nan))
        if any(self._dependent(term) for term in terms):
            found.append(
                ("outdated" if is_outdated else "dependence", sum(map(self._with_any_dependence, terms)))
            )
        return found

    @cached_property
    def _assumed(self) -> set[tuple[str, str]]:
        return assumed_elements(self._model.study)

    @cached_property
    def _incomplete(self) -> set[tuple[str, str]]:
        return incomplete_elements(self._model.study, self._model.values)

    @cached_property
    def _simulated(self) -> int:
        chances = sum(1 << column for column in self._model.chance_columns.values())
        return self._model.variables_of(self.dependences.simulated) | chances

    @cached_property
    def _unreliable(self) -> int:
        """These could have any value."""
        return self._outdated | self._model.variables_of(self.dependences.understated())

    @cached_property
    def _outdated(self) -> int:
        return self._model.variables_of(self.dependences.outdated(self._case))

    @cached_property
    def _intervals(self) -> Intervals:
        return Intervals(self._model, self._case)

    def _dependent(self, term: Term) -> int:
        support = self._model.support([term])
        events = {
            event
            for found in self.dependences.among(self._model.events_in(support))
            for event in found.events
        }
        return support & (self._model.variables_of(events) | self._unreliable | self._tied(term))

    def _tied(self, term: Term) -> int:
        """The variables that a given event may have settled too."""
        ties = self.dependences.of_given.get(term.scenario or "", ())
        return self._model.variables_of({event for found in ties for event in found.events})

    def _with_any_dependence(self, term: Term) -> float:
        """The most that the term could be, whatever the joint law of its dependent variables."""
        model = self._model
        if not (dependent := self._dependent(term)):
            return (self.interval([term]) or self.bounds([term]) or (0, self.value([term])))[1]
        dependent |= self._simulated & model.support([term])
        columns = [column for column in bits_of(dependent) if column < model.structure.logic.events]
        columns = sorted(set(columns) - {model.columns[key] for key in model.structure.joined})
        if len(columns) > _MOST_DEPENDENT:
            return math.inf
        states = np.arange(2 ** len(columns))[:, None] >> np.arange(len(columns)) & 1
        cases = self._case.repeated(0, len(states))
        for column, failed in zip(columns, states.T, strict=True):
            cases.fix(column, failed)
        given = evaluate(model, cases).sum([term])
        if dependent >> model.structure.logic.events or dependent & self._tied(term):
            # Whatever started the scenario may have settled them all.
            return float(given.max())
        low, high = np.array([self._range_of(column) for column in columns]).reshape(-1, 2).T
        return min(float(given.max()), _frechet_bound(given, states.astype(bool), low, high))

    def _range_of(self, column: int) -> tuple[float, float]:
        if self._unreliable >> column & 1:
            return 0.0, 1.0
        is_simulated = self._simulated >> column & 1
        inputs = self._intervals.corners.inputs if is_simulated else self._figures.inputs
        if course := inputs.courses.get(column):
            return 0.0, float(np.max(course.peak))
        values = inputs.means[:, column] if is_simulated else inputs.means[self._row, column]
        return float(np.min(values)), float(np.max(values))


def _frechet_bound(given: Array, states: Array, low: Array, high: Array) -> float:
    """`given` is a figure in each state. It is a sum over sets, each times the chance that all fail."""
    adds = given.copy()
    for failed in states.T:
        adds[failed] -= adds[~failed]
    at_most = np.where(states, high, 1).min(axis=1, initial=1)
    at_least = np.maximum(1 - np.where(states, 1 - low, 0).sum(axis=1), 0)
    return float(adds @ np.where(adds > 0, at_most, at_least))


def _nan_last(value: float) -> float:
    return math.inf if math.isnan(value) else value
