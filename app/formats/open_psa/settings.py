"""House events that are set part of the way through a tree. The gates above them are copied."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property

from app.formats.open_psa.definitions import Definition, Definitions
from app.formats.open_psa.formulas import Formulas
from app.language.messages import Message, _

_MOST_VISITS = 5_000_000


class Copies:
    def __init__(self, definitions: Definitions, formulas: Formulas) -> None:
        self._formulas = formulas
        self._nodes = definitions.spaces["node"]
        self._made: dict[frozenset[tuple[str, bool]], dict[str, str]] = {}
        self._copies: dict[tuple[str, tuple[str, ...]], str] = {}
        # The settings that each copy rests on.
        self._under: defaultdict[str, dict[str, bool]] = defaultdict(dict)
        self._visits = 0

    @cached_property
    def _foreign(self) -> frozenset[str]:
        return self._nodes.outside.difference(self._nodes.taken)

    def of(self, top: str, settings: Mapping[str, bool], user: Definition) -> str:
        """The node that is `top` with these events set."""
        if not settings:
            return top
        made, shapes = self._made.setdefault(frozenset(settings.items()), {}), self._formulas.shapes
        pending = [(top, False)]
        while pending:
            node, is_ready = pending.pop()
            self._visits += 1
            if self._visits > _MOST_VISITS:
                raise user.flaw(Message("The event trees are too large to unfold."))
            if is_ready:
                made[node] = self._copy(node, made, settings, user)
            elif node in made:
                continue
            elif node in settings:
                made[node] = self._formulas.constant(settings[node])
            elif node in self._foreign:
                cause = Message(
                    "“{id}” is defined in a study file, so house events cannot be set for it along a path.",
                    id=node,
                )
                raise user.flaw(cause)
            else:
                # Until its inputs are done it stands for itself, which ends a cycle.
                made[node] = node
                if node in shapes:
                    pending += [(node, True), *((below, False) for below in shapes[node][1])]
        return made[top]

    def _copy(self, gate: str, made: dict[str, str], settings: Mapping[str, bool], user: Definition) -> str:
        kind, inputs, minimum = self._formulas.shapes[gate]
        if (changed := tuple(made[node] for node in inputs)) == inputs:
            return gate
        if (gate, changed) not in self._copies:
            named = self._nodes.taken[gate]
            copy = self._copies[gate, changed] = self._formulas.gate(kind, changed, minimum, named or user)
            under = self._under[copy]
            for node in inputs:
                under |= {node: settings[node]} if node in settings else self._under.get(made[node], {})
            if named:
                states = ", ".join(
                    _("{id} true", id=key) if value else _("{id} false", id=key)
                    for key, value in list(under.items())[:10]
                )
                name = _("{name}, with {settings}", name=named.label or gate, settings=states)
                self._formulas.names.setdefault(copy, name)
        return self._copies[gate, changed]
