"""Event trees as barrier diagrams.

A path of the format collects formulas and factors; a diagram's barrier either works or fails. A fork
becomes barriers if its paths can be told apart by formulas that one has true and another false, or by
factors that add up to at most 1.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any
from xml.etree.ElementTree import Element

from app.document.bora.scenarios import ACCIDENT, MOST_BARRIERS_IN_A_ROW, MOST_PATHS, SAFE, SIDES
from app.document.fields import LONGEST_LINE
from app.formats.open_psa.consequences import Consequences
from app.formats.open_psa.definitions import Definition, Definitions
from app.formats.open_psa.formulas import Formulas
from app.formats.open_psa.instructions import Instructions, Settings, Stretch
from app.formats.open_psa.quantities import Quantities, product
from app.formats.open_psa.settings import Copies
from app.formats.open_psa.starts import Initiators, starts_in
from app.language.messages import Message, _
from app.methods.expressions import Call, Constant, Expression

Data = dict[str, Any]
Branch = Data | str

_ROUNDING = 1e-9
_TOO_LARGE = Message(
    "A diagram may have {paths} paths, each through up to {barriers} barriers.",
    paths=MOST_PATHS,
    barriers=MOST_BARRIERS_IN_A_ROW,
)


def _drawn(diagram: Branch) -> Data:
    """As a chain, if it is one."""
    chain, end = [], diagram
    while isinstance(end, dict) and end["works"] == SAFE:
        chain.append(end["barrier"])
        end = end["fails"]
    if isinstance(end, dict):
        return {"diagram": diagram}
    return {"barriers": chain, "outcome": None if end == ACCIDENT else end}


def _ends(branch: Branch) -> set[str]:
    return {branch} if isinstance(branch, str) else {end for side in SIDES for end in _ends(branch[side])}


class EventTrees:
    def __init__(self, definitions: Definitions, formulas: Formulas, quantities: Quantities) -> None:
        self._definitions = definitions
        self._formulas = formulas
        self._quantities = quantities
        self._instructions = Instructions(definitions, formulas, quantities)
        self._initiators = Initiators(definitions, formulas, quantities)
        self._copies = Copies(definitions, formulas)
        self._consequences = Consequences(definitions)
        self.barriers: dict[str, Data] = {}
        self.outcomes: dict[str, Data] = {}
        self.events = self._initiators.events
        self._factor_events: dict[tuple[Element, Expression, int], str] = {}
        self._barriers_on: dict[tuple[str, str], list[str]] = {}
        self._no_sequence = ""
        # Of the scenario in hand.
        self._given: Settings = {}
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
        self.outcomes |= self._consequences.outcomes
        scenarios = []
        for start in starts_in(self._definitions):
            if start.tree is None:
                self._initiators.of(start.event, ())
            else:
                scenarios += self._scenarios(start.event, start.tree, start.names)
        linked = {
            link.get("name", "").strip()
            for sequence in by_tag["define-sequence"]
            for link in sequence.element.iter("event-tree")
        }
        for tree in sorted(by_tag["define-event-tree"], key=lambda tree: tree.scope in linked):
            if tree not in self._instructions.entered:
                scenarios += self._scenarios(tree, tree, frozenset())
        return scenarios

    def _scenarios(
        self, start: Definition, tree: Definition, names: frozenset[str]
    ) -> list[tuple[Definition, Data]]:
        """One, but for the tree's configurations and its consequences."""
        self._instructions.remarks.clear()
        cases = list(self._configurations(self._instructions.from_start(tree, names), 0))
        ids, reached = self._definitions.spaces["scenario"], set[str]()
        scenarios = []
        for case in cases:
            fields, diagram = self._scenario(start, tree, case)
            if twice := reached & (ends := _ends(diagram) - {self._no_sequence}):
                cause = Message(
                    "Several configurations lead to “{id}”, and nothing says how likely each is.",
                    id=min(twice),
                )
                raise tree.flaw(cause)
            reached |= ends
            remarks = [fields["note"], *self._instructions.remarks]
            if len(cases) > 1:
                states = ", ".join(f"{key}: {state}" for key, state in case.situation.states.items())
                fields |= {
                    "id": ids.claim(start.id),
                    "name": f"{start.label or start.id} ({states})"[:LONGEST_LINE],
                }
                remarks.append(
                    _(
                        "One of the configurations that the file lists without saying how likely each is. "
                        "Each has the whole initiating frequency, so their sum means nothing."
                    )
                )
            fields["note"] = "\n".join(remarks).strip()
            scenarios.append((start, fields | _drawn(diagram)))
            for mirrored in self._consequences.diagrams(start, diagram):
                name = _("Consequences of {id}, which the totals leave out", id=fields["id"])
                again = {"id": ids.claim(f"{fields['id']}-consequences"), "name": name, "note": ""}
                scenarios.append((start, fields | again | _drawn(mirrored)))
        return scenarios

    def _configurations(self, path: Stretch, depth: int) -> Iterator[Stretch]:
        """A fork at the start whose paths differ only by the house events that they set is no barrier."""
        paths = (
            self._instructions.from_fork(path.end, path)
            if isinstance(path.end, Element) and self._has_settings
            else []
        )
        literals = {self._formulas.literal(node) for one in paths for node in one.nodes}
        if (
            all(one.situation.settings == paths[0].situation.settings for one in paths)
            or any(one.factors for one in paths)
            or any((base, not positive) in literals for base, positive in literals)
        ):
            yield path
            return
        if depth >= MOST_BARRIERS_IN_A_ROW:
            raise path.owner.flaw(_TOO_LARGE)
        for one in paths:
            yield from self._configurations(path.then(one), depth + 1)

    @cached_property
    def _has_settings(self) -> bool:
        return bool(
            self._definitions.by_tag["define-house-event"] or self._definitions.spaces["node"].outside
        )

    def _scenario(self, start: Definition, tree: Definition, path: Stretch) -> tuple[Data, Branch]:
        self._steps = 0
        # What is set before any formula is collected holds for the whole scenario, but not for its cause.
        given = path.settings[0] if path.nodes else path.situation.settings
        cause = self._initiators.cause_of(start)
        in_cause = self._formulas.under(cause) if cause and given else ()
        self._given = {key: value for key, value in given.items() if key not in in_cause}
        path = self._settled(path)
        if path.nodes and not (path.factors or cause) and path.nodes[0] in self._quantities.initiators:
            initiator, path = path.nodes[0], replace(path, nodes=path.nodes[1:])
        else:
            initiator = self._initiators.of(start, path.factors)
        if (
            path.nodes
            and (
                initiator in self._quantities.initiators or initiator in self._quantities.frequencies.values()
            )
            and not cause
        ):
            # An export collects, after its initiating event, what else it takes to start the scenario.
            initiator = self._formulas.gate("and", (initiator, *path.nodes), None, start)
            path = replace(path, nodes=())
        diagram = self._split([replace(path, factors=())], start, tree.element, ())
        return start.described() | {"initiator": initiator, "given": self._given}, diagram

    def _settled(self, path: Stretch) -> Stretch:
        """With copies of the gates that were collected under other settings than the scenario's."""
        nodes = (
            self._copies.of(node, dict(settings.items() - self._given.items()), path.owner)
            for node, settings in zip(path.nodes, path.settings, strict=True)
        )
        return replace(path, nodes=tuple(nodes), settings=())

    def _fork(self, fork: Element, before: Stretch, met: tuple[str, ...]) -> Branch:
        owner = before.owner
        function = self._definitions.resolve("function", fork, owner, "functional-event")
        paths = list(map(self._settled, self._instructions.from_fork(fork, before)))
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

    def _split(
        self, paths: list[Stretch], function: Definition, fork: Element, met: tuple[str, ...]
    ) -> Branch:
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
            sides: dict[bool, list[Stretch]] = {True: [], False: []}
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
        return first.end if isinstance(first.end, str) else self._fork(first.end, first, met)

    def _opposite(self, node: str, user: Definition) -> str:
        shape = self._formulas.shapes.get(node)
        return shape[1][0] if shape and shape[0] == "not" else self._formulas.negation(node, user)

    def _split_by_factors(
        self, paths: list[Stretch], function: Definition, fork: Element, met: tuple[str, ...]
    ) -> Branch:
        shares = [product(path.factors) for path in paths]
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
            others = [replace(path, factors=(self._conditional(path, given),)) for path in others]
        node, chosen = self._factor_events[key], [replace(paths[taken], factors=())]
        if paths[taken].works:
            return self._step(self._opposite(node, function), others, chosen, function, fork, met)
        return self._step(node, chosen, others, function, fork, met)

    def _conditional(self, path: Stretch, scale: Expression) -> Expression:
        share = Call("mul", (*(path.factors or (Constant(1.0),)), scale))
        return (
            share if self._quantities.has_names(share) else Constant(min(self._quantities.value(share), 1.0))
        )

    def _step(
        self,
        node: str,
        failing: list[Stretch],
        working: list[Stretch],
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
            raise function.flaw(_TOO_LARGE)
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
