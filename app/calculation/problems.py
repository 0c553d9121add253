"""What is missing from a study, or doubtful in it."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from app.calculation.bora.events import score_in_force
from app.calculation.model.quantities import Values
from app.calculation.result import EventResult, Problem, known
from app.document.bora.common_causes import CommonCauseGroup
from app.document.bora.initiators import unstarted_inputs
from app.document.bora.scenarios import ACCIDENT, Outcome, Scenario
from app.document.bora.trees import Event, gate_lacks
from app.document.laws import parse_law
from app.document.parameters import Parameter
from app.document.study import Study
from app.document.validation import frequencies_of
from app.language.errors import FieldError
from app.language.messages import Message

USUAL_MOST_FACTORS = 6


def find_problems(
    study: Study, events: Mapping[str, EventResult], values: Values, *, has_criteria: bool = False
) -> Iterator[Problem]:
    """`has_criteria` is for a part of a study, whose tolerable frequencies may lie in other parts."""
    for group in study.common_causes:
        yield from _of_group(group, events, values)
    yield from (Problem.of(*problem) for problem in values.unit_problems.values())
    unfit = {
        id(element) for severity, element, _cause in values.unit_problems.values() if severity == "error"
    }
    for parameter in study.parameters:
        if known(value := values.look_up("parameter", parameter.id)) is None and id(parameter) not in unfit:
            yield Problem.of("error", parameter, Message("This parameter has no value."))
        yield from _of_law(parameter, known(value))
    for event in study.events:
        yield from _of_event(study, event)
        if id(event) not in unfit:
            yield from _of_value(event, events[event.id].generic)
    frequencies = frequencies_of(study)
    for gate in study.gates:
        if lack := gate_lacks(gate):
            yield Problem.of("error", gate, lack)
        for node in unstarted_inputs(gate, frequencies):
            cause = Message(
                "“{id}” has no initiating event, so it cannot be added to this gate's frequency.", id=node
            )
            yield Problem.of("error", gate, cause)
    for barrier in study.barriers:
        if barrier.fails_when is None:
            yield Problem.of("error", barrier, Message("This barrier has no fault tree yet."))
    for scenario in study.scenarios:
        yield from _of_scenario(scenario)
    yield from _of_outcomes(study, has_criteria)
    for measure in study.measures:
        if measure.applied and measure.status == "rejected":
            cause = Message("It is marked as rejected, yet it is applied: the figures take credit for it.")
            yield Problem.of("warning", measure, cause)


def _of_value(event: Event, generic: float | None) -> Iterator[Problem]:
    if generic is None and event.source is not None:
        yield Problem.of("error", event, Message("Its source gives no value, or one that is out of range."))
    elif generic is not None and event.limits is not None:
        try:
            event.limits.check_enclosing(generic)
        except FieldError:
            widened = Message(
                "Its limits do not enclose its generic value, which takes the place of one of them."
            )
            yield Problem.of("warning", event, widened)
    yield from _of_law(event, generic)


def _of_law(element: Event | Parameter, value: float | None) -> Iterator[Problem]:
    if element.uncertainty and value is not None:
        law = parse_law(element.uncertainty)
        if not math.isclose(law.mean, value, rel_tol=0.5):
            low, high = law.quantile(np.array([0.05, 0.95]))
            if not low <= value <= high:
                stray = Message("Its value lies outside the middle 90% of its uncertainty law.")
                yield Problem.of("warning", element, stray)


def _of_group(
    group: CommonCauseGroup, events: Mapping[str, EventResult], values: Values
) -> Iterator[Problem]:
    if any(map(math.isnan, values.shares(group, (*group.factors, group.detected_factor or 0.0)))):
        yield Problem.of("error", group, Message("A factor has no value, or one that is outside 0 to 1."))
    totals = [total for member in group.members if (total := events[member].revised) is not None]
    if totals and max(totals) > 10 * min(totals):
        unlike = Message(
            "Its members' probabilities differ more than tenfold. A group is for like components."
        )
        yield Problem.of("warning", group, unlike)


def _of_event(study: Study, event: Event) -> Iterator[Problem]:
    if event.source is None:
        if event.is_initiating or any(one.initiator == event.id for one in study.scenarios):
            yield Problem.of("error", event, Message("This event has no generic frequency yet."))
        else:
            yield Problem.of("error", event, Message("This event has no generic probability yet."))
    if event.site_value is not None and event.influences:
        yield Problem.of("warning", event, Message("Its site value is used, so its RIFs have no effect."))
        return
    for influence in event.influences:
        if score_in_force(study, influence) is None:
            unscored = Message("The RIF “{factor}” has no score and counts as C.", factor=influence.factor)
            yield Problem.of("warning", event, unscored)
    if len(event.influences) > USUAL_MOST_FACTORS:
        crowded = Message(
            "It has {count} RIFs. BORA keeps to the six that matter most.", count=len(event.influences)
        )
        yield Problem.of("warning", event, crowded)


def _of_outcomes(study: Study, has_criteria: bool) -> Iterator[Problem]:
    judged = [outcome for outcome in study.outcomes if outcome.tolerable_frequency is not None]
    reached = (
        {key for one in study.scenarios for path in study.paths_of(one) for key in path.reached}
        if judged
        else ()
    )
    for outcome in study.outcomes:
        yield from _of_branches(outcome)
    for outcome in judged:
        if outcome.id not in reached:
            yield Problem.of("warning", outcome, Message("No scenario leads to this outcome yet."))
    for scenario in study.scenarios if judged or has_criteria else ():
        if any(path.outcome == ACCIDENT for path in study.paths_of(scenario)):
            unjudged = Message(
                "Its accident has no named outcome, so it counts against no tolerable frequency."
            )
            yield Problem.of("warning", scenario, unjudged)


def _of_scenario(scenario: Scenario) -> Iterator[Problem]:
    if scenario.initiator is None:
        yield Problem.of("error", scenario, Message("This scenario has no initiating event yet."))
    if not scenario.barriers and scenario.diagram is None:
        yield Problem.of("warning", scenario, Message("This scenario has no barriers."))
    yield from _of_branches(scenario)


def _of_branches(element: Scenario | Outcome) -> Iterator[Problem]:
    for path in element.paths():
        if path.outcome is None:
            loose = Message("A branch of barrier “{barrier}” leads nowhere yet.", barrier=path.turns[-1][0])
            yield Problem.of("error", element, loose)
