"""Each number of a study, from its source: as a point value, along a curve, or over samples."""

import copy
import math
from collections import ChainMap
from collections.abc import Callable, MutableMapping

import numpy as np

from app.document.element import Element, Namespace
from app.document.experience import DataSet
from app.document.kinds import kind_of
from app.document.laws import parse_law
from app.document.missions import Mission
from app.document.parameters import Parameter
from app.document.sources import Given, Source, Value, value_of
from app.document.study import Study
from app.document.trees import Event
from app.document.validation import sources_in_order
from app.methods.distributions import Law
from app.methods.sampling import Array

A_YEAR = 8760.0


def posterior_of(data: DataSet) -> Law | None:
    return None if data.is_by_analogy else data.law


class Values(Given):
    def __init__(
        self, study: Study, *, moments: Array | None = None, uniforms: Callable[[], Array] | None = None
    ) -> None:
        self.mission_time = study.mission_time or A_YEAR
        self.moments = moments
        self.is_sampling = uniforms is not None
        self._uniforms = uniforms
        self._known: MutableMapping[tuple[Namespace, str], Value] = {}
        # By mission and story: each probability that is multiplied.
        self.story_terms: dict[str, list[list[Value]]] = {}
        for element in sources_in_order(study):
            self._known[kind_of(element).namespace, element.id] = self._lent_by(element)

    def _lent_by(self, element: Element) -> Value:
        match element:
            case Parameter():
                return self._drawn(element.value, element.uncertainty)
            case Mission():
                return self._mission(element)
            case DataSet() if (law := element.law) is not None:
                return law.quantile(self.uniforms()) if self.is_sampling else element.value
        return math.nan

    def _mission(self, mission: Mission) -> Value:
        """The residual and the stories that are quantified. With no such story, there is no figure."""
        within = copy.copy(self)
        own = {("parameter", p.id): self._lent_by(p) for p in mission.parameters}
        within._known = ChainMap(own, self._known)  # type: ignore[arg-type]
        terms = [[within.share(term) for _path, term in story.terms()] for story in mission.scenarios]
        self.story_terms[mission.id] = terms
        stories = [product for row in terms if not np.isnan(product := math.prod(row)).all()]
        return self.within(sum(stories) + (mission.residual or 0), 1.0) if stories else math.nan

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
