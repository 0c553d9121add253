"""A study's numbers as expressions that the format can hold."""

import math
from dataclasses import dataclass, field

from app.calculation.bora.revision import highest_of
from app.calculation.model.quantities import Values
from app.document import sources
from app.document.bora.trees import Event
from app.document.expressions import parse_expression, written
from app.document.laws import parse_law
from app.document.parameters import Parameter
from app.document.units import CHANCE, PER_HOUR, PER_YEAR, Unit, stated_unit
from app.formats.open_psa.definitions import MARK
from app.methods.bora.courses import Course
from app.methods.expressions import Call, Constant, Expression
from app.methods.expressions.syntax import TIME

_ZERO, _ONE = Constant(0.0), Constant(1.0)
# The series where the closed form would subtract nearly equal numbers.
_MEAN_UNAVAILABILITY = (
    "ite({x} < 1e-3, {x} / 2 * (1 - {x} / 3 * (1 - {x} / 4 * (1 - {x} / 5))), "
    "1 - (1 - e_power(-max({x}, 1e-3))) / max({x}, 1e-3))"
)
_LAWS_OF_THE_FORMAT = ("drc", "exp", "unif", "nlog", "norm", "beta", "gamma")
_FAR_TAILS = (1e-12, 1 - 1e-12)


@dataclass(frozen=True)
class Exported:
    """`attributes` keep what the expression cannot."""

    expression: Expression | None
    attributes: dict[str, str] = field(default_factory=dict)


def of_source(
    source: sources.Source | float | None, values: Values, unit: Unit | None = CHANCE
) -> Expression | None:
    """In that unit, since other tools convert none."""
    match source:
        case sources.FromParameter() | sources.Calculated():
            expression = values.expression(source, unit)
            return None if isinstance(expression, Constant) and math.isnan(expression.value) else expression
        case sources.ExponentialComponent():
            return _call("exponential", _rate(source.exponential_rate, values), TIME)
        case sources.RepairableComponent():
            return _call(
                "glm", source.demand_failure, _rate(source.failure_rate, values), source.repair_rate, TIME
            )
        case sources.WeibullComponent():
            return _call(
                "weibull_failure", source.weibull_scale, source.weibull_shape, source.weibull_shift, TIME
            )
        case sources.TestedComponent(at_mission_time=True):
            return _periodic_test(source, values)
        case sources.TestedComponent(failure_rate=sources.FromParameter()):
            x = f"({written(_rate(source.failure_rate, values))} * {source.test_interval!r})"
            return _within_0_and_1(parse_expression(_MEAN_UNAVAILABILITY.format(x=x)))
        case sources.ErrorsInOperations(error_probability=sources.FromParameter() as share):
            return _call("mul", source.operations_per_year, values.expression(share, CHANCE))
    value = float(sources.value_of(source, values))
    return Constant(value) if math.isfinite(value) else None


def _rate(rate: sources.Rate, values: Values) -> Expression:
    return values.expression(rate, PER_HOUR) if isinstance(rate, sources.FromParameter) else Constant(rate)


def _periodic_test(source: sources.TestedComponent, values: Values) -> Call:
    return _call(
        "periodic_test", _rate(source.failure_rate, values), source.test_interval, source.first, TIME
    )


def of_parameter(parameter: Parameter, values: Values) -> Exported:
    expression = of_source(parameter.value, values, stated_unit(parameter.unit))
    exported = _with_law(parameter.value, expression, parameter.uncertainty)
    lent = values.lent["parameter", parameter.id]
    is_averaged = isinstance(lent, Course) and bool(lent.moving)
    return Exported(
        exported.expression, exported.attributes | ({f"{MARK}averaged": "true"} if is_averaged else {})
    )


def of_event(event: Event, generic: float | None, wanted: float | None, values: Values) -> Exported:
    """`wanted` is the generic or the revised value, which the expression will have at the mission time.

    The format knows no average over time. A tested part goes in as its mean, with its curve in an attribute.
    """
    source, course = event.source, values.of_event(event)
    expression = (
        of_source(source, values, PER_YEAR if event.is_initiating else CHANCE)
        if generic is not None
        else None
    )
    if (
        not (isinstance(course, Course) and course.moving)
        or expression is None
        or generic is None
        or wanted is None
    ):
        return _revised(event, expression, generic, wanted)
    is_component = isinstance(source, sources.TestedComponent)
    curve = _periodic_test(source, values) if isinstance(source, sources.TestedComponent) else expression
    floor, slope = map(float, course.stretch(wanted, highest_of(event)))
    curve = curve if slope == 1 else _call("mul", slope, curve)
    marks = {
        f"{MARK}curve": written(_call("add", floor, curve) if floor else curve),
        f"{MARK}mean": repr(wanted),
    }
    exported = _revised(event, expression if is_component else Constant(generic), generic, wanted)
    return Exported(exported.expression, exported.attributes | marks)


def _revised(event: Event, own: Expression | None, generic: float | None, wanted: float | None) -> Exported:
    exported = _with_law(event.source, own, event.uncertainty, as_deviate=not event.is_initiating)
    expression = exported.expression
    if wanted is None or expression is None or wanted == generic:
        if event.uncertainty and isinstance(expression, Call) and not exported.attributes:
            low, high = parse_law(event.uncertainty).quantile(_FAR_TAILS)
            # Parapet brings a sample into range. Other tools refuse a law that leaves it.
            expression = _within_0_and_1(expression) if low < 0 or high > 1 else expression
        return Exported(
            Constant(wanted) if expression is None and wanted is not None else expression, exported.attributes
        )
    attributes = {key.replace(MARK, "generic-"): text for key, text in exported.attributes.items()}
    if isinstance(expression, Constant) or not generic:
        return Exported(Constant(wanted), attributes)
    scaled = _call("mul", wanted / generic, expression)
    return Exported(scaled if event.is_initiating else _within_0_and_1(scaled), attributes)


def _with_law(
    source: sources.Source | float | None,
    expression: Expression | None,
    text: str | None,
    *,
    as_deviate: bool = True,
) -> Exported:
    """A deviate of the format stands for its mean, so a law with another mean cannot be one."""
    if text is None:
        quantiles = f"{source.p5}, {source.p50}, {source.p95}" if isinstance(source, sources.Estimate) else ""
        return Exported(expression, {"quantiles": quantiles} if quantiles else {})
    law = parse_law(text)
    fits = isinstance(expression, Constant) and math.isclose(law.mean, expression.value, rel_tol=1e-12)
    if as_deviate and fits and law.family in _LAWS_OF_THE_FORMAT:
        return Exported(_call("exp_law" if law.family == "exp" else law.family, *law.parameters))
    return Exported(expression, {f"{MARK}uncertainty": written(_call(law.family, *law.parameters))})


def _call(function: str, *arguments: Expression | float) -> Call:
    return Call(
        function, tuple(Constant(float(one)) if isinstance(one, int | float) else one for one in arguments)
    )


def _within_0_and_1(expression: Expression) -> Call:
    return Call("min", (Call("max", (expression, _ZERO)), _ONE))
