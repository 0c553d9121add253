"""Probability laws, in the notation of the study file."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Family:
    parameters: tuple[str, ...]
    condition: str
    admits: Callable[..., bool]


FAMILIES = {
    "drc": Family(("d",), "d ≥ 0", lambda d: d >= 0),
    "exp": Family(("rate",), "rate > 0", lambda rate: rate > 0),
    "unif": Family(("min", "max"), "min ≤ max", lambda low, high: low <= high),
    "nlog": Family(("mean", "error_factor"), "mean > 0, error_factor ≥ 1", lambda m, q: m > 0 and q >= 1),
    "weibull": Family(("scale", "shape"), "scale > 0, shape > 0", lambda a, b: a > 0 and b > 0),
    "norm": Family(("mean", "sd"), "sd ≥ 0", lambda _mean, sd: sd >= 0),
    "tri": Family(("min", "mode", "max"), "min ≤ mode ≤ max", lambda a, b, c: a <= b <= c),
    "beta": Family(("a", "b"), "a > 0, b > 0", lambda a, b: a > 0 and b > 0),
    "gamma": Family(("shape", "scale"), "shape > 0, scale > 0", lambda a, b: a > 0 and b > 0),
}


@dataclass(frozen=True, slots=True)
class Law:
    family: str
    parameters: tuple[float, ...]
