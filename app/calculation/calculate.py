"""The calculation of a study, from the RIF revision to the verdicts."""

from collections.abc import Callable, Iterator
from functools import partial

from app import __version__
from app.calculation.analyses import analyse
from app.calculation.analyses.measures import compare, comparison_of
from app.calculation.analyses.uncertainty import DEFAULT_SEED
from app.calculation.assumptions import mark_assumed
from app.calculation.bora.barriers import high_demands
from app.calculation.completeness import mark_incomplete
from app.calculation.headline import Headline
from app.calculation.human.experience import experience_problems, experience_result
from app.calculation.human.missions import mission_problems, mission_result
from app.calculation.model.model import Model
from app.calculation.model.solver import Progress, solver_for
from app.calculation.nets.figures import net_figures
from app.calculation.nets.problems import dependence_problems, net_problems
from app.calculation.nets.simulator import Simulator, simulating_here
from app.calculation.options import Options
from app.calculation.plans.time_line import add_time_lines
from app.calculation.problems import find_problems
from app.calculation.result import RULES, Problem, Result, known
from app.calculation.result.findings import Comparison
from app.calculation.simulation import Experiment, NetResult
from app.document.study import Study
from app.language.messages import Message

_TOO_LARGE = Message(
    "The fault trees are too large to solve exactly. Lower and upper bounds are given instead."
)
_TOO_LONG = Message(
    "Some proof tests take too long to repeat for an exact average over time. "
    "Lower and upper bounds are given instead. Intervals that are multiples of each other avoid this."
)


def calculate(
    study: Study,
    options: Options | None = None,
    *,
    progress: Progress | None = None,
    inner_gates: bool = False,
    simulate: Callable[[Experiment], NetResult | None] | None = None,
) -> Result:
    """Gives all that can be calculated, and lists under `problems` why the rest cannot.

    With `inner_gates`, a tree of middling size gets a figure for every gate, as a small one always does.
    Nets are simulated here, unless `simulate` has another way.
    """
    options = options or Options()
    options.check_against(study)
    report = progress or (lambda _share: None)
    simulator = Simulator(simulate or simulating_here(), options.histories, options.seed)
    solve = partial(
        solver_for, progress=lambda share: report(share / 2), also=options.gates, inner_gates=inner_gates
    )
    headline = Headline(
        Model.of(study, simulator, solve), options.gates, lambda share: report((1 + share) / 2)
    )
    result = _result_of(headline)
    add_time_lines(study, result, headline.model.values.nets, simulator.simulate)
    result.options = options
    result.seed = (DEFAULT_SEED if options.seed is None else options.seed) if options.samples else None
    if headline.model.solver.diagram is not None:
        baseline = comparison_of(headline, result) if options.measures or options.combinations else None
        result.problems += analyse(headline, result, options, lambda share: report((1 + share) / 2))
        if baseline is not None:
            result.problems += list(compare(study, result, baseline, partial(_changed, simulator), simulator))
    result.problems.sort(key=lambda problem: problem.severity)
    return result


def _changed(simulator: Simulator, study: Study) -> tuple[Comparison, list[Problem]]:
    headline = Headline(Model.of(study, simulator))
    result = _result_of(headline)
    return comparison_of(headline, result), result.problems


def _result_of(headline: Headline) -> Result:
    model = headline.model
    study, values = model.study, model.values
    result = Result(
        document_hash=study.hash,
        version=__version__,
        rules=RULES,
        parameters={p.id: known(values.look_up("parameter", p.id)) for p in study.parameters},
        missions={mission.id: mission_result(mission, values) for mission in study.missions},
        experience={data.id: experience_result(data) for data in study.experience},
        nets={key: net_figures(headline, found) for key, found in values.nets.items() if found.result},
        events={key: headline.event(key) for key in study.event},
        gates={key: headline.gate(key) for key in model.structure.gates},
        barriers={key: headline.barrier(key) for key in study.barrier},
        scenarios={scenario.id: headline.scenario(scenario) for scenario in study.scenarios},
        outcomes={outcome.id: headline.outcome(outcome) for outcome in study.outcomes},
    )
    result.problems = list(_problems(headline, result))
    return result


def _problems(headline: Headline, result: Result) -> Iterator[Problem]:
    model, study = headline.model, headline.model.study
    yield from find_problems(study, model.events, model.values)
    for mission in study.missions:
        yield from mission_problems(mission, result.missions[mission.id])
    for data in study.experience:
        yield from experience_problems(data, result.experience[data.id])
    yield from net_problems(model, result)
    yield from dependence_problems(model, headline.cases["revised"].dependences)
    yield from mark_incomplete(study, result)
    yield from mark_assumed(study, result)
    yield from high_demands(headline.figures)
    if headline.ends is not None:
        yield Problem.of("error", None, _TOO_LARGE if model.solver.diagram is None else _TOO_LONG)
