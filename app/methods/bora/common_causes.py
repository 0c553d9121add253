"""Common-cause models: how a component's failures divide among the sets of its group that fail together.

Mosleh, Rasmuson and Marshall, NUREG/CR-5485 (1998). Factors may be numbers or arrays of samples.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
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


def divide(
    totals: Mapping[T, Any],
    sets: Sequence[tuple[T, ...]],
    shares: Mapping[int, Any],
    unrevealed: Callable[[tuple[T, ...]], Sequence[Any]] | None = None,
    detected: tuple[Any, Mapping[T, Any]] | None = None,
) -> tuple[list[Any], list[Any]]:
    """The probabilities of each member's failure alone, and of each set's common failure.

    Each member keeps its total, so a common failure is lowered until no member's remainder is negative.
    `unrevealed` gives the totals of a set's members as they would be if a test of one were a test of all.
    `detected` is a share of its own for what is revealed at once, and how much that is of each total.
    """

    def common_to(members: tuple[T, ...]) -> Any:
        own = unrevealed(members) if unrevealed else [totals[member] for member in members]
        if detected is None:
            return shares[len(members)] * representative(own)
        seen = [detected[1][member] for member in members]
        hidden = [np.maximum(total - part, 0) for total, part in zip(own, seen, strict=True)]
        return shares[len(members)] * representative(hidden) + detected[0] * representative(seen)

    asked = {members: common_to(members) for members in sets}

    def share_of(member: T, common: Mapping[tuple[T, ...], Any]) -> Any:
        return sum(value for members, value in common.items() if member in members)

    room = {}
    for member, total in totals.items():
        with np.errstate(all="ignore"):
            room[member] = np.where((owed := share_of(member, asked)) > total, np.divide(total, owed), 1.0)
    common = {
        members: asked[members] * reduce(np.minimum, (room[one] for one in members)) for members in sets
    }
    alone = [np.maximum(total - share_of(member, common), 0) for member, total in totals.items()]
    return alone, list(common.values())
