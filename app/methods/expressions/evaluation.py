"""The value of an expression, for many samples or times at once."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from app.methods.bora.courses import Course, combined
from app.methods.distributions import Array
from app.methods.expressions.functions import FUNCTIONS, LAWS
from app.methods.expressions.reliability import periodic_course
from app.methods.expressions.syntax import TIME, Call, Constant, Expression, Marking, Name, walk

_SMOOTH = ("neg", "add", "sub", "mul", "div", "mean", "e_power")


def evaluate(
    expression: Expression,
    names: Mapping[str, Any],
    time: float | Array,
    draw: Callable[[], Array] | None = None,
    *,
    follow_tests: bool = False,
) -> Any:
    """Arrays broadcast together. What is unknown, undefined or infinite is NaN.

    A law stands for its mean; with `draw`, each law calls it once for uniforms, whichever way an
    `ite` goes. A marking is looked up in `names` as `#place`.
    With `follow_tests`, `periodic_test(…, time())` is a course, as names may be, and so is what holds one.
    """

    def value_of(part: Expression, time: float | Array) -> Any:
        if isinstance(part, Constant):
            return _finite(part.value)
        if isinstance(part, Name | Marking):
            value = names.get(part.name if isinstance(part, Name) else f"#{part.place}", np.nan)
            return value if isinstance(value, Course) else _finite(value)
        if part.function == "time":
            return _finite(time)
        arguments = [value_of(argument, time) for argument in part.arguments]
        is_plain = not any(isinstance(argument, Course) for argument in arguments)
        if follow_tests and is_plain and part.function == "periodic_test":
            if pace := pace_of(part.arguments[-1]):
                return periodic_course(value_of(part.arguments[-1], 0.0), pace, *arguments[:-1])
            return periodic_course(np.zeros(()), 1.0, *arguments[:-1]).standing_at(arguments[-1])
        uniforms = draw() if draw and part.function in LAWS else None
        apply = partial(_applied, part.function, uniforms)
        return combined(apply, *arguments, is_rough=part.function not in _SMOOTH)

    with np.errstate(all="ignore"):
        result = value_of(expression, time)
    return result if isinstance(result, Course) or result.ndim else float(result)


def pace_of(expression: Expression) -> float | None:
    """How fast it runs against `time()`, if it runs evenly and forwards."""
    if expression == TIME:
        return 1.0
    if not isinstance(expression, Call):
        return None
    timed = [argument for argument in expression.arguments if TIME in walk(argument)]
    if len(timed) != 1 or (pace := pace_of(timed[0])) is None:
        return None
    others = [argument for argument in expression.arguments if argument is not timed[0]]
    if expression.function in ("sub", "div") and timed[0] is not expression.arguments[0]:
        return None
    if expression.function in ("add", "sub"):
        return None if any(map(is_random, others)) else pace
    factor = evaluate(Call("mul", (Constant(1.0), *others)), {}, np.nan)
    if expression.function not in ("mul", "div") or not factor > 0 or any(map(is_random, others)):
        return None
    return float(pace * factor if expression.function == "mul" else pace / factor)


def _finite(value: Any) -> Array:
    return np.where(np.isfinite(value), value, np.nan)


def _applied(function: str, uniforms: Array | None, *arguments: Array) -> Array:
    if law := LAWS.get(function):
        value = law.mean(*arguments) if uniforms is None else law.quantile(uniforms, *arguments)
        value = np.where(law.admits(*arguments), value, np.nan)
    else:
        value = FUNCTIONS[function].apply(*arguments)
    # A comparison or a power would turn NaN into a number. Only the side that `ite` leaves may be NaN.
    for argument in arguments[:1] if function == "ite" else arguments:
        value = np.where(np.isnan(argument), np.nan, value)
    return _finite(value)


def is_random(expression: Expression) -> bool:
    return any(isinstance(part, Call) and part.function in LAWS for part in walk(expression))
