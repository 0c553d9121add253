"""One history, a firing at a time, with every transition looked at afresh after each.

This is the statement of the rules that the kernel is tested against, and it plays the token game.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import accumulate

from app.methods.nets.arithmetic import State
from app.methods.nets.limits import MOST_SERVERS
from app.methods.nets.model import ROUNDING, SLACK, Breakdown, Cause, Model, Outcome, Transition
from app.methods.nets.streams import Stream


@dataclass
class _Servers:
    stream: Stream
    due: list[float] = field(default_factory=list)  # in the order in which they started
    paused: list[float] = field(default_factory=list)  # the time that each has left
    rate: float = 0


class History(State):
    def __init__(self, model: Model, parameters: Mapping[str, float], seed: int, number: int) -> None:
        super().__init__(parameters, dict(model.marking), dict(model.variables))
        self.model = model
        self.number = number
        self._ties = Stream(seed, number)
        self._servers = {one.id: _Servers(Stream(seed, number, one.id)) for one in model.transitions}
        self._stops = [time for time, _ in model.stops([self.value(one) for one in model.moments])]
        self._review()

    def lacking(self, transition: Transition) -> list[str]:
        return [place for place, weight in transition.inputs.items() if self.marking[place] < weight]

    def inhibiting(self, transition: Transition) -> list[str]:
        return [place for place, weight in transition.inhibitors.items() if self.marking[place] >= weight]

    def full(self, transition: Transition) -> list[str]:
        room = self.model.capacities
        gains = transition.gains.items()
        return [place for place, gain in gains if self.marking[place] + gain > room.get(place, math.inf)]

    def due(self, transition: Transition) -> float | None:
        """When it will fire if nothing disables it, or `None` if it is not enabled."""
        return min(self._servers[transition.id].due, default=None)

    def rivals(self, time: float) -> list[Transition]:
        """Of the transitions due by that time, those of the highest priority."""
        limit = time * (1 + ROUNDING)
        due = [one for one in self.model.transitions if (at := self.due(one)) is not None and at <= limit]
        return [one for one in due if one.priority == due[0].priority]

    def earliest(self) -> float:
        return min((time for servers in self._servers.values() for time in servers.due), default=math.inf)

    def wait(self) -> bool:
        """Move the clock on until a transition is due. False if none is by the horizon."""
        while not self.rivals(self.clock):
            stop = next((time for time in self._stops if time > self.clock * (1 + ROUNDING)), None)
            if stop is None:
                return False
            earliest = self.earliest()
            self.clock = earliest if earliest < stop * (1 - ROUNDING) else stop
            self._review()
        return True

    def step(self) -> tuple[Transition, Outcome] | None:
        """Make the next firing, if there is one."""
        if not self.wait():
            return None
        rivals = self.rivals(self.clock)
        chosen = rivals[0]
        if len(rivals) > 1:
            bounds = list(accumulate(one.weight for one in rivals))
            drawn = self._ties.uniform() * bounds[-1]
            chosen = rivals[sum(drawn >= bound for bound in bounds[:-1])]
        return chosen, self.fire(chosen)

    def fire(self, transition: Transition, outcome: Outcome | None = None) -> Outcome:
        """Fire an enabled transition now. Its branch is drawn unless it is given."""
        servers = self._servers[transition.id]
        servers.due.remove(min(servers.due))
        outcome = outcome or self._drawn_outcome(transition)
        for place, change in outcome.changes.items():
            self.marking[place] += change
        for assignment in outcome.assign:
            if math.isnan(value := self.value(assignment.expression, servers.stream)):
                raise self._breakdown(Cause.ASSIGNMENT, transition)
            self.variables[assignment.name] = value
        self._review()
        return outcome

    def _drawn_outcome(self, transition: Transition) -> Outcome:
        outcomes, stream = transition.outcomes, self._servers[transition.id].stream
        chances = [self.value(one.probability, stream) for one in outcomes if one.probability is not None]
        if not chances:
            return outcomes[0]
        for chance in chances:
            if not chance >= -SLACK:
                raise self._breakdown(Cause.PROBABILITY, transition, chance)
        bounds = list(accumulate(chances))
        if bounds[-1] > 1 + SLACK or (len(chances) == len(outcomes) and bounds[-1] < 1 - SLACK):
            raise self._breakdown(Cause.PROBABILITY_SUM, transition, bounds[-1])
        drawn = stream.uniform()
        return outcomes[min(sum(drawn >= bound for bound in bounds), len(outcomes) - 1)]

    def _degree(self, transition: Transition) -> int:
        """How many of its firings can be under way."""
        if self.lacking(transition) or self.inhibiting(transition) or self.full(transition):
            return 0
        if math.isnan(guard := 1 if transition.guard is None else self.value(transition.guard)):
            raise self._breakdown(Cause.GUARD, transition)
        supplies = (self.marking[place] // weight for place, weight in transition.inputs.items())
        return int(min([transition.servers, *supplies])) if guard else 0

    def _review(self) -> None:
        for transition in self.model.transitions:
            servers, degree = self._servers[transition.id], self._degree(transition)
            if transition.rate is None:
                self._staff(transition, servers, degree)
            elif degree == 0:
                servers.due = []
            elif not (rate := self.value(transition.rate)) >= 0:
                raise self._breakdown(Cause.DELAY, transition, rate)
            elif not servers.due or servers.rate != rate * degree:
                servers.rate = rate * degree
                delay = -math.log(servers.stream.uniform()) / servers.rate if rate else math.inf
                servers.due = [self.clock + delay]

    def _staff(self, transition: Transition, servers: _Servers, degree: int) -> None:
        if degree > MOST_SERVERS:
            raise self._breakdown(Cause.TOO_MANY_SERVERS, transition, degree)
        while len(servers.due) > degree:
            left = max(servers.due.pop() - self.clock, 0)
            if transition.resumes:
                servers.paused.append(left)
        while len(servers.due) < degree:
            delay = servers.paused.pop() if servers.paused else self.value(transition.delay, servers.stream)
            if not delay >= 0:
                raise self._breakdown(Cause.DELAY, transition, delay)
            servers.due.append(self.clock + delay)

    def _breakdown(self, cause: Cause, transition: Transition, value: float = math.nan) -> Breakdown:
        return Breakdown(cause, transition.id, self.clock, value, self.number)
