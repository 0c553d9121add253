"""A net's indicators as functions of the failures that it shares: the chances that stand for it in the logic.

An indicator is *missed* when it has the value that counts as a failure. A *question* is whether one is
missed, given those before it in the same history. Each state and question has a chance, or is certain.
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.calculation.cases import Array
from app.calculation.memo import Memo
from app.calculation.nets.demands import Demand, demands_of, forced
from app.calculation.nets.uses import Uses
from app.calculation.simulation import Experiment
from app.calculation.simulation.modelling import model_of
from app.document.nets.checks import parameters_used
from app.document.nets.structure import Net
from app.document.sources import Value
from app.methods.expressions import evaluate, names_of
from app.methods.nets.strata import Strata, stratify, weights_of
from app.methods.nets.strata.foresight import Foresight

NEVER_MISSED, ALWAYS_MISSED = -1, -2
MOST_CHANCES = 1000
# Stands for a chance that follows the RIFs, so that the strata do not change with a score.
_USUAL_CHANCE = 0.05


class Question(NamedTuple):
    indicator: str
    given: tuple[tuple[str, bool], ...] = ()  # each earlier indicator, and whether it was missed


@dataclass(frozen=True, eq=False)
class Table:
    net: Net
    demands: list[Demand]
    strata: Strata
    # The chances by which the strata were chosen.
    usual: Array
    # Each indicator, with the value that is a miss.
    missed_when: dict[str, bool]
    # The indicators that are followed through the same histories.
    joint: tuple[str, ...]

    @cached_property
    def events(self) -> tuple[str, ...]:
        return tuple(demand.event for demand in self.demands if demand.event)

    @property
    def own(self) -> int:
        return len(self.demands) - len(self.events)

    @property
    def adds_something(self) -> bool:
        """One stratum of which nothing is known is the plain simulation again."""
        return bool(self.joint) or len(self.strata.taken) > 1 or self.strata.ceilings.min() < 1

    @cached_property
    def questions(self) -> list[Question]:
        found = [Question(key) for key in self.missed_when if key not in self.joint]
        for place, key in enumerate(self.joint):
            results = itertools.product((False, True), repeat=place)
            found += [Question(key, tuple(zip(self.joint, one, strict=False))) for one in results]
        return found

    def leading_to(self, question: Question) -> list[tuple[int, bool]]:
        """The earlier questions, by their number, with the answers after which it is asked."""
        return [
            (self.questions.index(Question(key, question.given[:place])), is_missed)
            for place, (key, is_missed) in enumerate(question.given)
        ]

    @cached_property
    def ceilings(self) -> Array:
        """By stratum and question: the most that it can be asked and not missed, and asked and missed."""
        columns = {key: place for place, key in enumerate(self.missed_when)}

        def of(key: str, is_missed: bool) -> Array:
            return self.strata.ceilings[:, columns[key], int(is_missed == self.missed_when[key])]

        rows = [
            [np.min([of(*one) for one in (*given, (key, is_missed))], axis=0) for is_missed in (False, True)]
            for key, given in self.questions
        ]
        return np.moveaxis(np.array(rows), 2, 0)

    @cached_property
    def slots(self) -> NDArray[np.int64]:
        """By state and question: the number of its chance, or `NEVER_MISSED` or `ALWAYS_MISSED`."""
        is_possible = self.by_state(np.ones(len(self.ceilings)), self.ceilings) > 0
        is_doubted = self.by_state(np.ones(len(self.ceilings)), self.ceilings.min(axis=2)) > 0
        # Where nothing is left to simulate, states that give the same function share a chance.
        probes = np.random.default_rng(0).uniform([[0.02], [0.3]], [[0.1], [0.7]], (2, self.own))
        sums = self.by_state(self.strata.weights(probes), self.ceilings)
        slots = np.where(is_possible[:, :, 1], ALWAYS_MISSED, NEVER_MISSED)
        numbers: dict[tuple[int, object], int] = {}
        for state, question in np.argwhere(is_possible.all(axis=2)).tolist():
            digits = tuple(f"{one:.12e}" for one in sums[:, state, question].ravel())
            mark = state if is_doubted[state, question] else digits
            slots[state, question] = numbers.setdefault((question, mark), len(numbers))
        return slots

    @cached_property
    def chances(self) -> NDArray[np.intp]:
        """For each chance, the first state and the question that it is for."""
        numbers, first = np.unique(self.slots, return_index=True)
        return np.column_stack(np.unravel_index(first[numbers >= 0], self.slots.shape))

    def name_of(self, chance: int) -> str:
        state, question = self.chances[chance]
        key, given = self.questions[question]
        failed = [
            event for event, taken in zip(self.events, self.strata.states[state], strict=True) if taken == 1
        ]
        failed += [self._miss(other) for other, is_missed in given if is_missed]
        return f"{self.net.id}[{self._miss(key)}{' | ' * bool(failed)}{', '.join(failed)}]"

    def _miss(self, indicator: str) -> str:
        return indicator if self.missed_when[indicator] else f"¬{indicator}"

    def chances_of(self, indicator: str) -> list[int]:
        """Those that it rests on."""
        keys = self.joint[: self.joint.index(indicator) + 1] if indicator in self.joint else (indicator,)
        return [
            place for place, one in enumerate(self.chances[:, 1]) if self.questions[one].indicator in keys
        ]

    @cached_property
    def simulated(self) -> frozenset[str]:
        """The parameters that its simulation or its certainties depend on. The others only change weights."""
        is_settled = ~np.isnan(self.strata.taken).any(axis=0) & (np.ptp(self.strata.taken, axis=0) == 0)
        kept = itertools.compress(self.demands, self.strata.matters | is_settled)
        names = (name for demand in kept if not demand.event for name in names_of(demand.chance))
        return frozenset({*names, *parameters_used(forced(self.net, self.demands)[0])})

    def own_chances(self, parameters: Mapping[str, Value]) -> Array:
        """As (…, demands that are not shared)."""
        found = [evaluate(one.chance, parameters, 0.0) for one in self.demands if not one.event]
        chances = np.stack(np.broadcast_arrays(*found), axis=-1) if found else np.zeros(0)
        return np.where((chances >= -1e-9) & (chances <= 1 + 1e-9), chances.clip(0, 1), np.nan)

    def by_state(self, weights: Array, values: Array) -> Array:
        """From weights (…, strata) and values (strata, questions, …) to sums (…, states, questions, …)."""
        ends = np.searchsorted(self.strata.state, np.arange(len(self.strata.states) + 1))
        sums = [np.tensordot(weights[..., a:b], values[a:b], 1) for a, b in itertools.pairwise(ends)]
        return np.stack(sums, axis=weights.ndim - 1)

    def marginals(self, chances: Sequence[Value], parameters: Mapping[str, Value]) -> dict[str, list[Value]]:
        """Each indicator's chances of not being missed and of being missed, with the events independent."""
        shared = [evaluate(demand.chance, parameters, 0.0) for demand in self.demands if demand.event]
        weights = weights_of(
            self.strata.states, np.stack(np.broadcast_arrays(*shared, 0.0), axis=-1)[..., :-1]
        )
        # The last two are for the slots that are certain.
        grid = np.stack(np.broadcast_arrays(*chances, 1.0, 0.0), axis=-1)[..., self.slots]
        found: dict[str, list[Value]] = {key: [0.0, 0.0] for key in self.missed_when}
        for column, question in enumerate(self.questions):
            asked, sides = weights, found[question.indicator]
            for earlier, is_missed in self.leading_to(question):
                asked = asked * (grid[..., earlier] if is_missed else 1 - grid[..., earlier])
            for side, chance in enumerate((1 - grid[..., column], grid[..., column])):
                sides[side] = np.minimum(sides[side] + (asked * chance).sum(axis=-1), 1.0)[()]
        return found


_tables: Memo[Table | None] = Memo(32)


def table_of(
    plain: Experiment, uses: Uses, missed_when: dict[str, bool], *, is_sharing: bool
) -> Table | None:
    """None if it would be too large."""
    fixed = {key: value for key, value in plain.parameters.items() if key not in uses.borrowed}
    key = (plain.net.model_dump_json(), tuple(fixed.items()), uses, tuple(missed_when.items()), is_sharing)
    return _tables.get(key, lambda: _table_of(plain, uses, missed_when, fixed, is_sharing))


def _table_of(
    plain: Experiment, uses: Uses, missed_when: dict[str, bool], fixed: dict[str, float], is_sharing: bool
) -> Table | None:
    model = model_of(plain)
    demands = demands_of(plain.net, model, dict(uses.events) if is_sharing else {})
    certain = {key: value for key, value in fixed.items() if key not in uses.uncertain}
    usual = np.array([evaluate(one.chance, fixed, 0.0) for one in demands], float)
    usual = np.nan_to_num(usual, nan=_USUAL_CHANCE).clip(1e-12, 1 - 1e-12)
    stated = (evaluate(one.chance, certain, 0.0) for one in demands)
    settled = np.array([value if value in (0, 1) else math.nan for value in stated], float)
    foresight = Foresight(model, certain, [one.branches for one in demands], list(missed_when))
    if (strata := stratify(foresight, usual, sum(bool(one.event) for one in demands), settled)) is None:
        return None
    joint = tuple(key for key in uses.together if key in missed_when)
    table = Table(plain.net, demands, strata, usual, missed_when, joint if len(joint) > 1 else ())
    return table if len(table.chances) <= MOST_CHANCES else None
