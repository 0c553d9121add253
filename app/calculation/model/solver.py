"""Decision diagrams for a study's structure, kept so that a new score only re-evaluates them."""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from app.calculation.model.structure import Structure, build_structure, top_gates
from app.calculation.nets.joints import Joint
from app.document.study import Study
from app.methods.faulttree.diagram import Diagram, build_diagram
from app.methods.faulttree.logic import DiagramTooLargeError, Logic

Progress = Callable[[float], None]

# Up to here every gate gets a probability. Asking for inner gates stops them from being merged.
MOST_GATES_ALL_SHOWN = 300
_FEW_GATES = 30
_ALL_SHOWN_NODE_BUDGET = 500_000
_QUICK_NODE_BUDGET = 3_000_000
_MOST_KEPT = 32
_MOST_KEPT_NODES = 20_000_000

# In order of last use. `None` records that the logic is too large, which is as costly to find out.
_kept: dict[tuple[Logic, int | None], Diagram | None] = {}
_lock = threading.Lock()


@dataclass(frozen=True)
class Solver:
    structure: Structure
    diagram: Diagram | None  # None if the study is too large to solve


def solver_for(
    study: Study,
    progress: Progress | None = None,
    also: Sequence[str] = (),
    *,
    inner_gates: bool = False,
    joints: Sequence[Joint] = (),
) -> Solver:
    if len(study.gates) <= (MOST_GATES_ALL_SHOWN if inner_gates else _FEW_GATES):
        structure = build_structure(study, study.gate, joints)
        if (diagram := _diagram(structure.logic, _ALL_SHOWN_NODE_BUDGET, None)) is not None:
            return Solver(structure, diagram)
    structure = build_structure(study, dict.fromkeys([*top_gates(study), *also]), joints)
    return Solver(structure, _diagram(structure.logic, None, progress))


def quick_solver_for(study: Study, joints: Sequence[Joint] = ()) -> Solver:
    """For work done while a page waits, which gives up early on a large study."""
    structure = build_structure(study, () if study.scenarios else top_gates(study), joints)
    return Solver(structure, _diagram(structure.logic, _QUICK_NODE_BUDGET, None))


def _diagram(logic: Logic, node_budget: int | None, progress: Progress | None) -> Diagram | None:
    key = (logic, node_budget)
    with _lock:
        if key in _kept:
            _kept[key] = _kept.pop(key)
            return _kept[key]
    diagram = None
    with suppress(DiagramTooLargeError):
        budget = {} if node_budget is None else {"node_budget": node_budget}
        diagram = build_diagram(logic, progress=progress, **budget)
    with _lock:
        _kept[key] = diagram
        while len(_kept) > 1 and (
            len(_kept) > _MOST_KEPT or sum(kept.size for kept in _kept.values() if kept) > _MOST_KEPT_NODES
        ):
            del _kept[next(iter(_kept))]
    return diagram
