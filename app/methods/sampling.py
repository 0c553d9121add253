"""Seeded draws for uncertainty analysis."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Sampling = Literal["latin_hypercube", "monte_carlo"]

_Z95 = 1.6448536269514722


@dataclass(frozen=True)
class Draws:
    """One batch of samples."""

    seed: int
    batch: int
    count: int
    sampling: Sampling

    def stream(self, name: str) -> Iterator[Array]:
        """Arrays strictly between 0 and 1, the same for the same name.

        A Latin hypercube puts one of each array's numbers in each of `count` equal strata.
        """
        digest = int.from_bytes(hashlib.blake2b(name.encode(), digest_size=12).digest())
        random = np.random.default_rng([self.seed, self.batch, digest])
        while True:
            drawn = random.random(self.count)
            if self.sampling == "latin_hypercube":
                drawn += random.permutation(self.count)
                drawn /= self.count
            yield drawn.clip(1e-16, 1 - 1e-16, out=drawn)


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
