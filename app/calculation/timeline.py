"""A figure's curve over the mission, and the average of that."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from app.calculation.cases import Array, Cases
from app.calculation.evaluator import evaluate
from app.calculation.model.model import Model, Target
from app.calculation.model.timing import Tests, Timing
from app.calculation.result import CASES, known
from app.calculation.result.findings import Curve
from app.language.messages import Message
from app.language.numbers import format_typed
from app.methods.bora.cycles import families, length_of, pieces

MOST_MOMENTS = 400_000
TOO_MANY_MOMENTS = Message(
    "The curve would need more than {limit} points. Take a longer time step.", limit=MOST_MOMENTS
)
_MOST_CYCLES = 20
_NODES = 5
_NUMBERS_AT_ONCE = 10_000_000
_MOST_DRAWN = 800
# Lobatto's rule of four points within Kronrod's of seven (Gander and Gautschi, BIT 40, 2000).
# The ends are moved just inside, since a test may fall on them.
_PLACES = (
    1 + np.array([1e-9 - 1, -((2 / 3) ** 0.5), -(0.2**0.5), 0, 0.2**0.5, (2 / 3) ** 0.5, 1 - 1e-9])
) / 2
_KRONROD = np.array([77, 432, 625, 672, 625, 432, 77]) / 2940
_LOBATTO = np.array([1, 0, 5, 0, 5, 0, 1]) / 12
_TOLERANCE = 1e-7


@dataclass(frozen=True)
class TimeGrid:
    """It spans `horizon` hours from `start`, and its moments count from there."""

    start: float
    horizon: float
    moments: Array
    weights: Array  # they sum to 1
    # It stands for the cycle of the tests, and not for a mission.
    is_cycle: bool

    def leaves_out(self, tests: Tests, *, has_mission_time: bool) -> Message | None:
        if tests.interval > self.horizon:
            return Message(
                "Its test interval exceeds the {hours} h of the mission, "
                "so the mission's average is too low.",
                hours=format_typed(self.horizon),
            )
        if tests.first > tests.interval and (self.start or tests.first > self.horizon):
            return Message(
                "Averages do not cover the long wait for its first test, so they are too low until then. "
                "Set a mission time that covers it."
            )
        # With ten tests or more in the span, the first hardly matters.
        if not (has_mission_time or self.start) and 0 < tests.first < tests.interval > self.horizon / 10:
            return Message(
                "The mission's average spans one year from new, which understates a staggered test. "
                "Set the mission time."
            )
        return None


def grid_of(model: Model, timing: Timing, step: float | None) -> TimeGrid | None:
    """None if it would take too many moments."""
    start, horizon = 0.0, model.values.mission_time
    if is_cycle := model.study.mission_time is None and not timing.manners:
        intervals = [tests.interval for tests in timing.tests]
        first, *others = families(intervals)
        horizon = min(math.inf if others else length_of(first), _MOST_CYCLES * max(intervals))
        # Everything starts out new, so staggered tests repeat only once each has been made.
        staggered = [tests.first for tests in timing.tests if tests.first != tests.interval]
        start = math.ceil(max(staggered, default=0) / horizon) * horizon
    if step is not None:
        if horizon / step > MOST_MOMENTS:
            return None
        moments = np.append(np.arange(0, horizon * (1 - 1e-12), step), horizon)
        halves = np.diff(moments) / 2
        return TimeGrid(
            start, horizon, moments, (np.append(halves, 0) + np.append(0, halves)) / horizon, False
        )
    if (_NODES + 2) * sum(horizon / interval for _first, interval in _rhythms(timing)) > MOST_MOMENTS:
        return None
    cuts = _cuts_at_tests(timing, start, horizon)
    cuts.append(np.linspace(0, horizon, 257 if timing.manners else 17))
    if not is_cycle or not start:
        # A repair's transient, or a Weibull law's start, may be over in a thousandth of the mission.
        early = (
            horizon * 0.5 ** np.arange(8, 24)
            if timing.manners
            else [lag for one in timing.tests for lag in one.lags]
        )
        cuts += [onset + np.append(0, early) for onset in {0.0, *timing.onsets}]
    every = np.concatenate(cuts)
    return TimeGrid(start, horizon, *pieces(every[every <= horizon], _NODES, with_ends=True), is_cycle)


def _rhythms(timing: Timing) -> set[tuple[float, float]]:
    return {(tests.first + lag, tests.interval) for tests in timing.tests for lag in (0, *tests.lags)}


def _cuts_at_tests(timing: Timing, start: float, horizon: float) -> list[Array]:
    return [
        np.arange((first - start) % interval if start else min(first, horizon), horizon, interval)
        for first, interval in _rhythms(timing)
    ]


def _adaptive_average(curves_at: Callable[[Array], Array], cuts: Array, most: int) -> Array | None:
    """Of curves that have no tooth between the cuts. None if it takes more than `most` moments."""
    starts, lengths, span = cuts[:-1], np.diff(cuts), cuts[-1] - cuts[0]
    settled = 0.0
    while (most := most - len(starts) * len(_PLACES)) >= 0:
        moments = starts[:, None] + lengths[:, None] * _PLACES
        values = curves_at(moments.ravel()).reshape(-1, *moments.shape) * (lengths[:, None] / span)
        shares = values @ _KRONROD
        whole: Array = settled + shares.sum(axis=1)
        is_open = (abs(shares - values @ _LOBATTO) > _TOLERANCE * whole[:, None]).any(axis=0)
        if not is_open.any():
            return whole
        settled += shares[:, ~is_open].sum(axis=1)
        quarters = lengths[is_open] / 4
        starts, lengths = (
            (starts[is_open, None] + quarters[:, None] * np.arange(4)).ravel(),
            quarters.repeat(4),
        )
    return None


class Timelines:
    """For one case. Figures whose parts vary alike share a grid, and are worked out when one is asked for."""

    def __init__(
        self, model: Model, case: Cases, targets: Sequence[Target], step: float | None = None
    ) -> None:
        self._model, self._case = model, case
        self.timings = {target: timing for target in targets if (timing := model.timing(model.terms(target)))}
        self._alike: defaultdict[Timing, list[Target]] = defaultdict(list)
        for target, timing in self.timings.items():
            self._alike[timing].append(target)
        self.grids = {timing: grid_of(model, timing, step) for timing in self._alike}
        self._curves: dict[Timing, dict[Target, Array]] = {}
        self._settled: dict[Timing, dict[Target, float]] = {}

    def grid(self, target: Target) -> TimeGrid | None:
        return self.grids[self.timings[target]]

    def work(self, target: Target) -> float:
        """In decision nodes."""
        grid, diagram = self.grid(target), self._model.solver.diagram
        return math.inf if grid is None or diagram is None else diagram.size * len(grid.moments)

    def left_out(self, target: Target) -> Iterator[tuple[Tests, Message]]:
        grid, has_mission_time = self.grid(target), self._model.study.mission_time is not None
        for tests in self.timings[target].tests:
            if grid and (cause := grid.leaves_out(tests, has_mission_time=has_mission_time)):
                yield tests, cause

    def curve(self, target: Target) -> Array:
        if (timing := self.timings[target]) not in self._curves:
            grid = self.grids[timing]
            assert grid is not None
            curves = self._follow(timing, grid.start + grid.moments, from_new=True)
            self._curves[timing] = dict(zip(self._alike[timing], curves, strict=True))
        return self._curves[timing][target]

    def average(self, target: Target, *, from_new: bool = True) -> float:
        """Unless `from_new`, the tested parts are averaged over their cycle at each moment."""
        if (grid := self.grid(target)) is None:
            return math.nan
        if from_new:
            return float(self.curve(target) @ grid.weights)
        if (timing := self.timings[target]) not in self._settled:
            averages = self._settled_averages(timing, grid).tolist()
            self._settled[timing] = dict(zip(self._alike[timing], averages, strict=True))
        return self._settled[timing][target]

    def _settled_averages(self, timing: Timing, grid: TimeGrid) -> Array:
        """Each moment costs a whole cycle of tests, but that smooths the curve, so few are needed."""
        curves_at = partial(self._follow, timing, from_new=False)
        if not timing.is_free_form and not grid.start:
            teeth = _cuts_at_tests(timing, 0, grid.horizon) if "instant" in timing.manners else []
            cuts = np.unique(np.concatenate([np.linspace(0, grid.horizon, 5), list(timing.onsets), *teeth]))
            found = _adaptive_average(curves_at, cuts[cuts <= grid.horizon], len(grid.moments))
            if found is not None:
                return found
        counted = grid.weights > 0
        return curves_at(grid.start + grid.moments[counted]) @ grid.weights[counted]

    def _follow(self, timing: Timing, moments: Array, *, from_new: bool) -> Array:
        """As (targets, moments)."""
        model, targets = self._model, self._alike[timing]
        only = set(model.events_in(model.support(term for target in targets for term in model.terms(target))))
        groups = {model.group_of[event] for event in only if event in model.group_of}
        only.update(member for member, group in model.group_of.items() if group in groups)
        batch = max(200, _NUMBERS_AT_ONCE // (model.width + len(model.structure.logic.roots)))
        curves = np.empty((len(targets), len(moments)))
        for start in range(0, len(moments), batch):
            some = moments[start : start + batch]
            cases = self._case.repeated(0, len(some))
            cases.moments, cases.from_new = some, from_new
            figures = evaluate(model, cases, is_rough=True, only=only)
            curves[:, start : start + batch] = [figures.of(target) for target in targets]
        return curves


def drawn_curve(moments: Array, generic: Array, revised: Array) -> Curve:
    """Each stretch keeps its lowest and its highest point, so that no tooth is lost."""
    kept = np.arange(len(moments))
    if len(kept) > _MOST_DRAWN:
        stretches = np.array_split(kept, _MOST_DRAWN // 2)
        kept = np.unique([part[pick(revised[part])] for part in stretches for pick in (np.argmin, np.argmax)])
    values = ([known(value) for value in row[kept]] for row in (generic, revised))
    return Curve(times=moments[kept].tolist(), **dict(zip(CASES, values, strict=True)))
