"""Adds to a result the analyses that its options ask for."""

from collections.abc import Callable, Iterator

import numpy as np

from app.calculation.analyses import uncertainty
from app.calculation.analyses.importance import Dissection, factor_swings
from app.calculation.cases import Cases
from app.calculation.evaluator import Figures
from app.calculation.headline import Headline
from app.calculation.model.model import Target
from app.calculation.model.timing import Tests
from app.calculation.nets.figures import with_samples
from app.calculation.options import Options
from app.calculation.result import CASES, Problem, Result, known
from app.calculation.result.findings import Analysed, Pair, Timeline
from app.calculation.timeline import TOO_MANY_MOMENTS, Timelines, drawn_curve
from app.calculation.verdicts import MOST_WORK
from app.document.kinds import KINDS
from app.language.messages import Message
from app.methods.faulttree.logic import DiagramTooLargeError

# Decision nodes × moments. Up to here the mission's average comes unasked.
_QUICK_WORK = 1e8


def add_analyses(
    headline: Headline, result: Result, options: Options, progress: Callable[[float], None]
) -> Iterator[Problem]:
    model, study = headline.model, headline.model.study
    targets = model.targets(options.gates)
    entries: dict[Target, Analysed] = {target: getattr(result, target[0])[target[1]] for target in targets}

    def warning(target: Target, message: Message) -> Problem:
        return Problem.of("warning", study.find(KINDS[target[0]], target[1]), message)

    dissection = Dissection(model)
    for barrier in (one for one in study.barriers if model.timings and not one.condition):
        if model.timing(model.terms(("barriers", barrier.id))):
            result.barriers[barrier.id].pfh = Pair(
                **{case: dissection.pfh(barrier.id, case) for case in CASES}
            )
    for done, target in enumerate(targets if options.cut_sets or options.importance else ()):
        if options.importance:
            entries[target].importance = dissection.importance(target, "revised")
            entries[target].generic_importance = dissection.importance(target, "generic")
        try:
            entries[target].cut_sets = dissection.cut_sets(target) if options.cut_sets else None
        except DiagramTooLargeError:
            yield warning(target, Message("Its cut sets need more memory than a calculation may take."))
        if folded := dissection.folded(target):
            names = [model.structure.events[event] for event in sorted(folded)[:5]] + ["…"] * (
                len(folded) > 5
            )
            cause = Message(
                "To solve it, its events of probability 0 or 1 were taken as house events: {events}. "
                "Their importance is not given, and the cut sets leave them out.",
                events=", ".join(names),
            )
            yield warning(target, cause)
        progress(0.4 * (done + 1) / len(targets))
    if options.importance:
        for target, swings in factor_swings(model, targets).items():
            entries[target].factors = swings
        for net_id in headline.cases["revised"].dependences.held_fixed():
            yield Problem.of(
                "warning", study.net[net_id], Message("The RIFs' swings do not simulate it again.")
            )
    if options.samples:
        sampled, figures = uncertainty.sample(
            model, targets, options, lambda share: progress(0.4 + 0.5 * share)
        )
        yield from _nets_sampled(figures, result)
        for target, found in entries.items():
            found.uncertainty = None if found.revised is None else sampled["revised"][target]
            found.generic_uncertainty = None if found.generic is None else sampled["generic"][target]
            if found.uncertainty is None and found.revised is not None and not found.bounds:
                yield warning(target, Message("Some samples have no value, so its uncertainty is not given."))
    if model.timings:
        yield from _over_time(headline, entries, options)


def _nets_sampled(figures: Figures, result: Result) -> Iterator[Problem]:
    model = figures.model
    for key, found in figures.inputs.given.nets.items():
        if found.result is not None:
            missed_when = found.table.missed_when if found.table else {}
            misses = {
                one[0]: figures.roots[:, model.structure.indicators[key, *one]] for one in missed_when.items()
            }
            result.nets[key] = with_samples(result.nets[key], found.result, misses)
        if key in result.nets and (why := found.why_not or found.doubt):
            cause = Message("With its parameters drawn at random: {why}", why=why)
            yield Problem.of("warning", model.study.net[key], cause)


def _over_time(headline: Headline, entries: dict[Target, Analysed], options: Options) -> Iterator[Problem]:
    model, step = headline.model, options.time_step
    is_asked = options.time or step is not None
    lines = {
        case: Timelines(model, Cases(1, is_generic=case == "generic"), list(entries), step)
        if step
        else assessment.timelines
        for case, assessment in headline.cases.items()
    }
    revised = lines["revised"]
    # Each with the variables of the figures that leave those tests out.
    left_out: dict[Tests, tuple[Message, int]] = {}
    needed = set(filter(headline.cases["revised"].is_banded_by_mission, revised.timings))
    followed = [target for target in revised.timings if revised.grid(target)]
    if (revised.timings.keys() if is_asked else needed) - set(followed):
        yield Problem.of("warning", None, TOO_MANY_MOMENTS)
    if (
        not is_asked
        and sum({revised.timings[one]: revised.work(one) for one in followed}.values()) > _QUICK_WORK
    ):
        # A band that comes from the mission's average has had it worked out already.
        followed = [
            one
            for one in followed
            if one in needed and one[0] == "barriers" and revised.work(one) <= MOST_WORK
        ]
    for target in followed:
        grid = revised.grid(target)
        assert grid is not None
        curves = {case: lines[case].curve(target) for case in CASES}
        if not any(np.ptp(curve) > 1e-12 * curve.max() for curve in curves.values()):
            continue
        for tests, cause in revised.left_out(target):
            earlier = left_out[tests][1] if tests in left_out else 0
            left_out[tests] = cause, earlier | model.support(model.terms(target))
        averages = {case: known(lines[case].average(target)) for case in CASES}
        is_banded = model.terms(target)[0].root not in model.started
        entries[target].time = Timeline.model_validate(
            {
                "horizon": grid.horizon,
                # A long cycle is drawn only in part.
                "average": {case: entries[target].of(case) for case in CASES} if grid.is_cycle else averages,
                "peak": {case: known(curve.max()) for case, curve in curves.items()},
                "sil": {case: one.band(target) for case, one in headline.cases.items()}
                if is_banded
                else None,
                "curve": drawn_curve(grid.moments, *curves.values()) if is_asked else None,
            }
        )
    for timing, events in model.timings.items():
        own = [left_out[tests] for tests in timing.tests if tests in left_out]
        for event in events if own else ():
            causes = {str(cause): cause for cause, under in own if under & model.variables_of([event])}
            yield from (Problem.of("warning", model.study.event[event], one) for one in causes.values())
