"""Each number of a study, from its source: as a point value, along a curve, or over samples."""

import math
from collections.abc import Callable

import numpy as np

from app.document.element import Namespace
from app.document.laws import parse_law
from app.document.sources import Given, Source, Value, value_of
from app.document.study import Study
from app.document.trees import Event
from app.document.validation import sources_in_order
from app.methods.sampling import Array

A_YEAR = 8760.0


class Values(Given):
    def __init__(
        self, study: Study, *, moments: Array | None = None, uniforms: Callable[[], Array] | None = None
    ) -> None:
        self.mission_time = study.mission_time or A_YEAR
        self.moments = moments
        self.is_sampling = uniforms is not None
        self._uniforms = uniforms
        self._known: dict[tuple[Namespace, str], Value] = {}
        for parameter in sources_in_order(study):
            self._known["parameter", parameter.id] = self._drawn(parameter.value, parameter.uncertainty)

    def look_up(self, namespace: Namespace, element_id: str) -> Value:
        return self._known[namespace, element_id]

    def uniforms(self) -> Array:
        assert self._uniforms is not None
        return self._uniforms()

    def generic(self, event: Event) -> Value:
        return self.within(
            self._drawn(event.source, event.uncertainty), math.inf if event.is_initiating else 1.0
        )

    def share(self, source: Source | float | None) -> Value:
        return self.within(self._drawn(source, None), 1.0)

    def within(self, value: Value, highest: float) -> Value:
        """A sample is brought into range; any other value that is out of it is unknown."""
        if not np.ndim(value):
            return float(value) if 0 <= value <= highest and math.isfinite(value) else math.nan
        if self.is_sampling:
            return np.clip(value, 0, min(highest, 1e100))
        return np.where((value >= 0) & (value <= highest * (1 + 1e-12)), np.minimum(value, highest), np.nan)

    def _drawn(self, source: Source | float | None, law: str | None) -> Value:
        if law and self.is_sampling and source is not None:
            return parse_law(law).quantile(self.uniforms())
        if not isinstance(source, Source):
            return value_of(source, self)
        with np.errstate(all="ignore"):
            return source.value(self)
