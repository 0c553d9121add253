"""Limits that are given as two values follow a generic value that a measure changes, by whatever route."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

from app.document.bora.trees import Event
from app.document.changes.draft import Draft
from app.document.sources import stated_value
from app.document.study import Study

# Of those events of that study; NaN where it is not known.
GenericValues = Callable[[Study, Sequence[Event]], list[float]]


def not_looked_up(_study: Study, events: Sequence[Event]) -> list[float]:
    """Enough to learn whether a measure can be made, but not for its figures."""
    return [math.nan] * len(events)


def _borrowing(study: Study) -> list[Event]:
    return [event for event in study.events if _has_two_limits(event) and stated_value(event.source) is None]


def _has_two_limits(event: Event) -> bool:
    return event.limits is not None and event.limits.factor is None


class MovingLimits:
    def __init__(self, before: Study, generic_values: GenericValues) -> None:
        self._before, self._generic_values = before, generic_values

    @cached_property
    def _borrowed(self) -> dict[str, float]:
        """For each event whose value rests on another element, the value that its limits now go with."""
        return self._look_up(self._before)

    def _look_up(self, study: Study) -> dict[str, float]:
        events = _borrowing(study)
        values = self._generic_values(study, events) if events else []
        return {event.id: value for event, value in zip(events, values, strict=True)}

    def for_value(self, event: Event, new: float | None) -> dict[str, Any]:
        """The fields that change if this becomes its generic value."""
        limits = event.limits
        if new is None or math.isnan(new) or limits is None or limits.low is None or limits.high is None:
            return {}
        old = stated_value(event.source)
        old = self._borrowed.get(event.id, math.nan) if old is None else old
        if old == 0:
            return {}
        if math.isnan(old):
            return {"limits": {"low": min(limits.low, new), "high": max(limits.high, new)}}
        high = limits.high * new / old
        return {
            "limits": {"low": limits.low * new / old, "high": high if event.is_initiating else min(high, 1)}
        }

    def follow(self, draft: Draft) -> None:
        """Again until nothing moves, since an event's revised value may be lent to another."""
        for _round in range(len(self._borrowed)):
            moved = {
                key: new
                for key, new in self._look_up(draft.study).items()
                if self._borrowed.get(key, 0) > 0 and new >= 0 and new != self._borrowed[key]
            }
            if not moved:
                return
            for key, new in moved.items():
                draft.alter(draft.study.event[key], **self.for_value(draft.study.event[key], new))
            self._borrowed.update(moved)
