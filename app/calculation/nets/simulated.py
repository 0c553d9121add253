"""One net as it was simulated, and what it lends to the study in any case."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from app.calculation.nets.counts import Counts
from app.calculation.nets.demands import Demand, forced
from app.calculation.nets.table import Table
from app.calculation.nets.uses import Uses
from app.calculation.simulation import NetResult
from app.document.nets.checks import chance_of, parameters_used
from app.document.nets.structure import Net
from app.document.sources import FromEvent, Value
from app.language.messages import Message
from app.methods.expressions import names_of

# Something that simulation estimates: an indicator's mean by its id, or a table's chance by its number.
Estimated = str | int
Estimates = dict[Estimated, Value]


@dataclass(frozen=True)
class Simulated:
    """`net` has its plan spelt out, and its times in hours. `result` is that of plain simulation."""

    net: Net
    parameters: dict[str, float]
    key: str = ""
    result: NetResult | None = None
    why_not: Message | None = None
    uses: Uses = field(default_factory=Uses)
    # Its draws on demand, if it takes any event.
    demands: tuple[Demand, ...] = ()
    # For the indicators that share events, meet each other or are rarely missed.
    counts: Counts | None = None
    is_too_shared: bool = False
    # With the events' generic values, if these need a simulation of their own.
    generic: "Simulated | None" = None
    # All that was simulated for it, by the experiments' keys.
    runs: dict[str, NetResult] = field(default_factory=dict)
    # For samples of its parameters: what was estimated for each.
    samples: Estimates | None = None
    doubt: Message | None = None

    @property
    def table(self) -> Table | None:
        return self.counts.table if self.counts else None

    def in_case(self, *, is_generic: bool) -> "Simulated":
        return self.generic if self.generic and is_generic else self

    @cached_property
    def taken(self) -> dict[str, str]:
        """The event that each of some parameters takes."""
        return {one.id: one.value.event for one in self.net.parameters if isinstance(one.value, FromEvent)}

    def is_tabled(self, indicator: str) -> bool:
        return self.table is not None and indicator in self.table.missed_when

    def fixed_for(self, indicator: str) -> frozenset[str]:
        """The parameters that cannot change without a new simulation."""
        return self.table.simulated if self.table and self.is_tabled(indicator) else self._used

    @cached_property
    def _used(self) -> frozenset[str]:
        return frozenset(parameters_used(self.net))

    @cached_property
    def shared_only(self) -> frozenset[str]:
        """The parameters that are nothing but the chance of a draw that its table shares."""
        if (table := self.table) is None:
            return frozenset()
        others = parameters_used(forced(self.net, [one for one in table.demands if one.event])[0])
        return frozenset(
            key for key, event in self.uses.events if event in table.events and key not in others
        )

    @cached_property
    def drawn_apart(self) -> list[str]:
        """The events whose one failure may be several independent draws in a history."""
        taken = self.taken
        once = {key: demand for demand in self.demands for key in demand.branches}
        is_joined = self.table is not None and bool(self.table.events)
        draws: defaultdict[str, set[object]] = defaultdict(set)
        for transition in self.net.transitions:
            chances = filter(None, map(chance_of, transition.branches))
            for event in {taken[name] for chance in chances for name in names_of(chance) if name in taken}:
                if (demand := once.get(transition.id)) is None:
                    draws[event] |= {"once", "again"}
                else:
                    draws[event].add(demand.event if is_joined and demand.event else (transition.id,))
        return [event for event, made in draws.items() if len(made) > 1] if self.result else []

    @cached_property
    def unseen(self) -> list[str]:
        """The indicators for which no history gave what an event takes. These lend their upper limit."""
        found = self.result.indicators if self.result else {}
        plain = [
            key
            for key, occurs_when in self.uses.lent
            if key in found
            and not self.is_tabled(key)
            and found[key].mean == (not occurs_when)
            and not found[key].sd
        ]
        return plain + (self.counts.unseen if self.counts else [])

    def limits(self, parameters: Mapping[str, Value]) -> dict[Estimated, tuple[float, float]]:
        """The 90% intervals, for one case."""
        found = self.result.indicators if self.result else {}
        limits: dict[Estimated, tuple[float, float]] = {
            key: (one.low, one.high) for key, one in found.items() if not self.is_tabled(key)
        }
        if self.counts:
            limits.update(
                enumerate(zip(*(end.tolist() for end in self.counts.limits(parameters)), strict=True))
            )
        return limits

    def estimates(self, parameters: Mapping[str, Value]) -> Estimates:
        if self.samples is not None:
            return self.samples
        found = self.result.indicators if self.result else {}
        estimates: Estimates = {key: one.mean for key, one in found.items() if not self.is_tabled(key)}
        if self.counts:
            estimates.update(enumerate(np.moveaxis(self.counts.chances(parameters), -1, 0)))
        return estimates | self.upper_limits

    @cached_property
    def upper_limits(self) -> Estimates:
        if not self.unseen or self.result is None:
            return {}
        limits, found, table = self.limits(self.parameters), self.result.indicators, self.table
        upper: Estimates = {key: limits[key][not found[key].mean] for key in self.unseen if key in limits}
        for number, question in enumerate(table.chances[:, 1] if table else ()):
            if table and table.questions[question].indicator in self.unseen:
                upper[number] = limits[number][1]
        return upper

    def lent(
        self, estimates: Estimates | None = None, parameters: Mapping[str, Value] | None = None
    ) -> dict[str | tuple[str, bool], Value]:
        """Each indicator's mean. A table's also have their chance of false, which 1 − mean would round."""
        parameters = self.parameters if parameters is None else parameters
        estimates = self.estimates(parameters) if estimates is None else estimates
        lent: dict[str | tuple[str, bool], Value] = {k: v for k, v in estimates.items() if isinstance(k, str)}
        if (table := self.table) is not None:
            chances = [estimates[number] for number in range(len(table.chances))]
            for key, sides in table.marginals(chances, parameters).items():
                lent[key, False], lent[key] = sides if table.missed_when[key] else sides[::-1]
        return lent
