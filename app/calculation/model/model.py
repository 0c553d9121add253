"""A study compiled for calculation: its logic, a quantity for each event, and the sums behind its figures."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cached_property, reduce
from operator import or_
from typing import Literal, NamedTuple, cast

import numpy as np

from app.calculation.bora.events import event_result
from app.calculation.cases import Array
from app.calculation.model.quantities import Values
from app.calculation.model.sequences import Turn
from app.calculation.model.solver import Solver, solver_for
from app.calculation.model.structure import top_gates
from app.calculation.model.timing import Timing, timing_of
from app.calculation.nets.joints import joints_of
from app.calculation.nets.simulator import NO_SIMULATION, Simulator
from app.calculation.nets.table import Table
from app.calculation.nets.uses import readers_of
from app.document.bora.scenarios import SAFE, Path, Scenario
from app.document.sources import FromNet, Source
from app.document.study import Study
from app.methods.bora.courses import Course

# Something that has a figure: its list in the result, and its id.
Target = tuple[Literal["gates", "barriers", "scenarios", "outcomes"], str]

# An outcome with no tolerable frequency is weighed by these, and never judged by them.
WEIGHING_FREQUENCIES = {"minor": 1e-2, "moderate": 1e-3, "serious": 1e-4, "major": 1e-5, "catastrophic": 1e-6}
_WITH_NO_SEVERITY = 1e-4


class Term(NamedTuple):
    """A figure is a sum of these: a root's probability, times the frequency that starts it if any."""

    root: int
    scenario: str | None = None
    # NaN where a branch that leads nowhere yet could add to the figure.
    weight: float = 1.0


def bits_of(mask: int) -> Iterator[int]:
    while mask:
        yield (lowest := mask & -mask).bit_length() - 1
        mask ^= lowest


class Model:
    """Its variables are the logic's events, then the initiating events, then one that is never known."""

    def __init__(self, study: Study, solver: Solver, given: Simulator | Values = NO_SIMULATION) -> None:
        self.study, self.solver, self.structure = study, solver, solver.structure
        self.values = given if isinstance(given, Values) else Values(study, given)
        self.values.follows_cases = any(
            found.generic
            or (found.uses.borrowed and readers_of(study, found.net).keys() - self.structure.joined.keys())
            for found in self.values.nets.values()
        )
        self.quantities = {event.id: self.values.of_event(event) for event in study.events}
        self.events = {
            one.id: event_result(one, self.values, self.quantities[one.id]) for one in study.events
        }
        self.tested = {key for key, quantity in self.quantities.items() if isinstance(quantity, Course)}

        self.columns = {event_id: column for column, event_id in enumerate(self.structure.events)}
        initiating = [event.id for event in study.events if event.is_initiating]
        self.columns |= {key: column for column, key in enumerate(initiating, self.structure.logic.events)}
        self.width = self.structure.logic.events + len(initiating) + 1
        # By root, the variable of the frequency that multiplies it.
        self.started = {
            root: self.columns.get(event or "", self.width - 1)
            for root, event in self.structure.started.items()
        }
        # By group: its members' failures alone, then its common failures.
        self.group_columns = {
            group.id: [self.columns[member] for member in group.members] for group in study.common_causes
        }
        for column, failure in enumerate(self.structure.common, start=len(self.structure.events)):
            self.group_columns[failure.group].append(column)
        # The generic and the revised row.
        self.points: Array = np.full((2, self.width), np.nan)
        found = [(one.generic, one.revised) for one in map(self.events.__getitem__, self.columns)]
        self.points[:, list(self.columns.values())] = np.array(found, float).reshape(-1, 2).T
        first = len(self.structure.events) + len(self.structure.common)
        self.chance_columns = {key: column for column, key in enumerate(self.structure.chances, first)}
        for (net, number), column in self.chance_columns.items():
            self.points[:, column] = self.values.estimates[net][number]
        self._terms: dict[Target, list[Term]] = {}

    @classmethod
    def of(cls, study: Study, simulator: Simulator, solve: Callable[..., Solver] = solver_for) -> "Model":
        """With its nets joined to its trees."""
        values = Values(study, simulator)
        return cls(study, solve(study, joints=joints_of(study, values.nets)), values)

    @cached_property
    def key(self) -> tuple[object, ...]:
        """The same for two models that give the same figures."""
        return self.study.hash, *(found.key if found.result else None for found in self.values.nets.values())

    def targets(self, gates: Iterable[str] = ()) -> list[Target]:
        """What is analysed: the top gates and those asked for, and all else that has a figure."""
        study = self.study
        targets: list[Target] = [("gates", gate) for gate in dict.fromkeys([*top_gates(study), *gates])]
        targets += [("barriers", barrier) for barrier in study.barrier]
        targets += [("scenarios", scenario) for scenario in study.scenario]
        targets += [("outcomes", outcome) for outcome in study.outcome if outcome in self._reaching]
        return [target for target in targets if target[0] != "gates" or target[1] in self.structure.gates]

    def terms(self, target: Target) -> list[Term]:
        if target not in self._terms:
            self._terms[target] = self._find_terms(*target)
        return self._terms[target]

    def _find_terms(self, part: str, key: str) -> list[Term]:
        if part == "gates":
            return [
                Term(root) for root in self.structure.frequency_gates.get(key, [self.structure.gates[key]])
            ]
        if part == "barriers":
            return [Term(self.structure.barriers[key, "fails"])]
        if part == "scenarios":
            return [
                *(Term(start.unwanted, key) for start in self.structure.starts[key]),
                *self._loose.get(key, ()),
            ]
        ends = [term for one in self._reaching.get(key, ()) for term in self._ends(one, key)]
        return [*ends, *(term for one in self._loose for term in self._could_add(one, key))]

    def _could_add(self, scenario: str, outcome: str) -> list[Term]:
        """A branch that leads nowhere yet could add to any outcome but the top events before it."""
        loose = self._loose.get(scenario, [])
        paths = self.study.paths_of(self.study.scenario[scenario]) if loose else ()
        return loose if any(path.outcome is None and outcome not in path.reached for path in paths) else []

    def _ends(self, scenario: str, outcome: str) -> list[Term]:
        return [Term(start.ends[outcome], scenario) for start in self.structure.starts[scenario]]

    def path_terms(self, scenario: Scenario) -> list[tuple[Path, list[Term]]]:
        roots = zip(*(start.paths for start in self.structure.starts[scenario.id]), strict=True)
        terms = ([Term(root, scenario.id) for root in own] for own in roots)
        return list(zip(self.study.paths_of(scenario), terms, strict=True))

    def end_terms(self, scenario: Scenario, outcome: str) -> list[Term]:
        """What one scenario adds to an outcome."""
        if outcome == SAFE:
            reaching = [
                term for path, own in self.path_terms(scenario) if path.outcome == SAFE for term in own
            ]
        else:
            reaching = self._ends(scenario.id, outcome)
        return [*reaching, *self._could_add(scenario.id, outcome)]

    def turns(self, scenario: Scenario) -> dict[Turn, int]:
        """The roots of its barriers, with the events that it gives."""
        return self.structure.barriers_given.get(scenario.id, self.structure.barriers)

    def risk_terms(self, scenario: Scenario) -> list[Term]:
        """Its part of the risk index: each unwanted outcome's frequency over the tolerable one."""
        terms = []
        for key in filter(self.study.counts_in_totals, self.structure.starts[scenario.id][0].ends):
            outcome = self.study.outcome.get(key)
            usual = WEIGHING_FREQUENCIES.get((outcome and outcome.severity) or "", _WITH_NO_SEVERITY)
            weight = 1 / ((outcome and outcome.tolerable_frequency) or usual)
            terms += [term._replace(weight=weight) for term in self._ends(scenario.id, key)]
        return [*terms, *self._loose.get(scenario.id, ())]

    @cached_property
    def _reaching(self) -> dict[str, list[str]]:
        reaching = defaultdict(list)
        for scenario, starts in self.structure.starts.items():
            for outcome in starts[0].ends:
                reaching[outcome].append(scenario)
        return dict(reaching)

    @cached_property
    def _loose(self) -> dict[str, list[Term]]:
        return {
            scenario.id: [Term(self.structure.starts[scenario.id][0].unwanted, scenario.id, math.nan)]
            for scenario in self.study.scenarios
            if any(path.outcome is None for path in self.study.paths_of(scenario))
        }

    def support(self, terms: Iterable[Term]) -> int:
        """The variables that a figure rests on, as the bits of a number."""
        supports, started = self.structure.supports, self.started
        return reduce(
            or_, (supports[root] | (root in started) << started.get(root, 0) for root, *_ in terms), 0
        )

    def variables_of(self, events: Collection[str]) -> int:
        """Those whose values rest on these events: their own, and all of their groups' and their tables'."""
        groups = {self.group_of[event] for event in events if event in self.group_of}
        columns = {self.columns[event] for event in events if event in self.columns}
        columns.update(column for group in groups for column in self.group_columns[group])
        for key in self.structure.joined.keys() & set(events):
            source = cast(FromNet, self.study.event[key].source)
            table = cast(Table, self.values.nets[source.net].table)
            columns.update(self.chance_columns[source.net, one] for one in table.chances_of(source.indicator))
        return sum(1 << column for column in columns)

    def events_in(self, mask: int) -> list[str]:
        return [self._by_column[column] for column in bits_of(mask) if column in self._by_column]

    @cached_property
    def _by_column(self) -> dict[int, str]:
        return {column: event for event, column in self.columns.items()}

    @cached_property
    def group_of(self) -> dict[str, str]:
        return {member: group.id for group in self.study.common_causes for member in group.members}

    @cached_property
    def influenced(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        for event in self.study.events:
            for influence in event.influences:
                found[influence.factor].append(event.id)
        return dict(found)

    @cached_property
    def sourced(self) -> list[str]:
        """The events whose generic value may differ from case to case."""
        return [one.id for one in self.study.events if one.uncertainty or isinstance(one.source, Source)]

    @cached_property
    def timings(self) -> dict[Timing, list[str]]:
        """The events that vary in time, by the way in which they do."""
        found = defaultdict(list)
        for key in self.sourced:
            if timing := timing_of(self.study.event[key], self.quantities[key], self.values):
                found[timing].append(key)
        return dict(found)

    def timing(self, terms: Iterable[Term]) -> Timing:
        """Of all that a figure rests on."""
        support = self.support(terms) if self.timings else 0
        return reduce(or_, (timing for timing, mask in self._timed if mask & support), Timing())

    @cached_property
    def _timed(self) -> list[tuple[Timing, int]]:
        return [(timing, self.variables_of(events)) for timing, events in self.timings.items()]
