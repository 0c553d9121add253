"""The calculation's inner functions of version 0.1.0, each by way of the one evaluator."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import or_

import numpy as np

from app.calculation import timeline
from app.calculation.calculate import calculate
from app.calculation.cases import Array
from app.calculation.headline import Headline
from app.calculation.model.lenders import lenders_of
from app.calculation.model.model import Model, Target
from app.calculation.model.quantities import Values
from app.calculation.model.solver import Solver
from app.calculation.model.structure import Structure
from app.calculation.model.timing import Timing, timing_of
from app.calculation.options import Options
from app.calculation.result import CASES, OutcomeResult, ScenarioResult, Verdicts, is_above, known
from app.calculation.result.findings import Pair, Timeline
from app.document.bora.scenarios import Outcome, Scenario
from app.document.bora.trees import Event
from app.document.element import Element
from app.document.study import Study
from app.methods.bora.revision import Ladder
from app.methods.faulttree.diagram import build_diagram


@dataclass(frozen=True)
class Schedule:
    element: Element
    first: float
    interval: float
    repair: float = 0


def schedules_of(events: Sequence[Event], values: Values) -> Iterator[Schedule]:
    for event in events:
        for tests in timing_of(event, values.of_event(event), values).tests:
            yield Schedule(event, tests.first, tests.interval)


@dataclass(frozen=True)
class Grid:
    start: float
    horizon: float
    moments: Array
    weights: Array
    schedules: list[Schedule]


def grid_for(trial: Model, step: float | None) -> Grid | None:
    timing = reduce(or_, trial.timings, Timing())
    if not timing or (grid := timeline.grid_of(trial, timing, step)) is None:
        return None
    schedules = list(schedules_of(trial.study.events, trial.values))
    return Grid(grid.start, grid.horizon, grid.moments, grid.weights, schedules)


def follow(trial: Model, targets: Sequence[Target], grid: Grid, *, curves: bool) -> dict[Target, Timeline]:
    """Each figure now has a grid of its own, so only a given step counts."""
    steps = np.diff(grid.moments)
    step = float(steps[0]) if grid.moments[0] == 0 else None
    options = Options(time=True, time_step=step, gates=tuple(key for part, key in targets if part == "gates"))
    result = calculate(trial.study, options, simulate=trial.values.simulator.simulate)
    found = {target: line for target in targets if (line := getattr(result, target[0])[target[1]].time)}
    return found if curves else {key: line.model_copy(update={"curve": None}) for key, line in found.items()}


def revise_cases(low: Array, generic: Array, high: Array, weights: Array, shares: Array) -> Array:
    return np.asarray(
        Ladder(low, generic, high).revise(list(weights.T), [list(one.T) for one in shares.swapaxes(0, 1)])
    )


def pair_of(values: Iterable[float]) -> dict[str, float | None]:
    return dict(zip(CASES, map(known, values), strict=True))


def unwanted_weights(study: Study, scenario: Scenario) -> list[tuple[int, float]]:
    ends = enumerate(path.outcome for path in study.paths_of(scenario))
    return [(place, 1.0 if end else math.nan) for place, end in ends if end is None or study.is_unwanted(end)]


def unwanted_total(study: Study, scenario: Scenario, by_path: Array) -> Array:
    weights = dict(unwanted_weights(study, scenario))
    return np.asarray(by_path[:, list(weights)] @ list(weights.values()))


def scenario_result(
    study: Study, scenario: Scenario, structure: Structure, roots: Array, initiator: Pair
) -> ScenarioResult:
    headline = Headline(Model(study, Solver(structure, build_diagram(structure.logic))))
    headline.figures = replace(headline.figures, roots=roots)
    column = headline.model.started[structure.paths[scenario.id][0]]
    headline.figures.inputs.means[:, column] = np.array([initiator.generic, initiator.revised], float)
    return headline.scenario(scenario)


def outcome_result(outcome: Outcome, scenarios: Mapping[str, ScenarioResult]) -> OutcomeResult:
    """Without the study nothing is known of a dependence, so `calculate` is the better judge."""
    parts = [found.outcomes[outcome.id] for found in scenarios.values() if outcome.id in found.outcomes]
    totals = pair_of(
        np.array([[one.generic, one.revised] for one in parts] or [[None, None]], float).sum(axis=0)
    )
    tolerable, is_open = outcome.tolerable_frequency, any(one.incomplete or one.interval for one in parts)
    verdicts = {
        case: None
        if total is None or not tolerable
        else is_above(total, tolerable) or (None if is_open else False)
        for case, total in totals.items()
    }
    return OutcomeResult.model_validate(
        totals | {"tolerable_frequency": tolerable, "exceeded": Verdicts(**verdicts)}
    )


def nets_held_fixed(study: Study) -> list[str]:
    return [net.id for net in study.nets if any(isinstance(one, Event) for one in lenders_of(study, net))]
