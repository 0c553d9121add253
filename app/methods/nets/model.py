"""A net as the kernel and the interpreter both take it, and the ways in which it can break down."""

from collections.abc import Container, Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import TypeGuard

from app.methods.expressions import Assignment, Call, Expression, Marking, Name, is_random, walk
from app.methods.expressions.functions import LAWS
from app.methods.expressions.syntax import TIME

# Times this close, as a share of the clock, are the same time: 0.1 + 0.2 meets a deadline of 0.3.
ROUNDING = 1e-11
# How far from 1 the probabilities of a transition's branches may add up.
SLACK = 1e-9
CURVE_STEPS = 120
COMPARISONS = ("eq", "df", "lt", "gt", "leq", "geq")


@dataclass(frozen=True)
class Outcome:
    """All that a firing does if it takes this branch. With no probability, it takes the rest."""

    branch: int | None
    probability: Expression | None
    changes: dict[str, int]
    assign: tuple[Assignment, ...]


@dataclass(frozen=True)
class Transition:
    id: str
    inputs: dict[str, int]
    inhibitors: dict[str, int]
    guard: Expression | None
    delay: Expression
    outcomes: tuple[Outcome, ...]  # the one that takes the rest comes last
    priority: int
    weight: float
    resumes: bool
    servers: float  # may be infinite if there are inputs

    @cached_property
    def rate(self) -> Expression | None:
        """Of an exponential delay. Having no memory, it can follow its rate as the marking changes."""
        if isinstance(self.delay, Call) and self.delay.function == "exp_law":
            rate = self.delay.arguments[0]
            return None if is_random(rate) or TIME in walk(rate) else rate
        return None

    @cached_property
    def gains(self) -> dict[str, int]:
        """The most tokens that a firing can add to each place."""
        gains: dict[str, int] = {}
        for outcome in self.outcomes:
            gains |= {place: n for place, n in outcome.changes.items() if n > gains.get(place, 0)}
        return gains


@dataclass(frozen=True)
class Indicator:
    id: str
    expression: Expression
    at: float
    kind: str


@dataclass(frozen=True)
class Model:
    """Every name in it is known, and every `Marking` holds a place's id."""

    horizon: float
    marking: dict[str, int]
    capacities: dict[str, int]
    failed: tuple[str, ...]
    variables: dict[str, float]
    transitions: tuple[Transition, ...]  # from the highest priority down
    indicators: tuple[Indicator, ...]

    @cached_property
    def moments(self) -> tuple[Expression, ...]:
        """The fixed times at which a guard or an indicator may change though nothing fires."""
        watched = [transition.guard for transition in self.transitions if transition.guard]
        watched += [indicator.expression for indicator in self.indicators]
        return tuple(dict.fromkeys(moment for one in watched for moment in moments_in(one, self.variables)))

    @cached_property
    def has_drifting_indicator(self) -> bool:
        return any(drifts(indicator.expression, self.variables) for indicator in self.indicators)

    @cached_property
    def has_laws(self) -> bool:
        """Whether it leaves more to chance than its branches and its ties."""
        outcomes = [outcome for transition in self.transitions for outcome in transition.outcomes]
        drawn = [transition.delay for transition in self.transitions]
        drawn += [outcome.probability for outcome in outcomes if outcome.probability]
        drawn += [assignment.expression for outcome in outcomes for assignment in outcome.assign]
        return any(map(is_random, drawn))

    def stops(self, moments: list[float]) -> list[tuple[float, int]]:
        """The times at which the clock must stop, each with the indicator to read then, or −1."""
        # `time() > 2` turns true just after 2.
        times = {self.horizon, *moments, *(moment * (1 + 4 * ROUNDING) + 1e-300 for moment in moments)}
        if self.has_drifting_indicator:
            times.update(curve_times(self.horizon))
        deadlines = [(indicator.at, number) for number, indicator in enumerate(self.indicators)]
        return sorted(deadlines + [(time, -1) for time in times if 0 < time <= self.horizon])


def curve_times(horizon: float) -> list[float]:
    return [horizon * (step / CURVE_STEPS) for step in range(CURVE_STEPS + 1)]


def around(moment: float) -> tuple[float, float]:
    """The first and the last time that count as this one."""
    return moment * (1 - ROUNDING), moment * (1 + ROUNDING)


def compares_time(part: Expression) -> TypeGuard[Call]:
    """Whether it is a comparison with `time()` as one side. Only such a one allows for rounding."""
    return isinstance(part, Call) and part.function in COMPARISONS and TIME in part.arguments


def is_fixed(expression: Expression, variables: Container[str]) -> bool:
    """Whether it keeps one value through a history."""
    return not any(
        isinstance(part, Marking)
        or (isinstance(part, Name) and part.name in variables)
        or (isinstance(part, Call) and (part.function == "time" or part.function in LAWS))
        for part in walk(expression)
    )


def moments_in(expression: Expression, variables: Container[str]) -> Iterator[Expression]:
    """The fixed values that `time()` is compared with."""
    for part in filter(compares_time, walk(expression)):
        yield from (side for side in part.arguments if is_fixed(side, variables))


def drifts(expression: Expression, variables: Container[str]) -> bool:
    """Whether it can change with time alone, other than at its moments."""
    return sum(part == TIME for part in walk(expression)) > len(list(moments_in(expression, variables)))


def conjuncts(condition: Expression) -> list[Expression]:
    if isinstance(condition, Call) and condition.function == "and":
        return [part for argument in condition.arguments for part in conjuncts(argument)]
    return [condition]


class Cause(IntEnum):
    NONE = 0
    TIMELESS_LOOP = 1
    TOO_MANY_FIRINGS = 2
    TOO_MANY_SERVERS = 3
    GUARD = 4
    DELAY = 5
    ASSIGNMENT = 6
    PROBABILITY = 7
    PROBABILITY_SUM = 8
    INDICATOR = 9
    TOO_MANY_LINKS = 10


@dataclass
class Breakdown(Exception):
    """A history cannot go on. `subject` is a transition's id, or for `Cause.INDICATOR` an indicator's."""

    cause: Cause
    subject: str
    time: float = 0
    value: float = 0
    history: int = 0
    swollen: str | None = None  # a place in which tokens have piled up
