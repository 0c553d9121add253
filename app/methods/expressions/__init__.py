"""The expression language: its syntax tree, its functions, and their values on arrays."""

from app.methods.expressions.evaluation import evaluate, is_random, pace_of
from app.methods.expressions.syntax import (
    Assignment,
    Call,
    Constant,
    Expression,
    Marking,
    Name,
    names_of,
    walk,
)

__all__ = [
    "Assignment",
    "Call",
    "Constant",
    "Expression",
    "Marking",
    "Name",
    "evaluate",
    "is_random",
    "names_of",
    "pace_of",
    "walk",
]
