"""Adds to a result the analyses that its options ask for."""

from collections.abc import Callable, Generator, Iterator, Mapping

from app.calculation import timeline, uncertainty
from app.calculation.findings import Analysed, Timeline
from app.calculation.importance import Dissection, factor_swings
from app.calculation.options import Options
from app.calculation.plan_checks import nets_held_fixed
from app.calculation.proof_tests import Schedule
from app.calculation.result import Case, Problem, Result
from app.calculation.structure import top_gates
from app.calculation.trial import Evaluation, Target, Trial
from app.document.kinds import KINDS
from app.language.errors import InputError
from app.language.messages import Message
from app.language.numbers import format_typed
from app.methods.faulttree.logic import DiagramTooLargeError

# Decision nodes × moments. Up to here PFDavg comes unasked, since a product of means understates it.
_QUICK_WORK = 1e8


def analyse(
    trial: Trial,
    points: Mapping[Case, Evaluation],
    result: Result,
    options: Options,
    progress: Callable[[float], None],
) -> Iterator[Problem]:
    study = trial.study
    trees: list[Target] = [("gates", gate) for gate in dict.fromkeys([*top_gates(study), *options.gates])]
    trees += [("barriers", barrier) for barrier in study.barrier]
    trees += [("scenarios", scenario) for scenario in study.scenario]
    targets: list[Target] = [*trees, *(("outcomes", o.id) for o in study.outcomes if study.users_of(o))]

    def entry(target: Target) -> Analysed:
        found: Analysed = getattr(result, target[0])[target[1]]
        return found

    def warning(target: Target, message: Message) -> Problem:
        return Problem.of("warning", study.find(KINDS[target[0]], target[1]), message)

    dissection = Dissection(trial, points)
    for done, target in enumerate(trees if options.cut_sets or options.importance else ()):
        if options.importance:
            entry(target).importance = dissection.importance(target, "revised")
            entry(target).generic_importance = dissection.importance(target, "generic")
        try:
            entry(target).cut_sets = dissection.cut_sets(target) if options.cut_sets else None
        except DiagramTooLargeError:
            yield warning(target, Message("Its cut sets need more memory than a calculation may take."))
        progress(0.4 * (done + 1) / len(trees))
    if options.importance:
        for target, swings in factor_swings(trial, targets).items():
            entry(target).factors = swings
        for net_id in nets_held_fixed(study):
            yield Problem.of(
                "warning", study.net[net_id], Message("The RIFs' swings do not simulate it again.")
            )
    if options.samples:
        sampled, given = uncertainty.sample(
            trial, targets, options, lambda share: progress(0.4 + 0.5 * share)
        )
        for net_id, simulated in given.nets.items():
            if simulated.result is not None:
                result.nets[net_id] = result.nets[net_id].model_copy(update=dict(simulated.result))
            elif net_id in result.nets and simulated.why_not:
                cause = Message("With its parameters drawn at random: {why}", why=simulated.why_not)
                yield Problem.of("warning", study.net[net_id], cause)
        for target in targets:
            found = entry(target)
            found.uncertainty, found.generic_uncertainty = (
                sampled["revised"][target],
                sampled["generic"][target],
            )
            if found.uncertainty is None and found.revised is not None:
                yield warning(target, Message("Some samples have no value, so its uncertainty is not given."))
    for target, found_line in (yield from _over_time(trial, targets, options)).items():
        entry(target).time = found_line


def _over_time(
    trial: Trial, targets: list[Target], options: Options
) -> Generator[Problem, None, dict[Target, Timeline]]:
    is_asked = options.time or options.time_step is not None
    try:
        grid = timeline.grid_for(trial, options.time_step)
    except InputError as error:
        yield Problem.of("warning", None, error.faults[0].cause)
        return {}
    diagram = trial.solver.diagram
    if grid is None or diagram is None or not (is_asked or diagram.size * len(grid.moments) <= _QUICK_WORK):
        return {}
    for schedule in grid.schedules:
        if cause := _left_out(schedule, grid, has_mission_time=trial.study.mission_time is not None):
            yield Problem.of("warning", schedule.element, cause)
    return timeline.follow(trial, targets, grid, curves=is_asked)


def _left_out(schedule: Schedule, grid: timeline.Grid, *, has_mission_time: bool) -> Message | None:
    if schedule.interval > grid.horizon:
        return Message(
            "Its test interval exceeds the {hours} h that averages span, so they are too low.",
            hours=format_typed(grid.horizon),
        )
    if schedule.first > schedule.interval and (grid.start or schedule.first > grid.horizon):
        return Message(
            "Averages do not cover the long wait for its first test, so they are too low until then. "
            "Set a mission time that covers it."
        )
    # With ten tests or more in the span, the first hardly matters.
    if not (has_mission_time or grid.start) and 0 < schedule.first < schedule.interval > grid.horizon / 10:
        return Message(
            "Averages span one year from new, which understates a staggered test. Set the mission time."
        )
    return None
