"""The token game, and the replay of a simulated history. Both use the plain interpreter."""

import math
import re
from dataclasses import dataclass

from app.calculation.simulation.experiment import Experiment
from app.calculation.simulation.modelling import model_of, refusal_of
from app.document.expressions import written
from app.document.fields import shortened
from app.language.errors import refusal
from app.language.messages import Message
from app.language.numbers import format_short
from app.methods.expressions import Marking, Name, walk
from app.methods.expressions.syntax import TIME
from app.methods.nets.interpreter import History
from app.methods.nets.model import ROUNDING, Breakdown, Outcome, Transition, around, conjuncts

LONGEST_REPLAY = 1000
LONGEST_GAME = 500

_BY_THE_RULES = "n"
_CHOICE = re.compile(r"([0-9]{1,5})(?:\.([0-9]{1,3}))?")
_STALE = Message("These moves do not fit the net, which may have changed. Start the game again.")


@dataclass(frozen=True)
class Firing:
    """With the state that it leaves. `branch` counts from 0; `marking` has every place."""

    time: float
    transition: str
    branch: int | None
    marking: dict[str, int]
    variables: dict[str, float]


@dataclass(frozen=True)
class Enabled:
    transition: str
    due: float  # infinite if its rate is zero
    is_next: bool  # the rules could fire it next


def _firing(history: History, transition: Transition, outcome: Outcome) -> Firing:
    return Firing(
        history.clock, transition.id, outcome.branch, dict(history.marking), dict(history.variables)
    )


def replay(experiment: Experiment, history: int, limit: int = LONGEST_REPLAY) -> list[Firing]:
    """The first `limit` firings of one of the experiment's histories, as the simulation made them."""
    if not 0 <= history < experiment.batch_size * max(experiment.batches, 1):
        raise refusal(Message("The simulation has no history {number}.", number=history))
    firings: list[Firing] = []
    try:
        played = History(model_of(experiment), experiment.parameters_of(history), experiment.seed, history)
        while len(firings) < limit and (fired := played.step()):
            firings.append(_firing(played, *fired))
    except Breakdown as breakdown:
        raise refusal_of(experiment, breakdown) from None
    return firings


class Game:
    """A history in which the player chooses. `choices` is text that fits in a URL, from `after` or `undone`.

    A transition that is next by the rules fires at its due time. Any other that is enabled fires at once,
    as if its delay had run out early.
    """

    def __init__(self, experiment: Experiment, choices: str = "") -> None:
        self._moves = choices.split("-") if choices else []
        if len(self._moves) > LONGEST_GAME:
            raise refusal(Message("A game may have {limit} moves.", limit=LONGEST_GAME))
        model = model_of(experiment)
        by_id = {transition.id: transition for transition in model.transitions}
        self._transitions = {transition.id: by_id[transition.id] for transition in experiment.net.transitions}
        self.firings: list[Firing] = []
        try:
            self._history = History(model, experiment.parameters_of(0), experiment.seed, 0)
            for move in self._moves:
                if fired := self._history.step() if move == _BY_THE_RULES else self._play(move):
                    self.firings.append(_firing(self._history, *fired))
        except Breakdown as breakdown:
            raise refusal_of(experiment, breakdown) from None
        self.choices = choices
        self.marking = self._history.marking
        self.variables = self._history.variables
        self.clock = self._history.clock

    def _play(self, move: str) -> tuple[Transition, Outcome] | None:
        history, choice = self._history, _CHOICE.fullmatch(move)
        if choice is None or int(choice[1]) >= len(self._transitions):
            raise refusal(_STALE)
        transition = list(self._transitions.values())[int(choice[1])]
        outcome = next(
            (one for one in transition.outcomes if choice[2] and one.branch == int(choice[2])), None
        )
        if history.due(transition) is None or (choice[2] and outcome is None):
            raise refusal(_STALE)
        if transition.id in self._next():
            history.wait()
        # A guard on the time may have turned false meanwhile.
        return None if history.due(transition) is None else (transition, history.fire(transition, outcome))

    def _next(self) -> set[str]:
        history = self._history
        if (time := max(history.earliest(), history.clock)) > history.model.horizon * (1 + ROUNDING):
            return set()
        return {transition.id for transition in history.rivals(time)}

    @property
    def enabled(self) -> list[Enabled]:
        """From the first that is due."""
        dues, coming = ((one.id, self._history.due(one)) for one in self._transitions.values()), self._next()
        enabled = [Enabled(key, due, key in coming) for key, due in dues if due is not None]
        return sorted(enabled, key=lambda one: (not one.is_next, one.due))

    @property
    def is_over(self) -> bool:
        """Whether the rules can fire nothing more by the horizon."""
        history = self._history
        horizon = history.model.horizon
        moments = (around(history.value(moment)) for moment in history.model.moments)
        may_change = any(self.clock <= last and first <= horizon for first, last in moments)
        return not self._next() and (not may_change or self.clock * (1 + ROUNDING) >= horizon)

    @property
    def undone(self) -> str:
        return "-".join(self._moves[:-1])

    def after(self, transition: str | None = None, branch: int | None = None) -> str:
        """The choices once this transition has fired. What is not given is left to the rules."""
        move = _BY_THE_RULES
        if transition is not None:
            move = str(list(self._transitions).index(self._transition(transition).id))
            move += "" if branch is None else f".{branch}"
        return "-".join([*self._moves, move])

    def _transition(self, key: str) -> Transition:
        if key not in self._transitions:
            raise refusal(Message("“{name}” is not a transition of the net.", name=shortened(key)))
        return self._transitions[key]

    def why_not(self, transition: str) -> list[Message]:
        """Each reason for which it is not enabled; none if it is."""
        history, asked = self._history, self._transition(transition)
        tokens = self.marking
        reasons = [
            Message(
                "Too few tokens in “{place}”: it holds {tokens} and must hold {weight}.",
                place=place,
                tokens=tokens[place],
                weight=asked.inputs[place],
            )
            for place in history.lacking(asked)
        ]
        reasons += [
            Message(
                "“{place}” inhibits it: it holds {tokens} and must hold fewer than {weight}.",
                place=place,
                tokens=tokens[place],
                weight=asked.inhibitors[place],
            )
            for place in history.inhibiting(asked)
        ]
        reasons += [
            Message(
                "No room in “{place}”: it holds {tokens} and its capacity is {capacity}.",
                place=place,
                tokens=tokens[place],
                capacity=history.model.capacities[place],
            )
            for place in history.full(asked)
        ]
        for condition in conjuncts(asked.guard) if asked.guard else []:
            if (value := history.value(condition)) == 0 or math.isnan(value):
                read = (part for part in walk(condition) if isinstance(part, Name | Marking) or part == TIME)
                state = {written(part): format_short(history.value(part)) for part in read}
                values = ", ".join(f"{name} = {number}" for name, number in state.items())
                if values:
                    reasons.append(
                        Message(
                            "Its guard needs {condition}, but {values}.",
                            condition=written(condition),
                            values=values,
                        )
                    )
                else:
                    reasons.append(Message("Its guard is never true."))
        return reasons
