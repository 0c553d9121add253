"""A study's numbers as expressions that the format can hold."""

import math
from dataclasses import dataclass, field

from app.calculation.values import Values
from app.document import sources
from app.document.expressions import parse_expression, quoted, written
from app.document.laws import parse_law
from app.document.parameters import Parameter
from app.document.trees import Event
from app.formats.open_psa.definitions import MARK
from app.methods.expressions import Call, Constant, Expression, Name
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


def of_source(source: sources.Source | float | None, values: Values) -> Expression | None:
    match source:
        case sources.FromParameter():
            return Name(source.parameter)
        case sources.Calculated():
            return parse_expression(source.expression)
        case sources.ExponentialComponent():
            return _call("exponential", source.exponential_rate, TIME)
        case sources.RepairableComponent():
            return _call("glm", source.demand_failure, source.failure_rate, source.repair_rate, TIME)
        case sources.WeibullComponent():
            return _call(
                "weibull_failure", source.weibull_scale, source.weibull_shape, source.weibull_shift, TIME
            )
        case sources.TestedComponent(at_mission_time=True):
            return _call("periodic_test", source.failure_rate, source.test_interval, source.first, TIME)
        case sources.TestedComponent(failure_rate=sources.FromParameter(parameter=rate)):
            x = f"({quoted(rate)} * {source.test_interval!r})"
            return _within_0_and_1(parse_expression(_MEAN_UNAVAILABILITY.format(x=x)))
        case sources.ErrorsInOperations(error_probability=sources.FromParameter() as share):
            return _call("mul", source.operations_per_year, share)
    value = float(sources.value_of(source, values))
    return Constant(value) if math.isfinite(value) else None


def of_parameter(parameter: Parameter, values: Values) -> Exported:
    return _with_law(parameter.value, parameter.uncertainty, values)


def of_event(event: Event, generic: float | None, wanted: float | None, values: Values) -> Exported:
    """`wanted` is the generic or the revised value, which the expression will have at the mission time."""
    exported = _with_law(event.source, event.uncertainty, values, as_deviate=not event.is_initiating)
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
    source: sources.Source | float | None, text: str | None, values: Values, *, as_deviate: bool = True
) -> Exported:
    """A deviate of the format stands for its mean, so a law with another mean cannot be one."""
    expression = of_source(source, values)
    if text is None:
        quantiles = f"{source.p5}, {source.p50}, {source.p95}" if isinstance(source, sources.Estimate) else ""
        return Exported(expression, {"quantiles": quantiles} if quantiles else {})
    law = parse_law(text)
    fits = isinstance(expression, Constant) and math.isclose(law.mean, expression.value, rel_tol=1e-12)
    if as_deviate and fits and law.family in _LAWS_OF_THE_FORMAT:
        return Exported(_call("exp_law" if law.family == "exp" else law.family, *law.parameters))
    return Exported(expression, {f"{MARK}uncertainty": written(_call(law.family, *law.parameters))})


def _call(function: str, *arguments: Expression | sources.FromParameter | float) -> Call:
    def expression(argument: Expression | sources.FromParameter | float) -> Expression:
        if isinstance(argument, sources.FromParameter):
            return Name(argument.parameter)
        return Constant(float(argument)) if isinstance(argument, int | float) else argument

    return Call(function, tuple(map(expression, arguments)))


def _within_0_and_1(expression: Expression) -> Call:
    return Call("min", (Call("max", (expression, _ZERO)), _ONE))
