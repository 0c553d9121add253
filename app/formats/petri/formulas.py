"""The expressions of GreatSPN and PIPE, and the constants and templates that they name."""

import math
import re
from collections.abc import Container, Iterator
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Any

from app.document.expressions import parse_expression, quoted, written
from app.document.fields import LONGEST_TEXT, shortened, suggestion
from app.document.nets.checks import MOST
from app.language.errors import FieldError
from app.language.messages import Message
from app.language.numbers import format_typed, parse_number
from app.methods.expressions import Call, Constant, Expression, Marking, Name, walk
from app.methods.nets.arithmetic import State

_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    | \#\(\s*(?P<bracketed>[^(),]+)(?:,(?P<colour>[^(),]+))?\)
    | \#\s*(?P<place>\w+)
    | (?P<word>[^\W\d]\w*)(?P<call>\s*[(\[])?
    | (?P<sign>&&|\|\||[=!<>]=|-(?!>)|[+*/<>!,()\]])
    | (?P<other>->|\S)""",
    re.VERBOSE,
)
_SAME = "abs ceil cos floor max min mod pow sin sqrt tan"
_FUNCTIONS = {name: name for name in _SAME.split()} | {"exp": "e_power", "if": "ite"}
_DENSITIES = {"i": "drc", "uniform": "unif", "erlang": "gamma"}


@dataclass(frozen=True)
class Template:
    """A number that a GreatSPN net leaves open."""

    name: str
    is_whole: bool
    last_used: str


def has_markings(expression: Expression) -> bool:
    return any(isinstance(part, Marking) for part in walk(expression))


def bare_divisions(expression: Expression) -> Iterator[Call]:
    """GreatSPN rounds these down, or not, by the types of their terms."""
    if isinstance(expression, Call) and expression.function not in ("floor", "ceil"):
        if expression.function == "div":
            yield expression
        for argument in expression.arguments:
            yield from bare_divisions(argument)


def _names(expression: Expression) -> set[str]:
    return {part.name for part in walk(expression) if isinstance(part, Name)}


class Formulas:
    """A name that sets a marking, a weight or the like is *fixed*: it is replaced by its number everywhere,
    since a parameter would only seem to control it. So ask for every `number` before any `text`.
    """

    def __init__(self, places: Container[str]) -> None:
        self.places = places
        self.values: dict[str, float] = {}  # NaN for a template that is not set
        self.fixed: set[str] = set()
        self.colours: set[str] = set()

    def define(self, constants: dict[str, str], templates: dict[str, float]) -> None:
        if len(constants) + len(templates) > MOST["parameters"]:
            raise FieldError(Message("A net may have up to {limit} constants.", limit=MOST["parameters"]))
        self.values = dict.fromkeys(constants, math.nan) | templates
        name = ""
        try:
            parsed = {}
            for name in constants:
                parsed[name] = self.parse(constants[name])
            for name in TopologicalSorter({key: _names(one) for key, one in parsed.items()}).static_order():
                if name in parsed:
                    self.values[name] = self._value(parsed[name])
                    self.fixed |= {name} if _names(parsed[name]) else set()
        except CycleError as error:
            cause = Message("Constant “{name}” is defined by itself.", name=shortened(error.args[1][0]))
            raise FieldError(cause) from None
        except FieldError as error:
            cause = Message("Constant “{name}”: {cause}", name=shortened(name), cause=error.message)
            raise FieldError(cause) from None

    def parse(self, text: str, *, is_density: bool = False) -> Expression:
        if len(text) > LONGEST_TEXT:
            raise FieldError(Message("This text is longer than {limit} characters.", limit=LONGEST_TEXT))
        functions = _FUNCTIONS | _DENSITIES if is_density else _FUNCTIONS
        ours = " ".join(self._token(match, functions) for match in _TOKEN.finditer(text))
        try:
            return parse_expression(ours)
        except FieldError:
            if re.fullmatch(r"\s*[0-9][0-9,.\s]*([eE][-+]?[0-9]+)?\s*", text):
                return Constant(parse_number(text))
            cause = Message("“{text}” cannot be read as a number or an expression.", text=shortened(text))
            raise FieldError(cause) from None

    def _token(self, match: re.Match[str], functions: dict[str, str]) -> str:
        if place := (match["bracketed"] or match["place"] or "").strip():
            if place not in self.places:
                raise FieldError(Message("“{name}” is not a place.{hint}", name=shortened(place), hint=""))
            self.colours |= {match["colour"].strip()} if match["colour"] else set()
            return f"#{quoted(place)}"
        word = match["word"]
        if match["other"] or (match["call"] and word.lower() not in functions) or word == "when":
            cause = Message(
                "Parapet has no equivalent of “{part}” in “{text}”.",
                part=shortened(word or match[0]),
                text=shortened(match.string),
            )
            raise FieldError(cause)
        if match["call"]:
            return f"{functions[word.lower()]}("
        if word in self.values:
            return quoted(word)
        if word and word.lower() not in ("true", "false"):
            hint = suggestion(word, self.values)
            raise FieldError(Message("“{name}” is not defined.{hint}", name=shortened(word), hint=hint))
        return match[0].replace("]", ")")

    def _value(self, expression: Expression) -> float:
        """NaN while a template that it rests on is not set."""
        if has_markings(expression):
            cause = Message(
                "“{text}” depends on the marking. Parapet allows that in rates and guards only.",
                text=shortened(written(expression)),
            )
            raise FieldError(cause)
        self.fixed |= (names := _names(expression))
        if any(math.isnan(self.values[name]) for name in names):
            return math.nan
        if math.isnan(value := State(self.values).value(expression)):
            raise FieldError(Message("“{text}” has no value.", text=shortened(written(expression))))
        return value

    def number(self, text: str) -> float:
        """While a template is not set, 1 stands in, so that all the templates can be asked for at once."""
        return 1 if math.isnan(value := self._value(self.parse(text))) else value

    def whole(self, text: str) -> int:
        if len(text) < 16 and text.isascii() and text.isdecimal():
            return int(text)
        return self.counted(self.parse(text))

    def counted(self, expression: Expression) -> int:
        for part in (*bare_divisions(expression), expression):
            if math.isnan(value := self._value(part)):
                self._value(expression)
                return 1
            if not value.is_integer():
                raise FieldError(Message("{value} is not a whole number.", value=format_typed(value)))
        return int(value)

    def text(self, expression: Expression) -> str:
        return written(self._settled(expression))

    def _settled(self, expression: Expression) -> Expression:
        if isinstance(expression, Call):
            return Call(expression.function, tuple(map(self._settled, expression.arguments)))
        if isinstance(expression, Name) and expression.name in self.fixed:
            return Constant(self.values[expression.name])
        return expression

    def parameters(self) -> list[dict[str, Any]]:
        free = ((name, value) for name, value in self.values.items() if name not in self.fixed)
        return [{"id": name, "value": None if math.isnan(value) else value} for name, value in free]
