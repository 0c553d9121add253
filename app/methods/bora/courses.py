"""A number that follows the rhythm of proof tests."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any

import numpy as np

from app.methods.bora.cycles import DRIFTS, MOST_MOMENTS, Age, Cycle, Depth, Schedule, cycle_of, families

Ages = Callable[[Schedule], Age]

_NUMBERS_AT_ONCE = 2_000_000


@dataclass(frozen=True, eq=False)
class Course:
    """`curve` gives an array (moments, cases), or one that broadcasts to it."""

    schedules: tuple[Schedule, ...]
    curve: Callable[[Ages], Any]
    # It may have corners between tests.
    is_rough: bool = False
    # The cases in which a plain number has taken its place.
    untested: Any = False
    known_mean: Any = None
    # Gives its peak, or a value that it never passes.
    ceiling: Callable[[], Any] | None = None
    # What of it is due to failures that are revealed at once.
    detected: Any = 0.0

    @cached_property
    def moving(self) -> tuple[Schedule, ...]:
        return tuple(schedule for schedule in self.schedules if schedule.instant is None)

    @cached_property
    def _cycle(self) -> Cycle | None:
        cycles = (cycle_of([(self.schedules, self.is_rough)], drift) for drift in DRIFTS)
        return next(filter(None, cycles), None)

    def _along(self) -> Iterable[tuple[Cycle, Any]]:
        assert self._cycle is not None
        cases = np.size(self.curve(next(self._cycle.stretches(1))))
        for stretch in self._cycle.stretches(max(1, _NUMBERS_AT_ONCE // cases)):
            yield stretch, self.curve(stretch)

    @cached_property
    def mean(self) -> Any:
        """Over its own cycle; NaN if that is too long to follow."""
        if self.known_mean is not None:
            return self.known_mean
        if self._cycle is None:
            return np.nan
        return _plain(sum(stretch.share_of(values) for stretch, values in self._along()))

    @cached_property
    def peak(self) -> Any:
        if self.ceiling is not None:
            return self.ceiling()
        inside = (
            [np.atleast_2d(values).max(axis=0) for _stretch, values in self._along()] if self._cycle else []
        )
        return _plain(reduce(np.maximum, [self.at_phase(0), self.at_phase(1), *inside]))

    def at_phase(self, phase: float) -> Any:
        return self.curve(
            lambda one: Age(phase * one.interval, 1e9) if one.instant is None else one.age_at(one.instant)
        )

    def standing_at(self, time: Any) -> "Course":
        still = {one: replace(one, instant=time) if one.instant is None else one for one in self.schedules}
        return Course(
            tuple(still.values()),
            lambda ages: self.curve(lambda one: ages(still[one])),
            detected=self.detected,
        )

    def age(self, ages: Ages, depth: Depth = Depth.COMPLETE) -> Any:
        """The hours since a test revealed all that one of this depth does."""
        hours = [
            reduce(np.maximum, (ages(one).hours for one in self.schedules if one.depth == Depth.COMPLETE))
        ]
        hours += [ages(one).hours for one in self.schedules if depth <= one.depth < Depth.COMPLETE]
        return np.where(self.untested, np.inf, reduce(np.minimum, hours))

    def if_tested(self, ages: Ages, hours_ago: Callable[[Depth], Any]) -> Any:
        """Its value had it also had a test of each depth then."""
        return self.curve(
            lambda one: Age(np.minimum((own := ages(one)).hours, hours_ago(one.depth)), own.tests)
        )

    def stretch(self, level: Any, highest: float, untested: Any = False) -> tuple[Any, Any]:
        """The floor and slope that give it this mean: in proportion, unless it would pass `highest`."""
        with np.errstate(all="ignore"):
            slope = proportion = np.where(untested | (self.mean == 0), 0, np.divide(level, self.mean))
            if np.isfinite(highest) and np.any(proportion > 1):
                slope = np.minimum(
                    slope, np.nan_to_num(np.divide(highest - level, abs(self.peak - self.mean)))
                )
            return np.where(slope == 0, level, (proportion - slope) * self.mean), slope

    def with_mean(self, level: Any, highest: float, untested: Any = False) -> "Course":
        floor, slope = self.stretch(level, highest, untested)

        def curve(ages: Ages) -> Any:
            return np.minimum(floor + np.where(slope == 0, 0, slope * self.curve(ages)), highest)

        return Course(self.schedules, curve, self.is_rough, untested, level, detected=slope * self.detected)


def _plain(values: Any) -> Any:
    return float(np.ravel(values)[0]) if np.size(values) == 1 else values


def from_new(time: Any) -> Ages:
    """The ages so many hours into a mission."""
    return lambda one: one.age_at(time if one.instant is None else one.instant)


def peak_of(value: Any) -> Any:
    return value.peak if isinstance(value, Course) else value


def mean_of(value: Any) -> Any:
    return value.mean if isinstance(value, Course) else value


def value_at(value: Any, ages: Ages) -> Any:
    return value.curve(ages) if isinstance(value, Course) else value


def combined(function: Callable[..., Any], *values: Any, is_rough: bool = False) -> Any:
    """The function of numbers, arrays and courses: a course if any of them is one."""
    courses = [value for value in values if isinstance(value, Course)]
    if not courses:
        return function(*values)

    def curve(ages: Ages) -> Any:
        with np.errstate(all="ignore"):
            return function(*(value_at(value, ages) for value in values))

    schedules = dict.fromkeys(schedule for course in courses for schedule in course.schedules)
    return Course(tuple(schedules), curve, is_rough or any(course.is_rough for course in courses))


def in_step(courses: Sequence[Course], drift: int = DRIFTS[0]) -> list[bool]:
    """For each, whether its tests keep in step with another's. One that drifts alone counts as its mean."""
    keys = list({schedule.rhythms for course in courses for schedule in course.moving})
    places = {key: place for place, key in enumerate(keys)}
    rhythms = [{places[schedule.rhythms] for schedule in course.moving} for course in courses]
    linked: set[frozenset[int]] = set()
    for case in range(max(map(len, keys), default=1)):
        intervals = [key[case % len(key)].interval for key in keys]
        for family in families(intervals, drift):
            linked.add(frozenset(place for place, interval in enumerate(intervals) if interval in family))
    followed = [False] * len(courses)
    for family_keys in linked:
        members = [place for place, own in enumerate(rhythms) if not own.isdisjoint(family_keys)]
        for place in members if len(members) > 1 else ():
            followed[place] = True
    return followed


def joint_cycle(courses: Sequence[Course], most: int = MOST_MOMENTS) -> tuple[Cycle, list[bool]] | None:
    """For a function that is linear in each course: its cycle, and the courses to follow along it."""
    for drift in DRIFTS:
        followed = in_step(courses, drift)
        parts = [
            (course.schedules, course.is_rough) for course, yes in zip(courses, followed, strict=True) if yes
        ]
        if cycle := cycle_of(parts, drift, most):
            return cycle, followed
    return None


def mean_of_product(values: Sequence[Any]) -> Any:
    courses = [value for value in values if isinstance(value, Course)]
    product = np.prod([value for value in values if not isinstance(value, Course)], axis=0)
    if (found := joint_cycle(courses)) is None:
        return np.nan
    cycle, followed = found
    for course, is_followed in zip(courses, followed, strict=True):
        product = product * (course.curve(cycle) if is_followed else course.mean)
    return _plain(cycle.share_of(product))
