"""How an event's probability depends on time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

from app.calculation.model.lenders import lenders_of
from app.calculation.model.quantities import Values
from app.document import sources
from app.document.bora.trees import Event
from app.document.element import Element
from app.document.expressions import parse_expression
from app.document.human.missions import Mission
from app.document.nets.structure import Net
from app.document.parameters import Parameter
from app.methods.bora.courses import Course
from app.methods.bora.cycles import Schedule
from app.methods.expressions import Call, Expression, pace_of
from app.methods.expressions.syntax import TIME

# Besides rising between tests, a part may wear, settle to a steady state, or be taken at one instant.
Manner = Literal["ages", "settles", "instant"]

_OF_FUNCTIONS: dict[str, Manner] = {"exponential": "ages", "weibull_failure": "ages", "glm": "settles"}


@dataclass(frozen=True)
class Tests:
    """In hours of the mission. After each test, the curve is cut at `lags`."""

    first: float
    interval: float
    lags: frozenset[float]
    is_overhaul: bool = False

    @classmethod
    def of(cls, schedule: Schedule) -> "Tests":
        first, interval = float(schedule.first - schedule.lead), float(schedule.interval)
        return cls(first if first >= 0 else first % interval, interval, schedule.lags, schedule.is_overhaul)


@dataclass(frozen=True)
class Timing:
    manners: frozenset[Manner] = frozenset()
    tests: frozenset[Tests] = frozenset()
    # The times at which a Weibull law starts.
    onsets: frozenset[float] = frozenset()
    # An expression reads the time, so its curve may have any shape.
    is_free_form: bool = False

    def __bool__(self) -> bool:
        return bool(self.manners or self.tests)

    def __or__(self, other: "Timing") -> "Timing":
        return Timing(
            self.manners | other.manners,
            self.tests | other.tests,
            self.onsets | other.onsets,
            self.is_free_form or other.is_free_form,
        )


def timing_of(event: Event, quantity: sources.Quantity, values: Values) -> Timing:
    if not isinstance(source := event.source, sources.Source):
        return Timing()
    lenders = lenders_of(values.study, event, stop_at=(Net,))
    behind = [own for one in (event, *lenders) for own in _sources_of(one)]
    manners = {manner for own in behind for manner in _manners(own)}
    is_free_form = any(isinstance(own, sources.Calculated) and any(_manners(own)) for own in behind)
    schedules = list(quantity.schedules) if isinstance(quantity, Course) else []
    for lent in (values.lent["parameter", one.id] for one in lenders if isinstance(one, Parameter)):
        schedules += [one for one in getattr(lent, "schedules", ()) if one.instant is not None]
    if any(schedule.instant is not None for schedule in schedules):
        manners.add("instant")
    onsets = [source.weibull_shift] if isinstance(source, sources.WeibullComponent) else []
    return Timing(frozenset(manners), frozenset(map(Tests.of, schedules)), frozenset(onsets), is_free_form)


def rests_on_mission_time(elements: Iterable[Element]) -> bool:
    """Whether the number of one of them would differ in a study with another."""
    own = [source for element in elements for source in _sources_of(element)]
    return any(getattr(source, "at_mission_time", False) or any(_manners(source)) for source in own)


def _sources_of(element: Element) -> list[object]:
    if isinstance(element, Mission):
        own = [parameter.value for parameter in element.parameters]
        return [*own, *(judgment.probability for _path, judgment in element.judgments())]
    return [element.source if isinstance(element, Event) else getattr(element, "value", None)]


def _manners(source: object) -> Iterator[Manner]:
    match source:
        case sources.ExponentialComponent() | sources.WeibullComponent():
            yield "ages"
        case sources.RepairableComponent():
            yield "settles"
        case sources.Calculated():
            for manner in _in_expression(parse_expression(source.expression), "instant"):
                yield "instant" if source.at_mission_time else manner


def _in_expression(expression: Expression, around: Manner) -> Iterator[Manner]:
    """Of a curve that is written out by hand nothing is known, except the instant at which it is read."""
    if expression == TIME:
        yield around
    elif isinstance(expression, Call):
        is_periodic = expression.function == "periodic_test" and pace_of(expression.arguments[-1])
        for argument in expression.arguments[:-1] if is_periodic else expression.arguments:
            yield from _in_expression(argument, _OF_FUNCTIONS.get(expression.function, around))
