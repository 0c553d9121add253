"""Compiled random draws, from the streams of `streams`."""

import math
from typing import Any

import numpy as np

from app.methods.faulttree.compiling import kernel
from app.methods.nets import streams as plain
from app.methods.nets.tables import Floats, Indices, Op, Words

STEP, _MIX_A, _MIX_B = np.uint64(plain.STEP), np.uint64(plain.MIX_A), np.uint64(plain.MIX_B)
_12, _27, _30, _31 = np.uint64(12), np.uint64(27), np.uint64(30), np.uint64(31)


@kernel
def mixed(state: Any) -> Any:
    state = (state ^ state >> _30) * _MIX_A
    state = (state ^ state >> _27) * _MIX_B
    return state ^ state >> _31


@kernel
def uniform_of(state: Any) -> float:
    return (float(np.int64(mixed(state) >> _12)) + 0.5) * 2.0**-52


@kernel
def below(count: Any, state: Any) -> Any:
    """The whole part of `count` times the state's uniform, for a count below 2¹³."""
    return np.int64(mixed(state) >> np.uint64(14)) * count >> 50


@kernel
def uniform(streams: Words, stream: Any) -> float:
    streams[stream] += STEP
    return uniform_of(streams[stream])


@kernel
def over(a: float, b: float) -> float:
    """A division that cannot raise, so that numba need not prepare for it."""
    quotient: float = np.divide(a, b)
    return quotient


@kernel
def _normal_quantile(u: float) -> float:
    """Abramowitz and Stegun's 26.2.23, then two steps of Halley's method."""
    tail = min(u, 1 - u)
    t = math.sqrt(-2 * math.log(tail))
    x = over(2.515517 + t * (0.802853 + t * 0.010328), 1 + t * (1.432788 + t * (0.189269 + t * 0.001308))) - t
    for _ in range(2):
        excess = (
            (0.5 * math.erfc(-x * math.sqrt(0.5)) - tail) * math.sqrt(2 * math.pi) * math.exp(0.5 * x * x)
        )
        x -= over(excess, 1 + 0.5 * x * excess)
    return x if u < 0.5 else -x


@kernel
def _log_gamma(shape: float, streams: Words, stream: Any) -> float:
    """The logarithm of a draw, which a small shape cannot round to zero.

    G. Marsaglia and W. Tsang, "A simple method for generating gamma variables", ACM TOMS 26(3), 2000.
    """
    boost = over(math.log(uniform(streams, stream)), shape) if shape < 1 else 0.0
    d = shape + (shape < 1) - 1 / 3
    while True:
        x = _normal_quantile(uniform(streams, stream))
        root = 1 + over(x, math.sqrt(9 * d))
        v = root * root * root
        if v > 0 and math.log(uniform(streams, stream)) < 0.5 * x * x + d * (1 - v + math.log(v)):
            return math.log(d * v) + boost


@kernel
def draw(op: int, a: float, b: float, c: float, count: Any, streams: Words, stream: Any) -> float:
    """From a law of `count` parameters. NaN, and nothing drawn, if they are out of its range."""
    if op == Op.DRC:
        return a if a >= 0 else math.nan
    if op == Op.EXP_LAW and a > 0:
        return over(-math.log1p(-uniform(streams, stream)), a)
    if op == Op.UNIF and a <= b:
        return a + uniform(streams, stream) * (b - a)
    if op == Op.WEIBULL and a > 0 and b > 0:
        return a * math.pow(-math.log1p(-uniform(streams, stream)), over(1.0, b))
    if op == Op.NORM and b >= 0:
        return a + b * _normal_quantile(uniform(streams, stream))
    if op == Op.LOGNORMAL and count == 2:
        return math.exp(a + b * _normal_quantile(uniform(streams, stream))) if b >= 0 else math.nan
    if (op == Op.NLOG or (op == Op.LOGNORMAL and 0.5 < c < 1)) and a > 0 and b >= 1:
        sigma = over(math.log(b), 1.645 if op == Op.NLOG else _normal_quantile(c))
        return a * math.exp(sigma * _normal_quantile(uniform(streams, stream)) - 0.5 * sigma * sigma)
    if op == Op.TRI and a <= b <= c:
        u = uniform(streams, stream)
        if u * (c - a) < b - a:
            return a + math.sqrt(u * (c - a) * (b - a))
        return c - math.sqrt((1 - u) * (c - a) * (c - b))
    if (op == Op.GAMMA or op == Op.BETA) and a > 0 and b > 0:
        first = _log_gamma(a, streams, stream)
        if op == Op.GAMMA:
            return math.exp(first) * b
        return over(1.0, 1 + math.exp(_log_gamma(b, streams, stream) - first))
    return math.nan


@kernel
def draw_from_histogram(
    cells: Floats, links: Indices, start: Any, end: Any, streams: Words, stream: Any
) -> Any:
    """The operands are the first bound, then each bin's upper bound and weight."""
    total, low = 0.0, cells[links[start]]
    for place in range(start + 1, end, 2):
        high, weight = cells[links[place]], cells[links[place + 1]]
        if high <= low or weight < 0:
            return math.nan
        total, low = total + weight, high
    if total == 0:
        return math.nan
    left, low, value = uniform(streams, stream) * total, cells[links[start]], math.nan
    for place in range(start + 1, end, 2):
        high, weight = cells[links[place]], cells[links[place + 1]]
        if left >= 0 and weight > 0:
            value = low + (high - low) * min(over(left, weight), 1.0)
        left, low = left - weight, high
    return value
