"""Cooke's classical model (Experts in Uncertainty, 1991): experts weighed by how well they did on
questions whose answers are known, and their distributions mixed by those weights."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Method = Literal["equal", "given", "global", "global_optimised", "item", "item_optimised"]

_OVERSHOOT = 0.1
# Two equal quantiles would be infinitely informative: they count as this share of the range apart.
_TIE = 1e-3
_ROUNDING = 1e-12


class NoCalibrationError(ValueError):
    """Weights by performance need an answer to at least one calibration question."""


@dataclass(frozen=True)
class Panel:
    """`quantiles` is experts × items × levels, NaN for no answer; `truths` is NaN for a target question."""

    levels: tuple[float, ...]
    quantiles: Floats
    logarithmic: NDArray[np.bool_]
    truths: Floats


@dataclass(frozen=True)
class Scores:
    calibration: Floats
    information: Floats


@dataclass(frozen=True)
class Pool:
    """`weights` is experts × items, `quantiles` items × levels; the scores are the pool's own."""

    weights: Floats
    global_weights: Floats
    cut_off: float
    calibration: float
    information: float
    quantiles: Floats


@dataclass(frozen=True)
class LeftOut:
    what: Literal["expert", "item"]
    index: int
    calibration: float
    information: float


class _Scaled:
    """A panel on each item's own scale, with the range that information is measured against."""

    def __init__(self, panel: Panel) -> None:
        self.levels = np.array(panel.levels)
        self.steps = np.array([0, *panel.levels, 1])
        self.logarithmic = np.asarray(panel.logarithmic, dtype=bool)
        self.truths = np.array(panel.truths, dtype=float)
        self.answers = np.array(panel.quantiles, dtype=float)
        self.answered = ~np.isnan(self.answers).any(axis=2)
        self.answers[~self.answered] = np.nan
        if (np.diff(self.answers) < 0).any():
            raise ValueError("quantiles out of order")
        logs = self.logarithmic
        if (self.answers[:, logs] <= 0).any() or (self.truths[logs] <= 0).any():
            raise ValueError("a logarithmic scale needs values above zero")
        self.answers[:, logs] = np.log(self.answers[:, logs])
        self.truths[logs] = np.log(self.truths[logs])

        low = np.fmin.reduce(np.vstack([self.answers[..., 0], self.truths]))
        high = np.fmax.reduce(np.vstack([self.answers[..., -1], self.truths]))
        margin = _OVERSHOOT * np.where(high > low, high - low, np.abs(high) + 1)
        self.low, self.high = low - margin, high + margin
        self.known = ~np.isnan(self.truths)
        counts = (self.answered & self.known).sum(axis=1)
        self.fewest = int(counts[counts > 0].min()) if counts.any() else 0

    def information(self, answers: Floats) -> Floats:
        """Of each answer, relative to the uniform law on its item's range; 0 for no answer."""
        shares = (answers - self.low[:, None]) / (self.high - self.low)[:, None]
        widths = np.diff(shares, prepend=0, append=1)
        masses = np.diff(self.steps)
        found: Floats = (masses * np.log(masses / np.where(widths <= 0, _TIE, widths))).sum(axis=2)
        return np.nan_to_num(found)

    def scores(self, answers: Floats) -> Scores:
        from scipy.special import chdtrc, rel_entr

        counted = self.known & ~np.isnan(answers[..., 0])
        counts = np.maximum(counted.sum(axis=1), 1)
        bins = (answers < self.truths[:, None]).sum(axis=2)
        hits = (counted[..., None] & (bins[..., None] == np.arange(len(self.levels) + 1))).sum(axis=1)
        # Rounded, so that mirror-image records tie exactly and no cut-off falls between them.
        divergence = rel_entr(hits / counts[:, None], np.diff(self.steps)).sum(axis=1).round(13)
        calibration = chdtrc(len(self.levels), 2 * self.fewest * np.maximum(divergence, 0))
        information = (self.information(answers) * counted).sum(axis=1) / counts
        return Scores(np.where(counted.any(axis=1), calibration, 0.0), information)

    def mixtures(
        self, item: int, weights: Floats, order: NDArray[np.intp], sizes: NDArray[np.intp]
    ) -> Floats:
        """For each size, the quantiles of the mixture of that many experts from the start of `order`."""
        found = np.full((len(sizes), len(self.levels)), np.nan)
        speaks = weights[order] > 0
        voices = order[speaks]
        if not len(voices):
            return found
        last = np.cumsum(speaks)[sizes - 1] - 1
        heard = last >= 0
        knots = np.empty((len(voices), len(self.steps)))
        knots[:, 0], knots[:, 1:-1], knots[:, -1] = (
            self.low[item],
            self.answers[voices, item],
            self.high[item],
        )
        # Equal quantiles are a jump, which needs a point just before it.
        jumps = knots[:, 1:][np.diff(knots) == 0]
        grid = np.unique(np.concatenate([knots.ravel(), np.nextafter(jumps, -np.inf)]))
        curves = np.array([np.interp(grid, own, self.steps) for own in knots]) * weights[voices, None]
        mixed = np.cumsum(curves, axis=0)[last[heard]]
        mixed /= mixed[:, -1:]

        upper = np.stack([(mixed < level - _ROUNDING).sum(axis=1) for level in self.levels], axis=1)
        above, below = np.take_along_axis(mixed, upper, 1), np.take_along_axis(mixed, upper - 1, 1)
        right, left = grid[upper], grid[upper - 1]
        # An expert's own figure comes back exactly, since a true value may be equal to it.
        exact = (above - self.levels < _ROUNDING) | (np.nextafter(left, np.inf) == right)
        found[heard] = np.where(
            exact, right, right - (right - left) * (above - self.levels) / (above - below)
        )
        return found

    def best_cut_off(self, calibration: Floats, weights: Floats) -> float:
        """The cut-off whose pool would itself earn the most weight; the lowest of those that tie."""
        cut_offs = np.unique(calibration)
        order = np.argsort(-calibration, kind="stable")
        sizes = (calibration >= cut_offs[:, None]).sum(axis=1)
        pools = np.full((len(cut_offs), *self.answers.shape[1:]), np.nan)
        for item in np.flatnonzero(self.known):
            pools[:, item] = self.mixtures(int(item), weights[:, item], order, sizes)
        scores = self.scores(pools)
        return float(cut_offs[np.argmax(scores.calibration * scores.information)])


def score_experts(panel: Panel) -> Scores:
    """Both scores are over the calibration questions, and 0 for an expert who answered none."""
    scaled = _Scaled(panel)
    return scaled.scores(scaled.answers)


def _normalised(weights: Floats) -> Floats:
    total = weights.sum(axis=0)
    shares: Floats = weights / np.where(total > 0, total, 1)
    return shares


def _weigh(scaled: _Scaled, method: Method, given: ArrayLike | None) -> tuple[Floats, Floats, float]:
    """Each expert's weight overall and on each item, and the cut-off."""
    if method in ("equal", "given"):
        experts = len(scaled.answers)
        overall = np.ones(experts) if method == "equal" else np.asarray(given, dtype=float)
        if overall.shape != (experts,) or not (np.isfinite(overall) & (overall >= 0)).all():
            raise ValueError("each expert needs a weight of zero or more")
        return overall * scaled.answered.any(axis=1), overall[:, None] * scaled.answered, 0.0
    if not scaled.fewest:
        raise NoCalibrationError
    scores = scaled.scores(scaled.answers)
    overall = scores.calibration * scores.information
    if method.startswith("item"):
        by_item = scores.calibration[:, None] * scaled.information(scaled.answers)
    else:
        by_item = overall[:, None] * scaled.answered
    cut_off = scaled.best_cut_off(scores.calibration, by_item) if method.endswith("optimised") else 0.0
    kept = scores.calibration >= cut_off
    return overall * kept, by_item * kept[:, None], cut_off


def pool(panel: Panel, method: Method, weights: ArrayLike | None = None) -> Pool:
    """The mixture of the experts' piecewise linear distributions. Only "given" reads `weights`."""
    scaled = _Scaled(panel)
    overall, by_item, cut_off = _weigh(scaled, method, weights)
    by_item = _normalised(by_item)
    everyone, size = np.arange(len(overall)), np.array([len(overall)])
    quantiles = np.empty(scaled.answers.shape[1:])
    for item in range(len(quantiles)):
        quantiles[item] = scaled.mixtures(item, by_item[:, item], everyone, size)[0]
    calibration = information = np.nan
    if not np.isnan(quantiles[scaled.known]).all():
        scores = scaled.scores(quantiles[None])
        calibration, information = float(scores.calibration[0]), float(scores.information[0])
    for item in map(int, np.flatnonzero(scaled.logarithmic)):
        # exp(log(x)) is off in its last digits, and a lone answer should come back as it was given.
        quantiles[item] = [float(f"{value:.13g}") for value in np.exp(quantiles[item])]
    return Pool(by_item, _normalised(overall), cut_off, calibration, information, quantiles)


def robustness(panel: Panel, method: Method, weights: ArrayLike | None = None) -> list[LeftOut]:
    """The pool's scores without each expert, then without each calibration question; NaN if none is left."""
    pool(panel, method, weights)  # A panel that cannot be pooled whole is refused in the same way.
    known = np.flatnonzero(~np.isnan(panel.truths))
    seeds = Panel(panel.levels, panel.quantiles[:, known], panel.logarithmic[known], panel.truths[known])

    def scores(rest: Panel) -> tuple[float, float]:
        try:
            found = pool(rest, method, weights)
        except NoCalibrationError:
            return np.nan, np.nan
        return found.calibration, found.information

    left_out = []
    for expert in range(len(panel.quantiles)):
        quantiles = seeds.quantiles.astype(float)
        quantiles[expert] = np.nan
        left_out.append(LeftOut("expert", expert, *scores(replace(seeds, quantiles=quantiles))))
    for place, item in enumerate(known):
        truths = seeds.truths.astype(float)
        truths[place] = np.nan
        left_out.append(LeftOut("item", int(item), *scores(replace(seeds, truths=truths))))
    return left_out
