"""Event trees as barrier diagrams.

A path of the format collects formulas and factors; a diagram's barrier either works or fails. A fork
becomes barriers if its paths can be told apart by formulas that one has true and another false, or by
factors that add up to at most 1.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any
from xml.etree.ElementTree import Element

from app.document.bora.scenarios import ACCIDENT, MOST_BARRIERS_IN_A_ROW, MOST_PATHS, SAFE
from app.formats.open_psa.definitions import Definition, Definitions
from app.formats.open_psa.formulas import Formulas
from app.formats.open_psa.quantities import Quantities
from app.formats.open_psa.units import check_yearly
from app.language.messages import Message, _
from app.methods.expressions import Call, Constant, Expression, Name

Data = dict[str, Any]
Branch = Data | str

_WORKING = frozenset(("works", "working", "success", "succeeds", "w", "s", "ok", "yes", "true", "on", "up"))
_MOST_INSTRUCTIONS = 500_000
_ROUNDING = 1e-9


@dataclass(frozen=True)
class _Path:
    """What is collected from one fork to the next, or to an outcome. `owner` holds that end."""

    works: bool
    nodes: tuple[str, ...]
    factors: tuple[Expression, ...]
    end: Element | str
    owner: Definition


def _product(factors: tuple[Expression, ...]) -> Expression:
    return Call("mul", factors) if len(factors) > 1 else factors[0] if factors else Constant(1.0)


class EventTrees:
    def __init__(self, definitions: Definitions, formulas: Formulas, quantities: Quantities) -> None:
        self.barriers: dict[str, Data] = {}
        self.outcomes: dict[str, Data] = {}
        self.events: list[tuple[Definition, Data]] = []
        self._definitions = definitions
        self._formulas = formulas
        self._quantities = quantities
        self._factor_events: dict[tuple[Element, Expression, int], str] = {}
        self._barriers_on: dict[tuple[str, str], list[str]] = {}
        self._entered: set[Definition] = set()
        self._no_sequence = ""
        self._instructions = 0
        self._steps = 0

    def declare_barrier(self, fields: Data) -> None:
        self._definitions.spaces["barrier"].taken[fields["id"]] = None
        self._barriers_on[fields["id"], fields["fails_when"]] = [fields["id"]]
        self.barriers[fields["id"]] = fields

    def scenarios(self) -> list[tuple[Definition, Data]]:
        """One for each initiating event, and for each tree that nothing leads to."""
        by_tag = self._definitions.by_tag
        for sequence in by_tag["define-sequence"]:
            if sequence.id not in (SAFE, ACCIDENT) and sequence.element.find(".//event-tree") is None:
                kept = {key: sequence.marks.get(key) for key in ("severity", "tolerable_frequency")}
                self.outcomes.setdefault(sequence.id, sequence.described() | kept)
        starts = [
            (start, self._definitions.resolve("tree", start.element, start, "event-tree"))
            for start in by_tag["define-initiating-event"]
            if "event-tree" in start.element.attrib
        ]
        for start in by_tag["define-initiating-event"]:
            if "event-tree" not in start.element.attrib:
                self._initiator(start, self._stated_frequency(start))
        scenarios = [(start, self._scenario(start, tree)) for start, tree in starts]
        linked = {
            link.get("name", "").strip()
            for sequence in by_tag["define-sequence"]
            for link in sequence.element.iter("event-tree")
        }
        for tree in sorted(by_tag["define-event-tree"], key=lambda tree: tree.scope in linked):
            if tree not in self._entered:
                scenarios.append((tree, self._scenario(tree, tree)))
        return scenarios

    def _scenario(self, start: Definition, tree: Definition) -> Data:
        self._steps = 0
        path = self._follow(self._initial_state(tree), tree, works=False)
        factors = path.factors + (() if start is tree else self._stated_frequency(start))
        exported = self._quantities.initiators
        match path.nodes, factors:
            case ((initiator, *nodes), ()) if initiator in exported:
                path = replace(path, nodes=tuple(nodes))
            case (_, (Name(parameter),)) if parameter in self._quantities.frequencies:
                initiator = self._quantities.frequencies[parameter]
            case _:
                initiator = self._initiator(start, factors)
        diagram = self._split([replace(path, factors=())], start, tree.element, ())
        fields = start.described() | {"initiator": initiator}
        chain, end = [], diagram
        while isinstance(end, dict) and end["works"] == SAFE:
            chain.append(end["barrier"])
            end = end["fails"]
        if isinstance(end, dict):
            return fields | {"diagram": diagram}
        return fields | {"barriers": chain, "outcome": None if end == ACCIDENT else end}

    def _stated_frequency(self, start: Definition) -> tuple[Expression, ...]:
        return (self._factor(start.content(), start),) if start.body else ()

    def _factor(self, element: Element, user: Definition) -> Expression:
        check_yearly(element, user, self._definitions)
        return self._quantities.expression(element, user)

    def _initiator(self, start: Definition, factors: tuple[Expression, ...]) -> str:
        fields = start.described() | {"id": self._definitions.spaces["node"].claim(start.id)}
        if not factors:
            remark = _(
                "The file gives no frequency. At 1 per year, each outcome's figure is its probability."
            )
            fields["note"] = f"{fields['note']}\n{remark}".strip()
        self.events.append((start, fields | self._quantities.frequency(_product(factors))))
        return str(fields["id"])

    def _initial_state(self, tree: Definition) -> Element:
        self._entered.add(tree)
        if (state := tree.content()).tag != "initial-state":
            raise tree.unsupported(state)
        return state

    def _follow(self, branch: Element, owner: Definition, *, works: bool) -> _Path:
        """Carry out a branch's instructions, through named branches, rules and linked trees."""
        nodes: list[str] = []
        factors: list[Expression] = []
        end: Element | str | None = None
        holder = owner
        pending: list[tuple[Element, Definition, tuple[Definition, ...]]] = []

        def enter(elements: Iterable[Element], user: Definition, above: tuple[Definition, ...]) -> None:
            pending.extend((element, user, above) for element in reversed(list(elements)))

        enter(branch, owner, ())
        while pending:
            element, user, above = pending.pop()
            self._instructions += 1
            if self._instructions > _MOST_INSTRUCTIONS or len(above) > MOST_PATHS:
                raise user.flaw(Message("The event trees are too large to unfold."), element)
            tag = element.tag
            if tag == "collect-formula":
                nodes.append(self._formulas.node(user.content(element), user))
            elif tag == "collect-expression":
                factors.append(self._factor(user.content(element), user))
            elif tag == "block":
                enter(element, user, above)
            elif tag == "fork" and end is None:
                end, holder = element, user
            elif tag in ("rule", "event-tree") or (tag in ("branch", "sequence") and end is None):
                target = self._definitions.resolve(tag.removeprefix("event-"), element, user)
                if target in above:
                    raise user.flaw(Message("“{id}” leads back to itself.", id=target.id), element)
                # Only a sequence may link to a tree, and only once.
                if tag == "event-tree" and not isinstance(end, str):
                    raise user.unsupported(element)
                end = target.id if tag == "sequence" else None if tag == "event-tree" else end
                enter(
                    self._initial_state(target) if tag == "event-tree" else target.body,
                    target,
                    (*above, target),
                )
            else:
                raise user.unsupported(element)
        if end is None:
            raise owner.flaw(Message("This branch ends in no fork, sequence or named branch."), branch)
        return _Path(works, tuple(nodes), tuple(factors), end, holder)

    def _fork(self, fork: Element, owner: Definition, met: tuple[str, ...]) -> Branch:
        function = self._definitions.resolve("function", fork, owner, "functional-event")
        paths = []
        for element in fork:
            if element.tag != "path":
                raise owner.unsupported(element)
            paths.append(self._follow(element, owner, works=element.get("state", "").lower() in _WORKING))
        if not paths:
            raise owner.miscounted(fork)
        if len(paths) == 1 and not (paths[0].nodes or paths[0].factors):
            # A fork that is bypassed adds no barrier, but counts towards the depth, so that a loop ends.
            met = self._deeper(met, "", function)
        try:
            return self._split(paths, function, fork, met)
        except _OverlapError:
            cause = Message(
                "The paths of the “fork” on “{id}” do not exclude each other. They must collect a formula "
                "and its negation, or expressions that add up to at most 1.",
                id=function.id,
            )
            raise owner.flaw(cause, fork) from None

    def _split(self, paths: list[_Path], function: Definition, fork: Element, met: tuple[str, ...]) -> Branch:
        if not paths:
            return self._elsewhere()
        # The formula that a failing path collects is the one that the barrier fails by.
        first = min(paths, key=lambda path: path.works)
        literal = self._formulas.literal
        for node in first.nodes:
            base, positive = literal(node)
            found = [next((n for n in path.nodes if literal(n)[0] == base), None) for path in paths]
            if None in found:
                continue
            sides: dict[bool, list[_Path]] = {True: [], False: []}
            for path, own in zip(paths, found, strict=True):
                rest = replace(path, nodes=tuple(other for other in path.nodes if other != own))
                sides[literal(str(own))[1] == positive].append(rest)
            if first.works:
                return self._step(
                    self._opposite(node, function), sides[False], sides[True], function, fork, met
                )
            return self._step(node, sides[True], sides[False], function, fork, met)
        if len(paths) > 1 or first.factors:
            return self._split_by_factors(paths, function, fork, met)
        return first.end if isinstance(first.end, str) else self._fork(first.end, first.owner, met)

    def _opposite(self, node: str, user: Definition) -> str:
        shape = self._formulas.shapes.get(node)
        return shape[1][0] if shape and shape[0] == "not" else self._formulas.negation(node, user)

    def _split_by_factors(
        self, paths: list[_Path], function: Definition, fork: Element, met: tuple[str, ...]
    ) -> Branch:
        shares = [_product(path.factors) for path in paths]
        values = [self._quantities.value(share) for share in shares]
        total = math.fsum(values)
        complementary = len(shares) == 2 and any(
            one == Call("sub", (Constant(1.0), other)) for one, other in (shares, shares[::-1])
        )
        if len(paths) > 1 and not complementary:
            if not all(map(self._quantities.is_fixed, shares)):
                cause = Message(
                    "A fork whose “collect-expression” is uncertain or changes with time must have two "
                    "paths, collecting p and 1 - p."
                )
                raise function.flaw(cause)
            if not total <= 1 + _ROUNDING or min(values) < 0:
                raise _OverlapError
        # The least likely failure is taken first, so that no small number is found by subtraction.
        taken = min(range(len(paths)), key=lambda position: (paths[position].works, values[position]))
        others = paths[:taken] + paths[taken + 1 :]
        key = (fork, shares[taken], len(paths))
        if key not in self._factor_events:
            self._factor_events[key] = self._definitions.spaces["node"].claim(function.id)
            fields = function.described() | self._quantities.probability(shares[taken], function)
            self.events.append((function, fields | {"id": self._factor_events[key]}))
        if len(others) == 1 and (complementary or total >= 1 - _ROUNDING):
            others = [replace(others[0], factors=())]
        elif values[taken] < 1:
            given = Call("div", (Constant(1.0), Call("sub", (Constant(1.0), shares[taken]))))
            others = [replace(path, factors=(self._given(path, given),)) for path in others]
        node, chosen = self._factor_events[key], [replace(paths[taken], factors=())]
        if paths[taken].works:
            return self._step(self._opposite(node, function), others, chosen, function, fork, met)
        return self._step(node, chosen, others, function, fork, met)

    def _given(self, path: _Path, scale: Expression) -> Expression:
        share = Call("mul", (*(path.factors or (Constant(1.0),)), scale))
        return (
            share if self._quantities.has_names(share) else Constant(min(self._quantities.value(share), 1.0))
        )

    def _step(
        self,
        node: str,
        failing: list[_Path],
        working: list[_Path],
        function: Definition,
        fork: Element,
        met: tuple[str, ...],
    ) -> Data:
        # A diagram meets no barrier twice, so a formula that is collected again is another barrier.
        known = self._barriers_on.setdefault((function.id, node), [])
        if (barrier := next((other for other in known if other not in met), None)) is None:
            known.append(barrier := self._definitions.spaces["barrier"].claim(function.id))
            self.barriers[barrier] = function.described() | {"id": barrier, "fails_when": node}
        self._steps += 1
        met = self._deeper(met, barrier, function)
        return {
            "barrier": barrier,
            "works": self._split(working, function, fork, met),
            "fails": self._split(failing, function, fork, met),
        }

    def _deeper(self, met: tuple[str, ...], barrier: str, function: Definition) -> tuple[str, ...]:
        if self._steps >= MOST_PATHS or len(met) >= 2 * MOST_BARRIERS_IN_A_ROW:
            cause = Message(
                "A diagram may have {paths} paths, each through up to {barriers} barriers.",
                paths=MOST_PATHS,
                barriers=MOST_BARRIERS_IN_A_ROW,
            )
            raise function.flaw(cause)
        return (*met, barrier)

    def _elsewhere(self) -> str:
        """The end of a side that no path of the fork takes."""
        if not self._no_sequence:
            self._no_sequence = self._definitions.spaces["sequence"].claim("no-sequence")
            name = _("None of the file's sequences")
            self.outcomes[self._no_sequence] = {"id": self._no_sequence, "name": name, "severity": "none"}
        return self._no_sequence


class _OverlapError(Exception):
    pass
