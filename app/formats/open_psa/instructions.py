"""Carries out an event tree's instructions, from one fork to the next."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from xml.etree.ElementTree import Element

from app.document.bora.scenarios import MOST_PATHS
from app.document.fields import shortened
from app.formats.open_psa.definitions import Definition, Definitions
from app.formats.open_psa.formulas import Formulas
from app.formats.open_psa.quantities import Quantities
from app.formats.open_psa.units import check_yearly
from app.language.messages import Message, _
from app.methods.expressions import Expression

Settings = Mapping[str, bool]

_WORKING = frozenset(("works", "working", "success", "succeeds", "w", "s", "ok", "yes", "true", "on", "up"))
_MOST_INSTRUCTIONS = 500_000


@dataclass(frozen=True)
class Situation:
    """What the way so far has settled: the names of its start, the forks' states, and house events."""

    starts: frozenset[str] = frozenset()
    states: Mapping[str, str] = field(default_factory=dict)
    settings: Settings = field(default_factory=dict)
    has_forked: bool = False

    def holds(self, test: Element) -> bool:
        name = test.get("name", "").strip()
        if test.tag == "test-initiating-event":
            return name in self.starts
        return self.states.get(name) == test.get("state", "").strip()


@dataclass(frozen=True)
class Stretch:
    """What is collected up to a fork, or to a sequence's id. `owner` holds that end."""

    works: bool
    nodes: tuple[str, ...]
    # For each node, the house events that were set when it was collected.
    settings: tuple[Settings, ...]
    factors: tuple[Expression, ...]
    end: Element | str
    owner: Definition
    situation: Situation

    def then(self, other: "Stretch") -> "Stretch":
        return replace(
            other,
            nodes=self.nodes + other.nodes,
            settings=self.settings + other.settings,
            factors=self.factors + other.factors,
        )


class Instructions:
    def __init__(self, definitions: Definitions, formulas: Formulas, quantities: Quantities) -> None:
        self.entered: set[Definition] = set()
        self.remarks: dict[str, None] = {}
        self._definitions = definitions
        self._formulas = formulas
        self._quantities = quantities
        self._count = 0

    def from_start(self, tree: Definition, starts: frozenset[str]) -> Stretch:
        return self._follow(self._initial_state(tree), tree, Situation(starts), works=False)

    def from_fork(self, fork: Element, before: Stretch) -> list[Stretch]:
        stretches = []
        for path in fork:
            if path.tag != "path":
                raise before.owner.unsupported(path)
            state = path.get("state", "").strip()
            states = {**before.situation.states, fork.get("functional-event", "").strip(): state}
            situation = replace(before.situation, states=states, has_forked=True)
            stretches.append(self._follow(path, before.owner, situation, works=state.lower() in _WORKING))
        if not stretches:
            raise before.owner.miscounted(fork)
        return stretches

    def _initial_state(self, tree: Definition) -> Element:
        self.entered.add(tree)
        if (state := tree.content()).tag != "initial-state":
            raise tree.unsupported(state)
        return state

    def _follow(self, branch: Element, owner: Definition, situation: Situation, *, works: bool) -> Stretch:
        """Through named branches, rules and linked trees."""
        nodes: list[str] = []
        settings: list[Settings] = []
        factors: list[Expression] = []
        end: Element | str | None = None
        holder = owner
        pending: list[tuple[Element, Definition, tuple[Definition, ...]]] = []

        def enter(elements: Iterable[Element], user: Definition, above: tuple[Definition, ...]) -> None:
            pending.extend((element, user, above) for element in reversed(list(elements)))

        enter(branch, owner, ())
        while pending:
            element, user, above = pending.pop()
            self._count += 1 + len(situation.settings) // 100
            if self._count > _MOST_INSTRUCTIONS or len(above) > MOST_PATHS:
                raise user.flaw(Message("The event trees are too large to unfold."), element)
            tag = element.tag
            if tag == "collect-formula":
                nodes.append(self._formulas.node(user.content(element), user))
                settings.append(situation.settings)
            elif tag == "collect-expression":
                if situation.has_forked:
                    check_yearly(user.content(element), user, self._definitions)
                factors.append(self._quantities.expression(user.content(element), user, situation.holds))
            elif tag == "block":
                enter(element, user, above)
            elif tag == "if":
                enter(self._chosen(element, user, situation), user, above)
            elif tag == "set-house-event" and not isinstance(end, Element):
                situation = replace(situation, settings={**situation.settings, **self._set(element, user)})
            elif tag == "fork" and end is None:
                end, holder = element, user
            elif tag in ("rule", "event-tree") or (tag in ("branch", "sequence") and end is None):
                target = self._definitions.resolve(tag.removeprefix("event-"), element, user)
                if target in above:
                    raise user.flaw(Message("“{id}” leads back to itself.", id=target.id), element)
                if tag == "event-tree":
                    # Only a sequence may link to a tree, and only once.
                    if not isinstance(end, str):
                        raise user.unsupported(element)
                    end, situation = None, replace(situation, states={})
                    enter(self._initial_state(target), target, (*above, target))
                else:
                    end = target.id if tag == "sequence" else end
                    enter(target.body, target, (*above, target))
            else:
                raise user.unsupported(element)
        if end is None:
            raise owner.flaw(Message("This branch ends in no fork, sequence or named branch."), branch)
        return Stretch(works, tuple(nodes), tuple(settings), tuple(factors), end, holder, situation)

    def _chosen(self, choice: Element, user: Definition, situation: Situation) -> list[Element]:
        if len(choice) not in (2, 3):
            raise user.miscounted(choice)
        condition = self._quantities.expression(choice[0], user, situation.holds)
        if not self._quantities.is_fixed(condition) or math.isnan(value := self._quantities.value(condition)):
            cause = Message(
                "The condition of an “if” must be certain, the same at all times, and need no unit converted."
            )
            raise user.flaw(cause, choice)
        if self._quantities.has_names(condition):
            self.remarks[
                _("An “if” took the parameters that the file had. To change it, read the file again.")
            ] = None
        return choice[1:2] if value else choice[2:]

    def _set(self, instruction: Element, user: Definition) -> Settings:
        if (direction := instruction.get("direction", "forward").strip()) != "forward":
            cause = Message(
                "“{text}” is not one of: {choices}.", text=shortened(direction), choices="forward"
            )
            raise user.flaw(cause, instruction)
        if (value := user.content(instruction)).tag not in ("constant", "bool", "true", "false"):
            raise user.unsupported(value)
        return {self._formulas.house(instruction, user): user.truth(value)}
