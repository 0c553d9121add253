"""When a condition may hold in a history, and when it must. Each field may have a value per stratum."""

import math
from collections.abc import Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

# What holds from the first marking holds before anything fires at time 0.
BEFORE = -1.0
NOBODY = 1 << 30


class Window(NamedTuple):
    """It is false outside `may`, and true inside `must`, once all has fired that is due at `must_from`."""

    may_from: Any
    may_until: Any
    must_from: Any
    must_until: Any
    # The first draw whose result would help to settle it.
    waits_for: Any = NOBODY


ALWAYS = Window(BEFORE, math.inf, BEFORE, math.inf)
NEVER = Window(math.inf, math.inf, math.inf, math.inf)
UNKNOWN = Window(BEFORE, math.inf, math.inf, math.inf)


def tidied(may_from: Any, may_until: Any, must_from: Any, must_until: Any, waits_for: Any) -> Window:
    # Times that differ by rounding are one instant.
    may_from = np.where(may_from > may_until + 1e-9 * abs(may_until), math.inf, may_from)
    must_from = np.where(
        must_from < must_until - 1e-9 * np.minimum(abs(must_until), 1e200), must_from, math.inf
    )
    is_settled = (may_from == math.inf) | ((must_from < math.inf) & (must_until == math.inf))
    return Window(may_from, may_until, must_from, must_until, np.where(is_settled, NOBODY, waits_for))


def opposite(window: Window) -> Window:
    if window is ALWAYS or window is NEVER:
        return NEVER if window is ALWAYS else ALWAYS
    may_from, may_until, must_from, must_until, waits_for = window
    is_lasting, is_late = (must_until == math.inf) & (must_from >= 0), may_from >= 0
    return tidied(
        np.where(must_from < 0, must_until, BEFORE),
        np.where(is_lasting, must_from, math.inf),
        np.where(is_late, BEFORE, may_until),
        np.where(is_late, may_from, math.inf),
        waits_for,
    )


def all_of(windows: Sequence[Window]) -> Window:
    windows = [one for one in windows if one is not ALWAYS]
    if len(windows) < 2:
        return windows[0] if windows else ALWAYS
    joins = (np.maximum, np.minimum, np.maximum, np.minimum, np.minimum)
    return tidied(
        *(reduce(join, field) for join, field in zip(joins, zip(*windows, strict=True), strict=True))
    )


def at_least(needed: int, windows: Sequence[Window]) -> Window:
    if not 0 < needed < len(windows):
        return ALWAYS if needed <= 0 else all_of(windows) if needed == len(windows) else NEVER
    fields = np.broadcast_arrays(*(field for window in windows for field in window))
    may_from, may_until, must_from, must_until, waits_for = (np.stack(fields[place::5]) for place in range(5))
    earliest = np.argsort(must_from, axis=0)[:needed]
    return tidied(
        np.sort(may_from, axis=0)[needed - 1],
        np.sort(np.where(may_from < math.inf, may_until, BEFORE), axis=0)[-needed],
        np.take_along_axis(must_from, earliest, 0).max(axis=0),
        np.take_along_axis(must_until, earliest, 0).min(axis=0),
        waits_for.min(axis=0),
    )
