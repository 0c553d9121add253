"""What to point out in a scenario's barriers: one that adds nothing, and one that is called on too often."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain

import numpy as np

from app.calculation.evaluator import Figures
from app.calculation.model.model import Model
from app.calculation.result import Problem
from app.document.bora.scenarios import Scenario
from app.document.fields import HOURS_IN_A_YEAR
from app.language.messages import Message
from app.language.numbers import format_short
from app.methods.faulttree.formula import FALSE


def idle_barriers(model: Model, scenario: Scenario) -> list[str]:
    """Those that have always failed too by the time they are needed."""
    if (diagram := model.solver.diagram) is None:
        return []
    paths = model.path_terms(scenario)
    open_paths = (path for path, terms in paths if any(diagram.roots[term.root] != FALSE for term in terms))
    possible = {turn for path in open_paths for turn in path.turns}
    return [
        key
        for key in scenario.barrier_ids()
        if (key, "fails") in possible and (key, "works") not in possible
        # One that can never work at all is switched off, and not defeated by the others.
        if diagram.roots[model.structure.barriers[key, "works"]] != FALSE
    ]


def high_demands(figures: Figures) -> Iterator[Problem]:
    """As IEC 61508 draws the line: more than one demand a year, or more than two between tests."""
    model = figures.model
    demands: defaultdict[str, dict[str, float]] = defaultdict(dict)
    for scenario in model.study.scenarios if model.tested else ():
        paths = model.path_terms(scenario)
        for key in scenario.barrier_ids():
            met = [terms for path, terms in paths if any(barrier == key for barrier, _side in path.turns)]
            rates = figures.demands(scenario.id) if len(met) == len(paths) else figures.sum(chain(*met))
            demands[key][scenario.id] = float(np.nan_to_num(rates).max())
    for key, by_scenario in demands.items():
        tests = model.timing(model.terms(("barriers", key))).tests
        total = sum(by_scenario.values())
        in_an_interval = total * max((one.interval for one in tests), default=0) / HOURS_IN_A_YEAR
        if tests and max(total, in_an_interval / 2) > 1 + 1e-9:
            cause = Message(
                "Barrier “{id}” is in high demand, at {rate} a year. Demands then reveal failures before "
                "tests do, so the figure is too high, and the low-demand SIL band does not apply.",
                id=key,
                rate=format_short(total),
            )
            scenarios = (model.study.scenario[one] for one, rate in by_scenario.items() if rate >= total / 10)
            yield from (Problem.of("warning", one, cause) for one in (model.study.barrier[key], *scenarios))
