"""What to warn of where nets and trees meet."""

from collections import Counter
from collections.abc import Iterable, Iterator

from app.calculation.result import Problem, Result
from app.calculation.values import Values
from app.document.element import Element
from app.document.nets import Net
from app.document.sources import FromNet
from app.document.study import Study
from app.document.trees import Event
from app.language.messages import Message

# Of the value that an event takes: the half-width of its 90% interval.
_TOO_ROUGH = 0.2


def lenders_of(study: Study, start: Element) -> list[Element]:
    """Everything that the element's number rests on."""
    found, pending = {}, [start]
    while pending:
        for named in pending.pop().references():
            if named.namespace != "factor" and (key := (named.namespace, named.id)) not in found:
                found[key] = study.index[key]
                pending.append(found[key])
    return list(found.values())


def nets_held_fixed(study: Study) -> list[str]:
    """The nets that take an event's value. A preview does not simulate them again."""
    return [net.id for net in study.nets if any(isinstance(one, Event) for one in lenders_of(study, net))]


def net_problems(study: Study, values: Values, result: Result) -> Iterator[Problem]:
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
    for scenario in study.scenarios if study.nets else ():
        tops = [scenario.initiator, *(study.barrier[key].fails_when for key in scenario.barrier_ids())]
        events = {
            node: study.event[node] for top in tops for node in study.nodes_under(top) if node in study.event
        }
        for cause in _dependences(study, events.values()):
            yield Problem.of("warning", scenario, cause)


def _dependences(study: Study, events: Iterable[Event]) -> Iterator[Message]:
    lenders = {event.id: lenders_of(study, event) for event in events}
    uses = Counter(one.id for found in lenders.values() for one in found if isinstance(one, Net))
    for net_id, count in uses.items():
        inside = [one.id for one in lenders_of(study, study.net[net_id]) if isinstance(one, Event)]
        if shared := [event_id for event_id in inside if event_id in lenders]:
            yield Message(
                "Net “{net}” and its trees both rest on {events}. "
                "They are counted as independent, which may give too low a frequency.",
                net=net_id,
                events=", ".join(shared),
            )
        if count > 1:
            yield Message(
                "Several of its events come from net “{net}”, and are counted as independent.", net=net_id
            )
