"""When components are tested, whether a source or an expression says so."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from app.calculation.plan_checks import lenders_of
from app.calculation.values import Values
from app.document.element import Element
from app.document.expressions import parse_expression
from app.document.parameters import Parameter
from app.document.sources import Calculated, TestedComponent
from app.document.trees import Event
from app.methods.expressions import Call, evaluate, names_of, walk


@dataclass(frozen=True)
class Schedule:
    """In hours. `repair` is the mean time that a failure found by a test takes to put right."""

    element: Element
    first: float
    interval: float
    repair: float = 0


def schedules_of(events: Sequence[Event], values: Values) -> Iterator[Schedule]:
    parameters: dict[str, Parameter] = {}
    for event in events:
        if isinstance(source := event.source, TestedComponent):
            yield Schedule(event, source.first, source.test_interval)
        elif isinstance(source, Calculated):
            yield from _in_expression(event, source, values)
        parameters |= {one.id: one for one in lenders_of(values.study, event) if isinstance(one, Parameter)}
    for parameter in parameters.values():
        if isinstance(parameter.value, Calculated):
            yield from _in_expression(parameter, parameter.value, values)


def _in_expression(element: Element, source: Calculated, values: Values) -> Iterator[Schedule]:
    for part in walk(parse_expression(source.expression)):
        if isinstance(part, Call) and part.function == "periodic_test":
            names = {name: values.look_up("parameter", name) for name in names_of(part)}
            *repair_rate, interval, first = (
                float(evaluate(argument, names, values.mission_time)) for argument in part.arguments[1:-1]
            )
            if interval > 0 and first >= 0:
                repair = 1 / repair_rate[0] if repair_rate and repair_rate[0] > 0 else 0
                yield Schedule(element, first, interval, repair)
