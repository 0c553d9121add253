"""Bounds on the figures that are too costly to calculate: a tree too large, or a cycle of tests too long."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from app.calculation.averaging import averages_of, sweep_of
from app.calculation.cases import Array
from app.calculation.evaluator import Figures
from app.calculation.inputs import Inputs
from app.calculation.model.model import Term, bits_of
from app.calculation.model.solver import SLIGHT_NODE_BUDGET, Progress
from app.methods.faulttree.bounds import bounds
from app.methods.faulttree.diagram import NODE_BUDGET, Diagram, coherent_roots
from app.methods.faulttree.logic import Logic

# Each is one more case for the bounds of a tree that is too large.
_MOMENTS_WITH_NO_DIAGRAM = 16

# From the variables (rows, columns) to the roots' lower bounds, with their upper bounds beside them.
_SolveBoth = Callable[[Array], Array]


def enclose(figures: Figures, progress: Progress | None = None) -> tuple[Figures, Figures] | None:
    """The figures with the lower, and with the upper bounds. None if all could be calculated."""
    model, inputs = figures.model, figures.inputs
    lower, upper, solver = figures.roots.copy(), figures.roots.copy(), model.solver
    costly: list[int] = []
    for roots, budget in (
        (solver.unsolved - solver.slight, NODE_BUDGET),
        (solver.unsolved & solver.slight, SLIGHT_NODE_BUDGET),
    ):
        if own := sorted(roots):
            logic = model.structure.logic
            logic = replace(logic, roots=tuple(logic.roots[root] for root in own))
            solve = partial(_bounded, logic, budget, progress)
            columns = range(logic.events)
            under = set(bits_of(model.support(map(Term, own))))
            followed = replace(
                inputs, courses={key: inputs.courses[key] for key in under & inputs.courses.keys()}
            )
            lower[:, own], upper[:, own] = _between(
                followed, columns, solve, coherent_roots(logic), _MOMENTS_WITH_NO_DIAGRAM
            )
            costly += own
    for part in averages_of(model).too_costly:
        lower[:, part.roots], upper[:, part.roots] = _between(
            inputs,
            part.columns,
            partial(_twice, part.diagram),
            part.diagram.coherent,
            part.most_moments(inputs),
        )
        costly += part.roots
    if not costly:
        return None
    for root in model.started.keys() & costly:
        if demands := inputs.courses.get(model.started[root]):
            lower[:, root] *= 0
            upper[:, root] *= demands.peak / np.where(demands.mean == 0, 1, demands.mean)
    return replace(figures, roots=lower), replace(figures, roots=np.minimum(upper, 1.0))


def _bounded(logic: Logic, budget: int, progress: Progress | None, table: Array) -> Array:
    return np.hstack(bounds(logic, table, node_budget=budget, progress=progress))


def _twice(diagram: Diagram, table: Array) -> Array:
    return np.tile(diagram.probabilities(table), 2)


def _between(
    inputs: Inputs, columns: Sequence[int], solve: _SolveBoth, coherent: Sequence[bool], most: int
) -> tuple[Array, Array]:
    """As many rhythms as can be are followed. The parts on the others lie between nothing and their peak."""
    rhythms = {
        column: frozenset(schedule.rhythms for schedule in inputs.courses[column].moving)
        for column in columns
        if column in inputs.courses
    }
    left = set(rhythms)
    for rhythm, _count in Counter(rhythms.values()).most_common():
        fewer = {column for column in left if rhythms[column] != rhythm}
        if sweep_of(inputs, columns, None, most, without=fewer):
            left = fewer
    sweep = sweep_of(inputs, columns, None, most, without=left)
    assert sweep is not None
    peaks = {place: inputs.courses[column].peak for place, column in enumerate(columns) if column in left}
    ends = [{place: 0 * peak for place, peak in peaks.items()}, peaks] if left else [{}]
    found = [np.hsplit(replace(sweep, along={**sweep.along, **end}).average(solve), 2) for end in ends]
    # A path on which something must work is less likely at the peaks, but by no more than this.
    working = np.prod([np.broadcast_to(1 - peak, len(inputs.means)) for peak in peaks.values()], axis=0)
    slack = np.where(coherent, 1.0, np.reshape(working, (-1, 1)))
    with np.errstate(all="ignore"):
        return found[0][0] * slack, np.where(slack == 0, 1.0, found[-1][1] / slack)
