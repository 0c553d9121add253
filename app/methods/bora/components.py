"""Unavailability of components from their reliability data, and the SIL band of a failure probability.

Each function takes numbers or arrays: times along a curve, or samples of a rate.
"""

from collections.abc import Iterable
from dataclasses import replace
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from app.methods.bora.courses import Course
from app.methods.bora.cycles import Depth, Schedule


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


class Testing(NamedTuple):
    """In hours. The proof tests reveal `coverage` of the undetected failures."""

    interval: float
    first: float
    coverage: float = 1.0
    lifetime: float | None = None
    # The interval and the coverage of partial tests, which keep in step with the proof tests.
    partial: tuple[float, float] | None = None


def fully_tested_course(
    undetected_rate: Any, detected_rate: Any, repair_time: float, tests: Testing
) -> Course:
    """Each share of the failures builds up from the latest test that reveals it.

    A part is down if it failed within that time and a repair. That puts every repair before its test,
    which only shifts the curve, and leaves the averages of like parts as they are.
    """
    rates, is_complete = (undetected_rate,), tests.coverage >= 1 or tests.lifetime is None
    proof = Schedule(tests.interval, tests.first, rates, depth=Depth.COMPLETE if is_complete else Depth.PROOF)
    interval, partly = tests.partial or (tests.interval, 0.0)
    shares = [(proof, tests.coverage - partly)]
    if not is_complete:
        shares.insert(
            0, (Schedule(tests.lifetime, tests.lifetime, rates, is_overhaul=True), 1 - tests.coverage)
        )
    if partly:
        shares.append(
            (Schedule(interval, tests.first % interval or interval, rates, depth=Depth.PARTIAL), partly)
        )
    detected = np.log1p(detected_rate * repair_time)

    def down(hours: Iterable[Any]) -> Any:
        exposure = sum(
            share * age for (_one, share), age in zip(shares, accumulate(hours, np.minimum), strict=True)
        )
        return -np.expm1(-undetected_rate * (exposure + repair_time) - detected)

    course = Course(
        tuple(one for one, _share in shares),
        lambda ages: down(ages(one).hours for one, _share in shares),
        ceiling=lambda: down(one.interval for one, _share in shares),
        detected=-np.expm1(-detected),
    )
    return replace(course, known_mean=course.mean)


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
