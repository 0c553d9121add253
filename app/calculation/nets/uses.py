"""What a study lends to one of its nets, and what it takes from it."""

from collections import Counter
from dataclasses import dataclass

from app.calculation.model.draws import is_drawn
from app.calculation.model.lenders import lenders_of
from app.document.nets.structure import Net
from app.document.sources import FromEvent, FromNet
from app.document.study import Study

# Each doubles the chances to be estimated.
MOST_TOGETHER = 6


@dataclass(frozen=True)
class Uses:
    # Parameters that are an event's probability and nothing else, each with the event.
    events: tuple[tuple[str, str], ...] = ()
    # Parameters that follow an event, and so its RIFs; and those that samples draw.
    borrowed: frozenset[str] = frozenset()
    uncertain: frozenset[str] = frozenset()
    # Indicators that events take, each with the value that makes such an event occur.
    lent: tuple[tuple[str, bool], ...] = ()
    # Those of them that meet another in a scenario or a tree.
    together: tuple[str, ...] = ()


def readers_of(study: Study, net: Net) -> dict[str, FromNet]:
    sources = ((event.id, event.source) for event in study.events)
    return {key: source for key, source in sources if isinstance(source, FromNet) and source.net == net.id}


def uses_of(study: Study, net: Net) -> Uses:
    """`net` has its plan spelt out."""
    events, borrowed, uncertain = [], set(), set()
    for parameter in net.parameters:
        lenders = lenders_of(study, parameter)
        if any(map(is_drawn, (parameter, *lenders))):
            uncertain.add(parameter.id)
        if isinstance(source := parameter.value, FromEvent):
            borrowed.add(parameter.id)
            event = study.event[source.event]
            if not (event.is_initiating or event.house is not None or parameter.uncertainty):
                events.append((parameter.id, event.id))
    readers = readers_of(study, net)
    lent = dict.fromkeys((source.indicator, not source.complement) for source in readers.values())
    return Uses(
        tuple(events), frozenset(borrowed), frozenset(uncertain), tuple(lent), _together(study, readers)
    )


def _together(study: Study, readers: dict[str, FromNet]) -> tuple[str, ...]:
    if len({source.indicator for source in readers.values()}) < 2:
        return ()
    places = [
        [one.initiator, *(study.barrier[key].fails_when for key in study.barriers_met(one))]
        for one in study.scenarios
    ]
    places += [[barrier.fails_when] for barrier in study.barriers]
    places += [[gate.id] for gate in study.free_gates()]
    meetings: Counter[str] = Counter()
    for tops in places:
        met = {readers[key].indicator for top in tops for key in study.nodes_under(top) if key in readers}
        meetings.update(sorted(met) if len(met) > 1 else ())
    return tuple(sorted(key for key, _count in meetings.most_common(MOST_TOGETHER)))


def is_plain(study: Study, event_id: str) -> bool:
    """Whether the event is its source and no more, so that the logic may hold the indicator in its place."""
    event = study.event[event_id]
    is_changed = event.influences or event.site_value is not None or event.uncertainty
    is_member = any(event.id in group.members for group in study.common_causes)
    return not (is_changed or is_member or event.is_initiating or event.house is not None)
