"""Following the indicators through a history and adding them up, compiled."""

import math
from typing import Any

import numpy as np

from app.methods.faulttree.compiling import kernel
from app.methods.nets.draws import over
from app.methods.nets.limits import LARGEST_INDICATOR
from app.methods.nets.model import CURVE_STEPS
from app.methods.nets.tables import (
    ARRIVAL_BINS,
    AVERAGE,
    BINS_PER_HALVING,
    REACHED,
    Floats,
    Indices,
    Rows,
    Words,
)


@kernel
def clear(gauges: Rows) -> None:
    for number in range(len(gauges)):
        gauge = gauges[number]
        gauge.value = gauge.since = gauge.area = gauge.is_undefined = 0.0


@kernel
def observe(gauge: Any, kind: Any, value: float, clock: float, pace: float, steps: Floats, row: Any) -> bool:
    """Take the expression's new value. False if it has none, which matters only if that lasts.

    `pace` is the steps of the curve in an hour.
    Between changes the value, or its integral, is a line a + bt. Adding up the changes to the line at
    the step where they fall gives the whole curve and its variance, at no cost for steps with no change.
    """
    if kind == REACHED and gauge.value != 0:
        return True
    gauge.is_undefined = 0.0 if abs(value) < LARGEST_INDICATOR else 1.0
    if gauge.is_undefined:
        return False
    if value == gauge.value:
        return True
    step = np.uint64(min(math.ceil(clock * pace), CURVE_STEPS))
    first = np.uint64(5) * (np.uint64(row * (CURVE_STEPS + 1)) + step)
    old_a, a = gauge.value, value
    if kind == AVERAGE:
        old_a, old_b = gauge.area - gauge.value * gauge.since, gauge.value
        gauge.area += gauge.value * (clock - gauge.since)
        a = gauge.area - value * clock
        steps[first + np.uint64(1)] += value - old_b
        steps[first + np.uint64(3)] += a * value - old_a * old_b
        steps[first + np.uint64(4)] += value * value - old_b * old_b
    steps[first] += a - old_a
    steps[first + np.uint64(2)] += a * a - old_a * old_a
    gauge.value, gauge.since = value, clock
    gauge.beyond_unit += not 0 <= value <= 1
    return True


@kernel
def read(gauge: Any, kind: Any, at: float, history: int) -> Any:
    """Add the indicator's value at its deadline to the sums, and return it."""
    value = gauge.value
    if kind == AVERAGE and at > 0:
        value = over(gauge.area + value * (at - gauge.since), at)
    if gauge.count == 0:
        gauge.shift = value
    gauge.count += 1
    gauge.total += value
    gauge.shifted += value - gauge.shift
    gauge.squares += (value - gauge.shift) * (value - gauge.shift)
    gauge.fractions += value * value != value
    if gauge.first_miss < 0 and value == 0:
        gauge.first_miss = history
    return value


@kernel
def arrival_bin(time: float, at: float) -> Any:
    halvings = -math.log2(over(time, at)) if time > 0 else math.inf
    return np.uint32(ARRIVAL_BINS - 1 - int(min(max(halvings * BINS_PER_HALVING, 0.0), ARRIVAL_BINS - 1.0)))


@kernel
def note_arrival(arrivals: Floats, row: Any, time: float, at: float) -> None:
    place = arrival_bin(time, at)
    arrivals[row, place, 0] += 1
    arrivals[row, place, 1] += time


@kernel
def note_failures(failures: Words, row: Any, side: int, slot: Any, failed: Indices, counts: Words) -> None:
    for number in range(len(failed)):
        failures[row, side, slot, number >> 6] |= np.uint64(counts[failed[number]] != 0) << np.uint64(
            number & 63
        )
