"""A batch of cases: how each differs from the study as it is."""

import copy
from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from app.document.fields import Part
from app.methods.bora.courses import combined
from app.methods.sampling import Draws

Array = NDArray[np.float64]
Chosen = int | slice
EVERY_CASE = slice(None)


class Cases:
    """Each setter takes the cases that it is for. The others keep the study's own value."""

    def __init__(self, count: int, *, is_generic: Any = False) -> None:
        self.count = count
        # For all the cases or for each: no RIF and no site value counts.
        self.is_generic = is_generic
        self.draws: Draws | None = None
        # Hours into the mission, in place of the mission time.
        self.moments: Array | None = None
        # At those moments, tested parts have their value then and are not averaged.
        self.from_new = False
        # What the setters have named.
        self.events: set[str] = set()
        self.factors: set[str] = set()
        self.supposed: list[Part] = []
        self.estimates: set[tuple[str, str | int]] = set()
        self.fixed: set[int] = set()
        self._changed: dict[Hashable, Array] = {}

    @classmethod
    def headline(cls) -> "Cases":
        """The generic case, and the revised one."""
        return cls(2, is_generic=np.array([True, False]))

    def repeated(self, case: int, count: int) -> "Cases":
        """One of the cases, so many times, to be varied further."""
        other = copy.copy(self)
        other.count, other.is_generic = count, bool(np.broadcast_to(self.is_generic, self.count)[case])
        for name in ("events", "factors", "supposed", "estimates", "fixed"):
            setattr(other, name, copy.copy(getattr(self, name)))
        other._changed = {
            key: np.broadcast_to(values[case], (count, *values.shape[1:]))
            for key, values in self._changed.items()
        }
        return other

    @property
    def moves_sources(self) -> bool:
        return bool(self.draws or self.moments is not None or self.supposed or self.estimates)

    def set_score(self, event: str, factor: str, shares: ArrayLike, cases: Chosen = EVERY_CASE) -> None:
        self.events.add(event)
        self._slot(("score", event, factor), 6)[cases] = shares

    def set_study_wide_score(self, factor: str, shares: ArrayLike, cases: Chosen = EVERY_CASE) -> None:
        self.factors.add(factor)
        self._slot(("study-wide", factor), 6)[cases] = shares

    def set_weight(self, event: str, factor: str, weight: ArrayLike, cases: Chosen = EVERY_CASE) -> None:
        self.events.add(event)
        self._slot(("weight", event, factor))[cases] = weight

    def set_limits(self, event: str, low_and_high: ArrayLike, cases: Chosen = EVERY_CASE) -> None:
        self.events.add(event)
        self._slot(("limits", event), 2)[cases] = low_and_high

    def set_generic(self, event: str, value: ArrayLike, cases: Chosen = EVERY_CASE) -> None:
        """A plain number in place of the event's source."""
        self.events.add(event)
        self._slot(("generic", event))[cases] = value

    def suppose(self, part: Part, value: ArrayLike, cases: Chosen = EVERY_CASE) -> None:
        """Another value for a parameter or a judgment. Two judgments may be equal, so it goes by identity."""
        self.supposed.append(part)
        self._slot(("supposed", id(part)))[cases] = value

    def set_estimate(self, net: str, estimated: str | int, value: ArrayLike) -> None:
        """Another value for something that a net's simulation estimates."""
        self.estimates.add((net, estimated))
        self._slot(("estimate", net, estimated))[:] = value

    def fix(self, column: int, value: ArrayLike, cases: Chosen = EVERY_CASE) -> None:
        """Sets one of the model's variables, whatever its source, its RIFs and its group say."""
        self.fixed.add(column)
        self._slot(("fixed", column))[cases] = value

    def is_set(self, *key: Hashable) -> Any:
        return False if (changed := self._changed.get(key)) is None else ~np.isnan(changed)

    def over(self, own: Any, *key: Hashable) -> Any:
        """`own`, but for the cases in which something else is set. Shares and limits come as rows."""
        if (changed := self._changed.get(key)) is None:
            return own
        if changed.ndim > 1:
            return np.where(np.isnan(changed), np.stack(np.broadcast_arrays(*own), axis=-1), changed).T
        return combined(lambda value: np.where(np.isnan(changed), value, changed), own)

    def _slot(self, key: Hashable, *shape: int) -> Array:
        if key not in self._changed:
            self._changed[key] = np.full((self.count, *shape), np.nan)
        elif not self._changed[key].flags.writeable:
            self._changed[key] = self._changed[key].copy()
        return self._changed[key]
