"""Generic values from reliability data, and the SIL band of a failure probability."""

import math


def mean_unavailability(failure_rate: float, test_interval: float) -> float:
    """`1 - (1 - exp(-x)) / x` with `x = rate × interval`, for a periodically tested component."""
    x = failure_rate * test_interval
    if x < 1e-3:
        # The closed form subtracts nearly equal numbers here; the series does not.
        return x / 2 * (1 - x / 3 * (1 - x / 4 * (1 - x / 5 * (1 - x / 6))))
    return 1 + math.expm1(-x) / x


def sil_band(probability: float) -> int:
    """The low-demand band of IEC 61508 that a probability of failure falls in; 0 for none."""
    # A value on a boundary belongs to the lower band, whichever way it was rounded.
    return sum(probability < bound * (1 - 1e-12) for bound in (1e-1, 1e-2, 1e-3, 1e-4))
