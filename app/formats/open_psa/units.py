"""Parapet converts no unit of an Open-PSA file, so it refuses those that would need it."""

from xml.etree.ElementTree import Element

from app.formats.open_psa.definitions import Definition, Definitions
from app.language.messages import Message

_MOST_FOLLOWED = 200
_IN_HOURS = {"hours", "hours-1"}
_IN_YEARS = {"years", "years-1"}


def _units(element: Element, user: Definition, definitions: Definitions, *, through: bool) -> set[str]:
    """The first unit that is stated along each way down; `through` operations too, or only aliases."""
    units, seen, pending = set(), set[Definition](), [(element, user)]
    while pending and len(seen) < _MOST_FOLLOWED:
        part, owner = pending.pop()
        if unit := part.get("unit", "hours" * (part.tag == "system-mission-time")):
            units.add(unit)
        elif part.tag == "parameter":
            found = definitions.spaces["parameter"].find(
                part.get("name", "").strip(), owner.scope_for("parameter")
            )
            if found and found not in seen:
                seen.add(found)
                pending.append((found.element, found))
        elif through or part.tag == "define-parameter":
            pending += [(child, owner) for child in part]
    return units


def check_hours(element: Element, user: Definition, definitions: Definitions) -> None:
    """Of a component or the mission time. Years may go with years."""
    units = _units(element, user, definitions, through=True)
    is_in_hours = units & _IN_HOURS or element.tag == "system-mission-time"
    if wrong := units & ({"fit"} | (_IN_YEARS if is_in_hours else set())):
        cause = Message(
            "The mission time is in hours, and this is in “{unit}”. Convert it to hours.", unit=min(wrong)
        )
        raise user.flaw(cause, element)


def check_yearly(element: Element, user: Definition, definitions: Definitions) -> None:
    """Of a factor in a scenario's frequency."""
    if wrong := _units(element, user, definitions, through=False) & {"hours-1", "fit"}:
        cause = Message("Frequencies are per year, and this is in “{unit}”. Convert it.", unit=min(wrong))
        raise user.flaw(cause, element)
