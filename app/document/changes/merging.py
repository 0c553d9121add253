"""Two people's changes to one thing, made from the same start, joined field by field."""

from typing import Any

from app.document.fields import Part
from app.document.sources import Borrowed


def merged(start: Part, theirs: Part, mine: Part) -> tuple[dict[str, Any], bool]:
    """The data with both sets of changes, and whether they clash. Where they do, it holds mine.

    A part within, such as a tested component, is joined in the same way while it stays of one type.
    A list is one field, unless both have only added to its end.
    """
    data, clashes = theirs.data(), False
    my_data = mine.data()
    for field, my_value in mine:
        first, their_value = getattr(start, field), getattr(theirs, field)
        if my_value in (first, their_value):
            continue
        if isinstance(first, Part) and type(first) is type(my_value) is type(their_value):
            data[field], clashes_within = merged(first, their_value, my_value)
            clashes |= clashes_within
        elif _extends(first, their_value) and _extends(first, my_value):
            added = zip(my_value[len(first) :], my_data[field][len(first) :], strict=True)
            data[field] = [
                *data.get(field, ()),
                *(item for value, item in added if value not in their_value[len(first) :]),
            ]
        else:
            data[field] = my_data.get(field)
            clashes |= their_value != first
    return {field: value for field, value in data.items() if value is not None}, clashes


def _extends(first: object, later: object) -> bool:
    if not (isinstance(first, tuple) and isinstance(later, tuple)):
        return False
    # Numbers, such as a group's factors, mean something by their place.
    return later[: len(first)] == first and not any(isinstance(one, float | Borrowed) for one in later)
