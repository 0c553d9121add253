"""Taking one edit back out of a study that has changed further, without touching what came later."""

from collections.abc import Sequence
from typing import Any

from app.document.changes.draft import Change
from app.document.kinds import KINDS
from app.document.study import Study

# For each kind, the stretch of its list that an edit rearranged: before and after, both by the earlier ids.
Orders = dict[str, list[list[str]]]


class OverwrittenError(Exception):
    """A later edit has changed the same thing."""


def fields_taken_back(
    before: dict[str, Any], after: dict[str, Any], present: dict[str, Any]
) -> dict[str, Any]:
    """`present`, less what led from `before` to `after`."""
    fields = {
        name: _taken_back(before.get(name), after.get(name), present.get(name))
        for name in before | after | present
    }
    return {name: value for name, value in fields.items() if value is not None}


def _taken_back(before: Any, after: Any, present: Any) -> Any:
    if before == after:
        return present
    if present == after:
        return before
    old, new, now = (_by_key(value) for value in (before, after, present))
    items: dict[str, Any] = {}
    for key in old | new | now:
        states = [side.get(key) for side in (old, new, now)]
        if all(isinstance(state, dict) for state in states):
            items[key] = fields_taken_back(*states)  # type: ignore[arg-type]
        elif states[0] == states[1]:
            items[key] = states[2]
        elif states[1] == states[2]:
            items[key] = states[0]
        else:
            raise OverwrittenError
    return [items[key] for key in order_taken_back(list(old), list(new), list(now))]


def _by_key(value: Any) -> dict[str, Any]:
    """Only a list whose items have names can be taken back in part: a gate's inputs, an event's RIFs."""
    if not isinstance(value, list | None):
        raise OverwrittenError
    items = value or []
    keys = [(item.get("id") or item.get("factor")) if isinstance(item, dict) else item for item in items]
    if not all(isinstance(key, str) for key in keys) or len(set(keys)) < len(keys):
        raise OverwrittenError
    return dict(zip(keys, items, strict=True))  # type: ignore[arg-type]


def order_taken_back(before: Sequence[str], after: Sequence[str], present: Sequence[str]) -> list[str]:
    old, new = set(before), set(after)
    kept = [key for key in present if (key in new) == (key in old)]
    common = old.intersection(kept)
    was, became, stands = ([key for key in keys if key in common] for keys in (before, after, kept))
    if was != became:
        if stands != became:
            raise OverwrittenError
        earlier = iter(was)
        kept = [next(earlier) if key in common else key for key in kept]
    # What was removed comes back behind the neighbour that it had.
    behind: dict[str | None, list[str]] = {}
    neighbour = None
    for key in before:
        if key in common:
            neighbour = key
        elif key not in new:
            behind.setdefault(neighbour, []).append(key)
    order = []
    for key in kept:
        if key in common:
            order += behind.pop(None, [])
        order += [key, *behind.get(key, ())]
    return order + behind.get(None, [])


def rearranged(original: Study, study: Study, changes: Sequence[Change]) -> Orders:
    """What the changes alone do not say: where the removed elements stood, and which have moved."""
    earlier = {(one.kind.key, one.after.id): one.before.id for one in changes if one.before and one.after}
    added = {(one.kind.key, one.after.id) for one in changes if one.after and not one.before}
    orders = {}
    for key, kind in KINDS.items():
        if original.of_kind(kind) is study.of_kind(kind):
            continue
        before = [element.id for element in original.of_kind(kind)]
        after = [
            earlier.get((key, element.id), element.id)
            for element in study.of_kind(kind)
            if (key, element.id) not in added
        ]
        if before != after:
            # With one unmoved neighbour at each end, by which to find the place again.
            start = max(_alike(before, after) - 1, 0)
            end = max(_alike(before[::-1], after[::-1]) - 1, 0)
            orders[key] = [ids[start : len(ids) - end] for ids in (before, after)]
    return orders


def _alike(one: list[str], other: list[str]) -> int:
    pairs = enumerate(zip(one, other, strict=False))
    return next((place for place, (left, right) in pairs if left != right), min(len(one), len(other)))


def in_earlier_order(study: Study, orders: Orders) -> Study:
    """`study` has the removed elements again, but not yet in their places."""
    lists = {}
    for key, (before, after) in orders.items():
        elements = {element.id: element for element in study.of_kind(KINDS[key])}
        order = order_taken_back(before, after, list(elements))
        lists[key] = tuple(elements[one] for one in order if one in elements)
    return study.replacing(**lists)
