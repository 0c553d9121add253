"""Probability laws, in the notation of the study file."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

# An error factor is the 95% quantile over the median. The method rounds the normal quantile so.
_NORMAL_95 = 1.645


@dataclass(frozen=True, slots=True)
class Family:
    """The functions take the parameters as numbers or arrays; `quantile` takes the uniforms first."""

    parameters: tuple[str, ...]
    condition: str
    admits: Callable[..., Any]
    mean: Callable[..., Any]
    quantile: Callable[..., Any]


def special() -> Any:
    """SciPy's special functions, which take a tenth of a second to import."""
    import scipy.special

    return scipy.special


def lognormal_quantile(u: Array, mean: Array, sigma: Array) -> Any:
    return mean * np.exp(np.where(sigma == 0, 0, sigma * special().ndtri(u)) - sigma**2 / 2)


def _triangular_quantile(u: Array, low: Array, mode: Array, high: Array) -> Any:
    width = high - low
    rising = low + np.sqrt(u * width * (mode - low))
    falling = high - np.sqrt((1 - u) * width * (high - mode))
    return np.where(u * width < mode - low, rising, falling)


FAMILIES = {
    "drc": Family(("d",), "d ≥ 0", lambda d: d >= 0, lambda d: d, lambda u, d: d + 0 * u),
    "exp": Family(
        ("rate",),
        "rate > 0",
        lambda rate: rate > 0,
        lambda rate: 1 / rate,
        lambda u, rate: -np.log1p(-u) / rate,
    ),
    "unif": Family(
        ("min", "max"),
        "min ≤ max",
        lambda low, high: low <= high,
        lambda low, high: (low + high) / 2,
        lambda u, low, high: low + u * (high - low),
    ),
    "nlog": Family(
        ("mean", "error_factor"),
        "mean > 0, error_factor ≥ 1",
        lambda mean, factor: (mean > 0) & (factor >= 1),
        lambda mean, _factor: mean,
        lambda u, mean, factor: lognormal_quantile(u, mean, np.log(factor) / _NORMAL_95),
    ),
    "weibull": Family(
        ("scale", "shape"),
        "scale > 0, shape > 0",
        lambda scale, shape: (scale > 0) & (shape > 0),
        lambda scale, shape: scale * special().gamma(1 + 1 / shape),
        lambda u, scale, shape: scale * (-np.log1p(-u)) ** (1 / shape),
    ),
    "norm": Family(
        ("mean", "sd"),
        "sd ≥ 0",
        lambda _mean, sd: sd >= 0,
        lambda mean, _sd: mean,
        lambda u, mean, sd: mean + np.where(sd == 0, 0, sd * special().ndtri(u)),
    ),
    "tri": Family(
        ("min", "mode", "max"),
        "min ≤ mode ≤ max",
        lambda low, mode, high: (low <= mode) & (mode <= high),
        lambda low, mode, high: (low + mode + high) / 3,
        _triangular_quantile,
    ),
    "beta": Family(
        ("a", "b"),
        "a > 0, b > 0",
        lambda a, b: (a > 0) & (b > 0),
        lambda a, b: a / (a + b),
        lambda u, a, b: special().betaincinv(a, b, u),
    ),
    "gamma": Family(
        ("shape", "scale"),
        "shape > 0, scale > 0",
        lambda shape, scale: (shape > 0) & (scale > 0),
        lambda shape, scale: shape * scale,
        lambda u, shape, scale: scale * special().gammaincinv(shape, u),
    ),
}


@dataclass(frozen=True, slots=True)
class Law:
    family: str
    parameters: tuple[float, ...]

    @property
    def mean(self) -> float:
        return float(FAMILIES[self.family].mean(*self.parameters))

    def quantile(self, u: ArrayLike) -> Array:
        """The values below which the shares `u` of the law lie: uniforms become draws."""
        with np.errstate(all="ignore"):
            values = FAMILIES[self.family].quantile(np.asarray(u, dtype=float), *self.parameters)
        return np.asarray(values, dtype=float)
