"""How the intervals of what simulation estimates travel to the figures that rest on it."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from app.calculation.cases import Array, Cases
from app.calculation.evaluator import Figures, evaluate
from app.calculation.model.model import Model, Term
from app.calculation.nets.simulated import Estimated

_ROUNDING = 1e-12


class Intervals:
    """For one case."""

    def __init__(self, model: Model, case: Cases) -> None:
        self._model, self._case = model, case
        given = model.values.under(case)
        ends: dict[tuple[str, Estimated], tuple[float, float, float]] = {}
        for net, found in given.nets.items():
            own = found.in_case(is_generic=case.is_generic)
            for key, (low, high) in own.limits(given.net_parameters[net]).items():
                if low < high and (
                    isinstance(key, int) or any(key == one for one, _value in found.uses.lent)
                ):
                    ends[net, key] = low, np.ravel(given.estimates[net][key])[0], high
        self._keys = list(ends)
        self._low, self._mean, self._high = np.array(list(ends.values())).reshape(-1, 3).T
        # A table's chances come from histories of their own, so their errors are independent.
        sources = [(net, None if isinstance(key, int) else key) for net, key in ends]
        self._sources = np.array(
            [[one == other for one in sources] for other in dict.fromkeys(sources)], float
        )

    def of(self, terms: Sequence[Term]) -> tuple[float, float] | None:
        if (span := _span(values := self.corners.sum(terms))) is None:
            return None
        low, high = span
        if len(self._sources) < len(self._keys):
            value = float(values[-1])
            moves = self._swung.sum(terms).reshape(2, -1) - value
            falls, rises = np.maximum(-moves, 0).max(axis=0), np.maximum(moves, 0).max(axis=0)
            fall, rise = (float(np.sqrt(self._sources @ side**2).sum()) for side in (falls, rises))
            # What several add only together is kept in full.
            low, high = max(low, value - fall), min(high, value + rise + max(high - value - rises.sum(), 0))
        return _widened(low, float(high))

    def of_event(self, event: str) -> tuple[float, float] | None:
        span = _span(self.corners.inputs.mean(event, self._model.columns[event]))
        return span and _widened(*span)

    def _at(self, values: Array) -> Figures:
        cases = self._case.repeated(0, len(values))
        for key, column in zip(self._keys, values.T, strict=True):
            cases.set_estimate(*key, column)
        return evaluate(self._model, cases)

    @cached_property
    def _swung(self) -> Figures:
        """Each alone at its upper limit, then each alone at its lower one."""
        alone = np.eye(len(self._keys), dtype=bool)
        return self._at(np.vstack([np.where(alone, end, self._mean) for end in (self._high, self._low)]))

    @cached_property
    def corners(self) -> Figures:
        """All at their limits, in each way that makes some figure extreme; then all at their means."""
        rising = {(True,) * len(self._keys)}
        if len(self._keys) > 1:
            outcomes = [self._swung.of(target) for target in self._model.targets() if target[0] == "outcomes"]
            at_high, at_low = np.split(np.column_stack([self._swung.roots, *outcomes]), 2)
            # Where one makes no difference by itself, it is the likelier failure that may, with another.
            nets = self._model.values.nets
            is_failure = np.array([[(key, False) not in nets[net].uses.lent] for net, key in self._keys])
            rising |= set(map(tuple, np.where(at_high == at_low, is_failure, at_high > at_low).T.tolist()))
        ways = np.array(sorted(rising), bool).reshape(len(rising), len(self._keys))
        ends = [
            np.where(ways, self._high, self._low),
            np.where(ways, self._low, self._high),
            self._mean[None],
        ]
        return self._at(np.vstack(ends))


def _span(values: Array) -> tuple[float, float] | None:
    return None if np.isnan(values).any() else (float(np.min(values)), float(np.max(values)))


def _widened(low: float, high: float) -> tuple[float, float]:
    """So that the interval of a figure that is certain holds it, however it is rounded."""
    return low * (1 - _ROUNDING), max(high, min(high * (1 + _ROUNDING), 1.0 if high <= 1 else math.inf))
