"""An expression as a tree. Truth is 1 and falsehood 0; an operator is a call of a function."""

from collections.abc import Iterator
from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class Constant:
    value: float


@dataclass(frozen=True, slots=True)
class Name:
    name: str


@dataclass(frozen=True, slots=True)
class Marking:
    """The tokens in a place, given by its id or its number."""

    place: str


@dataclass(frozen=True, slots=True)
class Call:
    """`function` is a key of `FUNCTIONS` or of `LAWS`, or `time`."""

    function: str
    arguments: tuple["Expression", ...] = ()
    depth: int = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        below = (argument.depth for argument in self.arguments if isinstance(argument, Call))
        object.__setattr__(self, "depth", 1 + max(below, default=0))


Expression = Constant | Name | Marking | Call
TIME = Call("time")


@dataclass(frozen=True, slots=True)
class Assignment:
    name: str
    expression: Expression


def walk(expression: Expression) -> Iterator[Expression]:
    """The expression and all its parts, from left to right."""
    pending = [expression]
    while pending:
        yield (part := pending.pop())
        if isinstance(part, Call):
            pending.extend(reversed(part.arguments))


def names_of(expression: Expression) -> list[str]:
    return [part.name for part in walk(expression) if isinstance(part, Name)]
