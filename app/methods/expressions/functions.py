"""The functions and laws that an expression may call."""

from collections.abc import Callable, Container
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from app.methods.distributions import FAMILIES, Array, lognormal_quantile, special
from app.methods.expressions import reliability

_MANY = 100_000


@dataclass(frozen=True, slots=True)
class Function:
    form: str  # its arguments, as a message shows them
    counts: Container[int]
    apply: Callable[..., Any]


@dataclass(frozen=True, slots=True)
class Deviate:
    form: str
    counts: Container[int]
    admits: Callable[..., Any]
    mean: Callable[..., Any]
    quantile: Callable[..., Any]


def _taking(form: str, apply: Callable[..., Any]) -> Function:
    return Function(form, (len(form.split(",")) if form else 0,), apply)


def _of_many(apply: Callable[..., Any]) -> Function:
    return Function("a, b, …", range(1, _MANY), apply)


def _folding(step: Callable[[Any, Any], Any]) -> Function:
    return _of_many(lambda *values: reduce(step, values))


def _count_true(values: tuple[Array, ...]) -> Any:
    return sum(value != 0 for value in values)


# These are written as signs, not called by name.
OPERATORS = {
    "neg": _taking("x", np.negative),
    "add": _folding(np.add),
    "sub": _folding(np.subtract),
    "mul": _folding(np.multiply),
    "div": _folding(np.divide),
    "not": _taking("x", lambda x: x == 0),
    "and": _of_many(lambda *values: _count_true(values) == len(values)),
    "or": _of_many(lambda *values: _count_true(values) > 0),
    "atleast": Function("k, a, b, …", range(2, _MANY), lambda k, *values: _count_true(values) >= k),
    "eq": _taking("a, b", np.equal),
    "df": _taking("a, b", np.not_equal),
    "lt": _taking("a, b", np.less),
    "gt": _taking("a, b", np.greater),
    "leq": _taking("a, b", np.less_equal),
    "geq": _taking("a, b", np.greater_equal),
}
_AS_IN_NUMPY = "abs acos asin atan cos cosh sin sinh tan tanh log log10 sqrt ceil floor"
FUNCTIONS = OPERATORS | {
    **{name: _taking("x", getattr(np, name)) for name in _AS_IN_NUMPY.split()},
    "e_power": _taking("x", np.exp),
    "pi": _taking("", lambda: np.pi),
    "pow": _taking("x, y", np.power),
    "mod": _taking("x, y", np.fmod),
    "min": _folding(np.minimum),
    "max": _folding(np.maximum),
    "mean": _of_many(lambda *values: sum(values) / len(values)),
    "ite": _taking("condition, a, b", lambda condition, a, b: np.where(condition != 0, a, b)),
    "exponential": _taking("rate, t", reliability.exponential),
    "glm": _taking("on_demand, rate, repair_rate, t", reliability.glm),
    "weibull_failure": _taking("scale, shape, shift, t", reliability.weibull_failure),
    "periodic_test": Function(
        "rate, [repair_rate,] interval, first_test, t", (4, 5), reliability.periodic_test
    ),
}


def _lognormal_admits(a: Array, b: Array, level: Array | None = None) -> Any:
    return b >= 0 if level is None else (a > 0) & (b >= 1) & (level > 0.5) & (level < 1)


def _lognormal_mean(a: Array, b: Array, level: Array | None = None) -> Any:
    return np.exp(a + b**2 / 2) if level is None else a


def _lognormal_quantile(u: Array, a: Array, b: Array, level: Array | None = None) -> Any:
    sigma = b if level is None else np.log(b) / special().ndtri(level)
    return lognormal_quantile(u, _lognormal_mean(a, b, level), sigma)


def _bins(arguments: tuple[Array, ...]) -> list[tuple[Array, Array, Array]]:
    """Each bin's lower bound, upper bound and weight."""
    bounds = (arguments[0], *arguments[1::2])
    return list(zip(bounds, bounds[1:], arguments[2::2], strict=False))


def _histogram_admits(*arguments: Array) -> Any:
    sound = ((low < high) & (weight >= 0) for low, high, weight in _bins(arguments))
    return reduce(np.logical_and, sound) & (sum(arguments[2::2]) > 0)


def _histogram_mean(*arguments: Array) -> Any:
    return sum(weight * (low + high) / 2 for low, high, weight in _bins(arguments)) / sum(arguments[2::2])


def _histogram_quantile(u: Array, *arguments: Array) -> Any:
    left = u * sum(arguments[2::2])
    value: Any = np.nan
    for low, high, weight in _bins(arguments):
        value = np.where((left >= 0) & (weight > 0), low + (high - low) * np.minimum(left / weight, 1), value)
        left = left - weight
    return value


LAWS = {
    # Plain `exp` could be the law or the function, so neither has that name.
    "exp_law" if name == "exp" else name: Deviate(
        ", ".join(family.parameters), (len(family.parameters),), family.admits, family.mean, family.quantile
    )
    for name, family in FAMILIES.items()
} | {
    "lognormal": Deviate(
        "mu, sigma | mean, error_factor, level",
        (2, 3),
        _lognormal_admits,
        _lognormal_mean,
        _lognormal_quantile,
    ),
    "histogram": Deviate(
        "start, end, weight, end, weight, …",
        range(3, _MANY, 2),
        _histogram_admits,
        _histogram_mean,
        _histogram_quantile,
    ),
}
