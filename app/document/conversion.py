"""Rewrites an expression so that its quantities, each typed in its own unit, give a value in the unit wanted.

A number with no unit counts in the unit of its use. Where the expression converts a quantity itself,
as in `rate / 8760`, it is not converted again. Where it is unclear whether it does, it is refused.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations

from app.document.fields import HOURS_IN_A_YEAR
from app.document.units import CHANCE, HOURS, PER_HOUR, Unit
from app.language.errors import FieldError
from app.language.messages import Message
from app.language.numbers import format_typed
from app.methods.expressions import Call, Constant, Expression, Name, walk
from app.methods.expressions.syntax import TIME

_POWERS = {"rate": -1, "time": 1, "chance": 0, "": 0}
_NOUNS = {-1: Message("a rate"), 0: Message("a probability"), 1: Message("a time")}
_COMPARISONS = ("eq", "df", "lt", "gt", "leq", "geq")
# The arguments that are in the unit of the result.
_ALIKE = dict.fromkeys(
    ("add", "sub", "neg", "abs", "min", "max", "mean", "drc", "unif", "tri", "norm"), slice(None)
)
_ALIKE |= {"ite": slice(1, 3), "nlog": slice(1), "weibull": slice(1), "gamma": slice(1, 2)}
_COMPONENTS = {
    "exponential": (PER_HOUR, HOURS),
    "glm": (CHANCE, PER_HOUR, PER_HOUR, HOURS),
    "weibull_failure": (HOURS, CHANCE, HOURS, HOURS),
}
_MOST_NUMBERS = 8
# Nobody means so many years.
_SURELY_HOURS = 100
_UNCLEAR = Message(
    "It mixes a quantity that has a unit with a number that has none, which could be read in two ways. "
    "Make that number a parameter with its unit."
)


@dataclass(frozen=True)
class Dimension:
    """Of a product. Its typed value times all the `sizes` is in hours to this `power`."""

    power: float = 0
    sizes: tuple[float, ...] = ()
    # Its factors that have no unit.
    numbers: tuple[float, ...] = ()

    @classmethod
    def of(cls, unit: Unit) -> "Dimension":
        return cls(_POWERS[unit.dimension], (float(unit.size),))

    def __mul__(self, other: "Dimension") -> "Dimension":
        return Dimension(self.power + other.power, self.sizes + other.sizes, self.numbers + other.numbers)

    def __pow__(self, exponent: float) -> "Dimension":
        sizes, numbers = (tuple(abs(x) ** exponent for x in xs if x) for xs in (self.sizes, self.numbers))
        return Dimension(self.power * exponent, sizes, numbers)


UNKNOWN = Dimension(numbers=(math.nan,))


def _is_made_by(factor: float, numbers: Sequence[float]) -> bool:
    numbers = [abs(number) for number in numbers if number != 1][:_MOST_NUMBERS]
    chosen = (some for count in range(len(numbers)) for some in combinations(numbers, count + 1))
    return not math.isclose(factor, 1) and any(
        math.isclose(math.prod(c), factor, rel_tol=0.005) for c in chosen
    )


def _left_to_do(sizes: Sequence[float], numbers: Sequence[float]) -> float:
    """The factor that converts, less what the numbers do of it already."""
    if _is_made_by(math.prod(sizes), numbers):
        return 1.0
    return math.prod(size for size in sizes if not _is_made_by(size, numbers))


def _scaled(expression: Expression, factor: float) -> Expression:
    if math.isclose(factor, 1, rel_tol=1e-12):
        return expression
    if isinstance(expression, Call) and expression.function == "exp_law":
        # It stays the exponential law, which a net treats apart.
        return Call("exp_law", (_scaled(expression.arguments[0], 1 / factor),))
    return Call("mul", (expression, Constant(factor)))


class Converter:
    """`dimension_of` knows the names. A refusal is a `FieldError`; `doubts` say what was assumed."""

    def __init__(self, dimension_of: Callable[[str], Dimension]) -> None:
        self._dimension_of = dimension_of
        self.doubts: list[Message] = []

    def has_units(self, expression: Expression) -> bool:
        return any(
            isinstance(part, Name) and self._dimension_of(part.name).sizes for part in walk(expression)
        )

    def into(self, expression: Expression, unit: Unit) -> Expression:
        return self._into(expression, _POWERS[unit.dimension], float(unit.size))

    def measured(self, expression: Expression) -> tuple[Expression, Dimension]:
        """For a value whose use is not known yet."""
        if isinstance(expression, Constant):
            return expression, Dimension(numbers=(expression.value,))
        if isinstance(expression, Name):
            return expression, self._dimension_of(expression.name)
        if expression == TIME:
            return expression, Dimension.of(HOURS)
        if not isinstance(expression, Call):
            return expression, UNKNOWN
        function, arguments = expression.function, expression.arguments
        if function in _ALIKE or function in _COMPARISONS:
            return self._alike(expression)
        if function in _COMPONENTS or function == "periodic_test":
            return self._component(expression), Dimension.of(CHANCE)
        exponents: Sequence[float]
        match function, arguments:
            case "mul", _:
                exponents = [1] * len(arguments)
            case "div", _:
                exponents = [1] + [-1] * (len(arguments) - 1)
            case "pow", (_, Constant(exponent)) if abs(exponent) <= 4:
                exponents = [exponent, 0]
            case "sqrt" | "exp_law", _:
                exponents = [0.5 if function == "sqrt" else -1]
            case "lognormal", (_, _, _):
                exponents = [1, 0, 0]
            case _:
                return Call(function, tuple(map(self._pure, arguments))), UNKNOWN
        parts, whole = list(map(self.measured, arguments)), Dimension()
        for (_part, dimension), exponent in zip(parts, exponents, strict=True):
            whole *= dimension**exponent if exponent else Dimension()
        return Call(function, tuple(part for part, _dimension in parts)), whole

    def _pure(self, expression: Expression) -> Expression:
        """For a function that takes plain numbers: a quantity by itself is taken as it is typed."""
        part, dimension = self.measured(expression)
        is_mixed = dimension.power == 0 or dimension.numbers
        return self._into(expression, 0, 1.0) if is_mixed else part

    def _alike(self, call: Call) -> tuple[Expression, Dimension]:
        alike = _ALIKE.get(call.function, slice(None))
        parts = [self.measured(argument) for argument in call.arguments]
        found = [dimension for part, dimension in parts[alike] if part != Constant(0)]
        with_units = sorted(
            (one for one in found if one.sizes), key=lambda one: (bool(one.numbers), one.power != 0)
        )
        same = {(one.power, one.sizes) for one in found}
        if len(found) == 1 or not with_units or (len(same) == 1 and not any(one.numbers for one in found)):
            expression: Expression = Call(call.function, tuple(part for part, _dimension in parts))
            whole = found[0] if len(found) == 1 or with_units else UNKNOWN
        else:
            whole = Dimension(with_units[0].power, (1.0,), with_units[0].numbers and (math.nan,))
            expression = self._each_into(call, whole.power, 1.0)
        return expression, UNKNOWN if call.function in _COMPARISONS else whole

    def _each_into(self, call: Call, power: float, size: float) -> Expression:
        places = range(len(call.arguments))[_ALIKE.get(call.function, slice(None))]
        arguments = tuple(
            self._into(argument, power, size) if place in places else self.measured(argument)[0]
            for place, argument in enumerate(call.arguments)
        )
        bare = [one for place in places if isinstance(one := call.arguments[place], Constant) and one.value]
        if power and bare and arguments != call.arguments:
            cause = Message(
                "The number {number} has no unit, so it counts in the unit of its use, "
                "and not in that of the quantity beside it.",
                number=format_typed(bare[0].value),
            )
            self.doubts.append(cause)
        return Call(call.function, arguments)

    def _component(self, call: Call) -> Expression:
        tested = (*[PER_HOUR] * (len(call.arguments) - 3), HOURS, HOURS, HOURS)
        units = _COMPONENTS.get(call.function, tested)
        parts = [self.measured(argument) for argument in call.arguments]
        rate, time = parts[units.index(PER_HOUR)][1] if PER_HOUR in units else Dimension(), parts[-1][1]
        if _is_made_by(math.prod((rate * time).sizes), time.numbers):
            # It counts all its times by the rate's own clock.
            return Call(call.function, tuple(part for part, _dimension in parts))
        if rate.power and not time.sizes:
            self._factor(rate * time, 0, 1.0)
        return Call(call.function, tuple(map(self.into, call.arguments, units)))

    def _into(self, expression: Expression, power: float, size: float) -> Expression:
        if isinstance(expression, Call) and expression.function in _ALIKE:
            return self._each_into(expression, power, size)
        expression, dimension = self.measured(expression)
        return _scaled(expression, self._factor(dimension, power, size))

    def _factor(self, has: Dimension, power: float, size: float) -> float:
        if not has.sizes:
            return 1.0
        if has.power == power:
            factor = _left_to_do((*has.sizes, 1 / size), has.numbers)
            # Such as the hours that a plant runs in a year.
            if power == -1 and factor >= 1000 and any(1000 <= number <= 8784 for number in has.numbers):
                raise FieldError(_UNCLEAR)
            return factor
        # A rate times the hours of a year is a count for that year.
        is_count = has.power == 0 and len(has.sizes) > 1 and math.isclose(size * HOURS_IN_A_YEAR, 1)
        if not has.numbers and not is_count:
            other = Message("a product of times or rates")
            cause = Message(
                "Its unit does not fit: it gives {given} where {needed} is needed.",
                given=_NOUNS.get(int(has.power), other) if has.power % 1 == 0 else other,
                needed=_NOUNS.get(int(power), other),
            )
            raise FieldError(cause)
        factor = _left_to_do(has.sizes, has.numbers)
        if has.power == 0 or math.isclose(factor, 10 ** round(math.log10(factor))):
            return factor
        is_yearly = math.isclose(factor * HOURS_IN_A_YEAR, 1)
        if factor < 1 and not (is_yearly and any(number >= _SURELY_HOURS for number in has.numbers)):
            raise FieldError(_UNCLEAR)
        self.doubts.append(Message("Its numbers that have no unit are taken to be hours, or per hour."))
        return factor
