"""A model laid out as the kernel's tables. The kernel checks no bounds, so they are all settled here."""

import math
from collections import defaultdict
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from app.methods.expressions import Call, Constant, Expression, Marking
from app.methods.expressions.syntax import TIME
from app.methods.petri import tables
from app.methods.petri.cells import Cells, Literal
from app.methods.petri.limits import FIRING_WORK, INSTRUCTION_WORK, MOST_LINKS, MOST_SERVERS
from app.methods.petri.model import Breakdown, Cause, Indicator, Model, Outcome, Transition, conjuncts
from app.methods.petri.streams import key_of
from app.methods.petri.tables import Rows, Scratch, Tables
from app.methods.petri.values import State

Fields = dict[str, float]

_KINDS = {"value": tables.VALUE, "reached": tables.REACHED, "average": tables.AVERAGE}


@dataclass(frozen=True)
class Program:
    model: Model
    tables: Tables
    places: dict[str, int]
    uncertain: dict[Expression, int]  # the constants that change from one batch to the next
    clock_slots: int

    def given(self, parameters: Mapping[str, float]) -> Tables:
        """The tables for a batch."""
        state, start = State(parameters), self.tables.start.copy()
        for expression, cell in self.uncertain.items():
            start[cell] = state.value(expression)
        stops = self.model.stops([state.value(moment) for moment in self.model.moments])
        return self.tables._replace(start=start, stops=np.array(stops, tables.STOP))

    def scratch(self) -> Scratch:
        agents, cells = len(self.tables.agents), len(self.tables.start)
        return Scratch(
            cells=np.empty(cells),
            due=np.full(cells, tables.IDLE),
            agenda=np.empty(2 * len(self.tables.timed)),
            ready=np.zeros(agents // 64 + 1, np.uint64),
            # A firing reaches each target and each reader at most once.
            pending=np.empty(len(self.tables.amounts) + agents + 2, np.uint32),
            streams=np.empty(agents, np.uint64),
            clocks=np.empty(self.clock_slots),
        )


def compile_model(model: Model, parameters: Mapping[str, float], uncertain: Container[str] = ()) -> Program:
    return _Compiler(model, Cells(model, parameters, uncertain)).program()


def _rows(records: list[Fields], row: np.dtype[Any]) -> Rows:
    return np.array([tuple(record.get(name, 0) for name in row.names or ()) for record in records], row)


def _span(name: str, table: list[Any], rows: Iterable[Any]) -> Fields:
    start = len(table)
    table.extend(rows)
    return {name: start, f"{name}_end": len(table)}


class _Compiler:
    def __init__(self, model: Model, cells: Cells) -> None:
        self.model = model
        self.cells = cells
        self.places = {place: cells.named[Marking(place)] for place in model.marking}
        self.amounts: list[tuple[float, int]] = []
        self.tests: list[tuple[float, ...]] = []
        self.outcomes: list[Fields] = []
        self.timed: list[int] = []
        self.clock_slots = 0
        self.readers: dict[int, set[int]] = defaultdict(set)
        # For each cell: the rows of its tests, each with the cells that it moves.
        self.tests_of: dict[int, list[tuple[tuple[float, ...], list[int]]]] = defaultdict(list)

    def program(self) -> Program:
        model, cells = self.model, self.cells
        agents = [self._transition(number, one) for number, one in enumerate(model.transitions)]
        self._rank(agents)
        agents += [self._indicator(number, one) for number, one in enumerate(model.indicators, len(agents))]
        for test in cells.tests.values():
            targets = _span("targets", self.amounts, ((n, cell) for cell, n in test.targets.items() if n))
            row = (test.low, test.high, test.cell, test.answer_cell, *targets.values())
            self.tests_of[test.cell].append((row, [cell for cell in test.targets if cell >= len(agents)]))
        for number, transition in enumerate(model.transitions):
            agents[number] |= self._outcomes(number, transition, agents[number]["mode"] == tables.SERVERS)
        self.outcomes.append(self._consequences({cells.named[TIME]}, set()))
        cells.settle()
        leaves = 1 << max(len(self.timed) - 1, 1).bit_length()
        laid_out = Tables(
            agents=_rows(agents, tables.AGENT),
            outcomes=_rows(self.outcomes, tables.OUTCOME),
            amounts=np.array(self.amounts, tables.AMOUNT),
            tests=np.array(self.tests, tables.TEST),
            code=np.array(cells.code, tables.INSTRUCTION),
            # An instruction reads five operands, however few it has.
            links=np.array(cells.links + [0] * 5, np.uint32),
            opening=np.array([n for n in range(len(agents)) if cells.start[n] == 0], np.uint32),
            timed=np.array(self.timed + [0] * (leaves - len(self.timed)), np.uint32),
            failed=np.array([self.places[place] for place in model.failed], np.uint32),
            keys=np.array([key_of(one.id) for one in model.transitions], np.uint64),
            start=np.array(cells.start, float),
            stops=np.empty(0, tables.STOP),
            clock_cell=cells.named[TIME],
        )
        uncertain = {one: cell for one, cell in cells.constants.items() if cells.varies_by_batch(one)}
        return Program(model, laid_out, self.places, uncertain, self.clock_slots)

    def _code(self, name: str, expression: Expression) -> Fields:
        start = len(self.cells.code)
        cell = self.cells.compute(expression)
        return {name: start, f"{name}_end": len(self.cells.code), f"{name}_cell": cell}

    def _watch(self, agent: int, cells: Iterable[int]) -> None:
        for cell in cells:
            self.readers[cell].add(agent)

    def _condition(self, agent: int, needs: list[Literal], parts: list[Expression]) -> Fields:
        """The agent's counter follows what is simple, and code works out the rest."""
        rest = []
        for part in parts:
            if self.cells.is_simple(part):
                needs.append(self.cells.literal(part))
            else:
                rest.append(part)
        self.cells.count(agent, [(test, not answer) for test, answer in needs])
        return self._guard(agent, Call("and", tuple(rest)) if rest else Constant(1.0))

    def _guard(self, agent: int, expression: Expression) -> Fields:
        self._watch(agent, self.cells.read_by(expression))
        return self._code("guard", expression)

    def _indicator(self, agent: int, indicator: Indicator) -> Fields:
        expression = indicator.expression
        is_logic = isinstance(expression, Call) and expression.function in ("and", "or", "not", "atleast")
        is_sum = isinstance(expression, Call) and expression.function in ("add", "time")
        is_comparison = isinstance(expression, Call) and not is_sum and self.cells.is_simple(expression)
        if is_logic or is_comparison or indicator.kind == "reached":
            return self._condition(agent, [], conjuncts(expression)) | {"mode": _KINDS[indicator.kind]}
        return self._guard(agent, expression) | {"mode": _KINDS[indicator.kind]}

    def _transition(self, agent: int, transition: Transition) -> Fields:
        def holds(place: str, tokens: int) -> Any:
            return self.cells.between(self.places[place], tokens, math.inf)

        room = self.model.capacities
        needs = [(holds(place, weight), True) for place, weight in transition.inputs.items()]
        needs += [(holds(place, weight), False) for place, weight in transition.inhibitors.items()]
        needs += [(holds(p, room[p] - gain + 1), False) for p, gain in transition.gains.items() if p in room]
        fields = self._condition(agent, needs, conjuncts(transition.guard) if transition.guard else [])
        inputs = [(float(weight), self.places[place]) for place, weight in transition.inputs.items()]
        if transition.servers > 1:
            self._watch(agent, (cell for _, cell in inputs))
        if transition.rate is not None:
            self._watch(agent, read := self.cells.read_by(transition.rate))
            mode = tables.VARYING_RATE if read or transition.servers > 1 else tables.EXPONENTIAL
        else:
            mode = tables.SERVERS if transition.resumes or transition.servers > 1 else tables.DELAYED
        fields |= {"mode": mode, "clocks": self.clock_slots, "leaf": len(self.timed)}
        if mode == tables.VARYING_RATE:
            self.clock_slots += 1
        elif mode == tables.SERVERS:
            self.clock_slots += 2 + int(min(transition.servers, MOST_SERVERS))
        if transition.delay != Constant(0):
            self.timed.append(agent)
        fields |= {"weight": transition.weight, "servers": transition.servers, "resumes": transition.resumes}
        delay = self._code("delay", transition.rate or transition.delay)
        return fields | delay | _span("inputs", self.amounts, inputs)

    def _rank(self, agents: list[Fields]) -> None:
        for _, group in groupby(range(len(agents)), lambda number: self.model.transitions[number].priority):
            rivals = list(group)
            is_weighted = len({agents[number]["weight"] for number in rivals}) > 1
            for number in rivals:
                agents[number] |= {"rivals_end": rivals[-1] + 1, "is_weighted": is_weighted}

    def _outcomes(self, agent: int, transition: Transition, has_servers: bool) -> Fields:
        start = len(self.cells.code)
        chances = [self.cells.compute(one.probability) for one in transition.outcomes if one.probability]
        fields: Fields = {"chances": start, "chances_end": len(self.cells.code)}
        fields["drawn_end"] = len(self.outcomes) + len(chances)
        rows = []
        for outcome, chance in zip(transition.outcomes, [*chances, 0], strict=False):
            rows.append(self._outcome(outcome, {agent} if has_servers else set()) | {"chance_cell": chance})
            if len(self.tests) + len(self.amounts) + len(self.cells.links) > MOST_LINKS:
                raise Breakdown(Cause.TOO_MANY_LINKS, transition.id)
        return fields | _span("outcomes", self.outcomes, rows)

    def _outcome(self, outcome: Outcome, readers: set[int]) -> Fields:
        changes: dict[int, float] = defaultdict(float)
        for place, change in outcome.changes.items():
            for cell, times in ({self.places[place]: 1} | self.cells.sums[place]).items():
                changes[cell] += times * change
        changes = {cell: change for cell, change in changes.items() if change}
        start = len(self.cells.code)
        assigned = {self.cells.assign(assignment) for assignment in outcome.assign}
        fields = _span("changes", self.amounts, ((change, cell) for cell, change in changes.items()))
        fields |= {"assign": start, "assign_end": len(self.cells.code)}
        fields |= self._consequences({*changes, *assigned}, readers)
        fields["work"] += len(changes) + INSTRUCTION_WORK * (len(self.cells.code) - start)
        return fields

    def _consequences(self, changed: set[int], readers: set[int]) -> Fields:
        """What must be looked at once these cells have changed."""
        readers = readers.union(*(self.readers[cell] for cell in changed))
        tests, unseen = [], list(changed)
        while unseen:
            for row, counters in self.tests_of[unseen.pop()]:
                tests.append(row)
                unseen += set(counters) - changed
                changed.update(counters)
        tests.sort(key=lambda row: row[3])
        fields = _span("tests", self.tests, tests) | _span("readers", self.cells.links, sorted(readers))
        return fields | {"work": FIRING_WORK + len(tests) + len(readers)}
