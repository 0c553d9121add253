"""Numerical expressions, from the format's elements to Parapet's language and back."""

import math
import re
from collections.abc import Callable
from xml.etree.ElementTree import Element

from app.document.expressions import DEEPEST
from app.document.fields import shortened
from app.formats.open_psa.definitions import Definition, Definitions
from app.formats.open_psa.units import adopt_unit, check_hours, is_by_the_hour, mission_time
from app.language.errors import FieldError, InputError
from app.language.messages import Message, _
from app.methods.expressions import Call, Constant, Expression, Name
from app.methods.expressions.functions import FUNCTIONS, LAWS
from app.methods.expressions.syntax import TIME

_SAME_NAME = (
    "neg add sub mul div pi abs acos asin atan cos cosh log log10 mod pow sin sinh tan tanh sqrt ceil floor "
    "min max mean not and or eq df lt gt leq geq ite exponential"
)
_FUNCTIONS = {name: name for name in _SAME_NAME.split()} | {
    "exp": "e_power",
    "GLM": "glm",
    "Weibull": "weibull_failure",
    "periodic-test": "periodic_test",
    "uniform-deviate": "unif",
    "normal-deviate": "norm",
    "lognormal-deviate": "lognormal",
    "gamma-deviate": "gamma",
    "beta-deviate": "beta",
}
_TAGS = {function: tag for tag, function in _FUNCTIONS.items()}
_COMPONENTS = ("exponential", "GLM", "Weibull", "periodic-test")
_NUMBER = re.compile(r"\s*[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?\s*")
_LEVEL_OF_NLOG = Constant(0.95)


Tests = Callable[[Element], bool]


class NoFormulaError(InputError):
    """A valid expression that Parapet cannot calculate."""


def read_expression(
    element: Element, user: Definition, definitions: Definitions, depth: int = 0, tests: Tests | None = None
) -> Expression:
    """`tests` answers those on the initiating and functional events, which only an event tree can ask."""
    tag = element.tag
    if tests and tag in ("test-initiating-event", "test-functional-event"):
        return Constant(float(tests(element)))
    if tag in ("float", "int", "bool", "parameter", "system-mission-time"):
        return _leaf(element, user, definitions)
    if tag not in _FUNCTIONS and tag not in ("switch", "histogram"):
        raise user.unsupported(element)
    # A switch nests one level for each case.
    if (depth := depth + (len(element) if tag == "switch" else 1)) > DEEPEST:
        raise user.flaw(Message("An expression may be nested {limit} levels deep.", limit=DEEPEST), element)
    parts = _operands(element, user)
    arguments = tuple(read_expression(part, user, definitions, depth, tests) for part in parts)
    if tag == "switch":
        choice = arguments[-1]
        for position in range(len(arguments) - 3, -1, -2):
            choice = Call("ite", (*arguments[position : position + 2], choice))
        return choice
    function = _FUNCTIONS.get(tag, tag)
    if tag == "periodic-test" and len(arguments) == 11:
        cause = Message("Parapet supports “periodic-test” with 4 or 5 arguments, not 11.")
        raise NoFormulaError(*user.flaw(cause, element).flaws)
    if len(arguments) not in (FUNCTIONS.get(function) or LAWS[function]).counts:
        raise user.miscounted(element)
    if tag == "histogram":
        user.remarks.append(_("Each bin of the histogram was read as an upper bound and a weight."))
    if tag in _COMPONENTS:
        check_hours(element, user, definitions)
        if (
            parts[-1].tag == "system-mission-time"
            and arguments[-1] != TIME
            and is_by_the_hour(element, user, definitions)
        ):
            arguments = (*arguments[:-1], TIME)
    if function == "lognormal" and arguments[2:] == (_LEVEL_OF_NLOG,):
        return Call("nlog", arguments[:2])
    if len(arguments) == 1 and tag in ("and", "or"):
        return Call("df", (*arguments, Constant(0.0)))
    return (
        arguments[0]
        if len(arguments) == 1 and tag in ("add", "sub", "mul", "div")
        else Call(function, arguments)
    )


def _operands(element: Element, user: Definition) -> list[Element]:
    """Its children, with each case of a switch or bin of a histogram opened into its pair."""
    children = list(element)
    if element.tag not in ("switch", "histogram"):
        return children
    if not children:
        raise user.miscounted(element)
    single = children.pop(-1 if element.tag == "switch" else 0)
    for pair in children:
        if pair.tag != ("case" if element.tag == "switch" else "bin"):
            raise user.unsupported(pair)
        if len(pair) != 2:
            raise user.miscounted(pair)
    paired = [part for pair in children for part in pair]
    return [*paired, single] if element.tag == "switch" else [single, *paired]


def _leaf(element: Element, user: Definition, definitions: Definitions) -> Expression:
    if len(element):
        raise user.unsupported(element[0])
    if element.tag == "bool":
        return Constant(float(user.truth(element)))
    if element.tag == "system-mission-time":
        return mission_time(element, user)
    if element.tag == "parameter":
        name, parameters = element.get("name", "").strip(), definitions.spaces["parameter"]
        if name in parameters.outside and parameters.find(name, user.scope_for("parameter")) is None:
            return Name(name)
        adopt_unit(element, parameter := definitions.resolve("parameter", element, user), user)
        return Name(parameter.id)
    text = element.get("value", "")
    if not _NUMBER.fullmatch(text) or math.isinf(value := float(text)):
        cause = Message(
            "“{text}” is not a number with a decimal point, such as 2.5e-6.", text=shortened(text)
        )
        raise user.flaw(cause, element)
    return Constant(value)


def build(tag: str, *children: Element, **attributes: str) -> Element:
    element = Element(tag, {key.replace("_", "-"): value for key, value in attributes.items()})
    element.extend(children)
    return element


def write_expression(expression: Expression, name_of: Callable[[str], str]) -> Element:
    if isinstance(expression, Constant):
        return build("float", value=repr(float(expression.value)))
    if isinstance(expression, Name):
        return build("parameter", name=name_of(expression.name))
    assert isinstance(expression, Call)
    if expression == TIME:
        return build("system-mission-time")
    if (equal := _in_the_formats_terms(expression)) is not None:
        return write_expression(equal, name_of)
    parts = [write_expression(argument, name_of) for argument in expression.arguments]
    if expression.function == "histogram":
        bins = (build("bin", *pair) for pair in zip(parts[1::2], parts[2::2], strict=True))
        return build("histogram", parts[0], *bins)
    if expression.function not in _TAGS:
        raise FieldError(Message("Open-PSA has no “{law}” law.", law=expression.function))
    return build(_TAGS[expression.function], *parts)


def _in_the_formats_terms(call: Call) -> Expression | None:
    zero, one = Constant(0.0), Constant(1.0)
    match call.function, call.arguments:
        case ("drc" | "min" | "max" | "mean", (value,)):
            return value
        case ("nlog", (mean, Constant(1))) | ("norm", (mean, Constant(0))):
            return mean
        case ("unif", (Constant(low), Constant(high))) if low == high:
            return Constant(low)
        case ("nlog", arguments):
            return Call("lognormal", (*arguments, _LEVEL_OF_NLOG))
        case ("exp_law", (rate,)):
            return Call("gamma", (one, Call("div", (one, rate))))
        case ("atleast", (least, *values)):
            return Call("geq", (Call("add", (zero, *(Call("df", (value, zero)) for value in values))), least))
    return None
