"""The average over time of the roots that rest on tested parts."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from app.calculation.cases import Array, Cases
from app.calculation.inputs import Inputs, inputs_of
from app.calculation.model.model import Model, Term, bits_of
from app.document.sources import Quantity
from app.methods.bora.courses import Course, joint_cycle, value_at
from app.methods.bora.cycles import MOST_MOMENTS, Cycle
from app.methods.faulttree.diagram import Diagram

# Decision nodes × moments: about a second for each case. A tested part costs as much as so many nodes.
MOST_WORK = 500_000_000
_NODES_FOR_A_PART = 20
_FEWEST_MOMENTS = 16
_NUMBERS_AT_ONCE = 2_000_000

# From the variables (rows, columns) to the roots (rows, roots).
Solve = Callable[[Array], Array]


@dataclass(frozen=True)
class Sweep:
    """The moments at which some variables are followed. Those that are not in `along` keep their means."""

    cycle: Cycle
    means: Array  # (cases, columns)
    along: Mapping[int, Quantity]  # by position among the columns
    initiator: Quantity = None

    def tables(self) -> Iterator[tuple[Cycle, Array]]:
        """Stretches of the cycle, each with the variables (moments, cases, columns)."""
        cases, columns = self.means.shape
        for stretch in self.cycle.stretches(max(1, _NUMBERS_AT_ONCE // (cases * (columns + 1)))):
            # Each variable's values lie side by side, as they are written here and read by the diagram.
            table = np.empty((columns, len(stretch), cases)).transpose(1, 2, 0)
            table[:] = self.means
            for place, quantity in self.along.items():
                table[:, :, place] = value_at(quantity, stretch)
            if self.initiator is not None:
                # A moment counts for more when demands are more frequent.
                mean = self.initiator.mean
                weights = stretch.weights * self.initiator.curve(stretch) / np.where(mean == 0, 1, mean)
                stretch = Cycle(weights, stretch.hours)
            yield stretch, table

    def average(self, solve: Solve) -> Array:
        shares = []
        for stretch, table in self.tables():
            moments, cases, columns = table.shape
            solved = solve(table.reshape(moments * cases, columns))
            shares.append(stretch.share_of(solved.reshape(moments, cases, -1)))
        return np.minimum(sum(shares), 1.0)


def sweep_of(
    inputs: Inputs, columns: Sequence[int], initiator: int | None, most: int, *, without: Iterable[int] = ()
) -> Sweep | None:
    """None if it would take more than `most` moments. The variables in `without` are not followed."""
    left_out = set(without)
    places = [place for place, one in enumerate(columns) if one in inputs.courses and one not in left_out]
    courses = [inputs.courses[columns[place]] for place in places]
    demands = [inputs.courses[initiator]] if initiator in inputs.courses else []
    if (found := joint_cycle(courses + demands, most)) is None:
        return None
    cycle, followed = found
    along = {
        place: course if is_followed else course.mean
        for place, course, is_followed in zip(places, courses, followed, strict=False)
    }
    return Sweep(
        cycle, inputs.means[:, list(columns)], along, demands[0] if demands and followed[-1] else None
    )


@dataclass(frozen=True)
class Averaged:
    """Roots that are averaged together, over a diagram of their own."""

    roots: list[int]
    diagram: Diagram
    columns: list[int]
    # The variable of their scenarios' initiating event, if that follows tests too.
    initiator: int | None

    @classmethod
    def of(cls, model: Model, roots: list[int], initiator: int | None) -> "Averaged":
        assert model.solver.diagram is not None
        diagram, columns = model.solver.diagram.part(roots)
        return cls(roots, diagram, columns.tolist(), initiator)

    def cost(self, inputs: Inputs) -> int:
        """Of one moment of one case, in decision nodes."""
        return 1 + self.diagram.size + _NODES_FOR_A_PART * len(inputs.courses.keys() & set(self.columns))

    def most_moments(self, inputs: Inputs) -> int:
        return max(_FEWEST_MOMENTS, min(MOST_MOMENTS, MOST_WORK // self.cost(inputs)))

    def sweep(self, inputs: Inputs) -> Sweep | None:
        return sweep_of(inputs, self.columns, self.initiator, self.most_moments(inputs))

    def average(self, inputs: Inputs, *, is_rough: bool) -> Array | float:
        if (sweep := self.sweep(inputs)) is None:
            return np.nan
        if is_rough and len(inputs.means) * len(sweep.cycle) * self.cost(inputs) > MOST_WORK:
            sweep = Sweep(sweep.cycle.thinned, sweep.means, sweep.along, sweep.initiator)
        return sweep.average(self.diagram.probabilities)


class Averages:
    """Which of a model's roots are averaged. Each follows the tests of its own parts, and no others."""

    def __init__(self, model: Model) -> None:
        self.together: list[Averaged] = []
        self.too_costly: list[Averaged] = []
        if not model.tested or model.solver.diagram is None:
            return
        inputs = inputs_of(model, Cases(1))
        for (_rhythms, initiator), roots in _by_rhythms(model, inputs.courses).items():
            if (whole := Averaged.of(model, roots, initiator)).sweep(inputs):
                self.together.append(whole)
                continue
            for root in roots:
                alone = Averaged.of(model, [root], initiator)
                (self.together if alone.sweep(inputs) else self.too_costly).append(alone)

    @cached_property
    def roots(self) -> dict[int, Averaged]:
        return {root: part for part in (*self.together, *self.too_costly) for root in part.roots}


_known: WeakKeyDictionary[Model, Averages] = WeakKeyDictionary()


def averages_of(model: Model) -> Averages:
    if model not in _known:
        _known[model] = Averages(model)
    return _known[model]


def _by_rhythms(model: Model, courses: Mapping[int, Course]) -> dict[tuple[int, int | None], list[int]]:
    masks: defaultdict[object, int] = defaultdict(int)
    for column, course in courses.items():
        masks[frozenset(schedule.rhythms for schedule in course.moving), course.is_rough] |= 1 << column
    tested = sum(masks.values())
    found = defaultdict(list)
    for root in sorted(set(range(len(model.structure.logic.roots))) - model.solver.unsolved):
        support = model.support([Term(root)]) & tested
        # A figure is linear in each part, so one alone enters as its mean.
        if support & (support - 1):
            rhythms = sum(1 << place for place, mask in enumerate(masks.values()) if mask & support)
            initiator = next(bits_of(support >> model.structure.logic.events), None)
            found[rhythms, None if initiator is None else initiator + model.structure.logic.events].append(
                root
            )
    return found
