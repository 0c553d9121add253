"""Each number of a study, from its source: as a point value, along a curve, or over samples."""

import copy
import math
from collections import ChainMap
from collections.abc import MutableMapping, Sequence

import numpy as np

from app.calculation.nets import NO_SIMULATION, Simulated, Simulator
from app.calculation.revision import Changes
from app.document.element import Element, Namespace
from app.document.experience import DataSet
from app.document.fields import HOURS_IN_A_YEAR
from app.document.kinds import kind_of
from app.document.laws import parse_law
from app.document.missions import Mission
from app.document.nets import Net
from app.document.parameters import Parameter
from app.document.sources import Given, Source, Value, value_of
from app.document.study import Study
from app.document.trees import Event
from app.document.validation import sources_in_order
from app.methods.sampling import Array, Draws


class Values(Given):
    """The point values. `at` and `sampled` give the others."""

    def __init__(self, study: Study, simulator: Simulator = NO_SIMULATION) -> None:
        self.mission_time = study.mission_time or float(HOURS_IN_A_YEAR)
        self.study, self.simulator = study, simulator
        self.cases = 1
        self._point = self
        self._draws: Draws | None = None
        self._resolve()

    def at(self, moments: Array) -> "Values":
        other = copy.copy(self)
        other.moments, other.cases = moments, len(moments)
        other._resolve()
        return other

    def sampled(self, draws: Draws) -> "Values":
        other = copy.copy(self)
        other.is_sampling, other._draws, other.cases = True, draws, draws.count
        other._resolve()
        return other

    def changes(self) -> Changes:
        """How the events differ from their point values."""
        return self._changes_of(self.study.events)

    def look_up(self, namespace: Namespace, element_id: str) -> Value:
        return self._known[namespace, element_id]

    def uniforms(self) -> Array:
        return next(self._stream)

    def generic(self, event: Event) -> Value:
        self._draw_for(event)
        return self.within(
            self._drawn(event.source, event.uncertainty), math.inf if event.is_initiating else 1.0
        )

    def shares(self, owner: Element, sources: tuple[Source | float, ...]) -> list[Value]:
        self._draw_for(owner)
        return [self.share(source) for source in sources]

    def _resolve(self) -> None:
        self._known: MutableMapping[tuple[Namespace, str], Value] = {}
        # By mission and story: each probability that is multiplied.
        self.story_terms: dict[str, list[list[Value]]] = {}
        self.nets: dict[str, Simulated] = {}
        for element in sources_in_order(self.study):
            self._draw_for(element)
            self._known[kind_of(element).namespace, element.id] = self._lent_by(element)

    def _draw_for(self, element: Element) -> None:
        # Each element has draws of its own, which no change elsewhere in the study disturbs.
        if self._draws is not None:
            self._stream = self._draws.stream(f"{kind_of(element).key}\t{element.id}")

    def _changes_of(self, events: tuple[Event, ...]) -> Changes:
        changes = Changes(self.cases)
        for event in events:
            if np.ndim(value := self.generic(event)):
                changes.vary(event.id, value)
        if draws := self._draws:
            changes.draw_letters(self.study, events, lambda judgment: next(draws.stream(judgment)))
        return changes

    def _lent_by(self, element: Element) -> Value:
        match element:
            case Parameter():
                return self._drawn(element.value, element.uncertainty)
            case Mission():
                return self._mission(element)
            case Net():
                return self._net(element)
            case Event():
                stated = self._point.generic(element)
                changes = self._changes_of((element,))
                revised = changes.revised(self.study, element, None if math.isnan(stated) else stated)
                return revised if changes.events else float(revised[0])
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

    def _net(self, net: Net) -> dict[str, Value]:
        if self.moments is not None:
            return dict(self._point.look_up("net", net.id))
        parameters = {parameter.id: self._lent_by(parameter) for parameter in net.parameters}
        if self.is_sampling:
            point = self._point.nets[net.id]
            draws = {key: value for key, value in parameters.items() if np.ndim(value)}
            found = self.simulator.run(net, point.parameters, draws) if draws and point.result else point
        else:
            found = self.simulator.run(net, parameters, {})
        self.nets[net.id] = found
        return found.lent()

    def share(self, source: Source | float | None) -> Value:
        return self.within(self._drawn(source, None), 1.0)

    def _drawn(self, source: Source | float | None, law: str | None) -> Value:
        if law and self.is_sampling and source is not None:
            return parse_law(law).quantile(self.uniforms())
        if not isinstance(source, Source):
            return value_of(source, self)
        with np.errstate(all="ignore"):
            return source.value(self)


def generic_values(simulator: Simulator, study: Study, events: Sequence[Event]) -> list[float]:
    values = Values(study, simulator)
    return [float(values.generic(event)) for event in events]
