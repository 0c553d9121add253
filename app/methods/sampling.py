"""Seeded draws for uncertainty analysis."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Sampling = Literal["latin_hypercube", "monte_carlo"]

_Z95 = 1.6448536269514722


def uniforms(random: np.random.Generator, count: int, sampling: Sampling) -> Array:
    """Strictly between 0 and 1. A Latin hypercube puts one in each of `count` equal strata."""
    drawn = random.random(count)
    if sampling == "latin_hypercube":
        drawn = (random.permutation(count) + drawn) / count
    return np.clip(drawn, 1e-16, 1 - 1e-16)


def choose(shares: Sequence[float], uniform: Array) -> NDArray[np.intp]:
    ends = np.cumsum(shares)
    return np.searchsorted(ends[:-1] / ends[-1], uniform, side="right")


def through_quantiles(p5: float, p50: float, p95: float, uniform: Array) -> Array:
    """A lognormal law on each side of the median; a normal one, cut at zero, where a quantile is zero."""
    from scipy.special import ndtri

    reach = ndtri(uniform) / _Z95
    end = np.where(reach < 0, p5, p95)
    straight = np.maximum(p50 + (end - p50) * np.abs(reach), 0)
    with np.errstate(over="ignore"):
        drawn: Array = np.where(end > 0, p50 * (end / p50) ** np.abs(reach), straight) if p50 else straight
    return drawn
