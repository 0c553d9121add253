"""A study's numbers, supposing that some parameters and judgments had other values."""

import math
from collections.abc import Iterable

import numpy as np

from app.calculation.values import Values
from app.document.element import Element
from app.document.fields import Part
from app.document.kinds import kind_of
from app.document.missions import Mission
from app.document.nets import Net
from app.document.sources import Source, Value
from app.document.trees import Event
from app.methods.sampling import Array


class Supposing(Values):
    """Each supposed part of the study has a value for each case. NaN leaves it its own."""

    def __init__(self, point: Values, supposed: Iterable[tuple[Part, Array]]) -> None:
        # By identity: two judgments may be equal, and only one of them be meant.
        self._supposed = {id(part): values for part, values in supposed}
        self._as_it_is = point
        super().__init__(point.study)

    def _instead(self, part: object, own: Value) -> Value:
        values = self._supposed.get(id(part))
        return own if values is None else np.where(np.isnan(values), own, values)

    def share(self, source: Source | float | None) -> Value:
        return self._instead(source, super().share(source))

    def _lent_by(self, element: Element) -> Value:
        if isinstance(element, Event | Net):
            # Only nets borrow from events, and they are not simulated again.
            return self._as_it_is.look_up(kind_of(element).namespace, element.id)
        own = super()._lent_by(element)
        if not isinstance(element, Mission) or not np.ndim(own):
            return self._instead(element, own)
        # A story may be quantified in some cases and not in others.
        stories = np.array(np.broadcast_arrays(*map(math.prod, self.story_terms[element.id])))
        total = np.nansum(stories, axis=0) + (element.residual or 0)
        return self.within(np.where(np.isnan(stories).all(axis=0), np.nan, total), 1.0)
