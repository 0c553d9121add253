"""Putting one of a net's indicators to use as a barrier."""

from typing import cast

from app.document.bora.scenarios import SAFE, Barrier
from app.document.bora.trees import Event
from app.document.changes import building
from app.document.changes.draft import Draft, free_id
from app.document.fields import LONGEST_LINE, shortened, unknown
from app.document.kinds import BARRIERS, EVENTS, OUTCOMES
from app.document.nets.structure import Net
from app.document.plans.expansion import expanded
from app.document.sources import FromNet
from app.document.study import Study
from app.language.errors import refusal
from app.language.messages import Message, _

__all__ = ["SAFE", "barriers_on", "readers_of", "use_as_barrier"]


def readers_of(study: Study, net: Net, indicator_id: str) -> list[tuple[Event, FromNet]]:
    return [
        (event, source)
        for event in study.events
        if isinstance(source := event.source, FromNet)
        and (source.net, source.indicator) == (net.id, indicator_id)
    ]


def _misses(study: Study, net: Net, indicator_id: str) -> list[str]:
    return [event.id for event, source in readers_of(study, net, indicator_id) if source.complement]


def barriers_on(study: Study, net: Net, indicator_id: str) -> list[Barrier]:
    """Those that fail exactly when the indicator is missed."""
    events = _misses(study, net, indicator_id)
    return [barrier for barrier in study.barriers if barrier.fails_when in events]


def use_as_barrier(
    draft: Draft, net: Net, indicator_id: str, scenario_id: str | None, outcome_id: str = SAFE
) -> Barrier:
    """It acts last in the scenario, and its success ends in that outcome.

    An event or a barrier that stands for it already is used again.
    """
    indicator = next((one for one in expanded(net).indicators if one.id == indicator_id), None)
    if indicator is None:
        raise refusal(
            Message("“{name}” is not an indicator of this net.", name=shortened(indicator_id)), "indicator"
        )
    if not _misses(draft.study, net, indicator.id):
        event = {
            "id": free_id(draft.study, EVENTS, _("{indicator} missed", indicator=indicator.id)),
            "name": _("Not achieved in time: {indicator}", indicator=indicator.label)[:LONGEST_LINE],
            "probability": {"net": net.id, "indicator": indicator.id, "complement": True},
        }
        building.create(draft, EVENTS, event)
    barrier = next(iter(barriers_on(draft.study, net, indicator.id)), None)
    if barrier is None:
        data = {
            "id": free_id(draft.study, BARRIERS, "B", numbered=True),
            "name": _("{place}: {cause}", place=net.label, cause=indicator.label)[:LONGEST_LINE],
            "fails_when": _misses(draft.study, net, indicator.id)[0],
            "function": "mitigate",
        }
        barrier = cast(Barrier, building.create(draft, BARRIERS, data))
    if scenario_id is not None:
        if (scenario := draft.study.scenario.get(scenario_id)) is None:
            raise refusal(
                Message("Scenario “{id}” is not in this study.", id=shortened(scenario_id)), "scenario"
            )
        last = scenario.paths()[-1]
        if (barrier.id, "fails") in last.turns:
            cause = Message(
                "It is in scenario “{id}” already, as barrier “{barrier}”.",
                id=scenario.id,
                barrier=barrier.id,
            )
            raise refusal(cause, "scenario")
        if outcome_id != SAFE and outcome_id not in draft.study.outcome:
            raise refusal(unknown(OUTCOMES.noun, outcome_id, draft.study.outcome), "outcome")
        building.insert_barrier(draft, scenario, last.sides, barrier.id, outcome_id)
    return barrier
