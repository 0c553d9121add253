"""The calculation of a study, from the RIF revision to the verdicts."""

from collections.abc import Callable, Iterator
from functools import partial

from app import __version__
from app.calculation.analyses import add_analyses
from app.calculation.analyses.measures import compare, comparison_of
from app.calculation.analyses.uncertainty import DEFAULT_SEED
from app.calculation.assumptions import mark_assumed
from app.calculation.bora.barriers import demands_on_tested, layers_of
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
from app.calculation.result.findings import Comparison, Figure
from app.calculation.result.layers import required_pfds
from app.calculation.result.parts import Share, Summary, high_demand_problems, joined, totals_of
from app.calculation.simulation import Experiment, NetResult
from app.document.collecting import without_collecting
from app.document.parts import StudyPart, extents_of, is_split, parts_of
from app.document.study import Study
from app.language.messages import Message

_TOO_LARGE = Message(
    "Some fault trees are too large to solve exactly. Lower and upper bounds are given instead."
)
_TO_THE_DIGITS_SHOWN = Message(
    "Some figures are too costly to calculate exactly. Their bounds agree to the digits shown, "
    "but they have no analyses."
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
    if _is_plain(options) and is_split(study) and len(extents_of(study)) > 1:
        return _in_parts(study, options, simulator, report, inner_gates)
    solve = partial(
        solver_for,
        progress=lambda share: report(share / 2),
        also=options.gates,
        inner_gates=inner_gates,
        is_dissected=options.cut_sets or options.importance or options.samples > 0,
    )
    with without_collecting():
        headline = Headline(
            Model.of(study, simulator, solve), options.gates, lambda share: report((1 + share) / 2)
        )
        result = _result_of(headline)
        result.document_hash = study.hash
    add_time_lines(study, result, headline.model.values.nets, simulator.simulate)
    result.options = options
    result.seed = (DEFAULT_SEED if options.seed is None else options.seed) if options.samples else None
    if headline.model.solver.diagram is not None:
        baseline = comparison_of(headline, result) if options.measures or options.combinations else None
        result.problems += add_analyses(headline, result, options, lambda share: report((1 + share) / 2))
        if baseline is not None:
            result.problems += list(compare(study, result, baseline, partial(_changed, simulator), simulator))
    result.problems.sort(key=lambda problem: problem.severity)
    return result


def _is_plain(options: Options) -> bool:
    """An analysis of an outcome needs all its scenarios at once."""
    return options.data().keys() <= {"histories", "seed"}


def _in_parts(
    study: Study, options: Options, simulator: Simulator, report: Progress, inner_gates: bool
) -> Result:
    found, count = [], len(extents_of(study))
    for done, part in enumerate(parts_of(study)):
        progress = partial(_report_part, report, done, count)
        found.append(calculate_part(part, simulator, progress, inner_gates=inner_gates))
    totals = totals_of(study.outcomes, [summary for _result, summary in found], study.hash)
    totals.options = options
    return joined(totals, [result for result, _summary in found])


def _report_part(report: Progress, done: int, count: int, share: float) -> None:
    report((done + share) / count)


@without_collecting()
def calculate_part(
    part: StudyPart, simulator: Simulator, progress: Progress, *, inner_gates: bool
) -> tuple[Result, Summary]:
    """The result has no outcomes, and only the problems that no other part has."""
    study = part.study
    solve = partial(
        solver_for,
        progress=lambda share: progress(share / 2),
        inner_gates=inner_gates,
        serves_scenarios=part.has_scenarios,
    )
    headline = Headline(Model.of(study, simulator, solve), (), lambda share: progress((1 + share) / 2))
    result = _entries_of(headline)
    borrowed = {(kind, key) for kind, keys in part.borrowed.items() for key in keys}
    result.problems = [
        one
        for one in _own_problems(headline, result, part.has_criteria)
        if (one.kind, one.element) not in borrowed
    ]
    add_time_lines(study, result, headline.model.values.nets, simulator.simulate)
    problems = list(_joint_problems(headline, result))
    if headline.model.solver.diagram is not None:
        problems += add_analyses(headline, result, Options(), lambda _share: None)
    shares = {}
    for outcome in study.outcomes:
        scenarios = [
            (
                key,
                study.scenario[key].name,
                found.outcomes[outcome.id].revised,
                bool(found.incomplete),
                found.assumed,
            )
            for key, found in result.scenarios.items()
            if outcome.id in found.outcomes
        ]
        if scenarios:
            incomplete = result.outcomes[outcome.id].incomplete
            shares[outcome.id] = Share(
                standings=headline.standings(outcome), incomplete=incomplete, scenarios=scenarios
            )
    result.outcomes = {}
    is_loose = any(path.outcome is None for one in study.scenarios for path in study.paths_of(one))
    demands = list(demands_on_tested(headline.figures))
    return result, Summary(
        outcomes=shares,
        is_loose=is_loose,
        demands=demands,
        layers=list(layers_of(headline.figures)),
        problems=problems,
    )


def _changed(simulator: Simulator, study: Study) -> tuple[Comparison, list[Problem]]:
    headline = Headline(Model.of(study, simulator))
    result = _result_of(headline)
    return comparison_of(headline, result), result.problems


def _result_of(headline: Headline) -> Result:
    result = _entries_of(headline)
    doubtful = {
        (outcome.id, case)
        for outcome in headline.model.study.outcomes
        for case, one in headline.standings(outcome).items()
        if one.is_doubtful
    }
    for key, required in required_pfds(layers_of(headline.figures), result.outcomes, doubtful).items():
        result.barriers[key].required_pfd = required
    result.problems = [
        *_own_problems(headline, result),
        *_joint_problems(headline, result),
        *high_demand_problems(demands_on_tested(headline.figures)),
    ]
    return result


def _entries_of(headline: Headline) -> Result:
    model = headline.model
    study, values = model.study, model.values
    return Result(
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


def _own_problems(headline: Headline, result: Result, has_criteria: bool = False) -> Iterator[Problem]:
    """Those that an element has whatever uses it."""
    model, study = headline.model, headline.model.study
    yield from find_problems(study, model.events, model.values, has_criteria=has_criteria)
    for mission in study.missions:
        yield from mission_problems(mission, result.missions[mission.id])
    for data in study.experience:
        yield from experience_problems(data, result.experience[data.id])


def _joint_problems(headline: Headline, result: Result) -> Iterator[Problem]:
    model, study = headline.model, headline.model.study
    yield from net_problems(model, result)
    yield from dependence_problems(model, headline.cases["revised"].dependences)
    yield from mark_incomplete(study, result)
    yield from mark_assumed(study, result)
    if headline.ends is None:
        return
    scenarios = result.scenarios.values()
    figures: list[Figure] = [*result.gates.values(), *result.barriers.values(), *scenarios]
    figures += [path for scenario in scenarios for path in scenario.paths]
    if any(found.is_only_bounded for found in figures):
        yield Problem.of("error", None, _TOO_LARGE if model.solver.unsolved else _TOO_LONG)
    else:
        yield Problem.of("warning", None, _TO_THE_DIGITS_SHOWN)
