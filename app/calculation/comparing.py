"""Measures, alone and combined, against the study as it is."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from app.calculation.findings import Comparison, Figure
from app.calculation.nets import Simulator
from app.calculation.options import Options
from app.calculation.result import Problem, Result
from app.calculation.structure import top_gates
from app.calculation.values import generic_values
from app.document.applying import clashes, with_measures
from app.document.measures import Measure
from app.document.study import Study
from app.language.errors import InputError
from app.language.messages import Message


def _figures(study: Study, result: Result, chosen: Sequence[Measure]) -> Comparison:
    summed: list[Figure] = list(result.scenarios.values())
    if not summed and len(tops := top_gates(study)) == 1:
        summed = [result.gates[tops[0]]]
    parts = [found.revised for found in summed]
    costs = [measure.cost for measure in chosen]
    return Comparison(
        measures=[measure.id for measure in chosen],
        cost=None if None in costs else math.fsum(filter(None, costs)),
        total=None if None in parts or not parts else math.fsum(filter(None, parts)),
        incomplete=sorted({mission for found in summed for mission in found.incomplete}),
        scenarios={key: found.revised for key, found in result.scenarios.items()},
        outcomes={key: found.revised for key, found in result.outcomes.items()},
        exceeded={key: found.exceeded.revised for key, found in result.outcomes.items()},
        barriers={key: found.revised for key, found in result.barriers.items()},
    )


def compare(
    study: Study, result: Result, options: Options, calculate: Callable[[Study], Result], simulator: Simulator
) -> Iterator[Problem]:
    """Fills in the result's `baseline`, `measures` and `combinations`."""
    result.baseline = baseline = _figures(study, result, [])
    baseline.nets = dict(result.nets)
    singles = [[measure] for measure in study.measures if options.measures and not measure.applied]
    combined = [[study.measure[key] for key in dict.fromkeys(keys)] for keys in options.combinations if keys]
    found = []
    for chosen in singles + combined:
        try:
            changed = with_measures(study, chosen, partial(generic_values, simulator))
        except InputError as error:
            yield Problem.of(
                "warning", chosen[-1], Message("It cannot be made. {why}", why=error.faults[0].as_message())
            )
            found.append(Comparison(measures=[measure.id for measure in chosen], cost=None))
            continue
        if shared := clashes(study, chosen):
            cause = Message(
                "Combined measures change {ids} in different ways. The later one counts.",
                ids=", ".join(shared),
            )
            yield Problem.of("warning", chosen[-1], cause)
        comparison = _figures(changed, after := calculate(changed), chosen)
        errors = [problem for problem in after.problems if problem.severity == "error"]
        if comparison.total is None and baseline.total is not None and errors:
            why = Message("{place}: {cause}", place=errors[0].element or "", cause=errors[0].as_message())
            yield Problem.of("warning", chosen[-1], Message("It cannot be made. {why}", why=why))
        comparison.nets = {
            key: net
            for key, net in after.nets.items()
            if key not in result.nets or net.key != result.nets[key].key
        }
        if comparison.total is not None and baseline.total is not None:
            is_same = math.isclose(comparison.total, baseline.total, rel_tol=1e-12)
            comparison.removed = removed = 0.0 if is_same else baseline.total - comparison.total
            if comparison.cost is not None:
                comparison.removed_per_cost = (
                    removed / comparison.cost if comparison.cost else "inf" if removed > 0 else None
                )
        found.append(comparison)

    alone, result.combinations = found[: len(singles)], found[len(singles) :]
    alone.sort(
        key=lambda one: (one.removed_per_cost is None, -float(one.removed_per_cost or 0), -(one.removed or 0))
    )
    for rank, one in enumerate(alone, start=1):
        one.rank = rank if float(one.removed_per_cost or 0) > 0 else None
    result.measures = {one.measures[0]: one for one in alone}
