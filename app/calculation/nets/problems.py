"""What to warn of where nets and trees meet."""

from collections.abc import Iterator

from app.calculation.model.dependences import Dependences
from app.calculation.model.model import Model, Term
from app.calculation.result import Problem, Result
from app.document.element import Element
from app.document.sources import FromNet
from app.language.messages import Message

# Of the value that an event takes: the half-width of its 90% interval.
_TOO_ROUGH = 0.2


def net_problems(model: Model, result: Result) -> Iterator[Problem]:
    study, values = model.study, model.values
    for net in study.nets:
        if why_not := values.nets[net.id].why_not:
            yield Problem.of("error", net, why_not)
    for event in study.events:
        source = event.source
        if isinstance(source, FromNet) and (simulated := result.nets.get(source.net)):
            found, value = simulated.indicators[source.indicator], result.events[event.id].generic
            if value is not None and (found.high - found.low) / 2 > _TOO_ROUGH * value:
                yield Problem.of(
                    "warning",
                    event,
                    Message("Too few histories give this outcome for a precise figure. Simulate more."),
                )


def dependence_problems(model: Model, dependences: Dependences) -> Iterator[Problem]:
    study = model.study
    for net in study.nets:
        yield from (Problem.of("warning", net, found.message) for found in dependences.within(net))
    if not dependences.mask:
        return
    places: list[tuple[Element, list[Term]]] = [(one, model.path_terms(one)) for one in study.scenarios]
    places += [(one, model.terms(("barriers", one.id))) for one in study.barriers if not study.users_of(one)]
    for element, terms in [*places, *((one, model.terms(("gates", one.id))) for one in study.free_gates())]:
        for found in dependences.among(model.events_in(model.support(terms))):
            yield Problem.of("warning", element, found.message)
