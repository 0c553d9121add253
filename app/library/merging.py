"""An element's next version, with what the study has changed since it took the last one."""

from typing import Any

Data = dict[str, Any]

_VALUES = ("value", "probability", "frequency")


def merged(base: Data, ours: Data, theirs: Data, kept: list[str]) -> Data:
    """Where both sides changed a field ours stays, and the field's name is added to `kept`."""
    result = {
        name: _field(name, base.get(name), ours.get(name), theirs.get(name), kept) for name in ours | theirs
    }
    # A law speaks for one value, so it comes from the side that the value comes from.
    for side in (ours, theirs):
        if any(side.get(name) != base.get(name) for name in _VALUES):
            if side is ours and theirs.get("uncertainty") not in (
                base.get("uncertainty"),
                ours.get("uncertainty"),
            ):
                kept.append("uncertainty")
            result["uncertainty"] = side.get("uncertainty")
            break
    return {name: value for name, value in result.items() if value is not None}


def _field(name: str, base: Any, ours: Any, theirs: Any, kept: list[str]) -> Any:
    if theirs in (base, ours):
        return ours
    if ours == base:
        return theirs
    sides = (base, ours, theirs)
    if name == "note" and all(sides) and base in ours:
        return ours.replace(base, theirs, 1)
    if all(isinstance(side, dict) for side in sides) and base.keys() == ours.keys() == theirs.keys():
        # Limits, quantiles and shares mean something only together.
        if name == "scale" or "test_interval" in base:
            return merged(base, ours, theirs, kept)
    elif all(isinstance(side, list | None) for side in sides):
        named = [_by_name(side or []) for side in sides]
        if all(len(items) == len(side or []) for items, side in zip(named, sides, strict=True)):
            return _items(name, named[0], named[1], named[2], kept)
    kept.append(name)
    return ours


def _by_name(items: list[Any]) -> Data:
    """Only those that have a name: inputs, influences, stories and parameters."""
    names = (one.get("id") or one.get("factor") if isinstance(one, dict) else one for one in items)
    return {name: one for name, one in zip(names, items, strict=True) if isinstance(name, str)}


def _items(name: str, base: Data, ours: Data, theirs: Data, kept: list[str]) -> list[Any]:
    items = (
        merged(base[key], ours[key], theirs[key], kept)
        if isinstance(base.get(key), dict) and key in ours and key in theirs
        else _field(name, base.get(key), ours.get(key), theirs.get(key), kept)
        for key in ours | theirs
    )
    return [item for item in items if item is not None]
