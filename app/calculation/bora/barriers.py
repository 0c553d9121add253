"""What to point out in a scenario's barriers: one that adds nothing, and how often each is called on."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain

import numpy as np

from app.calculation.evaluator import Figures
from app.calculation.model.model import Model, Term
from app.calculation.result.layers import Layer
from app.calculation.result.parts import Demands
from app.document.bora.scenarios import Scenario
from app.methods.faulttree.formula import FALSE


def idle_barriers(model: Model, scenario: Scenario) -> list[str]:
    """Those that have always failed too by the time they are needed."""
    if (diagram := model.solver.diagram) is None:
        return []
    paths = model.path_terms(scenario)
    if any(term.root in diagram.unsolved for _path, terms in paths for term in terms):
        return []
    open_paths = (path for path, terms in paths if any(diagram.roots[term.root] != FALSE for term in terms))
    possible = {turn for path in open_paths for turn in path.turns}
    return [
        key
        for key in model.study.barriers_met(scenario)
        if not model.study.barrier[key].condition
        if (key, "fails") in possible and (key, "works") not in possible
        # One that can never work at all is switched off, and not defeated by the others.
        if diagram.roots[model.structure.barriers[key, "works"]] != FALSE
    ]


def demands_on_tested(figures: Figures) -> Iterator[Demands]:
    model = figures.model
    demands: defaultdict[str, dict[str, float]] = defaultdict(dict)
    for scenario in model.study.scenarios if model.tested else ():
        paths = model.path_terms(scenario)
        for key in model.study.barriers_met(scenario):
            met = [terms for path, terms in paths if any(barrier == key for barrier, _side in path.turns)]
            rates = figures.demands(scenario.id) if len(met) == len(paths) else figures.sum(chain(*met))
            demands[key][scenario.id] = float(np.nan_to_num(rates).max())
    for key, by_scenario in demands.items():
        tests = [one for one in model.timing(model.terms(("barriers", key))).tests if not one.is_overhaul]
        if tests and not model.study.barrier[key].condition:
            yield Demands(barrier=key, longest_interval=max(one.interval for one in tests), rates=by_scenario)


def layers_of(figures: Figures) -> Iterator[Layer]:
    for (barrier, outcome), roots in figures.model.structure.layers.items():
        now, failed, working = (tuple(figures.sum(map(Term, own)).tolist()) for own in roots)
        yield Layer(barrier=barrier, outcome=outcome, as_it_is=now, if_failed=failed, if_working=working)
