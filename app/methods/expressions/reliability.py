"""The built-in component models of the Open-PSA Model Exchange Format (stochastic layer)."""

from typing import Any

import numpy as np

from app.methods.distributions import Array


def exponential(rate: Array, time: Array) -> Any:
    return np.where((rate >= 0) & (time >= 0), -np.expm1(-rate * time), np.nan)


def glm(on_demand: Array, rate: Array, repair_rate: Array, time: Array) -> Any:
    """A repairable component that starts out failed with probability `on_demand`."""
    decay = (rate + repair_rate) * time
    value = on_demand * np.exp(-decay) + rate * time * _mean_survival(decay)
    admitted = (on_demand >= 0) & (on_demand <= 1) & (rate >= 0) & (repair_rate >= 0) & (time >= 0)
    return np.where(admitted, np.minimum(value, 1), np.nan)


def weibull_failure(scale: Array, shape: Array, shift: Array, time: Array) -> Any:
    value = -np.expm1(-((np.maximum(time - shift, 0) / scale) ** shape))
    return np.where((scale > 0) & (shape > 0) & (shift >= 0) & (time >= 0), value, np.nan)


def periodic_test(rate: Array, *rest: Array) -> Any:
    """Takes the rate, a repair rate unless repair is instant, the interval, the first test and the time."""
    *repair, interval, first, time = rest
    # At the very time of a test, rounding aside, the test has not yet been made.
    tests = np.maximum(np.ceil((time - first) / interval - 1e-12), 0)
    since = np.where(tests == 0, time, time - first - (tests - 1) * interval)
    value = exponential(rate, since)
    if repair:
        # Down after a test: failed since, or found failed and so down for longer than one found working.
        carried = _carried(rate, repair[0], interval)
        later = np.maximum(tests - 1, 0)
        series = np.where(carried == 1, later, (1 - carried**later) / (1 - carried))
        found = exponential(rate, first) * carried**later + exponential(rate, interval) * series
        value = value + np.where(tests == 0, 0, found * _carried(rate, repair[0], since))
        value = np.where(repair[0] >= 0, np.clip(value, 0, 1), np.nan)
    return np.where((interval > 0) & (first >= 0) & (time >= 0), value, np.nan)


def _carried(rate: Array, repair_rate: Array, time: Array) -> Any:
    """The chance of working at `time` if working at 0, less that chance if in repair at 0."""
    slower = np.exp(-np.minimum(rate, repair_rate) * time)
    return np.exp(-rate * time) - repair_rate * time * slower * _mean_survival(abs(rate - repair_rate) * time)


def _mean_survival(x: Array) -> Any:
    return np.where(x == 0, 1, -np.expm1(-x) / x)
