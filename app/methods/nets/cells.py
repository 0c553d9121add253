"""Expressions turned for the kernel: counters for simple conditions, and instructions for the rest."""

import math
import struct
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field

from app.methods.expressions import Assignment, Call, Constant, Expression, Marking, Name, walk
from app.methods.expressions.syntax import TIME
from app.methods.nets.arithmetic import State
from app.methods.nets.model import COMPARISONS, Model, around, compares_time, is_fixed
from app.methods.nets.tables import Op

_MIRRORED = {"lt": "gt", "gt": "lt", "leq": "geq", "geq": "leq"}
_FAR = 2**62
_FOLDED = ("add", "sub", "mul", "div", "min", "max")


def coded(value: float) -> int:
    """A whole number that sorts as the value does."""
    bits: int = struct.unpack("q", struct.pack("d", abs(value)))[0]
    return bits if value > 0 else -bits


@dataclass
class Test:
    count: int
    low: int
    high: int
    targets: dict[int, int] = field(default_factory=lambda: defaultdict(int))


# A test, and the answer that makes the condition true.
Literal = tuple[Test, bool]


class Cells:
    def __init__(self, model: Model, parameters: Mapping[str, float], uncertain: Container[str]) -> None:
        self._model = model
        self._fixed = State(parameters)
        self._uncertain = uncertain
        # A counter for each agent, and a spare one that stays at 1.
        self.start = [0] * (len(model.transitions) + len(model.indicators)) + [1]
        self.named: dict[Expression, int] = {TIME: self.new_count(0)}
        self.named |= {Name(name): self.new_count(coded(value)) for name, value in model.variables.items()}
        self._coded = set(self.named.values())
        self.named |= {Marking(place): self.new_count(tokens) for place, tokens in model.marking.items()}
        self.values = [0.0]
        self.constants: dict[Expression, int] = {}
        # Each comes after those that it rests on.
        self.tests: dict[tuple[int, int, int], Test] = {}
        # For each place, the counts that hold a sum of markings, and how many times it is in them.
        self.sums: dict[str, dict[int, int]] = defaultdict(dict)
        self._derived: dict[Expression, int] = {}
        self.code: list[tuple[int, ...]] = []
        self.links: list[int] = []

    def new_count(self, value: int) -> int:
        self.start.append(value)
        return len(self.start) - 1

    def _new_cell(self, value: float = 0) -> int:
        self.values.append(value)
        return len(self.values) - 1

    def varies_by_batch(self, expression: Expression) -> bool:
        return any(isinstance(part, Name) and part.name in self._uncertain for part in walk(expression))

    def read_by(self, expression: Expression) -> set[int]:
        return {self.named[part] for part in walk(expression) if _is_leaf(part) and part in self.named}

    # Instructions

    def compute(self, expression: Expression) -> int:
        """Add the instructions that work it out, if any are needed. Returns the cell of its value."""
        if is_fixed(expression, self._model.variables):
            if expression not in self.constants:
                self.constants[expression] = self._new_cell(self._fixed.value(expression))
            return self.constants[expression]
        if not isinstance(expression, Call) or expression == TIME:
            op = Op.TOKENS if isinstance(expression, Marking) else Op.RECALL
            return self._instruct(op, self._new_cell(), [], self.named[expression])
        function, arguments = expression.function, expression.arguments
        if function in ("and", "or"):
            needed = Constant(float(len(arguments) if function == "and" else 1))
            function, arguments = "atleast", (needed, *arguments)
        elif function == "mean":
            function, arguments = "div", (Call("add", arguments), Constant(float(len(arguments))))
        operands = [self.compute(argument) for argument in arguments]
        if compares_time(expression):
            side = arguments.index(TIME)
            operands[side] = self._instruct(Op.ALIGN, self._new_cell(), [operands[side], operands[1 - side]])
        if function not in _FOLDED:
            return self._instruct(Op[function.upper()], self._new_cell(), operands)
        value, result = operands[0], self._new_cell()
        for operand in operands[1:]:
            value = self._instruct(Op[function.upper()], result, [value, operand])
        return value

    def assign(self, assignment: Assignment) -> None:
        self._instruct(Op.STORE, 0, [self.compute(assignment.expression)], self.named[Name(assignment.name)])

    def settings(self, assignments: Iterable[Assignment]) -> dict[int, int] | None:
        """The counts that these leave, if that takes no code."""
        if not all(self._is_known(one.expression) for one in assignments):
            return None
        return {self.named[Name(one.name)]: coded(self._fixed.value(one.expression)) for one in assignments}

    def _instruct(self, op: Op, result: int, operands: list[int], count: int = 0) -> int:
        self.code.append((op, result, len(self.links), len(self.links) + len(operands), count))
        self.links += operands
        return result

    # Counters

    def between(self, count: int, low: float, high: float) -> Test:
        if count in self._coded:
            key = count, coded(low), coded(high)
        else:
            key = count, math.ceil(min(max(low, -1), _FAR)), math.floor(min(max(high, -1), _FAR))
        if key[1] > key[2]:
            # No whole number lies between them, and no tokens number −1.
            key = count, -1, -1
        return self.tests.setdefault(key, Test(*key))

    def count(self, counter: int, literals: Iterable[Literal]) -> None:
        """Make the counter go up by one for each of these that is true."""
        for test, answer in literals:
            test.targets[counter] += 1 if answer else -1
            self.start[counter] += not answer

    def is_simple(self, condition: Expression) -> bool:
        """Whether counters can follow it. Such a condition always has a value."""
        if self._is_linear(condition):
            return True
        if not isinstance(condition, Call):
            return False
        function, arguments = condition.function, condition.arguments
        if function in COMPARISONS:
            return any(self._is_linear(a) and self._is_known(b) for a, b in (arguments, arguments[::-1]))
        if function == "atleast":
            return self._is_known(arguments[0]) and all(map(self.is_simple, arguments[1:]))
        return function in ("not", "and", "or") and all(map(self.is_simple, arguments))

    def literal(self, condition: Expression) -> Literal:
        """Of a simple condition."""
        if not isinstance(condition, Call) or self._is_linear(condition):
            return self.between(self._linear(condition), 0, 0), False
        function, arguments = condition.function, condition.arguments
        if function == "not":
            test, answer = self.literal(arguments[0])
            return test, not answer
        if function in COMPARISONS:
            if self._is_known(arguments[0]):
                function, arguments = _MIRRORED.get(function, function), arguments[::-1]
            count, bound = self._linear(arguments[0]), self._fixed.value(arguments[1])
            first, last = around(bound) if compares_time(condition) else (bound, bound)
            low = -math.inf if function in ("leq", "gt") else first
            high = math.inf if function in ("geq", "lt") else last
            return self.between(count, low, high), function in ("eq", "leq", "geq")
        needed: float = len(arguments) if function == "and" else 1
        if function == "atleast":
            needed, arguments = self._fixed.value(arguments[0]), arguments[1:]
        if condition not in self._derived:
            # It counts from 1, because a counter at 0 is an agent to look at.
            self._derived[condition] = self.new_count(1)
            self.count(self._derived[condition], [self.literal(argument) for argument in arguments])
        return self.between(self._derived[condition], math.ceil(needed) + 1, math.inf), True

    def _is_known(self, expression: Expression) -> bool:
        is_certain = is_fixed(expression, self._model.variables) and not self.varies_by_batch(expression)
        return is_certain and not math.isnan(self._fixed.value(expression))

    def _is_linear(self, expression: Expression) -> bool:
        if isinstance(expression, Call) and expression.function == "add":
            return all(isinstance(argument, Marking) for argument in expression.arguments)
        return _is_leaf(expression) and expression in self.named

    def _linear(self, expression: Expression) -> int:
        if _is_leaf(expression):
            return self.named[expression]
        if expression not in self._derived:
            places = Counter(part.place for part in walk(expression) if isinstance(part, Marking))
            count = self._derived[expression] = self.new_count(0)
            for place, times in places.items():
                self.sums[place][count] = times
                self.start[count] += times * self._model.marking[place]
        return self._derived[expression]

    def answer(self, test: Test) -> bool:
        return test.low <= self.start[test.count] <= test.high

    def settle(self) -> None:
        """Give the counters their values at the start."""
        for test in filter(self.answer, self.tests.values()):
            for counter, amount in test.targets.items():
                self.start[counter] += amount


def _is_leaf(expression: Expression) -> bool:
    return not isinstance(expression, Call) or not expression.arguments
