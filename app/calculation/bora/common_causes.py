"""A group's members' quantities, divided into their failures alone and their common failures."""

import math
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache, partial, reduce
from typing import Any

import numpy as np

from app.document.bora.common_causes import CommonCauseGroup
from app.document.sources import Quantity, Value
from app.methods.bora.common_causes import divide, failing_sets, fractions
from app.methods.bora.courses import Ages, Course, peak_of, value_at
from app.methods.bora.cycles import Depth


def divided(
    group: CommonCauseGroup,
    factors: Sequence[Value],
    totals: Mapping[str, Quantity],
    detected_factor: Value = None,
) -> list[Quantity]:
    """Each member's failure alone, then each set's common failure."""
    sets = failing_sets(group.model, group.members)
    shares = fractions(group.model, len(group.members), factors, staggered=group.staggered)
    courses = {member: total for member, total in totals.items() if isinstance(total, Course)}
    if not courses:
        alone, common = divide(totals, sets, shares)
        return [*alone, *common]
    rhythms = {
        frozenset((one.rhythms, one.instant is None, one.depth) for one in course.schedules)
        for course in courses.values()
    }

    seen = {member: courses[member].detected if member in courses else 0.0 for member in totals}
    detected = None if detected_factor is None else (detected_factor, seen)

    # All the variables are asked for at the same moments, one after the other.
    @lru_cache(maxsize=1)
    def at(ages: Ages) -> list[Value]:
        now = {member: value_at(total, ages) for member, total in totals.items()}

        def unrevealed(members: tuple[str, ...]) -> list[Value]:
            @cache
            def latest(depth: Depth) -> Value:
                return reduce(
                    np.minimum, (courses[one].age(ages, depth) for one in members if one in courses), np.inf
                )

            return [courses[one].if_tested(ages, latest) if one in courses else now[one] for one in members]

        alone, common = divide(now, sets, shares, unrevealed if len(rhythms) > 1 else None, detected)
        return [*alone, *common]

    def curve(place: int, ages: Ages) -> Value:
        return at(ages)[place]

    def ceiling(members: tuple[str, ...]) -> Any:
        return reduce(np.minimum, (peak_of(totals[member]) for member in members))

    schedules = tuple(schedule for course in courses.values() for schedule in course.schedules)
    is_rough = len(courses) < len(totals) or _may_have_corners(
        list(courses.values()), 1 - shares[1], len(rhythms)
    )
    return [
        Course(schedules, partial(curve, place), is_rough, ceiling=partial(ceiling, members))
        for place, members in enumerate([*((member,) for member in totals), *sets])
    ]


def _may_have_corners(courses: Sequence[Course], common_share: Value, rhythms: int) -> bool:
    """A common failure may have to be lowered for a part of the cycle, or rest on curves of other shapes."""
    if any(course.is_rough or np.any(course.untested) for course in courses):
        return True
    if any(len(course.moving) != 1 or len(course.schedules) > 1 for course in courses):
        return True
    # One that is repaired, or was flattened to keep its mean, does not start from nothing.
    if any(np.any(course.at_phase(0) > 0) for course in courses):
        return True
    slopes = [float(np.mean(course.mean / course.schedules[0].interval)) for course in courses]
    typical = math.prod(slope ** (1 / len(slopes)) for slope in slopes)
    return rhythms > 1 and bool(np.max(common_share) * typical > min(slopes) / 2)
