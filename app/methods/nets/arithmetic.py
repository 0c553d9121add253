"""The value of an expression in one state of a net, worked out plainly. NaN is no value."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from app.methods.distributions import special
from app.methods.expressions import Constant, Expression, Marking, Name
from app.methods.expressions.functions import FUNCTIONS, LAWS
from app.methods.expressions.syntax import TIME
from app.methods.nets.model import around, compares_time
from app.methods.nets.streams import Stream


@dataclass
class State:
    parameters: Mapping[str, float]
    marking: dict[str, int] = field(default_factory=dict)
    variables: dict[str, float] = field(default_factory=dict)
    clock: float = 0.0

    def value(self, expression: Expression, stream: Stream | None = None) -> float:
        if isinstance(expression, Constant):
            return expression.value
        if isinstance(expression, Marking):
            return float(self.marking[expression.place])
        if isinstance(expression, Name):
            return (self.variables if expression.name in self.variables else self.parameters)[expression.name]
        if expression.function == "time":
            return self.clock
        arguments = [self.value(argument, stream) for argument in expression.arguments]
        if compares_time(expression):
            side = expression.arguments.index(TIME)
            first, last = around(moment := arguments[1 - side])
            arguments[side] = moment if first <= self.clock <= last else self.clock
        value = _applied(expression.function, arguments, stream)
        return value if math.isfinite(value) else math.nan


def _applied(function: str, arguments: list[float], stream: Stream | None) -> float:
    if function in ("and", "or"):
        return _at_least(len(arguments) if function == "and" else 1, arguments)
    if function == "atleast":
        return _at_least(arguments[0], arguments[1:])
    if any(map(math.isnan, arguments[:1] if function == "ite" else arguments)):
        return math.nan
    numbers = [np.float64(argument) for argument in arguments]
    with np.errstate(all="ignore"):
        if function in FUNCTIONS:
            return float(FUNCTIONS[function].apply(*numbers))
        if stream is None or not LAWS[function].admits(*numbers):
            return math.nan
        if function == "drc":
            return arguments[0]
        if function == "gamma":
            return float(np.exp(_log_gamma(arguments[0], stream))) * arguments[1]
        if function == "beta":
            first = _log_gamma(arguments[0], stream)
            return float(1 / (1 + np.exp(_log_gamma(arguments[1], stream) - first)))
        return float(LAWS[function].quantile(np.float64(stream.uniform()), *numbers))


def _at_least(needed: float, conditions: list[float]) -> float:
    """A condition with no value matters only if the others leave the answer open."""
    unknown = sum(map(math.isnan, conditions))
    true = sum(condition != 0 for condition in conditions) - unknown
    return 1.0 if true >= needed else 0.0 if true + unknown < needed else math.nan


def _log_gamma(shape: float, stream: Stream) -> float:
    """The logarithm of a draw, by the same method as the kernel's."""
    boost = math.log(stream.uniform()) / shape if shape < 1 else 0
    d = shape + (shape < 1) - 1 / 3
    while True:
        x = float(special().ndtri(stream.uniform()))
        root = 1 + x / math.sqrt(9 * d)
        v = root * root * root
        if v > 0 and math.log(stream.uniform()) < x * x / 2 + d * (1 - v + math.log(v)):
            return math.log(d * v) + boost
