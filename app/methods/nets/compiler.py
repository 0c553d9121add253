"""A model laid out as the kernel's tables. The kernel checks no bounds, so they are all settled here."""

import math
from collections import defaultdict
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from app.methods.expressions import Call, Constant, Expression, Marking, Name
from app.methods.expressions.syntax import TIME
from app.methods.nets import tables
from app.methods.nets.arithmetic import State
from app.methods.nets.cells import Cells, Literal, Test
from app.methods.nets.limits import FIRING_WORK, INSTRUCTION_WORK, MOST_LINKS, MOST_SERVERS
from app.methods.nets.model import Breakdown, Cause, Indicator, Model, Outcome, Transition, conjuncts
from app.methods.nets.streams import key_of
from app.methods.nets.tables import Rows, Scratch, Tables

Fields = dict[str, float]

_WORD = 2**64 - 1
# Room for the draws of remembered histories. It keeps each table under 4 MB, from where NumPy asks for
# huge pages, which the system would clear for every batch.
_REMEMBERED = 2**15
# The new histories that may come before any is repeated.
_CREDIT = 200
_KINDS = {"value": tables.VALUE, "reached": tables.REACHED, "average": tables.AVERAGE}


@dataclass(frozen=True)
class Program:
    model: Model
    tables: Tables
    places: dict[str, int]
    uncertain: dict[Expression, int]  # the constants that change from one batch to the next
    clock_slots: int
    leaves: int

    def given(self, parameters: Mapping[str, float]) -> Tables:
        """The tables for a batch."""
        state, constants = State(parameters), self.tables.constants.copy()
        for expression, cell in self.uncertain.items():
            constants[cell] = state.value(expression)
        if not self.model.moments:
            return self.tables._replace(constants=constants)
        stops = self.model.stops([state.value(moment) for moment in self.model.moments])
        return self.tables._replace(constants=constants, stops=np.array(stops, tables.STOP))

    def scratch(self) -> Scratch:
        laid_out, agents = self.tables, len(self.tables.agents)
        rows = 1 if self.model.has_laws else _REMEMBERED
        nodes, book = np.empty(rows, tables.NODE), np.zeros(1, tables.BOOK)
        # No draw falls in the root's interval, so the first history hangs from it as any other would.
        nodes[0], book["nodes"], book["credit"] = 0, 1, 0 if self.model.has_laws else _CREDIT
        return Scratch(
            counts=np.empty_like(laid_out.start),
            cells=np.empty_like(laid_out.constants),
            status=np.zeros(agents + 1, np.uint32),
            due=np.full(agents + 1, math.inf),
            agenda=np.empty(2 * self.leaves),
            ready=np.zeros(agents // 64 + 1, np.uint64),
            # A firing reaches each test, target and reader at most once.
            pending=np.empty(len(laid_out.tests) + len(laid_out.targets) + agents + 2, np.uint32),
            streams=np.empty(agents, np.uint64),
            clocks=np.empty(self.clock_slots),
            foreseen=np.zeros(agents, tables.FORESEEN),
            nodes=nodes,
            fired=np.empty(4 * rows, tables.FIRED),
            seen=np.empty(2 * rows, tables.SEEN),
            book=book,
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
        self.agents: list[Fields] = []
        self.arcs: list[tuple[int, int]] = []
        self.targets: list[Fields] = []
        self.tests: list[Fields] = []
        self.outcomes: list[Fields] = []
        self.leaves = 0
        self.clock_slots = 0
        self.readers: dict[int, set[int]] = defaultdict(set)
        # For each count: its tests, each with its turn to be run and its row.
        self.tests_of: dict[int, list[tuple[int, Test, Fields]]] = defaultdict(list)

    def program(self) -> Program:
        model, cells, agents = self.model, self.cells, self.agents
        agents += [self._transition(number, one) for number, one in enumerate(model.transitions)]
        self._rank(agents)
        agents += [self._indicator(number, one) for number, one in enumerate(model.indicators, len(agents))]
        cells.settle()
        for turn, test in enumerate(cells.tests.values()):
            self.tests_of[test.count].append((turn, test, self._test_row(test)))
        for number, transition in enumerate(model.transitions):
            agents[number] |= self._outcomes(number, transition, agents[number]["mode"] == tables.SERVERS)
        self.outcomes.append(self._consequences({cells.named[TIME]: {}}, set()))
        laid_out = Tables(
            agents=_rows(agents, tables.AGENT),
            outcomes=_rows(self.outcomes, tables.OUTCOME),
            arcs=np.array(self.arcs, tables.ARC),
            targets=_rows(self.targets, tables.TARGET),
            tests=_rows(self.tests, tables.TEST),
            code=np.array(cells.code, tables.INSTRUCTION),
            # An instruction reads up to five operands, however few it has.
            links=np.array(cells.links + [0] * 5, np.uint32),
            opening=np.array([n for n in range(len(agents)) if cells.start[n] == 0], np.uint32),
            failed=np.array([self.places[place] for place in model.failed], np.uint32),
            keys=np.array([key_of(one.id) for one in model.transitions], np.uint64),
            start=np.array([count & _WORD for count in cells.start], np.uint64),
            # The agents in `links` may be read as cells, to no effect.
            constants=np.array(cells.values + [0] * len(agents), float),
            stops=np.array(model.stops([]), tables.STOP),
            clock_count=cells.named[TIME],
        )
        uncertain = {one: cell for one, cell in cells.constants.items() if cells.varies_by_batch(one)}
        leaves = 1 << max(self.leaves - 1, 1).bit_length()
        return Program(model, laid_out, self.places, uncertain, self.clock_slots, leaves)

    def _target(self, counter: int, amount: int) -> Fields:
        fields: Fields = {
            # The kernel takes a counter that was at 0 to have left it, so an empty move goes to the spare.
            "counter": counter if amount else len(self.agents),
            "amount": amount & _WORD,
            "agent": min(counter, len(self.agents)),
        }
        if counter < len(self.agents) and self.agents[counter]["mode"] == tables.IMMEDIATE:
            return fields | {"is_immediate": 1, "bit": 1 << counter % 64}
        return fields

    def _test_row(self, test: Test) -> Fields:
        targets = [self._target(counter, amount) for counter, amount in test.targets.items()]
        fields = targets[0] | _span("targets", self.targets, targets[1:])
        fields |= {"count": test.count, "kept": _WORD, "low": test.low & _WORD, "span": test.high - test.low}
        return fields | {"answer": self.cells.new_count(int(self.cells.answer(test)))}

    def _code(self, name: str, expression: Expression) -> Fields:
        start = len(self.cells.code)
        cell = self.cells.compute(expression)
        return {name: start, f"{name}_end": len(self.cells.code), f"{name}_cell": cell}

    def _watch(self, agent: int, counts: Iterable[int]) -> None:
        for count in counts:
            self.readers[count].add(agent)

    def _condition(self, agent: int, needs: list[Literal], parts: list[Expression]) -> Fields:
        """The agent's counter follows what is simple, and code works out the rest."""
        rest = []
        for part in parts:
            if self.cells.is_simple(part):
                needs.append(self.cells.literal(part))
            else:
                rest.append(part)
        self.cells.count(agent, [(test, not answer) for test, answer in needs])
        return self._guard(agent, Call("and", tuple(rest)) if rest else Constant(1.0)) | {
            "has_guard": bool(rest)
        }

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
        return self._guard(agent, expression) | {"mode": _KINDS[indicator.kind], "has_guard": True}

    def _transition(self, agent: int, transition: Transition) -> Fields:
        def holds(place: str, tokens: int) -> Any:
            return self.cells.between(self.places[place], tokens, math.inf)

        room = self.model.capacities
        needs = [(holds(place, weight), True) for place, weight in transition.inputs.items()]
        needs += [(holds(place, weight), False) for place, weight in transition.inhibitors.items()]
        needs += [(holds(p, room[p] - gain + 1), False) for p, gain in transition.gains.items() if p in room]
        fields = self._condition(agent, needs, conjuncts(transition.guard) if transition.guard else [])
        inputs = [(weight, self.places[place]) for place, weight in transition.inputs.items()]
        if transition.servers > 1:
            self._watch(agent, (count for _, count in inputs))
        if transition.rate is not None:
            self._watch(agent, read := self.cells.read_by(transition.rate))
            mode = tables.VARYING_RATE if read or transition.servers > 1 else tables.EXPONENTIAL
        elif transition.delay == Constant(0):
            mode = tables.DELAYED if fields["has_guard"] else tables.IMMEDIATE
        else:
            mode = tables.SERVERS if transition.resumes or transition.servers > 1 else tables.DELAYED
        fields |= {"mode": mode, "clocks": self.clock_slots, "leaf": self.leaves}
        if mode == tables.VARYING_RATE:
            self.clock_slots += 1
        elif mode == tables.SERVERS:
            self.clock_slots += 2 + int(min(transition.servers, MOST_SERVERS))
        self.leaves += transition.delay != Constant(0)
        fields |= {"weight": transition.weight, "servers": transition.servers, "resumes": transition.resumes}
        delay = self._code("delay", transition.rate or transition.delay)
        return fields | delay | _span("inputs", self.arcs, inputs)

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
            if len(self.tests) + len(self.targets) + len(self.cells.links) > MOST_LINKS:
                raise Breakdown(Cause.TOO_MANY_LINKS, transition.id)
        return fields | _span("outcomes", self.outcomes, rows)

    def _outcome(self, outcome: Outcome, readers: set[int]) -> Fields:
        changes: dict[int, int] = defaultdict(int)
        for place, change in outcome.changes.items():
            for count, times in ({self.places[place]: 1} | self.cells.sums[place]).items():
                changes[count] += times * change
        changes = {count: change & _WORD for count, change in changes.items() if change}
        if (settings := self.cells.settings(outcome.assign)) is not None:
            writes: dict[int, Fields] = {count: {"added": change} for count, change in changes.items()}
            writes |= {count: {"kept": 0, "added": value & _WORD} for count, value in settings.items()}
            return self._consequences(writes, readers)
        start = len(self.cells.code)
        for assignment in outcome.assign:
            self.cells.assign(assignment)
        changed = [*changes, *(self.cells.named[Name(one.name)] for one in outcome.assign)]
        fields = self._consequences({count: {} for count in changed}, readers)
        fields["work"] += len(changes) + INSTRUCTION_WORK * (len(self.cells.code) - start)
        fields |= _span("changes", self.arcs, ((change, count) for count, change in changes.items()))
        return fields | {"assign": start, "assign_end": len(self.cells.code)}

    def _consequences(self, writes: dict[int, Fields], readers: set[int]) -> Fields:
        """The tests to run as these counts change. Each write is made by the first row on its count."""
        readers = readers.union(*(self.readers[count] for count in writes))
        found, unseen, seen = [], list(writes), set(writes)
        while unseen:
            for turn, test, row in self.tests_of.get(unseen.pop(), ()):
                found.append((turn, row))
                unseen += test.targets.keys() - seen
                seen.update(test.targets)
        ordered = [row for _, row in sorted(found, key=lambda one: one[0])]
        tests = [row | writes.pop(int(row["count"]), {}) for row in ordered]
        # Every count passes this test, so its answer never turns.
        untested = {"kept": _WORD, "span": _WORD, "answer": len(self.agents)}
        tests += [untested | {"count": count} | write for count, write in writes.items() if write]
        fields = _span("tests", self.tests, tests) | _span("readers", self.cells.links, sorted(readers))
        return fields | {"work": FIRING_WORK + 2 * len(tests) + len(readers)}
