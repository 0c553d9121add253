"""A parameter keeps its unit, and the calculation converts it. Here is what that cannot settle."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element

from app.document.fields import HOURS_IN_A_YEAR, shortened
from app.formats.open_psa.definitions import Definition, Definitions
from app.language.messages import Message
from app.methods.expressions import Call, Constant, Expression
from app.methods.expressions.syntax import TIME

IN_YEARS = frozenset(("years", "years-1"))
CONVERTED = IN_YEARS | {"fit"}
_IN_HOURS = frozenset(("hours", "hours-1", "fit"))
_MOST_FOLLOWED = 200
# The arguments that are neither a rate nor a time.
_PLAIN = {"GLM": 0, "Weibull": 1}


def unit_of(element: Element) -> str:
    return element.get("unit", "").strip() or "hours" * (element.tag == "system-mission-time")


def _units(
    elements: Iterable[Element], user: Definition, definitions: Definitions, *, through: bool = True
) -> set[str]:
    """The first unit that is stated along each way down; `through` operations too, or only aliases."""
    units, seen, pending = set(), set[Definition](), [(element, user) for element in elements]
    while pending and len(seen) < _MOST_FOLLOWED:
        part, owner = pending.pop()
        if unit := unit_of(part):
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


def mission_time(element: Element, user: Definition) -> Expression:
    if (unit := unit_of(element)) not in ("hours", "years"):
        cause = Message("“{text}” is not one of: {choices}.", text=shortened(unit), choices="hours, years")
        raise user.flaw(cause, element)
    return TIME if unit == "hours" else Call("div", (TIME, Constant(float(HOURS_IN_A_YEAR))))


def is_by_the_hour(component: Element, user: Definition, definitions: Definitions) -> bool:
    """Whether its rates or its other times say so, whatever unit its mission time is asked in."""
    return bool(_units(component[:-1], user, definitions) & _IN_HOURS)


def check_hours(element: Element, user: Definition, definitions: Definitions) -> None:
    """Of a component. Beside a time in years, a number with no unit could be by the year or the hour."""
    measured = [part for place, part in enumerate(element) if place != _PLAIN.get(element.tag)]
    units = [_units([part], user, definitions) & (IN_YEARS | _IN_HOURS) for part in measured]
    if not any("years" in own for own in units):
        return
    is_all_yearly = measured[-1].tag == "system-mission-time" and not any(units[:-1])
    for part, own in zip(measured, units, strict=True):
        if not own and not is_all_yearly and part.get("value", "1").strip().strip("0.") != "":
            cause = Message(
                "This has no unit, and stands beside a time in years. Make it a parameter with its unit."
            )
            raise user.flaw(cause, part)


def check_yearly(element: Element, user: Definition, definitions: Definitions) -> None:
    """Of a factor after a fork, where the frequency is already settled."""
    if wrong := _units([element], user, definitions, through=False) & {"hours-1", "years-1", "fit"}:
        cause = Message("After a fork a probability is collected, and this is in “{unit}”.", unit=min(wrong))
        raise user.flaw(cause, element)


def adopt_unit(reference: Element, parameter: Definition, user: Definition) -> None:
    """A reference may state the parameter's unit too, and then they must agree."""
    if (unit := unit_of(reference)) and parameter.marks.setdefault("unit", unit) != unit:
        cause = Message(
            "“{id}” is in “{unit}” here, and in “{other}” elsewhere.",
            id=parameter.id,
            unit=shortened(unit),
            other=shortened(parameter.marks["unit"]),
        )
        raise user.flaw(cause, reference)
