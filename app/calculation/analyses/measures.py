"""Measures, alone and combined, against the study as it is."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce

from app.calculation.headline import Headline
from app.calculation.model.quantities import generic_values
from app.calculation.model.structure import top_gates
from app.calculation.nets.simulator import Simulator
from app.calculation.result import NetFigures, Problem, Result
from app.calculation.result.findings import Comparison, Figure, Ratio
from app.document.changes.measures import clashes, with_measures
from app.document.changes.moving_limits import GenericValues
from app.document.measures import Measure, Redundancy
from app.document.nets.structure import Net
from app.document.study import Study
from app.language.errors import InputError
from app.language.messages import Message


def comparison_of(headline: Headline, result: Result) -> Comparison:
    study = headline.model.study
    summed: list[Figure] = list(result.scenarios.values())
    total, risk = (
        None if None in parts else math.fsum(filter(None, parts))
        for parts in (
            [one.revised for one in summed],
            [one.risk.revised for one in result.scenarios.values()],
        )
    )
    if not summed:
        summed = [result.gates[tops[0]]] if len(tops := top_gates(study)) == 1 else []
        total = risk = summed[0].revised if summed else None
    return Comparison(
        measures=[],
        cost=0.0,
        total=total,
        risk=risk,
        incomplete=sorted({mission for found in summed for mission in found.incomplete}),
        assumed=any(found.assumed for found in summed),
        scenarios={key: found.revised for key, found in result.scenarios.items()},
        outcomes={key: found.revised for key, found in result.outcomes.items()},
        exceeded={key: found.exceeded.revised for key, found in result.outcomes.items()},
        barriers={key: found.revised for key, found in result.barriers.items()},
        nets=dict(result.nets),
    )


def _removed(before: float | None, after: float | None, cost: float | None) -> tuple[float | None, Ratio]:
    """In all, and for each unit of cost."""
    if before is None or after is None:
        return None, None
    removed = 0.0 if math.isclose(before, after, rel_tol=1e-9) else before - after
    return removed, None if cost is None else removed / cost if cost else "inf" if removed > 0 else None


def _key_of(net: object) -> object:
    """A common-cause group may change its figures though its histories stay the same."""
    return (net.key, [one.mean for one in net.indicators.values()]) if isinstance(net, NetFigures) else None


def _own(problem: Problem) -> Message:
    return Message("{place}: {cause}", place=problem.element or "", cause=problem.as_message())


def _applied_in_turn(study: Study, chosen: Sequence[Measure], look_up: GenericValues) -> str | None:
    try:
        return reduce(lambda so_far, measure: with_measures(so_far, [measure], look_up), chosen, study).hash
    except InputError:
        return None


def _doubts(
    study: Study, chosen: Sequence[Measure], changed: Study, look_up: GenericValues
) -> Iterator[Message]:
    if shared := clashes(study, chosen):
        yield Message(
            "Combined measures change {ids} in different ways. The later one counts.", ids=", ".join(shared)
        )
    grouped = {member for group in changed.common_causes for member in group.members}
    for change in (change for one in chosen for change in one.changes if isinstance(change, Redundancy)):
        if change.beta is None and change.id not in grouped:
            yield Message(
                "“{new}” is in no common-cause group with “{id}”, which may flatter it. "
                "Give the change a beta factor.",
                new=change.id,
                id=change.like,
            )
        for net in (one for one in changed.users_of(changed.event[change.like]) if isinstance(one, Net)):
            yield Message(
                "Net “{net}” still rests on “{id}” alone. Add “{new}” to it for it to count there too.",
                net=net.id,
                id=change.like,
                new=change.id,
            )
    adding = [one.id for one in chosen[:-1] if any(isinstance(c, Redundancy) for c in one.changes)]
    if adding and _applied_in_turn(study, chosen, look_up) != changed.hash:
        yield Message(
            "In a combination, new components come after the other changes. "
            "Apply {ids} last to get its figures.",
            ids=", ".join(adding),
        )


def compare(
    study: Study,
    result: Result,
    baseline: Comparison,
    calculate: Callable[[Study], tuple[Comparison, list[Problem]]],
    simulator: Simulator,
) -> Iterator[Problem]:
    """Fills in the result's `baseline`, `measures` and `combinations`, all at point values."""
    options, look_up = result.options, partial(generic_values, simulator)
    result.baseline = baseline
    said = {(problem.kind, problem.element, problem.message) for problem in result.problems}
    singles = [[measure] for measure in study.measures if options.measures and not measure.applied]
    combined = [[study.measure[key] for key in dict.fromkeys(keys)] for keys in options.combinations if keys]
    found = []
    for chosen in singles + combined:
        try:
            changed = with_measures(study, chosen, look_up)
        except InputError as error:
            yield Problem.of(
                "warning", chosen[-1], Message("It cannot be made. {why}", why=error.flaws[0].as_message())
            )
            found.append(Comparison(measures=[measure.id for measure in chosen], cost=None))
            continue
        for cause in _doubts(study, chosen, changed, look_up):
            yield Problem.of("warning", chosen[-1], cause)
        comparison, problems = calculate(changed)
        costs = [measure.cost for measure in chosen]
        comparison.measures = [measure.id for measure in chosen]
        comparison.cost = cost = None if None in costs else math.fsum(filter(None, costs))
        errors = [problem for problem in problems if problem.severity == "error"]
        if comparison.total is None and baseline.total is not None and errors:
            yield Problem.of("warning", chosen[-1], Message("It cannot be made. {why}", why=_own(errors[0])))
        for problem in problems:
            if problem.severity == "warning" and (problem.kind, problem.element, problem.message) not in said:
                cause = Message("With {ids}: {why}", ids=" + ".join(comparison.measures), why=_own(problem))
                yield Problem.of("warning", chosen[-1], cause)
        comparison.nets = {
            key: net
            for key, net in comparison.nets.items()
            if _key_of(net) != _key_of(baseline.nets.get(key))
        }
        comparison.removed, comparison.removed_per_cost = _removed(baseline.total, comparison.total, cost)
        comparison.risk_removed, comparison.risk_removed_per_cost = _removed(
            baseline.risk, comparison.risk, cost
        )
        found.append(comparison)

    alone, result.combinations = found[: len(singles)], found[len(singles) :]
    rejected = {measure.id for measure in study.measures if measure.status == "rejected"}

    def merit(one: Comparison) -> tuple[bool, bool, float, float]:
        worth = one.risk_removed_per_cost
        return one.measures[0] in rejected, worth is None, -float(worth or 0), -(one.risk_removed or 0)

    alone.sort(key=merit)
    for rank, one in enumerate(alone, start=1):
        one.rank = (
            rank if float(one.risk_removed_per_cost or 0) > 0 and one.measures[0] not in rejected else None
        )
    result.measures = {one.measures[0]: one for one in alone}
