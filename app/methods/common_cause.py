"""Common-cause models: how a component's failures divide among the sets of its group that fail together.

Mosleh, Rasmuson and Marshall, NUREG/CR-5485 (1998). Factors may be numbers or arrays of samples.
"""

from collections.abc import Sequence
from itertools import combinations
from math import comb
from typing import Any, Literal, TypeVar

import numpy as np

Model = Literal["beta", "mgl", "alpha"]
T = TypeVar("T")


def failing_sets(model: Model, members: Sequence[T]) -> list[tuple[T, ...]]:
    """The sets of two or more members that one cause can fail."""
    sizes = [len(members)] if model == "beta" else range(2, len(members) + 1)
    return [chosen for size in sizes for chosen in combinations(members, size)]


def fractions(model: Model, size: int, factors: Sequence[Any], *, staggered: bool = False) -> dict[int, Any]:
    """By k: the probability that one given set of k members fails together, over a member's total."""
    if model == "beta":
        return {1: 1 - factors[0], size: factors[0]}
    if model == "mgl":
        shares, reaching = [], 1.0
        for onward in (*factors, 0.0):
            shares.append(reaching * (1 - onward))
            reaching = reaching * onward
    else:
        weighted = [alpha * (1 if staggered else k) for k, alpha in enumerate(factors, start=1)]
        with np.errstate(invalid="ignore"):
            shares = [np.divide(part, sum(weighted)) for part in weighted]
    return {k: share / comb(size - 1, k - 1) for k, share in enumerate(shares, start=1)}


def representative(totals: Sequence[Any]) -> Any:
    """For members whose probabilities differ: their geometric mean, as in the PDS method."""
    with np.errstate(divide="ignore"):
        return np.exp(sum(np.log(total) for total in totals) / len(totals))
