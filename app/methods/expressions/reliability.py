"""The built-in component models of the Open-PSA Model Exchange Format (stochastic layer)."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from app.methods.bora.courses import Ages, Course
from app.methods.bora.cycles import Age, Schedule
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
    value = after_test(rate, repair, interval, first, Schedule(interval, first).age_at(time))
    return np.where((interval > 0) & (first >= 0) & (time >= 0), value, np.nan)


def after_test(rate: Array, repair: Sequence[Array], interval: Array, first: Array, age: Age) -> Any:
    value = exponential(rate, age.hours)
    if not repair:
        return value
    # Down after a test: failed since, or found failed and so down for longer than one found working.
    carried = _carried(rate, repair[0], interval)
    later = np.maximum(age.tests - 1, 0)
    series = np.where(carried == 1, later, (1 - carried**later) / (1 - carried))
    found = exponential(rate, first) * carried**later + exponential(rate, interval) * series
    value = value + np.where(age.tests == 0, 0, found * _carried(rate, repair[0], age.hours))
    return np.where(repair[0] >= 0, np.clip(value, 0, 1), np.nan)


def periodic_course(lead: Array, pace: float, rate: Array, *rest: Array) -> Course:
    """`periodic_test` at the time `lead + pace × time()`."""
    *repair, interval, first = rest
    is_sound = (interval > 0) & (first >= 0) & np.isfinite(lead)
    # The value is unknown where these stand in.
    interval, first = np.where(is_sound, interval, 1.0)[()], np.where(is_sound, first, 0.0)[()]
    rates = tuple(one * pace for one in (rate, *repair))
    schedule = Schedule(interval / pace, first / pace, rates, np.nan_to_num(lead) / pace)

    def curve(ages: Ages) -> Any:
        hours, tests = ages(schedule)
        with np.errstate(all="ignore"):
            return np.where(
                is_sound, after_test(rate, repair, interval, first, Age(hours * pace, tests)), np.nan
            )

    return Course((schedule,), curve)


def _carried(rate: Array, repair_rate: Array, time: Array) -> Any:
    """The chance of working at `time` if working at 0, less that chance if in repair at 0."""
    slower = np.exp(-np.minimum(rate, repair_rate) * time)
    return np.exp(-rate * time) - repair_rate * time * slower * _mean_survival(abs(rate - repair_rate) * time)


def _mean_survival(x: Array) -> Any:
    return np.where(x == 0, 1, -np.expm1(-x) / x)
