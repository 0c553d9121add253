"""Means, spreads and 90% intervals, from a tally."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from app.calculation.simulation.experiment import Experiment
from app.calculation.simulation.tally import Tally
from app.document.expressions import parse_expression
from app.document.nets.structure import Indicator
from app.methods.distributions import special
from app.methods.nets.influence import is_condition
from app.methods.nets.tables import Floats

NORMAL_95 = 1.6449
TAIL = 0.05
LEVELS = (0.05, 0.5, 0.95)
# With fewer misses or successes than this, a proportion gets exact limits.
_FEW = 1000


@dataclass(frozen=True)
class Estimate:
    """Of each indicator, or of each point of its curve."""

    mean: Floats
    sd: Floats
    low: Floats
    high: Floats


def _estimate(
    tally: Tally, total: Floats, scatter: Floats, is_proportion: Any, between: Floats | None
) -> Estimate:
    """`between` is the variance of the batches' means, if the parameters were drawn."""
    count = tally.sizes.sum()
    mean = total / count
    sd = np.sqrt(np.maximum(scatter, 0) / max(count - 1, 1))
    low, high = mean - NORMAL_95 * sd / np.sqrt(count), mean + NORMAL_95 * sd / np.sqrt(count)
    is_exact = is_proportion & (np.minimum(total, count - total) < _FEW)
    # Clopper and Pearson, Biometrika 26(4), 1934.
    true, inverse = np.round(total[is_exact]), special().betaincinv
    low[is_exact] = np.where(true > 0, inverse(true, count - true + 1, TAIL), 0)
    high[is_exact] = np.where(true < count, inverse(true + 1, count - true, 1 - TAIL), 1)
    if between is not None:
        batches = len(tally.sizes)
        error = special().stdtrit(max(batches - 1, 1), 1 - TAIL) * np.sqrt(np.maximum(between, 0) / batches)
        low, high = np.minimum(low, mean - error), np.maximum(high, mean + error)
    is_share = (tally.beyond_unit == 0).reshape(-1, *[1] * (total.ndim - 1))
    mean, low, high = (np.where(is_share, values.clip(0, 1), values) for values in (mean, low, high))
    return Estimate(mean, sd, low, high)


def batch_means(tally: Tally) -> Floats:
    means = tally.totals / tally.sizes[:, None]
    return np.where(tally.beyond_unit == 0, means.clip(0, 1), means)


def at_deadlines(experiment: Experiment, tally: Tally) -> Estimate:
    total, means = tally.totals.sum(axis=0), batch_means(tally)
    within = tally.scatter.sum(axis=0)
    apart = (means - total / tally.sizes.sum()) ** 2
    between = apart.sum(axis=0) / max(len(means) - 1, 1) if experiment.draws else None
    scatter = within + (tally.sizes[:, None] * apart).sum(axis=0)
    estimate = _estimate(tally, total, scatter, tally.fractions == 0, between)
    if between is None:
        return estimate
    size = experiment.batch_size
    noise = within / (len(means) * max(size - 1, 1) * size)
    return Estimate(estimate.mean, np.sqrt(np.maximum(between - noise, 0)), estimate.low, estimate.high)


def along_curves(experiment: Experiment, tally: Tally) -> Estimate:
    total, squares, of_means = np.moveaxis(tally.curves, 2, 0)
    count, batches = tally.sizes.sum(), len(tally.sizes)
    between = (of_means - batches * (total / count) ** 2) / max(batches - 1, 1) if experiment.draws else None
    is_proportion = (total == squares) & (tally.beyond_unit == 0)[:, None]
    return _estimate(tally, total, squares - total**2 / count, is_proportion, between)


def is_precise(experiment: Experiment, tally: Tally) -> bool | None:
    if experiment.net.precision is None:
        return None
    estimate = at_deadlines(experiment, tally)
    # A number that has not varied yet may be a rare, large one.
    is_seen = (estimate.sd > 0) | np.array([_is_condition(one) for one in experiment.net.indicators], bool)
    return bool((is_seen & ((estimate.high - estimate.low) / 2 <= experiment.net.precision)).all())


def _is_condition(indicator: Indicator) -> bool:
    return indicator.kind == "reached" or is_condition(parse_expression(indicator.expression))
