"""Which indicators are settled by the results of some draws, whatever the delays and the other draws.

Simulation cannot show that a plan never runs late. The earliest and the latest time of each first firing can.
What this does not follow, such as a variable, is left open, so it may say nothing but is never wrong.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.methods.expressions import Call, Expression, Marking, evaluate, is_random, walk
from app.methods.expressions.functions import LAWS
from app.methods.nets.influence import Influence
from app.methods.nets.model import COMPARISONS, ROUNDING, Indicator, Model, Transition, is_fixed
from app.methods.nets.strata.windows import (
    ALWAYS,
    BEFORE,
    NEVER,
    NOBODY,
    UNKNOWN,
    Window,
    all_of,
    at_least,
    opposite,
    tidied,
)
from app.methods.nets.tables import Floats

# One random choice: the transitions that it settles, each with the branch that is then taken.
Draw = Mapping[str, int]

# These are extreme where their arguments are.
_MONOTONE = ("add", "sub", "mul", "neg", "min", "max", "mean")
_MOST_LAWS = 8
_PASSES_IN_A_CYCLE = 3
_MIRRORED = {"lt": "gt", "gt": "lt", "leq": "geq", "geq": "leq"}


class _Firing(NamedTuple):
    """The first one. It comes no sooner than `earliest`, and is sure to come if `latest` is finite."""

    earliest: Any = 0.0
    latest: Any = math.inf
    waits_for: Any = NOBODY


class Outlook(NamedTuple):
    """With a row for each stratum."""

    values: Floats  # by indicator: 0, 1, or NaN if it is open
    waits_for: NDArray[np.int64]  # by indicator: a draw that would help to settle it, or NOBODY
    matters: NDArray[np.bool_]  # by draw: it is not fixed, may be made, and may bear on an open indicator


class Foresight:
    """`parameters` holds only those that have the same value in every case."""

    def __init__(
        self, model: Model, parameters: Mapping[str, float], draws: Sequence[Draw], indicators: Sequence[str]
    ) -> None:
        self._model, self._parameters, self._draws = model, parameters, draws
        self._influence = influence = Influence(model)
        self._indicators = [next(one for one in model.indicators if one.id == key) for key in indicators]
        self._draw_of = {
            key: (number, branch) for number, one in enumerate(draws) for key, branch in one.items()
        }
        self._order = influence.behind(one.expression for one in self._indicators)
        rank = {one.id: place for place, one in enumerate(self._order)}
        is_cyclic = any(
            rank[other.id] > rank[one.id] for one in self._order for other in influence.just_before(one)
        )
        self._passes = _PASSES_IN_A_CYCLE if is_cyclic else 1
        behind = [{one.id for one in influence.behind([each.expression])} for each in self._indicators]
        self._bears = np.array([[not ids.isdisjoint(draw) for draw in draws] for ids in behind], bool)
        self._delays: dict[tuple[str, float], tuple[float, float]] = {}
        self._fixed = cache(self._fixed_value)
        # What one outlook costs, and how many delays may fall in the tails that it leaves out.
        self.work = self._passes * len(self._order) + len(self._indicators)
        self.laws = sum(_count_laws(one.delay) for one in self._order)

    def outlook(self, taken: Floats, tail: float | tuple[float, ...]) -> Outlook:
        """`taken` has 1 where a draw takes its branch, 0 where not, and NaN where it is left to chance.

        It holds for the histories in which no delay lies in the `tail` at either end of its law.
        With several tails, each is for its equal share of the rows.
        """
        self._taken = taken
        self._firings = {one.id: _Firing() for one in self._order}
        self._held: defaultdict[str, dict[tuple[float, str | None], Window]] = defaultdict(dict)
        for transition in self._order * self._passes:
            self._firings[transition.id] = self._first_firing(transition, tail)
            for outcome in transition.outcomes:
                for place in outcome.changes:
                    self._held.pop(place, None)
        values = np.empty((len(taken), len(self._indicators)))
        waits_for, is_made = np.empty(values.shape, np.int64), np.zeros(taken.shape, bool)
        for column, indicator in enumerate(self._indicators):
            window = self._window(indicator.expression, None)
            values[:, column], waits_for[:, column] = _value_of(indicator, window), window.waits_for
        for key, (number, _branch) in self._draw_of.items():
            if key in self._firings:
                is_made[:, number] |= self._firings[key].earliest <= self._model.horizon * (1 + 1e-9)
        is_open = np.isnan(values)
        matters = (is_open @ self._bears.reshape(len(self._indicators), -1)) & is_made & np.isnan(taken)
        return Outlook(values, np.where(is_open, waits_for, NOBODY), matters)

    def _first_firing(self, transition: Transition, tail: float | tuple[float, ...]) -> _Firing:
        needs = [self._holding(place, weight, transition) for place, weight in transition.inputs.items()]
        needs += [opposite(self._holding(*arc, transition)) for arc in transition.inhibitors.items()]
        needs += [self._window(transition.guard, transition)] if transition.guard else []
        room = self._model.capacities
        if any(place in room and room[place] < self._influence.supply(place) for place in transition.gains):
            needs.append(UNKNOWN)
        enabled, (shortest, longest) = all_of(needs), self._delay(transition, tail)
        fired = tidied(
            np.maximum(enabled.may_from, 0) + shortest,
            enabled.may_until,
            np.maximum(enabled.must_from, 0) + longest,
            enabled.must_until,
            enabled.waits_for,
        )
        return _Firing(fired.may_from, fired.must_from, fired.waits_for)

    def _delay(self, transition: Transition, tail: float | tuple[float, ...]) -> Any:
        if isinstance(tail, tuple):
            ranges = np.array([self._delay(transition, one) for one in tail]).T
            return (
                ranges[:, 0]
                if (ranges == ranges[:, :1]).all()
                else ranges.repeat(len(self._taken) // len(tail), 1)
            )
        if (transition.id, tail) not in self._delays:
            self._delays[transition.id, tail] = self._range(transition.delay, tail)
        return self._delays[transition.id, tail]

    def _range(self, delay: Expression, tail: float) -> tuple[float, float]:
        if (laws := _count_laws(delay)) > _MOST_LAWS or not self._is_monotone(delay):
            return 0.0, math.inf
        corners = iter(np.where(np.arange(2**laws) >> np.arange(laws)[:, None] & 1, 1 - tail, tail))
        found = evaluate(delay, self._parameters, 0.0, lambda: next(corners))
        return (
            (0.0, math.inf) if np.isnan(found).any() else (max(np.min(found), 0.0), max(np.max(found), 0.0))
        )

    def _is_monotone(self, expression: Expression) -> bool:
        if not isinstance(expression, Call) or not is_random(expression):
            return is_fixed(expression, self._model.variables)
        varying = {"div": 1, **dict.fromkeys(_MONOTONE, len(expression.arguments))}.get(
            expression.function, 0
        )
        return (
            (varying > 0 or expression.function in LAWS)
            and all(map(self._is_monotone, expression.arguments[:varying]))
            and all(is_fixed(one, self._model.variables) for one in expression.arguments[varying:])
        )

    def _changing(self, place: str, sign: int, reader: Transition | None) -> _Firing:
        """The first firing that adds to a place, or takes from it. The reader has not fired yet."""
        first = _Firing(math.inf)
        for transition in self._influence.changers[Marking(place)]:
            ways = [one.branch for one in transition.outcomes if one.changes.get(place, 0) * sign > 0]
            if transition is reader or not ways:
                continue
            earliest, latest, waits_for = self._firings[transition.id]
            if len(ways) < len(transition.outcomes) and transition.id not in self._draw_of:
                latest = math.inf
            elif len(ways) < len(transition.outcomes):
                number, branch = self._draw_of[transition.id]
                taken = self._taken[:, number] if ways == [branch] else 1 - self._taken[:, number]
                earliest, latest = (
                    np.where(taken == 0, math.inf, earliest),
                    np.where(taken == 1, latest, math.inf),
                )
                waits_for = np.where(np.isnan(taken) & (waits_for == NOBODY), number, waits_for)
                waits_for = np.where(earliest == math.inf, NOBODY, waits_for)
            first = _Firing(*map(np.minimum, first, (earliest, latest, waits_for)))
        return first

    def _holding(self, place: str, tokens: float, reader: Transition | None) -> Window:
        """That it has at least so many. It stays the same until a transition that changes it is looked at."""
        is_own = reader is not None and any(place in outcome.changes for outcome in reader.outcomes)
        if (key := (tokens, reader.id if reader and is_own else None)) not in self._held[place]:
            self._held[place][key] = self._holding_now(place, tokens, reader)
        return self._held[place][key]

    def _holding_now(self, place: str, tokens: float, reader: Transition | None) -> Window:
        start, supply = self._model.marking[place], self._influence.supply(place)
        if tokens <= 0 or tokens > supply:
            return ALWAYS if tokens <= 0 else NEVER
        given = _Firing(BEFORE, BEFORE) if start >= tokens else self._changing(place, 1, reader)
        if start >= tokens and all(one is reader for one in self._influence.changers[Marking(place)]):
            return ALWAYS
        lost = self._changing(place, -1, reader)
        return tidied(
            given.earliest,
            lost.latest if supply == tokens else math.inf,
            given.latest if tokens <= start + 1 else math.inf,
            lost.earliest,
            np.minimum(given.waits_for, lost.waits_for),
        )

    def _fixed_value(self, expression: Expression) -> float:
        is_known = is_fixed(expression, self._model.variables)
        return float(evaluate(expression, self._parameters, 0.0)) if is_known else math.nan

    def _window(self, condition: Expression, reader: Transition | None) -> Window:
        match condition:
            case Marking(place):
                return self._holding(place, 1, reader)
            case Call("not", (inner,)):
                return opposite(self._window(inner, reader))
            case Call("and" | "or" as join, parts):
                return at_least(
                    1 if join == "or" else len(parts), [self._window(one, reader) for one in parts]
                )
            case Call("atleast", (needed, *parts)) if not math.isnan(count := self._fixed(needed)):
                return at_least(math.ceil(count), [self._window(one, reader) for one in parts])
            case Call(test, (Marking(place), other)) if test in COMPARISONS:
                return self._compared(place, test, self._fixed(other), reader)
            case Call(test, (other, Marking(place))) if test in COMPARISONS:
                return self._compared(place, _MIRRORED.get(test, test), self._fixed(other), reader)
        return UNKNOWN if math.isnan(value := self._fixed(condition)) else ALWAYS if value else NEVER

    def _compared(self, place: str, test: str, count: float, reader: Transition | None) -> Window:
        if math.isnan(count):
            return UNKNOWN
        if test in ("geq", "lt"):
            found = self._holding(place, math.ceil(count), reader)
        elif test in ("gt", "leq"):
            found = self._holding(place, math.floor(count) + 1, reader)
        else:
            found = all_of([self._compared(place, side, count, reader) for side in ("geq", "leq")])
        return opposite(found) if test in ("lt", "leq", "df") else found


def _count_laws(expression: Expression) -> int:
    return sum(isinstance(part, Call) and part.function in LAWS for part in walk(expression))


def _value_of(indicator: Indicator, window: Window) -> Any:
    early, late = indicator.at * (1 - 1e-9), indicator.at * (1 + 1e-9)
    is_true, is_false = window.must_from <= indicator.at * (1 + ROUNDING / 2), window.may_from > late
    if indicator.kind == "value":
        is_true, is_false = is_true & (window.must_until > late), is_false | (window.may_until < early)
    else:
        # What holds only before the firings at time 0 is never seen.
        is_true = is_true & (window.must_until > 0)
    return np.where(is_true, 1.0, np.where(is_false, 0.0, np.nan))
