"""Changing a plan item by item."""

from collections.abc import Iterable
from typing import Any

from app.document.changes.draft import Draft, altered
from app.document.changes.plan_barriers import readers_of
from app.document.expressions import renamed
from app.document.kinds import subject_of
from app.document.nets.rewriting import with_places_named
from app.document.nets.structure import Net
from app.document.plans.durations import parse_time
from app.document.plans.expansion import expanded
from app.document.plans.items import SECTIONS, Activity, Drill, Item, Plan, PlanIndicator, section_of
from app.language.errors import FieldError, refusal
from app.language.messages import Message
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
        plan=_data(
            [_following(item, old.id, new.id) if old else item for item in items],
            [_drill_following(drill, old, new) for drill in plan.drills],
        ),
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
        for event, source in readers_of(draft.study, net, old.id):
            draft.alter(event, probability=source.data() | {"indicator": new.id})


def remove_item(draft: Draft, net: Net, old: Item) -> None:
    plan = plan_of(net)
    users = [item.subject for item in plan.users_of(old.id)]
    users += [drill.subject for drill in plan.drills if drill.time_of(old.id)]
    if isinstance(old, PlanIndicator):
        users += [subject_of(event) for event, _source in readers_of(draft.study, net, old.id)]
    if users:
        names = ", ".join(map(str, users))
        raise refusal(Message("It cannot be deleted while it is used by: {users}.", users=names))
    left = _data([item for item in plan.items() if item is not old], plan.drills)
    draft.alter(net, **with_places_named(net, {}) | {"plan": left})


def _data(items: list[Item], drills: Iterable[Drill]) -> Data:
    data: Data = {
        section: [one.data() for one in items if section_of(one) == section] for section in SECTIONS
    }
    return data | {"drills": [drill.data() for drill in drills]}


def _following(item: Item, old_id: str, new_id: str) -> Item:
    links: Data = {
        field: tuple(new_id if one == old_id else one for one in getattr(item, field)) for field in item.links
    }
    if isinstance(item, Activity):
        links["uses"] = tuple(
            use.model_copy(update={"resource": new_id}) if use.resource == old_id else use
            for use in item.uses
        )
    return item.model_copy(update=links)


def _drill_following(drill: Drill, old: Item | None, new: Item) -> Drill:
    if not (isinstance(old, Activity) and isinstance(new, Activity)):
        return drill
    # A law that is typed anew is a fresh judgment, in which no drill is counted yet.
    is_kept = parse_time(old.duration) == parse_time(new.duration)
    times = (
        time.model_copy(update={"activity": new.id, "counted": time.counted and is_kept})
        if time.activity == old.id
        else time
        for time in drill.times
    )
    return drill.model_copy(update={"times": tuple(times)})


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
    return [field for field in item.typed() if parameter_id in names_of(item.expression_of(field))]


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
        ],
        plan.drills,
    )
