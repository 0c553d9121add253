"""Bounds on the figures that are too costly to calculate: a tree too large, or a cycle of tests too long."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from app.calculation.averaging import averages_of, sweep_of
from app.calculation.cases import Array
from app.calculation.evaluator import Figures
from app.calculation.inputs import Inputs
from app.calculation.model.solver import Progress
from app.methods.faulttree.bounds import bounds
from app.methods.faulttree.diagram import coherent_roots

# Each is one more case for the bounds of a tree that is too large.
_MOMENTS_WITH_NO_DIAGRAM = 16

# From the variables (rows, columns) to the roots' lower bounds, with their upper bounds beside them.
_SolveBoth = Callable[[Array], Array]


def enclose(figures: Figures, progress: Progress | None = None) -> tuple[Figures, Figures] | None:
    """The figures with the lower, and with the upper bounds. None if all could be calculated."""
    model, inputs = figures.model, figures.inputs
    lower, upper, logic = figures.roots.copy(), figures.roots.copy(), model.structure.logic
    if model.solver.diagram is None:
        parts = [(list(range(len(logic.roots))), coherent_roots(logic))]
        lower, upper = _between(
            inputs,
            range(logic.events),
            lambda table: np.hstack(bounds(logic, table, progress=progress)),
            parts[0][1],
            _MOMENTS_WITH_NO_DIAGRAM,
        )
    elif costly := averages_of(model).too_costly:
        parts = [(part.roots, part.diagram.coherent) for part in costly]
        for part in costly:
            lower[:, part.roots], upper[:, part.roots] = _between(
                inputs,
                part.columns,
                lambda table, diagram=part.diagram: np.tile(diagram.probabilities(table), 2),  # type: ignore[misc]
                part.diagram.coherent,
                part.most_moments(inputs),
            )
    else:
        return None
    for root in (root for roots, _coherent in parts for root in roots if root in model.started):
        if demands := inputs.courses.get(model.started[root]):
            lower[:, root] *= 0
            upper[:, root] *= demands.peak / np.where(demands.mean == 0, 1, demands.mean)
    return replace(figures, roots=lower), replace(figures, roots=np.minimum(upper, 1.0))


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
