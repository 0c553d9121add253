"""A net's table as logic, so that the decision diagram holds the failures that it shares."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from app.calculation.nets.simulated import Simulated
from app.calculation.nets.table import ALWAYS_MISSED, NEVER_MISSED, Table
from app.calculation.nets.uses import is_plain, readers_of
from app.document.sources import FromNet
from app.document.study import Study
from app.methods.faulttree.logic import Operator

AddGate = Callable[[Operator, Iterable[int]], int]


@dataclass(frozen=True)
class Joint:
    table: Table
    # The events that give way to it in the logic.
    events: dict[str, FromNet]

    @property
    def net(self) -> str:
        return self.table.net.id

    def misses(self, node: Mapping[str, int], first_chance: int, add_gate: AddGate) -> dict[str, int]:
        """Adds a gate for each indicator's miss. Its chances are the logic's events from `first_chance`."""
        table = self.table

        def literal(index: int, holds: bool) -> int:
            return index if holds else add_gate(Operator.NOT, [index])

        sides = [(literal(node[event], False), node[event]) for event in table.events]
        states = [
            add_gate(
                Operator.AND, (both[int(one)] for both, one in zip(sides, row, strict=True) if one in (0, 1))
            )
            for row in table.strata.states.tolist()
        ]
        missed: dict[str, int] = {}
        for key in dict.fromkeys(question.indicator for question in table.questions):
            ways = []
            for column, (indicator, given) in enumerate(table.questions):
                by_slot: defaultdict[int, list[int]] = defaultdict(list)
                for state, slot in zip(states, table.slots[:, column].tolist(), strict=True):
                    if indicator == key and slot != NEVER_MISSED:
                        by_slot[slot].append(state)
                for slot, sharing in by_slot.items():
                    parts = [
                        add_gate(Operator.OR, sharing),
                        *(literal(missed[one], is_so) for one, is_so in given),
                    ]
                    ways.append(
                        add_gate(Operator.AND, parts + [first_chance + slot] * (slot != ALWAYS_MISSED))
                    )
            missed[key] = add_gate(Operator.OR, ways)
        return missed


def joints_of(study: Study, nets: Mapping[str, Simulated]) -> list[Joint]:
    """`nets` has each after those that it rests on."""
    joints = []
    for found in nets.values():
        if (table := found.table) is None:
            continue
        readers = readers_of(study, found.net)
        count = Counter(source.indicator for source in readers.values())
        events = {
            key: source
            for key, source in readers.items()
            if found.is_tabled(source.indicator)
            and is_plain(study, key)
            # With nothing shared, an event is a variable like any other, under its own name.
            and (table.events or source.indicator in table.joint or count[source.indicator] > 1)
        }
        joints.append(Joint(table, events))
    return joints
