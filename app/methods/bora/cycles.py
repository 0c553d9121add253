"""The cycle of a set of proof tests, and the moments and weights that average over it."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

MOST_MOMENTS = 1_000_000
# Tests at intervals in the ratio p : q tie two parts together by about 1 / (3 p q) of their figure.
# Beyond the first p q they drift apart for all purposes; the second serves where the cycle is too long.
DRIFTS = (1_000_000, 10_000)
# In mean times to a failure or a repair. After a test the curve is steep until the last of them.
_LAGS = (1, 2, 4, 8, 16, 32)
# Shares of an interval at which to cut a curve that may have a corner anywhere, or a root at its start.
_ROUGH_CUTS = (*(0.5 ** (third / 3) for third in range(10, 46)), *(step / 32 for step in range(4, 32)))
_SETTLED = 1e9
_FEW_MOMENTS = 512
_MOST_MONOMIALS = 220


class Depth(IntEnum):
    """How much a test reveals. A deeper one reveals all that a shallower one does."""

    PARTIAL = 0
    PROOF = 1
    COMPLETE = 2


class Age(NamedTuple):
    hours: Any  # since the latest test, or since new
    tests: Any  # made so far


@dataclass(frozen=True, eq=False)
class Schedule:
    """When a part is tested, in hours. The numbers may be arrays of cases."""

    interval: Any
    first: Any
    # Its failure and repair rates, which tell how fast its curve bends.
    rates: tuple[Any, ...] = ()
    # How far its clock is ahead of the study's.
    lead: Any = 0.0
    # For a part that stands at one instant and is not averaged: that time.
    instant: Any = None
    depth: Depth = Depth.COMPLETE
    # It ends a lifetime, and is not a test that demands could take the place of.
    is_overhaul: bool = False

    def age_at(self, time: Any) -> Age:
        """At the very time of a test, rounding aside, the test has not yet been made."""
        time = time + self.lead
        tests = np.maximum(np.ceil((time - self.first) / self.interval - 1e-12), 0)
        return Age(np.where(tests == 0, time, time - self.first - (tests - 1) * self.interval), tests)

    @cached_property
    def rhythms(self) -> tuple["Rhythm", ...]:
        """One for each case, or one for all."""
        if np.ndim(offset := (self.first - self.lead) % self.interval) == 0:
            return (Rhythm(float(self.interval), float(offset)),)
        return tuple(map(Rhythm, np.broadcast_to(self.interval, offset.shape).tolist(), offset.tolist()))

    @cached_property
    def lags(self) -> frozenset[float]:
        """The hours after a test at which to cut the curve into smooth pieces."""
        longest = float(np.max(self.interval))
        fastest = [float(np.max(np.nan_to_num(rate))) for rate in self.rates]
        # Powers of two, so that parts with like rates share their cuts.
        units = [2.0 ** -math.ceil(math.log2(rate)) for rate in fastest if rate * longest > 1]
        return frozenset(lag * unit for unit in units for lag in _LAGS if lag * unit < longest)


class Rhythm(NamedTuple):
    interval: float
    offset: float


@dataclass(frozen=True, eq=False)
class Cycle:
    """Arrays are (moments, 1), or (moments, cases) where the cases differ in their tests."""

    weights: Array
    hours: dict[tuple[Rhythm, ...], Array]

    def __len__(self) -> int:
        return len(self.weights)

    def __call__(self, schedule: Schedule) -> Age:
        if schedule.instant is not None:
            return schedule.age_at(schedule.instant)
        return Age(self.hours[schedule.rhythms], _SETTLED)

    def stretches(self, most: int) -> Iterator["Cycle"]:
        if len(self) <= most:
            yield self
            return
        for start in range(0, len(self), most):
            within = slice(start, start + most)
            yield Cycle(self.weights[within], {key: hours[within] for key, hours in self.hours.items()})

    def share_of(self, values: Any) -> Array:
        """What these moments add to an average. `values` has moments and cases as its first two axes."""
        values = np.atleast_2d(values)
        found: Array = (self.weights.reshape(*self.weights.shape, *[1] * (values.ndim - 2)) * values).sum(0)
        return found

    @cached_property
    def thinned(self) -> "Cycle":
        """Fewer moments, weighed so that products of a few ages keep their exact averages."""
        if len(self) <= _FEW_MOMENTS or self.weights.shape[1] > 1:
            return self
        from scipy.optimize import nnls

        weights = self.weights[:, 0]
        ages = [np.ones(len(self)), *(2 * hours[:, 0] / hours.max() - 1 for hours in self.hours.values())]
        degree = max(d for d in range(1, 13) if d == 1 or math.comb(len(ages) + d - 1, d) <= _MOST_MONOMIALS)
        products = list(combinations_with_replacement(range(len(ages)), degree))
        offered = np.unique(np.random.default_rng(0).choice(len(self), 16 * _MOST_MONOMIALS, p=weights))
        exact = [weights @ math.prod(ages[i] for i in product) for product in products]
        few = np.array([math.prod(ages[i][offered] for i in product) for product in products])
        # By Carathéodory's theorem, no more moments are needed than there are averages to keep.
        fitted = nnls(few, exact, maxiter=100 * len(offered))[0]
        kept, fitted = offered[fitted > 0], fitted[fitted > 0]
        return Cycle(fitted[:, None] / fitted.sum(), {key: hours[kept] for key, hours in self.hours.items()})


@lru_cache(maxsize=4096)
def _ratio(longer: float, shorter: float) -> Fraction | None:
    exact = longer / shorter
    near = Fraction(exact).limit_denominator(1000)
    return near if math.isclose(near, exact, rel_tol=1e-9) else None


def _keep_step(one: float, other: float, drift: int) -> bool:
    ratio = _ratio(max(one, other), min(one, other))
    return ratio is not None and ratio.numerator * ratio.denominator <= drift


def families(intervals: Iterable[float], drift: int = DRIFTS[0]) -> list[dict[float, Fraction]]:
    """The intervals that keep in step, each as a multiple of its family's first."""
    left, found = sorted(set(intervals)), []
    while left:
        members = [left.pop(0)]
        family = {members[0]: Fraction(1)}
        for member in members:
            for other in [other for other in left if _keep_step(member, other, drift)]:
                ratio = _ratio(max(member, other), min(member, other)) or Fraction(1)
                family[other] = family[member] * (ratio if other > member else 1 / ratio)
                members.append(other)
                left.remove(other)
        found.append(family)
    return found


def length_of(family: dict[float, Fraction]) -> float:
    """The hours after which its tests repeat."""
    multiple = math.lcm(*(ratio.numerator for ratio in family.values()))
    return min(family) * min(multiple, 10**18)


@cache
def _legendre(nodes: int) -> tuple[Array, Array]:
    places, weights = np.polynomial.legendre.leggauss(nodes)
    return (places + 1) / 2, weights


def pieces(cuts: Array, nodes: int, *, with_ends: bool = False) -> tuple[Array, Array]:
    """Gauss's moments between the cuts, with weights that sum to 1. The ends, for drawing, weigh nothing."""
    cuts = np.unique(cuts)
    starts, lengths = cuts[:-1], np.diff(cuts)
    real = lengths > 1e-13 * cuts[-1]
    starts, lengths = starts[real, None], lengths[real, None]
    places, weights = _legendre(nodes)
    if with_ends:
        places, weights = np.array([1e-4, *places, 1 - 1e-4]), np.array([0, *weights, 0])
    weights = lengths * weights
    return (starts + lengths * places).ravel(), weights.ravel() / weights.sum()


def nodes_for(degree: float) -> int:
    """Enough for a product of so many rising curves, with some to spare for their bending."""
    return 3 + math.ceil((min(degree, 15) + 1) / 2)


# A rhythm, how many parts follow it, and the hours after each test at which to cut.
_Beat = tuple[Rhythm, int, frozenset[float]]
_Rule = tuple[Array, dict[Rhythm, Array]]


def _family_rule(family: dict[float, Fraction], beats: Sequence[_Beat], most: int) -> _Rule | None:
    length, shortest = length_of(family), min(family)
    nodes = nodes_for(sum(parts * shortest / rhythm.interval for rhythm, parts, _lags in beats))
    tests = [round(length / rhythm.interval) for rhythm, _parts, _lags in beats]
    counts = [count * (1 + len(lags)) for count, (_rhythm, _parts, lags) in zip(tests, beats, strict=True)]
    if nodes * max(counts) > most:
        return None
    cuts = [np.array([0, length])]
    for count, (rhythm, _parts, lags) in zip(tests, beats, strict=True):
        within = (rhythm.offset + np.array([0, *lags])) % rhythm.interval
        cuts.append((within + rhythm.interval * np.arange(count)[:, None]).ravel())
    times, weights = pieces(np.concatenate(cuts), nodes)
    return weights, {rhythm: (times - rhythm.offset) % rhythm.interval for rhythm, _parts, _lags in beats}


@lru_cache(maxsize=32)
def _rule(beats: tuple[_Beat, ...], drift: int, most: int) -> _Rule | None:
    """Families that drift apart meet in every phase, so their moments are crossed."""
    weights, hours = np.ones(1), dict[Rhythm, Array]()
    for family in families((rhythm.interval for rhythm, _parts, _lags in beats), drift):
        own = _family_rule(family, [beat for beat in beats if beat[0].interval in family], most)
        if own is None or len(weights) * len(own[0]) > most:
            return None
        hours = {rhythm: np.repeat(ages, len(own[0])) for rhythm, ages in hours.items()}
        hours |= {rhythm: np.tile(ages, len(weights)) for rhythm, ages in own[1].items()}
        weights = np.outer(weights, own[0]).ravel()
    return weights, hours


def cycle_of(
    parts: Iterable[tuple[Sequence[Schedule], bool]], drift: int = DRIFTS[0], most: int = MOST_MOMENTS
) -> Cycle | None:
    """For parts given as their schedules, and whether their curve is rough. None past `most` moments."""
    counts: dict[tuple[Rhythm, ...], int] = {}
    lags: dict[tuple[Rhythm, ...], frozenset[float]] = {}
    for schedules, is_rough in parts:
        moving = [schedule for schedule in schedules if schedule.instant is None]
        for key in {schedule.rhythms for schedule in moving}:
            counts[key] = counts.get(key, 0) + 1
        for schedule in moving:
            cuts = {share * schedule.rhythms[0].interval for share in _ROUGH_CUTS if is_rough}
            lags[schedule.rhythms] = lags.get(schedule.rhythms, frozenset()) | schedule.lags | cuts
    keys = sorted(counts)
    cases = [[key[case % len(key)] for key in keys] for case in range(max(map(len, keys), default=1))]
    rules, kinds = [], [(counts[key], lags[key]) for key in keys]
    for rhythms in cases:
        beats = tuple((rhythm, *kind) for rhythm, kind in zip(rhythms, kinds, strict=True))
        if (rule := _rule(beats, drift, min(most, 20 * most // len(cases)))) is None:
            return None
        rules.append(rule)
    hours = {
        key: _side_by_side([rule[1][rhythms[place]] for rule, rhythms in zip(rules, cases, strict=True)])
        for place, key in enumerate(keys)
    }
    return Cycle(_side_by_side([weights for weights, _hours in rules]), hours)


def _side_by_side(columns: Sequence[Array]) -> Array:
    if len(columns) == 1:
        return columns[0][:, None]
    table = np.zeros((max(map(len, columns)), len(columns)))
    for place, column in enumerate(columns):
        table[: len(column), place] = column
    return table
