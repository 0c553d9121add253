"""Expressions as a study writes them: `1 - e_power(-"lambda-1" * time())`.

See docs/engineers/expressions.md.
"""

import math
import re
import unicodedata
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import AfterValidator, BeforeValidator

from app.document.fields import LONGEST_TEXT, Text, shortened, suggestion
from app.language.errors import FieldError
from app.language.messages import Message
from app.methods.expressions import (
    Assignment,
    Call,
    Constant,
    Expression,
    Marking,
    Name,
    is_random,
    names_of,
    walk,
)
from app.methods.expressions.functions import FUNCTIONS, LAWS, OPERATORS

if TYPE_CHECKING:
    from lark import Lark, Token

DEEPEST = 100

_GRAMMAR = r"""
assignment: name "=" expression
?expression: disjunction | _IF expression _THEN expression _ELSE expression -> choice
?disjunction: conjunction | disjunction OR conjunction -> infix
?conjunction: negation | conjunction AND negation -> infix
?negation: comparison | NOT negation -> prefix
?comparison: sum | sum COMPARE sum -> infix
?sum: product | sum (PLUS | MINUS) product -> infix
?product: signed | product TIMES signed -> infix
?signed: power | (PLUS | MINUS) signed -> prefix
?power: atom | atom POWER signed -> infix
?atom: name | "(" expression ")"
    | NUMBER -> number
    | TRUTH -> truth
    | MARKING -> marking
    | WORD "(" (expression ("," expression)*)? ")" -> call
    | "@" "(" expression ")" "(" expression ("," expression)* ")" -> atleast
name: WORD | QUOTED

_IF.2: /(if|si)\b/i
_THEN.2: /(then|alors)\b/i
_ELSE.2: /(else|sinon)\b/i
OR.2: /\|\|?|(or|ou)\b/i
AND.2: /&&?|(and|et)\b/i
NOT.2: /!(?!=)|(not|non)\b/i
TRUTH.2: /(true|false|vrai|faux)\b/i
COMPARE.2: /[=!<>]=|<>|[<>≤≥≠]/
POWER.2: /\^|\*\*/
PLUS: "+"
MINUS: /[-−]/
TIMES: /[*×\/]/
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+−]?[0-9]+)?/
WORD: /[^\W\d]\w*/
QUOTED: /"([^"]|"")+"/
MARKING: /#(\w+|"([^"]|"")+")/
%ignore /\s+/
"""
_KEYWORD = re.compile("if|si|then|alors|else|sinon|or|ou|and|et|not|non|true|false|vrai|faux", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d]\w*")
_SPELLINGS = {
    "add": "+",
    "sub": "- −",
    "mul": "* ×",
    "div": "/",
    "pow": "^ **",
    "eq": "==",
    "df": "!= <> ≠",
    "lt": "<",
    "gt": ">",
    "leq": "<= ≤",
    "geq": ">= ≥",
}
_INFIX = {sign: function for function, signs in _SPELLINGS.items() for sign in signs.split()}
_SIGNS = {function: signs.split()[0] for function, signs in _SPELLINGS.items()} | {"and": "&", "or": "|"}
_CHAINED = ("or", "and", "add", "sub", "mul", "div")
_BINDING = {"or": 1, "and": 2, "not": 3, "add": 5, "sub": 5, "mul": 6, "div": 6, "neg": 7, "pow": 8}
_COMPARING = 4
# A number field reads 3×10-4 as 0.0003. Quoted names are matched too, to pass over them.
_POWER_OR_DIFFERENCE = re.compile(r'"[^"]*"|(?<![\w.#])([0-9][0-9.]* ?[×*] ?10[-−][0-9]+)')
_EXP_AS_DELAY = re.compile(r"\s*exp(?=\s*\()", re.IGNORECASE)
_EXP_IS_AMBIGUOUS = Message(
    "“exp” could be the function or the law. Write e_power(x) for the function, or exp_law(rate) for the law."
)


def _at(offset: int | None, cause: Message) -> FieldError:
    return FieldError(Message("At character {position}: {cause}", position=(offset or 0) + 1, cause=cause))


def _unquoted(text: str) -> str:
    name = text[1:-1].replace('""', '"') if text.startswith('"') else text
    # As ids are kept.
    return " ".join(unicodedata.normalize("NFC", name).split())


def _call(function: str, *arguments: Expression) -> Call:
    if (call := Call(function, arguments)).depth > DEEPEST:
        raise FieldError(Message("An expression may be nested {limit} levels deep.", limit=DEEPEST))
    return call


class _Builder:
    """Lark calls the method named after a rule as it reduces that rule, so nesting costs no stack."""

    def assignment(self, parts: list[Any]) -> Assignment:
        return Assignment(parts[0].name, parts[1])

    def choice(self, parts: list[Expression]) -> Call:
        return _call("ite", *parts)

    def atleast(self, parts: list[Expression]) -> Call:
        return _call("atleast", *parts)

    def infix(self, parts: list[Any]) -> Call:
        left, sign, right = parts
        function = _INFIX.get(sign.value) or sign.type.lower()
        if function in _CHAINED and isinstance(left, Call) and left.function == function:
            return _call(function, *left.arguments, right)
        return _call(function, left, right)

    def prefix(self, parts: list[Any]) -> Any:
        sign, operand = parts
        if sign.type == "MINUS":
            return Constant(-operand.value) if isinstance(operand, Constant) else _call("neg", operand)
        return _call("not", operand) if sign.type == "NOT" else operand

    def name(self, parts: list["Token"]) -> Name:
        return Name(_unquoted(parts[0].value))

    def marking(self, parts: list["Token"]) -> Marking:
        return Marking(_unquoted(parts[0][1:]))

    def truth(self, parts: list["Token"]) -> Constant:
        return Constant(float(parts[0].lower() in ("true", "vrai")))

    def number(self, parts: list["Token"]) -> Constant:
        if math.isinf(value := float(parts[0].replace("−", "-"))):
            raise _at(parts[0].start_pos, Message("This number is too large."))
        return Constant(value)

    def call(self, parts: list[Any]) -> Call:
        word, *arguments = parts
        function = "log" if word.lower() == "ln" else word.lower()
        if function == "exp":
            raise _at(word.start_pos, _EXP_IS_AMBIGUOUS)
        known = None if function in OPERATORS else FUNCTIONS.get(function) or LAWS.get(function)
        if known is None and function != "time":
            hint = suggestion(function, {*FUNCTIONS, *LAWS, "time"} - set(OPERATORS))
            cause = Message("“{name}” is not a known function.{hint}", name=shortened(word), hint=hint)
            raise _at(word.start_pos, cause)
        if len(arguments) not in (known.counts if known else (0,)):
            form = f"{function}({known.form if known else ''})"
            raise _at(word.start_pos, Message("Write this as {form}, with decimal points.", form=form))
        return _call(function, *arguments)


@cache
def _parser() -> "Lark":
    from lark import Lark

    starts = ["expression", "assignment"]
    return Lark(_GRAMMAR, parser="lalr", lexer="basic", start=starts, transformer=_Builder())


@lru_cache(maxsize=8192)
def _parse(text: str, start: str) -> Any:
    from lark import UnexpectedCharacters, UnexpectedToken

    if len(text) > LONGEST_TEXT:
        raise FieldError(Message("This text is longer than {limit} characters.", limit=LONGEST_TEXT))
    if found := next((one for one in _POWER_OR_DIFFERENCE.finditer(text) if one[1]), None):
        cause = Message(
            "“{text}” could be a power of ten. Write it like 3e-4, or with spaces round the minus.",
            text=shortened(found[1]),
        )
        raise _at(found.start(), cause)
    try:
        return _parser().parse(unicodedata.normalize("NFC", text), start=start)
    except UnexpectedCharacters as error:
        raise _at(error.pos_in_stream, _unexpected(error.char)) from None
    except UnexpectedToken as error:
        if error.token.type == "$END":
            raise FieldError(Message("The expression ends too soon: a value or a “)” is missing.")) from None
        raise _at(error.token.start_pos, _unexpected(error.token.value)) from None


def _unexpected(text: str) -> Message:
    hints = {
        ",": Message(" Write decimals with a point."),
        "=": Message(" Compare with “==”."),
        ".": Message(" Put a name that holds a dot in double quotes."),
    }
    return Message("“{text}” is not expected here.{hint}", text=shortened(text), hint=hints.get(text, ""))


def parse_expression(text: str) -> Expression:
    expression: Expression = _parse(text, "expression")
    return expression


def parse_assignment(text: str) -> Assignment:
    assignment: Assignment = _parse(text, "assignment")
    return assignment


def parse_delay(text: str) -> Expression:
    """As `parse_expression`, but a delay that is `exp(rate)` and nothing more is the exponential law."""
    if (start := _EXP_AS_DELAY.match(text)) is None:
        return parse_expression(text)
    # A law with as many letters and arguments stands in, so that errors keep their positions.
    delay = parse_expression(text[: start.end() - 3] + "drc" + text[start.end() :])
    if not isinstance(delay, Call) or delay.function != "drc":
        raise _at(start.end() - 3, _EXP_IS_AMBIGUOUS)
    return Call("exp_law", delay.arguments)


def names_in(text: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(names_of(parse_expression(text))))


def has_draws(text: str) -> bool:
    return is_random(parse_expression(text))


def quoted(name: str) -> str:
    """The name as an expression must write it."""
    if _WORD.fullmatch(name) and not _KEYWORD.fullmatch(name):
        return name
    return '"' + name.replace('"', '""') + '"'


def renamed(text: str, renames: Mapping[str, str]) -> str:
    """The text with these names changed, and its spacing, functions and markings as they were."""
    text = unicodedata.normalize("NFC", text)
    following = ""
    for token in reversed(list(_parser().lex(text))):
        if (
            token.type in ("WORD", "QUOTED")
            and following != "("
            and (new := renames.get(_unquoted(token.value)))
        ):
            before, after = text[: token.start_pos], text[token.end_pos :]
            # Without its quotes, the name must not run into a keyword.
            text = before + " " * before[-1:].isalnum() + quoted(new) + " " * after[:1].isalnum() + after
        following = token.value
    return text


def written(expression: Expression, binding: int = 0) -> str:
    """Text that parses to the same value, in brackets if it binds less tightly than `binding`."""
    if isinstance(expression, Name):
        return quoted(expression.name)
    if isinstance(expression, Marking):
        return f"#{expression.place if expression.place.isdecimal() else quoted(expression.place)}"
    if isinstance(expression, Constant):
        text = repr(expression.value).removesuffix(".0")
        return f"({text})" if text.startswith("-") and binding > _BINDING["neg"] else text
    function, arguments = expression.function, expression.arguments
    own = _BINDING.get(function, _COMPARING)
    if function in ("neg", "not"):
        text = ("-" if function == "neg" else "!") + written(arguments[0], _BINDING["pow"])
    elif function in _SIGNS:
        first = written(arguments[0], own if function in _CHAINED else own + 1)
        text = f" {_SIGNS[function]} ".join([first, *(written(other, own + 1) for other in arguments[1:])])
    elif function == "atleast":
        return f"@({written(arguments[0])})({', '.join(map(written, arguments[1:]))})"
    else:
        return f"{function}({', '.join(map(written, arguments))})"
    return f"({text})" if own < binding else text


def _formula(text: str) -> str:
    if any(isinstance(part, Marking) for part in walk(parse_expression(text))):
        raise FieldError(Message("Only an expression in a Petri net can count tokens with “#”."))
    return text


Formula = Annotated[
    Text,
    BeforeValidator(lambda value: repr(value) if isinstance(value, float) else value),
    AfterValidator(_formula),
]
