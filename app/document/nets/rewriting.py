"""Rewriting the arcs and expressions that were written by hand in a net."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from app.document.expressions import parse_expression, quoted
from app.document.nets.checks import place_names
from app.document.nets.structure import Net
from app.document.plans.expansion import expanded
from app.methods.expressions import Marking

Data = dict[str, Any]

ARCS = ("inputs", "outputs", "inhibitors")
_EXPRESSIONS = ("guard", "delay", "probability", "expression")
# A quoted name is matched too, since it may hold a "#".
_MARKING_OR_QUOTED = re.compile(r'#\w+|#?"(?:[^"]|"")+"')


def with_places_named(net: Net, renames: Mapping[str, str]) -> Data:
    """Its data, with `#12` written out too, since another place may be the twelfth after a change."""
    places = {name: renames.get(key, key) for name, key in place_names(expanded(net)).items()}
    data = net.data()
    rewrite(data, lambda text: _MARKING_OR_QUOTED.sub(lambda found: _marking(found[0], places), text), places)
    return data


def _marking(text: str, places: dict[str, str]) -> str:
    marking = parse_expression(text)
    if isinstance(marking, Marking) and (place := places[marking.place]) != marking.place:
        return f"#{quoted(place)}"
    return text


def rewrite(data: Data, rewritten: Callable[[str], str], places: dict[str, str]) -> None:
    transitions = data.get("transitions", ())
    branches = (branch for transition in transitions for branch in transition.get("branches", ()))
    for holder in (*transitions, *branches, *data.get("indicators", ())):
        for name, value in holder.items():
            if name in ARCS:
                holder[name] = {places.get(place, place): weight for place, weight in value.items()}
            elif name == "assign":
                holder[name] = [rewritten(text) for text in value]
            elif name in _EXPRESSIONS and isinstance(value, str):
                holder[name] = rewritten(value)
