"""The value of an expression, for many samples or times at once."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from app.methods.distributions import Array
from app.methods.expressions.functions import FUNCTIONS, LAWS
from app.methods.expressions.syntax import Call, Constant, Expression, Marking, Name, walk


def evaluate(
    expression: Expression,
    names: Mapping[str, float | Array],
    time: float | Array,
    draw: Callable[[], Array] | None = None,
) -> float | Array:
    """Arrays broadcast together. What is unknown, undefined or infinite is NaN.

    A law stands for its mean; with `draw`, each law calls it once for uniforms, whichever way an
    `ite` goes. A marking is looked up in `names` as `#place`.
    """

    def value_of(part: Expression) -> Array:
        value: Any
        if isinstance(part, Constant):
            value = part.value
        elif isinstance(part, Name):
            value = names.get(part.name, np.nan)
        elif isinstance(part, Marking):
            value = names.get(f"#{part.place}", np.nan)
        elif part.function == "time":
            value = time
        else:
            value = _applied(part.function, [value_of(argument) for argument in part.arguments], draw)
        return np.where(np.isfinite(value), value, np.nan)

    with np.errstate(all="ignore"):
        result = value_of(expression)
    return float(result) if result.ndim == 0 else result


def _applied(function: str, arguments: list[Array], draw: Callable[[], Array] | None) -> Any:
    if law := LAWS.get(function):
        value = law.mean(*arguments) if draw is None else law.quantile(draw(), *arguments)
        value = np.where(law.admits(*arguments), value, np.nan)
    else:
        value = FUNCTIONS[function].apply(*arguments)
    # A comparison or a power would turn NaN into a number. Only the side that `ite` leaves may be NaN.
    for argument in arguments[:1] if function == "ite" else arguments:
        value = np.where(np.isnan(argument), np.nan, value)
    return value


def is_random(expression: Expression) -> bool:
    return any(isinstance(part, Call) and part.function in LAWS for part in walk(expression))
