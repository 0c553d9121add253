"""What a net's arcs alone tell: how often a transition can fire, and what an indicator depends on."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property

from app.methods.expressions import Call, Constant, Expression, Marking, Name, walk
from app.methods.nets.model import COMPARISONS, Indicator, Model, Transition

# Each pass takes the limits one step further from the first marking, or more. Fewer only leave them higher.
_MOST_PASSES = 50

# A place, or a variable.
_Store = Marking | Name


class Influence:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.changers: defaultdict[_Store, list[Transition]] = defaultdict(list)
        for transition in model.transitions:
            changed: dict[_Store, None] = {}
            for outcome in transition.outcomes:
                changed |= dict.fromkeys(map(Marking, outcome.changes))
                changed |= dict.fromkeys(Name(one.name) for one in outcome.assign)
            for store in changed:
                self.changers[store].append(transition)

    @cached_property
    def most_firings(self) -> dict[str, float]:
        """In one history."""
        most = {transition.id: math.inf for transition in self.model.transitions}
        for _pass in range(_MOST_PASSES):
            before = dict(most)
            for transition in self.model.transitions:
                for place, weight in transition.inputs.items():
                    taken = -max(outcome.changes.get(place, 0) for outcome in transition.outcomes)
                    if taken > 0 and math.isfinite(supply := self._supply(place, most)):
                        most[transition.id] = min(most[transition.id], max((supply - weight) // taken + 1, 0))
            if most == before:
                break
        return most

    def supply(self, place: str) -> float:
        """All the tokens that it can ever be given."""
        return self._supply(place, self.most_firings)

    def _supply(self, place: str, most: dict[str, float]) -> float:
        givers = (one for one in self.changers[Marking(place)] if place in one.gains)
        return self.model.marking[place] + sum(one.gains[place] * most[one.id] for one in givers)

    def is_true_or_false(self, indicator: Indicator) -> bool:
        """Whether it gives 0 or 1 in every history."""
        return indicator.kind == "reached" or (
            indicator.kind == "value" and self._is_binary(indicator.expression)
        )

    def _is_binary(self, expression: Expression) -> bool:
        if isinstance(expression, Marking):
            return min(self.supply(expression.place), self.model.capacities.get(expression.place, 2)) <= 1
        if isinstance(expression, Name):
            outcomes = (outcome for one in self.changers.get(expression, ()) for outcome in one.outcomes)
            given = (
                one.expression
                for outcome in outcomes
                for one in outcome.assign
                if one.name == expression.name
            )
            return self.model.variables.get(expression.name) in (0, 1) and all(map(is_condition, given))
        return is_condition(expression)

    def behind(self, expressions: Iterable[Expression]) -> list[Transition]:
        """All that can bear on them. Except in a cycle, each comes after those that bear on it."""
        found: list[Transition] = []
        seen: set[str] = set()
        stack: list[tuple[Transition | None, Iterator[Transition]]] = [(None, self._changing(expressions))]
        while stack:
            transition, pending = stack[-1]
            if (earlier := next((one for one in pending if one.id not in seen), None)) is not None:
                seen.add(earlier.id)
                stack.append((earlier, self.just_before(earlier)))
                continue
            stack.pop()
            found += [transition] if transition else []
        return found

    def just_before(self, transition: Transition) -> Iterator[Transition]:
        limited = (place for place in transition.gains if place in self.model.capacities)
        read: list[Expression | None] = [transition.guard, transition.delay]
        read += map(Marking, (*transition.inputs, *transition.inhibitors, *limited))
        for outcome in transition.outcomes:
            read += [outcome.probability, *(one.expression for one in outcome.assign)]
        return (one for one in self._changing(filter(None, read)) if one is not transition)

    def _changing(self, expressions: Iterable[Expression]) -> Iterator[Transition]:
        for part in (part for expression in expressions for part in walk(expression)):
            if isinstance(part, Marking | Name):
                yield from self.changers.get(part, ())


def is_condition(expression: Expression) -> bool:
    if isinstance(expression, Call):
        return expression.function in (*COMPARISONS, "and", "or", "not", "atleast")
    return isinstance(expression, Constant) and expression.value in (0, 1)
