"""The expression language: its syntax tree, its functions, and their values on arrays."""

from app.methods.expressions.evaluation import evaluate
from app.methods.expressions.syntax import Assignment, Call, Constant, Expression, Marking, Name, walk

__all__ = ["Assignment", "Call", "Constant", "Expression", "Marking", "Name", "evaluate", "walk"]
