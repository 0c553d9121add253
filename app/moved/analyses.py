"""The analyses with the arguments that they had in version 0.1.0."""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from app.calculation.analyses import add_analyses, importance, measures, uncertainty
from app.calculation.headline import Headline
from app.calculation.model.dependences import Dependences
from app.calculation.model.model import Model, Target
from app.calculation.model.quantities import Values
from app.calculation.model.solver import solver_for
from app.calculation.nets import problems
from app.calculation.nets.joints import joints_of
from app.calculation.nets.simulator import Simulator
from app.calculation.options import Options
from app.calculation.result import CASES, NetFigures, Problem, Result
from app.calculation.result.findings import Case, Comparison, FactorSwing, Uncertainty
from app.document.study import Study
from app.moved.trials import Evaluation


def analyse(
    trial: Model,
    points: Mapping[Case, Evaluation],
    result: Result,
    options: Options,
    progress: Callable[[float], None],
) -> Iterator[Problem]:
    headline = Headline(trial, options.gates)
    for case, own in zip(CASES, headline.figures.roots, strict=True):
        if case in points and not np.allclose(points[case].roots, own, rtol=1e-6, atol=0, equal_nan=True):
            raise ValueError("the points must be the study's own: put the changes in a copy of the study")
    return add_analyses(headline, result, options, progress)


def compare(
    study: Study,
    result: Result,
    point_nets: Mapping[str, NetFigures],
    calculate: Callable[[Study], Result],
    simulator: Simulator,
) -> Iterator[Problem]:
    def comparison_of(one: Study, found: Result) -> Comparison:
        return measures.comparison_of(Headline(Model.of(one, simulator)), found)

    def changed(other: Study) -> tuple[Comparison, list[Problem]]:
        return comparison_of(other, found := calculate(other)), found.problems

    baseline = comparison_of(study, result)
    baseline.nets = dict(point_nets)
    return measures.compare(study, result, baseline, changed, simulator)


class Dissection(importance.Dissection):
    def __init__(self, trial: Model, points: Mapping[Case, Evaluation]) -> None:
        super().__init__(trial)
        self._figures.update({case: point.figures for case, point in points.items()})


def factor_swings(trial: Model, targets: Sequence[Target]) -> dict[Target, dict[str, FactorSwing]]:
    return importance.factor_swings(trial, targets)


def sample(
    trial: Model, targets: Sequence[Target], options: Options, progress: Callable[[float], None]
) -> tuple[dict[Case, dict[Target, Uncertainty | None]], Values]:
    sampled, figures = uncertainty.sample(trial, targets, options, progress)
    return sampled, figures.inputs.given


def net_problems(study: Study, values: Values, result: Result) -> Iterator[Problem]:
    model = Model(study, solver_for(study, joints=joints_of(study, values.nets)), values)
    yield from problems.net_problems(model, result)
    yield from problems.dependence_problems(model, Dependences(model))
