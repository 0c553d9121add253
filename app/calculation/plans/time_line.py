"""When a plan's activities start and end, from a short simulation beside the main one.

Each transition draws from its own stream, so with the same seed these are the main one's first histories.
"""

from collections.abc import Iterator, Mapping

from app.calculation.nets.counts import Simulate
from app.calculation.nets.simulated import Simulated
from app.calculation.plans.figures import ActivityTimes, Moment, TimeLine
from app.calculation.result import Result
from app.calculation.simulation import Experiment
from app.document.nets.checks import MOST
from app.document.nets.structure import Indicator, Net
from app.document.plans.items import Plan
from app.document.plans.naming import has_come_about, part_id
from app.document.study import Study
from app.language.errors import InputError

MOST_HISTORIES = 10_000
# The horizon is often the last deadline, and would hide by how much that is missed.
_BEYOND = 1000


def add_time_lines(study: Study, result: Result, nets: Mapping[str, Simulated], simulate: Simulate) -> None:
    for net in study.nets:
        if net.plan and net.plan.activities and (found := result.nets.get(net.id)):
            # Transitions written by hand may fire for ever.
            until = net.horizon * (1 if net.transitions else _BEYOND)
            experiment = Experiment(
                net=_to_be_timed(nets[net.id].net, until),
                parameters=found.parameters,
                histories=min(found.histories, MOST_HISTORIES),
                seed=found.seed,
            )
            found.time_line = _time_line(net.plan, experiment, simulate)


def _to_be_timed(whole: Net, until: float) -> Net:
    # With no failed places there are no misses to explain, which is most of a short run's work.
    places = tuple(place.model_copy(update={"failed": False}) for place in whole.places)
    return whole.model_copy(update={"horizon": until, "precision": None, "places": places})


def _indicators(plan: Plan, whole: Net) -> Iterator[Indicator]:
    guards = {transition.id: transition.guard for transition in whole.transitions}
    for activity in plan.activities:
        start = guards[part_id(activity, "ends")] or "true"
        yield Indicator(id=part_id(activity, "starts"), expression=start, kind="reached")
        yield Indicator(id=part_id(activity, "ends"), expression=has_come_about(activity), kind="reached")


def _time_line(plan: Plan, experiment: Experiment, simulate: Simulate) -> TimeLine | None:
    indicators, most = tuple(_indicators(plan, experiment.net)), MOST["indicators"]
    moments: dict[str, Moment] = {}
    for first in range(0, len(indicators), most):
        net = experiment.net.model_copy(update={"indicators": indicators[first : first + most]})
        try:
            found = simulate(experiment.model_copy(update={"net": net}))
        except InputError:
            # A law may go wrong after the horizon only, which takes nothing from the plan's figures.
            return None
        if found is None:
            return None
        for key, one in found.indicators.items():
            if at := one.time_to_reach:
                moments[key] = Moment(share=at.histories / found.histories, p5=at.p5, p50=at.p50, p95=at.p95)
    return TimeLine(
        histories=experiment.histories,
        until=experiment.net.horizon,
        activities={
            one.id: ActivityTimes(
                start=moments.get(part_id(one, "starts")), end=moments.get(part_id(one, "ends"))
            )
            for one in plan.activities
        },
        deadlines={one.id: one.hours for one in plan.indicators},
    )
