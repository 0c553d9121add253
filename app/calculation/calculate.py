"""The calculation of a study, from the RIF revision to the outcome frequencies."""

from app import __version__
from app.calculation.events import revise_event
from app.calculation.problems import find_problems
from app.calculation.result import CASES, BarrierResult, Pair, Problem, Result, SilBands
from app.calculation.scenarios import outcome_result, pair_of, scenario_result
from app.calculation.solver import Progress, solver_for
from app.document.study import Study
from app.language.messages import Message
from app.methods.bora.components import sil_band


def calculate(study: Study, progress: Progress | None = None) -> Result:
    """Gives all that can be calculated, and lists under `problems` why the rest cannot."""
    events = {event.id: revise_event(study, event) for event in study.events}
    solver = solver_for(study, progress)
    structure = solver.structure
    roots = solver.probabilities([{key: event.of(case) for key, event in events.items()} for case in CASES])

    problems = list(find_problems(study))
    if solver.diagram is None:
        problems.append(Problem.of("error", None, Message("The fault trees are too large to solve exactly.")))

    scenarios = {
        scenario.id: scenario_result(
            study, scenario, structure, roots, events[scenario.initiator] if scenario.initiator else Pair()
        )
        for scenario in study.scenarios
    }
    return Result(
        document_hash=study.hash,
        version=__version__,
        events=events,
        gates={gate: Pair(**pair_of(roots[:, root])) for gate, root in structure.gates.items()},
        barriers={
            barrier: _barrier_result(pair_of(roots[:, structure.barriers[barrier, "fails"]]))
            for barrier in study.barrier
        },
        scenarios=scenarios,
        outcomes={outcome.id: outcome_result(outcome, scenarios) for outcome in study.outcomes},
        problems=sorted(problems, key=lambda problem: problem.severity),
    )


def _barrier_result(values: dict[str, float | None]) -> BarrierResult:
    bands = {case: None if value is None else sil_band(value) for case, value in values.items()}
    return BarrierResult(**values, sil=SilBands(**bands))
