"""Each number of a study, from its source and in the unit of its use."""

import copy
import math
from collections import ChainMap
from collections.abc import Callable, MutableMapping, Sequence
from typing import Literal, TypeVar

import numpy as np

from app.calculation.bora.revision import AS_IT_IS, highest_of, quantity_in
from app.calculation.cases import Array, Cases
from app.calculation.model.draws import Streams
from app.calculation.nets.simulated import Estimates, Simulated
from app.calculation.nets.simulator import NO_SIMULATION, Simulator, in_hours
from app.calculation.nets.uses import uses_of
from app.document.bora.trees import Event
from app.document.conversion import UNKNOWN, Converter, Dimension
from app.document.element import Element, Namespace
from app.document.expressions import parse_expression
from app.document.fields import HOURS_IN_A_YEAR, shortened
from app.document.human.experience import DataSet
from app.document.human.missions import Mission
from app.document.kinds import kind_of
from app.document.laws import parse_law
from app.document.nets.structure import Net
from app.document.parameters import Parameter
from app.document.plans.expansion import expanded
from app.document.sources import (
    Calculated,
    FromEvent,
    FromNet,
    FromParameter,
    Given,
    Quantity,
    Source,
    Value,
    value_of,
)
from app.document.study import Study
from app.document.units import CHANCE, PER_YEAR, Unit, parse_unit, stated_unit
from app.document.validation import sources_in_order
from app.language.errors import FieldError
from app.language.messages import Message
from app.methods.bora.courses import Course, combined, mean_of
from app.methods.expressions import Constant, Expression, Name, evaluate, names_of

T = TypeVar("T")
UnitProblem = tuple[Literal["error", "warning"], Element, Message]


class Values(Given):
    """The point values. `under` gives them for a batch of cases."""

    def __init__(self, study: Study, simulator: Simulator = NO_SIMULATION) -> None:
        self.mission_time = study.mission_time or float(HOURS_IN_A_YEAR)
        self.study, self.simulator, self.streams = study, simulator, Streams(study)
        self.cases, self._point = AS_IT_IS, self
        # By element and text, since a source may be read more than once.
        self.unit_problems: dict[tuple[int, str], UnitProblem] = {}
        self._element: Element | None = None
        # Of the parameters in sight, and of each mission's and net's own.
        self._dimensions: MutableMapping[str, Dimension] = {}
        self._own_dimensions: dict[int, dict[str, Dimension]] = {}
        # What events and nets lend in the generic case.
        self._generic: dict[tuple[Namespace, str], Quantity] = {}
        # Some net's figures follow the scores and the case by themselves, and not through the logic.
        self.follows_cases = False
        self._resolve()

    def under(self, cases: Cases) -> "Values":
        if not (cases.moves_sources or self.follows_cases):
            return self
        other = copy.copy(self)
        other.cases, other.moments, other.is_sampling = cases, cases.moments, cases.draws is not None
        other.unit_problems = {}
        other._resolve()
        return other

    def look_up(self, namespace: Namespace, element_id: str) -> Value:
        return mean_of(self.lent[namespace, element_id])

    def uniforms(self) -> Array:
        return next(self._stream)

    def generic(self, event: Event) -> Value:
        return mean_of((self._as_generic() if isinstance(event.source, FromNet) else self).of_event(event))

    def chances_in(self, net: str, case: str) -> list[float]:
        """Those of its table, in the generic or the revised case."""
        found = self.nets[net].in_case(is_generic=case == "generic")
        given = self._as_generic() if case == "generic" else self
        parameters = {key: mean_of(one) for key, one in given._own_parameters(self.study.net[net])[0].items()}
        return [float(value) for key, value in found.estimates(parameters).items() if isinstance(key, int)]

    def _as_generic(self) -> "Values":
        other = copy.copy(self)
        other.lent = ChainMap(self._generic, self.lent)
        return other

    def of_event(self, event: Event) -> Quantity:
        source = event.source
        if not isinstance(source, Source) and not (self.is_sampling and event.uncertainty):
            return value_of(source, self)
        self._turn_to(event)
        own = self._drawn(source, event.uncertainty, PER_YEAR if event.is_initiating else CHANCE)
        if isinstance(own, Course) and own.known_mean is not None and np.all(own.mean >= 0):
            return own
        return combined(lambda value: self.within(value, highest_of(event)), own)

    def shares(self, owner: Element, sources: tuple[Source | float, ...]) -> list[Value]:
        self._turn_to(owner)
        return [self.share(source) for source in sources]

    def share(self, source: Source | float | None) -> Value:
        return self.cases.over(self.within(self.take(source, CHANCE), 1.0), "supposed", id(source))

    def quantity(self, source: Source | float | None, unit: Unit | None) -> Quantity:
        if not isinstance(source, Source):
            return value_of(source, self)
        if not isinstance(source, FromParameter | FromEvent | Calculated):
            with np.errstate(all="ignore"):
                return source.course(self)
        namespace: Namespace = "node" if isinstance(source, FromEvent) else "parameter"
        expression = self.expression(source, unit)
        if isinstance(expression, Name):
            found = self.lent[namespace, expression.name]
        else:
            names = {name: self.lent[namespace, name] for name in names_of(expression)}
            draw = self.uniforms if self.is_sampling else None
            found = evaluate(expression, names, self.time, draw, follow_tests=True)
        is_instant = isinstance(source, Calculated) and source.at_mission_time
        return found.standing_at(self.time) if is_instant and isinstance(found, Course) else found

    def expression(self, source: FromParameter | FromEvent | Calculated, unit: Unit | None) -> Expression:
        """With whatever converts its quantities to that unit written out."""
        return self._measured(source, unit)[0]

    def _measured(
        self, source: FromParameter | FromEvent | Calculated, unit: Unit | None
    ) -> tuple[Expression, Dimension]:
        converter = Converter(self._dimensions.__getitem__)
        if isinstance(source, Calculated):
            expression = parse_expression(source.expression)
        elif isinstance(source, FromParameter):
            expression = Name(source.parameter)
        else:
            own = Dimension.of(PER_YEAR) if self.study.event[source.event].is_initiating else UNKNOWN
            expression, converter = Name(source.event), Converter(lambda _name: own)
        if not converter.has_units(expression):
            return expression, UNKNOWN

        def convert() -> tuple[Expression, Dimension]:
            if unit is None and (found := converter.measured(expression))[1].power:
                return found
            return converter.into(expression, unit or CHANCE), UNKNOWN

        return self._checked(converter, convert) or (Constant(math.nan), UNKNOWN)

    def _checked(self, converter: Converter, convert: Callable[[], T]) -> T | None:
        try:
            found = convert()
        except FieldError as error:
            self._note("error", error.message)
            return None
        for doubt in converter.doubts:
            self._note("warning", doubt)
        return found

    def _note(self, severity: Literal["error", "warning"], cause: Message) -> None:
        if self._element is not None:
            self.unit_problems[id(self._element), str(cause)] = severity, self._element, cause

    def _resolve(self) -> None:
        self.lent: MutableMapping[tuple[Namespace, str], Quantity] = {}
        # By mission and story: each probability that is multiplied.
        self.story_terms: dict[str, list[list[Value]]] = {}
        self.nets: dict[str, Simulated] = {}
        # By net.
        self.net_parameters: dict[str, dict[str, Value]] = {}
        self.estimates: dict[str, Estimates] = {}
        for element in sources_in_order(self.study):
            self._turn_to(element)
            self.lent[kind_of(element).namespace, element.id] = self._lent_by(element)

    def _turn_to(self, element: Element) -> None:
        self._element = element
        # Each element has draws of its own, which no change elsewhere in the study disturbs.
        if self.cases.draws is not None:
            self._stream = self.cases.draws.stream(self.streams.of_element(element))

    def _lent_by(self, element: Element) -> Quantity:
        match element:
            case Parameter():
                return self._parameter(element, self._dimensions)
            case Mission():
                return self._mission(element)
            case Net():
                return self._net(element)
            case Event():
                return self._event(element)
            case DataSet() if (law := element.law) is not None:
                return law.quantile(self.uniforms()) if self.is_sampling else element.value
        return math.nan

    def _parameter(self, parameter: Parameter, dimensions: MutableMapping[str, Dimension]) -> Quantity:
        """As it is typed. Its unit, or else that of what it rests on, goes into `dimensions`."""
        stated, source = parse_unit(parameter.unit), parameter.value
        unit = stated_unit(parameter.unit)
        found = self._drawn(source, parameter.uncertainty, unit)
        if self is self._point:
            if unit is None and (stated is None or stated.size != 1) and not isinstance(self._element, Net):
                cause = Message(
                    "The unit “{unit}” is not known, so “{id}” is used as it is typed.",
                    unit=shortened(parameter.unit),
                    id=parameter.id,
                )
                self._note("warning", cause)
            dimension = Dimension.of(unit) if unit else UNKNOWN
            if unit is None and isinstance(source, FromParameter | FromEvent | Calculated):
                dimension = self._measured(source, None)[1]
            dimensions[parameter.id] = dimension if dimension.sizes else Dimension(numbers=(mean_of(found),))
        return self.cases.over(found, "supposed", id(parameter))

    def _own_parameters(self, owner: Mission | Net) -> tuple[dict[str, Quantity], dict[str, Dimension]]:
        dimensions = self._own_dimensions.setdefault(id(owner), {})
        own = expanded(owner).parameters if isinstance(owner, Net) else owner.parameters
        return {one.id: self._parameter(one, dimensions) for one in own}, dimensions

    def _mission(self, mission: Mission) -> Value:
        """The residual and the stories that are quantified. With no such story, there is no figure."""
        own, dimensions = self._own_parameters(mission)
        within = copy.copy(self)
        within.lent = ChainMap({("parameter", key): value for key, value in own.items()}, self.lent)
        within._dimensions = ChainMap(dimensions, self._dimensions)
        terms = [[within.share(term) for _path, term in story.terms()] for story in mission.scenarios]
        self.story_terms[mission.id] = terms
        stories = [product for row in terms if not np.isnan(product := math.prod(row)).all()]
        if not stories:
            return math.nan
        total = sum(stories)
        if self.cases.supposed:
            # A story may be quantified in some cases and not in others.
            rows = np.array(np.broadcast_arrays(*stories))
            total = np.where(np.isnan(rows).all(axis=0), np.nan, np.nansum(rows, axis=0))[()]
        return self.within(total + (mission.residual or 0), 1.0)

    def _event(self, event: Event) -> Value:
        """Only nets borrow from events, and a plan does not follow the mission's time."""
        if self is self._point:
            self._generic["node", event.id] = self.generic(event)
        given = self if self.moments is None or isinstance(event.source, FromNet) else self._point
        stated = mean_of(self._point.of_event(event))
        return mean_of(quantity_in(self.cases, self.study, event, given.of_event(event), stated))

    def _net(self, net: Net) -> Value:
        own, dimensions = self._own_parameters(net)
        parameters = {key: mean_of(value) for key, value in own.items()}
        found = (
            self._simulated(net, parameters, dimensions) if self is self._point else self._point.nets[net.id]
        )
        if self.moments is not None:
            parameters = found.parameters | {key: parameters[key] for key in found.uses.borrowed}
        if self.is_sampling:
            point = found.in_case(is_generic=self.cases.is_generic)
            found = self.simulator.sample(point, parameters)
        estimates = found.estimates(parameters)
        if found.generic and not self.is_sampling and np.any(self.cases.is_generic):
            generic = found.generic.estimates(parameters)
            estimates = {
                key: np.asarray(np.where(self.cases.is_generic, generic[key], one))
                for key, one in estimates.items()
            }
        estimates = {key: self.cases.over(one, "estimate", net.id, key) for key, one in estimates.items()}
        self.nets[net.id], self.net_parameters[net.id], self.estimates[net.id] = found, parameters, estimates
        return found.lent(estimates, parameters)

    def _simulated(
        self, net: Net, parameters: dict[str, float], dimensions: dict[str, Dimension]
    ) -> Simulated:
        converter = Converter(lambda name: dimensions.get(name, UNKNOWN))
        if (whole := self._checked(converter, lambda: in_hours(expanded(net), converter))) is None:
            return Simulated(net, parameters, why_not=Message("A unit does not fit its use."))
        generic = {key: mean_of(value) for key, value in self._as_generic()._own_parameters(net)[0].items()}
        found = self.simulator.run_within(whole, parameters, generic, uses_of(self.study, whole))
        self._generic["net", net.id] = found.in_case(is_generic=True).lent(None, generic)
        return found

    def _drawn(self, source: Source | float | None, law: str | None, unit: Unit | None) -> Quantity:
        if not (law and self.is_sampling and source is not None):
            return self.quantity(source, unit)
        drawn = parse_law(law).quantile(self.uniforms())
        # The law is that of a tested part's mean. It is still tested when the others are.
        if isinstance(source, Source) and isinstance(own := self._point.quantity(source, unit), Course):
            highest = 1.0 if unit == CHANCE else math.inf
            return own.with_mean(self.within(drawn, highest), highest)
        return drawn


def generic_values(simulator: Simulator, study: Study, events: Sequence[Event]) -> list[float]:
    values = Values(study, simulator)
    return [float(values.generic(event)) for event in events]
