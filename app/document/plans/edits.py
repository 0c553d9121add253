"""Changing a plan item by item, and putting one of its indicators to use as a barrier."""

from typing import Any, cast

from app.document.bora.scenarios import SAFE, Barrier
from app.document.bora.trees import Event
from app.document.changes import building
from app.document.changes.draft import Draft, altered, free_id
from app.document.expressions import renamed
from app.document.fields import LONGEST_LINE, shortened, unknown
from app.document.kinds import BARRIERS, EVENTS, OUTCOMES, subject_of
from app.document.nets.edits import with_places_named
from app.document.nets.structure import Net
from app.document.plans.durations import parse_time
from app.document.plans.expansion import expanded
from app.document.plans.items import SECTIONS, Item, Plan, PlanIndicator, section_of
from app.document.sources import FromNet
from app.document.study import Study
from app.language.errors import FieldError, refusal
from app.language.messages import Message, _
from app.methods.expressions import names_of

Data = dict[str, Any]


def plan_of(net: Net) -> Plan:
    return net.plan or Plan()


def put_item(draft: Draft, net: Net, old: Item | None, new: Item) -> None:
    """`new` added, or in the place of `old`. Whatever names it follows a change of tag."""
    plan, section = plan_of(net), section_of(new)
    if (holder := plan.find(new.id)) is not None and holder is not old:
        raise refusal(Message("{subject} has this name already.", subject=holder.subject), "id")
    items = [new if item is old else item for item in plan.items()] + [new] * (old is None)
    named = altered(net, **with_places_named(net, {}))
    changed = altered(
        named,
        plan=_data([_following(item, old.id, new.id) if old else item for item in items]),
        **_horizon_for(named, new),
    )
    try:
        expanded(changed)
    except FieldError as error:
        number = [item.id for item in getattr(changed.plan, section)].index(new.id)
        is_its_own = error.path[:3] == ("plan", section, number)
        raise refusal(error.message, *error.path[3:] * is_its_own) from None
    draft.replace(net, changed)
    if isinstance(old, PlanIndicator) and old.id != new.id:
        for event, source in _readers(draft.study, net, old.id):
            draft.alter(event, probability=source.data() | {"indicator": new.id})


def remove_item(draft: Draft, net: Net, old: Item) -> None:
    plan = plan_of(net)
    users = [item.subject for item in plan.users_of(old.id)]
    if isinstance(old, PlanIndicator):
        users += [subject_of(event) for event, _source in _readers(draft.study, net, old.id)]
    if users:
        names = ", ".join(map(str, users))
        raise refusal(Message("It cannot be deleted while it is used by: {users}.", users=names))
    left = _data([item for item in plan.items() if item is not old])
    draft.alter(net, **with_places_named(net, {}) | {"plan": left})


def _data(items: list[Item]) -> Data:
    return {section: [one.data() for one in items if section_of(one) == section] for section in SECTIONS}


def _following(item: Item, old_id: str, new_id: str) -> Item:
    links = {
        field: tuple(new_id if one == old_id else one for one in getattr(item, field)) for field in item.links
    }
    return item.model_copy(update=links)


def _horizon_for(net: Net, item: Item) -> Data:
    """Long enough for its deadline. An indicator that was read at the old horizon keeps that time."""
    if not isinstance(item, PlanIndicator) or item.hours <= net.horizon:
        return {}
    return {
        "horizon": item.hours,
        "indicators": [one.data() | {"at": net.time_of(one)} for one in net.indicators],
    }


def items_using(plan: Plan, parameter_id: str) -> list[Item]:
    return [item for item in plan.items() if _fields_using(item, parameter_id)]


def _fields_using(item: Item, parameter_id: str) -> list[str]:
    fields = (*item.chances, *item.times)
    return [field for field in fields if parameter_id in names_of(item.expression_of(field))]


def with_parameter_renamed(plan: Plan, old_id: str, new_id: str) -> Data:
    def follow(item: Item, field: str) -> str:
        text: str = getattr(item, field)
        unit = parse_time(text).unit if field in item.times else ""
        body, _unit, end = text.rpartition(unit) if unit else (text, "", "")
        return renamed(body, {old_id: new_id}) + unit + end

    return _data(
        [
            item.model_copy(update={field: follow(item, field) for field in _fields_using(item, old_id)})
            for item in plan.items()
        ]
    )


def _readers(study: Study, net: Net, indicator_id: str) -> list[tuple[Event, FromNet]]:
    return [
        (event, source)
        for event in study.events
        if isinstance(source := event.source, FromNet)
        and (source.net, source.indicator) == (net.id, indicator_id)
    ]


def _misses(study: Study, net: Net, indicator_id: str) -> list[str]:
    return [event.id for event, source in _readers(study, net, indicator_id) if source.complement]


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
