"""Where a generic value comes from.

To add a source: give it a class here, put it in `ProbabilitySource` or `FrequencySource`, and give it
its fields and its sentence in `templates/studies/sources.html`.
"""

import math
from abc import abstractmethod
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeAlias

import numpy as np
from pydantic import Field, model_validator

from app.document.element import Namespace, Reference
from app.document.expressions import Formula, names_in, parse_expression
from app.document.fields import Id, NonNegative, Part, Positive, Probability, number_or
from app.document.units import CHANCE, PER_HOUR, Unit
from app.language.errors import FieldError, FieldPath
from app.language.messages import Message
from app.methods.bora import components
from app.methods.bora.courses import mean_of
from app.methods.expressions import evaluate
from app.methods.sampling import Array, through_quantiles

QUANTILES_OUT_OF_ORDER = Message("The quantiles are out of order: each must be at least the one before it.")

# A number, or an array with one for each case. NaN is unknown.
Value = Any
# A value, or a course of values that follows proof tests.
Quantity = Any


class Given:
    """What a source may rest on. This one knows nothing, which shows the sources that hold all they need."""

    mission_time: float = math.nan
    moments: Array | None = None
    is_sampling = False

    @property
    def time(self) -> Value:
        return self.mission_time if self.moments is None else self.moments

    def look_up(self, namespace: Namespace, element_id: str) -> Value:
        return math.nan

    def quantity(self, source: "Source | float | None", unit: Unit | None) -> Quantity:
        """The source's number in the unit of its use, with its course in time."""
        if isinstance(source, Calculated):
            return evaluate(parse_expression(source.expression), {}, self.time)
        return value_of(source, self)

    def take(self, source: "Source | float | None", unit: Unit | None) -> Value:
        return mean_of(self.quantity(source, unit))

    def within(self, value: Value, highest: float) -> Value:
        """A sample is brought into range; any other value that is out of it is unknown."""
        if not np.ndim(value):
            return float(value) if 0 <= value <= highest and math.isfinite(value) else math.nan
        if self.is_sampling:
            return np.clip(value, 0, min(highest, 1e100))
        return np.where((value >= 0) & (value <= highest * (1 + 1e-12)), np.minimum(value, highest), np.nan)

    def uniforms(self) -> Array:
        """While sampling: a fresh draw for each sample."""
        raise NotImplementedError


class Source(Part):
    @abstractmethod
    def value(self, given: Given) -> Value: ...

    def course(self, given: Given) -> Quantity:
        """Its value; or, if it follows proof tests, the course whose mean that is."""
        return self.value(given)

    def references(self, *path: str | int) -> Iterator[Reference]:
        for name, inner in self:
            yield from references_in(inner, (*path, name))


def references_in(source: object, path: FieldPath) -> Iterator[Reference]:
    if isinstance(source, Source):
        yield from source.references(*path)


def value_of(source: Source | float | None, given: Given) -> Value:
    return source.value(given) if isinstance(source, Source) else math.nan if source is None else source


def stated_value(source: Source | float | None) -> float | None:
    """The value, if it rests on nothing else in the study."""
    return None if math.isnan(value := value_of(source, Given())) else float(value)


class Borrowed(Source):
    """Another element's number. Its first field is named after that element's namespace."""

    namespace: ClassVar[Namespace]

    def value(self, given: Given) -> Value:
        return given.look_up(self.namespace, getattr(self, self.namespace))

    def references(self, *path: str | int) -> Iterator[Reference]:
        yield Reference(self.namespace, getattr(self, self.namespace), (*path, self.namespace))


class FromParameter(Borrowed):
    namespace: ClassVar = "parameter"

    parameter: Id


class FromMission(Borrowed):
    namespace: ClassVar = "mission"

    mission: Id


class FromExperience(Borrowed):
    namespace: ClassVar = "experience"

    experience: Id


class FromNet(Source):
    net: Id
    indicator: Id
    complement: bool = Field(
        False, description="One minus the indicator: for a success, the chance of failure."
    )

    def value(self, given: Given) -> Value:
        indicators = given.look_up("net", self.net)
        if not isinstance(indicators, dict):
            return math.nan
        found = indicators.get(self.indicator, math.nan)
        return indicators.get((self.indicator, False), 1 - found) if self.complement else found

    def references(self, *path: str | int) -> Iterator[Reference]:
        yield Reference("net", self.net, (*path, "net"))


class FromEvent(Source):
    """The event's revised value."""

    event: Id

    def value(self, given: Given) -> Value:
        return given.look_up("node", self.event)

    def references(self, *path: str | int) -> Iterator[Reference]:
        yield Reference("node", self.event, (*path, "event"))


class Calculated(Source):
    expression: Formula = Field(description="Of parameters, laws and `time()`.")
    at_mission_time: bool = Field(
        False, description="`periodic_test` stands for its value then, not for its course between tests."
    )

    def value(self, given: Given) -> Value:
        return given.take(self, None)

    def references(self, *path: str | int) -> Iterator[Reference]:
        for name in names_in(self.expression):
            yield Reference("parameter", name, (*path, "expression"), is_in_expression=True)


if TYPE_CHECKING:
    Rate: TypeAlias = float | FromParameter
    Share: TypeAlias = float | Borrowed
else:
    Rate = number_or(NonNegative, FromParameter)
    Share = number_or(Probability, FromParameter, FromMission, FromExperience)


def _rate(rate: Rate, given: Given) -> Value:
    # A law's tail may reach below zero. A parameter that is negative itself is an error.
    value = given.take(rate, PER_HOUR)
    return value.clip(0) if given.is_sampling and hasattr(value, "clip") else value


class PartialTest(Part):
    interval: Positive = Field(description="Hours between partial tests, such as partial strokes.")
    coverage: Probability = Field(description="The share of the undetected failures that they reveal.")


class TestedComponent(Source):
    """Its unavailability rises from each test to the next. Alone, it stands for the mean of that."""

    failure_rate: Rate = Field(description="Dangerous undetected failures per hour.")
    test_interval: Positive = Field(description="Hours between proof tests.")
    first_test: NonNegative | None = Field(None, description="For staggered tests. One interval by default.")
    at_mission_time: bool = Field(False, description="Stand for the unavailability then, not the mean.")
    detected_rate: Rate = Field(0, description="Dangerous failures per hour that diagnostics reveal at once.")
    repair_time: NonNegative = Field(0, description="Hours for which a revealed failure lasts.")
    test_coverage: Probability = Field(
        1, description="The share of the undetected that a proof test reveals."
    )
    lifetime: Positive | None = Field(None, description="Hours until an overhaul reveals the rest.")
    partial_test: PartialTest | None = None

    @property
    def first(self) -> float:
        return self.test_interval if self.first_test is None else self.first_test

    @property
    def is_simple(self) -> bool:
        """Its tests reveal every failure, and a repair takes no time."""
        return not (self.repair_time or self.test_coverage < 1 or self.partial_test)

    def value(self, given: Given) -> Value:
        if not self.is_simple:
            return mean_of(self.course(given))
        rate = _rate(self.failure_rate, given)
        if self.at_mission_time:
            return components.tested(rate, self.test_interval, self.first, given.time)
        return components.mean_unavailability(rate, self.test_interval)

    def course(self, given: Given) -> Quantity:
        rate = _rate(self.failure_rate, given)
        if self.is_simple:
            course = components.tested_course(rate, self.test_interval, self.first)
        else:
            partial = (self.partial_test.interval, self.partial_test.coverage) if self.partial_test else None
            tests = components.Testing(
                self.test_interval, self.first, self.test_coverage, self.lifetime, partial
            )
            course = components.fully_tested_course(
                rate, _rate(self.detected_rate, given), self.repair_time, tests
            )
        return course.standing_at(given.time) if self.at_mission_time else course

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.test_coverage < 1 and self.lifetime is None:
            raise FieldError(
                Message("Give the lifetime after which what the tests miss is revealed."), "lifetime"
            )
        if self.lifetime is not None and self.lifetime < self.test_interval:
            raise FieldError(Message("The lifetime is shorter than the test interval."), "lifetime")
        if self.partial_test and self.partial_test.interval > self.test_interval:
            raise FieldError(
                Message("Partial tests must be more frequent than proof tests."), "partial_test", "interval"
            )
        if self.partial_test and self.partial_test.coverage > self.test_coverage:
            raise FieldError(
                Message("A partial test cannot reveal more than a proof test."), "partial_test", "coverage"
            )
        return self


class ExponentialComponent(Source):
    """Neither tested nor repaired. Stands for its chance of having failed by the mission time."""

    exponential_rate: Rate = Field(description="Failures per hour.")

    def value(self, given: Given) -> Value:
        return components.unrepaired(_rate(self.exponential_rate, given), given.time)


class RepairableComponent(Source):
    """Stands for its unavailability at the mission time."""

    failure_rate: Rate
    repair_rate: NonNegative = Field(description="Per hour: one over the mean time to repair.")
    demand_failure: Probability = Field(0, description="The chance of being failed at the start.")

    def value(self, given: Given) -> Value:
        rate = _rate(self.failure_rate, given)
        return components.repairable(rate, self.repair_rate, self.demand_failure, given.time)


class WeibullComponent(Source):
    """Stands for its chance of having failed by the mission time."""

    weibull_scale: Positive = Field(description="In hours.")
    weibull_shape: Positive
    weibull_shift: NonNegative = Field(0, description="Hours before it can fail.")

    def value(self, given: Given) -> Value:
        return components.weibull(self.weibull_scale, self.weibull_shape, self.weibull_shift, given.time)


class ShareOfTotal(Source):
    total_frequency: NonNegative = Field(description="Per year, from all causes.")
    share: Probability

    def value(self, given: Given) -> Value:
        return self.total_frequency * self.share


class ErrorsInOperations(Source):
    operations_per_year: NonNegative
    error_probability: Share

    def value(self, given: Given) -> Value:
        return self.operations_per_year * given.within(given.take(self.error_probability, CHANCE), 1.0)


class Assumed(Source):
    assumed: Positive = Field(
        description="For a frequency that nobody gave. What rests on it is marked, and has no verdict."
    )

    def value(self, given: Given) -> Value:
        return self.assumed


class Range(Source):
    """Stands for its geometric mean, and is drawn log-uniformly."""

    low: Positive
    high: Positive

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.low > self.high:
            raise FieldError(Message("The high end is below the low end."), "high")
        return self

    def value(self, given: Given) -> Value:
        if given.is_sampling:
            return self.low * (self.high / self.low) ** given.uniforms()
        return math.sqrt(self.low) * math.sqrt(self.high)


class Estimate(Source):
    """A judgment as 5, 50 and 95% quantiles. Stands for its median."""

    p5: NonNegative
    p50: NonNegative
    p95: NonNegative

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.p5 <= self.p50 <= self.p95:
            raise FieldError(QUANTILES_OUT_OF_ORDER, "p50")
        return self

    def value(self, given: Given) -> Value:
        if given.is_sampling:
            return through_quantiles(self.p5, self.p50, self.p95, given.uniforms())
        return self.p50


class ProbabilityEstimate(Estimate):
    p95: Probability


if TYPE_CHECKING:
    ProbabilitySource: TypeAlias = float | Source
    FrequencySource: TypeAlias = float | Source
else:
    ProbabilitySource = number_or(
        Probability,
        TestedComponent,
        ExponentialComponent,
        RepairableComponent,
        WeibullComponent,
        ProbabilityEstimate,
        FromParameter,
        FromMission,
        FromExperience,
        FromNet,
        Calculated,
    )
    FrequencySource = number_or(
        NonNegative, ShareOfTotal, ErrorsInOperations, Range, Estimate, FromParameter, Calculated, Assumed
    )
