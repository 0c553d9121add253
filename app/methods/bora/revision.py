"""Revision of a generic value by its risk influencing factors (RIFs).

Aven, Sklet and Vinnem, Journal of Hazardous Materials A137 (2006): `revised = generic × Σ wᵢ Qᵢ`.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

LETTERS = ("A", "B", "C", "D", "E", "F")
DEFAULT_LIMIT_FACTOR = 10.0

# A panel's share for each letter, A to F. One expert's letter has all of it.
Shares = Sequence[float]
Array = NDArray[np.float64]

# How much of the low limit, the generic value and the high limit each letter is made of.
_RUNGS = np.array([(1, 0, 0), (1 / 2, 1 / 2, 0), (0, 1, 0), (0, 2 / 3, 1 / 3), (0, 1 / 3, 2 / 3), (0, 0, 1)])


@dataclass(frozen=True, slots=True)
class Ladder:
    """What an event's value would be with every factor at one letter: `low` at A, `high` at F."""

    low: float
    generic: float
    high: float

    @classmethod
    def from_factor(cls, generic: float, factor: float, *, ceiling: float = math.inf) -> "Ladder":
        return cls(generic / factor, generic, min(generic * factor, ceiling))

    @property
    def rungs(self) -> tuple[float, ...]:
        """Straight lines from A to C and from C to F."""
        low, generic, high = self.low, self.generic, self.high
        step = (high - generic) / 3
        return (low, (low + generic) / 2, generic, generic + step, generic + 2 * step, high)

    def value(self, shares: Shares) -> float:
        """`generic × Q`. Q is not linear in the letters, so a panel gets the mean of Q."""
        return self._mean(self.rungs, shares)

    def revise(self, weights: Sequence[float], scores: Sequence[Shares]) -> float:
        return self._mean([self.value(shares) for shares in scores], weights) if weights else self.generic

    def _mean(self, values: Sequence[float], weights: Sequence[float]) -> float:
        total = math.fsum(weights)
        mean = math.fsum(value * (weight / total) for value, weight in zip(values, weights, strict=True))
        # Rounding must not carry a probability past its limit of 1.
        return min(max(mean, self.low), self.high)


def revise_cases(low: Array, generic: Array, high: Array, weights: Array, shares: Array) -> Array:
    """`Ladder.revise` for many cases at once: `weights` is (cases, RIFs), `shares` (cases, RIFs, 6)."""
    scaled = weights / weights.sum(axis=1, keepdims=True) / shares.sum(axis=2)
    parts = np.einsum("cr,crl->cl", scaled, shares) @ _RUNGS
    revised: Array = np.clip(parts[:, 0] * low + parts[:, 1] * generic + parts[:, 2] * high, low, high)
    return revised
