"""Unavailability of components from their reliability data, and the SIL band of a failure probability.

Each function takes numbers or arrays: times along a curve, or samples of a rate.
"""

from typing import Any

import numpy as np

from app.methods.bora.courses import Course
from app.methods.bora.cycles import Schedule


def mean_unavailability(failure_rate: Any, test_interval: float) -> Any:
    """`1 - (1 - exp(-x)) / x` with `x = rate × interval`, for a periodically tested component."""
    x = np.asarray(failure_rate * test_interval)
    # The closed form subtracts nearly equal numbers where x is small; the series does not.
    small, large = np.minimum(x, 1e-3), np.maximum(x, 1e-3)
    series = small / 2 * (1 - small / 3 * (1 - small / 4 * (1 - small / 5 * (1 - small / 6))))
    return np.where(x < 1e-3, series, 1 + np.expm1(-large) / large)[()]


def unrepaired(failure_rate: Any, time: Any) -> Any:
    return -np.expm1(-failure_rate * time)


def tested(failure_rate: Any, test_interval: float, first_test: float, time: Any) -> Any:
    """Tests are perfect and take no time. At the instant of one, this is the value just before it."""
    return unrepaired(failure_rate, Schedule(test_interval, first_test).age_at(time).hours)


def tested_course(failure_rate: Any, test_interval: float, first_test: float) -> Course:
    schedule = Schedule(test_interval, first_test, (failure_rate,))
    return Course(
        (schedule,),
        lambda ages: unrepaired(failure_rate, ages(schedule).hours),
        known_mean=mean_unavailability(failure_rate, test_interval),
        ceiling=lambda: unrepaired(failure_rate, test_interval),
    )


def repairable(failure_rate: Any, repair_rate: float, demand_failure: float, time: Any) -> Any:
    """Failures show at once. It starts out failed with the probability `demand_failure`."""
    both = failure_rate + repair_rate
    settled = unrepaired(both, time)
    return failure_rate / np.where(both == 0, 1, both) * settled + demand_failure * np.exp(-both * time)


def weibull(scale: float, shape: float, shift: float, time: Any) -> Any:
    with np.errstate(over="ignore"):
        return -np.expm1(-((np.maximum(time - shift, 0.0) / scale) ** shape))


def sil_band(probability: float) -> int:
    """The low-demand band of IEC 61508 that a probability of failure falls in; 0 for none."""
    # A value on a boundary belongs to the lower band, whichever way it was rounded.
    return sum(probability < bound * (1 - 1e-12) for bound in (1e-1, 1e-2, 1e-3, 1e-4))
