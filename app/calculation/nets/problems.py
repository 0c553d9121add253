"""What to warn of where nets and trees meet."""

from collections.abc import Iterator

from app.calculation.model.dependences import Dependences
from app.calculation.model.model import Model, Term
from app.calculation.nets.uses import readers_of
from app.calculation.result import Problem, Result
from app.document.element import Element
from app.document.sources import FromNet
from app.language.messages import Message
from app.methods.nets.strata import MOST_STATES

# Of the value that an event takes: the half-width of its 90% interval.
_TOO_ROUGH = 0.2

_UNSEEN = Message(
    "No history gave this outcome, so its figure is the upper limit of its interval. Rare outcomes are "
    "sought only among failures on demand, not among rates and delays. Simulate more histories."
)
_TOO_SHARED = Message(
    "It shares too many events to be joined to the trees: they have more than {states} states that matter. "
    "Its failures are drawn apart from them."
)


def net_problems(model: Model, result: Result) -> Iterator[Problem]:
    study, nets = model.study, model.values.nets
    for net in study.nets:
        if why_not := nets[net.id].why_not:
            yield Problem.of("error", net, why_not)
        if doubt := nets[net.id].doubt:
            yield Problem.of("warning", net, doubt)
        if nets[net.id].is_too_shared:
            yield Problem.of("warning", net, Message(_TOO_SHARED.template, states=MOST_STATES))
    for event in study.events:
        if not isinstance(source := event.source, FromNet):
            continue
        found = result.events[event.id]
        interval = found.interval.revised if found.interval else None
        if source.indicator in nets[source.net].unseen:
            yield Problem.of("warning", event, _UNSEEN)
        elif interval and found.revised and (interval[1] - interval[0]) / 2 > _TOO_ROUGH * found.revised:
            cause = Message("Too few histories give this outcome for a precise figure. Simulate more.")
            yield Problem.of("warning", event, cause)


def dependence_problems(model: Model, dependences: Dependences) -> Iterator[Problem]:
    study = model.study
    for net in study.nets:
        simulated = model.values.nets[net.id]
        is_joined = readers_of(study, net).keys() <= model.structure.joined.keys() and all(
            simulated.is_tabled(one.id) for one in simulated.net.indicators
        )
        for found in dependences.within(simulated, is_joined=is_joined):
            yield Problem.of("warning", net, found.message)
    for key, ties in dependences.of_given.items():
        yield from (Problem.of("warning", study.scenario[key], found.message) for found in ties)
    if not dependences.mask:
        return
    places: list[tuple[Element, list[Term]]] = [
        (one, [term for _path, terms in model.path_terms(one) for term in terms]) for one in study.scenarios
    ]
    places += [(one, model.terms(("barriers", one.id))) for one in study.free_barriers()]
    for element, terms in [*places, *((one, model.terms(("gates", one.id))) for one in study.free_gates())]:
        for found in dependences.among(model.events_in(model.support(terms))):
            yield Problem.of("warning", element, found.message)
