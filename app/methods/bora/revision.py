"""Revision of a generic value by its risk influencing factors (RIFs).

Aven, Sklet and Vinnem, Journal of Hazardous Materials A137 (2006): `revised = generic × Σ wᵢ Qᵢ`.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

LETTERS = ("A", "B", "C", "D", "E", "F")
DEFAULT_LIMIT_FACTOR = 10.0

# A panel's share for each letter, A to F. One expert's letter has all of it.
Shares = Sequence[Any]


def lesser(one: Any, other: Any) -> Any:
    """Of numbers or arrays; NaN stays NaN. NumPy's own is slow on plain numbers."""
    if type(one) is float and type(other) is float:
        return other if other < one else one
    return np.minimum(one, other)


def greater(one: Any, other: Any) -> Any:
    return -lesser(-one, -other)


@dataclass(frozen=True, slots=True)
class Ladder:
    """What an event's value would be with every factor at one letter: `low` at A, `high` at F.

    Any of its numbers, weights and shares may be an array of cases.
    """

    low: Any
    generic: Any
    high: Any

    @classmethod
    def from_factor(cls, generic: Any, factor: float, *, ceiling: float = math.inf) -> "Ladder":
        return cls(generic / factor, generic, lesser(generic * factor, ceiling))

    @property
    def rungs(self) -> tuple[Any, ...]:
        """Straight lines from A to C and from C to F."""
        low, generic, high = self.low, self.generic, self.high
        step = (high - generic) / 3
        return (low, (low + generic) / 2, generic, generic + step, generic + 2 * step, high)

    def value(self, shares: Shares) -> Any:
        """`generic × Q`. Q is not linear in the letters, so a panel gets the mean of Q."""
        return self._mean(self.rungs, shares)

    def revise(self, weights: Sequence[Any], scores: Sequence[Shares]) -> Any:
        rungs = self.rungs
        return (
            self._mean([self._mean(rungs, shares) for shares in scores], weights) if weights else self.generic
        )

    def _mean(self, values: Sequence[Any], weights: Sequence[Any]) -> Any:
        total, mean = sum(weights), 0.0
        for value, weight in zip(values, weights, strict=True):
            if type(weight) is not float or weight:
                mean = mean + value * (weight / total)
        # Rounding must not carry a probability past its limit of 1.
        return lesser(greater(mean, self.low), self.high)
