"""The one evaluator: from a model and a batch of cases to figures."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np

from app.calculation.averaging import averages_of
from app.calculation.cases import Array, Cases
from app.calculation.inputs import Inputs, inputs_of
from app.calculation.model.model import Model, Target, Term
from app.calculation.model.quantities import Values


@dataclass(frozen=True)
class Figures:
    """One row for each case. NaN is unknown."""

    model: Model
    inputs: Inputs
    roots: Array

    def of(self, target: Target) -> Array:
        terms = self.model.terms(target)
        return self.sum(terms) if terms else np.full(len(self.roots), np.nan)

    def sum(self, terms: Iterable[Term]) -> Array:
        """The paths of a scenario exclude each other, and scenarios add up, so the sum is exact."""
        total = np.zeros(len(self.roots))
        for root, _scenario, weight in terms:
            total += weight * self.frequency(root) * self.roots[:, root]
        return total

    def frequency(self, root: int) -> Array | float:
        """What multiplies the root's probability."""
        return self.inputs.means[:, self.model.started[root]] if root in self.model.started else 1.0

    def demands(self, scenario: str) -> Array:
        """How often it starts, per year."""
        total = np.zeros(len(self.roots))
        for start in self.model.structure.starts[scenario]:
            total += self.frequency(start.unwanted) * (
                1.0 if start.demand is None else self.roots[:, start.demand]
            )
        return total

    def frequencies(self) -> Array:
        """Per year, as (cases, scenarios)."""
        return self._columns(self.model.terms(("scenarios", key)) for key in self.model.study.scenario)

    def risks(self) -> Array:
        """Each scenario's part of the risk index, as (cases, scenarios)."""
        return self._columns(map(self.model.risk_terms, self.model.study.scenarios))

    def _columns(self, sums: Iterable[list[Term]]) -> Array:
        return np.array([self.sum(terms) for terms in sums]).reshape(-1, len(self.roots)).T


def evaluate(
    model: Model,
    cases: Cases,
    *,
    is_rough: bool = False,
    only: Collection[str] | None = None,
    given: Values | None = None,
) -> Figures:
    """`is_rough` suits a spread over many cases: where a cycle of tests is very long, it takes fewer moments.

    With `only`, just the figures that rest on no varying event but these are right.
    `given` spares working out the sources again, for cases that have been evaluated before.
    """
    inputs, logic, diagram = inputs_of(model, cases, only, given), model.structure.logic, model.solver.diagram
    if diagram is None:
        return Figures(model, inputs, np.full((cases.count, len(logic.roots)), np.nan))
    roots = diagram.probabilities(inputs.means[:, : logic.events])
    if inputs.courses:
        averages = averages_of(model)
        for part in averages.together:
            roots[:, part.roots] = part.average(inputs, is_rough=is_rough)
        for part in averages.too_costly:
            roots[:, part.roots] = np.nan
    if diagram.folded and (cases.events or cases.fixed):
        _withhold_unfolded(model, inputs, roots)
    for key in cases.events & model.structure.joined.keys():
        # The logic holds its net in its place, so a number for the event itself would go unheeded.
        holding = [support >> model.columns[key] & 1 for support in model.structure.supports]
        roots[np.outer(np.broadcast_to(cases.is_set("generic", key), cases.count), holding) > 0] = np.nan
    return Figures(model, inputs, roots)


def _withhold_unfolded(model: Model, inputs: Inputs, roots: Array) -> None:
    """A root that was solved with an event at 0 or 1 is unknown in a case that moves the event."""
    solver = model.solver
    assert solver.diagram is not None
    for event, value in solver.constants.items():
        if (moved := inputs.means[:, event] != value).any():
            holding = [root for root in solver.diagram.folded if model.structure.supports[root] >> event & 1]
            roots[np.ix_(np.flatnonzero(moved), np.array(holding, np.intp))] = np.nan


def work_of(model: Model, cases: int) -> float:
    """In decision nodes, for a page to know whether it can wait for so many rough cases."""
    if model.solver.diagram is None:
        return np.inf
    inputs = inputs_of(model, Cases(1))
    sweeps = ((part, part.sweep(inputs)) for part in averages_of(model).together)
    averaging = sum(part.cost(inputs) * len(sweep.cycle.thinned) for part, sweep in sweeps if sweep)
    return cases * (model.solver.diagram.size + averaging)
