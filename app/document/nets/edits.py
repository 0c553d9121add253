"""Changing one part of a net, so that whatever names it follows."""

from collections.abc import Iterator
from typing import Any, Literal

from app.document.changes.draft import Draft, altered
from app.document.element import Element, part_in
from app.document.expressions import renamed
from app.document.measures import NetChange
from app.document.nets.checks import check_net
from app.document.nets.rewriting import rewrite, with_places_named
from app.document.nets.structure import Indicator, Net, NetParameter, Place, Transition, Variable
from app.document.plans.edits import items_using, with_parameter_renamed
from app.document.plans.expansion import expanded
from app.document.sources import FromNet
from app.document.study import Study
from app.language.errors import FieldError, refusal
from app.language.messages import Message

Data = dict[str, Any]
Listed = Literal["parameters", "variables", "places", "transitions", "indicators"]

MODELS: dict[Listed, type[Element]] = {
    "parameters": NetParameter,
    "variables": Variable,
    "places": Place,
    "transitions": Transition,
    "indicators": Indicator,
}
# These share one set of names.
_NAMED: tuple[Listed, ...] = ("parameters", "variables")
_MOST_NAMED = 10


def change_part(draft: Draft, net: Net, field: Listed, old: Element | None, new: Element) -> None:
    """`new` added, or in the place of `old`. A flaw in it has its path from the part."""
    data = net.data()
    if old is None or old.id != new.id:
        if any(part_in(expanded(net), rival, new.id) for rival in (_NAMED if field in _NAMED else (field,))):
            raise refusal(Message("This net already has one with the tag “{id}”.", id=new.id), "id")
        data = _following(net, field, old.id if old else "", new.id)
    rows = zip(getattr(net, field), data.get(field, ()), strict=True)
    data[field] = [new.data() if part is old else row for part, row in rows] + [new.data()] * (old is None)
    _check(changed := altered(net, **data), field, new)
    draft.replace(net, changed)
    if old is not None and old.id != new.id:
        for user, fields in _outside(draft.study, net, field, old.id, new.id):
            draft.alter(user, **fields)


def remove_part(draft: Draft, net: Net, field: Listed, old: Element) -> None:
    # What a renaming would change is what uses it.
    data, moved = (_following(net, field, old.id, name) for name in (old.id, f"{old.id[:-1]}\N{DAGGER}"))
    users = [
        row["id"]
        for listed in ("transitions", "indicators")
        for row, other in zip(data.get(listed, ()), moved.get(listed, ()), strict=True)
        if row != other
    ]
    users += [item.id for item in items_using(net.plan, old.id)] if field == "parameters" and net.plan else []
    users += [user.id for user, _fields in _outside(draft.study, net, field, old.id, old.id)]
    if users:
        named = ", ".join(users[:_MOST_NAMED] + ["…"] * (len(users) > _MOST_NAMED))
        raise refusal(Message("It cannot be deleted while it is used by: {users}.", users=named))
    draft.alter(net, **data | {field: [row for row in data[field] if row["id"] != old.id]})


def check_alone(net: Net, part: Transition | Indicator) -> None:
    """Whether it would fit into the net. A flaw has its path from the part."""
    field: Listed = "transitions" if isinstance(part, Transition) else "indicators"
    _check(
        expanded(net).model_copy(update={"transitions": (), "indicators": (), field: (part,)}), field, part
    )


def _check(net: Net, field: Listed, part: Element) -> None:
    try:
        check_net(expanded(net))
    except FieldError as error:
        if error.path[:2] != (field, [one.id for one in getattr(net, field)].index(part.id)):
            raise refusal(error.message) from None
        cause = error.message.values.get("cause")
        raise refusal(cause if isinstance(cause, Message) else error.message, *error.path[2:]) from None


def _following(net: Net, field: Listed, old_id: str, new_id: str) -> Data:
    """The net's data, with the new id wherever its arcs and expressions had the old one."""
    data = net.data()
    if field == "places":
        data = with_places_named(net, {old_id: new_id})
    elif field in _NAMED and old_id != new_id:
        rewrite(data, lambda text: renamed(text, {old_id: new_id}), {})
    if field == "parameters" and net.plan:
        data["plan"] = with_parameter_renamed(net.plan, old_id, new_id)
    return data


def _outside(
    study: Study, net: Net, field: Listed, old_id: str, new_id: str
) -> Iterator[tuple[Element, Data]]:
    """The events and measures that name the part, each with its fields under the new id."""
    for event in study.events if field == "indicators" else ():
        if isinstance(source := event.source, FromNet) and (source.net, source.indicator) == (net.id, old_id):
            yield event, {"probability": source.data() | {"indicator": new_id}}
    for measure in study.measures if field == "parameters" else ():
        named = [
            isinstance(c, NetChange) and (c.net, c.parameter) == (net.id, old_id) for c in measure.changes
        ]
        if any(named):
            changes = zip(measure.changes, named, strict=True)
            yield (
                measure,
                {"changes": [c.data() | ({"parameter": new_id} if is_it else {}) for c, is_it in changes]},
            )
