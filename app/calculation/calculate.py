"""The calculation of a study, from the RIF revision to the outcome frequencies."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from app import __version__
from app.calculation.analyses import analyse
from app.calculation.comparing import compare
from app.calculation.completeness import mark_incomplete
from app.calculation.experience import experience_problems, experience_result
from app.calculation.findings import Analysed, Bounds, SilBands
from app.calculation.missions import mission_problems, mission_result
from app.calculation.nets import Simulator, simulating_here
from app.calculation.options import Options
from app.calculation.plan_checks import net_problems
from app.calculation.problems import find_problems
from app.calculation.result import CASES, BarrierResult, Case, NetFigures, Pair, Problem, Result, known
from app.calculation.revision import Changes
from app.calculation.scenarios import outcome_result, pair_of, scenario_result
from app.calculation.simulation import Experiment, NetResult
from app.calculation.solver import Progress, solver_for
from app.calculation.trial import Evaluation, Target, Trial
from app.calculation.uncertainty import DEFAULT_SEED
from app.document.study import Study
from app.language.messages import Message
from app.methods.bora.components import sil_band
from app.methods.faulttree.bounds import bounds

_TOO_LARGE = Message(
    "The fault trees are too large to solve exactly. Lower and upper bounds are given instead."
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
    solver = solver_for(study, lambda share: report(share / 2), options.gates, inner_gates=inner_gates)
    simulate = simulate or simulating_here()
    trial = Trial(study, solver, Simulator(simulate, options.histories, options.seed))
    points = {case: trial.evaluate(Changes(1), case) for case in CASES}
    result = _figures(trial, np.vstack([points[case].roots for case in CASES]))
    result.options = options
    result.seed = (DEFAULT_SEED if options.seed is None else options.seed) if options.samples else None

    result.problems = problems = list(find_problems(study, trial.events, trial.values))
    for mission in study.missions:
        problems += mission_problems(mission, result.missions[mission.id])
    for data in study.experience:
        problems += experience_problems(data, result.experience[data.id])
    problems += net_problems(study, trial.values, result)
    problems += mark_incomplete(study, result)
    if solver.diagram is None:
        problems.append(Problem.of("error", None, _TOO_LARGE))
        _add_bounds(trial, points, result, lambda share: report((1 + share) / 2))
    else:
        point_nets = dict(result.nets)
        problems += analyse(trial, points, result, options, lambda share: report((1 + share) / 2))
        for found in result.barriers.values():
            found.sil = found.time.sil if found.time and found.time.sil else found.sil
        if options.measures or options.combinations:
            plain = Options(histories=options.histories, seed=options.seed)
            problems += compare(
                study,
                result,
                point_nets,
                partial(calculate, options=plain, simulate=simulate),
                trial.values.simulator,
            )
    result.problems = sorted(problems, key=lambda problem: problem.severity)
    return result


def _figures(trial: Trial, roots: np.ndarray) -> Result:
    study, structure, events = trial.study, trial.solver.structure, trial.events
    scenarios = {
        scenario.id: scenario_result(
            study, scenario, structure, roots, events[scenario.initiator] if scenario.initiator else Pair()
        )
        for scenario in study.scenarios
    }
    return Result(
        document_hash=study.hash,
        version=__version__,
        parameters={p.id: known(trial.values.look_up("parameter", p.id)) for p in study.parameters},
        missions={mission.id: mission_result(mission, trial.values) for mission in study.missions},
        experience={data.id: experience_result(data) for data in study.experience},
        nets={
            key: NetFigures(**dict(found.result), key=found.key, parameters=found.parameters)
            for key, found in trial.values.nets.items()
            if found.result is not None
        },
        events=events,
        gates={
            gate: Analysed.model_validate(pair_of(roots[:, root])) for gate, root in structure.gates.items()
        },
        barriers={
            barrier: _barrier_result(pair_of(roots[:, structure.barriers[barrier, "fails"]]))
            for barrier in study.barrier
        },
        scenarios=scenarios,
        outcomes={outcome.id: outcome_result(outcome, scenarios) for outcome in study.outcomes},
    )


def _barrier_result(values: dict[str, float | None]) -> BarrierResult:
    bands = {case: None if value is None else sil_band(value) for case, value in values.items()}
    return BarrierResult.model_validate(values | {"sil": SilBands(**bands)})


def _add_bounds(trial: Trial, points: Mapping[Case, Evaluation], result: Result, progress: Progress) -> None:
    basic = np.vstack([points[case].basic for case in CASES])
    lower, upper = bounds(trial.solver.structure.logic, basic, progress=progress)
    ends = {
        case: Evaluation(trial, points[case].values, basic, np.vstack([lower[row], upper[row]]))
        for row, case in enumerate(CASES)
    }
    targets: list[Target] = [("gates", key) for key in result.gates] + [
        ("barriers", key) for key in result.barriers
    ]
    targets += [("scenarios", key) for key in result.scenarios]
    targets += [("outcomes", outcome.id) for outcome in trial.study.outcomes if trial.study.users_of(outcome)]
    for target in targets:
        found = {case: ends[case].of(target) for case in CASES}
        pairs = {case: None if np.isnan(pair).any() else pair.tolist() for case, pair in found.items()}
        getattr(result, target[0])[target[1]].bounds = Bounds.model_validate(pairs)
