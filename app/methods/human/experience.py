"""Error rates from counts of errors and of the occasions for them."""

import math
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from app.methods.distributions import Law, special

CONFIDENCE = 0.9
JEFFREYS = (0.5, 0.5)
SIGNIFICANCE = 0.05

# Errors and demands.
Count = tuple[int, float]


def exact_limits(errors: int, demands: float) -> tuple[float, float]:
    """Two-sided. Clopper and Pearson, Biometrika 26(4), 1934; `demands` need not be whole."""
    tail, betaincinv = (1 - CONFIDENCE) / 2, special().betaincinv
    low = betaincinv(errors, demands - errors + 1, tail) if errors else 0.0
    high = betaincinv(errors + 1, demands - errors, 1 - tail) if errors < demands else 1.0
    return float(low), float(high)


def posterior(errors: int, demands: float, prior: tuple[float, float] = JEFFREYS) -> Law:
    return Law("beta", (prior[0] + errors, prior[1] + (demands - errors)))


@lru_cache(maxsize=256)
def strength_for(mean: float, error_factor: float) -> float | None:
    """`a + b` of the beta law with this mean and this 95% quantile over its median, if there is one."""

    def is_wider(log_a: float) -> bool:
        a = math.exp(log_a)
        median, high = special().betaincinv(a, a * (1 - mean) / mean, (0.5, 0.95))
        return bool(high > error_factor * median)

    low, high = math.log(0.02), math.log(1e7)
    if not is_wider(low) or is_wider(high):
        return None
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if is_wider(middle) else (low, middle)
    return math.exp(low) / mean


def pooling_p_value(counts: Iterable[Count]) -> float | None:
    """The chance that groups with one true rate would differ this much, by Pearson's statistic.

    Where a group expects fewer than five errors the chi-square law does not hold, so the errors seen are
    dealt out again at random: Hope, Journal of the Royal Statistical Society B 30(3), 1968.
    """
    # Sorted and seeded, so that the same data always give the same answer.
    groups = tuple(sorted(count for count in counts if count[1] > 0))
    return _p_value(groups) if len(groups) > 1 else None


@lru_cache(maxsize=256)
def _p_value(groups: tuple[Count, ...]) -> float:
    errors, demands = np.array(groups, dtype=float).T
    total, rate = int(errors.sum()), errors.sum() / demands.sum()
    if not 0 < rate < 1:
        return 1.0
    if rate > 0.5 and not (demands % 1).any():
        return _p_value(tuple((int(n - k), n) for k, n in groups))
    expected = np.maximum(rate * demands, 1e-200)
    seen = ((errors - expected) ** 2 / expected).sum()
    if min(rate, 1 - rate) * demands.min() >= 5:
        return float(special().chdtrc(len(groups) - 1, seen / (1 - rate)))
    random, deals = np.random.default_rng(0), min(9999, max(399, 10**6 // len(groups)))
    if demands.sum() < 1e9 and not (demands % 1).any():
        dealt = random.multivariate_hypergeometric(demands.astype(np.int64), total, deals)
    else:
        # The same while errors are rare; where they are not, it errs towards a larger p.
        dealt = random.multinomial(total, demands / demands.sum(), deals)
    as_far = ((dealt - expected) ** 2 / expected).sum(axis=1) >= seen * (1 - 1e-9)
    return float((1 + as_far.sum()) / (1 + deals))
