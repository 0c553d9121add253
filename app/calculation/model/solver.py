"""Decision diagrams for a study's structure, kept so that a new score only re-evaluates them."""

import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from app.calculation.model.structure import Structure, build_structure, top_gates
from app.calculation.nets.joints import Joint
from app.document.nets.structure import Net
from app.document.study import Study
from app.methods.faulttree.diagram import NODE_BUDGET, Diagram, Stage, build_in_stages
from app.methods.faulttree.logic import Logic

Progress = Callable[[float], None]

# Up to here every gate gets a probability. Asking for inner gates stops them from being merged.
MOST_GATES_ALL_SHOWN = 300
_FEW_GATES = 30
_ALL_SHOWN_NODE_BUDGET = 500_000
_QUICK_NODE_BUDGET = 3_000_000
# For bounds while a page waits, and for those of the gates that no scenario reaches.
SLIGHT_NODE_BUDGET = 300_000
_MOST_KEPT = 32
_MOST_KEPT_NODES = 20_000_000

# In order of last use. What is too large is kept too, since it is as costly to find out.
_kept: dict[tuple[Logic, tuple[Stage, ...], frozenset[tuple[int, bool]]], Diagram] = {}
_lock = threading.Lock()


@dataclass(frozen=True)
class Solver:
    structure: Structure
    diagram: Diagram | None  # None if nothing could be solved
    # The logic's events that the diagram's folded roots take as true or false.
    constants: Mapping[int, bool] = field(default_factory=dict)
    # The roots that get little effort.
    slight: frozenset[int] = frozenset()

    @property
    def unsolved(self) -> frozenset[int]:
        return self.diagram.unsolved if self.diagram else frozenset(range(len(self.structure.logic.roots)))

    def constants_under(self, root: int) -> list[int]:
        """The events that were folded for this root, and so cannot be moved in it."""
        if self.diagram is None or root not in self.diagram.folded:
            return []
        return [event for event in self.constants if self.structure.supports[root] >> event & 1]


def solver_for(
    study: Study,
    progress: Progress | None = None,
    also: Sequence[str] = (),
    *,
    inner_gates: bool = False,
    joints: Sequence[Joint] = (),
    is_dissected: bool = False,
    serves_scenarios: bool = False,
) -> Solver:
    """If `is_dissected`, analyses are wanted, which are more complete with nothing folded.

    In a study that `serves_scenarios`, or has some, the gates that none reaches get less effort.
    """
    if len(study.gates) <= (MOST_GATES_ALL_SHOWN if inner_gates else _FEW_GATES):
        structure = build_structure(study, study.gate, joints)
        stages = (Stage(range(len(structure.logic.roots)), _ALL_SHOWN_NODE_BUDGET),)
        if (diagram := _diagram(structure.logic, stages, {}, None)) and not diagram.unsolved:
            return Solver(structure, diagram)
    structure = build_structure(study, dict.fromkeys([*top_gates(study), *also]), joints)
    aside = _unreached(study, structure, also) if serves_scenarios or study.scenarios else frozenset()
    first = tuple(root for root in range(len(structure.logic.roots)) if root not in aside)
    constants = _constants(study, structure)
    is_tried_whole = constants and is_dissected
    plan = []
    for roots, budget in ((first, NODE_BUDGET), (tuple(sorted(aside)), _QUICK_NODE_BUDGET)):
        plan += [Stage(roots, min(budget // 10, _QUICK_NODE_BUDGET))] * bool(is_tried_whole)
        plan.append(Stage(roots, budget, bool(constants)))
    return Solver(structure, _diagram(structure.logic, tuple(plan), constants, progress), constants, aside)


def quick_solver_for(study: Study, joints: Sequence[Joint] = ()) -> Solver:
    """For work done while a page waits, which gives up early on a large study."""
    structure = build_structure(study, () if study.scenarios else top_gates(study), joints)
    roots, constants = range(len(structure.logic.roots)), _constants(study, structure)
    folding = [Stage(roots, SLIGHT_NODE_BUDGET)] * bool(constants)
    stages = (*folding, Stage(roots, _QUICK_NODE_BUDGET, bool(constants)))
    return Solver(structure, _diagram(structure.logic, stages, constants, None), constants, frozenset(roots))


def _unreached(study: Study, structure: Structure, asked: Sequence[str]) -> frozenset[int]:
    wanted = {
        *asked,
        *(one.fails_when for one in study.barriers),
        *(one.initiator for one in study.scenarios),
    }
    return frozenset(
        root
        for key, first in structure.gates.items()
        if key not in wanted
        for root in structure.frequency_gates.get(key, [first])
    )


def _constants(study: Study, structure: Structure) -> dict[int, bool]:
    """The events at 0 or 1 that no score, sample, group or net can move. Models use them as switches."""
    grouped = {member for group in study.common_causes for member in group.members}
    return {
        column: bool(event.probability)
        for column, event in enumerate(map(study.event.__getitem__, structure.events))
        if isinstance(event.probability, float) and event.probability in (0, 1)
        if not (event.influences or event.uncertainty or event.site_value is not None or event.id in grouped)
        if not (study.nets and any(isinstance(user, Net) for user in study.users_of(event)))
    }


def _diagram(
    logic: Logic, stages: tuple[Stage, ...], constants: Mapping[int, bool], progress: Progress | None
) -> Diagram | None:
    key = (logic, stages, frozenset(constants.items()))
    with _lock:
        diagram = _kept.get(key)
    diagram = diagram or build_in_stages(logic, stages, constants, progress)
    with _lock:
        _kept[key] = _kept.pop(key, diagram)
        while len(_kept) > 1 and (
            len(_kept) > _MOST_KEPT or sum(kept.size for kept in _kept.values()) > _MOST_KEPT_NODES
        ):
            del _kept[next(iter(_kept))]
    return None if diagram.unsolved and len(diagram.unsolved) == len(logic.roots) else diagram
