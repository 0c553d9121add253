"""From the document's net to the method's model, and from its breakdowns back to words."""

import math
from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache

from app.calculation.simulation.experiment import Experiment
from app.document.expressions import parse_assignment, parse_delay, parse_expression
from app.document.nets import structure
from app.document.nets.checks import chance_of, check_net, parameters_used, place_names
from app.language.errors import FieldError, Flaw, InputError
from app.language.messages import Message
from app.language.numbers import format_short, format_typed
from app.methods.expressions import Assignment, Call, Constant, Expression, Marking
from app.methods.nets.limits import MOST_SERVERS
from app.methods.nets.model import Breakdown, Cause, Indicator, Model, Outcome, Transition

_NO_VALUE = {
    Cause.GUARD: Message(
        "The guard of transition “{id}” has no value at {time} h: "
        "it divides by zero, or a function is outside its range."
    ),
    Cause.DELAY: Message(
        "The delay of transition “{id}” has no value at {time} h: "
        "it divides by zero, or a function or law is outside its range."
    ),
    Cause.ASSIGNMENT: Message(
        "An assignment of transition “{id}” has no value at {time} h: "
        "it divides by zero, or grows too large, or a function or law is outside its range."
    ),
    Cause.PROBABILITY: Message(
        "A branch probability of transition “{id}” has no value at {time} h: "
        "it divides by zero, or a function or law is outside its range."
    ),
    Cause.INDICATOR: Message(
        "Indicator “{id}” has no value at {time} h: "
        "it divides by zero, or grows too large, or a function is outside its range."
    ),
}
_OTHERWISE = {
    Cause.TIMELESS_LOOP: Message(
        "Transition “{id}” fires over and over at {time} h, in a loop that takes no time. "
        "Give the loop a delay, or a guard that ends it."
    ),
    Cause.TOO_MANY_FIRINGS: Message(
        "Transition “{id}” is still firing at {time} h, after more firings than one history may have. "
        "Check its delay, or shorten the horizon."
    ),
    Cause.TOO_MANY_SERVERS: Message(
        "Transition “{id}” has more than {servers} firings under way at {time} h. "
        "Check that tokens do not grow without bound, or give it fewer servers."
    ),
    Cause.DELAY: Message(
        "The delay or rate of transition “{id}” is negative ({value}) at {time} h. "
        "If its law can fall below zero, write max(0, …)."
    ),
    Cause.PROBABILITY: Message(
        "A branch probability of transition “{id}” is negative ({value}) at {time} h."
    ),
    Cause.PROBABILITY_SUM: Message(
        "The branch probabilities of transition “{id}” add up to {value} at {time} h, and not to 1."
    ),
    Cause.TOO_MANY_LINKS: Message(
        "Too many transitions change what too many others read, such as “{id}”. Split the net."
    ),
}
_UNBOUNDED = Message(
    "Transition “{id}” keeps firing at {time} h, and the tokens in “{place}” grow without bound. "
    "Give it an input, a guard or a longer delay, or give the place a capacity."
)


@dataclass(frozen=True)
class _Written:
    """A net as a key: it holds dicts, so it has no hash of its own."""

    text: str
    net: structure.Net = field(compare=False)


def model_of(experiment: Experiment) -> Model:
    """The same object for the same net, while that is among the last few."""
    net = experiment.net
    model, used = _modelled(_Written(net.model_dump_json(), net))
    for name in used:
        if not all(
            map(math.isfinite, experiment.draws.get(name) or [experiment.parameters.get(name, math.nan)])
        ):
            raise InputError(Flaw(Message("The parameter “{id}” has no value.", id=name), element=net.id))
    return model


@lru_cache(maxsize=4)
def _modelled(written: _Written) -> tuple[Model, list[str]]:
    try:
        check_net(written.net)
    except FieldError as error:
        raise InputError(Flaw(error.message, element=written.net.id)) from None
    return _model(written.net), parameters_used(written.net)


def _model(net: structure.Net) -> Model:
    places = place_names(net)
    ranked = sorted(net.transitions, key=lambda transition: -transition.priority)
    return Model(
        horizon=float(net.horizon),
        marking={place.id: place.tokens for place in net.places},
        capacities={place.id: place.capacity for place in net.places if place.capacity is not None},
        failed=tuple(place.id for place in net.places if place.failed),
        variables={variable.id: float(variable.initial) for variable in net.variables},
        transitions=tuple(_transition(transition, places) for transition in ranked),
        indicators=tuple(
            Indicator(one.id, _resolved(parse_expression(one.expression), places), net.time_of(one), one.kind)
            for one in net.indicators
        ),
    )


def _resolved(expression: Expression, places: dict[str, str]) -> Expression:
    if isinstance(expression, Call):
        return Call(expression.function, tuple(_resolved(one, places) for one in expression.arguments))
    return Marking(places[expression.place]) if isinstance(expression, Marking) else expression


def _transition(transition: structure.Transition, places: dict[str, str]) -> Transition:
    delay = _resolved(parse_delay(transition.delay), places)
    if isinstance(delay, Call) and delay.function == "drc":
        delay = delay.arguments[0]
    servers = math.inf if transition.servers == "infinite" else transition.servers
    # Without a delay more servers change nothing, and without inputs nothing would bound them.
    if delay == Constant(0) or (math.isinf(servers) and not transition.inputs):
        servers = 1
    outcomes = [_outcome(transition, number, places) for number in range(len(transition.branches))]
    outcomes.sort(key=lambda outcome: outcome.probability is None)
    return Transition(
        id=transition.id,
        inputs=transition.inputs,
        inhibitors=transition.inhibitors,
        guard=_resolved(parse_expression(transition.guard), places) if transition.guard else None,
        delay=delay,
        outcomes=tuple(outcomes or [_outcome(transition, None, places)]),
        priority=transition.priority,
        weight=transition.weight,
        resumes=transition.memory == "resume",
        servers=servers,
    )


def _outcome(transition: structure.Transition, number: int | None, places: dict[str, str]) -> Outcome:
    branch = structure.Branch() if number is None else transition.branches[number]
    changes = Counter(transition.outputs) + Counter(branch.outputs)
    changes.subtract(transition.inputs)
    chance = chance_of(branch)
    assignments = map(parse_assignment, transition.assign + branch.assign)
    return Outcome(
        branch=number,
        probability=_resolved(chance, places) if chance else None,
        changes={place: change for place, change in sorted(changes.items()) if change},
        assign=tuple(Assignment(one.name, _resolved(one.expression, places)) for one in assignments),
    )


def refusal_of(experiment: Experiment, breakdown: Breakdown) -> InputError:
    if breakdown.swollen and breakdown.cause in (Cause.TIMELESS_LOOP, Cause.TOO_MANY_FIRINGS):
        wording = _UNBOUNDED
    else:
        wording = (_NO_VALUE if math.isnan(breakdown.value) else _OTHERWISE)[breakdown.cause]
    cause = Message(
        wording.template,
        id=breakdown.subject,
        time=format_short(breakdown.time),
        value=format_typed(float(f"{breakdown.value:.10g}")) if math.isfinite(breakdown.value) else "∞",
        place=breakdown.swollen or "",
        servers=MOST_SERVERS,
    )
    if experiment.draws:
        cause = Message("{cause} The uncertain parameters had been drawn: check their laws too.", cause=cause)
    return InputError(Flaw(cause, element=experiment.net.id))
